//! Whether modules can be imported, found by evaluating their bodies as Python would run them.
//!
//! The evaluator follows the statements, and the calls that they make. This part is its host, and
//! plays the import system: it finds modules, runs each once, and knows which names a module has
//! that is only half-way through. So it sees why this fails when `a` is imported first:
//!
//! ```python
//! # a.py                    # b.py
//! from b import Reader      from a import Path
//! class Path: ...           class Reader: ...
//! ```
//!
//! A fault counts only if every way leads to one.

mod cycles;
mod globals;
mod imports;
#[cfg(test)]
mod judged;
mod machine;
mod order;
mod standard;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Api, ModuleId};
use crate::evaluate::Failure;
use crate::model::Name;
use crate::model::program::Offset;
use crate::model::startup::{Fault, Minor};
use crate::project::generated::Generated;
use crate::project::layout::Layout;
use machine::Interpreter;
pub use order::TooTangled;

/// What an installation on Linux has.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Environment {
    pub python: Minor,
    /// The project says that it supports this Python. Otherwise nothing is too new for it.
    pub is_declared: bool,
    /// Otherwise it has only the required dependencies.
    pub has_extras: bool,
}

/// All that an import depends on.
pub struct Installation<'w, 'a> {
    pub api: &'w Api<'a>,
    pub layout: &'a Layout,
    pub generated: &'w Generated<'a>,
    pub environment: Environment,
    /// For the new side, the old.
    pub earlier: Option<&'w Api<'a>>,
    /// Faults that are passed over, as if they were mended.
    pub forgiven: &'w FxHashSet<Fault>,
}

#[derive(Default)]
pub struct Imported {
    /// The modules that raise, each as the first import of an interpreter.
    pub failures: FxHashMap<ModuleId, Failure>,
    /// The names in the `__all__` of a module that `import *` would not find, with their places.
    pub only_listed: Vec<(ModuleId, Name, Offset)>,
    /// Modules without a file that were taken to be made by the build.
    pub presumed: FxHashSet<Name>,
    /// Packages that a top-level `__init__` imports and nothing declares.
    pub evident_dependencies: FxHashSet<Name>,
}

impl Environment {
    fn lacks(self, since: Minor) -> bool {
        self.is_declared && since > self.python
    }

    fn has_lost(self, removed_in: Minor) -> bool {
        self.is_declared && removed_in <= self.python
    }
}

impl Installation<'_, '_> {
    /// Tells of the entries, and of the modules that they can lead to.
    pub fn import(&self, entries: &[ModuleId]) -> Result<Imported, TooTangled> {
        Interpreter::start(self).import_each(entries)
    }
}

/// The exception that Python raises for it, where a name is read as an attribute.
fn class_of(fault: &Fault) -> &'static str {
    match fault {
        Fault::NoModule(_) | Fault::NotInstalled { .. } | Fault::Elsewhere => "ModuleNotFoundError",
        Fault::NewName { dotted, .. } if dotted.ends_with("[]") => "TypeError",
        Fault::NewUnion { .. } | Fault::QuotedInUnion { .. } => "TypeError",
        Fault::NoName(_) | Fault::NotYetBound(_) | Fault::NotLoaded(_) | Fault::OnlyListed(_) => {
            "AttributeError"
        }
        Fault::NewName { .. } | Fault::RemovedName { .. } => "AttributeError",
        Fault::Unbound { .. } => "NameError",
        Fault::NewSyntax { .. } => "SyntaxError",
        Fault::Raises { .. } => "",
    }
}
