//! What a function gives, and how it ends.

use std::hash::{Hash, Hasher};

use ruff_python_ast::{self as ast, Stmt};
use rustc_hash::FxHasher;

use super::Reader;
use crate::extract::lower::{each_expr, name_of, root_of};
use crate::extract::warnings::is_deprecation;
use crate::model::summary::{Callee, Ending, Returned};

const MAKE_ITERATORS: [&str; 8] =
    ["iter", "map", "filter", "zip", "enumerate", "reversed", "chain", "islice"];
const MAKE_VALUES: [&str; 6] = ["sorted", "len", "sum", "min", "max", "repr"];

impl<'a> Reader<'a> {
    pub(super) fn note_result(&mut self, value: &'a ast::Expr) {
        if self.inlined > 0 || value.is_none_literal_expr() {
            return;
        }
        self.results.push(value);
        let calls_one_of = |call: &ast::ExprCall, names: &[&str]| {
            name_of(&call.func).is_some_and(|name| names.contains(&name))
        };
        let returned = match self.held_by(value).unwrap_or(value) {
            ast::Expr::Generator(_) => Returned::Iterator,
            ast::Expr::Call(call) if calls_one_of(call, &MAKE_ITERATORS) => Returned::Iterator,
            ast::Expr::Call(call) if calls_one_of(call, &MAKE_VALUES) => Returned::Value,
            ast::Expr::Call(call) => {
                self.callee(&call.func).map_or(Returned::Value, Returned::CallOf)
            }
            _ => Returned::Value,
        };
        let known = &mut self.read.function.body.returned;
        match (&*known, &returned) {
            (Returned::Value, _) => {}
            // Which of two classes it makes is not evident.
            (Returned::CallOf(one), Returned::CallOf(other))
                if one != other && [one, other].into_iter().all(names_a_class) =>
            {
                *known = Returned::Value
            }
            _ => *known = returned,
        }
    }

    fn held_by(&self, variable: &ast::Expr) -> Option<&'a ast::Expr> {
        *self.locals.get(name_of(variable)?)?
    }

    /// Once the whole body is read.
    pub(super) fn result_digest(&self) -> Option<u64> {
        if self.results.is_empty() || self.results.iter().any(|value| self.is_up_to_callers(value))
        {
            return None;
        }

        let is_variable =
            |value: &&ast::Expr| name_of(value).is_some_and(|name| self.locals.contains_key(name));
        let code = self.node.body.iter().filter(|statement| !is_idle(statement));

        let mut digest = FxHasher::default();
        match self.results.iter().any(is_variable) {
            true => code.for_each(|statement| self.source.text_of(statement).hash(&mut digest)),
            false => {
                self.results.iter().for_each(|value| self.source.text_of(*value).hash(&mut digest))
            }
        }
        Some(digest.finish())
    }

    /// Whether a result is a parameter, or is taken from a parameter or another variable, as in
    /// `return self.size`, `return rows[0]` and `return text.split()`.
    fn is_up_to_callers(&self, result: &ast::Expr) -> bool {
        let is_local = |name| self.locals.contains_key(name);
        match self.held_by(result).unwrap_or(result) {
            ast::Expr::Name(name) => self
                .node
                .parameters
                .iter()
                .any(|own| !own.is_variadic() && own.name().id == name.id),
            ast::Expr::Call(call) => {
                call.func.is_attribute_expr() && root_of(&call.func).is_none_or(is_local)
            }
            other => other.is_attribute_expr() || other.is_subscript_expr(),
        }
    }

    pub(super) fn ignores_arguments(&self) -> bool {
        let statements =
            &self.node.body[usize::from(self.node.body.len() > 1 && is_idle(&self.node.body[0]))..];
        let mut ignores = statements.len() == 1;
        if ignores {
            each_expr(statements, &mut |expr| {
                ignores &= name_of(expr).is_none_or(|name| {
                    !self.locals.contains_key(name) || self.receivers.contains(&name)
                });
            });
        }
        ignores
    }

    pub(super) fn ending(&self) -> Ending {
        let body = &self.node.body[..];
        let (last, is_returned) = match body.last() {
            _ if body.iter().all(is_idle) => return Ending::Empty,
            _ if ends_in_raise(body) && self.return_count == 0 => return Ending::Raises,
            Some(Stmt::Expr(last)) => (&*last.value, false),
            Some(Stmt::Return(ast::StmtReturn { value: Some(last), .. })) => (&**last, true),
            _ => return Ending::Returns,
        };
        match last.as_await_expr().map_or(last, |awaited| &awaited.value) {
            ast::Expr::Call(call) if self.return_count <= u32::from(is_returned) => {
                Ending::Call { callee: self.callee(&call.func).map(Box::new), is_returned }
            }
            _ => Ending::Returns,
        }
    }
}

/// Whether all that comes before the last statement only prepares or gives a message.
pub fn is_brief(body: &[Stmt]) -> bool {
    let only_prepares = |statement: &Stmt| match statement {
        Stmt::Assign(own) => own.value.is_literal_expr() || own.value.is_f_string_expr(),
        Stmt::Expr(own) => {
            own.value.is_literal_expr() || own.value.as_call_expr().is_some_and(is_deprecation)
        }
        other => other.is_import_stmt() || other.is_import_from_stmt(),
    };
    body.split_last().is_some_and(|(_, earlier)| earlier.iter().all(only_prepares))
}

/// `pass`, `...` or a docstring.
fn is_idle(statement: &Stmt) -> bool {
    statement.is_pass_stmt()
        || statement.as_expr_stmt().is_some_and(|own| own.value.is_literal_expr())
}

fn ends_in_raise(body: &[Stmt]) -> bool {
    match body.last() {
        Some(Stmt::Raise(_)) => true,
        Some(Stmt::If(choice)) => {
            let others = &choice.elif_else_clauses;
            let has_else = others.last().is_some_and(|clause| clause.test.is_none());
            has_else
                && ends_in_raise(&choice.body)
                && others.iter().all(|clause| ends_in_raise(&clause.body))
        }
        Some(Stmt::Try(attempt)) => {
            let passes_on =
                |ast::ExceptHandler::ExceptHandler(handler): &_| ends_in_raise(&handler.body);
            ends_in_raise(&attempt.body) && attempt.handlers.iter().all(passes_on)
        }
        _ => false,
    }
}

fn names_a_class(callee: &Callee) -> bool {
    callee.name().is_some_and(|name| name.trim_start_matches('_').starts_with(char::is_uppercase))
}
