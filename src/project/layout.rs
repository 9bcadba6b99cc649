//! Which files of a snapshot are modules, and under which names.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::backends::{self, Build, Contents};
use super::folder::{Folder, join, split};
use super::metadata::{self, Metadata};
use super::selection::Selection;
use super::suites::Suites;
use super::{Extension, Project, Shipped, cython, discovery, guess, module_name};
use crate::model::{Name, is_identifier, is_within, prefixes, top_of};
use crate::source::{File, Snapshot};

#[derive(Debug, Clone, Default)]
pub struct Module {
    pub name: Name,
    pub source: Option<File>,
    pub stub: Option<File>,
    /// An extension module's Cython source or binary, which can be imported but not read.
    pub compiled: Option<File>,
    pub is_package: bool,
    /// A test or the like: read only if the interface leads into it.
    pub is_peripheral: bool,
    /// Excluded, or outside the chosen packages.
    pub is_excluded: bool,
    pub is_private: bool,
    /// It lies in the environment, and in no revision.
    pub is_dependency: bool,
    /// It belongs to code that uses the project.
    pub is_client: bool,
    /// The position of its project among all that were read. A namespace package has none.
    pub owner: Option<usize>,
}

impl Module {
    pub fn of_client(name: Name, file: &File) -> Self {
        Self {
            name,
            is_package: split(&file.path).1 == "__init__.py",
            source: Some(file.clone()),
            is_excluded: true,
            is_client: true,
            ..Self::default()
        }
    }

    pub fn files(&self) -> impl Iterator<Item = &File> {
        self.source.iter().chain(&self.stub)
    }

    pub fn file(&self, is_stub: bool) -> Option<&File> {
        if is_stub { self.stub.as_ref() } else { self.source.as_ref() }
    }

    /// Its source, stub or binary. A namespace package has none.
    pub fn any_file(&self) -> Option<&File> {
        self.files().next().or(self.compiled.as_ref())
    }

    /// Whether it belongs to the project that is being checked, privately or not.
    pub fn is_checked(&self) -> bool {
        !self.is_peripheral && !self.is_excluded
    }

    pub fn is_public(&self) -> bool {
        self.is_checked() && !self.is_private
    }
}

/// A file that is not read, because another project ships a module of the same name.
#[derive(Debug, Clone)]
pub struct Shadowed {
    pub module: Name,
    pub file: File,
    /// The folder of its project.
    pub project: String,
}

#[derive(Debug, Default)]
pub struct Layout {
    /// Sorted by name.
    pub modules: Vec<Module>,
    /// The projects that hold the checked modules.
    pub projects: Vec<Project>,
    /// The project in the folder that is checked, even if it only gathers others.
    pub outermost: Project,
    /// The checked ones that the build settings name.
    pub extensions: Vec<Extension>,
    pub shadowed: Vec<Shadowed>,
    /// Build settings that could not be read, and were done without.
    pub warnings: Vec<String>,
    /// Of every project that was read, by its position.
    metadata: Vec<Arc<Metadata>>,
}

impl Layout {
    /// The project whose name and version the releases have.
    pub fn main_project(&self) -> &Project {
        match &self.projects[..] {
            [only] => only,
            _ => &self.outermost,
        }
    }

    /// The top-level names of the checked modules.
    pub fn packages(&self) -> impl Iterator<Item = &str> {
        self.projects.iter().flat_map(|project| &project.packages).map(Name::as_str)
    }

    pub fn module(&self, name: &str) -> Option<&Module> {
        let position =
            self.modules.binary_search_by(|module| module.name.as_str().cmp(name)).ok()?;
        Some(&self.modules[position])
    }

    /// That of the project that ships it.
    pub fn metadata_of(&self, module: &Module) -> Option<&Metadata> {
        Some(&self.metadata[module.owner?])
    }

    pub fn all_metadata(&self) -> &[Arc<Metadata>] {
        &self.metadata
    }

    /// Where a submodule of this name would lie: its path without `.py` or `/__init__.py`.
    pub fn place_for(&self, dotted: &str) -> Option<String> {
        let (parent, name) = dotted.rsplit_once('.')?;
        let folder = match self.module(parent).and_then(Module::any_file) {
            Some(file) => split(&file.path).0.to_owned(),
            None => self.place_for(parent)?,
        };
        Some(join(&folder, name))
    }

