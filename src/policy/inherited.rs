//! Which changes since the baseline a commit only inherits from its parents.

use anyhow::Result;
use rustc_hash::FxHashMap;

use super::outcome;
use super::reliance::positions::Signatures;
use super::settings::Settings;
use super::tags::Tags;
use crate::compare::{Extent, Series};
use crate::model::cases::Case;
use crate::model::change::{Change, Level};
use crate::model::message::Remark;
use crate::model::types::{NEW, OLD};
use crate::model::{is_within, parent_of};
use crate::resolve::Api;
use crate::source::ObjectId;
use crate::store::revision::Revision;
use crate::store::view::Recording;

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
    pub fn drop_inherited(&self, changes: &mut Vec<Change>, series: &mut Series) -> Result<()> {
        let mut in_every_parent = changes.clone();
        let modules = failing_modules(changes);
        for parent in self.parents {
            let mut fresh = changes.clone();
            let baseline = self.baseline;
            let may_have_some =
                !fresh.is_empty() && parent.snapshot.commit != baseline.snapshot.commit;
            if may_have_some {
                let known = outcome::compare_in(
                    series,
                    baseline,
                    parent,
                    Extent::Importing(&modules),
                    self.settings,
                )
                .changes;
                self.drop_known(&mut fresh, &known, parent);
                if self.settings.is_recommended() {
                    self.drop_displaced_again(&mut fresh, parent);
                }
            }
            in_every_parent.retain(|change| !fresh.contains(change));
            if self.parents.len() > 1 && fresh.len() < changes.len() {
                let own = self.own_changes(parent)?;
                let is_made_there = |change: &Change| match &own {
                    Some(own) => {
                        own.iter().any(|made| made.level >= change.level && touches(change, made))
                    }
                    None => true,
                };
                changes.retain(|change| fresh.contains(change) || !is_made_there(change));
            }
        }
        changes.retain(|change| !in_every_parent.contains(change));
        Ok(())
    }

    /// Drops the changes that `parent` has already. `known` are all of those.
    fn drop_known(&self, changes: &mut Vec<Change>, known: &[Change], parent: &Revision) {
        let text = |change: &Change| change.new.as_ref().map(|new| new.text.clone());
        let by_symbol = by_path(known);
        let saying = |change: &Change| -> Vec<&Change> {
            let there = by_symbol.get(change.symbol.as_str()).into_iter().flatten().copied();
            there.filter(|known| is_said_by(change, known)).collect()
        };
        changes.retain(|change| !saying(change).iter().any(|known| text(known) == text(change)));
        // The same words for an edited definition are the same break.
        changes.retain(|change| {
            change.level != Level::Breaking || is_summary(change) || saying(change).is_empty()
        });

        // A symbol that was broken already may be edited, even partly mended, unless that breaks it
        // anew.
        let was_broken = |change: &Change| {
            // Each cause of a failing import has to be mended on its own.
            let may_be_covered = change.level == Level::Breaking && !change.has_traceback();
            may_be_covered && known.iter().any(|known| covers(known, change))
        };
        if !changes.iter().any(was_broken) {
            return;
        }
        let step = outcome::compare(parent, self.new, self.settings).changes;
        changes.retain(|change| {
            let is_new_in_words = saying(change).is_empty();
            let breaks_anew = |made: &Change| {
                let is_there =
                    touches(change, made) || (made.new.is_none() && touches(made, change));
                made.level == Level::Breaking
                    && is_there
                    && (is_new_in_words || made.scope == change.scope)
            };
            !was_broken(change) || step.iter().any(breaks_anew)
        });
    }

    /// Drops the changes of parameters that break no call which still works in `parent`.
    fn drop_displaced_again(&self, changes: &mut Vec<Change>, parent: &'a Revision<'a>) {
        let [old, parent] = [self.baseline, parent].map(|side| Api::new(side, OLD, Recording::Off));
        let new = Api::new(self.new, NEW, Recording::Off);
        changes.retain(|change| {
            Signatures::of(change, &old, &new)
                .is_none_or(|own| !own.breaks_no_more_than(&parent, &change.symbol))
        });
    }

    /// What one side of a merge did since it left the others. `None` if the baseline was released
    /// on that side, so that it made every change that it has.
    fn own_changes(&self, parent: &Revision) -> Result<Option<Vec<Change>>> {
        let history = &self.tags.history;
        let Some((own, released)) = parent.snapshot.commit.zip(self.baseline.snapshot.commit)
        else {
            return Ok(None);
        };
        let commits = self.parents.iter().filter_map(|other| other.snapshot.commit);
        let others: Vec<ObjectId> = commits.filter(|&other| other != own).collect();
        let Some(fork) = history.fork(own, &others)? else { return Ok(Some(Vec::new())) };
        if history.descends(own, released)? && !history.descends(fork, released)? {
            return Ok(None);
        }
        let start = parent
            .store()
            .revision(self.tags.repository.snapshot(fork, "merge base")?, &parent.selection);
        Ok(Some(outcome::compare(&start, parent, self.settings).changes))
    }
}

/// Those that fail to import, by name or with a star. Whether any other did matters to no change.
fn failing_modules(changes: &[Change]) -> Vec<String> {
    let mut modules = Vec::new();
    for change in changes {
        if change.has_traceback() {
            modules.extend(change.paths().map(str::to_owned));
        } else if change.message.remark == Some(Remark::StillListed) {
            modules.extend(change.paths().filter_map(parent_of).map(str::to_owned));
        }
    }
    modules
}

fn by_path(changes: &[Change]) -> FxHashMap<&str, Vec<&Change>> {
    let mut index: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for change in changes {
        for path in change.paths() {
            index.entry(path).or_default().push(change);
        }
    }
    index
}

/// Whether `one` is a change to the symbol of `other`, or to something inside it.
fn touches(one: &Change, other: &Change) -> bool {
    one.paths().any(|path| other.paths().any(|outer| is_within(path, outer)))
}

/// Whether the known change says what the other does, of the same names or of more.
fn is_said_by(change: &Change, known: &Change) -> bool {
    let is_listed = |path| known.paths().any(|listed| listed == path);
    change.case == known.case && change.message == known.message && change.paths().all(is_listed)
}

/// Whether a break is at the symbol of `change`, or at one around it whose members it takes away.
/// A break of a class's constructor, which has the class's name, says nothing about its methods.
fn covers(known: &Change, change: &Change) -> bool {
    let hides_members =
        known.new.is_none() || matches!(known.case, Case::H1 | Case::H9 | Case::H10 | Case::T13);
    let is_at_symbol = || change.paths().any(|path| known.paths().any(|other| other == path));
    known.level == Level::Breaking
        && if hides_members { touches(change, known) } else { is_at_symbol() }
}

/// These cases give a count or a list, which can be the same for another break.
fn is_summary(change: &Change) -> bool {
    matches!(change.case, Case::M10 | Case::S9)
}
