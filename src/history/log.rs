//! What each release did to the interface, and to one symbol.

use serde::Serialize;

use super::Point;
use super::symbols::{self, Symbol};
use crate::model::cases::Case;
use crate::model::change::{Change, Level, Location};
use crate::model::last_segment;
use crate::policy::settings::Settings;
use crate::policy::versions::{self, Version};
use crate::policy::{outcome, unchecked};
use crate::resolve::Api;
use crate::spell::Spelling;

#[derive(Serialize)]
pub struct Row {
    pub tag: String,
    pub version: Option<String>,
    /// The release that it is judged against; none for the first.
    pub baseline: Option<String>,
    pub verdict: Level,
    pub breaking: usize,
    pub additive: usize,
    /// "major", "minor" or "patch".
    pub bump: Option<&'static str>,
    pub needed: Option<&'static str>,
    pub enough: Option<bool>,
    /// Every file of it could be read.
    pub complete: bool,
    /// The changed modules that could not be compared, such as compiled ones.
    pub unchecked: Vec<String>,
    /// Every file of its baseline could be read.
    #[serde(skip)]
    pub is_baseline_complete: bool,
}

#[derive(Serialize)]
pub struct Event {
    pub release: String,
    /// "added", "changed", "deprecated" or "removed".
    pub event: &'static str,
    /// The definition as it is after the release, or was before its removal.
    pub text: String,
    pub changes: Vec<Change>,
}

/// The releases from the lowest up, then `HEAD`, each with its interface.
pub struct Timeline<'t, 'a> {
    pub points: &'t [Point<'a>],
    pub apis: &'t [Api<'a>],
    pub settings: &'t Settings,
}

impl<'a> Timeline<'_, 'a> {
    fn is_complete(&self, position: usize) -> bool {
        self.points[position].revision.failures().next().is_none()
    }

    fn is_final(&self, position: usize) -> bool {
        self.points[position].release.as_ref().is_some_and(versions::Release::is_final)
    }

    fn changes(&self, old: usize, new: usize) -> Vec<Change> {
        outcome::compare(&self.points[old].revision, &self.points[new].revision, self.settings).changes
    }

    pub fn rows(&self) -> Vec<Row> {
        (0..self.points.len())
            .filter(|&position| self.points[position].release.is_some())
            .map(|position| self.row(position))
            .collect()
    }

    fn row(&self, position: usize) -> Row {
        let baseline = (0..position).rfind(|&earlier| self.is_final(earlier));
        let outcome = baseline.map(|baseline| {
            outcome::compare(&self.points[baseline].revision, &self.points[position].revision, self.settings)
        });
        let (changes, unchecked) = outcome.map(|outcome| (outcome.changes, outcome.unchecked)).unwrap_or_default();
        let count = |level| changes.iter().filter(|change| change.level == level).count();
        let verdict = crate::model::change::verdict(&changes);
        let version = |position: usize| self.points[position].release.as_ref().map(|release| &release.version);
        let step = baseline.and_then(version).zip(version(position)).filter(|_| !self.settings.numbers_promise_nothing);
        let complete = self.is_complete(position);
        let is_baseline_complete = baseline.is_none_or(|baseline| self.is_complete(baseline));
        // What was not read may need more than the rest does, but never less.
        let is_certain = |&(from, to): &(&Version, &Version)| {
            (complete && is_baseline_complete) || !versions::allows(from, to, verdict)
        };
        Row {
            tag: self.points[position].revision.label().to_owned(),
            version: version(position).map(ToString::to_string),
            baseline: baseline.map(|baseline| self.points[baseline].revision.label().to_owned()),
            verdict,
            breaking: count(Level::Breaking),
            additive: count(Level::Additive),
            bump: step.map(|(from, to)| versions::bump_name(from, to)),
            needed: step.map(|(from, _)| versions::bump_name(from, &versions::least_after(from, verdict))),
            enough: step.filter(is_certain).map(|(from, to)| versions::allows(from, to, verdict)),
            complete,
            unchecked: unchecked.into_iter().map(|unchecked| unchecked.module).collect(),
            is_baseline_complete,
        }
    }

    /// The final releases in which `HEAD` breaks nothing, and leaves nothing unchecked.
    pub fn supported(&self) -> Vec<String> {
        let head = self.points.len() - 1;
        let is_supported = |&position: &usize| {
            self.is_final(position)
                && self.is_complete(position)
                && self.is_complete(head)
                && unchecked::changed(&self.points[position].revision, &self.points[head].revision).is_empty()
                && self.changes(position, head).iter().all(|change| change.level != Level::Breaking)
        };
        (0..head).filter(is_supported).map(|position| self.points[position].revision.label().to_owned()).collect()
    }

    /// Empty if no release has the symbol.
    pub fn life_of(&self, path: &str) -> Vec<Event> {
        let mut events = Vec::new();
        let mut previous: Option<(usize, Symbol<'a>)> = None;
        for position in (0..self.points.len())
            .filter(|&position| self.is_final(position) || self.points[position].release.is_none())
        {
            let now = symbols::find(&self.apis[position], path);
            // A release that cannot be read says nothing about the symbol.
            if !self.is_complete(position)
                && now.as_ref().is_none_or(|now| matches!(now.item, crate::resolve::item::Item::Unreadable))
            {
                continue;
            }
            let text = |position: usize, symbol: &Symbol<'a>| {
                self.apis[position].speller().spell(last_segment(path), &symbol.item, Spelling::AsWritten)
            };
            let mut note = |event, text, changes| {
                events.push(Event { release: self.points[position].revision.label().to_owned(), event, text, changes })
            };
            match (&previous, &now) {
                (None, Some(now)) => note("added", text(position, now), Vec::new()),
                (Some((earlier, before)), None) => note("removed", text(*earlier, before), Vec::new()),
                (Some((earlier, before)), Some(now)) => {
                    let changes = self.changes_to(path, (*earlier, before), (position, now));
                    if !changes.is_empty() {
                        note("changed", text(position, now), changes);
                    }
                }
                (None, None) => {}
            }
            if let Some(now) = now
                .as_ref()
                .filter(|now| now.deprecated && previous.as_ref().is_none_or(|(_, before)| !before.deprecated))
            {
                note("deprecated", text(position, now), Vec::new());
            }
            previous = now.map(|now| (position, now));
        }
        events
    }

    /// An inherited change is reported on a base, and is recognized by where the definition stands.
    fn changes_to(&self, path: &str, old: (usize, &Symbol), new: (usize, &Symbol)) -> Vec<Change> {
        let is_at = |side: &Option<Location>, (position, symbol): (usize, &Symbol)| {
            side.as_ref().zip(symbol.at).is_some_and(|(side, (file, line))| {
                side.line == line && side.path == self.points[position].revision.file(file).path
            })
        };
        let is_own_mark = |change: &Change| {
            matches!(change.case, Case::D1 | Case::M1)
                && (change.paths().any(|own| own == path) || !change.is_under(path))
        };
        self.changes(old.0, new.0)
            .into_iter()
            .filter(|change| {
                (change.is_under(path) || (is_at(&change.old, old) && is_at(&change.new, new))) && !is_own_mark(change)
            })
            .collect()
    }
}
