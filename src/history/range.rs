//! Ranges of versions.

use std::str::FromStr;

use anyhow::{Result, anyhow, bail};
use pep440_rs::{Operator, VersionSpecifier, VersionSpecifiers};
use rustc_hash::FxHashSet;

use crate::policy::versions::{self, Release, Version};

/// A PEP 440 range, or any of several. As for an installer, it takes in pre-releases only if it
/// names one.
#[derive(Clone)]
pub struct Range {
    text: String,
    alternatives: Vec<VersionSpecifiers>,
}

impl Range {
    pub fn parse(text: &str) -> Result<Self> {
        Self::any_of([text])
    }

    pub fn any_of<'t>(texts: impl IntoIterator<Item = &'t str>) -> Result<Self> {
        let mut seen = FxHashSet::default();
        let texts: Vec<&str> = texts.into_iter().filter(|text| seen.insert(*text)).collect();
        let parse = |text: &&str| {
            VersionSpecifiers::from_str(text)
                .map_err(|_| anyhow!("`{text}` is not a PEP 440 range, such as '>=1.2,<3'"))
        };
        Ok(Self {
            alternatives: texts.iter().map(parse).collect::<Result<_>>()?,
            text: texts.join(" or "),
        })
    }

    pub fn contains(&self, release: &Release) -> bool {
        self.allows(&release.version)
    }

    /// What any of them allows.
    pub fn union<'r>(ranges: impl IntoIterator<Item = &'r Self>) -> Option<Self> {
        ranges.into_iter().cloned().reduce(|mut all, more| {
            if all.text != more.text {
                all.text += &format!(" or {more}");
                all.alternatives.extend(more.alternatives);
            }
            all
        })
    }

    pub fn allows(&self, version: &Version) -> bool {
        self.alternatives.iter().any(|specifiers| allows(specifiers, version))
    }

    /// Those that an installer may take. PEP 440 lets it take a pre-release if nothing else fits.
    pub fn select<'v>(&self, versions: &[&'v Version]) -> FxHashSet<&'v Version> {
        let mut selected = FxHashSet::default();
        for specifiers in &self.alternatives {
            let fitting = versions.iter().copied().filter(|version| specifiers.contains(version));
            let has_usual = fitting.clone().any(|version| allows(specifiers, version));
            selected.extend(fitting.filter(|version| !has_usual || allows(specifiers, version)));
        }
        selected
    }

    /// The versions that it names with `==`.
    pub fn pins(&self) -> impl Iterator<Item = &Version> {
        let all = self.alternatives.iter().flat_map(|specifiers| specifiers.iter());
        let exact =
            all.filter(|one| matches!(one.operator(), Operator::Equal | Operator::ExactEqual));
        exact.map(VersionSpecifier::version).filter(|version| self.allows(version))
    }

    /// The versions at which it may begin or end.
    fn landmarks(&self) -> impl Iterator<Item = Version> {
        let named = self
            .alternatives
            .iter()
            .flat_map(|specifiers| specifiers.iter())
            .map(VersionSpecifier::version);
        let around = named.flat_map(|version| [version.clone(), versions::next_patch(version)]);
        around.chain([Version::new([0]), Version::new([u64::from(u32::MAX)])])
    }

    pub fn reaches_below(&self, version: &Version) -> bool {
        self.landmarks().any(|other| other < *version && self.allows(&other))
    }

    pub fn reaches_above(&self, version: &Version) -> bool {
        let next = versions::next_patch(version);
        self.landmarks().chain([next]).any(|other| other > *version && self.allows(&other))
    }

    /// The same with nothing below `lowest` and nothing from `limit` on. `None` for several ranges.
    pub fn cut(&self, lowest: Option<&Version>, limit: Option<&Version>) -> Option<String> {
        let [specifiers] = &self.alternatives[..] else { return None };
        let is_inside = |version: &Version| {
            lowest.is_none_or(|lowest| version >= lowest)
                && limit.is_none_or(|limit| version < limit)
        };
        let (mut lower, mut middle, mut upper) = (Vec::new(), Vec::new(), Vec::new());
        for specifier in specifiers.iter() {
            match specifier.operator() {
                Operator::GreaterThan | Operator::GreaterThanEqual if lowest.is_some() => {}
                Operator::LessThan | Operator::LessThanEqual if limit.is_some() => {}
                Operator::NotEqual if !is_inside(specifier.version()) => {}
                Operator::GreaterThan | Operator::GreaterThanEqual => {
                    lower.push(specifier.to_string())
                }
                Operator::LessThan | Operator::LessThanEqual => upper.push(specifier.to_string()),
                _ => middle.push(specifier.to_string()),
            }
        }
        lower.extend(lowest.map(|lowest| format!(">={lowest}")));
        upper.extend(limit.map(|limit| format!("<{limit}")));
        Some([lower, middle, upper].concat().join(","))
    }

    /// The releases in it, and for each the final release that it is judged against.
    pub fn with_baselines(&self, releases: &[Release]) -> Vec<Release> {
        let (mut kept, mut baseline) = (Vec::new(), None);
        for release in releases {
            if self.contains(release) {
                kept.extend(baseline.take());
                kept.push(release.clone());
            } else if release.is_final() {
                baseline = Some(release.clone());
            }
        }
        kept
    }

    /// An error if no release is in the range.
    pub fn require_any(&self, releases: &[Release]) -> Result<()> {
        match releases {
            [first, ..] if !releases.iter().any(|release| self.contains(release)) => bail!(
                "no release is in the range `{self}`; the tags go from {} to {}",
                first.tag,
                releases.last().unwrap_or(first).tag
            ),
            _ => Ok(()),
        }
    }
}

fn allows(specifiers: &VersionSpecifiers, version: &Version) -> bool {
    let asks_for_one = |bound: &VersionSpecifier| {
        bound.any_prerelease() && *bound.operator() != Operator::NotEqual
    };
    specifiers.contains(version)
        && (!version.any_prerelease() || specifiers.iter().any(asks_for_one))
}

impl std::fmt::Display for Range {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.text)
    }
}

impl serde::Serialize for Range {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
