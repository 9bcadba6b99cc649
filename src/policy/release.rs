//! Whether a version number tells the truth about a revision.

use anyhow::Result;

use super::accepted::Accepted;
use super::baseline::{self, Baseline, Bond, Released};
use super::outcome::{self, Outcome};
use super::reliance::established::Past;
use super::reliance::{Comparison, used};
use super::settings::{FailOn, Settings};
use super::tags::Tags;
use super::versions::{self, Release, Version, Versioning};
use super::{blocking, deadlines, doubts};
use crate::compare::causes;
use crate::model::change::{Change, Level};
use crate::model::{counted, join};
use crate::project::version::Declared;
use crate::source::{ObjectId, Snapshot};
use crate::store::revision::Revision;

pub struct Candidate<'a, 'r> {
    pub tags: &'a Tags<'r>,
    pub settings: &'a Settings,
    pub commit: ObjectId,
    pub revision: &'a Revision<'a>,
}

pub struct Judgement {
    pub outcome: Outcome,
    pub baseline: Option<Predecessor>,
    pub version: Version,
    /// The least version that the changes allow.
    pub least: Version,
    /// Why the changes or the other releases do not allow the version.
    pub refusals: Vec<String>,
    /// What the project declares, if that is another version.
    pub disagreeing: Option<Declared>,
    /// There is no release to compare with, and none that the commit comes after.
    pub is_first: bool,
}

/// The release that a version makes its promise about.
pub enum Predecessor {
    Tagged(Baseline),
    Published(Box<Released>),
}

impl Predecessor {
    pub fn name(&self) -> &str {
        match self {
            Self::Tagged(baseline) => &baseline.release.tag,
            Self::Published(release) => &release.snapshot.label,
        }
    }

    pub fn version(&self) -> &Version {
        match self {
            Self::Tagged(baseline) => &baseline.release.version,
            Self::Published(release) => &release.version,
        }
    }
}

impl std::fmt::Display for Predecessor {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Tagged(baseline) => baseline.fmt(f),
            Self::Published(_) => f.write_str(self.name()),
        }
    }
}

impl Judgement {
    pub fn all_refusals(&self) -> Vec<String> {
        let disagreement = self
            .disagreeing
            .iter()
            .map(|declared| format!("{} is {}", declared.place, declared.version));
        self.refusals.iter().cloned().chain(disagreement).collect()
    }

    pub fn passes(&self) -> bool {
        self.all_refusals().is_empty() && self.outcome.problems.is_empty()
    }
}

impl Candidate<'_, '_> {
    pub fn judge(&self, version: &Version) -> Result<Judgement> {
        let baseline = self
            .tags
            .below(version)
            .map(|release| Baseline { release: release.clone(), bond: Bond::Below });
        let outcome = self.compare(baseline.as_ref())?;
        let least = match &baseline {
            Some(baseline) => self.settled(baseline.clone(), outcome.clone())?.2,
            None => version.clone(),
        };
        self.judgement(version.clone(), least, baseline.map(Predecessor::Tagged), outcome)
    }

    /// Judges the version against a published release, or else the least that the commit may have.
    pub fn judge_after(&self, published: Released, version: Option<&Version>) -> Result<Judgement> {
        let old =
            self.revision.store().revision(published.snapshot.clone(), &self.settings.selection);
        outcome::require_shared_package(&old, self.revision, self.revision)?;
        let accepted = published.accepted_since(&self.revision.snapshot, &self.tags.names)?;
        let outcome = self.compare_with(&old, Some(&published.version), &accepted)?;
        let least = self.least_after(&published.version, &outcome);
        let declared = self.declared_release()?.filter(|declared| *declared >= least);
        let version = version
            .cloned()
            .or(declared)
            .unwrap_or_else(|| self.first_free(self.settings.suggested_version(self.tags, &least)));
        self.judgement(version, least, Some(Predecessor::Published(published.into())), outcome)
    }

    /// A declared version such as `1.4.dev0` or `1.3+dev` only marks the time between releases.
    fn declared_release(&self) -> Result<Option<Version>> {
        let declared = versions::declared(self.revision)?.filter(|declared| !declared.is_guess);
        let version = declared.map(|declared| declared.version);
        Ok(version.filter(|version| !version.is_dev() && !version.is_local()))
    }

