//! The parser's statements to a program, in the language of `model::program`.

use std::sync::OnceLock;

use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{self as ast, Stmt};
use ruff_text_size::{Ranged, TextSize};

use super::expressions::{Lowering, operation};
use super::lower::{self, Source};
use super::{Unreadable, limits, with_syntax};
use crate::model::expr::{Call, Expr};
use crate::model::program::*;
use crate::model::{Name, with_stack};

/// How much of a file is lowered at once.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    /// What runs on import. The body of a function waits for `routine`.
    Top,
    /// A function with those inside it.
    Routine,
    /// Everything, with the position of every name, attribute and call.
    Whole,
}

/// A file that is not a library's module: a client's, a script, or an example in the docs.
pub struct Script {
    pub program: Program,
    /// Where each line begins.
    line_starts: Vec<Offset>,
}

impl Script {
    pub fn read(bytes: &[u8]) -> Result<Self, Unreadable> {
        with_syntax(bytes, |source, statements| {
            let ends = memchr::memchr_iter(b'\n', source.text().as_bytes());
            let line_starts = [0].into_iter().chain(ends.map(|end| end as Offset + 1)).collect();
            Self { program: lower_module(source, statements, Extent::Whole), line_starts }
        })
    }

    pub fn line_of(&self, at: Offset) -> u32 {
        self.line_starts.partition_point(|&start| start <= at) as u32
    }
}

pub fn defers_annotations(statements: &[Stmt]) -> bool {
    let is_future_import = |import: &ast::StmtImportFrom| {
        import.module.as_deref() == Some("__future__")
            && import.names.iter().any(|item| &item.name == "annotations")
    };
    statements.iter().filter_map(Stmt::as_import_from_stmt).any(is_future_import)
}

pub fn lower_module(source: &Source, statements: &[Stmt], extent: Extent) -> Program {
    let mut lowerer = Lowerer::new(source, extent, defers_annotations(statements), 0);
    let statements = lowerer.block(statements);
    Program { statements, volatile: lowerer.globals }
}

/// Lowers one function of the file that `text` is, and parses no more than that.
pub fn routine(text: &str, lazy: &LazyRoutine) -> Option<Box<Routine>> {
    const BLOCK: &str = "if 1:\n";
    let [name, end] = lazy.span.map(|offset| offset as usize);
    let start = text.get(..name)?.rfind('\n').map_or(0, |line_end| line_end + 1);
    let own = text.get(start..end)?;

    // A method is parsed as the block of an `if`, which takes any indent.
    let header = if own.starts_with([' ', '\t']) { BLOCK } else { "" };
    let own = format!("{header}{own}");
    let shift = (start as Offset).wrapping_sub(header.len() as Offset);

    let lower = || {
        let parsed = ruff_python_parser::parse_module(&own).ok()?;
        let first = parsed.suite().first()?;
        let function = first.as_if_stmt().map_or(Some(first), |block| block.body.first())?;
        let source = Source::new(&own);
        let mut lowerer = Lowerer::new(&source, Extent::Routine, lazy.defers_annotations, shift);
        Some(lowerer.routine(function.as_function_def_stmt()?))
    };
    limits::within_depth(&own, lower).ok()?
}

struct Lowerer<'a> {
    source: &'a Source<'a>,
    extent: Extent,
    defers_annotations: bool,
    /// Turns an offset in `source` into one in the file.
    shift: Offset,
    is_in_function: bool,
    /// The names that are declared `global`, and all type parameters.
    globals: Vec<Name>,
    /// Those of the function that is being lowered, and the names that are declared `nonlocal`.
    volatile: Vec<Name>,
}

impl<'a> Lowerer<'a> {
    fn new(
        source: &'a Source<'a>,
        extent: Extent,
        defers_annotations: bool,
        shift: Offset,
    ) -> Self {
        let (globals, volatile) = Default::default();
        Self { source, extent, defers_annotations, shift, is_in_function: false, globals, volatile }
    }

    fn offset(&self, at: TextSize) -> Offset {
        self.shift.wrapping_add(at.into())
    }

