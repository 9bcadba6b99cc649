//! Changes between plain function, coroutine, generator and context manager.

use super::Comparison;
use super::findings::Subject;
use crate::model::cases::Case;
use crate::model::last_segment;
use crate::model::summary::{Callee, Returned};
use crate::model::types::{ClassRef, Type};
use crate::resolve::Api;
use crate::resolve::item::{Callable, Style};

impl<'a> Comparison<'_, 'a> {
    /// The style in which a plain function delivers, going by its annotation and what it returns.
    fn effective_style(api: &Api<'a>, function: &Callable<'a>, class: Option<&ClassRef>, depth: u32) -> Style {
        let Some(def) = function.def.filter(|_| function.style == Style::Plain) else { return function.style };
        let annotated = function
            .signature
            .as_ref()
            .and_then(|signature| signature.returns)
            .map(|returns| api.types().expanded(&api.types().type_of(returns)));
        let by_annotation = annotated.as_ref().and_then(Type::class).map(|class| {
            match last_segment(&api.classes().class_name(class)) {
                "Iterator" | "Generator" | "Iterable" => Style::Generator,
                "AsyncIterator" | "AsyncGenerator" | "AsyncIterable" => Style::AsyncGenerator,
                "Awaitable" | "Coroutine" | "Future" | "Task" => Style::Coroutine,
                _ if api.classes().member(class, "__enter__").is_some() => Style::ContextManager,
                _ if api.classes().member(class, "__aenter__").is_some() => Style::AsyncContextManager,
                _ if class.is_unseen() => Style::Unknown,
                _ => Style::Plain,
            }
        });
        let body = api.binding(def).function().map(|function| &function.body);
        by_annotation.unwrap_or_else(|| {
            match body.map(|body| (body.placeholder || function.is_abstract, &body.returned)) {
                Some((true, Returned::Nothing)) if annotated.is_none() => Style::Unknown,
                Some((_, Returned::Iterator)) => Style::Generator,
                Some((_, Returned::CallOf(callee))) if annotated.is_none() => match api
                    .callables()
                    .returned_class(callee, def)
                {
                    Some(class) if api.classes().member(&class, "__enter__").is_some() => Style::ContextManager,
                    Some(class) if api.classes().member(&class, "__aenter__").is_some() => Style::AsyncContextManager,
                    Some(class) if api.classes().member(&class, "__next__").is_some() => Style::Generator,
                    Some(_) => Style::Plain,
                    None if api.callables().calls_plain_standard_function(callee, def) => Style::Plain,
                    None => {
                        // `self.method()` runs the override in the class that is being looked at.
                        let (target, class) = match (callee, class) {
                            (Callee::Own(name), Some(class)) => (
                                api.classes().member(class, name).and_then(|member| member.item.function().cloned()),
                                Some(class),
                            ),
                            _ => (
                                api.callables().callee(callee, def),
                                class.filter(|_| matches!(callee, Callee::Super(_))),
                            ),
                        };
                        target
                            .filter(|_| depth < 4)
                            .map_or(Style::Unknown, |target| Self::effective_style(api, &target, class, depth + 1))
                    }
                },
                _ => Style::Plain,
            }
        })
    }

    /// Reports a change between function, coroutine and generator. True if the styles differ, in
    /// which case the annotations do not describe the same thing.
    pub fn styles(&mut self, subject: &Subject<'_, 'a>, old: &Callable<'a>, new: &Callable<'a>) -> bool {
        let is_iteration = matches!(subject.name(), "__iter__" | "__aiter__" | "__await__" | "__reversed__");
        if old.style == new.style || old.style == Style::Unknown || new.style == Style::Unknown || is_iteration {
            return false;
        }
        let class = |side: usize| subject.member.map(|member| member.classes[side]);
        let (before, after) =
            (Self::effective_style(self.old, old, class(0), 0), Self::effective_style(self.new, new, class(1), 0));
        let styles = [old.style, new.style];
        if before == after {
            return !styles.iter().any(|style| matches!(style, Style::Generator | Style::AsyncGenerator));
        }
        let is_async = |style| matches!(style, Style::Coroutine | Style::AsyncGenerator | Style::AsyncContextManager);
        let is_unsure = before == Style::Unknown || after == Style::Unknown;
        let changes_async = is_async(old.style) != is_async(new.style);
        // A function that hands on what another call gives is most often delegating.
        if is_unsure
            && !changes_async
            && (after == Style::Unknown
                || new.style != Style::Generator
                || old
                    .def
                    .and_then(|def| self.old.binding(def).function())
                    .is_some_and(|function| function.body.placeholder || old.is_abstract))
        {
            return true;
        }
        let word = |style| {
            [
                "a plain function",
                "a coroutine function",
                "a generator",
                "an async generator",
                "a context manager",
                "an async context manager",
                "",
            ][style as usize]
        };
        let doubt = new
            .unseen
            .first()
            .or(old.unseen.first())
            .map(|name| format!("the decorator `{name}` may hide it"))
            .or(is_unsure.then(|| "what the plain function returns is not known".to_owned()));
        let note = |style| if matches!(style, Style::Plain | Style::Coroutine) { "" } else { word(style) };
        self.report(
            subject,
            if changes_async { Case::M3 } else { Case::M4 },
            format!("was {}, is now {}", word(old.style), word(new.style)),
        )
        .annotate(note(old.style), note(new.style))
        .doubt(doubt);
        true
    }
}
