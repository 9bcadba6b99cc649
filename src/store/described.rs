//! The descriptions in a revision's files, each read when it is first asked for.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::FileId;
use super::revision::Revision;
use crate::extract::descriptions::{self, Description, Descriptions};

pub struct Described<'a> {
    revision: &'a Revision<'a>,
    files: RefCell<FxHashMap<FileId, Rc<Descriptions>>>,
}

impl<'a> Described<'a> {
    pub fn new(revision: &'a Revision<'a>) -> Self {
        Self { revision, files: RefCell::default() }
    }

    /// What `ask` makes of the description of a name within a file, if there is one.
    pub fn ask<T>(
        &self,
        file: FileId,
        name: &str,
        ask: impl FnOnce(&Description) -> T,
    ) -> Option<T> {
        self.all_in(file).get(name).map(ask)
    }

    pub fn all_in(&self, file: FileId) -> Rc<Descriptions> {
        let read = || {
            let bytes = self
                .revision
                .any_file(file)
                .and_then(|file| self.revision.snapshot.read(file).ok())
                .unwrap_or_default();
            Rc::new(descriptions::read(&bytes))
        };
        self.files.borrow_mut().entry(file).or_insert_with(read).clone()
    }
}
