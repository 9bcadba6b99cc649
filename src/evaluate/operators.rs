//! Operators on values that are known. `None` is always "not known".

use std::cmp::Ordering;
use std::ops::Range;

use super::{Certainty, Rest, Value};
use crate::model::expr::{Comparison, Container, Operator};
use crate::resolve::known::stdlib;

/// Collections are compared through so many levels.
const MAX_DEPTH: u32 = 3;

pub fn compare<'a>(left: &Value<'a>, comparison: Comparison, right: &Value<'a>) -> Option<bool> {
    let one = |left: &Value<'a>, right: &Value<'a>| match comparison {
        Comparison::Is => is(left, right),
        Comparison::IsNot => is(left, right).map(|holds| !holds),
        Comparison::Equal => equals(left, right),
        Comparison::NotEqual => equals(left, right).map(|holds| !holds),
        Comparison::In => contains(right, left),
        Comparison::NotIn => contains(right, left).map(|holds| !holds),
        _ => Some(comparison.holds(Some(order(left, right, MAX_DEPTH)?))),
    };
    left.agreed(|left| right.agreed(|right| one(left, right)))
}

/// `left is right`
fn is<'a>(left: &Value<'a>, right: &Value<'a>) -> Option<bool> {
    if is_given_instead(left, right) || is_given_instead(right, left) {
        return Some(false);
    }

    match (has_identity(left), has_identity(right)) {
        (true, true) if left.is_same(right) => Some(true),
        _ if !is_evident(left) || !is_evident(right) => None,
        // Only the very same object can be one of these, whatever else is known of the other.
        (true, true) => are_apart(left, right).then_some(false),
        _ => {
            let classes = [left, right].map(Value::standard_class);
            (classes[0] != classes[1]).then_some(false)
        }
    }
}

fn is_given_instead<'a>(argument: &Value<'a>, default: &Value<'a>) -> bool {
    let Value::Argument(argument) = argument else { return false };
    argument.unlike.as_ref().is_some_and(|unlike| {
        !matches!(unlike, Value::Unknown | Value::OfClass(_))
            && (unlike.is_same(default) || equals(unlike, default) == Some(true))
    })
}

/// Whether two values that the evaluator knows the same of are one object.
fn has_identity(value: &Value) -> bool {
    match value {
        Value::Collection(own) => own.container != Container::Tuple,
        Value::Int(_) | Value::Float(_) | Value::Text(_) | Value::Method(_) => false,
        Value::Unknown
        | Value::OfClass(_)
        | Value::Truthiness(_)
        | Value::Items(_)
        | Value::OneOf(_) => false,
        _ => true,
    }
}

/// Whether it is known what kind of thing it is.
fn is_evident(value: &Value) -> bool {
    match value {
        Value::Class(_) | Value::HostClass(_) | Value::Instance(_) => true,
        Value::Outside(dotted) => stdlib::knows(dotted),
        other => other.standard_class().is_some(),
    }
}

/// For two that are not the same to the evaluator. The standard library has several names for
/// some things.
fn are_apart(left: &Value, right: &Value) -> bool {
    match (left.as_outside(), right.as_outside()) {
        (Some(one), Some(other)) => {
            stdlib::class(one).zip(stdlib::class(other)).is_some_and(|(one, other)| one != other)
        }
        _ => true,
    }
}

/// `left == right`
pub fn equals<'a>(left: &Value<'a>, right: &Value<'a>) -> Option<bool> {
    equals_within(left, right, MAX_DEPTH)
}

fn equals_within<'a>(left: &Value<'a>, right: &Value<'a>, depth: u32) -> Option<bool> {
    // These compare by identity, or with their own kind alone.
    let is_simple = |value: &Value| {
        !matches!(value, Value::OfClass(_) | Value::Collection(_) | Value::Method(_))
            && value.standard_class().is_some()
    };

    match (left, right) {
        (Value::Text(one), Value::Text(other)) => Some(one == other),
        _ if let Some(order) = order_of_numbers(left, right) => Some(order.is_eq()),
        (Value::Collection(one), Value::Collection(other)) => {
            let (one, other) =
                (sequence(left)?, sequence(right).filter(|_| one.container == other.container)?);
            if one.len() != other.len() {
                return Some(false);
            }

            let depth = depth.checked_sub(1)?;
            let pairs = one.iter().zip(&other);
            let answers: Vec<_> =
                pairs.map(|(one, other)| equals_within(one, other, depth)).collect();
            let differs = answers.contains(&Some(false));
            (differs || !answers.contains(&None)).then_some(!differs)
        }
        (Value::Collection(_), other) | (other, Value::Collection(_)) if is_simple(other) => {
            Some(false)
        }
        (Value::Outside(_), Value::Outside(_)) => is(left, right),
        _ if is_simple(left) && is_simple(right) => Some(left.is_same(right)),
        _ => (is_given_instead(left, right) || is_given_instead(right, left)).then_some(false),
    }
}