    /// For the parts of `node`. Where it is one line, the statement's position does for them all.
    fn lowering(&self, node: &impl Ranged) -> Lowering<'a> {
        if self.extent == Extent::Whole {
            return Lowering::running(self.source, Some(self.shift)).at_any_depth();
        }
        let has_lines = memchr::memchr(b'\n', self.source.text_of(node).as_bytes()).is_some();
        Lowering::running(self.source, has_lines.then_some(self.shift))
    }

    fn expr(&self, expr: &ast::Expr) -> Expr {
        self.lowering(expr).expr(expr)
    }

    /// For a part that may stand on another line than its statement.
    fn placed(&self, expr: &ast::Expr) -> Expr {
        match self.expr(expr) {
            placed @ Expr::At(..) => placed,
            other => Expr::At(self.offset(expr.start()), Box::new(other)),
        }
    }

    fn block(&mut self, statements: &[Stmt]) -> Vec<Statement> {
        let mut block = Vec::with_capacity(statements.len());
        for statement in statements {
            with_stack(|| self.statement(statement, &mut block));
        }
        block
    }

    fn statement(&mut self, statement: &Stmt, block: &mut Vec<Statement>) {
        let at = self.offset(statement.start());
        let action = match statement {
            Stmt::FunctionDef(function) => return self.function(function, block),
            Stmt::ClassDef(class) => return block.push(self.class(class)),
            Stmt::Import(import) => return self.import(import, block),
            Stmt::ImportFrom(import) => self.import_from(import),
            Stmt::Assign(assign) => assignment(
                assign.targets.iter().map(|target| self.expr(target)).collect(),
                self.expr(&assign.value),
            ),
            Stmt::AnnAssign(assign) => return self.annotated_assignment(assign, block),
            Stmt::AugAssign(change) => Action::Update(
                lower::operator(change.op),
                Box::new([self.expr(&change.target), self.expr(&change.value)]),
            ),
            Stmt::TypeAlias(alias) => assignment(vec![self.expr(&alias.name)], Expr::UNKNOWN),
            Stmt::Delete(delete) => Action::Delete(Expr::Tuple(
                delete.targets.iter().map(|target| self.expr(target)).collect(),
            )),
            Stmt::Expr(own) if own.value.is_literal_expr() => return,
            Stmt::Expr(own) => Action::Evaluate(self.expr(&own.value)),
            Stmt::Return(own) => {
                Action::Return(own.value.as_deref().map_or(Expr::None, |value| self.expr(value)))
            }
            Stmt::Raise(raise) => {
                let cause = raise.cause.as_deref().map(|cause| Action::Evaluate(self.expr(cause)));
                block.extend(cause.map(|action| Statement { at, action }));
                Action::Raise(raise.exc.as_deref().map(|raised| self.expr(raised)))
            }
            Stmt::Assert(assert) => {
                let action = Action::Raise(Some(Expr::Name("AssertionError".into())));
                let passes = (self.expr(&assert.test), Vec::new());
                Action::If(vec![passes], vec![Statement { at, action }])
            }
            Stmt::Break(_) => Action::Break,
            Stmt::Continue(_) => Action::Continue,
            Stmt::If(choice) => self.choice(choice),
            Stmt::Match(choice) => self.cases(choice, block),
            Stmt::For(each) => {
                self.repeat(Some(&each.target), &each.iter, &each.body, &each.orelse)
            }
            Stmt::While(repeat) => self.repeat(None, &repeat.test, &repeat.body, &repeat.orelse),
            Stmt::Try(attempt) => self.attempt(attempt),
            Stmt::With(with) => return self.with(with, block),
            Stmt::Global(global) => {
                return self.declare_global(global.names.iter().map(ast::Identifier::as_str));
            }
            Stmt::Nonlocal(outer) => {
                return self.volatile.extend(outer.names.iter().map(|name| name.as_str().into()));
            }
            Stmt::Pass(_) | Stmt::IpyEscapeCommand(_) => return,
        };
        block.push(Statement { at, action });
    }

    fn declare_global<'n>(&mut self, names: impl Iterator<Item = &'n str>) {
        for name in names {
            self.globals.push(name.into());
            self.volatile.push(name.into());
        }
    }

    /// They have a scope of their own, which nothing is gained by following.
    fn declare_type_parameters(&mut self, parameters: Option<&ast::TypeParams>) {
        let parameters = parameters.into_iter().flat_map(|all| all.iter());
        self.declare_global(parameters.map(|parameter| parameter.name().as_str()));
    }

    fn taken(&self, item: &ast::Alias, name: Option<&str>) -> Taken {
        let alias = item.asname.as_ref().map(|alias| alias.as_str().into());
        Taken { name: name.map(Name::from), alias, at: self.offset(item.start()) }
    }

    fn import(&self, import: &ast::StmtImport, block: &mut Vec<Statement>) {
        for item in &import.names {
            let (module, taken) = (item.name.as_str().into(), vec![self.taken(item, None)]);
            let imports = Imports { level: 0, module, taken, is_lazy: import.is_lazy };
            let at = self.offset(item.start());
            block.push(Statement { at, action: Action::Import(Box::new(imports)) });
        }
    }

    fn import_from(&self, import: &ast::StmtImportFrom) -> Action {
        Action::Import(Box::new(Imports {
            level: import.level,
            module: import.module.as_deref().unwrap_or_default().into(),
            taken: import.names.iter().map(|item| self.taken(item, Some(&item.name))).collect(),
            is_lazy: import.is_lazy,
        }))
    }

    fn annotated_assignment(&self, assign: &ast::StmtAnnAssign, block: &mut Vec<Statement>) {
        let at = self.offset(assign.start());
        let is_for_types = self.extent == Extent::Whole;
        if assign.value.is_some() || is_for_types {
            let assignment = Assignment {
                targets: vec![self.expr(&assign.target)],
                value: assign.value.as_deref().map(|value| self.expr(value)),
                annotation: is_for_types.then(|| self.source.lower(&assign.annotation)),
            };
            block.push(Statement { at, action: Action::Assign(Box::new(assignment)) });
        }

        // Python never evaluates the annotation of a local variable.
        if !self.is_in_function {
            self.annotate(at, [&*assign.annotation], block);
        }
    }

    fn annotate<'e>(
        &self,
        at: Offset,
        annotations: impl IntoIterator<Item = &'e ast::Expr>,
        block: &mut Vec<Statement>,
    ) {
        if self.defers_annotations {
            return;
        }

        // A constraint such as `int(_ < 10)` is for a checker to read, and not for Python to run.
        let is_blank = |part: &Expr| part.as_name() == Some("_");
        let evaluated = annotations.into_iter().filter(|annotation| !annotation.is_literal_expr());
        let evaluated = evaluated.map(|annotation| self.placed(annotation));
        let evaluated: Vec<Expr> =
            evaluated.filter(|annotation| !annotation.any(is_blank)).collect();
        if !evaluated.is_empty() {
            block.push(Statement { at, action: Action::Annotate(evaluated) });
        }
    }

    fn choice(&mut self, choice: &ast::StmtIf) -> Action {
        let mut branches = vec![(self.expr(&choice.test), self.block(&choice.body))];
        let mut otherwise = Vec::new();
        for clause in &choice.elif_else_clauses {
            match &clause.test {
                Some(test) => branches.push((self.placed(test), self.block(&clause.body))),
                None => otherwise = self.block(&clause.body),
            }
        }
        Action::If(branches, otherwise)
    }

    /// Which pattern fits is never known. One that does tells something new of the subject.
    fn cases(&mut self, choice: &ast::StmtMatch, block: &mut Vec<Statement>) -> Action {
        // A capture is another name for a part of the subject, so unknown code may change it.
        let (arguments, keywords) = (vec![self.expr(&choice.subject)], Vec::new());
        let handed_on = Expr::Call(Box::new(Call { callee: Expr::UNKNOWN, arguments, keywords }));
        block.push(Statement {
            at: self.offset(choice.start()),
            action: Action::Evaluate(handed_on),
        });

        let mut branches = Vec::new();
        for case in &choice.cases {
            let mut captures = Captures(Vec::from_iter(lower::name_of(&choice.subject)));
            captures.visit_pattern(&case.pattern);
            let targets = captures.0.into_iter().map(|name| Expr::Name(name.into())).collect();

            let lowering = self.lowering(&case.pattern);
            let looked_up = lowering.operands(|operands| operands.visit_pattern(&case.pattern));
            let guarded = (lowering.all_of(case.guard.as_deref()), self.block(&case.body));
            let actions =
                [assignment(targets, operation(looked_up)), Action::If(vec![guarded], Vec::new())];
            let at = self.offset(case.start());
            branches.push((Expr::UNKNOWN, actions.map(|action| Statement { at, action }).into()));
        }
        Action::If(branches, Vec::new())
    }

    fn repeat(
        &mut self,
        target: Option<&ast::Expr>,
        subject: &ast::Expr,
        body: &[Stmt],
        otherwise: &[Stmt],
    ) -> Action {
        Action::Loop(Box::new(Loop {
            target: target.map(|target| self.expr(target)),
            subject: self.expr(subject),
            body: self.block(body),
            otherwise: self.block(otherwise),
        }))
    }

    fn attempt(&mut self, attempt: &ast::StmtTry) -> Action {
        let body = self.block(&attempt.body);
        let mut handlers = Vec::new();
        for ast::ExceptHandler::ExceptHandler(handler) in &attempt.handlers {
            handlers.push(Handler {
                class: handler.type_.as_deref().map(|class| self.placed(class)),
                name: handler.name.as_ref().map(|name| name.as_str().into()),
                body: self.block(&handler.body),
            });
        }

        let (otherwise, finally) = (self.block(&attempt.orelse), self.block(&attempt.finalbody));
        Action::Try(Box::new(Attempt { body, handlers, otherwise, finally }))
    }

    fn with(&mut self, with: &ast::StmtWith, block: &mut Vec<Statement>) {
        let mut body = self.block(&with.body);
        for item in with.items.iter().rev() {
            let action = Action::With(Box::new(With {
                manager: self.expr(&item.context_expr),
                target: item.optional_vars.as_deref().map(|target| self.expr(target)),
                is_async: with.is_async,
                body,
            }));
            body = vec![Statement { at: self.offset(item.start()), action }];
        }
        block.append(&mut body);
    }

    fn decorators(&self, decorators: &[ast::Decorator]) -> Vec<Expr> {
        let placed = |decorator: &ast::Decorator| {
            Expr::At(self.offset(decorator.start()), Box::new(self.expr(&decorator.expression)))
        };
        decorators.iter().map(placed).collect()
    }

    fn function(&mut self, function: &ast::StmtFunctionDef, block: &mut Vec<Statement>) {
        let at = self.offset(function.name.start());
        self.declare_type_parameters(function.type_params.as_deref());
        let annotations = function.parameters.iter().filter_map(|parameter| parameter.annotation());
        self.annotate(at, annotations.chain(function.returns.as_deref()), block);

        let computed_default = |parameter: ast::AnyParameterRef| {
            let default = parameter.default().filter(|default| !default.is_literal_expr())?;
            Some((parameter.name().as_str().into(), self.placed(default)))
        };
        let defaults = function.parameters.iter().filter_map(computed_default).collect();

        let lowered = match self.extent {
            Extent::Top => OnceLock::new(),
            Extent::Routine | Extent::Whole => Some(self.routine(function)).into(),
        };
        let span = [at, self.offset(function.end())];
        let function = FunctionStatement {
            name: function.name.as_str().into(),
            decorators: self.decorators(&function.decorator_list),
            defaults,
            routine: LazyRoutine { span, defers_annotations: self.defers_annotations, lowered },
        };
        block.push(Statement { at, action: Action::Function(Box::new(function)) });
    }

    fn routine(&mut self, function: &ast::StmtFunctionDef) -> Box<Routine> {
        let first_volatile = self.volatile.len();
        let was_in_function = std::mem::replace(&mut self.is_in_function, true);
        let body = self.block(&function.body);
        self.is_in_function = was_in_function;

        let mut locals = Vec::new();
        names_bound_in(&body, &mut locals);
        locals.sort_unstable();
        locals.dedup();

        Box::new(Routine {
            locals: locals.into_iter().map(Name::from).collect(),
            parameters: self.source.parameters(&function.parameters),
            yields: yields(&body),
            body,
            volatile: self.volatile[first_volatile..].to_vec(),
            is_async: function.is_async,
        })
    }

    fn class(&mut self, class: &ast::StmtClassDef) -> Statement {
        self.declare_type_parameters(class.type_params.as_deref());
        let was_in_function = std::mem::replace(&mut self.is_in_function, false);
        let body = self.block(&class.body);
        self.is_in_function = was_in_function;

        let lowering = class.arguments.as_deref().map(|arguments| self.lowering(arguments));
        let lowering = lowering.unwrap_or(Lowering::running(self.source, None));
        let action = Action::Class(Box::new(ClassStatement {
            name: class.name.as_str().into(),
            decorators: self.decorators(&class.decorator_list),
            bases: class.bases().iter().map(|base| lowering.expr(base)).collect(),
            keywords: lowering.keywords(class.keywords()),
            body,
        }));
        Statement { at: self.offset(class.name.start()), action }
    }
}

fn assignment(targets: Vec<Expr>, value: Expr) -> Action {
    Action::Assign(Box::new(Assignment { targets, value: Some(value), annotation: None }))
}

fn yields(body: &[Statement]) -> bool {
    let is_yield = |part: &Expr| matches!(part.form(), Some(crate::model::expr::Form::Yield(_)));
    let mut operands = all_statements(body).flat_map(|statement| statement.action.operands());
    operands.any(|operand| operand.any(is_yield))
}

/// The names that a pattern binds.
struct Captures<'a>(Vec<&'a str>);

impl<'a> Visitor<'a> for Captures<'a> {
    fn visit_pattern(&mut self, pattern: &'a ast::Pattern) {
        let name = match pattern {
            ast::Pattern::MatchAs(capture) => capture.name.as_ref(),
            ast::Pattern::MatchStar(capture) => capture.name.as_ref(),
            ast::Pattern::MatchMapping(mapping) => mapping.rest.as_ref(),
            _ => None,
        };
        self.0.extend(name.map(ast::Identifier::as_str));
        visitor::walk_pattern(self, pattern);
    }
}
