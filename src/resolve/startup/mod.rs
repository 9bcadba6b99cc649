//! Whether modules can be imported, found by following their steps as Python would run them.
//!
//! A fault counts only on a way that is sure to be taken. Under a condition that cannot be decided,
//! every name is taken to be bound and no fault is kept.

mod conditions;
mod control;
mod cycles;
mod imports;
mod machine;
mod namespace;
mod order;
mod values;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Api, ModuleId};
use crate::model::Name;
use crate::model::startup::{Fault, Minor};
use crate::project::generated::Generated;
use crate::project::layout::Layout;
use machine::Machine;
pub use order::TooTangled;

/// An installation on Linux.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Environment {
    pub python: Minor,
    /// The project says that it supports this Python. Otherwise nothing is too new for it.
    pub is_declared: bool,
    /// Otherwise it has only the required dependencies.
    pub has_extras: bool,
}

/// All that an import depends on.
pub struct World<'w, 'a> {
    pub api: &'w Api<'a>,
    pub layout: &'a Layout,
    pub generated: &'w Generated<'a>,
    pub environment: Environment,
    /// For the new side, the old.
    pub earlier: Option<&'w Api<'a>>,
    /// Faults that are passed over, as if they were mended.
    pub forgiven: &'w FxHashSet<Fault>,
}

#[derive(Debug, Clone)]
pub struct Failure {
    pub fault: Fault,
    /// The lines that are running, from the failing one outwards.
    pub frames: Vec<(ModuleId, u32)>,
    /// The class of the exception, which a handler may have changed.
    class: Name,
}

#[derive(Default)]
pub struct Imported {
    /// The modules that raise, each as the first import of an interpreter.
    pub failures: FxHashMap<ModuleId, Failure>,
    /// The names in the `__all__` of a module that `import *` would not find, with their lines.
    pub only_listed: Vec<(ModuleId, Name, u32)>,
    /// Modules without a file that were taken to be made by the build.
    pub presumed: FxHashSet<Name>,
    /// Packages that a top-level `__init__` imports and nothing declares.
    pub evident_dependencies: FxHashSet<Name>,
}

impl Environment {
    fn lacks(self, since: Minor) -> bool {
        self.is_declared && since > self.python
    }
}

impl World<'_, '_> {
    /// Tells of the entries, and of the modules that they can lead to.
    pub fn import(&self, entries: &[ModuleId]) -> Result<Imported, TooTangled> {
        Machine::new(self).import_each(entries)
    }
}

impl Failure {
    fn of(fault: Fault) -> Box<Self> {
        let class = match &fault {
            Fault::NoModule(_) | Fault::NotInstalled { .. } | Fault::Elsewhere => {
                "ModuleNotFoundError"
            }
            Fault::NoName(_)
            | Fault::NotYetBound(_)
            | Fault::NotLoaded(_)
            | Fault::OnlyListed(_) => "AttributeError",
            Fault::NewName { dotted, .. } if !dotted.ends_with("[]") => "AttributeError",
            Fault::NewName { .. } | Fault::NewUnion { .. } | Fault::QuotedInUnion { .. } => {
                "TypeError"
            }
            Fault::Unbound { .. } => "NameError",
            Fault::NewSyntax { .. } => "SyntaxError",
            Fault::Raises { class, .. } => class,
        };
        Box::new(Self { class: class.into(), fault, frames: Vec::new() })
    }

    fn raised_as(mut self: Box<Self>, class: &str) -> Box<Self> {
        self.class = class.into();
        self
    }
}
