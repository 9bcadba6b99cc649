//! The relation between unions and aliases.

use super::{Answer, Relation};
use crate::model::expr::Expr;
use crate::model::types::{ClassRef, Type};
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// A union with no more members than this is searched one by one.
const FEW_MEMBERS: usize = 8;

#[derive(PartialEq, Eq, Hash)]
enum Key<'t> {
    Text(&'t str),
    Spelled(String),
    Class(ClassRef),
}

impl Relation<'_, '_, '_> {
    pub(super) fn unions(&mut self, narrow: &Type, wide: &Type, both_aliases: bool) -> Answer {
        let (narrow, wide) = if both_aliases {
            (self.expanded(narrow), self.expanded(wide))
        } else {
            (narrow.clone(), wide.clone())
        };
        let has_twin = |this: &mut Self, member: &Type| {
            matches!(member, Type::Alias(..))
                && wide.members().iter().any(|other| {
                    matches!(other, Type::Alias(..))
                        && this.is_twin(member, other)
                        && this.fits(member, other) == Answer::Yes
                })
        };
        let is_kept = |this: &Self, member: &Type| {
            let is_same = |other| {
                this.sides.is_plainly_same(member, other)
                    || this.sides.is_plainly_same(other, member)
            };
            wide.members().len() <= FEW_MEMBERS && wide.members().iter().any(is_same)
        };
        let mut rest = Vec::new();
        for member in narrow.members() {
            if !is_kept(self, member) && !has_twin(self, member) {
                rest.push(member.clone());
            }
        }
        if rest.is_empty() {
            return Answer::Yes;
        }
        let choices = self.members(&wide);
        let keys: FxHashSet<_> = if choices.len() > FEW_MEMBERS {
            choices.iter().filter_map(|choice| self.key(choice)).collect()
        } else {
            FxHashSet::default()
        };
        let members = self.members(&Type::union(rest));
        let mut last = 0;
        self.all(&members, |this, member| {
            if !keys.is_empty() && this.key(member).is_some_and(|key| keys.contains(&key)) {
                Answer::Yes
            } else {
                this.fits_one_of(member, &choices, &mut last)
            }
        })
    }

    /// The answer for two aliases of literals, which is the same wherever they are used. One with
    /// hundreds of members may be used in hundreds of places.
    pub(super) fn aliases_of_literals(&self, narrow: &Type, wide: &Type) -> Option<Answer> {
        let (Type::Alias(one, given), Type::Alias(other, wanted)) = (narrow, wide) else {
            return None;
        };
        let is_of_literals = |alias: &Type| {
            let members = self.members(alias);
            members.iter().all(|member| matches!(member, Type::Literal(_) | Type::None))
        };
        let decide = || {
            let mut apart = Relation::new(self.sides, None, self.options);
            (is_of_literals(narrow) && is_of_literals(wide))
                .then(|| apart.unions(narrow, wide, true))
        };
        let is_bare = given.is_empty() && wanted.is_empty();
        // No other option bears on literals.
        let question = (*one, *other, self.options.trusts_aliases);
        is_bare.then(|| self.sides.literal_aliases.get(&question, decide))??
    }

    fn is_twin(&self, one: &Type, other: &Type) -> bool {
        let (Type::Alias(one, _), Type::Alias(other, _)) = (one, other) else { return false };
        self.sides.api(*one).binding(*one).name == self.sides.api(*other).binding(*other).name
    }

    /// Lets thousands of literals or plain classes be matched by hashing.
    fn key<'t>(&self, member: &'t Type) -> Option<Key<'t>> {
        match member {
            Type::Literal(value) if let Some(text) = value.as_str() => Some(Key::Text(text)),
            Type::Literal(value) => Some(Key::Spelled(value.to_string())),
            Type::Instance(class, arguments) if arguments.is_empty() => {
                Some(Key::Class(self.sides.translate(class)))
            }
            _ => None,
        }
    }

    /// Unions mostly keep their order, so the search goes on from the `last` match.
    fn fits_one_of(&mut self, member: &Type, choices: &[Type], last: &mut usize) -> Answer {
        let mut answer = Answer::No;
        let is_variable = |index: &usize| {
            matches!(choices[*index], Type::Variable(_)) != matches!(member, Type::Variable(_))
        };
        let order = (*last..choices.len()).chain(0..*last);
        for index in
            order.clone().filter(|index| !is_variable(index)).chain(order.filter(is_variable))
        {
            answer = answer.max(self.fits(member, &choices[index]));
            if answer == Answer::Yes {
                *last = index;
                return answer;
            }
        }
        match member {
            Type::Variable(variable) if variable.bound != Type::Any => {
                self.fits(&variable.bound, &Type::Union(choices.into()))
            }
            _ if choices.len() > 1
                && let Some(values) = self.values_of(member) =>
            {
                self.all(&values, |this, value| this.fits_one_of(value, choices, &mut 0))
            }
            _ => answer.max(self.covered(member, choices)),
        }
    }

    /// Every value of `bool` or of an enum.
    fn values_of(&self, whole: &Type) -> Option<Vec<Type>> {
        let class = whole.class()?;
        let values: Vec<Type> = match class {
            ClassRef::Standard("builtins.bool") => {
                [false, true].map(|value| Type::Literal(Arc::new(Expr::Bool(value)))).into()
            }
            _ => self
                .sides
                .api_of(class)
                .classes()
                .enum_members(class)
                .into_iter()
                .filter(|member| !member.is_alias)
                .map(|member| Type::EnumMember(class.clone(), member.name))
                .collect(),
        };
        Some(values).filter(|values| !values.is_empty())
    }
}
