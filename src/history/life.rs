//! The life of one symbol.

use std::sync::Arc;

use anyhow::Result;
use serde::Serialize;

use super::Point;
use super::timeline::Timeline;
use super::unread::Unread;
use crate::compare::{Extent, Series, causes};
use crate::model::cases::Case;
use crate::model::change::{Change, Location};
use crate::model::last_segment;
use crate::model::types::NEW;
use crate::resolve::Api;
use crate::resolve::item::Item;
use crate::resolve::symbols;
use crate::spell::Spelling;
use crate::store::view::Recording;

#[derive(Serialize)]
pub struct Event {
    pub release: String,
    /// "added", "changed", "deprecated" or "removed".
    pub event: &'static str,
    /// The definition as it is after the release, or was before its removal.
    pub text: String,
    pub changes: Vec<Change>,
}

/// The symbol in one release.
struct Sighting<'a> {
    point: Arc<Point<'a>>,
    text: String,
    /// Path and line.
    at: Option<(String, u32)>,
    is_deprecated: bool,
    is_readable: bool,
}

/// No events if no release has the symbol.
pub fn events<'a>(timeline: &Timeline<'_, 'a>, path: &str) -> Result<(Vec<Event>, Unread)> {
    let (mut events, mut series) = (Vec::new(), Series::default());
    let mut previous: Option<Sighting> = None;
    let mut visit = |point: &Arc<Point<'a>>| {
        if point.release.is_some() && !point.is_final() {
            return Ok(());
        }
        let now = Sighting::find(point, path);
        // A release that cannot be read says nothing about the symbol.
        if !point.is_complete() && !now.as_ref().is_some_and(|now| now.is_readable) {
            return Ok(());
        }
        let mut note = |event, sighting: &Sighting, changes| {
            let release = point.revision.label().to_owned();
            events.push(Event { release, event, text: sighting.text.clone(), changes });
        };
        match (&previous, &now) {
            (None, Some(now)) => note("added", now, Vec::new()),
            (Some(before), None) => note("removed", before, Vec::new()),
            (Some(before), Some(now)) => {
                let mut outcome =
                    timeline.compare(&mut series, &before.point, point, Extent::Everything)?;
                outcome.changes.retain(|change| is_about(change, path, before, now));
                timeline.decide(&mut outcome, &before.point, point)?;
                let mut changes = outcome.changes;
                causes::name(&mut changes, &before.point.revision, &point.revision);
                if !changes.is_empty() {
                    note("changed", now, changes);
                }
            }
            (None, None) => {}
        }
        let was_deprecated = previous.as_ref().is_some_and(|before| before.is_deprecated);
        if let Some(now) = &now
            && now.is_deprecated
            && !was_deprecated
        {
            note("deprecated", now, Vec::new());
        }
        previous = now;
        Ok(())
    };
    let readings = timeline.walk(0..timeline.releases.len(), &mut visit)?;
    let unread = timeline.unread(readings)?;
    visit(&timeline.head)?;
    Ok((events, unread))
}

impl<'a> Sighting<'a> {
    fn find(point: &Arc<Point<'a>>, path: &str) -> Option<Self> {
        let api = Api::new(&point.revision, NEW, Recording::Off);
        let symbol = symbols::find(&api, path)?;
        Some(Self {
            point: point.clone(),
            text: api.speller().spell(last_segment(path), &symbol.item, Spelling::AsWritten),
            at: symbol.at.map(|(file, line)| (api.files.path(file).to_owned(), line)),
            is_deprecated: symbol.deprecated,
            is_readable: !matches!(symbol.item, Item::Unreadable),
        })
    }

    fn is_at(&self, location: &Option<Location>) -> bool {
        match (&self.at, location) {
            (Some((path, line)), Some(location)) => {
                location.path == *path && location.line == *line
            }
            _ => false,
        }
    }
}

fn is_about(change: &Change, path: &str, before: &Sighting, now: &Sighting) -> bool {
    // Being added or deprecated is an event of its own.
    let is_inside = change.is_under(path) && change.paths().all(|own| own != path);
    if matches!(change.case, Case::D1 | Case::M1) {
        return is_inside;
    }
    // An inherited change is reported on a base, and is recognized by where the definition stands.
    change.is_under(path) || (before.is_at(&change.old) && now.is_at(&change.new))
}
