//! The relation between unions and aliases.

use super::{Answer, Relation};
use crate::model::expr::Expr;
use crate::model::types::{ClassRef, Type};
use rustc_hash::FxHashSet;
use std::sync::Arc;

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
        let rest: Vec<Type> =
            narrow.members().iter().filter(|member| !has_twin(self, member)).cloned().collect();
        let choices = self.members(&wide);
        let keys: FxHashSet<_> = if choices.len() > 8 {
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
