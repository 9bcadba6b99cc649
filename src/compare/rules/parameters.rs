//! Whether a parameter list still takes the calls that it took.

use super::edits;
use crate::compare::findings::Finding;
use crate::compare::sides::Sides;
use crate::compare::subject::{Seat, Subject};
use crate::compare::witness;
use crate::model::binding::{self, Verdict};
use crate::model::cases::Case;
use crate::model::change::Scope;
use crate::model::doubt::Doubt;
use crate::model::is_special;
use crate::model::message::Remark;
use crate::model::signature::{Arguments, Kind, Refusal, Shape};
use crate::model::summary::Given;
use crate::model::types::ClassRef;
use crate::resolve::Api;
use crate::resolve::classes::members::is_operator;
use crate::resolve::item::Callable;

/// The two parameter lists that callers meet, and how they relate.
pub struct Shapes {
    before: Shape,
    after: Shape,
    pub verdict: Verdict,
}

impl Shapes {
    fn of(before: Shape, after: Shape) -> Self {
        Self { verdict: binding::judge(&before, &after), before, after }
    }
}

/// `None` if there is no difference to judge.
pub fn judge<'a>(
    subject: &Subject<'_, 'a>,
    old: &Callable<'a>,
    new: &Callable<'a>,
) -> Option<Shapes> {
    let (before, after) = (&old.signature.as_ref()?.shape, &new.signature.as_ref()?.shape);
    let shapes = if before == after {
        of_private_target(subject.sides, old, new)?
    } else {
        Shapes::of(before.clone(), after.clone())
    };
    // No call of it worked, so none can break.
    let only_refused = shapes.verdict.is_breaking()
        && old.def.is_some_and(|def| subject.sides.old.raises().refuses_blindly(def));
    if only_refused || takes_operator_call(subject, &shapes) {
        return None;
    }
    if before == after {
        return Some(shapes);
    }
    Some(of_targets(subject.sides, old, new, &shapes).unwrap_or(shapes))
}

/// The interpreter calls an operator method with a fixed number of arguments. Only `__exit__` is
/// commonly written with `*args`; for the rest the new definition is believed.
fn takes_operator_call(subject: &Subject, Shapes { before, after, .. }: &Shapes) -> bool {
    let name = subject.name();
    if subject.member.is_none() || !is_operator(name) || !before.has_variadic() {
        return false;
    }
    let positional = if name.ends_with("exit__") { 3 } else { after.plain_call().positional };
    after.refuses(&Arguments { positional, keywords: Vec::new() }).is_none()
}

/// `*args` and `**kwargs` that are only passed on accept what their target accepts.
fn of_targets<'a>(
    sides: &Sides<'_, 'a>,
    old: &Callable<'a>,
    new: &Callable<'a>,
    written: &Shapes,
) -> Option<Shapes> {
    let target = |api: &Api<'a>, function, untouched| {
        Some(api.callables().forwarded(function, untouched)?.shape)
    };
    if written.verdict.is_breaking() {
        let before = target(sides.old, old, false)?;
        let real = Shapes::of(
            before,
            target(sides.new, new, false).unwrap_or_else(|| written.after.clone()),
        );
        let says_more =
            !real.verdict.is_breaking() || has_more_variadics(&written.before, &written.after);
        says_more.then_some(real)
    } else if has_more_variadics(&written.after, &written.before) {
        let after = target(sides.new, new, true)?;
        Some(Shapes::of(
            target(sides.old, old, true).unwrap_or_else(|| written.before.clone()),
            after,
        ))
    } else {
        None
    }
}

fn has_more_variadics(one: &Shape, other: &Shape) -> bool {
    let has_alone = |kind| one.has(kind) && !other.has(kind);
    has_alone(Kind::Args) || has_alone(Kind::Kwargs) || (one.is_open() && !other.is_open())
}

