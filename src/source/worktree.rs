//! Lists the working tree: tracked files, and untracked ones that are not ignored.

use anyhow::{Context, Result};
use gix::index::entry::{Flags, Mode, Stat, stat};
use gix::index::{Entry, File as Index};
use gix::worktree::stack::state::ignore::Source;

use super::{Content, File, Wanted, folder, index};

pub fn list(git: &gix::Repository, index: &Index, is_wanted: Wanted) -> Result<Vec<File>> {
    let root = git.workdir().context("this repository has no working tree")?;
    let mut excludes = git
        .excludes(index, None, Source::WorktreeThenIdMappingIfNotSkipped)
        .context("cannot read the ignore rules")?;
    let mut files = folder::walk(root, is_wanted, &mut |path, is_folder| {
        let tracked = match is_folder {
            true => index.prefixed_entries([path, b"/"].concat().as_slice().into()).is_some(),
            false => index.entry_index_by_path(path.into()).is_ok(),
        };
        let mode = if is_folder { Mode::DIR } else { Mode::FILE };
        Ok(tracked || !excludes.at_entry(gix::bstr::BStr::new(path), Some(mode))?.is_excluded())
    })?;
    for file in &mut files {
        if let Some(entry) = index
            .entry_by_path(file.path.as_str().into())
            .filter(|entry| is_unchanged(index, entry, &file.content))
        {
            // With `core.symlinks` off, a link is checked out as a plain file.
            (file.content, file.is_link) = (Content::Blob(entry.id), entry.mode == Mode::SYMLINK);
        }
    }
    // A sparse checkout leaves files off the disk without deleting them.
    let on_disk: rustc_hash::FxHashSet<String> =
        files.iter().map(|file| file.path.clone()).collect();
    for entry in index.entries().iter().filter(|entry| entry.flags.contains(Flags::SKIP_WORKTREE)) {
        let absent = index::sparse_folder(git, index, entry, is_wanted)?
            .into_iter()
            .chain(index::file(index, entry, is_wanted));
        files.extend(absent.filter(|file| !on_disk.contains(&file.path)));
    }
    Ok(files)
}

/// As in git, a file written in the same moment as the index is not trusted.
fn is_unchanged(index: &Index, entry: &Entry, content: &Content) -> bool {
    let Content::Disk(path) = content else { return false };
    let options = stat::Options { use_nsec: true, ..Default::default() };
    let on_disk = gix::index::fs::Metadata::from_path_no_follow(path)
        .ok()
        .and_then(|metadata| Stat::from_fs(&metadata).ok());
    entry.stage_raw() == 0
        && !entry.flags.contains(Flags::INTENT_TO_ADD)
        && !entry.stat.is_racy(index.timestamp(), options)
        && on_disk.is_some_and(|on_disk| entry.stat.matches(&on_disk, options))
}
