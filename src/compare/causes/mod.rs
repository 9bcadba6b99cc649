//! What a report says of changes beyond their verdicts: where a name went, and which changes are
//! one. This costs more than a gate can spend on all changes, so it is done for those that are shown.

mod overrides;
mod successors;

use crate::model::change::Change;
use crate::model::types::{NEW, OLD};
use crate::resolve::Api;
use crate::store::revision::Revision;
use crate::store::view::Recording;

pub fn name(changes: &mut [Change], old: &Revision, new: &Revision) {
    if changes.is_empty() {
        return;
    }
    let apis = [Api::new(old, OLD, Recording::Off), Api::new(new, NEW, Recording::Off)];
    successors::Search::new([old, new], &apis).mark(changes);
    overrides::join(changes, &apis);
}
