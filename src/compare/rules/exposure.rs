//! Private classes that reach users through public signatures and values.

use std::mem::discriminant;

use crate::compare::findings::{Direction, Findings, Lead};
use crate::compare::sides::Sides;
use crate::compare::subject::{ClassPair, Place, Reach, Subject};
use crate::compare::witness;
use crate::model::types::{ClassRef, Def, Type};
use crate::resolve::classes::Family;
use crate::resolve::item::{Callable, Item, Style, Value};
use crate::store::revision::module_of;

/// Aliases are looked into this deep.
const MAX_ALIAS_DEPTH: u32 = 3;
/// A union's member is looked for among this many, since generated unions have thousands.
const MAX_SEARCHED: usize = 32;

/// A class of the old side, and the one that stands at its place in the new type.
struct Twins {
    old: Def,
    new: ClassRef,
    direction: Direction,
}

/// Pairs the private classes that stand at the same place in two types, and gives the new type with
/// the old classes in their places: those are compared by their members instead.
pub fn within(subject: &Subject, old: &Type, new: &Type, direction: Direction) -> (Type, Findings) {
    let (sides, mut found) = (subject.sides, Findings::default());
    let (mut aligned, mut replaced) = (Vec::new(), Vec::new());
    align(sides, old, new, direction, 0, &mut aligned);
    for twins in aligned {
        found.add(dictionary_use(sides, &twins));
        if is_exposed(sides, &twins) {
            let class = ClassRef::Project(twins.old);
            let is_whole = matches!(old, Type::Instance(whole, _) if *whole == class);
            let giver = if is_whole && twins.direction == Direction::Out {
                subject.old.as_ref()
            } else {
                None
            };
            found.add(lead(subject, &twins, giver.map(|giver| &giver.item)));
            if !sides.same_class(&class, &twins.new) {
                replaced.push(twins);
            }
        }
    }
    (if replaced.is_empty() { new.clone() } else { with_old_classes(new, &replaced) }, found)
}

pub fn of_results<'a>(
    subject: &Subject<'_, 'a>,
    old: &Callable<'a>,
    new: &Callable<'a>,
) -> Option<Findings> {
    let sides = subject.sides;
    of_instances(
        subject,
        &sides.old.callables().evident_result(old)?,
        sides.new.callables().evident_result(new)?,
    )
}

pub fn of_values<'a>(
    subject: &Subject<'_, 'a>,
    old: &Value<'a>,
    new: &Value<'a>,
) -> Option<Findings> {
    let sides = subject.sides;
    old.made_by.and(new.made_by)?;
    of_instances(
        subject,
        &sides.old.callables().class_of_value(old)?,
        sides.new.callables().class_of_value(new)?,
    )
}

/// The subject evidently gave an instance of `old`, and now gives one of `new`.
fn of_instances(subject: &Subject, old: &ClassRef, new: ClassRef) -> Option<Findings> {
    let sides = subject.sides;
    let twins = Twins { old: old.def()?, new, direction: Direction::Out };
    let giver = subject.old.as_ref().map(|giver| &giver.item);
    // A public value that is given another class must keep the members of the first.
    let is_variable = subject.member.is_none() && matches!(giver, Some(Item::Value(_)));
    let is_swapped = || {
        let is_kin = sides.same_class(old, &twins.new)
            || sides.new.classes().is_subclass(&twins.new, &sides.translate(old));
        twins.new.def().is_some() && !is_kin
    };
    let is_compared = is_exposed(sides, &twins) || (is_variable && is_swapped());
    Some(
        Findings::from(dictionary_use(sides, &twins))
            .and(is_compared.then(|| lead(subject, &twins, giver))),
    )
}

fn family(sides: &Sides, class: &ClassRef) -> Family {
    sides.api_of(class).classes().info(class).family
}

fn dictionary_use(sides: &Sides, twins: &Twins) -> Option<Lead> {
    let is_dictionary = family(sides, &ClassRef::Project(twins.old)) == Family::TypedDict;
    is_dictionary.then_some(Lead::Dictionary(twins.old, twins.direction))
}

fn is_exposed(sides: &Sides, twins: &Twins) -> bool {
    let is_private =
        !sides.is_public(twins.old) && sides.old.module(module_of(twins.old.file)).is_checked();
    if !is_private || !twins.new.def().is_some_and(|new| sides.new.owns(new)) {
        return false;
    }
    // Users make instances of these without naming them.
    let before = family(sides, &ClassRef::Project(twins.old));
    let is_structural = matches!(before, Family::TypedDict | Family::Protocol)
        && family(sides, &twins.new) == before;
    twins.direction == Direction::Out || is_structural
}

