//! A class as a whole: the rules that apply to it. Their order does not matter.

use super::{
    abilities, bases, constructors, contracts, enums, generics, instances, members, metaclasses,
    records,
};
use crate::compare::findings::{Findings, Protocol};
use crate::compare::sides::Sides;
use crate::compare::subject::{Class, ClassPair};
use crate::model::types::ClassRef;
use crate::resolve::classes::Family;

pub fn check(sides: &Sides, pair: &ClassPair, protocols: &[Protocol]) -> Findings {
    let class = &Class::of(sides, pair);
    let (before, after) = (&class.before.unseen_base, &class.after.unseen_base);
    let has_unreadable_base = [before, after].contains(&&Some(ClassRef::Unreadable));
    let mut found = Findings::default();
    if has_unreadable_base && before != after {
        return found;
    }
    let ancestry = bases::Ancestry::of(class);
    found.add(bases::check(class, &ancestry));
    found.add(enums::check(class));
    found.add(members::check(class, &ancestry));
    found.add(records::check(class));
    found.add(records::unevaluable(class));
    found.add(constructors::skipped_base(class));
    found.add(abilities::writes(class));
    if !class.is_exposed {
        found.add(constructors::check(class));
        found.add(generics::check(class));
        found.add(abilities::check(class));
        found.add(metaclasses::check(class));
        found.add(instances::storage(class));
        found.add(instances::patterns(class));
        found.add(contracts::protocols_satisfied(class, protocols));
    }
    if !class.is_exposed || class.before.family == Family::Protocol {
        found.add(contracts::obligations(class));
    }
    found = found.without_additions_that_oblige();
    match sides.new.classes().record(class.new) {
        Some(record) => found.one_for_each_field(&record),
        None => found,
    }
}
