//! Releases on a package index, fetched by the user's own installer and kept in the cache folder.

mod installer;
pub mod wheels;

use std::hash::BuildHasher;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::OnceLock;

use anyhow::{Context, Result, anyhow, bail};
use pep440_rs::Version;
use rustc_hash::FxBuildHasher;

use super::folder::entries;
use super::{Snapshot, archive, cache_folder};
use installer::{Installer, Listing, Target};

const PREFIX: &str = "pypi:";

/// With other values of these, the same name and version may be another file.
const INDEX_VARIABLES: [&str; 12] = [
    "PIP_CONFIG_FILE",
    "PIP_EXTRA_INDEX_URL",
    "PIP_FIND_LINKS",
    "PIP_INDEX_URL",
    "PIP_NO_INDEX",
    "UV_CONFIG_FILE",
    "UV_DEFAULT_INDEX",
    "UV_EXTRA_INDEX_URL",
    "UV_FIND_LINKS",
    "UV_INDEX",
    "UV_INDEX_URL",
    "UV_NO_INDEX",
];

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

/// The files of a wheel, of an sdist, or of `pypi:NAME` or `pypi:NAME==VERSION`.
pub fn open(path: &Path, announce: Announce) -> Result<Snapshot> {
    let text = path.to_string_lossy();
    let Some(requirement) = text.strip_prefix(PREFIX) else { return archive::snapshot(path) };
    let form = || format!("`{text}` is neither `{PREFIX}NAME` nor `{PREFIX}NAME==VERSION`");
    let (name, number) = match requirement.split_once("==") {
        Some((name, number)) => (name, Some(Version::from_str(number).ok().with_context(form)?)),
        None => (requirement, None),
    };
    let index = Index::new(Distribution::parse(name).with_context(form)?, announce);
    let version = number.map_or_else(|| index.latest(), Ok)?;
    let label = format!("{PREFIX}{}=={version}", index.name);
    match index.fetch(&version, "")? {
        Some(snapshot) => Ok(Snapshot { label, ..snapshot }),
        None => Err(index.why_absent(&version)?),
    }
}

/// The releases of one distribution.
pub struct Index<'a> {
    name: Distribution,
    announce: Announce<'a>,
    /// Looked for only when the cache does not suffice.
    installer: OnceLock<Option<Installer>>,
    /// For each of the other targets, the versions that have a wheel for it.
    listings: [OnceLock<Option<Vec<Version>>>; Target::OTHERS.len()],
}

impl<'a> Index<'a> {
    pub fn new(name: Distribution, announce: Announce<'a>) -> Self {
        Self { name, announce, installer: OnceLock::new(), listings: Default::default() }
    }

    fn installer(&self) -> Result<&Installer> {
        self.installer.get_or_init(Installer::find).as_ref().with_context(|| {
            format!(
                "cannot fetch {}: neither pip nor uv is on the PATH; install one, or give zvic \
                 wheels that are on disk",
                self.name
            )
        })
    }

    /// From the lowest up. It may leave out those below the first for which `is_low_enough` holds.
    pub fn versions(&self, is_low_enough: &dyn Fn(&Version) -> bool) -> Result<Vec<Version>> {
        let versions = self.installer()?.list(&self.name, Listing::Everything, is_low_enough)?;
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
        let versions = self.versions(&is_final)?;
        let latest = versions.iter().rfind(|version| is_final(version)).or(versions.last());
        latest.cloned().context("no release")
    }

    /// `None` if the index has no wheel of it. `progress` is added to the announcement.
    pub fn fetch(&self, version: &Version, progress: &str) -> Result<Option<Snapshot>> {
        let kept = self.place_in_cache(version);
        if let Some(kept) = kept.as_ref().filter(|kept| kept.is_dir()) {
            match read(kept) {
                Ok(snapshot) => return Ok(Some(snapshot)),
                // What is damaged is fetched again.
                Err(_) => _ = std::fs::remove_dir_all(kept),
            }
        }
        let installer = self.installer()?;
        (self.announce)(&format!("Fetching {} {version}{progress}", self.name));
        let beside = |kept: &PathBuf| {
            std::fs::create_dir_all(kept.parent()?).ok()?;
            tempfile::tempdir_in(kept.parent()?).ok()
        };
        let folder = kept.as_ref().and_then(beside).map_or_else(tempfile::tempdir, Ok);
        let folder = folder.context("cannot make a folder for the download")?;
        if !self.download(installer, version, folder.path())? {
            return Ok(None);
        }
        let snapshot = read(folder.path())?;
        if let Some(kept) = kept {
            // Another process may have been quicker, and then its copy stays.
            _ = std::fs::rename(folder.path(), kept);
        }
        Ok(Some(snapshot))
    }

    /// A compiled library's old releases have no wheel for a new Python, and any wheel will do.
    fn download(&self, installer: &Installer, version: &Version, folder: &Path) -> Result<bool> {
        if installer.download(&self.name, version, Target::Here, folder)? {
            return Ok(true);
        }
        for (target, listing) in Target::OTHERS.into_iter().zip(&self.listings) {
            let list = || installer.list(&self.name, Listing::Wheels(target), &|_| false).ok();
            let may_have_one = installer.lists_only_wheels()
                || listing.get_or_init(list).as_ref().is_none_or(|known| known.contains(version));
            if may_have_one && installer.download(&self.name, version, target, folder)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn why_absent(&self, wanted: &Version) -> Result<anyhow::Error> {
        let (name, versions) = (&self.name, self.versions(&|version| version <= wanted)?);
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

    fn place_in_cache(&self, version: &Version) -> Option<PathBuf> {
        let settings = FxBuildHasher.hash_one(INDEX_VARIABLES.map(std::env::var_os));
        let index = cache_folder("releases")?.join(format!("{settings:016x}"));
        Some(index.join(format!("{}-{version}", self.name)))
    }
}

/// pip leaves a wheel in the folder, and uv what it holds.
fn read(folder: &Path) -> Result<Snapshot> {
    match entries(folder)?.iter().find(|path| wheels::is_wheel(path)) {
        Some(wheel) => archive::snapshot(wheel),
        None => archive::unpacked_wheel(folder),
    }
}
