//! Shims that keep an old form working. Each is judged by the gate before it is kept.

mod forwarders;
mod helpers;
mod import_style;
mod imports;
mod modules;
mod names;
mod parameters;
mod served;
mod shim;
mod stubs;

use anyhow::Result;

use super::draft::Misfit;
use super::patch::Patch;
use crate::model::Name;
use crate::model::change::{Change, Level};
use crate::model::message::{Action, Fact};
use crate::model::types::{NEW, OLD};
use crate::policy::gate::{self, Depth, Judgement, Proposal};
use crate::policy::settings::Settings;
use crate::resolve::Api;
use crate::source::Snapshot;
use crate::source::git::Repository;
use crate::store::Store;
use crate::store::revision::Revision;
use crate::store::view::Recording;
use helpers::Helpers;
use shim::{Manner, Shim};

/// The hook tries so many breaks, to learn whether `zvic fix` is worth a mention.
const MAX_TRIALS: usize = 3;

/// The gate that a mended tree must pass.
pub struct Gate<'g> {
    pub repository: &'g Repository,
    pub store: &'g Store,
    pub proposal: &'g Proposal,
    pub settings: &'g Settings,
}

pub struct Attempt {
    pub change: Change,
    pub outcome: Result<Mended, Obstacle>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mended {
    WithWarning,
    /// Python has no place for a warning, or the old form is not deprecated.
    Silently,
    /// By the shim for another change.
    Along,
}

/// Why a break is not mended.
#[derive(Debug)]
pub enum Obstacle {
    NoShim,
    ImportFails,
    NoSuccessor,
    NoDefault(Name),
    ParameterGone(Name),
    /// The function is generated, or is not written where zvic can edit it.
    NoSource,
    SeveralDefinitions,
    TypeComment,
    /// The old name of a parameter would hide another meaning in the body.
    NameInUse(Name),
    /// A call in this file and line is written for the new order of parameters.
    NewOrderInUse {
        path: String,
        line: u32,
        parameter: Name,
    },
    ComputedGetattr(String),
    Misfit(Misfit),
    /// What the gate says of the shim.
    StillRefused(Box<Change>),
}

impl std::error::Error for Obstacle {}

impl Gate<'_> {
    pub fn judge(&self, new: Snapshot) -> Result<Judgement> {
        let proposal = Proposal {
            new,
            parents: self.proposal.parents.clone(),
            published: self.proposal.published.clone(),
        };
        gate::judge(self.repository, self.store, &proposal, self.settings, Depth::Verdict)
    }

