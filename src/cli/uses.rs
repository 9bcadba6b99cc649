//! `zvic uses`

use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, bail};

use super::{Context, Status};
use crate::client::findings::{self, Findings};
use crate::client::releases::{Offer, Trial, Tried};
use crate::client::requirement::Requirements;
use crate::client::{Client, Extent, Source, members};
use crate::history::Range;
use crate::model::change::Level;
use crate::model::join;
use crate::policy::settings::Settings;
use crate::project::indexes;
use crate::report::json;
use crate::report::uses::UsesReport;
use crate::source::Snapshot;
use crate::source::git::Repository;
use crate::source::published::indexes::Indexes;
use crate::source::published::{self, Distribution, Index};

/// Check that code works with every release of a library that its requirement allows
///
/// With --library, run it in the client's project. Without, run it in the library's repository,
/// whose tags are then the releases. It exits 1 if a release lacks a name that the client uses or
/// refuses one of its calls, and prints the range that is safe.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  zvic uses . --library werkzeug                  Is this project's requirement true?
  zvic uses . --library werkzeug --range '>=2.3'  Would this one be?
  zvic uses . --library shop --wheels dist        Against wheels on disk
  zvic uses ../app/src                            In the library: against its tags and HEAD")]
pub struct Args {
    /// The client's code: a folder, a file, a wheel or pypi:NAME
    #[arg(value_name = "DIR")]
    client: PathBuf,
    /// The distribution whose published releases pip or uv fetches
    #[arg(long, value_name = "NAME")]
    library: Option<String>,
    /// Take its releases from the wheels in this folder instead
    #[arg(long, value_name = "FOLDER", requires = "library")]
    wheels: Option<PathBuf>,
    /// The releases that must work, as a PEP 440 range [default: the client's requirement, or all]
    #[arg(long, value_name = "SPEC")]
    range: Option<String>,
}

/// What the client was held against.
struct Held {
    settings: Settings,
    releases: Vec<Tried>,
    /// They are all that there are, so none lies below them.
    are_all: bool,
}

impl Held {
    /// The lowest and the highest release, each if the range goes on past it.
    fn edges_within(&self, range: &Range) -> [Option<String>; 2] {
        let versions = || self.releases.iter().filter_map(|release| release.version.as_ref());
        let lowest =
            versions().next().filter(|lowest| !self.are_all && range.reaches_below(lowest));
        let highest = versions().next_back().filter(|highest| range.reaches_above(highest));
        [lowest, highest].map(|edge| edge.map(ToString::to_string))
    }
}

pub fn run(args: &Args, context: &Context) -> Result<Status> {
    let library = args.library.as_deref().map(Distribution::parse).transpose()?;
    let given = args.range.as_deref().map(Range::parse).transpose()?;
    let client = read_client(
        &args.client,
        if library.is_some() { Extent::Product } else { Extent::Everything },
        context,
    )?;
    let requirements = match &library {
        Some(library) if given.is_none() => find_requirements(&client, library, context)?,
        _ => Requirements::default(),
    };
    let range = given.or_else(|| Range::union(requirements.stated.iter().map(|one| &one.range)));
    let range = range.as_ref();

    let held = match &library {
        Some(library) => against_wheels(&client, library, args.wheels.as_deref(), range, context)?,
        None => against_tags(&client, range, context)?,
    };
    let releases = &held.releases;
    let (findings, judged) = members::judge(&client, &requirements, releases);
    let wanted = || releases.iter().filter(|release| release.is_wanted);
    let (read, unavailable): (Vec<&Tried>, Vec<&Tried>) =
        wanted().partition(|release| release.trace.is_some());
    let labels =
        |releases: Vec<&Tried>| releases.iter().map(|release| release.label.clone()).collect();
    if read.is_empty() {
        bail!(
            "no release in the range has a wheel, and zvic builds nothing: {}",
            join(wanted().map(|one| &one.label), ", ")
        );
    }
    require_a_use(
        &client,
        &findings,
        releases.iter().flat_map(|release| &release.packages).map(|name| name.as_str()),
    )?;
    let safe_range =
        findings::widest_range(releases, &Tried::is_safe).filter(|_| findings.checked > 0);
    let untrue = judged.iter().find(|one| !one.holds);
    let declare = match untrue {
        Some(untrue) => untrue.declare.clone(),
        None => findings::to_declare(range, releases)
            .filter(|_| library.is_some() && !findings.faults.is_empty()),
    };
    let [reaches_below, reaches_above] =
        range.map(|range| held.edges_within(range)).unwrap_or_default();
    let mut report = UsesReport {
        format: json::FORMAT,
        passed: false,
        problems: client
            .problems
            .iter()
            .chain(wanted().flat_map(|release| &release.problems))
            .cloned()
            .collect(),
        releases: labels(read),
        unavailable: labels(unavailable),
        library: library.as_ref().map(Distribution::as_str),
        requirement: untrue.or(judged.first()).map(|one| one.requirement),
        requirements: &judged,
        declare,
        safe_range,
        reaches_below,
        reaches_above,
        left_out: client.left_out,
        findings: &findings,
    };
    let fails = !findings.faults.is_empty() && held.settings.fail_on.fails(Level::Breaking);
    let status = Status::of(fails, report.is_complete());
    report.passed = status == Status::Passed;
    list_unfollowed(&findings, context);
    context.console.problems(&report.problems);
    let format = context.options.format;
    context.console.print_in(format, &report.render(format, context.console.width()))?;
    Ok(status)
}

