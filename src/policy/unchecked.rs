//! Modules that have changed, and that zvic cannot compare.

use serde::Serialize;

use crate::model::cases::Case;
use crate::model::change::{Change, Problem};
use crate::model::{last_segment, parent_of};
use crate::project::layout::{Module, Shadowed};
use crate::project::{Extension, cython};
use crate::source::File;
use crate::store::revision::{Revision, source_of, stub_of};

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Unchecked {
    pub module: String,
    pub path: String,
    pub message: String,
}

impl std::fmt::Display for Unchecked {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}: `{}` is unchecked: {}", self.path, self.module, self.message)
    }
}

const COMPILED: &str = "it is compiled, and has no stub to describe it";
const SHADOWED: &str = "another project has a module of this name; give this project a [tool.zvic], and run zvic in its folder";
const GONE: &str = "this file is gone, and another project had a module of the same name";
const GUESSED: &str = "the build settings do not tell whether it ships on both sides";

pub fn changed(old: &Revision, new: &Revision) -> Vec<Unchecked> {
    let mut unchecked = Vec::new();
    let before = opaque_modules(old);
    for after in opaque_modules(new) {
        let Some(before) = before.iter().find(|before| before.name == after.name) else { continue };
        let is_new = |file: &&File| {
            let mut namesakes =
                before.sources.iter().filter(|earlier| file_stem(earlier) == file_stem(file));
            !namesakes.any(|earlier| new.snapshot.has_same_bytes(file, &old.snapshot, earlier))
        };
        if let Some(file) = after.sources.iter().find(is_new) {
            let (module, path) = (after.name.to_string(), file.path.clone());
            unchecked.push(Unchecked { module, path, message: COMPILED.into() });
        }
    }
    for Shadowed { module, file, .. } in &old.layout.shadowed {
        if new.snapshot.find(&file.path).is_none() {
            let (module, path) = (module.to_string(), file.path.clone());
            unchecked.push(Unchecked { module, path, message: GONE.into() });
        }
    }
    unchecked.sort();
    unchecked
}

/// The changed files that are not read because another project's module has their name.
pub fn shadowed(old: &Revision, new: &Revision) -> Vec<Problem> {
    let mut problems = Vec::new();
    for Shadowed { file, .. } in &new.layout.shadowed {
        let earlier = old.snapshot.find(&file.path);
        if !earlier.is_some_and(|earlier| new.snapshot.has_same_bytes(file, &old.snapshot, earlier))
        {
            problems.push(Problem {
                path: file.path.clone(),
                message: SHADOWED.into(),
                line: None,
            });
        }
    }
    problems
}

/// The path's last part up to its first dot, which leaves out a binary's platform.
fn file_stem(file: &File) -> &str {
    file.path.rsplit('/').next().and_then(|name| name.split('.').next()).unwrap_or_default()
}

/// The compiled modules that have neither a stub nor a twin in Python.
fn opaque_modules(revision: &Revision) -> Vec<Extension> {
    let layout = &revision.layout;
    let mut extensions = layout.extensions.clone();
    for module in layout.modules.iter().filter(|module| module.is_checked()) {
        if let Some(file) = &module.compiled {
            extensions.retain(|extension| extension.name != module.name);
            extensions.push(Extension { name: module.name.clone(), sources: vec![file.clone()] });
        }
    }
    let is_described = |module: &Module| module.files().next().is_some();
    extensions.retain(|extension| !layout.module(&extension.name).is_some_and(is_described));
    extensions.retain(|extension| !is_behind_a_stub(revision, &extension.name));
    for extension in &mut extensions {
        add_cython_parts(revision, &mut extension.sources);
    }
    extensions
}

/// Whether its package has a stub, and says `from .extension import *`.
fn is_behind_a_stub(revision: &Revision, extension: &str) -> bool {
    let package = parent_of(extension).and_then(|name| revision.module_named(name));
    let Some(package) = package.filter(|&id| revision.has_file(stub_of(id))) else { return false };

    let is_it = |module: &str| module == extension || module == last_segment(extension);
    revision.has_file(source_of(package)) && {
        let mut stars = revision.outcome(source_of(package)).iter().flat_map(|own| &own.stars);
        stars.any(|star| is_it(&star.import.module))
    }
}

/// Adds the declarations beside a Cython module, and the files that it includes.
fn add_cython_parts(revision: &Revision, sources: &mut Vec<File>) {
    let Some(module) = sources.first().cloned() else { return };
    let Some(stem) = module.path.strip_suffix(".pyx") else { return };
    let snapshot = &revision.snapshot;
    sources.extend(cython::included(snapshot, &module).into_iter().cloned());
    sources.extend(snapshot.find(&format!("{stem}.pxd")).cloned());
}

/// A module whose file stays where it is has not come or gone merely because one side is a guess.
pub fn take_guessed(changes: &mut Vec<Change>, old: &Revision, new: &Revision) -> Vec<Unchecked> {
    let mut unchecked = Vec::new();
    if ![old, new].iter().any(|side| side.layout.projects.iter().any(|project| project.is_guessed))
    {
        return unchecked;
    }
    let only_seems_absent = |change: &Change, has_it: &Revision, lacks_it: &Revision| {
        let is_module = has_it.layout.module(&change.symbol).is_some();
        let file_stays =
            change.location().is_some_and(|place| lacks_it.snapshot.find(&place.path).is_some());
        is_module && file_stays && lacks_it.layout.module(&change.symbol).is_none()
    };
    changes.retain(|change| match (change.case, change.location()) {
        (Case::M5, Some(place)) if only_seems_absent(change, old, new) => {
            let (module, path) = (change.symbol.clone(), place.path.clone());
            unchecked.push(Unchecked { module, path, message: GUESSED.into() });
            false
        }
        (Case::M1, _) => !only_seems_absent(change, new, old),
        _ => true,
    });
    unchecked
}
