//! The release that binds a commit.
//!
//! A release binds the commits that descend from it, and those that descend from the point at which
//! its branch left the default branch.

use std::path::Path;

use anyhow::{Context, Result};

use super::accepted::Accepted;
use super::tag_names::TagNames;
use super::tags::Tags;
use super::versions::{Release, Version};
use crate::project::metadata::wheel;
use crate::source::git::Repository;
use crate::source::published::wheels;
use crate::source::refs::Branch;
use crate::source::{ObjectId, Snapshot};

#[derive(Debug, Clone)]
pub struct Baseline {
    pub release: Release,
    pub bond: Bond,
}

/// A release with its files, from a tag or as it was published.
#[derive(Clone)]
pub struct Released {
    pub version: Version,
    pub snapshot: Snapshot,
}

impl Released {
    pub fn tagged(release: &Release, repository: &Repository) -> Result<Self> {
        let snapshot = repository.snapshot(release.commit, &release.tag)?;
        Ok(Self { version: release.version.clone(), snapshot })
    }

    /// `snapshot` is what `path` holds.
    pub fn published(path: &Path, snapshot: Snapshot) -> Result<Self> {
        let version = wheel::version(&snapshot).or_else(|| Some(wheels::named_by(path)?.1));
        let version = version.with_context(|| {
            format!("cannot tell the version of {} from its metadata or its name", snapshot.label)
        })?;
        Ok(Self { version, snapshot })
    }

    /// What an accepted break is recorded to come after.
    pub fn name(&self) -> String {
        match self.snapshot.commit {
            Some(_) => self.snapshot.label.clone(),
            None => self.version.to_string(),
        }
    }

    /// The breaks that `new` accepts, without those that this release has shipped.
    pub fn accepted_since(&self, new: &Snapshot, names: &TagNames) -> Result<Accepted> {
        let mut accepted = Accepted::since(&self.snapshot, new)?;
        // A wheel does not hold the file, so only the entries themselves can tell.
        if self.snapshot.commit.is_none() {
            accepted.0.retain(|entry| !entry.follows_older(&self.version, names));
        }
        Ok(accepted)
    }
}

/// Why a release is the baseline.
#[derive(Debug, Clone)]
pub enum Bond {
    Ancestor,
    /// Its branch left the default branch at this commit.
    Fork {
        branch: String,
        commit: ObjectId,
    },
    /// It is the highest below the version that is being judged.
    Below,
    /// None binds the commit, and it is the highest of all.
    Highest,
}

impl std::fmt::Display for Baseline {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} (", self.release.tag)?;
        match &self.bond {
            Bond::Ancestor => {
                write!(f, "the highest release that binds the commit, which descends from it)")
            }
            Bond::Fork { branch, commit } => write!(
                f,
                "the highest release that binds the commit, which descends from {}, where its branch left {branch})",
                commit.to_hex_with_len(10)
            ),
            Bond::Below => write!(f, "the highest release below the version)"),
            Bond::Highest => write!(f, "the highest release; none binds the commit)"),
        }
    }
}

/// The highest final release that binds one of the commits.
pub fn find(tags: &Tags, commits: &[ObjectId]) -> Result<Option<Baseline>> {
    let descends_from = |ancestor: ObjectId| -> Result<bool> {
        for &commit in commits {
            if tags.history.descends(commit, ancestor)? {
                return Ok(true);
            }
        }
        Ok(false)
    };
    let default = tags.repository.default_branch();
    for release in tags.finals() {
        if descends_from(release.commit)? {
            return Ok(Some(Baseline { release: release.clone(), bond: Bond::Ancestor }));
        }
        if let Some(default) = &default
            && let Some(fork) = tags.history.fork(release.commit, &default.tips)?
            && fork != release.commit
            && descends_from(fork)?
            && !is_on_an_older_line(tags, commits, default, release)?
        {
            let bond = Bond::Fork { branch: default.name.clone(), commit: fork };
            return Ok(Some(Baseline { release: release.clone(), bond }));
        }
    }
    Ok(None)
}

/// Where 3.10 was branched from 3.9, both left the default branch at one point. 3.9 is still not
/// bound by 3.10, which its own releases show.
fn is_on_an_older_line(
    tags: &Tags,
    commits: &[ObjectId],
    default: &Branch,
    release: &Release,
) -> Result<bool> {
    let own_commits = tags.history.only_behind(commits, &default.tips)?;
    let own_release = tags.finals().find(|own| own_commits.contains(&own.commit));
    Ok(own_release.is_some_and(|own| own.series() < release.series()))
}
