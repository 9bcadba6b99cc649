//! The only way in which the resolver and the rules see a revision. It records what they read.

use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::reads::{self, Unit};
use super::revision::{Revision, source_of, stub_of};
use super::{FileId, ModuleId};
use crate::extract::{decode, program};
use crate::model::program::{LazyRoutine, Offset, Program, Routine};
use crate::model::startup::Minor;
use crate::model::summary::Summary;
use crate::model::types::{Def, Side};
use crate::model::{is_within, top_of};
use crate::project::layout::Module;
use crate::project::selection::Selection;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Recording {
    On,
    /// No later work could be skipped.
    Off,
}

pub struct View<'a> {
    revision: &'a Revision<'a>,
    pub side: Side,
    recording: Recording,
    has_stubs: bool,
    /// By file ID, those that were read at the start. Nearly every question goes through here.
    summaries: Vec<Option<&'a Summary>>,
    methods: OnceLock<FxHashMap<&'a str, Vec<Def>>>,
    patched: OnceLock<FxHashSet<&'a str>>,
    /// By project.
    pythons: OnceLock<Vec<Option<[Minor; 2]>>>,
}

impl<'a> View<'a> {
    pub fn new(revision: &'a Revision<'a>, side: Side, recording: Recording) -> Self {
        let has_stubs = revision.selection.environment.is_some()
            || revision.layout.modules.iter().any(|module| module.stub.is_some());
        let summaries = revision.file_ids().map(|file| revision.summary_if_read(file)).collect();
        Self {
            revision,
            side,
            recording,
            has_stubs,
            summaries,
            methods: OnceLock::new(),
            patched: OnceLock::new(),
            pythons: OnceLock::new(),
        }
    }

    fn note(&self, unit: impl FnOnce() -> Unit) {
        if self.recording == Recording::On {
            reads::note(unit());
        }
    }

    /// Also for what is worked out about a file's definitions elsewhere, and may change with it.
    pub fn note_file(&self, file: FileId) {
        self.note(|| Unit::summary(self.side, file));
    }

    /// For what equal summaries may differ in: lines and flows.
    pub fn note_text(&self, file: FileId) {
        self.note(|| Unit::text(self.side, file));
    }

    pub fn note_everything(&self) {
        self.note(|| Unit::EVERYTHING);
    }

    pub fn label(&self) -> &'a str {
        self.revision.label()
    }

    pub fn selection(&self) -> &'a Selection {
        &self.revision.selection
    }

    /// `None` if the file cannot be read, or its module has none of that kind.
    pub fn summary(&self, file: FileId) -> Option<&'a Summary> {
        self.note_file(file);
        let summary = self.summaries.get(file as usize).copied().flatten();
        summary.or_else(|| {
            self.revision.any_file(file)?;
            self.revision.outcome(file).as_ref().ok()
        })
    }

    /// What runs when a file is imported.
    pub fn program(&self, file: FileId) -> Option<&'a Program> {
        self.note_text(file);
        Some(&self.summary(file)?.startup.program.0)
    }

    /// The body of one of a file's functions, which is lowered now unless it has been.
    pub fn routine(&self, file: FileId, lazy: &'a LazyRoutine) -> Option<&'a Routine> {
        self.note_text(file);
        lazy.lowered.get_or_init(|| program::routine(self.text(file)?, lazy)).as_deref()
    }

    pub fn text(&self, file: FileId) -> Option<&'a str> {
        self.note_text(file);
        self.revision.text(file)
    }

    pub fn line_at(&self, file: FileId, at: Offset) -> u32 {
        let text = self.text(file).unwrap_or_default().as_bytes();
        decode::line_at(text, text.len().min(at as usize))
    }

    /// A line means nothing without this, so asking for it counts as reading the file's lines.
    pub fn path(&self, file: FileId) -> &'a str {
        self.note_text(file);
        &self.revision.any_file(file).expect("file IDs come from this revision").path
    }

    pub fn module(&self, id: ModuleId) -> &'a Module {
        self.revision.any_module(id).expect("module IDs come from this revision")
    }

    /// The oldest and the newest Python that a module's project says that it runs on.
    pub fn declared_pythons(&self, module: ModuleId) -> Option<[Minor; 2]> {
        let owner = self.revision.module(module)?.owner?;
        let of_each =
            || self.revision.layout.all_metadata().iter().map(|own| own.pythons()).collect();
        *self.pythons.get_or_init(of_each).get(owner)?
    }

    pub fn module_named(&self, name: &str) -> Option<ModuleId> {
        let module = self.revision.module_named(name);
        match module {
            Some(module) => self.note_file(source_of(module)),
            None => self.note(|| Unit::absence(self.side, name)),
        }
        module
    }

    /// A module of the environment, which is the same for every revision.
    pub fn dependency_named(&self, name: &str) -> Option<ModuleId> {
        self.revision.selection.environment.as_ref()?;
        // The project's own package of that name would hide it.
        self.module_named(top_of(name));
        self.revision.dependency_named(name)
    }

    fn has_file(&self, file: FileId) -> bool {
        self.revision.any_file(file).is_some()
    }

    /// Sorted by name.
    pub fn modules(&self) -> impl Iterator<Item = (ModuleId, &'a Module)> + use<'a> {
        self.note_everything();
        self.revision.modules()
    }

    /// The file of a module, or the first file in a namespace package.
    pub fn module_path(&self, id: ModuleId) -> Option<&'a str> {
        let name = &self.module(id).name;
        let mut inside = self.modules().filter(|(_, module)| is_within(&module.name, name));
        inside.find_map(|(_, module)| Some(module.any_file()?.path.as_str()))
    }

    /// The methods and private functions of this name, in all checked files.
    pub fn methods_named(&self, name: &str) -> &[Def] {
        self.note(|| Unit::namesakes(self.side, name));
        let methods = self.methods.get_or_init(|| self.index_methods());
        methods.get(name).map_or(&[], Vec::as_slice)
    }

    /// Whether any checked file gives something of this name to `setattr`.
    pub fn is_patched(&self, class: &str) -> bool {
        self.note_everything();
        let revision = self.revision;
        let list = || {
            let summaries =
                revision.checked_files().filter_map(|file| revision.outcome(file).as_ref().ok());
            summaries
                .flat_map(|summary| &summary.patched_classes)
                .map(|name| name.as_str())
                .collect()
        };
        self.patched.get_or_init(list).contains(class)
    }

    fn index_methods(&self) -> FxHashMap<&'a str, Vec<Def>> {
        let revision = self.revision;
        let mut methods = FxHashMap::<_, Vec<_>>::default();
        for file in revision.checked_files() {
            let Ok(summary) = revision.outcome(file) else { continue };
            for ((scope, index), binding) in summary.bindings() {
                if binding.function().is_some() && (scope != 0 || binding.name.starts_with('_')) {
                    let def = Def { side: self.side, file, scope, index };
                    methods.entry(binding.name.as_str()).or_default().push(def);
                }
            }
        }
        methods
    }

    /// The file that says what a module holds at run time.
    pub fn main_file(&self, module: ModuleId) -> Option<FileId> {
        [source_of(module), stub_of(module)].into_iter().find(|&file| self.has_file(file))
    }

    /// The stub beside a module's source.
    pub fn side_stub(&self, module: ModuleId) -> Option<FileId> {
        let has_both = self.has_file(source_of(module)) && self.has_file(stub_of(module));
        has_both.then_some(stub_of(module))
    }

    /// Where it is false, no module has a stub to look for.
    pub fn has_stubs(&self) -> bool {
        self.has_stubs
    }
}
