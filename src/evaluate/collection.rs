//! Tuples, lists, sets and dictionaries, of which some items may be known and others not.

use std::cell::{Cell, Ref, RefCell};
use std::rc::Rc;

use super::Value;
use super::operators::equals;
use super::ways::Time;
use crate::model::expr::Container;
use crate::model::{Name, with_stack};

/// Further items are not kept, since `a = a + a` doubles them with each line.
const MAX_ENTRIES: usize = 20_000;

/// Keys are searched one by one, so a larger dictionary is not known whole.
const MAX_SEARCHED: usize = 200;

pub struct Collection<'a> {
    pub container: Container,
    pub(super) born: Time,
    is_exposed: Cell<bool>,
    contents: RefCell<Contents<'a>>,
}

#[derive(Clone, Default)]
pub struct Contents<'a> {
    pub entries: Vec<Entry<'a>>,
    pub rest: Rest,
    /// The keys that were taken out of a `Rest::Callers`.
    pub removed: Vec<Name>,
    /// Some entry is not `Certainty::Placed`.
    has_doubts: bool,
    /// The entries were copied from a collection that unseen code may have changed.
    pub(super) is_stale: bool,
}

#[derive(Clone)]
pub struct Entry<'a> {
    /// The item, or in a dictionary the key.
    pub item: Value<'a>,
    pub value: Value<'a>,
    pub certainty: Certainty,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Certainty {
    /// It is there, at this position.
    Placed,
    Present,
    Possible,
}

/// What there is besides the entries.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rest {
    #[default]
    Nothing,
    /// Whatever else the caller in question has passed, just as it was passed.
    Callers,
    Unknown,
}

impl<'a> Contents<'a> {
    pub fn of(items: impl IntoIterator<Item = Value<'a>>) -> Self {
        let mut contents = Self::default();
        for item in items {
            contents.push(item, Certainty::Placed);
        }
        contents
    }

    pub fn only(rest: Rest) -> Self {
        let mut contents = Self::default();
        contents.rest = rest;
        contents
    }

    pub fn is_complete(&self) -> bool {
        self.rest == Rest::Nothing && !self.has_doubts
    }

    /// `None` unless all are known.
    pub fn items(&self) -> Option<Vec<Value<'a>>> {
        self.is_complete().then(|| self.entries.iter().map(|entry| entry.item.clone()).collect())
    }

    /// The item at a position from the start.
    pub fn at(&self, position: usize) -> Option<&Value<'a>> {
        let entry = self.entries.get(position)?;
        (entry.certainty == Certainty::Placed).then_some(&entry.item)
    }

    pub fn push(&mut self, item: Value<'a>, certainty: Certainty) {
        let least = if self.is_complete() { Certainty::Placed } else { Certainty::Present };
        self.add(Entry { item, value: Value::None, certainty: certainty.max(least) });
    }

    fn add(&mut self, entry: Entry<'a>) {
        if self.entries.len() >= MAX_ENTRIES {
            entry.expose();
            self.rest = Rest::Unknown;
            return;
        }
        self.has_doubts |= entry.certainty != Certainty::Placed;
        self.entries.push(entry);
    }

    /// `[*self, *more]`
    pub fn extend(&mut self, more: &Self, certainty: Certainty) {
        for entry in &more.entries {
            self.push(entry.item.clone(), entry.certainty.max(certainty));
        }
        self.add_rest(more.rest, certainty);
        self.is_stale |= more.is_stale;
    }

    fn add_rest(&mut self, rest: Rest, certainty: Certainty) {
        let is_only_one = self.rest == Rest::Nothing && certainty == Certainty::Placed;
        if rest != Rest::Nothing {
            self.rest = if is_only_one { rest } else { Rest::Unknown };
        }
    }

    pub fn find(&self, key: &Value<'a>) -> Option<&Entry<'a>> {
        self.position(key).map(|position| &self.entries[position])
    }

    pub fn get(&self, key: &str) -> Option<&Value<'a>> {
        self.find(&Value::text(key)).map(|entry| &entry.value)
    }

    fn position(&self, key: &Value<'a>) -> Option<usize> {
        self.entries.iter().rposition(|entry| equals(&entry.item, key) == Some(true))
    }

    /// `key in self`
    pub fn contains(&self, key: &Value<'a>) -> Option<bool> {
        if let Some(entry) = self.find(key) {
            return (entry.certainty != Certainty::Possible).then_some(true);
        }
        let is_unlike = |entry: &Entry<'a>| equals(&entry.item, key) == Some(false);
        let was_removed = key.as_text().is_some_and(|key| self.removed.contains(key));
        let is_excluded = self.rest == Rest::Nothing && self.entries.iter().all(is_unlike);
        (is_excluded && !was_removed).then_some(false)
    }

    /// `self[key] = value`
    pub fn set(&mut self, key: Value<'a>, value: Value<'a>, certainty: Certainty) {
        let is_searched = self.entries.len() <= MAX_SEARCHED;
        if let Some(position) = is_searched.then(|| self.position(&key)).flatten() {
            let entry = &mut self.entries[position];
            entry.value = match certainty {
                Certainty::Possible => std::mem::take(&mut entry.value).either(value),
                _ => value,
            };
            entry.certainty = entry.certainty.min(certainty.max(Certainty::Present));
            return;
        }

        // A key that is not known may be any of the others.
        let is_new = |entry: &Entry<'a>| equals(&entry.item, &key) == Some(false);
        if !(is_searched && key.is_inert() && self.entries.iter().all(is_new)) {
            self.rest = Rest::Unknown;
        }
        self.add(Entry { item: key, value, certainty });
    }

    /// As `set`, for a key that it is known to lack.
    pub fn add_new(&mut self, key: Value<'a>, value: Value<'a>) {
        self.add(Entry { item: key, value, certainty: Certainty::Placed });
    }

    /// `{**self, **more}`
    pub fn update(&mut self, more: &Self, certainty: Certainty) {
        for entry in &more.entries {
            self.set(entry.item.clone(), entry.value.clone(), entry.certainty.max(certainty));
        }
        self.add_rest(more.rest, certainty);
        self.removed.extend_from_slice(&more.removed);
    }

    /// `del self[key]`, or `self.remove(key)`.
    pub fn remove(&mut self, key: &Value<'a>, certainty: Certainty) {
        let first = self.entries.iter().position(|entry| equals(&entry.item, key) != Some(false));
        match first.filter(|&first| equals(&self.entries[first].item, key) == Some(true)) {
            Some(position) if certainty == Certainty::Placed => _ = self.entries.remove(position),
            _ if first.is_some() => self.doubt(key),
            _ => {}
        }

        match (self.rest, key.as_text()) {
            (Rest::Callers, Some(key)) => self.removed.push(key.clone()),
            (Rest::Callers, None) => self.rest = Rest::Unknown,
            _ => {}
        }
    }

    /// Any entry that may be this one may be gone, and then the others have moved.
    pub fn doubt(&mut self, gone: &Value<'a>) {
        for entry in &mut self.entries {
            let may_be_it = equals(&entry.item, gone) != Some(false);
            let least = if may_be_it { Certainty::Possible } else { Certainty::Present };
            entry.certainty = entry.certainty.max(least);
        }
        self.has_doubts = true;
    }

    /// The entries may now stand in any order.
    pub fn shuffle(&mut self) {
        for entry in &mut self.entries {
            entry.certainty = entry.certainty.max(Certainty::Present);
        }
        self.has_doubts = true;
    }

    pub fn expose(&self) {
        self.entries.iter().for_each(Entry::expose);
    }
}