pub fn read_client(path: &Path, extent: Extent, context: &Context) -> Result<Client> {
    let source = if published::is_release(path) && !path.is_dir() {
        Source::of_archive(context.open_release(path)?, path.display().to_string())
    } else {
        Source::on_disk(path)?
    };
    Ok(Client::read(source, extent))
}

fn find_requirements(
    client: &Client,
    library: &Distribution,
    context: &Context,
) -> Result<Requirements> {
    let found = Requirements::find(&client.source, library)?;
    for warning in &found.warnings {
        context.console.warn(warning);
    }
    if found.stated.is_empty() {
        context.console.warn(&format!(
            "found no requirement of {library} in pyproject.toml, setup.cfg, setup.py or a \
             requirements file, so every release counts; `--range` names fewer"
        ));
    }
    Ok(found)
}

fn against_wheels(
    client: &Client,
    library: &Distribution,
    folder: Option<&Path>,
    range: Option<&Range>,
    context: &Context,
) -> Result<Held> {
    let settings = context.options.settings(&Snapshot::empty("the releases"), "")?;
    let announce = |work: &str| context.console.announce(work);
    let indexes = match folder {
        Some(_) => Indexes::default(),
        None => indexes::find(client.source.root.as_deref().unwrap_or(Path::new("")), library)?,
    };
    let index = Index::new(library.clone(), indexes, &announce);
    let offers = match folder {
        Some(folder) => Offer::of_folder(folder, library, range)?,
        None => Offer::of_index(&index, library, range)?,
    };
    if folder.is_none() && index.lists_only_wheels() {
        context.console.note("uv shows only the final releases that have a wheel for this Python");
    }
    let trial = Trial {
        client,
        library: Some(library),
        selection: &settings.selection,
        store: context.store,
    };
    // With nothing to go by, a wrong name would otherwise cost a download of every release.
    if range.is_none() && folder.is_none() {
        let newest = trial.run(&offers[offers.len() - 1..])?;
        if newest[0].trace.is_some() {
            let packages = newest[0].packages.iter().map(|name| name.as_str());
            require_a_use(client, &Findings::of(client, &newest), packages)?;
        }
    }
    Ok(Held {
        releases: trial.run(&offers)?,
        settings,
        are_all: folder.is_none() && !index.lists_only_wheels(),
    })
}

fn against_tags(client: &Client, range: Option<&Range>, context: &Context) -> Result<Held> {
    let advice = "without `--library NAME`, the releases are the tags of the repository here";
    let repository = Repository::open().context(advice)?;
    let (settings, releases, head) = context.releases_and_head(&repository).context(advice)?;
    if let Some(range) = range {
        range.require_any(&releases)?;
    }
    let offers = Offer::of_tags(&releases, head.revision.snapshot, &repository, range)?;
    let trial =
        Trial { client, library: None, selection: &settings.selection, store: context.store };
    Ok(Held { releases: trial.run(&offers)?, settings, are_all: false })
}

/// `packages` are the library's.
pub fn require_a_use<'p>(
    client: &Client,
    findings: &Findings,
    packages: impl Iterator<Item = &'p str>,
) -> Result<()> {
    if !findings.is_empty() || !client.problems.is_empty() {
        return Ok(());
    }
    let packages: std::collections::BTreeSet<String> =
        packages.map(|name| format!("`{name}`")).collect();
    if packages.is_empty() {
        bail!("no Python package found in the library; name it with `--package`");
    }
    let aside = if client.left_out > 0 { ", apart from tests, docs and examples," } else { "" };
    bail!("no Python file in {}{aside} imports {}", client.source.typed, join(packages, " or "))
}

pub fn list_unfollowed(findings: &Findings, context: &Context) {
    for (path, line, text) in findings.not_followed.iter().filter(|_| context.options.verbose > 0) {
        context.console.note(&format!("not followed: {path}:{line}: {text}"));
    }
}
