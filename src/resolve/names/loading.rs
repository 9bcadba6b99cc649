//! Which submodules importing a package loads.

use crate::store::revision::is_stub;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Names;
use crate::model::summary::{BindingKind, Import};
use crate::model::{Name, parent_of, prefixes};
use crate::resolve::ModuleId;
use crate::resolve::names::Entity;

impl<'a> Names<'a> {
    /// The public submodules that a package offers by importing them under their own names.
    pub fn imported_submodules(&self, package: ModuleId) -> impl Iterator<Item = &'a str> {
        let file = self.files.main_file(package).filter(|&file| !is_stub(file));
        let scope = if self.module(package).is_package {
            file.and_then(|file| self.files.summary(file))
        } else {
            None
        };
        let all = self.all_of(package).filter(|all| all.exact);
        let is_offered = move |name: &&str| {
            let submodule =
                self.submodule(package, name).filter(|&module| self.module(module).is_public());
            submodule.is_some()
                && submodule.map(Entity::Module)
                    == file.and_then(|file| self.in_file(file, name, false))
                && all.as_ref().is_none_or(|all| all.contains(name))
        };
        scope
            .into_iter()
            .flat_map(|summary| summary.scopes[0].names.keys())
            .map(Name::as_str)
            .filter(is_offered)
    }

    /// The public submodules that a package binds in passing, as `from .shapes import Box` binds
    /// `shapes`. Each comes with a name that is taken from it.
    pub fn tapped_submodules(&self, package: ModuleId) -> Vec<(&'a str, &'a str)> {
        let own = self.module(package);
        let file = self.files.main_file(package).filter(|&file| own.is_package && !is_stub(file));
        let Some((file, summary)) = file.and_then(|file| Some((file, self.files.summary(file)?)))
        else {
            return Vec::new();
        };
        let all = self.all_of(package).filter(|all| all.exact);
        let mut found = Vec::new();
        for binding in
            summary.scopes[0].bindings.iter().filter(|binding| self.can_run(file, binding.guard))
        {
            let BindingKind::Import(import) = &binding.kind else { continue };
            let Some(source) = self.module_named(&self.imported_module(import, file)) else {
                continue;
            };
            let Some((parent, name)) = self.module(source).name.rsplit_once('.') else { continue };
            let is_offered = parent == own.name
                && self.module(source).is_public()
                && !summary.scopes[0].names.contains_key(name)
                && all.as_ref().is_none_or(|all| all.contains(name));
            if is_offered && import.name.is_some() {
                found.push((name, binding.name.as_str()));
            }
        }
        found
    }

    /// Whether `package.name` fails after a plain import of the package, although there is such a
    /// module.
    pub fn leaves_unloaded(&self, package: ModuleId, name: &str) -> bool {
        let is_bound = self
            .files
            .main_file(package)
            .is_some_and(|file| self.in_file(file, name, false).is_some());
        !is_bound
            && !self.served_names(package).names.contains_key(name)
            && self
                .submodule(package, name)
                .is_some_and(|submodule| !self.loads(package, submodule))
    }

    /// Whether `module` may import `other` as it runs. Its own packages have begun to run before it.
    pub fn may_load(&self, module: ModuleId, other: ModuleId) -> bool {
        let packages = parent_of(&self.module(module).name).into_iter().flat_map(prefixes);
        let begun = packages.filter_map(|package| self.module_named(package)).collect();
        self.loaded_after(begun, module).is_none_or(|loaded| loaded.contains(&other))
    }

    /// Whether importing `module` first may import `other`.
    pub fn loads(&self, module: ModuleId, other: ModuleId) -> bool {
        let loaded = self.state().loaded.get(&module, || self.loaded_with(module).map(Arc::new));
        loaded.flatten().is_none_or(|loaded| loaded.contains(&other))
    }

    /// The modules that importing `package` runs. `None` if one of them cannot be read.
    fn loaded_with(&self, package: ModuleId) -> Option<FxHashSet<ModuleId>> {
        self.loaded_after(FxHashSet::default(), package)
    }

    fn loaded_after(
        &self,
        mut loaded: FxHashSet<ModuleId>,
        first: ModuleId,
    ) -> Option<FxHashSet<ModuleId>> {
        let mut pending = vec![self.module(first).name.clone()];
        while let Some(name) = pending.pop() {
            pending.extend(name.rsplit_once('.').map(|(parent, _)| parent.into()));
            let Some(module) = self.module_named(&name).filter(|&module| loaded.insert(module))
            else {
                continue;
            };
            self.is_readable(module).then_some(())?;
            if let Some(file) = self.files.main_file(module) {
                self.add_imports(file, &mut pending);
            }
        }
        Some(loaded)
    }

    /// Adds the names of what running a file imports. Not all of them are modules.
    fn add_imports(&self, file: u32, names: &mut Vec<Name>) {
        let Some(summary) = self.files.summary(file) else { return };
        let absolute = |import: &Import, name: Option<&str>| {
            let module = self.imported_module(import, file);
            name.map_or(module.clone(), |name| module + "." + name)
        };
        for binding in summary
            .scopes
            .iter()
            .flat_map(|scope| &scope.bindings)
            .filter(|binding| self.can_run(file, binding.guard))
        {
            if let BindingKind::Import(import) = &binding.kind {
                names.push(absolute(import, import.name.as_deref()));
            }
        }
        for star in summary.stars.iter().filter(|star| self.can_run(file, star.guard)) {
            let source = absolute(&star.import, None);
            let all = self.module_named(&source).and_then(|source| self.all_of(source));
            names.extend(
                all.iter()
                    .flat_map(|all| &all.names)
                    .map(|name| absolute(&star.import, Some(name))),
            );
            names.push(source);
        }
        let dotted = summary.dotted_imports.iter().filter(|(_, guard)| self.can_run(file, *guard));
        names.extend(dotted.map(|(name, _)| name.clone()));
    }
}
