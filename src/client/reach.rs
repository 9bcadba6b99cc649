//! Which of a client's functions and modules do not run with a release.
//!
//! ```python
//! if OLD:
//!     from . import legacy  # whatever `legacy` uses is under this guard too
//! ```

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::types::Def;
use crate::resolve::ModuleId;

/// It is the same with every release.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Unit {
    Function(Def),
    Module(ModuleId),
}

/// Where some code stands.
#[derive(Clone, Copy, Default)]
pub struct Within {
    pub module: ModuleId,
    pub function: Option<Def>,
}

#[derive(Clone, Default)]
pub struct Reach {
    /// For each unit that is named at all, the places that name it outside any guard.
    pub callers: FxHashMap<Unit, Vec<Within>>,
    /// Those that only the client itself is meant to name.
    pub internal: FxHashSet<Unit>,
    /// The methods that override one of the release's.
    pub overrides: FxHashSet<Def>,
}

impl Reach {
    /// `hooks` are the methods that override one in any release. A release that has no such method
    /// does not call it.
    pub fn idle(&self, hooks: &FxHashSet<Def>) -> FxHashSet<Unit> {
        let unhooked = hooks.difference(&self.overrides).map(|&def| Unit::Function(def));
        let named = self.internal.iter().copied().filter(|unit| self.callers.contains_key(unit));
        let candidates: Vec<Unit> = named.chain(unhooked).collect();
        let mut idle = FxHashSet::default();
        loop {
            let before = idle.len();
            for unit in &candidates {
                let mut callers = self.callers.get(unit).into_iter().flatten();
                if callers.all(|caller| caller.is_in(&idle)) {
                    idle.insert(*unit);
                }
            }
            if idle.len() == before {
                return idle;
            }
        }
    }
}

impl Within {
    pub fn is_in(self, units: &FxHashSet<Unit>) -> bool {
        units.contains(&Unit::Module(self.module))
            || self.function.is_some_and(|function| units.contains(&Unit::Function(function)))
    }
}
