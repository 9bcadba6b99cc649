//! Whether types are plainly unchanged, which spares the relation most annotations.

use crate::compare::sides::Sides;
use crate::model::types::{ClassRef, Def, Type, TypeVariable};

/// How the type variables of a function or an alias are matched.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Variables {
    /// The other annotations of the signature may give one another meaning.
    Unmatched,
    ByName,
}

impl Sides<'_, '_> {
    /// For one annotation of a signature.
    pub fn is_plainly_same(&self, old: &Type, new: &Type) -> bool {
        self.is_same_type(old, new, Variables::Unmatched)
    }

    /// For all the annotations that share their type variables.
    pub fn are_plainly_same<'t>(&self, pairs: impl IntoIterator<Item = [&'t Type; 2]>) -> bool {
        pairs.into_iter().all(|[old, new]| self.is_same_type(old, new, Variables::ByName))
    }

    fn is_same_type(&self, old: &Type, new: &Type, variables: Variables) -> bool {
        let is_same_class =
            |from: &ClassRef, to: &ClassRef| from == to || self.translate(from) == *to;
        let is_same_form = match (old, new) {
            (Type::Instance(from, _), Type::Instance(to, _)) => is_same_class(from, to),
            (Type::EnumMember(from, member), Type::EnumMember(to, namesake)) => {
                member == namesake && is_same_class(from, to)
            }
            (Type::Alias(from, _), Type::Alias(to, _)) => self.is_same_alias(*from, *to),
            (Type::Variable(from), Type::Variable(to)) => {
                let is_of_class = from.slot.is_some();
                (is_of_class || variables == Variables::ByName) && self.is_same_variable(from, to)
            }
            (Type::Union(_), Type::Union(_))
            | (Type::Tuple(_), Type::Tuple(_))
            | (Type::Rest(_), Type::Rest(_))
            | (Type::Unpacked(_), Type::Unpacked(_)) => true,
            (Type::Guard(from, _), Type::Guard(to, _)) => from == to,
            (Type::Callable(from, _), Type::Callable(to, _)) => from.is_some() == to.is_some(),
            (Type::Constrained(_, from), Type::Constrained(_, to)) => from == to,
            (Type::Distinct(..), _) => false,
            _ => old == new,
        };
        is_same_form
            && old.parts().count() == new.parts().count()
            && old.parts().zip(new.parts()).all(|(old, new)| self.is_same_type(old, new, variables))
    }

    fn is_same_variable(&self, old: &TypeVariable, new: &TypeVariable) -> bool {
        let TypeVariable { name, bound, slot, optional, variance } = old;
        let is_named_alike = *name == new.name && *slot == new.slot;
        let is_declared_alike = *optional == new.optional && *variance == new.variance;
        is_named_alike && is_declared_alike && self.are_plainly_same([[bound, &new.bound]])
    }

    fn is_same_alias(&self, old: Def, new: Def) -> bool {
        let compare = || {
            let (before, after) =
                (self.api(old).types().alias(old), self.api(new).types().alias(new));
            let (Some(before), Some(after)) = (before, after) else { return false };
            let mut parameters = before.parameters.iter().zip(&after.parameters);
            before.parameters.len() == after.parameters.len()
                && parameters.all(|(old, new)| self.is_same_variable(old, new))
                && self.are_plainly_same([[&before.value, &after.value]])
        };
        // An alias that leads back to itself is the same if all else in it is.
        self.same_aliases.get(&(old, new), compare).unwrap_or(true)
    }
}
