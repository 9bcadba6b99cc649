//! Which files a client has, and the names under which they import each other.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use anyhow::{Context, Result};
use rustc_hash::{FxHashMap, FxHashSet};

use super::ClientFile;
use crate::model::Name;
use crate::project::folder::{join, prefixes, split};
use crate::project::guess;
use crate::project::layout::{self, Layout, Module};
use crate::project::selection::Selection;
use crate::resolve::known::stdlib;
use crate::source::{Snapshot, folder, with_slashes};

const PROJECT_FILES: [&str; 4] = ["pyproject.toml", "setup.cfg", "setup.py", "requirements.txt"];

/// How far above its outermost package a project is looked for.
const MAX_LEVELS: usize = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    Everything,
    /// A requirement speaks for what users run, and not for tests, docs and examples.
    Product,
}

/// The project around what the user has named.
pub struct Source {
    pub snapshot: Snapshot,
    pub layout: Layout,
    /// The project's folder, if it is on disk.
    pub root: Option<PathBuf>,
    /// What was named: as a path in the snapshot, and as it was typed.
    inner: String,
    pub typed: String,
}

impl Source {
    pub fn on_disk(path: &Path) -> Result<Self> {
        let real =
            dunce::canonicalize(path).with_context(|| format!("cannot read {}", path.display()))?;
        let is_package = |folder: &Path| folder.join("__init__.py").is_file();
        let nearest = if real.is_dir() { &real } else { real.parent().unwrap_or(&real) };
        let package = nearest.ancestors().take_while(|folder| is_package(folder)).last();
        let project = project_around(package.unwrap_or(nearest));
        let name =
            |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let (snapshot, base) = match (project, package) {
            (Some(project), _) => (folder::snapshot(project, None)?, project),
            (None, Some(package)) => (
                folder::snapshot(package, Some(&name(package)))?,
                package.parent().unwrap_or(package),
            ),
            (None, None) if real.is_dir() => (folder::snapshot(&real, None)?, nearest),
            (None, None) => (folder::single_file(&real, &name(&real)), nearest),
        };
        let inner = with_slashes(real.strip_prefix(base).unwrap_or(&real));
        let typed = with_slashes(path);
        Ok(Self { root: project.map(Path::to_owned), inner, ..Self::of_archive(snapshot, typed) })
    }

    pub fn of_archive(snapshot: Snapshot, typed: String) -> Self {
        let layout = layout::find(&snapshot, &Selection::default());
        Self { snapshot, layout, root: None, inner: String::new(), typed }
    }

    /// A path in the snapshot, as the user would write it.
    pub fn shown(&self, path: &str) -> String {
        let is_archive = self.snapshot.root_on_disk().is_none() && self.inner.is_empty();
        let typed = self.typed.trim_end_matches('/');
        let joined = match self.below_what_is_named(path) {
            _ if is_archive => return path.to_owned(),
            Some("") => typed.to_owned(),
            Some(rest) => format!("{typed}/{rest}"),
            None => {
                let up = "../".repeat(self.inner.split('/').count());
                let root = if typed.starts_with('/') { "/" } else { "" };
                root.to_owned() + &join(typed, &(up + path))
            }
        };
        joined.trim_start_matches("./").to_owned()
    }

    /// Whether a project's folder, which is empty or ends in `/`, has any of what was named.
    pub fn is_concerned_with(&self, folder: &str) -> bool {
        let named = format!("{}/", self.inner);
        self.inner.is_empty() || named.starts_with(folder) || folder.starts_with(&named)
    }

