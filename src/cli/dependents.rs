//! Reads the clients that the setting `dependents` names.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context as _, Result};

use super::{Context, uses};
use crate::client::Extent;
use crate::client::dependents::Clients;
use crate::policy::settings::Settings;
use crate::project::folder::join;
use crate::source::git::Repository;
use crate::source::{Snapshot, published};
use crate::store::pool;

pub fn read(settings: &mut Settings, repository: &Repository, context: &Context) -> Result<()> {
    // A path counts from the folder of the settings.
    let top = repository.way_to_top();
    let place = |entry: &String| match Path::new(entry) {
        path if published::is_named(path) || path.is_absolute() => path.to_owned(),
        _ => PathBuf::from(join(&top, &format!("{}{entry}", settings.selection.folder))),
    };
    let places: Vec<PathBuf> = settings.dependents.iter().map(place).collect();

    let clients = pool::map(&places, 1, |(), path| {
        let client = uses::read_client(path, Extent::Product, context);
        client.with_context(|| format!("cannot check the dependent {}", path.display()))
    });
    if !clients.is_empty() {
        settings.read_dependents =
            Some(Arc::new(Clients(clients.into_iter().collect::<Result<_>>()?)));
    }
    Ok(())
}

/// The settings of each project for the gate. It reads dependents for a range, and not for a commit.
pub fn for_the_gate(
    new: &Snapshot,
    is_range: bool,
    repository: &Repository,
    context: &Context,
) -> Result<Vec<Settings>> {
    let mut projects = context.options.settings_for_each_project(new)?;
    for settings in projects.iter_mut().filter(|_| is_range) {
        read(settings, repository, context)?;
    }
    Ok(projects)
}
