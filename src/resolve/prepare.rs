//! Works out ahead what a comparison will ask, for two revisions at once.

use super::exceptions::Reach;
use super::item::Item;
use super::revision::{Revision, pool};
use super::{Api, ModuleId};

/// Below this, handing the work to other threads costs more than it saves.
const LEAST_FILES: usize = 8;

impl<'a> Api<'a> {
    /// The interfaces of two revisions, with all files read.
    pub fn pair(old: &'a Revision<'a>, new: &'a Revision<'a>) -> [Self; 2] {
        old.store().prefetch_all(&[old, new]);
        Self::prepared([old, new].map(Self::new))
    }

    /// As `pair`, with no more worked out than which names are public.
    pub fn with_exports(old: &'a Revision<'a>, new: &'a Revision<'a>) -> [Self; 2] {
        old.store().prefetch_all(&[old, new]);
        Self::on_both([old, new].map(Self::new), |api, module| _ = api.exports(module))
    }

    pub fn prepared(apis: [Self; 2]) -> [Self; 2] {
        Self::on_both(apis, |api, module| {
            api.exports(module).iter().for_each(|export| api.prepare(&api.item(&export.entity)))
        })
    }

    /// Does `work` for each public module, if the two sides can do so at the same time.
    fn on_both([old, new]: [Self; 2], work: fn(&Self, ModuleId)) -> [Self; 2] {
        let done = |api: Self| {
            api.public_modules().for_each(|module| work(&api, module));
            api
        };
        match (new.revision.files().len() >= LEAST_FILES).then(pool).flatten() {
            Some(pool) => pool.join(|| done(old), || done(new)).into(),
            None => [old, new],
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
