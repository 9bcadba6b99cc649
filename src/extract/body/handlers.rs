//! `try`, `with` and `raise` statements.

use ruff_python_ast::statement_visitor::{self, StatementVisitor};
use ruff_python_ast::visitor::Visitor;
use ruff_python_ast::{self as ast, Stmt};

use super::{Pending, RECENT_CALLS, Reader};
use crate::extract::lower::{name_of, tail_of};
use crate::model::summary::Callee;

type Handler = ast::ExceptHandlerExceptHandler;

impl<'a> Reader<'a> {
    pub(super) fn attempt(&mut self, statement: &'a ast::StmtTry) {
        let handlers =
            || statement.handlers.iter().map(|ast::ExceptHandler::ExceptHandler(handler)| handler);
        let outer = self.frames.len();
        for handler in handlers()
            .filter(|handler| !handler.body.last().is_some_and(|last| is_reraise(last, handler)))
        {
            let mut search = Reraise { handler, is_found: false };
            search.visit_body(&handler.body);
            let classes = handler.type_.as_deref().into_iter().collect();
            self.frames.push((Pending::Catches { classes, may_reraise: search.is_found }, None));
        }
        // What it catches counts even if nothing is called inside.
        self.context();
        self.visit_body(&statement.body);
        self.frames.truncate(outer);
        for handler in handlers() {
            self.handled.push(handler.name.as_ref().map_or("", |name| name.as_str()));
            self.frames
                .extend(handler.type_.as_deref().map(|classes| (Pending::Handles(classes), None)));
            self.branch(None, &handler.body);
            self.frames.truncate(outer);
            self.handled.pop();
        }
        self.visit_body(&statement.orelse);
        self.visit_body(&statement.finalbody);
    }

    pub(super) fn with(&mut self, statement: &'a ast::StmtWith) {
        let outer = self.frames.len();
        for item in &statement.items {
            self.visit_expr(&item.context_expr);
            if let Some(target) = &item.optional_vars {
                self.assign(target, None, None);
            }
            if let ast::Expr::Call(call) = &item.context_expr
                && tail_of(&call.func) == Some("suppress")
            {
                let classes = call.arguments.args.iter().collect();
                self.frames.push((Pending::Catches { classes, may_reraise: false }, None));
            }
        }
        self.visit_body(&statement.body);
        self.frames.truncate(outer);
    }

    /// Whether its own line, or that of the `if` just before it, is left out of coverage.
    pub(super) fn is_uncovered(&self, raise: &ast::StmtRaise) -> bool {
        let (before, after) = self.source.text().split_at(raise.range.start().to_usize());
        let header = before.trim_end().lines().next_back().filter(|line| {
            line.trim_start().starts_with("if ") || line.trim_start().starts_with("else")
        });
        let is_marked = |line: &str| {
            line.rsplit_once('#').is_some_and(|(_, comment)| comment.contains("no cover"))
        };
        header.into_iter().chain(after.lines().next()).any(is_marked)
    }

    pub(super) fn raise(&mut self, statement: &'a ast::StmtRaise) {
        let Some(mut raised) = statement.exc.as_deref() else { return };
        while let Some(call) =
            raised.as_call_expr().filter(|call| tail_of(&call.func) == Some("with_traceback"))
        {
            raised = call.func.as_attribute_expr().map_or(&call.func, |access| &access.value);
        }
        if let Some(name) = name_of(raised) {
            if self.handled.contains(&name) {
                return;
            }
            raised = self.locals.get(name).copied().flatten().unwrap_or(raised);
        }
        let class = raised.as_call_expr().map_or(raised, |call| &call.func);
        let raise = (
            self.callee(class).filter(|class| !matches!(class, Callee::Method(_))),
            self.context(),
        );
        let raises = &mut self.read.function.body.flow.0.raises;
        if !raises.iter().rev().take(RECENT_CALLS).any(|known| *known == raise) {
            raises.push(raise);
        }
    }
}

fn is_reraise(statement: &Stmt, handler: &Handler) -> bool {
    statement
        .as_raise_stmt()
        .is_some_and(|raise| raise.exc.as_deref().is_none_or(|raised| is_caught(raised, handler)))
}

fn is_caught(expr: &ast::Expr, handler: &Handler) -> bool {
    handler.name.as_ref().is_some_and(|own| name_of(expr) == Some(own.as_str()))
}

/// Looks for what may let the exception go on: a `raise`, or a call that is handed it.
struct Reraise<'h> {
    handler: &'h Handler,
    is_found: bool,
}

impl<'a> StatementVisitor<'a> for Reraise<'_> {
    fn visit_stmt(&mut self, statement: &'a Stmt) {
        let value = match statement {
            Stmt::Expr(own) => Some(&*own.value),
            Stmt::Return(own) => own.value.as_deref(),
            Stmt::Assign(own) => Some(&*own.value),
            _ => None,
        };
        let call = value
            .map(|value| value.as_await_expr().map_or(value, |awaited| &awaited.value))
            .and_then(ast::Expr::as_call_expr);
        let hands_it_on = call.is_some_and(|call| {
            let only_reports = matches!(
                tail_of(&call.func),
                Some(
                    "print"
                        | "str"
                        | "repr"
                        | "debug"
                        | "info"
                        | "warning"
                        | "error"
                        | "exception"
                        | "append"
                )
            );
            !only_reports
                && super::calls::arguments_of(call)
                    .any(|argument| is_caught(argument, self.handler))
        });
        self.is_found |= hands_it_on || is_reraise(statement, self.handler);
        statement_visitor::walk_stmt(self, statement);
    }
}
