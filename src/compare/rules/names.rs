//! A public name of a module: added, removed, deprecated or kept.

use super::{calls, contracts, kinds};
use crate::compare::findings::{Finding, Findings};
use crate::compare::lineup::{Pair, Path};
use crate::compare::listing::Route;
use crate::compare::sides::Sides;
use crate::compare::subject::{Definition, Import, Place, Subject};
use crate::evaluate::{Platform, World};
use crate::model::cases::Case;
use crate::model::doubt::Doubt;
use crate::model::message::Fact;
use crate::resolve::item::Item;
use crate::resolve::known::stdlib;
use crate::resolve::known::versions::Pythons;
use crate::resolve::names::Entity;
use crate::resolve::{Api, ModuleId, Position};
use crate::store::revision::module_of;

pub fn check(sides: &Sides, pair: &Pair) -> Findings {
    let module = &pair.paths[0].import;
    let place = &Place {
        paths: pair.paths.iter().map(|path| path.dotted.clone()).collect(),
        import: Some(Import {
            module: module.clone(),
            is_shadowed: sides.old.names().is_shadowed(module),
        }),
        instance: None,
    };
    match pair.route {
        Route::Attribute => offered(sides, pair, place),
        Route::LostStar => unlisted(sides, pair, place).into(),
        Route::LostImport => unloaded(sides, &pair.paths[0], place).into(),
    }
}

/// Which line a change points at.
#[derive(Clone, Copy)]
enum Shown {
    WhereDefined,
    WhereNamed,
}

fn subject<'s, 'a>(
    sides: &'s Sides<'s, 'a>,
    pair: &Pair,
    place: &'s Place,
    shown: Shown,
) -> Subject<'s, 'a> {
    let path = &pair.paths[0];
    let side = |api: &Api<'a>, entity: &Option<Entity>, module: Option<ModuleId>| {
        let entity = entity.as_ref()?;
        let mut definition = Definition::new(api, api.callables().item(entity), entity.def());
        if let Some(module) = module
            && !matches!(entity, Entity::Module(_))
        {
            definition.at = match (definition.at, shown) {
                (Some(defined), Shown::WhereDefined) => Some(defined),
                (Some(defined), Shown::WhereNamed) => {
                    api.names().place_of(module, path.name()).or(Some(defined))
                }
                (None, _) => somewhere_in(api, module, path.name()),
            };
        }
        Some(definition)
    };
    let (old, new) =
        (side(sides.old, &pair.old, path.modules[0]), side(sides.new, &pair.new, path.modules[1]));
    Subject { sides, place, member: None, old, new }
}

/// The line that binds the name, or else the module's first.
fn somewhere_in(api: &Api, module: ModuleId, name: &str) -> Option<Position> {
    api.names().place_of(module, name).or_else(|| Some((api.files.main_file(module)?, 1)))
}

fn offered(sides: &Sides, pair: &Pair, place: &Place) -> Findings {
    let old_def = pair.old.as_ref().and_then(Entity::def);
    // Where only a re-export goes, the line of the import is the one to look at.
    let is_unexported =
        pair.new.is_none() && old_def.is_some_and(|def| sides.successor(def).is_some());
    let subject = &subject(
        sides,
        pair,
        place,
        if is_unexported { Shown::WhereNamed } else { Shown::WhereDefined },
    );
    let (old, new) = match (&subject.old, &subject.new) {
        (Some(old), Some(new)) => (&old.item, &new.item),
        (Some(old), None) => return removed(subject, pair, &old.item).into(),
        (None, Some(new)) => {
            return subject.finding(Case::M1, Fact::Added(kinds::noun(&new.item))).into();
        }
        (None, None) => return Findings::default(),
    };
    let deprecated =
        served_with_warning(subject, pair, old).or_else(|| deprecation(subject, old, new));
    let found = Findings::from(deprecated)
        .and(lost_in_a_world(subject, pair, old))
        .and(contracts::demanding_protocol(sides, old, new));
    // A fallback for an import that may fail was never promised to be the one in use.
    let was_fallback = old_def.is_some_and(|def| sides.old.names().is_conditional(def));
    if was_fallback && pair.new.as_ref().and_then(Entity::def).is_none() {
        return found;
    }
    let usual = kinds::check(subject, old, new);
    match old {
        Item::Function(_) => found.and(usual.or_else(|| other_branches(subject, &pair.paths[0]))),
        _ => found.and(usual),
    }
}

