//! Why `zvic fix` leaves a break as it is, and what a shim does not keep.

use std::fmt::{Display, Formatter, Result};

use crate::mend::fix::{Limit, Obstacle};

impl Display for Obstacle {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::NoShim => write!(f, "zvic has no shim for this kind of change"),
            Self::ImportFails => write!(f, "the project's own code needs mending, not its callers"),
            Self::NoSuccessor(None) => write!(
                f,
                "no single definition has the same code, so there is nothing to forward to; \
                 name a successor with `--renamed OLD=NEW`"
            ),
            Self::NoSuccessor(Some(names)) => write!(
                f,
                "zvic cannot show that it was only renamed, so there is nothing to forward to; \
                 if it was, add `--renamed {names}`"
            ),
            Self::UnknownSuccessor(path) => write!(f, "there is no `{path}` to forward to"),
            Self::OtherGlobals(names) => write!(
                f,
                "a name that it uses stands for something else there; \
                 if the results are the same, add `--renamed {names}`"
            ),
            Self::Replaced(names) => write!(
                f,
                "the default or the body differs, so the arguments may mean different things; \
                 if they mean the same, add `--renamed {names}`"
            ),
            Self::EditedBehind(path, names) => write!(
                f,
                "its value may reach {path}, which changed too; \
                 if it means the same, add `--renamed {names}`"
            ),
            Self::Field => write!(
                f,
                "it is a field, and the code that is generated from it would not take the old name"
            ),
            Self::Hidden(name) => {
                write!(f, "the shim needs `{name}`, which means something else there")
            }
            Self::Rebound(name) => {
                write!(f, "`{name}` is assigned again later, and the old path could only copy it")
            }
            Self::NoDefault(name) => write!(f, "only you can choose a default for `{name}`"),
            Self::ParameterGone(name) => write!(f, "only you can say what `{name}` should do now"),
            Self::NoSource => {
                write!(f, "its code is generated, or lies outside the project's source")
            }
            Self::TypeComment => {
                write!(f, "its type comment would no longer fit; turn that into annotations first")
            }
            Self::NameInUse(name) => {
                write!(f, "a parameter `{name}` would change what the body does")
            }
            Self::NewOrderInUse { path, line, parameter } => {
                write!(
                    f,
                    "{path}:{line} seems to pass `{parameter}` by position; pass it by keyword first"
                )
            }
            Self::ComputedGetattr(path) => {
                write!(f, "the `__getattr__` of {path} is no plain function that could be added to")
            }
            Self::SeveralDefinitions => {
                write!(f, "it has a definition for each of several conditions")
            }
            Self::Misfit(misfit) => write!(f, "{misfit}"),
            Self::StillRefused(change) => {
                write!(
                    f,
                    "a shim would leave {} {}: {}",
                    change.case.id(),
                    change.symbol,
                    change.message
                )
            }
        }
    }
}

/// Each follows "not kept:".
impl Display for Limit {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::Edited(path) => write!(f, "any result that differs since {path} was edited too"),
            Self::OwnName(attribute, value) => {
                write!(f, "its `{attribute}`, which is now `{value}`, in reprs too")
            }
            Self::Location(module) => {
                write!(f, "`__name__`, `__module__` and `__file__`, which now lead to {module}")
            }
            Self::Assignment(path) => {
                write!(f, "patching `{path}`, since the project's own code uses the new name")
            }
            Self::ClassAssignment(name) => {
                write!(f, "assigning to `{name}` on a class after it is made, and `super().{name}`")
            }
            Self::PropertyAssignment(name) => write!(
                f,
                "patching `{name}`, and assigning to it where a subclass made it a plain attribute"
            ),
            Self::InSubclassBody(name) => {
                write!(f, "`{name}` where the body of a subclass defines it")
            }
            Self::Storage(name) => {
                write!(f, "`{name}` in `vars()`, in reprs and in earlier pickles")
            }
            Self::Pickles(path) => write!(f, "earlier pickles, which name {path}"),
            Self::StarImport { module, name } => write!(f, "`{name}` in `from {module} import *`"),
            Self::Overrides(name) => write!(f, "a subclass's override of `{name}`"),
            Self::KeywordToOverrides(name) => write!(
                f,
                "overrides with the old parameters, since the project now passes `{name}=` to them"
            ),
            Self::KeywordTaken(name) => write!(f, "`{name}=` as one of the extra keywords"),
            Self::BothForms(name) => {
                write!(f, "the `TypeError` for a call that gives `{name}` in both forms")
            }
        }
    }
}
