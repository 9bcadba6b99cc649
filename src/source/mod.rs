//! Revisions, the index, the working tree, folders and archives as files with content IDs.

pub mod archive;
pub mod folder;
pub mod git;
pub mod history;
mod index;
mod links;
pub mod published;
mod ranges;
pub mod refs;
pub mod replace;
pub mod secrets;
mod tree;
mod worktree;

use std::path::{Path, PathBuf};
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
    /// It is a wheel, so every path in it is a path that Python imports from.
    pub is_installed: bool,
    /// Sorted by path.
    files: Vec<File>,
    repository: Option<gix::ThreadSafeRepository>,
    unlisted: Unlisted,
}

/// Where to find a file that is not worth listing, when build settings name one.
#[derive(Default, Clone)]
enum Unlisted {
    #[default]
    Nowhere,
    Tree(ObjectId),
    Index(Arc<gix::index::File>),
    Disk(PathBuf),
    /// An archive keeps its documents apart, and nothing else that is not listed.
    Documents(Arc<[File]>),
}

#[derive(Debug, Clone, PartialEq)]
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
    let name = &path[memchr::memrchr(b'/', path).map_or(0, |slash| slash + 1)..];
    matches!(ending(name), b"py" | b"pyi")
        || is_native(name)
        || matches!(
            name,
            b"pyproject.toml"
                | b"setup.cfg"
                | b"MANIFEST.in"
                | b"meson.build"
                | b"Cargo.toml"
                | b"CMakeLists.txt"
                | b".gitignore"
                | b".gitmodules"
                | b"py.typed"
                | b"METADATA"
                | b"entry_points.txt"
        )
        || name == b"zvic.toml"
        || name == ACCEPTED_FILE.as_bytes()
}

/// Whether a file of this name may be a part of the documentation. Only policy asks for these.
pub fn is_document(path: &[u8]) -> bool {
    matches!(ending(path), b"rst" | b"md" | b"mdx" | b"txt" | b"qmd")
        || [&b"mkdocs.yml"[..], b"mkdocs.yaml"].iter().any(|name| path.ends_with(name))
}

/// Which files a listing takes, by name.
type Wanted = fn(&[u8]) -> bool;

/// An extension module or its source. All that matters of one is whether it has changed.
pub fn is_native(path: &[u8]) -> bool {
    matches!(
        ending(path),
        b"so" | b"pyd" | b"pyx" | b"pxd" | b"pxi" | b"c" | b"cc" | b"cpp" | b"rs"
    )
}

fn ending(path: &[u8]) -> &[u8] {
    memchr::memrchr(b'.', path).map_or(&[], |dot| &path[dot + 1..])
}

/// Where zvic keeps what it could get again. `None` if there is to be no cache, or no place for it.
pub fn cache_folder(kind: &str) -> Option<PathBuf> {
    if std::env::var_os("ZVIC_NO_CACHE").is_some_and(|value| !value.is_empty()) {
        return None;
    }
    // Tools for the command line honor this on every system.
    let named = std::env::var_os("XDG_CACHE_HOME").map(PathBuf::from);
    let user = named.filter(|folder| folder.is_absolute()).or_else(dirs::cache_dir)?;
    Some(user.join("zvic").join(kind))
}

/// As git and the reports write paths, on every system.
pub fn with_slashes(path: impl AsRef<Path>) -> String {
    path.as_ref().to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}

/// The ID that git would give these bytes.
pub fn blob_id(bytes: &[u8]) -> Option<ObjectId> {
    gix::objs::compute_hash(gix::hash::Kind::Sha1, gix::object::Kind::Blob, bytes).ok()
}

impl File {
    fn new(path: &[u8], content: Content, is_link: bool) -> Self {
        Self { path: String::from_utf8_lossy(path).into_owned(), content, is_link }
    }

    /// For a file that lies outside every revision.
    pub fn show_place_on_disk(&mut self) {
        if let Content::Disk(place) = &self.content {
            let here = std::env::current_dir().unwrap_or_default();
            let place = place.strip_prefix(&here).or(place.strip_prefix(".")).unwrap_or(place);
            self.path = place.to_string_lossy().replace('\\', "/");
        }
    }
}

impl Snapshot {
    /// The folder on disk that its paths start from, if there is one.
    pub fn root_on_disk(&self) -> Option<&Path> {
        match (&self.repository, &self.unlisted) {
            (Some(repository), _) => repository.work_dir(),
            (None, Unlisted::Disk(root)) => Some(root),
            _ => None,
        }
    }

    pub fn is_from_git(&self) -> bool {
        self.repository.is_some()
    }

    pub fn empty(label: &str) -> Self {
        Self { label: label.to_owned(), ..Self::default() }
    }

