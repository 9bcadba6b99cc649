//! A build script such as setup.py as a flat list of steps. Nothing is run.

use ruff_python_ast::statement_visitor::{StatementVisitor, walk_stmt};
use ruff_python_ast::{self as ast, Stmt};

use super::lower::Source;
use super::{Unreadable, with_syntax};
use crate::model::expr::Expr;

pub struct Step {
    pub action: Action,
    /// It stands inside a block or a function, so it may not run.
    pub is_conditional: bool,
}

pub enum Action {
    Assign {
        target: Expr,
        value: Expr,
    },
    /// `target += value`
    Extend {
        target: Expr,
        value: Expr,
    },
    Evaluate(Expr),
}

/// The module's own statements in order, then those of its functions, which see all its names.
pub fn steps(bytes: &[u8]) -> Result<Vec<Step>, Unreadable> {
    with_syntax(bytes, |source, statements| {
        let mut reader = Reader { source, steps: Vec::new(), functions: Vec::new(), depth: 0 };
        reader.visit_body(statements);
        reader.depth = 1;
        while let Some(body) = reader.functions.pop() {
            reader.visit_body(body);
        }
        reader.steps
    })
}

struct Reader<'a> {
    source: &'a Source<'a>,
    steps: Vec<Step>,
    functions: Vec<&'a [Stmt]>,
    depth: usize,
}

impl Reader<'_> {
    fn push(&mut self, action: Action) {
        self.steps.push(Step { action, is_conditional: self.depth > 0 });
    }

    fn assign(&mut self, target: &ast::Expr, value: Expr) {
        self.push(Action::Assign { target: self.source.lower(target), value });
    }
}

impl<'a> StatementVisitor<'a> for Reader<'a> {
    fn visit_stmt(&mut self, statement: &'a Stmt) {
        let source = self.source;
        match statement {
            Stmt::Assign(assignment) => {
                for target in &assignment.targets {
                    self.assign(target, source.lower(&assignment.value));
                }
            }
            Stmt::AnnAssign(ast::StmtAnnAssign { target, value: Some(value), .. }) => {
                self.assign(target, source.lower(value));
            }
            Stmt::AugAssign(change) => self.push(Action::Extend {
                target: source.lower(&change.target),
                value: source.lower(&change.value),
            }),
            Stmt::Expr(ast::StmtExpr { value, .. })
            | Stmt::Return(ast::StmtReturn { value: Some(value), .. }) => {
                self.push(Action::Evaluate(source.lower(value)));
            }
            Stmt::FunctionDef(function) => self.functions.push(&function.body),
            Stmt::ClassDef(_) => {}
            block => {
                if let Stmt::For(each) = block {
                    self.assign(&each.target, Expr::Other("an item".into()));
                }
                self.depth += 1;
                walk_stmt(self, block);
                self.depth -= 1;
            }
        }
    }
}
