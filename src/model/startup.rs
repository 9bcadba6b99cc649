//! What importing a module does, and why that may fail.

use serde::{Deserialize, Serialize};

use super::Name;
use super::program::{Offset, Program};
use super::summary::Aside;

/// The `12` of Python 3.12.
pub type Minor = u8;

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Startup {
    /// Equal summaries may differ in it, so a job reads it through `View::program`.
    pub program: Aside<Program>,
    /// Each is newer than the one before it.
    pub new_syntax: Vec<NewSyntax>,
    /// Names that functions declare `global`, which any call may bind.
    pub globals: Vec<Name>,
    /// A function imports, or something imports by a computed name.
    pub imports_later: bool,
    /// It makes modules that have no file, through `sys.modules` or an import hook.
    pub makes_modules: bool,
    /// Other code gets its dictionary, and may bind any name there.
    pub hands_out_globals: bool,
    /// Its functions that get at the dictionary of the module that calls them.
    pub frame_readers: Vec<Name>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct NewSyntax {
    pub since: Minor,
    pub what: Name,
    pub at: Aside<Offset>,
}

/// Why an import raises. Modules and their names are dotted in full.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Fault {
    NoModule(Name),
    /// The module has run to its end, and lacks it.
    NoName(Name),
    /// The module would bind it further down, but waits for this import.
    NotYetBound(Name),
    /// A submodule is used as an attribute of its package, and nothing has imported it.
    NotLoaded(Name),
    /// The module uses a name of its own that it has not bound.
    Unbound {
        dotted: Name,
        is_for_type_checkers: bool,
    },
    /// It is in `__all__`, so that `import *` asks for it.
    OnlyListed(Name),
    NewSyntax {
        module: Name,
        what: Name,
        since: Minor,
    },
    /// Of the standard library. `list[]` stands for subscripting `list`.
    NewName {
        dotted: Name,
        since: Minor,
    },
    /// Of the standard library.
    RemovedName {
        dotted: Name,
        removed_in: Minor,
    },
    /// `int | None` before Python 3.10.
    NewUnion {
        module: Name,
    },
    /// `"Node" | None`
    QuotedInUnion {
        module: Name,
    },
    NotInstalled {
        distribution: Name,
        only: Installed,
    },
    Raises {
        module: Name,
        class: Name,
    },
    /// The module is not meant for this platform or installation, which is no fault of its own.
    Elsewhere,
}

/// When a dependency that some installations lack is there.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Installed {
    ByExtra(Name),
    /// An environment marker.
    Where(Name),
}

impl Fault {
    /// The module or name that is not there.
    pub fn missing(&self) -> Option<&Name> {
        match self {
            Self::NoModule(dotted)
            | Self::NoName(dotted)
            | Self::OnlyListed(dotted)
            | Self::Unbound { dotted, .. } => Some(dotted),
            _ => None,
        }
    }
}
