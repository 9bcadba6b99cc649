//! Why `zvic fix` leaves a break as it is.

use std::fmt::{Display, Formatter, Result};

use crate::mend::fix::Obstacle;

impl Display for Obstacle {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::NoShim => write!(f, "zvic has no shim for this kind of change"),
            Self::ImportFails => write!(f, "the project's own code needs mending, not its callers"),
            Self::NoSuccessor => write!(
                f,
                "no single definition has the same signature and body, so there is nothing to forward to"
            ),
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
