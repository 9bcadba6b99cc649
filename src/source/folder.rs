//! Lists folders and single files on disk.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::{Content, File, Snapshot, Unlisted, Wanted, is_relevant};

/// The wanted files below `root` that `keep` admits, by relative path and whether it is a folder.
///
/// Other repositories and virtual environments are not entered.
pub fn walk(
    root: &Path,
    is_wanted: Wanted,
    keep: &mut dyn FnMut(&[u8], bool) -> Result<bool>,
) -> Result<Vec<File>> {
    let mut files = Vec::new();
    let mut pending = vec![(root.to_owned(), Vec::new())];
    while let Some((folder, prefix)) = pending.pop() {
        let entries: Vec<_> = folder
            .read_dir()
            .and_then(Iterator::collect)
            .with_context(|| format!("cannot read the folder {}", folder.display()))?;
        if !prefix.is_empty()
            && entries
                .iter()
                .any(|entry| entry.file_name() == ".git" || entry.file_name() == "pyvenv.cfg")
        {
            continue;
        }
        for entry in entries.iter().filter(|entry| entry.file_name() != ".git") {
            let path = [&prefix, entry.file_name().as_encoded_bytes()].concat();
            let kind = entry
                .file_type()
                .with_context(|| format!("cannot read {}", entry.path().display()))?;
            if !(kind.is_dir() || kind.is_symlink() || (kind.is_file() && is_wanted(&path)))
                || !keep(&path, kind.is_dir())?
            {
                continue;
            }
            if kind.is_dir() {
                pending.push((entry.path(), [&path[..], b"/"].concat()));
            } else if kind.is_symlink() {
                let target = entry
                    .path()
                    .read_link()
                    .with_context(|| format!("cannot read the link {}", entry.path().display()))?;
                files.push(File::new(
                    &path,
                    Content::Memory(target.as_os_str().as_encoded_bytes().into()),
                    true,
                ));
            } else {
                files.push(File::new(&path, Content::Disk(entry.path()), false));
            }
        }
    }
    Ok(files)
}

/// With `package`, the folder is that package itself rather than a project around it.
pub fn snapshot(root: &Path, package: Option<&str>) -> Result<Snapshot> {
    let mut snapshot = Snapshot::new(
        &root.display().to_string(),
        walk(root, is_relevant, &mut |_, _| Ok(true))?,
        None,
    );
    match package {
        Some(package) => {
            for file in &mut snapshot.files {
                file.path = format!("{package}/{}", file.path);
            }
        }
        None => snapshot.unlisted = Unlisted::Disk(root.to_owned()),
    }
    Ok(snapshot)
}

/// One file, listed under the name `listed`.
pub fn single_file(path: &Path, listed: &str) -> Snapshot {
    Snapshot::new(
        &path.display().to_string(),
        vec![File::new(listed.as_bytes(), Content::Disk(path.to_owned()), false)],
        None,
    )
}

/// Installed packages and modules, each under its own name. Of two files with one path the first
/// counts.
pub fn installed(places: &[PathBuf]) -> Snapshot {
    let mut files = Vec::new();
    for place in places {
        let name = place.file_name().unwrap_or_default().to_string_lossy();
        if place.is_file() {
            files.push(File::new(name.as_bytes(), Content::Disk(place.clone()), false));
            continue;
        }
        for file in walk(place, is_relevant, &mut |_, _| Ok(true)).unwrap_or_default() {
            // Installers that keep a store of their own link each file to it.
            let content = Content::Disk(place.join(&file.path));
            files.push(File::new(format!("{name}/{}", file.path).as_bytes(), content, false));
        }
    }
    Snapshot { is_installed: true, ..Snapshot::new("the environment", files, None) }
}

/// What a folder holds, sorted.
pub fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let listed =
        folder.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> =
        listed.with_context(|| format!("cannot read the folder {}", folder.display()))?;
    paths.sort();
    Ok(paths)
}
