//! `zvic diff`

use std::ffi::OsString;
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, bail};

use super::{Context, Status, uses};
use crate::client::{self, findings::Findings, met::Meeting};
use crate::compare::{Extent, Series, causes};
use crate::model::change::Level;
use crate::model::is_identifier;
use crate::policy::accepted::Accepted;
use crate::policy::outcome::{self, Outcome};
use crate::policy::reliance::Comparison;
use crate::policy::reliance::established::Past;
use crate::policy::settings::Settings;
use crate::policy::tag_names::TagNames;
use crate::policy::tags::Tags;
use crate::policy::versions::{self, Version};
use crate::policy::{blocking, unstaged};
use crate::project::metadata::wheel;
use crate::report::{self, NewSide, Report};
use crate::source::git::Repository;
use crate::source::{Snapshot, folder, published, with_slashes};
use crate::store::revision::Revision;

/// Show how the public interface differs between two revisions
///
/// Revisions are named as in `git diff`. With none, HEAD is compared with the working tree; with
/// one, that revision is. The working tree includes untracked files that are not ignored.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  zvic diff HEAD~1                   The commit before this one, against the working tree
  zvic diff v1.4.2 v2.0.0            Two releases
  zvic diff main...HEAD              What this branch did since it left main
  zvic diff --staged                 What is about to be committed
  zvic diff v1.4.2 --used-by ../app  Only what that code would notice
  zvic diff pypi:shop                The latest published release, against the working tree
  zvic diff --no-index a.whl b.whl   Two wheels, sdists, folders, files or pypi:NAME==VERSION")]
pub struct Args {
    /// A revision, or a range: A..B, A...B, A^! or A^-N
    old: Option<OsString>,
    /// A revision [default: the working tree]
    new: Option<OsString>,
    /// Compare with what is staged instead of the working tree
    #[arg(long, visible_alias = "cached", conflicts_with_all = ["new", "no_index"])]
    staged: bool,
    /// OLD and NEW are folders, files, wheels, sdists or `pypi:` names; no repository is needed
    #[arg(long, requires_all = ["old", "new"])]
    no_index: bool,
    /// Only the breaks that the code in this folder meets, with its lines; may be repeated
    #[arg(long, value_name = "DIR")]
    used_by: Vec<PathBuf>,
}

pub fn run(args: &Args, context: &Context) -> Result<Status> {
    let paths = args
        .old
        .as_ref()
        .zip(args.new.as_ref())
        .filter(|_| args.no_index)
        .map(|(old, new)| [Path::new(old), Path::new(new)]);
    let repository = paths.is_none().then(Repository::open).transpose()?;
    let [old, new] = match (&repository, paths) {
        (Some(repository), _) => from_git(repository, args, context)?,
        (None, paths) => from_disk(paths.context("`--no-index` takes two paths")?, context)?,
    };
    let folder = repository.as_ref().map(Repository::prefix).unwrap_or_default();
    let settings = context.options.settings(&new, &folder)?;
    let accepted = Accepted::read(&new)?;
    // The process is about to end, and taking all this apart would only delay that.
    let [old, new] = [old, new]
        .map(|snapshot| ManuallyDrop::new(context.store.revision(snapshot, &settings.selection)));
    context.describe(&old);
    context.describe(&new);
    outcome::require_package(&[&old, &new])?;
    let mut outcome = outcome::compare_in(
        &mut Series::of_one().short_lived(),
        &old,
        &new,
        Extent::Everything,
        &settings,
    );
    accepted.mark(&mut outcome.changes);
    decide(&mut outcome, [&old, &new], repository.as_ref(), &settings)?;
    causes::name(&mut outcome.changes, &old, &new);
    if let Some(root) = repository.as_ref().and_then(Repository::workdir).filter(|_| args.staged) {
        unstaged::mark(&mut outcome.changes, &new, root);
    }
    let single_files = paths.filter(|paths| is_single_file(paths[0]));
    if let Some(paths) = single_files {
        name_real_files(&mut outcome, paths);
    }
    let needs = needed_bump(&old, &outcome, &settings);
    let met = (!args.used_by.is_empty())
        .then(|| keep_met(&mut outcome, &args.used_by, [&old, &new], context));
    let met = met.transpose()?;
    let faults = met.as_ref().map_or(&[][..], |met| &met.faults);
    let fails = outcome.changes.iter().any(|change| change.blocks)
        || !faults.is_empty() && settings.fail_on.fails(Level::Breaking);
    let status = Status::of(fails, outcome.problems.is_empty());
    let report = Report {
        outcome: &outcome,
        new: NewSide(single_files.is_none().then_some(&new.snapshot)),
        passed: status == Status::Passed,
        // What one client meets says nothing of the version.
        needs: needs.filter(|_| met.is_none()),
        closing: met.iter().map(|met| report::uses::counts(met, "both sides")).collect(),
        faults,
        details: met.iter().map(|met| ("used_by".to_owned(), serde_json::json!(met))).collect(),
    };
    context.console.report(&report, context.options.format)?;
    Ok(status)
}

