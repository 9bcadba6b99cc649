//! Which files of a snapshot are modules, and under which names.

use std::collections::BTreeMap;

use globset::{Glob, GlobSet};

use super::build_config::{self, BuildConfig};
use super::{File, Snapshot};
use crate::model::{Name, is_identifier, is_within};

const NOT_PACKAGES: &[&str] = &[
    "bench",
    "benchmark",
    "benchmarks",
    "bin",
    "build",
    "ci",
    "demo",
    "demos",
    "dist",
    "doc",
    "docs",
    "documentation",
    "env",
    "example",
    "examples",
    "fixtures",
    "integration_tests",
    "node_modules",
    "notebooks",
    "sample",
    "samples",
    "script",
    "scripts",
    "tasks",
    "test",
    "testing",
    "tests",
    "third_party",
    "tools",
    "unit_tests",
    "vendor",
    "venv",
];
const NOT_MODULES: &[&str] = &[
    "build",
    "conf",
    "conftest",
    "dodo",
    "duties",
    "example",
    "examples",
    "ez_setup",
    "fabfile",
    "hatch_build",
    "manage",
    "noxfile",
    "pavement",
    "pdm_build",
    "run_tests",
    "runtests",
    "setup",
    "tasks",
    "test",
    "tests",
    "toxfile",
    "versioneer",
];
const PROJECT_FILES: [&str; 3] = ["pyproject.toml", "setup.cfg", "setup.py"];

/// What the user says about packages.
#[derive(Debug, Clone, Default)]
pub struct Selection {
    pub roots: Vec<String>,
    /// Dotted names. Empty means all that are found.
    pub packages: Vec<String>,
    pub exclude: GlobSet,
    /// Only modules in this folder are checked. Empty, or ending in `/`.
    pub folder: String,
    /// Projects below it that have settings of their own, and are checked on their own.
    pub other_folders: Vec<String>,
}

#[derive(Debug, Clone, Default)]
pub struct Module {
    pub name: Name,
    pub source: Option<File>,
    pub stub: Option<File>,
    /// The path of an extension module, which can be imported but not read.
    pub compiled: Option<String>,
    pub is_package: bool,
    /// A test or the like: read only if the interface leads into it.
    pub is_peripheral: bool,
    /// Excluded, or outside the chosen packages.
    pub is_excluded: bool,
    pub is_private: bool,
}

impl Selection {
    pub fn excludes(&self, dotted: &str) -> bool {
        !self.exclude.is_empty()
            && dotted
                .match_indices('.')
                .map(|(at, _)| &dotted[..at])
                .chain([dotted])
                .any(|path| self.exclude.is_match(path))
    }

    /// An underscore makes a module private, except in the name of a package that is asked for.
    fn hides(&self, dotted: &str) -> bool {
        let named = self.packages.iter().filter(|package| is_within(dotted, package)).map(String::len).max();
        dotted[named.unwrap_or(0)..].split('.').any(|segment| segment.starts_with('_'))
    }

    fn includes(&self, module: &Module) -> bool {
        let dotted = &module.name;
        let is_here = |file: &File| {
            file.path.starts_with(&self.folder)
                && !self.other_folders.iter().any(|folder| file.path.starts_with(folder))
        };
        module.files().all(is_here)
            && (self.packages.is_empty() || self.packages.iter().any(|package| is_within(dotted, package)))
            && !self.excludes(dotted)
    }
}

impl Module {
    pub fn files(&self) -> impl Iterator<Item = &File> {
        self.source.iter().chain(&self.stub)
    }

    /// Whether it belongs to the project that is being checked, privately or not.
    pub fn is_checked(&self) -> bool {
        !self.is_peripheral && !self.is_excluded
    }

    pub fn is_public(&self) -> bool {
        self.is_checked() && !self.is_private
    }
}

#[derive(Debug, Default)]
pub struct Layout {
    /// Sorted by name.
    pub modules: Vec<Module>,
    /// The folders of the projects that hold the checked packages.
    pub projects: Vec<String>,
    /// Build settings that could not be read, and were done without.
    pub warnings: Vec<String>,
}

struct Finder<'a> {
    snapshot: &'a Snapshot,
    selection: &'a Selection,
    modules: BTreeMap<Name, Module>,
}

