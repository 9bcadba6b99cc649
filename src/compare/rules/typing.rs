//! What the rules about types share: how to read an annotation, relate two, and show the
//! difference.

use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use super::generics;
use crate::compare::findings::Cause;
use crate::compare::relation::{Answer, FUNCTION_SLOTS, Options, Relation};
use crate::compare::sides::Sides;
use crate::compare::subject::{Seat, Subject};
use crate::model::Name;
use crate::model::expr::Expr;
use crate::model::message::{Fact, Motion, Retyping, Typed};
use crate::model::types::{ClassRef, Def, Type, TypeVariable};
use crate::resolve::Api;
use crate::resolve::item::{Detail, Item, Located};
use crate::resolve::names::{Entity, Time};

/// What the type variables of a new signature stand for in the calls of the old one.
pub type Solved = Vec<(Name, Type)>;

/// `Any` in the new type is the author's word that anything goes; in the old type it is a promise.
pub const OLD_INTO_NEW: Options = Options {
    any_fits: [false, true],
    solves: true,
    promotes_numbers: false,
    ignores_constraints: false,
    holds_invariance: false,
    trusts_aliases: true,
};
pub const NEW_INTO_OLD: Options = Options {
    any_fits: [true, true],
    solves: false,
    promotes_numbers: true,
    ignores_constraints: false,
    holds_invariance: false,
    trusts_aliases: false,
};
pub const STRICT: Options = Options { any_fits: [false, false], ..OLD_INTO_NEW };

pub fn relation<'s, 'a>(subject: &Subject<'s, 'a>, options: Options) -> Relation<'s, 's, 'a> {
    Relation::new(subject.sides, subject.member.map(|member| member.new.class), options)
}

pub fn fits(subject: &Subject, options: Options, narrow: &Type, wide: &Type) -> Answer {
    relation(subject, options).fits(narrow, wide)
}

/// An annotation as users of the subject's class see it, with generic arguments substituted.
pub fn viewed(subject: &Subject, annotation: Located) -> Type {
    let api = subject.sides.api(annotation.site);
    let written = api.types().type_of(annotation);
    let is_old = subject.sides.old.owns(annotation.site);
    let seat = subject.member.map(|member| if is_old { member.old } else { member.new });
    let Some(Seat { class, owner: Some(owner) }) = seat else { return written };
    let declared = &api.classes().info(owner).parameters;
    if declared.is_empty() {
        return written;
    }
    let info = api.classes().info(class);
    let own: Vec<Type> =
        info.parameters.iter().zip(0..).map(|(variable, slot)| with_slot(variable, slot)).collect();
    written.substitute(declared, &api.classes().arguments_for(class, &own, owner))
}

/// A default of `None` makes a parameter optional, whether or not its annotation says so. `other`
/// is the parameter on the other side.
pub fn parameter_type(subject: &Subject, detail: Detail, other: Detail) -> Type {
    let mut written = detail.annotation.map_or(Type::Any, |annotation| viewed(subject, annotation));
    if let (Some(default), Type::Union(_) | Type::Alias(..)) = (detail.default, &written) {
        written = without_sentinel(subject.sides, written, default);
    }
    let defaults_to_none =
        |detail: Detail| detail.default.is_some_and(|default| *default.expr == Expr::None);
    let other_is_described = defaults_to_none(other) || other.annotation.is_some();
    if defaults_to_none(detail) && written != Type::Any && other_is_described {
        Type::union([written, Type::None])
    } else {
        written
    }
}

/// Users cannot pass a private default such as `_MISSING`, so its class is no part of what they
/// may pass.
fn without_sentinel(sides: &Sides, written: Type, default: Located) -> Type {
    let api = sides.api(default.site);
    let Some(value) = api.names().entity(default.expr, default.site, Time::Now).def() else {
        return written;
    };
    let class = match api.callables().item(&Entity::Def(value)) {
        _ if sides.is_public(value) => None,
        Item::Value(held) => {
            api.callables().class_of_value(&held).or_else(|| api.classes().enum_of(value))
        }
        _ => None,
    };
    let Some(class) = class.filter(|class| class.def().is_some_and(|def| !sides.is_public(def)))
    else {
        return written;
    };
    let is_sentinel = |member: &&Type| match api.types().expanded(member) {
        Type::Instance(own, _) | Type::EnumMember(own, _) => own == class,
        _ => false,
    };
    let whole = api.types().expanded(&written);
    let (sentinels, others): (Vec<_>, Vec<_>) = whole.members().iter().partition(is_sentinel);
    if sentinels.is_empty() || others.is_empty() {
        written
    } else {
        Type::union(others.into_iter().cloned())
    }
}

