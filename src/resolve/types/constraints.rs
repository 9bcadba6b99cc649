//! Constraints in annotations to predicates: `int(_ < 10)`, and the bounds of known libraries.

use std::sync::Arc;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Num, Pow, Signed, ToPrimitive, Zero};

use super::Types;
use crate::model::expr::{Call, Comparison, Expr, Operator};
use crate::model::predicate::{Predicate, Term};
use crate::model::types::{Def, Type};
use crate::model::{last_segment, with_stack};
use crate::resolve::known;
use crate::resolve::names::Time;

/// A number with more bits than this is opaque.
const MAX_BITS: u64 = 4096;
const MAX_CONSTANT_DEPTH: u32 = 16;

fn number(value: i64) -> Term {
    Term::Number(BigRational::from_integer(value.into()))
}

fn constrain(base: Type, predicates: Vec<Predicate>) -> Type {
    match base {
        _ if predicates.is_empty() => base,
        // A bound says nothing about `None`.
        Type::None => base,
        Type::Union(members) => {
            Type::union(members.iter().map(|member| constrain(member.clone(), predicates.clone())))
        }
        Type::Constrained(inner, known) => {
            constrain((*inner).clone(), [vec![(*known).clone()], predicates].concat())
        }
        _ => Type::Constrained(Arc::new(base), Arc::new(Predicate::All(predicates))),
    }
}

