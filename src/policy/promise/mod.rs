//! The part of an interface that a project stands by: all that is public, what it exports, or what
//! its documentation shows.

mod documented;
mod examples;
mod showing;

use anyhow::Result;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::cases::Case;
use crate::model::change::Change;
use crate::model::types::{ClassRef, Def};
use crate::model::{Name, is_special, last_segment, parent_of};
use crate::project::docs::Members;
use crate::resolve::Api;
use crate::resolve::item::Item;
use crate::resolve::names::Entity;
use crate::resolve::symbols::{self, RESULT, Symbol};
use crate::store::described::Described;
use crate::store::revision::Revision;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Promised {
    Public,
    Exported,
    Documented,
}

impl Promised {
    pub const NAMES: [(&str, Self); 3] =
        [("public", Self::Public), ("exported", Self::Exported), ("documented", Self::Documented)];
}

/// What kind of API reference the docs have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reference {
    Absent,
    Written,
    /// A plugin makes it from every module.
    Generated,
}

pub struct Promise<'p, 'a> {
    api: &'p Api<'a>,
    described: &'p Described<'a>,
    /// `Public` covers everything, whatever the rest holds.
    pub extent: Promised,
    /// As they are spelled, with the modules and classes on their way.
    paths: FxHashSet<String>,
    /// Each with the fewest dots of a public path by which it is shown.
    definitions: FxHashMap<Def, usize>,
    /// Under the class that shows it, and under the one that defines it.
    members: FxHashSet<(Def, Name)>,
    /// The classes that give one that is shown its constructor.
    constructors: FxHashSet<Def>,
    ancestors: FxHashSet<Def>,
    /// The modules from which an example imports with a star.
    starred: FxHashSet<String>,
}

impl<'p, 'a> Promise<'p, 'a> {
    /// Without a choice, it is what is documented if there is an API reference. Where the docs show
    /// nothing at all it is what is public, since otherwise nothing would be checked.
    pub fn read(
        revision: &Revision,
        api: &'p Api<'a>,
        described: &'p Described<'a>,
        choice: Option<Promised>,
    ) -> Result<Self> {
        match choice {
            Some(Promised::Public) => return Ok(Self::empty(api, described, Promised::Public)),
            Some(Promised::Exported) => return Ok(Self::of_exports(api, described)),
            Some(Promised::Documented) | None => {}
        }
        let (mut promise, reference) = Self::of_docs(revision, api, described)?;
        let examples_suffice = choice.is_some() && !promise.definitions.is_empty();
        if reference == Reference::Absent && !examples_suffice {
            promise.extent = Promised::Public;
        }
        Ok(promise)
    }

    /// What the docs and the README show, even if that is nothing.
    pub fn of_docs(
        revision: &Revision,
        api: &'p Api<'a>,
        described: &'p Described<'a>,
    ) -> Result<(Self, Reference)> {
        let mut promise = Self::empty(api, described, Promised::Documented);
        let reference = promise.add_docs(revision)?;
        if reference == Reference::Generated {
            promise.extent = Promised::Public;
        }
        Ok((promise, reference))
    }

    pub fn of_exports(api: &'p Api<'a>, described: &'p Described<'a>) -> Self {
        let mut promise = Self::empty(api, described, Promised::Exported);
        promise.add_exports();
        promise
    }

    fn empty(api: &'p Api<'a>, described: &'p Described<'a>, extent: Promised) -> Self {
        Self {
            api,
            described,
            extent,
            paths: FxHashSet::default(),
            definitions: FxHashMap::default(),
            members: FxHashSet::default(),
            constructors: FxHashSet::default(),
            ancestors: FxHashSet::default(),
            starred: FxHashSet::default(),
        }
    }

