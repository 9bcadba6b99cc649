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
        let Item::Class(class) = item else { return self.prepare_member(item) };
        self.constructor(class);
        self.abstract_names(class);
        for (_, member) in self.own_members(class).iter().filter(|(name, member)| member.is_public(name)) {
            self.prepare_member(&member.item);
        }
    }

    fn prepare_member(&self, item: &Item<'a>) {
        let Some(code) = item.code() else { return item.held().into_iter().for_each(|held| self.prepare_type(held)) };
        code.def.into_iter().for_each(|def| _ = self.escapes(def, Reach::OWN, &[]));
        for signature in code.signature.iter().chain(&code.overloads) {
            let parameters = signature.details.iter().filter_map(|detail| detail.annotation);
            parameters.chain(signature.returns).for_each(|annotation| self.prepare_type(annotation));
        }
    }
}
