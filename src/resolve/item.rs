//! What a name stands for once its decorators are applied.

use std::sync::Arc;

use super::ModuleId;
use crate::model::Name;
use crate::model::expr::Expr;
pub use crate::model::signature::Style;
use crate::model::signature::{Kind, Shape, Slot};
use crate::model::summary::{Handling, Parameter};
use crate::model::types::{ClassRef, Def};

/// An expression, with the statement whose scope it is read in.
#[derive(Debug, Clone, Copy)]
pub struct Located<'a> {
    pub expr: &'a Expr,
    pub site: Def,
}

#[derive(Debug, Clone)]
pub enum Item<'a> {
    Module(ModuleId),
    Class(ClassRef),
    Function(Arc<Callable<'a>>),
    Property(Arc<Property<'a>>),
    Value(Arc<Value<'a>>),
    /// A special method that is set to `None`.
    Disabled,
    External(Name),
    Unknown,
    Unreadable,
}

#[derive(Debug, Clone, Default)]
pub struct Value<'a> {
    pub def: Option<Def>,
    pub annotation: Option<Located<'a>>,
    /// The class that is called to make it.
    pub made_by: Option<Located<'a>>,
    /// A decorator has left `None` in the place of a function.
    pub is_none: bool,
}

#[derive(Debug, Clone, Default)]
pub struct Property<'a> {
    pub getter: Option<Arc<Callable<'a>>>,
    pub setter: Option<Arc<Callable<'a>>>,
    pub writable: bool,
    pub deletable: bool,
    /// A descriptor that zvic does not look into: reading it may give anything.
    pub opaque: bool,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Receiver {
    #[default]
    Instance,
    Class,
    Static,
}

#[derive(Debug, Clone, Default)]
pub struct Callable<'a> {
    /// The `def` statement, if there is one.
    pub def: Option<Def>,
    /// `None` if the parameters are not known.
    pub signature: Option<Signature<'a>>,
    pub overloads: Vec<Signature<'a>>,
    pub receiver: Receiver,
    /// The receiver's name, once it is taken out of the signatures.
    pub bound_to: Option<Name>,
    pub style: Style,
    /// Decorators that may change what it accepts.
    pub unseen: Vec<Name>,
    /// What the code behind the signature does with its arguments.
    pub handling: Option<&'a Handling>,
    /// Keywords that it takes although its signature does not show them.
    pub aliases: Vec<KeywordAlias>,
    /// What a decorator has given it besides being callable.
    pub additions: Option<Additions>,
    /// A library calls it, as pydantic does a validator, and users do not.
    pub is_hook: bool,
    pub is_abstract: bool,
    pub is_final: bool,
    /// By a decorator. `Deprecations` has the whole answer.
    pub deprecated: bool,
    /// A wrapper returns something else than its result.
    pub hides_result: bool,
    /// What the wrappers around it may raise.
    pub raised_by_wrappers: Vec<ClassRef>,
}

#[derive(Debug, Clone)]
pub struct KeywordAlias {
    pub keyword: Name,
    /// The parameter that gets its argument.
    pub stands_for: Option<Name>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Additions {
    /// `cache_clear` and `cache_info`
    Cache,
    /// `register` and `dispatch`
    Dispatch,
}

#[derive(Debug, Clone, Default)]
pub struct Signature<'a> {
    pub shape: Shape,
    /// One for each slot of the shape.
    pub details: Vec<Detail<'a>>,
    pub returns: Option<Located<'a>>,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Detail<'a> {
    pub annotation: Option<Located<'a>>,
    pub default: Option<Located<'a>>,
}

impl<'a> Located<'a> {
    pub fn at(site: Def) -> impl Fn(&'a Expr) -> Self {
        move |expr| Self { expr, site }
    }
}

impl<'a> Item<'a> {
    pub fn function(&self) -> Option<&Arc<Callable<'a>>> {
        match self {
            Self::Function(callable) => Some(callable),
            _ => None,
        }
    }

    /// The function that runs when it is called or read.
    pub fn code(&self) -> Option<&Arc<Callable<'a>>> {
        match self {
            Self::Property(property) => property.getter.as_ref(),
            other => other.function(),
        }
    }

    /// The annotation of what an attribute or a property gives.
    pub fn held(&self) -> Option<Located<'a>> {
        match self {
            Self::Value(value) => value.annotation,
            Self::Property(property) => property.getter.as_ref()?.signature.as_ref()?.returns,
            _ => None,
        }
    }

    pub fn is_abstract(&self) -> bool {
        self.code().is_some_and(|code| code.is_abstract)
    }
}

