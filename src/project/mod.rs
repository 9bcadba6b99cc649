//! What a project ships, under which name and version: the answer that its build backend would
//! give.

mod backends;
mod config;
pub mod cython;
pub mod discovery;
pub mod docs;
pub mod environment;
pub mod folder;
pub mod generated;
pub mod guess;
pub mod indexes;
pub mod layout;
pub mod metadata;
mod patterns;
mod script;
pub mod selection;
mod suites;
pub mod version;
pub mod yaml;

use std::sync::Arc;

use crate::model::Name;
use crate::source::File;

/// One folder with build settings, or the top folder.
#[derive(Debug, Clone, Default)]
pub struct Project {
    /// Empty, or ending in `/`.
    pub folder: String,
    pub name: Option<String>,
    /// The top-level names of its checked modules.
    pub packages: Vec<Name>,
    /// How they were found.
    pub reason: String,
    /// It has build settings that do not tell what ships.
    pub is_guessed: bool,
    pub version: version::Source,
    pub metadata: Arc<metadata::Metadata>,
}

/// A file of the wheel.
pub struct Shipped<'s> {
    /// Its path in the wheel.
    path: String,
    file: &'s File,
}

/// A module that is compiled, which zvic cannot read.
#[derive(Debug, Clone)]
pub struct Extension {
    pub name: Name,
    /// What it is built from, or the binary itself.
    pub sources: Vec<File>,
}

/// A distribution's name as the name of a module: `zope_interface` for `Zope.Interface`.
pub fn module_name(distribution: &str) -> String {
    distribution.to_lowercase().replace(['-', '.', ' '], "_")
}
