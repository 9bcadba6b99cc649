//! Which names of a module are public.

use crate::resolve::known::guesses;
use crate::store::revision::{is_stub, module_of};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::stars::StarSource;
use super::{Names, Slot};
use crate::model::expr::Expr;
use crate::model::summary::{BindingKind, Import, Summary};
use crate::model::types::Def;
use crate::model::{Name, last_segment, parent_of, prefixes, top_of};
use crate::resolve::names::{Entity, Time};
use crate::resolve::{Edition, ModuleId};

/// A top-level module offers it, whatever its `__all__` says.
pub const VERSION: &str = "__version__";

/// A module's `__all__`.
pub struct All {
    pub names: FxHashSet<Name>,
    /// False if part of it is computed, so that the usual rules apply as well.
    pub exact: bool,
    /// Part of it comes through a file that could not be read.
    pub unreadable: bool,
    pub def: Def,
}

pub struct Export {
    pub name: Name,
    pub entity: Entity,
}

/// An old name is traced back through so many modules.
const MAX_ALIAS_IMPORTS: usize = 3;

impl All {
    pub fn contains(&self, name: &str) -> bool {
        self.names.contains(name)
    }
}

impl Names<'_> {
    pub fn public_modules(&self) -> impl Iterator<Item = ModuleId> {
        let public = self
            .files
            .modules()
            .filter(|(id, module)| module.is_public() && !self.is_test_module(*id));
        public.map(|(id, _)| id)
    }

    pub fn all_of(&self, module: ModuleId) -> Option<Arc<All>> {
        self.all_in(self.files.main_file(module)?)
    }

    pub(in crate::resolve) fn all_in(&self, file: u32) -> Option<Arc<All>> {
        let summary = self.files.summary(file)?;
        let slot = self.slot_in(file, 0, "__all__")?;
        slot.runtime?;
        let read = || {
            let last = self.def(file, 0, slot.last);
            let computed = summary.computed_all.then(|| {
                // Earlier listings have every name of such a module.
                (self.edition == Edition::Current).then(|| self.running().computed_all(file))?
            });
            let mut all = All {
                exact: computed.as_ref().is_none_or(Option::is_some),
                names: computed.into_iter().flatten().flatten().collect(),
                unreadable: false,
                def: last,
            };
            // Each branch of a condition may assign its own list; `+=` takes in what came before.
            let mut next = Some(last);
            while let Some(def) = next {
                self.extend_all(&mut all, def);
                let continues = |def: Def| {
                    self.binding(def).value().is_some_and(|value| {
                        value.any(|part| *part == Expr::Name("__all__".into()))
                    })
                };
                let mut chain = self.and_earlier(def);
                let before_start = chain.by_ref().find(|&def| !continues(def)).and(chain.next());
                next = if slot.is_conditional() { before_start } else { None };
            }
            Some(Arc::new(all))
        };
        self.state().dunder_all.get(&file, read)?
    }

    fn extend_all(&self, all: &mut All, def: Def) {
        let binding = self.binding(def);
        if let Some(variable) = binding.variable() {
            let listed =
                variable.value.as_ref().map(|value| self.types().strings(value, def, Time::Now));
            all.exact &= !variable.mutated && listed.as_ref().is_none_or(|listed| listed.exact);
            all.unreadable |= listed.as_ref().is_some_and(|listed| listed.unreadable);
            return all.names.extend(
                listed.into_iter().flat_map(|listed| listed.entries).map(|(name, _)| name),
            );
        }
        let source = self.follow(def);
        let imported =
            source.as_ref().and_then(Entity::def).and_then(|source| self.all_in(source.file));
        all.exact &= imported.as_ref().is_some_and(|imported| imported.exact);
        all.unreadable |= source == Some(Entity::Unreadable);
        all.names.extend(imported.iter().flat_map(|imported| &imported.names).cloned());
    }

    /// The public names of a module, sorted. Its public submodules are modules in their own right.
    pub fn exports(&self, module: ModuleId) -> Arc<[Export]> {
        let list = || {
            let export = |name: Name| {
                let entity = match self.module_attribute(module, &name)? {
                    Entity::Module(other) if self.module(other).is_dependency => {
                        Entity::External(self.module(other).name.clone())
                    }
                    entity => entity,
                };
                let is_submodule = matches!(entity, Entity::Module(inner) if !name.starts_with('_') && self.submodule(module, &name) == Some(inner));
                (!is_submodule).then_some(Export { name, entity })
            };
            self.offered_names(module).into_iter().filter_map(export).collect()
        };
        self.state().exports.get(&module, list).unwrap_or_default()
    }

    fn offered_names(&self, module: ModuleId) -> Vec<Name> {
        let Some((file, summary)) =
            self.files.main_file(module).and_then(|file| Some((file, self.files.summary(file)?)))
        else {
            return Vec::new();
        };
        let all = self.all_of(module);
        let mut names: Vec<Name> = all.iter().flat_map(|all| &all.names).cloned().collect();
        if all.is_none_or(|all| !all.exact && !all.unreadable) {
            let stub = self.files.side_stub(module);
            let declared =
                stub.and_then(|stub| self.files.summary(stub)).map(|stub| &stub.scopes[0].names);
            names.extend(
                summary.scopes[0].names.keys().filter(|name| self.offers(file, name)).cloned(),
            );
            names.extend(
                declared
                    .into_iter()
                    .flatten()
                    .map(|(name, _)| name)
                    .filter(|name| stub.is_some_and(|stub| self.offers(stub, name)))
                    .cloned(),
            );
            names.extend(
                self.star_names(file)
                    .names
                    .iter()
                    .filter(|(name, starred)| self.star_offers(module, &starred.source, name))
                    .map(|(name, _)| name.clone()),
            );
            names.extend(
                self.served_names(module)
                    .names
                    .iter()
                    .filter(|(name, served)| served.certain && !name.starts_with('_'))
                    .map(|(name, _)| name.clone()),
            );
        }
        let is_top = !self.module(module).name.contains('.');
        let has_version = || {
            self.in_file(file, VERSION, false).is_some()
                || self.served_names(module).names.get(VERSION).is_some_and(|served| served.certain)
        };
        if is_top && self.edition != Edition::First && has_version() {
            names.push(VERSION.into());
        }
        names.sort_unstable();
        names.dedup();
        names
    }

    fn star_offers(&self, into: ModuleId, source: &StarSource, name: &str) -> bool {
        let StarSource::Project(source) = *source else { return false };
        let is_own =
            self.files.main_file(into).and_then(|file| self.files.summary(file)).is_some_and(
                |summary| {
                    summary.scopes[0].names.contains_key(name)
                        && !matches!(self.module_attribute(into, name), Some(Entity::Def(_)))
                },
            );
        !is_own
            && !self.module(source).is_dependency
            && (self.all_of(source).is_some_and(|all| all.contains(name))
                || self.files.main_file(source).is_some_and(|file| self.offers(file, name)))
    }

    /// Whether a file without `__all__` publishes a name that it binds.
    fn offers(&self, file: u32, name: &str) -> bool {
        let slot = if name.starts_with('_') { None } else { self.slot_in(file, 0, name) };
        let Some(def) = slot
            .and_then(|slot| slot.runtime.or(slot.declared))
            .map(|index| self.def(file, 0, index))
        else {
            return false;
        };
        let binding = self.binding(def);
        !self.is_incidental(def)
            && match &binding.kind {
                BindingKind::Import(import) => {
                    import.explicit || self.is_package_reexport(import, def)
                }
                BindingKind::Variable(variable) => {
                    !variable.value.as_ref().is_some_and(|value| self.is_plumbing(name, value, def))
                }
                _ => true,
            }
    }

    fn is_package_reexport(&self, import: &Import, def: Def) -> bool {
        let module = self.module(module_of(def.file));
        let target = self.imported_module(import, def.file);
        let is_own = import.level > 0 || self.module_named(top_of(&target)).is_some();
        // `import pkg.sub` binds `pkg`, which is no re-export.
        let binds_top = import.name.is_none() && !target.contains('.');
        let is_plumbing = || match self.follow(def) {
            Some(Entity::Def(source)) => self
                .binding(source)
                .value()
                .is_some_and(|value| self.is_plumbing(&self.binding(source).name, value, source)),
            _ => false,
        };
        module.is_package && is_own && !binds_top && !is_stub(def.file) && !is_plumbing()
    }

    fn is_plumbing(&self, name: &str, value: &Expr, site: Def) -> bool {
        let Expr::Call(call) = value else { return guesses::is_typing_flag(name) };
        call.callee.tail().is_some_and(guesses::makes_plumbing)
            || guesses::makes_plumbing(&self.origin(value, site).1)
    }

    /// Whether `from module import *` binds a name that the module has.
    pub fn star_exports(&self, module: ModuleId, name: &str) -> bool {
        match self.all_of(module) {
            Some(all) if all.contains(name) => true,
            Some(all) if all.exact => false,
            // A loader makes `__all__` of what it serves.
            Some(_)
                if self
                    .served_names(module)
                    .names
                    .get(name)
                    .is_some_and(|served| served.certain) =>
            {
                true
            }
            _ => {
                !name.starts_with('_')
                    && self
                        .files
                        .main_file(module)
                        .is_some_and(|file| self.in_file(file, name, false).is_some())
            }
        }
    }

    /// The file and line at which a module itself binds or serves `name`.
    pub fn place_of(&self, module: ModuleId, name: &str) -> Option<(u32, u32)> {
        let file = self.files.main_file(module)?;
        let bound = self
            .slot_in(file, 0, name)
            .and_then(|slot| self.deciding(file, &slot, false))
            .map(|def| (file, self.binding(def).line.0));
        bound.or_else(|| {
            self.served_names(module).names.get(name).map(|served| (served.site.file, served.line))
        })
    }

    pub fn is_deprecated_alias(&self, def: Def) -> bool {
        self.edition == Edition::Current && self.binding(def).is_deprecated_alias
    }

    /// Whether the name is an alias that is marked as deprecated, or is imported from one.
    fn is_old_name(&self, module: ModuleId, name: &str, imports: usize) -> bool {
        let Some(file) = self.files.main_file(module) else { return false };
        let is_old_in = |import: &Import, name: &str| {
            let source = self.module_named(&self.imported_module(import, file));
            imports > 0 && source.is_some_and(|source| self.is_old_name(source, name, imports - 1))
        };

        let Some(index) = self.slot(module, name).and_then(|slot| slot.runtime) else {
            let mut stars = self.files.summary(file).into_iter().flat_map(|own| &own.stars);
            return stars.any(|star| is_old_in(&star.import, name));
        };
        let def = self.def(file, 0, index);
        self.is_deprecated_alias(def)
            || matches!(&self.binding(def).kind, BindingKind::Import(import) if import.name.as_ref().is_some_and(|name| is_old_in(import, name)))
    }

    /// Whether the module has `name` only as an old name, or serves it only with a warning.
    pub fn serves_deprecated(&self, module: ModuleId, name: &str) -> bool {
        if self.is_old_name(module, name, MAX_ALIAS_IMPORTS) {
            return true;
        }

        let all = self.served_names(module);
        let served = all.names.get(name).map_or_else(
            || all.delegates.iter().any(|(_, warns)| *warns),
            |served| served.deprecated,
        );
        served
            && self
                .files
                .main_file(module)
                .is_some_and(|file| self.in_file(file, name, false).is_none())
    }

    /// Whether a package on the way to a module binds something else under its submodule's name.
    pub fn is_shadowed(&self, dotted: &Name) -> bool {
        let hides = |(parent, name): (&str, &str)| {
            self.module_named(parent).is_some_and(|parent| {
                matches!(self.module_attribute(parent, name), Some(Entity::Def(_)))
            })
        };
        let search = || {
            std::iter::successors(dotted.rsplit_once('.'), |(parent, _)| parent.rsplit_once('.'))
                .any(hides)
        };
        self.state().shadowed.get(dotted, search).unwrap_or_default()
    }

    pub fn is_readable(&self, module: ModuleId) -> bool {
        self.files.main_file(module).is_none_or(|file| self.files.summary(file).is_some())
    }

    /// False for a module of which nothing is known, because it could not be read.
    pub fn offers_anything(&self, module: ModuleId) -> bool {
        self.is_readable(module) || self.module(module).is_package
    }

    /// Whether a parent package puts the module into `sys.modules` itself.
    pub fn registers_module(&self, dotted: &str) -> bool {
        let registers = |summary: &Summary| {
            summary.registered_modules.iter().any(|name| name == last_segment(dotted))
        };
        self.packages_around(dotted).any(registers)
    }

    /// Whether one puts modules there under names that are computed.
    pub fn may_register_module(&self, dotted: &str) -> bool {
        self.packages_around(dotted).any(|summary| summary.registers_unknown_modules)
    }

    fn packages_around(&self, dotted: &str) -> impl Iterator<Item = &Summary> {
        let parents = parent_of(dotted).into_iter().flat_map(prefixes);
        parents.filter_map(|parent| {
            self.files.summary(self.files.main_file(self.module_named(parent)?)?)
        })
    }

    /// How a module itself binds a name.
    pub fn slot(&self, module: ModuleId, name: &str) -> Option<Slot> {
        self.slot_in(self.files.main_file(module)?, 0, name)
    }
}
