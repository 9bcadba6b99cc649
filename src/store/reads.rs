//! The record of what a piece of work has read, and of what differs between two revisions.
//!
//! Work need not be done again if the two have nothing in common.

use std::cell::RefCell;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::revision::{Revision, source_of, stub_of};
use super::{FileId, ModuleId};
use crate::model::types::Side;
use crate::project::layout::Module;

/// Work that reads more than this is taken to read everything, which keeps long chains linear.
const MAX_UNITS: usize = 256;

/// A read is noted unless it is among this many before it.
const RECENT: usize = 8;

/// Something that can be read, on one side of a comparison.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Unit(u32);

impl Unit {
    pub const EVERYTHING: Self = Self(u32::MAX);

    pub fn file(side: Side, file: FileId) -> Self {
        Self(file << 2 | side & 1)
    }

    /// Whether there is a module of this name. Two names that share a unit only cost some work.
    pub fn presence(side: Side, module: &str) -> Self {
        Self((FxBuildHasher.hash_one(module) as u32) << 2 | 2 | side & 1)
    }
}

/// Sorted.
#[derive(Debug, Clone, Default)]
pub struct Reads(SmallVec<[Unit; 4]>);

/// What the work in progress on a thread has read. Nested work adds to the end.
struct Log {
    units: Vec<Unit>,
    /// Where the innermost work begins.
    start: usize,
}

thread_local!(static LOG: RefCell<Log> = const { RefCell::new(Log { units: Vec::new(), start: 0 }) });

impl Log {
    /// Most reads repeat one of the last few.
    fn add(&mut self, unit: Unit) {
        if !self.units[self.start..].iter().rev().take(RECENT).any(|recent| *recent == unit) {
            self.units.push(unit);
        }
    }

    /// Ends the innermost work, and gives what it read.
    fn close(&mut self, outer_start: usize) -> Reads {
        let own = &mut self.units[self.start..];
        own.sort_unstable();
        let mut units: SmallVec<_> = own.chunk_by(PartialEq::eq).map(|same| same[0]).collect();
        if units.len() > MAX_UNITS {
            units = smallvec![Unit::EVERYTHING];
        }
        self.units.truncate(self.start);
        self.start = outer_start;
        Reads(units)
    }
}

pub fn note(unit: Unit) {
    LOG.with_borrow_mut(|log| log.add(unit));
}

impl Reads {
    /// Does the work and says what it read. Whatever work this is a part of has read that too.
    pub fn of<T>(work: impl FnOnce() -> T) -> (T, Self) {
        let (result, reads) = Self::of_job(work);
        reads.replay();
        (result, reads)
    }

    /// As `of`, for work that is no part of other work.
    pub fn of_job<T>(work: impl FnOnce() -> T) -> (T, Self) {
        let outer_start =
            LOG.with_borrow_mut(|log| std::mem::replace(&mut log.start, log.units.len()));
        let result = work();
        (result, LOG.with_borrow_mut(|log| log.close(outer_start)))
    }

    /// Whoever takes a remembered answer has read what that answer was made from.
    pub fn replay(&self) {
        if !self.0.is_empty() {
            LOG.with_borrow_mut(|log| {
                for &unit in &self.0 {
                    log.add(unit);
                }
            });
        }
    }
}

/// What can differ between two revisions, without their summaries.
#[derive(Default)]
pub struct Stamp {
    modules: FxHashMap<ModuleId, Module>,
}

impl Stamp {
    pub fn of(revision: &Revision) -> Self {
        Self { modules: revision.modules().map(|(id, module)| (id, module.clone())).collect() }
    }
}

#[derive(Default)]
pub struct Differences {
    units: FxHashSet<Unit>,
    is_everything: bool,
}

impl Differences {
    /// Adds what differs when `after` takes the place of `before` on one side.
    pub fn add_revisions(&mut self, side: Side, before: &Stamp, after: &Stamp) {
        for (one, other) in [(before, after), (after, before)] {
            for (&id, module) in &one.modules {
                let counterpart = other.modules.get(&id);
                match counterpart {
                    // How a module stands is read too often to record, and seldom changes.
                    Some(counterpart) => self.is_everything |= !stand_alike(module, counterpart),
                    None => self.add(Unit::presence(side, &module.name)),
                }
                if counterpart.is_none_or(|other| {
                    other.source != module.source || other.compiled != module.compiled
                }) {
                    self.add(Unit::file(side, source_of(id)));
                }
                if counterpart.is_none_or(|counterpart| counterpart.stub != module.stub) {
                    self.add(Unit::file(side, stub_of(id)));
                }
            }
        }
    }

    pub fn add(&mut self, unit: Unit) {
        self.units.insert(unit);
    }

    /// Whether work that read this might now come out otherwise.
    pub fn touch(&self, reads: &Reads) -> bool {
        let differs = |unit: &Unit| match *unit {
            Unit::EVERYTHING => !self.units.is_empty(),
            _ => self.units.contains(unit),
        };
        self.is_everything || reads.0.iter().any(differs)
    }
}

/// The files that differ between two revisions, if nothing else does.
pub fn edited_files(before: &Revision, after: &Revision) -> Option<Vec<FileId>> {
    let mut edited = Vec::new();
    for (id, module) in after.modules() {
        if !stand_alike(before.module(id)?, module) {
            return None;
        }
        let is_edited =
            |&file: &FileId| after.has_file(file) && before.file(file) != after.file(file);
        edited.extend([source_of(id), stub_of(id)].into_iter().filter(is_edited));
    }
    (before.layout.modules.len() == after.layout.modules.len()).then_some(edited)
}

/// Whether two modules of one name are the same but for what their files hold.
fn stand_alike(one: &Module, other: &Module) -> bool {
    let standing = |module: &Module| {
        let files = [&module.source, &module.stub, &module.compiled].map(Option::is_some);
        (module.is_package, module.is_checked(), module.is_public(), files)
    };
    standing(one) == standing(other)
}
