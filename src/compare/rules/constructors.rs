//! What calling a class accepts, raises and sets.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::exceptions::{self, Code};
use super::{calls, generics, member_removals};
use crate::compare::findings::{Finding, Findings};
use crate::compare::subject::{Class, Definition, Subject};
use crate::compare::witness;
use crate::model::cases::Case;
use crate::model::doubt::Doubt;
use crate::model::message::Fact;
use crate::model::summary::SetBy;
use crate::model::types::ClassRef;
use crate::model::{Name, binding};
use crate::resolve::Api;
use crate::resolve::classes::Family;
use crate::resolve::classes::members::Presence;
use crate::resolve::item::{Callable, Item};
use crate::resolve::running::Calls;

pub fn check<'a>(class: &Class<'_, 'a>) -> Option<Findings> {
    let sides = class.sides;
    let old = sides.old.classes().constructor(class.old)?;
    let new = counterpart(class, &old);
    let owners =
        [owner(sides.old, class.old, Some(&old)), owner(sides.new, class.new, new.as_deref())];
    let was_not_for_calling = class.before.family == Family::Protocol
        || sides.old.classes().has_no_public_constructor(class.old);
    if was_not_for_calling || is_reported_on_base(class, &owners) {
        return None;
    }
    let definition = |api, class: &ClassRef, function: &Arc<Callable<'a>>| {
        Definition::new(api, Item::Function(function.clone()), function.def.or(class.def()))
    };
    let definitions = [
        Some(definition(sides.old, class.old, &old)),
        new.as_ref().map(|new| definition(sides.new, class.new, new)),
    ];
    let subject = &class.part("__init__", owners.each_ref().map(Option::as_ref), definitions);
    let Some(new) = &new else { return Some(hidden(class, subject, &old).into()) };
    // What a constructor of the standard library accepts is often not on record.
    if old.def.is_none() && old.signature.as_ref()?.shape.is_open() {
        return None;
    }
    let record = |api: &Api<'a>, owner: &Option<ClassRef>| api.classes().record(owner.as_ref()?);
    let mut found = match record(sides.old, &owners[0]).zip(record(sides.new, &owners[1])) {
        Some((from, to)) => {
            of_records(class, subject, &old, new).blamed_on_fields(&from, &to, class.after.depth)
        }
        None => {
            calls::check(subject, &old, new).and(generated_exceptions(class, subject, &old, new))
        }
    };
    if class.before.enforces_abstract && !sides.old.classes().abstract_names(class.old).is_empty() {
        found = found.for_subclasses();
    }
    Some(found)
}

/// The constructor on the new side. One parameter list cannot always hold every call that both
/// `__new__` and `__init__` take, so a call that it lacks is tried on the two themselves.
fn counterpart<'a>(class: &Class<'_, 'a>, old: &Callable<'a>) -> Option<Arc<Callable<'a>>> {
    let classes = class.sides.new.classes();
    let joined = classes.constructor(class.new)?;
    let serves_old_calls = |new: &Callable| match (&old.signature, &new.signature) {
        (Some(old), Some(new)) => !binding::judge(&old.shape, &new.shape).is_breaking(),
        _ => false,
    };
    let written = |name| {
        let member = classes.member(class.new, name).filter(|member| member.def.is_some())?;
        member.item.function().cloned()
    };
    if !serves_old_calls(&joined)
        && let (Some(init), Some(new)) = (written("__init__"), written("__new__"))
        && joined.def == init.def
        && serves_old_calls(&init)
        && serves_old_calls(&new)
    {
        return Some(init);
    }
    Some(joined)
}

/// The class that gives the constructor.
fn owner(api: &Api, class: &ClassRef, constructor: Option<&Callable>) -> Option<ClassRef> {
    if let Some(owner) = constructor.and_then(|constructor| api.owner(constructor.def?)) {
        return Some(ClassRef::Project(owner));
    }
    let members =
        ["__init__", "__new__"].into_iter().filter_map(|name| api.classes().member(class, name));
    members.map(|member| member.owner.clone()).find(|owner| *owner != ClassRef::OBJECT)
}

fn is_reported_on_base(class: &Class, owners: &[Option<ClassRef>; 2]) -> bool {
    let [Some(from), Some(to)] = owners else { return false };
    let is_inherited = from != class.old && to != class.new;
    is_inherited
        && class.sides.are_compared(from, to)
        && !generics::base_arguments_differ(class.sides, class.old, class.new)
}

