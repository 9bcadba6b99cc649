//! Whether a version number tells the truth about a revision.

use anyhow::{Result, bail};

use super::accepted::Accepted;
use super::outcome::{self, Outcome};
use super::settings::Settings;
use super::versions::{self, Release, Version};
use crate::model::change::{Change, Level};
use crate::model::{counted, join};
use crate::resolve::Api;
use crate::resolve::revision::{Revision, Store};
use crate::source::git::{Repository, UNSHALLOW};
use crate::source::{ObjectId, Snapshot};

pub struct Candidate<'a> {
    pub repository: &'a Repository,
    pub store: &'a Store,
    pub settings: &'a Settings,
    pub commit: ObjectId,
    pub snapshot: Snapshot,
}

pub struct Judgement {
    pub outcome: Outcome,
    pub baseline: Option<Release>,
    pub version: Version,
    /// The least version that the changes allow.
    pub least: Version,
    /// Empty if the version passes.
    pub refusals: Vec<String>,
}

impl Candidate<'_> {
    /// Judges `version`, or else the least version that the changes allow. A version that is only
    /// being suggested need not agree with `project.version` yet.
    pub fn judge(&self, version: Option<&Version>, is_suggestion: bool) -> Result<Judgement> {
        let releases = self.settings.tag_pattern.releases(self.repository)?;
        let new = self.store.revision(self.snapshot.clone(), &self.settings.selection);
        let declared = versions::declared(&new)?;
        let baseline = match version {
            Some(version) => releases
                .iter()
                .rfind(|release| release.is_final() && release.version < versions::final_form(version))
                .cloned(),
            None => self
                .settings
                .tag_pattern
                .latest_reachable(self.repository, &[self.commit])?
                .or_else(|| releases.iter().rfind(|release| release.is_final()).cloned()),
        };
        self.require_history(baseline.as_ref())?;
        let outcome = self.compare(baseline.as_ref(), &new)?;
        let least = match &baseline {
            Some(baseline) => self.least(baseline, outcome.verdict(), &releases, &new)?,
            None => version
                .or(declared.as_ref().map(|declared| &declared.version))
                .cloned()
                .unwrap_or_else(|| Version::new([0, 1, 0])),
        };
        let version = version.unwrap_or(&least).clone();
        let mut refusals =
            baseline.as_ref().map(|baseline| self.broken_promises(baseline, &version, &outcome)).unwrap_or_default();
        for other in releases.iter().filter(|release| release.version == version) {
            let tagged = self.repository.tagged_commit(&other.tag)?;
            refusals.extend((tagged != self.commit).then(|| {
                format!("{} is already the tag of another commit, {}", other.tag, tagged.to_hex_with_len(10))
            }));
        }
        refusals.extend(
            declared
                .filter(|declared| declared.version != version && !declared.is_guess && !is_suggestion)
                .map(|declared| format!("{} is {}", declared.place, declared.version)),
        );
        Ok(Judgement { outcome, baseline, version, least, refusals })
    }

    /// Tags on the commits that a shallow clone has are fetched with them; others may be missing.
    fn require_history(&self, baseline: Option<&Release>) -> Result<()> {
        let is_reached = |baseline: &Release| {
            self.repository.ancestry(&[self.commit])?.contains(self.repository.tagged_commit(&baseline.tag)?)
        };
        if self.repository.is_shallow() && !baseline.map_or(Ok(false), is_reached)? {
            bail!("this is a shallow clone, which may be hiding the previous release; run `{UNSHALLOW}`");
        }
        Ok(())
    }

    fn compare(&self, baseline: Option<&Release>, new: &Revision) -> Result<Outcome> {
        let snapshot = match baseline {
            Some(release) => self.repository.snapshot(self.repository.tagged_commit(&release.tag)?, &release.tag)?,
            None => Snapshot::empty("no release"),
        };
        let old = self.store.revision(snapshot, &self.settings.selection);
        outcome::require_package(&[&old, new])?;
        let [old_api, new_api] = Api::pair(&old, new);
        let mut outcome = outcome::compare(&old_api, &new_api, self.settings);
        Accepted::since(&old.snapshot, &new.snapshot)?.mark(&mut outcome.changes);
        Ok(outcome)
    }

    /// A backport may need a number that a later line has taken. Then that line is the baseline.
    fn least(&self, baseline: &Release, level: Level, releases: &[Release], new: &Revision) -> Result<Version> {
        let least = versions::least_after(
            &baseline.version,
            if self.settings.numbers_promise_nothing { Level::None } else { level },
        );
        let Some(taken) = releases
            .iter()
            .rfind(|release| release.is_final() && release.version > baseline.version && release.version <= least)
        else {
            return Ok(least);
        };
        if self.repository.tagged_commit(&taken.tag)? == self.commit {
            return Ok(least);
        }
        self.least(taken, self.compare(Some(taken), new)?.verdict(), releases, new)
    }

    fn broken_promises(&self, baseline: &Release, version: &Version, outcome: &Outcome) -> Vec<String> {
        let breaks = || outcome.changes.iter().filter(|change| change.level == Level::Breaking);
        let listed = |changes: &[&Change]| {
            join(changes.iter().take(5).map(|change| &change.symbol), ", ")
                + if changes.len() > 5 { ", …" } else { "" }
        };
        let mut refusals = Vec::new();
        let (level, unaccepted): (Level, Vec<&Change>) =
            (outcome.verdict(), breaks().filter(|change| !change.accepted).collect());
        if self.settings.numbers_promise_nothing && !unaccepted.is_empty() {
            refusals.push(format!(
                "{} not accepted; record the reason with `zvic accept --base {} --reason TEXT`",
                counted(unaccepted.len(), "break"),
                baseline.tag
            ));
        } else if !self.settings.numbers_promise_nothing && !versions::allows(&baseline.version, version, level) {
            let needed = versions::bump_name(&baseline.version, &versions::least_after(&baseline.version, level));
            refusals.push(format!(
                "{} after {} needs a {needed} release",
                if level == Level::Breaking { "a breaking change" } else { "an addition" },
                baseline.tag
            ));
        }
        let sudden: Vec<&Change> =
            breaks().filter(|change| change.unannounced_removal && self.settings.require_deprecation).collect();
        refusals.extend(
            (!sudden.is_empty())
                .then(|| format!("removed without being deprecated in {}: {}", baseline.tag, listed(&sudden))),
        );
        refusals
    }
}
