//! Which changes since the baseline a commit only inherits from its parents.

use anyhow::Result;

use super::outcome;
use super::settings::Settings;
use super::tags::Tags;
use crate::model::change::{Change, Level};
use crate::model::is_within;
use crate::source::ObjectId;
use crate::store::revision::Revision;

pub struct Lineage<'l, 'a, 'r> {
    pub baseline: &'a Revision<'a>,
    pub parents: &'a [Revision<'a>],
    pub new: &'a Revision<'a>,
    pub tags: &'l Tags<'r>,
    pub settings: &'l Settings,
}

impl<'a> Lineage<'_, 'a, '_> {
    /// Drops what every parent has, and what one of them made. A branch that predates a function
    /// lacks it too, but never removed it.
    pub fn drop_inherited(&self, changes: &mut Vec<Change>) -> Result<()> {
        let mut in_every_parent = changes.clone();
        for parent in self.parents {
            let mut fresh = changes.clone();
            let baseline = self.baseline;
            let may_have_some = !fresh.is_empty() && parent.snapshot.commit != baseline.snapshot.commit;
            if may_have_some {
                drop_known(&mut fresh, self.baseline, parent, self.new, self.settings);
            }
            in_every_parent.retain(|change| !fresh.contains(change));
            if self.parents.len() > 1 && fresh.len() < changes.len() {
                let own = self.own_changes(parent)?;
                let is_made_there = |change: &Change| match &own {
                    Some(own) => own.iter().any(|made| made.level >= change.level && touches(change, made)),
                    None => true,
                };
                changes.retain(|change| fresh.contains(change) || !is_made_there(change));
            }
        }
        changes.retain(|change| !in_every_parent.contains(change));
        Ok(())
    }

    /// What one side of a merge did since it left the others. `None` if the baseline was released on
    /// that side, so that it made every change that it has.
    fn own_changes(&self, parent: &Revision) -> Result<Option<Vec<Change>>> {
        let history = &self.tags.history;
        let Some((own, released)) = parent.snapshot.commit.zip(self.baseline.snapshot.commit) else {
            return Ok(None);
        };
        let commits = self.parents.iter().filter_map(|other| other.snapshot.commit);
        let others: Vec<ObjectId> = commits.filter(|&other| other != own).collect();
        let Some(fork) = history.fork(own, &others)? else { return Ok(Some(Vec::new())) };
        if history.descends(own, released)? && !history.descends(fork, released)? {
            return Ok(None);
        }
        let start = parent.store().revision(self.tags.repository.snapshot(fork, "merge base")?, &parent.selection);
        Ok(Some(outcome::compare(&start, parent, self.settings).changes))
    }
}

/// Whether `one` is a change to the symbol of `other`, or to something inside it.
fn touches(one: &Change, other: &Change) -> bool {
    one.paths().any(|path| other.paths().any(|outer| is_within(path, outer)))
}

/// Drops the changes that `parent` has already.
fn drop_known<'a>(
    changes: &mut Vec<Change>,
    baseline: &'a Revision<'a>,
    parent: &'a Revision<'a>,
    new: &'a Revision<'a>,
    settings: &Settings,
) {
    let known = outcome::compare(baseline, parent, settings).changes;
    let is_same = |one: &Change, other: &Change| {
        one.case == other.case
            && one.message == other.message
            && one.paths().all(|path| other.paths().any(|known| known == path))
    };
    changes.retain(|change| {
        !known.iter().any(|other| {
            is_same(change, other)
                && change.new.as_ref().map(|new| &new.text) == other.new.as_ref().map(|new| &new.text)
        })
    });
    // A symbol that was broken already may be edited, even partly mended, unless that breaks it anew.
    let was_broken = |change: &Change| {
        change.level == Level::Breaking
            && known.iter().any(|other| other.level == Level::Breaking && touches(change, other))
    };
    if changes.iter().any(was_broken) {
        let step = outcome::compare(parent, new, settings).changes;
        let breaks_anew = |change: &Change| {
            step.iter().any(|other| {
                other.level == Level::Breaking
                    && (touches(change, other) || touches(other, change) && other.new.is_none())
                    && (other.scope == change.scope || !known.iter().any(|old| is_same(change, old)))
            })
        };
        changes.retain(|change| {
            !was_broken(change)
                || (breaks_anew(change)
                    && !known.iter().any(|other| {
                        is_same(change, other)
                            && change.case != crate::model::cases::Case::M10
                            && change.case != crate::model::cases::Case::S9
                    }))
        });
    }
}
