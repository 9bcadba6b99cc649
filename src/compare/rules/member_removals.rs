//! A member that a class no longer has.

use super::kinds;
use crate::compare::findings::{Cause, Finding};
use crate::compare::subject::{Class, Subject};
use crate::compare::witness;
use crate::model::cases::Case;
use crate::model::change::Scope;
use crate::model::doubt::Doubt;
use crate::model::is_special;
use crate::model::message::Fact;
use crate::model::summary::SetBy;
use crate::model::types::ClassRef;
use crate::resolve::classes::members::{Member, ORDERINGS, Presence};
use crate::resolve::item::Item;

/// What an override overrides is looked for in this many ancestors.
const MAX_SEARCHED: usize = 100;

/// `disabled` is the new member if that is set to `None`.
pub fn check<'a>(
    class: &Class<'_, 'a>,
    subject: &Subject<'_, 'a>,
    old: &Member<'a>,
    disabled: Option<&Member>,
) -> Option<Finding> {
    let (sides, name) = (class.sides, subject.name());
    let is_disabled = disabled.is_some();
    if !is_disabled && is_there_anyway(class, name, old) {
        return None;
    }
    if name == "__hash__" {
        let may_have_been = sides.old.classes().may_be_hidden(class.old, &old.owner);
        let finding = subject
            .finding(Case::H3, Fact::Unhashable)
            .witness(witness::instance(class).map(|instance| format!("hash({instance})")))
            .doubt(may_have_been.then_some(Doubt::BaseMayBeUnhashable));
        return Some(finding);
    }
    let patched =
        || sides.new.classes().is_patched(class.new).then_some(Doubt::MayBeSetFromOutside);
    let why_open = if is_disabled {
        None
    } else {
        sides.new.classes().why_class_open(class.new, name).or_else(patched)
    };
    let is_factory = matches!(old.presence, Presence::Instance(_))
        && sides.new.classes().delegates_new(class.new);
    let was_announced = sides.old.deprecations().covers_member(old, subject.name())
        || sides.old.deprecations().covers(&Item::Class(class.old.clone()));
    let noun = kinds::noun(&old.item);
    let (fact, scope) = match old.presence {
        Presence::Declared => (Fact::DeclarationRemoved(noun), Scope::Types),
        _ => (Fact::Removed(noun), Scope::Use),
    };
    let finding = subject
        .finding(kinds::removal_case(&old.item), fact)
        .cause(cause(class, name, old), class.before.depth)
        .about(name)
        .scope(scope)
        .witness(failing_use(class, subject, old, is_disabled))
        .doubt(why_open.or(is_factory.then_some(Doubt::NewMayGiveSubclass)))
        .removal(was_announced);
    Some(finding)
}

/// Whether the new class has the name although no statement in it or its bases binds it.
pub fn is_there_anyway(class: &Class, name: &str, old: &Member) -> bool {
    let classes = class.sides.new.classes();
    let is_in_unseen_base = match &class.after.unseen_base {
        Some(ClassRef::Unreadable) => true,
        Some(_) => {
            let method = old.item.code().and_then(|code| code.def);
            old.def.is_none()
                || method.is_some_and(|method| class.sides.old.classes().is_override(method))
        }
        None => false,
    };
    let is_set_by_helper =
        matches!(old.presence, Presence::Instance(_)) && classes.is_set_by_helper(class.new, name);
    let is_generated =
        classes.has_from_generic(class.new, name) || classes.is_set_by_metaclass(class.new, name);
    is_in_unseen_base || is_set_by_helper || is_generated || classes.class_serves(class.new, name)
}

/// An override that goes together with what it overrides has the same cause.
fn cause(class: &Class, name: &str, old: &Member) -> Cause {
    let sides = class.sides;
    let loses_it = |ancestor: &&ClassRef| {
        if ancestor.def().is_none() || !sides.old.classes().own_members(ancestor).contains_key(name)
        {
            return false;
        }
        let successor = sides.translate(ancestor);
        successor != **ancestor && sides.new.classes().member(&successor, name).is_none()
    };
    let may_override = sides.old.classes().may_inherit(class.old, name);
    let farthest = if may_override {
        class.before.ancestors().take(MAX_SEARCHED).filter(loses_it).last()
    } else {
        None
    };
    let is_written = !old.generated && old.def.is_some();
    Cause::Removal {
        class: farthest.unwrap_or(&old.owner).def().or(class.old.def()),
        name: is_written.then(|| name.into()),
    }
}

fn failing_use(
    class: &Class,
    subject: &Subject,
    old: &Member,
    is_disabled: bool,
) -> Option<String> {
    let name = subject.name();
    // A declarative metaclass takes such fields off the class.
    let has_own_metaclass = !matches!(class.before.metaclass, None | Some(ClassRef::Standard(_)));
    let is_declarative =
        matches!(&old.item, Item::Value(value) if value.made_by.is_some() && value.def.is_some());
    if has_own_metaclass && is_declarative {
        return None;
    }
    match old.presence {
        Presence::Class => {}
        Presence::Field | Presence::Instance(SetBy::Constructor) => {
            return witness::reading(subject);
        }
        Presence::Declared | Presence::Instance(_) => return None,
    }
    // Every class can be called, compared and joined by `|`, through its metaclass.
    let metaclass = match &class.after.metaclass {
        Some(own @ ClassRef::Project(_)) => own,
        _ => &ClassRef::Standard("builtins.type"),
    };
    let is_on_every_class = class.sides.new.classes().member(metaclass, name).is_some();
    let stays_on_class = is_disabled || is_on_every_class || ORDERINGS.contains(&name);
    let is_descriptor = matches!(&old.item, Item::Property(property) if property.opaque);
    if is_special(name) && stays_on_class {
        witness::special_use(subject, &old.item)
    } else if is_on_every_class || is_descriptor {
        witness::reading(subject)
    } else {
        witness::class_reading(subject).or_else(|| witness::reading(subject))
    }
}