fn with_slot(variable: &TypeVariable, slot: usize) -> Type {
    Type::Variable(Arc::new(TypeVariable { slot: Some(slot), ..variable.clone() }))
}

/// Gives each type variable of an old function an identity of its own.
pub fn rigid(of: &Type) -> Type {
    of.map(&|part| match part {
        Type::Variable(variable) if variable.slot.is_none() => Some(with_slot(
            variable,
            FxBuildHasher.hash_one(&variable.name) as usize | FUNCTION_SLOTS,
        )),
        _ => None,
    })
}

pub fn instantiate(generic: &Type, solved: &[(Name, Type)]) -> Type {
    if solved.is_empty() {
        return generic.clone();
    }
    generic.map(&|part| match part {
        Type::Variable(variable) if variable.slot.is_none() => {
            let given = solved.iter().filter(|(name, _)| *name == variable.name);
            Some(Type::union(given.map(|(_, given)| given.clone())))
                .filter(|given| *given != Type::Never)
        }
        _ => None,
    })
}

/// Types that are too large to relate are still the same if they read the same.
pub fn read_alike(sides: &Sides, old: &Type, new: &Type) -> bool {
    sides.spell(&sides.old.types().expanded(old)) == sides.spell(&sides.new.types().expanded(new))
}

pub fn retyped(
    sides: &Sides,
    of: Typed,
    motion: Motion,
    [old, new]: [&Type; 2],
    example: Option<String>,
) -> Fact {
    let (mut from, mut to) = (sides.spell(old), sides.spell(new));
    if from == to {
        (from, to) = (
            sides.spell(&behind_names(sides.old, old)),
            sides.spell(&behind_names(sides.new, new)),
        );
    }
    if from == to
        && let Some(classes) = namesake_classes(sides, old, new)
    {
        (from, to) = classes;
    }
    Fact::Retyped(Retyping { of, motion, from, to, example })
}

/// With aliases written out, and variables as their bounds.
fn behind_names(api: &Api, of: &Type) -> Type {
    of.map(&|part| match part {
        Type::Alias(def, _) if api.owns(*def) => Some(api.types().expanded(part)),
        Type::Variable(variable) => Some(variable.bound.clone()),
        _ => None,
    })
}

/// The full names of two different classes that are called the same.
fn namesake_classes(sides: &Sides, old: &Type, new: &Type) -> Option<(String, String)> {
    let full_name = |class: &ClassRef| match class {
        ClassRef::Project(def) => sides.api(*def).qualified_name(*def),
        ClassRef::Standard(name) => (*name).to_owned(),
        ClassRef::Foreign(name) => name.to_string(),
        ClassRef::Unreadable => "?".to_owned(),
    };
    match (old.class(), new.class()) {
        (Some(old), Some(new)) if !sides.same_class(old, new) => {
            Some((full_name(old), full_name(new)))
        }
        _ => old.parts().zip(new.parts()).find_map(|(old, new)| namesake_classes(sides, old, new)),
    }
}

/// When the annotation stays and an alias or a base's argument behind it changes, that is the
/// cause.
pub fn shared_cause(subject: &Subject, old: &Type, new: &Type) -> Option<Cause> {
    alias_cause(subject.sides, old, new).or_else(|| base_cause(subject))
}

fn alias_cause(sides: &Sides, old: &Type, new: &Type) -> Option<Cause> {
    let name = |def: Def| sides.api(def).binding(def).name.clone();
    let as_written = |of: &Type| {
        sides.spell(&of.map(&|part| match part {
            Type::Alias(def, _) => Some(Type::Opaque(name(*def))),
            _ => None,
        }))
    };
    let alias = first_alias(old)?;
    if let Some(successor) = first_alias(new)
        && name(alias) == name(successor)
        && as_written(old) == as_written(new)
    {
        return Some(Cause::Alias { old: alias, new: Some(successor) });
    }
    // An alias that is now just another name for a class has no definition of its own left.
    let is_class_now =
        sides.is_public(alias) && sides.new.names().class_of(&sides.successor(alias)?).is_some();
    is_class_now.then_some(Cause::Alias { old: alias, new: None })
}

fn first_alias(of: &Type) -> Option<Def> {
    match of {
        Type::Alias(def, _) => Some(*def),
        _ => of.parts().find_map(first_alias),
    }
}

pub fn base_cause(subject: &Subject) -> Option<Cause> {
    let member = subject.member?;
    let is_inherited = [member.old, member.new].iter().all(|seat| seat.owner != Some(seat.class));
    let (old, new) = (member.old.class, member.new.class);
    (is_inherited && generics::base_arguments_differ(subject.sides, old, new))
        .then(|| Cause::BaseArguments { classes: [old.def(), new.def()] })
}
