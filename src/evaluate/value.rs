//! What the evaluator knows of a Python value.

use std::cell::Cell;
use std::rc::{Rc, Weak};

use super::collection::{Collection, Contents};
use super::{Arguments, ModuleId, Scope};
use crate::model::expr::{Container, Expr};
use crate::model::program::{Imports, LazyRoutine, Taken};
use crate::model::summary::Parameter;
use crate::model::types::Def;
use crate::model::{Name, with_stack};
use crate::resolve::known::stdlib;

/// A value that may be more different things than this is unknown.
const MAX_ALTERNATIVES: usize = 4;

/// A longer text is only known to be one.
const MAX_TEXT_BYTES: usize = 4096;

#[derive(Clone, Default)]
pub enum Value<'a> {
    #[default]
    Unknown,
    None,
    Bool(bool),
    Int(i64),
    Float(f64),
    Text(Name),
    Collection(Rc<Collection<'a>>),
    Function(Rc<Closure<'a>>),
    /// A function with the receiver that it is bound to.
    Method(Rc<[Value<'a>; 2]>),
    /// A class whose statement was evaluated.
    Class(Rc<Class<'a>>),
    /// A class that the host knows.
    HostClass(Def),
    Instance(Rc<Instance<'a>>),
    /// Some instance of just this standard class, such as `builtins.str`.
    OfClass(&'static str),
    /// Something that is known to be true, or to be false.
    Truthiness(bool),
    /// Something that gives these when it is gone through, as `range(2)` does.
    Items(Rc<Contents<'a>>),
    Module(ModuleId),
    /// Something of the standard library or of another project, by its dotted name.
    Outside(Name),
    /// The result of a call that was not followed, such as `find_packages("src")`.
    Made(Rc<Made<'a>>),
    /// What a caller passes, where a function is asked about for any caller.
    Argument(Rc<Argument<'a>>),
    /// The definition that a decorator is given, with its standard class.
    Decorated(&'static str),
    /// What a lazy import binds until the name is first read, with the importing module.
    LazyImport(&'a Imports, &'a Taken, ModuleId),
    OneOf(Rc<[Value<'a>]>),
}

pub struct Closure<'a> {
    pub name: &'a str,
    pub code: Code<'a>,
    pub module: ModuleId,
    /// Of the function that it is defined in.
    pub enclosing: Option<Rc<Scope<'a>>>,
    /// Of the class that it is defined in.
    pub class_body: Weak<Scope<'a>>,
    /// The defaults that were evaluated with its statement.
    pub defaults: Vec<(&'a str, Value<'a>)>,
}

#[derive(Clone, Copy)]
pub enum Code<'a> {
    Def(&'a LazyRoutine),
    Lambda(&'a [Parameter], &'a Expr),
}

pub struct Class<'a> {
    pub name: &'a str,
    /// In the order in which members are searched for.
    pub ancestors: Vec<Value<'a>>,
    /// `None` for `type`, and for `ABCMeta`.
    pub metaclass: Option<Value<'a>>,
    pub members: Rc<Scope<'a>>,
    /// Neither a metaclass nor an unknown base has had a hand in it.
    pub is_plain: bool,
}

pub struct Instance<'a> {
    pub class: Value<'a>,
    pub attributes: Scope<'a>,
}

pub struct Made<'a> {
    pub callee: Value<'a>,
    pub arguments: Arguments<'a>,
    is_exposed: Cell<bool>,
}

pub struct Argument<'a> {
    pub name: Name,
    /// The parameter's default, if the caller is known to pass something else.
    pub unlike: Option<Value<'a>>,
}

impl Code<'_> {
    /// The same for every function that one `def` or `lambda` makes.
    pub fn identity(self) -> usize {
        match self {
            Self::Def(routine) => std::ptr::from_ref(routine).addr(),
            Self::Lambda(_, body) => std::ptr::from_ref(body).addr(),
        }
    }
}

impl<'a> Value<'a> {
    pub const ANY_TEXT: Self = Self::OfClass("builtins.str");

    pub fn text(text: &str) -> Self {
        if text.len() > MAX_TEXT_BYTES { Self::ANY_TEXT } else { Self::Text(text.into()) }
    }

    pub fn tuple(items: impl IntoIterator<Item = Self>) -> Self {
        Self::Collection(Collection::new(Container::Tuple, Contents::of(items), 0))
    }

    pub fn made(callee: Self, arguments: Arguments<'a>) -> Self {
        Self::Made(Rc::new(Made { callee, arguments, is_exposed: Cell::new(false) }))
    }

    pub fn argument(name: &str, unlike: Option<Self>) -> Self {
        Self::Argument(Rc::new(Argument { name: name.into(), unlike }))
    }

    pub fn of_truth(truth: Option<bool>) -> Self {
        truth.map_or(Self::Unknown, Self::Bool)
    }

    pub fn as_text(&self) -> Option<&Name> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    pub fn as_outside(&self) -> Option<&str> {
        if let Self::Outside(dotted) = self { Some(dotted) } else { None }
    }

    /// The call, if it is the result of calling this thing from outside.
    pub fn made_by(&self, dotted: &str) -> Option<&Arguments<'a>> {
        let Self::Made(made) = self else { return None };
        (made.callee.as_outside() == Some(dotted)).then_some(&made.arguments)
    }

    /// The things that it may be.
    pub fn alternatives(&self) -> &[Self] {
        if let Self::OneOf(all) = self { all } else { std::slice::from_ref(self) }
    }

    /// The answer that every alternative gives.
    pub fn agreed<T: PartialEq>(&self, ask: impl Fn(&Self) -> Option<T>) -> Option<T> {
        let mut answers = self.alternatives().iter().map(ask);
        let first = answers.next()??;
        answers.all(|other| other.as_ref() == Some(&first)).then_some(first)
    }

    /// What `bool(value)` gives.
    pub fn truth(&self) -> Option<bool> {
        self.agreed(|single| match single {
            Self::None => Some(false),
            Self::Bool(holds) | Self::Truthiness(holds) => Some(*holds),
            Self::Int(number) => Some(*number != 0),
            Self::Float(number) => Some(*number != 0.0),
            Self::Text(text) => Some(!text.is_empty()),
            Self::Collection(collection) => collection.has_items(),
            Self::Function(_) | Self::Method(_) | Self::Module(_) | Self::Decorated(_) => {
                Some(true)
            }
            Self::Class(class) => class.is_plain.then_some(true),
            Self::Outside(dotted) => stdlib::knows(dotted).then_some(true),
            // `def f(old=None): if old: ...` is how most code asks whether `old` is given.
            Self::Argument(argument) => (!argument.unlike.as_ref()?.truth()?).then_some(true),
            _ => None,
        })
    }

    /// Its class, if that is a standard one.
    pub fn standard_class(&self) -> Option<&'static str> {
        Some(match self {
            Self::None => "types.NoneType",
            Self::Bool(_) => "builtins.bool",
            Self::Int(_) => "builtins.int",
            Self::Float(_) => "builtins.float",
            Self::Text(_) => "builtins.str",
            Self::Collection(collection) => collection.class(),
            Self::Function(_) => "types.FunctionType",
            Self::Method(_) => "types.MethodType",
            Self::Class(class) if class.is_plain => "builtins.type",
            Self::Module(_) => "types.ModuleType",
            Self::OfClass(class) | Self::Decorated(class) => class,
            _ if self.made_by("builtins.object").is_some() => "builtins.object",
            _ => return None,
        })
    }

    /// Whether the evaluator knows the same of both, so that either can stand for the other.
    pub fn is_same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Unknown, Self::Unknown) | (Self::None, Self::None) => true,
            (Self::Bool(one), Self::Bool(other))
            | (Self::Truthiness(one), Self::Truthiness(other)) => one == other,
            (Self::Int(one), Self::Int(other)) => one == other,
            (Self::Float(one), Self::Float(other)) => one.to_bits() == other.to_bits(),
            (Self::Text(one), Self::Text(other)) | (Self::Outside(one), Self::Outside(other)) => {
                one == other
            }
            (Self::OfClass(one), Self::OfClass(other)) => one == other,
            (Self::Module(one), Self::Module(other)) => one == other,
            (Self::HostClass(one), Self::HostClass(other)) => one == other,
            (Self::Decorated(_), Self::Decorated(_)) => true,
            _ => self.address().is_some() && self.address() == other.address(),
        }
    }

    /// For what is one object wherever it goes.
    pub(super) fn address(&self) -> Option<usize> {
        Some(match self {
            Self::Collection(own) => Rc::as_ptr(own).addr(),
            Self::Function(own) => Rc::as_ptr(own).addr(),
            Self::Method(own) => Rc::as_ptr(own).addr(),
            Self::Class(own) => Rc::as_ptr(own).addr(),
            Self::Instance(own) => Rc::as_ptr(own).addr(),
            Self::Made(own) => Rc::as_ptr(own).addr(),
            Self::Argument(own) => Rc::as_ptr(own).addr(),
            Self::OneOf(own) => Rc::as_ptr(own).addr(),
            _ => return None,
        })
    }

    /// A value that is this one or the other.
    pub fn either(self, other: Self) -> Self {
        let is_new = |one: &&Self| !self.alternatives().iter().any(|own| own.is_same(one));
        let added: Vec<Self> = other.alternatives().iter().filter(is_new).cloned().collect();
        if added.is_empty() {
            return self;
        }

        let all = [self.alternatives(), &added].concat();
        if all.len() <= MAX_ALTERNATIVES && !all.iter().any(|one| matches!(one, Self::Unknown)) {
            return Self::OneOf(all.into());
        }

        // Whatever is done to the result may be done to any of them.
        all.iter().for_each(Self::expose);
        let joined = Self::OneOf(all.into());
        joined.agreed(Self::standard_class).map_or(Self::Unknown, Self::OfClass)
    }

    /// Notes that unseen code can get at it, and so at all that it leads to.
    pub fn expose(&self) {
        match self {
            Self::Collection(collection) => with_stack(|| collection.expose()),
            Self::Function(closure) => {
                closure.defaults.iter().for_each(|(_, default)| default.expose());
                closure.enclosing.iter().for_each(|scope| scope.expose_values());
            }
            Self::Class(class) => class.members.expose(),
            Self::Instance(instance) => instance.attributes.expose(),
            Self::Method(parts) => parts.iter().for_each(Self::expose),
            Self::Items(items) => with_stack(|| items.expose()),
            Self::Made(made) if !made.is_exposed.replace(true) => {
                with_stack(|| made.arguments.values().for_each(Self::expose));
            }
            Self::OneOf(all) => all.iter().for_each(Self::expose),
            _ => {}
        }
    }

    /// Whether it is code, which code that rebinds names seldom replaces.
    pub(super) fn is_definition(&self) -> bool {
        matches!(self, Self::Module(_) | Self::Outside(_) | Self::Function(_) | Self::Class(_))
    }

    /// Whether nothing that is done with it can run the project's code.
    pub fn is_inert(&self) -> bool {
        matches!(
            self,
            Self::None
                | Self::Bool(_)
                | Self::Int(_)
                | Self::Float(_)
                | Self::Text(_)
                | Self::Outside(_)
        )
    }
}

impl Drop for Made<'_> {
    /// `x = f(x)`, line after line, makes a chain of any length.
    fn drop(&mut self) {
        with_stack(|| drop(std::mem::take(&mut self.callee)));
    }
}

impl Drop for Closure<'_> {
    fn drop(&mut self) {
        if !self.defaults.is_empty() {
            with_stack(|| self.defaults.clear());
        }
    }
}

impl Drop for Class<'_> {
    fn drop(&mut self) {
        with_stack(|| drop((std::mem::take(&mut self.ancestors), self.metaclass.take())));
    }
}
