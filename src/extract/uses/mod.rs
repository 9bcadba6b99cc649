//! Reads a client's statements into a program that can be followed against any release.

mod terms;

use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{self as ast, Stmt};
use ruff_text_size::Ranged;

use super::conditions;
use super::lower::{self, Source, each_expr, flatten_target, name_of, tail_of};
use super::{Unreadable, with_syntax};
use crate::model::summary::Import;
use crate::model::usage::*;
use crate::model::{Name, with_stack};

pub fn read(bytes: &[u8]) -> Result<Program, Unreadable> {
    with_syntax(bytes, |source, statements| {
        let mut imports = statements.iter().flat_map(lower::imports);
        let defers =
            imports.any(|(name, import)| import.module == "__future__" && name == "annotations");
        let mut reader = Reader { source, defers, is_in_function: false, members: Vec::new() };
        let program = reader.block(statements);
        Program {
            statements: program,
            attributes: [stored_attributes(statements), reader.members].concat(),
        }
    })
}

struct Reader<'a> {
    source: &'a Source<'a>,
    /// Annotations are never evaluated.
    defers: bool,
    is_in_function: bool,
    /// Of all classes so far.
    members: Vec<Name>,
}

impl Reader<'_> {
    fn site(&self, node: &impl Ranged) -> Site {
        Site { line: self.source.line(node.start()).0, offset: node.start().into() }
    }

    fn block(&mut self, statements: &[Stmt]) -> Vec<Statement> {
        let mut out = Vec::new();
        for statement in statements {
            with_stack(|| self.statement(statement, &mut out));
        }
        out
    }

    fn statement(&mut self, statement: &Stmt, out: &mut Vec<Statement>) {
        match statement {
            Stmt::Import(_) | Stmt::ImportFrom(_) => self.imports(statement, out),
            Stmt::FunctionDef(function) => self.function(function, out),
            Stmt::ClassDef(class) => self.class(class, out),
            Stmt::Assign(assign) => self.assign(&assign.targets, self.term(&assign.value), out),
            Stmt::AnnAssign(assign) => {
                if !self.defers && !self.is_in_function {
                    out.push(Statement::Evaluate(self.term(&assign.annotation)));
                }
                out.push(Statement::Assign {
                    targets: Vec::from_iter(self.target(&assign.target)),
                    value: self.optional_term(assign.value.as_deref()),
                    annotation: Some(self.source.lower(&assign.annotation)),
                });
            }
            Stmt::Return(result) => {
                out.push(Statement::Return(
                    result.value.as_ref().map_or(Term::None, |value| self.term(value)),
                ));
            }
            Stmt::Raise(raise) => {
                let operands =
                    raise.exc.iter().chain(&raise.cause).map(|operand| self.term(operand));
                out.extend([
                    Statement::Evaluate(Term::Other(operands.collect())),
                    Statement::Raise,
                ]);
            }
            Stmt::Break(_) | Stmt::Continue(_) => out.push(Statement::Leave),
            Stmt::Assert(assertion) => out.push(Statement::If {
                test: self.term(&assertion.test),
                then: Vec::new(),
                otherwise: vec![Statement::Raise],
            }),
            Stmt::If(choice) => {
                let rest = choice.elif_else_clauses.iter();
                let rest = rest.map(|clause| (clause.test.as_ref(), &clause.body[..]));
                let mut otherwise = Vec::new();
                for (test, body) in
                    [(Some(&*choice.test), &choice.body[..])].into_iter().chain(rest).rev()
                {
                    otherwise = self.branch(test, body, otherwise);
                }
                out.extend(otherwise);
            }
            Stmt::For(looped) => {
                let mut then = Vec::new();
                self.assign_each(&looped.target, &looped.iter, &mut then);
                then.extend(self.block(&looped.body));
                out.push(sometimes(then));
                out.push(sometimes(self.block(&looped.orelse)));
            }
            Stmt::While(looped) => {
                let (test, then) = (self.term(&looped.test), self.block(&looped.body));
                out.push(sometimes(vec![Statement::If { test, then, otherwise: Vec::new() }]));
                out.push(sometimes(self.block(&looped.orelse)));
            }
            Stmt::With(with) => self.with(with, out),
            Stmt::Try(attempt) => self.attempt(attempt, out),
            Stmt::Match(choice) => self.cases(choice, out),
            Stmt::Delete(_) | Stmt::TypeAlias(_) => {}
            other => out.push(Statement::Evaluate(self.operands_of(other))),
        }
    }

    fn imports(&self, statement: &Stmt, out: &mut Vec<Statement>) {
        let bound = lower::imports(statement);
        let named = |level, module: &str| Import {
            level,
            module: module.into(),
            name: None,
            explicit: false,
        };
        match statement {
            Stmt::Import(import) => {
                for ((name, binds), alias) in bound.into_iter().zip(&import.names) {
                    let site = self.site(alias);
                    let (module, bindings) = (named(0, &alias.name), vec![(name, binds, site)]);
                    out.push(Statement::Import(Imports { module, site, bindings }));
                }
            }
            Stmt::ImportFrom(import) => {
                let pairs = bound.into_iter().zip(&import.names);
                out.push(Statement::Import(Imports {
                    module: named(import.level, import.module.as_deref().unwrap_or_default()),
                    site: self.site(statement),
                    bindings: pairs
                        .map(|((name, binds), alias)| (name, binds, self.site(alias)))
                        .collect(),
                }));
            }
            _ => {}
        }
    }

    fn target(&self, target: &ast::Expr) -> Option<Target> {
        match target {
            ast::Expr::Name(name) => Some(Target::Name(name.id.as_str().into())),
            ast::Expr::Attribute(access) => Some(Target::Attribute(self.access(access))),
            _ => None,
        }
    }

    fn assign(&self, written: &[ast::Expr], value: Term, out: &mut Vec<Statement>) {
        let (mut whole, mut parts, mut operands) = (Vec::new(), Vec::new(), Vec::new());
        for target in written {
            flatten_target(target, &mut |single| match self.target(single) {
                Some(found) if std::ptr::eq(single, target) => whole.push(found),
                Some(found) => parts.push(found),
                None => operands.push(self.term(single)),
            });
        }
        let assign = |targets, value| Statement::Assign { targets, value, annotation: None };
        if whole.is_empty() {
            out.push(assign(parts, Term::Part(Box::new([value, Term::UNKNOWN]))));
        } else {
            out.extend([assign(whole, value), assign(parts, Term::UNKNOWN)]);
        }
        out.extend(operands.into_iter().map(Statement::Evaluate));
    }

    fn assign_each(&self, target: &ast::Expr, items: &ast::Expr, out: &mut Vec<Statement>) {
        let item = Term::Part(Box::new([self.term(items), Term::UNKNOWN]));
        self.assign(std::slice::from_ref(target), item, out);
    }

    /// What only a type checker or Python 2 would run is left out.
    fn branch(
        &mut self,
        test: Option<&ast::Expr>,
        body: &[Stmt],
        otherwise: Vec<Statement>,
    ) -> Vec<Statement> {
        let Some(test) = test else { return self.block(body) };
        match conditions::truths(&self.source.lower(test)) {
            [Some(false), Some(true)] => otherwise,
            _ => vec![Statement::If { test: self.term(test), then: self.block(body), otherwise }],
        }
    }

    fn with(&mut self, with: &ast::StmtWith, out: &mut Vec<Statement>) {
        let mut forgives = Vec::new();
        for item in &with.items {
            if let Some(call) = item.context_expr.as_call_expr()
                && matches!(tail_of(&call.func), Some("suppress" | "raises" | "assertRaises"))
            {
                forgives.extend(
                    call.arguments.args.iter().flat_map(|class| forgiven(Some(class), &with.body)),
                );
            }
            let method = if with.is_async { "__aenter__" } else { "__enter__" };
            let entered = Term::Entered(Box::new(self.term(&item.context_expr)), method);
            self.assign(
                item.optional_vars.as_deref().map_or(&[], std::slice::from_ref),
                entered,
                out,
            );
        }
        let body = self.block(&with.body);
        if forgives.is_empty() {
            return out.extend(body);
        }
        let handler = Handler { class: Term::UNKNOWN, name: None, forgives, body: Vec::new() };
        out.push(Statement::Try(Attempt { body, handlers: vec![handler], otherwise: Vec::new() }));
    }

    fn attempt(&mut self, attempt: &ast::StmtTry, out: &mut Vec<Statement>) {
        let mut handlers = Vec::new();
        for ast::ExceptHandler::ExceptHandler(handler) in &attempt.handlers {
            let gives_up = handler.body.last().is_some_and(ends_the_program);
            let class = handler.type_.as_deref();
            handlers.push(Handler {
                class: self.optional_term(class),
                name: handler.name.as_ref().map(|name| name.as_str().into()),
                forgives: if gives_up { Vec::new() } else { forgiven(class, &attempt.body) },
                body: self.block(&handler.body),
            });
        }
        let (body, otherwise) = (self.block(&attempt.body), self.block(&attempt.orelse));
        out.push(Statement::Try(Attempt { body, handlers, otherwise }));
        out.extend(self.block(&attempt.finalbody));
    }

    /// A pattern may narrow the subject to any class.
    fn cases(&mut self, choice: &ast::StmtMatch, out: &mut Vec<Statement>) {
        out.push(Statement::Evaluate(self.term(&choice.subject)));
        for case in &choice.cases {
            let mut pattern = Pattern { reader: self, captured: Vec::new(), operands: Vec::new() };
            pattern.visit_pattern(&case.pattern);
            let Pattern { mut captured, operands, .. } = pattern;
            captured.extend(
                self.target(&choice.subject).filter(|target| matches!(target, Target::Name(_))),
            );
            let (test, then) = (self.optional_term(case.guard.as_deref()), self.block(&case.body));
            out.push(sometimes(vec![
                Statement::Assign {
                    targets: captured,
                    value: Term::Other(operands),
                    annotation: None,
                },
                Statement::If { test, then, otherwise: Vec::new() },
            ]));
        }
    }

    fn decorators(&self, decorators: &[ast::Decorator]) -> Vec<(Term, Site)> {
        decorators.iter().map(|one| (self.term(&one.expression), self.site(one))).collect()
    }

    fn function(&mut self, function: &ast::StmtFunctionDef, out: &mut Vec<Statement>) {
        let mut evaluated: Vec<&ast::Expr> =
            function.parameters.iter().filter_map(|one| one.default()).collect();
        if !self.defers {
            evaluated.extend(function.parameters.iter().filter_map(|one| one.annotation()));
            evaluated.extend(function.returns.as_deref());
        }
        out.extend(evaluated.into_iter().map(|expr| Statement::Evaluate(self.term(expr))));
        let parameters = function.parameters.iter().map(|one| Parameter {
            name: one.name().as_str().into(),
            site: self.site(one.name()),
            annotation: one.annotation().map(|annotation| self.source.lower(annotation)),
            is_variadic: one.is_variadic(),
        });
        let parameters = parameters.collect();
        let was_in_function = std::mem::replace(&mut self.is_in_function, true);
        let body = self.block(&function.body);
        self.is_in_function = was_in_function;
        out.push(Statement::Function(Box::new(Function {
            name: function.name.as_str().into(),
            site: self.site(&function.name),
            decorators: self.decorators(&function.decorator_list),
            parameters,
            body,
        })));
    }

    fn class(&mut self, class: &ast::StmtClassDef, out: &mut Vec<Statement>) {
        let mut defined = stored_attributes(&class.body);
        for statement in &class.body {
            match statement {
                Stmt::FunctionDef(method) => defined.push(method.name.as_str().into()),
                Stmt::ClassDef(inner) => defined.push(inner.name.as_str().into()),
                Stmt::Assign(assign) => {
                    defined.extend(assign.targets.iter().filter_map(name_of).map(Name::from))
                }
                Stmt::AnnAssign(assign) => defined.extend(name_of(&assign.target).map(Name::from)),
                _ => {}
            }
        }
        self.members.extend(defined.iter().cloned());
        out.extend(
            class.keywords().iter().map(|keyword| Statement::Evaluate(self.term(&keyword.value))),
        );
        let body = self.block(&class.body);
        out.push(Statement::Class(Box::new(Class {
            name: class.name.as_str().into(),
            site: self.site(&class.name),
            decorators: self.decorators(&class.decorator_list),
            bases: class.bases().iter().map(|base| self.term(base)).collect(),
            defined,
            body,
        })));
    }
}

