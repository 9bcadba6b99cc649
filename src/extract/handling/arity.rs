//! Checks by which a function refuses a call as a signature would.

use ruff_python_ast::{self as ast, Stmt};

use super::keywords;
use crate::extract::lower::{name_of, tail_of};
use crate::model::summary::{Handling, Rest};

/// Whether the statement only raises the `TypeError` for an unknown keyword, or in a shim for a
/// missing or a surplus argument.
pub fn checks_the_call(
    statement: &Stmt,
    parameters: &ast::Parameters,
    handling: &Handling,
) -> bool {
    let of_keywords =
        keywords::refusal_of_rest(statement, parameters).filter(|_| handling.rest == Rest::Refused);
    let of_shim = refusal_of_count(statement, parameters).filter(|_| !handling.merged.is_empty());
    let raised = of_keywords.or(of_shim).and_then(|raise| tail_of(raise.exc.as_deref()?));
    raised == Some("TypeError")
}

/// `if size is _UNSET: raise ...` and `if len(args) > 1: raise ...`
fn refusal_of_count<'a>(
    statement: &'a Stmt,
    parameters: &ast::Parameters,
) -> Option<&'a ast::StmtRaise> {
    let check = statement.as_if_stmt().filter(|check| check.elif_else_clauses.is_empty())?;
    let ([Stmt::Raise(raise)], ast::Expr::Compare(test)) = (&check.body[..], &*check.test) else {
        return None;
    };
    let is_of_count = match (&*test.left, &*test.ops, &*test.comparators) {
        (ast::Expr::Name(name), [ast::CmpOp::Is], [sentinel]) => {
            name_of(parameters.find(&name.id)?.default()?)? == name_of(sentinel)?
        }
        (ast::Expr::Call(call), [ast::CmpOp::Gt], _) => {
            name_of(&call.func)? == "len"
                && name_of(call.arguments.args.first()?)?
                    == parameters.vararg.as_ref()?.name.as_str()
        }
        _ => false,
    };
    is_of_count.then_some(raise)
}