    fn below_what_is_named<'p>(&self, path: &'p str) -> Option<&'p str> {
        let rest = path.strip_prefix(&self.inner)?;
        if self.inner.is_empty() || rest.is_empty() { Some(rest) } else { rest.strip_prefix('/') }
    }

    /// The files, their modules by the position of the file, and how many files are left out.
    pub(super) fn python_files(
        &self,
        extent: Extent,
    ) -> (Vec<ClientFile>, Vec<(usize, Module)>, usize) {
        let shipped: FxHashMap<&str, &Module> = self
            .layout
            .modules
            .iter()
            .filter_map(|module| Some((module.source.as_ref()?.path.as_str(), module)))
            .collect();
        let mut python: Vec<_> = self
            .snapshot
            .files()
            .iter()
            .filter(|file| file.path.ends_with(".py") || file.path == self.inner)
            .collect();
        // Of two files that ask for one name, the one that ships gets it.
        python.sort_by_key(|file| !shipped.contains_key(file.path.as_str()));
        let (mut files, mut modules, mut aliases, mut left_out) =
            (Vec::new(), Vec::new(), Vec::new(), 0);
        let mut taken = FxHashSet::default();
        let names_tests = is_beside_the_product(&self.inner, true)
            || self.inner.ends_with("test")
            || self.inner.ends_with("tests");
        for file in python {
            let (own, rest) =
                (shipped.get(file.path.as_str()), self.below_what_is_named(&file.path));
            if own.is_none()
                && is_left_by_a_tool(
                    rest.unwrap_or(&file.path),
                    self.inner.is_empty() && self.root.is_some(),
                )
            {
                continue;
            }
            let is_aside = extent == Extent::Product
                && !names_tests
                && rest.is_some_and(|rest| {
                    is_beside_the_product(rest, own.is_some() && self.root.is_some())
                });
            left_out += usize::from(is_aside);
            let mut names = self.names_of(&file.path);
            if let Some(module) = own {
                names.insert(0, module.name.clone());
            }
            names.retain(|name| !taken.contains(name) && !stdlib::contains(name));
            // No import can reach it, and it still has to be read.
            let module =
                names.first().cloned().unwrap_or_else(|| format!("<{}>", files.len()).into());
            taken.insert(module.clone());
            modules.push((files.len(), Module::of_client(module.clone(), file)));
            aliases
                .extend(names.into_iter().map(|name| (files.len(), Module::of_client(name, file))));
            files.push(ClientFile {
                path: self.shown(&file.path),
                module,
                is_checked: rest.is_some() && !is_aside,
                file: file.clone(),
                program: OnceLock::new(),
            });
        }
        modules.extend(aliases.into_iter().filter(|(_, module)| taken.insert(module.name.clone())));
        (files, modules, left_out)
    }

    /// From its outermost package, from the top of the project, and as a script's neighbor.
    fn names_of(&self, path: &str) -> Vec<Name> {
        let dotted = |path: &str| {
            let stem = path.trim_end_matches(".py").trim_end_matches("/__init__");
            Name::from(stem.replace('.', "-").replace('/', "."))
        };
        let (folders, file_name) = split(path);
        let is_package =
            |folder: &&str| self.snapshot.find(&format!("{folder}/__init__.py")).is_some();
        let from_top = dotted(path.strip_prefix("src/").unwrap_or(path));
        match prefixes(folders).find(is_package) {
            Some(package) => {
                vec![dotted(&path[package.len() - split(package).1.len()..]), from_top]
            }
            None => vec![from_top, dotted(file_name)],
        }
    }
}

fn project_around(start: &Path) -> Option<&Path> {
    for folder in start.ancestors().take(MAX_LEVELS + 1) {
        if PROJECT_FILES.iter().any(|name| folder.join(name).is_file()) {
            return Some(folder);
        }
        if folder.join(".git").exists() {
            break;
        }
    }
    None
}

/// Caches and copies, which are not the client's code.
fn is_left_by_a_tool(path: &str, is_from_the_project: bool) -> bool {
    let is_foreign = |folder: &str| {
        folder.starts_with('.') || matches!(folder, "node_modules" | "site-packages")
    };
    split(path).0.split('/').any(is_foreign) || is_from_the_project && path.starts_with("build/")
}

fn is_beside_the_product(path: &str, ships: bool) -> bool {
    let (folders, name) = split(path);
    let is_test = folders.split('/').any(|folder| folder == "tests")
        || name.starts_with("test_")
        || name == "conftest.py";
    // An application is started by these.
    let is_run = name == "manage.py" || folders.starts_with("script");
    is_test || !ships && !is_run && guess::is_beside_the_library(path)
}
