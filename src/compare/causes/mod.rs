//! What a report says of changes beyond their verdicts: where a name went, and which changes are
//! one. This costs more than a gate can spend on all changes, so it is done for those that are shown.

mod overrides;
mod successors;

use super::renames::Renames;
use crate::model::change::Change;
use crate::store::revision::Revision;

pub fn name(changes: &mut [Change], old: &Revision, new: &Revision) {
    name_since(changes, &[old], new);
}

/// The changes are from the last of `earlier`. Those before it are nearer to `new`, such as a
/// commit's parent: a body that was edited after the release can still be renamed.
pub fn name_since(changes: &mut [Change], earlier: &[&Revision], new: &Revision) {
    if !changes.is_empty() {
        let steps: Vec<Renames> = earlier.iter().map(|old| Renames::new(old, new)).collect();
        steps.iter().take(1).for_each(|nearest| successors::read_ahead(changes, nearest));
        name_by(changes, &steps);
    }
}

pub fn name_by(changes: &mut [Change], steps: &[Renames]) {
    for change in changes.iter_mut() {
        successors::mark(change, steps);
    }
    if let Some(whole) = steps.last() {
        overrides::join(changes, [&whole.old.api, &whole.new.api]);
    }
}
