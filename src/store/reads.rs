//! The record of what a piece of work has read. It need not be done again while all that is the
//! same.

use std::cell::RefCell;
use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use smallvec::{SmallVec, smallvec};

use super::FileId;
use super::dependencies::is_dependency;
use super::revision::module_of;
use crate::model::types::Side;

/// Work that reads more than this is taken to read everything, which keeps long chains linear.
const MAX_UNITS: usize = 512;

/// Names are told apart by a hash below this. Two that share a unit only cost some work.
const NAME_HASHES: u64 = 1 << 12;

/// Something that can be read, on one side of a comparison. The numbers are small enough to index a
/// table.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Unit(u32);

impl Unit {
    pub const EVERYTHING: Self = Self(0);

    /// That there is such a file, and all of its summary that counts for equality.
    pub fn summary(side: Side, file: FileId) -> Self {
        Self::of_file(side, 1, file)
    }

    /// All else that a file holds: its path, its lines and the flow of its functions.
    pub fn text(side: Side, file: FileId) -> Self {
        Self::of_file(side, 2, file)
    }

    /// That there is no module of this name.
    pub fn absence(side: Side, module: &str) -> Self {
        Self::new(side, 3, hash_of(module))
    }

    /// Which functions of this name there are, in all files.
    pub fn namesakes(side: Side, function: &str) -> Self {
        Self::new(side, 4, hash_of(function))
    }

    /// The files of an environment do not change while zvic runs, so one unit does for all.
    fn of_file(side: Side, kind: u32, file: FileId) -> Self {
        if is_dependency(module_of(file)) {
            Self::new(side, 5, 0)
        } else {
            Self::new(side, kind, file)
        }
    }

    fn new(side: Side, kind: u32, number: u32) -> Self {
        Self(number << 4 | kind << 1 | side & 1)
    }
}

fn hash_of(name: &str) -> u32 {
    (FxBuildHasher.hash_one(name) % NAME_HASHES) as u32
}

/// Each unit once.
#[derive(Debug, Clone, Default)]
pub struct Reads(SmallVec<[Unit; 4]>);

/// What the work in progress on a thread has read. Nested work adds to the end.
struct Log {
    /// Each unit with the position that it had before, in the work further out.
    entries: Vec<(Unit, Position)>,
    /// Where the innermost work begins.
    start: Position,
    /// By unit, where it last stands.
    positions: Vec<Position>,
}

/// How many entries there are up to and with one, so that zero is none.
type Position = u32;

thread_local! {
    static LOG: RefCell<Log> =
        const { RefCell::new(Log { entries: Vec::new(), start: 0, positions: Vec::new() }) };
}

impl Log {
    #[inline]
    fn add(&mut self, unit: Unit) {
        if self.positions.get(unit.0 as usize).is_none_or(|&position| position <= self.start) {
            self.add_new(unit);
        }
    }

    fn add_new(&mut self, unit: Unit) {
        let index = unit.0 as usize;
        if index >= self.positions.len() {
            self.positions.resize(index + 1, 0);
        }
        self.entries.push((unit, self.positions[index]));
        self.positions[index] = self.entries.len() as Position;
    }

    /// Begins inner work, and gives where the outer one began.
    fn open(&mut self) -> Position {
        std::mem::replace(&mut self.start, self.entries.len() as Position)
    }

    /// Ends the innermost work, and gives what it read.
    fn close(&mut self, outer_start: Position) -> Reads {
        let own = &self.entries[self.start as usize..];
        for &(unit, outer) in own {
            self.positions[unit.0 as usize] = outer;
        }
        let units = if own.len() > MAX_UNITS {
            smallvec![Unit::EVERYTHING]
        } else {
            own.iter().map(|&(unit, _)| unit).collect()
        };
        self.entries.truncate(self.start as usize);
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
        let outer_start = LOG.with_borrow_mut(Log::open);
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

    pub fn units(&self) -> &[Unit] {
        &self.0
    }
}
