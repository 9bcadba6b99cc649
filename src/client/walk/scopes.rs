//! Where the walk stands, and what names are bound to there.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Walk;
use super::definitions::Closure;
use super::value::{Class, Kind, Value};
use crate::client::reach::Within;
use crate::client::trace::Error;
use crate::model::Name;
use crate::model::program::Offset;
use crate::model::types::Def;
use crate::resolve::ModuleId;

/// By name, or by a path such as `self.pool` that was assigned or tested.
pub type Scope<'a> = FxHashMap<Name, Value<'a>>;

/// One module or function that is being run.
#[derive(Default)]
pub struct Frame<'a> {
    pub module: ModuleId,
    /// Its position among the client's files.
    pub file: usize,
    /// Of the statement that is being followed.
    pub at: Offset,
    pub function: Option<Def>,
    /// The class whose body or method this is.
    pub class: Option<Class>,
    pub is_in_class_body: bool,
    /// The function's own scope, then one for each open branch. With none, names are global.
    pub layers: Vec<Scope<'a>>,
    /// Of the functions around it, from the outermost in.
    pub enclosing: Vec<Rc<Scope<'a>>>,
    /// This code does not run with the release, or may not.
    pub is_guarded: bool,
    /// It is run only for its result.
    pub is_quiet: bool,
    /// The errors for which the `try` statements around it have a fallback.
    pub forgiven: Vec<Error>,
    pub attempt: Tried,
    /// The first error for which it has no fallback.
    pub raised: Option<Error>,
    pub result: Option<Value<'a>>,
    /// The functions whose bodies are still to be followed.
    pub pending: Vec<Closure<'a>>,
}

impl Frame<'_> {
    pub fn within(&self) -> Within {
        Within { module: self.module, function: self.function }
    }
}

/// What has happened in the body of a `try` so far.
#[derive(Default, Clone, Copy)]
pub struct Tried {
    pub has_use: bool,
    /// It imports something of another project, which may be missing.
    pub has_foreign_import: bool,
    /// A use that could not be followed may have failed.
    pub is_undecided: bool,
    pub failure: Option<Error>,
}

impl<'a> Walk<'_, 'a> {
    pub(super) fn bind(&mut self, name: &Name, value: Value<'a>) {
        let scope = match self.frame.layers.last_mut() {
            Some(layer) => layer,
            None => self.globals.entry(self.frame.module).or_default(),
        };
        scope.insert(name.clone(), value);
    }

    /// In the running function, or at the top of the running module.
    pub(super) fn own_binding(&self, name: &str) -> Option<&Value<'a>> {
        let local = self.frame.layers.iter().rev().find_map(|layer| layer.get(name));
        let is_module = self.frame.enclosing.is_empty();
        local.or_else(|| self.globals.get(&self.frame.module).filter(|_| is_module)?.get(name))
    }

    pub(super) fn binding(&self, name: &str) -> Option<&Value<'a>> {
        self.own_binding(name)
            .or_else(|| self.frame.enclosing.iter().rev().find_map(|scope| scope.get(name)))
            .or_else(|| self.globals.get(&self.frame.module)?.get(name))
    }

    /// Gives what `work` binds, and leaves it unbound.
    pub(super) fn in_layer<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (Scope<'a>, T) {
        self.frame.layers.push(Scope::default());
        let result = work(self);
        (self.frame.layers.pop().unwrap_or_default(), result)
    }

    pub(super) fn guarded_if<T>(&mut self, holds: bool, work: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.frame.is_guarded;
        self.frame.is_guarded |= holds;
        let result = work(self);
        self.frame.is_guarded = before;
        result
    }

    /// A value that is one or the other, whichever release is installed.
    pub(super) fn either(&self, one: Value<'a>, other: Value<'a>) -> Value<'a> {
        let is_chosen = one.is_chosen && other.is_chosen;
        let known = one.known.clone().filter(|_| one.known == other.known);
        let derives =
            |class: &Class, base: &Class| self.api.classes().is_subclass(&class.of, &base.of);
        let merged = match (&one.kind, &other.kind) {
            (own, theirs) if own.is_same_as(theirs) => one,
            (_, Kind::None | Kind::Missing) => one,
            (Kind::None | Kind::Missing, _) => other,
            _ if one.tells_the_release() => one,
            _ if other.tells_the_release() => other,
            (Kind::Instance(own), Kind::Instance(theirs)) if derives(theirs, own) => {
                one.or_subclass()
            }
            (Kind::Instance(own), Kind::Instance(theirs)) if derives(own, theirs) => {
                other.or_subclass()
            }
            _ => match (self.is_from_library(&one), self.is_from_library(&other)) {
                (true, true) => Value::new(Kind::Opaque, one.text),
                (true, false) => one.or_subclass(),
                (false, true) => other.or_subclass(),
                (false, false) => Value::default(),
            },
        };
        Value { is_chosen, known, ..merged }
    }

    /// A value that is one or the other, depending on the release.
    pub(super) fn by_release(&self, one: Value<'a>, other: Value<'a>) -> Value<'a> {
        let is_flag =
            |value: &Value| matches!(value.kind, Kind::Bool(_) | Kind::None | Kind::Version);
        if one.kind.is_same_as(&other.kind) {
            self.either(one, other)
        } else if self.is_from_library(&one) || matches!(one.kind, Kind::Missing) {
            Value::new(Kind::Varying, one.text)
        } else if self.is_from_library(&other) || matches!(other.kind, Kind::Missing) {
            Value::new(Kind::Varying, other.text)
        } else if is_flag(&one) || is_flag(&other) {
            Kind::Version.into()
        } else {
            Value::default()
        }
    }
}
