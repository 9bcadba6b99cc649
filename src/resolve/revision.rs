//! A snapshot's modules with their summaries. Equal contents are parsed once, for all revisions.

use std::hash::BuildHasher;
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::ModuleId;
use crate::extract::{self, Unreadable};
use crate::model::change::Problem;
use crate::model::summary::Summary;
use crate::project::guess;
use crate::project::layout::{self, Layout};
use crate::project::selection::Selection;
use crate::source::{self, Content, File, Reader, Snapshot};

pub struct Failure {
    pub cause: Unreadable,
    /// Tells whether two broken files are the same but for their line ends.
    digest: u64,
}

type Outcome = Arc<Result<Summary, Failure>>;
type Slot = Arc<OnceLock<Outcome>>;

#[derive(Default)]
pub struct Store {
    slots: Mutex<FxHashMap<Content, Slot>>,
    revisions: AtomicU32,
    /// For the progress line.
    pub files_wanted: AtomicUsize,
    pub files_read: AtomicUsize,
}

pub struct Revision<'a> {
    pub id: u32,
    pub snapshot: Snapshot,
    pub layout: Layout,
    pub selection: Selection,
    store: &'a Store,
    files: Vec<SourceFile>,
    /// For each module, its source and its stub.
    module_files: Vec<[Option<u32>; 2]>,
    by_name: FxHashMap<crate::model::Name, ModuleId>,
    has_stubs: bool,
}

pub struct SourceFile {
    pub file: File,
    pub module: ModuleId,
    pub is_stub: bool,
    slot: Slot,
}

/// Started only when there is enough to read. Without threads, the work is done on this one.
fn pool() -> Option<&'static rayon::ThreadPool> {
    static POOL: OnceLock<Option<rayon::ThreadPool>> = OnceLock::new();
    POOL.get_or_init(|| rayon::ThreadPoolBuilder::new().stack_size(64 << 20).build().ok()).as_ref()
}

impl Store {
    fn slot(&self, content: &Content) -> Slot {
        self.slots.lock().unwrap_or_else(PoisonError::into_inner).entry(content.clone()).or_default().clone()
    }

    pub fn revision(&self, snapshot: Snapshot, selection: &Selection) -> Revision<'_> {
        let layout = layout::find(&snapshot, selection);
        let mut files = Vec::new();
        let mut add = |file: &Option<File>, module, is_stub| {
            let file = file.clone()?;
            files.push(SourceFile { slot: self.slot(&file.content), file, module, is_stub });
            Some(files.len() as u32 - 1)
        };
        let module_files = layout
            .modules
            .iter()
            .zip(0..)
            .map(|(module, id)| [add(&module.source, id, false), add(&module.stub, id, true)])
            .collect();
        let by_name = layout.modules.iter().zip(0..).map(|(module, id)| (module.name.clone(), id)).collect();
        let has_stubs = files.iter().any(|file| file.is_stub);
        Revision {
            has_stubs,
            id: self.revisions.fetch_add(1, Ordering::Relaxed),
            snapshot,
            layout,
            selection: selection.clone(),
            store: self,
            files,
            module_files,
            by_name,
        }
    }

    fn load(&self, content: &Content, reader: &Reader) -> Outcome {
        let summarize = |bytes: &[u8]| {
            let digest = || FxBuildHasher.hash_one(bytes.iter().filter(|&&byte| byte != b'\r').collect::<Vec<_>>());
            Arc::new(extract::summarize(bytes).map_err(|cause| Failure { cause, digest: digest() }))
        };
        let outcome = match reader.read(content) {
            Err(cause) => Arc::new(Err(Failure { digest: FxBuildHasher.hash_one(content), cause })),
            Ok(bytes) if matches!(content, Content::Blob(_)) => summarize(&bytes),
            Ok(bytes) => source::blob_id(&bytes).map_or_else(
                || summarize(&bytes),
                |id| self.slot(&Content::Blob(id)).get_or_init(|| summarize(&bytes)).clone(),
            ),
        };
        self.files_read.fetch_add(1, Ordering::Relaxed);
        outcome
    }

    /// Reads and summarizes files on all cores.
    pub fn prefetch<'r>(&self, wanted: impl IntoIterator<Item = (&'r Revision<'r>, &'r SourceFile)>) {
        let mut seen = FxHashSet::default();
        let mut pending: Vec<_> = wanted
            .into_iter()
            .filter(|(_, file)| file.slot.get().is_none() && seen.insert(Arc::as_ptr(&file.slot)))
            .collect();
        // Versions of one file are deltas of each other, so reading them together hits the pack cache.
        pending.sort_by(|(_, a), (_, b)| a.file.path.cmp(&b.file.path));
        self.files_wanted.fetch_add(pending.len(), Ordering::Relaxed);
        // With few files, sharing them out evenly matters more.
        let (next, batch) = (AtomicUsize::new(0), if pending.len() < 100 { 1 } else { 4 });
        let work = || {
            let mut reader = None;
            let batches = std::iter::from_fn(|| pending.chunks(batch).nth(next.fetch_add(1, Ordering::Relaxed)));
            for (revision, file) in batches.flatten() {
                file.slot.get_or_init(|| {
                    self.load(&file.file.content, reader.get_or_insert_with(|| revision.snapshot.reader()))
                });
            }
        };
        match (pending.len() > 4).then(pool).flatten() {
            Some(pool) => _ = pool.broadcast(|_| work()),
            None => work(),
        }
    }

    /// Reads every file that belongs to the checked packages.
    pub fn prefetch_all(&self, revisions: &[&Revision]) {
        self.prefetch(
            revisions.iter().flat_map(|&revision| revision.checked_files().map(move |file| (revision, file))),
        );
    }
}

