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
    let mut earlier = Vec::new();
    for file in files {
        let Some(summary) = equal_summary(before, after, file) else { return false };
        earlier.push((file, summary));
    }
    let api = Api::new(after, NEW, Recording::Off);
    earlier.into_iter().all(|(file, summary)| api.raises().are_edits_harmless(file, summary))
}
