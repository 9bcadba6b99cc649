//! Python expressions without their formatting.

use std::fmt::{self, Display, Formatter, Write};

use serde::{Deserialize, Serialize};

use super::program::Offset;
use super::summary::{Import, Parameter};
use super::{Name, join};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Expr {
    Name(Name),
    Attribute(Box<Expr>, Name),
    /// A name that a function imports in its own body.
    Imported(Box<Import>),
    Call(Box<Call>),
    Subscript(Box<Expr>, Box<Expr>),
    None,
    Ellipsis,
    Bool(bool),
    Int(i64),
    /// An integer literal beyond 64 bits, as written.
    BigInt(Name),
    Float(f64),
    Str(Name),
    Bytes(Name),
    Tuple(Vec<Expr>),
    List(Vec<Expr>),
    Set(Vec<Expr>),
    /// `**other` appears as a starred key.
    Dict(Vec<(Expr, Expr)>),
    Starred(Box<Expr>),
    /// A chain of `|`, flat because generated unions have thousands of members.
    Union(Vec<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    And(Vec<Expr>),
    Or(Vec<Expr>),
    Compare(Box<Expr>, Vec<(Comparison, Expr)>),
    Lambda(Vec<Parameter>, Box<Expr>),
    /// The text of a type comment, where an annotation would stand.
    Comment(Name),
    /// What reports and listings spell as normalized text. In a program, the text is empty.
    Spelled(Box<(Name, Form)>),
    /// What cannot be evaluated at all, as normalized text.
    Other(Name),
    /// Where a name, an attribute or a call stands. Only a program has these.
    At(Offset, Box<Expr>),
}

/// The expressions that only running code has a use for.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Form {
    /// `then if test else otherwise`, with the test first.
    Choice([Expr; 3]),
    /// `name := value`
    Named(Name, Expr),
    Comprehension(Comprehension),
    /// The start, the end and the step, each `None` if it is left out.
    Slice([Expr; 3]),
    /// The parts of an f-string.
    Format(Vec<Expr>),
    Await(Expr),
    Yield(Expr),
    /// Anything else, with its operands.
    Operation(Vec<Expr>),
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Comprehension {
    /// `None` for a generator.
    pub makes: Option<Container>,
    pub clauses: Vec<Clause>,
    /// The item, or the key and the value.
    pub results: Vec<Expr>,
}

/// `for target in items if test`
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Clause {
    pub target: Expr,
    pub items: Expr,
    pub test: Expr,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Container {
    Tuple,
    List,
    Set,
    Dict,
}

impl Form {
    pub fn operands(&self) -> Vec<&Expr> {
        match self {
            Self::Choice(parts) | Self::Slice(parts) => parts.iter().collect(),
            Self::Named(_, value) | Self::Await(value) | Self::Yield(value) => vec![value],
            Self::Format(parts) | Self::Operation(parts) => parts.iter().collect(),
            Self::Comprehension(Comprehension { clauses, results, .. }) => {
                let clauses = clauses.iter().flat_map(|clause| [&clause.items, &clause.test]);
                clauses.chain(results).collect()
            }
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Call {
    pub callee: Expr,
    pub arguments: Vec<Expr>,
    /// `**options` has an empty name.
    pub keywords: Vec<(Name, Expr)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    FloorDivide,
    Remainder,
    Power,
    ShiftLeft,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Is,
    IsNot,
    In,
    NotIn,
}

impl Call {
    pub fn keyword(&self, name: &str) -> Option<&Expr> {
        keyword(&self.keywords, name)
    }

    /// Whether an argument is `globals()` or `locals()`.
    pub fn passes_namespace(&self) -> bool {
        let is_namespace = |argument: &Expr| {
            argument.as_call().is_some() && matches!(argument.tail(), Some("globals" | "locals"))
        };
        self.arguments.iter().any(is_namespace)
    }

    /// The argument given at `position` or as `name`.
    pub fn argument(&self, position: usize, name: &str) -> Option<&Expr> {
        self.arguments.get(position).or_else(|| self.keyword(name))
    }
}

pub fn keyword<'a>(keywords: &'a [(Name, Expr)], name: &str) -> Option<&'a Expr> {
    keywords.iter().find(|(key, _)| key == name).map(|(_, value)| value)
}

impl Expr {
    /// A value of which nothing is known.
    pub const UNKNOWN: Self = Self::Other(Name::const_new("..."));

    /// Without its position.
    pub fn bare(&self) -> &Self {
        if let Self::At(_, inner) = self { inner.bare() } else { self }
    }

    pub fn as_name(&self) -> Option<&str> {
        if let Self::Name(name) = self.bare() { Some(name) } else { None }
    }

    pub fn form(&self) -> Option<&Form> {
        if let Self::Spelled(spelled) = self { Some(&spelled.1) } else { None }
    }

    /// Calls `visit` on each single target in a nested one such as `a, (b.c, *d)`.
    pub fn each_target<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        match self {
            Self::Tuple(items) | Self::List(items) => {
                items.iter().for_each(|item| item.each_target(visit));
            }
            Self::Starred(rest) => rest.each_target(visit),
            single => visit(single),
        }
    }

    /// The last identifier of a name, an attribute chain, or what is called or subscripted.
    pub fn tail(&self) -> Option<&str> {
        match self {
            Self::Name(name) | Self::Attribute(_, name) => Some(name),
            Self::Imported(import) => import.name.as_deref(),
            Self::Call(call) => call.callee.tail(),
            Self::Subscript(base, _) | Self::At(_, base) => base.tail(),
            _ => None,
        }
    }

    pub fn as_str(&self) -> Option<&str> {
        match self {
            Self::Str(text) => Some(text),
            _ => None,
        }
    }

    pub fn as_call(&self) -> Option<&Call> {
        match self.bare() {
            Self::Call(call) => Some(call),
            _ => None,
        }
    }

    /// What is called, or the expression itself: `lru_cache` for both spellings of the decorator.
    pub fn callee(&self) -> &Self {
        self.as_call().map_or(self, |call| &call.callee)
    }

    pub fn elements(&self) -> Option<&[Self]> {
        match self {
            Self::Tuple(items) | Self::List(items) | Self::Set(items) => Some(items),
            _ => None,
        }
    }

    /// The arguments in a subscript's brackets.
    pub fn as_arguments(&self) -> &[Self] {
        match self {
            Self::Tuple(items) => items,
            single => std::slice::from_ref(single),
        }
    }

    pub fn is_scalar(&self) -> bool {
        matches!(
            self,
            Self::None
                | Self::Bool(_)
                | Self::Int(_)
                | Self::BigInt(_)
                | Self::Float(_)
                | Self::Str(_)
                | Self::Bytes(_)
        )
    }

    /// Calls `visit` on this expression and everything inside it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        match self {
            Self::Attribute(inner, _)
            | Self::Starred(inner)
            | Self::Negate(inner)
            | Self::Not(inner)
            | Self::At(_, inner)
            | Self::Lambda(_, inner) => super::with_stack(|| inner.walk(visit)),
            Self::Spelled(spelled) => {
                for operand in spelled.1.operands() {
                    operand.walk(visit);
                }
            }
            Self::Subscript(left, right) | Self::Binary(_, left, right) => {
                left.walk(visit);
                right.walk(visit);
            }
            Self::Call(call) => {
                call.callee.walk(visit);
                for item in &call.arguments {
                    item.walk(visit);
                }
                for (_, item) in &call.keywords {
                    item.walk(visit);
                }
            }
            Self::Tuple(items)
            | Self::List(items)
            | Self::Set(items)
            | Self::Union(items)
            | Self::And(items)
            | Self::Or(items) => {
                for item in items {
                    item.walk(visit);
                }
            }
            Self::Dict(items) => {
                for (key, value) in items {
                    key.walk(visit);
                    value.walk(visit);
                }
            }
            Self::Compare(first, rest) => {
                first.walk(visit);
                for (_, item) in rest {
                    item.walk(visit);
                }
            }
            _ => {}
        }
    }

    pub fn any(&self, test: impl Fn(&Self) -> bool) -> bool {
        let mut found = false;
        self.walk(&mut |inner| found |= test(inner));
        found
    }

    fn precedence(&self) -> u8 {
        match self {
            Self::Lambda(..) => 0,
            Self::Or(_) => 1,
            Self::And(_) => 2,
            Self::Not(_) => 3,
            Self::Compare(..) => 4,
            Self::Union(_) => 5,
            Self::Binary(Operator::ShiftLeft, ..) => 6,
            Self::Binary(Operator::Add | Operator::Subtract, ..) => 7,
            Self::Binary(Operator::Power, ..) => 10,
            Self::Binary(..) => 8,
            Self::Negate(_) => 9,
            _ => 11,
        }
    }

    /// This expression as an operand, in parentheses if it binds less tightly than `least`.
    fn operand(&self, least: u8) -> String {
        if self.precedence() < least { format!("({self})") } else { self.to_string() }
    }
}