fn decide(
    outcome: &mut Outcome,
    [baseline, new]: [&Revision; 2],
    repository: Option<&Repository>,
    settings: &Settings,
) -> Result<()> {
    // Only this profile asks how old a name is.
    let (mut releases, mut now) = (Vec::new(), new.snapshot.commit);
    let repository = repository.filter(|_| settings.is_recommended());
    if let Some(repository) = repository {
        releases = Tags::read(repository, settings, &new.layout)?.releases;
        now = now.or(repository.head()?);
    }
    let past =
        repository.zip(now).map(|(repository, now)| Past { repository, releases: &releases, now });
    blocking::decide(outcome, &Comparison { baseline, new, past }, settings)
}

fn keep_met(
    outcome: &mut Outcome,
    paths: &[PathBuf],
    sides: [&Revision; 2],
    context: &Context,
) -> Result<Findings> {
    let read = |path: &PathBuf| uses::read_client(path, client::Extent::Everything, context);
    let clients = paths.iter().map(read).collect::<Result<Vec<_>>>()?;

    let mut meetings = Vec::new();
    for client in &clients {
        let meeting = Meeting::of(client, sides);
        uses::require_a_use(client, &meeting.findings, sides[0].layout.packages())?;
        if meeting.findings.checked == 0 && client.problems.is_empty() {
            bail!(
                "no use in {} could be checked: each is under a guard, or cannot be followed",
                client.source.typed
            );
        }
        outcome.problems.extend(client.problems.iter().cloned());
        meetings.push(meeting);
    }

    let findings = client::met::keep(&mut outcome.changes, meetings, sides[0]);
    uses::list_unfollowed(&findings, context);
    Ok(findings)
}

fn needed_bump(old: &Revision, outcome: &Outcome, settings: &Settings) -> Option<&'static str> {
    let known = TagNames::new(&settings.tag_patterns, &old.layout)
        .version_of(old.label())
        .or_else(|| wheel::version(&old.snapshot))
        .or_else(|| versions::declared_if_valid(old));
    let version = known.unwrap_or_else(|| Version::new([1]));
    settings.versioning.needed_bump(&version, outcome.needed_level())
}

fn from_git(repository: &Repository, args: &Args, context: &Context) -> Result<[Snapshot; 2]> {
    let [old, new] = [&args.old, &args.new]
        .map(|revision| revision.as_ref().map(|revision| revision.to_string_lossy()));
    if let Some(old) = &old
        && let Some(sides) = repository.range(old)?
    {
        if new.is_some() || args.staged {
            bail!(
                "a range names both sides, so it cannot be combined with another revision or `--staged`"
            );
        }
        return Ok(sides);
    }
    let side = |name: &str| match repository.revision(name) {
        Err(_) if published::is_named(Path::new(name)) => context.open_release(Path::new(name)),
        revision => revision,
    };
    let new = match new {
        Some(new) => side(&new)?,
        None if args.staged => repository.staged()?,
        None => repository.working_tree()?,
    };
    let old = match old {
        Some(old) => side(&old)?,
        None => repository.head_snapshot()?,
    };
    Ok([old, new])
}

fn is_single_file(path: &Path) -> bool {
    !path.is_dir() && !published::is_release(path)
}

fn from_disk(paths: [&Path; 2], context: &Context) -> Result<[Snapshot; 2]> {
    for path in paths.iter().filter(|path| !published::is_named(path)) {
        path.metadata().with_context(|| format!("cannot read {}", path.display()))?;
    }
    let module_name = |path: &Path, fallback: &str| {
        let stem =
            path.canonicalize().ok().and_then(|path| Some(path.file_stem()?.to_str()?.to_owned()));
        stem.filter(|stem| {
            is_identifier(stem)
                && !stem.starts_with('_')
                && crate::project::guess::is_plausible_name(stem)
        })
        .unwrap_or_else(|| fallback.to_owned())
    };
    if paths.iter().any(|path| is_single_file(path)) {
        if !paths.iter().all(|path| is_single_file(path)) {
            bail!(
                "cannot compare a single file with a folder or an archive: {} and {}",
                paths[0].display(),
                paths[1].display()
            );
        }
        let name = module_name(paths[1], "module");
        return Ok(paths.map(|path| {
            folder::single_file(
                path,
                &format!(
                    "{name}.{}",
                    if path.extension().is_some_and(|ending| ending == "pyi") {
                        "pyi"
                    } else {
                        "py"
                    }
                ),
            )
        }));
    }
    // Two folders that are themselves packages are taken as the same package, whatever they are
    // called.
    let is_package =
        |path: &Path| ["__init__.py", "__init__.pyi"].iter().any(|name| path.join(name).is_file());
    let package =
        paths.iter().rfind(|path| is_package(path)).map(|path| module_name(path, "package"));
    let read = |path: &Path| {
        if path.is_dir() {
            folder::snapshot(
                path,
                package.as_deref().filter(|name| {
                    is_package(path) || !(path.join(name).is_dir() || path.join("src").is_dir())
                }),
            )
        } else {
            context.open_release(path)
        }
    };
    Ok([read(paths[0])?, read(paths[1])?])
}

/// Two files were compared under one module name.
fn name_real_files(outcome: &mut Outcome, paths: [&Path; 2]) {
    let [old, new] = paths.map(with_slashes);
    for change in &mut outcome.changes {
        if let Some(side) = &mut change.old {
            side.path = old.clone();
        }
        if let Some(side) = &mut change.new {
            side.path = new.clone();
        }
    }
    for problem in &mut outcome.problems {
        problem.path = new.clone();
    }
}
