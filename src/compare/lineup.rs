//! Lines up the public names of two revisions.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::listing::{self, Listing, Modules, Route};
use super::sides::Identities;
use crate::model::{Name, last_segment};
use crate::resolve::Api;
use crate::resolve::names::Entity;
use crate::store::jobs::Jobs;
use crate::store::view::Recording;

const MODULES_IN_A_BATCH: usize = 8;

pub struct Lineup {
    pub pairs: Vec<Pair>,
    pub identities: Identities,
}

/// All public paths that lead to one thing on the old side and one thing on the new.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Pair {
    pub route: Route,
    pub old: Option<Entity>,
    pub new: Option<Entity>,
    /// The shortest first.
    pub paths: Vec<Path>,
}

/// A public name in a module.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Path {
    pub dotted: String,
    /// The module to import to get at it.
    pub import: Name,
    pub modules: Modules,
}

impl Path {
    pub fn name(&self) -> &str {
        last_segment(&self.dotted)
    }

    fn inside(&self, name: &str, modules: Modules) -> Self {
        Self { dotted: [&self.dotted, ".", name].concat(), import: self.import.clone(), modules }
    }
}

impl Lineup {
    pub fn of<'a>(old: &Api<'a>, new: &Api<'a>) -> Self {
        Self::with(old, new, &mut Jobs::with(Recording::Off))
    }

    /// Takes the listings that `jobs` still has.
    pub(super) fn with<'a>(
        old: &Api<'a>,
        new: &Api<'a>,
        jobs: &mut Jobs<Modules, Listing>,
    ) -> Self {
        let mut list = |all: &[Modules]| {
            jobs.run(all, MODULES_IN_A_BATCH, |modules| listing::list(old, new, *modules))
        };
        let paths = public_modules(old, new);
        let modules: Vec<Modules> = paths.iter().map(|path| path.modules).collect();
        let mut visited: FxHashSet<Modules> = modules.iter().copied().collect();
        let (mut groups, mut public) = (Groups::default(), FxHashSet::default());
        let mut pending: Vec<(Path, Arc<Listing>)> =
            paths.into_iter().zip(list(&modules)).collect();
        while let Some((path, listing)) = pending.pop() {
            public.extend(&listing.public);
            if listing.is_compared {
                let [old, new] = path.modules.map(|module| module.map(Entity::Module));
                groups.add(Route::Attribute, &old, &new, path.clone());
            }
            for entry in &listing.entries {
                groups.add(
                    entry.route,
                    &entry.old,
                    &entry.new,
                    path.inside(&entry.name, path.modules),
                );
            }
            // A private module is compared under the public name that is bound to it.
            for (name, inner) in &listing.inner_modules {
                if visited.insert(*inner) {
                    pending.push((path.inside(name, *inner), list(&[*inner]).remove(0)));
                }
            }
        }
        let mut pairs = groups.pairs;
        for pair in &mut pairs {
            sort_paths(pair, old, new);
        }
        Self { identities: Identities::new(old, &pairs, public), pairs }
    }
}

fn public_modules<'a>(old: &Api<'a>, new: &Api<'a>) -> Vec<Path> {
    let path =
        |name: &Name, modules| Path { dotted: name.to_string(), import: name.clone(), modules };
    let mut paths = Vec::new();
    for module in old.names().public_modules() {
        let name = &old.module(module).name;
        paths.push(path(name, [Some(module), new.module_named(name)]));
    }
    for module in new.names().public_modules() {
        let name = &new.module(module).name;
        if old.module_named(name).is_none() {
            paths.push(path(name, [None, Some(module)]));
        }
    }
    paths
}

/// Of paths with as many dots, the one where it is defined comes first.
fn sort_paths<'a>(pair: &mut Pair, old: &Api<'a>, new: &Api<'a>) {
    if pair.paths.len() == 1 {
        return;
    }
    let defined_as =
        |api: &Api, entity: &Option<Entity>| Some(api.qualified_name(entity.as_ref()?.def()?));
    let defining = defined_as(new, &pair.new).or_else(|| defined_as(old, &pair.old));
    let rank = |path: &Path| {
        (
            path.dotted.matches('.').count(),
            Some(&path.dotted) != defining.as_ref(),
            path.dotted.len(),
        )
    };
    pair.paths.sort_by(|a, b| rank(a).cmp(&rank(b)).then_with(|| a.dotted.cmp(&b.dotted)));
}

#[derive(Default)]
struct Groups {
    pairs: Vec<Pair>,
    positions: FxHashMap<GroupKey, usize>,
}

/// The name is there for what has no definition in the project.
type GroupKey = (Route, Option<Entity>, Option<Entity>, Name);

impl Groups {
    fn add(&mut self, route: Route, old: &Option<Entity>, new: &Option<Entity>, path: Path) {
        let is_defined = old
            .iter()
            .chain(new)
            .any(|entity| matches!(entity, Entity::Def(_) | Entity::Module(_)));
        let name = match route {
            _ if is_defined => "",
            Route::LostImport => &path.dotted,
            Route::Attribute | Route::LostStar => path.name(),
        };
        let key = (route, old.clone(), new.clone(), name.into());
        let position = *self.positions.entry(key).or_insert(self.pairs.len());
        match self.pairs.get_mut(position) {
            Some(pair) => pair.paths.push(path),
            None => self.pairs.push(Pair {
                route,
                old: old.clone(),
                new: new.clone(),
                paths: vec![path],
            }),
        }
    }
}
