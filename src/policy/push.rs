//! The guard on pushed tags.

use std::cell::{OnceCell, RefCell};

use anyhow::{Result, bail};
use rustc_hash::FxHashMap;

use super::release::{Candidate, Judgement};
use super::settings::Settings;
use super::tag_names::TagNames;
use super::tags::{Aside, Tags};
use super::versions::{self, Release, Version};
use crate::source::ObjectId;
use crate::source::git::Repository;
use crate::store::Store;
use crate::store::revision::Revision;

pub struct Guard<'a> {
    repository: &'a Repository,
    store: &'a Store,
    /// A name or an address.
    remote: Option<String>,
    /// `None` if the remote could not be asked.
    published: OnceCell<Option<FxHashMap<String, ObjectId>>>,
    /// By the project's folder and the tag, for the tags that the remote lacks.
    would_pass: RefCell<FxHashMap<(String, String), bool>>,
}

impl<'a> Guard<'a> {
    pub fn new(repository: &'a Repository, store: &'a Store, remote: Option<String>) -> Self {
        Self {
            repository,
            store,
            remote,
            published: OnceCell::new(),
            would_pass: RefCell::default(),
        }
    }

    /// `None` if the tag is no release of this project. `replaces_another` is what git has told the
    /// hook, which holds even where the remote cannot be asked.
    pub fn judge(
        &self,
        tag: &str,
        commit: ObjectId,
        replaces_another: bool,
        revision: &Revision,
        settings: &Settings,
    ) -> Result<Option<Judgement>> {
        let names = TagNames::new(&settings.tag_patterns, &revision.layout);
        let Some(version) = names.version_of(tag) else { return Ok(None) };
        let pushed = Release { tag: tag.to_owned(), version, commit };

        let mut published = self.published().cloned().unwrap_or_default();
        let is_moved = published.remove(tag).is_some_and(|earlier| earlier != commit);
        let mut tags = Tags::with_remote(self.repository, settings, &revision.layout, &published)?;
        if settings.yanked.contains(&pushed.version) || tags.is_moving(&pushed)? {
            return Ok(None);
        }
        self.put_aside_refused(&mut tags, &pushed, settings);
        self.require_fetched(&tags, &pushed, &published, settings)?;

        let mut judgement =
            Candidate { tags: &tags, settings, commit, revision }.judge(&pushed.version)?;
        if is_moved || replaces_another {
            judgement.refusals.push(format!("the remote already has {tag} on another commit"));
        }
        for (release, _) in tags.set_aside.iter().filter(|(_, cause)| *cause == Aside::Refused) {
            let tag = &release.tag;
            let warning = format!(
                "{tag} is no baseline: the remote lacks it, and it would be refused; `git tag -d {tag}` deletes it"
            );
            judgement.outcome.warnings.push(warning);
        }
        if let Some(None) = self.published.get() {
            judgement.outcome.warnings.push(
                "cannot ask the remote for its tags, so every local one counts as released"
                    .to_owned(),
            );
        }
        Ok(Some(judgement))
    }

    /// An error if the release to compare with is one whose commit only the remote has.
    fn require_fetched(
        &self,
        tags: &Tags,
        pushed: &Release,
        published: &FxHashMap<String, ObjectId>,
        settings: &Settings,
    ) -> Result<()> {
        let nearest = tags.below(&pushed.version).map(|release| &release.version);
        let is_nearer = |version: &Version| {
            let may_be_baseline = !version.any_prerelease() && !settings.yanked.contains(version);
            may_be_baseline
                && Some(version) >= nearest
                && *version <= versions::final_form(&pushed.version)
        };

        let absent = published.iter().filter(|(_, commit)| !self.repository.has_object(**commit));
        let releases = absent.filter_map(|(tag, _)| Some((tags.names.version_of(tag)?, tag)));
        // `v1` is a moving tag, and no release.
        let is_full =
            |version: &Version| version.release().len() > 1 || pushed.version.release().len() == 1;
        match releases.filter(|(version, _)| is_nearer(version) && is_full(version)).max() {
            Some((_, tag)) => {
                bail!("the remote has {tag}, which this clone lacks; run `git fetch --tags`")
            }
            None => Ok(()),
        }
    }

    /// Whether the release before this tag had a package, which the tag would then remove.
    pub fn follows_a_library(
        &self,
        tag: &str,
        revision: &Revision,
        settings: &Settings,
    ) -> Result<bool> {
        let tags = Tags::read(self.repository, settings, &revision.layout)?;
        match tags.names.version_of(tag).and_then(|version| tags.below(&version)) {
            Some(release) => Ok(self.revision(release, settings)?.has_package()),
            None => Ok(false),
        }
    }

    fn revision(&self, release: &Release, settings: &Settings) -> Result<Revision<'a>> {
        Ok(self
            .store
            .revision(self.repository.snapshot(release.commit, &release.tag)?, &settings.selection))
    }

    /// A tag that the guard kept back was never released, and excuses nothing that comes after it.
    fn put_aside_refused(&self, tags: &mut Tags, pushed: &Release, settings: &Settings) {
        let Some(nearest) = tags.below(&pushed.version) else { return };
        let Some(published) = self.published() else { return };
        let earlier = tags.finals().filter(|release| release.version <= nearest.version);
        let unpublished: Vec<Release> =
            earlier.take_while(|release| !published.contains_key(&release.tag)).cloned().collect();
        for release in unpublished.into_iter().rev() {
            let key = (settings.selection.folder.clone(), release.tag.clone());
            let mut known = self.would_pass.borrow_mut();
            if !*known
                .entry(key)
                .or_insert_with(|| self.passes(tags, &release, settings).unwrap_or(false))
            {
                tags.put_aside(release, Aside::Refused);
            }
        }
    }

    fn passes(&self, tags: &Tags, release: &Release, settings: &Settings) -> Result<bool> {
        let revision = self.revision(release, settings)?;
        let candidate = Candidate { tags, settings, commit: release.commit, revision: &revision };
        Ok(candidate.judge(&release.version)?.passes())
    }

    fn published(&self) -> Option<&FxHashMap<String, ObjectId>> {
        let ask = || {
            // A hook that an earlier zvic installed does not pass the remote on.
            let remote = self.remote.clone().or_else(|| self.repository.usual_remote())?;
            self.repository.remote_tags(&remote).ok()
        };
        self.published.get_or_init(ask).as_ref()
    }
}
