//! What a class offers through its metaclass.

use super::kinds;
use crate::compare::findings::{Finding, Findings};
use crate::compare::subject::{Class, ClassPair, Place, Reach, Subject};
use crate::compare::witness;
use crate::model::is_special;
use crate::model::message::Fact;
use crate::resolve::classes::members::Presence;
use crate::resolve::item::Item;

pub fn check(class: &Class) -> Findings {
    let (sides, mut found) = (class.sides, Findings::default());
    let (Some(old), new) = (&class.before.metaclass, class.after.metaclass.as_ref()) else {
        return found;
    };
    if old.def().is_none() || new.is_some_and(|new| sides.are_compared(old, new)) {
        return found;
    }
    // The members are read off the class, so that is the instance in a witness.
    let place = Place { instance: Some(class.place.paths[0].clone()), ..class.place.clone() };
    let pair = ClassPair::new(sides, old, new.unwrap_or(class.new), place, Reach::Exposed);
    let metaclass = Class::of(sides, &pair);
    for (name, before) in sides.old.classes().own_members(old).iter() {
        let is_offered =
            before.presence == Presence::Class && !is_special(name) && before.is_public(name);
        if !is_offered || class.old_member(name).is_some() || class.new_member(name).is_some() {
            continue;
        }
        let after = metaclass.new_member(name);
        let subject = &metaclass.member(name, Some(before), after.as_deref());
        match &after {
            Some(after) => found.add(kinds::check(subject, &before.item, &after.item)),
            None => found.add(removed(class, subject, &before.item)),
        }
    }
    found
}

fn removed<'a>(class: &Class<'_, 'a>, subject: &Subject<'_, 'a>, item: &Item<'a>) -> Finding {
    let why_open = |holder| class.sides.new.classes().why_class_open(holder, subject.name());
    subject
        .finding(kinds::removal_case(item), Fact::RemovedFromMetaclass(kinds::noun(item)))
        .witness(witness::reading(subject))
        .doubt(why_open(class.new).or_else(|| why_open(class.after.metaclass.as_ref()?)))
        .removal(class.sides.old.deprecations().covers(item))
}
