//! What a function does with its arguments that its parameter list does not show.

mod arity;
mod keywords;
mod merges;

use ruff_python_ast::comparable::ComparableExpr;
use ruff_python_ast::{self as ast, Stmt};

use super::lower::{self, name_of, string_of};
use crate::model::Name;
use crate::model::summary::Handling;
pub use arity::checks_the_call;

pub fn read(function: &ast::StmtFunctionDef) -> Option<Box<Handling>> {
    let parameters = &*function.parameters;
    if parameters.iter().all(|parameter| parameter.default().is_none() && !parameter.is_variadic())
    {
        return None;
    }
    let mut handling = Handling::default();
    let assigned = merges::read(function, &mut handling);
    keywords::read(function, &mut handling);
    handling.refused = refused(function);
    handling.refused.retain(|name| !assigned.contains(&name.as_str()));
    handling.required = arity::required(function, &handling);
    (handling != Handling::default()).then(|| Box::new(handling))
}

/// The arguments that lead to a `raise` before anything can return.
fn refused(function: &ast::StmtFunctionDef) -> Vec<Name> {
    let (mut names, mut searched) = (Vec::new(), 0);
    for (position, statement) in function.body.iter().enumerate() {
        let Stmt::If(check) = statement else { continue };
        if !check.body.last().is_some_and(Stmt::is_raise_stmt) {
            continue;
        }
        let may_return = |statements| !lower::returns(statements).is_empty();
        if may_return(&function.body[searched..position]) || may_return(&check.body) {
            break;
        }
        searched = position;
        note_given(&check.test, &function.parameters, &mut names);
    }
    names
}

/// Notes each argument that makes `test` hold just by being given.
fn note_given(test: &ast::Expr, parameters: &ast::Parameters, names: &mut Vec<Name>) {
    let given = match test {
        ast::Expr::BoolOp(chain) if chain.op.is_or() => {
            for alternative in &chain.values {
                note_given(alternative, parameters, names);
            }
            return;
        }
        ast::Expr::Compare(compare) => match (&*compare.ops, &*compare.comparators) {
            ([ast::CmpOp::In], [table]) if keywords::is_kwargs(table, parameters) => {
                string_of(&compare.left)
            }
            ([ast::CmpOp::IsNot | ast::CmpOp::NotEq], [other]) => {
                optional(&compare.left, parameters)
                    .filter(|(_, default)| {
                        default.map_or(other.is_none_literal_expr(), |default| {
                            ComparableExpr::from(default) == ComparableExpr::from(other)
                        })
                    })
                    .map(|(name, _)| name)
            }
            _ => None,
        },
        flag => {
            let is_off = |default: &ast::Expr| {
                default.is_none_literal_expr()
                    || default.as_boolean_literal_expr().is_some_and(|literal| !literal.value)
            };
            optional(flag, parameters)
                .filter(|(_, default)| default.is_none_or(is_off))
                .map(|(name, _)| name)
        }
    };
    names.extend(given.map(Name::from));
}

/// An optional parameter, or `kwargs.get("key")`, with its value when it is left out.
fn optional<'a>(
    expr: &'a ast::Expr,
    parameters: &'a ast::Parameters,
) -> Option<(&'a str, Option<&'a ast::Expr>)> {
    if let Some(name) = name_of(expr) {
        return Some((name, Some(parameters.find(name)?.default()?)));
    }
    let call = expr.as_call_expr()?;
    let method = call
        .func
        .as_attribute_expr()
        .filter(|method| keywords::is_kwargs(&method.value, parameters))?;
    let key = string_of(call.arguments.args.first()?)?;
    matches!(method.attr.as_str(), "get" | "pop").then(|| (key, call.arguments.args.get(1)))
}
