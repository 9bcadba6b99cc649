//! Whether a function runs whatever it is given, so that a witness may pass it `...`.

use ruff_python_ast::{self as ast, Stmt};

use crate::extract::lower::{name_of, root_of, tail_of};

/// Builtins that take anything.
pub const TOLERANT_BUILTINS: [&str; 8] =
    ["bool", "callable", "isinstance", "print", "repr", "str", "super", "type"];

/// What it calls by name is left to the resolver. `is_local` tells its own variables.
pub fn is_inert(body: &[Stmt], receiver: Option<&str>, is_local: &dyn Fn(&str) -> bool) -> bool {
    Judge { receiver, is_local }.block(body)
}

struct Judge<'j> {
    receiver: Option<&'j str>,
    is_local: &'j dyn Fn(&str) -> bool,
}

impl Judge<'_> {
    fn block(&self, statements: &[Stmt]) -> bool {
        statements.iter().all(|statement| match statement {
            Stmt::Pass(_) | Stmt::FunctionDef(_) | Stmt::Import(_) | Stmt::ImportFrom(_) => true,
            Stmt::Expr(own) => self.expr(&own.value),
            Stmt::Return(own) => own.value.as_deref().is_none_or(|value| self.expr(value)),
            Stmt::Assign(own) => {
                self.expr(&own.value)
                    && own.targets.iter().all(|target| self.target(target, &own.value))
            }
            Stmt::AnnAssign(own) => own
                .value
                .as_deref()
                .is_none_or(|value| self.expr(value) && self.target(&own.target, value)),
            Stmt::If(own) => {
                let is_inert = |clause: &ast::ElifElseClause| {
                    clause.test.iter().all(|test| self.expr(test)) && self.block(&clause.body)
                };
                self.expr(&own.test)
                    && self.block(&own.body)
                    && own.elif_else_clauses.iter().all(is_inert)
            }
            _ => false,
        })
    }

    fn target(&self, target: &ast::Expr, value: &ast::Expr) -> bool {
        (value.is_tuple_expr() || !target.is_tuple_expr()) && self.expr(target)
    }

    fn expr(&self, expr: &ast::Expr) -> bool {
        let all = |items: &[ast::Expr]| items.iter().all(|item| self.expr(item));
        match expr {
            ast::Expr::Name(_) | ast::Expr::Lambda(_) => true,
            ast::Expr::Attribute(access) => {
                let is_own = self.receiver.is_some() && name_of(&access.value) == self.receiver;
                let is_inherited =
                    access.value.is_call_expr() && tail_of(&access.value) == Some("super");
                is_own || is_inherited || root_of(expr).is_some_and(|root| !(self.is_local)(root))
            }
            ast::Expr::Tuple(ast::ExprTuple { elts, .. })
            | ast::Expr::List(ast::ExprList { elts, .. }) => all(elts),
            ast::Expr::Dict(display) => {
                display.iter().all(|item| item.key.is_some() && self.expr(&item.value))
            }
            ast::Expr::BoolOp(chain) => all(&chain.values),
            ast::Expr::UnaryOp(unary) => {
                (unary.op.is_not() || unary.operand.is_literal_expr()) && self.expr(&unary.operand)
            }
            ast::Expr::If(choice) => {
                [&choice.test, &choice.body, &choice.orelse].iter().all(|part| self.expr(part))
            }
            ast::Expr::Compare(compare) => {
                let is_sameness =
                    |op: &ast::CmpOp| op.is_is() || op.is_is_not() || op.is_eq() || op.is_not_eq();
                compare.ops.iter().all(is_sameness)
                    && self.expr(&compare.left)
                    && all(&compare.comparators)
            }
            ast::Expr::Call(call) => {
                let unpacked = |argument: &ast::Expr| {
                    self.expr(argument.as_starred_expr().map_or(argument, |starred| &starred.value))
                };
                let values = call.arguments.keywords.iter().map(|keyword| &keyword.value);
                self.expr(&call.func) && call.arguments.args.iter().chain(values).all(unpacked)
            }
            other => other.is_literal_expr(),
        }
    }
}