    fn add_exports(&mut self) {
        let (api, names) = (self.api, self.api.names());
        let is_top = |module| {
            api.package_of(module).is_none_or(|parent| {
                api.files.main_file(parent).is_none() || !api.module(parent).is_public()
            })
        };
        let mut pending: Vec<_> = names
            .public_modules()
            .filter(|&module| is_top(module) || names.all_of(module).is_some())
            .collect();
        let mut seen: FxHashSet<_> = pending.iter().copied().collect();
        while let Some(module) = pending.pop() {
            let path = &api.module(module).name;
            self.show_path(path, &Members::default());
            for export in names.exports(module).iter() {
                let members = Members {
                    imported: matches!(export.entity, Entity::Module(_)),
                    ..Members::all()
                };
                self.show_path(&format!("{path}.{}", export.name), &members);
            }
            let all = names.all_of(module);
            let listed = all.iter().flat_map(|all| &all.names).map(Name::as_str);
            let offered = listed.chain(names.imported_submodules(module).map(|name| name as &str));
            // `from .main import main` offers the function, and not its module.
            let is_module = |name: &&str| {
                matches!(names.module_attribute(module, name), None | Some(Entity::Module(_)))
            };
            pending.extend(
                offered
                    .filter(is_module)
                    .filter_map(|name| names.submodule(module, name))
                    .filter(|&inner| seen.insert(inner)),
            );
        }
    }

    /// How many definitions and members are named or listed.
    pub fn count(&self) -> usize {
        let members = self
            .members
            .iter()
            .filter(|(class, name)| self.definitions.contains_key(class) && !is_special(name));
        self.definitions.len() + members.count()
    }

    /// Whether the name that the change touches by this path is promised.
    pub fn covers(&self, path: &str, change: &Change) -> bool {
        if self.extent == Promised::Public {
            return true;
        }
        let Some(symbol) = symbols::find(self.api, path).filter(|_| change.case != Case::H3) else {
            // A new abstract method is a change to its class, and so is the loss of a hash.
            return parent_of(path).is_some_and(|owner| self.has(owner));
        };
        if symbol.class.is_some() {
            return self.has(path);
        }
        let Some(def) = symbol.def else { return self.paths.contains(path) };
        if change.new.is_none() || change.case == Case::M7 {
            // Users take the shortest way to what they read about, and have no need of a longer.
            let is_shorter = |&dots: &usize| path.matches('.').count() < dots;
            return self.paths.contains(path) || self.definitions.get(&def).is_some_and(is_shorter);
        }
        let passed_down =
            if change.case == Case::H1 { &self.ancestors } else { &self.constructors };
        self.definitions.contains_key(&def) || passed_down.contains(&def)
    }

    /// Whether an example says `from MODULE import *`.
    pub fn stars(&self, module: &str) -> bool {
        self.starred.contains(module)
    }

    /// Whether what a path leads to is promised, by this path or another.
    pub fn has(&self, path: &str) -> bool {
        if self.extent == Promised::Public || self.paths.contains(path) {
            return true;
        }
        let Some(symbol) = symbols::find(self.api, path) else { return false };
        let Some(class) = &symbol.class else {
            return symbol.def.is_some_and(|def| self.definitions.contains_key(&def));
        };
        let (owner, name) = (parent_of(path).unwrap_or_default(), last_segment(path));
        self.has_member(class, name)
            || (self.is_unnameable(class) && self.has(owner.trim_end_matches(RESULT)))
    }

    /// An override in a class that is shown does what its base is said to do.
    fn has_member(&self, class: &ClassRef, name: &str) -> bool {
        let shows_it = |class: &ClassRef| {
            class.def().is_some_and(|def| self.members.contains(&(def, name.into())))
        };
        let is_shown = class.def().is_some_and(|def| self.definitions.contains_key(&def));
        shows_it(class) || (is_shown && self.api.classes().info(class).ancestors().any(shows_it))
    }

    /// The docs cannot give a page to a private class, whose instances users get all the same.
    fn is_unnameable(&self, class: &ClassRef) -> bool {
        class.def().is_some_and(|def| {
            !self.definitions.contains_key(&def) && self.api.binding(def).name.starts_with('_')
        })
    }
}

fn class_of<'s>(symbol: &'s Symbol) -> Option<&'s ClassRef> {
    match &symbol.item {
        Item::Class(class @ ClassRef::Project(_)) => Some(class),
        _ => None,
    }
}
