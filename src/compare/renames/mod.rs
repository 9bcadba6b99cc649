//! Whether a change only renames something, which reports and `zvic fix` both ask.
//!
//! A rename is one where the rest is the same: the code of the definition, but for its locals and
//! for the other renames of the same change.
//!
//! ```python
//! def find(name):                    def locate(name):
//!     return ROOT + name                 return ROOT + name
//! def load_all(name):                def load(path):
//!     return [find(name)]                return [locate(path)]
//! ```
//!
//! `load_all` became `load` only if `find` became `locate`, so one [`Claim`] rests on others. A
//! claim that is asked again while it is being decided counts as true, which lets recursive
//! functions be renamed. If it then fails, all that was concluded from it is forgotten.
//!
//! An attribute has no code of its own, and `pass` or `3` could be anything. For those the
//! [uses](uses) decide.

mod lockstep;
mod reach;
mod search;
mod uses;
mod version;

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use crate::model::code::{Definition, Sort};
use crate::model::types::{NEW, OLD};
use crate::model::{Name, with_stack};
use crate::store::revision::Revision;
pub use version::{Site, Version};

pub struct Renames<'a> {
    pub old: Version<'a>,
    pub new: Version<'a>,
    /// Old and new names that the maintainer vouches for. Code may use one for the other.
    given: Vec<[Name; 2]>,
    claims: RefCell<Claims>,
    unmatched_members: search::UnmatchedMembers,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Claim {
    SameCode(Site, Site),
    Renamed(Site, Site),
    ParameterRenamed(Site, [Name; 2]),
}

#[derive(Default)]
struct Claims {
    verdicts: FxHashMap<Claim, bool>,
    /// Those that are taken to be true, in the order in which they were first asked.
    accepted: Vec<Claim>,
}

impl<'a> Renames<'a> {
    pub fn new(old: &'a Revision<'a>, new: &'a Revision<'a>) -> Self {
        Self {
            old: Version::new(old, new, OLD),
            new: Version::new(new, old, NEW),
            given: Vec::new(),
            claims: RefCell::default(),
            unmatched_members: Default::default(),
        }
    }

    pub fn given(self, given: Vec<[Name; 2]>) -> Self {
        Self { given, ..self }
    }

    fn is_given(&self, old: &str, new: &str) -> bool {
        self.given.iter().any(|pair| *pair == [old, new])
    }

    fn holds(&self, claim: Claim, decide: impl FnOnce() -> bool) -> bool {
        let earlier = {
            let claims = &mut *self.claims.borrow_mut();
            if let Some(&verdict) = claims.verdicts.get(&claim) {
                return verdict;
            }
            claims.verdicts.insert(claim.clone(), true);
            claims.accepted.push(claim.clone());
            claims.accepted.len() - 1
        };

        let verdict = with_stack(decide);
        if !verdict {
            let claims = &mut *self.claims.borrow_mut();
            for concluded in claims.accepted.drain(earlier..) {
                claims.verdicts.remove(&concluded);
            }
            claims.verdicts.insert(claim, false);
        }
        verdict
    }

    /// What `ask` makes of the two definitions, if both are there.
    fn with_both<T>(
        &self,
        old: &Site,
        new: &Site,
        ask: impl FnOnce(&Definition, &Definition) -> T,
    ) -> Option<T> {
        let (before, after) = (self.old.code(old.file), self.new.code(new.file));
        Some(ask(before.0.get(&old.name)?, after.0.get(&new.name)?))
    }

    /// Whether the two do the same, with all that is inside them.
    pub fn has_same_code(&self, old: &Site, new: &Site) -> bool {
        let is_same = |before: &Definition, after: &Definition| {
            before.sort == after.sort
                && self.has_same_parts([old, new], [before, after])
                && self.has_same_members(old, new, before.sort)
        };
        self.holds(Claim::SameCode(old.clone(), new.clone()), || {
            self.with_both(old, new, is_same) == Some(true)
        })
    }

    /// A module may have gained definitions. A class that gains one may behave differently.
    fn has_same_members(&self, old: &Site, new: &Site, sort: Sort) -> bool {
        if !matches!(sort, Sort::Class | Sort::Module) {
            return true;
        }
        let (before, after) = (self.old.members(old), self.new.members(new));
        let is_kept = |member: &Site| {
            let namesake = new.inside(member.last_name());
            if self.new.defines(&namesake) {
                self.has_same_code(member, &namesake)
            } else {
                self.renamed_within(member, new).is_some()
            }
        };
        (sort == Sort::Module || before.len() == after.len()) && before.iter().all(is_kept)
    }

    /// Whether `new` is `old` under another name. The caller knows that one went and the other came.
    fn is_renamed(&self, old: &Site, new: &Site) -> bool {
        self.holds(Claim::Renamed(old.clone(), new.clone()), || {
            self.has_same_code(old, new) && self.is_more_than_a_lookalike(old, new)
        })
    }

    /// The old and the new name of each parameter that is only renamed.
    pub fn of_parameters(&self, old: &Site, new: &Site) -> Vec<[Name; 2]> {
        let find = |before: &Definition, after: &Definition| {
            self.renamed_parameters([old, new], [before, after])
        };
        self.with_both(old, new, find).flatten().unwrap_or_default()
    }

    fn is_parameter_renamed(&self, function: &Site, names: [&Name; 2]) -> bool {
        let names = names.map(Name::clone);
        self.holds(Claim::ParameterRenamed(function.clone(), names.clone()), || {
            let new = self.counterpart(function);
            new.is_some_and(|new| self.of_parameters(function, &new).contains(&names))
        })
    }
}
