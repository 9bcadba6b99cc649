//! The conditions that can be decided: on Python's version, the platform and plain flags.

use std::cmp::Ordering;

use super::machine::Machine;
use super::values::Value;
use crate::model::expr::{Call, Comparison, Expr};
use crate::resolve::ModuleId;
use crate::resolve::known::guesses;

impl<'a> Machine<'_, 'a> {
    /// `None` if only running the code could tell.
    pub fn truth(&mut self, test: &'a Expr, module: ModuleId) -> Option<bool> {
        if test.as_call().is_none() && test.tail().is_some_and(guesses::is_typing_flag) {
            return Some(false);
        }
        match self.value(test, module) {
            Value::Truth(truth) => Some(truth),
            Value::Number(number) => Some(number != 0),
            Value::None => Some(false),
            Value::Module(_) | Value::Class => Some(true),
            Value::Standard(dotted) if dotted == "typing.TYPE_CHECKING" => Some(false),
            _ => None,
        }
    }

    /// The value of anything but a name.
    pub fn constant(&mut self, expr: &'a Expr, module: ModuleId) -> Value<'a> {
        let truth = match expr {
            Expr::None => return Value::None,
            Expr::Str(text) => return Value::Text(text),
            Expr::Int(number) => return Value::Number(*number),
            Expr::Tuple(items) if !items.is_empty() => return Value::Filled,
            Expr::Subscript(whole, index) => return self.part_of_version(whole, index, module),
            Expr::Call(call) => return self.result(call, module).unwrap_or(Value::Unknown),
            Expr::Bool(truth) => Some(*truth),
            Expr::Not(inner) => self.truth(inner, module).map(|truth| !truth),
            Expr::And(operands) => return self.deciding(operands, false, module),
            Expr::Or(operands) => return self.deciding(operands, true, module),
            Expr::Compare(left, rest) if let [(comparison, right)] = &rest[..] => {
                self.compare(left, *comparison, right, module)
            }
            _ => None,
        };
        truth.map_or(Value::Unknown, Value::Truth)
    }

    /// One operand with the truth `ending` decides the whole.
    fn deciding(&mut self, operands: &'a [Expr], ending: bool, module: ModuleId) -> Value<'a> {
        let mut whole = Value::Truth(!ending);
        for operand in operands {
            match self.truth(operand, module) {
                Some(truth) if truth == ending => return Value::Truth(ending),
                Some(_) => {}
                None => whole = Value::Unknown,
            }
        }
        whole
    }

    /// As `value`, with what the standard library says of this installation filled in.
    fn fact(&mut self, expr: &'a Expr, module: ModuleId) -> Value<'a> {
        let minor = self.world.environment.python.into();
        match self.value(expr, module) {
            _ if *expr == Expr::Name("__name__".into()) => Value::Text(self.name_of(module)),
            Value::Standard(dotted) => match dotted.as_str() {
                "sys.platform" => Value::Text("linux"),
                "os.name" => Value::Text("posix"),
                "sys.version_info" => Value::Version { numbers: vec![3, minor], goes_on: true },
                "sys.version_info.major" => Value::Number(3),
                "sys.version_info.minor" => Value::Number(minor),
                _ => Value::Standard(dotted),
            },
            other => other,
        }
    }

    fn part_of_version(&mut self, whole: &'a Expr, index: &Expr, module: ModuleId) -> Value<'a> {
        let Value::Version { numbers, .. } = self.fact(whole, module) else {
            return Value::Unknown;
        };
        match index {
            Expr::Int(position @ (0 | 1)) => Value::Number(numbers[*position as usize]),
            Expr::Other(slice) if matches!(slice.as_str(), ":2" | "0:2") => {
                Value::Version { numbers, goes_on: false }
            }
            Expr::Other(slice) if slice == ":3" => Value::Version { numbers, goes_on: true },
            _ => Value::Unknown,
        }
    }

    fn result(&mut self, call: &'a Call, module: ModuleId) -> Option<Value<'a>> {
        if self.value(&call.callee, module) == Value::Standard("platform.system".into()) {
            return Some(Value::Text("Linux"));
        }
        let (Expr::Attribute(owner, method), [argument]) = (&call.callee, &call.arguments[..])
        else {
            return None;
        };
        let (Value::Text(text), "startswith") = (self.fact(owner, module), method.as_str()) else {
            return None;
        };
        let starts: Option<Vec<&str>> = argument.as_arguments().iter().map(Expr::as_str).collect();
        Some(Value::Truth(starts?.iter().any(|start| text.starts_with(start))))
    }

    fn compare(
        &mut self,
        left: &'a Expr,
        comparison: Comparison,
        right: &'a Expr,
        module: ModuleId,
    ) -> Option<bool> {
        let is_membership = matches!(comparison, Comparison::In | Comparison::NotIn);
        let order = match (self.fact(left, module), self.fact(right, module)) {
            (Value::Text(text), _) if is_membership => {
                let texts: Option<Vec<&str>> = right.elements()?.iter().map(Expr::as_str).collect();
                return Some(texts?.contains(&text) == (comparison == Comparison::In));
            }
            _ if is_membership => return None,
            (Value::Text(one), Value::Text(other)) => one.cmp(other),
            (Value::Number(one), Value::Number(other)) => one.cmp(&other),
            (Value::Version { numbers, goes_on }, _) => {
                order_of_versions(&numbers, goes_on, right)?
            }
            (_, Value::Version { numbers, goes_on }) => {
                order_of_versions(&numbers, goes_on, left)?.reverse()
            }
            (Value::None, Value::None) => Ordering::Equal,
            (Value::Module(_) | Value::Class, Value::None) => Ordering::Greater,
            _ => return None,
        };
        Some(comparison.holds(Some(order)))
    }
}

fn order_of_versions(numbers: &[i64], goes_on: bool, written: &Expr) -> Option<Ordering> {
    let written = written.elements()?;
    for (own, other) in numbers.iter().zip(written) {
        let Expr::Int(other) = other else { return None };
        if own != other {
            return Some(own.cmp(other));
        }
    }
    match written.len().cmp(&numbers.len()) {
        // `(3, 11, 0)` is passed by every release of 3.11.
        Ordering::Greater if goes_on => {
            (written[2..] == [Expr::Int(0)]).then_some(Ordering::Greater)
        }
        Ordering::Equal if goes_on => Some(Ordering::Greater),
        order => Some(order.reverse()),
    }
}
