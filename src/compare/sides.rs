//! Lines up the public names of two revisions.

use crate::store::revision::module_of;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::types::{ClassRef, Def};
use crate::model::{Name, last_segment};
use crate::resolve::names::{Entity, Time};
use crate::resolve::{Api, ModuleId};

/// A public name in a module, and where it is on each side.
#[derive(Clone)]
pub struct Path {
    pub dotted: String,
    /// The module to import to get at it.
    pub import: Name,
    pub modules: [Option<ModuleId>; 2],
}

/// All public paths that lead to one thing on the old side and one thing on the new.
pub struct Pair {
    pub old: Option<Entity>,
    pub new: Option<Entity>,
    /// The shortest first.
    pub paths: Vec<Path>,
}

pub struct Matching<'c, 'a> {
    pub old: &'c Api<'a>,
    pub new: &'c Api<'a>,
    pub pairs: Vec<Pair>,
    /// Names that are still there, but that `import *` no longer brings.
    pub unlisted: Vec<Pair>,
    /// Submodules that a package imported, and that are now loaded only when asked for.
    pub unloaded: Vec<Pair>,
    /// The definitions of either side that have a public path.
    public: FxHashSet<Def>,
    successors: FxHashMap<Def, Entity>,
    predecessors: FxHashSet<Def>,
}

#[derive(Default)]
struct Groups {
    pairs: Vec<Pair>,
    positions: FxHashMap<(Option<Entity>, Option<Entity>, Name), usize>,
}

impl Path {
    pub fn name(&self) -> &str {
        last_segment(&self.dotted)
    }
}

impl Groups {
    fn add(&mut self, old: Option<Entity>, new: Option<Entity>, path: Path) {
        // What has no definition in the project is told apart by its name.
        let is_defined =
            [&old, &new].into_iter().flatten().any(|entity| matches!(entity, Entity::Def(_) | Entity::Module(_)));
        let key = (old.clone(), new.clone(), if is_defined { Name::default() } else { path.name().into() });
        let position = *self.positions.entry(key).or_insert(self.pairs.len());
        match self.pairs.get_mut(position) {
            Some(pair) => pair.paths.push(path),
            None => self.pairs.push(Pair { old, new, paths: vec![path] }),
        }
    }

    fn sorted<'a>(mut self, old: &Api<'a>, new: &Api<'a>) -> Vec<Pair> {
        for pair in self.pairs.iter_mut().filter(|pair| pair.paths.len() > 1) {
            let sides = [(new, &pair.new), (old, &pair.old)];
            let defining =
                sides.into_iter().find_map(|(api, entity)| Some(api.qualified_name(entity.as_ref()?.def()?)));
            let key = |path: &Path| {
                (path.dotted.matches('.').count(), Some(&path.dotted) != defining.as_ref(), path.dotted.len())
            };
            pair.paths.sort_by(|a, b| key(a).cmp(&key(b)).then_with(|| a.dotted.cmp(&b.dotted)));
        }
        self.pairs
    }
}

struct Builder<'c, 'a> {
    old: &'c Api<'a>,
    new: &'c Api<'a>,
    groups: Groups,
    unlisted: Groups,
    unloaded: Vec<Pair>,
    public: FxHashSet<Def>,
    visited: FxHashSet<(ModuleId, ModuleId)>,
}

impl<'c, 'a> Matching<'c, 'a> {
    pub fn new(old: &'c Api<'a>, new: &'c Api<'a>) -> Self {
        let mut builder = Builder {
            old,
            new,
            groups: Groups::default(),
            unlisted: Groups::default(),
            unloaded: Vec::new(),
            public: FxHashSet::default(),
            visited: FxHashSet::default(),
        };
        builder.modules();
        let pairs = builder.groups.sorted(old, new);
        let mut successors = FxHashMap::default();
        // Where one old definition has several successors, the one under its own name counts.
        for own_name_only in [true, false] {
            for pair in &pairs {
                let Some((def, successor)) = pair.old.as_ref().and_then(Entity::def).zip(pair.new.as_ref()) else {
                    continue;
                };
                if !own_name_only || pair.paths.iter().any(|path| path.name() == old.binding(def).name) {
                    successors.entry(def).or_insert_with(|| successor.clone());
                }
            }
        }
        let predecessors = successors.values().filter_map(Entity::def).collect();
        Self {
            old,
            new,
            pairs,
            unlisted: builder.unlisted.sorted(old, new),
            unloaded: builder.unloaded,
            public: builder.public,
            successors,
            predecessors,
        }
    }