    /// Judges the least version that the commit may have.
    pub fn suggest(&self) -> Result<Judgement> {
        let highest =
            || Some(Baseline { release: self.tags.finals().next()?.clone(), bond: Bond::Highest });
        let declared = versions::declared(self.revision)?;
        let Some(baseline) = baseline::find(self.tags, &[self.commit])?.or_else(highest) else {
            let first =
                declared.map_or_else(|| Version::new([0, 1, 0]), |declared| declared.version);
            return self.judge(&self.first_free(first));
        };
        let outcome = self.compare(Some(&baseline))?;
        let (baseline, outcome, least) = self.settled(baseline, outcome)?;
        // A version that is declared already and high enough is the only one that can pass.
        if let Some(version) = &self.declared_release()?
            && (*version != least || self.settings.follows_the_date(self.tags))
            && *version > baseline.release.version
        {
            let judgement = self.judge(version)?;
            if judgement.passes() {
                return Ok(judgement);
            }
        }
        let version = self.first_free(self.settings.suggested_version(self.tags, &least));
        // The date may lead past a release of another line, which is then the baseline.
        if self.tags.below(&version) != Some(&baseline.release) && version != least {
            return self.judge(&version);
        }
        self.judgement(version, least, Some(Predecessor::Tagged(baseline)), outcome)
    }

    /// The least version, with its baseline and changes. A backport may need a number that a later
    /// line has taken, and then that line is the baseline.
    fn settled(
        &self,
        mut baseline: Baseline,
        mut outcome: Outcome,
    ) -> Result<(Baseline, Outcome, Version)> {
        loop {
            let least = self.least_after(&baseline.release.version, &outcome);
            let is_in_the_way = |other: &&Release| {
                other.version > baseline.release.version
                    && other.version <= least
                    && other.commit != self.commit
            };
            let Some(taken) = self.tags.finals().find(is_in_the_way) else {
                return Ok((baseline, outcome, least));
            };
            baseline = Baseline { release: taken.clone(), bond: Bond::Below };
            outcome = self.compare(Some(&baseline))?;
        }
    }

    fn least_after(&self, released: &Version, outcome: &Outcome) -> Version {
        let least = self.settings.versioning.least_after(released, outcome.needed_level());
        self.first_free(versions::at_least(least, &outcome.changes))
    }

    /// A yanked number cannot be used again.
    fn first_free(&self, mut version: Version) -> Version {
        while self.settings.yanked.contains(&version) {
            version = versions::next_patch(&version);
        }
        version
    }

    fn judgement(
        &self,
        version: Version,
        least: Version,
        baseline: Option<Predecessor>,
        mut outcome: Outcome,
    ) -> Result<Judgement> {
        if self.settings.overlooks_calendar(self.tags) {
            outcome.warnings.push(
                "the tags follow the date, but are judged as semantic versions, so that a break needs \
                 a later year; set `versioning = \"calendar\"`, as `zvic init` does"
                    .to_owned(),
            );
        }

        if self.settings.is_recommended() {
            let overdue = deadlines::overdue(self.revision, &version);
            let named = overdue.iter().map(|(path, deadline)| format!("{path} ({deadline})"));
            let warning = || {
                format!("overdue for removal, by what their deprecations say: {}", listed(named))
            };
            outcome.warnings.extend((!overdue.is_empty()).then(warning));
        }

        let mut refusals = Vec::new();
        let mut is_first = baseline.is_none();
        match &baseline {
            Some(baseline) if version <= *baseline.version() => {
                refusals.push(format!("it is not above {}", baseline.name()));
            }
            Some(baseline) => refusals = self.broken_promises(baseline, &version, &outcome),
            None => {
                if let Some(earlier) = self.release_before()? {
                    is_first = false;
                    if earlier.version != version {
                        refusals.push(format!(
                            "it is below {}, which this commit comes after",
                            earlier.tag
                        ));
                    }
                }
            }
        }
        for other in self.tags.holding(&version).filter(|other| other.commit != self.commit) {
            let commit = other.commit.to_hex_with_len(10);
            refusals.push(format!("{} is already the tag of another commit, {commit}", other.tag));
        }
        if self.settings.yanked.contains(&version) {
            refusals.push("it is yanked, and a number cannot be used again".to_owned());
        }
        let disagreeing = versions::declared(self.revision)?
            .filter(|declared| declared.version != version && !declared.is_guess);
        Ok(Judgement { outcome, baseline, version, least, refusals, disagreeing, is_first })
    }

    /// The release that binds the commit, unless that release is made from it.
    fn release_before(&self) -> Result<Option<Release>> {
        let Some(Baseline { release, .. }) = baseline::find(self.tags, &[self.commit])? else {
            return Ok(None);
        };
        Ok((!self.tags.history.descends(release.commit, self.commit)?).then_some(release))
    }