/// A field that is removed is reported as an attribute, and not again as a parameter.
fn of_records<'a>(
    class: &Class<'_, 'a>,
    subject: &Subject<'_, 'a>,
    old: &Callable<'a>,
    new: &Callable<'a>,
) -> Findings {
    let compare =
        |old| calls::check(subject, old, new).and(generated_exceptions(class, subject, old, new));
    let (Some(whole), Some(after)) = (&old.signature, &new.signature) else { return compare(old) };
    let (known, kept) = (whole.shape.by_name(), after.shape.by_name());
    let lost: FxHashSet<&str> =
        known.keys().copied().filter(|name| is_lost_attribute(class, name)).collect();
    if lost.is_empty() {
        return compare(old);
    }
    let mut rest = whole.clone();
    for (slot, successor) in rest.shape.0.iter_mut().zip(&after.shape.0) {
        let is_renamed =
            lost.contains(slot.name.as_str()) && !known.contains_key(successor.name.as_str());
        if is_renamed {
            slot.name = successor.name.clone();
        }
    }
    rest.retain(|_, slot| {
        !lost.contains(slot.name.as_str()) || kept.contains_key(slot.name.as_str())
    });
    // A witness must work on the old constructor with all its fields, the removed ones too.
    let code = binding::refused_call(&whole.shape, &after.shape)
        .and_then(|call| witness::refused(subject, old, new, &call));
    compare(&Callable { signature: Some(rest), ..old.clone() }).witnessed_by(&code)
}

fn is_lost_attribute(class: &Class, name: &str) -> bool {
    let Some(old) = class.old_member(name) else { return false };
    let is_lost = match class.new_member(name) {
        Some(new) => old.presence == Presence::Field && new.presence == Presence::Declared,
        None => !member_removals::is_there_anyway(class, name, &old),
    };
    is_lost && old.is_public(name) && old.item.function().is_none()
}

/// A generated constructor raises what its `__post_init__` does.
fn generated_exceptions(
    class: &Class,
    subject: &Subject,
    old: &Callable,
    new: &Callable,
) -> Option<Finding> {
    if old.def.is_some() && new.def.is_some() {
        return None;
    }
    let sides = class.sides;
    let runs = |api: &Api, class, constructor: &Callable| {
        constructor.def.or_else(|| api.classes().post_init(class)?.def)
    };
    let mut added = Vec::new();
    if let (Some(old), Some(new)) = (&old.signature, &new.signature) {
        let known = old.shape.by_name();
        let names = new.shape.named().map(|(_, slot)| &slot.name);
        added.extend(names.filter(|name| !known.contains_key(name.as_str())).cloned());
    }
    let before = Code {
        api: sides.old,
        def: runs(sides.old, class.old, old),
        class: Some(class.old),
        calls: Calls::default(),
    };
    let after = Code {
        api: sides.new,
        def: runs(sides.new, class.new, new),
        class: Some(class.new),
        calls: Calls::without(added),
    };
    exceptions::of_code(subject, &before, &after)
}

/// The class had a constructor of its own, and now has whatever its bases give it.
fn hidden(class: &Class, subject: &Subject, old: &Callable) -> Option<Finding> {
    let base = class.after.unseen_base.as_ref()?;
    let took_keywords = old.signature.as_ref()?.shape.0.iter().any(|slot| slot.kind.is_keyword());
    if !took_keywords || class.sides.old.classes().is_override(old.def?) {
        return None;
    }
    let doubt = Doubt::BaseMayTakeCalls(class.sides.new.classes().class_name(base));
    Some(subject.finding(Case::H10, Fact::ConstructorHidden).doubt(Some(doubt)))
}

/// A constructor that stops calling that of its base leaves the base's attributes unset.
pub fn skipped_base(class: &Class) -> Option<Finding> {
    let (old, new) = (class.sides.old.classes(), class.sides.new.classes());
    let own = new.own_members(class.new);
    let init = own.get("__init__")?.def?;
    let (base, false) = new.base_constructor(class.new)? else { return None };
    let (old_base, true) = old.base_constructor(class.old)? else { return None };
    let is_left_to_base = |name: &Name| {
        let member = class.new_member(name);
        !own.contains_key(name)
            && member.is_some_and(|member| {
                member.owner == base && member.presence == Presence::Instance(SetBy::Constructor)
            })
    };
    let attributes: Vec<Name> =
        old.set_by_constructor(&old_base).into_iter().filter(is_left_to_base).collect();
    let first = attributes.first()?;
    let may_be_set = new.calls_inherited_method(class.new, init);
    let doubt =
        new.why_class_open(class.new, first).or(may_be_set.then_some(Doubt::InheritedMethodMaySet));
    let reading = witness::instance(class).map(|instance| format!("{instance}.{first}"));
    let fact = Fact::BaseConstructorSkipped { base: new.class_name(&base), attributes };
    Some(class.subject().finding(Case::M5, fact).witness(reading).doubt(doubt))
}
