//! Which shim keeps a name alive, at each of its old paths.

use anyhow::Result;

use super::Obstacle;
use super::shim::Shim;
use crate::mend::draft::Edit;
use crate::model::change::Change;
use crate::model::message::Fact;
use crate::model::types::Def;
use crate::model::{last_segment, parent_of};
use crate::resolve::item::Item;
use crate::resolve::{ModuleId, symbols};
use crate::store::revision::module_of;

/// A re-export is traced back through so many modules.
const MAX_IMPORTS: usize = 8;

impl Shim<'_, '_, '_> {
    pub fn keep_name(&mut self, change: &Change) -> Result<()> {
        let gone = symbols::find(self.old, &change.symbol).ok_or(Obstacle::NoSuccessor)?;
        if change.message.fact == Fact::Unlisted {
            return self
                .places(change)
                .into_iter()
                .try_for_each(|(module, name)| self.relist(module, name, name));
        }
        if let Item::Module(module) = gone.item {
            return self.keep_module(change, module);
        }
        let successor = self.successor(change, gone.def).ok_or(Obstacle::NoSuccessor)?;
        let def = symbols::find(self.new, &successor)
            .and_then(|found| found.def)
            .ok_or(Obstacle::NoSuccessor)?;
        let old_name = last_segment(&change.symbol);
        if gone.class.is_some() {
            return self.keep_member(def, old_name);
        }
        let is_forwarded = self.manner.forwards
            && gone.def.is_some_and(|gone| {
                gone.file == def.file && self.old.binding(gone).name == old_name
            })
            && self.forward_function(def, old_name)?;
        // Packages come last, since a star import may bring them what a submodule gets.
        for (module, name) in self.places(change).into_iter().rev() {
            let is_bound = is_forwarded
                && name == old_name
                && self.pass_along(module, def, name, MAX_IMPORTS)?;
            if !is_bound {
                self.serve(module, name, &successor)?;
            }
            self.relist(module, name, last_segment(&successor))?;
        }
        Ok(())
    }

    /// A definition that only lost a re-export is its own successor.
    fn successor(&self, change: &Change, gone: Option<Def>) -> Option<String> {
        match (&change.successor, &change.message.fact) {
            (Some(path), _) => Some(path.clone()),
            (_, Fact::Moved { module, .. }) => {
                Some(format!("{module}.{}", self.old.binding(gone?).name))
            }
            _ => Some(self.old.qualified_name(gone?)),
        }
    }

    /// The modules that had the name and are still there, each with what it was called in them.
    pub fn places<'c>(&self, change: &'c Change) -> Vec<(ModuleId, &'c str)> {
        let mut found = Vec::new();
        for path in change.paths() {
            let owner = parent_of(path).and_then(|owner| {
                self.new.module_named(owner).or_else(|| {
                    match symbols::find(self.new, owner)?.item {
                        Item::Module(module) => Some(module),
                        _ => None,
                    }
                })
            });
            let place = owner.map(|module| (module, last_segment(path)));
            found.extend(place.filter(|place| !found.contains(place)));
        }
        found
    }

    /// Puts the name back into `__all__` if it was there, in the stub too.
    pub fn relist(&mut self, module: ModuleId, name: &str, near: &str) -> Result<()> {
        let earlier = self.old.module_named(&self.new.module(module).name);
        let was_starred =
            earlier.is_some_and(|earlier| self.old.names().star_exports(earlier, name));
        if was_starred {
            for draft in self.drafts(module)? {
                self.list_in_all(&draft, name, near)?;
            }
        }
        Ok(())
    }

    /// Has a module import the forwarder in the way that it imports `def`. False if it does not.
    fn pass_along(
        &mut self,
        module: ModuleId,
        def: Def,
        name: &str,
        imports: usize,
    ) -> Result<bool> {
        let (draft, new_name) = (self.source(module)?, &self.new.binding(def).name);
        if module == module_of(def.file) || draft.outline.binds(name) {
            return Ok(true);
        }
        let Some(imports) = imports.checked_sub(1) else { return Ok(false) };
        for statement in draft.outline.body.iter().rev() {
            for (bound, import) in statement.imports().into_iter().flat_map(|own| &own.bound) {
                let Some(source) = self.new.module_named(&self.absolute(import, module)) else {
                    continue;
                };
                let is_starred = bound == "*" && self.new.names().star_exports(source, new_name);
                let is_named = bound == new_name && import.name.as_ref() == Some(new_name);
                if !(is_starred || is_named) || !self.pass_along(source, def, name, imports)? {
                    continue;
                }
                if is_starred {
                    let draft = self.source(source)?;
                    self.list_in_all(&draft, name, new_name)?;
                } else {
                    let item =
                        if import.explicit { format!("{name} as {name}") } else { name.to_owned() };
                    self.extend_import(&draft, statement.span.start, &item)?;
                }
                let is_starred_there =
                    self.stub(module)?.is_some_and(|stub| stub.outline.binds("*"));
                if !(is_starred && is_starred_there) {
                    self.declare_in_stub(module, name, &self.new.qualified_name(def))?;
                }
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn keep_member(&mut self, def: Def, old_name: &str) -> Result<()> {
        let (module, local_name) = (module_of(def.file), self.new.local_name(def));
        if self.new.binding(def).name == old_name || self.new.owner(def).is_none() {
            return Err(Obstacle::NoSuccessor.into());
        }
        if self.new.binding(def).function().is_some() {
            return self.forward(def, old_name);
        }
        // Only a descriptor could warn of an attribute of a class.
        let draft = self.source(module)?;
        let last = draft.outline.definitions(&local_name).pop().ok_or(Obstacle::NoSource)?;
        let (indent, new_name) = (draft.indent_at(last.span.start), last_segment(&local_name));
        let gap = if last.is_definition() { "\n\n" } else { "\n" };
        let line = format!("{gap}{indent}{old_name} = {new_name}  # Deprecated alias.");
        self.patch.edit(&draft, vec![Edit::insert(draft.line_end(last.end()), line)])?;
        self.alias_in_stub(module, &local_name, old_name).map(drop)
    }
}
