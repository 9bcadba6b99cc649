//! The definitions that one name has under different conditions.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::conditions::Reach;
use super::stars::StarSource;
use super::{Entity, Names};
use crate::evaluate::World;
use crate::model::summary::{BindingKind, Cause};
use crate::model::types::Def;
use crate::resolve::ModuleId;

/// A name is traced back through this many imports.
const MAX_IMPORTS: usize = 8;

impl<'a> Names<'a> {
    /// Each definition that `module.name` can have in a world, with a hash of the conditions around
    /// it that the world does not decide. Empty unless it has several in all.
    pub fn branches(&self, module: ModuleId, name: &str, world: World) -> Vec<(u64, Entity)> {
        let Some(last) = self.conditional_binding(module, name, MAX_IMPORTS) else {
            return Vec::new();
        };

        let in_force =
            self.in_force(&self.binding(last).name, Def { index: u32::MAX, ..last }, world);
        let defs = in_force.bindings.into_iter().map(|index| Def { index, ..last });
        defs.filter_map(|def| Some((self.open_conditions(def, world), self.follow(def)?))).collect()
    }

    fn open_conditions(&self, def: Def, world: World) -> u64 {
        let guards = self.summary_of(def).guards_around(self.binding(def).guard);
        let open =
            guards.filter(|&(id, _)| self.reach(def.file, Some(id), world) == Reach::Under(id));
        let labels = open.filter_map(|(_, guard)| match &guard.cause {
            Cause::Test(test) => Some((test.question(), guard.cause.is_fallback())),
            Cause::Handler(_) => Some((String::new(), true)),
            Cause::Tried | Cause::Sometimes => None,
        });
        FxBuildHasher.hash_one(labels.collect::<Vec<_>>())
    }

    /// The bindings of the same name that can be in force. Empty if there is only one.
    pub fn alternatives(&self, def: Def) -> impl Iterator<Item = Def> + use<> {
        self.slot_of(def).alternatives.into_iter().map(move |index| Def { index, ..def })
    }

    /// Whether which definition a name has depends on a condition.
    pub fn is_conditional(&self, def: Def) -> bool {
        self.slot_of(def).is_conditional()
    }

    /// Whether the module's last statement for a name stands under a condition.
    pub fn is_guarded(&self, module: ModuleId, name: &str) -> bool {
        let last = || {
            let scope = &self.files.summary(self.files.main_file(module)?)?.scopes[0];
            let is_deleted = scope.deletions.contains_key(name);
            Some(is_deleted || scope.bindings[*scope.names.get(name)? as usize].guard.is_some())
        };
        last() == Some(true)
    }

    /// Whether a module has a name in a world, where its own statements tell.
    pub fn has_in(&self, module: ModuleId, name: &str, world: World) -> Option<bool> {
        let file = self.files.main_file(module)?;
        self.files.summary(file)?.scopes[0].names.get(name)?;
        let in_force = self.in_force(name, self.def(file, 0, u32::MAX), world);
        if !in_force.bindings.is_empty() {
            // Several are a choice among definitions, and one alone may not be there at all.
            return (in_force.is_certain || in_force.bindings.len() > 1).then_some(true);
        }

        let comes_otherwise = self.through_stars(file, name, 0, false).is_some()
            || self.submodule(module, name).is_some()
            || self.served_entity(module, name).is_some();
        (!comes_otherwise).then_some(false)
    }

    /// Whether another Python on the same platform may have a name that this world lacks.
    pub fn depends_on_python(&self, module: ModuleId, name: &str, world: World) -> bool {
        self.has_in(module, name, World { python: None, ..world }) != Some(false)
    }

    /// Whether `fallback` stands in a handler of the `try` that `tried` stands in.
    pub(super) fn is_fallback_for(&self, fallback: Def, tried: Def) -> bool {
        let guard =
            self.binding(fallback).guard.map(|id| &self.summary_of(fallback).guards[id as usize]);
        guard.is_some_and(
            |own| matches!(own.cause, Cause::Handler(id) if Some(id) == self.binding(tried).guard),
        )
    }

    fn conditional_binding(&self, module: ModuleId, name: &str, imports: usize) -> Option<Def> {
        let (file, imports) = (self.files.main_file(module)?, imports.checked_sub(1)?);
        let Some(slot) = self.slot_in(file, 0, name) else {
            let StarSource::Project(source) = self.star_names(file).names.get(name)?.source else {
                return None;
            };
            return self.conditional_binding(source, name, imports);
        };
        if slot.is_conditional() {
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
