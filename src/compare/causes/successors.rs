//! A removed name whose definition has come back under another name, or in another place.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use crate::model::change::Change;
use crate::model::message::{Fact, Remark, Successor};
use crate::model::summary::{Binding, BindingKind};
use crate::model::types::Def;
use crate::model::{last_segment, parent_of, prefixes};
use crate::resolve::item::Item;
use crate::resolve::symbols;
use crate::resolve::{Api, ModuleId};
use crate::store::described::Described;
use crate::store::revision::{Revision, module_of, source_of};

pub struct Search<'s, 'a> {
    revisions: [&'a Revision<'a>; 2],
    old: &'s Api<'a>,
    new: &'s Api<'a>,
    described: [Described<'a>; 2],
    /// By name, what the edited files define outside classes.
    edited: OnceCell<FxHashMap<&'a str, Vec<Def>>>,
}

impl<'s, 'a> Search<'s, 'a> {
    pub fn new(revisions: [&'a Revision<'a>; 2], [old, new]: &'s [Api<'a>; 2]) -> Self {
        Self {
            revisions,
            old,
            new,
            described: revisions.map(Described::new),
            edited: OnceCell::new(),
        }
    }

    pub fn mark(&self, changes: &mut [Change]) {
        for change in changes {
            let missing = change.fault().and_then(|fault| fault.missing());
            let (path, noun) = match (&change.message.fact, missing) {
                (Fact::Removed(noun) | Fact::Moved { noun, .. }, _) => {
                    (change.symbol.as_str(), Some(*noun))
                }
                (_, Some(dotted)) if change.message.remark.is_none() => (dotted.as_str(), None),
                _ => continue,
            };
            let Some(successor) = self.of_path(path) else { continue };
            change.successor = Some(successor.path.clone());
            match noun {
                Some(noun) => change.message.fact = Fact::Succeeded { noun, successor },
                None => change.message.remark = Some(Remark::Succeeded(successor)),
            }
        }
    }

    fn of_path(&self, path: &str) -> Option<Successor> {
        let symbol = symbols::find(self.old, path)?;
        let next = match symbol.item {
            Item::Module(module) => self.of_module(module)?,
            _ => self.path_to(self.of_definition(symbol.def?, last_segment(path))?, path),
        };
        let owner = |path: &str| path.len() - last_segment(path).len();
        let is_renamed = path[..owner(path)] == next[..owner(&next)];
        (next != path).then_some(Successor { path: next, is_renamed })
    }

    /// The one new module that defines the same.
    fn of_module(&self, gone: ModuleId) -> Option<String> {
        let [old, new] = self.revisions;
        let summary = old
            .summary_if_read(source_of(gone))
            .filter(|summary| !summary.scopes[0].bindings.is_empty())?;
        let is_same = |&(id, _): &(ModuleId, _)| {
            old.module(id).is_none()
                && new
                    .summary_if_read(source_of(id))
                    .is_some_and(|other| other.scopes == summary.scopes)
        };
        only(new.modules().filter(is_same)).map(|(_, module)| module.name.to_string())
    }

    fn of_definition(&self, gone: Def, name: &str) -> Option<Def> {
        let binding = self.old.binding(gone);
        let is_same = |&fresh: &Def| {
            have_same_head(binding, self.new.binding(fresh))
                && symbols::find(self.old, &self.new.qualified_name(fresh))
                    .is_none_or(|earlier| earlier.def == Some(gone) && !self.stays_put(gone, fresh))
                && self.has_same_code(gone, 1, fresh)
        };
        // An instance attribute goes by the statement of its class.
        if binding.name != name {
            return None;
        }
        let namesakes =
            self.edited().get(name).filter(|_| gone.scope == 0).into_iter().flatten().copied();
        if let Some(moved) = only(namesakes.filter(is_same)) {
            return Some(moved);
        }
        let beside = self.beside(gone);
        let renamed = only(beside.iter().copied().filter(is_same))?;
        // It may be the successor of another that looked the same.
        let is_rival = |other: Def| {
            let rival = self.old.binding(other);
            other != gone
                && have_same_head(binding, rival)
                && beside.iter().all(|&kept| self.new.binding(kept).name != rival.name)
                && self.has_same_code(gone, 0, other)
        };
        (!defined_in(self.old, gone.file, gone.scope).any(is_rival)).then_some(renamed)
    }

