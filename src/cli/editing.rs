//! What `fix` and `mark` share: a patch is printed, or written.

use std::path::Path;

use anyhow::{Context as _, Result};

use super::{Context, staging_command};
use crate::mend::patch::{self, Patch};
use crate::report::visible;
use crate::source::git::Repository;
use crate::source::replace::EditLock;

pub struct Delivery<'d> {
    pub root: &'d Path,
    repository: &'d Repository,
    context: &'d Context,
    /// Without it, the patch is only printed.
    lock: Option<EditLock>,
}

impl<'d> Delivery<'d> {
    pub fn new(writes: bool, repository: &'d Repository, context: &'d Context) -> Result<Self> {
        let root = repository
            .workdir()
            .context("this is a bare repository, with no working tree to edit")?;
        let lock = writes.then(|| repository.lock_for_editing()).transpose()?;
        Ok(Self { root, repository, context, lock })
    }

    /// Standard output is the patch's alone, unless the files are written. The edits need the
    /// `untracked` files, which the advice therefore stages with them.
    pub fn deliver(&self, patch: &Patch, mut lines: Vec<String>, untracked: &[&str]) -> Result<()> {
        let (files, console) = (patch.replacements()?, &self.context.console);
        let text = |lines: &[String]| {
            lines.iter().map(|line| format!("{}\n", visible(line))).collect::<String>()
        };
        let Some(lock) = &self.lock else {
            console.print_bytes(&files.iter().flat_map(patch::diff).collect::<Vec<_>>())?;
            lines.extend(
                (!files.is_empty())
                    .then(|| "Nothing was written; add `--write` for that.".to_owned()),
            );
            console.remark(&text(&lines));
            return Ok(());
        };

        lock.replace(self.root, &files)?;
        let mut paths: Vec<&str> = files.iter().map(|file| file.path.as_str()).collect();
        paths.extend(untracked);
        paths.sort_unstable();
        paths.dedup();
        lines.extend((!paths.is_empty()).then(|| self.staging(&paths)));
        console.print(&text(&lines))
    }

    fn staging(&self, paths: &[&str]) -> String {
        /// In a command to copy.
        const MAX_NAMED: usize = 6;
        let is_plain =
            |path: &&str| path.chars().all(|sign| sign.is_alphanumeric() || "_./".contains(sign));
        if paths.len() <= MAX_NAMED && paths.iter().all(is_plain) {
            format!("Read the edits, then run `{}`.", staging_command(self.repository, paths))
        } else {
            format!(
                "Read the edits, then stage the {} that they are in or lead to.",
                crate::model::counted(paths.len(), "file")
            )
        }
    }
}
