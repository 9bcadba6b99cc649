//! What importing a module does, in the order in which Python does it.

use serde::{Deserialize, Serialize};

use super::Name;
use super::expr::Expr;
use super::summary::Line;

/// The `12` of Python 3.12.
pub type Minor = u8;

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Startup {
    pub steps: Vec<Step>,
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
    pub line: Line,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Step {
    pub line: Line,
    pub action: Action,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub enum Action {
    /// `import module`, which binds its first segment unless it has an alias.
    Import {
        module: Name,
        alias: Option<Name>,
    },
    From {
        source: Source,
        names: Vec<Taken>,
    },
    Star(Source),
    /// A dotted name, one with a subscript, or a chain of `|`. Subscripts are emptied.
    Read(Expr),
    /// `value` is there only if a later step could depend on it.
    Bind {
        name: Name,
        value: Option<Expr>,
    },
    BindClass {
        name: Name,
        bases: Vec<Expr>,
    },
    Delete(Name),
    /// `owner.name = ...`, or without a name, a write to any of its attributes.
    Store {
        owner: Expr,
        name: Option<Name>,
    },
    /// An edit of `__all__`.
    List(Listing),
    /// Code runs that is not followed. `callee` is there for a call that is a statement.
    Run {
        callee: Option<Expr>,
    },
    /// Without a name, it raises again what is being handled.
    Raise(Option<Name>),
    /// Steps that Python 3.14 and later leave for when the annotation is asked for.
    Annotation(Vec<Step>),
    /// What these bind stays in a class.
    ClassBody(Vec<Step>),
    If(Box<Choice>),
    /// The body of a loop, which runs at least once if `over` is known to have items.
    Loop {
        over: Option<Expr>,
        body: Vec<Step>,
    },
    Try(Box<Attempt>),
}

/// What stands between `from` and `import`.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Source {
    /// The number of leading dots.
    pub level: u32,
    pub module: Name,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Taken {
    pub name: Name,
    pub alias: Option<Name>,
}

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Listing {
    /// It starts the list anew.
    pub replaces: bool,
    pub added: Vec<(Name, Line)>,
    pub removed: Vec<Name>,
    /// It also adds names that are not spelled out.
    pub adds_others: bool,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Choice {
    /// `None` if only running the code could tell.
    pub test: Option<Expr>,
    pub then: Vec<Step>,
    pub otherwise: Vec<Step>,
}

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Attempt {
    pub body: Vec<Step>,
    pub handlers: Vec<Handler>,
    pub orelse: Vec<Step>,
    pub finally: Vec<Step>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Handler {
    /// The last names of the classes. Empty for a bare `except`.
    pub catches: Vec<Name>,
    pub body: Vec<Step>,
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

impl Startup {
    /// At any depth, whether or not they would run.
    pub fn all_steps(&self) -> impl Iterator<Item = &Step> {
        let mut pending = vec![self.steps.iter()];
        std::iter::from_fn(move || {
            while let Some(steps) = pending.last_mut() {
                let Some(step) = steps.next() else {
                    pending.pop();
                    continue;
                };
                match &step.action {
                    Action::Annotation(body)
                    | Action::ClassBody(body)
                    | Action::Loop { body, .. } => pending.push(body.iter()),
                    Action::If(choice) => {
                        pending.extend([choice.otherwise.iter(), choice.then.iter()]);
                    }
                    Action::Try(attempt) => {
                        pending.extend(attempt.handlers.iter().map(|handler| handler.body.iter()));
                        let blocks = [&attempt.finally, &attempt.orelse, &attempt.body];
                        pending.extend(blocks.map(|block| block.iter()));
                    }
                    _ => {}
                }
                return Some(step);
            }
            None
        })
    }
}
