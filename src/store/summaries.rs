//! Equal contents are parsed once, and their summary is kept for as long as a revision has them.

use std::hash::BuildHasher;
use std::sync::{Arc, Mutex, OnceLock, Weak};

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::cache::Cache;
use super::lock;
use crate::extract::{self, Unreadable};
use crate::model::change::Problem;
use crate::model::summary::Summary;
use crate::source::{self, Content, File, ObjectId, Reader};

pub struct Failure {
    pub cause: Unreadable,
    /// Tells whether two broken files are the same but for their line ends.
    digest: u64,
}

pub type Outcome = Result<Summary, Failure>;

/// Where the outcome for one content goes.
#[derive(Default)]
pub struct Slot {
    filling: OnceLock<Filling>,
    /// Decoded. It is read again only for a function whose body is asked about.
    pub(super) text: OnceLock<Option<String>>,
}

// Nearly every slot has its own.
#[allow(clippy::large_enum_variant)]
enum Filling {
    Own(Outcome),
    /// A file on disk or in an archive shares the slot of the blob with its bytes.
    Shared(Arc<Slot>),
}

#[derive(Default)]
pub struct Summaries {
    slots: Mutex<FxHashMap<Content, Weak<Slot>>>,
    pub(super) cache: OnceLock<Option<Cache>>,
}

impl Slot {
    pub fn get(&self) -> Option<&Outcome> {
        match self.filling.get()? {
            Filling::Own(outcome) => Some(outcome),
            Filling::Shared(slot) => slot.get(),
        }
    }
}

impl Summaries {
    pub fn slot(&self, content: &Content) -> Arc<Slot> {
        let mut slots = lock(&self.slots);
        slots.get(content).and_then(Weak::upgrade).unwrap_or_else(|| {
            let slot = Arc::default();
            slots.insert(content.clone(), Arc::downgrade(&slot));
            slot
        })
    }

    pub(super) fn cache(&self) -> Option<&Cache> {
        self.cache.get()?.as_ref()
    }

    pub fn fill<'s>(&self, slot: &'s Slot, content: &Content, reader: &Reader) -> &'s Outcome {
        slot.filling.get_or_init(|| {
            let filling = match content {
                Content::Blob(id) => self.of_blob(*id, reader).map(Filling::Own),
                _ => reader.read(content).map(|bytes| self.of_bytes(&bytes)),
            };
            filling.unwrap_or_else(|cause| {
                Filling::Own(Err(Failure { digest: FxBuildHasher.hash_one(content), cause }))
            })
        });
        slot.get().expect("just filled")
    }

    fn of_blob(&self, id: ObjectId, reader: &Reader) -> Result<Outcome, Unreadable> {
        if let Some(summary) = self.cache().and_then(|cache| cache.get(id)) {
            return Ok(Ok(summary));
        }
        let bytes = reader.read(&Content::Blob(id))?;
        let outcome = summarize(&bytes);
        if let (Some(cache), Ok(summary)) = (self.cache(), &outcome) {
            cache.add(id, summary, bytes.len());
        }
        Ok(outcome)
    }

    fn of_bytes(&self, bytes: &[u8]) -> Filling {
        let Some(id) = source::blob_id(bytes) else { return Filling::Own(summarize(bytes)) };
        let shared = self.slot(&Content::Blob(id));
        shared.filling.get_or_init(|| Filling::Own(summarize(bytes)));
        Filling::Shared(shared)
    }
}

fn summarize(bytes: &[u8]) -> Outcome {
    extract::summarize(bytes).map_err(|cause| {
        let unix: Vec<u8> = bytes.iter().copied().filter(|&byte| byte != b'\r').collect();
        Failure { cause, digest: FxBuildHasher.hash_one(unix) }
    })
}

impl Failure {
    pub fn is_same_as(&self, other: &Self) -> bool {
        self.digest == other.digest
    }

    pub fn problem(&self, file: &File) -> Problem {
        Problem {
            path: file.path.clone(),
            message: self.cause.message.clone(),
            line: self.cause.line,
        }
    }
}
