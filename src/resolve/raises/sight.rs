//! What a function may raise, or catch, that its `raise` statements do not show.

use super::Raises;
use super::escapes::is_any_exception;
use crate::model::doubt::Doubt;
use crate::model::summary::{Callee, Flow, Frame};
use crate::model::types::{ClassRef, Def};
use crate::resolve::known::guesses;

/// So many helpers are looked into.
const MAX_REACHED: usize = 32;

/// What the interpreter raises for a bad subscript, operand or attribute.
const OF_OPERATIONS: [&str; 4] = [
    "builtins.LookupError",
    "builtins.TypeError",
    "builtins.AttributeError",
    "builtins.ArithmeticError",
];

/// Where else than from a `raise` in the project an exception can come, as handlers see it.
#[derive(Clone, Copy)]
pub struct Sources {
    libraries: bool,
    operations: bool,
}

impl<'a> Raises<'a> {
    pub fn sources(&self, class: &ClassRef) -> Sources {
        let info = self.classes().info(class);
        let is_outside = |base: &ClassRef| {
            base.def().is_none() && *base != ClassRef::OBJECT && !is_any_exception(base)
        };
        Sources {
            libraries: class.def().is_none() || info.ancestors().any(is_outside),
            operations: OF_OPERATIONS
                .iter()
                .any(|base| self.classes().is_subclass(class, &ClassRef::Standard(base))),
        }
    }

    /// Why the function may raise such an exception unseen, if it may.
    pub fn why_unseen(&self, def: Def, sources: Sources) -> Option<Doubt> {
        self.reached(def).into_iter().find_map(|(def, flow)| {
            // Reading one of its own decorated members is on record as a call by name.
            let is_own_member = |callee: &Callee| {
                matches!(callee, Callee::Method(name) if self.owner(def).is_some_and(|class| self.names().class_binding(class, name).is_some()))
            };
            let unfollowed = || {
                let mut calls = self.unfollowed_calls(def).into_iter().filter(|callee| !is_own_member(callee));
                calls.find_map(|callee| callee.name().filter(|name| !guesses::only_reports(name)))
            };
            match flow.hazards {
                hazards if hazards.asserts => Some(Doubt::AssertMayDo),
                _ if sources.libraries
                    && let Some(name) = unfollowed() =>
                {
                    Some(Doubt::CallMayRaise(name.into()))
                }
                hazards
                    if (sources.libraries && hazards.calls_builtin)
                        || (sources.operations && hazards.operates) =>
                {
                    Some(Doubt::PythonMayRaise)
                }
                _ => None,
            }
        })
    }

    /// Whether the function or a helper of it has a handler for a class from outside the project.
    pub fn handles(&self, def: Def, class: &ClassRef) -> bool {
        self.reached(def).into_iter().any(|(def, flow)| {
            flow.frames.iter().any(|(frame, _)| match frame {
                Frame::Catches { classes, .. } => {
                    classes.is_empty()
                        || classes.iter().any(|caught| self.catches(caught, Some(class), def))
                }
                _ => false,
            })
        })
    }

    /// The function, and those whose exceptions are its own.
    fn reached(&self, def: Def) -> Vec<(Def, &'a Flow)> {
        let mut found: Vec<(Def, &Flow)> =
            self.flow(def).map(|flow| (def, flow)).into_iter().collect();
        let mut next = 0;
        while let Some(&(caller, flow)) = found.get(next).filter(|_| found.len() < MAX_REACHED) {
            for edge in self.near_edges(caller, flow) {
                if found.iter().all(|(known, _)| *known != edge.target) {
                    found.extend(self.flow(edge.target).map(|flow| (edge.target, flow)));
                }
            }
            next += 1;
        }
        found
    }
}
