//! The dialects of patterns in which backends select files.

use gix::glob::pattern::Case;
use gix::glob::wildmatch::Mode;
use gix::glob::{Pattern, wildmatch};

use super::folder::{Folder, below, join, prefixes, split};

/// As Python's `fnmatch`, where `*` matches any text.
pub fn matches_name(pattern: &str, name: &str) -> bool {
    wildmatch(pattern.into(), name.into(), Mode::empty())
}

/// As Python's `glob`, where only `**` crosses folders.
pub fn matches_path(pattern: &str, path: &str) -> bool {
    wildmatch(join("", pattern).as_str().into(), path.into(), Mode::NO_MATCH_SLASH_LITERAL)
}

/// Whether a glob names the file, or a folder that holds it.
pub fn covers(pattern: &str, path: &str) -> bool {
    let pattern = join("", pattern);
    let matches =
        |path: &str| wildmatch(pattern.as_str().into(), path.into(), Mode::NO_MATCH_SLASH_LITERAL);
    pattern.is_empty() || prefixes(path).any(matches)
}

/// Patterns in the format of .gitignore.
#[derive(Default)]
pub struct GitPatterns(Vec<Pattern>);

impl GitPatterns {
    pub fn new<'t>(lines: impl IntoIterator<Item = &'t str>) -> Self {
        let lines = lines.into_iter().map(str::trim_end).filter(|line| !line.starts_with('#'));
        Self(lines.filter_map(gix::glob::parse).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The last pattern that fits the file decides, or else the last that fits its nearest folder.
    pub fn matches(&self, path: &str) -> bool {
        for prefix in prefixes(path).rev() {
            let name_start = prefix.rfind('/').map(|slash| slash + 1);
            let is_folder = Some(prefix.len() < path.len());
            let fits = |pattern: &&Pattern| {
                let mode = Mode::NO_MATCH_SLASH_LITERAL;
                pattern.matches_repo_relative_path(
                    prefix.into(),
                    name_start,
                    is_folder,
                    Case::Sensitive,
                    mode,
                )
            };
            if let Some(pattern) = self.0.iter().rfind(fits) {
                return !pattern.is_negative();
            }
        }
        false
    }
}

/// Every .gitignore of a snapshot, for the backends that leave out ignored files even if tracked.
pub struct Ignored(Vec<(String, GitPatterns)>);

impl Ignored {
    /// Reads those that can bear on the files under `relative`.
    pub fn read(folder: &Folder, relative: &str) -> Self {
        let place = folder.full_path(relative);
        let mut files = Vec::new();
        for file in folder.snapshot.files() {
            let (owner, ".gitignore") = split(&file.path) else { continue };
            let is_near =
                owner == place || below(owner, &place).is_some() || below(&place, owner).is_some();
            if is_near && let Ok(bytes) = folder.snapshot.read(file) {
                files.push((
                    owner.to_owned(),
                    GitPatterns::new(String::from_utf8_lossy(&bytes).lines()),
                ));
            }
        }
        Self(files)
    }

    pub fn contains(&self, full_path: &str) -> bool {
        self.0.iter().any(|(owner, patterns)| {
            below(full_path, owner).is_some_and(|path| patterns.matches(path))
        })
    }
}
