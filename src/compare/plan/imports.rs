//! Which installations to try, and which imports fail in them only on the new side.
//!
//! This depends on the order of whole modules and on the build settings, so it is never skipped.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::Extent;
use crate::model::Name;
use crate::model::change::Problem;
use crate::model::program::Offset;
use crate::model::startup::{Fault, Minor};
use crate::model::types::{NEW, OLD};
use crate::project::generated::Generated;
use crate::project::layout::Module;
use crate::project::metadata::Metadata;
use crate::resolve::known::guesses;
use crate::resolve::known::versions::Pythons;
use crate::resolve::startup::{Environment, Imported, Installation, TooTangled};
use crate::resolve::{Api, ModuleId};
use crate::store::pool;
use crate::store::revision::{Revision, source_of};
use crate::store::view::Recording;

/// Python stops at the first fault. Each round passes over those found, to find the ones behind.
const MAX_ROUNDS: usize = 12;

/// An entry that imported on the old side.
pub struct Broken {
    pub entry: ModuleId,
    pub fault: Fault,
    /// From the failing line outwards.
    pub frames: Vec<(ModuleId, u32)>,
    /// Only `from entry import *` fails.
    pub needs_star: bool,
    /// The oldest or the newest Python, if the usual one has been tried too.
    pub only_on: Option<Minor>,
    pub python: Minor,
}

struct Side<'a> {
    revision: &'a Revision<'a>,
    api: Api<'a>,
    generated: Generated<'a>,
}

impl<'a> Side<'a> {
    fn installation<'w>(
        &'w self,
        environment: Environment,
        forgiven: &'w FxHashSet<Fault>,
    ) -> Installation<'w, 'a> {
        let (api, layout, generated) = (&self.api, &self.revision.layout, &self.generated);
        Installation { api, layout, generated, environment, earlier: None, forgiven }
    }
}

/// Of the same fault in several installations, the one in the most usual comes first.
pub fn broken(old: &Revision, new: &Revision, extent: Extent) -> Result<Vec<Broken>, Problem> {
    let [old, new] = [(old, OLD), (new, NEW)].map(|(revision, side)| Side {
        revision,
        api: Api::new(revision, side, Recording::Off),
        generated: Generated::new(&revision.snapshot, &revision.layout),
    });
    let mut trials: BTreeMap<(Environment, bool), Vec<ModuleId>> = BTreeMap::new();
    let is_asked_for = |&entry: &ModuleId| match extent {
        Extent::Importing(modules) => {
            modules.iter().any(|name| *name == new.api.module(entry).name)
        }
        _ => true,
    };
    for entry in entries(&old, &new).into_iter().filter(is_asked_for) {
        let [before, after] =
            [&old, &new].map(|side| side.revision.layout.metadata_of(side.api.module(entry)));
        for trial in environments(before, after) {
            trials.entry(trial).or_default().push(entry);
        }
    }
    let trials: Vec<_> = trials.into_iter().rev().collect();
    let results = pool::map(&trials, 1, |(), ((environment, is_unusual), entries)| {
        let only_on = is_unusual.then_some(environment.python);
        try_out(&old, &new, *environment, only_on, entries.clone())
    });
    let mut all = Vec::new();
    for result in results {
        all.extend(result.map_err(|TooTangled(module)| Problem {
            path: new.api.files.module_path(module).unwrap_or_default().to_owned(),
            message: "its cycle of imports is beyond the limit of what zvic follows".into(),
            line: None,
        })?);
    }
    Ok(all)
}

/// What users import or run, on both sides.
fn entries(old: &Side, new: &Side) -> Vec<ModuleId> {
    let layout = &new.revision.layout;
    let mut entries: Vec<ModuleId> = new.api.names().public_modules().collect();
    let mains =
        entries.iter().filter_map(|&package| new.api.names().submodule(package, "__main__"));
    let entry_points =
        layout.projects.iter().flat_map(|project| project.metadata.entry_points.items());
    let targets = entry_points.filter_map(|point| new.api.module_named(point.target().0));
    entries.extend(mains.chain(targets).collect::<Vec<_>>());
    entries.sort_unstable();
    entries.dedup();
    let can_run = |side: &Side, module| {
        let has_source = |module: &Module| module.is_checked() && module.source.is_some();
        side.revision.module(module).is_some_and(has_source) && side.api.names().is_readable(module)
    };
    entries.retain(|&module| can_run(old, module) && can_run(new, module));
    entries
}

