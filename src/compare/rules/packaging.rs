//! What installing a project offers besides its modules: commands, extras, types and Pythons.

use crate::compare::findings::{Finding, Findings};
use crate::extract::decode::line_at;
use crate::model::cases::Case;
use crate::model::change::Location;
use crate::model::message::{Fact, Offer};
use crate::model::types::{NEW, OLD};
use crate::model::{prefixes, top_of};
use crate::project::folder::{join, split};
use crate::project::generated::Generated;
use crate::project::layout::Module;
use crate::project::metadata::{COMMANDS, EntryPoint, Metadata};
use crate::project::{Project, module_name};
use crate::resolve::Api;
use crate::resolve::names::{Entity, Time};
use crate::source::File;
use crate::store::revision::Revision;
use crate::store::view::Recording;

/// A revision with its interface.
#[derive(Clone, Copy)]
struct Whole<'w, 'a> {
    revision: &'w Revision<'a>,
    api: &'w Api<'a>,
}

pub fn check(old: &Revision, new: &Revision) -> Findings {
    let apis = [Api::new(old, OLD, Recording::Off), Api::new(new, NEW, Recording::Off)];
    let (old, new) =
        (Whole { revision: old, api: &apis[0] }, Whole { revision: new, api: &apis[1] });
    let mut found = Findings::default();
    for before in &old.revision.layout.projects {
        let Some(after) = counterpart(before, old.revision, new.revision) else { continue };
        // `--package shop.cart` asks about a part, and the metadata is that of the whole.
        let is_checked =
            |name: &str| old.revision.layout.module(name).is_some_and(Module::is_checked);
        if !before.packages.iter().any(|name| is_checked(name)) {
            continue;
        }
        found.add(entry_points(old, new, &before.metadata, &after.metadata));
        found.add(extras(old.revision, before, &after.metadata));
        found.add(pythons(old.revision, new.revision, &before.metadata, &after.metadata));
    }
    for package in
        old.revision.layout.modules.iter().filter(|module| module.is_package && module.is_public())
    {
        if let Some(kept) = new.revision.layout.module(&package.name) {
            found.add(main_module(old.revision, new.revision, kept));
            found.add(typed_marker(old.revision, new.revision, package));
        }
    }
    found
}

fn counterpart<'r>(project: &Project, old: &Revision, new: &'r Revision) -> Option<&'r Project> {
    let name = |project: &Project| project.name.as_deref().map(module_name);
    match (&old.layout.projects[..], &new.layout.projects[..]) {
        ([_], [only]) => Some(only),
        (_, all) => all.iter().find(|other| name(other).is_some() && name(other) == name(project)),
    }
}

/// The first line of a settings file that begins with the word, or else has it.
fn location(revision: &Revision, path: &str, word: &str, text: String) -> Location {
    let content = revision.snapshot.text(path).ok().flatten().unwrap_or_default();
    let is_key = |&(at, _): &(usize, &str)| {
        let is_in_word = |letter: char| letter.is_alphanumeric() || "_-".contains(letter);
        let rest = content[at + word.len()..].trim_start_matches(['"', '\'', ' ']);
        !content[..at].ends_with(is_in_word) && rest.starts_with(['=', ':'])
    };
    let at =
        content.match_indices(word).find(is_key).map(|(at, _)| at).or_else(|| content.find(word));
    let line = line_at(content.as_bytes(), at.unwrap_or(0));
    Location { path: path.to_owned(), line, text: text.into() }
}

fn entry_points(old: Whole, new: Whole, before: &Metadata, after: &Metadata) -> Findings {
    let mut found = Findings::default();
    let Some((points, path)) = before.entry_points.stated() else { return found };
    let place = |side: Whole, path, point: &EntryPoint| {
        Some(location(
            side.revision,
            path,
            &point.name,
            format!("{} = {}", point.name, point.target),
        ))
    };
    // A script that is a file shows only in some kinds of input.
    for point in
        points.iter().filter(|point| !point.target.is_empty() && after.entry_points.is_known())
    {
        let offer = if point.group == COMMANDS { Offer::Command } else { Offer::EntryPoint };
        let paths = vec![format!("{}:{}", point.group, point.name)];
        let is_same = |other: &&EntryPoint| other.group == point.group && other.name == point.name;
        match after
            .entry_points
            .stated()
            .and_then(|(all, path)| Some((all.iter().find(is_same)?, path)))
        {
            None => {
                found.add(Finding::new(
                    Case::W1,
                    Fact::OfferLost(offer),
                    paths,
                    [place(old, path, point), None],
                ));
            }
            Some((kept, new_path)) if !is_lost(old, old, point) && is_lost(new, old, kept) => {
                let fact = Fact::TargetLost { offer, target: kept.target.clone() };
                found.add(Finding::new(
                    Case::W2,
                    fact,
                    paths,
                    [place(old, path, point), place(new, new_path, kept)],
                ));
            }
            Some(_) => {}
        }
    }
    found
}

