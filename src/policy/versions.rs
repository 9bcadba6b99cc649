//! Release tags, and what a step from one version to another allows.

use anyhow::{Result, bail};

use crate::model::change::Level;
use crate::project::version::{self, Declared};
pub use crate::project::version::{Version, parse_version};
use crate::resolve::revision::Revision;
use crate::source::ObjectId;
use crate::source::git::Repository;

/// What stands before and after the version in a tag. By default, an optional `v`.
#[derive(Debug, Clone, Default)]
pub struct TagPattern(Option<(String, String)>);

#[derive(Debug, Clone)]
pub struct Release {
    pub tag: String,
    pub version: Version,
}

impl TagPattern {
    pub fn parse(pattern: &str) -> Result<Self> {
        match pattern.split_once("{version}") {
            Some((before, after)) if !after.contains('{') && !before.contains('{') => {
                Ok(Self(Some((before.to_owned(), after.to_owned()))))
            }
            _ => bail!("`{pattern}` must contain `{{version}}` once, and no other placeholder"),
        }
    }

    pub fn version_of(&self, tag: &str) -> Option<Version> {
        let number = match &self.0 {
            Some((before, after)) => tag.strip_prefix(before.as_str())?.strip_suffix(after.as_str())?,
            // A bare number or a date such as `2024-01` is more often a build's tag than a release's.
            None => tag.strip_prefix(['v', 'V']).or(Some(tag).filter(|tag| tag.contains('.')))?,
        };
        number.starts_with(|first: char| first.is_ascii_digit()).then(|| parse_version(number).ok())?
    }

    /// Without a pattern, a new tag looks like the one before it.
    pub fn tag_for(&self, number: &str, previous: Option<&Release>) -> String {
        match &self.0 {
            Some((before, after)) => format!("{before}{number}{after}"),
            None if previous.is_some_and(|release| !release.tag.starts_with(['v', 'V'])) => number.to_owned(),
            None => format!("v{number}"),
        }
    }

    /// All release tags, pre-releases included, from the lowest version up.
    pub fn releases(&self, repository: &Repository) -> Result<Vec<Release>> {
        let mut releases: Vec<Release> = repository
            .tag_names()?
            .into_iter()
            .filter_map(|tag| Some(Release { version: self.version_of(&tag)?, tag }))
            .collect();
        releases.retain(|release| !matches!(repository.commit_if_any(&format!("refs/tags/{}", release.tag)), Ok(None)));
        releases.sort_by(|a, b| (&a.version, &a.tag).cmp(&(&b.version, &b.tag)));
        Ok(releases)
    }

    /// The highest final release that one of the commits descends from.
    pub fn latest_reachable(&self, repository: &Repository, commits: &[ObjectId]) -> Result<Option<Release>> {
        let mut ancestry = repository.ancestry(commits)?;
        for release in self.releases(repository)?.into_iter().rev().filter(Release::is_final) {
            if ancestry.contains(repository.tagged_commit(&release.tag)?)? {
                return Ok(Some(release));
            }
        }
        Ok(None)
    }
}

impl Release {
    pub fn is_final(&self) -> bool {
        !self.version.any_prerelease()
    }
}

/// The release that a pre-release leads to.
pub fn final_form(version: &Version) -> Version {
    if version.any_prerelease() {
        version.only_release().with_epoch(version.epoch()).with_post(version.post().filter(|_| !version.is_pre()))
    } else {
        version.clone()
    }
}

fn numbers(version: &Version) -> [u64; 3] {
    [0, 1, 2].map(|position| version.release().get(position).copied().unwrap_or(0))
}

/// The least version after `baseline` that may hold a change of this level.
pub fn least_after(baseline: &Version, level: Level) -> Version {
    let numbers = match (numbers(baseline), level) {
        ([major @ (1..), _, _], Level::Breaking) => [major + 1, 0, 0],
        ([major @ (1..), minor, _], Level::Additive) | ([major @ 0, minor @ (1..), _], Level::Breaking) => {
            [major, minor + 1, 0]
        }
        ([major, minor, patch], _) => [major, minor, patch + 1],
    };
    Version::new(numbers).with_epoch(baseline.epoch())
}

pub fn allows(baseline: &Version, version: &Version, level: Level) -> bool {
    let least = least_after(baseline, level);
    // Where a patch release is enough, so is any higher number, such as a post-release.
    if least == least_after(baseline, Level::None) { version > baseline } else { final_form(version) >= least }
}

/// "major", "minor" or "patch".
pub fn bump_name(from: &Version, to: &Version) -> &'static str {
    match (numbers(from), numbers(to)) {
        ([a, ..], [b, ..]) if a != b || from.epoch() != to.epoch() => "major",
        ([_, a, _], [_, b, _]) if a != b => "minor",
        _ => "patch",
    }
}

/// The version that the project that is being checked declares.
pub fn declared(revision: &Revision) -> Result<Option<Declared>> {
    version::declared(&revision.snapshot, &revision.layout)
}

pub fn project_version(revision: &Revision) -> Result<Option<Version>> {
    Ok(declared(revision)?.map(|declared| declared.version))
}