/// Each with whether it has another Python than the usual one.
fn environments(old: Option<&Metadata>, new: Option<&Metadata>) -> Vec<(Environment, bool)> {
    let declared = new.and_then(Metadata::pythons);
    // The old side cannot be installed on a Python that only the new one allows.
    let pythons = Pythons::within(declared).shared_with(old.and_then(Metadata::pythons));
    let python = pythons.usual;

    let usual = Environment { python, is_declared: declared.is_some(), has_extras: true };
    let mut all = vec![(usual, false)];
    all.extend(pythons.unusual().map(|python| (Environment { python, ..usual }, true)));

    let can_lack_some = new.is_some_and(|metadata| {
        let has_markers =
            metadata.required_on(python).count() < metadata.dependencies.items().len();
        has_markers || !metadata.extras.items().is_empty()
    });
    if can_lack_some && old.is_some_and(|metadata| metadata.dependencies.is_known()) {
        all.push((Environment { has_extras: false, ..usual }, false));
    }
    all
}

fn try_out<'a>(
    old: &Side<'a>,
    new: &Side<'a>,
    environment: Environment,
    only_on: Option<Minor>,
    mut entries: Vec<ModuleId>,
) -> Result<Vec<Broken>, TooTangled> {
    let mut forgiven = FxHashSet::default();
    let import_new = |forgiven: &FxHashSet<Fault>, entries: &[ModuleId]| {
        let installation =
            Installation { earlier: Some(&old.api), ..new.installation(environment, forgiven) };
        Ok(faults(&installation.import(entries)?, &installation, entries, only_on))
    };
    let mut found = import_new(&forgiven, &entries)?;
    if found.is_empty() {
        return Ok(found);
    }
    entries = found.iter().map(|broken| broken.entry).collect();
    entries.dedup();
    let before = old.installation(environment, &forgiven).import(&entries)?;
    entries.retain(|entry| !before.failures.contains_key(entry));
    let stars_failed: FxHashSet<ModuleId> =
        before.only_listed.iter().map(|(module, ..)| *module).collect();
    found.retain(|broken| !before.failures.contains_key(&broken.entry));
    if !before.presumed.is_empty() {
        for dotted in before.presumed {
            forgiven.extend([Fault::NoModule(dotted.clone()), Fault::NoName(dotted)]);
        }
        found = import_new(&forgiven, &entries)?;
    }
    let mut all = Vec::new();
    for _ in 0..MAX_ROUNDS {
        found.retain(|broken| match &broken.fault {
            Fault::NotInstalled { distribution, .. } => !before
                .evident_dependencies
                .iter()
                .any(|package| guesses::installs(distribution, package)),
            _ => !(broken.needs_star && stars_failed.contains(&broken.entry)),
        });
        // What lies behind a cycle depends on how that is untied, and nothing lies behind a `raise`.
        let hides_more = |broken: &&Broken| {
            !broken.needs_star
                && !matches!(broken.fault, Fault::NotYetBound(_) | Fault::Raises { .. })
        };
        entries = found.iter().filter(hides_more).map(|broken| broken.entry).collect();
        forgiven.extend(found.iter().map(|broken| broken.fault.clone()));
        all.append(&mut found);
        if entries.is_empty() {
            break;
        }
        found = import_new(&forgiven, &entries)?;
    }
    Ok(all)
}

fn faults(
    imported: &Imported,
    installation: &Installation,
    entries: &[ModuleId],
    only_on: Option<Minor>,
) -> Vec<Broken> {
    let (api, python) = (installation.api, installation.environment.python);
    let line =
        |&(module, at): &(ModuleId, Offset)| (module, api.files.line_at(source_of(module), at));
    let mut found = Vec::new();
    for &entry in entries {
        if let Some(failure) =
            imported.failures.get(&entry).filter(|failure| failure.fault != Fault::Elsewhere)
        {
            let (fault, frames) =
                (failure.fault.clone(), failure.frames.iter().map(line).collect());
            found.push(Broken { entry, fault, frames, needs_star: false, only_on, python });
        }
    }
    let entries: FxHashSet<&ModuleId> = entries.iter().collect();
    for (entry, name, at) in
        imported.only_listed.iter().filter(|(module, ..)| entries.contains(module))
    {
        let fault = Fault::OnlyListed(api.module(*entry).name.clone() + "." + name);
        let frames = vec![line(&(*entry, *at))];
        found.push(Broken { entry: *entry, fault, frames, needs_star: true, only_on, python });
    }
    found
}

/// What imports fail for want of. Nothing that comes through these is known, so that changes which
/// only follow from the failure are not found.
pub fn gaps(broken: &[Broken]) -> FxHashSet<Name> {
    let failing = broken.iter().filter(|broken| !broken.needs_star);
    failing.filter_map(|broken| broken.fault.missing().cloned()).collect()
}
