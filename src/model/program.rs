//! The small language that Python is lowered into: one for modules, classes and functions alike.
//!
//! It keeps what decides how code runs, and drops the rest. `assert test` is an `If` that raises,
//! `match` is an `If` whose tests are unknown, and docstrings and `pass` are gone.

use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use super::Name;
use super::expr::{Expr, Form, Operator};
use super::summary::Parameter;

/// A position in the decoded text of a file, in bytes.
pub type Offset = u32;

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Program {
    pub statements: Vec<Statement>,
    /// Names that may be bound at any time, such as those that a function declares `global`.
    pub volatile: Vec<Name>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Statement {
    /// For a function or a class, of its name.
    pub at: Offset,
    pub action: Action,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Action {
    Import(Box<Imports>),
    Assign(Box<Assignment>),
    /// `target += value`. The operator is `None` for one that is not evaluated, such as `^`.
    Update(Option<Operator>, Box<[Expr; 2]>),
    Delete(Expr),
    Evaluate(Expr),
    /// Annotations, which Python evaluates at once only up to 3.13.
    Annotate(Vec<Expr>),
    Return(Expr),
    /// Without a value, it raises again what is being handled.
    Raise(Option<Expr>),
    Break,
    Continue,
    /// Each `if` and `elif` with its block, then the `else`.
    If(Vec<(Expr, Vec<Statement>)>, Vec<Statement>),
    Loop(Box<Loop>),
    Try(Box<Attempt>),
    With(Box<With>),
    Function(Box<FunctionStatement>),
    Class(Box<ClassStatement>),
}

/// One module, and what is taken from it.
#[derive(Debug, Serialize, Deserialize)]
pub struct Imports {
    /// The number of leading dots.
    pub level: u32,
    pub module: Name,
    pub taken: Vec<Taken>,
    /// Written `lazy import`.
    pub is_lazy: bool,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Taken {
    /// `None` for the module itself, and `*` for all its names.
    pub name: Option<Name>,
    pub alias: Option<Name>,
    pub at: Offset,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Assignment {
    pub targets: Vec<Expr>,
    /// `None` for a bare annotation.
    pub value: Option<Expr>,
    /// As a type checker reads it. An `Annotate` follows where Python evaluates it.
    pub annotation: Option<Expr>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Loop {
    /// The target of a `for`. A `while` has none.
    pub target: Option<Expr>,
    /// The items of a `for`, or the test of a `while`.
    pub subject: Expr,
    pub body: Vec<Statement>,
    pub otherwise: Vec<Statement>,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Attempt {
    pub body: Vec<Statement>,
    pub handlers: Vec<Handler>,
    pub otherwise: Vec<Statement>,
    pub finally: Vec<Statement>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Handler {
    /// `None` for a bare `except`.
    pub class: Option<Expr>,
    pub name: Option<Name>,
    pub body: Vec<Statement>,
}

/// Several managers in one statement are nested.
#[derive(Debug, Serialize, Deserialize)]
pub struct With {
    pub manager: Expr,
    pub target: Option<Expr>,
    pub is_async: bool,
    pub body: Vec<Statement>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct FunctionStatement {
    pub name: Name,
    pub decorators: Vec<Expr>,
    /// By parameter, the defaults that are no plain constants.
    pub defaults: Vec<(Name, Expr)>,
    pub routine: LazyRoutine,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct ClassStatement {
    pub name: Name,
    pub decorators: Vec<Expr>,
    pub bases: Vec<Expr>,
    pub keywords: Vec<(Name, Expr)>,
    pub body: Vec<Statement>,
}

/// What runs when a function is called.
#[derive(Debug)]
pub struct Routine {
    pub parameters: Vec<Parameter>,
    pub body: Vec<Statement>,
    /// The names that it binds, sorted. They hide those outside even before they are bound.
    pub locals: Vec<Name>,
    /// Names that it, or a function inside it, declares `global` or `nonlocal`.
    pub volatile: Vec<Name>,
    pub is_async: bool,
    pub yields: bool,
}

/// A routine that is lowered when it is first called, since most never are.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct LazyRoutine {
    /// From the function's name to the end of its body.
    pub span: [Offset; 2],
    /// The file has `from __future__ import annotations`.
    pub defers_annotations: bool,
    #[serde(skip)]
    pub lowered: OnceLock<Option<Box<Routine>>>,
}

impl LazyRoutine {
    pub fn get(&self) -> Option<&Routine> {
        self.lowered.get()?.as_deref()
    }
}

impl Imports {
    /// The name that one of its parts binds: `a` for `import a.b`.
    pub fn bound_by<'i>(&'i self, taken: &'i Taken) -> &'i str {
        let written = taken.alias.as_ref().or(taken.name.as_ref());
        written.map_or(super::top_of(&self.module), Name::as_str)
    }
}

impl Action {
    /// The blocks in it, but for a function's body.
    pub fn blocks(&self) -> Vec<&[Statement]> {
        match self {
            Self::If(branches, otherwise) => {
                branches.iter().map(|(_, block)| &block[..]).chain([&otherwise[..]]).collect()
            }
            Self::Loop(looped) => vec![&looped.body, &looped.otherwise],
            Self::Try(attempt) => {
                let handlers = attempt.handlers.iter().map(|handler| &handler.body[..]);
                let rest = [&attempt.otherwise[..], &attempt.finally[..]];
                [&attempt.body[..]].into_iter().chain(handlers).chain(rest).collect()
            }
            Self::With(with) => vec![&with.body],
            Self::Class(class) => vec![&class.body],
            _ => Vec::new(),
        }
    }

    /// What it assigns to or deletes.
    pub fn targets(&self) -> &[Expr] {
        match self {
            Self::Assign(assignment) if assignment.value.is_some() => &assignment.targets,
            Self::Update(_, sides) => &sides[..1],
            Self::Delete(target) => std::slice::from_ref(target),
            Self::Loop(looped) => looped.target.as_slice(),
            Self::With(with) => with.target.as_slice(),
            _ => &[],
        }
    }

    /// What it evaluates itself, apart from its targets and its blocks.
    pub fn operands(&self) -> Vec<&Expr> {
        match self {
            Self::Assign(assignment) => assignment.value.iter().collect(),
            Self::Update(_, sides) => vec![&sides[1]],
            Self::Evaluate(value) | Self::Return(value) | Self::Raise(Some(value)) => vec![value],
            Self::Annotate(annotations) => annotations.iter().collect(),
            Self::If(branches, _) => branches.iter().map(|(test, _)| test).collect(),
            Self::Loop(looped) => vec![&looped.subject],
            Self::With(with) => vec![&with.manager],
            Self::Function(function) => {
                let defaults = function.defaults.iter().map(|(_, default)| default);
                function.decorators.iter().chain(defaults).collect()
            }
            Self::Class(class) => class.decorators.iter().chain(&class.bases).collect(),
            _ => Vec::new(),
        }
    }
}

/// The statements at any depth outside functions, whether or not they would run.
pub fn all_statements(block: &[Statement]) -> impl Iterator<Item = &Statement> {
    let mut pending = vec![block.iter()];
    std::iter::from_fn(move || {
        while let Some(rest) = pending.last_mut() {
            let Some(statement) = rest.next() else {
                pending.pop();
                continue;
            };
            pending.extend(statement.action.blocks().into_iter().rev().map(<[_]>::iter));
            return Some(statement);
        }
        None
    })
}

/// The names that a block may bind or delete in its own scope.
pub fn names_bound_in<'p>(block: &'p [Statement], found: &mut Vec<&'p str>) {
    for Statement { action, .. } in block {
        for target in action.targets() {
            target.each_target(&mut |single| found.extend(single.as_name()));
        }
        for operand in action.operands() {
            names_bound_by(operand, found);
        }

        match action {
            Action::Import(imports) => {
                found.extend(imports.taken.iter().map(|taken| imports.bound_by(taken)));
            }
            Action::Function(function) => found.push(&function.name),
            Action::Class(class) => found.push(&class.name),
            compound => {
                for inner in compound.blocks() {
                    names_bound_in(inner, found);
                }
            }
        }
    }
}

/// The names in each `name := value`.
pub fn names_bound_by<'p>(expr: &'p Expr, found: &mut Vec<&'p str>) {
    expr.walk(&mut |part| {
        if let Some(Form::Named(name, _)) = part.form() {
            found.push(name);
        }
    });
}
