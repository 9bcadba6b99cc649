//! The type parameters of a class, and the arguments that it gives its bases.

use super::typing::{NEW_INTO_OLD, OLD_INTO_NEW};
use crate::compare::findings::Findings;
use crate::compare::relation::{Answer, Options, Relation, erased};
use crate::compare::sides::Sides;
use crate::compare::subject::Class;
use crate::model::cases::Case;
use crate::model::message::Fact;
use crate::model::types::{ClassRef, Type};
use crate::resolve::classes::ClassInfo;

pub fn check(class: &Class) -> Findings {
    let mut found = Findings::default();
    for fact in outside_bases(class).into_iter().chain(parameters(class)) {
        found.add(class.subject().finding(Case::R5, fact));
    }
    found
}

/// The members of a base in the project are compared one by one instead.
fn outside_bases(class: &Class) -> Vec<Fact> {
    let is_concrete = |arguments: &[Type]| {
        !arguments.is_empty() && arguments.iter().all(|one| *one == erased(one))
    };
    let mut facts = Vec::new();
    for ((base, before), (successor, after)) in class.before.bases.iter().zip(&class.after.bases) {
        let is_same_outsider = base.def().is_none() && base == successor;
        if !is_same_outsider || !is_concrete(before) || !is_concrete(after) {
            continue;
        }
        let [from, to] =
            [before, after].map(|arguments| Type::Instance(base.clone(), arguments.clone()));
        if Relation::new(class.sides, None, NEW_INTO_OLD).fits(&to, &from) == Answer::No {
            facts.push(Fact::BaseArgumentsChanged {
                from: class.sides.spell(&from),
                to: class.sides.spell(&to),
            });
        }
    }
    facts
}

fn parameters(class: &Class) -> Option<Fact> {
    let (before, after) = (&class.before.parameters, &class.after.parameters);
    if before.is_empty() || class.new.def().is_none() || class.after.unseen_base.is_some() {
        return None;
    }
    let takes_as_many = after
        .get(before.len()..)
        .is_some_and(|added| added.iter().all(|variable| variable.optional));
    if !takes_as_many {
        return Some(Fact::TypeParameterCount { from: before.len(), to: after.len() });
    }
    let options = Options { solves: false, ..OLD_INTO_NEW };
    for (old, new) in before.iter().zip(after) {
        if Relation::new(class.sides, None, options).fits(&old.bound, &new.bound) == Answer::No {
            return Some(Fact::TypeParameterBound {
                parameter: new.name.clone(),
                bound: class.sides.spell(&new.bound),
            });
        }
    }
    None
}

pub fn base_arguments_differ(sides: &Sides, old: &ClassRef, new: &ClassRef) -> bool {
    let (old, new) = (sides.old.classes().info(old), sides.new.classes().info(new));
    // A type parameter goes by its position, whatever it is called.
    let spell = |info: &ClassInfo, arguments: &[Type]| -> Vec<String> {
        let slots: Vec<Type> =
            (0..info.parameters.len()).map(|slot| Type::Opaque(slot.to_string().into())).collect();
        arguments
            .iter()
            .map(|argument| sides.spell(&argument.substitute(&info.parameters, &slots)))
            .collect()
    };
    old.bases
        .iter()
        .zip(&new.bases)
        .any(|((_, before), (_, after))| spell(&old, before) != spell(&new, after))
}
