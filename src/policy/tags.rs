//! Which tags are a project's releases.

use std::collections::BTreeMap;

use anyhow::Result;
use rustc_hash::FxHashMap;

use super::settings::Settings;
use super::tag_names::{TagNames, TagPattern};
use super::versions::{self, Release, Version};
use crate::project::layout::Layout;
use crate::source::ObjectId;
use crate::source::git::Repository;
use crate::source::history::History;

pub struct Tags<'r> {
    pub repository: &'r Repository,
    pub history: History<'r>,
    pub names: TagNames,
    /// From the lowest version up, pre-releases included.
    pub releases: Vec<Release>,
    /// Tags that have the right form, and are no releases.
    pub set_aside: Vec<(Release, Aside)>,
    /// Tags that look like versions and have another form, from the lowest up.
    pub strangers: Vec<(Release, TagPattern)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Aside {
    Moving,
    Yanked,
    /// In a push: the remote lacks it, and the guard would refuse it.
    Refused,
}

impl<'r> Tags<'r> {
    /// `layout` gives the project's name.
    pub fn read(repository: &'r Repository, settings: &Settings, layout: &Layout) -> Result<Self> {
        Self::with_remote(repository, settings, layout, &FxHashMap::default())
    }

    /// A remote's tags count too, where their commits are at hand, and override those here.
    pub fn with_remote(
        repository: &'r Repository,
        settings: &Settings,
        layout: &Layout,
        remote: &FxHashMap<String, ObjectId>,
    ) -> Result<Self> {
        let names = TagNames::new(&settings.tag_patterns, layout);
        let mut all: BTreeMap<String, ObjectId> =
            repository.tags(&|tag| names.version_of(tag).is_some())?.into_iter().collect();
        for (tag, &commit) in remote {
            let is_commit = || repository.commit(&commit.to_string()).is_ok();
            if all.get(tag) != Some(&commit) && repository.has_object(commit) && is_commit() {
                all.insert(tag.clone(), commit);
            }
        }

        let mut tags = Self {
            repository,
            history: repository.history(),
            names,
            releases: Vec::new(),
            set_aside: Vec::new(),
            strangers: Vec::new(),
        };
        for (tag, commit) in all {
            if let Some(version) = tags.names.version_of(&tag) {
                tags.releases.push(Release { tag, version, commit });
            } else if let Some((pattern, version)) = TagPattern::infer(&tag)
                && !settings.yanked.contains(&version)
            {
                tags.strangers.push((Release { tag, version, commit }, pattern));
            }
        }
        tags.releases.sort();
        tags.strangers.sort_by(|(one, _), (other, _)| one.cmp(other));
        let mut aside = Vec::new();
        for release in &tags.releases {
            if tags.is_moving(release)? {
                aside.push((release.clone(), Aside::Moving));
            } else if settings.yanked.contains(&release.version) {
                aside.push((release.clone(), Aside::Yanked));
            }
        }
        for (release, cause) in aside {
            tags.put_aside(release, cause);
        }
        Ok(tags)
    }

    pub fn put_aside(&mut self, release: Release, cause: Aside) {
        self.releases.retain(|other| other.tag != release.tag);
        self.set_aside.push((release, cause));
    }

    /// `v1` and `v1.4` move if they stand at or after a release such as `v1.4.2`. A real 1.4 comes
    /// first.
    pub fn is_moving(&self, candidate: &Release) -> Result<bool> {
        let series = candidate.version.release();
        if series.len() > 2 || candidate.version != candidate.version.only_release() {
            return Ok(false);
        }
        let is_in_series = |other: &&Release| {
            let numbers = other.version.release();
            // The candidates for a real 1.4 may be called 1.4.0rc1.
            let may_come_first = series.len() == 2 && other.version < candidate.version;
            numbers.len() > series.len() && numbers.starts_with(series) && !may_come_first
        };
        let members: Vec<&Release> = self.releases.iter().filter(is_in_series).collect();
        if members.iter().any(|member| member.commit == candidate.commit) {
            return Ok(true);
        }
        members
            .first()
            .map_or(Ok(false), |first| self.history.descends(candidate.commit, first.commit))
    }

    /// From the highest down.
    pub fn finals(&self) -> impl Iterator<Item = &Release> {
        self.releases.iter().rev().filter(|release| release.is_final())
    }

    /// The release that a version makes its promise about. A pre-release is what it leads to.
    pub fn below(&self, version: &Version) -> Option<&Release> {
        let version = versions::final_form(version);
        self.finals().find(|release| release.version < version)
    }

    /// The tags that have used this number.
    pub fn holding(&self, version: &Version) -> impl Iterator<Item = &Release> {
        let aside = self
            .set_aside
            .iter()
            .filter(|(_, cause)| *cause != Aside::Moving)
            .map(|(release, _)| release);
        self.releases.iter().chain(aside).filter(move |release| release.version == *version)
    }
}

/// What to set, so that a tag of another form counts.
pub fn advice_for((release, pattern): &(Release, TagPattern)) -> String {
    format!(
        "if tags such as {} are its releases, set `tag-pattern = \"{pattern}\"` under [tool.zvic]",
        release.tag
    )
}
