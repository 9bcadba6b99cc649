//! What a client's tests of the library's version come to.
//!
//! ```python
//! IS_NEW = tuple(map(int, shop.__version__.split(".")[:2])) >= (2, 1)
//! ```
//!
//! Whatever is not worked out here still counts as a guard, with neither branch required.

use std::cmp::Ordering;
use std::rc::Rc;

use super::Walk;
use super::syntax::last_name;
use super::value::{Kind, Value};
use crate::model::expr::{Call, Comparison, Expr};
use crate::model::types::Def;
use crate::model::{Name, last_segment};
use crate::policy::versions::{Version, numbers};

/// A value that is made of literals and of the version.
#[derive(Clone, PartialEq)]
pub enum Known {
    Text(Name),
    Int(i64),
    Bool(bool),
    /// A tuple or a list.
    Items(Rc<[Known]>),
    /// What `packaging` makes of a text.
    Parsed(Version),
    /// What `get_distribution` gives.
    Distribution(Version),
    /// A method of a text, not yet called.
    Method(Name, Name),
}

impl Known {
    fn of_constant(constant: &Expr) -> Option<Self> {
        match constant {
            Expr::Str(text) => Some(Self::Text(text.clone())),
            Expr::Int(number) => Some(Self::Int(*number)),
            Expr::Tuple(items) => {
                items.iter().map(Self::of_constant).collect::<Option<_>>().map(Self::Items)
            }
            _ => None,
        }
    }

    fn text_of(version: &Version) -> Self {
        Self::Text(version.to_string().into())
    }

    /// `None` if it is nested more than once, since `t = (t, t)` doubles with each line.
    pub fn tuple(items: &[Self]) -> Option<Self> {
        let mut inner = items.iter().filter_map(Self::items).flatten();
        inner.all(|item| item.items().is_none()).then(|| Self::Items(items.into()))
    }

    pub fn items(&self) -> Option<&[Self]> {
        if let Self::Items(items) = self { Some(items) } else { None }
    }

    pub fn item(&self, index: &Self) -> Option<Self> {
        let Self::Int(index) = index else { return None };
        let index = usize::try_from(*index).ok()?;
        match self {
            Self::Text(text) => Some(Self::Text(text.get(index..=index)?.into())),
            other => other.items()?.get(index).cloned(),
        }
    }

    pub fn first(&self, count: usize) -> Option<Self> {
        Some(Self::Items(self.items()?.iter().take(count).cloned().collect()))
    }

    fn integer(&self) -> Option<Self> {
        match self {
            Self::Text(text) => text.parse().ok().map(Self::Int),
            Self::Int(_) => Some(self.clone()),
            _ => None,
        }
    }

    pub fn integers(&self) -> Option<Self> {
        self.items()?.iter().map(Self::integer).collect::<Option<_>>().map(Self::Items)
    }

    pub fn attribute(&self, name: &str) -> Option<Self> {
        let int = |number: &u64| i64::try_from(*number).ok().map(Self::Int);
        match (self, name) {
            (Self::Text(text), _) => Some(Self::Method(text.clone(), name.into())),
            (Self::Distribution(version), "version") => Some(Self::text_of(version)),
            (Self::Distribution(version), "parsed_version") => Some(Self::Parsed(version.clone())),
            (Self::Parsed(version), "release") => {
                version.release().iter().map(int).collect::<Option<_>>().map(Self::Items)
            }
            (Self::Parsed(version), _) => int(&numbers(version)
                [["major", "minor", "micro"].iter().position(|part| *part == name)?]),
            _ => None,
        }
    }

    pub fn of_call(callee: &Value, arguments: &[Value]) -> Option<Self> {
        let function = |value: &Value| match &value.kind {
            Kind::Outside(dotted) => dotted.clone(),
            _ => Name::default(),
        };
        let (first, last) = (arguments.first()?, arguments.last()?.known.as_ref()?);
        if let Some(Self::Method(text, method)) = &callee.known {
            return last.given_to(text, method).filter(|_| arguments.len() == 1);
        }
        let dotted = function(callee);
        let parses = last_segment(&dotted).ends_with("Version")
            || dotted.ends_with("version.parse")
            || dotted.ends_with("parse_version");
        match (dotted.as_str(), arguments.len(), last) {
            ("builtins.int", 1, _) => last.integer(),
            ("builtins.tuple" | "builtins.list", 1, Self::Items(_)) => Some(last.clone()),
            ("builtins.map", 2, _) if function(first) == "builtins.int" => last.integers(),
            (_, 1, Self::Text(text)) if parses => text.parse().ok().map(Self::Parsed),
            _ => None,
        }
    }

