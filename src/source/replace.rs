//! Writes to a repository, for one process at a time.
//!
//! New content is made ready in git's folder, and then renamed over the file. So a run that is
//! killed leaves the old file whole, and nothing beside it.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use tempfile::NamedTempFile;

use super::folder::entries;

/// In git's folder.
const WORKSHOP: &str = "zvic-edits";
const LOCK: &str = "lock";
const DRAFT: &str = "draft-";
/// What a file held, while it is being overwritten.
const BACKUP: &str = "backup";

/// The right to edit. Take it before reading what is to be edited, and only once at a time.
pub struct EditLock {
    folder: PathBuf,
    _held: File,
}

/// What is to become of one file.
pub struct Replacement<'r> {
    /// From the top of the working tree, and through no link.
    pub path: String,
    /// What it held when it was read. `None` if it is new.
    pub old: Option<&'r [u8]>,
    pub new: &'r [u8],
}

impl EditLock {
    /// Waits for any other zvic that has it. The system frees it when a process ends.
    pub fn acquire(git_folder: &Path) -> Result<Self> {
        let folder = git_folder.join(WORKSHOP);
        let lock = || -> std::io::Result<File> {
            std::fs::create_dir_all(&folder)?;
            let file = File::options().append(true).create(true).open(folder.join(LOCK))?;
            file.lock().map(|()| file)
        };
        let held =
            lock().with_context(|| format!("cannot lock {}", folder.join(LOCK).display()))?;

        let is_draft = |path: &&PathBuf| {
            path.file_name().is_some_and(|name| name.to_string_lossy().starts_with(DRAFT))
        };
        for left_by_a_killed_run in entries(&folder)?.iter().filter(is_draft) {
            _ = std::fs::remove_file(left_by_a_killed_run);
        }
        Ok(Self { folder, _held: held })
    }

    /// Whatever the file holds now.
    pub fn write(&self, path: &Path, bytes: &[u8]) -> Result<()> {
        Ok(self.install(self.draft(path, bytes)?, path)?)
    }

    /// Writes all of them, or none.
    pub fn replace(&self, root: &Path, files: &[Replacement]) -> Result<()> {
        let mut folders = Vec::new();
        let outcome = self.replace_each(root, files, &mut folders);
        if outcome.is_err() {
            for folder in folders.iter().rev() {
                _ = std::fs::remove_dir(folder);
            }
        }
        outcome
    }

    fn replace_each(
        &self,
        root: &Path,
        files: &[Replacement],
        made: &mut Vec<PathBuf>,
    ) -> Result<()> {
        let failed = |file: &Replacement| format!("nothing was written, because of {}", file.path);
        let mut drafts = Vec::new();
        for file in files {
            drafts
                .push(self.draft(&root.join(&file.path), file.new).with_context(|| failed(file))?);
        }

        // As late as can be, to leave an editor the least time to save in between.
        for file in files {
            require_unchanged(&root.join(&file.path), file.old).with_context(|| failed(file))?;
        }

        for (done, (file, draft)) in files.iter().zip(drafts).enumerate() {
            let path = root.join(&file.path);
            if let Err(error) = make_folders(&path, made).and_then(|()| self.install(draft, &path))
            {
                self.restore(root, &files[..done])?;
                return Err(error).with_context(|| failed(file));
            }
        }
        Ok(())
    }

    /// The new content, with the file's mode.
    fn draft(&self, path: &Path, bytes: &[u8]) -> std::io::Result<NamedTempFile> {
        let mut draft = tempfile::Builder::new()
            .prefix(DRAFT)
            .make_in(&self.folder, |path| File::create_new(path))?;
        draft.write_all(bytes)?;
        if let Ok(old) = path.metadata() {
            draft.as_file().set_permissions(old.permissions())?;
        }
        draft.as_file().sync_all()?;
        Ok(draft)
    }

    fn install(&self, draft: NamedTempFile, path: &Path) -> std::io::Result<()> {
        let bytes = std::fs::read(draft.path())?;
        if would_lose_identity(path, draft.as_file()) {
            return self.overwrite(path, &bytes);
        }
        match put_in_place(draft, path) {
            // git's folder is on another disk, or the file is mounted on its own.
            Err(error)
                if matches!(error.kind(), ErrorKind::CrossesDevices | ErrorKind::ResourceBusy) =>
            {
                self.overwrite(path, &bytes)
            }
            outcome => outcome,
        }
    }

    /// This is not one step, so a copy is kept until it is done.
    fn overwrite(&self, path: &Path, bytes: &[u8]) -> std::io::Result<()> {
        let write = |path: &Path, bytes: &[u8]| {
            let mut file = File::options().write(true).create(true).truncate(false).open(path)?;
            file.write_all(bytes)?;
            file.set_len(bytes.len() as u64)?;
            file.sync_all()
        };
        if !path.exists() {
            return write(path, bytes).inspect_err(|_| _ = std::fs::remove_file(path));
        }

        let (old, backup) = (std::fs::read(path)?, self.folder.join(BACKUP));
        write(&backup, &old)?;
        write(path, bytes).inspect_err(|_| _ = write(path, &old))?;
        std::fs::remove_file(backup)
    }

    fn restore(&self, root: &Path, written: &[Replacement]) -> Result<()> {
        for file in written {
            let path = root.join(&file.path);
            let restored = match file.old {
                Some(bytes) => self.write(&path, bytes),
                None => std::fs::remove_file(&path).map_err(Into::into),
            };
            restored.with_context(|| {
                format!("only some files were written, and {} cannot be put back", file.path)
            })?;
        }
        Ok(())
    }
}

/// A rename would part the file from its hard links, or give it to another owner.
#[cfg(unix)]
fn would_lose_identity(path: &Path, draft: &File) -> bool {
    use std::os::unix::fs::MetadataExt;
    let (Ok(old), Ok(new)) = (path.symlink_metadata(), draft.metadata()) else { return false };
    old.is_file() && (old.nlink() > 1 || (old.uid(), old.gid()) != (new.uid(), new.gid()))
}

#[cfg(not(unix))]
fn would_lose_identity(_: &Path, _: &File) -> bool {
    false
}

/// Windows refuses to rename over a file that an editor or a virus scanner has open, which seldom
/// lasts.
fn put_in_place(mut file: NamedTempFile, path: &Path) -> std::io::Result<()> {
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

fn make_folders(file: &Path, made: &mut Vec<PathBuf>) -> std::io::Result<()> {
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
        let git_folder = tempfile::tempdir().unwrap();
        let lock = EditLock::acquire(git_folder.path()).unwrap();
        let error = format!("{:#}", lock.replace(root.path(), &files).unwrap_err());
        assert!(error.contains("b.py: it has changed"), "{error}");
        assert_eq!(std::fs::read(root.path().join("a.py")).unwrap(), b"a");
        assert_eq!(std::fs::read(root.path().join("b.py")).unwrap(), b"saved since");
        assert_eq!(std::fs::read_dir(root.path()).unwrap().count(), 2);
    }
}
