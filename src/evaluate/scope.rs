//! The variables of a module, a class or a call, and the attributes of an instance.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Value;
use super::ways::Time;
use crate::model::{Name, with_stack};

#[derive(Default)]
pub struct Scope<'a> {
    variables: RefCell<FxHashMap<Name, Variable<'a>>>,
    /// Where a name is looked up next, short of the module.
    pub(super) outer: Option<Rc<Scope<'a>>>,
    /// Of a function, sorted. Until one is bound, it counts as deleted.
    pub(super) locals: &'a [Name],
    pub(super) born: Time,
    pub(super) is_module: bool,
    /// While ways are being followed: what each write has replaced.
    replaced: RefCell<Vec<Change<'a>>>,
    open_ways: Cell<u32>,
    /// A function that is defined in it may read it later.
    pub(super) is_captured: Cell<bool>,
    /// Unseen code can get at its values.
    has_exposed_values: Cell<bool>,
    /// Unseen code can also bind names in it.
    is_exposed: Cell<bool>,
}

#[derive(Clone)]
pub struct Variable<'a> {
    pub value: Value<'a>,
    pub presence: Presence,
    pub(super) bound_at: Time,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Presence {
    Sure,
    Possible,
    /// It may be bound to anything at any time, so no write tells what it holds.
    Volatile,
    Deleted,
}

/// A name, and what it is bound to if anything.
pub(super) type Change<'a> = (Name, Option<Variable<'a>>);

impl<'a> Variable<'a> {
    /// For a name that has one of two bindings, or none on one of two ways.
    pub(super) fn either(one: Option<Self>, other: Option<Self>) -> Option<Self> {
        let is_bound = |variable: &Self| variable.presence != Presence::Deleted;
        match (one, other) {
            (Some(one), Some(other)) if is_bound(&one) && is_bound(&other) => Some(Self {
                presence: if one.presence == other.presence {
                    one.presence
                } else {
                    Presence::Possible
                },
                bound_at: one.bound_at.min(other.bound_at),
                value: one.value.either(other.value),
            }),
            (Some(only), _) | (_, Some(only)) if is_bound(&only) => {
                Some(Self { presence: Presence::Possible, ..only })
            }
            (one, other) => one.and(other),
        }
    }
}

impl<'a> Scope<'a> {
    pub(super) fn of_module(born: Time) -> Self {
        let mut scope = Self::inside(None, born);
        scope.is_module = true;
        scope
    }

    pub(super) fn inside(outer: Option<Rc<Self>>, born: Time) -> Self {
        let mut scope = Self::default();
        (scope.outer, scope.born) = (outer, born);
        scope
    }

    /// As the code that was seen has left it.
    pub fn variable(&self, name: &str) -> Option<Variable<'a>> {
        self.entry(name).filter(|variable| variable.presence != Presence::Deleted)
    }

    pub(super) fn entry(&self, name: &str) -> Option<Variable<'a>> {
        let unbound = || {
            self.locals.binary_search_by(|local| local.as_str().cmp(name)).ok()?;
            Some(Variable {
                value: Value::Unknown,
                presence: Presence::Deleted,
                bound_at: self.born,
            })
        };
        self.variables.borrow().get(name).cloned().or_else(unbound)
    }

    pub fn has(&self, name: &str) -> bool {
        self.variables.borrow().get(name).is_some_and(|own| own.presence != Presence::Deleted)
    }

    pub fn was_deleted(&self, name: &str) -> bool {
        self.variables.borrow().get(name).is_some_and(|own| own.presence == Presence::Deleted)
    }

    /// Deleted ones too, in no order.
    pub fn names(&self) -> Vec<Name> {
        self.variables.borrow().keys().cloned().collect()
    }

    /// Whether it is sure to have the name.
    pub fn surely_has(&self, name: &str) -> bool {
        self.variables.borrow().get(name).is_some_and(|own| own.presence == Presence::Sure)
    }

    pub(super) fn bind(&self, name: &str, value: Value<'a>, now: Time) {
        self.put(name, Some(Variable { value, presence: Presence::Sure, bound_at: now }));
    }

    /// The name may as well keep what it had.
    pub(super) fn bind_perhaps(&self, name: &str, value: Value<'a>, now: Time) {
        let bound = Variable { value, presence: Presence::Sure, bound_at: now };
        self.put(name, Variable::either(self.entry(name), Some(bound)));
    }

    pub(super) fn delete(&self, name: &str, now: Time) {
        let presence = Presence::Deleted;
        self.put(name, Some(Variable { value: Value::Unknown, presence, bound_at: now }));
    }

    /// The name may have been bound to anything, or deleted.
    pub(super) fn forget(&self, name: &str, now: Time) {
        self.entry(name).iter().for_each(|earlier| earlier.value.expose());
        let presence = Presence::Possible;
        self.put(name, Some(Variable { value: Value::Unknown, presence, bound_at: now }));
    }

    pub(super) fn make_volatile(&self, name: &str) {
        let presence = Presence::Volatile;
        self.put(name, Some(Variable { value: Value::Unknown, presence, bound_at: 0 }));
    }

    pub(super) fn put(&self, name: &str, variable: Option<Variable<'a>>) {
        let is_volatile =
            self.variables.borrow().get(name).is_some_and(|own| own.presence == Presence::Volatile);
        if is_volatile || self.has_exposed_values.get() {
            variable.iter().for_each(|variable| variable.value.expose());
        }
        if is_volatile {
            return;
        }

        let earlier = self.swap(name, variable);
        if self.open_ways.get() > 0 {
            self.replaced.borrow_mut().push((name.into(), earlier));
        }
    }

    fn swap(&self, name: &str, variable: Option<Variable<'a>>) -> Option<Variable<'a>> {
        match variable {
            Some(variable) => self.variables.borrow_mut().insert(name.into(), variable),
            None => self.variables.borrow_mut().remove(name),
        }
    }

    /// Begins a way, whose writes `end_way` takes back.
    pub(super) fn begin_way(&self) -> usize {
        self.open_ways.set(self.open_ways.get() + 1);
        self.replaced.borrow().len()
    }

    /// Gives what the names that the way has written were left with.
    pub(super) fn end_way(&self, start: usize) -> FxHashMap<Name, Option<Variable<'a>>> {
        self.open_ways.set(self.open_ways.get() - 1);
        let mut written = FxHashMap::default();
        for (name, earlier) in self.replaced.borrow_mut().split_off(start).into_iter().rev() {
            let later = self.swap(&name, earlier);
            written.entry(name).or_insert(later);
        }
        written
    }

    pub fn is_exposed(&self) -> bool {
        self.is_exposed.get()
    }

    /// Notes that unseen code may bind any name in it.
    pub fn expose(&self) {
        self.is_exposed.set(true);
        self.expose_values();
    }

    pub(super) fn expose_values(&self) {
        if self.has_exposed_values.replace(true) {
            return;
        }
        with_stack(|| {
            self.variables.borrow().values().for_each(|variable| variable.value.expose());
            self.outer.iter().for_each(|outer| outer.expose_values());
        });
    }

    pub(super) fn clear(&self) {
        with_stack(|| drop(self.variables.take()));
    }
}

impl Drop for Scope<'_> {
    fn drop(&mut self) {
        self.clear();
    }
}
