//! The relation between types that carry constraints.

use super::implication::{self, Domain, Implication};
use super::{Answer, MAX_STEPS, Relation, class_of_literal};
use crate::model::doubt::Doubt;
use crate::model::expr::{Comparison, Expr};
use crate::model::predicate::{Predicate, Term};
use crate::model::types::{ClassRef, Type};

impl Relation<'_, '_, '_> {
    /// Whether several constraints and literals together cover what none of them does alone.
    pub(super) fn covered(&mut self, member: &Type, choices: &[Type]) -> Answer {
        let (base, premise) = split(member);
        let mut parts = Vec::new();
        for choice in choices {
            match choice {
                Type::Constrained(other, predicate)
                    if choices.len() > 1 && self.fits(base, other) == Answer::Yes =>
                {
                    parts.push((**predicate).clone())
                }
                Type::Literal(value)
                    if *premise != Predicate::TRUE
                        && base.class() == Some(&ClassRef::Standard(class_of_literal(value))) =>
                {
                    parts.push(match **value {
                        Expr::Int(number) => Predicate::Compare(
                            Term::Value,
                            Comparison::Equal,
                            Term::Number(num_rational::BigRational::from_integer(number.into())),
                        ),
                        _ => Predicate::Is((**value).clone()),
                    })
                }
                _ => {}
            }
        }
        if parts.is_empty() {
            Answer::No
        } else {
            self.implies(base, premise, &Predicate::Any(parts))
        }
    }

    pub(super) fn constrained(
        &mut self,
        narrow: &Type,
        base: &Type,
        conclusion: &Predicate,
    ) -> Answer {
        let (own, premise) = split(narrow);
        match (self.fits(own, base), own) {
            (answer, _) if answer == Answer::No || self.options.ignores_constraints => answer,
            (answer, Type::Literal(value)) => {
                answer.min(match implication::admits(conclusion, value) {
                    Some(true) => Answer::Yes,
                    Some(false) => self.refuse(value.to_string()),
                    None => self.unknown(Doubt::Undecided(conclusion.to_string())),
                })
            }
            (answer, _) => answer.min(self.implies(own, premise, conclusion)),
        }
    }

    fn refuse(&mut self, value: String) -> Answer {
        self.refused = Some(value);
        Answer::No
    }

    fn implies(&mut self, base: &Type, premise: &Predicate, conclusion: &Predicate) -> Answer {
        self.steps += MAX_STEPS / 5000;
        match implication::implies(premise, conclusion, self.domain(base, premise, conclusion)) {
            Implication::Holds => Answer::Yes,
            Implication::Fails(value) => self.refuse(value),
            Implication::Unknown => {
                self.steps += MAX_STEPS / 8;
                self.unknown(Doubt::UndecidedImplication {
                    premise: premise.to_string(),
                    conclusion: conclusion.to_string(),
                })
            }
        }
    }

    fn domain(&self, base: &Type, premise: &Predicate, conclusion: &Predicate) -> Domain {
        let members = self.members(base);
        let class = members.first().and_then(|base| {
            if let Type::Distinct(_, inner) = base { inner.class() } else { base.class() }
        });
        let derives = |name| {
            class.is_some_and(|class| {
                self.sides.api_of(class).classes().is_subclass(class, &ClassRef::Standard(name))
            })
        };
        let domains = [
            ("builtins.bool", Domain::Bool),
            ("builtins.int", Domain::Integer),
            ("numbers.Integral", Domain::Integer),
            ("builtins.float", Domain::Float),
            ("builtins.str", Domain::Text),
            ("builtins.bytes", Domain::Bytes),
        ];
        let has_length = || {
            class.is_some_and(|class| {
                self.sides.api_of(class).classes().member(class, "__len__").is_some()
            }) || ["len(_)", "_ == \""]
                .iter()
                .any(|sign| format!("{premise}{conclusion}").contains(sign))
        };
        domains.into_iter().find(|(name, _)| derives(name)).map_or_else(
            || if has_length() { Domain::Sized } else { Domain::Real },
            |(_, domain)| domain,
        )
    }
}

fn split(constrained: &Type) -> (&Type, &Predicate) {
    const NONE: &Predicate = &Predicate::TRUE;
    match constrained {
        Type::Constrained(base, predicate) => (base, predicate),
        plain => (plain, NONE),
    }
}
