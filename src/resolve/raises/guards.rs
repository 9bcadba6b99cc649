//! How a test of parameters turns out when they are left at their defaults.

use crate::model::Name;
use crate::model::expr::{Comparison, Expr};
use crate::model::summary::Function;

/// The outcome of a test while the parameters `absent` have their defaults, if that decides it.
pub(in crate::resolve) fn outcome_by_default(
    test: &Expr,
    function: &Function,
    absent: &[Name],
) -> Option<bool> {
    const EMPTY: &Expr = &Expr::Tuple(Vec::new());
    let default = |expr: &Expr| {
        let parameter = function.parameters.iter().find(|parameter| {
            matches!(expr, Expr::Name(name) if *name == parameter.name)
                && absent.contains(&parameter.name)
        })?;
        parameter.default.as_deref().or(parameter.kind.is_variadic().then_some(EMPTY))
    };
    let outcomes = |parts: &[Expr]| {
        parts.iter().map(|part| outcome_by_default(part, function, absent)).collect::<Vec<_>>()
    };
    match test {
        Expr::Not(inner) => outcome_by_default(inner, function, absent).map(|holds| !holds),
        Expr::And(parts) | Expr::Or(parts) => {
            let (decisive, outcomes) = (matches!(test, Expr::Or(_)), outcomes(parts));
            if outcomes.contains(&Some(decisive)) {
                Some(decisive)
            } else {
                outcomes.iter().all(Option::is_some).then_some(!decisive)
            }
        }
        Expr::Compare(first, rest) => {
            let lefts = std::iter::once(&**first).chain(rest.iter().map(|(_, operand)| operand));
            let links: Vec<_> = lefts
                .zip(rest)
                .map(|(left, (comparison, right))| {
                    default(left).or(default(right)).and_then(|_| {
                        compare(
                            default(left).unwrap_or(left),
                            *comparison,
                            default(right).unwrap_or(right),
                        )
                    })
                })
                .collect();
            if links.contains(&Some(false)) {
                Some(false)
            } else {
                links.iter().all(Option::is_some).then_some(true)
            }
        }
        Expr::Call(call) if call.callee.tail() == Some("isinstance") => {
            let class = match default(call.arguments.first()?)? {
                Expr::None => "NoneType",
                Expr::Bool(_) => "bool",
                Expr::Int(_) => "int",
                Expr::Float(_) => "float",
                Expr::Str(_) => "str",
                _ => return None,
            };
            Some(call.arguments.get(1)?.any(|listed| listed.tail() == Some(class)))
        }
        Expr::Call(call) if let Expr::Attribute(owner, _) = &call.callee => default(owner)
            .filter(|default| **default == Expr::None || *default == EMPTY)
            .map(|_| false),
        Expr::Tuple(items) | Expr::List(items) if items.is_empty() => Some(false),
        _ => match default(test)? {
            Expr::None | Expr::Bool(false) | Expr::Int(0) => Some(false),
            Expr::Str(text) => Some(!text.is_empty()),
            other => other
                .elements()
                .map(|items| !items.is_empty())
                .or(other.is_scalar().then_some(true)),
        },
    }
}

fn compare(left: &Expr, comparison: Comparison, right: &Expr) -> Option<bool> {
    let number = |expr: &Expr| match expr {
        Expr::Int(value) => Some(*value as f64),
        Expr::Float(value) => Some(*value),
        _ => None,
    };
    let equal = match comparison {
        Comparison::In | Comparison::NotIn => right.elements().map(|items| items.contains(left))?,
        _ if let Some((left, right)) = number(left).zip(number(right)) => {
            return Some(comparison.holds(left.partial_cmp(&right)));
        }
        Comparison::Equal | Comparison::NotEqual | Comparison::Is | Comparison::IsNot
            if left == right || (left.is_scalar() && right.is_scalar()) =>
        {
            left == right
        }
        _ => return None,
    };
    Some(comparison.holds(equal.then_some(std::cmp::Ordering::Equal)))
}
