//! What can be done with a class as a whole: subclassing, testing, catching and writing.

use crate::compare::findings::{Cause, Finding, Findings};
use crate::compare::subject::Class;
use crate::compare::witness;
use crate::model::cases::Case;
use crate::model::message::{Fact, Seal};
use crate::model::types::ClassRef;
use crate::resolve::Api;
use crate::resolve::classes::{ClassInfo, Family};

pub fn check(class: &Class) -> Findings {
    let gravest = instance_test(class).or_else(|| now_enum(class)).or_else(|| subclassing(class));
    Findings::from(gravest).and(split_alias(class))
}

fn instance_test(class: &Class) -> Option<Finding> {
    let is_testable = |info: &ClassInfo| match info.family {
        Family::Protocol => info.is_checkable,
        family => family != Family::TypedDict,
    };
    let is_known = class.before.unseen_base.is_none() && class.after.unseen_maker.is_none();
    if !is_known || !is_testable(&class.before) || is_testable(&class.after) {
        return None;
    }
    let test = format!("isinstance(None, {})", class.place.paths[0]);
    Some(class.subject().finding(Case::H11, Fact::NotCheckable).witness(Some(test)))
}

/// A class of constants becomes an enum. Members of one that mixes in `str` or `int` equal their
/// values.
fn now_enum(class: &Class) -> Option<Finding> {
    let was_plain = class.before.family == Family::Plain && class.before.unseen_base.is_none();
    if !was_plain || class.sides.new.classes().enum_members(class.new).is_empty() {
        return None;
    }
    let is_value_type = |base: &ClassRef| {
        *base != ClassRef::OBJECT
            && matches!(base, ClassRef::Standard(name) if name.starts_with("builtins."))
    };
    (!class.after.ancestors().any(is_value_type))
        .then(|| class.subject().finding(Case::H9, Fact::NowEnum))
}

fn subclassing(class: &Class) -> Option<Finding> {
    // Nobody subclasses a class of constants.
    if class.after.family == Family::Enum && class.before.family != Family::Enum {
        return None;
    }
    match (seal(class.sides.old, class.old), seal(class.sides.new, class.new)) {
        (None, Some(seal)) => Some(class.subject().finding(Case::E3, Fact::Sealed(seal))),
        (Some(Seal::Final), None) => Some(class.subject().finding(Case::E4, Fact::NoLongerFinal)),
        _ => None,
    }
}

fn seal(api: &Api, class: &ClassRef) -> Option<Seal> {
    if api.classes().info(class).is_final {
        Some(Seal::Final)
    } else if !api.classes().enum_members(class).is_empty() {
        Some(Seal::EnumWithMembers)
    } else {
        refuser(api, class, "__init_subclass__").map(|_| Seal::RefusingHook)
    }
}

/// The class that defines `method`, if all that it does is raise.
fn refuser(api: &Api, class: &ClassRef, method: &str) -> Option<ClassRef> {
    let member = api.classes().member(class, method)?;
    api.callables().always_raises(&member.item).then(|| member.owner.clone())
}

/// Two names for one exception became two classes, so that one no longer catches the other.
fn split_alias(class: &Class) -> Option<Finding> {
    let (sides, classes) = (class.sides, class.sides.new.classes());
    if !class.before.is_exception {
        return None;
    }
    let main = sides.translate(class.old);
    let is_other_public = main != *class.new
        && main.def().is_some_and(|def| sides.new.owns(def) && sides.is_public(def));
    let is_split = is_other_public
        && classes.is_subclass(class.new, &main)
        && !classes.has_own_subclass_check(class.new);
    is_split.then(|| {
        class.subject().finding(Case::H9, Fact::AliasSplit { from: classes.class_name(&main) })
    })
}

/// A `__setattr__` that only raises freezes instances, as `frozen=True` does.
pub fn writes(class: &Class) -> Option<Finding> {
    let owner = refuser(class.sides.new, class.new, "__setattr__")?;
    let classes = class.sides.old.classes();
    let had_no_hook = class.old_member("__setattr__")?.owner == ClassRef::OBJECT
        && class.before.unseen_base.is_none();
    if !had_no_hook || classes.record(class.old).is_some_and(|record| record.frozen) {
        return None;
    }
    let attribute = classes.set_by_constructor(class.old).into_iter().next()?;
    let finding = class
        .subject()
        .finding(Case::H6, Fact::RefusesWrites)
        .notes("", "frozen")
        .witness(witness::writing(class, &attribute))
        .cause(Cause::Frozen(owner.def()), class.after.depth);
    Some(finding)
}