/// What is passed on untouched to something private breaks when that does.
fn of_private_target<'a>(
    sides: &Sides<'_, 'a>,
    old: &Callable<'a>,
    new: &Callable<'a>,
) -> Option<Shapes> {
    let real_shape = |api: &Api<'a>, function: &Callable<'a>| {
        let target = api.callables().forward_target(function.def?, true)?.1.def?;
        // A constructor is as public as its class.
        let named = if is_special(&api.binding(target).name) {
            api.owner(target).unwrap_or(target)
        } else {
            target
        };
        if sides.is_public(named) {
            None
        } else {
            Some(api.callables().forwarded(function, true)?.shape)
        }
    };
    let shapes = Shapes::of(real_shape(sides.old, old)?, real_shape(sides.new, new)?);
    (shapes.verdict.is_breaking() && !shapes.before.is_open()).then_some(shapes)
}

pub fn check(
    subject: &Subject,
    old: &Callable,
    new: &Callable,
    shapes: Option<Shapes>,
) -> Option<Finding> {
    let Shapes { before, after, verdict } = &shapes?;
    let (case, fact) = edits::describe(before, after, verdict)?;
    let decorator =
        new.unseen.first().or(old.unseen.first()).cloned().map(Doubt::DecoratorMayAdapt);
    Some(match verdict {
        Verdict::Wider
            if subject.is_contract() && binding::refused_call(after, before).is_some() =>
        {
            subject.finding(Case::E2, fact).remark(Remark::ImplementersMustAccept)
        }
        Verdict::Wider if outgrows_overrides(subject, before, new) => {
            subject.finding(Case::E5, fact).remark(Remark::OverridesGetIt)
        }
        Verdict::Refused(_) if only_served_other_bases(subject, old, before, after) => {
            subject.finding(case, fact).scope(Scope::Extend).doubt(Some(Doubt::OnlyWithOtherBases))
        }
        Verdict::Refused(call) => {
            // What a standard function with an unknown signature took is not known either.
            let is_unknown = old.def.is_none() && before.is_open();
            let doubt = decorator.or(is_unknown.then_some(Doubt::UnknownOldParameters));
            subject
                .finding(case, fact)
                .witness(witness::refused(subject, old, new, call))
                .doubt(doubt)
        }
        Verdict::Misrouted(_) => {
            let may_read_it =
                !before.has(Kind::Args) && new.handling.is_some_and(|handling| handling.reads_args);
            subject
                .finding(case, fact)
                .doubt(decorator.or(may_read_it.then_some(Doubt::MayReadArgs)))
        }
        Verdict::Same | Verdict::Wider => subject.finding(case, fact),
    })
}

/// Whether the class called the method before, and now calls it in a way that an override with the
/// old parameters refuses.
fn outgrows_overrides(subject: &Subject, before: &Shape, new: &Callable) -> bool {
    let (sides, name) = (subject.sides, subject.name());
    let Some(member) = subject.member.filter(|_| !is_special(name) && !new.is_final) else {
        return false;
    };
    let calls = |api: &Api, seat: Seat| -> Vec<Option<Arguments>> {
        let owner = seat.owner.and_then(ClassRef::def);
        owner
            .into_iter()
            .flat_map(|owner| api.raises().calls_on_self(owner, name))
            .map(Given::arguments)
            .collect()
    };
    let is_open =
        subject.place.instance.is_none() && !sides.new.classes().info(member.new.class).is_final;
    let is_too_much = |call: &Arguments| {
        matches!(
            before.refuses(call),
            Some(Refusal::TooManyPositional | Refusal::UnknownKeyword(_))
        )
    };
    is_open
        && calls(sides.new, member.new).iter().flatten().any(is_too_much)
        && !calls(sides.old, member.old).is_empty()
}

/// Whether all that is lost went on to `object`, so that only a subclass with further bases could
/// pass it.
fn only_served_other_bases(
    subject: &Subject,
    old: &Callable,
    before: &Shape,
    after: &Shape,
) -> bool {
    let named = Shape(before.named().map(|(_, slot)| slot.clone()).collect());
    before.has_variadic()
        && subject.sides.old.callables().forwards_to_object(old)
        && !binding::judge(&named, after).is_breaking()
}
