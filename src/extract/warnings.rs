//! Calls that look like a warning of deprecation, for the readers that go by a file's text alone.
//!
//! Whether a definition is deprecated is for `resolve/deprecations.rs` to say.

use ruff_python_ast::{self as ast, Stmt};

use crate::extract::lower::{self, tail_of};
use crate::resolve::known::guesses;

/// Whether one of the statements warns before any can return.
pub fn warns_at_once(statements: &[Stmt]) -> bool {
    let warns = |statement: &Stmt| {
        statement
            .as_expr_stmt()
            .and_then(|own| own.value.as_call_expr())
            .is_some_and(is_deprecation)
    };
    let first = statements.iter().position(warns);
    first.is_some_and(|first| lower::returns(&statements[..first]).is_empty())
}

pub(super) fn is_deprecation(call: &ast::ExprCall) -> bool {
    let category = call.arguments.find_keyword("category").map(|keyword| &keyword.value);
    match tail_of(&call.func) {
        Some("warn" | "warn_explicit") => {
            let mut names = call.arguments.args.iter().chain(category).filter_map(tail_of);
            names.any(guesses::names_a_deprecation_warning)
        }
        helper => helper.is_some_and(guesses::warns_of_deprecation),
    }
}
