//! A client's file, cut down to what can lead to a library: names, calls and the flow around them.

use super::Name;
use super::expr::{Comparison, Expr};
use super::summary::Import;

#[derive(Debug, Default)]
pub struct Program {
    pub statements: Vec<Statement>,
    /// The attributes that it assigns on anything, or defines in a class.
    pub attributes: Vec<Name>,
}

/// Tells one use from every other in its file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Site {
    pub line: u32,
    pub offset: u32,
}

#[derive(Debug)]
pub enum Statement {
    Import(Imports),
    Assign {
        targets: Vec<Target>,
        value: Term,
        annotation: Option<Expr>,
    },
    Evaluate(Term),
    Return(Term),
    Raise,
    /// `break` or `continue`.
    Leave,
    /// Also a loop, and a case of `match`.
    If {
        test: Term,
        then: Vec<Statement>,
        otherwise: Vec<Statement>,
    },
    Try(Attempt),
    Function(Box<Function>),
    Class(Box<Class>),
}

/// One module, and what is taken from it.
#[derive(Debug)]
pub struct Imports {
    pub module: Import,
    pub site: Site,
    pub bindings: Vec<(Name, Import, Site)>,
}

#[derive(Debug)]
pub enum Target {
    Name(Name),
    Attribute(Access),
}

#[derive(Debug, Default)]
pub struct Attempt {
    pub body: Vec<Statement>,
    pub handlers: Vec<Handler>,
    pub otherwise: Vec<Statement>,
}

#[derive(Debug)]
pub struct Handler {
    pub class: Term,
    pub name: Option<Name>,
    /// The errors that it is a fallback for.
    pub forgives: Vec<Error>,
    pub body: Vec<Statement>,
}

/// How a use fails.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Error {
    /// `ModuleNotFoundError`
    Module,
    /// An `ImportError` for a name.
    Import,
    Attribute,
    Type,
}

#[derive(Debug)]
pub struct Function {
    pub name: Name,
    /// Of its name.
    pub site: Site,
    pub decorators: Vec<(Term, Site)>,
    pub parameters: Vec<Parameter>,
    pub body: Vec<Statement>,
}

#[derive(Debug)]
pub struct Parameter {
    pub name: Name,
    pub site: Site,
    pub annotation: Option<Expr>,
    pub is_variadic: bool,
}

#[derive(Debug)]
pub struct Class {
    pub name: Name,
    /// Of its name.
    pub site: Site,
    pub decorators: Vec<(Term, Site)>,
    pub bases: Vec<Term>,
    /// The attributes that its body and its methods define.
    pub defined: Vec<Name>,
    pub body: Vec<Statement>,
}

#[derive(Debug)]
pub enum Term {
    Name(Name, Site),
    Attribute(Box<Access>),
    Call(Box<Call>),
    Text(Name),
    Int(i64),
    Tuple(Vec<Term>),
    Compare(Comparison, Box<[Term; 2]>),
    /// `items[:count]`
    First(Box<Term>, usize),
    /// `int(item) for item in items`
    Integers(Box<Term>),
    Bool(bool),
    None,
    Not(Box<Term>),
    IsNone(Box<Term>),
    And(Vec<Term>),
    Or(Vec<Term>),
    /// The test, then the two results.
    Choice(Box<[Term; 3]>),
    Await(Box<Term>),
    /// What `with` binds, by way of this method.
    Entered(Box<Term>, &'static str),
    /// What a subscript or a loop gives, with the index.
    Part(Box<[Term; 2]>),
    /// `name := value`
    Named(Name, Box<Term>),
    /// A lambda or a comprehension.
    Inner(Vec<Statement>),
    /// Anything else, with its operands.
    Other(Vec<Term>),
}

#[derive(Debug)]
pub struct Access {
    pub owner: Term,
    pub name: Name,
    /// `self.pool.size`, if it consists of names alone.
    pub path: Option<Name>,
    pub site: Site,
}

#[derive(Debug)]
pub struct Call {
    pub callee: Term,
    pub positional: Vec<Term>,
    pub keywords: Vec<(Name, Term)>,
    /// `*args` and `**kwargs`.
    pub unpacked: Vec<Term>,
    pub site: Site,
}

impl Term {
    pub const UNKNOWN: Self = Self::Other(Vec::new());

    /// A name, or a chain of attributes on one.
    pub fn path(&self) -> Option<&Name> {
        match self {
            Self::Name(name, _) | Self::Named(name, _) => Some(name),
            Self::Attribute(access) => access.path.as_ref(),
            _ => None,
        }
    }

    /// The last identifier of a name or an attribute.
    pub fn tail(&self) -> Option<&str> {
        match self {
            Self::Name(name, _) => Some(name),
            Self::Attribute(access) => Some(&access.name),
            _ => None,
        }
    }

    pub fn as_text(&self) -> Option<&Name> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }
}
