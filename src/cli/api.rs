//! `zvic api`

use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, anyhow, bail};

use super::{Context, Status};
use crate::extract::decode;
use crate::history::listing::Entry;
use crate::history::unread::{Reading, Unread};
use crate::history::{self, Point, Range, listing};
use crate::model::types::OLD;
use crate::policy::marks::Marks;
use crate::policy::outcome;
use crate::policy::promise::Promise;
use crate::policy::tags::Tags;
use crate::report::Format;
use crate::report::history::{self as text, LISTING_HEADER};
use crate::report::json;
use crate::resolve::{Api, Edition};
use crate::source::git::Repository;
use crate::store::described::Described;
use crate::store::view::Recording;

/// Print the public interface, one symbol on each line
///
/// The listing is sorted and has no line numbers, so it can be committed and reviewed.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  zvic api > api.txt              Write the listing of the working tree
  zvic api --check api.txt        Fail if the code no longer matches it
  zvic api --promised documented  Only what the docs show
  zvic api --since                Add the release in which each symbol appeared
  zvic api --range '>=1.2,<3'     What all of these releases have in common")]
pub struct Args {
    /// The revision to list [default: the working tree]
    rev: Option<String>,
    /// Compare with a stored listing, and exit 1 with a diff if they differ
    #[arg(long, value_name = "FILE")]
    check: Option<PathBuf>,
    /// List what all releases in this PEP 440 range have in common
    #[arg(long, value_name = "SPEC", conflicts_with = "rev")]
    range: Option<String>,
    /// Add the release in which each symbol appeared or was deprecated
    #[arg(long)]
    since: bool,
}

pub fn run(args: &Args, context: &Context) -> Result<Status> {
    let wants_json = context.options.format == Format::Json;
    let stored = args.check.as_deref().map(read_listing).transpose()?;
    let repository = Repository::open()?;
    let snapshot = match &args.rev {
        Some(revision) => repository.revision(revision)?,
        None if repository.workdir().is_some() && args.range.is_none() => {
            repository.working_tree()?
        }
        None => repository.head_snapshot()?,
    };
    let settings = context.options.settings(&snapshot, &repository.prefix())?;
    let revision = context.store.revision(snapshot, &settings.selection);
    let needs_tags = args.range.is_some() || args.since;
    let tags =
        needs_tags.then(|| Tags::read(&repository, &settings, &revision.layout)).transpose()?;
    let points = match args.range.as_ref().zip(tags.as_ref()) {
        Some((range, tags)) => {
            let (range, releases) = (Range::parse(range)?, history::releases(tags)?);
            range.require_any(&releases)?;
            history::load(
                releases.into_iter().filter(|release| range.contains(release)),
                &repository,
                context.store,
                &settings,
            )?
        }
        None => vec![Point { release: None, revision }],
    };
    let newest = &points.last().context("no revision to list")?.revision;
    context.describe(newest);
    outcome::require_package(&[newest])?;
    let earlier = match &tags {
        Some(tags) if args.since => {
            let releases = context.releases_up_to(newest.snapshot.commit, tags)?;
            history::load(releases, &repository, context.store, &settings)?
        }
        _ => Vec::new(),
    };
    let mut unread = Unread::of(earlier.iter().map(Reading::of).collect());
    let listed = history::problems(points.iter().map(|point| &point.revision));
    for problems in [&mut unread.problems, &mut unread.errors] {
        problems.extend(listed.iter().cloned());
        problems.sort();
        problems.dedup();
    }
    let (api, described) = (&Api::new(newest, OLD, Recording::Off), &Described::new(newest));
    let described_earlier: Vec<_> =
        earlier.iter().map(|own| Described::new(&own.revision)).collect();
    // Only the flag does this, so that a stored listing does not change with the settings.
    let promised = context.options.promised;
    let promise = promised.map(|_| Promise::read(newest, api, described, promised)).transpose()?;
    let list = |edition| {
        let apis = |points| {
            history::apis(points).into_iter().map(|api| api.in_edition(edition)).collect::<Vec<_>>()
        };
        let mut entries = listing::list(&apis(&points));
        entries.retain(|entry| promise.as_ref().is_none_or(|promise| promise.has(&entry.symbol)));
        if args.since {
            let releases = apis(&earlier);
            listing::date(&mut entries, &releases);
            if edition == Edition::Current {
                let marks = releases.iter().zip(&described_earlier);
                let marks: Vec<_> =
                    marks.map(|(api, described)| Marks { api, described }).collect();
                listing::date_parameters(&mut entries, &Marks { api, described }, &marks);
            }
        }
        entries
    };
    let (format, entries) = match &stored {
        Some(stored) => (stored.format, list(stored.edition)),
        None => in_oldest_format(list),
    };
    let releases: Vec<&str> =
        points.iter().filter_map(|point| Some(point.release.as_ref()?.tag.as_str())).collect();
    let current = text::listing(format, &entries, &releases);
    let names = args.check.as_ref().map(|path| path.display().to_string());
    let diff = stored
        .zip(names)
        .filter(|(stored, _)| stored.text != current)
        .map(|(stored, name)| text::unified_diff(&stored.text, &current, [&name, newest.label()]));
    context.complain_of(&unread);
    match (wants_json, &args.check) {
        (true, _) => {
            let diff = diff.as_ref().map(|diff| anstream::adapter::strip_str(diff).to_string());
            context.console.print(&json::to_text(&serde_json::json!({
                "format": json::FORMAT,
                "revision": outcome::Label::of(newest),
                "releases": releases,
                "problems": unread.problems,
                "symbols": entries,
                "diff": diff,
            })))?;
        }
        (false, None) => context.console.print_bytes(current.as_bytes())?,
        // What could not be read would show as removed.
        (false, Some(_)) if !unread.errors.is_empty() => {}
        (false, Some(_)) => context.console.print(diff.as_deref().unwrap_or_default())?,
    }
    Ok(Status::of(diff.is_some(), unread.errors.is_empty()))
}

/// The current listing, under the oldest format that gives the same lines. Writing it again then
/// changes nothing that it need not.
fn in_oldest_format(list: impl Fn(Edition) -> Vec<Entry>) -> (u32, Vec<Entry>) {
    let [older @ .., (newest, edition)] = listing::FORMATS;
    let entries = list(edition);
    let same = older.into_iter().find(|(_, edition)| list(*edition) == entries);
    (same.map_or(newest, |(format, _)| format), entries)
}

struct Stored {
    format: u32,
    edition: Edition,
    text: String,
}

fn read_listing(path: &Path) -> Result<Stored> {
    let name = path.display();
    let bytes = std::fs::read(path)
        .with_context(|| format!("cannot read {name}; `zvic api > {name}` writes it"))?;
    let text = decode::plain_text(&bytes).map_err(|error| anyhow!("{name}: {}", error.message))?;
    let number = text.lines().next().and_then(|header| header.strip_prefix(LISTING_HEADER));
    let Some(format) = number.and_then(|number| number.trim().parse::<u32>().ok()) else {
        bail!(
            "{name}:1: not a listing: it must begin with `{LISTING_HEADER}N`; `zvic api > {name}` writes one"
        )
    };
    let Some((_, edition)) = listing::FORMATS.into_iter().find(|(known, _)| *known == format)
    else {
        let [.., (newest, _)] = listing::FORMATS;
        bail!(
            "{name}:1: this zvic reads listings up to format {newest}, not {format}; upgrade zvic"
        )
    };
    let text = text.trim_end().lines().flat_map(|line| [line, "\n"]).collect();
    Ok(Stored { format, edition, text })
}
