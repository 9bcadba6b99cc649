//! The two interfaces, and which definition of one is which of the other.

use rustc_hash::{FxHashMap, FxHashSet};

use super::lineup::{Lineup, Pair, Path};
use super::listing::Route;
use super::relation::Answer;
use crate::model::last_segment;
use crate::model::types::{ClassRef, Def, Type};
use crate::resolve::Api;
use crate::resolve::names::{Entity, Time};
use crate::store::differences::Differences;
use crate::store::memo::Memo;
use crate::store::reads::Unit;
use crate::store::revision::{is_stub, module_of};

/// What the public paths say of each definition. Asking about one counts as reading its file.
#[derive(Default)]
pub struct Identities {
    /// The definitions of either side that have a public path.
    public: FxHashSet<Def>,
    successors: FxHashMap<Def, Entity>,
    predecessors: FxHashSet<Def>,
}

impl Identities {
    pub(super) fn new(old: &Api, pairs: &[Pair], public: FxHashSet<Def>) -> Self {
        let mut successors = FxHashMap::default();
        // Where one old definition has several successors, the one under its own name counts.
        for needs_own_name in [true, false] {
            for pair in pairs.iter().filter(|pair| pair.route == Route::Attribute) {
                let (Some(Entity::Def(def)), Some(successor)) = (&pair.old, &pair.new) else {
                    continue;
                };
                if !needs_own_name
                    || pair.paths.iter().any(|path| path.name() == old.binding(*def).name)
                {
                    successors.entry(*def).or_insert_with(|| successor.clone());
                }
            }
        }
        let predecessors = successors.values().filter_map(Entity::def).collect();
        Self { public, successors, predecessors }
    }

    /// The files of the definitions about which the two disagree.
    pub(super) fn differences(&self, other: &Self) -> Differences {
        let mut differences = Differences::default();
        for (one, other) in [(self, other), (other, self)] {
            let rematched =
                one.successors.iter().filter(|(def, to)| other.successors.get(def) != Some(to));
            let defs = one
                .public
                .difference(&other.public)
                .chain(one.predecessors.difference(&other.predecessors));
            for def in defs.chain(rematched.map(|(def, _)| def)) {
                differences.add(Unit::summary(def.side, def.file));
            }
        }
        differences
    }
}

pub struct Sides<'c, 'a> {
    pub old: &'c Api<'a>,
    pub new: &'c Api<'a>,
    lineup: &'c Lineup,
    pub(super) same_aliases: Memo<(Def, Def), bool>,
    pub(super) literal_aliases: Memo<(Def, Def, bool), Option<Answer>>,
}

impl<'c, 'a> Sides<'c, 'a> {
    pub fn new(old: &'c Api<'a>, new: &'c Api<'a>, lineup: &'c Lineup) -> Self {
        Self { old, new, lineup, same_aliases: Memo::default(), literal_aliases: Memo::default() }
    }

    pub fn api(&self, def: Def) -> &'c Api<'a> {
        if self.old.owns(def) { self.old } else { self.new }
    }

    pub fn api_of(&self, class: &ClassRef) -> &'c Api<'a> {
        class.def().map_or(self.new, |def| self.api(def))
    }

    /// A type that may hold classes of either side.
    pub fn spell(&self, of: &Type) -> String {
        self.new.speller().spell_across(self.old, of)
    }

    fn identities(&self, about: Def) -> &Identities {
        self.api(about).files.note_file(about.file);
        &self.lineup.identities
    }

    pub fn is_public(&self, def: Def) -> bool {
        let api = self.api(def);
        self.identities(def).public.contains(&def)
            || (api.is_dependency(def) && !api.binding(def).name.starts_with('_'))
            || self.public_owner(def).is_some_and(|owner| self.is_public(owner))
    }

    /// The class in whose body a definition with a public name stands.
    fn public_owner(&self, def: Def) -> Option<Def> {
        let api = self.api(def);
        if api.binding(def).name.starts_with('_') { None } else { api.owner(def) }
    }