pub fn find(snapshot: &Snapshot, selection: &Selection) -> Layout {
    let mut finder = Finder { snapshot, selection, modules: BTreeMap::new() };
    let mut layout = Layout::default();
    let projects = project_folders(snapshot);
    let configured = BuildConfig { roots: selection.roots.clone(), ..BuildConfig::default() };
    // Roots come from the new side. An older revision may not have them yet.
    if selection.roots.is_empty() || !finder.add_configured(&selection.folder, &configured, &[]) {
        for folder in &projects {
            let config = build_config::read(snapshot, folder).unwrap_or_else(|error| {
                layout.warnings.push(format!("{error:#}"));
                BuildConfig::default()
            });
            finder.add_project(folder, &config, &projects);
        }
    }
    layout.modules = finder.finish();
    let owner = |module: &Module| {
        module.files().next().and_then(|file| projects.iter().rfind(|folder| file.path.starts_with(*folder)))
    };
    layout.projects = layout
        .modules
        .iter()
        .filter(|module| module.is_checked())
        .filter_map(owner)
        .collect::<std::collections::BTreeSet<_>>()
        .into_iter()
        .cloned()
        .collect();
    layout
}

/// The top folder, and every folder with build settings that is not inside a package, tests or docs.
pub fn project_folders(snapshot: &Snapshot) -> Vec<String> {
    let mut folders = vec![String::new()];
    for file in snapshot.files() {
        let Some((folder, _)) = file.path.rsplit_once('/').filter(|(_, name)| PROJECT_FILES.contains(name)) else {
            continue;
        };
        let mut ancestors = folder.match_indices('/').map(|(at, _)| &folder[..at]).chain([folder]);
        let in_package = ancestors.any(|ancestor| snapshot.find(&format!("{ancestor}/__init__.py")).is_some());
        if !in_package
            && !folder
                .split('/')
                .any(|part| part.starts_with('.') || part.contains('{') || NOT_PACKAGES.contains(&part))
        {
            folders.push(format!("{folder}/"));
        }
    }
    folders.sort();
    folders.dedup();
    folders
}

fn folder_path(project: &str, relative: &str) -> String {
    let parts = relative.split(['/', '\\']).filter(|part| !matches!(*part, "" | "."));
    parts.fold(project.to_owned(), |path, part| path + part + "/")
}

fn matches_any(patterns: &[String], dotted: &str) -> bool {
    patterns.iter().any(|pattern| Glob::new(pattern).is_ok_and(|glob| glob.compile_matcher().is_match(dotted)))
}

