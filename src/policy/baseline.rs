//! The release that binds a commit.
//!
//! A release binds the commits that descend from it, and those that descend from the point at which
//! its branch left the default branch.

use anyhow::Result;

use super::tags::Tags;
use super::versions::Release;
use crate::source::ObjectId;
use crate::source::refs::Branch;

#[derive(Debug, Clone)]
pub struct Baseline {
    pub release: Release,
    pub bond: Bond,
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