/// True only if the target is seen not to be there.
fn is_lost(side: Whole, old: Whole, point: &EntryPoint) -> bool {
    let (module, path) = point.target();
    let Some(module) = side.api.module_named(module) else {
        let top = top_of(module);
        let is_own = side.revision.layout.module(top).and_then(Module::any_file).is_some()
            || old.revision.layout.module(module).is_some();
        let generated = Generated::new(&side.revision.snapshot, &side.revision.layout);
        return is_own && !generated.is_named(module);
    };
    let (names, mut entity) = (side.api.names(), Entity::Module(module));
    for name in path.split('.').filter(|name| !name.is_empty()) {
        let Entity::Module(module) = entity else { return false };
        match names.attribute(&entity, name, Time::Now) {
            Some(inner) => entity = inner,
            None => return names.why_open(module).is_none(),
        }
    }
    false
}

fn extras(old: &Revision, project: &Project, after: &Metadata) -> Findings {
    let (mut found, before) = (Findings::default(), &project.metadata);
    let Some((extras, path)) = before.extras.stated().filter(|_| after.extras.is_known()) else {
        return found;
    };
    let name = project.name.as_deref().unwrap_or(project.packages[0].trim_start_matches('_'));
    for extra in extras {
        if after.extras.items().iter().any(|kept| kept.name == extra.name) {
            continue;
        }
        let has_become_a_group = after.has_group_like(extra) && !before.has_group_like(extra);
        let is_for_development = extra.is_for_development() || has_become_a_group;
        let offer = if is_for_development { Offer::DevelopmentExtra } else { Offer::Extra };
        let symbol = format!("{name}[{}]", extra.name);
        let place = location(old, path, &extra.name, format!("extra {}", extra.name));
        found.add(Finding::new(
            Case::W3,
            Fact::OfferLost(offer),
            vec![symbol],
            [Some(place), None],
        ));
    }
    found
}

fn pythons(old: &Revision, new: &Revision, before: &Metadata, after: &Metadata) -> Option<Finding> {
    let [oldest, _] = after.pythons()?;
    let is_raised = before.requires_python.is_known()
        && before.pythons().is_none_or(|[earlier, _]| earlier < oldest);
    if !is_raised {
        return None;
    }
    let place = |revision, metadata: &Metadata| {
        let (text, path) = metadata.requires_python.stated()?;
        Some(location(revision, path, text, format!("requires-python {text}")))
    };
    let written = |metadata: &Metadata| Some(metadata.requires_python.stated()?.0.clone());
    let fact = Fact::PythonRaised { from: written(before), to: written(after)? };
    Some(Finding::new(
        Case::W6,
        fact,
        vec!["requires-python".into()],
        [place(old, before), place(new, after)],
    ))
}

fn whole_file(file: &File, text: &str) -> Option<Location> {
    Some(Location { path: file.path.clone(), line: 1, text: text.into() })
}

/// A package that has become a plain module can still be run.
fn main_module(old: &Revision, new: &Revision, kept: &Module) -> Option<Finding> {
    let name = format!("{}.__main__", kept.name);
    let file = old.layout.module(&name)?.any_file()?;
    if !kept.is_package || new.layout.module(&name).is_some() {
        return None;
    }
    let witness = format!("import importlib.util\nassert importlib.util.find_spec(\"{name}\")");
    let finding = Finding::new(
        Case::W4,
        Fact::OfferLost(Offer::Main),
        vec![name],
        [whole_file(file, "__main__"), None],
    );
    Some(finding.whole_witness(Some(witness)))
}

/// A marker covers the packages below it too.
fn typed_marker(old: &Revision, new: &Revision, package: &Module) -> Option<Finding> {
    let marker = old.snapshot.find(&join(split(&package.any_file()?.path).0, "py.typed"))?;
    let kept = new.layout.module(&package.name)?;
    let mut folder = split(&kept.any_file()?.path).0;
    for _ in 0..prefixes(&kept.name).count() - usize::from(!kept.is_package) {
        if new.snapshot.find(&join(folder, "py.typed")).is_some() {
            return None;
        }
        folder = split(folder).0;
    }
    let paths = vec![format!("{}/py.typed", package.name)];
    Some(Finding::new(
        Case::W5,
        Fact::OfferLost(Offer::Types),
        paths,
        [whole_file(marker, "py.typed"), None],
    ))
}
