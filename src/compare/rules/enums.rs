//! The members of an enum, their values and their order.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::compare::findings::{Finding, Findings};
use crate::compare::subject::{Class, Definition};
use crate::compare::witness;
use crate::model::cases::Case;
use crate::model::message::{Fact, Remark};
use crate::model::{Name, join};
use crate::resolve::Api;
use crate::resolve::classes::Family;
use crate::resolve::classes::enums::EnumMember;
use crate::resolve::item::Item;

/// A member that both sides have.
struct Kept<'m> {
    old: &'m EnumMember,
    new: &'m EnumMember,
    new_position: usize,
}

pub fn check(class: &Class) -> Findings {
    let (sides, mut found) = (class.sides, Findings::default());
    if !class.are_both(Family::Enum) {
        return found;
    }
    let (before, after) =
        (sides.old.classes().enum_members(class.old), sides.new.classes().enum_members(class.new));
    let mut unmatched: FxHashMap<&Name, usize> =
        after.iter().map(|member| &member.name).zip(0..).collect();
    let (mut kept, mut removed) = (Vec::new(), Vec::new());
    for old in &before {
        match unmatched.remove(&old.name) {
            Some(new_position) => kept.push(Kept { old, new: &after[new_position], new_position }),
            None if class.new_member(&old.name).is_none() => removed.push(old),
            None => {}
        }
    }
    let is_revalued = |kept: &&Kept| matches!((&kept.old.value, &kept.new.value), (Some(old), Some(new)) if old != new);
    let revalued: Vec<&Kept> = kept.iter().filter(is_revalued).collect();
    let canonical = kept.iter().filter(|kept| !kept.old.is_alias && !kept.new.is_alias);
    let is_in_order = canonical.is_sorted_by_key(|kept| kept.new_position);
    let are_automatic =
        !revalued.is_empty() && revalued.iter().all(|kept| is_automatic(sides.new, kept.new));
    let is_shifted = !removed.is_empty() && is_in_order && are_automatic;

    for (position, member) in removed.into_iter().enumerate() {
        let finding = removal(class, member);
        found.add(if is_shifted && position == 0 {
            finding.remark(Remark::ShiftsAutomaticValues)
        } else {
            finding
        });
    }
    for member in after.iter().filter(|member| unmatched.contains_key(&member.name)) {
        let subject =
            class.part(&member.name, [None, None], [None, Some(definition(sides.new, member))]);
        found.add(subject.finding(Case::M8, Fact::EnumMemberAdded).texts(None, Some(text(member))));
    }
    if is_shifted || (is_in_order && revalued.is_empty()) {
        return found;
    }
    let names: Vec<Name> = revalued.iter().map(|kept| kept.old.name.clone()).collect();
    let fact = if names.is_empty() { Fact::EnumReordered } else { Fact::EnumValuesChanged(names) };
    let old_text = join(kept.iter().map(|kept| text(kept.old)), ", ");
    let new_text =
        join(after.iter().filter(|member| !unmatched.contains_key(&member.name)).map(text), ", ");
    found.and(class.subject().finding(Case::M10, fact).texts(Some(old_text), Some(new_text)))
}

fn removal(class: &Class, member: &EnumMember) -> Finding {
    let subject =
        class.part(&member.name, [None, None], [Some(definition(class.sides.old, member)), None]);
    subject
        .finding(Case::M9, Fact::EnumMemberRemoved)
        .texts(Some(text(member)), None)
        .witness(witness::class_reading(&subject))
        .removal(class.sides.old.names().is_deprecated_alias(member.def))
}

fn is_automatic(api: &Api, member: &EnumMember) -> bool {
    api.binding(member.def).value().is_some_and(|value| value.tail() == Some("auto"))
}

fn definition<'a>(api: &Api<'a>, member: &EnumMember) -> Definition<'a> {
    Definition::new(api, Item::Value(Arc::default()), Some(member.def))
}

fn text(member: &EnumMember) -> String {
    match &member.value {
        Some(value) => format!("{} = {value}", member.name),
        None => member.name.to_string(),
    }
}
