//! A snapshot's modules with their summaries.

use std::ops::{Deref, Range};
use std::sync::Arc;
use std::sync::atomic::Ordering;

use rustc_hash::{FxHashMap, FxHashSet};

use super::dependencies::{Dependencies, is_dependency};
use super::summaries::{Failure, Outcome, Slot};
use super::{FileId, ModuleId, Store, lock, pool};
use crate::extract::decode;
use crate::model::summary::Summary;
use crate::model::{Name, top_of};
use crate::project::guess;
use crate::project::layout::{self, Layout, Module};
use crate::project::selection::Selection;
use crate::source::{Content, File, Reader, Snapshot};

pub struct Revision<'a> {
    pub snapshot: Snapshot,
    pub selection: Selection,
    pub contents: Arc<Contents>,
    dependencies: Option<Dependencies>,
    store: &'a Store,
}

/// The modules of a revision, and the summaries that are read so far.
#[derive(Default)]
pub struct Contents {
    pub layout: Layout,
    /// In the order of the layout's modules.
    ids: Vec<ModuleId>,
    by_name: FxHashMap<Name, ModuleId>,
    /// By module ID, the position in the layout.
    positions: Vec<Option<u32>>,
    /// By file ID.
    slots: Vec<Option<Arc<Slot>>>,
}

pub fn source_of(module: ModuleId) -> FileId {
    module * 2
}

pub fn stub_of(module: ModuleId) -> FileId {
    module * 2 + 1
}

pub fn module_of(file: FileId) -> ModuleId {
    file / 2
}

pub fn is_stub(file: FileId) -> bool {
    file % 2 == 1
}

impl Store {
    pub fn revision(&self, snapshot: Snapshot, selection: &Selection) -> Revision<'_> {
        let layout = layout::find(&snapshot, selection);
        self.laid_out(snapshot, layout, selection)
    }

    pub fn laid_out(
        &self,
        snapshot: Snapshot,
        layout: Layout,
        selection: &Selection,
    ) -> Revision<'_> {
        let ids = self.ids_of(&layout.modules);
        let count = ids.iter().max().map_or(0, |&highest| highest as usize + 1);
        let (mut positions, mut slots) = (vec![None; count], vec![None; count * 2]);
        for ((module, &id), position) in layout.modules.iter().zip(&ids).zip(0..) {
            positions[id as usize] = Some(position);
            for (file_id, file) in [(source_of(id), &module.source), (stub_of(id), &module.stub)] {
                slots[file_id as usize] =
                    file.as_ref().map(|file| self.summaries.slot(&file.content));
            }
        }
        let by_name = layout
            .modules
            .iter()
            .map(|module| module.name.clone())
            .zip(ids.iter().copied())
            .collect();
        let contents = Arc::new(Contents { layout, ids, by_name, positions, slots });
        let dependencies = selection.environment.clone().map(Dependencies::new);
        Revision { snapshot, selection: selection.clone(), contents, dependencies, store: self }
    }

    fn ids_of(&self, modules: &[Module]) -> Vec<ModuleId> {
        let mut known = lock(&self.module_ids);
        let id_of = |module: &Module| {
            let next = known.len() as ModuleId;
            *known.entry(module.name.clone()).or_insert(next)
        };
        modules.iter().map(id_of).collect()
    }

    /// Reads and summarizes files on all cores.
    pub fn prefetch<'r>(&self, wanted: impl IntoIterator<Item = (&'r Revision<'r>, FileId)>) {
        let mut seen = FxHashSet::default();
        let mut pending = Vec::new();
        for (revision, id) in wanted {
            let slot = revision.slot(id);
            if slot.get().is_none() && seen.insert(std::ptr::from_ref(slot)) {
                pending.push((revision, revision.file(id), slot));
            }
        }
        // Versions of one file are deltas of each other, so reading them together hits the pack
        // cache.
        pending.sort_by_key(|&(_, file, _)| &file.path);
        self.progress.files_wanted.fetch_add(pending.len(), Ordering::Relaxed);
        let batch = if pending.len() < 100 { 2 } else { 4 };
        // A revision's reader reads files of any kind, and an archive's no blobs.
        let is_blob = |file: &File| matches!(file.content, Content::Blob(_));
        let in_git =
            pending.iter().find(|(_, file, _)| is_blob(file)).map(|(revision, ..)| revision);
        pool::map(&pending, batch, |reader: &mut Option<Reader>, (revision, file, slot)| {
            self.summaries.fill(
                slot,
                &file.content,
                reader.get_or_insert_with(|| in_git.unwrap_or(revision).snapshot.reader()),
            );
            self.progress.files_read.fetch_add(1, Ordering::Relaxed);
        });
    }

    /// Reads every file that belongs to the checked packages.
    pub fn prefetch_all(&self, revisions: &[&Revision]) {
        self.prefetch(
            revisions
                .iter()
                .flat_map(|&revision| revision.checked_files().map(move |id| (revision, id))),
        );
    }
}

