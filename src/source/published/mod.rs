//! Releases on a package index, fetched by the user's own installer and kept in the cache folder.

mod answer;
mod cache;
pub mod indexes;
mod installer;
mod pip;
mod uv;
pub mod wheels;

use std::hash::BuildHasher;
use std::path::Path;
use std::str::FromStr;
use std::sync::OnceLock;

use anyhow::{Context, Result, anyhow, bail};
use pep440_rs::Version;
use rustc_hash::FxBuildHasher;

use super::{Snapshot, archive};
use cache::ReleaseCache;
use indexes::Indexes;
use installer::{Installer, Listing, Target};

const PREFIX: &str = "pypi:";

/// So many local versions, such as 1.0+cpu, are passed over in search of the public one.
const MAX_LOCAL_VERSIONS: usize = 8;

/// The name of a distribution, in its normal form. It can be neither an option nor a path.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Distribution(String);

impl Distribution {
    pub fn parse(name: &str) -> Result<Self> {
        let is_separator = |letter: char| "._-".contains(letter);
        let is_valid =
            name.chars().all(|letter| letter.is_ascii_alphanumeric() || is_separator(letter))
                && name.starts_with(|first| !is_separator(first))
                && !name.ends_with(is_separator);
        if !is_valid {
            bail!("`{name}` is not the name of a distribution, such as `requests`");
        }
        let words: Vec<&str> = name.split(is_separator).filter(|word| !word.is_empty()).collect();
        Ok(Self(words.join("-").to_ascii_lowercase()))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl std::fmt::Display for Distribution {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

/// Tells the user of work that takes a while.
pub type Announce<'a> = &'a (dyn Fn(&str) + Sync);

pub fn is_named(path: &Path) -> bool {
    path.to_string_lossy().starts_with(PREFIX)
}

/// Whether it is a wheel, an sdist or a `pypi:` name.
pub fn is_release(path: &Path) -> bool {
    is_named(path) || archive::is_archive(path)
}

/// The name and the version in `pypi:NAME` or `pypi:NAME==VERSION`. `None` for any other path.
pub fn requested(path: &Path) -> Result<Option<(Distribution, Option<Version>)>> {
    let text = path.to_string_lossy();
    let Some(requirement) = text.strip_prefix(PREFIX) else { return Ok(None) };
    let form = || format!("`{text}` is neither `{PREFIX}NAME` nor `{PREFIX}NAME==VERSION`");
    let (name, number) = match requirement.split_once("==") {
        Some((name, number)) => (name, Some(Version::from_str(number).ok().with_context(form)?)),
        None => (requirement, None),
    };
    Ok(Some((Distribution::parse(name).with_context(form)?, number)))
}

/// The releases of one distribution.
pub struct Index<'a> {
    name: Distribution,
    indexes: Indexes,
    cache: ReleaseCache,
    announce: Announce<'a>,
    /// Looked for only when the cache does not suffice.
    installer: OnceLock<Result<Installer>>,
    /// For each of the other targets, the versions that have a wheel for it.
    listings: [OnceLock<Option<Vec<Version>>>; Target::OTHERS.len()],
}

impl<'a> Index<'a> {
    pub fn new(name: Distribution, indexes: Indexes, announce: Announce<'a>) -> Self {
        let cache = ReleaseCache::new(&name, origin(&indexes));
        Self {
            name,
            indexes,
            cache,
            announce,
            installer: OnceLock::new(),
            listings: Default::default(),
        }
    }

    fn installer(&self) -> Result<&Installer> {
        let found = self.installer.get_or_init(|| Installer::find(&self.name, &self.indexes));
        found.as_ref().map_err(|error| anyhow!("cannot fetch {}: {error:#}", self.name))
    }

    /// That release, or else the latest. It is labelled with the version that it really has.
    pub fn open(&self, version: Option<Version>) -> Result<Snapshot> {
        let version = version.map_or_else(|| self.latest(), Ok)?;
        match self.fetch_matching(&version, "")? {
            Some((arrived, wheel)) => {
                Ok(Snapshot { label: format!("{PREFIX}{}=={arrived}", self.name), ..wheel })
            }
            None => Err(self.why_absent(&version)?),
        }
    }

    /// From the lowest up. It may leave out those below the first for which `is_low_enough` holds.
    /// A yanked release is among them only if it is pinned, as PEP 592 has it.
    pub fn versions<'v>(
        &self,
        is_low_enough: &dyn Fn(&Version) -> bool,
        pins: impl IntoIterator<Item = &'v Version>,
    ) -> Result<Vec<Version>> {
        let mut versions =
            self.installer()?.list(&self.name, Listing::Everything, is_low_enough)?;
        for pin in pins {
            if !versions.contains(pin) && self.fetch(pin, "")?.is_some() {
                versions.push(pin.clone());
                versions.sort();
            }
        }
        if versions.is_empty() {
            bail!("the package index has no release of `{}`", self.name);
        }
        Ok(versions)
    }

    /// Whether releases that have no wheel are left out of `versions`.
    pub fn lists_only_wheels(&self) -> bool {
        self.installer().is_ok_and(Installer::lists_only_wheels)
    }

    fn latest(&self) -> Result<Version> {
        let is_final = |version: &Version| !version.any_prerelease();
        let versions = self.versions(&is_final, [])?;
        let latest = versions.iter().rfind(|version| is_final(version)).or(versions.last());
        latest.cloned().context("no release")
    }

    /// `None` if the index has no wheel of it. `progress` is added to the announcement.
    pub fn fetch(&self, version: &Version, progress: &str) -> Result<Option<Snapshot>> {
        let found = self.fetch_matching(version, progress)?;
        Ok(found.filter(|(arrived, _)| arrived == version).map(|(_, wheel)| wheel))
    }

    /// `==1.0` also matches 1.0+cpu, which installers prefer. That is taken only for want of 1.0.
    fn fetch_matching(
        &self,
        version: &Version,
        progress: &str,
    ) -> Result<Option<(Version, Snapshot)>> {
        if let Some(wheel) = self.cache.get(version) {
            return Ok(Some((version.clone(), wheel)));
        }
        let (name, installer) = (&self.name, self.installer()?);
        (self.announce)(&format!("Fetching {name} {version}{progress}"));

        let (mut requirement, mut local) = (format!("{name}=={version}"), None);
        for _ in 0..MAX_LOCAL_VERSIONS {
            let folder = self.cache.folder_for_download()?;
            if !self.download(installer, &requirement, version, folder.path())? {
                break;
            }
            let wheel = cache::read_download(folder.path())?;
            let arrived = self.version_of(&wheel, version)?;
            self.cache.keep(folder.path(), &arrived, &wheel);

            if arrived == *version {
                return Ok(Some((arrived, wheel)));
            }
            requirement += &format!(",!={arrived}");
            local.get_or_insert((arrived, wheel));
        }
        Ok(local)
    }

    /// An error unless the wheel is the release that was asked for, or a local version of it.
    fn version_of(&self, wheel: &Snapshot, wanted: &Version) -> Result<Version> {
        let asked = format!("zvic asked for {} {wanted}", self.name);
        let (name, version) = wheels::identity(wheel)
            .with_context(|| format!("{asked}, and got a wheel that does not say what it is"))?;
        if name != self.name || (version != *wanted && version.clone().without_local() != *wanted) {
            bail!("{asked}, and got {name} {version}");
        }
        Ok(version)
    }

    /// A compiled library's old releases have no wheel for a new Python, and any wheel will do.
    fn download(
        &self,
        installer: &Installer,
        requirement: &str,
        version: &Version,
        folder: &Path,
    ) -> Result<bool> {
        if installer.download(requirement, Target::Here, folder)? {
            return Ok(true);
        }
        for (target, listing) in Target::OTHERS.into_iter().zip(&self.listings) {
            let list = || installer.list(&self.name, Listing::Wheels(target), &|_| false).ok();
            let may_have_one = installer.lists_only_wheels()
                || listing.get_or_init(list).as_ref().is_none_or(|known| known.contains(version));
            if may_have_one && installer.download(requirement, target, folder)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn why_absent(&self, wanted: &Version) -> Result<anyhow::Error> {
        let (name, versions) = (&self.name, self.versions(&|version| version <= wanted, [])?);
        if versions.contains(wanted) {
            return Ok(anyhow!(
                "{name} {wanted} has no wheel that zvic could fetch, and zvic builds nothing; \
                 download its sdist, and give the path of that"
            ));
        }
        let nearest = versions.iter().rfind(|version| *version < wanted).unwrap_or(&versions[0]);
        let kind = if self.lists_only_wheels() { "wheel" } else { "release" };
        Ok(anyhow!("the package index has no {kind} of {name} {wanted}; it has {nearest}"))
    }
}

/// A digest of all that says where releases come from.
fn origin(indexes: &Indexes) -> u64 {
    let mut places: Vec<(String, Vec<String>)> = Vec::new();
    for (name, value) in variables() {
        if pip::names_a_place(&name) || uv::names_a_place(&name) {
            let each = value.split([' ', ',']).map(|one| indexes::anchored(one, Path::new("")));
            places.push((name, each.collect()));
        }
    }
    places.sort();

    let files: Vec<Vec<u8>> = pip::settings_files().iter().flat_map(std::fs::read).collect();
    FxBuildHasher.hash_one((places, files, uv::settings(indexes), indexes.prefers_uv))
}

/// zvic's own environment.
fn variables() -> impl Iterator<Item = (String, String)> {
    let as_text = |text: std::ffi::OsString| text.to_string_lossy().into_owned();
    std::env::vars_os().map(move |(name, value)| (as_text(name), as_text(value)))
}
