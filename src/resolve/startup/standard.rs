//! What one Python has and another lacks: standard names, subscripts of classes, and `|` of types.

use super::machine::{Machine, Outcome};
use crate::evaluate::{Operation, Value};
use crate::model::Name;
use crate::model::startup::{Fault, Minor};
use crate::resolve::known::versions;

const UNIONS_OF_CLASSES: Minor = 10;

/// `list[int]` and `int | None`
const TYPE_EXPRESSIONS: [&str; 2] = ["types.GenericAlias", "types.UnionType"];

impl<'a> Machine<'_, 'a> {
    /// Something of the standard library, or the fault of a Python that lacks it.
    pub(super) fn standard(&self, dotted: Name) -> Outcome<Value<'a>> {
        let environment = self.host.installation.environment;
        if versions::is_windows_only(&dotted) {
            return self.fail(Fault::Elsewhere).map_err(|failure| failure.raised_as(""));
        }

        match (versions::since(&dotted), versions::removed_in(&dotted)) {
            (Some(since), _) if environment.lacks(since) => {
                self.fail(Fault::NewName { dotted, since })
            }
            (_, Some(removed_in)) if environment.has_lost(removed_in) => {
                self.fail(Fault::RemovedName { dotted, removed_in })
            }
            _ => Ok(self.world.fact(&dotted).unwrap_or(Value::Outside(dotted))),
        }
    }

    /// `None` unless the operands are types.
    pub(super) fn type_expression(
        &mut self,
        operation: Operation,
        operands: [&Value<'a>; 2],
    ) -> Option<Outcome<Value<'a>>> {
        let [alias, union] = TYPE_EXPRESSIONS.map(Value::OfClass);
        if let (Operation::Subscript, Value::Outside(dotted)) = (operation, operands[0]) {
            let result = if operands[0].is_plain_class() { alias } else { Value::Unknown };
            return Some(self.standard(dotted.clone() + "[]").map(|_| result));
        }

        let is_quoted = |value: &&Value| matches!(value, Value::Text(_));
        let is_type = |value: &&Value| match value {
            Value::OfClass(class) => TYPE_EXPRESSIONS.contains(class),
            other => matches!(other, Value::None) || other.is_plain_class(),
        };
        if operation != Operation::Union
            || !operands.iter().all(|own| is_type(own) || is_quoted(own))
        {
            return None;
        }

        let module = self.name_of(self.module()).clone();
        Some(if operands.iter().any(is_quoted) {
            self.fail(Fault::QuotedInUnion { module })
        } else if self.host.installation.environment.lacks(UNIONS_OF_CLASSES) {
            self.fail(Fault::NewUnion { module })
        } else {
            Ok(union)
        })
    }
}
