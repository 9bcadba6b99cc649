//! The public interface of one revision, or what several have in common, as sorted lines.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::common::Common;
use crate::model::types::{ClassRef, Def, Type};
use crate::model::{Name, join, last_segment, prefixes};
use crate::policy::marks::Marks;
use crate::resolve::classes::Family;
use crate::resolve::item::Item;
use crate::resolve::names::Entity;
use crate::resolve::symbols::{self, RESULT, Symbol};
use crate::resolve::{Api, Edition};

/// The editions, by the number of their format. Add one whenever the same code would give other
/// lines.
pub const FORMATS: [(u32, Edition); 3] =
    [(1, Edition::First), (2, Edition::Second), (3, Edition::Current)];

#[derive(PartialEq, serde::Serialize)]
pub struct Entry {
    pub symbol: String,
    pub text: String,
    pub deprecated: bool,
    /// The release in which it appeared, and the one that deprecated it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub since: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub deprecated_since: Option<String>,
    /// Each with the release that deprecated it. Only a dated listing has them.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub deprecated_parameters: BTreeMap<Name, String>,
}

impl Entry {
    fn new(symbol: String, text: String, deprecated: bool) -> Self {
        let (since, deprecated_since, deprecated_parameters) = Default::default();
        Self { symbol, text, deprecated, since, deprecated_since, deprecated_parameters }
    }
}

struct Lister<'l, 'a> {
    apis: &'l [Api<'a>],
    newest: &'l Api<'a>,
    common: Common<'l, 'a>,
    /// The definitions that have a public path in their revision.
    public: FxHashSet<Def>,
    /// The path under which each class has its members listed.
    listed: FxHashMap<ClassRef, String>,
    entries: BTreeMap<String, Entry>,
    pending: VecDeque<(String, Vec<Symbol<'a>>)>,
}

/// The symbols that all revisions have. The last revision is the newest.
pub fn list<'a>(apis: &[Api<'a>]) -> Vec<Entry> {
    let Some(newest) = apis.last() else { return Vec::new() };
    let mut public = FxHashSet::default();
    let mut paths: Vec<String> =
        apis.iter().flat_map(|api| public_paths(api, &mut public)).collect();
    // The members of a class are listed under its shortest path that is not deprecated.
    paths.sort_by_cached_key(|path| (path.matches('.').count(), path.len(), path.clone()));
    paths.dedup();
    if newest.edition == Edition::Current {
        paths.sort_by_cached_key(|path| {
            prefixes(path)
                .any(|outer| symbols::find(newest, outer).is_some_and(|own| own.deprecated))
        });
    }
    let pending = paths
        .into_iter()
        .filter_map(|path| {
            Some((apis.iter().map(|api| symbols::find(api, &path)).collect::<Option<_>>()?, path))
        })
        .map(|(found, path)| (path, found))
        .collect();
    let mut lister = Lister {
        apis,
        newest,
        common: Common::new(apis),
        public,
        listed: FxHashMap::default(),
        entries: BTreeMap::new(),
        pending,
    };
    while let Some((path, found)) = lister.pending.pop_front() {
        lister.add(path, &found);
    }
    lister.entries.into_values().collect()
}

fn public_paths(api: &Api, public: &mut FxHashSet<Def>) -> Vec<String> {
    let mut modules: Vec<_> = api
        .names()
        .public_modules()
        .map(|module| (module, api.module(module).name.to_string()))
        .collect();
    let mut seen: FxHashSet<_> = modules.iter().map(|(module, _)| *module).collect();
    let mut paths = Vec::new();
    while let Some((module, path)) = modules.pop() {
        for export in api.names().exports(module).iter() {
            public.extend(export.entity.def());
            let inner = format!("{path}.{}", export.name);
            match export.entity {
                Entity::Module(private) if seen.insert(private) => modules.push((private, inner)),
                _ => paths.push(inner),
            }
        }
        paths.push(path);
    }
    paths
}