fn deprecation<'a>(subject: &Subject<'_, 'a>, old: &Item<'a>, new: &Item<'a>) -> Option<Finding> {
    let sides = subject.sides;
    let is_newly_marked =
        sides.new.deprecations().covers(new) && !sides.old.deprecations().covers(old);
    is_newly_marked.then(|| subject.finding(Case::D1, Fact::Deprecated))
}

/// A module's `__getattr__` deprecates one path, and not the thing that it leads to.
fn served_with_warning<'a>(
    subject: &Subject<'_, 'a>,
    pair: &Pair,
    old: &Item<'a>,
) -> Option<Finding> {
    let sides = subject.sides;
    let warns = |api: &Api, module: Option<ModuleId>, path: &Path| {
        module.is_some_and(|module| api.names().serves_deprecated(module, path.name()))
    };
    let now_warns = |path: &&Path| {
        !warns(sides.old, path.modules[0], path) && warns(sides.new, path.modules[1], path)
    };
    let path = pair.paths.iter().find(now_warns)?;
    if sides.old.deprecations().covers(old) {
        return None;
    }
    let place = &Place { paths: vec![path.dotted.clone()], ..subject.place.clone() };
    Some(Subject { place, ..subject.clone() }.finding(Case::D1, Fact::Deprecated))
}

fn removed<'a>(subject: &Subject<'_, 'a>, pair: &Pair, item: &Item<'a>) -> Finding {
    let (sides, path) = (subject.sides, &pair.paths[0]);
    let [old_module, new_module] = path.modules;
    let warned_there = |module| {
        sides.old.names().serves_deprecated(module, path.name())
            || sides.old.deprecations().covers_module(module)
    };
    let was_announced = sides.old.deprecations().covers(item)
        || old_module.is_some_and(warned_there)
        || matches!(item, Item::Module(module) if sides.old.deprecations().covers_all_in(*module));
    let successor = pair.old.as_ref().and_then(|old| sides.successor(old.def()?)?.def());
    let noun = kinds::noun(item);
    let fact = match successor {
        Some(def) if sides.is_public(def) && Some(module_of(def.file)) != new_module => {
            Fact::Moved { noun, module: sides.new.module(module_of(def.file)).name.clone() }
        }
        _ => Fact::Removed(noun),
    };
    let why_it_may_be_there = |module| {
        let names = sides.new.names();
        names.why_open(module).or_else(|| names.binding_helper(module).map(Doubt::MakerMaySupply))
    };
    let is_module = path.dotted == path.import;
    let may_be_registered = is_module && sides.new.names().may_register_module(&path.dotted);
    subject
        .finding(kinds::removal_case(item), fact)
        .witness(Some(if is_module { String::new() } else { path.dotted.clone() }))
        .doubt(
            new_module
                .and_then(why_it_may_be_there)
                .or(may_be_registered.then_some(Doubt::PackageMayRegister)),
        )
        .removal(was_announced)
}

/// The worlds in which both sides of a module run, the usual one first.
fn shared_worlds(sides: &Sides, [from, to]: [ModuleId; 2]) -> impl Iterator<Item = World> + use<> {
    let pythons = Pythons::within(sides.new.files.declared_pythons(to));
    sides.new.names().worlds(pythons.shared_with(sides.old.files.declared_pythons(from)))
}

/// A name that is still bound, but no longer on some platform or Python that had it.
fn lost_in_a_world(subject: &Subject, pair: &Pair, item: &Item) -> Option<Finding> {
    let (old, new) = (subject.sides.old.names(), subject.sides.new.names());
    pair.paths.iter().find_map(|path| {
        let [Some(from), Some(to)] = path.modules else { return None };
        let world = world_that_lost(subject.sides, [from, to], path.name())?;
        let (fact, note) = match world
            .python
            .filter(|_| new.depends_on_python(to, path.name(), world))
        {
            Some(python) => (Fact::MissingOnPython(kinds::noun(item), python), "on some Pythons"),
            None => (Fact::PlatformOnly(kinds::noun(item)), "on some platforms"),
        };
        let is_usual = shared_worlds(subject.sides, [from, to]).next() == Some(world);

        let import = Some(Import {
            module: path.import.clone(),
            is_shadowed: old.is_shadowed(&path.import),
        });
        let place = &Place { paths: vec![path.dotted.clone()], import, instance: None };
        let finding = Subject { place, ..subject.clone() }
            .finding(kinds::removal_case(item), fact)
            .notes("", note)
            .witness(is_usual.then(|| path.dotted.clone()))
            .doubt(new.why_open(to));
        Some(finding)
    })
}

