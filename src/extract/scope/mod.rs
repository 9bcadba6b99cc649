//! Walks the statements of a module and of its classes, and records what each one binds.

mod effects;

use ruff_python_ast::{self as ast, Stmt};
use ruff_text_size::Ranged;
use rustc_hash::{FxHashMap, FxHashSet};

use super::attributes::{self, Assignment};
use super::conditions::{self, Question, When};
use super::lower::{self, Source, flatten_target, name_of, tail_of};
use super::{Unreadable, body, factories, type_comments, warnings};
use crate::model::Name;
use crate::model::expr::Expr;
use crate::model::summary::*;

pub fn summarize(source: &Source, statements: &[Stmt]) -> Result<Summary, Unreadable> {
    let mut walker = Walker {
        source,
        summary: Summary::default(),
        open: Vec::new(),
        globals: Vec::new(),
        loops: Vec::new(),
        fault: None,
    };
    let module = walker.open_scope(None);
    walker.block(statements, module);
    walker.summary.deprecated = warnings::warns_at_once(statements);
    for (name, line) in std::mem::take(&mut walker.globals) {
        walker.summary.startup.globals.push(name.clone());
        let place = Place { start: u32::MAX, incidental: true, ..module };
        match walker.open[0].live.get(&name).and_then(|live| live.last()) {
            Some(&index) => walker.mark_mutated(0, index),
            None => walker.bind(place, name, line, variable(None, Some(Expr::Other("...".into())))),
        }
    }
    walker.fault.take().map_or_else(|| Ok(walker.finish()), Err)
}

/// Where a statement stands.
#[derive(Clone, Copy, Default)]
struct Place {
    scope: usize,
    /// The first binding of the innermost branch. A new binding replaces only those from here on.
    start: u32,
    typing_only: bool,
    older_python: bool,
    incidental: bool,
    /// A hash of the conditions around it.
    branch: u32,
    /// One of those conditions is the exception rather than the rule.
    unusual: bool,
    platform: Option<Platform>,
}

impl Place {
    fn under(self, question: &Question, holds: bool) -> Self {
        let unusual = self.unusual || holds != question.holds_usually;
        // What stands in the `else` of one special platform may be for another.
        let platform = match question.platform(holds) {
            Some(Platform::Special) => Some(Platform::Special),
            other => self.platform.or(other),
        };
        Self { branch: question.branch(self.branch, holds), unusual, platform, ..self }
    }
}

#[derive(Default)]
struct OpenScope {
    /// For each name, the bindings that can be in force.
    live: FxHashMap<Name, Vec<u32>>,
    last: FxHashMap<Name, u32>,
    /// Where each binding stands.
    places: Vec<Place>,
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
}

fn variable(annotation: Option<Expr>, value: Option<Expr>) -> BindingKind {
    BindingKind::Variable(Box::new(Variable { annotation, value, ..Variable::default() }))
}

