//! Code that uses a library, held against the library's releases.

mod allowed;
pub mod dependents;
mod files;
pub mod findings;
mod loading;
pub mod members;
pub mod met;
mod reach;
pub mod releases;
pub mod requirement;
pub mod trace;
mod walk;

use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::extract::Unreadable;
use crate::extract::program::Script;
use crate::model::Name;
use crate::model::change::Problem;
use crate::model::program::Action;
use crate::model::types::OLD;
use crate::policy::versions::Version;
use crate::project::layout::{self, Module};
use crate::project::selection::Selection;
use crate::resolve::Api;
use crate::source::{File, Snapshot};
use crate::store::revision::Revision;
use crate::store::view::Recording;
use crate::store::{Store, pool};
pub use files::{Extent, Source};
use trace::Trace;

pub struct Client {
    pub source: Source,
    pub files: Vec<ClientFile>,
    /// A file has two if it can be imported under two names.
    modules: Vec<Module>,
    positions: FxHashMap<Name, usize>,
    /// Those that it assigns on anything, or defines in a class.
    attributes: FxHashSet<Name>,
    /// What its import statements name, in full.
    imported: FxHashSet<Name>,
    /// How many Python files are left out as tests, docs and the like.
    pub left_out: usize,
    pub problems: Vec<Problem>,
}

pub struct ClientFile {
    /// As the user would write it.
    pub path: String,
    module: Name,
    /// Otherwise it is read only where a checked file leads into it.
    is_checked: bool,
    file: File,
    program: OnceLock<Result<Script, Unreadable>>,
}

impl Client {
    pub fn read(source: Source, extent: Extent) -> Self {
        let (files, modules, left_out) = source.python_files(extent);
        let mut client = Self {
            positions: modules
                .iter()
                .map(|(position, module)| (module.name.clone(), *position))
                .collect(),
            modules: modules.into_iter().map(|(_, module)| module).collect(),
            source,
            files,
            attributes: FxHashSet::default(),
            imported: FxHashSet::default(),
            left_out,
            problems: Vec::new(),
        };
        let checked: Vec<usize> =
            (0..client.files.len()).filter(|&file| client.files[file].is_checked).collect();
        let read = pool::map(&checked, 4, |(), &file| match client.program(file) {
            Ok(script) => Ok(mentioned_in(script)),
            Err(cause) => Err(cause.clone()),
        });
        for (file, read) in checked.into_iter().zip(read) {
            match read {
                Ok([attributes, imported]) => {
                    client.attributes.extend(attributes);
                    client.imported.extend(imported);
                }
                Err(Unreadable { message, line, .. }) => {
                    client.problems.push(Problem {
                        path: client.files[file].path.clone(),
                        message,
                        line,
                    });
                }
            }
        }
        client
    }

    fn program(&self, file: usize) -> &Result<Script, Unreadable> {
        let ClientFile { file, program, .. } = &self.files[file];
        program.get_or_init(|| Script::read(&self.source.snapshot.reader().read(&file.content)?))
    }

    fn position_of(&self, module: &str) -> Option<usize> {
        self.positions.get(module).copied()
    }

    fn has_attribute(&self, name: &str) -> bool {
        self.attributes.contains(name)
    }

    /// A release with the client installed beside it, and all the release's files read.
    pub fn beside<'s>(
        &self,
        release: Snapshot,
        selection: &Selection,
        store: &'s Store,
    ) -> Revision<'s> {
        let layout = layout::find(&release, selection).with_client(&self.modules);
        let revision = store.laid_out(release, layout, selection);
        store.prefetch_all(&[&revision]);
        revision
    }

    /// `revision` comes from `beside`. `library` is the name of its distribution, if it is given.
    pub fn follow(
        &self,
        revision: &Revision,
        library: Option<&str>,
        version: Option<&Version>,
    ) -> Trace {
        let api = Api::new(revision, OLD, Recording::Off);
        let library = library.or(revision.layout.main_project().name.as_deref());
        let loading = loading::Loading::of(&self.imported, &api, revision);
        walk::follow(self, &api, &loading, library, version)
    }
}

/// The attributes that a file assigns or defines, and what it imports.
fn mentioned_in(script: &Script) -> [Vec<Name>; 2] {
    let statements = &script.program.statements;
    let (mut attributes, mut imported) = (walk::syntax::stored_attributes(statements), Vec::new());
    walk::syntax::each_statement(statements, &mut |action| match action {
        Action::Class(class) => attributes.extend(walk::syntax::members(&class.body)),
        Action::Import(imports) if imports.level == 0 => {
            let names = imports.taken.iter().filter_map(|taken| taken.name.as_ref());
            imported.extend(names.map(|name| imports.module.clone() + "." + name));
            imported.push(imports.module.clone());
        }
        _ => {}
    });
    [attributes, imported]
}
