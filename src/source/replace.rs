//! Replaces files in one step, so that a crash leaves the old ones whole.

use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use tempfile::NamedTempFile;

/// What is to become of one file.
pub struct Replacement<'r> {
    /// From the top of the working tree, and through no link.
    pub path: String,
    /// What it held when it was read. `None` if it is new.
    pub old: Option<&'r [u8]>,
    pub new: &'r [u8],
}

pub fn one(path: &Path, bytes: &[u8]) -> Result<()> {
    Ok(put_in_place(prepare(path, bytes)?, path)?)
}

/// Windows refuses to rename over a file that an editor or a virus scanner has open, which seldom
/// lasts.
pub fn put_in_place(mut file: NamedTempFile, path: &Path) -> std::io::Result<()> {
    let mut pauses =
        (0..if cfg!(windows) { 8 } else { 0 }).map(|round| Duration::from_millis(5 << round));
    loop {
        let Err(refusal) = file.persist(path) else { return Ok(()) };
        match pauses.next() {
            Some(pause) => std::thread::sleep(pause),
            None => return Err(refusal.error),
        }
        file = refusal.file;
    }
}

/// The new content beside the file, with its mode.
fn prepare(path: &Path, bytes: &[u8]) -> Result<NamedTempFile> {
    let folder = path.parent().context("it is in no folder")?;
    let mut file = tempfile::Builder::new()
        .prefix(".zvic-")
        .make_in(folder, |path| std::fs::File::create_new(path))?;
    file.write_all(bytes)?;
    if let Ok(old) = path.metadata() {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.as_file().sync_all()?;
    Ok(file)
}

/// Where a path leads once links are followed. The file need not exist.
pub fn real_path(root: &Path, path: &str) -> Result<String> {
    let (root, whole) = (root.canonicalize()?, root.join(path));
    let existing = whole.ancestors().find(|part| part.symlink_metadata().is_ok()).unwrap_or(&root);
    let mut real = existing.canonicalize().with_context(|| format!("cannot follow {path}"))?;
    real.extend(whole.strip_prefix(existing)?);
    match real.strip_prefix(&root).ok().filter(|inside| !inside.starts_with(".git")) {
        Some(inside) => Ok(super::with_slashes(inside)),
        None => {
            bail!("{path} leads out of the repository through a link; zvic does not write there")
        }
    }
}

/// Writes all of them, or none.
pub fn all(root: &Path, files: &[Replacement]) -> Result<()> {
    let mut folders = Vec::new();
    let outcome = write_all(root, files, &mut folders);
    if outcome.is_err() {
        for folder in folders.iter().rev() {
            _ = std::fs::remove_dir(folder);
        }
    }
    outcome
}

fn write_all(root: &Path, files: &[Replacement], made: &mut Vec<PathBuf>) -> Result<()> {
    let failed = |file: &Replacement| format!("nothing was written, because of {}", file.path);
    let mut prepared = Vec::new();
    for file in files {
        let path = root.join(&file.path);
        let ready = make_folders(&path, made).and_then(|()| prepare(&path, file.new));
        prepared.push(ready.with_context(|| failed(file))?);
    }
    // As late as can be, to leave an editor the least time to save in between.
    for file in files {
        require_unchanged(&root.join(&file.path), file.old).with_context(|| failed(file))?;
    }
    for (done, (file, ready)) in files.iter().zip(prepared).enumerate() {
        if let Err(error) = put_in_place(ready, &root.join(&file.path)) {
            restore(root, &files[..done])?;
            return Err(error).with_context(|| failed(file));
        }
    }
    Ok(())
}

fn make_folders(file: &Path, made: &mut Vec<PathBuf>) -> Result<()> {
    let missing: Vec<&Path> = file.ancestors().skip(1).take_while(|own| !own.exists()).collect();
    for folder in missing.into_iter().rev() {
        std::fs::create_dir(folder)?;
        made.push(folder.to_owned());
    }
    Ok(())
}

fn require_unchanged(path: &Path, old: Option<&[u8]>) -> Result<()> {
    let now = match std::fs::read(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        other => Some(other?),
    };
    if now.as_deref() != old {
        bail!("it has changed since it was read; run the command again");
    }
    if now.is_some() && path.metadata()?.permissions().readonly() {
        bail!("it is read-only");
    }
    Ok(())
}

fn restore(root: &Path, written: &[Replacement]) -> Result<()> {
    for file in written {
        let path = root.join(&file.path);
        let restored = match file.old {
            Some(bytes) => one(&path, bytes),
            None => std::fs::remove_file(&path).map_err(Into::into),
        };
        restored.with_context(|| {
            format!("only some files were written, and {} cannot be put back", file.path)
        })?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_changed_since_it_was_read_stops_all() {
        let root = tempfile::tempdir().unwrap();
        std::fs::write(root.path().join("a.py"), "a").unwrap();
        std::fs::write(root.path().join("b.py"), "saved since").unwrap();
        let file = |path: &str, old| Replacement { path: path.into(), old, new: b"new" };
        let files =
            [file("a.py", Some(&b"a"[..])), file("new/c.py", None), file("b.py", Some(b"b"))];
        let error = format!("{:#}", all(root.path(), &files).unwrap_err());
        assert!(error.contains("b.py: it has changed"), "{error}");
        assert_eq!(std::fs::read(root.path().join("a.py")).unwrap(), b"a");
        assert_eq!(std::fs::read(root.path().join("b.py")).unwrap(), b"saved since");
        assert_eq!(std::fs::read_dir(root.path()).unwrap().count(), 2);
    }
}
