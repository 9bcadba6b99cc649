//! The statements that run when a module is imported, as steps.

mod evaluation;
mod listing;
mod machinery;
mod syntax;

use ruff_python_ast::statement_visitor::{StatementVisitor, walk_stmt};
use ruff_python_ast::{self as ast, Stmt};
use ruff_python_parser::UnsupportedSyntaxError;
use ruff_text_size::Ranged;
use rustc_hash::FxHashSet;

use super::lower::{Source, flatten_target, name_of, root_of, tail_of};
use crate::model::Name;
use crate::model::expr::Expr;
use crate::model::startup::{self as model, *};
use crate::model::summary::Aside;
use crate::model::text::words;
pub use syntax::OLDEST_PYTHON;

/// Context managers that let every exception through. Any other may be a guard.
const TRANSPARENT_MANAGERS: [&str; 2] = ["open", "catch_warnings"];

/// Class decorators that give back a class with the same metaclass.
const KEEPING_DECORATORS: [&str; 4] = ["dataclass", "final", "total_ordering", "unique"];

/// Adds to what the summary has noted of the functions.
pub fn read(
    source: &Source,
    statements: &[Stmt],
    unsupported: &[UnsupportedSyntaxError],
    startup: &mut Startup,
) {
    let mut reader = Reader {
        source,
        steps: Vec::with_capacity(statements.len() * 2),
        postpones_annotations: false,
        is_in_annotation: false,
        done: FxHashSet::default(),
        done_in_order: Vec::new(),
        locals: None,
        hidden: Vec::new(),
        has_run_code: false,
    };
    reader.statements(statements);
    reader.steps.shrink_to_fit();
    startup.steps = reader.steps;
    startup.new_syntax = syntax::newest(source, unsupported);
    machinery::note(source, statements, startup);
}