impl<'a> Lister<'_, 'a> {
    fn add(&mut self, path: String, found: &[Symbol<'a>]) {
        let Some(last) = found.last().filter(|_| !self.newest.files.selection().excludes(&path))
        else {
            return;
        };
        let name = last_segment(&path);
        let text = match &last.item {
            Item::Class(class)
                if class.def().is_some()
                    && let Some(first) = self.listed.get(class) =>
            {
                format!("{name} = {first}")
            }
            Item::Class(class)
                if class.def().is_some()
                    && found.iter().all(|symbol| matches!(symbol.item, Item::Class(_))) =>
            {
                self.members(&path, found, true);
                self.class_line(name, class, found)
            }
            Item::Class(ClassRef::Standard(standard)) => format!("{name} = {standard}"),
            item => {
                self.exposed(&path, item, found);
                self.common.spell(name, found)
            }
        };
        self.entries.entry(path.clone()).or_insert(Entry::new(path, text, last.deprecated));
    }

    fn is_public(&self, class: &ClassRef) -> bool {
        class.def().is_none_or(|def| {
            self.public.contains(&def)
                || self.listed.get(class).is_some_and(|path| !path.contains(RESULT))
        })
    }

    /// A private class whose instances users are handed is listed under where they get one.
    fn exposed(&mut self, path: &str, item: &Item<'a>, found: &[Symbol<'a>]) {
        if symbols::instance_class(self.newest, item)
            .is_some_and(|class| !self.is_public(&class) && !self.listed.contains_key(&class))
        {
            self.members(
                &format!("{path}{}", if item.function().is_some() { RESULT } else { "" }),
                found,
                false,
            );
        }
    }

    fn members(&mut self, path: &str, found: &[Symbol<'a>], is_nameable: bool) {
        let Some(classes) = self
            .apis
            .iter()
            .zip(found)
            .map(|(api, symbol)| symbols::instance_class(api, &symbol.item))
            .collect::<Option<Vec<_>>>()
        else {
            return;
        };
        self.listed.extend(classes.last().map(|class| (class.clone(), path.to_owned())));
        let names: BTreeSet<Name> = self
            .apis
            .iter()
            .zip(&classes)
            .flat_map(|(api, class)| self.member_names(api, class))
            .collect();
        let values: FxHashMap<Name, String> = classes
            .last()
            .map(|class| self.newest.classes().enum_members(class))
            .unwrap_or_default()
            .into_iter()
            .filter_map(|member| Some((member.name, member.value?.to_string())))
            .collect();
        let keys = classes
            .last()
            .filter(|class| self.newest.classes().info(class).family == Family::TypedDict)
            .and_then(|class| self.newest.classes().record(class));
        for name in
            names.iter().filter(|name| *name != "__init__" || (is_nameable && keys.is_none()))
        {
            let inside = self
                .apis
                .iter()
                .zip(&classes)
                .map(|(api, class)| symbols::inside(api, &Item::Class(class.clone()), name))
                .collect::<Option<Vec<_>>>();
            let Some(inside) = inside.filter(|inside| {
                name != "__init__" || inside.iter().all(|symbol| symbol.item.function().is_some())
            }) else {
                continue;
            };
            let symbol = format!("{path}.{name}");
            let is_optional = keys.as_ref().is_some_and(|keys| {
                keys.fields.iter().any(|key| key.name == name && !key.required)
            });
            match values
                .get(name)
                .map(|value| format!("{name} = {value}"))
                .or_else(|| is_optional.then(|| self.common.spell(name, &inside) + " (optional)"))
            {
                Some(text) if !self.newest.files.selection().excludes(&symbol) => {
                    let is_deprecated = inside.last().is_some_and(|own| own.deprecated);
                    self.entries.insert(symbol.clone(), Entry::new(symbol, text, is_deprecated));
                }
                _ => self.pending.push_back((symbol, inside)),
            }
        }
    }

    /// What the class has that no public base is listed with.
    fn member_names(&self, api: &Api<'a>, class: &ClassRef) -> Vec<Name> {
        let info = api.classes().info(class);
        let covered = |ancestor: &ClassRef| {
            self.is_public(ancestor)
                || info.ancestors().any(|base| {
                    base.def().is_some()
                        && self.is_public(base)
                        && api.classes().info(base).derives_from(ancestor)
                })
        };
        let owners =
            std::iter::once(class).chain(info.ancestors().filter(|ancestor| !covered(ancestor)));
        let offered = |owner| {
            api.classes()
                .own_members(owner)
                .iter()
                .filter(|(name, member)| member.is_public(name))
                .map(|(name, _)| if name == "__new__" { "__init__".into() } else { name.clone() })
                .collect::<Vec<_>>()
        };
        owners.flat_map(offered).collect()
    }

    /// Private bases give way to their own public ones, so that refactoring them changes nothing.
    fn class_line(&self, name: &str, class: &ClassRef, found: &[Symbol<'a>]) -> String {
        let api = self.newest;
        let (mut bases, mut pending) = (Vec::new(), vec![class.clone()]);
        while let Some(next) = pending.pop() {
            if next != *class && self.is_public(&next) {
                bases.extend((next != ClassRef::OBJECT && !bases.contains(&next)).then_some(next));
            } else if bases.len() + pending.len() < 1000 {
                pending.extend(
                    api.classes().info(&next).bases.iter().rev().map(|(base, _)| base.clone()),
                );
            }
        }
        let is_everywhere = |base: &ClassRef| {
            self.apis.iter().zip(found).all(|(other, symbol)| matches!(&symbol.item, Item::Class(own) if other.classes().info(own).ancestors().any(|ancestor| other.classes().class_name(ancestor) == api.classes().class_name(base))))
        };
        let own: Vec<Type> =
            api.classes().info(class).parameters.iter().cloned().map(Type::Variable).collect();
        let bases: Vec<_> = bases
            .into_iter()
            .filter(is_everywhere)
            .map(|base| (base.clone(), api.classes().arguments_for(class, &own, &base)))
            .collect();
        let is_frozen = api.classes().info(class).family != Family::NamedTuple
            && api.classes().record(class).is_some_and(|record| record.frozen);
        api.speller().spell_class(name, class, &bases) + if is_frozen { " (frozen)" } else { "" }
    }
}

/// Notes for each entry the first release from which it has been there, and been deprecated, ever
/// since.
pub fn date<'a>(entries: &mut [Entry], releases: &[Api<'a>]) {
    for entry in entries {
        let history: Vec<_> = releases
            .iter()
            .rev()
            .map_while(|api| {
                Some((api.files.label(), symbols::find(api, &entry.symbol)?.deprecated))
            })
            .collect();
        let first =
            |run: &[(&str, bool)]| run.last().map_or("unreleased", |(label, _)| label).to_owned();
        entry.since = Some(first(&history));
        entry.deprecated_since = entry.deprecated.then(|| {
            first(&history[..history.iter().take_while(|(_, deprecated)| *deprecated).count()])
        });
    }
}

