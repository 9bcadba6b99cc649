//! Calls that still bind, and that the function now refuses: all, or those with some argument.

use crate::compare::findings::{Finding, Findings};
use crate::compare::subject::Subject;
use crate::compare::witness;
use crate::model::Name;
use crate::model::cases::Case;
use crate::model::change::Scope;
use crate::model::doubt::Doubt;
use crate::model::message::Fact;
use crate::model::signature::Kind;
use crate::resolve::Api;
use crate::resolve::classes::members::is_operator;
use crate::resolve::item::{Additions, Callable};
use crate::resolve::raises::Reach;
use crate::resolve::running::Calls;

pub fn check<'a>(subject: &Subject<'_, 'a>, old: &Callable<'a>, new: &Callable<'a>) -> Findings {
    let (sides, mut found) = (subject.sides, Findings::default());
    let Some((from, before)) = old.def.zip(old.signature.as_ref()) else { return found };
    if let Some(finding) = now_only_raises(subject, old, new) {
        // A method may need what only its framework sets on an instance.
        let witness = witness::plain_call(subject, old).filter(|_| subject.member.is_none());
        return finding.witness(witness).into();
    }
    for name in new.handling.iter().flat_map(|handling| &handling.refused) {
        if !took(old, name) {
            continue;
        }
        let mut call = before.shape.plain_call();
        let is_given = before.shape.find(name).is_some_and(|(_, slot)| slot.required);
        call.keywords.extend((!is_given).then(|| name.clone()));
        let raises_in_helper = sides
            .old
            .raises()
            .escapes(from, Reach::OWN, &Calls::default())
            .iter()
            .any(|escape| escape.distance > 0);
        let finding = subject
            .finding(Case::S12, Fact::ArgumentRefused(name.clone()))
            .about(name)
            .witness(
                before
                    .shape
                    .refuses(&call)
                    .is_none()
                    .then(|| witness::calling(subject, old, &call))
                    .flatten(),
            )
            .doubt(decorator(new).or(raises_in_helper.then_some(Doubt::HelperMayHaveRefused)));
        found.add(finding.notes("", &format!("refuses {name}")));
    }
    found
}

pub fn now_only_raises<'a>(
    subject: &Subject<'_, 'a>,
    old: &Callable<'a>,
    new: &Callable<'a>,
) -> Option<Finding> {
    let sides = subject.sides;
    // A special method that refuses has cases of its own.
    let is_judged = !is_operator(subject.name()) && !old.is_abstract;
    if !(is_judged && only_raises(sides.new, new) && sides.old.raises().is_working(old)) {
        return None;
    }
    let finding = subject.finding(Case::S13, Fact::OnlyRaises).notes("", "only raises");
    let Some(member) =
        subject.member.filter(|_| new.def.is_some_and(|def| sides.new.raises().is_overridden(def)))
    else {
        return Some(finding.doubt(decorator(new)));
    };
    // The work has moved into subclasses, and `__new__` may well choose one of them.
    let may_choose = sides
        .new
        .classes()
        .member(member.new.class, "__new__")
        .is_some_and(|maker| maker.def.is_some());
    (!may_choose).then(|| finding.scope(Scope::Extend).doubt(decorator(new)))
}

fn decorator(function: &Callable) -> Option<Doubt> {
    function.unseen.first().cloned().map(Doubt::DecoratorMayAdapt)
}

/// One that subclasses, `register` or another platform replace does not count.
fn only_raises<'a>(api: &Api<'a>, function: &Callable<'a>) -> bool {
    let is_replaced = function.is_abstract || function.additions == Some(Additions::Dispatch);
    function.def.is_some_and(|def| {
        !is_replaced && api.raises().only_raises(def) && !api.names().is_conditional(def)
    })
}

fn took(function: &Callable, name: &Name) -> bool {
    let shape = function.signature.as_ref().map(|signature| &signature.shape);
    let is_named = shape.is_some_and(|shape| shape.find(name).is_some());
    let is_read = shape.is_some_and(|shape| shape.has(Kind::Kwargs))
        && function.handling.is_some_and(|handling| handling.read.contains(name));
    (is_named || is_read)
        && function.handling.is_none_or(|handling| !handling.refused.contains(name))
}
