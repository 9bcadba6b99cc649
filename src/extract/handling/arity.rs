//! Checks by which a function refuses a call as a signature would.

use ruff_python_ast::comparable::ComparableExpr;
use ruff_python_ast::{self as ast, Stmt};

use super::keywords;
use crate::extract::lower::{name_of, tail_of};
use crate::model::Name;
use crate::model::summary::{Handling, Rest};

/// Whether the statement only raises the `TypeError` for an unknown keyword, or in a shim for a
/// missing, a surplus or a repeated argument.
pub fn checks_the_call(
    statement: &Stmt,
    parameters: &ast::Parameters,
    handling: &Handling,
) -> bool {
    let of_keywords =
        keywords::refusal_of_rest(statement, parameters).filter(|_| handling.rest == Rest::Refused);
    let of_shim = refusal_in_shim(statement, parameters, handling).map(|(_, raise)| raise);
    let raised = of_keywords.or(of_shim).and_then(|raise| tail_of(raise.exc.as_deref()?));
    raised == Some("TypeError")
}

/// The parameters that a shim gives a default, and then asks for all the same.
pub fn required(function: &ast::StmtFunctionDef, handling: &Handling) -> Vec<Name> {
    let missing = |statement| match refusal_in_shim(statement, &function.parameters, handling)? {
        (Fault::Missing(name), _) => Some(Name::from(name)),
        _ => None,
    };
    function.body.iter().filter_map(missing).collect()
}

enum Fault<'a> {
    /// `if size is _UNSET: raise ...`
    Missing(&'a str),
    /// `if len(args) > 1: raise ...`, or with `args[1:]`
    Surplus,
    /// `if size != 3: raise ...`, where 3 is the default and the old form is given too
    Twice,
}

fn refusal_in_shim<'a>(
    statement: &'a Stmt,
    parameters: &ast::Parameters,
    handling: &Handling,
) -> Option<(Fault<'a>, &'a ast::StmtRaise)> {
    let check = statement.as_if_stmt().filter(|check| check.elif_else_clauses.is_empty())?;
    // The message may be put into a variable first.
    let ([Stmt::Raise(raise)] | [Stmt::Assign(_), Stmt::Raise(raise)]) = &check.body[..] else {
        return None;
    };
    if handling.merged.is_empty() {
        return None;
    }

    let is_args = |expr: &ast::Expr| {
        parameters.vararg.as_ref().is_some_and(|args| name_of(expr) == Some(args.name.as_str()))
    };
    let test = match &*check.test {
        ast::Expr::Subscript(rest) if is_args(&rest.value) => return Some((Fault::Surplus, raise)),
        other => other.as_compare_expr()?,
    };
    let fault = match (&*test.left, &*test.ops, &*test.comparators) {
        (ast::Expr::Call(call), [ast::CmpOp::Gt], _)
            if name_of(&call.func) == Some("len") && is_args(call.arguments.args.first()?) =>
        {
            Fault::Surplus
        }
        (ast::Expr::Name(name), [op], [other]) => {
            let default = parameters.find(&name.id)?.default()?;
            let is_merged = handling.merged.iter().flatten().any(|own| own == name.id.as_str());
            let is_own_refusal = handling.refused.iter().any(|own| own == name.id.as_str());
            match op {
                _ if ComparableExpr::from(default) != ComparableExpr::from(other) => return None,
                ast::CmpOp::Is if default.is_name_expr() => Fault::Missing(name.id.as_str()),
                ast::CmpOp::IsNot | ast::CmpOp::NotEq if is_merged && !is_own_refusal => {
                    Fault::Twice
                }
                _ => return None,
            }
        }
        _ => return None,
    };
    Some((fault, raise))
}
