//! Lists the files of a tree object.

use anyhow::{Result, anyhow};
use gix::ObjectId;
use gix::index::extension::Tree as CachedTree;
use gix::object::tree::EntryKind;

use super::{Content, File, Wanted, git, index};

/// `prefix` is empty or ends in `/`.
///
/// Where `index` caches the same tree ID for a folder, its entries stand in for the tree objects,
/// which spares a commit hook nearly all of them.
pub fn list(
    git: &gix::Repository,
    root: ObjectId,
    prefix: &[u8],
    index: Option<&gix::index::File>,
    is_wanted: Wanted,
) -> Result<Vec<File>> {
    let mut files = Vec::new();
    let mut pending: Vec<(ObjectId, Vec<u8>, Option<&CachedTree>)> =
        vec![(root, prefix.to_vec(), index.and_then(|index| index.tree()))];
    while let Some((id, folder, cached)) = pending.pop() {
        if let Some(entries) = index
            .zip(cached)
            .and_then(|(index, cached)| cached_entries(index, cached, id, &folder, is_wanted))
        {
            files.extend(entries);
            continue;
        }
        let tree = git.find_tree(id).map_err(|error| anyhow!(git::damage(git, id, error)))?;
        for entry in tree.iter() {
            let entry = entry.map_err(|error| {
                anyhow!("git object {id} is corrupt ({error}); run `git fsck --full`")
            })?;
            let name: &[u8] = entry.filename();
            match entry.mode().kind() {
                EntryKind::Tree => {
                    let child = cached.and_then(|cached| {
                        cached.children.iter().find(|child| *child.name == *name)
                    });
                    pending.push((entry.object_id(), [&folder, name, b"/"].concat(), child));
                }
                EntryKind::Commit => {}
                kind if kind == EntryKind::Link || is_wanted(name) => files.push(File::new(
                    &[&folder, name].concat(),
                    Content::Blob(entry.object_id()),
                    kind == EntryKind::Link,
                )),
                _ => {}
            }
        }
    }
    Ok(files)
}

fn cached_entries(
    index: &gix::index::File,
    cached: &CachedTree,
    id: ObjectId,
    folder: &[u8],
    is_wanted: Wanted,
) -> Option<Vec<File>> {
    let count = cached.num_entries.filter(|_| cached.id == id && !index.is_sparse())?;
    let entries = index.prefixed_entries(folder.into())?;
    (entries.len() == count as usize)
        .then(|| entries.iter().filter_map(|entry| index::file(index, entry, is_wanted)).collect())
}
