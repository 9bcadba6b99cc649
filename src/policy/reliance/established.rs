//! Evidence from age: people have had two years to find a public name, documented or not.
//!
//! Time is told by the dates of commits, so that a verdict is the same on any day.

use anyhow::Result;

use super::Comparison;
use crate::compare::causes;
use crate::model::change::{Change, Evidence};
use crate::model::doubt::Doubt;
use crate::model::message::Fact;
use crate::model::types::OLD;
use crate::model::{last_segment, parent_of};
use crate::policy::versions::Release;
use crate::resolve::Api;
use crate::resolve::item::Item;
use crate::resolve::symbols::{self, Symbol};
use crate::source::ObjectId;
use crate::source::git::Repository;
use crate::source::history::Day;
use crate::store::revision::Revision;
use crate::store::view::Recording;

const YEARS: u64 = 2;

/// A project's history, as it was at one commit.
#[derive(Clone, Copy)]
pub struct Past<'p> {
    pub repository: &'p Repository,
    /// From the lowest version up.
    pub releases: &'p [Release],
    pub now: ObjectId,
}

impl Past<'_> {
    /// The highest release that is old enough, and what to say of it.
    fn old_release(&self, baseline: &Revision) -> Option<(ObjectId, Evidence)> {
        let history = self.repository.history();
        let today = history.day_of(self.now)?;
        let limit = Day { year: today.year.saturating_sub(YEARS), ..today };
        let year_if_old =
            |commit| history.day_of(commit).filter(|day| *day <= limit).map(|day| day.year);

        let finals: Vec<&Release> = self.releases.iter().filter(|one| one.is_final()).collect();
        let own = finals.iter().rposition(|one| Some(one.commit) == baseline.snapshot.commit);
        let is_behind =
            |release: &&Release| history.descends(self.now, release.commit).unwrap_or(false);
        if own.is_none() && !finals.iter().rev().any(is_behind) {
            // Where no tag marks a release, a commit stands in for it, as it does for the baseline.
            let mut commits = history.first_parents(self.now).map(|(_, parent)| parent);
            let (commit, year) = commits.find_map(|commit| Some((commit, year_if_old(commit)?)))?;
            let release = format!("commit {}", commit.to_hex_with_len(8));
            return Some((commit, Evidence::Established { release, year, is_first: false }));
        }

        // On a maintenance branch, the releases of later lines do not count.
        let mut earlier =
            finals[..own.map_or(finals.len(), |own| own + 1)].iter().enumerate().rev();
        earlier.find_map(|(position, Release { version, commit, .. })| {
            let (release, year) = (version.to_string(), year_if_old(*commit)?);
            Some((*commit, Evidence::Established { release, year, is_first: position == 0 }))
        })
    }
}

/// Gives its evidence to each break of an established name.
pub fn mark(breaks: &mut [&mut Change], comparison: &Comparison) -> Result<()> {
    if breaks.is_empty() {
        return Ok(());
    }
    let Comparison { baseline, new, past } = *comparison;

    let (snapshot, evidence) = match past.map(|past| (past.repository, past.old_release(baseline)))
    {
        Some((repository, Some((commit, evidence)))) => {
            (repository.snapshot(commit, "an earlier release")?, evidence)
        }
        Some((repository, None)) if !repository.is_shallow() => return Ok(()),
        // The gate must not open because the history is hidden.
        _ => (baseline.snapshot.clone(), Evidence::AgeUnknown),
    };
    let old = baseline.store().revision(snapshot, &baseline.selection);
    let [then, now] = [&old, baseline].map(|revision| Api::new(revision, OLD, Recording::Off));

    let mut variables = Vec::new();
    for change in breaks.iter_mut() {
        let Some(path) =
            change.paths().map(|path| subject(&now, path)).find(|path| was_public(&then, path))
        else {
            continue;
        };
        let is_data = symbols::find(&now, path).is_none_or(|symbol| is_variable(&symbol));
        if is_data && change.message.fact != Fact::OnlyOnInstances {
            variables.push(change);
        } else {
            change.evidence = Some(evidence.clone());
        }
    }

    // Most variables are internals. One that moved, to a module or to the instances, is still wanted.
    let mut moved: Vec<Change> = variables.iter().map(|change| Change::clone(change)).collect();
    causes::name(&mut moved, baseline, new);
    for (change, named) in variables.into_iter().zip(moved) {
        change.evidence = named.has_moved().then(|| evidence.clone());
    }
    Ok(())
}

/// `long = int` is one too, although it holds a class.
fn is_variable(symbol: &Symbol) -> bool {
    match symbol.item {
        Item::Value(_) => true,
        Item::Module(_) => false,
        _ => symbol.class.is_none() && symbol.def.is_none(),
    }
}

/// The path whose age counts: for a new abstract method, that of its class.
fn subject<'p>(baseline: &Api, path: &'p str) -> &'p str {
    parent_of(path).filter(|_| symbols::find(baseline, path).is_none()).unwrap_or(path)
}

/// Whether the old release offered the name. One that a module only imported does not count.
fn was_public(api: &Api, path: &str) -> bool {
    let module = parent_of(path).and_then(|owner| api.module_named(owner));
    match (symbols::find(api, path).map(|symbol| symbol.item), module) {
        (Some(Item::Module(_)), _) | (Some(_), None) => true,
        (Some(_), Some(module)) => {
            api.names().exports(module).iter().any(|one| one.name == last_segment(path))
        }
        // `globals()[name] = ...` may have made it.
        (None, Some(module)) => api.names().why_open(module) == Some(Doubt::ModuleBindsAtRunTime),
        (None, None) => false,
    }
}
