//! A function or method as a whole.

use super::styles::{self, Delivery};
use super::{
    annotations, defaults, exceptions, exposure, overloads, parameters, refusals, results, shims,
};
use crate::compare::findings::{Finding, Findings};
use crate::compare::subject::Subject;
use crate::compare::witness;
use crate::model::cases::Case;
use crate::model::doubt::Doubt;
use crate::model::is_special;
use crate::model::message::Fact;
use crate::model::signature::Arguments;
use crate::resolve::item::{Callable, Receiver, Signature};

pub fn check<'a>(subject: &Subject<'_, 'a>, old: &Callable<'a>, new: &Callable<'a>) -> Findings {
    if let Some(finding) = needs_instance(subject, old, new) {
        return finding.into();
    }
    let meant = shims::before_the_shim(old, new);
    let old = meant.as_ref().unwrap_or(old);
    let met = shims::as_met(old, new);
    let new = met.as_ref().unwrap_or(new);
    let found = match styles::check(subject, old, new) {
        Delivery::Alike => signatures(subject, old, new)
            .and(
                Findings::from(exceptions::check(subject, old, new))
                    .with_refusals(refusals::check(subject, old, new)),
            )
            .and(exposure::of_results(subject, old, new))
            .and(results::check(subject, old, new)),
        Delivery::Different(finding) => {
            let shapes = parameters::judge(subject, old, new);
            Findings::from(finding.map(|finding| *finding))
                .or_else(|| results::check(subject, old, new))
                .and(parameters::check(subject, old, new, shapes))
        }
    };
    found
        .and(
            shims::lost_keywords(subject, old, new)
                .or_else(|| unseen_decorator(subject, old, new).filter(|_| met.is_none())),
        )
        .and(results::additions(subject, old, new))
        .and(finality(subject, old, new))
}

/// Parameters, types and defaults.
pub fn signatures<'a>(
    subject: &Subject<'_, 'a>,
    old: &Callable<'a>,
    new: &Callable<'a>,
) -> Findings {
    let shapes = parameters::judge(subject, old, new);
    let refuses_calls = shapes.as_ref().is_some_and(|shapes| shapes.verdict.is_breaking());
    let mut found = Findings::from(parameters::check(subject, old, new, shapes));
    let has_overloads = !old.overloads.is_empty() || !new.overloads.is_empty();
    if has_overloads && !refuses_calls {
        found.add(overloads::check(subject, old, new));
    }
    if let (Some(before), Some(after)) = (&old.signature, &new.signature) {
        if !has_overloads && has_known_types(old, before) && has_known_types(new, after) {
            found.add(annotations::of_signatures(subject, before, after, new.style));
        }
        found.add(defaults::check(subject, before, after));
    }
    found.without_endless_repeats()
}

/// Nothing is known of the types of the standard library, or of a function that only forwards.
fn has_known_types(function: &Callable, signature: &Signature) -> bool {
    function.def.is_some() || signature.has_annotated_parameter()
}

fn needs_instance(subject: &Subject, old: &Callable, new: &Callable) -> Option<Finding> {
    let is_plain_method = subject.member.is_some() && !is_special(subject.name());
    let gains_self = old.receiver != Receiver::Instance && new.receiver == Receiver::Instance;
    let is_seen = new.def.is_some() && new.unseen.is_empty();
    if !(is_plain_method && gains_self && is_seen) {
        return None;
    }
    let call =
        old.signature.as_ref().map(|signature| signature.shape.plain_call()).unwrap_or_default();
    let refuses = |call: &Arguments| {
        new.signature.as_ref().is_some_and(|new| new.shape.refuses(call).is_some())
    };
    // Through the class, the first argument now goes to `self`.
    let fails_on_class = call.positional == 0
        || refuses(&Arguments { positional: call.positional - 1, ..call.clone() });
    let callee = match witness::class_reading(subject) {
        Some(reading) if fails_on_class => Some(reading),
        _ if refuses(&call) => witness::reading(subject),
        _ => None,
    };
    Some(subject.finding(Case::S8, Fact::NeedsInstance).witness(
        callee.filter(|_| witness::runs(subject, old)).map(|callee| format!("{callee}{call}")),
    ))
}

fn finality(subject: &Subject, old: &Callable, new: &Callable) -> Option<Finding> {
    if old.is_final == new.is_final || subject.is_constructor() {
        return None;
    }
    let could_be_overridden = !subject.sides.old.classes().info(subject.member?.old.class).is_final;
    let (case, fact) = if new.is_final {
        (Case::E3, Fact::NowFinalMethod)
    } else {
        (Case::E4, Fact::NoLongerFinal)
    };
    could_be_overridden.then(|| subject.finding(case, fact))
}

fn unseen_decorator(subject: &Subject, old: &Callable, new: &Callable) -> Option<Finding> {
    old.def.and(new.def)?;
    let added = new.unseen.iter().find(|name| !old.unseen.contains(name)).cloned();
    let removed = old.unseen.iter().find(|name| !new.unseen.contains(name)).cloned();
    let fact = added.map(Fact::DecoratorAdded).or(removed.map(Fact::DecoratorRemoved))?;
    Some(subject.finding(Case::S11, fact).doubt(Some(Doubt::UnseenDecorator)))
}