impl Contents {
    /// Sorted by name.
    pub fn modules(&self) -> impl Iterator<Item = (ModuleId, &Module)> {
        self.ids.iter().copied().zip(&self.layout.modules)
    }

    pub fn module(&self, id: ModuleId) -> Option<&Module> {
        Some(&self.layout.modules[(*self.positions.get(id as usize)?)? as usize])
    }

    pub fn module_named(&self, name: &str) -> Option<ModuleId> {
        self.by_name.get(name).copied()
    }

    /// Not each of them has a file in this revision.
    pub fn file_ids(&self) -> Range<FileId> {
        0..self.slots.len() as FileId
    }

    pub fn has_file(&self, id: FileId) -> bool {
        self.slots.get(id as usize).is_some_and(Option::is_some)
    }

    pub fn file(&self, id: FileId) -> &File {
        let file = self.module(module_of(id)).and_then(|module| module.file(is_stub(id)));
        file.expect("file IDs come from this revision")
    }

    fn slot(&self, id: FileId) -> &Slot {
        self.slots[id as usize].as_ref().expect("file IDs come from this revision")
    }

    pub fn checked_files(&self) -> impl Iterator<Item = FileId> {
        let checked = self.modules().filter(|(_, module)| module.is_checked());
        checked.flat_map(|(id, _)| [source_of(id), stub_of(id)]).filter(|&file| self.has_file(file))
    }

    pub fn has_package(&self) -> bool {
        self.layout.modules.iter().any(Module::is_public)
    }

    pub fn summary_if_read(&self, id: FileId) -> Option<&Summary> {
        self.slots.get(id as usize)?.as_ref()?.get()?.as_ref().ok()
    }
}

impl Deref for Revision<'_> {
    type Target = Contents;

    fn deref(&self) -> &Contents {
        &self.contents
    }
}

impl<'a> Revision<'a> {
    pub fn label(&self) -> &str {
        &self.snapshot.label
    }

    pub fn store(&self) -> &'a Store {
        self.store
    }

    /// The Python files that might be a library's, whether or not a package was found.
    pub fn library_like_files(&self) -> impl Iterator<Item = &File> {
        let files = self.snapshot.files().iter();
        files.filter(|file| file.path.ends_with(".py") && !guess::is_beside_the_library(&file.path))
    }

    /// A module of the environment. What the project has itself hides an installed copy, and what
    /// cannot be read stays unseen.
    pub fn dependency_named(&self, name: &str) -> Option<ModuleId> {
        let dependencies = self.dependencies.as_ref()?;
        if self.module_named(top_of(name)).is_some() {
            return None;
        }
        let id = dependencies.module_named(name)?;
        let module = dependencies.module(id);
        let is_readable =
            |file: FileId| module.file(is_stub(file)).is_none() || self.outcome(file).is_ok();
        let is_only_compiled = module.compiled.is_some() && module.files().next().is_none();
        (!is_only_compiled && is_readable(source_of(id)) && is_readable(stub_of(id))).then_some(id)
    }

    /// The project's, or the environment's.
    pub fn any_module(&self, id: ModuleId) -> Option<&Module> {
        match &self.dependencies {
            Some(dependencies) if is_dependency(id) => Some(dependencies.module(id)),
            _ => self.module(id),
        }
    }

    pub fn any_file(&self, id: FileId) -> Option<&File> {
        self.any_module(module_of(id))?.file(is_stub(id))
    }

    fn any_slot(&self, id: FileId) -> &Slot {
        match &self.dependencies {
            Some(dependencies) if is_dependency(module_of(id)) => {
                dependencies.slot(id, &self.store.summaries)
            }
            _ => self.slot(id),
        }
    }

    /// As it was parsed.
    pub fn text(&self, id: FileId) -> Option<&str> {
        let file = self.any_file(id)?;
        let read = || {
            let bytes = self.snapshot.reader().read(&file.content).ok()?;
            Some(decode::source_text(&bytes).ok()?.into())
        };
        self.any_slot(id).text.get_or_init(read).as_deref()
    }

    pub fn outcome(&self, id: FileId) -> &Outcome {
        let slot = self.any_slot(id);
        slot.get().unwrap_or_else(|| {
            let file = self.any_file(id).expect("file IDs come from this revision");
            self.store.summaries.fill(slot, &file.content, &self.snapshot.reader())
        })
    }

    /// The files that were needed so far and could not be read.
    pub fn failures(&self) -> impl Iterator<Item = (FileId, &Failure)> {
        self.checked_files().filter_map(|id| Some((id, self.slot(id).get()?.as_ref().err()?)))
    }
}
