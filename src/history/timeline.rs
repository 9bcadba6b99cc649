//! Goes through the releases one at a time, so that memory does not grow with their number.

use std::rc::Rc;
use std::sync::atomic::Ordering;

use anyhow::{Result, bail};

use super::Point;
use super::unread::{Reading, Unread};
use crate::compare::{Extent, Series};
use crate::policy::outcome::{self, Outcome, require_package};
use crate::policy::settings::Settings;
use crate::policy::versions::Release;
use crate::source::git::Repository;

pub struct Timeline<'t, 'a> {
    pub repository: &'t Repository,
    pub settings: &'t Settings,
    /// From the lowest version up.
    pub releases: Vec<Release>,
    pub head: Rc<Point<'a>>,
}

impl<'a> Timeline<'_, 'a> {
    /// Visits each release with all its files read, then `HEAD`. Gives what could not be read.
    pub fn walk(&self, mut visit: impl FnMut(&Rc<Point<'a>>) -> Result<()>) -> Result<Unread> {
        let (head, store) = (&self.head.revision, self.head.revision.store());
        store.progress.releases_wanted.store(self.releases.len(), Ordering::Relaxed);
        let head_reading = Reading::of(&self.head);
        let (mut readings, mut has_package) = (Vec::new(), false);
        // It keeps the summaries of the files that the next release shares.
        let mut previous = None;
        for release in &self.releases {
            let point = previous.insert(Rc::new(Point::of(
                release.clone(),
                self.repository,
                store,
                self.settings,
            )?));
            has_package = has_package || require_package(&[&point.revision, head]).is_ok();
            readings.push(Reading::of(point));
            visit(point)?;
            store.progress.releases_done.fetch_add(1, Ordering::Relaxed);
        }
        if !has_package {
            require_package(&[head])?;
        }
        readings.push(head_reading);
        visit(&self.head)?;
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
