//! In which release each definition and parameter was added or deprecated.

use std::collections::BTreeMap;

use super::readers::DocstringReaders;
use super::{Event, Note};
use crate::history::{self, Point, listing};
use crate::model::signature::{Kind, Slot};
use crate::model::{Name, is_private, last_segment, parent_of};
use crate::resolve::callables::Acceptance;
use crate::resolve::item::Item;
use crate::resolve::symbols::{self, RESULT, Symbol};
use crate::resolve::{Api, ModuleId};
use crate::store::revision::module_of;

/// A position among the points. What has been there since 0 gets no note.
type Since = usize;

struct Timeline<'t, 'a> {
    apis: &'t [Api<'a>],
}

/// `points` go from the oldest release to the working tree, and `versions` name them.
pub fn find<'a>(points: &'a [Point<'a>], versions: &[String]) -> Vec<Note> {
    let apis = history::apis(points);
    let timeline = Timeline { apis: &apis };
    let Some(newest) = apis.last() else { return Vec::new() };
    let readers = DocstringReaders::find(newest, &points[points.len() - 1].revision);
    let mut notes = Vec::new();
    for ((module, local_name), paths) in definitions(newest) {
        let files: Vec<String> = [&newest.module(module).source, &newest.module(module).stub]
            .into_iter()
            .flatten()
            .map(|file| file.path.clone())
            .collect();
        let symbol = paths[0].trim_end_matches(".__init__");
        let events = timeline.events(&paths);
        let runs = !events.is_empty() && readers.read_docstring_of(symbol, module, &local_name);
        for (parameter, event, since) in events {
            let (symbol, version) = (symbol.to_owned(), versions[since].clone());
            notes.push((
                since,
                Note {
                    symbol,
                    files: files.clone(),
                    local_name: local_name.clone(),
                    parameter,
                    event,
                    version,
                    docstring_runs: runs,
                },
            ));
        }
    }
    notes.sort_by(|(one, first), (other, second)| {
        (one, &first.symbol).cmp(&(other, &second.symbol))
    });
    notes.into_iter().map(|(_, note)| note).collect()
}

/// The public paths of each definition, the shortest first. A new alias adds nothing.
fn definitions(api: &Api) -> BTreeMap<(ModuleId, String), Vec<String>> {
    let mut all: BTreeMap<_, Vec<String>> = BTreeMap::new();
    for entry in listing::list(std::slice::from_ref(api)) {
        let Some(symbol) = symbols::find(api, &entry.symbol) else { continue };
        let place = match (&symbol.item, symbol.def) {
            (Item::Module(module), _) => (*module, String::new()),
            (_, Some(def)) if !api.is_dependency(def) => {
                let (mut local_name, name) = (api.local_name(def), last_segment(&entry.symbol));
                // An instance attribute goes by the statement of its class.
                if matches!(symbol.item, Item::Value(_)) && api.binding(def).class().is_some() {
                    local_name = format!("{local_name}.{name}");
                }
                (module_of(def.file), local_name)
            }
            _ => continue,
        };
        all.entry(place).or_default().push(entry.symbol);
    }
    for paths in all.values_mut() {
        paths.sort_by_key(|path| (path.matches('.').count(), path.len()));
    }
    all
}

