//! The definitions that one name has under different conditions.

use super::Names;
use super::stars::StarSource;
use crate::model::summary::BindingKind;
use crate::model::types::Def;
use crate::resolve::ModuleId;
use crate::resolve::names::Entity;

/// A name is traced back through this many imports.
const MAX_IMPORTS: usize = 8;

impl<'a> Names<'a> {
    /// Each definition that `module.name` can have, with the hash of its conditions. Empty if there
    /// is one.
    pub fn branches(&self, module: ModuleId, name: &str) -> Vec<(u32, Entity)> {
        let Some(last) = self.conditional_binding(module, name, MAX_IMPORTS) else {
            return Vec::new();
        };
        self.and_earlier(last)
            .filter_map(|def| Some((self.binding(def).branch?, self.follow(def)?)))
            .collect()
    }

    /// The bindings of the same name that can be in force. Empty if there is only one.
    pub fn alternatives(&self, def: Def) -> impl Iterator<Item = Def> {
        let slot =
            self.scope_of(def).names.get(&self.binding(def).name).filter(|slot| slot.conditional);
        let all = slot
            .into_iter()
            .flat_map(move |slot| self.and_earlier(Def { index: slot.last, ..def }));
        all.filter(|&other| self.binding(other).branch.is_some())
    }

    fn conditional_binding(&self, module: ModuleId, name: &str, imports: usize) -> Option<Def> {
        let (file, imports) = (self.files.main_file(module)?, imports.checked_sub(1)?);
        let Some(slot) = self.files.summary(file)?.scopes[0].names.get(name) else {
            let StarSource::Project(source) = self.star_names(file).names.get(name)?.source else {
                return None;
            };
            return self.conditional_binding(source, name, imports);
        };
        if slot.conditional {
            return Some(self.def(file, 0, slot.last));
        }
        let BindingKind::Import(import) = &self.binding(self.def(file, 0, slot.runtime?)).kind
        else {
            return None;
        };
        let source = self.importable(&self.imported_module(import, file))?;
        self.conditional_binding(source, import.name.as_ref()?, imports)
    }
}
