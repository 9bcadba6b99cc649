//! `--base` and `--baseline`, which say what the gate judges and against what.

use std::path::PathBuf;

use anyhow::{Result, bail};

use super::Context;
use crate::policy::baseline::Released;
use crate::policy::gate::Proposal;
use crate::source::git::Repository;
use crate::source::published;

#[derive(clap::Args)]
pub struct Against {
    /// Take the commits from the merge base with REF to HEAD, instead of what is staged
    #[arg(long, value_name = "REF")]
    pub base: Option<String>,
    #[command(flatten)]
    pub baseline: Baseline,
}

#[derive(clap::Args)]
pub struct Baseline {
    /// Judge against a published release instead of a tag: a wheel, pypi:NAME or pypi:NAME==VERSION
    #[arg(long = "baseline", value_name = "WHEEL")]
    wheel: Option<PathBuf>,
}

impl Against {
    pub fn proposal(&self, repository: &Repository, context: &Context) -> Result<Proposal> {
        let proposal = Proposal::new(repository, self.base.as_deref())?;
        Ok(Proposal { published: self.baseline.open(context)?, ..proposal })
    }
}

impl Baseline {
    pub fn open(&self, context: &Context) -> Result<Option<Released>> {
        let Some(path) = &self.wheel else { return Ok(None) };
        if !published::is_release(path) {
            bail!("`--baseline` takes a wheel, an sdist or pypi:NAME, and not {}", path.display());
        }
        Released::published(path, context.open_release(path)?).map(Some)
    }

    /// For a command that is advised: empty, or with a space before it.
    pub fn as_typed(&self) -> String {
        self.wheel
            .as_ref()
            .map(|path| format!(" --baseline {}", path.display()))
            .unwrap_or_default()
    }
}
