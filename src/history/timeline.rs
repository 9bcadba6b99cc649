//! Goes through the releases a few at a time, so that memory does not grow with their number.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Result, bail};

use super::Point;
use super::unread::{Reading, Unread};
use crate::compare::{Extent, Series};
use crate::policy::blocking;
use crate::policy::outcome::{self, Outcome, require_package};
use crate::policy::reliance::Comparison;
use crate::policy::reliance::established::Past;
use crate::policy::settings::Settings;
use crate::policy::versions::Release;
use crate::source::git::{Repository, SharedRepository};

pub struct Timeline<'t, 'a> {
    repository: SharedRepository,
    pub settings: &'t Settings,
    /// From the lowest version up.
    pub releases: Vec<Release>,
    pub head: Arc<Point<'a>>,
    /// One of the releases visited so far has the package, or `HEAD` does.
    has_package: AtomicBool,
}

impl<'t, 'a> Timeline<'t, 'a> {
    pub fn new(
        repository: &Repository,
        settings: &'t Settings,
        releases: Vec<Release>,
        head: Point<'a>,
    ) -> Self {
        let store = head.revision.store();
        store.progress.releases_wanted.store(releases.len(), Ordering::Relaxed);
        store.prefetch_all(&[&head.revision]);
        Self {
            repository: repository.shared(),
            settings,
            releases,
            head: Arc::new(head),
            has_package: false.into(),
        }
    }

    /// With all its files read.
    pub fn point(&self, release: &Release) -> Result<Arc<Point<'a>>> {
        let store = self.head.revision.store();
        let point = Point::of(release.clone(), &self.repository.local(), store, self.settings)?;
        store.prefetch_all(&[&point.revision]);
        Ok(Arc::new(point))
    }

    /// Tells which of the changes from one point to another block.
    pub fn decide(&self, outcome: &mut Outcome, old: &Point, new: &Point) -> Result<()> {
        let repository = &self.repository.local();
        let past = new.revision.snapshot.commit.map(|now| Past {
            repository,
            releases: &self.releases,
            now,
        });
        let comparison = Comparison { baseline: &old.revision, new: &new.revision, past };
        blocking::decide(outcome, &comparison, self.settings)
    }

    /// Visits the releases at these positions in order.
    pub fn walk(
        &self,
        positions: Range<usize>,
        mut visit: impl FnMut(&Arc<Point<'a>>) -> Result<()>,
    ) -> Result<Vec<Reading>> {
        let head = &self.head.revision;
        let mut readings = Vec::new();
        // It keeps the summaries of the files that the next release shares.
        let mut previous = None;
        for release in &self.releases[positions] {
            let point = previous.insert(self.point(release)?);
            if require_package(&[&point.revision, head]).is_ok() {
                self.has_package.store(true, Ordering::Relaxed);
            }
            readings.push(Reading::of(point));
            visit(point)?;
            head.store().progress.releases_done.fetch_add(1, Ordering::Relaxed);
        }
        Ok(readings)
    }

    /// Once every release is visited: what could not be read, in them or in `HEAD`.
    pub fn unread(&self, mut readings: Vec<Reading>) -> Result<Unread> {
        if !self.has_package.load(Ordering::Relaxed) {
            require_package(&[&self.head.revision])?;
        }
        readings.push(Reading::of(&self.head));
        Ok(Unread::of(readings))
    }

    /// An error if the two are beyond a limit, since a table with a gap would mislead.
    pub fn compare(
        &self,
        series: &mut Series,
        old: &Point,
        new: &Point,
        extent: Extent,
    ) -> Result<Outcome> {
        let outcome =
            outcome::compare_in(series, &old.revision, &new.revision, extent, self.settings);
        match &outcome.exceeded {
            Some(limit) => {
                bail!("from {} to {}, {limit}", old.revision.label(), new.revision.label())
            }
            None => Ok(outcome),
        }
    }
}
