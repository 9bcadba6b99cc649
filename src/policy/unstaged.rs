//! The forgotten `git add`: what a failing import lacks may be in the working tree.

use std::path::Path;

use crate::model::change::Change;
use crate::model::{last_segment, parent_of};
use crate::store::revision::Revision;

/// `staged` is the index of the working tree at `root`.
pub fn mark(changes: &mut [Change], staged: &Revision, root: &Path) {
    for change in changes {
        let missing = change.fault().and_then(|fault| fault.missing());
        change.unstaged = missing.and_then(|dotted| {
            new_file(dotted, staged, root).or_else(|| edited_file(dotted, staged, root))
        });
    }
}

fn new_file(dotted: &str, staged: &Revision, root: &Path) -> Option<String> {
    let place = staged.layout.place_for(dotted)?;
    let (module, folder) = (format!("{place}.py"), format!("{place}/"));
    let holds_python = |folder: &Path| {
        let mut entries = folder.read_dir().into_iter().flatten().flatten();
        entries.any(|entry| entry.path().extension().is_some_and(|ending| ending == "py"))
    };
    if root.join(&module).is_file() && staged.snapshot.find(&module).is_none() {
        return Some(module);
    }
    (holds_python(&root.join(&folder)) && staged.snapshot.under(&folder).is_empty())
        .then_some(folder)
}

/// The module that lacks a name has it on disk.
fn edited_file(dotted: &str, staged: &Revision, root: &Path) -> Option<String> {
    let file = staged.layout.module(parent_of(dotted)?)?.source.as_ref()?;
    let binds_it = |bytes: &[u8]| {
        let summary = crate::extract::summarize(bytes).ok()?;
        summary.scopes[0].names.get(last_segment(dotted)).copied()
    };
    let on_disk = std::fs::read(root.join(&file.path)).ok()?;
    let is_only_there =
        binds_it(&on_disk).is_some() && binds_it(&staged.snapshot.read(file).ok()?).is_none();
    is_only_there.then(|| file.path.clone())
}
