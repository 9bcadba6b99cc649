//! The commit gate: which breaks of a released interface a commit or a pull request brings in.

use anyhow::Result;

use super::accepted::Accepted;
use super::baseline::{self, Baseline, Released};
use super::inherited::Lineage;
use super::numbering::{Numbering, Raise};
use super::outcome::{self, Outcome};
use super::reliance::established::Past;
use super::reliance::{Comparison, used};
use super::settings::{Profile, Settings};
use super::tags::Tags;
use super::{blocking, deadlines, unchecked, unstaged, versions};
use crate::compare::{Extent, Series, causes};
use crate::model::change::{self, Change, Excuse, Level};
use crate::source::git::Repository;
use crate::source::{ObjectId, Snapshot};
use crate::store::Store;
use crate::store::differences::has_same_inputs;
use crate::store::revision::Revision;

/// What is proposed, and what it is built on.
pub struct Proposal {
    pub new: Snapshot,
    /// `HEAD` and what is being merged into it, or the merge base. Empty before the first commit.
    pub parents: Vec<(ObjectId, String)>,
    /// What it is judged against instead of a tag.
    pub published: Option<Released>,
}

#[derive(Clone)]
pub struct Judgement {
    /// Only the changes that the proposal brings in.
    pub outcome: Outcome,
    pub refused: Vec<Change>,
    /// No profile is chosen, and the recommended one would refuse nothing.
    pub recommended_would_pass: bool,
    pub baseline: Option<Released>,
    /// The version that would let the refused changes pass.
    pub sufficient_version: Option<Raise>,
    /// Every change since the baseline, if a comparison was made.
    pub since_baseline: Option<Vec<Change>>,
}

/// How much a caller needs to know.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    /// Only what is refused or warned of.
    Verdict,
    /// Every change that is brought in.
    Report,
    /// Every change since the baseline too, even if nothing is brought in.
    Everything,
}

impl Proposal {
    /// What is staged or, with `base`, the commits since the merge base with it.
    pub fn new(repository: &Repository, base: Option<&str>) -> Result<Self> {
        base.map_or_else(|| Self::staged(repository), |base| Self::range(repository, base, "HEAD"))
    }

    pub fn baseline(&self, tags: &Tags) -> Result<Option<Baseline>> {
        baseline::find(tags, &self.commits())
    }

    fn commits(&self) -> Vec<ObjectId> {
        self.parents.iter().map(|(commit, _)| *commit).collect()
    }

    fn staged(repository: &Repository) -> Result<Self> {
        let new = repository.staged()?;
        let head = repository.head()?.map(|head| (head, "HEAD".to_owned()));
        Ok(Self {
            new,
            published: None,
            parents: head
                .into_iter()
                .chain(
                    repository
                        .merge_heads()?
                        .into_iter()
                        .map(|merged| (merged, "MERGE_HEAD".to_owned())),
                )
                .collect(),
        })
    }

    /// The commits that `tip` has since its merge base with `base`.
    pub fn range(repository: &Repository, base: &str, tip: &str) -> Result<Self> {
        Ok(Self {
            parents: vec![(repository.merge_base(base, tip)?, format!("merge base with {base}"))],
            new: repository.revision(tip)?,
            published: None,
        })
    }
}

