//! Equal contents are parsed once, and their summary is kept for as long as a revision has them.

use std::hash::BuildHasher;
use std::sync::{Arc, Mutex, OnceLock, Weak};

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::lock;
use crate::extract::{self, Unreadable};
use crate::model::change::Problem;
use crate::model::summary::Summary;
use crate::source::{self, Content, File, Reader};

pub struct Failure {
    pub cause: Unreadable,
    /// Tells whether two broken files are the same but for their line ends.
    digest: u64,
}

pub type Outcome = Result<Summary, Failure>;

/// Where the outcome for one content goes.
#[derive(Default)]
pub struct Slot(OnceLock<Filling>);

enum Filling {
    Own(Outcome),
    /// A file on disk or in an archive shares the slot of the blob with its bytes.
    Shared(Arc<Slot>),
}

#[derive(Default)]
pub struct Summaries {
    slots: Mutex<FxHashMap<Content, Weak<Slot>>>,
}

impl Slot {
    pub fn get(&self) -> Option<&Outcome> {
        match self.0.get()? {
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

    pub fn fill<'s>(&self, slot: &'s Slot, content: &Content, reader: &Reader) -> &'s Outcome {
        slot.0.get_or_init(|| match reader.read(content) {
            Err(cause) => {
                Filling::Own(Err(Failure { digest: FxBuildHasher.hash_one(content), cause }))
            }
            Ok(bytes)
                if !matches!(content, Content::Blob(_))
                    && let Some(id) = source::blob_id(&bytes) =>
            {
                let shared = self.slot(&Content::Blob(id));
                shared.0.get_or_init(|| Filling::Own(summarize(&bytes)));
                Filling::Shared(shared)
            }
            Ok(bytes) => Filling::Own(summarize(&bytes)),
        });
        slot.get().expect("just filled")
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
