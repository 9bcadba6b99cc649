//! Walks the statements of a module and of its classes, and records what each one binds.

mod effects;

use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{self as ast, Stmt};
use ruff_text_size::Ranged;
use rustc_hash::FxHashSet;

use super::attributes::{self, Assignment};
use super::lower::{self, Source, flatten_target, name_of, tail_of};
use super::{Unreadable, body, conditions, factories, program, type_comments};
use crate::model::Name;
use crate::model::expr::Expr;
use crate::model::summary::*;
use crate::resolve::known::versions;

pub fn summarize(source: &Source, statements: &[Stmt]) -> Result<Summary, Unreadable> {
    let mut walker = Walker {
        source,
        summary: Summary::default(),
        open: Vec::new(),
        globals: Vec::new(),
        loops: Vec::new(),
        fault: None,
        has_walrus: source.text().contains(":="),
        defers_annotations: program::defers_annotations(statements),
    };
    let module = walker.open_scope(None);
    walker.block(statements, module);
    for (name, line) in std::mem::take(&mut walker.globals) {
        walker.summary.startup.globals.push(name.clone());
        match walker.last_binding(0, &name) {
            Some((index, _)) => walker.mark_mutated(0, index),
            None => {
                let place = walker.under(Place { incidental: true, ..module }, Cause::Sometimes);
                walker.bind(place, name, line, variable(None, Some(Expr::UNKNOWN)));
            }
        }
    }
    walker.fault.take().map_or_else(|| Ok(walker.finish()), Err)
}

/// The scope that a statement binds names in, and the conditions that it stands under.
#[derive(Clone, Copy, Default)]
struct Place {
    scope: usize,
    guard: Option<GuardId>,
    /// What it binds is bound in passing.
    incidental: bool,
    is_in_loop: bool,
}

#[derive(Default)]
struct OpenScope {
    /// The methods that have a decorator, any of which may be a property.
    decorated: FxHashSet<Name>,
    assignments: Vec<Assignment>,
}

struct Walker<'a> {
    source: &'a Source<'a>,
    summary: Summary,
    open: Vec<OpenScope>,
    /// Names that functions declare `global`.
    globals: Vec<(Name, Line)>,
    /// The loops around the current statement: the first variable of each, and what it runs through.
    loops: Vec<(Name, Expr)>,
    /// The first thing that the parser lets through and the compiler does not.
    fault: Option<Unreadable>,
    has_walrus: bool,
    defers_annotations: bool,
}

fn variable(annotation: Option<Expr>, value: Option<Expr>) -> BindingKind {
    BindingKind::Variable(Box::new(Variable { annotation, value, ..Variable::default() }))
}

