//! What a function does with `*args` and `**kwargs` itself.

use ruff_python_ast::{self as ast, Stmt};

use crate::extract::lower::{each_expr, name_of, string_of, tail_of};
use crate::model::summary::{Handling, Rest};

pub fn is_kwargs(expr: &ast::Expr, parameters: &ast::Parameters) -> bool {
    parameters.kwarg.as_ref().is_some_and(|kwargs| name_of(expr) == Some(kwargs.name.as_str()))
}

pub fn read(function: &ast::StmtFunctionDef, handling: &mut Handling) {
    let parameters = &*function.parameters;
    if parameters.vararg.is_none() && parameters.kwarg.is_none() {
        return;
    }
    let refusal =
        function.body.iter().position(|statement| refusal_of_rest(statement, parameters).is_some());
    let body = &function.body[..refusal.unwrap_or(function.body.len())];
    let mut uses = Uses { parameters, handling, unexplained: [0; 2], is_passed_on: false };
    each_expr(body, &mut |expr| uses.note(expr));
    let Uses { unexplained: [args, kwargs], is_passed_on, .. } = uses;
    handling.reads_args = args > 0;
    handling.rest = match refusal {
        _ if kwargs > 0 => Rest::Unknown,
        _ if is_passed_on => Rest::PassedOn,
        Some(_) => Rest::Refused,
        None => Rest::Ignored,
    };
}

/// The `raise` of `if kwargs: raise TypeError(...)` and the like.
pub fn refusal_of_rest<'a>(
    statement: &'a Stmt,
    parameters: &ast::Parameters,
) -> Option<&'a ast::StmtRaise> {
    let (subject, body) = match statement {
        Stmt::If(check) if check.elif_else_clauses.is_empty() => (&*check.test, &check.body),
        Stmt::For(each) => (&*each.iter, &each.body),
        _ => return None,
    };
    let is_sure = is_kwargs(subject, parameters) && !body.iter().any(Stmt::is_if_stmt);
    body.last()?.as_raise_stmt().filter(|_| is_sure)
}

struct Uses<'a> {
    parameters: &'a ast::Parameters,
    handling: &'a mut Handling,
    /// The mentions of `args` and of `kwargs`, less those that are understood.
    unexplained: [i32; 2],
    is_passed_on: bool,
}

impl Uses<'_> {
    fn is_args(&self, expr: &ast::Expr) -> bool {
        self.parameters
            .vararg
            .as_ref()
            .is_some_and(|args| name_of(expr) == Some(args.name.as_str()))
    }

    fn note(&mut self, expr: &ast::Expr) {
        let is_kwargs = |expr| is_kwargs(expr, self.parameters);
        match expr {
            ast::Expr::Name(_) if self.is_args(expr) => self.unexplained[0] += 1,
            ast::Expr::Name(_) if is_kwargs(expr) => self.unexplained[1] += 1,
            ast::Expr::Starred(starred) if self.is_args(&starred.value) => self.unexplained[0] -= 1,
            ast::Expr::Subscript(item) if is_kwargs(&item.value) => {
                self.key(&item.slice, item.ctx.is_del())
            }
            ast::Expr::Compare(compare) if compare.comparators.first().is_some_and(is_kwargs) => {
                self.key(&compare.left, false)
            }
            ast::Expr::Call(call) => self.call(call),
            _ => {}
        }
    }

    fn call(&mut self, call: &ast::ExprCall) {
        let is_kwargs = |expr| is_kwargs(expr, self.parameters);
        let (arguments, keywords) = (&call.arguments.args, &call.arguments.keywords);
        if keywords.iter().any(|keyword| keyword.arg.is_none() && is_kwargs(&keyword.value)) {
            self.unexplained[1] -= 1;
            self.is_passed_on = true;
            return;
        }
        if name_of(&call.func) == Some("len")
            && arguments.first().is_some_and(|counted| self.is_args(counted))
        {
            self.unexplained[0] -= 1;
        }
        if call.func.as_attribute_expr().is_some_and(|method| is_kwargs(&method.value))
            && let (Some(method @ ("get" | "pop" | "setdefault")), Some(key)) =
                (tail_of(&call.func), arguments.first())
        {
            self.key(key, method == "pop");
        }
    }

    fn key(&mut self, key: &ast::Expr, is_removed: bool) {
        if let Some(text) = string_of(key) {
            self.unexplained[1] -= 1;
            self.handling.read.push(text.into());
            self.handling.removed.extend(is_removed.then(|| text.into()));
        }
    }
}