    fn stays_put(&self, gone: Def, fresh: Def) -> bool {
        let is_alias_before = self.old.binding(gone).name != self.new.binding(fresh).name;
        is_alias_before || self.old.qualified_name(gone) == self.new.qualified_name(fresh)
    }

    /// But for the layout, and for where each names itself.
    fn has_same_code(&self, gone: Def, side: usize, other: Def) -> bool {
        let apis = [self.old, self.new];
        let code = |side: usize, def: Def| {
            let name = apis[side].local_name(def);
            self.described[side].ask(def.file, &name, |description| description.code.clone())
        };
        let names = (self.old.binding(gone).name.as_str(), apis[side].binding(other).name.as_str());
        let (one, other) =
            (code(0, gone).unwrap_or_default(), code(side, other).unwrap_or_default());
        let (one, other) = (tokens(&one), tokens(&other));
        one.len() == other.len()
            && one.into_iter().zip(other).all(|pair| pair.0 == pair.1 || pair == names)
    }

    /// What the new side defines in the module or the class that held it.
    fn beside(&self, gone: Def) -> Vec<Def> {
        let holder = match self.old.owner(gone) {
            Some(class) => {
                symbols::find(self.new, &self.old.qualified_name(class)).and_then(|symbol| {
                    Some((symbol.def?.file, self.new.binding(symbol.def?).class()?.scope))
                })
            }
            None => self.revisions[1].has_file(gone.file).then_some((gone.file, 0)),
        };
        holder.map(|(file, scope)| defined_in(self.new, file, scope).collect()).unwrap_or_default()
    }

    fn edited(&self) -> &FxHashMap<&'a str, Vec<Def>> {
        self.edited.get_or_init(|| {
            let [old, new] = self.revisions;
            let mut found: FxHashMap<_, Vec<_>> = FxHashMap::default();
            for file in new
                .checked_files()
                .filter(|&file| !old.has_file(file) || old.file(file) != new.file(file))
            {
                for def in defined_in(self.new, file, 0) {
                    found.entry(self.new.binding(def).name.as_str()).or_default().push(def);
                }
            }
            found
        })
    }

    /// The path that is most like the old one, or else the shortest.
    fn path_to(&self, def: Def, old_path: &str) -> String {
        let (name, module) =
            (&self.new.binding(def).name, &self.new.module(module_of(def.file)).name);
        let owners = parent_of(old_path).into_iter().chain(prefixes(module));
        let mut paths = owners.map(|owner| format!("{owner}.{name}"));
        let leads_there = |path: &String| {
            symbols::find(self.new, path).is_some_and(|symbol| symbol.def == Some(def))
        };
        paths.find(leads_there).unwrap_or_else(|| self.new.qualified_name(def))
    }
}

fn defined_in<'a>(api: &Api<'a>, file: u32, scope: u32) -> impl Iterator<Item = Def> + use<'a> {
    let side = api.files.side;
    let slots =
        api.files.summary(file).map(|summary| summary.scopes[scope as usize].names.values());
    slots
        .into_iter()
        .flatten()
        .filter_map(move |slot| Some(Def { side, file, scope, index: slot.runtime? }))
}

/// Words, and single signs.
fn tokens(mut code: &str) -> Vec<&str> {
    let mut found = Vec::new();
    while let Some(first) = code.chars().next() {
        let word = code.find(|letter: char| letter != '_' && !letter.is_alphanumeric());
        let (token, rest) = code.split_at(word.unwrap_or(code.len()).max(first.len_utf8()));
        if !first.is_whitespace() {
            found.push(token);
        }
        code = rest;
    }
    found
}

/// Of several that fit, none is named.
fn only<T>(mut candidates: impl Iterator<Item = T>) -> Option<T> {
    let first = candidates.next()?;
    candidates.next().is_none().then_some(first)
}

fn have_same_head(one: &Binding, other: &Binding) -> bool {
    match (&one.kind, &other.kind) {
        (BindingKind::Function(one), BindingKind::Function(other)) => {
            (&one.parameters, &one.returns, one.is_async)
                == (&other.parameters, &other.returns, other.is_async)
        }
        (BindingKind::Class(one), BindingKind::Class(other)) => one.bases == other.bases,
        (BindingKind::Variable(one), BindingKind::Variable(other)) => {
            one.value.is_some() && one == other
        }
        _ => false,
    }
}
