//! Which changes the version that is under way lets a commit bring in.

use anyhow::Result;

use super::settings::Settings;
use super::tags::Tags;
use super::versions::{self, Version, Versioning};
use crate::model::change::{self, Change, Level};
use crate::project::version::{Declared, Place};
use crate::source::ObjectId;
use crate::store::revision::Revision;

pub struct Numbering<'n> {
    pub settings: &'n Settings,
    /// That of the baseline.
    pub released: Option<Version>,
    declared: Option<Declared>,
    /// The highest pre-release on this line, such as `v2.0.0a1`.
    previewed: Option<Version>,
}

/// How to get a version that allows what is refused.
#[derive(Clone)]
pub enum Raise {
    Declare(Version, Place),
    /// Tags are the project's only version.
    Tag(String),
}

impl<'n> Numbering<'n> {
    /// For where nothing fails, so that a version which cannot be read does no harm.
    pub fn unread(settings: &'n Settings) -> Self {
        Self { settings, released: None, declared: None, previewed: None }
    }

    pub fn read(
        settings: &'n Settings,
        released: Option<Version>,
        new: &Revision,
        tags: &Tags,
        parents: &[ObjectId],
    ) -> Result<Self> {
        let mut previewed = None;
        let is_ahead = |version: &Version| released.as_ref().is_some_and(|last| version > last);
        let last_final = tags.finals().find(|one| Some(&one.version) == released.as_ref());
        let ahead = tags.releases.iter().filter(|one| !one.is_final() && is_ahead(&one.version));
        for release in ahead.filter(|_| settings.is_recommended()) {
            // A major was given up if the old line has had a release since.
            let comes_after = |commit| tags.history.descends(commit, release.commit);
            let is_given_up = last_final.map_or(Ok(false), |last| comes_after(last.commit))?;
            for &parent in parents.iter().filter(|_| !is_given_up) {
                if comes_after(parent)? {
                    previewed = Some(release.version.clone());
                }
            }
        }
        Ok(Self { settings, released, declared: versions::declared(new)?, previewed })
    }

    fn under_way(&self) -> Option<&Version> {
        self.declared.iter().map(|declared| &declared.version).chain(&self.previewed).max()
    }

    /// `None` where numbers promise nothing.
    fn promised(&self) -> Option<&Version> {
        self.released.as_ref().filter(|_| self.settings.versioning != Versioning::None)
    }

    /// Many projects declare the next minor as soon as they release. So under `recommended` only a
    /// new first number announces breaks.
    fn least_for(&self, level: Level) -> Option<Version> {
        let promised = self.promised()?;
        Some(if self.settings.is_recommended() && level == Level::Breaking {
            versions::next_major(promised)
        } else {
            self.settings.versioning.least_after(promised, level)
        })
    }

    pub fn allows(&self, change: &Change) -> bool {
        let Some((promised, version)) = self.promised().zip(self.under_way()) else { return false };
        let is_high_enough = if self.settings.is_recommended() && change.level == Level::Breaking {
            Some(versions::final_form(version)) >= self.least_for(change.level)
        } else {
            self.settings.versioning.allows(promised, version, change.level)
        };
        is_high_enough && !change.is_a_mishap() && self.is_due(change)
    }

    /// Whether the next release that may have a break is as late as a deprecation said.
    pub fn is_due(&self, change: &Change) -> bool {
        let Some((deadline, released)) = change.kept_until().zip(self.released.as_ref()) else {
            return true;
        };
        let next = self.settings.versioning.least_after(released, Level::Breaking);
        next >= *deadline
            || self.under_way().is_some_and(|own| versions::final_form(own) >= *deadline)
    }

    pub fn raise_for(&self, refused: &[Change], tags: &Tags) -> Option<Raise> {
        // No version makes up for a mistake, and a year cannot be raised at will.
        let is_recommended = self.settings.is_recommended();
        if refused.iter().any(Change::is_a_mishap)
            || (is_recommended && self.settings.follows_the_date(tags))
        {
            return None;
        }
        let least = versions::at_least(self.least_for(change::verdict(refused))?, refused);

        match &self.declared {
            Some(declared) => Some(Raise::Declare(
                self.settings.suggested_version(tags, &least),
                declared.place.clone(),
            )),
            None if is_recommended && !tags.releases.is_empty() => {
                let alpha = format!("{least}a1").parse().ok()?;
                Some(Raise::Tag(tags.names.tag_for(&alpha, tags.releases.last())))
            }
            None => None,
        }
    }
}