impl Operator {
    pub fn symbol(self) -> &'static str {
        ["+", "-", "*", "/", "//", "%", "**", "<<"][self as usize]
    }
}

impl Comparison {
    pub fn symbol(self) -> &'static str {
        ["==", "!=", "<", "<=", ">", ">=", "is", "is not", "in", "not in"][self as usize]
    }

    /// Whether the comparison holds for operands in this order; `None` is a NaN.
    pub fn holds(self, order: Option<std::cmp::Ordering>) -> bool {
        match (self, order) {
            (Self::NotEqual | Self::IsNot | Self::NotIn, _) => {
                order.is_none_or(|order| order.is_ne())
            }
            (_, None) => false,
            (Self::Equal | Self::Is | Self::In, Some(order)) => order.is_eq(),
            (Self::Less, Some(order)) => order.is_lt(),
            (Self::LessOrEqual, Some(order)) => order.is_le(),
            (Self::Greater, Some(order)) => order.is_gt(),
            (Self::GreaterOrEqual, Some(order)) => order.is_ge(),
        }
    }
}

fn write_quoted(f: &mut Formatter<'_>, text: &str) -> fmt::Result {
    f.write_char('"')?;
    for c in text.chars() {
        match c {
            '"' | '\\' => write!(f, "\\{c}")?,
            '\n' => f.write_str("\\n")?,
            '\t' => f.write_str("\\t")?,
            '\r' => f.write_str("\\r")?,
            c if c.is_control() => write!(f, "\\x{:02x}", c as u32)?,
            c => f.write_char(c)?,
        }
    }
    f.write_char('"')
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let own = self.precedence();
        let chain = |items: &[Self], separator| {
            join(items.iter().map(|item| item.operand(own + 1)), separator)
        };
        match self {
            Self::Name(text) | Self::BigInt(text) | Self::Comment(text) | Self::Other(text) => {
                f.write_str(text)
            }
            Self::Spelled(spelled) => f.write_str(&spelled.0),
            Self::At(_, inner) => inner.fmt(f),
            Self::Attribute(base, name) => write!(f, "{}.{name}", base.operand(own)),
            Self::Imported(import) => f.write_str(import.name.as_ref().unwrap_or(&import.module)),
            Self::Call(call) => {
                let keywords = call.keywords.iter().map(|(name, value)| {
                    if name.is_empty() { format!("**{value}") } else { format!("{name}={value}") }
                });
                let arguments = call.arguments.iter().map(Self::to_string).chain(keywords);
                write!(f, "{}({})", call.callee.operand(own), join(arguments, ", "))
            }
            Self::Subscript(base, index) => match index.as_arguments() {
                [] => write!(f, "{base}[()]"),
                arguments => write!(f, "{}[{}]", base.operand(own), join(arguments, ", ")),
            },
            Self::None => f.write_str("None"),
            Self::Ellipsis => f.write_str("..."),
            Self::Bool(value) => f.write_str(if *value { "True" } else { "False" }),
            Self::Int(value) => write!(f, "{value}"),
            Self::Float(value) => write!(f, "{value:?}"),
            Self::Str(text) => write_quoted(f, text),
            Self::Bytes(escaped) => write!(f, "b\"{escaped}\""),
            Self::Tuple(items) if items.len() == 1 => write!(f, "({},)", items[0]),
            Self::Tuple(items) => write!(f, "({})", join(items, ", ")),
            Self::List(items) => write!(f, "[{}]", join(items, ", ")),
            Self::Set(items) => write!(f, "{{{}}}", join(items, ", ")),
            Self::Dict(items) => {
                let entries = items.iter().map(|(key, value)| match key {
                    Self::Starred(_) => format!("*{key}"),
                    _ => format!("{key}: {value}"),
                });
                write!(f, "{{{}}}", join(entries, ", "))
            }
            Self::Starred(inner) => write!(f, "*{}", inner.operand(own)),
            Self::Union(items) => f.write_str(&chain(items, " | ")),
            Self::And(items) => f.write_str(&chain(items, " and ")),
            Self::Or(items) => f.write_str(&chain(items, " or ")),
            Self::Binary(operator, left, right) => {
                write!(f, "{} {} {}", left.operand(own), operator.symbol(), right.operand(own + 1))
            }
            Self::Negate(inner) => write!(f, "-{}", inner.operand(own)),
            Self::Not(inner) => write!(f, "not {}", inner.operand(own)),
            Self::Compare(first, rest) => {
                f.write_str(&first.operand(own + 1))?;
                rest.iter().try_for_each(|(comparison, item)| {
                    write!(f, " {} {}", comparison.symbol(), item.operand(own + 1))
                })
            }
            Self::Lambda(parameters, body) if parameters.is_empty() => write!(f, "lambda: {body}"),
            Self::Lambda(parameters, body) => {
                write!(f, "lambda {}: {body}", join(parameters.iter().map(|p| &p.name), ", "))
            }
        }
    }
}
