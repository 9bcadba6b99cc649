//! Records changes: where they are, how to show them, and which of them share a cause.

use rustc_hash::FxHashMap;

use super::Comparison;
use crate::model::cases::Case;
use crate::model::change::{self, Change, Level, Location, Scope};
use crate::model::types::{ClassRef, Def};
use crate::model::{Name, last_segment};
use crate::project::selection::Selection;
use crate::resolve::Api;
use crate::resolve::item::Item;
use crate::spell::Spelling;

/// How users get at something.
#[derive(Clone, Default)]
pub struct Place {
    /// The shortest first.
    pub paths: Vec<String>,
    /// The module that a witness imports; empty if there can be no witness.
    pub import: Name,
    /// Its package binds something else under the module's name, so a dotted path does not reach it.
    pub is_shadowed: bool,
    /// For an exposed class, an expression that gives an instance.
    pub instance: Option<String>,
}

/// One side of what is being compared.
#[derive(Clone)]
pub struct Side<'a> {
    pub item: Item<'a>,
    /// File and line.
    pub at: Option<(u32, u32)>,
}

/// A member's class on both sides, and where each side defines the member.
#[derive(Clone, Copy)]
pub struct Membership<'s> {
    pub name: &'s str,
    pub classes: [&'s ClassRef; 2],
    pub owners: [Option<&'s ClassRef>; 2],
    /// Users implement it: it is abstract, or a protocol's.
    pub is_contract: bool,
}

#[derive(Clone)]
pub struct Subject<'s, 'a> {
    pub place: &'s Place,
    pub member: Option<Membership<'s>>,
    pub old: Option<Side<'a>>,
    pub new: Option<Side<'a>>,
}

/// Findings with one cause become one change, on the symbol at the least distance.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Cause(pub [Option<Def>; 2], pub String);

pub struct Finding {
    pub change: Change,
    cause: Option<Cause>,
    distance: usize,
    import: Name,
    is_shadowed: bool,
    /// The parameter or field that it is about.
    pub about: Option<Name>,
}

impl Place {
    pub fn inside(&self, name: &str) -> Self {
        Self {
            paths: self.paths.iter().map(|path| format!("{path}.{name}")).collect(),
            import: if self.instance.is_some() { Name::default() } else { self.import.clone() },
            is_shadowed: self.is_shadowed,
            instance: None,
        }
    }
}

impl Subject<'_, '_> {
    pub fn name(&self) -> &str {
        self.member.map_or_else(|| last_segment(&self.place.paths[0]), |member| member.name)
    }

    pub fn is_constructor(&self) -> bool {
        self.member.is_some_and(|member| member.name == "__init__")
    }

    pub fn is_contract(&self) -> bool {
        self.member.is_some_and(|member| member.is_contract)
    }

    /// A constructor goes by the name of its class.
    fn paths(&self) -> Vec<String> {
        let member = self.member.filter(|_| !self.is_constructor());
        member.map_or_else(|| self.place.paths.clone(), |member| self.place.inside(member.name).paths)
    }
}

impl<'a> Side<'a> {
    pub fn at(api: &Api<'a>, item: Item<'a>, def: Option<Def>) -> Self {
        Self { item, at: def.map(|def| (def.file, api.binding(def).line.0)) }
    }

    fn location(&self, api: &Api<'a>, name: &str) -> Option<Location> {
        let (path, line) = match (self.at, &self.item) {
            (Some((file, line)), _) => (api.files.path(file).to_owned(), line),
            (None, Item::Module(module)) => (api.files.module_path(*module)?.to_owned(), 1),
            _ => return None,
        };
        Some(Location { path, line, text: api.speller().spell(name, &self.item, Spelling::AsWritten) })
    }
}

impl Finding {
    pub fn scope(&mut self, scope: Scope) -> &mut Self {
        self.change.scope = scope;
        self
    }

    pub fn level(&mut self, level: Level) -> &mut Self {
        self.change.level = level;
        self
    }

    pub fn about(&mut self, name: &str) -> &mut Self {
        self.about = Some(name.into());
        self
    }

    /// With a doubt, the change is unproven and has no witness.
    pub fn doubt(&mut self, doubt: Option<String>) -> &mut Self {
        if let Some(doubt) = doubt.filter(|_| self.change.proven) {
            self.change.message += &format!(" (unproven: {doubt})");
            (self.change.proven, self.change.witness) = (false, None);
        }
        self
    }

    pub fn witness(&mut self, code: Option<String>) -> &mut Self {
        self.change.witness =
            code.filter(|_| !self.import.is_empty() && self.change.proven).map(|code| match &self.import {
                module if code.is_empty() => format!("import {module}"),
                module if self.is_shadowed => format!(
                    "import importlib\n{}",
                    code.replace(&format!("{module}."), &format!("importlib.import_module(\"{module}\")."))
                ),
                module => format!("import {module}\n{code}"),
            });
        self
    }

    pub fn cause(&mut self, cause: Cause, distance: usize) -> &mut Self {
        (self.cause, self.distance) = (Some(cause), self.distance + (distance << 16));
        self
    }

    /// Adds to the two texts what the definitions themselves do not show.
    pub fn annotate(&mut self, old: &str, new: &str) -> &mut Self {
        for (location, note) in [(&mut self.change.old, old), (&mut self.change.new, new)] {
            location
                .iter_mut()
                .filter(|_| !note.is_empty())
                .for_each(|location| location.text += &format!("  # {note}"));
        }
        self
    }

    pub fn texts(&mut self, old: Option<String>, new: Option<String>) -> &mut Self {
        for (location, text) in [(&mut self.change.old, old), (&mut self.change.new, new)] {
            location.iter_mut().zip(text).for_each(|(location, text)| location.text = text);
        }
        self
    }
}

impl<'a> Comparison<'_, 'a> {
    pub fn report(&mut self, subject: &Subject<'_, 'a>, case: Case, message: impl Into<String>) -> &mut Finding {
        let mut paths = subject.paths();
        let change = Change {
            case,
            level: case.row().level,
            scope: case.row().scope,
            proven: true,
            accepted: false,
            reason: None,
            symbol: paths.remove(0),
            also: paths,
            message: message.into(),
            old: subject.old.as_ref().and_then(|side| side.location(self.old, subject.name())),
            new: subject.new.as_ref().and_then(|side| side.location(self.new, subject.name())),
            witness: None,
            unannounced_removal: false,
        };
        let cause = subject
            .member
            .map(|member| {
                Cause(
                    member.owners.map(|owner| owner?.def()),
                    format!("{} {} {}", member.name, case.id(), change.message),
                )
            })
            .filter(|cause| cause.0 != [None, None]);
        let distance = subject.member.map_or(0, |member| self.distance(member));
        self.findings.push(Finding {
            change,
            cause,
            distance,
            import: subject.place.import.clone(),
            is_shadowed: subject.place.is_shadowed,
            about: None,
        });
        self.findings.last_mut().expect("just pushed")
    }

    /// How far down from its definition a member is being looked at.
    fn distance(&self, member: Membership) -> usize {
        let side = |api: &Api, side: usize| {
            member.owners[side].map(|owner| {
                if owner == member.classes[side] {
                    0
                } else {
                    1 + api
                        .classes()
                        .info(member.classes[side])
                        .ancestors()
                        .take_while(|ancestor| *ancestor != owner)
                        .count()
                }
            })
        };
        side(self.old, 0).into_iter().chain(side(self.new, 1)).min().unwrap_or(0).min(0xffff)
    }

    /// An expression that gives an instance of the old class, if one can be written.
    pub fn instance(&self, place: &Place, class: &ClassRef) -> Option<String> {
        place.instance.clone().or_else(|| {
            let info = self.old.classes().info(class);
            if let Some(first) = self.old.classes().enum_members(class).first() {
                return Some(format!("{}.{}", place.paths[0], first.name));
            }
            let is_concrete = info.family != crate::resolve::classes::Family::Protocol
                && (!info.enforces_abstract || self.old.classes().abstract_names(class).is_empty());
            let call = self.old.classes().constructor(class).and_then(|constructor| {
                Some(
                    self.old
                        .callables()
                        .forwarded(&constructor, false)
                        .or(constructor.signature.clone())?
                        .shape
                        .plain_call(),
                )
            });
            let call = call.or((info.unseen_base.is_none() && info.family == crate::resolve::classes::Family::Plain)
                .then(Default::default));
            call.filter(|_| is_concrete).map(|call| format!("{}{call}", place.paths[0]))
        })
    }

    /// An expression that reads the subject: through an instance if it is a member.
    pub fn reading(&self, subject: &Subject) -> Option<String> {
        match subject.member {
            Some(member) => Some(format!("{}.{}", self.instance(subject.place, member.classes[0])?, member.name)),
            None => Some(subject.place.paths[0].clone()),
        }
    }

    /// An expression that reads a member through its class.
    pub fn class_reading(&self, subject: &Subject) -> Option<String> {
        subject.place.instance.is_none().then(|| format!("{}.{}", subject.place.paths[0], subject.name()))
    }
}

pub fn finish(mut findings: Vec<Finding>, selection: &Selection) -> Vec<Change> {
    findings.retain_mut(|finding| {
        let change = &mut finding.change;
        change.also.retain(|path| !selection.excludes(path));
        match selection.excludes(&change.symbol) {
            true if change.also.is_empty() => return false,
            true => (change.symbol, change.witness) = (change.also.remove(0), None),
            false => {}
        }
        true
    });
    findings.sort_by_cached_key(|finding| {
        (finding.distance, finding.change.symbol.matches('.').count(), finding.change.symbol.clone())
    });
    let mut changes: Vec<Change> = Vec::new();
    let mut positions = FxHashMap::default();
    for Finding { change, cause, .. } in findings {
        match cause
            .map(|cause| *positions.entry((cause, change.level)).or_insert(changes.len()))
            .and_then(|position| changes.get_mut(position))
        {
            Some(first) => first.also.extend(change.paths().map(str::to_owned)),
            None => changes.push(change),
        }
    }
    for change in &mut changes {
        change.also.sort();
        change.also.dedup();
        change.also.retain(|path| *path != change.symbol);
    }
    change::sort(&mut changes);
    changes.dedup();
    changes
}
