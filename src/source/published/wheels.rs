//! Which release a wheel is, by its name and by its metadata.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use anyhow::{Result, bail};
use pep440_rs::Version;

use super::Distribution;
use crate::source::folder::entries;
use crate::source::{Snapshot, archive};

/// The headers of a wheel's `METADATA`.
pub struct Headers<'s> {
    pub path: &'s str,
    text: String,
}

impl<'s> Headers<'s> {
    pub fn of(wheel: &'s Snapshot) -> Option<Self> {
        let is_own =
            |path: &str| path.ends_with(".dist-info/METADATA") && path.matches('/').count() == 1;
        let file = wheel.files().iter().find(|file| is_own(&file.path))?;
        let text = String::from_utf8_lossy(&wheel.read(file).ok()?).replace("\r\n", "\n");

        // As in an email, the body follows a blank line, and an indented line continues a header.
        let headers = text.split("\n\n").next()?;
        Some(Self { path: &file.path, text: headers.replace("\n ", " ").replace("\n\t", " ") })
    }

    pub fn values(&self, header: &'static str) -> impl Iterator<Item = &str> {
        let all = self.text.lines().filter_map(|line| line.split_once(':'));
        all.filter(move |(name, _)| name.eq_ignore_ascii_case(header))
            .map(|(_, value)| value.trim())
    }

    pub fn version(&self) -> Option<Version> {
        self.values("Version").next()?.parse().ok()
    }
}

/// An error if its metadata belies its name.
pub fn open(path: &Path) -> Result<Snapshot> {
    let wheel = archive::snapshot(path)?;
    if let Some((named, stated)) = named_by(path).zip(identity(&wheel))
        && named != stated
    {
        bail!("{} holds {} {}, by its metadata", path.display(), stated.0, stated.1);
    }
    Ok(wheel)
}

/// What its metadata says that it is.
pub fn identity(wheel: &Snapshot) -> Option<(Distribution, Version)> {
    let headers = Headers::of(wheel)?;
    let name = Distribution::parse(headers.values("Name").next()?).ok()?;
    Some((name, headers.version()?))
}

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
