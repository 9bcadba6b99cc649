//! Which of the breaks between two revisions a client meets.

use rustc_hash::FxHashSet;

use super::Client;
use super::findings::{Fault, Findings};
use super::releases::{Tried, settled};
use super::trace::{Place, Role, Trace, Use, Verdict};
use crate::model::change::{Change, Level, Location, Scope};
use crate::model::message::Fact;
use crate::model::types::OLD;
use crate::model::{Name, is_within, parent_of};
use crate::project::metadata::wheel;
use crate::resolve::item::Item;
use crate::resolve::{Api, symbols};
use crate::store::revision::Revision;
use crate::store::view::Recording;

/// One use against the old side, and what became of it.
struct Pair<'t> {
    place: Place,
    old: &'t Use,
    /// `None` if an earlier step fails now.
    new: Option<&'t Use>,
}

/// Keeps the breaks that the client meets, each with its lines. The faults that are given back are
/// those that no change stands for, as with private names.
pub fn keep(changes: &mut Vec<Change>, client: &Client, sides: [&Revision; 2]) -> Findings {
    let tried = sides.map(|side| {
        let joined = client.beside(side.snapshot.clone(), &side.selection, side.store());
        Tried {
            label: side.label().to_owned(),
            version: None,
            is_wanted: true,
            trace: Some(client.follow(&joined, None, wheel::version(&side.snapshot).as_ref())),
            problems: Vec::new(),
            packages: Vec::new(),
        }
    });
    let mut tried = settled(tried.into());
    let mut findings = Findings::of(client, &tried);
    let [old, new] = [0, 1].map(|side| tried[side].trace.take().unwrap_or_default());
    let pairs = pairs(&old, &new);
    let api = Api::new(sides[0], OLD, Recording::Off);
    let mut explained = FxHashSet::default();
    changes.retain(|change| change.level == Level::Breaking);
    for change in changes.iter_mut() {
        let paths = paths_of(change, &api);
        let is_callable = symbols::find(&api, &change.symbol)
            .is_some_and(|symbol| matches!(symbol.item, Item::Function(_) | Item::Class(_)));
        let meeting: Vec<&Pair> =
            pairs.iter().filter(|pair| pair.meets(change, &paths, is_callable)).collect();
        for pair in meeting {
            let (path, line) = (client.files[pair.place.0].path.clone(), pair.place.1.line);
            if change.used_at.last().is_none_or(|last| (&last.path, last.line) != (&path, line)) {
                change.used_at.push(Location {
                    path: path.clone(),
                    line,
                    text: pair.old.text.as_str().into(),
                });
            }
            explained.insert((path, line));
        }
        // Its base may be one that the client does not use.
        (change.is_shown_with_base, change.overrides) = (false, Vec::new());
    }
    changes.retain(|change| !change.used_at.is_empty());
    let fails_anew = |fault: &Fault| {
        let is_here =
            |place: &Place| client.files[place.0].path == fault.path && place.1.line == fault.line;
        new.uses.iter().any(|(place, one)| {
            is_here(place)
                && one.fault() == Some(&fault.message)
                && old.uses.get(place).is_some_and(|old| old.fault().is_none())
        })
    };
    findings.faults.retain(|fault| {
        !explained.contains(&(fault.path.clone(), fault.line)) && fails_anew(fault)
    });
    findings
}

/// Those that worked, and that the client does not now avoid.
fn pairs<'t>(old: &'t Trace, new: &'t Trace) -> Vec<Pair<'t>> {
    let all =
        old.uses.iter().map(|(place, old)| Pair { place: *place, old, new: new.uses.get(place) });
    all.filter(|pair| {
        !matches!(pair.old.verdict, Verdict::Fails { .. })
            && !pair.new.unwrap_or(pair.old).is_guarded
    })
    .collect()
}

/// As the report has them, and where the definitions stand.
fn paths_of(change: &Change, old: &Api) -> Vec<Name> {
    let mut paths: Vec<Name> = change.paths().map(Name::from).collect();
    for path in change.paths() {
        let symbol = symbols::find(old, path);
        let member = parent_of(path).and_then(|owner| match symbols::find(old, owner)?.item {
            Item::Class(class) => Some(old.qualified_name(class.def()?) + &path[owner.len()..]),
            _ => None,
        });
        // Taking one name away leaves the definition, and its other names, as they were.
        let defined = symbol
            .and_then(|symbol| symbol.def.filter(|_| symbol.class.is_none() && !change.is_removal));
        paths.extend(member.or(defined.map(|def| old.qualified_name(def))).map(Name::from));
    }
    paths
}

impl Pair<'_> {
    fn meets(&self, change: &Change, paths: &[Name], is_callable: bool) -> bool {
        let touches = |test: &dyn Fn(&str, &str) -> bool| {
            self.old.paths.iter().any(|own| paths.iter().any(|path| test(own, path)))
        };
        let is_named = touches(&|own, path| own == path);
        let fails = self.new.is_some_and(|new| new.fault().is_some());
        let works = self.new.is_some_and(|new| new.verdict == Verdict::Works);
        let is_about_calls = matches!(
            change.message.fact,
            Fact::Parameters(_)
                | Fact::RefusesCall(_)
                | Fact::Misrouted(_)
                | Fact::KeywordLost(_)
                | Fact::KeywordsListed
        );
        match (&self.old.role, &change.message.fact) {
            (Role::Name, _) if change.has_traceback() => is_named,
            (Role::Name, _) if change.is_removal => {
                self.new.is_some() && !works && touches(&is_within)
            }
            (Role::Base, Fact::NewlyAbstract | Fact::AbstractClass(_)) => {
                fails && touches(&|own, path| is_within(path, own))
            }
            (Role::Base, Fact::NewProtocolMember) => {
                touches(&|own, path| parent_of(path) == Some(own))
            }
            // A change to the constructor is met by the calls of it.
            (Role::Base, _) if is_about_calls => touches(&|own, path| {
                own == path && self.old.paths.iter().any(|class| parent_of(own) == Some(class))
            }),
            (Role::Base, _) => is_named,
            _ if change.scope == Scope::Extend || change.is_removal => is_named && fails,
            (Role::Call(passed), _) if is_about_calls => {
                let is_same = works
                    && passed.is_some()
                    && self.new.is_some_and(|new| new.role == self.old.role);
                is_named && !is_same
            }
            (Role::Call(Some(passed)), Fact::DefaultChanged { parameter, .. }) => {
                is_named && !passed.0.contains(parameter)
            }
            (Role::Call(Some(passed)), Fact::ArgumentRefused(parameter)) => {
                is_named && passed.0.contains(parameter)
            }
            (Role::Call(_), _) => is_named,
            (Role::Name, fact) => {
                is_named && !is_about_calls && !(is_callable && shows_only_in_calls(fact))
            }
        }
    }
}

fn shows_only_in_calls(fact: &Fact) -> bool {
    matches!(
        fact,
        Fact::DefaultChanged { .. }
            | Fact::ArgumentRefused(_)
            | Fact::Raises(_)
            | Fact::Retyped(_)
            | Fact::FirstAnnotation { .. }
            | Fact::FirstAnnotations(_)
            | Fact::ResultClass { .. }
            | Fact::StyleChanged { .. }
            | Fact::ResultLength { .. }
            | Fact::OverloadsLost { .. }
            | Fact::OverloadsRemoved { .. }
    )
}
