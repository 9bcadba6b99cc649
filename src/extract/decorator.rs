//! What a function would do to another if it were used as a decorator.

use ruff_python_ast::{self as ast, Stmt};

use super::lower::{Source, each_expr, name_of, returned_values, root_of, tail_of};
use super::{body, forward};
use crate::model::expr::Expr;
use crate::model::summary::{Callee, Decorates, Wrapper};

/// `skip` is 1 for a method, whose first parameter is the receiver.
pub fn classify(source: &Source, function: &ast::StmtFunctionDef, skip: usize) -> Decorates {
    let mut positional = function.parameters.posonlyargs.iter().chain(&function.parameters.args);
    let subject = positional.nth(skip).map(|parameter| parameter.name().as_str());
    let mut found = returned_values(&function.body).into_iter().map(|value| result(source, function, subject, value));
    let first = found.next().unwrap_or_default();
    found.fold(first, |known, other| match (known, other) {
        // A decorator that works with and without options returns either form.
        (factory @ Decorates::Factory(_), _) | (_, factory @ Decorates::Factory(_)) => factory,
        (wraps @ Decorates::Wraps(_), _) | (_, wraps @ Decorates::Wraps(_)) => wraps,
        (known, other) if known == other => known,
        _ => Decorates::Unknown,
    })
}

fn result(source: &Source, outer: &ast::StmtFunctionDef, subject: Option<&str>, value: &ast::Expr) -> Decorates {
    let is_subject = |expr| subject.is_some() && name_of(expr) == subject;
    match value {
        _ if is_subject(value) => Decorates::Unchanged,
        ast::Expr::Name(name) => inner_function(&outer.body, name.id.as_str())
            .map_or(Decorates::Unknown, |inner| inner_result(source, inner, subject)),
        ast::Expr::Lambda(lambda)
            if lambda
                .parameters
                .as_ref()
                .is_some_and(|all| all.len() == 1 && all.includes(name_of(&lambda.body).unwrap_or_default())) =>
        {
            Decorates::Factory(Box::new(Decorates::Unchanged))
        }
        ast::Expr::Call(call) => match (tail_of(&call.func), &call.arguments.args[..]) {
            (Some("cast"), [_, inner]) | (Some("update_wrapper" | "wraps"), [inner, ..]) => {
                result(source, outer, subject, inner)
            }
            (_, [first, ..])
                if root_of(&call.func).is_some()
                    && (is_subject(first)
                        || name_of(first).is_some_and(|name| inner_function(&outer.body, name).is_some())) =>
            {
                Decorates::Applies(Box::new(source.lower(&call.func)))
            }
            _ => Decorates::Unknown,
        },
        _ => Decorates::Unknown,
    }
}

fn inner_function<'a>(body: &'a [Stmt], name: &str) -> Option<&'a ast::StmtFunctionDef> {
    body.iter().rev().find_map(|statement| match statement {
        Stmt::FunctionDef(inner) if inner.name.as_str() == name => Some(inner),
        Stmt::If(choice) => choice
            .elif_else_clauses
            .iter()
            .rev()
            .map(|clause| &clause.body[..])
            .chain([&choice.body[..]])
            .find_map(|branch| inner_function(branch, name)),
        _ => None,
    })
}

/// A returned inner function either calls the subject, or is itself the decorator.
fn inner_result(source: &Source, inner: &ast::StmtFunctionDef, subject: Option<&str>) -> Decorates {
    let is_subject = |expr: &ast::Expr| {
        subject.is_some_and(|subject| !inner.parameters.includes(subject) && name_of(expr) == Some(subject))
    };
    let (mut calls_subject, mut yields) = (false, false);
    each_expr(&inner.body, &mut |expr| {
        calls_subject |= expr.as_call_expr().is_some_and(|call| is_subject(&call.func));
        yields |= expr.is_yield_expr() || expr.is_yield_from_expr();
    });
    let variadic = inner.parameters.vararg.is_some() || inner.parameters.kwarg.is_some();
    match classify(source, inner, 0) {
        Decorates::Unknown if !calls_subject && !variadic => return Decorates::Unknown,
        decorates if decorates != Decorates::Unknown && !variadic && !calls_subject => {
            return Decorates::Factory(Box::new(decorates));
        }
        _ => {}
    }
    let relays = |value: &&ast::Expr| value.as_call_expr().is_some_and(|call| is_subject(&call.func));
    Decorates::Wraps(Box::new(Wrapper {
        parameters: source.parameters(&inner.parameters),
        is_async: inner.is_async,
        yields,
        relays: returned_values(&inner.body).iter().any(relays),
        deprecated: body::warns_at_once(&inner.body),
        forward: forward::find(inner, &|callee| is_subject(callee).then_some(Callee::Path(Expr::None))),
    }))
}
