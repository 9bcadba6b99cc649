//! Warnings that a function or a module always gives.

use ruff_python_ast::{self as ast, Stmt};

use crate::extract::lower::{self, tail_of};

/// Whether the statements always warn of deprecation.
pub fn warns_at_once(statements: &[Stmt]) -> bool {
    unconditional_call(statements, is_deprecation).is_some()
}

pub(super) fn warning_category(statements: &[Stmt]) -> Option<&ast::Expr> {
    unconditional_call(statements, |call| tail_of(&call.func) == Some("warn"))?
        .arguments
        .find_argument_value("category", 1)
}

/// The first wanted call, if it is made before anything can return.
fn unconditional_call(
    statements: &[Stmt],
    is_wanted: impl Fn(&ast::ExprCall) -> bool,
) -> Option<&ast::ExprCall> {
    let mut calls = statements.iter().enumerate().filter_map(|(position, statement)| {
        Some((position, statement.as_expr_stmt()?.value.as_call_expr()?))
    });
    let (position, call) = calls.find(|(_, call)| is_wanted(call))?;
    lower::returns(&statements[..position]).is_empty().then_some(call)
}

pub(super) fn is_deprecation(call: &ast::ExprCall) -> bool {
    let speaks_of_it = |name: &str| {
        ["eprecat", "FutureWarning", "RemovedIn"].iter().any(|word| name.contains(word))
    };
    match tail_of(&call.func) {
        Some("warn" | "warn_explicit") => call
            .arguments
            .args
            .iter()
            .chain(call.arguments.find_keyword("category").map(|keyword| &keyword.value))
            .filter_map(tail_of)
            .any(speaks_of_it),
        Some(helper) => {
            speaks_of_it(helper)
                && !["check", "maybe", "_if", "handle"].iter().any(|word| helper.contains(word))
        }
        None => false,
    }
}