impl Types<'_> {
    /// `int(_ < 10)`, or a library's `conint(lt=10)`.
    pub(in crate::resolve) fn constrained_type(&self, call: &Call, site: Def) -> Option<Type> {
        let (package, name) = self.names().origin(&call.callee, site);
        if let Some(class) = known::find(&package, &name, |library| library.bounded_calls) {
            let arguments: Vec<Type> =
                call.arguments.iter().map(|argument| self.lower_type(argument, site)).collect();
            return Some(constrain(Type::standard(class, arguments), self.bounds(call, site)));
        }
        let mentions_value = |argument: &Expr| {
            argument.any(|part| {
                matches!(part, Expr::Name(name) if name == "_")
                    || matches!(part, Expr::Other(text) if text.contains('_'))
            })
        };
        call.arguments.iter().any(mentions_value).then(|| {
            constrain(
                self.lower_type(&call.callee, site),
                call.arguments.iter().map(|argument| self.predicate(argument, site)).collect(),
            )
        })
    }

    /// A library's `PositiveInt` and its kin.
    pub(in crate::resolve) fn bounded_name(&self, dotted: &str) -> Option<Type> {
        let (package, _) = dotted.split_once('.')?;
        let (class, comparison) =
            known::find(package, last_segment(dotted), |library| library.signed_types)?;
        Some(constrain(
            Type::standard(class, []),
            vec![Predicate::Compare(Term::Value, comparison, number(0))],
        ))
    }

    pub(in crate::resolve) fn with_metadata(
        &self,
        base: Type,
        metadata: &[Expr],
        site: Def,
    ) -> Type {
        let predicates = metadata.iter().flat_map(|item| {
            let named = self
                .names()
                .entity(item, site, Time::Annotation)
                .def()
                .and_then(|def| Some((self.binding(def).value()?, def)));
            let (item, site) = named.unwrap_or((item, site));
            item.as_call().map(|call| self.metadata(call, site)).unwrap_or_default()
        });
        let predicates: Vec<_> = predicates.collect();
        if predicates.is_empty() { base } else { constrain(self.expanded(&base), predicates) }
    }

    fn metadata(&self, call: &Call, site: Def) -> Vec<Predicate> {
        let (package, name) = self.names().origin(&call.callee, site);
        let Some(positional) = known::find(&package, &name, |library| library.metadata) else {
            return Vec::new();
        };
        let given = positional
            .iter()
            .zip(&call.arguments)
            .filter_map(|(key, value)| self.bound(key, value, site));
        given.chain(self.bounds(call, site)).collect()
    }

    fn bounds(&self, call: &Call, site: Def) -> Vec<Predicate> {
        call.keywords.iter().filter_map(|(key, value)| self.bound(key, value, site)).collect()
    }

    fn bound(&self, key: &str, value: &Expr, site: Def) -> Option<Predicate> {
        let subject = || Expr::Name("_".into());
        let length = || {
            Expr::Call(Box::new(Call {
                callee: Expr::Name("len".into()),
                arguments: vec![subject()],
                keywords: Vec::new(),
            }))
        };
        let (left, comparison, right) = match (key, value) {
            (_, Expr::None) => return None,
            ("gt", _) => (subject(), Comparison::Greater, value.clone()),
            ("ge", _) => (subject(), Comparison::GreaterOrEqual, value.clone()),
            ("lt", _) => (subject(), Comparison::Less, value.clone()),
            ("le", _) => (subject(), Comparison::LessOrEqual, value.clone()),
            ("min_length" | "min_items", _) => {
                (length(), Comparison::GreaterOrEqual, value.clone())
            }
            ("max_length" | "max_items", _) => (length(), Comparison::LessOrEqual, value.clone()),
            ("multiple_of", _) => (
                Expr::Binary(Operator::Remainder, Box::new(subject()), Box::new(value.clone())),
                Comparison::Equal,
                Expr::Int(0),
            ),
            ("func", Expr::Lambda(parameters, body))
                if parameters.len() == 1 && parameters[0].name == "_" =>
            {
                return Some(self.predicate(body, site));
            }
            ("func", _) => return Some(Predicate::Opaque(format!("{value}(_)").into())),
            ("pattern" | "regex", _) => {
                return Some(Predicate::Opaque(
                    format!(
                        "re.search({}, _)",
                        self.constant(value, site).as_ref().unwrap_or(value)
                    )
                    .into(),
                ));
            }
            _ => return None,
        };
        Some(self.comparison(&left, comparison, &right, site))
    }

    fn predicate(&self, expr: &Expr, site: Def) -> Predicate {
        let all = |parts: &[Expr]| parts.iter().map(|part| self.predicate(part, site)).collect();
        match expr {
            Expr::And(parts) => Predicate::All(all(parts)),
            Expr::Or(parts) => Predicate::Any(all(parts)),
            Expr::Not(inner) => self.predicate(inner, site).negated(),
            Expr::Bool(holds) => {
                if *holds {
                    Predicate::TRUE
                } else {
                    Predicate::Any(Vec::new())
                }
            }
            Expr::Compare(first, rest) => {
                let lefts =
                    std::iter::once(&**first).chain(rest.iter().map(|(_, operand)| operand));
                Predicate::All(
                    lefts
                        .zip(rest)
                        .map(|(left, (comparison, right))| {
                            self.comparison(left, *comparison, right, site)
                        })
                        .collect(),
                )
            }
            _ => match self.term(expr, site, 0) {
                Some(Term::Value) => Predicate::Truthy,
                Some(term) => Predicate::Compare(term, Comparison::NotEqual, number(0)),
                None => Predicate::Opaque(expr.to_string().into()),
            },
        }
    }

    fn comparison(
        &self,
        left: &Expr,
        comparison: Comparison,
        right: &Expr,
        site: Def,
    ) -> Predicate {
        let is_value = |expr: &Expr| matches!(expr, Expr::Name(name) if name == "_");
        let text = |expr: &Expr| {
            self.constant(expr, self.after_module(site))
                .filter(|value| matches!(value, Expr::Str(_) | Expr::Bytes(_) | Expr::None))
        };
        let found = match comparison {
            Comparison::NotEqual => {
                Some(self.comparison(left, Comparison::Equal, right, site).negated())
            }
            Comparison::NotIn => Some(self.comparison(left, Comparison::In, right, site).negated()),
            Comparison::IsNot => Some(self.comparison(left, Comparison::Is, right, site).negated()),
            Comparison::In => self.membership(left, right, site),
            Comparison::Equal | Comparison::Is
                if is_value(left)
                    && let Some(text) = text(right) =>
            {
                Some(Predicate::Is(text))
            }
            Comparison::Equal
                if is_value(right)
                    && let Some(text) = text(left) =>
            {
                Some(Predicate::Is(text))
            }
            _ => self
                .term(left, site, 0)
                .zip(self.term(right, site, 0))
                .map(|(left, right)| Predicate::Compare(left, comparison, right)),
        };
        let spelled = |expr: &Expr| {
            self.constant(expr, self.after_module(site)).as_ref().unwrap_or(expr).to_string()
        };
        found.unwrap_or_else(|| {
            Predicate::Opaque(
                format!("{} {} {}", spelled(left), comparison.symbol(), spelled(right)).into(),
            )
        })
    }

    /// Annotations may name constants that are defined further down.
    fn after_module(&self, site: Def) -> Def {
        let last = self.summary_of(site).scopes[0].bindings.len() as u32;
        if site.scope == 0 { Def { index: last, ..site } } else { site }
    }

    fn membership(&self, left: &Expr, right: &Expr, site: Def) -> Option<Predicate> {
        let named = self.names().entity(right, site, Time::Call).def().and_then(|def| {
            Some((
                self.binding(def)
                    .variable()
                    .filter(|variable| !variable.mutated)?
                    .value
                    .as_ref()?,
                def,
            ))
        });
        let (right, right_site) = named.unwrap_or((right, site));
        match right {
            Expr::Call(call) if call.callee.tail() == Some("range") => {
                let limits = call
                    .arguments
                    .iter()
                    .map(|limit| {
                        self.term(limit, right_site, 0)
                            .filter(|limit| matches!(limit, Term::Number(_)))
                    })
                    .collect::<Option<Vec<_>>>()?;
                let (start, stop, step) = match &limits[..] {
                    [stop] => (number(0), stop.clone(), number(1)),
                    [start, stop] => (start.clone(), stop.clone(), number(1)),
                    [start, stop, step] => (start.clone(), stop.clone(), step.clone()),
                    _ => return None,
                };
                let subject = self.term(left, site, 0)?;
                let rises = matches!(&step, Term::Number(step) if step.is_positive());
                let (from, to) = if rises {
                    (Comparison::GreaterOrEqual, Comparison::Less)
                } else {
                    (Comparison::LessOrEqual, Comparison::Greater)
                };
                let offset = combine(
                    Operator::Remainder,
                    combine(Operator::Subtract, subject.clone(), start.clone())?,
                    step,
                )?;
                Some(Predicate::All(vec![
                    Predicate::Compare(subject.clone(), from, start),
                    Predicate::Compare(subject, to, stop),
                    Predicate::Compare(offset, Comparison::Equal, number(0)),
                ]))
            }
            Expr::Call(call)
                if matches!(call.callee.tail(), Some("frozenset" | "set" | "tuple" | "list")) =>
            {
                self.membership(
                    left,
                    call.arguments
                        .first()
                        .filter(|inner| !matches!(inner, Expr::Name(_) | Expr::Attribute(..)))?,
                    right_site,
                )
            }
            _ => Some(Predicate::Any(
                right
                    .elements()?
                    .iter()
                    .map(|item| {
                        self.comparison(
                            left,
                            Comparison::Equal,
                            self.constant(item, right_site).as_ref().unwrap_or(item),
                            site,
                        )
                    })
                    .collect(),
            )),
        }
    }

    fn term(&self, expr: &Expr, site: Def, depth: u32) -> Option<Term> {
        let inner = |expr| with_stack(|| self.term(expr, site, depth));
        match expr {
            Expr::Name(name) if name == "_" => Some(Term::Value),
            Expr::Int(value) => Some(number(*value)),
            Expr::Bool(value) => Some(number(i64::from(*value))),
            Expr::Float(value) => BigRational::from_float(*value).map(Term::Number),
            Expr::BigInt(digits) if digits.len() as u64 <= MAX_BITS / 4 => {
                let lower = digits.to_lowercase();
                let (radix, digits) = [("0x", 16), ("0o", 8), ("0b", 2)]
                    .into_iter()
                    .find_map(|(prefix, radix)| Some((radix, lower.strip_prefix(prefix)?)))
                    .unwrap_or((10, &lower));
                BigInt::from_str_radix(digits, radix).ok().map(|value| Term::Number(value.into()))
            }
            Expr::Negate(operand) => combine(Operator::Subtract, number(0), inner(operand)?),
            Expr::Binary(operator, left, right) => combine(*operator, inner(left)?, inner(right)?),
            Expr::Call(call) => match (&call.callee, &call.arguments[..]) {
                (Expr::Name(name), [argument]) if name == "len" => {
                    (inner(argument)? == Term::Value).then_some(Term::Length)
                }
                (Expr::Name(name), [argument]) if name == "abs" => Some(match inner(argument)? {
                    Term::Number(value) => Term::Number(value.abs()),
                    other => Term::Abs(Box::new(other)),
                }),
                _ => None,
            },
            Expr::Name(_) | Expr::Attribute(..) if depth < MAX_CONSTANT_DEPTH => {
                let def = [Time::Now, Time::Call]
                    .into_iter()
                    .find_map(|time| self.names().entity(expr, site, time).def())?;
                let folded = self.named_constant(def).filter(|value| value.is_scalar());
                let written =
                    if self.names().is_conditional(def) { None } else { self.binding(def).value() };
                let value = folded.as_deref().or(written)?;
                self.term(value, def, depth + 1).filter(|term| matches!(term, Term::Number(_)))
            }
            _ => None,
        }
    }
}

