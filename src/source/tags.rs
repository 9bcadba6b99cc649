//! Tags, and which of them a commit descends from.

use anyhow::{Context, Result, anyhow};
use gix::ObjectId;
use rustc_hash::FxHashSet;

use super::git::Repository;

const DAMAGED: &str = "cannot walk the history; run `git fsck --full`";

impl Repository {
    /// The names of all tags, without `refs/tags/`.
    pub fn tag_names(&self) -> Result<Vec<String>> {
        let references = self.git.references().context("cannot read the tags")?;
        let name = |reference: Result<gix::Reference<'_>, _>| {
            Ok(reference
                .map_err(|error| anyhow!("cannot read a tag: {error}; run `git fsck`"))?
                .name()
                .shorten()
                .to_string())
        };
        references.tags().context("cannot read the tags")?.map(name).collect()
    }

    pub fn tagged_commit(&self, tag: &str) -> Result<ObjectId> {
        self.commit(&format!("refs/tags/{tag}"))
    }

    /// The commits and all that they descend from.
    pub fn ancestry(&self, commits: &[ObjectId]) -> Result<Ancestry<'_>> {
        Ok(Ancestry {
            walk: self.git.rev_walk(commits.iter().copied()).all().context(DAMAGED)?,
            seen: FxHashSet::default(),
        })
    }
}

/// Walks the history once, and only as far as the questions need.
pub struct Ancestry<'r> {
    walk: gix::revision::Walk<'r>,
    seen: FxHashSet<ObjectId>,
}

impl Ancestry<'_> {
    pub fn contains(&mut self, commit: ObjectId) -> Result<bool> {
        while !self.seen.contains(&commit) {
            let Some(next) = self.walk.next() else { return Ok(false) };
            self.seen.insert(next.map_err(|error| anyhow!("{DAMAGED}: {error}"))?.id);
        }
        Ok(true)
    }
}
