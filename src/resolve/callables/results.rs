//! What a function evidently gives, going by its code.

use super::Callables;
use crate::model::summary::{Callee, Evident, Returned};
use crate::model::types::ClassRef;
use crate::resolve::classes::Family;
use crate::resolve::item::{Additions, Callable, Style};

/// A function that returns another's result is followed this far.
const MAX_RELAYS: u32 = 3;

pub struct Outcome {
    pub class: ClassRef,
    /// For a tuple that callers unpack.
    pub length: Option<usize>,
}

impl<'a> Callables<'a> {
    /// The project's class that a function without a result annotation makes and returns.
    pub fn evident_result(&self, function: &Callable) -> Option<ClassRef> {
        if function.style != Style::Plain || !function.unseen.is_empty() {
            return None;
        }
        let def = function.def?;
        let code = self.binding(def).function().filter(|code| code.returns.is_none())?;
        let Returned::CallOf(callee) = &code.body.returned else { return None };
        self.returned_class(callee, def).filter(|class| class.def().is_some())
    }

    /// What every call gives, but for `None`. That of a coroutine is what awaiting it gives.
    pub fn outcome(&self, function: &Callable<'a>) -> Option<Outcome> {
        self.outcome_within(function, MAX_RELAYS)
    }

    fn outcome_within(&self, function: &Callable<'a>, relays: u32) -> Option<Outcome> {
        let of_class = |name| Some(Outcome { class: ClassRef::Standard(name), length: None });
        match function.style {
            _ if !function.unseen.is_empty() || function.additions == Some(Additions::Dispatch) => {
                return None;
            }
            Style::ContextManager => return of_class("contextlib.AbstractContextManager"),
            Style::Plain => {}
            Style::Coroutine if relays == MAX_RELAYS => {}
            _ => return None,
        }
        let def = function.def?;
        let callee = match self.binding(def).function()?.body.gives.as_deref()? {
            Evident::Tuple(length) => {
                return Some(Outcome {
                    class: ClassRef::Standard("builtins.tuple"),
                    length: Some(*length),
                });
            }
            Evident::CallOf(callee) => callee,
        };
        let Some(class) = self.returned_class(callee, def) else {
            // A subclass may override what is called on `self`.
            let target = matches!(callee, Callee::Path(_)).then(|| self.callee(callee, def))??;
            return self.outcome_within(&target, relays.checked_sub(1)?);
        };
        let is_tuple = self.classes().info(&class).family == Family::NamedTuple;
        let length =
            self.classes().record(&class).filter(|_| is_tuple).map(|record| record.fields.len());
        let is_certain =
            !self.classes().delegates_new(&class) && class != ClassRef::Standard("builtins.type");
        is_certain.then_some(Outcome { class, length })
    }
}