impl Walker<'_> {
    fn open_scope(&mut self, owner: Option<(u32, u32)>) -> Place {
        self.summary.scopes.push(Scope { owner, ..Scope::default() });
        self.open.push(OpenScope::default());
        Place { scope: self.open.len() - 1, ..Place::default() }
    }

    fn refuse(&mut self, line: Line, cause: &str) {
        self.fault
            .get_or_insert_with(|| Unreadable::at(line.0, format_args!("syntax error: {cause}")));
    }

    fn count(&self, place: Place) -> u32 {
        self.summary.scopes[place.scope].bindings.len() as u32
    }

    fn bind(&mut self, place: Place, name: Name, line: Line, kind: BindingKind) {
        let (index, scope) = (self.count(place), &mut self.summary.scopes[place.scope]);
        let previous = scope.names.insert(name.clone(), index);

        // Assigning again to a name that is on offer does not withdraw it.
        let earlier = previous.map(|earlier| &scope.bindings[earlier as usize]);
        let is_on_offer = earlier.is_some_and(|own| !own.incidental && !own.is_bare_annotation());
        let (guard, incidental) = (place.guard, place.incidental && !is_on_offer);
        scope.bindings.push(Binding {
            name,
            line,
            kind,
            previous,
            guard,
            incidental,
            is_deprecated_alias: false,
        });
    }

    fn last_binding(&self, scope: usize, name: &str) -> Option<(u32, &Binding)> {
        let scope = &self.summary.scopes[scope];
        let index = *scope.names.get(name)?;
        Some((index, &scope.bindings[index as usize]))
    }

    fn mark_mutated(&mut self, scope: usize, index: u32) {
        if let BindingKind::Variable(variable) =
            &mut self.summary.scopes[scope].bindings[index as usize].kind
        {
            variable.mutated = true;
        }
    }

    fn block(&mut self, statements: &[Stmt], place: Place) {
        for statement in statements {
            self.statement(statement, place);
        }
    }

    fn under(&mut self, place: Place, cause: Cause) -> Place {
        self.summary.guards.push(Guard { outer: place.guard, cause });
        Place { guard: Some(self.summary.guards.len() as GuardId - 1), ..place }
    }

    /// A block that may not run.
    fn sometimes(&mut self, statements: &[Stmt], place: Place) {
        if !statements.is_empty() {
            let place = self.under(place, Cause::Sometimes);
            self.block(statements, place);
        }
    }

    fn statement(&mut self, statement: &Stmt, place: Place) {
        let line = self.source.line(statement.start());
        if self.has_walrus {
            self.named_in(statement, place);
        }

        match statement {
            Stmt::FunctionDef(function) => self.function(function, place),
            Stmt::ClassDef(class) => self.class(class, place),
            Stmt::Assign(assign) => {
                for target in &assign.targets {
                    self.assign(target, None, Some(&assign.value), place);
                }
                if let [ast::Expr::Name(_)] = &assign.targets[..]
                    && let Some(comment) = type_comments::trailing(self.source, assign.end())
                    && let Some(last) = self.summary.scopes[place.scope].bindings.last_mut()
                    && let BindingKind::Variable(variable) = &mut last.kind
                {
                    variable.type_comment = Some(Box::new(comment));
                }
            }
            Stmt::AnnAssign(assign) => self.assign(
                &assign.target,
                Some(&assign.annotation),
                assign.value.as_deref(),
                place,
            ),
            Stmt::AugAssign(assign) => {
                if let Some(name) = name_of(&assign.target) {
                    self.update(
                        name,
                        lower::operator(assign.op),
                        self.source.lower(&assign.value),
                        line,
                        place,
                    );
                }
            }
            Stmt::TypeAlias(alias) => {
                let alias_parameters =
                    Some(self.source.type_parameters(alias.type_params.as_deref()));
                let variable = Variable {
                    value: Some(self.source.lower(&alias.value)),
                    alias_parameters,
                    ..Variable::default()
                };
                self.bind(
                    place,
                    name_of(&alias.name).unwrap_or_default().into(),
                    line,
                    BindingKind::Variable(Box::new(variable)),
                );
            }
            Stmt::Return(_) => self.refuse(line, "`return` outside a function"),
            Stmt::Import(_) | Stmt::ImportFrom(_) => self.import(statement, place),
            Stmt::Delete(delete) => {
                for target in &delete.targets {
                    self.delete(target, place);
                }
            }
            Stmt::If(statement) => self.conditional(statement, place),
            Stmt::Try(statement) => self.attempt(statement, place),
            Stmt::For(statement) => {
                let inner = Place { incidental: true, is_in_loop: true, ..place };
                let inner = self.under(inner, Cause::Sometimes);
                self.assign_unknown(&statement.target, inner);
                let first =
                    statement.target.as_tuple_expr().and_then(|targets| targets.elts.first());
                let variable = name_of(first.unwrap_or(&statement.target)).unwrap_or_default();
                self.loops.push((variable.into(), self.source.lower(&statement.iter)));
                self.block(&statement.body, inner);
                self.loops.pop();
                self.sometimes(&statement.orelse, place);
            }
            Stmt::While(statement) => {
                self.sometimes(
                    &statement.body,
                    Place { incidental: true, is_in_loop: true, ..place },
                );
                self.sometimes(&statement.orelse, place);
            }
            Stmt::With(statement) => {
                let targets =
                    statement.items.iter().filter_map(|item| item.optional_vars.as_deref());
                for target in targets {
                    self.assign_unknown(target, Place { incidental: true, ..place });
                }

                let suppresses =
                    |item: &ast::WithItem| tail_of(&item.context_expr) == Some("suppress");
                let is_tried = statement.items.iter().any(suppresses);
                let place = if is_tried { self.under(place, Cause::Tried) } else { place };
                self.block(&statement.body, place);
            }
            Stmt::Match(statement) => {
                for case in &statement.cases {
                    self.sometimes(&case.body, place);
                }
            }
            Stmt::Expr(statement) => {
                if let ast::Expr::Call(call) = &*statement.value {
                    self.call(call, line, place);
                }
            }
            _ => {}
        }
    }

    fn conditional(&mut self, statement: &ast::StmtIf, mut place: Place) {
        let first = (Some(&*statement.test), &statement.body[..]);
        let rest = statement
            .elif_else_clauses
            .iter()
            .map(|clause| (clause.test.as_ref(), &clause.body[..]));
        let mut clauses = std::iter::once(first).chain(rest).peekable();
        while let Some((test, body)) = clauses.next() {
            let Some(test) = test else { return self.block(body, place) };
            let (expr, position) = (self.source.lower(test), self.count(place));

            // What never runs, such as a script's `__main__` block, is left out with its effects.
            match conditions::truths(&expr) {
                [Some(true), Some(true)] => return self.block(body, place),
                [Some(false), Some(false)] => continue,
                _ => {}
            }

            // In a loop, a test may see names that are bound further down.
            let cause = |holds| match place.is_in_loop {
                true => Cause::Sometimes,
                false => Cause::Test(Box::new(Test {
                    expr: expr.clone(),
                    holds,
                    scope: place.scope as u32,
                    position,
                })),
            };
            let (then, otherwise) = (cause(true), cause(false));
            let then = self.under(place, then);
            self.block(body, then);
            if clauses.peek().is_some() {
                place = self.under(place, otherwise);
            }
        }
    }

    /// Each `name := value` in the statement itself, and not in a block of it.
    fn named_in(&mut self, statement: &Stmt, place: Place) {
        let mut named = NamedValues(Vec::new());
        visitor::walk_stmt(&mut named, statement);
        for ast::ExprNamed { target, value, .. } in named.0 {
            let place = self.under(Place { incidental: true, ..place }, Cause::Sometimes);
            self.assign(target, None, Some(value), place);
        }
    }

    fn attempt(&mut self, statement: &ast::StmtTry, place: Place) {
        if let Some(handler) = self.branch_for_python_3(statement, place) {
            self.block(handler, place);
            return self.block(&statement.finalbody, place);
        }

        let tried = self.under(place, Cause::Tried);
        self.block(&statement.body, tried);
        self.block(&statement.orelse, tried);

        for ast::ExceptHandler::ExceptHandler(handler) in &statement.handlers {
            let handled = self.under(place, Cause::Handler(tried.guard.unwrap_or_default()));
            self.block(&handler.body, handled);
        }
        self.block(&statement.finalbody, place);
    }

    /// The handler, where a `try` begins by asking for a builtin of Python 2:
    ///
    /// ```python
    /// try: text = unicode
    /// except NameError: text = str
    /// ```
    fn branch_for_python_3<'s>(
        &self,
        statement: &'s ast::StmtTry,
        place: Place,
    ) -> Option<&'s [Stmt]> {
        let asked = match statement.body.first()? {
            Stmt::Expr(first) => name_of(&first.value)?,
            Stmt::Assign(first) => name_of(&first.value)?,
            _ => return None,
        };
        let may_be_bound = !self.summary.stars.is_empty()
            || [place.scope, 0].iter().any(|&scope| self.last_binding(scope, asked).is_some());

        let ast::ExceptHandler::ExceptHandler(handler) = statement.handlers.first()?;
        let is_caught =
            handler.type_.as_deref().is_none_or(|class| name_of(class) == Some("NameError"));
        (versions::is_python_2_builtin(asked) && !may_be_bound && is_caught)
            .then_some(&handler.body)
    }

    fn import(&mut self, statement: &Stmt, place: Place) {
        let aliases = statement
            .as_import_from_stmt()
            .map(|import| &import.names[..])
            .or(statement.as_import_stmt().map(|import| &import.names[..]));
        for ((name, import), alias) in
            lower::imports(statement).into_iter().zip(aliases.unwrap_or_default())
        {
            if statement.is_import_stmt() && alias.name.contains('.') {
                self.summary.dotted_imports.push((alias.name.as_str().into(), place.guard));
            }
            if name == "*" {
                self.summary.stars.push(StarImport {
                    import,
                    position: self.count(place),
                    guard: place.guard,
                });
            } else {
                self.bind(
                    place,
                    name,
                    self.source.line(alias.start()),
                    BindingKind::Import(Box::new(import)),
                );
            }
        }
    }

    fn delete(&mut self, target: &ast::Expr, place: Place) {
        flatten_target(target, &mut |target| {
            let Some(name) = name_of(target) else { return };
            let deletion = Deletion { position: self.count(place), guard: place.guard };
            let scope = &mut self.summary.scopes[place.scope];
            scope.deletions.entry(name.into()).or_default().push(deletion);

            // A name that is deleted at times was never meant to stay.
            let mut earlier = scope.names.get(name).copied();
            while let Some(binding) = earlier.map(|index| &mut scope.bindings[index as usize]) {
                earlier = binding.previous.filter(|_| !binding.incidental);
                binding.incidental = true;
            }
        });
    }

    fn function(&mut self, node: &ast::StmtFunctionDef, place: Place) {
        let mut read = body::read(
            self.source,
            node,
            (place.scope != 0).then_some(&self.open[place.scope].decorated),
        );
        let line = self.source.line(node.name.start());
        read.function.routine.0.span = [node.name.start().into(), node.end().into()];
        read.function.routine.0.defers_annotations = self.defers_annotations;
        if read.repeats_a_parameter {
            self.refuse(line, "a parameter is named twice");
        }
        self.open[place.scope].assignments.extend(read.assignments);
        self.globals.extend(read.globals.into_iter().map(|name| (name, line)));
        self.summary.patched_classes.extend(read.patched);
        self.summary.computed_all |= read.function.body.extends_all;
        self.summary.startup.imports_later |= read.imports;
        self.summary.dynamic |= read.writes_globals && node.name.as_str() != "__getattr__";
        self.bind(
            place,
            node.name.as_str().into(),
            line,
            BindingKind::Function(Box::new(read.function)),
        );
    }

    fn class(&mut self, node: &ast::StmtClassDef, place: Place) {
        let line = self.source.line(node.name.start());
        let bases = node.bases().iter().map(|base| self.base(base, line, place)).collect();
        let inner = self.open_scope(Some((place.scope as u32, self.count(place))));
        let methods = node.body.iter().filter_map(Stmt::as_function_def_stmt);
        self.open[inner.scope].decorated = methods
            .filter(|method| !method.decorator_list.is_empty())
            .map(|method| method.name.as_str().into())
            .collect();
        self.block(&node.body, inner);
        let assignments = std::mem::take(&mut self.open[inner.scope].assignments);
        let class = Class {
            scope: inner.scope as u32,
            bases,
            keywords: self.source.keywords(node.keywords()),
            decorators: self.source.decorators(&node.decorator_list),
            type_parameters: self.source.type_parameters(node.type_params.as_deref()),
            attributes: attributes::merge(assignments, &self.summary.scopes[inner.scope]),
            registered: node
                .decorator_list
                .iter()
                .filter_map(|decorator| {
                    decorator
                        .expression
                        .as_attribute_expr()
                        .filter(|access| access.attr.as_str() == "register")
                })
                .map(|access| self.source.lower(&access.value))
                .collect(),
        };
        self.summary.scopes[inner.scope].owner = Some((place.scope as u32, self.count(place)));
        self.bind(place, node.name.as_str().into(), line, BindingKind::Class(Box::new(class)));
    }

    /// A base that a factory call makes gets a binding under a name that no code can spell.
    fn base(&mut self, base: &ast::Expr, line: Line, place: Place) -> Expr {
        let base = self.source.lower(base);
        let Some(made) = self.made_class(&base, line, place) else { return base };
        let name = Name::from(format!("_<base {}>", self.count(place)));
        self.bind(place, name.clone(), line, made);
        Expr::Name(name)
    }

    fn made_class(&mut self, value: &Expr, line: Line, place: Place) -> Option<BindingKind> {
        let call = value.as_call()?;
        let spelled = call.callee.tail()?;
        let factory = match self.last_binding(0, spelled).map(|(_, binding)| &binding.kind) {
            Some(BindingKind::Import(import)) => import.name.as_deref()?,
            Some(_) if matches!(call.callee, Expr::Name(_)) => return None,
            _ => spelled,
        };
        let mut made = factories::class_from_call(factory, call)?;
        let inner = self.open_scope(Some((place.scope as u32, self.count(place))));
        for (name, field) in made.fields {
            self.bind(inner, name, line, BindingKind::Variable(Box::new(field)));
        }
        made.class.scope = inner.scope as u32;
        Some(BindingKind::Class(Box::new(made.class)))
    }

    fn assign(
        &mut self,
        target: &ast::Expr,
        annotation: Option<&ast::Expr>,
        value: Option<&ast::Expr>,
        place: Place,
    ) {
        match (target, value) {
            (ast::Expr::Tuple(targets), Some(ast::Expr::Tuple(values)))
                if targets.len() == values.len()
                    && !values.iter().chain(targets).any(ast::Expr::is_starred_expr) =>
            {
                for (target, value) in targets.iter().zip(values) {
                    self.assign(target, None, Some(value), place);
                }
            }
            (ast::Expr::Tuple(_) | ast::Expr::List(_), _) => {
                // `__getattr__, __dir__, __all__ = lazy.attach(...)` needs the call to be kept.
                let call = value
                    .filter(|value| tail_of(value).is_some_and(|name| name.starts_with("attach")));
                flatten_target(target, &mut |target| match call {
                    Some(_) => self.assign(target, None, call, place),
                    None => self.assign_unknown(target, place),
                });
            }
            _ => self.store(
                target,
                annotation.map(|annotation| self.source.lower(annotation)),
                value.map(|value| self.source.lower(value)),
                place,
            ),
        }
    }

    fn assign_unknown(&mut self, target: &ast::Expr, place: Place) {
        flatten_target(target, &mut |target| self.store(target, None, Some(Expr::UNKNOWN), place));
    }

    fn store(
        &mut self,
        target: &ast::Expr,
        annotation: Option<Expr>,
        value: Option<Expr>,
        place: Place,
    ) {
        let line = self.source.line(target.start());
        match target {
            ast::Expr::Name(name) => {
                let made = value.as_ref().and_then(|value| self.made_class(value, line, place));
                self.bind(
                    place,
                    name.id.as_str().into(),
                    line,
                    made.unwrap_or_else(|| variable(annotation, value)),
                );
            }
            ast::Expr::Attribute(access) => {
                self.patch_class(&access.value, access.attr.as_str(), value, line, place)
            }
            ast::Expr::Subscript(item) => self.store_item(item, value, line, place),
            _ => {}
        }
    }

    fn finish(mut self) -> Summary {
        for scope in &mut self.summary.scopes {
            scope.bindings.shrink_to_fit();
        }
        body::drop_builtin_calls(&mut self.summary);
        self.summary
    }
}

struct NamedValues<'a>(Vec<&'a ast::ExprNamed>);

impl<'a> Visitor<'a> for NamedValues<'a> {
    fn visit_body(&mut self, _: &'a [Stmt]) {}

    fn visit_expr(&mut self, expr: &'a ast::Expr) {
        if !expr.is_lambda_expr() {
            visitor::walk_expr(self, expr);
            self.0.extend(expr.as_named_expr());
        }
    }
}
