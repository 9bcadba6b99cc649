//! The keys of a `TypedDict`, judged by the way in which the dictionary goes.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::annotations;
use super::typing::{Solved, viewed};
use crate::compare::findings::{Direction, Finding, Findings};
use crate::compare::sides::Sides;
use crate::compare::subject::{Class, ClassPair, Definition, Subject};
use crate::model::Name;
use crate::model::cases::Case;
use crate::model::message::{Fact, KeyChange, Typed};
use crate::model::types::{ClassRef, Type};
use crate::resolve::Api;
use crate::resolve::classes::fields::Field;
use crate::resolve::item::{Item, Value};

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Flows {
    is_taken: bool,
    is_handed_out: bool,
}

impl Flows {
    pub const BOTH: Self = Self { is_taken: true, is_handed_out: true };

    pub fn add(&mut self, direction: Direction) {
        match direction {
            Direction::In => self.is_taken = true,
            Direction::Out => self.is_handed_out = true,
        }
    }
}

pub fn check(sides: &Sides, pair: &ClassPair, flows: Flows) -> Findings {
    let (class, mut found) = (&Class::of(sides, pair), Findings::default());
    let (Some(old), Some(new)) =
        (sides.old.classes().record(class.old), sides.new.classes().record(class.new))
    else {
        return found;
    };
    let mut unmatched: FxHashMap<&Name, &Field> =
        new.fields.iter().map(|field| (&field.name, field)).collect();
    for field in &old.fields {
        found.add(key(class, &field.name, Some(field), unmatched.remove(&field.name), flows));
    }
    for field in new.fields.iter().filter(|field| unmatched.contains_key(&field.name)) {
        found.add(key(class, &field.name, None, Some(field), flows));
    }
    found
}

fn key<'a>(
    class: &Class<'_, 'a>,
    name: &str,
    old: Option<&Field<'a>>,
    new: Option<&Field<'a>>,
    flows: Flows,
) -> Findings {
    let keys = [(class.sides.old, old), (class.sides.new, new)];
    let owners = keys.map(|(api, key)| api.owner(key?.def).map(ClassRef::Project));
    let definitions = keys.map(|(api, key)| Some(definition(api, key?)));
    let subject = &class.part(name, owners.each_ref().map(Option::as_ref), definitions);
    let found = Findings::from(presence(
        subject,
        old.map(|key| key.required),
        new.map(|key| key.required),
        flows,
    ));
    let (Some(old), Some(new)) = (old, new) else { return found };
    let [old, new] = [old, new]
        .map(|key| key.detail.annotation.map_or(Type::Any, |written| viewed(subject, written)));
    let mut types = Findings::default();
    if flows.is_taken {
        types.add(annotations::parameter(subject, name, &old, &new, &mut Solved::new()));
    }
    if flows.is_handed_out {
        types.add(annotations::result(subject, Typed::Attribute, &old, &new, &[]));
    }
    found.and(types.only_gravest())
}

fn definition<'a>(api: &Api<'a>, key: &Field<'a>) -> Definition<'a> {
    let value = Value { annotation: key.detail.annotation, ..Value::default() };
    Definition::new(api, Item::Value(Arc::new(value)), Some(key.def))
}

/// `None` is a key that is not there.
fn presence(
    subject: &Subject,
    was_required: Option<bool>,
    is_required: Option<bool>,
    flows: Flows,
) -> Option<Finding> {
    let (case, change) = match (was_required, is_required) {
        (Some(_), None) => (Case::Y2, KeyChange::Removed),
        (None, Some(true)) if flows.is_taken => (Case::Y1, KeyChange::AddedRequired),
        (None, _) => (Case::Y3, KeyChange::Added),
        (Some(false), Some(true)) if flows.is_taken => (Case::Y1, KeyChange::NowRequired),
        (Some(false), Some(true)) => (Case::Y3, KeyChange::NowAlwaysThere),
        (Some(true), Some(false)) if flows.is_handed_out => (Case::Y2, KeyChange::MayBeMissing),
        (Some(true), Some(false)) => (Case::Y3, KeyChange::NowOptional),
        (Some(_), Some(_)) => return None,
    };
    let note = |required| if required == Some(true) { "required" } else { "optional" };
    Some(subject.finding(case, Fact::Key(change)).notes(note(was_required), note(is_required)))
}
