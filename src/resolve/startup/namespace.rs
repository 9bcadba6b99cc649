//! The names that a module has bound so far.

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::values::Value;
use crate::model::startup::Listing;
use crate::model::summary::Summary;
use crate::resolve::ModuleId;

#[derive(Default)]
pub struct Namespace<'a> {
    bound: FxHashMap<&'a str, Bound<'a>>,
    /// Counts the bindings and the star imports, to tell which came first.
    clock: u32,
    /// A name is looked up in these when it is needed, since copying would make chains quadratic.
    pub stars: Vec<Star>,
    /// When each was last deleted, which undoes the star imports before it.
    deleted: FxHashMap<&'a str, u32>,
    /// It may have any name.
    pub is_open: bool,
    /// It will be open once it runs any code.
    pub is_dynamic: bool,
    pub listed: Option<Listed<'a>>,
}

#[derive(Clone)]
pub struct Bound<'a> {
    pub value: Value<'a>,
    /// When it was first bound, and when last.
    pub first: u32,
    pub last: u32,
    /// A function may bind it again at any time.
    is_volatile: bool,
}

#[derive(Clone, Copy)]
pub struct Star {
    pub source: ModuleId,
    /// By the importer's clock.
    pub at: u32,
    /// By the source's clock, which goes on if the source was still running.
    pub until: u32,
    pub takes_private: bool,
}

/// A module's `__all__`.
#[derive(Clone, Default)]
pub struct Listed<'a> {
    /// With their lines.
    pub sure: Vec<(&'a str, u32)>,
    pub may_have_others: bool,
}

impl<'a> Namespace<'a> {
    pub fn of(summary: &'a Summary) -> Self {
        let room = summary.scopes[0].names.len();
        let mut bound = FxHashMap::with_capacity_and_hasher(room, FxBuildHasher);
        for name in &summary.startup.globals {
            let volatile = Bound { value: Value::Unknown, first: 0, last: 0, is_volatile: true };
            bound.insert(name.as_str(), volatile);
        }
        let is_dynamic = summary.is_dynamic() || summary.startup.hands_out_globals;
        Self { bound, is_dynamic, ..Self::default() }
    }

    pub fn get(&self, name: &str) -> Option<&Bound<'a>> {
        self.bound.get(name)
    }

    pub fn tick(&mut self) -> u32 {
        self.clock += 1;
        self.clock
    }

    /// Unless it is sure, the name may keep the value that it had.
    pub fn bind(&mut self, name: &'a str, value: Value<'a>, is_sure: bool) {
        let now = self.tick();
        let may_be_starred = !self.stars.is_empty();
        let Some(bound) = self.bound.get_mut(name) else {
            let value = if is_sure || !may_be_starred { value } else { Value::Unknown };
            self.bound.insert(name, Bound { value, first: now, last: now, is_volatile: false });
            return;
        };
        let is_known = !bound.is_volatile && (is_sure || bound.value == value);
        (bound.value, bound.last) = (if is_known { value } else { Value::Unknown }, now);
    }

    /// The star imports that could have bound the name since it was last bound or deleted.
    pub fn stars_after(&self, name: &str, bound: Option<&Bound>) -> impl Iterator<Item = &Star> {
        let since = bound.map(|bound| bound.last).or_else(|| self.deleted.get(name).copied());
        self.stars.iter().rev().take_while(move |star| since.is_none_or(|since| star.at > since))
    }

    pub fn delete(&mut self, name: &'a str) {
        let now = self.tick();
        self.deleted.insert(name, now);
        if self.bound.get(name).is_some_and(|bound| !bound.is_volatile) {
            self.bound.remove(name);
        }
        if name == "__all__" {
            self.listed = None;
        }
    }

    pub fn edit_listing(&mut self, edit: &'a Listing, is_sure: bool) {
        let listed = self.listed.get_or_insert_default();
        if edit.replaces {
            *listed = Listed::default();
        }
        listed.sure.retain(|(name, _)| !edit.removed.iter().any(|removed| removed == name));
        if is_sure {
            listed.sure.extend(edit.added.iter().map(|(name, line)| (name.as_str(), line.0)));
        }
        listed.may_have_others |= edit.adds_others || !is_sure;
    }
}
