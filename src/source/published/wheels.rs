//! Releases in a folder of wheels.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use anyhow::{Result, bail};
use pep440_rs::Version;

use super::Distribution;
use crate::source::folder::entries;

/// Each version in the folder with one of its wheels. One that has only an sdist has none.
pub fn list(folder: &Path, name: &Distribution) -> Result<BTreeMap<Version, Option<PathBuf>>> {
    let mut releases = BTreeMap::<_, Option<PathBuf>>::new();
    for path in entries(folder)? {
        let Some((_, version)) = named_by(&path).filter(|(own, _)| own == name) else { continue };
        let wheel = releases.entry(version).or_default();
        let is_pure = path.to_string_lossy().ends_with("-none-any.whl");
        if is_wheel(&path) && (wheel.is_none() || is_pure) {
            *wheel = Some(path);
        }
    }
    if releases.values().all(Option::is_none) {
        bail!("{} holds no wheel of `{name}`", folder.display());
    }
    Ok(releases)
}

/// What the name of a wheel or an sdist says.
pub fn named_by(path: &Path) -> Option<(Distribution, Version)> {
    let file_name = path.file_name()?.to_str()?;
    let (name, number) = match file_name.strip_suffix(".whl") {
        Some(stem) => stem.split('-').next().zip(stem.split('-').nth(1))?,
        None => file_name.strip_suffix(".tar.gz")?.rsplit_once('-')?,
    };
    Some((Distribution::parse(name).ok()?, Version::from_str(number).ok()?))
}

pub(super) fn is_wheel(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending == "whl")
}