    /// Files that exist only in memory, by path and text.
    pub fn of_texts<'t>(texts: impl IntoIterator<Item = (&'t str, &'t str)>) -> Self {
        Self::new(
            "example",
            texts
                .into_iter()
                .map(|(path, text)| {
                    File::new(path.as_bytes(), Content::Memory(text.as_bytes().into()), false)
                })
                .collect(),
            None,
        )
    }

    fn new(
        label: &str,
        mut files: Vec<File>,
        repository: Option<gix::ThreadSafeRepository>,
    ) -> Self {
        files.sort_by(|a, b| a.path.cmp(&b.path));
        let mut snapshot = Self { files, repository, ..Self::empty(label) };
        links::resolve(&mut snapshot);
        snapshot
    }

    /// The same, with these files replaced or added.
    pub fn with_files<'f>(&self, files: impl IntoIterator<Item = (&'f str, &'f [u8])>) -> Self {
        let mut snapshot = self.clone();
        for (path, bytes) in files {
            let file = File::new(path.as_bytes(), Content::Memory(bytes.into()), false);
            match snapshot.files.binary_search_by(|known| known.path.as_str().cmp(path)) {
                Ok(index) => snapshot.files[index] = file,
                Err(index) => snapshot.files.insert(index, file),
            }
        }
        snapshot
    }

    pub fn files(&self) -> &[File] {
        &self.files
    }

    pub fn find(&self, path: &str) -> Option<&File> {
        self.files
            .binary_search_by(|file| file.path.as_str().cmp(path))
            .ok()
            .map(|index| &self.files[index])
    }

    /// The files whose paths begin with `prefix`.
    pub fn under(&self, prefix: &str) -> &[File] {
        let rest = &self.files[self.files.partition_point(|file| file.path.as_str() < prefix)..];
        &rest[..rest.partition_point(|file| file.path.starts_with(prefix))]
    }

    pub fn reader(&self) -> Reader {
        Reader {
            repository: self.repository.as_ref().map(gix::ThreadSafeRepository::to_thread_local),
        }
    }

    pub fn read(&self, file: &File) -> Result<Vec<u8>> {
        self.reader()
            .read(&file.content)
            .map_err(|error| anyhow!(error.message))
            .with_context(|| format!("{} in {}", file.path, self.label))
    }

    /// Reads a file whether it is listed or not. An archive keeps only those that are.
    pub fn read_any(&self, path: &str) -> Option<Vec<u8>> {
        let content = match (self.find(path), &self.unlisted) {
            (Some(file), _) => file.content.clone(),
            (None, Unlisted::Tree(root)) => {
                let git = self.repository.as_ref()?.to_thread_local();
                Content::Blob(
                    git.find_tree(*root).ok()?.lookup_entry(path.split('/')).ok()??.object_id(),
                )
            }
            (None, Unlisted::Index(index)) => Content::Blob(index.entry_by_path(path.into())?.id),
            (None, Unlisted::Disk(root)) => {
                let real = root.join(path).canonicalize().ok()?;
                let is_inside = real.starts_with(root.canonicalize().ok()?) && real.is_file();
                Content::Disk(is_inside.then_some(real)?)
            }
            (None, Unlisted::Nowhere | Unlisted::Documents(_)) => return None,
        };
        self.reader().read(&content).ok()
    }

    /// The files that may be documentation, sorted by path.
    pub fn documents(&self) -> Result<Vec<File>> {
        let git = || self.repository.as_ref().map(gix::ThreadSafeRepository::to_thread_local);
        let mut files = match (&self.unlisted, git()) {
            (Unlisted::Tree(root), Some(git)) => tree::list(&git, *root, b"", None, is_document)?,
            (Unlisted::Index(index), Some(git)) => index::list(&git, index, is_document)?,
            (Unlisted::Disk(_), Some(git)) => {
                worktree::list(&git, &index::open(&git)?, is_document)?
            }
            (Unlisted::Disk(root), None) => folder::walk(root, is_document, &mut |_, _| Ok(true))?,
            (Unlisted::Documents(files), _) => files.to_vec(),
            _ => self
                .files
                .iter()
                .filter(|file| is_document(file.path.as_bytes()))
                .cloned()
                .collect(),
        };
        files.retain(|file| !file.is_link);
        files.sort_by(|a, b| a.path.cmp(&b.path));
        Ok(files)
    }

    /// Whether a file has the same bytes as one in `other`. What cannot be read differs.
    pub fn has_same_bytes(&self, own: &File, other: &Self, theirs: &File) -> bool {
        match (&own.content, &theirs.content) {
            (Content::Blob(own), Content::Blob(theirs)) => own == theirs,
            _ => {
                self.read(own).is_ok_and(|own| other.read(theirs).is_ok_and(|theirs| own == theirs))
            }
        }
    }

    /// The text of a settings file, if there is one at `path`.
    pub fn text(&self, path: &str) -> Result<Option<String>> {
        let Some(file) = self.find(path) else { return Ok(None) };
        let bytes = self.read(file)?;
        Ok(Some(
            decode::plain_text(&bytes)
                .map_err(|error| anyhow!("{path}: {}", error.message))?
                .into_owned(),
        ))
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
            (Content::Blob(id), None) => {
                Err(Unreadable::unavailable(format!("object {id} is in no repository")))
            }
            (Content::Disk(path), _) => {
                let failed = |error: std::io::Error| {
                    Unreadable::unavailable(format!("cannot be read: {error}"))
                };
                limits::check_size(path.metadata().map_err(failed)?.len())?;
                std::fs::read(path).map_err(failed)
            }
            (Content::Memory(bytes), _) => Ok(bytes.to_vec()),
            (Content::Refused(reason), _) => Err(Unreadable::new(reason)),
        }
    }
}
