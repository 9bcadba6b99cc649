//! A project's folder in a snapshot, with paths relative to it.

use anyhow::Result;

use super::Shipped;
use crate::extract::decode;
use crate::source::{File, Snapshot};

#[derive(Clone, Copy)]
pub struct Folder<'s> {
    pub snapshot: &'s Snapshot,
    /// Empty, or ending in `/`.
    pub path: &'s str,
    /// The folders of all projects. What lies in another one is that one's to ship.
    pub projects: &'s [String],
}

/// Joins paths as a build backend does, without `.`, `..` or a final `/`.
pub fn join(base: &str, relative: &str) -> String {
    let mut parts: Vec<&str> = Vec::new();
    for part in base.split('/').chain(relative.split(['/', '\\'])) {
        match part {
            "" | "." => {}
            ".." if parts.last().is_some_and(|last| *last != "..") => _ = parts.pop(),
            name => parts.push(name),
        }
    }
    parts.join("/")
}

/// The folder and the name of a path.
pub fn split(path: &str) -> (&str, &str) {
    path.rsplit_once('/').unwrap_or(("", path))
}

/// `a`, `a/b` and `a/b/c` for `a/b/c`.
pub fn prefixes(path: &str) -> impl DoubleEndedIterator<Item = &str> {
    path.match_indices('/').map(|(at, _)| &path[..at]).chain([path])
}

/// What follows `folder/` in `path`.
pub fn below<'p>(path: &'p str, folder: &str) -> Option<&'p str> {
    if folder.is_empty() { Some(path) } else { path.strip_prefix(folder)?.strip_prefix('/') }
}

impl<'s> Folder<'s> {
    pub fn full_path(&self, relative: &str) -> String {
        join(self.path, relative)
    }

    pub fn relative_path(&self, file: &'s File) -> &'s str {
        file.path.strip_prefix(self.path).unwrap_or(&file.path)
    }

    pub fn file(&self, relative: &str) -> Option<&'s File> {
        self.snapshot.find(&self.full_path(relative))
    }

    pub fn has_file(&self, relative: &str) -> bool {
        self.file(relative).is_some()
    }

    pub fn has_folder(&self, relative: &str) -> bool {
        self.files_in(relative).next().is_some()
    }

    /// Whether the folder has an `__init__.py` or a stub of one.
    pub fn has_package(&self, relative: &str) -> bool {
        ["__init__.py", "__init__.pyi"].iter().any(|name| self.has_file(&join(relative, name)))
    }

    /// A build file's text.
    pub fn text(&self, relative: &str) -> Result<Option<String>> {
        self.file(relative)
            .map(|file| Ok(decode::lossy_text(&self.snapshot.read(file)?)))
            .transpose()
    }

    /// The files at any depth in a folder, each with its path from there.
    pub fn files_in(&self, relative: &str) -> impl Iterator<Item = (&'s str, &'s File)> + use<'s> {
        let mut prefix = self.full_path(relative);
        if !prefix.is_empty() {
            prefix.push('/');
        }
        let is_nested =
            |project: &&String| project.len() > prefix.len() && project.starts_with(&prefix);
        let nested: Vec<&String> = self.projects.iter().filter(is_nested).collect();
        self.snapshot
            .under(&prefix)
            .iter()
            .filter(move |file| !nested.iter().any(|project| file.path.starts_with(*project)))
            .map(move |file| (&file.path[prefix.len()..], file))
    }

    /// The names of the folders directly in a folder.
    pub fn folders_in(&self, relative: &str) -> Vec<&'s str> {
        let mut names: Vec<&str> =
            self.files_in(relative).filter_map(|(path, _)| Some(path.split_once('/')?.0)).collect();
        names.dedup();
        names
    }

    /// Ships a file, or all that a folder holds, at `target` in the wheel.
    pub fn ship(&self, source: &str, target: &str) -> Vec<Shipped<'s>> {
        match self.file(source) {
            Some(file) => vec![Shipped { path: join("", target), file }],
            None => self
                .files_in(source)
                .map(|(path, file)| Shipped { path: join(target, path), file })
                .collect(),
        }
    }

    /// Ships the package or the module of this dotted name that lies in `root`.
    pub fn ship_module(&self, root: &str, dotted: &str) -> Vec<Shipped<'s>> {
        let path = dotted.replace('.', "/");
        let forms = [path.clone(), format!("{path}.py"), format!("{path}.pyi")];
        forms.iter().flat_map(|form| self.ship(&join(root, form), form)).collect()
    }
}
