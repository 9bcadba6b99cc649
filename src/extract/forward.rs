//! Where a function passes its `*args` and `**kwargs` on to.

use ruff_python_ast as ast;

use super::lower::{each_expr, name_of, string_of, tail_of};
use crate::model::Name;
use crate::model::summary::{Callee, Forward};

/// The one call that gets the variadic parameters, if `callee_of` can name it.
pub fn find(
    function: &ast::StmtFunctionDef,
    callee_of: &dyn Fn(&ast::Expr) -> Option<Callee>,
) -> Option<Box<Forward>> {
    let args = function.parameters.vararg.as_ref().map(|parameter| parameter.name.as_str());
    let kwargs = function.parameters.kwarg.as_ref().map(|parameter| parameter.name.as_str());
    args.or(kwargs)?;
    let is = |expr: &ast::Expr, name: Option<&str>| name.is_some() && name_of(expr) == name;
    let passes_args = |call: &ast::ExprCall| {
        call.arguments
            .args
            .last()
            .and_then(ast::Expr::as_starred_expr)
            .is_some_and(|starred| is(&starred.value, args))
    };
    let passes_kwargs = |call: &ast::ExprCall| {
        call.arguments
            .keywords
            .iter()
            .any(|keyword| keyword.arg.is_none() && is(&keyword.value, kwargs))
    };
    let (mut calls, mut taken, mut mentions) = (Vec::new(), Vec::new(), 0);
    let mut note = |key: Option<&ast::Expr>| taken.extend(key.and_then(string_of).map(Name::from));
    each_expr(&function.body, &mut |expr| match expr {
        ast::Expr::Name(_) if is(expr, args) || is(expr, kwargs) => mentions += 1,
        ast::Expr::Call(call) if passes_args(call) || passes_kwargs(call) => calls.push(call),
        ast::Expr::Call(call)
            if call.func.as_attribute_expr().is_some_and(|access| is(&access.value, kwargs)) =>
        {
            note(call.arguments.args.first())
        }
        ast::Expr::Subscript(item) if is(&item.value, kwargs) => note(Some(&item.slice)),
        _ => {}
    });
    let mut named = calls.iter().filter_map(|call| Some((*call, callee_of(&call.func)?)));
    let (call, callee) = named.next()?;
    if named.any(|(_, other)| other != callee) {
        return None;
    }
    let passed: usize = calls
        .iter()
        .map(|call| usize::from(passes_args(call)) + usize::from(passes_kwargs(call)))
        .sum();
    Some(Box::new(Forward {
        callee,
        // `__new__` is given its class, which is no parameter.
        leading: (call.arguments.args.len() - usize::from(passes_args(call)))
            .saturating_sub(usize::from(tail_of(&call.func) == Some("__new__"))),
        keywords: call
            .arguments
            .keywords
            .iter()
            .filter_map(|keyword| Some(keyword.arg.as_ref()?.as_str().into()))
            .collect(),
        passes_args: passes_args(call),
        passes_kwargs: passes_kwargs(call),
        taken,
        untouched: mentions == passed,
    }))
}
