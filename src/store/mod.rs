//! Revisions with their summaries, the threads that work on them, and the record of what was read.

mod cache;
pub mod dependencies;
pub mod described;
pub mod differences;
pub mod jobs;
pub mod memo;
pub mod pool;
pub mod reads;
pub mod revision;
mod summaries;
pub mod view;

use std::sync::atomic::AtomicUsize;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use crate::model::Name;
use crate::source::git::Repository;
use cache::Cache;
use summaries::Summaries;

/// A module's name as a number. It is the same in every revision.
pub type ModuleId = u32;

/// A module's source or its stub. It is the same in every revision.
pub type FileId = u32;

#[derive(Default)]
pub struct Store {
    summaries: Summaries,
    module_ids: Mutex<FxHashMap<Name, ModuleId>>,
    pub progress: Progress,
}

impl Store {
    /// From here on, summaries of blobs come from the repository's cache where it has them.
    pub fn open_cache(&self, repository: &Repository) {
        self.summaries.cache.get_or_init(|| Cache::open(repository.common_dir()));
    }

    pub fn save_cache(&self) {
        if let Some(cache) = self.summaries.cache() {
            cache.save();
        }
    }
}

/// For the progress line.
#[derive(Default)]
pub struct Progress {
    pub files_wanted: AtomicUsize,
    pub files_read: AtomicUsize,
    /// Zero unless the work goes release by release.
    pub releases_wanted: AtomicUsize,
    pub releases_done: AtomicUsize,
    /// Zero unless it goes commit by commit.
    pub commits_done: AtomicUsize,
}

/// A panic ends the process, so no lock is ever left poisoned.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