impl Entry<'_> {
    fn expose(&self) {
        self.item.expose();
        self.value.expose();
    }
}

impl Drop for Contents<'_> {
    /// `a = [a]`, line after line, nests to any depth.
    fn drop(&mut self) {
        if !self.entries.is_empty() {
            with_stack(|| self.entries.clear());
        }
    }
}

impl<'a> Collection<'a> {
    pub(super) fn new(container: Container, contents: Contents<'a>, born: Time) -> Rc<Self> {
        Rc::new(Self { container, born, is_exposed: Cell::new(false), contents: contents.into() })
    }

    pub fn class(&self) -> &'static str {
        match self.container {
            Container::Tuple => "builtins.tuple",
            Container::List => "builtins.list",
            Container::Set => "builtins.set",
            Container::Dict => "builtins.dict",
        }
    }

    /// What it holds. `None` if unseen code may have changed that.
    pub fn known(&self) -> Option<Ref<'_, Contents<'a>>> {
        (!self.is_exposed()).then(|| self.contents.borrow())
    }

    /// What the code that was seen has put into it.
    pub fn as_written(&self) -> Ref<'_, Contents<'a>> {
        self.contents.borrow()
    }

    pub(super) fn is_exposed(&self) -> bool {
        let is_stale = self.contents.borrow().is_stale;
        is_stale || (self.is_exposed.get() && self.container != Container::Tuple)
    }

    /// Whatever is put in must be exposed first, if the collection is.
    pub(super) fn change(&self, change: impl FnOnce(&mut Contents<'a>)) {
        // It may be among its own items, and is unknown to them meanwhile.
        let was_exposed = self.is_exposed.get();
        let mut contents = self.contents.replace(Contents::only(Rest::Unknown));
        change(&mut contents);

        if self.is_exposed.get() != was_exposed {
            contents.expose();
        }
        self.contents.replace(contents);
    }

    pub(super) fn has_items(&self) -> Option<bool> {
        let contents = self.known()?;
        let has_one = contents.entries.iter().any(|entry| entry.certainty != Certainty::Possible);
        (has_one || contents.is_complete()).then_some(has_one)
    }

    pub(super) fn expose(&self) {
        if !self.is_exposed.replace(true) {
            self.contents.borrow().expose();
        }
    }
}