    fn revision(&self, snapshot: Snapshot) -> Revision<'_> {
        self.store.revision(snapshot, &self.settings.selection)
    }

    fn baseline(&self, judgement: &Judgement) -> Result<Revision<'_>> {
        let snapshot = match (&judgement.baseline, self.proposal.parents.first()) {
            (Some(release), _) => release.snapshot.clone(),
            (None, Some((commit, label))) => self.repository.snapshot(*commit, label)?,
            (None, None) => Snapshot::empty("no commit"),
        };
        Ok(self.revision(snapshot))
    }

    /// `judgement` is that of the tree with `patch`, which grows by a shim for each of `wanted`.
    pub fn mend(
        &self,
        patch: &mut Patch,
        mut judgement: Judgement,
        mut wanted: Vec<Change>,
    ) -> Result<Vec<Attempt>> {
        // The shim in a base class serves its overrides too.
        wanted.sort_by_key(|change| change.is_shown_with_base);
        let old = self.baseline(&judgement)?;
        let mut new = self.revision(patch.snapshot());
        let mut attempts = Vec::new();
        for change in wanted {
            let outcome = if has(&judgement, &change) {
                self.try_shims([&old, &new], &change, patch, &mut judgement)?
            } else {
                Ok(Mended::Along)
            };
            // While the last one lives, its summaries are not made again.
            new = self.revision(patch.snapshot());
            attempts.push(Attempt { change, outcome });
        }
        for attempt in &mut attempts {
            if attempt.outcome.is_err() && !has(&judgement, &attempt.change) {
                attempt.outcome = Ok(Mended::Along);
            }
        }
        Ok(attempts)
    }

    /// Whether a shim mends one of the refused changes in the proposal itself.
    pub fn can_help(&self, judgement: &Judgement) -> bool {
        let mut likely = judgement
            .refused
            .iter()
            .filter(|change| kind_of(change).is_ok())
            .take(MAX_TRIALS)
            .peekable();
        if likely.peek().is_none() {
            return false;
        }
        let Ok(old) = self.baseline(judgement) else { return false };
        let new = self.revision(self.proposal.new.clone());
        likely.any(|change| {
            let mut patch = Patch::in_memory(&self.proposal.new);
            matches!(
                self.try_shims([&old, &new], change, &mut patch, &mut judgement.clone()),
                Ok(Ok(_))
            )
        })
    }

    /// From the manner that is most like the project to the plainest, until the gate takes one.
    fn try_shims<'a>(
        &self,
        [old, new]: [&'a Revision<'a>; 2],
        change: &Change,
        patch: &mut Patch,
        judgement: &mut Judgement,
    ) -> Result<Result<Mended, Obstacle>> {
        let kind = match kind_of(change) {
            Ok(kind) => kind,
            Err(obstacle) => return Ok(Err(obstacle)),
        };
        let apis = [Api::new(old, OLD, Recording::Off), Api::new(new, NEW, Recording::Off)];
        let helpers = Helpers::find(&apis[1], &change.symbol, &mut patch.clone())?;
        let mut obstacle = Obstacle::NoShim;
        for manner in Manner::all(helpers, kind) {
            let mut shim = Shim::new([old, new], &apis, patch.clone(), manner);
            let written = match kind {
                Kind::Name => shim.keep_name(change),
                Kind::Call => shim.keep_call(change),
            };
            if let Err(error) = written {
                obstacle =
                    error.downcast().or_else(|other| other.downcast().map(Obstacle::Misfit))?;
                continue;
            }
            let after = self.judge(shim.patch.snapshot())?;
            let is_left = |other: &&Change| {
                are_alike(change, other)
                    || (other.level == Level::Breaking && !has(judgement, other))
            };
            match after.outcome.changes.iter().find(is_left) {
                Some(left) => obstacle = Obstacle::StillRefused(Box::new(left.clone())),
                None if !after.outcome.problems.is_empty() => {}
                None => {
                    let mended = if shim.warns && shim.aliased.is_empty() {
                        Mended::WithWarning
                    } else {
                        Mended::Silently
                    };
                    (*patch, *judgement) = (shim.patch, after);
                    return Ok(Ok(mended));
                }
            }
        }
        Ok(Err(obstacle))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    /// A path no longer leads where it did.
    Name,
    Call,
}

fn kind_of(change: &Change) -> Result<Kind, Obstacle> {
    match &change.message.fact {
        Fact::Removed(_)
        | Fact::Moved { .. }
        | Fact::Succeeded { .. }
        | Fact::Unlisted
        | Fact::Unloaded { .. } => Ok(Kind::Name),
        Fact::Parameters(edits) => {
            for edit in edits {
                let name = edit.parameter.clone();
                match edit.action {
                    Action::AddedRequired | Action::NowRequired => {
                        return Err(Obstacle::NoDefault(name));
                    }
                    Action::Removed => return Err(Obstacle::ParameterGone(name)),
                    Action::Reordered | Action::NowPositionalOnly => return Err(Obstacle::NoShim),
                    _ => {}
                }
            }
            Ok(Kind::Call)
        }
        Fact::ImportFails { .. } => Err(Obstacle::ImportFails),
        _ => Err(Obstacle::NoShim),
    }
}

/// The same break in two trees, in which its shortest path may differ.
pub fn are_alike(one: &Change, other: &Change) -> bool {
    one.case == other.case && one.paths().any(|path| other.paths().any(|own| own == path))
}

fn has(judgement: &Judgement, change: &Change) -> bool {
    judgement.outcome.changes.iter().any(|other| are_alike(change, other))
}
