//! Lists what the next commit would hold.

use anyhow::{Result, anyhow, bail};
use gix::index::entry::{Flags, Mode};
use gix::index::{Entry, File as Index};
use gix::state::InProgress;

use super::{Content, File, Wanted, tree};

pub fn open(git: &gix::Repository) -> Result<Index> {
    // A hook inherits a path that is relative to the top, and may then change to a subfolder.
    let named = std::env::var_os("GIT_INDEX_FILE").filter(|path| !path.is_empty());
    let path = match (named, git.workdir()) {
        (Some(named), Some(top)) => top.join(named),
        _ => git.index_path(),
    };
    // git, too, checks the index's checksum only in `git fsck`.
    Index::at_or_default(&path, git.object_hash(), true, Default::default()).map_err(|error| {
        anyhow!(
            "cannot read the index {}: {error}; rebuild it by removing it and running `git reset`",
            path.display()
        )
    })
}

pub fn list(git: &gix::Repository, index: &Index, is_wanted: Wanted) -> Result<Vec<File>> {
    let mut files = Vec::new();
    for entry in index.entries() {
        if entry.stage_raw() != 0 {
            let abort =
                unfinished_command(git).map(|command| format!(", or `git {command} --abort`"));
            bail!(
                "{} has an unresolved conflict; resolve it and run `git add` on it{}",
                entry.path(index),
                abort.unwrap_or_default()
            );
        }
        files.extend(sparse_folder(git, index, entry, is_wanted)?);
        files.extend(file(index, entry, is_wanted));
    }
    Ok(files)
}

/// `git stash pop` leaves conflicts too, and nothing to abort.
fn unfinished_command(git: &gix::Repository) -> Option<&'static str> {
    Some(match git.state()? {
        InProgress::ApplyMailbox => "am",
        InProgress::ApplyMailboxRebase | InProgress::Rebase | InProgress::RebaseInteractive => {
            "rebase"
        }
        InProgress::CherryPick | InProgress::CherryPickSequence => "cherry-pick",
        InProgress::Revert | InProgress::RevertSequence => "revert",
        InProgress::Merge => "merge",
        InProgress::Bisect => return None,
    })
}

/// The files under an entry that stands for a whole folder in a sparse index.
pub fn sparse_folder(
    git: &gix::Repository,
    index: &Index,
    entry: &Entry,
    is_wanted: Wanted,
) -> Result<Vec<File>> {
    if entry.mode.is_sparse() {
        tree::list(git, entry.id, entry.path(index), None, is_wanted)
    } else {
        Ok(Vec::new())
    }
}

/// `git add --intent-to-add` stages nothing, and submodules are not entered.
pub fn file(index: &Index, entry: &Entry, is_wanted: Wanted) -> Option<File> {
    let (path, is_link) = (entry.path(index), entry.mode == Mode::SYMLINK);
    let listed = (is_link || is_wanted(path))
        && !entry.mode.is_submodule()
        && !entry.flags.contains(Flags::INTENT_TO_ADD);
    listed.then(|| File::new(path, Content::Blob(entry.id), is_link))
}
