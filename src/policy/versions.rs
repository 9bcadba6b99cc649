//! What a step from one version to another allows.

use anyhow::Result;

use crate::model::change::{Change, Level};
use crate::project::version::{self, Declared};
pub use crate::project::version::{Version, parse_version};
use crate::source::ObjectId;
use crate::store::revision::Revision;

/// What a version number promises.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Versioning {
    #[default]
    Semver,
    /// A break needs a new minor, and an addition a new patch.
    Minor,
    /// As `Minor`, and the numbers follow the date.
    Calendar,
    None,
}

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

pub fn numbers(version: &Version) -> [u64; 3] {
    [0, 1, 2].map(|position| version.release().get(position).copied().unwrap_or(0))
}

impl Versioning {
    pub const NAMES: [(&str, Self); 4] = [
        ("semver", Self::Semver),
        ("minor", Self::Minor),
        ("calendar", Self::Calendar),
        ("none", Self::None),
    ];

    /// The least version after `baseline` that may hold a change of this level.
    pub fn least_after(self, baseline: &Version, level: Level) -> Version {
        let [major, minor, _] = numbers(baseline);
        let numbers = match (self, level) {
            (Self::Semver, Level::Breaking) if major > 0 => [major + 1, 0, 0],
            (Self::Semver, Level::Additive) if major > 0 => [major, minor + 1, 0],
            (Self::Semver, Level::Breaking) if minor > 0 => [major, minor + 1, 0],
            (Self::Minor | Self::Calendar, Level::Breaking) => [major, minor + 1, 0],
            _ => return next_patch(baseline),
        };
        Version::new(numbers).with_epoch(baseline.epoch())
    }

    pub fn allows(self, baseline: &Version, version: &Version, level: Level) -> bool {
        let least = self.least_after(baseline, level);
        // Where a patch release is enough, so is any higher number, such as a post-release.
        if least == next_patch(baseline) {
            version > baseline
        } else {
            final_form(version) >= least
        }
    }

    /// The kind of release that a change of this level needs, if numbers promise anything.
    pub fn needed_bump(self, baseline: &Version, level: Level) -> Option<&'static str> {
        (self != Self::None).then(|| bump_name(baseline, &self.least_after(baseline, level)))
    }
}

pub fn next_major(version: &Version) -> Version {
    Version::new([numbers(version)[0] + 1, 0, 0]).with_epoch(version.epoch())
}

/// `least`, or the later version until which a deprecation keeps what one of the changes removes.
pub fn at_least(least: Version, changes: &[Change]) -> Version {
    let binding = changes.iter().filter(|change| change.blocks && !change.accepted);
    let deadlines =
        binding.filter_map(Change::kept_until).map(|version| Version::new(numbers(version)));
    deadlines.fold(least, Ord::max)
}

pub fn next_patch(version: &Version) -> Version {
    let [major, minor, patch] = numbers(version);
    Version::new([major, minor, patch + 1]).with_epoch(version.epoch())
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
