//! What an expression of the client stands for, against one release.

use std::rc::Rc;
use std::sync::Arc;

use super::versions::Known;
use crate::client::trace::Site;
use crate::model::Name;
use crate::model::types::{ClassRef, Type};
use crate::resolve::ModuleId;
use crate::resolve::item::Callable;

const MAX_TEXT: usize = 200;

#[derive(Clone, Default)]
pub struct Value<'a> {
    pub kind: Kind<'a>,
    /// How the client got it from the library, as in `shop.connect().send`.
    pub text: Name,
    /// A guard that the release decides has picked it, so a test of it is a guard too.
    pub is_chosen: bool,
    /// For a literal, and for what is computed from the version.
    pub known: Option<Known>,
}

#[derive(Clone, Default)]
pub enum Kind<'a> {
    Module(ModuleId),
    Class(Class),
    Instance(Class),
    /// `super()` in a method of this class.
    Super(ClassRef),
    Function(Function<'a>),
    /// A coroutine, with what awaiting it gives.
    Awaitable(Rc<Value<'a>>),
    /// What a generator that is made a context manager yields.
    Context(Rc<Value<'a>>),
    /// A container or a callable whose type names one of the library's classes.
    Typed(Type),
    /// The library gives it, as an instance of one of Python's own classes.
    Standard(ClassRef),
    /// It comes from the library, and nothing more is known.
    Opaque,
    /// It tells which release is installed.
    Version,
    /// It depends on a guard that cannot be decided.
    Varying,
    /// Getting it has failed, and that is reported.
    Missing,
    /// A parameter without an annotation.
    Untyped(Site),
    /// Something of another project or of Python, by its dotted name.
    Outside(Name),
    Bool(bool),
    None,
    #[default]
    Unknown,
}

#[derive(Clone, PartialEq)]
pub struct Class {
    pub of: ClassRef,
    /// For a subclass of `of` that the resolver does not know, the names that it defines.
    pub own: Option<Rc<[Name]>>,
    /// Otherwise it may be any subclass.
    pub is_exact: bool,
    /// It is only declared to be one, and may have any attribute besides.
    pub is_proxy: bool,
}

#[derive(Clone)]
pub struct Function<'a> {
    pub code: Arc<Callable<'a>>,
    /// The class in which it was looked up.
    pub class: Option<Class>,
    /// The call itself passes the instance.
    pub is_unbound: bool,
    pub is_library: bool,
    /// The paths by which the library knows it.
    pub paths: Rc<[Name]>,
}

impl Class {
    pub fn exactly(of: ClassRef) -> Self {
        Self { of, own: None, is_exact: true, is_proxy: false }
    }

    pub fn or_subclass(self) -> Self {
        Self { is_exact: false, ..self }
    }

    pub fn defines(&self, name: &str) -> bool {
        self.own.as_ref().is_some_and(|own| own.iter().any(|own| own == name))
    }
}

impl<'a> From<Kind<'a>> for Value<'a> {
    fn from(kind: Kind<'a>) -> Self {
        Self { kind, ..Self::default() }
    }
}

impl<'a> Value<'a> {
    pub fn new(kind: Kind<'a>, text: impl Into<Name>) -> Self {
        Self { kind, text: text.into(), is_chosen: false, known: None }
    }

    /// A test of the version is decided once its outcome is known.
    pub fn with(self, known: impl Into<Option<Known>>) -> Self {
        match (known.into(), &self.kind) {
            (Some(Known::Bool(holds)), Kind::Version) => Self::from(Kind::Bool(holds)).chosen(),
            (known, _) => Self { known, ..self },
        }
    }

    /// Its text with one more step. That of an endless chain stops growing.
    pub fn then(&self, step: &str) -> Name {
        if self.text.len() < MAX_TEXT { self.text.clone() + step } else { self.text.clone() }
    }

    pub fn chosen(self) -> Self {
        Self { is_chosen: true, ..self }
    }

    pub fn or_subclass(self) -> Self {
        let kind = match self.kind {
            Kind::Instance(class) => Kind::Instance(class.or_subclass()),
            Kind::Class(class) => Kind::Class(class.or_subclass()),
            other => other,
        };
        Self { kind, ..self }
    }

    /// Whether a test of it depends on the release, in a way that zvic cannot work out.
    pub fn tells_the_release(&self) -> bool {
        matches!(self.kind, Kind::Version | Kind::Varying)
    }
}

impl Kind<'_> {
    pub fn or_proxy(self) -> Self {
        match self {
            Self::Instance(class) => Self::Instance(Class { is_proxy: true, ..class }),
            other => other,
        }
    }

    pub fn is_same_as(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Module(one), Self::Module(other)) => one == other,
            (Self::Class(one), Self::Class(other))
            | (Self::Instance(one), Self::Instance(other)) => one == other,
            (Self::Super(one), Self::Super(other))
            | (Self::Standard(one), Self::Standard(other)) => one == other,
            (Self::Function(one), Self::Function(other)) => {
                one.code.def.is_some()
                    && one.code.def == other.code.def
                    && one.is_unbound == other.is_unbound
            }
            (Self::Awaitable(one), Self::Awaitable(other))
            | (Self::Context(one), Self::Context(other)) => one.kind.is_same_as(&other.kind),
            (Self::Typed(one), Self::Typed(other)) => one == other,
            (Self::Untyped(one), Self::Untyped(other)) => one == other,
            (Self::Outside(one), Self::Outside(other)) => one == other,
            (Self::Bool(one), Self::Bool(other)) => one == other,
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}
