//! The releases that a client is held against: tags, wheels in a folder, or those on an index.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Result, bail};

use super::Client;
use super::trace::{self, Trace};
use crate::history::{self, Range};
use crate::model::Name;
use crate::model::change::Problem;
use crate::policy::versions::{Release, Version};
use crate::project::selection::Selection;
use crate::source::Snapshot;
use crate::source::git::Repository;
use crate::source::published::{Distribution, Index, wheels};
use crate::store::revision::Revision;
use crate::store::{Store, pool};

/// Below a range in which nothing is safe, so many releases are fetched.
const MAX_EARLIER: usize = 5;

pub struct Offer<'i> {
    pub label: String,
    /// `None` for `HEAD`.
    pub version: Option<Version>,
    /// The client must work with it. The others only show how wide the range could be.
    pub is_wanted: bool,
    origin: Origin<'i>,
}

enum Origin<'i> {
    Files(Box<Snapshot>),
    Wheel(Option<PathBuf>),
    Index(&'i Index<'i>),
}

/// A release that the client was held against.
#[derive(Clone)]
pub struct Tried {
    pub label: String,
    pub version: Option<Version>,
    pub is_wanted: bool,
    /// `None` if it has no wheel, or was not needed.
    pub trace: Option<Trace>,
    pub problems: Vec<Problem>,
    /// Its top-level packages.
    pub packages: Vec<Name>,
}

impl<'i> Offer<'i> {
    /// One for each label, version and origin, but for the pre-releases that nothing asks for.
    fn of_each(
        all: Vec<(String, Version, Origin<'i>)>,
        range: Option<&Range>,
    ) -> Result<Vec<Self>> {
        let versions: Vec<&Version> = all.iter().map(|(_, version, _)| version).collect();
        let selected = range.unwrap_or(&Range::parse("")?).select(&versions);
        let wanted: Vec<bool> = versions.iter().map(|version| selected.contains(version)).collect();

        let offer = |((label, version, origin), is_wanted): ((_, Version, _), bool)| {
            let is_of_use = is_wanted || !version.any_prerelease();
            is_of_use.then(|| Self { label, version: Some(version), is_wanted, origin })
        };
        Ok(all.into_iter().zip(wanted).filter_map(offer).collect())
    }

    pub fn of_tags(
        releases: &[Release],
        head: Snapshot,
        repository: &Repository,
        range: Option<&Range>,
    ) -> Result<Vec<Self>> {
        let mut tagged = Vec::new();
        for Release { version, tag, commit } in releases {
            let origin = Origin::Files(repository.snapshot(*commit, tag)?.into());
            tagged.push((tag.clone(), version.clone(), origin));
        }
        let mut offers = Self::of_each(tagged, range)?;
        let label = head.label.clone();
        offers.push(Self {
            label,
            version: None,
            is_wanted: range.is_none(),
            origin: Origin::Files(head.into()),
        });
        Ok(offers)
    }

    pub fn of_folder(
        folder: &Path,
        library: &Distribution,
        range: Option<&Range>,
    ) -> Result<Vec<Self>> {
        let listed = wheels::list(folder, library)?.into_iter();
        let all =
            listed.map(|(version, wheel)| (version.to_string(), version, Origin::Wheel(wheel)));
        require_wanted(Self::of_each(all.collect(), range)?, library, range)
    }

    pub fn of_index(
        index: &'i Index<'i>,
        library: &Distribution,
        range: Option<&Range>,
    ) -> Result<Vec<Self>> {
        let is_low_enough =
            |version: &Version| range.is_some_and(|range| !range.reaches_below(version));
        let versions = index.versions(&is_low_enough, range.into_iter().flat_map(Range::pins))?;
        let all = versions.into_iter().map(|one| (one.to_string(), one, Origin::Index(index)));
        require_wanted(Self::of_each(all.collect(), range)?, library, range)
    }

    fn untried(&self) -> Tried {
        Tried {
            label: self.label.clone(),
            version: self.version.clone(),
            is_wanted: self.is_wanted,
            trace: None,
            problems: Vec::new(),
            packages: Vec::new(),
        }
    }

    fn needs_fetching(&self) -> bool {
        matches!(self.origin, Origin::Index(_))
    }

    fn open(&self, progress: &str) -> Result<Option<Snapshot>> {
        let mut snapshot = match (&self.origin, &self.version) {
            (Origin::Files(snapshot), _) => Some((**snapshot).clone()),
            (Origin::Wheel(Some(path)), _) => Some(wheels::open(path)?),
            (Origin::Index(index), Some(version)) => index.fetch(version, progress)?,
            _ => None,
        };
        if let Some(snapshot) = &mut snapshot {
            snapshot.label.clone_from(&self.label);
        }
        Ok(snapshot)
    }
}

fn require_wanted<'i>(
    offers: Vec<Offer<'i>>,
    library: &Distribution,
    range: Option<&Range>,
) -> Result<Vec<Offer<'i>>> {
    if !offers.iter().any(|offer| offer.is_wanted) {
        let range = range.map(|range| format!(" in the range `{range}`")).unwrap_or_default();
        let known = offers.first().zip(offers.last());
        let known = known.map(|(first, last)| {
            format!("; those at hand go from {} to {}", first.label, last.label)
        });
        bail!("there is no release of {library}{range}{}", known.unwrap_or_default());
    }
    Ok(offers)
}

