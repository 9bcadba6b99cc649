//! Fetched releases on disk, each with a checksum of all that zvic reads of it.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use pep440_rs::Version;
use tempfile::TempDir;

use super::{Distribution, wheels};
use crate::source::folder::entries;
use crate::source::{Snapshot, archive, cache_folder};

const CHECKSUM: &str = "zvic-checksum";

pub struct ReleaseCache {
    /// `None` if nothing is to be kept.
    folder: Option<PathBuf>,
    name: Distribution,
}

impl ReleaseCache {
    /// `origin` tells indexes apart, in which one name and version may be different files.
    pub fn new(name: &Distribution, origin: u64) -> Self {
        let folder = cache_folder("releases").map(|all| all.join(format!("{origin:016x}")));
        Self { folder, name: name.clone() }
    }

    fn place_of(&self, version: &Version) -> Option<PathBuf> {
        Some(self.folder.as_ref()?.join(format!("{}-{version}", self.name)))
    }

    /// What is damaged is thrown away.
    pub fn get(&self, version: &Version) -> Option<Snapshot> {
        let place = self.place_of(version).filter(|place| place.is_dir())?;
        let recorded = std::fs::read_to_string(place.join(CHECKSUM)).ok();
        let is_sound = |wheel: &Snapshot| {
            checksum(wheel).is_ok_and(|actual| Some(actual) == recorded)
                && wheels::identity(wheel) == Some((self.name.clone(), version.clone()))
        };

        let wheel = read_download(&place).ok().filter(is_sound);
        if wheel.is_none() {
            _ = std::fs::remove_dir_all(place);
        }
        wheel
    }

    /// Beside the cache if possible, so that a rename can put it there.
    pub fn folder_for_download(&self) -> Result<TempDir> {
        let beside = self.folder.as_ref().and_then(|folder| {
            std::fs::create_dir_all(folder).ok()?;
            tempfile::tempdir_in(folder).ok()
        });
        beside.map_or_else(tempfile::tempdir, Ok).context("cannot make a folder for the download")
    }

    /// If that fails, or another process was quicker, nothing is lost.
    pub fn keep(&self, download: &Path, version: &Version, wheel: &Snapshot) {
        if let Some(place) = self.place_of(version)
            && let Ok(checksum) = checksum(wheel)
            && std::fs::write(download.join(CHECKSUM), checksum).is_ok()
        {
            _ = std::fs::rename(download, place);
        }
    }
}

/// pip leaves a wheel in the folder, and uv what it holds.
pub fn read_download(folder: &Path) -> Result<Snapshot> {
    match entries(folder)?.iter().find(|path| wheels::is_wheel(path)) {
        Some(wheel) => archive::snapshot(wheel),
        None => archive::unpacked_wheel(folder),
    }
}

fn checksum(wheel: &Snapshot) -> Result<String> {
    let mut hasher = crc32fast::Hasher::new();
    for file in wheel.files().iter().chain(&wheel.documents()?) {
        let bytes = wheel.read(file).unwrap_or_default();
        hasher.update(format!("{}\0{}\0", file.path, bytes.len()).as_bytes());
        hasher.update(&bytes);
    }
    Ok(format!("{:08x}", hasher.finalize()))
}
