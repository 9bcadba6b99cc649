//! Constraints on a value `_`, with named constants filled in.

use std::fmt::{self, Display, Formatter};

use num_rational::BigRational;
use num_traits::ToPrimitive;

use super::expr::{Comparison, Expr, Operator};
use super::{Name, join};

#[derive(Debug, Clone, PartialEq)]
pub enum Predicate {
    All(Vec<Predicate>),
    Any(Vec<Predicate>),
    Not(Box<Predicate>),
    Compare(Term, Comparison, Term),
    /// `_` equals this string or bytes literal.
    Is(Expr),
    /// `_` on its own: not zero, or not empty.
    Truthy,
    /// Equal only to itself.
    Opaque(Name),
}

/// Linear arithmetic: the right operand of a product, quotient or remainder is a number.
#[derive(Debug, Clone, PartialEq)]
pub enum Term {
    Value,
    Length,
    Number(BigRational),
    Abs(Box<Term>),
    Binary(Operator, Box<Term>, Box<Term>),
}

impl Predicate {
    pub const TRUE: Self = Self::All(Vec::new());

    pub fn negated(self) -> Self {
        Self::Not(Box::new(self))
    }

    /// The terms that must all hold.
    pub fn conjuncts(&self) -> Vec<&Self> {
        match self {
            Self::All(parts) => parts.iter().flat_map(Self::conjuncts).collect(),
            single => vec![single],
        }
    }
}

impl Display for Predicate {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let grouped = |part: &Self| {
            if matches!(part, Self::All(inner) | Self::Any(inner) if inner.len() > 1) {
                format!("({part})")
            } else {
                part.to_string()
            }
        };
        match self {
            Self::All(parts) if parts.is_empty() => f.write_str("True"),
            Self::Any(parts) if parts.is_empty() => f.write_str("False"),
            Self::All(_) => f.write_str(&join(self.conjuncts().into_iter().map(grouped), " and ")),
            Self::Any(parts) => f.write_str(&join(parts.iter().map(grouped), " or ")),
            Self::Not(inner) => write!(f, "not {}", grouped(inner)),
            Self::Compare(left, comparison, right) => {
                write!(f, "{left} {} {right}", comparison.symbol())
            }
            Self::Is(text) => write!(f, "_ == {text}"),
            Self::Truthy => f.write_str("_"),
            Self::Opaque(text) => f.write_str(text),
        }
    }
}

impl Display for Term {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let grouped = |term: &Self| {
            if matches!(term, Self::Binary(..)) { format!("({term})") } else { term.to_string() }
        };
        match self {
            Self::Value => f.write_str("_"),
            Self::Length => f.write_str("len(_)"),
            Self::Number(number) if number.is_integer() => write!(f, "{number}"),
            Self::Number(number) => write!(f, "{:?}", number.to_f64().unwrap_or(f64::NAN)),
            Self::Abs(inner) => write!(f, "abs({inner})"),
            Self::Binary(operator, left, right) => {
                write!(f, "{} {} {}", grouped(left), operator.symbol(), grouped(right))
            }
        }
    }
}

/// Python's arithmetic on exact numbers. Powers and shifts never stand in a term, and a divisor is
/// never zero.
pub fn arithmetic(operator: Operator, left: &BigRational, right: &BigRational) -> BigRational {
    match operator {
        Operator::Add => left + right,
        Operator::Subtract => left - right,
        Operator::Divide => left / right,
        Operator::FloorDivide => (left / right).floor(),
        Operator::Remainder => left - (left / right).floor() * right,
        Operator::Multiply | Operator::Power | Operator::ShiftLeft => left * right,
    }
}