impl Revision<'_> {
    pub fn label(&self) -> &str {
        &self.snapshot.label
    }

    pub fn store(&self) -> &Store {
        self.store
    }

    pub fn file(&self, file: u32) -> &SourceFile {
        &self.files[file as usize]
    }

    pub fn files(&self) -> &[SourceFile] {
        &self.files
    }

    pub fn checked_files(&self) -> impl Iterator<Item = &SourceFile> {
        self.files.iter().filter(|file| self.layout.modules[file.module as usize].is_checked())
    }

    pub fn module_named(&self, name: &str) -> Option<ModuleId> {
        self.by_name.get(name).copied()
    }

    pub fn has_same_modules(&self, other: &Self) -> bool {
        let outline = |module: &'_ layout::Module| {
            let contents: Vec<Content> = module.files().map(|file| file.content.clone()).collect();
            (module.name.clone(), module.is_package, module.is_checked(), module.source.is_some(), contents)
        };
        self.layout.modules.iter().map(outline).eq(other.layout.modules.iter().map(outline))
    }

    pub fn has_stubs(&self) -> bool {
        self.has_stubs
    }

    pub fn has_package(&self) -> bool {
        self.layout.modules.iter().any(layout::Module::is_public)
    }

    /// The Python files that might be a library's, whether or not a package was found.
    pub fn library_like_files(&self) -> impl Iterator<Item = &File> {
        let files = self.snapshot.files().iter();
        files.filter(|file| file.path.ends_with(".py") && !guess::is_beside_the_library(&file.path))
    }

    /// The file that says what a module holds at run time.
    pub fn main_file(&self, module: ModuleId) -> Option<u32> {
        let [source, stub] = self.module_files[module as usize];
        source.or(stub)
    }

    /// The stub beside a module's source.
    pub fn side_stub(&self, module: ModuleId) -> Option<u32> {
        let [source, stub] = self.module_files[module as usize];
        source.and(stub)
    }

    /// The file of this revision that plays the part that `file` plays in `other`.
    pub fn counterpart(&self, other: &Revision, file: &SourceFile) -> Option<&SourceFile> {
        let module = self.module_named(&other.layout.modules[file.module as usize].name)?;
        self.module_files[module as usize][usize::from(file.is_stub)].map(|file| self.file(file))
    }

    pub fn outcome<'s>(&self, file: &'s SourceFile) -> &'s Result<Summary, Failure> {
        file.slot.get_or_init(|| self.store.load(&file.file.content, &self.snapshot.reader()))
    }

    pub fn summary(&self, file: u32) -> Option<&Summary> {
        self.outcome(self.file(file)).as_ref().ok()
    }

    /// The files that were needed so far and could not be read.
    pub fn failures(&self) -> impl Iterator<Item = (&SourceFile, &Failure)> {
        self.checked_files().filter_map(|file| Some((file, file.slot.get()?.as_ref().as_ref().err()?)))
    }
}

impl Failure {
    pub fn is_same_as(&self, other: &Self) -> bool {
        self.digest == other.digest
    }

    pub fn problem(&self, file: &SourceFile) -> Problem {
        Problem { path: file.file.path.clone(), message: self.cause.message.clone(), line: self.cause.line }
    }
}
