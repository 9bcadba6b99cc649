//! The style in which a plain function delivers, going by its annotation and what it returns.

use super::Callables;
use crate::model::last_segment;
use crate::model::summary::{Callee, Returned};
use crate::model::types::{ClassRef, Def};
use crate::resolve::item::{Callable, Style};

const MAX_DELEGATIONS: u32 = 4;

impl<'a> Callables<'a> {
    /// `class` is the one in which a method is looked at.
    pub fn effective_style(&self, function: &Callable<'a>, class: Option<&ClassRef>) -> Style {
        self.style_within(function, class, 0)
    }

    fn style_within(&self, function: &Callable<'a>, class: Option<&ClassRef>, depth: u32) -> Style {
        let (Some(def), Style::Plain) = (function.def, function.style) else {
            return function.style;
        };
        let returns = function.signature.as_ref().and_then(|signature| signature.returns);
        let annotated =
            returns.map(|returns| self.types().expanded(&self.types().type_of(returns)));
        if let Some(result) = annotated.as_ref().and_then(|annotated| annotated.class()) {
            return self.style_of_annotation(result);
        }
        let Some(code) = self.binding(def).function() else { return Style::Plain };
        match &code.body.returned {
            Returned::Iterator => Style::Generator,
            _ if annotated.is_some() => Style::Plain,
            Returned::Nothing if code.body.placeholder || function.is_abstract => Style::Unknown,
            Returned::CallOf(callee) => self.style_of_call(callee, def, class, depth),
            Returned::Nothing | Returned::Value => Style::Plain,
        }
    }

    fn style_of_annotation(&self, result: &ClassRef) -> Style {
        match last_segment(&self.classes().class_name(result)) {
            "Iterator" | "Generator" | "Iterable" => Style::Generator,
            "AsyncIterator" | "AsyncGenerator" | "AsyncIterable" => Style::AsyncGenerator,
            "Awaitable" | "Coroutine" | "Future" | "Task" => Style::Coroutine,
            _ if let Some(style) = self.style_of_manager(result) => style,
            _ if result.is_unseen() => Style::Unknown,
            _ => Style::Plain,
        }
    }

    fn style_of_manager(&self, class: &ClassRef) -> Option<Style> {
        let has = |name| self.classes().member(class, name).is_some();
        if has("__enter__") {
            Some(Style::ContextManager)
        } else {
            has("__aenter__").then_some(Style::AsyncContextManager)
        }
    }

    fn style_of_call(
        &self,
        callee: &Callee,
        caller: Def,
        class: Option<&ClassRef>,
        depth: u32,
    ) -> Style {
        if let Some(result) = self.returned_class(callee, caller) {
            let is_iterator = self.classes().member(&result, "__next__").is_some();
            return self.style_of_manager(&result).unwrap_or(if is_iterator {
                Style::Generator
            } else {
                Style::Plain
            });
        }
        if self.calls_plain_standard_function(callee, caller) {
            return Style::Plain;
        }
        let (target, class) = match (callee, class) {
            // `self.method()` runs the override in the class that is being looked at.
            (Callee::Own(name), Some(own)) => (
                self.classes().member(own, name).and_then(|member| member.item.function().cloned()),
                class,
            ),
            (Callee::Super(_), _) => (self.callee(callee, caller), class),
            _ => (self.callee(callee, caller), None),
        };
        match target {
            Some(target) if depth < MAX_DELEGATIONS => self.style_within(&target, class, depth + 1),
            _ => Style::Unknown,
        }
    }
}