/// All items of a tuple or a list.
fn sequence<'a>(value: &Value<'a>) -> Option<Vec<Value<'a>>> {
    let Value::Collection(own) = value else { return None };
    matches!(own.container, Container::Tuple | Container::List).then(|| own.known()?.items())?
}

fn order_of_numbers(left: &Value, right: &Value) -> Option<Ordering> {
    let as_float = |value: &Value| match value {
        Value::Float(number) => Some(*number),
        other => {
            integer(other).filter(|number| number.unsigned_abs() < 1 << 53).map(|own| own as f64)
        }
    };
    match integer(left).zip(integer(right)) {
        Some((one, other)) => Some(one.cmp(&other)),
        None => as_float(left)?.partial_cmp(&as_float(right)?),
    }
}

fn integer(value: &Value) -> Option<i64> {
    match value {
        Value::Int(number) => Some(*number),
        Value::Bool(holds) => Some((*holds).into()),
        _ => None,
    }
}

fn order<'a>(left: &Value<'a>, right: &Value<'a>, depth: u32) -> Option<Ordering> {
    match (left, right) {
        (Value::Text(one), Value::Text(other)) => Some(one.cmp(other)),
        (Value::Collection(one), Value::Collection(other)) if one.container == other.container => {
            let (one, other) = (sequence(left)?, sequence(right)?);
            for (one, other) in one.iter().zip(&other) {
                if !equals(one, other)? {
                    return order(one, other, depth.checked_sub(1)?);
                }
            }
            Some(one.len().cmp(&other.len()))
        }
        _ => order_of_numbers(left, right),
    }
}

/// `item in whole`
fn contains<'a>(whole: &Value<'a>, item: &Value<'a>) -> Option<bool> {
    match (whole, item) {
        (Value::Text(whole), Value::Text(part)) => Some(whole.contains(part.as_str())),
        (Value::Collection(collection), _) => collection.known()?.contains(item),
        _ => None,
    }
}

/// `whole[key]`, if it is sure to be there.
pub fn item<'a>(whole: &Value<'a>, key: &Value<'a>) -> Option<Value<'a>> {
    let position = |length: usize| {
        let index = integer(key)?;
        usize::try_from(if index < 0 { index + length as i64 } else { index }).ok()
    };

    match whole {
        Value::Text(text) if text.is_ascii() => {
            let position = position(text.len())?;
            Some(Value::text(text.get(position..=position)?))
        }
        Value::Collection(own) if own.container == Container::Dict => {
            let contents = own.known().filter(|contents| contents.rest != Rest::Unknown)?;
            let entry =
                contents.find(key).filter(|entry| entry.certainty != Certainty::Possible)?;
            Some(entry.value.clone())
        }
        Value::Collection(own) if own.container != Container::Set => {
            let contents = own.known()?;
            let is_countable = contents.is_complete() || integer(key)? >= 0;
            contents.at(position(contents.entries.len()).filter(|_| is_countable)?).cloned()
        }
        _ => None,
    }
}

/// What `[start:end]` takes of so many items.
pub fn range(bounds: &[Value], length: usize) -> Option<Range<usize>> {
    let [start, end, Value::None] = bounds else { return None };
    let position = |bound: &Value, default: usize| match bound {
        Value::None => Some(default),
        other => {
            let (index, length) = (integer(other)?, length as i64);
            Some(if index < 0 { index.saturating_add(length) } else { index }.clamp(0, length)
                as usize)
        }
    };

    let start = position(start, 0)?;
    Some(start..position(end, length)?.max(start))
}

pub fn arithmetic<'a>(
    operator: Operator,
    left: &Value<'a>,
    right: &Value<'a>,
) -> Option<Value<'a>> {
    let is_text = |value: &Value| value.standard_class() == Some("builtins.str");
    if let Some((one, other)) = integer(left).zip(integer(right)) {
        return Some(Value::Int(match operator {
            Operator::Add => one.checked_add(other)?,
            Operator::Subtract => one.checked_sub(other)?,
            Operator::Multiply => one.checked_mul(other)?,
            Operator::FloorDivide if other > 0 => one.div_euclid(other),
            Operator::Remainder if other > 0 => one.rem_euclid(other),
            Operator::Power => one.checked_pow(other.try_into().ok()?)?,
            _ => return None,
        }));
    }

    match (operator, left, right) {
        (Operator::Add, Value::Text(one), Value::Text(other)) => {
            Some(Value::text(&(one.clone() + other)))
        }
        (Operator::Add, ..) if is_text(left) && is_text(right) => Some(Value::ANY_TEXT),
        _ => None,
    }
}

/// `str(value)`
pub fn as_string(value: &Value) -> Option<String> {
    match value {
        Value::Text(text) => Some(text.to_string()),
        Value::Int(number) => Some(number.to_string()),
        _ => None,
    }
}
