//! Where an annotation goes: on a line that exists, by a path from the top of the repository.
//!
//! GitHub and GitLab drop a finding that has any other place.

use std::path::Path;

use super::annotations::{Annotation, Rule};
use crate::project::discovery::PROJECT_FILES;
use crate::project::folder::{join, prefixes, split};
use crate::source::{Snapshot, with_slashes};

/// The new side of a comparison. Without one, paths lead from the current folder.
#[derive(Clone, Copy, Default)]
pub struct NewSide<'s>(pub Option<&'s Snapshot>);

impl NewSide<'_> {
    pub(super) fn relocate(self, annotation: &mut Annotation) {
        let Some((path, line)) = annotation.place.take() else { return };

        // The client of a library lies on the disk, and in no revision.
        let is_a_use = matches!(annotation.rule, Rule::FailingUse | Rule::DeprecatedUse);
        let may_be_on_disk = is_a_use || annotation.rule == Rule::Unreadable || self.0.is_none();
        let in_revision = || self.in_revision(&path, line).filter(|_| !is_a_use);
        let place = in_revision().or_else(|| on_disk(&path, line).filter(|_| may_be_on_disk));

        if place.is_none() {
            annotation.lines.push(format!("at {path}:{line}"));
        }
        annotation.place = Some(place.unwrap_or_else(|| self.stand_in(&path)));
    }

    /// For what has no file any more: the package around it, or else the project's settings.
    pub(super) fn stand_in(self, path: &str) -> (String, u32) {
        let packages = prefixes(split(path).0).rev().map(|folder| join(folder, "__init__.py"));
        let any_file = self.0.and_then(|new| new.files().first()).map(|file| file.path.clone());
        let mut paths = packages.chain(PROJECT_FILES.map(str::to_owned)).chain(any_file);
        let found = paths.find_map(|path| match self.0 {
            Some(_) => self.in_revision(&path, 1),
            None => on_disk(&path, 1),
        });
        found.unwrap_or_else(|| (PROJECT_FILES[0].to_owned(), 1))
    }

    fn in_revision(self, path: &str, line: u32) -> Option<(String, u32)> {
        let new = self.0?;
        let line = match new.read_any(path) {
            Some(bytes) => within(&bytes, line),
            None => new.find(path).map(|_| 1)?,
        };
        let in_repository = new.root_on_disk().and_then(|root| from_the_top(&root.join(path)));
        Some((
            in_repository.filter(|_| !new.is_from_git()).unwrap_or_else(|| path.to_owned()),
            line,
        ))
    }
}

fn on_disk(path: &str, line: u32) -> Option<(String, u32)> {
    let line = within(&std::fs::read(path).ok()?, line);
    Some((from_the_top(Path::new(path)).unwrap_or_else(|| path.to_owned()), line))
}

/// A removal keeps its old line, which may now lie past the end.
fn within(file: &[u8], line: u32) -> u32 {
    line.min(file.split_inclusive(|&byte| byte == b'\n').count() as u32).max(1)
}

/// `None` unless the file lies in the repository around the current folder.
fn from_the_top(path: &Path) -> Option<String> {
    let here = dunce::canonicalize(".").ok()?;
    let top = here.ancestors().find(|folder| folder.join(".git").exists())?;
    Some(with_slashes(dunce::canonicalize(path).ok()?.strip_prefix(top).ok()?))
}