    /// As if a client's modules were installed beside it. Its own packages hide copies of them.
    pub fn with_client(mut self, client: &[Module]) -> Self {
        let checked = self.modules.iter().filter(|module| module.is_checked());
        let tops: BTreeSet<Name> = checked.map(|module| top_of(&module.name).into()).collect();
        self.modules.retain(|module| tops.contains(top_of(&module.name)));
        let is_hidden = |guest: &Module| {
            self.module(&guest.name).is_some()
                || prefixes(&guest.name)
                    .any(|outer| self.module(outer).and_then(Module::any_file).is_some())
        };
        let guests: Vec<Module> =
            client.iter().filter(|guest| !is_hidden(guest)).cloned().collect();
        self.modules.extend(guests);
        self.modules.sort_by(|one, other| one.name.cmp(&other.name));
        add_namespaces(&mut self.modules);
        self
    }

    pub fn holds_module(&self, file: &File) -> bool {
        self.modules.iter().any(|module| module.source.as_ref() == Some(file))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum FileKind {
    Source,
    Stub,
    Compiled,
}

fn kind_of(file_name: &str) -> Option<(&str, FileKind)> {
    let (stem, ending) = file_name.split_once('.')?;
    let kind = match ending {
        "py" => FileKind::Source,
        "pyi" => FileKind::Stub,
        "pyx" | "so" | "pyd" => FileKind::Compiled,
        tagged if tagged.ends_with(".so") || tagged.ends_with(".pyd") => FileKind::Compiled,
        _ => return None,
    };
    Some((stem, kind))
}

pub(super) fn is_module_file(path: &str) -> bool {
    kind_of(split(path).1).is_some()
}

struct Finder<'a> {
    selection: &'a Selection,
    modules: BTreeMap<Name, Module>,
    /// Every project that was read, checked or not.
    projects: Vec<Project>,
    layout: Layout,
}

pub fn find(snapshot: &Snapshot, selection: &Selection) -> Layout {
    let mut finder = Finder {
        selection,
        modules: BTreeMap::new(),
        projects: Vec::new(),
        layout: Layout::default(),
    };
    if snapshot.is_installed {
        let (reason, metadata) = ("the wheel".to_owned(), metadata::wheel::read(snapshot).into());
        finder.projects.push(Project { reason, metadata, ..Project::default() });
        finder.add_files(&Folder { snapshot, path: "", projects: &[] }.ship("", ""), 0);
        return finder.finish();
    }
    let mut paths = discovery::project_folders(snapshot);
    // An older revision may not have the settings that make this folder a project.
    if !paths.contains(&selection.folder) {
        paths.push(selection.folder.clone());
    }
    // Of two modules with one name the first is taken, so the checked projects come first.
    paths.sort_by_key(|path| !selection.includes_project(path));
    let folders: Vec<Folder> =
        paths.iter().map(|path| Folder { snapshot, path, projects: &paths }).collect();
    let from_roots =
        |folder: &Folder<'_>| folder.path == selection.folder && !selection.roots.is_empty();
    if !folders.iter().any(|folder| from_roots(folder) && finder.add_roots(folder)) {
        for folder in &folders {
            finder.add_project(folder, folders.len() == 1);
        }
    }
    for (position, project) in finder.projects.clone().iter().enumerate() {
        finder.add_named(&Folder { snapshot, path: &project.folder, projects: &paths }, position);
    }
    finder.layout.shadowed.retain(|shadowed| !only_declares_a_namespace(snapshot, &shadowed.file));
    finder.drop_cython_parts(snapshot);
    finder.finish()
}

/// Every project in a namespace of the old kind ships the same `__init__.py`.
fn only_declares_a_namespace(snapshot: &Snapshot, file: &File) -> bool {
    let is_namespace = |text: String| {
        let is_blank =
            text.lines().map(str::trim).all(|line| line.is_empty() || line.starts_with('#'));
        is_blank || text.contains("extend_path") || text.contains("declare_namespace")
    };
    split(&file.path).1.starts_with("__init__.")
        && snapshot.text(&file.path).ok().flatten().is_some_and(is_namespace)
}

impl Finder<'_> {
    fn read_build<'s>(&mut self, folder: &Folder<'s>) -> Build<'s> {
        backends::read(*folder).unwrap_or_else(|error| {
            self.layout.warnings.push(format!("{error:#}"));
            Build { backend: Some("the build"), ..Build::default() }
        })
    }

    /// False if the roots hold nothing, as in a revision from before they were made.
    fn add_roots(&mut self, folder: &Folder) -> bool {
        let whole = Folder { projects: &[], ..*folder };
        let files: Vec<Shipped> = self
            .selection
            .roots
            .iter()
            .flat_map(|root| guess::within(&whole, root, None))
            .collect();
        let has_named = || {
            self.selection.packages.iter().any(|name| !self.named_in_roots(&whole, name).is_empty())
        };
        if files.is_empty() && !has_named() {
            return false;
        }
        let build = self.read_build(folder);
        self.add(folder, build, &files, "the setting `roots`".to_owned());
        true
    }

    fn add_project(&mut self, folder: &Folder, is_alone: bool) {
        let mut build = self.read_build(folder);
        let name = build.name.as_deref();
        let files = match std::mem::take(&mut build.contents) {
            Contents::Files(files, setting)
                if files.iter().any(|shipped| is_module_file(&shipped.path)) =>
            {
                let reason = format!("{}, from {setting}", build.backend.unwrap_or_default());
                return self.add(folder, build, &files, reason);
            }
            Contents::Nothing if !is_alone => Vec::new(),
            Contents::Within(root) => guess::within(folder, &root, name),
            _ => guess::contents(folder, name),
        };
        let cause = match build.backend {
            Some(backend) => format!("the settings of {backend} do not tell what ships"),
            None => "there are no build settings".to_owned(),
        };
        let is_guessed = build.backend.is_some();
        self.add(folder, build, &files, format!("a guess from folder names, since {cause}"));
        if let Some(project) = self.projects.last_mut() {
            project.is_guessed = is_guessed;
        }
    }

    fn add(&mut self, folder: &Folder, build: Build, files: &[Shipped], reason: String) {
        if self.selection.includes_project(folder.path) {
            let asked_for = build
                .extensions
                .into_iter()
                .filter(|extension| self.selection.includes(&extension.name));
            self.layout.extensions.extend(asked_for);
        }
        self.projects.push(Project {
            folder: folder.path.to_owned(),
            name: build.name,
            reason,
            version: build.version,
            metadata: build.metadata.into(),
            ..Project::default()
        });
        self.add_files(files, self.projects.len() - 1);
    }

    /// What the settings name is checked, even if the build would leave it out.
    fn add_named(&mut self, folder: &Folder, owner: usize) {
        let selection = self.selection;
        for name in selection.packages.iter().filter(|_| selection.includes_project(folder.path)) {
            if self.modules.keys().any(|known| is_within(known, name)) {
                continue;
            }
            let mut files = self.named_in_roots(folder, name);
            if let Some((parent, last)) = name.rsplit_once('.')
                && let Some(file) = self.modules.get(parent).and_then(Module::any_file)
            {
                let beside = Folder { path: "", ..*folder }.ship_module(split(&file.path).0, last);
                let place = |Shipped { path, file }| Shipped {
                    path: format!("{}/{path}", parent.replace('.', "/")),
                    file,
                };
                files = beside.into_iter().map(place).collect();
            }
            self.add_files(&files, owner);
        }
    }

    fn named_in_roots<'s>(&self, folder: &Folder<'s>, name: &str) -> Vec<Shipped<'s>> {
        let roots = self.selection.roots.iter().map(String::as_str).chain(guess::ROOTS);
        let mut found = roots.map(|root| folder.ship_module(root, name));
        found
            .find(|files| files.iter().any(|shipped| is_module_file(&shipped.path)))
            .unwrap_or_default()
    }

    fn add_files(&mut self, files: &[Shipped], owner: usize) {
        for shipped in files {
            self.add_file(shipped, owner);
        }
    }

    fn add_file(&mut self, Shipped { path, file }: &Shipped, owner: usize) {
        let (folders, file_name) = split(path);
        let Some((stem, kind)) = kind_of(file_name) else { return };
        let mut segments: Vec<&str> =
            folders.split('/').filter(|segment| !segment.is_empty()).collect();
        if let Some(first) = segments.first_mut() {
            *first = first.trim_end_matches("-stubs");
        }
        let is_package = stem == "__init__";
        if !is_package {
            segments.push(stem);
        }
        if segments.is_empty() || !segments.iter().all(|segment| is_identifier(segment)) {
            return;
        }
        let name = Name::from(segments.join("."));
        let fresh =
            Module { name: name.clone(), is_package, owner: Some(owner), ..Module::default() };
        let module = self.modules.entry(name).or_insert_with(|| fresh.clone());
        let is_own = module.owner == Some(owner);
        // Python prefers a package to a module of the same name.
        if is_own && is_package && !module.is_package {
            *module = fresh;
        }
        let slot = match kind {
            FileKind::Source => &mut module.source,
            FileKind::Stub => &mut module.stub,
            FileKind::Compiled => &mut module.compiled,
        };
        let project = &self.projects[owner].folder;
        if slot.is_none() && is_package == module.is_package {
            *slot = Some((*file).clone());
        } else if !is_own
            && slot.as_ref().is_none_or(|taken| taken.path != file.path)
            && self.selection.includes_project(project)
        {
            let (module, file) = (module.name.clone(), (*file).clone());
            self.layout.shadowed.push(Shadowed { module, file, project: project.clone() });
        }
    }

    fn drop_cython_parts(&mut self, snapshot: &Snapshot) {
        let source =
            |module: &Module| module.compiled.clone().filter(|file| file.path.ends_with(".pyx"));
        let is_only_cython =
            |module: &Module| module.files().next().is_none() && source(module).is_some();
        if !self.modules.values().any(is_only_cython) {
            return;
        }

        let sources: Vec<File> = self.modules.values().filter_map(source).collect();
        let parts: Vec<&File> =
            sources.iter().flat_map(|file| cython::included(snapshot, file)).collect();
        let is_built = |name: &Name| self.layout.extensions.iter().any(|own| own.name == name);
        self.modules.retain(|name, module| {
            let is_part = module.compiled.as_ref().is_some_and(|file| parts.contains(&file));
            !is_part || !is_only_cython(module) || is_built(name)
        });
    }

    fn finish(mut self) -> Layout {
        let mut modules: Vec<Module> = std::mem::take(&mut self.modules).into_values().collect();
        let suites = Suites::find(&modules);
        for module in &mut modules {
            let project = &self.projects[module.owner.unwrap_or_default()];
            let unnamed = self.selection.unnamed_part(&module.name);
            let is_the_project =
                project.name.as_deref().is_some_and(|name| module.name == module_name(name));
            module.is_peripheral = !is_the_project && suites.contain(module, unnamed);
            module.is_excluded = !self.selection.includes_project(&project.folder);
        }
        add_namespaces(&mut modules);
        for module in &mut modules {
            module.is_excluded |= !self.selection.includes(&module.name);
            module.is_private = self
                .selection
                .unnamed_part(&module.name)
                .split('.')
                .any(|part| part.starts_with('_'));
            if let Some(owner) = module.owner.filter(|_| module.is_checked()) {
                let top = top_of(&module.name);
                let packages = &mut self.projects[owner].packages;
                if packages.last().is_none_or(|last| last != top) {
                    packages.push(top.into());
                }
            }
        }
        let outermost =
            self.projects.iter().find(|project| project.folder == self.selection.folder);
        let mut layout =
            Layout { modules, outermost: outermost.cloned().unwrap_or_default(), ..self.layout };
        layout.metadata = self.projects.iter().map(|project| project.metadata.clone()).collect();
        layout.projects =
            self.projects.into_iter().filter(|project| !project.packages.is_empty()).collect();
        let mut shadowed = std::mem::take(&mut layout.shadowed);
        shadowed.retain(|shadowed| layout.module(&shadowed.module).is_some_and(Module::is_checked));
        Layout { shadowed, ..layout }
    }
}

/// Adds the packages that have no `__init__.py`. One is checked if anything in it is.
fn add_namespaces(modules: &mut Vec<Module>) {
    let mut namespaces: BTreeMap<Name, Module> = BTreeMap::new();
    let exists =
        |name: &str| modules.binary_search_by(|module| module.name.as_str().cmp(name)).is_ok();
    for module in modules.iter() {
        let mut name = module.name.as_str();
        while let Some((parent, _)) = name.rsplit_once('.').filter(|(parent, _)| !exists(parent)) {
            let namespace = namespaces.entry(parent.into()).or_insert_with(|| Module {
                name: parent.into(),
                is_package: true,
                is_peripheral: true,
                is_excluded: true,
                ..Module::default()
            });
            namespace.is_peripheral &= module.is_peripheral;
            namespace.is_excluded &= module.is_excluded;
            name = parent;
        }
    }
    modules.extend(namespaces.into_values());
    modules.sort_by(|one, other| one.name.cmp(&other.name));
}
