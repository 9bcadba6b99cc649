//! What a function evidently gives, where no annotations say it, and what decorators add to it.

use crate::compare::findings::Finding;
use crate::compare::sides::Sides;
use crate::compare::subject::Subject;
use crate::compare::witness;
use crate::model::cases::Case;
use crate::model::change::Scope;
use crate::model::doubt::Doubt;
use crate::model::message::Fact;
use crate::model::summary::{Callee, Returned};
use crate::model::types::{ClassRef, Def};
use crate::model::{Name, is_special, join};
use crate::resolve::classes::members::Presence;
use crate::resolve::item::{Additions, Callable, Style};
use crate::resolve::names::{Entity, Time};
use crate::resolve::running::MAX_RELAYS;

/// The special methods by which callers get at what is in a result.
const FOR_READING: [&str; 6] =
    ["__call__", "__enter__", "__getitem__", "__iter__", "__len__", "items"];

pub fn check<'a>(
    subject: &Subject<'_, 'a>,
    old: &Callable<'a>,
    new: &Callable<'a>,
) -> Option<Finding> {
    let sides = subject.sides;
    let is_annotated =
        |function: &Callable| function.forms().iter().any(|form| form.returns.is_some());
    let is_left_to_types =
        is_annotated(old) && is_annotated(new) && new.style != Style::ContextManager;
    if is_left_to_types || (is_special(subject.name()) && subject.name() != "__call__") {
        return None;
    }
    if old.style == new.style && !may_give_otherwise(sides, old.def?, new.def?, MAX_RELAYS) {
        return None;
    }

    let (before, after) =
        (sides.old.callables().returns(old)?, sides.new.callables().returns(new)?);
    let is_same_class = sides.same_class(&before.class, &after.class);
    // A private class is compared with what takes its place, member by member.
    let is_exposed =
        before.class.def().is_some_and(|def| !sides.is_public(def)) && after.class.def().is_some();
    if is_exposed || (is_same_class && before.class.def().is_some()) {
        return None;
    }
    let call = || (old.style == Style::Plain).then(|| witness::plain_call(subject, old)).flatten();
    if let Some((from, to)) = before.length.zip(after.length).filter(|(from, to)| from != to) {
        let finding = subject
            .finding(Case::R6, Fact::ResultLength { from, to })
            .notes(&format!("returns {from} values"), &format!("returns {to} values"))
            .witness(call().map(|call| format!("{} = {call}", join(vec!["_"; from], ", "))));
        return Some(finding);
    }
    let lacks =
        if is_same_class { Vec::new() } else { lacking(subject, &before.class, &after.class) };
    let first = lacks.first()?;
    // A list that becomes a tuple can still be read.
    let is_container = matches!(before.class, ClassRef::Standard(name) if name.starts_with("builtins.") || name.starts_with("collections."));
    let is_still_readable =
        is_container && !lacks.iter().any(|name| FOR_READING.contains(&name.as_str()));
    let use_of_it = call().map(|call| format!("{call}.{first}"));
    let (from, to) = (
        sides.old.classes().class_name(&before.class),
        sides.new.classes().class_name(&after.class),
    );
    let notes = [&from, &to].map(|class| format!("returns {class}"));
    let finding = subject
        .finding(Case::R6, Fact::ResultClass { from, to, lacks })
        .notes(&notes[0], &notes[1])
        .scope(if is_still_readable { Scope::Behavior } else { Scope::Use })
        .witness(use_of_it);
    Some(finding)
}

/// Whether the code that makes the result differs. Only then is it worth evaluating.
fn may_give_otherwise(sides: &Sides, old: Def, new: Def, relays: u32) -> bool {
    let returned = |def: Def| Some(&sides.api(def).binding(def).function()?.body.returned);
    let (Some(before), Some(after)) = (returned(old), returned(new)) else {
        // What is called and is no function is a class.
        return !sides.same_class(&ClassRef::Project(old), &ClassRef::Project(new));
    };
    let digests = sides.old.raises().result_digest(old).zip(sides.new.raises().result_digest(new));
    let Some((old_digest, new_digest)) = digests else { return false };
    if old_digest != new_digest {
        return true;
    }

    let called = |returned: &Returned, def: Def| match returned {
        Returned::CallOf(Callee::Path(path)) => {
            Some(sides.api(def).names().entity(path, def, Time::Call))
        }
        _ => None,
    };
    match (called(before, old), called(after, new)) {
        (Some(Entity::Def(old)), Some(Entity::Def(new))) => {
            relays > 0 && may_give_otherwise(sides, old, new, relays - 1)
        }
        (old, new) => old != new,
    }
}

/// The public members of `old` that `new` is sure not to have, sorted.
fn lacking(subject: &Subject, old: &ClassRef, new: &ClassRef) -> Vec<Name> {
    let (before, after) = (subject.sides.old.classes(), subject.sides.new.classes());
    // What a base has lost is reported on that base.
    if after.is_subclass(new, &subject.sides.translate(old)) {
        return Vec::new();
    }
    let (info, mut names) = (before.info(old), Vec::new());
    for class in std::iter::once(old).chain(info.ancestors()) {
        for (name, member) in before.own_members(class).iter() {
            let is_offered = member.is_public(name)
                && member.presence != Presence::Declared
                && (!is_special(name) || FOR_READING.contains(&name.as_str()));
            if is_offered
                && after.member(new, name).is_none()
                && after.why_class_open(new, name).is_none()
                && !after.class_serves(new, name)
            {
                names.push(name.clone());
            }
        }
    }
    names.sort_by(|one, other| (is_special(one), one).cmp(&(is_special(other), other)));
    names.dedup();
    names
}

pub fn additions(subject: &Subject, old: &Callable, new: &Callable) -> Option<Finding> {
    new.def.filter(|_| !is_special(subject.name()))?;
    let (attribute, scope) = match old.additions.filter(|&had| new.additions != Some(had))? {
        Additions::Cache => ("cache_clear", Scope::Behavior),
        Additions::Dispatch => ("register", Scope::Use),
    };
    let function = if subject.member.is_some() {
        witness::class_reading(subject)
    } else {
        witness::reading(subject)
    };
    let finding = subject
        .finding(Case::R7, Fact::AdditionLost(attribute))
        .scope(scope)
        .notes(&format!("has {attribute}"), "")
        .witness(function.map(|function| format!("{function}.{attribute}")))
        .doubt(new.unseen.first().cloned().map(Doubt::MakerMaySupply));
    Some(finding)
}