impl<'a> Timeline<'_, 'a> {
    /// From the first point since which one of the paths has led somewhere, to the last.
    fn life(&self, paths: &[String]) -> Vec<(usize, Symbol<'a>)> {
        let find = |(index, api): (usize, &Api<'a>)| {
            Some((index, paths.iter().find_map(|path| symbols::find(api, path))?))
        };
        let mut life: Vec<_> = self.apis.iter().enumerate().rev().map_while(find).collect();
        life.reverse();
        life
    }

    fn events(&self, paths: &[String]) -> Vec<(Option<Name>, Event, Since)> {
        let life = self.life(paths);
        let (Some(&(born, _)), Some((last, symbol))) = (life.first(), life.last()) else {
            return Vec::new();
        };
        let since = |holds: &dyn Fn(usize, &Symbol<'a>) -> bool| {
            life.iter()
                .rev()
                .take_while(|(index, own)| holds(*index, own))
                .last()
                .map(|(index, _)| *index)
        };
        let mut events = Vec::new();
        let is_constructor = last_segment(&paths[0]) == "__init__";
        if !is_constructor {
            let is_with_owner = symbol.class.is_some() && born <= self.birth_of_owners(paths);
            events.extend((!is_with_owner).then_some((None, Event::Added, born)));
            let deprecated = since(&|index, own| self.apis[index].deprecations().covers(&own.item));
            events.extend(deprecated.map(|since| (None, Event::Deprecated, since)));
        }
        let signature = symbol.item.function().and_then(|function| function.signature.as_ref());
        let slots =
            signature.into_iter().flat_map(|signature| signature.shape.0.iter().enumerate());
        for (position, slot) in
            slots.filter(|(_, slot)| !slot.kind.is_variadic() && !is_private(&slot.name))
        {
            let added = since(&|index, own| {
                self.takes(index, own, position, slot)
                    || may_be_renamed(own, symbol, position, slot)
            });
            events.extend(
                added
                    .filter(|&since| since > born)
                    .map(|since| (Some(slot.name.clone()), Event::Added, since)),
            );
            if self.deprecates(*last, symbol, &slot.name) {
                let deprecated = since(&|index, own| self.deprecates(index, own, &slot.name));
                events.extend(
                    deprecated.map(|since| (Some(slot.name.clone()), Event::Deprecated, since)),
                );
            }
        }
        events.retain(|(_, _, since)| *since > 0);
        events
    }

    /// The note on a class speaks for the members that it came with.
    fn birth_of_owners(&self, paths: &[String]) -> Since {
        let owners = paths
            .iter()
            .filter_map(|path| Some(parent_of(path)?.trim_end_matches(RESULT).to_owned()));
        self.life(&owners.collect::<Vec<_>>()).first().map_or(0, |(born, _)| *born)
    }

    /// True too where that cannot be told, so that no note is a guess.
    fn takes(&self, index: usize, symbol: &Symbol<'a>, position: usize, slot: &Slot) -> bool {
        let Some(function) = symbol.item.function() else { return true };
        let Some(signature) = &function.signature else { return true };
        match slot.kind {
            _ if signature.shape.find(&slot.name).is_some() => true,
            Kind::PositionalOnly => signature.shape.receiver_at(position).is_some(),
            _ => !matches!(
                self.apis[index].callables().acceptance(function, &slot.name),
                Acceptance::Refused
            ),
        }
    }

    fn deprecates(&self, index: usize, symbol: &Symbol<'a>, parameter: &Name) -> bool {
        let deprecations = self.apis[index].deprecations();
        symbol.item.code().is_some_and(|code| deprecations.parameters(code).contains(parameter))
    }
}

/// Whether the parameter may only be the new name of one that `earlier` had.
fn may_be_renamed(earlier: &Symbol, now: &Symbol, position: usize, slot: &Slot) -> bool {
    let functions = [earlier, now].map(|symbol| symbol.item.function());
    let [Some(before), Some(after)] = functions.map(|own| Some(&own?.signature.as_ref()?.shape))
    else {
        return false;
    };

    // A shim keeps the old name, and assigns it to the new one.
    let merged = functions[1].and_then(|own| own.handling).map_or(&[][..], |own| &own.merged);
    let has_old_name = merged
        .iter()
        .any(|pair| pair.contains(&slot.name) && pair.iter().any(|own| before.find(own).is_some()));

    let is_gone = |old: &Slot| after.find(&old.name).is_none();
    has_old_name
        || match slot.kind {
            Kind::KeywordOnly => {
                before.named().any(|(_, old)| old.kind == slot.kind && is_gone(old))
            }
            _ => before.positional().get(position).is_some_and(is_gone),
        }
}