    pub fn api(&self, def: Def) -> &'c Api<'a> {
        if self.old.owns(def) { self.old } else { self.new }
    }

    pub fn api_of(&self, class: &ClassRef) -> &'c Api<'a> {
        class.def().map_or(self.new, |def| self.api(def))
    }

    pub fn is_public(&self, def: Def) -> bool {
        let api = self.api(def);
        self.public.contains(&def)
            || (!api.binding(def).name.starts_with('_') && api.owner(def).is_some_and(|owner| self.is_public(owner)))
    }

    /// What an old definition became: by public path, or else by its own name.
    pub fn successor(&self, def: Def) -> Option<Entity> {
        self.successors.get(&def).cloned().or_else(|| self.namesake(def, self.old, self.new))
    }

    fn namesake(&self, def: Def, from: &Api, to: &Api) -> Option<Entity> {
        let name = &from.binding(def).name;
        match from.owner(def) {
            Some(owner) => to.names().attribute(
                &if self.old.owns(owner) { self.successor(owner)? } else { self.namesake(owner, from, to)? },
                name,
                Time::Annotation,
            ),
            None => {
                let module = to.module_named(&from.module(module_of(def.file)).name)?;
                let in_stub =
                    crate::store::revision::is_stub(def.file).then(|| to.names().in_stub(module, name)).flatten();
                in_stub
                    .or_else(|| to.names().declared_in(module, name))
                    .or_else(|| to.names().module_attribute(module, name))
            }
        }
    }

    /// The class as the new side knows it, if it does.
    pub fn translate(&self, class: &ClassRef) -> ClassRef {
        let successor = class
            .def()
            .filter(|&def| self.old.owns(def))
            .and_then(|def| self.new.names().class_of(&self.successor(def)?));
        successor.unwrap_or_else(|| class.clone())
    }

    /// Whether a definition of the new side has nothing before it.
    pub fn is_fresh(&self, def: Def) -> bool {
        self.new.owns(def) && !self.predecessors.contains(&def) && self.namesake(def, self.new, self.old).is_none()
    }

    pub fn same_class(&self, one: &ClassRef, other: &ClassRef) -> bool {
        let (one, other) = (self.translate(one), self.translate(other));
        match (&one, &other) {
            _ if one == other => true,
            (ClassRef::Unreadable, _) | (_, ClassRef::Unreadable) => true,
            // Libraries offer a class from several modules.
            (ClassRef::Foreign(a), ClassRef::Foreign(b)) if a.split('.').next() == b.split('.').next() => {
                last_segment(a) == last_segment(b)
            }
            (ClassRef::Foreign(unresolved), known) | (known, ClassRef::Foreign(unresolved))
                if unresolved.starts_with('(') =>
            {
                unresolved.trim_matches(['(', ')']) == self.api_of(known).classes().class_name(known)
            }
            // A private class that was renamed or moved, or a public one whose removal is reported.
            (ClassRef::Project(a), ClassRef::Project(b)) => [(a, b), (b, a)].into_iter().any(|(&gone, &fresh)| {
                self.old.owns(gone)
                    && self.is_fresh(fresh)
                    && (self.is_public(gone) == self.is_public(fresh)
                        || self.old.binding(gone).name.trim_start_matches('_')
                            == self.new.binding(fresh).name.trim_start_matches('_'))
            }),
            _ => false,
        }
    }
}