fn world_that_lost(sides: &Sides, modules: [ModuleId; 2], name: &str) -> Option<World> {
    let (old, new) = (sides.old.names(), sides.new.names());
    let mut worlds = new.is_guarded(modules[1], name).then(|| shared_worlds(sides, modules))?;
    worlds.find(|&world| {
        world.platform != Platform::Any
            && new.has_in(modules[1], name, world) == Some(false)
            && old.has_in(modules[0], name, world) == Some(true)
    })
}

/// A submodule that is still there, but that importing its package no longer loads.
fn unloaded(sides: &Sides, path: &Path, place: &Place) -> Finding {
    let at = path.modules[0].and_then(|package| somewhere_in(sides.old, package, path.name()));
    Subject { sides, place, member: None, old: Some(Definition::at(Item::Unknown, at)), new: None }
        .finding(Case::M5, Fact::Unloaded { package: path.import.clone() })
        .texts(Some(format!("from . import {}", path.name())), None)
        .witness(Some(path.dotted.clone()))
        .doubt(path.modules[1].and_then(|package| sides.new.names().why_open(package)))
}

fn unlisted(sides: &Sides, pair: &Pair, place: &Place) -> Finding {
    let mut subject = subject(sides, pair, place, Shown::WhereNamed);
    let path = &pair.paths[0];
    if let Some(new) = &mut subject.new
        && let Some(all) = path.modules[1].and_then(|module| sides.new.names().all_of(module))
    {
        new.at = Some(sides.new.position(all.def));
    }
    let is_in_imported_module =
        path.dotted.rsplit_once('.').is_some_and(|(module, _)| module == path.import);
    let is_testable = is_in_imported_module && !stdlib::is_builtin(path.name());
    subject.finding(Case::M7, Fact::Unlisted).notes("exported", "not in __all__").whole_witness(
        is_testable.then(|| format!("from {} import *\n{}", path.import, path.name())),
    )
}

/// A function may be defined once for each Python, platform or optional dependency. Each definition
/// besides the usual one is compared with that under the same conditions.
fn other_branches(usual: &Subject, path: &Path) -> Findings {
    let (sides, mut found) = (usual.sides, Findings::default());
    let [Some(from), Some(to)] = path.modules else { return found };

    let mut pairs: Vec<(Entity, Entity)> = Vec::new();
    for world in shared_worlds(sides, [from, to]) {
        let before = sides.old.names().branches(from, path.name(), world);
        if before.is_empty() && pairs.is_empty() && !sides.old.names().is_guarded(from, path.name())
        {
            break;
        }
        let after = sides.new.names().branches(to, path.name(), world);
        for (conditions, old) in before {
            let new = after.iter().find(|(other, _)| *other == conditions);
            let pair = new.map(|(_, new)| (old, new.clone())).filter(|pair| !pairs.contains(pair));
            pairs.extend(pair);
        }
    }

    // A witness would fail only where the condition holds.
    let place = &Place { import: None, ..usual.place.clone() };
    for (old, new) in &pairs {
        let has_own_path = old.def().is_none_or(|def| sides.is_public(def));
        let [old, new] = [(sides.old, old), (sides.new, new)]
            .map(|(api, entity)| Definition::new(api, api.callables().item(entity), entity.def()));
        if !has_own_path
            && let (Item::Function(from), Item::Function(to)) = (old.item.clone(), new.item.clone())
        {
            let subject = Subject { sides, place, member: None, old: Some(old), new: Some(new) };
            found = found.or_else(|| calls::check(&subject, &from, &to).only_breaks());
        }
    }
    found.in_other_branch()
}
