//! The commit gate: which breaks of a released interface a commit or a pull request brings in.

use anyhow::Result;

use super::accepted::Accepted;
use super::baseline::{self, Baseline, Released};
use super::inherited::Lineage;
use super::outcome::{self, Outcome};
use super::settings::{Profile, Settings};
use super::tags::Tags;
use super::versions::{self, Version, Versioning};
use super::{blocking, unchecked, unstaged};
use crate::compare::{Extent, Series, breaks_alike, causes};
use crate::model::change::{self, Change, Excuse};
use crate::project::version::Place;
use crate::source::git::Repository;
use crate::source::{ObjectId, Snapshot};
use crate::store::Store;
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
    /// No profile is chosen, and the practical one would refuse nothing.
    pub practical_would_pass: bool,
    pub baseline: Option<Released>,
    /// The declared version that would let the refused changes pass, and where it stands.
    pub sufficient_version: Option<(Version, Place)>,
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
        let commits: Vec<ObjectId> = self.parents.iter().map(|(commit, _)| *commit).collect();
        baseline::find(tags, &commits)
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
        |parent| breaks_alike(parent, &new) && unchecked::shadowed(parent, &new).is_empty();
    if depth != Depth::Everything && parents.iter().all(brings_nothing) {
        return Ok(Judgement {
            outcome: Outcome::unchanged(&parents[0], &new),
            refused: Vec::new(),
            practical_would_pass: false,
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

    let promised = match &baseline {
        _ if settings.versioning == Versioning::None => None,
        Some(release) => Some(release.version.clone()),
        None => versions::declared_if_valid(old),
    };
    let declared = if outcome.changes.iter().any(|change| settings.fail_on.fails(change.level)) {
        versions::declared(&new)?
    } else {
        None
    };
    let is_allowed = |level| {
        promised.as_ref().zip(declared.as_ref()).is_some_and(|(promised, declared)| {
            settings.versioning.allows(promised, &declared.version, level)
        })
    };
    let own_excuse = |change: &Change| match change {
        Change { accepted: true, .. } => Some(Excuse::Accepted),
        _ if is_allowed(change.level) && !change.is_a_mishap() => Some(Excuse::Version),
        _ => None,
    };
    if depth == Depth::Verdict {
        outcome
            .changes
            .retain(|change| settings.fail_on.fails(change.level) && own_excuse(change).is_none());
    }
    let lineage = Lineage { baseline: old, parents: &parents, new: &new, tags: &tags, settings };
    lineage.drop_inherited(&mut outcome.changes, &mut series)?;
    if let Some(root) = repository.workdir().filter(|_| new.snapshot.commit.is_none()) {
        unstaged::mark(&mut outcome.changes, &new, root);
    }
    let decide = |mut outcome: Outcome, settings: &Settings| {
        blocking::decide(&mut outcome, old, settings)?;
        for change in &mut outcome.changes {
            let is_overdue = change.was_announced
                && settings.profile == Some(Profile::Practical)
                && !change.is_a_mishap();
            change.excuse_by(own_excuse(change).or(is_overdue.then_some(Excuse::Deprecated)));
        }
        change::sort(&mut outcome.changes);
        anyhow::Ok(outcome)
    };
    let mut decided = decide(outcome.clone(), settings)?;
    causes::name(&mut decided.changes, old, &new);
    let refused: Vec<Change> =
        decided.changes.iter().filter(|change| change.blocks).cloned().collect();
    let practical = Settings { profile: Some(Profile::Practical), ..settings.clone() };
    let practical_would_pass = settings.profile.is_none()
        && !refused.is_empty()
        && decide(outcome, &practical)
            .is_ok_and(|other| !other.changes.iter().any(|change| change.blocks));
    let sufficient_version = promised
        .filter(|_| !refused.iter().any(Change::is_a_mishap))
        .map(|promised| settings.versioning.least_after(&promised, change::verdict(&refused)))
        .map(|least| settings.suggested_version(&tags, &least))
        .zip(declared.map(|declared| declared.place));
    Ok(Judgement {
        outcome: decided,
        refused,
        practical_would_pass,
        baseline,
        sufficient_version,
        since_baseline: Some(since_baseline),
    })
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