/// `giver` gives just an instance of the class.
fn lead(subject: &Subject, twins: &Twins, giver: Option<&Item>) -> Lead {
    let instance = match giver {
        Some(Item::Function(function)) if function.style == Style::Plain => {
            witness::plain_call(subject, function)
        }
        Some(Item::Value(_) | Item::Property(_)) => witness::reading(subject),
        _ => None,
    };
    let paths = match giver {
        Some(Item::Value(_)) if subject.member.is_none() => subject.place.paths.clone(),
        _ => vec![subject.sides.old.qualified_name(twins.old)],
    };
    let import = instance.as_ref().and(subject.place.import.clone());
    let place = Place { paths, import, instance: Some(instance.unwrap_or_default()) };
    let is_supplied =
        twins.direction == Direction::In && family(subject.sides, &twins.new) == Family::Protocol;
    let reach = if is_supplied { Reach::Supplied } else { Reach::Exposed };
    let pair =
        ClassPair::new(subject.sides, &ClassRef::Project(twins.old), &twins.new, place, reach);
    Lead::Classes(Box::new(pair))
}

fn align(
    sides: &Sides,
    old: &Type,
    new: &Type,
    direction: Direction,
    depth: u32,
    found: &mut Vec<Twins>,
) {
    match (old, new) {
        (Type::Alias(..), _) | (_, Type::Alias(..)) if depth < MAX_ALIAS_DEPTH => {
            let (old, new) = (sides.old.types().expanded(old), sides.new.types().expanded(new));
            align(sides, &old, &new, direction, depth + 1, found);
        }
        (Type::Union(_), _) | (_, Type::Union(_)) => {
            for (old, new) in matching_members(sides, old, new) {
                align(sides, old, new, direction, depth, found);
            }
        }
        (Type::Callable(Some(before), from), Type::Callable(Some(after), to)) => {
            let reversed = if direction == Direction::In { Direction::Out } else { Direction::In };
            for (old, new) in before.iter().zip(after.iter()) {
                align(sides, old, new, reversed, depth, found);
            }
            align(sides, from, to, direction, depth, found);
        }
        _ => {
            if let (Some(&ClassRef::Project(old)), Some(new)) = (old.class(), new.class())
                && sides.old.owns(old)
            {
                found.push(Twins { old, new: new.clone(), direction });
            }
            for (old, new) in old.parts().zip(new.parts()) {
                align(sides, old, new, direction, depth, found);
            }
        }
    }
}

/// The members of two unions that are alike, and the two that are left if it is one of each.
fn matching_members<'t>(sides: &Sides, old: &'t Type, new: &'t Type) -> Vec<(&'t Type, &'t Type)> {
    let are_alike = |old: &Type, new: &Type| match (old, new) {
        (Type::Instance(old, _), Type::Instance(new, _)) => sides.same_class(old, new),
        _ => discriminant(old) == discriminant(new),
    };
    let mut unmatched: Vec<&Type> =
        new.members().iter().filter(|member| holds_classes(member)).collect();
    let (mut pairs, mut left) = (Vec::new(), Vec::new());
    for member in old.members().iter().filter(|member| holds_classes(member)) {
        match unmatched.iter().take(MAX_SEARCHED).position(|other| are_alike(member, other)) {
            Some(position) => pairs.push((member, unmatched.remove(position))),
            None => left.push(member),
        }
    }
    if let ([old], [new]) = (&left[..], &unmatched[..]) {
        pairs.push((old, new));
    }
    pairs
}

fn holds_classes(member: &Type) -> bool {
    matches!(member, Type::Alias(..) | Type::Instance(ClassRef::Project(_), _))
        || member.parts().next().is_some()
}

fn with_old_classes(new: &Type, replaced: &[Twins]) -> Type {
    new.map(&|part| {
        let Type::Instance(class, arguments) = part else { return None };
        let twins = replaced.iter().find(|twins| twins.new == *class)?;
        let arguments = arguments.iter().map(|argument| with_old_classes(argument, replaced));
        Some(Type::Instance(ClassRef::Project(twins.old), arguments.collect()))
    })
}
