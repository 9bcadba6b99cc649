//! `zvic accept --internal`

use std::collections::BTreeSet;

use anyhow::{Context as _, Result, bail};

use super::against::Against;
use super::{Context, Status, staging_command};
use crate::model::change::Change;
use crate::model::is_within;
use crate::model::types::OLD;
use crate::policy::gate::{self, Depth, Proposal};
use crate::policy::settings::Settings;
use crate::policy::settings_file::SettingsFile;
use crate::report::{Format, json, visible};
use crate::resolve::{Api, symbols};
use crate::source::git::Repository;
use crate::store::revision::Revision;
use crate::store::view::Recording;

pub fn run(wanted: &[String], against: &Against, context: &Context) -> Result<Status> {
    let wants_json = context.options.format == Format::Json;
    let repository = Repository::open()?;
    let root = repository
        .workdir()
        .context("this is a bare repository, with no working tree to write to")?;
    let proposal = against.proposal(&repository, context)?;
    let mut by_folder = Vec::new();
    let mut unknown: BTreeSet<&String> = wanted.iter().collect();
    for settings in context.options.settings_for_each_project(&proposal.new)? {
        let mut paths = BTreeSet::new();
        for (symbol, own) in
            wanted.iter().zip(paths_of(wanted, &repository, &proposal, &settings, context)?)
        {
            if !own.is_empty() {
                unknown.remove(symbol);
            }
            paths.extend(own);
        }
        by_folder.push((settings.selection.folder, paths));
    }
    if let Some(symbol) = unknown.first() {
        bail!(
            "there is no `{symbol}` in the last release or in what is staged; give its full path, as a report shows it"
        );
    }

    let lock = repository.lock_for_editing()?;
    let (mut added, mut text) = (Vec::new(), String::new());
    for (folder, paths) in by_folder.into_iter().filter(|(_, paths)| !paths.is_empty()) {
        let mut file = SettingsFile::open(root, &folder, &repository.staged()?)?;
        for path in paths {
            if file.append("exclude", &path)? {
                text += &format!("Excluded {} in {}.\n", visible(&path), file.path());
                added.push(path);
            } else {
                text += &format!("{} is excluded already.\n", visible(&path));
            }
        }
        file.save(&lock)?;
        text += &format!("Now run `{}`.\n", staging_command(&repository, &[file.path()]));
    }
    if wants_json {
        text = json::to_text(&serde_json::json!({"format": json::FORMAT, "excluded": added}));
    }
    context.console.print(&text).map(|()| Status::Passed)
}

/// For each symbol, the paths by which a break of it would still be reported. None if this project
/// does not have it.
fn paths_of(
    wanted: &[String],
    repository: &Repository,
    proposal: &Proposal,
    settings: &Settings,
    context: &Context,
) -> Result<Vec<Vec<String>>> {
    let judgement = gate::judge(repository, context.store, proposal, settings, Depth::Everything)?;
    let changes = judgement.since_baseline.unwrap_or_default();
    let released = judgement.baseline.map(|release| release.snapshot);
    let mut revisions: Vec<Revision> =
        Vec::from_iter(released.map(|files| context.store.revision(files, &settings.selection)));
    for (commit, label) in &proposal.parents {
        revisions.push(
            context.store.revision(repository.snapshot(*commit, label)?, &settings.selection),
        );
    }
    revisions.push(context.store.revision(proposal.new.clone(), &settings.selection));
    let apis: Vec<Api> =
        revisions.iter().map(|revision| Api::new(revision, OLD, Recording::Off)).collect();
    let paths = |symbol: &String| {
        let stem = symbol.trim_end_matches(".*");
        let is_its_own =
            |revision: &Revision| revision.layout.packages().any(|top| is_within(stem, top));
        let api = apis
            .iter()
            .zip(&revisions)
            .find(|(api, revision)| is_its_own(revision) && symbols::find(api, stem).is_some());
        let mut paths = Vec::from_iter(api.map(|_| symbol.clone()));
        for change in &changes {
            paths.extend(other_paths(change, symbol, api.map(|(api, _)| api)));
        }
        paths
    };
    Ok(wanted.iter().map(paths).collect())
}

/// All paths of a change to the symbol itself. Of one inside it, the symbol's other names.
fn other_paths(change: &Change, symbol: &str, api: Option<&Api>) -> Vec<String> {
    let Some(inside) =
        change.paths().find(|path| is_within(path, symbol)).map(|path| &path[symbol.len()..])
    else {
        return Vec::new();
    };
    let definition = |path: &str| symbols::find(api?, path)?.def;
    let is_the_same = |path: &&str| {
        inside.is_empty() || definition(path).is_some_and(|def| Some(def) == definition(symbol))
    };
    let outer = change.paths().filter_map(|path| path.strip_suffix(inside));
    // The other paths of a failing import are other modules.
    outer.filter(|path| !change.has_traceback() && is_the_same(path)).map(str::to_owned).collect()
}