impl Finder<'_> {
    fn add_project(&mut self, folder: &str, config: &BuildConfig, projects: &[String]) {
        if self.add_configured(folder, config, projects) {
            return;
        }
        let mut found = false;
        for root in ["src/", "lib/"].map(|root| format!("{folder}{root}")) {
            let is_package = self.snapshot.find(&format!("{root}__init__.py")).is_some();
            found |= !is_package && self.add_root(&root, config, projects);
        }
        // Packages beside `src/` are helpers, unless the user names them.
        if !found || !self.selection.packages.is_empty() || self.modules.values().all(|module| module.source.is_none())
        {
            self.add_root(folder, config, projects);
        }
    }

    fn add_configured(&mut self, folder: &str, config: &BuildConfig, projects: &[String]) -> bool {
        let mut found = false;
        for (package, place) in &config.placed {
            let place = folder_path(folder, place);
            for file in self.snapshot.under(&place) {
                found |= self.add_file(file, &format!("{}/{}", package.replace('.', "/"), &file.path[place.len()..]));
            }
        }
        config
            .roots
            .iter()
            .fold(found, |found, root| self.add_root(&folder_path(folder, root), config, projects) | found)
    }

    fn add_root(&mut self, root: &str, config: &BuildConfig, projects: &[String]) -> bool {
        let in_other_project =
            |file: &File| projects.iter().any(|project| project.len() > root.len() && file.path.starts_with(project));
        let files: Vec<&File> = self.snapshot.under(root).iter().filter(|file| !in_other_project(file)).collect();
        let top = |file: &File| file.path[root.len()..].split_inclusive('/').next().unwrap_or_default().to_owned();
        let groups: Vec<&[&File]> = files
            .chunk_by(|a, b| a.path[root.len()..].split('/').next() == b.path[root.len()..].split('/').next())
            .collect();
        let is_regular = |top: &str| {
            ["__init__.py", "__init__.pyi"]
                .iter()
                .any(|name| self.snapshot.find(&format!("{root}{top}{name}")).is_some())
        };
        let has_regular = groups
            .iter()
            .map(|group| top(group[0]))
            .any(|top| is_regular(&top) && !NOT_PACKAGES.contains(&top.trim_end_matches('/')));
        let is_top_folder = projects.iter().any(|project| project == root);
        let includes: Vec<String> =
            config.include.iter().map(|pattern| pattern.split('.').next().unwrap_or_default().to_owned()).collect();
        let mut found = false;
        for group in groups {
            let top = top(group[0]);
            let name = top.split(['/', '.']).next().unwrap_or_default();
            let is_named = self.selection.packages.iter().any(|package| is_within(package, name))
                || includes.iter().any(|included| included == name);
            let is_plausible = match top.ends_with('/') {
                true if NOT_PACKAGES.contains(&name) || (matches!(name, "src" | "lib") && !is_regular(&top)) => false,
                // Beside a regular package, a plain folder of scripts is no namespace package.
                true => !is_top_folder || !has_regular || group.iter().any(|file| file.path.contains("/__init__.py")),
                false => !NOT_MODULES.contains(&name),
            };
            if is_named
                || (is_plausible
                    && (includes.is_empty() || matches_any(&includes, name))
                    && !matches_any(&config.exclude, name))
            {
                found = group.iter().fold(found, |found, file| self.add_file(file, &file.path[root.len()..]) | found);
            }
        }
        found
    }

    fn add_file(&mut self, file: &File, relative: &str) -> bool {
        let (folders, file_name) = relative.rsplit_once('/').unwrap_or(("", relative));
        let (stem, ending) = file_name.split_once('.').unwrap_or_default();
        let is_compiled = ending == "pyx" || ending.ends_with("so") || ending.ends_with("pyd");
        let mut segments: Vec<&str> = folders.split('/').filter(|segment| !segment.is_empty()).collect();
        if let Some(first) = segments.first_mut() {
            *first = first.trim_end_matches("-stubs");
        }
        let is_peripheral = segments.iter().skip(1).any(|segment| *segment == "tests")
            || stem.starts_with("test_")
            || stem == "conftest";
        let is_package = stem == "__init__";
        segments.extend((!is_package).then_some(stem));
        if !(is_compiled || matches!(ending, "py" | "pyi"))
            || segments.is_empty()
            || !segments.iter().all(|segment| is_identifier(segment))
        {
            return false;
        }
        let name = Name::from(segments.join("."));
        let module = self.modules.entry(name.clone()).or_insert_with(|| Module {
            name,
            is_package,
            is_peripheral,
            ..Module::default()
        });
        // Python prefers a package to a module of the same name.
        if is_package && !module.is_package {
            (module.source, module.stub, module.is_package) = (None, None, true);
        }
        match ending {
            _ if is_package != module.is_package => {}
            "py" => _ = module.source.get_or_insert_with(|| file.clone()),
            "pyi" => _ = module.stub.get_or_insert_with(|| file.clone()),
            _ => module.compiled = Some(file.path.clone()),
        }
        !is_peripheral
    }

    /// Adds the namespace packages, and applies the user's selection.
    fn finish(mut self) -> Vec<Module> {
        let mut parents: BTreeMap<Name, bool> = BTreeMap::new();
        for module in self.modules.values() {
            let mut name = module.name.as_str();
            while let Some((parent, _)) =
                name.rsplit_once('.').filter(|(parent, _)| !self.modules.contains_key(*parent))
            {
                *parents.entry(parent.into()).or_insert(true) &= module.is_peripheral;
                name = parent;
            }
        }
        self.modules.extend(parents.into_iter().map(|(name, is_peripheral)| {
            (name.clone(), Module { name, is_package: true, is_peripheral, ..Module::default() })
        }));
        self.modules
            .into_values()
            .map(|module| Module {
                is_excluded: !self.selection.includes(&module),
                is_private: self.selection.hides(&module.name),
                ..module
            })
            .collect()
    }
}

/// Whether a top-level module or package of this name is taken as part of the interface.
pub fn is_plausible_name(name: &str) -> bool {
    !NOT_PACKAGES.contains(&name)
        && !NOT_MODULES.contains(&name)
        && !name.starts_with("test_")
        && !matches!(name, "src" | "lib")
}
