//! The shape of a parameter list, and Python's rules for binding a call to it.

use rustc_hash::FxHashMap;

use super::{Name, join};

#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize,
)]
pub enum Kind {
    PositionalOnly,
    Either,
    Args,
    KeywordOnly,
    Kwargs,
}

impl Kind {
    pub fn is_positional(self) -> bool {
        self <= Self::Either
    }

    pub fn is_keyword(self) -> bool {
        matches!(self, Self::Either | Self::KeywordOnly)
    }

    pub fn is_variadic(self) -> bool {
        matches!(self, Self::Args | Self::Kwargs)
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Slot {
    pub name: Name,
    pub kind: Kind,
    pub required: bool,
}

/// Parameters in the order of their kinds, without the receiver.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Shape(pub Vec<Slot>);

/// The arguments of a call, without their values.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Arguments {
    pub positional: usize,
    pub keywords: Vec<Name>,
}

/// Why a call does not bind.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Refusal {
    TooManyPositional,
    UnknownKeyword(Name),
    GivenTwice(Name),
    Missing(Name),
}

/// How a call delivers its result.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Style {
    #[default]
    Plain,
    Coroutine,
    Generator,
    AsyncGenerator,
    ContextManager,
    AsyncContextManager,
    /// A decorator puts something else in the result's place.
    Unknown,
}

impl Shape {
    pub fn has_variadic(&self) -> bool {
        self.0.iter().any(|slot| slot.kind.is_variadic())
    }

    pub fn positional(&self) -> &[Slot] {
        &self.0[..self.0.partition_point(|slot| slot.kind.is_positional())]
    }

    pub fn index_of(&self, kind: Kind) -> Option<usize> {
        let first = self.0.partition_point(|slot| slot.kind < kind);
        (self.0.get(first)?.kind == kind).then_some(first)
    }

    pub fn has(&self, kind: Kind) -> bool {
        self.index_of(kind).is_some()
    }

    pub fn named(&self) -> impl Iterator<Item = (usize, &Slot)> {
        self.0.iter().enumerate().filter(|(_, slot)| !slot.kind.is_variadic())
    }

    pub fn find(&self, name: &str) -> Option<(usize, &Slot)> {
        self.named().find(|(_, slot)| slot.name == name)
    }

    /// `find` for many names, which would be quadratic in a generated signature.
    pub fn by_name(&self) -> FxHashMap<&str, (usize, &Slot)> {
        self.named().map(|(index, slot)| (slot.name.as_str(), (index, slot))).collect()
    }

    pub fn is_open(&self) -> bool {
        self.0.len() == 2 && self.0.iter().all(|slot| slot.kind.is_variadic())
    }

    /// The parameter that receives the positional argument at `position`.
    pub fn receiver_at(&self, position: usize) -> Option<usize> {
        if position < self.positional().len() { Some(position) } else { self.index_of(Kind::Args) }
    }

    /// The parameter that receives the keyword argument `name`.
    pub fn receiver_of(&self, name: &str) -> Option<usize> {
        let named = self.0.iter().position(|slot| slot.kind.is_keyword() && slot.name == name);
        named.or_else(|| self.index_of(Kind::Kwargs))
    }

    /// Why `name=` cannot be passed after `positional` arguments, if it cannot.
    pub fn refuses_keyword(&self, name: &Name, positional: usize) -> Option<Refusal> {
        match self.receiver_of(name) {
            None => Some(Refusal::UnknownKeyword(name.clone())),
            Some(index) if index < positional && self.0[index].kind == Kind::Either => {
                Some(Refusal::GivenTwice(name.clone()))
            }
            Some(_) => None,
        }
    }

    /// The required parameters that `positional` arguments leave unfilled.
    pub fn unfilled(&self, positional: usize) -> impl Iterator<Item = &Slot> {
        self.named()
            .filter(move |(index, slot)| {
                slot.required && !(slot.kind.is_positional() && *index < positional)
            })
            .map(|(_, slot)| slot)
    }

    pub fn refuses(&self, call: &Arguments) -> Option<Refusal> {
        if call.positional > self.positional().len() && !self.has(Kind::Args) {
            return Some(Refusal::TooManyPositional);
        }
        let keyword =
            call.keywords.iter().find_map(|name| self.refuses_keyword(name, call.positional));
        keyword.or_else(|| {
            let mut unfilled = self.unfilled(call.positional);
            let missing = unfilled
                .find(|slot| !(slot.kind.is_keyword() && call.keywords.contains(&slot.name)))?;
            Some(Refusal::Missing(missing.name.clone()))
        })
    }

    /// The call that gives `positional` arguments and then only what is required.
    pub fn least_call(&self, positional: usize) -> Arguments {
        Arguments {
            positional,
            keywords: self.unfilled(positional).map(|slot| slot.name.clone()).collect(),
        }
    }

    /// The call that a person would write first.
    pub fn plain_call(&self) -> Arguments {
        self.least_call(self.positional().iter().filter(|slot| slot.required).count())
    }
}

impl std::fmt::Display for Arguments {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let positional = std::iter::repeat_n("...".to_owned(), self.positional);
        let keywords = self.keywords.iter().map(|name| format!("{name}=..."));
        write!(f, "({})", join(positional.chain(keywords), ", "))
    }
}

impl std::fmt::Display for Refusal {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::TooManyPositional => f.write_str("too many positional arguments"),
            Self::UnknownKeyword(name) => write!(f, "no keyword `{name}`"),
            Self::GivenTwice(name) => write!(f, "`{name}` is given twice"),
            Self::Missing(name) => write!(f, "`{name}` is required"),
        }
    }
}

/// Writes a parameter list with its `/` and `*` markers, from each parameter's kind and text.
pub fn parameter_list(parameters: impl IntoIterator<Item = (Kind, String)>) -> String {
    let mut parts = Vec::new();
    let mut previous = None;
    for (kind, text) in parameters {
        if previous == Some(Kind::PositionalOnly) && kind != Kind::PositionalOnly {
            parts.push("/".to_owned());
        }
        if kind == Kind::KeywordOnly && previous.is_none_or(Kind::is_positional) {
            parts.push("*".to_owned());
        }
        parts.push(match kind {
            Kind::Args => format!("*{text}"),
            Kind::Kwargs => format!("**{text}"),
            _ => text,
        });
        previous = Some(kind);
    }
    if previous == Some(Kind::PositionalOnly) {
        parts.push("/".to_owned());
    }
    format!("({})", parts.join(", "))
}

/// Writes `name: annotation = default`, spaced as PEP 8 has it.
pub fn parameter_text(name: &str, annotation: Option<String>, default: Option<String>) -> String {
    match (annotation, default) {
        (Some(annotation), Some(default)) => format!("{name}: {annotation} = {default}"),
        (Some(annotation), None) => format!("{name}: {annotation}"),
        (None, Some(default)) => format!("{name}={default}"),
        (None, None) => name.to_owned(),
    }
}

impl Style {
    pub fn of(is_async: bool, yields: bool) -> Self {
        match (is_async, yields) {
            (false, false) => Self::Plain,
            (true, false) => Self::Coroutine,
            (false, true) => Self::Generator,
            (true, true) => Self::AsyncGenerator,
        }
    }
}
