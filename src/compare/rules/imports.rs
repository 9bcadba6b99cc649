//! Modules that no longer import: one finding for each cause, however many modules it takes down.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::compare::findings::{Finding, Findings};
use crate::compare::plan::Broken;
use crate::extract::decode;
use crate::model::cases::Case;
use crate::model::change::Location;
use crate::model::doubt::Doubt;
use crate::model::message::{Fact, Remark};
use crate::model::parent_of;
use crate::model::startup::Fault;
use crate::project::generated::Generated;
use crate::resolve::ModuleId;
use crate::store::revision::{Revision, source_of};

/// Of a longer chain, the first and the last lines are shown.
const MAX_CHAIN: usize = 40;
const MAX_LINE_CHARS: usize = 200;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Cause<'b> {
    Missing(&'b str),
    /// A new import can close several cycles, and each way into one fails at another line.
    CycleThrough(ModuleId),
    Other(&'b Fault),
}

pub fn check(old: &Revision, new: &Revision, all: &[Broken]) -> Findings {
    let mut groups: Vec<Vec<&Broken>> = Vec::new();
    let mut positions: FxHashMap<Cause, usize> = FxHashMap::default();
    for broken in all {
        let causes = causes(broken, new);
        let known = causes.iter().find_map(|cause| positions.get(cause).copied());
        let position = known.unwrap_or(groups.len());
        positions.extend(causes.into_iter().map(|cause| (cause, position)));
        groups.resize_with(groups.len().max(position + 1), Vec::new);
        groups[position].push(broken);
    }
    let (mut found, mut lines) =
        (Findings::default(), Lines { revision: new, texts: FxHashMap::default() });
    for group in groups {
        found.add(finding(old, &mut lines, group));
    }
    found
}

fn causes<'b>(broken: &'b Broken, new: &Revision) -> Vec<Cause<'b>> {
    let Fault::NotYetBound(dotted) = &broken.fault else {
        let missing = broken.fault.missing();
        return vec![missing.map_or(Cause::Other(&broken.fault), |dotted| Cause::Missing(dotted))];
    };
    let owner = parent_of(dotted).and_then(|owner| new.module_named(owner));
    let awaited = [new.module_named(dotted), owner];
    let end = broken.frames.iter().position(|(module, _)| awaited.contains(&Some(*module)));
    let cycle = &broken.frames[..end.map_or(broken.frames.len(), |end| end + 1)];
    cycle.iter().map(|(module, _)| Cause::CycleThrough(*module)).collect()
}

fn finding(old: &Revision, lines: &mut Lines, mut group: Vec<&Broken>) -> Option<Finding> {
    let new = lines.revision;
    let module = |broken: &Broken| new.module(broken.entry);
    group.sort_by_key(|broken| {
        let name = module(broken)
            .map(|module| (module.is_private, module.name.matches('.').count(), &module.name));
        (broken.needs_star, broken.only_on.is_some(), name)
    });
    let first = group[0];
    let name = &module(first)?.name;
    let mut seen = FxHashSet::default();
    group.retain(|broken| seen.insert(broken.entry));
    let paths = group.iter().filter_map(|broken| Some(module(broken)?.name.to_string())).collect();

    let witness =
        if first.needs_star { format!("from {name} import *") } else { format!("import {name}") };
    let path = old.file(source_of(first.entry)).path.clone();
    let before = Location { path, line: 1, text: witness.as_str().into() };
    let mut frames = first.frames.clone();
    if frames.len() > MAX_CHAIN {
        frames.drain(MAX_CHAIN / 2..frames.len() - MAX_CHAIN / 2);
    }
    let mut chain: Vec<Location> = frames.iter().rev().map(|&frame| lines.at(frame)).collect();
    let failing = chain.pop();

    let fact = match &first.fault {
        Fault::OnlyListed(dotted) if first.needs_star => Fact::StarFails(dotted.clone()),
        fault => Fact::ImportFails { fault: fault.clone(), python: first.only_on },
    };
    let mut finding = Finding::new(case_of(&first.fault), fact, paths, [Some(before), failing])
        .chain(chain)
        .whole_witness(Some(witness))
        .doubt(doubt(first, new));
    let generated = Generated::new(&new.snapshot, &new.layout);
    if let Some(file) = first.fault.missing().and_then(|dotted| generated.unshipped_file(dotted)) {
        finding = finding.remark(Remark::NotShipped(file.path.clone()));
    }
    Some(finding)
}

fn case_of(fault: &Fault) -> Case {
    match fault {
        Fault::NoModule(_) | Fault::NoName(_) => Case::I1,
        Fault::NotYetBound(_) | Fault::NotLoaded(_) => Case::I2,
        Fault::OnlyListed(_) => Case::I3,
        Fault::Unbound { .. } => Case::I4,
        Fault::NewSyntax { .. }
        | Fault::NewName { .. }
        | Fault::NewUnion { .. }
        | Fault::RemovedName { .. } => Case::I5,
        Fault::NotInstalled { .. } => Case::I6,
        Fault::QuotedInUnion { .. } | Fault::Raises { .. } | Fault::Elsewhere => Case::I7,
    }
}

/// What other projects depend on is not known.
fn doubt(broken: &Broken, new: &Revision) -> Option<Doubt> {
    let metadata = new.layout.metadata_of(new.module(broken.entry)?)?;
    let lacks_one = match &broken.fault {
        Fault::NotInstalled { .. } => true,
        // A distribution may bring back a module that Python has dropped.
        Fault::RemovedName { dotted, .. } => !dotted.contains('.'),
        _ => false,
    };
    let has_others = metadata.required_on(broken.python).next().is_some();
    (lacks_one && has_others).then_some(Doubt::DependencyMayInstall)
}

/// The lines of source that a traceback would show.
struct Lines<'r> {
    revision: &'r Revision<'r>,
    texts: FxHashMap<ModuleId, Vec<String>>,
}

impl Lines<'_> {
    fn at(&mut self, (module, line): (ModuleId, u32)) -> Location {
        let file = self.revision.file(source_of(module));
        let lines = self.texts.entry(module).or_insert_with(|| {
            let bytes = self.revision.snapshot.read(file).unwrap_or_default();
            let text = decode::source_text(&bytes).unwrap_or_default();
            text.lines().map(|line| line.trim().chars().take(MAX_LINE_CHARS).collect()).collect()
        });
        let text = lines.get(line as usize - 1).map_or("", String::as_str);
        Location { path: file.path.clone(), line, text: text.into() }
    }
}
