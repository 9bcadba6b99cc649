//! What holds for all fields of a record at once: being frozen, the length of a tuple, and types
//! that must be evaluated.

use rustc_hash::FxHashSet;

use crate::compare::findings::{Cause, Finding};
use crate::compare::subject::Class;
use crate::compare::witness;
use crate::model::cases::Case;
use crate::model::message::Fact;
use crate::model::types::ClassRef;
use crate::resolve::classes::fields::{Field, Record};
use crate::resolve::item::Item;
use crate::resolve::known::records::Shape;

pub fn check(class: &Class) -> Option<Finding> {
    let new = class.sides.new.classes().record(class.new)?;
    match class.sides.old.classes().record(class.old) {
        Some(old) if old.style.shape == Shape::Tuple && new.style.shape == Shape::Tuple => {
            unpacking(class, &old, &new)
        }
        Some(old) if old.frozen => None,
        _ if new.frozen => frozen(class, &new),
        _ => None,
    }
}

pub fn unevaluable(class: &Class) -> Option<Finding> {
    let (old, new) = (class.sides.old.classes(), class.sides.new.classes());
    let record = new.record(class.new)?;
    let (field, name) = new.unevaluable_field(&record)?;
    let was_so =
        old.record(class.old).is_some_and(|record| old.unevaluable_field(&record).is_some());
    if was_so || new.is_evaluated_again(class.new.def()?, &record) {
        return None;
    }
    let finding = class
        .subject()
        .finding(Case::I8, Fact::FieldTypeUnbound { field: field.name.clone(), name })
        .cause(Cause::Field(field.def), class.after.depth);
    Some(finding)
}

fn unpacking(class: &Class, old: &Record, new: &Record) -> Option<Finding> {
    let [before, after] = [&old.fields, &new.fields]
        .map(|fields| fields.iter().map(|field| field.name.as_str()).collect::<Vec<_>>());
    let kept: FxHashSet<&str> = after.iter().copied().collect();
    // A field that is gone is reported as that.
    if before == after || before.iter().any(|name| !kept.contains(name)) {
        return None;
    }
    let (targets, subject) = (before.join(", "), class.subject());
    let finding = if before.len() == after.len() {
        subject.finding(Case::H7, Fact::FieldsReordered)
    } else {
        let comma = if before.len() == 1 { "," } else { "" };
        let unpacked =
            witness::instance(class).map(|instance| format!("{targets}{comma} = {instance}"));
        subject
            .finding(Case::H7, Fact::FieldCount { from: before.len(), to: after.len() })
            .witness(unpacked)
    };
    Some(finding.notes(&targets, &after.join(", ")))
}

fn frozen(class: &Class, new: &Record) -> Option<Finding> {
    let was_writable = |field: &&Field| {
        let is_frozen = |owner: &ClassRef| {
            class.sides.old.classes().record(owner).is_some_and(|record| record.frozen)
        };
        let old = class.old_member(&field.name);
        let was_attribute = old.as_deref().is_some_and(|member| {
            matches!(member.item, Item::Value(_)) && !is_frozen(&member.owner)
        });
        was_attribute && !field.name.starts_with('_')
    };
    let field = new.fields.iter().find(was_writable)?;
    let finding = class
        .subject()
        .finding(Case::H6, Fact::Frozen)
        .notes("", "frozen")
        .witness(witness::writing(class, &field.name))
        .cause(Cause::Frozen(Some(field.def)), class.after.depth);
    Some(finding)
}