    /// What an old definition became: by public path, or else by its own name.
    pub fn successor(&self, def: Def) -> Option<Entity> {
        let by_path = self.identities(def).successors.get(&def).cloned();
        by_path.or_else(|| self.namesake(def, self.old, self.new))
    }

    fn namesake(&self, def: Def, from: &Api, to: &Api) -> Option<Entity> {
        let name = &from.binding(def).name;
        if let Some(owner) = from.owner(def) {
            let owner = if self.old.owns(owner) {
                self.successor(owner)
            } else {
                self.namesake(owner, from, to)
            };
            return to.names().attribute(&owner?, name, Time::Annotation);
        }
        let module = to.importable(&from.module(module_of(def.file)).name)?;
        let in_stub = if is_stub(def.file) { to.names().in_stub(module, name) } else { None };
        in_stub
            .or_else(|| to.names().declared_in(module, name))
            .or_else(|| to.names().module_attribute(module, name))
    }

    /// A path that leads to an old definition, and that the new side still has.
    pub(super) fn kept_path(&self, def: Def) -> Option<&'c Path> {
        self.old.files.note_everything();
        let is_kept = |pair: &&Pair| pair.route == Route::Attribute && pair.new.is_some();
        let pair = self
            .lineup
            .pairs
            .iter()
            .filter(is_kept)
            .find(|pair| pair.old == Some(Entity::Def(def)))?;
        pair.paths.first()
    }

    /// The class as the new side knows it, if it does.
    pub fn translate(&self, class: &ClassRef) -> ClassRef {
        if let Some(def) = class.def()
            && self.old.owns(def)
            && let Some(successor) =
                self.successor(def).and_then(|entity| self.new.names().class_of(&entity))
        {
            return successor;
        }
        class.clone()
    }

    /// Whether two classes are compared under a public name of their own, so that their subclasses
    /// need not repeat what changes in them.
    pub fn are_compared(&self, old: &ClassRef, new: &ClassRef) -> bool {
        let Some(def) = old.def() else { return new.def().is_none() && self.same_class(old, new) };
        let was_fallback = || new.def().is_none() && self.old.names().is_conditional(def);
        (self.has_kept_path(def) || self.old.is_dependency(def))
            && self.translate(old) == *new
            && !was_fallback()
    }

    fn has_kept_path(&self, def: Def) -> bool {
        self.identities(def).successors.contains_key(&def)
            || self.public_owner(def).is_some_and(|owner| self.has_kept_path(owner))
    }

    /// Whether a definition of the new side has nothing before it.
    fn is_fresh(&self, def: Def) -> bool {
        self.new.owns(def)
            && !self.identities(def).predecessors.contains(&def)
            && self.namesake(def, self.new, self.old).is_none()
    }

    pub fn same_class(&self, one: &ClassRef, other: &ClassRef) -> bool {
        let (one, other) = (self.translate(one), self.translate(other));
        match (&one, &other) {
            _ if one == other => true,
            (ClassRef::Unreadable, _) | (_, ClassRef::Unreadable) => true,
            // Libraries offer a class from several modules.
            (ClassRef::Foreign(a), ClassRef::Foreign(b))
                if a.split('.').next() == b.split('.').next() =>
            {
                last_segment(a) == last_segment(b)
            }
            (ClassRef::Foreign(unresolved), known) | (known, ClassRef::Foreign(unresolved))
                if unresolved.starts_with('(') =>
            {
                unresolved.trim_matches(['(', ')'])
                    == self.api_of(known).classes().class_name(known)
            }
            (ClassRef::Project(a), ClassRef::Project(b)) => {
                self.may_replace(*a, *b) || self.may_replace(*b, *a)
            }
            _ => false,
        }
    }

    /// A private class that was renamed or moved, or a public one whose removal is reported.
    fn may_replace(&self, gone: Def, fresh: Def) -> bool {
        if !self.old.owns(gone) || !self.is_fresh(fresh) {
            return false;
        }
        let bare_name = |def: Def| self.api(def).binding(def).name.trim_start_matches('_');
        self.is_public(gone) == self.is_public(fresh) || bare_name(gone) == bare_name(fresh)
    }
}
