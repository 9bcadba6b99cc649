//! Tags, and which of them a commit descends from.

use anyhow::{Context, Result, anyhow};
use gix::ObjectId;

use super::git::Repository;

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

    pub fn is_ancestor(&self, ancestor: ObjectId, descendant: ObjectId) -> Result<bool> {
        match self.git.is_ancestor(ancestor, descendant) {
            Err(_) if self.is_shallow() => Ok(false),
            other => other.context("cannot walk the history; run `git fsck --full`"),
        }
    }
}
