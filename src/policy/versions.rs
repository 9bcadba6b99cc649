//! What a step from one version to another allows.

use anyhow::Result;

use crate::model::change::Level;
use crate::project::version::{self, Declared};
pub use crate::project::version::{Version, parse_version};
use crate::source::ObjectId;
use crate::store::revision::Revision;

/// Ordered by version.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Release {
    pub version: Version,
    pub tag: String,
    pub commit: ObjectId,
}

impl Release {
    pub fn is_final(&self) -> bool {
        !self.version.any_prerelease()
    }

    /// What the releases on one maintenance branch have in common.
    pub fn series(&self) -> (u64, u64, u64) {
        let [major, minor, _] = numbers(&self.version);
        (self.version.epoch(), major, minor)
    }
}

/// The release that a pre-release leads to.
pub fn final_form(version: &Version) -> Version {
    if version.any_prerelease() {
        version
            .only_release()
            .with_epoch(version.epoch())
            .with_post(version.post().filter(|_| !version.is_pre()))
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
        ([major @ (1..), minor, _], Level::Additive)
        | ([major @ 0, minor @ (1..), _], Level::Breaking) => [major, minor + 1, 0],
        ([major, minor, patch], _) => [major, minor, patch + 1],
    };
    Version::new(numbers).with_epoch(baseline.epoch())
}

pub fn allows(baseline: &Version, version: &Version, level: Level) -> bool {
    let least = least_after(baseline, level);
    // Where a patch release is enough, so is any higher number, such as a post-release.
    if least == least_after(baseline, Level::None) {
        version > baseline
    } else {
        final_form(version) >= least
    }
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

/// For an old revision, which cannot be mended any more and so may have none.
pub fn declared_if_valid(revision: &Revision) -> Option<Version> {
    declared(revision).ok().flatten().map(|declared| declared.version)
}