/// Notes the deprecated parameters of each function, each with the first release from which it has
/// been so ever since.
pub fn date_parameters(entries: &mut [Entry], newest: &Marks, releases: &[Marks]) {
    let is_function = |entry: &&mut Entry| {
        symbols::find(newest.api, &entry.symbol).is_some_and(|own| own.item.function().is_some())
    };
    for entry in entries.iter_mut().filter(is_function) {
        for parameter in newest.deprecated_parameters(&entry.symbol) {
            let has_it = |release: &&Marks| {
                release.deprecated_parameters(&entry.symbol).contains(&parameter)
            };
            let first = releases.iter().rev().take_while(has_it).last();
            let since = first.map_or("unreleased", |release| release.api.files.label());
            entry.deprecated_parameters.insert(parameter, since.to_owned());
        }
    }
}

impl std::fmt::Display for Entry {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let dated = |word: &str, release: &str| {
            if release == "unreleased" {
                format!("{word}unreleased")
            } else {
                format!("{word}since {release}")
            }
        };
        let deprecated = self.deprecated.then(|| {
            self.deprecated_since
                .as_ref()
                .map_or("deprecated".to_owned(), |release| dated("deprecated ", release))
        });
        let parameters = self
            .deprecated_parameters
            .iter()
            .map(|(name, release)| dated(&format!("`{name}` deprecated "), release));
        let since = self.since.as_ref().map(|release| dated("", release));
        let notes = join(since.into_iter().chain(deprecated).chain(parameters), ", ");
        write!(
            f,
            "{}  {}{}{notes}",
            self.symbol,
            self.text,
            if notes.is_empty() { "" } else { "  # " }
        )
    }
}
