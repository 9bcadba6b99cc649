//! Works out ahead what a comparison will ask, for two revisions at once.

use super::Api;
use super::exceptions::Reach;
use super::item::Item;
use super::revision::{Revision, pool};

/// Below this, handing the work to other threads costs more than it saves.
const LEAST_FILES: usize = 8;

impl<'a> Api<'a> {
    /// The interfaces of two revisions, with all files read.
    pub fn pair(old: &'a Revision<'a>, new: &'a Revision<'a>) -> [Self; 2] {
        old.store().prefetch_all(&[old, new]);
        let prepared = |revision| {
            let api = Self::new(revision);
            api.public_modules().for_each(|module| {
                api.exports(module).iter().for_each(|export| api.prepare(&api.item(&export.entity)))
            });
            api
        };
        match (new.files().len() >= LEAST_FILES).then(pool).flatten() {
            Some(pool) => pool.join(|| prepared(old), || prepared(new)).into(),
            None => [old, new].map(Self::new),
        }
    }

    fn prepare(&self, item: &Item<'a>) {
        let escapes =
            |item: &Item<'a>| item.code().and_then(|code| code.def).map(|def| self.escapes(def, Reach::OWN, &[]));
        match item {
            Item::Class(class) => {
                self.constructor(class);
                self.abstract_names(class);
                self.own_members(class)
                    .iter()
                    .filter(|(name, member)| member.is_public(name))
                    .for_each(|(_, member)| _ = escapes(&member.item));
            }
            other => _ = escapes(other),
        }
    }
}