struct Reader<'a> {
    source: &'a Source<'a>,
    steps: Vec<Step>,
    postpones_annotations: bool,
    is_in_annotation: bool,
    /// The texts that need not be read again, since they were read or bound on every way here.
    /// With each, whether that was in an annotation.
    done: FxHashSet<(&'a str, bool)>,
    done_in_order: Vec<(&'a str, bool)>,
    /// In a class's body, the names that it may have bound so far.
    locals: Option<FxHashSet<&'a str>>,
    /// Type parameters, and the variables of comprehensions.
    hidden: Vec<&'a str>,
    /// The block has a step that says so already.
    has_run_code: bool,
}

impl<'a> Reader<'a> {
    fn push(&mut self, at: &impl Ranged, action: Action) {
        self.steps.push(Step { line: self.source.line(at.start()), action });
    }

    /// For a step that cannot fail. Finding a line takes longer than all else about it.
    fn push_safe(&mut self, action: Action) {
        self.steps.push(Step { line: Aside(0), action });
    }

    /// False if it was done already.
    fn note_done(&mut self, text: &'a str) -> bool {
        let key = (text, self.is_in_annotation);
        let is_new =
            !(self.is_in_annotation && self.done.contains(&(text, false))) && self.done.insert(key);
        if is_new {
            self.done_in_order.push(key);
        }
        is_new
    }

    /// The steps that `read` adds, apart from the others.
    fn collect(&mut self, read: impl FnOnce(&mut Self)) -> Vec<Step> {
        let outer = std::mem::take(&mut self.steps);
        read(self);
        std::mem::replace(&mut self.steps, outer)
    }

    /// As `collect`, for steps that may be skipped or cut short.
    fn branch(&mut self, read: impl FnOnce(&mut Self)) -> Vec<Step> {
        let (count, had_run_code) = (self.done_in_order.len(), self.has_run_code);
        self.has_run_code = false;
        let steps = self.collect(read);
        for key in self.done_in_order.drain(count..) {
            self.done.remove(&key);
        }
        self.has_run_code = had_run_code;
        steps
    }

    fn block(&mut self, statements: &'a [Stmt]) -> Vec<Step> {
        self.branch(|reader| reader.statements(statements))
    }

    fn push_choice(&mut self, test: Option<&ast::Expr>, then: Vec<Step>, otherwise: Vec<Step>) {
        if !then.is_empty() || !otherwise.is_empty() {
            let test = test.and_then(|test| self.as_condition(test));
            self.push_safe(Action::If(Box::new(Choice { test, then, otherwise })));
        }
    }

    fn statements(&mut self, statements: &'a [Stmt]) {
        for statement in statements {
            self.statement(statement);
        }
    }

    fn statement(&mut self, statement: &'a Stmt) {
        match statement {
            Stmt::FunctionDef(function) => self.function(function),
            Stmt::ClassDef(class) => self.class(class),
            Stmt::Import(import) => self.import(import),
            Stmt::ImportFrom(import) => self.import_from(import),
            Stmt::Assign(assign) => {
                self.evaluate(&assign.value);
                for target in &assign.targets {
                    self.assign(target, Some(&assign.value));
                }
            }
            Stmt::AnnAssign(assign) => {
                if let Some(value) = &assign.value {
                    self.evaluate(value);
                    self.assign(&assign.target, Some(value));
                }
                self.annotations([&*assign.annotation]);
            }
            Stmt::AugAssign(change) => {
                self.evaluate(&change.target);
                self.evaluate(&change.value);
                if !self.updates_listing(change) {
                    self.assign(&change.target, None);
                }
            }
            Stmt::TypeAlias(alias) => self.assign(&alias.name, None),
            Stmt::Delete(delete) => {
                for target in &delete.targets {
                    flatten_target(target, &mut |target| self.delete(target));
                }
            }
            Stmt::Expr(statement) => self.expression(&statement.value),
            Stmt::If(choice) => self.choice(&choice.test, &choice.body, &choice.elif_else_clauses),
            Stmt::For(each) => {
                self.evaluate(&each.iter);
                self.repeat(Some((&each.target, &each.iter)), &each.body, &each.orelse);
            }
            Stmt::While(repeat) => {
                self.evaluate(&repeat.test);
                self.repeat(None, &repeat.body, &repeat.orelse);
            }
            Stmt::Try(attempt) => self.attempt(attempt),
            Stmt::With(with) => self.with(with),
            Stmt::Match(choice) => self.matching(choice),
            Stmt::Raise(raise) => {
                let class = raise.exc.as_deref().map(|raised| tail_of(raised).unwrap_or_default());
                self.push(raise, Action::Raise(class.map(Name::from)));
            }
            Stmt::Assert(assert) => {
                self.evaluate(&assert.test);
                let fails = Action::Raise(Some("AssertionError".into()));
                let otherwise = self.collect(|reader| reader.push(assert, fails));
                self.push_choice(Some(&assert.test), Vec::new(), otherwise);
            }
            _ => {}
        }
    }

    fn expression(&mut self, value: &'a ast::Expr) {
        self.evaluate(value);
        if let ast::Expr::Call(call) = value
            && root_of(&call.func).is_some()
            && !self.calls_on_listing(call)
        {
            self.push_safe(Action::Run { callee: Some(self.source.lower(&call.func)) });
        }
    }

    /// True if the name is the module's. Otherwise it is a class's, which no step refers to.
    fn note_bound(&mut self, name: &'a str) -> bool {
        match &mut self.locals {
            Some(locals) => _ = locals.insert(name),
            None => _ = self.note_done(name),
        }
        self.locals.is_none()
    }

    fn bind(&mut self, name: &'a str, value: Option<Expr>) {
        if self.note_bound(name) {
            self.push_safe(Action::Bind { name: name.into(), value });
        }
    }

    fn assign(&mut self, target: &'a ast::Expr, value: Option<&'a ast::Expr>) {
        match target {
            ast::Expr::Name(name) => {
                if name.id == "__all__" && self.locals.is_none() {
                    self.assign_listing(value);
                }
                let known = value.filter(|_| self.locals.is_none());
                self.bind(name.id.as_str(), known.and_then(|value| self.as_value(value)));
            }
            ast::Expr::Attribute(access) => {
                self.evaluate(&access.value);
                self.store(&access.value, Some(access.attr.as_str()));
            }
            ast::Expr::Subscript(item) => {
                self.evaluate(&item.value);
                self.evaluate(&item.slice);
                self.run_code();
                if name_of(&item.value) == Some("__all__") {
                    self.assign_listing(None);
                }
            }
            ast::Expr::Tuple(_) | ast::Expr::List(_) => {
                flatten_target(target, &mut |single| self.assign(single, None));
            }
            _ => {}
        }
    }

    fn store(&mut self, owner: &ast::Expr, name: Option<&str>) {
        if self.is_global_path(owner) {
            let (owner, name) = (self.source.lower(owner), name.map(Name::from));
            self.push_safe(Action::Store { owner, name });
        }
    }

    fn delete(&mut self, target: &'a ast::Expr) {
        let Some(name) = name_of(target) else {
            return self.assign(target, None);
        };
        self.evaluate(target);
        if self.locals.is_none() {
            self.done.clear();
            self.push_safe(Action::Delete(name.into()));
        }
    }

    fn import(&mut self, import: &'a ast::StmtImport) {
        for item in &import.names {
            let alias = item.asname.as_ref().map(ast::Identifier::as_str);
            let bound = alias.or(item.name.split('.').next()).unwrap_or_default();
            if import.is_lazy {
                self.bind(bound, None);
                continue;
            }
            self.note_bound(bound);
            let (module, alias) = (item.name.as_str().into(), alias.map(Name::from));
            self.push(item, Action::Import { module, alias });
        }
    }

    fn import_from(&mut self, import: &'a ast::StmtImportFrom) {
        let module: Name = import.module.as_deref().unwrap_or_default().into();
        if module == "__future__" {
            self.postpones_annotations |=
                import.names.iter().any(|item| &item.name == "annotations");
        }
        let source = model::Source { level: import.level, module };
        let mut names = Vec::with_capacity(import.names.len());
        for item in &import.names {
            let alias = item.asname.as_ref().map(ast::Identifier::as_str);
            let bound = alias.unwrap_or(item.name.as_str());
            if bound == "*" {
                return self.push(import, Action::Star(source));
            }
            if import.is_lazy {
                self.bind(bound, None);
                continue;
            }
            if self.note_bound(bound) && bound == "__all__" {
                self.assign_listing(None);
            }
            names.push(Taken { name: item.name.as_str().into(), alias: alias.map(Name::from) });
        }
        if !import.is_lazy {
            self.push(import, Action::From { source, names });
        }
    }

    fn decorators(&mut self, decorators: &'a [ast::Decorator]) {
        for decorator in decorators {
            self.evaluate(&decorator.expression);
            self.run_code();
        }
    }

    /// Gives how many names were hidden before.
    fn hide_type_parameters(&mut self, parameters: Option<&'a ast::TypeParams>) -> usize {
        let count = self.hidden.len();
        let parameters = parameters.into_iter().flat_map(|all| all.iter());
        self.hidden.extend(parameters.map(|parameter| parameter.name().as_str()));
        count
    }

    fn function(&mut self, function: &'a ast::StmtFunctionDef) {
        self.decorators(&function.decorator_list);
        for default in function.parameters.iter().filter_map(|parameter| parameter.default()) {
            self.evaluate(default);
        }
        let count = self.hide_type_parameters(function.type_params.as_deref());
        let annotations = function.parameters.iter().filter_map(|parameter| parameter.annotation());
        self.annotations(annotations.chain(function.returns.as_deref()));
        self.hidden.truncate(count);
        self.bind(function.name.as_str(), None);
    }

    fn annotations(&mut self, annotations: impl IntoIterator<Item = &'a ast::Expr>) {
        if self.postpones_annotations {
            return;
        }
        let had_run_code = self.has_run_code;
        self.is_in_annotation = true;
        let steps = self.collect(|reader| {
            for annotation in annotations {
                reader.evaluate(annotation);
            }
        });
        (self.is_in_annotation, self.has_run_code) = (false, had_run_code);
        if !steps.is_empty() {
            self.push_safe(Action::Annotation(steps));
        }
    }

    fn class(&mut self, class: &'a ast::StmtClassDef) {
        self.decorators(&class.decorator_list);
        let count = self.hide_type_parameters(class.type_params.as_deref());
        for value in class.bases().iter().chain(class.keywords().iter().map(|item| &item.value)) {
            self.evaluate(value);
        }
        let outer = self.locals.replace(FxHashSet::default());
        let body = self.collect(|reader| reader.statements(&class.body));
        self.locals = outer;
        self.hidden.truncate(count);
        if !body.is_empty() {
            self.push_safe(Action::ClassBody(body));
        }
        let keeps_class = |decorator: &ast::Decorator| {
            tail_of(&decorator.expression).is_some_and(|name| KEEPING_DECORATORS.contains(&name))
        };
        let is_evident = class.keywords().is_empty()
            && class.decorator_list.iter().all(keeps_class)
            && class.bases().iter().all(|base| root_of(base).is_some());
        if !is_evident {
            self.bind(class.name.as_str(), None);
        } else if self.note_bound(class.name.as_str()) {
            let bases = class.bases().iter().map(|base| self.source.lower(base)).collect();
            self.push_safe(Action::BindClass { name: class.name.as_str().into(), bases });
        }
    }

    fn choice(&mut self, test: &'a ast::Expr, body: &'a [Stmt], rest: &'a [ast::ElifElseClause]) {
        /// A longer chain of `elif` would nest the steps too deeply to store.
        const MAX_CLAUSES: usize = 100;
        self.evaluate(test);
        let is_dead = tail_of(test) == Some("TYPE_CHECKING");
        let then = if is_dead { Vec::new() } else { self.block(body) };
        let otherwise = self.branch(|reader| match rest {
            [] => {}
            [ast::ElifElseClause { test: None, body, .. }, ..] => reader.statements(body),
            [ast::ElifElseClause { test: Some(test), body, .. }, rest @ ..]
                if rest.len() < MAX_CLAUSES =>
            {
                reader.choice(test, body, rest);
            }
            many => {
                for clause in many {
                    let steps = reader.block(&clause.body);
                    reader.push_choice(None, steps, Vec::new());
                }
            }
        });
        self.push_choice(Some(test), then, otherwise);
    }

    /// `each` has the target and the items of a `for`.
    fn repeat(
        &mut self,
        each: Option<(&'a ast::Expr, &'a ast::Expr)>,
        body: &'a [Stmt],
        orelse: &'a [Stmt],
    ) {
        if !each.is_some_and(|(_, items)| is_display(items)) {
            self.run_code();
        }
        let mut jumps = Jumps(false);
        jumps.visit_body(body);
        let over = each.filter(|_| !jumps.0).and_then(|(_, items)| self.as_value(items));
        let body = self.branch(|reader| {
            if let Some((target, _)) = each {
                reader.assign(target, None);
            }
            reader.statements(body);
        });
        self.push_safe(Action::Loop { over, body });
        let orelse = self.block(orelse);
        self.push_choice(None, orelse, Vec::new());
    }

    fn attempt(&mut self, attempt: &'a ast::StmtTry) {
        let body = self.block(&attempt.body);
        let mut handlers = Vec::new();
        for ast::ExceptHandler::ExceptHandler(handler) in &attempt.handlers {
            let body = self.branch(|reader| {
                if let Some(name) = &handler.name {
                    reader.bind(name.as_str(), None);
                }
                reader.statements(&handler.body);
            });
            handlers.push(Handler { catches: class_names(handler.type_.as_deref()), body });
        }
        let (orelse, finally) = (self.block(&attempt.orelse), self.block(&attempt.finalbody));
        self.push_safe(Action::Try(Box::new(Attempt { body, handlers, orelse, finally })));
    }

    fn with(&mut self, with: &'a ast::StmtWith) {
        let (mut suppressed, mut may_guard) = (Vec::new(), false);
        for item in &with.items {
            match (tail_of(&item.context_expr), item.context_expr.as_call_expr()) {
                (Some("suppress"), Some(call)) => {
                    self.evaluate(&call.func);
                    suppressed.extend(&call.arguments.args);
                }
                (manager, _) => {
                    self.evaluate(&item.context_expr);
                    may_guard |= !TRANSPARENT_MANAGERS.contains(&manager.unwrap_or_default());
                }
            }
            if let Some(target) = &item.optional_vars {
                self.assign(target, None);
            }
        }
        if may_guard {
            let body = self.block(&with.body);
            self.push_choice(None, body, Vec::new());
        } else if suppressed.is_empty() {
            self.statements(&with.body);
        } else {
            let handlers = vec![Handler { catches: class_names(suppressed), body: Vec::new() }];
            let attempt = Attempt { body: self.block(&with.body), handlers, ..Attempt::default() };
            self.push_safe(Action::Try(Box::new(attempt)));
        }
    }

    fn matching(&mut self, choice: &'a ast::StmtMatch) {
        self.evaluate(&choice.subject);
        for case in &choice.cases {
            let body = self.branch(|reader| {
                // Any word of a pattern may be a capture, and one name too many hides no more than
                // one fault.
                for word in words(reader.source.text_of(&case.pattern)) {
                    reader.bind(word, None);
                }
                reader.statements(&case.body);
            });
            self.push_choice(None, body, Vec::new());
        }
    }
}

/// Going through one runs no code.
fn is_display(items: &ast::Expr) -> bool {
    matches!(items, ast::Expr::Tuple(_) | ast::Expr::List(_))
}

fn class_names<'e>(classes: impl IntoIterator<Item = &'e ast::Expr>) -> Vec<Name> {
    let mut names = Vec::new();
    for class in classes {
        flatten_target(class, &mut |class| names.push(tail_of(class).unwrap_or_default().into()));
    }
    names
}

/// Whether there is a `break` or a `continue`.
struct Jumps(bool);

impl StatementVisitor<'_> for Jumps {
    fn visit_stmt(&mut self, statement: &Stmt) {
        self.0 |= matches!(statement, Stmt::Break(_) | Stmt::Continue(_));
        walk_stmt(self, statement);
    }
}