/// `None` unless the result is linear and of a sensible size.
fn combine(operator: Operator, left: Term, right: Term) -> Option<Term> {
    use Operator::*;
    let is_linear = match (operator, &left, &right) {
        (Divide | FloorDivide | Remainder, _, Term::Number(divisor)) if divisor.is_zero() => false,
        (_, Term::Number(left), Term::Number(right)) => {
            let bits = |value: &BigRational| value.numer().bits().max(value.denom().bits());
            let exponent = || {
                right.to_integer().to_u32().filter(|exponent| {
                    right.is_integer()
                        && u64::from(*exponent) * bits(left) <= 2 * MAX_BITS
                        && u64::from(*exponent) <= MAX_BITS
                })
            };
            let value = match operator {
                Power => Pow::pow(left, exponent()?),
                ShiftLeft => left * BigRational::from_integer(BigInt::from(1) << exponent()?),
                _ => crate::model::predicate::arithmetic(operator, left, right),
            };
            return (bits(&value) <= MAX_BITS).then_some(Term::Number(value));
        }
        (Multiply, Term::Number(_), _) => return combine(Multiply, right, left),
        (Add | Subtract, ..)
        | (Multiply | Divide | FloorDivide | Remainder, _, Term::Number(_)) => true,
        _ => false,
    };
    is_linear.then(|| Term::Binary(operator, Box::new(left), Box::new(right)))
}