pub struct Trial<'t> {
    pub client: &'t Client,
    pub library: Option<&'t Distribution>,
    pub selection: &'t Selection,
    pub store: &'t Store,
}

impl Trial<'_> {
    /// One for each offer. Outside the range, releases are fetched only while none is safe.
    pub fn run(&self, offers: &[Offer]) -> Result<Vec<Tried>> {
        let (at_once, others): (Vec<usize>, Vec<usize>) = (0..offers.len())
            .partition(|&one| offers[one].is_wanted || !offers[one].needs_fetching());
        let (earlier, later) =
            others.split_at(others.partition_point(|other| Some(other) < at_once.first()));
        let mut all: Vec<Tried> = offers.iter().map(Offer::untried).collect();
        for batch in [&at_once, later, &earlier[earlier.len().saturating_sub(MAX_EARLIER)..]] {
            let tried =
                self.try_each(&batch.iter().map(|&one| &offers[one]).collect::<Vec<_>>())?;
            for (&position, tried) in batch.iter().zip(tried) {
                all[position] = tried;
            }
            if others.is_empty() {
                break;
            }
            // Settling drops what a release of a later batch might still give a meaning.
            let so_far = settled(all.clone());
            if so_far.iter().any(Tried::is_safe) {
                return Ok(so_far);
            }
        }
        Ok(settled(all))
    }

    /// Only a few releases are in memory at a time.
    fn try_each(&self, offers: &[&Offer]) -> Result<Vec<Tried>> {
        self.store.progress.releases_wanted.fetch_add(offers.len(), Ordering::Relaxed);
        let numbered: Vec<(usize, &Offer)> = (1..).zip(offers.iter().copied()).collect();
        // Once the index cannot be reached, asking for the other releases would only take time.
        let has_failed = AtomicBool::new(false);
        // The last release keeps the summaries of the files that the next one shares.
        let tried = pool::map(&numbered, 1, |last: &mut Option<Revision>, (number, offer)| {
            if has_failed.load(Ordering::Relaxed) {
                return None;
            }
            let mut tried = offer.untried();
            match offer.open(&format!(" ({number} of {})", offers.len())) {
                Ok(Some(snapshot)) => {
                    let revision =
                        &*last.insert(self.client.beside(snapshot, self.selection, self.store));
                    tried.trace = Some(self.client.follow(
                        revision,
                        self.library.map(Distribution::as_str),
                        offer.version.as_ref(),
                    ));
                    tried.problems = history::problems([revision]);
                    tried.packages = revision.layout.packages().map(Name::from).collect();
                }
                Err(error) if offer.is_wanted || offer.needs_fetching() => {
                    has_failed.store(true, Ordering::Relaxed);
                    return Some(Err(error));
                }
                Ok(None) | Err(_) => {}
            }
            self.store.progress.releases_done.fetch_add(1, Ordering::Relaxed);
            Some(Ok(tried))
        });
        tried.into_iter().flatten().collect()
    }
}

/// With what only several releases together can tell.
pub fn settled(mut releases: Vec<Tried>) -> Vec<Tried> {
    trace::settle(
        &mut releases.iter_mut().filter_map(|release| release.trace.as_mut()).collect::<Vec<_>>(),
    );
    releases
}
