//! Whether a module that has no file is one that the build writes or compiles.

use std::sync::OnceLock;

use toml::Value;

use super::config::{Config, Lookup};
use super::folder::{Folder, below, join, split};
use super::layout::Layout;
use super::patterns::GitPatterns;
use super::{Project, module_name};
use crate::model::text::words;
use crate::model::{is_within, last_segment};
use crate::source::{File, Snapshot, is_native};

/// Files in which a build can name what it makes.
const SCRIPTS: [&str; 8] = [
    "setup.py",
    "build.py",
    "hatch_build.py",
    "pdm_build.py",
    "meson.build",
    "CMakeLists.txt",
    "Cargo.toml",
    ".gitmodules",
];

/// The tables under `tool` that tell a build to make files. A linter's table may name any file.
const TABLES: [&str; 13] = [
    "setuptools_scm",
    "setuptools-git-versioning",
    "setuptools-rust",
    "setuptools.ext-modules",
    "versioningit",
    "versioneer",
    "poetry-dynamic-versioning",
    "pdm.version",
    "scikit-build.generate",
    "maturin.module-name",
    "hatch.build.hooks",
    "hatch.build.targets.wheel.hooks",
    "hatch.build.targets.wheel.artifacts",
];

pub struct Generated<'r> {
    snapshot: &'r Snapshot,
    layout: &'r Layout,
    /// The texts of the scripts and tables.
    instructions: OnceLock<String>,
}

/// Whether a file can tell what the build makes, or hold metadata.
pub fn is_build_file(file: &File) -> bool {
    let name = split(&file.path).1;
    SCRIPTS.contains(&name) || ["pyproject.toml", "setup.cfg", ".gitignore"].contains(&name)
}

impl<'r> Generated<'r> {
    pub fn new(snapshot: &'r Snapshot, layout: &'r Layout) -> Self {
        Self { snapshot, layout, instructions: OnceLock::new() }
    }

    /// Something in the project says that this very module is made, or installed with it.
    pub fn is_named(&self, dotted: &str) -> bool {
        if self.is_a_dependency(dotted) {
            return true;
        }
        if self.snapshot.is_installed || self.unshipped_file(dotted).is_some() {
            return false;
        }
        let name = last_segment(dotted);
        let is_its_source = |file: &File| {
            is_native(file.path.as_bytes()) && split(&file.path).1.split('.').next() == Some(name)
        };
        self.layout.extensions.iter().any(|extension| is_within(dotted, &extension.name))
            || self.snapshot.files().iter().any(is_its_source)
            || self.is_in_instructions(name)
            || self.layout.place_for(dotted).is_some_and(|place| self.is_ignored(&place))
    }

    /// The project makes modules, or this one has the name of one that is usually made.
    pub fn is_likely(&self, dotted: &str) -> bool {
        let name = last_segment(dotted);
        let has_a_build =
            |file: &File| is_native(file.path.as_bytes()) || SCRIPTS.contains(&split(&file.path).1);
        let is_usually_made = name.contains("version") || name.contains("_pb2");
        !self.snapshot.is_installed
            && (is_usually_made || self.snapshot.files().iter().any(has_a_build))
    }

    /// The module's file, if it is there and the build leaves it out.
    pub fn unshipped_file(&self, dotted: &str) -> Option<&'r File> {
        let place = self.layout.place_for(dotted)?;
        let inside = self.snapshot.under(&format!("{place}/"));
        let module = self.snapshot.find(&format!("{place}.py"));
        module.or(inside.iter().find(|file| file.path.ends_with(".py")))
    }

    /// `shop-core` installs `shop.core`.
    fn is_a_dependency(&self, dotted: &str) -> bool {
        let spelled = module_name(dotted);
        self.layout.projects.iter().any(|project| {
            let extras = project.metadata.extras.items().iter();
            let optional = extras.flat_map(|extra| extra.distributions());
            let required = project.metadata.dependencies.items().iter();
            let mut all = required.map(|dependency| &dependency.distribution).chain(optional);
            all.any(|distribution| distribution.starts_with(&spelled))
        })
    }

    fn is_in_instructions(&self, name: &str) -> bool {
        let text = self.instructions.get_or_init(|| {
            let files = self.snapshot.files().iter();
            let scripts = files.filter(|file| SCRIPTS.contains(&split(&file.path).1));
            let mut text = Vec::new();
            for file in scripts.filter(|file| !self.layout.holds_module(file)) {
                text.extend(self.snapshot.read(file).unwrap_or_default());
                text.push(b'\n');
            }
            let tables = self.layout.projects.iter().flat_map(|project| self.tables(project));
            String::from_utf8_lossy(&text).into_owned() + &crate::model::join(tables, "\n")
        });
        words(text).any(|word| word == name)
    }

    fn tables(&self, project: &Project) -> Vec<Value> {
        let folder = Folder { snapshot: self.snapshot, path: &project.folder, projects: &[] };
        let Ok(config) = Config::read(folder) else { return Vec::new() };
        TABLES.iter().filter_map(|table| config.at(&format!("tool.{table}")).cloned()).collect()
    }

    /// Only a pattern that aims at Python files, or at a path, counts. `build/` and `lib/` are how
    /// a package comes to be left out by mistake.
    fn is_ignored(&self, place: &str) -> bool {
        let is_aimed = |line: &&str| {
            line.trim_end().ends_with(".py") || line.trim().trim_matches('/').contains('/')
        };
        self.snapshot.files().iter().any(|file| {
            let (owner, ".gitignore") = split(&file.path) else { return false };
            let Some(path) = below(place, owner) else { return false };
            let bytes = self.snapshot.read(file).unwrap_or_default();
            let is_in_package = self.snapshot.find(&join(owner, "__init__.py")).is_some();
            let text = String::from_utf8_lossy(&bytes);
            let patterns =
                GitPatterns::new(text.lines().filter(|line| is_in_package || is_aimed(line)));
            patterns.matches(&format!("{path}.py"))
                || patterns.matches(&format!("{path}/__init__.py"))
        })
    }
}
