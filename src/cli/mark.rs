//! `zvic mark`

use std::str::FromStr;

use anyhow::{Result, anyhow, bail};

use super::editing::Delivery;
use super::{Context, Status};
use crate::history::unread::{Reading, Unread};
use crate::history::{self, Point};
use crate::mend::mark::{self, Event, Marked, Note};
use crate::mend::patch::Patch;
use crate::model::counted;
use crate::policy::outcome;
use crate::policy::tags::Tags;
use crate::policy::versions::Version;
use crate::source::git::Repository;

/// Note in docstrings what a version adds or deprecates
///
/// Prints a patch with `versionadded` and `deprecated` notes for symbols and parameters, in the
/// style of each docstring. It repeats no note, and lists the symbols that have no docstring.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  zvic mark 1.5.0          Print the patch for what is new since the last release
  zvic mark 1.5.0 --write  Edit the working tree
  zvic mark --history      The same for every past release")]
pub struct Args {
    /// The coming release, or a past one
    #[arg(required_unless_present = "history")]
    version: Option<String>,
    /// Mark what each past release added or deprecated
    #[arg(long)]
    history: bool,
    /// Edit the working tree instead of printing a patch. Nothing is staged
    #[arg(long)]
    write: bool,
}

pub fn run(args: &Args, context: &Context) -> Result<Status> {
    let version = args.version.as_deref().map(parse).transpose()?;
    let repository = Repository::open()?;
    let delivery = Delivery::new(args.write, &repository, context)?;
    let working_tree = repository.working_tree()?;
    let settings = context.options.settings(&working_tree, &repository.prefix())?;
    let revision = context.store.revision(working_tree.clone(), &settings.selection);
    context.describe(&revision);
    outcome::require_package(&[&revision])?;
    let tags = Tags::read(&repository, &settings, &revision.layout)?;
    let mut releases = context.releases_up_to(None, &tags)?;
    let is_past = |version: &Version| releases.iter().any(|release| release.version == *version);
    match (&version, releases.last()) {
        (_, None) => {
            bail!("no final release comes before this commit, so there is nothing to compare with")
        }
        (Some(version), Some(latest)) if *version < latest.version && !is_past(version) => {
            bail!("{version} is no release, and is lower than the latest, {}", latest.tag)
        }
        _ => {}
    }
    // What is unreleased has no version unless one is named for it.
    let coming = version.as_ref().filter(|version| !is_past(version));
    if let Some(version) = version.as_ref().filter(|_| !args.history) {
        let earlier = releases.partition_point(|release| release.version < *version);
        releases.drain(..earlier.saturating_sub(1));
    }
    let mut versions: Vec<String> =
        releases.iter().map(|release| release.version.to_string()).collect();
    versions.push(coming.map(Version::to_string).unwrap_or_default());
    let mut points = history::load(releases, &repository, context.store, &settings)?;
    points.push(Point { release: None, revision });
    let unread = Unread::of(points.iter().map(Reading::of).collect());
    context.complain_of(&unread);
    if !unread.errors.is_empty() {
        bail!("nothing was marked, because not everything could be read");
    }
    let mut notes = mark::find(&points, &versions);
    let is_asked_for = |own: &str| args.history || Version::from_str(own).ok() == version;
    notes.retain(|note| !note.version.is_empty() && is_asked_for(&note.version));
    let mut patch = Patch::of_working_tree(&working_tree, delivery.root);
    let marks = mark::write(&mut patch, &points[points.len() - 1].revision, &notes)?;
    delivery.deliver(&patch, summary(&notes, &marks), &[]).map(|()| Status::Passed)
}

/// Only a version may go into a docstring, and no text that could end one.
fn parse(text: &str) -> Result<Version> {
    Version::from_str(text).map_err(|_| anyhow!("`{text}` is not a PEP 440 version, such as 1.5.0"))
}

fn summary(notes: &[Note], marks: &[Marked]) -> Vec<String> {
    let count = |wanted: Marked| marks.iter().filter(|mark| **mark == wanted).count();
    let mut lines = Vec::new();
    for (wanted, heading) in [
        (Marked::NoDocstring, "Not marked, for want of a docstring:"),
        (Marked::InPieces, "Not marked, because the docstring is several strings:"),
        (
            Marked::InUse,
            "Not marked, because the docstring may be shown at run time, as in --help:",
        ),
    ] {
        let left = notes
            .iter()
            .zip(marks)
            .filter(|(note, mark)| **mark == wanted && note.is_worth_listing());
        let listed: Vec<String> = left.map(|(note, _)| format!("  {}", describe(note))).collect();
        lines.extend((!listed.is_empty()).then(|| heading.to_owned()));
        lines.extend(listed);
    }
    lines.push(format!(
        "{}; {} there already.",
        counted(count(Marked::Now), "new note"),
        count(Marked::Already)
    ));
    lines
}

fn describe(note: &Note) -> String {
    let parameter =
        note.parameter.as_ref().map(|name| format!("parameter `{name}` ")).unwrap_or_default();
    let event = if note.event == Event::Added { "added" } else { "deprecated" };
    format!("{}: {parameter}{event} in {}", note.symbol, note.version)
}
