//! The names that star imports bring into a file.

use crate::store::revision::module_of;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Names;
use crate::model::Name;
use crate::model::summary::StarImport;
use crate::resolve::ModuleId;
use crate::resolve::known::stdlib;
use crate::resolve::names::Entity;

#[derive(Default)]
pub struct StarNames {
    pub names: FxHashMap<Name, Starred>,
    /// A source whose names are not known.
    pub unseen: Option<Name>,
    pub unreadable: bool,
}

#[derive(Clone)]
pub struct Starred {
    /// Which of the file's star imports brings it.
    pub star: u32,
    pub source: StarSource,
}

#[derive(Clone)]
pub enum StarSource {
    /// The module that binds or lists the name, however many star imports away.
    Project(ModuleId),
    Standard(Arc<str>),
}

impl Names<'_> {
    /// What the star imports from the binding `position` on make of `name`.
    pub(in crate::resolve) fn through_stars(
        &self,
        file: u32,
        name: &str,
        position: u32,
        typing: bool,
    ) -> Option<Entity> {
        let stars = &self.files.summary(file)?.stars;
        if stars.last()?.position < position {
            return None;
        }
        let starred = self.star_names(file).names.get(name)?.clone();
        let star = &stars[starred.star as usize];
        if star.position < position || (!typing && !self.can_run(file, star.guard)) {
            return None;
        }
        match starred.source {
            StarSource::Standard(module) => {
                Some(Entity::External(format!("{module}.{name}").into()))
            }
            StarSource::Project(module) => self
                .state()
                .starred
                .get(&(module, name.into()), || self.module_attribute(module, name))?,
        }
    }

    pub(in crate::resolve) fn star_names(&self, file: u32) -> Arc<StarNames> {
        let collect = || {
            let mut found = StarNames::default();
            let stars = self.files.summary(file).map_or(&[][..], |summary| &summary.stars);
            let mut visited = FxHashSet::from_iter([module_of(file)]);
            // The last import wins, so it goes first; one for type checkers only hides nothing.
            for typing_only in [false, true] {
                for (position, star) in stars
                    .iter()
                    .enumerate()
                    .rev()
                    .filter(|(_, star)| self.can_run(file, star.guard) != typing_only)
                {
                    self.collect_star(star, file, position as u32, &mut visited, &mut found);
                }
            }
            Arc::new(found)
        };
        self.state().star_names.get(&file, collect).unwrap_or_default()
    }

    /// Walks the chain without a table for each link, which would make long chains quadratic.
    fn collect_star(
        &self,
        first: &StarImport,
        file: u32,
        star: u32,
        visited: &mut FxHashSet<ModuleId>,
        found: &mut StarNames,
    ) {
        let mut pending = vec![self.imported_module(&first.import, file)];
        while let Some(target) = pending.pop() {
            let mut add = |name: &str, source: &StarSource| {
                _ = found
                    .names
                    .entry(name.into())
                    .or_insert_with(|| Starred { star, source: source.clone() })
            };
            let Some(module) = self.importable(&target) else {
                let source = StarSource::Standard(target.as_str().into());
                match stdlib::exported(&target) {
                    Some(names) => {
                        for name in names {
                            add(name, &source);
                        }
                    }
                    None if self.is_gap(&target) => found.unreadable = true,
                    None => found.unseen = Some(target),
                }
                continue;
            };
            if !visited.insert(module) {
                continue;
            }
            let source = StarSource::Project(module);
            let all = self.all_of(module);
            for name in all.iter().flat_map(|all| &all.names) {
                add(name, &source);
            }
            let Some(file) = self.files.main_file(module) else {
                found.unseen =
                    self.module(module).compiled.as_ref().map(|_| target).or(found.unseen.take());
                continue;
            };
            let is_all_readable = all.as_ref().is_none_or(|all| !all.unreadable);
            let (Some(summary), true) = (self.files.summary(file), is_all_readable) else {
                found.unreadable = true;
                continue;
            };
            if all.is_some_and(|all| all.exact) {
                continue;
            }
            let bound = summary.scopes[0].names.keys().filter(|name| {
                let is_bound = |slot| self.deciding(file, &slot, false).is_some();
                !name.starts_with('_') && self.slot_in(file, 0, name).is_some_and(is_bound)
            });
            for name in bound {
                add(name, &source);
            }
            pending.extend(
                summary
                    .stars
                    .iter()
                    .filter(|inner| self.can_run(file, inner.guard))
                    .map(|inner| self.imported_module(&inner.import, file)),
            );
            if summary.is_dynamic() {
                found.unseen = Some(target);
            }
        }
    }
}