    fn compare(&self, baseline: Option<&Baseline>) -> Result<Outcome> {
        let snapshot = match baseline {
            Some(Baseline { release, .. }) => {
                doubts::require_history(self, release)?;
                self.tags.repository.snapshot(release.commit, &release.tag)?
            }
            None => {
                doubts::require_no_sign_of_a_release(self)?;
                Snapshot::empty("no release")
            }
        };
        let old = self.revision.store().revision(snapshot, &self.settings.selection);
        let accepted = Accepted::since(&old.snapshot, &self.revision.snapshot)?;
        let released = baseline.map(|baseline| &baseline.release.version);
        let mut outcome = self.compare_with(&old, released, &accepted)?;
        if let Some(baseline) = baseline {
            outcome.warnings.extend(doubts::later_stranger(self, &baseline.release)?);
        }
        Ok(outcome)
    }

    fn compare_with(
        &self,
        old: &Revision,
        released: Option<&Version>,
        accepted: &Accepted,
    ) -> Result<Outcome> {
        let new = self.revision;
        outcome::require_package(&[old, new])?;
        let mut outcome = outcome::compare(old, new, self.settings);
        used::mark(&mut outcome, [old, new], self.settings);
        accepted.mark(&mut outcome.changes);

        // `fail-on` is for commits. A release answers for every break.
        let settings = Settings { fail_on: FailOn::Breaking, ..self.settings.clone() };
        let past = Past {
            repository: self.tags.repository,
            releases: &self.tags.releases,
            now: self.commit,
        };
        blocking::decide(
            &mut outcome,
            &Comparison { baseline: old, new, past: Some(past) },
            &settings,
        )?;
        if let Some(released) = released.filter(|_| settings.is_recommended()) {
            deadlines::mark(&mut outcome.changes, old, released);
        }

        causes::name(&mut outcome.changes, old, new);
        if let Some(mistake) =
            outcome.changes.iter().find(|change| change.is_a_mishap() && !change.accepted)
        {
            outcome.warnings.push(format!(
                "no version number makes up for this: {}: {}",
                mistake.symbol, mistake.message
            ));
        }
        Ok(outcome)
    }

    fn broken_promises(
        &self,
        baseline: &Predecessor,
        version: &Version,
        outcome: &Outcome,
    ) -> Vec<String> {
        let breaks = || outcome.changes.iter().filter(|change| change.blocks);
        let mut refusals = Vec::new();
        let (level, unaccepted): (Level, Vec<&Change>) =
            (outcome.needed_level(), breaks().filter(|change| !change.accepted).collect());
        let versioning = self.settings.versioning;
        if versioning == Versioning::None && !unaccepted.is_empty() {
            let against = match baseline {
                Predecessor::Tagged(_) => format!("--base {}", baseline.name()),
                Predecessor::Published(_) => format!("--base REF --baseline {}", baseline.name()),
            };
            refusals.push(format!(
                "{} not accepted; record the reason with `zvic accept {against} --reason TEXT`",
                counted(unaccepted.len(), "break"),
            ));
        } else if let Some(needed) = versioning.needed_bump(baseline.version(), level)
            && !versioning.allows(baseline.version(), version, level)
        {
            refusals.push(format!(
                "{} after {} needs a {needed} release",
                if level == Level::Breaking { "a breaking change" } else { "an addition" },
                baseline.name()
            ));
        }

        let early = unaccepted.iter().filter_map(|change| {
            let deadline =
                change.kept_until().filter(|until| **until > versions::final_form(version))?;
            Some(format!("{} ({deadline})", change.symbol))
        });
        let early: Vec<String> = early.collect();
        refusals.extend((!early.is_empty()).then(|| {
            format!(
                "removed before the version that its deprecation names: {}",
                listed(early.iter())
            )
        }));

        let sudden: Vec<&Change> = breaks()
            .filter(|change| {
                change.is_removal && !change.was_announced && self.settings.require_deprecation
            })
            .collect();
        refusals.extend((!sudden.is_empty()).then(|| {
            format!(
                "removed without being deprecated in {}: {}",
                baseline.name(),
                listed(sudden.iter().map(|change| &change.symbol))
            )
        }));
        refusals
    }
}

/// The first few.
fn listed<T: std::fmt::Display>(items: impl ExactSizeIterator<Item = T>) -> String {
    const MOST: usize = 5;
    let more = items.len().saturating_sub(MOST);
    join(items.take(MOST), ", ")
        + &if more > 0 { format!(" and {more} more") } else { String::new() }
}
