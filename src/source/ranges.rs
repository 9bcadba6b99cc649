//! The forms in gitrevisions that name two sides at once, read as `git diff` reads them.

use anyhow::{Result, bail};

use super::Snapshot;
use super::git::Repository;

impl Repository {
    /// The two sides of `A..B`, `A...B`, `A^!` or `A^-N`. `None` for a single revision.
    pub fn range(&self, text: &str) -> Result<Option<[Snapshot; 2]>> {
        if let Some((from, to)) = text.split_once("..") {
            return match self.dotted_range(from, to) {
                // The dots may belong to a search, as in `:/wait..done`.
                Err(_) if text.contains('/') && self.commit(text).is_ok() => Ok(None),
                sides => sides.map(Some),
            };
        }
        if let Some(commit) = text.strip_suffix("^!") {
            match self.parent_count(commit)? {
                1 => return self.against_parent(commit, "1").map(Some),
                0 => bail!("`{commit}` has no parent to be compared with"),
                _ => bail!(
                    "`{commit}` is a merge; name the parent to compare it with, as in `{commit}^-1`"
                ),
            }
        }
        match text.rsplit_once("^-") {
            Some((commit, "")) => self.against_parent(commit, "1").map(Some),
            Some((commit, number)) if number.parse::<u32>().is_ok_and(|number| number > 0) => {
                self.against_parent(commit, number).map(Some)
            }
            _ => Ok(None),
        }
    }

    fn dotted_range(&self, from: &str, to: &str) -> Result<[Snapshot; 2]> {
        let from = or_head(from);
        let Some(to) = to.strip_prefix('.').map(or_head) else {
            return Ok([self.revision(from)?, self.revision(or_head(to))?]);
        };
        let base = self.snapshot(self.merge_base(from, to)?, &format!("merge base with {from}"))?;
        Ok([base, self.revision(to)?])
    }

    fn against_parent(&self, commit: &str, number: &str) -> Result<[Snapshot; 2]> {
        let parent = self.commit(&format!("{}^{number}", self.commit(commit)?))?;
        Ok([self.snapshot(parent, &format!("{commit}^{number}"))?, self.revision(commit)?])
    }

    fn parent_count(&self, commit: &str) -> Result<usize> {
        Ok(self.git.find_commit(self.commit(commit)?)?.parent_ids().count())
    }
}

fn or_head(revision: &str) -> &str {
    if revision.is_empty() { "HEAD" } else { revision }
}
