//! What the rules find. A rule can make a finding and hand findings on, but it cannot look into
//! one: only `merge` can.

pub mod merge;

use super::subject::{ClassPair, Import, Membership, Seat, Subject};
use super::witness;
use crate::model::Name;
use crate::model::cases::Case;
use crate::model::change::{Change, Level, Location, Scope};
use crate::model::doubt::Doubt;
use crate::model::message::{Fact, Remark};
use crate::model::types::{ClassRef, Def};
use crate::resolve::Api;

#[derive(Default)]
#[must_use]
pub struct Findings {
    found: Vec<Finding>,
    leads: Vec<Lead>,
}

/// What a rule comes across that is compared apart from it.
pub enum Lead {
    Classes(Box<ClassPair>),
    /// An old `TypedDict` is used in this way.
    Dictionary(Def, Direction),
    /// Every class is held against a public protocol that has private members.
    Protocol(Protocol),
}

#[derive(Clone, PartialEq)]
pub struct Protocol {
    pub old: ClassRef,
    pub new: ClassRef,
}

/// Whether values go from the user to the library, or out to the user.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    In,
    Out,
}

#[derive(Clone)]
#[must_use]
pub struct Finding {
    change: Change,
    cause: Option<Cause>,
    distance: Distance,
    /// The parameter, field or member that it is about.
    about: Option<Name>,
    part: Part,
    import: Option<Import>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Whole,
    Constructor,
    Member,
}

/// Findings with one cause become one change, on the symbol at the least distance.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Cause {
    /// The same change to a member, seen in each class that inherits it.
    Member {
        owners: [Option<Def>; 2],
        name: Name,
    },
    /// The same change to a field, seen in the constructor of each subclass.
    Field(Def),
    /// Without a name, all members that were never written out go together.
    Removal {
        class: Option<Def>,
        name: Option<Name>,
    },
    Alias {
        old: Def,
        new: Option<Def>,
    },
    BaseArguments {
        classes: [Option<Def>; 2],
    },
    Frozen(Option<Def>),
    /// By the topmost class of the hierarchy.
    Slots(Option<Def>),
    Abstract {
        owner: Option<Def>,
        names: Vec<Name>,
    },
    Protocol {
        member: Option<Def>,
        protocol: Option<Def>,
    },
    /// By its full name, the function whose `raise` comes or goes.
    Raise {
        function: String,
        is_lost: bool,
    },
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Distance {
    from_cause: usize,
    /// How far down from its definition a member is looked at.
    from_owner: usize,
}

impl Findings {
    pub fn add(&mut self, more: impl Into<Self>) {
        let more = more.into();
        self.found.extend(more.found);
        self.leads.extend(more.leads);
    }

    pub fn and(mut self, more: impl Into<Self>) -> Self {
        self.add(more);
        self
    }
}

impl From<Finding> for Findings {
    fn from(finding: Finding) -> Self {
        Self { found: vec![finding], leads: Vec::new() }
    }
}

impl From<Lead> for Findings {
    fn from(lead: Lead) -> Self {
        Self { found: Vec::new(), leads: vec![lead] }
    }
}

impl<T: Into<Self>> From<Option<T>> for Findings {
    fn from(found: Option<T>) -> Self {
        found.map(Into::into).unwrap_or_default()
    }
}

impl Subject<'_, '_> {
    /// With the level and scope of its case.
    pub fn finding(&self, case: Case, fact: Fact) -> Finding {
        let old = self.old.as_ref().and_then(|old| old.location(self.sides.old, self.name()));
        let new = self.new.as_ref().and_then(|new| new.location(self.sides.new, self.name()));
        let mut finding = Finding::new(case, fact, self.own_place().paths, [old, new]);
        finding.import = self.place.import.clone();
        if let Some(member) = self.member {
            finding.cause = inherited_cause(member);
            let steps = [
                steps_from_owner(self.sides.old, member.old),
                steps_from_owner(self.sides.new, member.new),
            ];
            finding.distance.from_owner = steps.into_iter().flatten().min().unwrap_or(0);
            finding.part = if self.is_constructor() { Part::Constructor } else { Part::Member };
        }
        finding
    }
}

fn inherited_cause(member: Membership) -> Option<Cause> {
    let owners = [member.old, member.new].map(|seat| seat.owner?.def());
    (owners != [None, None]).then(|| Cause::Member { owners, name: member.name.into() })
}

fn steps_from_owner(api: &Api, seat: Seat) -> Option<usize> {
    let owner = seat.owner?;
    if owner == seat.class {
        return Some(0);
    }
    Some(
        1 + api
            .classes()
            .info(seat.class)
            .ancestors()
            .take_while(|ancestor| *ancestor != owner)
            .count(),
    )
}

impl Finding {
    /// With the level and scope of its case. The first path is its symbol.
    pub fn new(case: Case, fact: Fact, paths: Vec<String>, sides: [Option<Location>; 2]) -> Self {
        let change = Change::new(case, fact, paths, sides);
        let distance = Distance::default();
        Self { change, cause: None, distance, about: None, part: Part::Whole, import: None }
    }

    pub fn chain(mut self, chain: Vec<Location>) -> Self {
        self.change.chain = chain;
        self
    }

    pub fn scope(mut self, scope: Scope) -> Self {
        self.change.scope = scope;
        self
    }

    pub fn level(mut self, level: Level) -> Self {
        self.change.level = level;
        self
    }

    pub fn about(mut self, name: &str) -> Self {
        self.about = Some(name.into());
        self
    }

    pub fn remark(mut self, remark: Remark) -> Self {
        self.change.message.remark = Some(remark);
        self
    }

    /// With a doubt, the change is unproven and has no witness.
    pub fn doubt(mut self, doubt: Option<Doubt>) -> Self {
        if doubt.is_some() {
            self.change.message.doubt = doubt;
            self.change.proven = false;
            self.change.witness = None;
        }
        self
    }

    /// Code that fails after the subject's module is imported.
    pub fn witness(self, code: Option<String>) -> Self {
        let program =
            self.import.as_ref().zip(code).map(|(import, code)| witness::program(import, &code));
        self.whole_witness(program)
    }

    /// A witness that has its own imports.
    pub fn whole_witness(mut self, program: Option<String>) -> Self {
        if self.change.proven {
            self.change.witness = program;
        }
        self
    }

    pub fn cause(mut self, cause: impl Into<Option<Cause>>, distance: usize) -> Self {
        if let Some(cause) = cause.into() {
            self.cause = Some(cause);
            self.distance.from_cause += distance;
        }
        self
    }

    /// Marks a removal, and says whether the old side had the name deprecated.
    pub fn removal(mut self, was_announced: bool) -> Self {
        (self.change.is_removal, self.change.was_announced) = (true, was_announced);
        self
    }

    /// Adds to the two texts what the definitions themselves do not show.
    pub fn notes(mut self, old: &str, new: &str) -> Self {
        for (location, note) in [(&mut self.change.old, old), (&mut self.change.new, new)] {
            if let Some(location) = location
                && !note.is_empty()
            {
                location.text = format!("{}  # {note}", location.text).into();
            }
        }
        self
    }

    /// Shows these in place of the two definitions.
    pub fn texts(mut self, old: Option<String>, new: Option<String>) -> Self {
        for (location, text) in [(&mut self.change.old, old), (&mut self.change.new, new)] {
            if let (Some(location), Some(text)) = (location, text) {
                location.text = text.into();
            }
        }
        self
    }
}
