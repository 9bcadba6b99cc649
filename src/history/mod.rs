//! The interface across releases: listings, what ranges have in common, and logs.

mod common;
pub mod habits;
pub mod life;
pub mod listing;
pub mod log;
mod range;
pub mod timeline;
pub mod unread;

use anyhow::{Result, bail};

use crate::model::change::Problem;
use crate::policy::settings::Settings;
use crate::policy::tags::{self, Tags};
use crate::policy::versions::{Release, Version};
use crate::source::git::{Repository, UNSHALLOW};
use crate::store::Store;
use crate::store::revision::Revision;
use crate::store::view::Recording;
pub use range::Range;

/// A release with its files, or `HEAD`.
pub struct Point<'a> {
    pub release: Option<Release>,
    pub revision: Revision<'a>,
}

impl<'a> Point<'a> {
    pub fn of(
        release: Release,
        repository: &Repository,
        store: &'a Store,
        settings: &Settings,
    ) -> Result<Self> {
        let snapshot = repository.snapshot(release.commit, &release.tag)?;
        Ok(Self { revision: store.revision(snapshot, &settings.selection), release: Some(release) })
    }

    fn version(&self) -> Option<&Version> {
        self.release.as_ref().map(|release| &release.version)
    }

    fn is_final(&self) -> bool {
        self.release.as_ref().is_some_and(Release::is_final)
    }

    /// Once its files are read: whether all of them could be.
    fn is_complete(&self) -> bool {
        self.revision.failures().next().is_none()
    }
}

/// Every release, from the lowest version up. An error if there is none.
pub fn releases(tags: &Tags) -> Result<Vec<Release>> {
    let mut releases = tags.releases.clone();
    releases.dedup_by(|a, b| a.version == b.version);
    if tags.repository.is_shallow() {
        bail!("this is a shallow clone, which may be hiding releases; run `{UNSHALLOW}`");
    }
    if releases.is_empty() {
        let advice = match tags.strangers.last() {
            Some(stranger) => tags::advice_for(stranger),
            None => "fetch them with `git fetch --tags`, or set `tag-pattern`".to_owned(),
        };
        bail!("this project has no release tags, such as v1.2.0; {advice}");
    }
    Ok(releases)
}

/// Reads the releases, parsing each distinct file once.
pub fn load<'a>(
    releases: impl IntoIterator<Item = Release>,
    repository: &Repository,
    store: &'a Store,
    settings: &Settings,
) -> Result<Vec<Point<'a>>> {
    let point = |release| Point::of(release, repository, store, settings);
    let points = releases.into_iter().map(point).collect::<Result<Vec<_>>>()?;
    store.prefetch_all(&points.iter().map(|point| &point.revision).collect::<Vec<_>>());
    Ok(points)
}

/// The files that could not be read, each named with its revision.
pub fn problems<'r>(revisions: impl IntoIterator<Item = &'r Revision<'r>>) -> Vec<Problem> {
    let of = |revision: &'r Revision<'r>| {
        revision.store().prefetch_all(&[revision]);
        revision.failures().map(|(file, failure)| Problem {
            message: format!("in {}: {}", revision.label(), failure.cause.message),
            ..failure.problem(revision.file(file))
        })
    };
    revisions.into_iter().flat_map(of).collect()
}

pub fn apis<'a>(points: &'a [Point<'a>]) -> Vec<crate::resolve::Api<'a>> {
    points
        .iter()
        .zip(0..)
        .map(|(point, side)| crate::resolve::Api::new(&point.revision, side, Recording::Off))
        .collect()
}
