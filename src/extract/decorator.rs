//! What a function would do to another if it were used as a decorator.

use ruff_python_ast::statement_visitor::{self, StatementVisitor};
use ruff_python_ast::{self as ast, Stmt};

use super::lower::{Source, each_expr, name_of, returned_values, root_of, tail_of};
use super::{forward, handling, warnings};
use crate::model::expr::{Call, Expr};
use crate::model::summary::{Callee, Decorates, Wrapper};

/// Options, decorator and wrapper make three levels of inner functions; none is read below these.
const MAX_NESTING: u32 = 3;
/// Each result is followed into the function that it names, so their number is bounded too.
const MAX_RESULTS: usize = 8;

/// `skip` is 1 for a method, whose first parameter is the receiver.
pub fn classify(source: &Source, function: &ast::StmtFunctionDef, skip: usize) -> Decorates {
    classify_at(source, function, skip, 0)
}

fn classify_at(
    source: &Source,
    function: &ast::StmtFunctionDef,
    skip: usize,
    depth: u32,
) -> Decorates {
    let results = returned_values(&function.body);
    if depth > MAX_NESTING || results.len() > MAX_RESULTS {
        return Decorates::Unknown;
    }
    let mut positional = function.parameters.posonlyargs.iter().chain(&function.parameters.args);
    let subject = positional.nth(skip).map(|parameter| parameter.name().as_str());
    let mut found =
        results.into_iter().map(|value| result(source, function, subject, value, depth));
    let first = found.next().unwrap_or_default();
    found.fold(first, |known, other| match (known, other) {
        // A decorator that works with and without options returns either form.
        (factory @ Decorates::Factory(_), _) | (_, factory @ Decorates::Factory(_)) => factory,
        (Decorates::Wraps(wrapper), other) | (other, Decorates::Wraps(wrapper)) => {
            let is_only =
                matches!(&other, Decorates::Wraps(same) if *same == wrapper) && wrapper.is_only;
            Decorates::Wraps(Box::new(Wrapper { is_only, ..*wrapper }))
        }
        (known, other) if known == other => known,
        _ => Decorates::Unknown,
    })
}

fn result(
    source: &Source,
    outer: &ast::StmtFunctionDef,
    subject: Option<&str>,
    value: &ast::Expr,
    depth: u32,
) -> Decorates {
    let is_subject = |expr| subject.is_some() && name_of(expr) == subject;
    match value {
        _ if is_subject(value) => Decorates::Unchanged,
        ast::Expr::Name(name) => inner_function(&outer.body, name.id.as_str())
            .map_or(Decorates::Unknown, |inner| inner_result(source, outer, inner, subject, depth)),
        ast::Expr::Lambda(lambda)
            if lambda.parameters.as_ref().is_some_and(|all| {
                all.len() == 1 && all.includes(name_of(&lambda.body).unwrap_or_default())
            }) =>
        {
            Decorates::Factory(Box::new(Decorates::Unchanged))
        }
        ast::Expr::Call(call) => match (tail_of(&call.func), &call.arguments.args[..]) {
            (Some("cast"), [_, inner]) | (Some("update_wrapper" | "wraps"), [inner, ..]) => {
                result(source, outer, subject, inner, depth)
            }
            (Some("property"), _) if call.func.is_name_expr() => {
                let has = |name, position| {
                    call.arguments
                        .find_argument_value(name, position)
                        .is_some_and(|given| !given.is_none_literal_expr())
                };
                Decorates::Property { writable: has("fset", 1), deletable: has("fdel", 2) }
            }
            (_, [first, ..])
                if root_of(
                    call.func.as_call_expr().map_or(&call.func, |configured| &configured.func),
                )
                .is_some()
                    && (is_subject(first)
                        || name_of(first)
                            .is_some_and(|name| inner_function(&outer.body, name).is_some())) =>
            {
                let (callee, keywords) =
                    (source.lower(&call.func), source.keywords(&call.arguments.keywords));
                let is_bare = keywords.is_empty();
                Decorates::Applies(Box::new(if is_bare {
                    callee
                } else {
                    Expr::Call(Box::new(Call { callee, arguments: Vec::new(), keywords }))
                }))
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
fn inner_result(
    source: &Source,
    outer: &ast::StmtFunctionDef,
    inner: &ast::StmtFunctionDef,
    subject: Option<&str>,
    depth: u32,
) -> Decorates {
    let is_subject = |expr: &ast::Expr| {
        subject.is_some_and(|subject| {
            !inner.parameters.includes(subject) && name_of(expr) == Some(subject)
        })
    };
    let (mut calls_subject, mut yields, mut calls) = (false, false, Vec::new());
    each_expr(&inner.body, &mut |expr| {
        calls_subject |= expr.as_call_expr().is_some_and(|call| is_subject(&call.func));
        let callee = expr.as_call_expr().map(|call| &*call.func);
        calls.extend(callee.filter(|callee| root_of(callee).is_some() && !is_subject(callee)));
        yields |= expr.is_yield_expr() || expr.is_yield_from_expr();
    });
    let variadic = inner.parameters.vararg.is_some() || inner.parameters.kwarg.is_some();
    let is_only = outer.body.iter().any(|statement| {
        statement.as_function_def_stmt().is_some_and(|own| std::ptr::eq(own, inner))
    });
    match classify_at(source, inner, 0, depth + 1) {
        // It is given the function, and what calls the subject is a wrapper further in.
        decorates @ Decorates::Wraps(_) if !variadic => {
            return Decorates::Factory(Box::new(decorates));
        }
        _ if calls_subject || variadic => {}
        decorates if decorates.is_known() => return Decorates::Factory(Box::new(decorates)),
        _ if is_only && inner.decorator_list.is_empty() => {
            return Decorates::Makes(source.parameters(&inner.parameters));
        }
        _ => return Decorates::Unknown,
    }
    let relays =
        |value: &&ast::Expr| value.as_call_expr().is_some_and(|call| is_subject(&call.func));
    let mut raised = Raised(Vec::new());
    raised.visit_body(&inner.body);
    Decorates::Wraps(Box::new(Wrapper {
        is_only: is_only
            && inner
                .decorator_list
                .iter()
                .all(|decorator| tail_of(&decorator.expression) == Some("wraps")),
        raises: raised.0.into_iter().map(|class| source.lower(class)).collect(),
        calls: calls.into_iter().map(|callee| source.lower(callee)).collect(),
        parameters: source.parameters(&inner.parameters),
        is_async: inner.is_async,
        yields,
        relays: returned_values(&inner.body).iter().any(relays),
        deprecated: warnings::warns_at_once(&inner.body),
        handling: handling::read(inner),
        forward: forward::find(inner, &|callee| {
            is_subject(callee).then_some(Callee::Path(Expr::None))
        }),
    }))
}

struct Raised<'a>(Vec<&'a ast::Expr>);

impl<'a> StatementVisitor<'a> for Raised<'a> {
    fn visit_stmt(&mut self, statement: &'a Stmt) {
        let raised = statement.as_raise_stmt().and_then(|raise| raise.exc.as_deref());
        self.0.extend(raised.map(|raised| raised.as_call_expr().map_or(raised, |call| &call.func)));
        statement_visitor::walk_stmt(self, statement);
    }
}