impl<'a> Signature<'a> {
    pub fn of(parameters: &'a [Parameter], returns: Option<&'a Expr>, site: Def) -> Self {
        let slot = |p: &Parameter| Slot {
            name: p.name.clone(),
            kind: p.kind,
            required: p.default.is_none() && !p.kind.is_variadic(),
        };
        let detail = |p: &'a Parameter| Detail {
            annotation: p.annotation.as_deref().map(Located::at(site)),
            default: p.default.as_deref().map(Located::at(site)),
        };
        let mut signature = Self {
            shape: Shape(parameters.iter().map(slot).collect()),
            details: parameters.iter().map(detail).collect(),
            returns: returns.map(Located::at(site)),
        };
        let is_hidden = |slot: &Slot| slot.name.starts_with("__") && !slot.name.ends_with("__");
        let positional = signature.shape.positional();
        // The receiver may come before them.
        let start = usize::from(
            site.scope != 0 && positional.first().is_some_and(|first| !is_hidden(first)),
        );
        let hidden = positional.iter().skip(start).take_while(|slot| is_hidden(slot)).count();
        if hidden > 0 {
            signature.make_positional_only(start + hidden);
        }
        signature
    }

    pub fn bare(shape: Shape) -> Self {
        Self { details: vec![Detail::default(); shape.0.len()], shape, returns: None }
    }

    pub fn has_annotated_parameter(&self) -> bool {
        self.details.iter().any(|detail| detail.annotation.is_some())
    }

    pub fn make_positional_only(&mut self, count: usize) {
        for slot in self.shape.0.iter_mut().take(count).filter(|slot| slot.kind == Kind::Either) {
            slot.kind = Kind::PositionalOnly;
        }
    }

    /// From the parameter at `first` on.
    pub fn make_keyword_only(&mut self, first: usize) {
        for slot in self.shape.0.iter_mut().skip(first).filter(|slot| slot.kind == Kind::Either) {
            slot.kind = Kind::KeywordOnly;
        }
    }

    pub fn push(&mut self, slot: Slot, detail: Detail<'a>) {
        let at = self.shape.0.partition_point(|known| known.kind <= slot.kind);
        self.shape.0.insert(at, slot);
        self.details.insert(at, detail);
    }

    /// Adds optional keyword-only parameters, for the names that it does not have.
    pub fn add_keywords<'n>(&mut self, names: impl IntoIterator<Item = &'n Name>) {
        for name in names {
            if self.shape.find(name).is_none() {
                self.push(
                    Slot { name: name.clone(), kind: Kind::KeywordOnly, required: false },
                    Detail::default(),
                );
            }
        }
    }

    pub fn retain(&mut self, keep: impl Fn(usize, &Slot) -> bool) {
        let pairs =
            std::mem::take(&mut self.shape.0).into_iter().zip(std::mem::take(&mut self.details));
        (self.shape.0, self.details) = pairs
            .enumerate()
            .filter(|(index, (slot, _))| keep(*index, slot))
            .map(|(_, pair)| pair)
            .unzip();
    }

    /// What remains to be passed once some arguments are supplied.
    pub fn supply(&mut self, positional: usize, keywords: &[Name]) {
        let by_keyword =
            self.shape.positional().iter().position(|slot| keywords.contains(&slot.name));
        // What stands after a parameter that is filled by keyword can no longer be passed by
        // position.
        if let Some(first) = by_keyword {
            self.make_keyword_only(first);
        }
        self.retain(|index, slot| match slot.kind {
            Kind::Args => by_keyword.is_none(),
            kind => {
                !((index < positional && kind.is_positional())
                    || (kind.is_keyword() && keywords.contains(&slot.name)))
            }
        });
    }
}

impl<'a> Callable<'a> {
    /// Its overloads, or else its one signature.
    pub fn forms(&self) -> &[Signature<'a>] {
        if self.overloads.is_empty() { self.signature.as_slice() } else { &self.overloads }
    }

    pub fn signatures_mut(&mut self) -> impl Iterator<Item = &mut Signature<'a>> {
        self.signature.iter_mut().chain(&mut self.overloads)
    }

    /// As seen through an instance: without the receiver.
    pub fn bound(mut self) -> Self {
        if self.receiver != Receiver::Static && self.bound_to.is_none() {
            self.bound_to = Some(
                self.signature
                    .as_ref()
                    .and_then(|signature| signature.shape.positional().first())
                    .map(|slot| slot.name.clone())
                    .unwrap_or_default(),
            );
            for signature in
                self.signatures_mut().filter(|signature| !signature.shape.positional().is_empty())
            {
                signature.shape.0.remove(0);
                signature.details.remove(0);
            }
        }
        self
    }
}
