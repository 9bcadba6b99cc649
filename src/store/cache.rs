//! Summaries kept on disk from one `check` to the next, so that a commit in a large project need
//! not parse its last release again.
//!
//! The file may be lost, damaged or replaced at any time. What it does not hold whole is parsed, and
//! a failure to read or write it is never an error.

use std::hash::BuildHasher;
use std::io::{BufWriter, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, SystemTime};
use std::{fs, io};

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::lock;
use crate::model::summary::Summary;
use crate::source::{ObjectId, cache_folder};

/// Parsing less than this takes no longer than writing the file. Small projects never get one.
const WORTH_SAVING_BYTES: usize = 1 << 20;

/// A file that has not been written for this long is taken to belong to a repository that is gone.
const MAX_AGE: Duration = Duration::from_secs(30 * 24 * 60 * 60);

/// One blob's summary as it stands in the file, after the build's mark.
#[derive(serde::Serialize, serde::Deserialize)]
struct Record<'b> {
    blob: &'b [u8],
    /// Of the other two fields.
    checksum: u32,
    summary: &'b [u8],
}

struct Stored {
    /// Where its record is.
    range: Range<usize>,
    is_used: AtomicBool,
}

pub struct Cache {
    path: PathBuf,
    /// Another build of zvic may summarize otherwise, or lay a summary out otherwise.
    build_mark: Vec<u8>,
    bytes: Vec<u8>,
    stored: FxHashMap<ObjectId, Stored>,
    /// The records of what had to be parsed, and the size of its source.
    fresh: Mutex<Vec<Vec<u8>>>,
    parsed_bytes: AtomicUsize,
}

impl Cache {
    /// The one for a repository. `None` if there is to be none, or no place for it.
    pub fn open(repository: &Path) -> Option<Self> {
        let folder = cache_folder("summaries")?;
        let program = std::env::current_exe().ok()?;
        let build = program.metadata().ok()?;
        let mark = (env!("CARGO_PKG_VERSION"), build.len(), build.modified().ok()?);
        let name = FxBuildHasher.hash_one((repository.canonicalize().ok()?, program));
        let path = folder.join(format!("{name:016x}"));
        Some(Self::read(path, postcard::to_allocvec(&mark).ok()?))
    }

    fn read(path: PathBuf, build_mark: Vec<u8>) -> Self {
        let bytes = fs::read(&path).unwrap_or_default();
        let mut stored = FxHashMap::default();
        let mut rest = bytes.strip_prefix(&build_mark[..]).unwrap_or_default();
        while let Ok((record, after)) = postcard::take_from_bytes::<Record>(rest)
            && let Ok(blob) = ObjectId::try_from(record.blob)
        {
            let range = bytes.len() - rest.len()..bytes.len() - after.len();
            stored.insert(blob, Stored { range, is_used: AtomicBool::new(false) });
            rest = after;
        }
        Self { path, build_mark, bytes, stored, fresh: Mutex::default(), parsed_bytes: 0.into() }
    }

    pub fn get(&self, blob: ObjectId) -> Option<Summary> {
        let stored = self.stored.get(&blob)?;
        let record: Record = postcard::from_bytes(&self.bytes[stored.range.clone()]).ok()?;
        if record.checksum != checksum(record.blob, record.summary) {
            return None;
        }
        let summary = postcard::from_bytes(record.summary).ok()?;
        stored.is_used.store(true, Ordering::Relaxed);
        Some(summary)
    }

    pub fn add(&self, blob: ObjectId, summary: &Summary, source_bytes: usize) {
        let record = postcard::to_allocvec(summary).and_then(|summary| {
            let blob = blob.as_bytes();
            postcard::to_allocvec(&Record {
                blob,
                checksum: checksum(blob, &summary),
                summary: &summary,
            })
        });
        lock(&self.fresh).extend(record);
        self.parsed_bytes.fetch_add(source_bytes, Ordering::Relaxed);
    }

    /// Keeps only what this run needed, so that the file does not grow with the history.
    pub fn save(&self) {
        if self.parsed_bytes.load(Ordering::Relaxed) >= WORTH_SAVING_BYTES {
            _ = self.write();
        }
    }

    fn write(&self) -> io::Result<()> {
        let folder = self.path.parent().ok_or(io::ErrorKind::NotFound)?;
        fs::create_dir_all(folder)?;
        // Another process sees the old file or the new one, never a part.
        let mut file = BufWriter::new(tempfile::NamedTempFile::new_in(folder)?);
        file.write_all(&self.build_mark)?;
        for stored in self.stored.values() {
            if stored.is_used.load(Ordering::Relaxed) {
                file.write_all(&self.bytes[stored.range.clone()])?;
            }
        }
        for record in lock(&self.fresh).iter() {
            file.write_all(record)?;
        }
        file.into_inner()?.persist(&self.path)?;
        remove_abandoned(folder)
    }
}

fn checksum(blob: &[u8], summary: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(blob);
    hasher.update(summary);
    hasher.finalize()
}

fn remove_abandoned(folder: &Path) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let age = SystemTime::now().duration_since(entry.metadata()?.modified()?);
        if age.is_ok_and(|age| age > MAX_AGE) {
            fs::remove_file(entry.path())?;
        }
    }
    Ok(())
}