/// The names that a pattern binds, and the classes and values that it looks up.
struct Pattern<'r> {
    reader: &'r Reader<'r>,
    captured: Vec<Target>,
    operands: Vec<Term>,
}

impl Visitor<'_> for Pattern<'_> {
    fn visit_pattern(&mut self, pattern: &ast::Pattern) {
        let name = match pattern {
            ast::Pattern::MatchAs(capture) => capture.name.as_ref(),
            ast::Pattern::MatchStar(capture) => capture.name.as_ref(),
            ast::Pattern::MatchMapping(mapping) => mapping.rest.as_ref(),
            _ => None,
        };
        self.captured.extend(name.map(|name| Target::Name(name.as_str().into())));
        visitor::walk_pattern(self, pattern);
    }

    fn visit_expr(&mut self, expr: &ast::Expr) {
        self.operands.push(self.reader.term(expr));
    }
}

fn sometimes(then: Vec<Statement>) -> Statement {
    Statement::If { test: Term::UNKNOWN, then, otherwise: Vec::new() }
}

fn stored_attributes(statements: &[Stmt]) -> Vec<Name> {
    let mut stored = Vec::new();
    each_expr(statements, &mut |expr| match expr {
        ast::Expr::Attribute(access) if access.ctx.is_store() => {
            stored.push(access.attr.as_str().into())
        }
        ast::Expr::Call(call) if matches!(tail_of(&call.func), Some("setattr" | "__setattr__")) => {
            stored.extend(call.arguments.args.iter().find_map(lower::string_of).map(Name::from));
        }
        _ => {}
    });
    stored
}

fn ends_the_program(statement: &Stmt) -> bool {
    let call = statement.as_expr_stmt().and_then(|statement| statement.value.as_call_expr());
    statement.is_raise_stmt() || call.is_some_and(|call| tail_of(&call.func) == Some("exit"))
}

/// The errors for which a handler of `caught` around `body` is a fallback. One that catches
/// everything around real work only hides a fault.
fn forgiven(caught: Option<&ast::Expr>, body: &[Stmt]) -> Vec<Error> {
    if let Some(ast::Expr::Tuple(classes)) = caught {
        return classes.iter().flat_map(|class| forgiven(Some(class), body)).collect();
    }
    match caught.map_or(Some("Exception"), tail_of) {
        Some("ModuleNotFoundError") => vec![Error::Module],
        Some("ImportError") => vec![Error::Module, Error::Import],
        Some("AttributeError") => vec![Error::Attribute],
        Some("TypeError") => vec![Error::Type],
        Some("Exception" | "BaseException") => {
            let mut has_call = false;
            each_expr(body, &mut |expr| has_call |= expr.is_call_expr());
            [Error::Module, Error::Import]
                .into_iter()
                .chain((!has_call).then_some(Error::Attribute))
                .collect()
        }
        _ => Vec::new(),
    }
}
