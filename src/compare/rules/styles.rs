//! Changes between plain function, coroutine, generator and context manager.

use crate::compare::findings::Finding;
use crate::compare::subject::Subject;
use crate::model::cases::Case;
use crate::model::doubt::Doubt;
use crate::model::message::Fact;
use crate::resolve::item::{Callable, Style};

pub enum Delivery {
    Alike,
    /// The annotations and the exceptions of the two do not describe the same thing.
    Different(Option<Box<Finding>>),
}

pub fn check<'a>(subject: &Subject<'_, 'a>, old: &Callable<'a>, new: &Callable<'a>) -> Delivery {
    let (sides, written) = (subject.sides, [old.style, new.style]);
    let is_iteration =
        matches!(subject.name(), "__iter__" | "__aiter__" | "__await__" | "__reversed__");
    if old.style == new.style || written.contains(&Style::Unknown) || is_iteration {
        return Delivery::Alike;
    }
    let before =
        sides.old.callables().effective_style(old, subject.member.map(|member| member.old.class));
    let after =
        sides.new.callables().effective_style(new, subject.member.map(|member| member.new.class));
    if before == after {
        let yields =
            written.iter().any(|style| matches!(style, Style::Generator | Style::AsyncGenerator));
        return if yields { Delivery::Alike } else { Delivery::Different(None) };
    }
    let is_unsure = before == Style::Unknown || after == Style::Unknown;
    let changes_async = is_async(old.style) != is_async(new.style);
    // A function that hands on what another call gives is most often delegating. Not so if it is
    // a working function that starts to yield.
    let old_code = old.def.and_then(|def| sides.old.binding(def).function());
    let was_placeholder = old_code.is_some_and(|code| code.body.placeholder || old.is_abstract);
    let starts_to_yield = new.style == Style::Generator && !was_placeholder;
    if is_unsure && !changes_async && !starts_to_yield {
        return Delivery::Different(None);
    }
    let decorator = new.unseen.first().or(old.unseen.first()).cloned().map(Doubt::DecoratorMayHide);
    let finding = subject
        .finding(
            if changes_async { Case::M3 } else { Case::M4 },
            Fact::StyleChanged { from: old.style, to: new.style },
        )
        .notes(note(old.style), note(new.style))
        .doubt(decorator.or(is_unsure.then_some(Doubt::UnknownResult)));
    Delivery::Different(Some(Box::new(finding)))
}

fn is_async(style: Style) -> bool {
    matches!(style, Style::Coroutine | Style::AsyncGenerator | Style::AsyncContextManager)
}

/// What the head of the definition does not show.
fn note(style: Style) -> &'static str {
    match style {
        Style::Generator => "a generator",
        Style::AsyncGenerator => "an async generator",
        Style::ContextManager => "a context manager",
        Style::AsyncContextManager => "an async context manager",
        Style::Plain | Style::Coroutine | Style::Unknown => "",
    }
}
