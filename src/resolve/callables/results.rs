//! What a function evidently gives, going by its code.

use super::Callables;
use crate::model::summary::Returned;
use crate::model::types::{ClassRef, Def};
use crate::resolve::item::{Additions, Callable, Item, Style};
use crate::resolve::running::Returns;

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
    pub fn returns(&self, function: &Callable<'a>) -> Option<Returns> {
        let is_seen = function.unseen.is_empty() && !function.hides_result;
        match function.style {
            _ if !is_seen || function.additions == Some(Additions::Dispatch) => None,
            Style::ContextManager => Some(Returns {
                class: ClassRef::Standard("contextlib.AbstractContextManager"),
                length: None,
            }),
            Style::Plain | Style::Coroutine => self.running().returns(function.def?),
            _ => None,
        }
    }

    /// False if a decorator has put a function in the place of a class statement's class.
    pub fn is_class(&self, def: Def) -> bool {
        matches!(self.defined_item(def), Item::Class(_))
    }
}