fn is_declaration(binding: &Binding) -> bool {
    binding.typing_only || binding.variable().is_some_and(|variable| variable.value.is_none())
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
        let index = self.count(place);
        let (open, bindings) =
            (&mut self.open[place.scope], &mut self.summary.scopes[place.scope].bindings);
        let previous = open.last.insert(name.clone(), index);
        let live = open.live.entry(name.clone()).or_default();
        let mut binding = Binding {
            name,
            line,
            kind,
            previous,
            typing_only: place.typing_only,
            incidental: place.incidental || place.older_python,
            branch: None,
            is_deprecated_alias: false,
        };
        // Assigning again to a name that is on offer does not withdraw it.
        binding.incidental &= live
            .last()
            .map(|&earlier| &bindings[earlier as usize])
            .is_none_or(|earlier| earlier.incidental || is_declaration(earlier));
        let replaced = live.split_off(live.partition_point(|&earlier| earlier < place.start));
        live.extend(replaced.into_iter().filter(|&earlier| {
            is_declaration(&bindings[earlier as usize]) != is_declaration(&binding)
        }));
        live.push(index);
        open.places.push(place);
        bindings.push(binding);
    }

    fn last_binding(&self, scope: usize, name: &str) -> Option<(u32, &Binding)> {
        let index = *self.open[scope].last.get(name)?;
        Some((index, &self.summary.scopes[scope].bindings[index as usize]))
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

    fn branch(&mut self, statements: &[Stmt], place: Place, when: When) {
        let inner = Place { start: self.count(place), ..place };
        match when {
            When::Never => {}
            When::Always => self.block(statements, place),
            When::Sometimes | When::NewerPython => self.block(statements, inner),
            When::TypeCheckingOnly => self.block(statements, Place { typing_only: true, ..inner }),
            When::OlderPython => self.block(statements, Place { older_python: true, ..inner }),
        }
    }

    fn statement(&mut self, statement: &Stmt, place: Place) {
        let line = self.source.line(statement.start());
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
                let inner = Place { incidental: true, start: self.count(place), ..place };
                self.assign_unknown(&statement.target, inner);
                let first =
                    statement.target.as_tuple_expr().and_then(|targets| targets.elts.first());
                let variable = name_of(first.unwrap_or(&statement.target)).unwrap_or_default();
                self.loops.push((variable.into(), self.source.lower(&statement.iter)));
                self.block(&statement.body, inner);
                self.loops.pop();
                self.branch(&statement.orelse, place, When::Sometimes);
            }
            Stmt::While(statement) => {
                self.branch(&statement.body, Place { incidental: true, ..place }, When::Sometimes)
            }
            Stmt::With(statement) => {
                let targets =
                    statement.items.iter().filter_map(|item| item.optional_vars.as_deref());
                for target in targets {
                    self.assign_unknown(target, Place { incidental: true, ..place });
                }
                self.block(&statement.body, place);
            }
            Stmt::Match(statement) => {
                for case in &statement.cases {
                    self.branch(&case.body, place, When::Sometimes);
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
        for (test, body) in std::iter::once(first).chain(rest) {
            let (then, otherwise) = test.map_or((When::Always, When::Never), conditions::branches);
            let question = test.map(|test| Question::of(self.source, test));
            let under = |place: Place, holds| {
                question.as_ref().map_or(place, |question| place.under(question, holds))
            };
            if let Some(test) = test {
                self.named_in(test, place);
            }
            self.branch(body, under(place, true), then);
            place = under(place, false);
            match otherwise {
                When::Never => return,
                When::Always => {}
                _ => place.start = self.count(place),
            }
            place.typing_only |= otherwise == When::TypeCheckingOnly;
            place.older_python |= otherwise == When::OlderPython;
        }
    }

    /// `if (name := value):`
    fn named_in(&mut self, test: &ast::Expr, place: Place) {
        let subject = test.as_compare_expr().map_or(test, |compare| &compare.left);
        if let ast::Expr::Named(named) = subject {
            self.assign(
                &named.target,
                None,
                Some(&named.value),
                Place { incidental: true, ..place },
            );
        }
    }

    fn attempt(&mut self, statement: &ast::StmtTry, place: Place) {
        let inner = Place { start: self.count(place), ..place };
        self.block(&statement.body, inner);
        self.block(&statement.orelse, inner);
        for ast::ExceptHandler::ExceptHandler(handler) in &statement.handlers {
            self.branch(
                &handler.body,
                Place { branch: !place.branch, unusual: true, ..place },
                When::Sometimes,
            );
        }
        self.block(&statement.finalbody, place);
    }

    fn import(&mut self, statement: &Stmt, place: Place) {
        let aliases = statement
            .as_import_from_stmt()
            .map(|import| &import.names[..])
            .or(statement.as_import_stmt().map(|import| &import.names[..]));
        for ((name, import), alias) in
            lower::imports(statement).into_iter().zip(aliases.unwrap_or_default())
        {
            if statement.is_import_stmt() && alias.name.contains('.') && !place.typing_only {
                self.summary.dotted_imports.push(alias.name.as_str().into());
            }
            if name == "*" {
                self.summary.stars.push(StarImport {
                    import,
                    position: self.count(place),
                    typing_only: place.typing_only,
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
            let live = self.open[place.scope].live.entry(name.into()).or_default();
            live.retain(|&index| index < place.start);
            // A name that is deleted at times was never meant to stay.
            for &index in live.iter() {
                self.summary.scopes[place.scope].bindings[index as usize].incidental = true;
            }
        });
    }

    fn function(&mut self, node: &ast::StmtFunctionDef, place: Place) {
        let read = body::read(
            self.source,
            node,
            (place.scope != 0).then_some(&self.open[place.scope].decorated),
        );
        let line = self.source.line(node.name.start());
        if read.repeats_a_parameter {
            self.refuse(line, "a parameter is named twice");
        }
        self.open[place.scope].assignments.extend(read.assignments);
        self.globals.extend(read.globals.into_iter().map(|name| (name, line)));
        self.summary.patched_classes.extend(read.patched);
        self.summary.computed_all |= read.extends_all;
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
        flatten_target(target, &mut |target| {
            self.store(target, None, Some(Expr::Other("...".into())), place)
        });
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
        for (scope, open) in self.summary.scopes.iter_mut().zip(self.open) {
            let slot = |(name, last): (Name, u32)| {
                let slot = choose(
                    &scope.bindings,
                    open.live.get(&name).map_or(&[], Vec::as_slice),
                    &open.places,
                    last,
                );
                (name, slot)
            };
            scope.names = open.last.into_iter().map(slot).collect();
            for (name, _) in scope.names.iter().filter(|(_, slot)| slot.conditional) {
                for &index in &open.live[name] {
                    let (binding, place) =
                        (&mut scope.bindings[index as usize], open.places[index as usize]);
                    binding.branch =
                        (!is_declaration(binding) && !place.older_python).then_some(place.branch);
                }
            }
            scope.bindings.shrink_to_fit();
        }
        body::drop_builtin_calls(&mut self.summary);
        self.summary
    }
}

/// Of several bindings that can be in force, takes the one that says most about the name.
fn choose(bindings: &[Binding], live: &[u32], places: &[Place], last: u32) -> Slot {
    let rank = |&index: &u32| {
        let binding = &bindings[index as usize];
        let kind = match &binding.kind {
            BindingKind::Function(_) | BindingKind::Class(_) => 4,
            BindingKind::Import(import) if import.level > 0 => 3,
            BindingKind::Import(_) => 2,
            BindingKind::Variable(variable) => u8::from(variable.value != Some(Expr::None)),
        };
        let place = places[index as usize];
        (!place.older_python, kind, !place.unusual, std::cmp::Reverse(index))
    };
    let of_kind = |declared: bool| {
        live.iter()
            .copied()
            .filter(move |&index| is_declaration(&bindings[index as usize]) == declared)
    };
    let is_everywhere =
        |platform| of_kind(false).all(|index| places[index as usize].platform == Some(platform));
    Slot {
        last,
        is_certain: of_kind(false)
            .any(|index| places[index as usize].start == 0 && places[index as usize].branch == 0),
        platform: [Platform::Special, Platform::Usual]
            .into_iter()
            .find(|&platform| of_kind(false).next().is_some() && is_everywhere(platform)),
        runtime: of_kind(false).max_by_key(rank),
        declared: of_kind(true).max_by_key(rank),
        conditional: of_kind(false).nth(1).is_some(),
    }
}
