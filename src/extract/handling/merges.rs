//! Parameters that stand for each other, as in:
//!
//! ```python
//! def retry(allowed=None, whitelist=None):
//!     if whitelist is not None:
//!         allowed = whitelist
//! ```

use ruff_python_ast::helpers::any_over_expr;
use ruff_python_ast::statement_visitor::{self, StatementVisitor};
use ruff_python_ast::{self as ast, Stmt};
use rustc_hash::FxHashSet;

use crate::extract::lower::{flatten_target, name_of, root_of, tail_of};
use crate::extract::warnings::is_deprecation;
use crate::model::summary::Handling;

/// Shims have few of either, and generated functions thousands.
const MAX_PARAMETERS: usize = 255;
const MAX_FLOWS: usize = 64;

/// Gives the parameters that are assigned to.
pub fn read<'a>(function: &'a ast::StmtFunctionDef, handling: &mut Handling) -> FxHashSet<&'a str> {
    let mut reader = Reader {
        parameters: &function.parameters,
        deprecated: None,
        flows: Vec::new(),
        assigned: FxHashSet::default(),
        handling,
    };
    if function.parameters.len() <= MAX_PARAMETERS {
        reader.visit_body(&function.body);
    }
    reader.assigned
}

struct Reader<'a, 'h> {
    parameters: &'a ast::Parameters,
    /// The test of the innermost `if`, where that warns of deprecation.
    deprecated: Option<&'a ast::Expr>,
    /// Which parameter has gone into which variable or attribute.
    flows: Vec<(&'a str, &'a ast::Expr)>,
    assigned: FxHashSet<&'a str>,
    handling: &'h mut Handling,
}

impl<'a> StatementVisitor<'a> for Reader<'a, '_> {
    fn visit_stmt(&mut self, statement: &'a Stmt) {
        match statement {
            Stmt::FunctionDef(_) | Stmt::ClassDef(_) => {}
            Stmt::Assign(assign) => {
                for target in &assign.targets {
                    flatten_target(target, &mut |target| self.assign(target, &assign.value));
                }
            }
            Stmt::AnnAssign(ast::StmtAnnAssign { target, value: Some(value), .. }) => {
                self.assign(target, value)
            }
            Stmt::Return(ast::StmtReturn { value: Some(value), .. }) => self.choose(value),
            Stmt::If(choice) => {
                let warns = |statement: &Stmt| {
                    statement
                        .as_expr_stmt()
                        .and_then(|own| own.value.as_call_expr())
                        .is_some_and(is_deprecation)
                };
                let outer = self.deprecated;
                if choice.body.iter().any(warns) {
                    self.deprecated = Some(&choice.test);
                }
                statement_visitor::walk_stmt(self, statement);
                self.deprecated = outer;
            }
            other => statement_visitor::walk_stmt(self, other),
        }
    }
}

impl<'a> Reader<'a, '_> {
    fn assign(&mut self, target: &'a ast::Expr, value: &'a ast::Expr) {
        let own = name_of(target).filter(|name| self.parameters.includes(name));
        self.assigned.extend(own);
        let mut sources = Vec::new();
        self.note_carried(value, &mut sources);
        // What is deprecated, and what came by position, may be converted on the way.
        let args = self.parameters.vararg.as_ref().map(|args| args.name.as_str());
        if own.is_some() && args.is_some_and(|args| mentions(value, args)) {
            sources.extend(args);
        }
        if let Some(test) = self.deprecated {
            let names = self.parameters.iter().map(|parameter| parameter.name().as_str());
            sources.extend(names.filter(|name| mentions(test, name) && mentions(value, name)));
        }
        for source in sources {
            let is_same = |(_, known): &&(&str, &ast::Expr)| {
                root_of(known).is_some()
                    && (root_of(known), tail_of(known)) == (root_of(target), tail_of(target))
            };
            let earlier: Vec<&str> =
                self.flows.iter().filter(is_same).map(|(name, _)| *name).collect();
            for other in earlier.into_iter().chain(own) {
                self.merge(source, other);
            }
            if self.flows.len() < MAX_FLOWS {
                self.flows.push((source, target));
            }
        }
    }

    /// `new if old is None else old`, wherever its value goes.
    fn choose(&mut self, value: &'a ast::Expr) {
        let mut sources = Vec::new();
        self.note_carried(value, &mut sources);
        for pair in sources.windows(2) {
            self.merge(pair[0], pair[1]);
        }
    }

    /// The parameters that may be the value itself.
    fn note_carried(&self, value: &'a ast::Expr, found: &mut Vec<&'a str>) {
        match value {
            ast::Expr::If(choice) => {
                self.note_carried(&choice.body, found);
                self.note_carried(&choice.orelse, found);
            }
            ast::Expr::BoolOp(chain) if chain.op.is_or() => {
                for alternative in &chain.values {
                    self.note_carried(alternative, found);
                }
            }
            // A helper that warns of the old name, and gives whichever was passed.
            ast::Expr::Call(call) if is_deprecation(call) => {
                for argument in call
                    .arguments
                    .args
                    .iter()
                    .chain(call.arguments.keywords.iter().map(|keyword| &keyword.value))
                {
                    self.note_carried(argument, found);
                }
            }
            other => found.extend(name_of(other).filter(|name| self.parameters.includes(name))),
        }
    }

    fn merge(&mut self, one: &str, other: &str) {
        let merged = &mut self.handling.merged;
        let pair = [one.min(other).into(), one.max(other).into()];
        if one != other && merged.len() < MAX_FLOWS && !merged.contains(&pair) {
            merged.push(pair);
        }
    }
}

fn mentions(expr: &ast::Expr, name: &str) -> bool {
    any_over_expr(expr, &|inner: &ast::Expr| name_of(inner) == Some(name))
}