impl Builder<'_, '_> {
    fn modules(&mut self) {
        let (old, new) = (self.old, self.new);
        let path = |api: &Api, module, modules| Path {
            dotted: api.module(module).name.to_string(),
            import: api.module(module).name.clone(),
            modules,
        };
        // A package that comes or goes as a whole is one change.
        let is_topmost = |name: &str, other: &Api| {
            name.rsplit_once('.')
                .is_none_or(|(parent, _)| other.module_named(parent).is_some() || !is_public_module(parent, old, new))
        };
        let mut both = Vec::new();
        for module in old.names().public_modules() {
            let name = &old.module(module).name;
            match new.module_named(name) {
                Some(successor) => both.push((module, successor, path(old, module, [Some(module), Some(successor)]))),
                None => {
                    self.public.extend(old.names().exports(module).iter().filter_map(|export| export.entity.def()));
                    if is_topmost(name, new)
                        && !new.names().registers_module(name)
                        && old.names().offers_anything(module)
                    {
                        self.groups.add(Some(Entity::Module(module)), None, path(old, module, [Some(module), None]));
                    }
                }
            }
        }
        for module in
            new.names().public_modules().filter(|&module| old.module_named(&new.module(module).name).is_none())
        {
            self.public.extend(new.names().exports(module).iter().filter_map(|export| export.entity.def()));
            if is_topmost(&new.module(module).name, old) && new.names().offers_anything(module) {
                self.groups.add(None, Some(Entity::Module(module)), path(new, module, [None, Some(module)]));
            }
        }
        self.visited.extend(both.iter().map(|(old, new, _)| (*old, *new)));
        while let Some((old, new, path)) = both.pop() {
            self.groups.add(Some(Entity::Module(old)), Some(Entity::Module(new)), path.clone());
            self.names(old, new, &path, &mut both);
        }
    }

    fn names(&mut self, old: ModuleId, new: ModuleId, module: &Path, pending: &mut Vec<(ModuleId, ModuleId, Path)>) {
        if !self.old.names().is_readable(old) || !self.new.names().is_readable(new) {
            return;
        }
        let path = |name: &str| Path {
            dotted: format!("{}.{name}", module.dotted),
            import: module.import.clone(),
            modules: [Some(old), Some(new)],
        };
        for name in self.old.names().imported_submodules(old).filter(|name| self.new.names().leaves_unloaded(new, name))
        {
            self.unloaded.push(Pair { old: None, new: None, paths: vec![path(name)] });
        }
        let (before, after) = (self.old.names().exports(old), self.new.names().exports(new));
        self.public.extend(before.iter().chain(after.iter()).filter_map(|export| export.entity.def()));
        for export in before.iter() {
            let offered = after
                .binary_search_by(|other| other.name.cmp(&export.name))
                .ok()
                .map(|index| after[index].entity.clone());
            let successor = offered.clone().or_else(|| self.new.names().module_attribute(new, &export.name));
            match (&export.entity, &successor) {
                (Entity::Unreadable, _) | (_, Some(Entity::Unreadable)) => continue,
                // A module that is itself removed, and is reported as that.
                (Entity::Module(inner), None | Some(Entity::External(_)))
                    if self.old.module(*inner).is_public()
                        && self.new.module_named(&self.old.module(*inner).name).is_none() =>
                {
                    continue;
                }
                (Entity::Module(from), Some(Entity::Module(to))) => {
                    pending.extend(self.visited.insert((*from, *to)).then(|| (*from, *to, path(&export.name))))
                }
                _ => self.groups.add(Some(export.entity.clone()), successor.clone(), path(&export.name)),
            }
            let all_is_known = self.new.names().all_of(new).is_some_and(|all| !all.unreadable);
            if offered.is_none()
                && successor.is_some()
                && all_is_known
                && self.old.names().star_exports(old, &export.name)
                && !self.new.names().star_exports(new, &export.name)
            {
                self.unlisted.add(Some(export.entity.clone()), successor, path(&export.name));
            }
        }
        for export in after.iter().filter(|export| {
            export.entity != Entity::Unreadable
                && before.binary_search_by(|other| other.name.cmp(&export.name)).is_err()
        }) {
            if self.old.names().module_attribute(old, &export.name) != Some(Entity::Unreadable) {
                self.groups.add(None, Some(export.entity.clone()), path(&export.name));
            }
        }
    }
}

/// False for the parents of a package that `--package` picks from the middle of a tree.
fn is_public_module<'a>(name: &str, old: &Api<'a>, new: &Api<'a>) -> bool {
    [old, new].into_iter().any(|api| api.module_named(name).is_some_and(|module| api.module(module).is_public()))
}
