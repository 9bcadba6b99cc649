//! A comparison of only some symbols, for revisions in which the rest is known to be the same.

use rustc_hash::FxHashSet;

use super::matching::{Matching, Pair};
use super::{ClassPair, Comparison, findings};
use crate::model::Name;
use crate::model::change::Change;
use crate::model::types::Def;
use crate::resolve::Api;
use crate::resolve::names::Entity;

/// Definitions of the old side.
pub struct Focus {
    /// By file, scope and name, which overloads and a property's accessors share.
    functions: Vec<(u32, u32, Name)>,
    classes: FxHashSet<Def>,
}

impl Focus {
    pub fn new(old: &Api, functions: &[Def], classes: FxHashSet<Def>) -> Self {
        let functions = functions.iter().map(|&def| (def.file, def.scope, old.binding(def).name.clone())).collect();
        Self { functions, classes }
    }

    pub fn has_name(&self, name: &str) -> bool {
        self.functions.iter().any(|(_, _, own)| own == name)
    }

    pub fn has_function(&self, old: &Api, def: Def) -> bool {
        self.functions
            .iter()
            .any(|(file, scope, name)| (def.file, def.scope) == (*file, *scope) && old.binding(def).name == name)
    }

    pub fn has_class(&self, class: Def) -> bool {
        self.classes.contains(&class)
    }

    fn has_pair(&self, old: &Api, pair: &Pair) -> bool {
        let is_meant =
            |entity: &Entity| entity.def().is_some_and(|def| self.has_class(def) || self.has_function(old, def));
        let branches = || pair.paths[0].modules[0].map(|module| old.branches(module, pair.paths[0].name()));
        pair.old.iter().any(is_meant) || branches().iter().flatten().any(|(_, entity)| is_meant(entity))
    }
}

/// What `compare` would find; `None` if a private class is involved, which any signature may expose.
pub fn compare_within<'a>(old: &Api<'a>, new: &Api<'a>, focus: &Focus) -> Option<Vec<Change>> {
    let matching = Matching::new(old, new);
    focus.classes.iter().all(|&class| class.scope == 0 && matching.is_public(class)).then_some(())?;
    let mut comparison = Comparison::new(&matching);
    for pair in &matching.pairs {
        if focus.has_pair(old, pair) {
            comparison.pair(pair);
        } else if let Some((from, to)) = pair.old.as_ref().zip(pair.new.as_ref()) {
            // Its subclasses take it as compared.
            comparison.queued.extend(old.class_of(from).zip(new.class_of(to)));
        }
    }
    let is_replaced =
        |pair: &ClassPair| pair.old.def().map(|def| Def { revision: new.revision.id, ..def }) != pair.new.def();
    while let Some(pair) = comparison.classes.pop_front() {
        (!is_replaced(&pair)).then_some(())?;
        if pair.old.def().is_some_and(|class| focus.has_class(class)) {
            comparison.class(&pair);
        }
    }
    Some(findings::finish(comparison.findings, &new.revision.selection))
}
