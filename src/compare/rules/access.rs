//! Attributes and properties: who may read, write and delete, and what they hold.

use super::styles::{self, Delivery};
use super::typing::{Solved, viewed};
use super::{annotations, exceptions, exposure, refusals};
use crate::compare::findings::{Finding, Findings};
use crate::compare::subject::{Seat, Subject};
use crate::compare::witness;
use crate::model::cases::Case;
use crate::model::change::Scope;
use crate::model::message::{Access, Fact, Noun, Typed};
use crate::resolve::Api;
use crate::resolve::classes::fields::is_qualified;
use crate::resolve::item::{Item, Located, Property, Style};
use crate::resolve::known::guesses;

pub fn check<'a>(subject: &Subject<'_, 'a>, old: &Item<'a>, new: &Item<'a>) -> Findings {
    let mut found =
        Findings::from(now_final(subject, old, new)).and(permissions(subject, old, new));
    if let (Some(old), Some(new)) = (old.held(), new.held()) {
        let held = annotations::result(
            subject,
            Typed::Attribute,
            &viewed(subject, old),
            &viewed(subject, new),
            &[],
        );
        found.add(held.about(subject.name()));
    }
    match (old, new) {
        (Item::Value(old), Item::Value(new)) => found.and(exposure::of_values(subject, old, new)),
        (Item::Property(old), Item::Property(new)) => found.and(accessors(subject, old, new)),
        _ => found,
    }
}

fn accessors<'a>(subject: &Subject<'_, 'a>, old: &Property<'a>, new: &Property<'a>) -> Findings {
    let mut found = Findings::default();
    if let (Some(old), Some(new)) = (&old.getter, &new.getter) {
        let changes_awaiting = (old.style == Style::Coroutine) != (new.style == Style::Coroutine);
        if changes_awaiting
            && let Delivery::Different(Some(finding)) = styles::check(subject, old, new)
        {
            found.add(*finding);
        }
        found.add(
            Findings::from(exceptions::check(subject, old, new))
                .with_refusals(refusals::now_only_raises(subject, old, new)),
        );
    }
    if let (Some(old), Some(new)) = (&old.setter, &new.setter) {
        found.add(exceptions::check(subject, old, new));
    }
    if let (Some(old), Some(new)) = (set_type(old), set_type(new)) {
        let (old, new) = (viewed(subject, old), viewed(subject, new));
        found.add(annotations::parameter(subject, "value", &old, &new, &mut Solved::new()));
    }
    found
}

fn set_type<'a>(property: &Property<'a>) -> Option<Located<'a>> {
    property.setter.as_ref()?.signature.as_ref()?.details.get(1)?.annotation
}

fn is_property(item: &Item) -> bool {
    matches!(item, Item::Property(_))
}

fn is_opaque(item: &Item) -> bool {
    matches!(item, Item::Property(property) if property.opaque)
}

fn now_final(subject: &Subject, old: &Item, new: &Item) -> Option<Finding> {
    let is_final = |item: &Item| match item {
        Item::Value(value) => {
            value.annotation.is_some_and(|annotation| is_qualified(annotation.expr, "Final"))
        }
        _ => false,
    };
    let name = subject.member?.name;
    let was_for_writing = !is_final(old) && !is_property(old) && !guesses::names_a_constant(name);
    (is_final(new) && was_for_writing)
        .then(|| subject.finding(Case::T15, Fact::NowFinalAttribute).scope(Scope::Types))
}

fn access(api: &Api, item: &Item, seat: Option<Seat>) -> Access {
    if let Item::Property(property) = item {
        return Access { write: property.writable, delete: property.deletable };
    }
    let is_frozen =
        seat.and_then(|seat| api.classes().record(seat.owner?)).is_some_and(|record| record.frozen);
    if is_frozen { Access::default() } else { Access::FULL }
}

fn permissions(subject: &Subject, old: &Item, new: &Item) -> Option<Finding> {
    if is_opaque(old) || !(is_property(old) || is_property(new)) {
        return None;
    }
    let before = access(subject.sides.old, old, subject.member.map(|member| member.old));
    let after = access(subject.sides.new, new, subject.member.map(|member| member.new));
    let (lost, gained) = (before.without(after), after.without(before));
    if lost.is_any() {
        let (case, fact) = if is_property(old) {
            (Case::T18, Fact::AccessLost(lost))
        } else {
            (Case::T15, Fact::NowPropertyWithout(lost))
        };
        return Some(subject.finding(case, fact).witness(lost_use(subject, old, lost)));
    }
    if is_opaque(new) {
        return None;
    }
    if gained.is_any() {
        return Some(subject.finding(
            if is_property(new) { Case::T17 } else { Case::T16 },
            Fact::AccessGained(gained),
        ));
    }
    let noun = if is_property(new) { Noun::Property } else { Noun::Attribute };
    (is_property(old) != is_property(new))
        .then(|| subject.finding(Case::T14, Fact::SameAccessAs(noun)))
}

fn lost_use(subject: &Subject, old: &Item, lost: Access) -> Option<String> {
    if let Item::Property(property) = old
        && !property.setter.as_ref().is_none_or(|setter| witness::runs(subject, setter))
    {
        let accessor = if lost.write { "fset" } else { "fdel" };
        return Some(format!("assert {}.{accessor}", witness::class_reading(subject)?));
    }
    let (instance, name) = (witness::holder(subject)?, subject.name());
    Some(match old {
        _ if lost.write => format!("{instance}.{name} = ..."),
        // Deleting needs a value on the instance, which a class attribute gets only by a write.
        Item::Value(value) if value.def.is_some() => {
            format!("value = {instance}\nvalue.{name} = ...\ndel value.{name}")
        }
        _ => format!("del {instance}.{name}"),
    })
}
