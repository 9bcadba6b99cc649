//! Decides whether one constraint implies another over the values of a type.
//!
//! Every comparison is between terms that are linear in pieces, plus a part that repeats (from `%`
//! and `//`). Its outcome can change only inside a few known intervals, and repeats outside them.
//! So trying every value in and around those intervals, one full period wide, is exact.

use std::collections::BTreeSet;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational as Number;
use num_traits::{One, Signed, ToPrimitive, Zero};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::Name;
use crate::model::expr::{Comparison, Expr, Operator};
use crate::model::predicate::{Predicate, Term, arithmetic};

const MAX_POINTS: usize = 60_000;
const MAX_PIECES: usize = 512;
/// Evaluation steps, for one question.
const MAX_WORK: usize = 3_000_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Domain {
    Bool,
    Integer,
    Float,
    /// Exact fractions, as for `Decimal`.
    Real,
    Text,
    Bytes,
    /// Anything else, of which only the length is known.
    Sized,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Implication {
    Holds,
    /// Says which value passes the first constraint and fails the second.
    Fails(String),
    Unknown,
}

#[derive(Debug, Clone)]
enum Value {
    Exact(Number),
    Float(f64),
    Literal(Expr),
    /// Of this length, and equal to no literal in the constraints.
    OfLength(BigInt),
}

pub fn implies(premise: &Predicate, conclusion: &Predicate, domain: Domain) -> Implication {
    let known = premise.conjuncts();
    let open = Predicate::All(
        conclusion.conjuncts().into_iter().filter(|part| !known.contains(part)).cloned().collect(),
    );
    if open == Predicate::TRUE {
        return Implication::Holds;
    }
    let mut survey = Survey::new(domain);
    for predicate in [premise, &open] {
        survey.predicate(predicate);
    }
    let values = survey.values();
    let mut judge = Judge { work: 0, assumed: FxHashMap::default(), sets: FxHashMap::default() };
    let mut is_certain = survey.is_complete;
    for value in &values {
        match (judge.truth(premise, value), judge.truth(&open, value)) {
            _ if judge.work > MAX_WORK => return Implication::Unknown,
            (Ok(true), Ok(false)) => return Implication::Fails(describe(value, domain)),
            (Ok(false), _) | (_, Ok(true)) => {}
            _ => is_certain = is_certain && !judge.can_fail(premise, &open, value),
        }
    }
    if is_certain { Implication::Holds } else { Implication::Unknown }
}

/// Whether a literal passes a constraint, if that can be told.
pub fn admits(predicate: &Predicate, literal: &Expr) -> Option<bool> {
    let value = match literal {
        Expr::Int(value) => Value::Exact(whole(*value)),
        Expr::Bool(value) => Value::Exact(whole(i64::from(*value))),
        Expr::Float(value) => Value::Float(*value),
        other => Value::Literal(other.clone()),
    };
    Judge { work: 0, assumed: FxHashMap::default(), sets: FxHashMap::default() }
        .truth(predicate, &value)
        .ok()
}

fn whole(value: i64) -> Number {
    Number::from_integer(value.into())
}

fn describe(value: &Value, domain: Domain) -> String {
    match value {
        Value::Exact(number) if domain == Domain::Bool => Expr::Bool(number.is_one()).to_string(),
        Value::Exact(number) => Term::Number(number.clone()).to_string(),
        Value::Float(number) if number.is_finite() => format!("{number:?}"),
        Value::Float(number) => format!("float(\"{}\")", number.to_string().to_lowercase()),
        Value::Literal(literal) => literal.to_string(),
        Value::OfLength(length) => format!("a value of length {length}"),
    }
}

/// Values of the form `slope * x + c`, with `c` between `low` and `high`.
#[derive(Clone)]
struct Piece {
    slope: Number,
    low: Number,
    high: Number,
}

impl Piece {
    fn scaled(&self, factor: &Number) -> Self {
        let (a, b) = (&self.low * factor, &self.high * factor);
        Self { slope: &self.slope * factor, low: a.clone().min(b.clone()), high: a.max(b) }
    }
}

/// Collects where the outcome of a constraint can change.
struct Survey {
    domain: Domain,
    intervals: BTreeSet<(Number, Number)>,
    period: BigInt,
    /// Every boundary of a repeating part is a multiple of one over this.
    grain: BigInt,
    repeats: bool,
    literals: Vec<Expr>,
    is_complete: bool,
}

impl Survey {
    fn new(domain: Domain) -> Self {
        Self {
            domain,
            intervals: BTreeSet::from([(whole(0), whole(0))]),
            period: One::one(),
            grain: One::one(),
            repeats: false,
            literals: Vec::new(),
            is_complete: true,
        }
    }

    fn predicate(&mut self, predicate: &Predicate) {
        match predicate {
            Predicate::All(parts) | Predicate::Any(parts) => {
                for part in parts {
                    self.predicate(part);
                }
            }
            Predicate::Not(inner) => self.predicate(inner),
            Predicate::Compare(left, _, right) => {
                let difference = self.pieces(&Term::Binary(
                    Operator::Subtract,
                    Box::new(left.clone()),
                    Box::new(right.clone()),
                ));
                self.mark_roots(&difference);
            }
            Predicate::Is(literal) => self.literals.push(literal.clone()),
            Predicate::Truthy | Predicate::Opaque(_) => {}
        }
    }

    fn mark_roots(&mut self, pieces: &[Piece]) {
        for piece in pieces.iter().filter(|piece| !piece.slope.is_zero()) {
            let roots = piece.scaled(&-piece.slope.recip());
            self.intervals.insert((roots.low, roots.high));
        }
    }

    fn pieces(&mut self, term: &Term) -> Vec<Piece> {
        let flat = |low: &Number, high: &Number| Piece {
            slope: whole(0),
            low: low.clone().min(high.clone()),
            high: low.clone().max(high.clone()),
        };
        let mut pieces = match term {
            Term::Value | Term::Length => {
                vec![Piece { slope: whole(1), low: whole(0), high: whole(0) }]
            }
            Term::Number(number) => {
                self.refine(number.denom());
                vec![flat(number, number)]
            }
            Term::Abs(inner) => {
                let pieces = self.pieces(inner);
                self.mark_roots(&pieces);
                pieces.iter().flat_map(|piece| [piece.clone(), piece.scaled(&whole(-1))]).collect()
            }
            Term::Binary(operator @ (Operator::Add | Operator::Subtract), left, right) => {
                let sign = whole(if *operator == Operator::Add { 1 } else { -1 });
                let (left, right) = (self.pieces(left), self.pieces(right));
                let sum = |a: &Piece, b: Piece| Piece {
                    slope: &a.slope + b.slope,
                    low: &a.low + b.low,
                    high: &a.high + b.high,
                };
                left.iter()
                    .flat_map(|a| right.iter().map(|b| sum(a, b.scaled(&sign))))
                    .take(MAX_PIECES + 1)
                    .collect()
            }
            Term::Binary(operator, left, right) => {
                let (left, Term::Number(factor)) = (self.pieces(left), &**right) else {
                    unreachable!("terms are linear")
                };
                self.refine(factor.denom());
                match operator {
                    Operator::Divide => {
                        left.iter().map(|piece| piece.scaled(&factor.recip())).collect()
                    }
                    Operator::Remainder => {
                        self.repeat(&left, factor);
                        vec![flat(&whole(0), factor)]
                    }
                    Operator::FloorDivide => {
                        self.repeat(&left, factor);
                        left.iter()
                            .map(|piece| piece.scaled(&factor.recip()))
                            .map(|piece| Piece { low: piece.low - whole(1), ..piece })
                            .collect()
                    }
                    _ => {
                        self.refine(factor.numer());
                        left.iter().map(|piece| piece.scaled(factor)).collect()
                    }
                }
            }
        };
        self.is_complete &= pieces.len() <= MAX_PIECES;
        pieces.truncate(MAX_PIECES);
        pieces
    }

    fn refine(&mut self, by: &BigInt) {
        if !by.is_zero() && !by.abs().is_one() && self.grain.bits() < 64 {
            self.grain *= by.abs();
        }
    }

    /// Moving `x` by the period must move the dividend by a whole number of divisors.
    fn repeat(&mut self, dividend: &[Piece], divisor: &Number) {
        self.repeats = true;
        let so_far = Number::from_integer(self.period.clone());
        let steps = dividend.iter().fold(BigInt::one(), |steps, piece| {
            steps.lcm((&piece.slope * &so_far / divisor).denom())
        });
        if self.period.bits() < 64 {
            self.period *= steps;
        }
    }

    /// The multiples of `1 / grain` in and around every interval, nearest to zero first.
    fn grid(&mut self, grain: &BigInt) -> Vec<Number> {
        let scale = Number::from_integer(grain.clone());
        let margin = (&self.period + 1) * grain;
        let share = BigInt::from(MAX_POINTS / self.intervals.len() + 8);
        let mut points = BTreeSet::new();
        for (low, high) in &self.intervals {
            let (low, high) =
                ((low * &scale).floor().to_integer(), (high * &scale).ceil().to_integer());
            let (mut first, mut last): (BigInt, BigInt) = (&low - &margin, high + &margin);
            if &last - &first > share {
                self.is_complete = false;
                (first, last) = (&low - &share / 32, &low + &share / 32);
            }
            points.extend(
                std::iter::successors(Some(first), |point| Some(point + 1))
                    .take_while(|point| *point <= last),
            );
        }
        let mut points: Vec<BigInt> = points.into_iter().collect();
        points.sort_by_cached_key(|point| (point.abs(), point.is_negative()));
        points.into_iter().map(|point| Number::new(point, grain.clone())).collect()
    }

    /// Whole numbers, then each boundary and a value between each two.
    fn dense(&mut self) -> Vec<Number> {
        let mut points = self.grid(&BigInt::one());
        if self.repeats {
            points.extend(self.grid(&(&self.grain * 4)));
        }
        let bounds: BTreeSet<&Number> =
            self.intervals.iter().flat_map(|(low, high)| [low, high]).collect();
        points.extend(bounds.iter().map(|bound| (*bound).clone()));
        points.extend(bounds.iter().zip(bounds.iter().skip(1)).map(|(a, b)| (*a + *b) / whole(2)));
        points
    }

    fn values(&mut self) -> Vec<Value> {
        match self.domain {
            Domain::Bool => vec![Value::Exact(whole(0)), Value::Exact(whole(1))],
            Domain::Integer => self.grid(&BigInt::one()).into_iter().map(Value::Exact).collect(),
            Domain::Real => self.dense().into_iter().map(Value::Exact).collect(),
            Domain::Float => {
                let near: Vec<f64> = self.dense().iter().filter_map(Number::to_f64).collect();
                let mut bounds = Vec::new();
                if !self.repeats {
                    bounds.extend(self.intervals.iter().filter_map(|(low, _)| low.to_f64()));
                }
                let beside = bounds
                    .into_iter()
                    .flat_map(|bound| [bound.next_down(), bound.next_up(), bound * 2.0]);
                near.into_iter()
                    .chain(beside)
                    .chain([f64::INFINITY, f64::NEG_INFINITY, f64::NAN])
                    .map(Value::Float)
                    .collect()
            }
            Domain::Text | Domain::Bytes | Domain::Sized => {
                let empty = match self.domain {
                    Domain::Text => Value::Literal(Expr::Str("".into())),
                    Domain::Bytes => Value::Literal(Expr::Bytes("".into())),
                    _ => Value::OfLength(Zero::zero()),
                };
                let fits = |literal: &&Expr| {
                    matches!(
                        (literal, self.domain),
                        (Expr::Str(_), Domain::Text)
                            | (Expr::Bytes(_), Domain::Bytes)
                            | (_, Domain::Sized)
                    )
                };
                let mut values: Vec<Value> = self
                    .literals
                    .iter()
                    .filter(fits)
                    .cloned()
                    .map(Value::Literal)
                    .chain([empty])
                    .collect();
                values.extend(
                    self.grid(&BigInt::one())
                        .into_iter()
                        .filter(Number::is_positive)
                        .map(|length| Value::OfLength(length.to_integer())),
                );
                values
            }
        }
    }
}

/// Evaluates constraints. The error is an opaque term on which the outcome depends.
struct Judge {
    work: usize,
    assumed: FxHashMap<Name, bool>,
    /// The members of each long `in` test, by its address.
    sets: FxHashMap<*const Predicate, Option<FxHashSet<String>>>,
}

impl Judge {
    fn truth(&mut self, predicate: &Predicate, value: &Value) -> Result<bool, Name> {
        self.work += 1;
        let opaque = |judge: &Self, text: Name| judge.assumed.get(&text).copied().ok_or(text);
        match predicate {
            Predicate::Any(parts) if let Some(found) = self.membership(predicate, parts, value) => {
                Ok(found)
            }
            Predicate::All(parts) | Predicate::Any(parts) => {
                let decisive = matches!(predicate, Predicate::Any(_));
                let mut outcome = Ok(!decisive);
                for part in parts {
                    match self.truth(part, value) {
                        Ok(found) if found == decisive => return Ok(decisive),
                        Err(term) if outcome.is_ok() => outcome = Err(term),
                        _ => {}
                    }
                }
                outcome
            }
            Predicate::Not(inner) => self.truth(inner, value).map(|holds| !holds),
            Predicate::Compare(left, comparison, right) => {
                compare(left, *comparison, right, value, &mut self.work)
                    .map_or_else(|| opaque(self, predicate.to_string().into()), Ok)
            }
            Predicate::Is(literal) => Ok(matches!(value, Value::Literal(own) if own == literal)),
            Predicate::Truthy => Ok(match value {
                Value::Exact(number) => !number.is_zero(),
                Value::Float(number) => *number != 0.0,
                sized => exact(&Term::Length, sized, &mut self.work)
                    .is_some_and(|length| !length.is_zero()),
            }),
            Predicate::Opaque(text) => opaque(self, text.clone()),
        }
    }

    /// Answers `_ in (...)` by hashing, so that two long lists are not compared pair by pair.
    fn membership(
        &mut self,
        whole: &Predicate,
        parts: &[Predicate],
        value: &Value,
    ) -> Option<bool> {
        let member = |part: &Predicate| match part {
            Predicate::Is(literal) => Some(literal.to_string()),
            Predicate::Compare(Term::Value, Comparison::Equal, Term::Number(number)) => {
                Some(number.to_string())
            }
            _ => None,
        };
        let members = self
            .sets
            .entry(whole)
            .or_insert_with(|| (parts.len() > 16).then(|| parts.iter().map(member).collect())?)
            .as_ref()?;
        Some(match value {
            Value::Exact(number) => members.contains(&number.to_string()),
            Value::Float(number) => Number::from_float(*number)
                .is_some_and(|number| members.contains(&number.to_string())),
            Value::Literal(literal) => members.contains(&literal.to_string()),
            Value::OfLength(_) => false,
        })
    }

    /// Whether some outcome of the opaque terms makes the premise true and the conclusion false.
    fn can_fail(&mut self, premise: &Predicate, conclusion: &Predicate, value: &Value) -> bool {
        let term = match (self.truth(premise, value), self.truth(conclusion, value)) {
            (Ok(false), _) | (_, Ok(true)) => return false,
            (Err(term), _) | (_, Err(term)) if self.work <= MAX_WORK => term,
            _ => return true,
        };
        let fails = [true, false].into_iter().any(|outcome| {
            self.assumed.insert(term.clone(), outcome);
            crate::model::with_stack(|| self.can_fail(premise, conclusion, value))
        });
        self.assumed.remove(&term);
        fails
    }
}

fn compare(
    left: &Term,
    comparison: Comparison,
    right: &Term,
    value: &Value,
    work: &mut usize,
) -> Option<bool> {
    let order = match (value, left, right) {
        // Python compares a float with an integer exactly, however large the integer is.
        (Value::Float(x), Term::Number(number), other) => {
            float_order(float(other, *x)?, number).map(std::cmp::Ordering::reverse)
        }
        (Value::Float(x), other, Term::Number(number)) => float_order(float(other, *x)?, number),
        (Value::Float(x), ..) => float(left, *x)?.partial_cmp(&float(right, *x)?),
        _ => Some(exact(left, value, work)?.cmp(&exact(right, value, work)?)),
    };
    Some(comparison.holds(order))
}

fn float_order(value: f64, number: &Number) -> Option<std::cmp::Ordering> {
    Number::from_float(value)
        .map_or_else(|| value.partial_cmp(&0.0), |value| Some(value.cmp(number)))
}

fn exact(term: &Term, value: &Value, work: &mut usize) -> Option<Number> {
    let result = match (term, value) {
        (Term::Number(number), _) | (Term::Value, Value::Exact(number)) => number.clone(),
        (Term::Length, Value::OfLength(length)) => Number::from_integer(length.clone()),
        (Term::Length, Value::Literal(Expr::Str(text))) => whole(text.chars().count() as i64),
        (Term::Length, Value::Literal(Expr::Bytes(text))) if !text.contains('\\') => {
            whole(text.len() as i64)
        }
        (Term::Abs(inner), _) => exact(inner, value, work)?.abs(),
        (Term::Binary(operator, left, right), _) => {
            arithmetic(*operator, &exact(left, value, work)?, &exact(right, value, work)?)
        }
        _ => return None,
    };
    *work += 1 + ((result.numer().bits() + result.denom().bits()) as usize).pow(2) / 4096;
    Some(result)
}

fn float(term: &Term, x: f64) -> Option<f64> {
    Some(match term {
        Term::Value => x,
        Term::Length => return None,
        Term::Number(number) => number.to_f64()?,
        Term::Abs(inner) => float(inner, x)?.abs(),
        Term::Binary(operator, left, right) => {
            let (left, right) = (float(left, x)?, float(right, x)?);
            let remainder = if left % right != 0.0 && (left < 0.0) != (right < 0.0) {
                left % right + right
            } else {
                left % right
            };
            match operator {
                Operator::Add => left + right,
                Operator::Subtract => left - right,
                Operator::Divide => left / right,
                Operator::FloorDivide => ((left - remainder) / right).round(),
                Operator::Remainder => remainder,
                _ => left * right,
            }
        }
    })
}
