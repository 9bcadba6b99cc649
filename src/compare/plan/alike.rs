//! Whether one revision can stand in for another in every comparison, so that none need be made.

use crate::model::types::NEW;
use crate::project::generated::is_build_file;
use crate::resolve::Api;
use crate::source::Content;
use crate::store::differences::{edited_files, equal_summary};
use crate::store::revision::Revision;
use crate::store::view::Recording;

/// True only if `after` has no break, against any other revision, that `before` does not have.
///
/// A comparison sees a revision only as its modules, their summaries and its build settings. That
/// two revisions show no change from each other would prove nothing about a third.
pub fn breaks_alike(before: &Revision, after: &Revision) -> bool {
    // Requirements may come from a file that is not listed.
    let has_same_metadata = before.layout.all_metadata() == after.layout.all_metadata();
    if !has_same_metadata || !build_inputs(before).eq(build_inputs(after)) {
        return false;
    }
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

/// The listed files that are no Python. Of most, all that counts is that they are there.
fn build_inputs<'r>(
    revision: &'r Revision,
) -> impl Iterator<Item = (&'r str, Option<&'r Content>)> {
    revision.snapshot.files().iter().filter_map(|file| {
        let is_python = file.path.ends_with(".py") || file.path.ends_with(".pyi");
        let content = is_build_file(file).then_some(&file.content);
        (content.is_some() || !is_python).then_some((file.path.as_str(), content))
    })
}
