//! Revisions, the index, the working tree, folders and archives as files with content IDs.

pub mod archive;
mod build_config;
pub mod folder;
pub mod git;
mod index;
pub mod layout;
mod links;
mod ranges;
pub mod tags;
mod tree;
mod worktree;

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow};
pub use gix::ObjectId;

use crate::extract::{Unreadable, decode, limits};

pub const ACCEPTED_FILE: &str = ".zvic-accepted.toml";

/// The files of one revision that can bear on its interface.
#[derive(Default, Clone)]
pub struct Snapshot {
    pub label: String,
    pub commit: Option<ObjectId>,
    /// Sorted by path.
    files: Vec<File>,
    repository: Option<gix::ThreadSafeRepository>,
}

#[derive(Debug, Clone)]
pub struct File {
    /// Relative, with `/`, and with U+FFFD for bytes that are not UTF-8.
    pub path: String,
    pub content: Content,
    /// The content is the target of a symbolic link.
    pub is_link: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Content {
    Blob(ObjectId),
    Disk(PathBuf),
    Memory(Arc<[u8]>),
    /// It cannot be read, for this reason.
    Refused(String),
}

/// Whether a file of this name is worth listing.
pub fn is_relevant(path: &[u8]) -> bool {
    let endings: [&[u8]; 9] = [
        b".py",
        b".pyi",
        b".pyx",
        b".so",
        b".pyd",
        b"pyproject.toml",
        b"setup.cfg",
        b"zvic.toml",
        ACCEPTED_FILE.as_bytes(),
    ];
    endings.iter().any(|ending| path.ends_with(ending))
}

/// The ID that git would give these bytes.
pub fn blob_id(bytes: &[u8]) -> Option<ObjectId> {
    gix::objs::compute_hash(gix::hash::Kind::Sha1, gix::object::Kind::Blob, bytes).ok()
}

impl File {
    fn new(path: &[u8], content: Content, is_link: bool) -> Self {
        Self { path: String::from_utf8_lossy(path).into_owned(), content, is_link }
    }
}

impl Snapshot {
    pub fn empty(label: &str) -> Self {
        Self { label: label.to_owned(), ..Self::default() }
    }

    /// Files that exist only in memory, by path and text.
    pub fn of_texts<'t>(texts: impl IntoIterator<Item = (&'t str, &'t str)>) -> Self {
        Self::new(
            "example",
            texts
                .into_iter()
                .map(|(path, text)| File::new(path.as_bytes(), Content::Memory(text.as_bytes().into()), false))
                .collect(),
            None,
        )
    }

    fn new(label: &str, mut files: Vec<File>, repository: Option<gix::ThreadSafeRepository>) -> Self {
        files.sort_by(|a, b| a.path.cmp(&b.path));
        let mut snapshot = Self { label: label.to_owned(), commit: None, files, repository };
        links::resolve(&mut snapshot);
        snapshot
    }

    pub fn files(&self) -> &[File] {
        &self.files
    }

    pub fn find(&self, path: &str) -> Option<&File> {
        self.files.binary_search_by(|file| file.path.as_str().cmp(path)).ok().map(|index| &self.files[index])
    }

    /// The files whose paths begin with `prefix`.
    pub fn under(&self, prefix: &str) -> &[File] {
        let rest = &self.files[self.files.partition_point(|file| file.path.as_str() < prefix)..];
        &rest[..rest.partition_point(|file| file.path.starts_with(prefix))]
    }

    pub fn reader(&self) -> Reader {
        Reader { repository: self.repository.as_ref().map(gix::ThreadSafeRepository::to_thread_local) }
    }

    pub fn read(&self, file: &File) -> Result<Vec<u8>> {
        self.reader()
            .read(&file.content)
            .map_err(|error| anyhow!(error.message))
            .with_context(|| format!("{} in {}", file.path, self.label))
    }

    /// The text of a settings file, if there is one at `path`.
    pub fn text(&self, path: &str) -> Result<Option<String>> {
        let Some(file) = self.find(path) else { return Ok(None) };
        let bytes = self.read(file)?;
        Ok(Some(decode::plain_text(&bytes).map_err(|error| anyhow!("{path}: {}", error.message))?.into_owned()))
    }
}

/// Reads contents. Each thread needs its own.
pub struct Reader {
    repository: Option<gix::Repository>,
}

impl Reader {
    pub fn read(&self, content: &Content) -> Result<Vec<u8>, Unreadable> {
        match (content, &self.repository) {
            (Content::Blob(id), Some(repository)) => git::read_blob(repository, *id),
            (Content::Blob(id), None) => Err(Unreadable::unavailable(format!("object {id} is in no repository"))),
            (Content::Disk(path), _) => {
                let failed = |error: std::io::Error| Unreadable::unavailable(format!("cannot be read: {error}"));
                limits::check_size(path.metadata().map_err(failed)?.len())?;
                std::fs::read(path).map_err(failed)
            }
            (Content::Memory(bytes), _) => Ok(bytes.to_vec()),
            (Content::Refused(reason), _) => Err(Unreadable::new(reason)),
        }
    }
}
