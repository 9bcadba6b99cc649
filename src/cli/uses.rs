//! `zvic uses`

use std::path::PathBuf;

use anyhow::Result;

use super::{Context, Status};
use crate::history::uses::{Client, widest_range};
use crate::history::{self, Point, Range};
use crate::policy::outcome;
use crate::report::{history as text, json};
use crate::source::git::Repository;

/// Check client code against the releases of this library
///
/// Run it in the library's repository. It exits 1 if a release lacks a name that the client uses or
/// refuses one of its calls, and prints the widest range of releases that is safe.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  zvic uses ../app/src                     Against every release and HEAD
  zvic uses ../app/src --range '>=8.1,<9'  Against what the app's requirement allows")]
pub struct Args {
    /// A folder of client code, or one file
    #[arg(value_name = "DIR")]
    client: PathBuf,
    /// The releases that must work, as a PEP 440 range [default: all, and HEAD]
    #[arg(long, value_name = "SPEC")]
    range: Option<String>,
}

pub fn run(args: &Args, context: &Context) -> Result<Status> {
    let wants_json = context.options.wants_json("uses")?;
    let range = args.range.as_deref().map(Range::parse).transpose()?;
    let repository = Repository::open()?;
    let (settings, releases, head) = context.releases_and_head(&repository)?;
    if let Some(range) = &range {
        range.require_any(&releases)?;
    }
    let mut points = history::load(releases, &repository, context.store, &settings)?;
    context.store.prefetch_all(&[&head.revision]);
    points.push(head);
    outcome::require_package(&points.iter().map(|point| &point.revision).collect::<Vec<_>>())?;
    let is_wanted = |point: &Point| match (&range, &point.release) {
        (Some(range), release) => release.as_ref().is_some_and(|release| range.contains(release)),
        (None, release) => release.as_ref().is_none_or(|release| release.is_final()),
    };
    let apis = history::apis(&points);
    let client = Client::read(&args.client, &apis)?;
    let findings = client.check(&apis, &points.iter().map(is_wanted).collect::<Vec<_>>());
    let wanted = || points.iter().filter(|point| is_wanted(point)).map(|point| &point.revision);
    let problems = [client.problems, history::problems(wanted())].concat();
    let labels: Vec<&str> = wanted().map(|revision| revision.label()).collect();
    let widest = widest_range(&points, &findings.safe);
    context.console.problems(&problems);
    context.console.print(&match wants_json {
        true => json::to_text(&serde_json::json!({"format": json::FORMAT, "problems": problems, "releases": labels, "faults": findings.faults, "safe_range": widest, "checked": findings.checked, "unfollowed": findings.unfollowed, "optional": findings.optional})),
        false => text::uses(&findings, &labels, widest.as_deref(), problems.len(), context.console.width()),
    })?;
    Ok(Status::of(
        !findings.faults.is_empty()
            && settings.fail_on.fails(crate::model::change::Level::Breaking),
        problems.is_empty(),
    ))
}
