//! Which of the breaks between two revisions a client meets.

use rustc_hash::FxHashSet;

use super::Client;
use super::findings::{Fault, Findings};
use super::releases::{Tried, settled};
use super::trace::{Place, Role, Trace, Use, Verdict};
use crate::model::cases::Case;
use crate::model::change::{Change, Level, Location, Scope};
use crate::model::message::{Action, Fact};
use crate::model::types::OLD;
use crate::model::{Name, is_within, parent_of};
use crate::project::metadata::wheel;
use crate::resolve::item::Item;
use crate::resolve::{Api, symbols};
use crate::store::revision::Revision;
use crate::store::view::Recording;

/// A client, followed against both sides of a change.
pub struct Meeting<'c> {
    pub client: &'c Client,
    pub findings: Findings,
    old: Trace,
    new: Trace,
}

/// One use against the old side, and what became of it.
pub struct Pair<'t> {
    place: Place,
    pub old: &'t Use,
    /// `None` if an earlier step fails now.
    new: Option<&'t Use>,
}

/// Keeps the breaks that some client meets, each with its lines. The faults that are given back are
/// those that no change stands for, as with private names.
pub fn keep(changes: &mut Vec<Change>, meetings: Vec<Meeting>, old: &Revision) -> Findings {
    let api = Api::new(old, OLD, Recording::Off);
    changes.retain(|change| change.level == Level::Breaking);

    let mut all = Findings::default();
    for mut meeting in meetings {
        let mut explained = FxHashSet::default();
        for change in changes.iter_mut() {
            let pairs = meeting.pairs_that_meet(change, &api);
            meeting.note_lines(change, &pairs);
            explained.extend(pairs.iter().map(Pair::line));
            // Its base may be one that the client does not use.
            (change.is_shown_with_base, change.overrides) = (false, Vec::new());
        }

        let mut findings = std::mem::take(&mut meeting.findings);
        findings.faults.retain(|fault| meeting.fails_anew(fault, &explained));
        all.absorb(findings);
    }
    changes.retain(|change| !change.used_at.is_empty());
    all
}

impl<'c> Meeting<'c> {
    pub fn of(client: &'c Client, sides: [&Revision; 2]) -> Self {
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
        let findings = Findings::of(client, &tried);
        let [old, new] = [0, 1].map(|side| tried[side].trace.take().unwrap_or_default());
        Self { client, findings, old, new }
    }

    /// The uses that worked, and that the client does not now avoid.
    pub fn pairs(&self) -> Vec<Pair<'_>> {
        let pair = |(&place, old)| Pair { place, old, new: self.new.uses.get(&place) };
        let counts = |pair: &Pair| {
            !matches!(pair.old.verdict, Verdict::Fails { .. })
                && !pair.new.unwrap_or(pair.old).is_guarded
        };
        self.old.uses.iter().map(pair).filter(counts).collect()
    }

    pub fn pairs_that_meet(&self, change: &Change, old: &Api) -> Vec<Pair<'_>> {
        let paths = paths_of(change, old);
        let is_callable = symbols::find(old, &change.symbol)
            .is_some_and(|symbol| matches!(symbol.item, Item::Function(_) | Item::Class(_)));
        self.pairs().into_iter().filter(|pair| pair.meets(change, &paths, is_callable)).collect()
    }

    pub fn note_lines(&self, change: &mut Change, pairs: &[Pair]) {
        for pair in pairs {
            let (path, line) = (self.client.files[pair.place.0].path.clone(), pair.place.1.line);
            if change.used_at.last().is_none_or(|last| (&last.path, last.line) != (&path, line)) {
                change.used_at.push(Location { path, line, text: pair.old.text.as_str().into() });
            }
        }
    }

    /// Whether the use worked before, and stands on none of the lines that are explained.
    fn fails_anew(&self, fault: &Fault, explained: &FxHashSet<(usize, u32)>) -> bool {
        self.new.uses.iter().any(|(place @ (file, site), one)| {
            let is_here = self.client.files[*file].path == fault.path && site.line == fault.line;
            is_here
                && !explained.contains(&(*file, site.line))
                && one.fault() == Some(&fault.message)
                && self.old.uses.get(place).is_some_and(|old| old.fault().is_none())
        })
    }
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
    /// With the position of its file.
    pub fn line(&self) -> (usize, u32) {
        (self.place.0, self.place.1.line)
    }

    /// How it fails now, unless it is only guessed to be a use of the library.
    pub fn sure_failure(&self) -> Option<&str> {
        self.new.filter(|new| new.guess.is_none())?.fault()
    }

    /// For a use that meets the change: whether it now raises, or an argument lands elsewhere.
    pub fn is_broken_by(&self, change: &Change) -> bool {
        let displaces = match &change.message.fact {
            Fact::Parameters(edits) => edits.iter().any(|edit| {
                matches!(
                    edit.action,
                    Action::InsertedBefore(_) | Action::Reordered | Action::Removed
                )
            }),
            fact => matches!(fact, Fact::Misrouted(_)),
        };
        let lands_elsewhere = match (&self.old.role, self.new.map(|new| &new.role)) {
            (Role::Call(Some(before)), Some(Role::Call(Some(now)))) => before != now,
            _ => false,
        };
        // The class now passes an argument that the client's override may refuse.
        let is_outgrown = change.case == Case::E5 && self.old.role == Role::Base;
        let no_longer_imports = change.has_traceback();
        self.sure_failure().is_some()
            || (self.old.guess.is_none()
                && ((displaces && lands_elsewhere) || is_outgrown || no_longer_imports))
    }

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
                let is_accepted = self.new.is_some_and(|new| new.accepted.contains(parameter));
                is_named && passed.0.contains(parameter) && !is_accepted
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
