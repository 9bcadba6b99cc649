//! Which shim keeps a name alive, at each of its old paths.

use anyhow::Result;

use super::forwarders::{Dispatch, Forwarding};
use super::imports::spelled;
use super::shim::{Evidence, Renamed, Route, Shim};
use super::{Limit, Obstacle};
use crate::compare::renames::{Renames, Site};
use crate::extract::references::{Reference, Usage};
use crate::model::change::Change;
use crate::model::message::Fact;
use crate::model::types::Def;
use crate::model::{is_private, is_within, last_segment, parent_of};
use crate::resolve::item::Item;
use crate::resolve::{Api, ModuleId, symbols};
use crate::store::revision::module_of;

/// A re-export is traced back through so many modules.
const MAX_IMPORTS: usize = 8;

impl Shim<'_, '_, '_> {
    pub fn keep_name(&mut self, change: &Change, evidence: &Evidence) -> Result<()> {
        if change.message.fact == Fact::Unlisted {
            let mut places = self.places(change).into_iter();
            return places.try_for_each(|(module, name)| self.relist(module, name, name));
        }

        let (renamed, successor) = self.successor(change, evidence)?;
        let is_plain_move = self.is_plain_move(change, &renamed);
        let is_reexport = matches!(self.manner.route, Route::Reexport | Route::LateReexport);
        if is_reexport && !is_plain_move {
            return Err(Obstacle::NoShim.into());
        }
        self.judge_evidence(change, evidence, &renamed, &successor)?;
        self.needs(module_of(renamed.new.file));

        let found = symbols::find(self.new, &successor).ok_or(Obstacle::NoSuccessor(None))?;
        match (&found.class, found.def) {
            _ if renamed.old.is_module() != renamed.new.is_module() => Err(Obstacle::NoShim.into()),
            _ if renamed.old.is_module() => self.keep_module(change, &renamed),
            (Some(class), _) if renamed.old.is_member() => self.keep_member(&renamed, class),
            (None, Some(def)) if !renamed.old.is_member() => {
                self.keep_global(change, &renamed, def, &successor)
            }
            _ => Err(Obstacle::NoShim.into()),
        }
    }

    /// With its path. A definition that only lost a re-export is its own successor.
    fn successor<'e, 'a>(
        &self,
        change: &Change,
        evidence: &Evidence<'e, 'a>,
    ) -> Result<(Renamed<'e, 'a>, String), Obstacle> {
        let locate = |step: &'e Renames<'a>| Some((step, step.old.locate(&change.symbol)?));
        let (step, old) =
            evidence.steps.iter().find_map(locate).ok_or(Obstacle::NoSuccessor(None))?;

        let named = evidence.named.iter().find_map(|named| named.of_symbol(change));
        let is_named = named.is_some();
        let path =
            named.or(change.successor.clone()).unwrap_or_else(|| match &change.message.fact {
                Fact::Moved { module, .. } => format!("{module}.{}", old.name),
                _ => step.old.path_of(&old),
            });
        match step.new.locate(&path) {
            Some(new) => Ok((Renamed { step, old, new }, path)),
            None if is_named => Err(Obstacle::UnknownSuccessor(path)),
            None => {
                let suggestion = |new: Site| format!("{}={}", change.symbol, new.last_name());
                let candidate = step.candidate(&old).filter(|_| !old.is_module());
                Err(Obstacle::NoSuccessor(candidate.map(suggestion)))
            }
        }
    }

    /// Says what else the change does to the results. What is set on an attribute may mean something
    /// else then, so that takes the maintainer's word.
    fn judge_evidence(
        &mut self,
        change: &Change,
        evidence: &Evidence,
        Renamed { step, old, new }: &Renamed,
        successor: &str,
    ) -> Result<(), Obstacle> {
        // It is only no longer exported, or no longer loaded.
        if old == new {
            return Ok(());
        }
        let is_named = evidence.named.iter().any(|named| named.of_symbol(change).is_some());

        let is_same = step.has_same_code(old, new)
            && (!is_named || step.successor(old).as_ref() == Some(new));
        if !is_same && !is_named && change.successor.is_some() {
            return Err(Obstacle::OtherGlobals(format!("{}={successor}", change.symbol)));
        }
        match if is_same { step.edited_behind(old) } else { Some(step.new.path_of(new)) } {
            Some(edited) if step.old.is_attribute(old) && !is_named => {
                let flag = format!("{}={}", change.symbol, last_segment(successor));
                return Err(Obstacle::EditedBehind(edited, flag));
            }
            Some(edited) => self.limit(Limit::Edited(edited)),
            None => {}
        }

        let code = step.new.code(new.file);
        let mut tokens = code.within(&new.name).flat_map(|(_, own)| own.tokens());
        if old.file != new.file && tokens.any(|own| own.names("__name__") || own.names("__file__"))
        {
            self.limit(Limit::Location(self.new.module(module_of(new.file)).name.to_string()));
        }
        Ok(())
    }

    /// A definition that went into a private module, or into a submodule of its old place, is where
    /// its users want it already. A copy of a variable that is bound again would go stale.
    fn is_plain_move(&self, change: &Change, renamed: &Renamed) -> bool {
        let Renamed { old, new, .. } = renamed;
        let (from, to) = (module_of(old.file), module_of(new.file));
        let target = &self.new.module(to).name;
        let Some(origin) = self.old.files.modules().find(|(id, _)| *id == from) else {
            return false;
        };

        let is_tidied_away = target.split('.').any(is_private) || is_within(target, &origin.1.name);
        from != to
            && !old.is_module()
            && old.name == new.name
            && old.name == last_segment(&change.symbol)
            && is_tidied_away
            && !self.is_rebound(to, &new.name)
            && !renamed.is_assigned()
    }

    /// Whether a function of the module declares the name `global`.
    pub fn is_rebound(&self, module: ModuleId, name: &str) -> bool {
        let summary = self.new.files.main_file(module).and_then(|own| self.new.files.summary(own));
        summary.is_some_and(|summary| summary.startup.globals.iter().any(|own| own == name))
    }

    fn keep_global(
        &mut self,
        change: &Change,
        renamed: &Renamed,
        def: Def,
        successor: &str,
    ) -> Result<()> {
        let (old_name, mut places) = (last_segment(&change.symbol), self.places(change));
        self.note_limits_of_global(change, renamed, def);
        let is_forwarded = self.manner.route == Route::Deprecated
            && self.suits_a_forwarder(renamed, old_name)
            && self.forward(
                &renamed.new,
                &Forwarding {
                    old_name,
                    parameters: renamed.step.of_parameters(&renamed.old, &renamed.new),
                    dispatch: Dispatch::Virtual,
                },
            )?;

        // A pickle names a class or a function by the module that defined it, private or not.
        let Renamed { step, old, new } = renamed;
        let (home, binding) = ((module_of(old.file), old.name.as_str()), self.new.binding(def));
        let stays_at_home = old == new || is_forwarded || places.contains(&home);
        if !stays_at_home && binding.variable().is_none() {
            match self.revisions[1].has_file(old.file) {
                true => places.push(home),
                false => self.limit(Limit::Pickles(step.old.path_of(old))),
            }
        }

        // Packages come last, since a star import may bring them what a submodule gets.
        for (module, name) in places.into_iter().rev() {
            let is_bound = match self.manner.route {
                Route::Reexport | Route::LateReexport => self.reexport(module, def, name)?,
                _ => {
                    is_forwarded
                        && name == old_name
                        && self.pass_along(module, def, name, MAX_IMPORTS)?
                }
            };
            if !is_bound {
                self.serve(module, name, successor)?;
            }
            self.relist(module, name, last_segment(successor))?;
        }
        Ok(())
    }

    fn note_limits_of_global(&mut self, change: &Change, renamed: &Renamed, def: Def) {
        let Renamed { old, new, .. } = renamed;
        if old == new {
            return;
        }
        if self.new.binding(def).class().is_none() {
            if renamed.is_used_by_the_project() {
                self.limit(Limit::Assignment(change.symbol.clone()));
            }
            return;
        }

        self.limit(match old.name == new.name {
            true => {
                Limit::OwnName("__module__", self.new.module(module_of(new.file)).name.to_string())
            }
            false => Limit::OwnName("__name__", new.name.clone()),
        });
    }

    /// Not where the module serves its old names by `__getattr__` already. Nor where the function is
    /// used as a value, since `key is natural_key` tells a forwarder from it.
    fn suits_a_forwarder(&self, renamed: &Renamed, old_name: &str) -> bool {
        let Renamed { old, new, .. } = renamed;
        let has_getattr =
            |api: &Api| api.names().slot(module_of(new.file), "__getattr__").is_some();
        let is_renamed_in_place =
            old.file == new.file && old.name == old_name && old.name != new.name;
        let only_calls_it = |reference: &Reference| match &reference.usage {
            Usage::Aliased(alias) => *alias == new.name,
            other => matches!(other, Usage::Called(_)),
        };
        is_renamed_in_place
            && !(has_getattr(self.old) && has_getattr(self.new))
            && renamed.references().iter().all(only_calls_it)
    }

    /// False if `name` is another name for it.
    fn reexport(&mut self, module: ModuleId, def: Def, name: &str) -> Result<bool> {
        let (source, own) = (module_of(def.file), &self.new.module(module).name);
        let target = &self.new.module(source).name;
        if self.new.binding(def).name != name {
            return Ok(false);
        }
        // A package is always imported before its modules. Of two others, either may come first.
        let is_cycle = self.new.names().may_load(source, module) && !is_within(target, own);
        if is_cycle {
            return Err(Obstacle::NoShim.into());
        }

        // Outside `__all__`, only this form is an export to linters and type checkers.
        let item = if self.was_listed(module, name) {
            name.to_owned()
        } else {
            format!("{name} as {name}")
        };
        let draft = self.source(module)?;
        if self.manner.route == Route::Reexport {
            self.add_from_import(&draft, module, target, &item)?;
        } else {
            let from = spelled(&self.origin(&draft, module, target));
            let line = format!("from {from} import {item}  # noqa: E402\n");
            self.patch.edit(&draft, vec![draft.append(&line, 2)])?;
        }
        self.declare_in_stub(module, name, &self.new.qualified_name(def))?;
        Ok(true)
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
}
