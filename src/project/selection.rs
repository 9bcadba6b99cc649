//! What the user says about packages.

use std::sync::Arc;

use globset::GlobSet;

use super::environment::Environment;
use crate::model::{is_within, prefixes};

#[derive(Debug, Clone, Default)]
pub struct Selection {
    pub roots: Vec<String>,
    /// Dotted names. Empty means all that are found.
    pub packages: Vec<String>,
    pub exclude: GlobSet,
    /// Only the projects in this folder are checked. Empty, or ending in `/`.
    pub folder: String,
    /// Projects below it that are checked on their own.
    pub other_folders: Vec<String>,
    /// Where to read dependencies from.
    pub environment: Option<Arc<Environment>>,
}

impl Selection {
    pub fn excludes(&self, dotted: &str) -> bool {
        !self.exclude.is_empty() && prefixes(dotted).any(|path| self.exclude.is_match(path))
    }

    pub fn includes(&self, dotted: &str) -> bool {
        let is_asked_for = self.packages.is_empty()
            || self.packages.iter().any(|package| is_within(dotted, package));
        is_asked_for && !self.excludes(dotted)
    }

    pub fn includes_project(&self, folder: &str) -> bool {
        folder.starts_with(&self.folder)
            && !self.other_folders.iter().any(|other| folder.starts_with(other))
    }

    /// The part of a dotted name below what `packages` names. What is named is API however it is
    /// spelled.
    pub fn unnamed_part<'d>(&self, dotted: &'d str) -> &'d str {
        let named = self
            .packages
            .iter()
            .filter(|package| is_within(dotted, package))
            .map(String::len)
            .max();
        &dotted[named.unwrap_or(0)..]
    }
}