    /// As the argument of a method of `text`.
    fn given_to(&self, text: &str, method: &str) -> Option<Self> {
        match (method, self) {
            ("split", Self::Text(separator)) if !separator.is_empty() => Some(Self::Items(
                text.split(separator.as_str()).map(|part| Self::Text(part.into())).collect(),
            )),
            ("startswith", Self::Text(start)) => Some(Self::Bool(text.starts_with(start.as_str()))),
            ("startswith", Self::Items(starts)) => {
                let each: Option<Vec<Self>> =
                    starts.iter().map(|start| start.given_to(text, method)).collect();
                Some(Self::Bool(each?.contains(&Self::Bool(true))))
            }
            _ => None,
        }
    }

    pub fn compared(&self, comparison: Comparison, other: &Self) -> Option<Self> {
        let holds = match comparison {
            Comparison::In => other.items()?.contains(self),
            Comparison::NotIn => !other.items()?.contains(self),
            _ => comparison.holds(Some(self.order(other)?)),
        };
        Some(Self::Bool(holds))
    }

    fn order(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Text(one), Self::Text(other)) => Some(one.cmp(other)),
            (Self::Int(one), Self::Int(other)) => Some(one.cmp(other)),
            (Self::Parsed(one), Self::Parsed(other)) => Some(one.cmp(other)),
            (Self::Items(one), Self::Items(other)) => {
                let differing = one.iter().zip(other.iter()).find(|(one, other)| one != other);
                differing.map_or(Some(one.len().cmp(&other.len())), |(one, other)| one.order(other))
            }
            _ => None,
        }
    }
}

pub fn names_a_version(name: &str) -> bool {
    let name = name.to_lowercase();
    name.split('_').any(|word| word == "version") && !name.contains("default")
}

impl<'a> Walk<'_, 'a> {
    /// A variable of the library that names a version.
    pub(super) fn version_in(&self, name: &str, def: Option<Def>) -> Value<'a> {
        let constant = def.and_then(|def| self.api.types().named_constant(def));
        let stated = constant.and_then(|constant| Known::of_constant(&constant));
        let implied = || self.version.filter(|_| name == "__version__").map(Known::text_of);
        Value { known: stated.or_else(implied), ..Kind::Version.into() }
    }

    /// What a call gives that asks which release is installed, or that wraps the answer.
    pub(super) fn version_from(
        &self,
        call: &Call,
        callee: &Value,
        values: &[Value],
    ) -> Option<Value<'a>> {
        let name = last_name(&call.callee)?;
        // `Version(shop.__version__)`, where the class is the client's or the library's own.
        let wraps =
            matches!(callee.kind, Kind::Class(_)) && name.to_lowercase().contains("version");
        if wraps && matches!(values, [only] if only.tells_the_release()) {
            return Some(Kind::Version.into());
        }
        let is_lookup = matches!(name, "get_distribution" | "distribution" | "find_spec");
        let is_librarys =
            matches!(&callee.kind, Kind::Function(own) if own.is_library && own.class.is_none());
        let is_module =
            |value: &Value| matches!(value.kind, Kind::Module(module) if self.is_library(module));
        let mut texts = call.arguments.iter().filter_map(Expr::as_str);
        let is_about_library = is_librarys
            || values.iter().any(is_module)
            || texts.any(|text| self.names_the_library(text));
        if !is_about_library || !(is_lookup || names_a_version(name)) {
            return None;
        }
        let known = match (&callee.kind, self.version) {
            (Kind::Outside(dotted), Some(version)) if dotted.ends_with("metadata.version") => {
                Some(Known::text_of(version))
            }
            (Kind::Outside(dotted), Some(version)) if dotted.ends_with("distribution") => {
                Some(Known::Distribution(version.clone()))
            }
            _ => None,
        };
        Some(Value { known, ..Kind::Version.into() })
    }
}
