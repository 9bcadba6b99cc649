//! Where things stand in the text of a file, for the commands that edit it.

use rustc_hash::FxHashSet;

use super::Name;
use super::signature::Kind;
use super::summary::Import;

/// In the text as it is decoded: UTF-8, with `\n` line ends.
pub type Span = std::ops::Range<usize>;

#[derive(Default)]
pub struct Outline {
    pub docstring: Option<Docstring>,
    /// Without the docstring.
    pub body: Vec<Statement>,
    pub is_annotated: bool,
}

pub struct Statement {
    /// With the decorators.
    pub span: Span,
    pub form: Form,
}

pub enum Form {
    Import(Imports),
    Function(Box<Function>),
    Class(Class),
    Assignment(Assignment),
    /// `if`, `try` or `with`, and the statements of each clause.
    Block(Guard, Vec<Vec<Statement>>),
    Other,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Guard {
    TypeChecking,
    /// Such as `__name__ == "__main__"`.
    NotOnImport,
    Other,
}

/// Items with commas between them.
pub struct List {
    /// Inside the brackets, if it has any.
    pub inner: Span,
    pub has_brackets: bool,
    pub items: Vec<Span>,
}

pub struct Imports {
    pub list: List,
    /// For each item, the name that it binds.
    pub bound: Vec<(Name, Import)>,
}

pub struct Assignment {
    pub name: Name,
    /// A list or a tuple of strings, and their values.
    pub strings: Option<(List, Vec<Name>)>,
    pub docstring: Option<Docstring>,
}

pub struct Class {
    pub name: Name,
    pub docstring: Option<Docstring>,
    pub body: Vec<Statement>,
}

pub struct Function {
    pub name: Name,
    pub name_span: Span,
    /// From `def` or `async` to just before the colon.
    pub header: Span,
    /// The last name of each, and its text without the `@`.
    pub decorators: Vec<(Name, Span)>,
    pub is_async: bool,
    pub yields: bool,
    pub returns_none: bool,
    /// It has `/` and `*` as items too.
    pub list: List,
    pub parameters: Vec<Parameter>,
    pub docstring: Option<Docstring>,
    /// Where the first statement begins that is neither the docstring nor a line of imports.
    pub code: Option<usize>,
    /// What the imports before that bind.
    pub imports: Vec<(Name, Import)>,
    pub reads: FxHashSet<Name>,
    pub writes: FxHashSet<Name>,
    pub warning: Option<Warning>,
}

pub struct Parameter {
    pub span: Span,
    pub name: Name,
    pub kind: Kind,
    pub annotation: Option<Span>,
    pub default: Option<(Span, DefaultForm)>,
}

/// What a default is written as, which says how code can tell it from an argument.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum DefaultForm {
    /// `None`, `True`, `False` or `...`
    Singleton,
    /// A number, a string, or a tuple of such.
    Literal,
    /// A name, with or without dots.
    Name,
    /// Each evaluation may make another object, as `[]` or `Timeout(5)` does.
    Computed,
}

/// A call of `warnings.warn` that a function, or one inside it, always makes.
pub struct Warning {
    /// How many functions further in.
    pub depth: usize,
    /// The variable that is its whole message.
    pub message: Option<Name>,
    /// The `stacklevel`: a number, added to a variable if there is one.
    pub level: Option<(Option<Name>, u8)>,
    pub is_of_deprecation: bool,
}

pub struct Docstring {
    pub span: Span,
    /// Between the quotes. `None` if it is several strings in a row.
    pub content: Option<Span>,
    pub has_triple_quotes: bool,
}

impl Outline {
    /// The statements that define a name such as `Cart.add`, under any condition.
    pub fn definitions(&self, local_name: &str) -> Vec<&Statement> {
        let (mut scope, mut found) = (flattened(&self.body), Vec::new());
        for segment in local_name.split('.') {
            found = scope.into_iter().filter(|own| own.name() == Some(segment)).collect();
            scope = Vec::new();
            for statement in &found {
                if let Form::Class(class) = &statement.form {
                    scope.extend(flattened(&class.body));
                }
            }
        }
        found
    }

    pub fn functions(&self, local_name: &str) -> Vec<&Function> {
        self.definitions(local_name).into_iter().filter_map(Statement::function).collect()
    }

    /// Those at module level, under any condition.
    pub fn statements(&self) -> Vec<&Statement> {
        flattened(&self.body)
    }

    pub fn imports(&self) -> impl Iterator<Item = &Imports> {
        self.statements().into_iter().filter_map(Statement::imports)
    }

    pub fn binds(&self, name: &str) -> bool {
        !self.definitions(name).is_empty()
            || self.imports().any(|imports| imports.bound.iter().any(|(bound, _)| bound == name))
    }
}

fn flattened(body: &[Statement]) -> Vec<&Statement> {
    let mut all = Vec::new();
    for statement in body {
        match &statement.form {
            Form::Block(_, clauses) => all.extend(clauses.iter().flat_map(|own| flattened(own))),
            _ => all.push(statement),
        }
    }
    all
}

impl Statement {
    pub fn name(&self) -> Option<&str> {
        match &self.form {
            Form::Function(function) => Some(&function.name),
            Form::Class(Class { name, .. }) | Form::Assignment(Assignment { name, .. }) => {
                Some(name)
            }
            _ => None,
        }
    }

    pub fn docstring(&self) -> Option<&Docstring> {
        match &self.form {
            Form::Function(function) => function.docstring.as_ref(),
            Form::Class(Class { docstring, .. })
            | Form::Assignment(Assignment { docstring, .. }) => docstring.as_ref(),
            _ => None,
        }
    }

    /// With the string that documents a variable.
    pub fn end(&self) -> usize {
        self.docstring().map_or(self.span.end, |docstring| docstring.span.end.max(self.span.end))
    }

    pub fn function(&self) -> Option<&Function> {
        match &self.form {
            Form::Function(function) => Some(function),
            _ => None,
        }
    }

    pub fn imports(&self) -> Option<&Imports> {
        match &self.form {
            Form::Import(imports) => Some(imports),
            _ => None,
        }
    }

    /// Where the body of a class or a function begins.
    pub fn body_start(&self) -> Option<usize> {
        let code = match &self.form {
            Form::Function(function) => function.code,
            Form::Class(class) => class.body.first().map(|first| first.span.start),
            _ => return None,
        };
        self.docstring().map(|docstring| docstring.span.start).or(code)
    }

    pub fn is_definition(&self) -> bool {
        matches!(self.form, Form::Function(_) | Form::Class(_))
    }
}

impl Function {
    pub fn parameter(&self, name: &str) -> Option<&Parameter> {
        self.parameters.iter().find(|parameter| parameter.name == name)
    }

    pub fn of_kind(&self, kind: Kind) -> Option<&Parameter> {
        self.parameters.iter().find(|parameter| parameter.kind == kind)
    }

    pub fn has_decorator(&self, name: &str) -> bool {
        self.decorators.iter().any(|(own, _)| own == name)
    }

    /// Whether the name means something else inside it than outside.
    pub fn hides(&self, name: &str) -> bool {
        self.writes.contains(name) || self.parameter(name).is_some()
    }
}