pub fn judge(
    repository: &Repository,
    store: &Store,
    proposal: &Proposal,
    settings: &Settings,
    depth: Depth,
) -> Result<Judgement> {
    let revision = |snapshot| store.revision(snapshot, &settings.selection);
    let new = revision(proposal.new.clone());
    let mut parents = proposal
        .parents
        .iter()
        .map(|(commit, label)| Ok(revision(repository.snapshot(*commit, label)?)))
        .collect::<Result<Vec<_>>>()?;
    parents.extend(parents.is_empty().then(|| revision(Snapshot::empty("no commit"))));

    // A fault in this file is reported when it is made, not when the file is next needed.
    Accepted::read(&new.snapshot)?;
    require_package(&parents[0], &new, proposal)?;
    if let Some(published) = &proposal.published {
        outcome::require_shared_package(&revision(published.snapshot.clone()), &parents[0], &new)?;
    }

    let brings_nothing =
        |parent| has_same_inputs(parent, &new) && unchecked::shadowed(parent, &new).is_empty();
    // A dependent may use what no comparison looks at.
    let has_dependents = settings.read_dependents.is_some();
    if depth != Depth::Everything && !has_dependents && parents.iter().all(brings_nothing) {
        return Ok(Judgement {
            outcome: Outcome::unchanged(&parents[0], &new),
            refused: Vec::new(),
            recommended_would_pass: false,
            baseline: None,
            sufficient_version: None,
            since_baseline: None,
        });
    }

    store.open_cache(repository);
    let tags = Tags::read(repository, settings, &new.layout)?;
    let baseline = match &proposal.published {
        Some(published) => Some(published.clone()),
        None => {
            let tagged = |baseline: Baseline| Released::tagged(&baseline.release, repository);
            proposal.baseline(&tags)?.map(tagged).transpose()?
        }
    };
    let released = baseline.as_ref().map(|release| revision(release.snapshot.clone()));
    let old = released.as_ref().unwrap_or(&parents[0]);

    // The parents are compared with the same release, and differ little from what is proposed.
    let has_later_parent =
        parents.iter().any(|parent| parent.snapshot.commit != old.snapshot.commit);
    let mut series =
        if has_later_parent { Series::default() } else { Series::of_one() }.short_lived();
    let mut outcome = outcome::compare_in(&mut series, old, &new, Extent::Everything, settings);
    let since_baseline = outcome.changes.clone();
    keep_fresh_problems(&mut outcome, &parents, &new);
    keep_fresh_unchecked(&mut outcome, &parents, &new);
    let accepted = match &baseline {
        Some(release) => release.accepted_since(&new.snapshot, &tags.names)?,
        None => Accepted::read(&new.snapshot)?,
    };
    accepted.mark(&mut outcome.changes);

    let commits = proposal.commits();
    let past = commits.first().map(|&now| Past { repository, releases: &tags.releases, now });
    let comparison = Comparison { baseline: old, new: &new, past };
    let version = baseline.as_ref().map(|release| release.version.clone());
    let may_fail =
        has_dependents || outcome.changes.iter().any(|change| settings.fail_on.fails(change.level));
    let numbering_under = |settings| match may_fail {
        true => {
            let released = version.clone().or_else(|| versions::declared_if_valid(old));
            Numbering::read(settings, released, &new, &tags, &commits)
        }
        false => Ok(Numbering::unread(settings)),
    };
    let numbering = numbering_under(settings)?;

    let is_worth_a_word = |change: &Change| {
        let still_warns = settings.is_recommended() && change.level == Level::Breaking;
        let is_let_through = change.accepted || (numbering.allows(change) && !still_warns);
        depth != Depth::Verdict || (settings.fail_on.fails(change.level) && !is_let_through)
    };
    // The fewer are left, the less it costs to learn which the parents have. But a change that
    // passes still has to stand for the uses that it breaks.
    outcome.changes.retain(|change| has_dependents || is_worth_a_word(change));
    let lineage = Lineage { baseline: old, parents: &parents, new: &new, tags: &tags, settings };
    lineage.drop_inherited(&mut outcome.changes, &mut series)?;
    used::mark(&mut outcome, [&parents[0], &new], settings);
    accepted.mark(&mut outcome.changes);
    outcome.changes.retain(is_worth_a_word);
    if let Some(root) = repository.workdir().filter(|_| new.snapshot.commit.is_none()) {
        unstaged::mark(&mut outcome.changes, &new, root);
    }

    let mut decided = decide(outcome.clone(), &comparison, &numbering)?;
    causes::name_since(&mut decided.changes, &[&parents[0], old], &new);
    let refused: Vec<Change> =
        decided.changes.iter().filter(|change| change.blocks).cloned().collect();

    let recommended = Settings { profile: Some(Profile::Recommended), ..settings.clone() };
    let recommended_would_pass = settings.profile.is_none() && !refused.is_empty() && {
        let other =
            numbering_under(&recommended).and_then(|own| decide(outcome, &comparison, &own));
        other.is_ok_and(|other| !other.changes.iter().any(|change| change.blocks))
    };
    Ok(Judgement {
        outcome: decided,
        sufficient_version: numbering.raise_for(&refused, &tags),
        refused,
        recommended_would_pass,
        baseline,
        since_baseline: Some(since_baseline),
    })
}

/// Adds the excuses that only a commit has to those of the profile.
fn decide(mut outcome: Outcome, comparison: &Comparison, numbering: &Numbering) -> Result<Outcome> {
    let settings = numbering.settings;
    blocking::decide(&mut outcome, comparison, settings)?;
    if let Some(released) = numbering.released.as_ref().filter(|_| settings.is_recommended()) {
        deadlines::mark(&mut outcome.changes, comparison.baseline, released);
    }

    for change in &mut outcome.changes {
        let may_go = change.was_announced
            && !settings.is_strict()
            && !settings.insists_on(change.case)
            && change.used_at.is_empty();
        change.excuse_by(match change {
            Change { accepted: true, .. } => Some(Excuse::Accepted),
            _ if numbering.allows(change) => Some(Excuse::Version),
            _ if may_go && !change.is_a_mishap() && numbering.is_due(change) => {
                Some(Excuse::Deprecated)
            }
            _ => None,
        });
    }
    change::sort(&mut outcome.changes);
    Ok(outcome)
}

/// A repository may begin without a package. Python that changes and is never looked at may not
/// pass.
fn require_package(parent: &Revision, new: &Revision, proposal: &Proposal) -> Result<()> {
    let python = |revision: &Revision| -> Vec<_> {
        revision.library_like_files().map(|file| file.content.clone()).collect()
    };
    let is_owed = || {
        !new.selection.packages.is_empty()
            || (new.selection.other_folders.is_empty()
                && !proposal.parents.is_empty()
                && !new.has_package()
                && python(parent) != python(new))
    };
    if is_owed() { outcome::require_package(&[parent, new]) } else { Ok(()) }
}

/// A file that a parent already has in this broken state is not this commit's fault.
fn keep_fresh_problems(outcome: &mut Outcome, parents: &[Revision], new: &Revision) {
    if outcome.problems.is_empty() {
        return;
    }
    for parent in parents {
        let (fresh, warnings) = outcome::failures(parent, new);
        let is_in_new = |path: &str| new.failures().any(|(file, _)| new.file(file).path == path);
        outcome.problems.retain(|problem| fresh.contains(problem) || !is_in_new(&problem.path));
        outcome.warnings.extend(warnings);
    }
    outcome.warnings.sort();
    outcome.warnings.dedup();
}

/// A module is named as unchecked by the commit that changes it, and not again by each later one.
fn keep_fresh_unchecked(outcome: &mut Outcome, parents: &[Revision], new: &Revision) {
    let parent = &parents[0];
    outcome.unchecked.retain(|gone| {
        new.layout.module(&gone.module).is_none() && parent.layout.module(&gone.module).is_some()
    });
    outcome.unchecked.extend(unchecked::changed(parent, new));
}
