//! Whether one revision can stand in for another in every comparison, so that none need be made.

use crate::model::types::NEW;
use crate::resolve::Api;
use crate::store::differences::{edited_files, equal_summary};
use crate::store::revision::Revision;
use crate::store::view::Recording;

/// True only if `after` has no break, against any other revision, that `before` does not have.
///
/// A comparison sees a revision only as its modules and their summaries. That two revisions show no
/// change from each other would prove nothing about a third.
pub fn breaks_alike(before: &Revision, after: &Revision) -> bool {
    let Some(files) = edited_files(before, after) else { return false };
    after.store().prefetch(files.iter().flat_map(|&file| [(before, file), (after, file)]));
    let api = Api::new(after, NEW, Recording::Off);
    let earlier: Option<Vec<_>> =
        files.iter().map(|&file| Some((file, equal_summary(before, after, file)?))).collect();
    earlier.is_some_and(|earlier| {
        earlier.into_iter().all(|(file, earlier)| api.raises().are_edits_harmless(file, earlier))
    })
}
