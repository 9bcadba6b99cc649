//! Shims, by which old client code gets the same results as before.
//!
//! Three things stand between a break and "Mended":
//!
//! 1. [`Renames`] must show that the new form is the old one renamed, or the maintainer must say so.
//! 2. A writer adds the shim. It gives up with an [`Obstacle`] where the shim could change a result,
//!    and notes a [`Limit`] for each thing that old code could do and the shim does not keep.
//! 3. The tree with the shim is compared with the release. It must have lost that break, and gained
//!    no other.

mod attributes;
mod family;
mod forwarders;
mod helpers;
mod imports;
mod members;
mod modules;
mod named;
mod names;
mod outcome;
mod parameters;
mod served;
mod shim;
mod stubs;
mod style;
mod subclasses;
mod templates;

use anyhow::Result;

use super::patch::Patch;
use crate::compare::causes;
use crate::compare::renames::Renames;
use crate::model::cases::Case;
use crate::model::change::{Change, Level};
use crate::model::message::{Action, Edit, Fact};
use crate::model::types::{NEW, OLD};
use crate::policy::gate::{self, Depth, Judgement, Proposal};
use crate::policy::outcome::{self as comparison, Outcome};
use crate::policy::settings::Settings;
use crate::resolve::Api;
use crate::source::Snapshot;
use crate::source::git::Repository;
use crate::store::Store;
use crate::store::revision::Revision;
use crate::store::view::Recording;
use helpers::Helpers;
pub use named::NamedSuccessor;
pub use outcome::{Attempt, Limit, Mended, Obstacle};
use shim::{Evidence, Manner, Shim};

/// The hook tries so many breaks, to learn whether `zvic fix` is worth a mention.
const MAX_TRIALS: usize = 3;
/// A shim for a module may uncover a break in its class, and that one a break in a method.
const MAX_UNCOVERED: usize = 2;

/// The gate that a mended tree must pass.
pub struct Gate<'g> {
    pub repository: &'g Repository,
    pub store: &'g Store,
    pub proposal: &'g Proposal,
    pub settings: &'g Settings,
}

/// Some shims, and how the tree with them differs from the release.
#[derive(Clone)]
struct Tree<'p> {
    patch: Patch<'p>,
    changes: Vec<Change>,
}

struct Mender<'m, 'a> {
    gate: &'m Gate<'m>,
    release: &'a Revision<'a>,
    evidence: Evidence<'m, 'a>,
    /// So many files could not be read before any shim.
    problems: usize,
}

impl Gate<'_> {
    pub fn judge(&self, new: Snapshot) -> Result<Judgement> {
        let proposal = Proposal {
            new,
            parents: self.proposal.parents.clone(),
            published: self.proposal.published.clone(),
        };
        gate::judge(self.repository, self.store, &proposal, self.settings, Depth::Everything)
    }

    fn revision(&self, snapshot: Snapshot) -> Revision<'_> {
        self.store.revision(snapshot, &self.settings.selection)
    }

    fn with_mender<T>(
        &self,
        judgement: &Judgement,
        start: Snapshot,
        named: &[NamedSuccessor],
        work: impl FnOnce(&Mender) -> T,
    ) -> Result<T> {
        let parent = self.revision(match self.proposal.parents.first() {
            Some((commit, label)) => self.repository.snapshot(*commit, label)?,
            None => Snapshot::empty("no commit"),
        });
        let released = judgement.baseline.as_ref().map(|own| self.revision(own.snapshot.clone()));
        let (release, start) = (released.as_ref().unwrap_or(&parent), self.revision(start));

        let given: Vec<_> = named.iter().map(NamedSuccessor::last_names).collect();
        let steps = [&parent, release].map(|old| Renames::new(old, &start).given(given.clone()));
        self.store.prefetch_all(&[release, &start]);
        let problems = comparison::failures(release, &start).0.len();
        Ok(work(&Mender {
            gate: self,
            release,
            evidence: Evidence { steps: &steps, named },
            problems,
        }))
    }

    /// `judgement` is that of the tree with `patch`, which grows by a shim for each of `wanted`.
    pub fn mend(
        &self,
        patch: &mut Patch,
        judgement: &Judgement,
        wanted: Vec<Change>,
        named: &[NamedSuccessor],
    ) -> Result<Vec<Attempt>> {
        let changes = judgement.since_baseline.clone().unwrap_or_default();
        let mut tree = Tree { patch: patch.clone(), changes };
        let attempts = self.with_mender(judgement, patch.snapshot(), named, |mender| {
            mender.mend_all(&mut tree, wanted)
        })?;
        *patch = tree.patch;
        attempts
    }

    /// Whether a shim mends one of the refused changes in the proposal itself.
    pub fn can_help(&self, judgement: &Judgement) -> bool {
        let likely: Vec<&Change> =
            judgement.refused.iter().filter(|own| may_have_a_shim(own)).collect();
        if likely.is_empty() {
            return false;
        }

        let changes = judgement.since_baseline.clone().unwrap_or_default();
        let tree = Tree { patch: Patch::in_memory(&self.proposal.new), changes };
        let mends_one = |mender: &Mender| {
            let mut trials = likely.iter().take(MAX_TRIALS);
            trials.any(|change| matches!(mender.mend(&mut tree.clone(), change, 0), Ok(Ok(_))))
        };
        self.with_mender(judgement, self.proposal.new.clone(), &[], mends_one).unwrap_or(false)
    }
}

