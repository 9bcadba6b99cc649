//! The code of each definition in a file, in a form that can be held against another's.
//!
//! Layout, comments, docstrings and the annotations of functions are left out, and each identifier
//! says what it names. So `def f(text): return text.strip(CHARS)` ends in `Local(text)`,
//! `Attribute(strip)` and `Global(CHARS)`, among tokens for its syntax.

use std::collections::BTreeMap;

use super::signature::Kind;
use super::summary::Import;
use super::{Name, parent_of};

/// By name within the module, such as `Cart.add`. The module's own name is empty.
#[derive(Default)]
pub struct Code(pub BTreeMap<String, Definition>);

pub struct Definition {
    pub sort: Sort,
    /// One for each statement that makes it, such as a property's getter and its setter. That of a
    /// module or a class has what defines none of its members.
    pub parts: Vec<Part>,
    pub docstring: String,
    /// The attributes that it assigns to.
    pub writes: Vec<Name>,
    /// It takes its result or its value from a namesake on some other object, as
    /// `def min(self): return self.values.min()` does.
    pub delegates: bool,
    /// It says too little to be told from another: a lone literal, `pass`, or an empty class.
    pub is_trivial: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    Module,
    Class,
    Function,
    Variable,
    /// Only methods assign it.
    InstanceAttribute,
}

#[derive(Default, PartialEq)]
pub struct Part {
    pub parameters: Vec<Parameter>,
    pub tokens: Vec<Token>,
}

#[derive(PartialEq)]
pub struct Parameter {
    pub name: Name,
    pub kind: Kind,
    /// Empty if it has none.
    pub default: Vec<Token>,
}

#[derive(Clone, PartialEq)]
pub enum Token {
    /// The start or the end of a node, or an operator.
    Syntax(u16),
    Literal(String),
    /// Text for people or for type checkers, in which names may be spelled.
    Prose(String),
    Local(Name),
    Global(Name),
    Attribute(Name),
    Keyword {
        /// The last name of what is called.
        callee: Name,
        name: Name,
    },
    /// An import inside a function.
    Import(Import),
}

impl Code {
    /// What is defined directly in a class, or in the module.
    pub fn members<'c>(
        &'c self,
        holder: &'c str,
    ) -> impl Iterator<Item = (&'c str, &'c Definition)> {
        let inside = self.within(holder).filter(move |(name, _)| !name.is_empty());
        inside.filter(move |(name, _)| parent_of(name).unwrap_or_default() == holder)
    }

    /// A definition, and all that is inside it.
    pub fn within<'c>(&'c self, name: &'c str) -> impl Iterator<Item = (&'c str, &'c Definition)> {
        let following = self.0.range(name.to_owned()..).map(|(own, found)| (own.as_str(), found));
        following.take_while(move |(own, _)| name.is_empty() || super::is_within(own, name))
    }
}

impl Definition {
    pub fn tokens(&self) -> impl Iterator<Item = &Token> {
        self.parts.iter().flat_map(|part| {
            let defaults = part.parameters.iter().flat_map(|parameter| &parameter.default);
            part.tokens.iter().chain(defaults)
        })
    }

    /// How often it names a global or an attribute.
    pub fn mentions(&self, name: &str) -> usize {
        self.tokens().filter(|token| token.names(name)).count()
    }
}

impl Token {
    /// That of the global or the attribute that it stands for.
    pub fn name(&self) -> Option<&str> {
        match self {
            Self::Global(name) | Self::Attribute(name) => Some(name),
            Self::Import(import) => import.name.as_deref(),
            _ => None,
        }
    }

    pub fn names(&self, name: &str) -> bool {
        self.name() == Some(name)
    }
}
