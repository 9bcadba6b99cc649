//! The public names of one module, on both sides.

use std::collections::BTreeSet;

use crate::model::types::Def;
use crate::model::{Name, is_private};
use crate::resolve::names::Entity;
use crate::resolve::names::exports::VERSION;
use crate::resolve::{Api, ModuleId};

const OF_EVERY_MODULE: [&str; 4] = ["__doc__", "__file__", "__name__", "__path__"];

/// A module on the old side and on the new. One of them may lack it.
pub type Modules = [Option<ModuleId>; 2];

#[derive(Default)]
pub struct Listing {
    /// False for a module that comes or goes with its package, or that offers nothing.
    pub is_compared: bool,
    pub entries: Vec<Entry>,
    /// The names that stand for a module on both sides.
    pub inner_modules: Vec<(Name, Modules)>,
    /// The definitions that either side offers.
    pub public: Vec<Def>,
}

pub struct Entry {
    pub name: Name,
    pub route: Route,
    pub old: Option<Entity>,
    pub new: Option<Entity>,
}

/// Which way of getting at a name is compared.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Route {
    /// `module.name`
    Attribute,
    /// The name is still there, but `import *` no longer brings it.
    LostStar,
    /// A submodule that its package imported is now loaded only when asked for.
    LostImport,
}

pub fn list<'a>(old: &Api<'a>, new: &Api<'a>, modules: Modules) -> Listing {
    match modules {
        [Some(from), Some(to)] => on_both_sides(old, new, from, to),
        [Some(gone), None] => {
            let mut listing = on_one_side(old, gone, new);
            let name = &old.module(gone).name;
            listing.is_compared &= !new.names().registers_module(name) && !new.is_gap(name);
            listing
        }
        [None, Some(fresh)] => on_one_side(new, fresh, old),
        [None, None] => Listing::default(),
    }
}

fn on_one_side<'a>(api: &Api<'a>, module: ModuleId, other: &Api<'a>) -> Listing {
    // A package that comes or goes as a whole is one change. The parents of one that `--package`
    // picks from the middle of a tree are not public.
    let goes_with_parent = api.package_of(module).is_some_and(|parent| {
        let parent = api.module(parent);
        parent.is_public() && other.module_named(&parent.name).is_none()
    });
    Listing {
        is_compared: !goes_with_parent && api.names().offers_anything(module),
        public: api
            .names()
            .exports(module)
            .iter()
            .filter_map(|export| export.entity.def())
            .collect(),
        ..Listing::default()
    }
}

fn on_both_sides<'a>(old: &Api<'a>, new: &Api<'a>, from: ModuleId, to: ModuleId) -> Listing {
    let mut listing = Listing { is_compared: true, ..Listing::default() };
    if !old.names().is_readable(from) || !new.names().is_readable(to) {
        return listing;
    }
    let mut add = |name: &str, route, old: Option<&Entity>, new: Option<&Entity>| {
        listing.entries.push(Entry {
            name: name.into(),
            route,
            old: old.cloned(),
            new: new.cloned(),
        });
    };
    let mut submodules: BTreeSet<&str> = old.names().imported_submodules(from).collect();
    let tapped = old.names().tapped_submodules(from);
    submodules.extend(tapped.iter().map(|(submodule, _)| submodule));
    // Where a name goes together with its import, that is the one change.
    for (submodule, taken) in tapped {
        if is_private(taken) || new.names().module_attribute(to, taken).is_none() {
            submodules.remove(submodule);
        }
    }
    for (still_tapped, _) in new.names().tapped_submodules(to) {
        submodules.remove(still_tapped);
    }
    for name in submodules {
        if new.names().leaves_unloaded(to, name) {
            add(name, Route::LostImport, None, None);
        }
    }
    let (before, after) = (old.names().exports(from), new.names().exports(to));
    for export in before.iter() {
        let name = &export.name;
        let offered = after.binary_search_by(|other| other.name.cmp(name)).ok();
        let successor = match offered {
            Some(position) => Some(after[position].entity.clone()),
            None => new.names().module_attribute(to, name),
        };
        match (&export.entity, &successor) {
            (Entity::Unreadable, _) | (_, Some(Entity::Unreadable)) => continue,
            (_, None) if OF_EVERY_MODULE.contains(&name.as_str()) => continue,
            (Entity::Module(inner), None | Some(Entity::External(_)))
                if is_removed_itself(old, *inner, new) =>
            {
                continue;
            }
            (Entity::Module(before), Some(Entity::Module(after))) => {
                listing.inner_modules.push((name.clone(), [Some(*before), Some(*after)]));
            }
            _ => add(name, Route::Attribute, Some(&export.entity), successor.as_ref()),
        }
        let is_only_unlisted = (offered.is_none() || name == VERSION) && successor.is_some();
        if is_only_unlisted
            && old.names().star_exports(from, name)
            && star_leaves_out(new, to, name)
        {
            add(name, Route::LostStar, Some(&export.entity), successor.as_ref());
        }
    }
    for export in after.iter().filter(|export| export.entity != Entity::Unreadable) {
        let is_new = before.binary_search_by(|other| other.name.cmp(&export.name)).is_err();
        if is_new && old.names().module_attribute(from, &export.name) != Some(Entity::Unreadable) {
            add(&export.name, Route::Attribute, None, Some(&export.entity));
        }
    }
    listing.public =
        before.iter().chain(after.iter()).filter_map(|export| export.entity.def()).collect();
    listing
}

/// Its removal is reported under its own name.
fn is_removed_itself(old: &Api, module: ModuleId, new: &Api) -> bool {
    let module = old.module(module);
    module.is_public() && new.module_named(&module.name).is_none()
}

fn star_leaves_out(api: &Api, module: ModuleId, name: &str) -> bool {
    let is_all_known = api.names().all_of(module).is_some_and(|all| !all.unreadable);
    is_all_known && !api.names().star_exports(module, name)
}