impl Mender<'_, '_> {
    fn mend_all(&self, tree: &mut Tree, mut wanted: Vec<Change>) -> Result<Vec<Attempt>> {
        causes::name_by(&mut wanted, self.evidence.steps);
        // The shim in a base class serves its overrides too.
        wanted.sort_by_key(|change| change.is_shown_with_base);

        let mut attempts = Vec::new();
        for change in wanted {
            let outcome = if tree.has(&change) {
                self.mend(tree, &change, 0)?
            } else {
                Ok(Mended::default())
            };
            attempts.push(Attempt { change, outcome });
        }
        for attempt in &mut attempts {
            if attempt.outcome.is_err() && !tree.has(&attempt.change) {
                attempt.outcome = Ok(Mended::default());
            }
        }
        Ok(attempts)
    }

    /// From the manner that is most like the project to the plainest, until one mends the break.
    /// `tree` stays as it is if none does.
    fn mend(
        &self,
        tree: &mut Tree,
        change: &Change,
        depth: usize,
    ) -> Result<Result<Mended, Obstacle>> {
        let kind = match kind_of(change) {
            Ok(kind) => kind,
            Err(obstacle) => return Ok(Err(obstacle)),
        };
        let new = self.gate.revision(tree.patch.snapshot());
        let revisions = [self.release, &new];
        let apis =
            [Api::new(self.release, OLD, Recording::Off), Api::new(&new, NEW, Recording::Off)];
        let helpers = Helpers::find(&apis[1], &change.symbol, &mut tree.patch.clone())?;

        let mut obstacle = Obstacle::NoShim;
        for manner in Manner::all(helpers, kind) {
            let mut shim = Shim::new(revisions, &apis, tree.patch.clone(), manner);
            let written = match kind {
                Kind::Name => shim.keep_name(change, &self.evidence),
                Kind::Call => shim.keep_call(change, &self.evidence),
            };
            let outcome = match written {
                Ok(()) => self.verify(tree, change, shim.finish(), depth)?,
                Err(error) => {
                    Err(error.downcast().or_else(|other| other.downcast().map(Obstacle::Misfit))?)
                }
            };
            match outcome {
                Ok(mended) => return Ok(Ok(mended)),
                Err(Obstacle::NoShim) => {}
                Err(other) => obstacle = other,
            }
        }
        Ok(Err(obstacle))
    }

    /// Takes the shim into `tree` if it ends the break, and brings none that cannot be mended too.
    fn verify<'p>(
        &self,
        tree: &mut Tree<'p>,
        change: &Change,
        (patch, mut mended): (Patch<'p>, Mended),
        depth: usize,
    ) -> Result<Result<Mended, Obstacle>> {
        let Outcome { changes, problems, .. } = comparison::compare(
            self.release,
            &self.gate.revision(patch.snapshot()),
            self.gate.settings,
        );
        if problems.len() > self.problems {
            return Ok(Err(Obstacle::NoShim));
        }

        let mut after = Tree { patch, changes };
        let is_left = |other: &&Change| {
            hurts_old_code(other) && (are_alike(change, other) || !tree.has(other))
        };
        let mut left: Vec<Change> = after.changes.iter().filter(is_left).cloned().collect();
        causes::name_by(&mut left, self.evidence.steps);

        // The change itself outgrew the overrides, which a limit says. The gate may let that pass.
        if left.iter().any(|other| other.case == Case::E5) {
            let refused = self.gate.judge(after.patch.snapshot())?.refused;
            left.retain(|other| {
                other.case != Case::E5 || refused.iter().any(|own| are_alike(own, other))
            });
        }

        for other in left {
            // A class and one of its methods may be renamed at once.
            let was_hidden = depth < MAX_UNCOVERED
                && !are_alike(change, &other)
                && change.paths().any(|path| other.is_under(path));
            let outcome = match was_hidden {
                true if !after.has(&other) => continue,
                true => self.mend(&mut after, &other, depth + 1)?.ok(),
                false => None,
            };
            let Some(along) = outcome else {
                return Ok(Err(Obstacle::StillRefused(Box::new(other))));
            };
            mended.limits.extend(along.limits);
        }
        *tree = after;
        Ok(Ok(mended))
    }
}

impl Tree<'_> {
    fn has(&self, change: &Change) -> bool {
        self.changes.iter().any(|other| are_alike(change, other) && hurts_old_code(other))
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
        | Fact::EnumMemberRemoved
        | Fact::Unlisted
        | Fact::Unloaded { .. } => Ok(Kind::Name),
        Fact::Parameters(_) => Ok(Kind::Call),
        Fact::ImportFails { .. } => Err(Obstacle::ImportFails),
        _ => Err(Obstacle::NoShim),
    }
}

/// By its words alone, once its cause is named. Only a trial tells for sure.
pub fn may_have_a_shim(change: &Change) -> bool {
    let needs_a_decision = |edit: &Edit| {
        matches!(
            edit.action,
            Action::AddedRequired | Action::NowRequired | Action::Removed | Action::ReplacedBy(_)
        )
    };
    hurts_old_code(change)
        && match &change.message.fact {
            Fact::Parameters(edits) => !edits.iter().any(needs_a_decision),
            _ => kind_of(change).is_ok(),
        }
}

/// Whether `zvic fix SYMBOL` has something to do about a change, blocking or not. A keyword that
/// `**kwargs` now swallows fails no call, and is lost all the same.
pub fn hurts_old_code(change: &Change) -> bool {
    let loses_keyword = |action: &Action| matches!(action, Action::RenamedUnderKwargs(_));
    change.level == Level::Breaking
        || matches!(&change.message.fact, Fact::Parameters(edits) if edits.iter().any(|edit| loses_keyword(&edit.action)))
}

/// The same break in two trees, in which its shortest path may differ.
pub fn are_alike(one: &Change, other: &Change) -> bool {
    one.case == other.case && one.paths().any(|path| other.paths().any(|own| own == path))
}
