//! `zvic accept`

use anyhow::{Context as _, Result, bail};

use super::against::Against;
use super::{Context, Status, dependents, internal, staging_command};
use crate::model::change::Change;
use crate::model::{counted, join};
use crate::policy::accepted::{Accepted, Editor, Entry};
use crate::policy::gate::{self, Depth, Judgement, Proposal};
use crate::policy::settings::Settings;
use crate::project::layout;
use crate::report::{Format, json, visible};
use crate::source::ACCEPTED_FILE;
use crate::source::git::Repository;

/// Record the breaks that `zvic check` now refuses as intended
///
/// Writes .zvic-accepted.toml for you to stage. An accepted break passes `check`, and still counts
/// for `diff` and `release`. Entries that a release has made stale are dropped.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  zvic accept --reason \"currency must be explicit\"
  zvic accept --reason \"never worked\" shop.Cart.merge
  zvic accept --internal shop.cart.Ledger
  zvic accept --base origin/main --reason \"planned for 2.0\"")]
pub struct Args {
    /// Why the break is intended
    #[arg(long, value_name = "TEXT", required_unless_present = "internal")]
    reason: Option<String>,
    /// The symbols were never meant for users: add them to `exclude` in the settings instead
    #[arg(long, requires = "symbols", conflicts_with = "reason")]
    internal: bool,
    /// Accept only the breaks of these symbols, and of what is inside them
    #[arg(value_name = "SYMBOL")]
    symbols: Vec<String>,
    #[command(flatten)]
    against: Against,
}

pub fn run(args: &Args, context: &Context) -> Result<Status> {
    let Some(reason) = &args.reason else {
        return internal::run(&args.symbols, &args.against, context);
    };
    if reason.trim().is_empty() {
        bail!("`--reason` must say why the break is intended");
    }
    let wants_json = context.options.format == Format::Json;
    let repository = Repository::open()?;
    let root = repository
        .workdir()
        .context("this is a bare repository, with no working tree to write to")?;
    let lock = repository.lock_for_editing()?;
    let mut file = Editor::open(root, &repository.staged()?)?;
    let proposal = args.against.proposal(&repository, context)?;
    let (mut refused, mut dropped) = (Vec::new(), 0);
    for settings in
        dependents::for_the_gate(&proposal.new, args.against.base.is_some(), &repository, context)?
    {
        let judgement =
            gate::judge(&repository, context.store, &proposal, &settings, Depth::Everything)?;
        context.console.complain(&judgement.outcome);
        if !judgement.outcome.problems.is_empty() {
            bail!("nothing was accepted, because not everything could be checked");
        }
        dropped += drop_stale(&mut file, &proposal, &judgement, &settings);
        let after = judgement.baseline.map(|release| release.name());
        refused.extend(judgement.refused.into_iter().map(|change| (change, after.clone())));
    }
    require_refused(&args.symbols, refused.iter().map(|(change, _)| change))?;
    refused.retain(|(change, _)| {
        args.symbols.is_empty() || args.symbols.iter().any(|symbol| change.is_under(symbol))
    });
    let mut recorded = Vec::new();
    for (change, after) in &refused {
        // An entry that is written but not yet staged keeps its reason and its comments.
        let earlier = file
            .entries
            .iter()
            .rfind(|entry| entry.covers(change))
            .map(|entry| entry.reason.clone());
        if earlier.is_none() {
            file.add(Entry::new(change, reason, after.as_deref()));
        }
        recorded.push(Recorded { change, earlier });
    }
    if !refused.is_empty() || dropped > 0 {
        file.save(&lock)?;
    }
    let text = if wants_json {
        let changes: Vec<&Change> = recorded.iter().map(|recorded| recorded.change).collect();
        json::to_text(
            &serde_json::json!({"format": json::FORMAT, "accepted": changes, "dropped": dropped}),
        )
    } else {
        summary(&recorded, dropped, &repository)
    };
    context.console.print(&text).map(|()| Status::Passed)
}

/// An error for a symbol that has no refused change.
fn require_refused<'c>(
    symbols: &[String],
    refused: impl Iterator<Item = &'c Change> + Clone,
) -> Result<()> {
    let is_refused = |symbol: &&String| refused.clone().any(|change| change.is_under(symbol));
    let Some(unknown) = symbols.iter().find(|symbol| !is_refused(symbol)) else { return Ok(()) };
    let known = join(refused.take(10).map(|change| &change.symbol), ", ");
    let known = if known.is_empty() { "nothing" } else { &known };
    bail!("`zvic check` refuses no change to `{unknown}`; it refuses {known}")
}

struct Recorded<'c> {
    change: &'c Change,
    /// The reason that the file gave already.
    earlier: Option<String>,
}

/// An entry is stale once its break lies behind the latest release.
fn drop_stale(
    file: &mut Editor,
    proposal: &Proposal,
    judgement: &Judgement,
    settings: &Settings,
) -> usize {
    let Some((release, changes)) =
        judgement.baseline.as_ref().zip(judgement.since_baseline.as_ref())
    else {
        return 0;
    };
    let snapshot = &release.snapshot;
    let released = Accepted::read(snapshot).unwrap_or_default();
    let modules = [snapshot, &proposal.new]
        .map(|snapshot| layout::find(snapshot, &settings.selection).modules)
        .concat();
    let is_checked = |entry: &Entry| {
        modules.iter().any(|module| {
            module.is_checked()
                && module.files().next().is_some()
                && crate::model::is_within(&entry.symbol, &module.name)
        })
    };
    let names = settings.tag_names(&proposal.new);
    // Against a wheel such an entry accepts nothing, and would keep a new one from being written.
    let is_in_use = |entry: &Entry| {
        snapshot.commit.is_some() && changes.iter().any(|change| entry.covers(change))
    };
    file.drop_where(|entry| {
        is_checked(entry)
            && (released.0.contains(entry)
                || (entry.follows_older(&release.version, &names) && !is_in_use(entry)))
    })
}

fn summary(recorded: &[Recorded], dropped: usize, repository: &Repository) -> String {
    if recorded.is_empty() && dropped == 0 {
        return "Nothing to accept: `zvic check` refuses nothing. It sees only what is staged.\n"
            .to_owned();
    }
    let mut text = String::new();
    for Recorded { change, earlier } in recorded {
        let (case, symbol) = (change.case.id(), visible(&change.symbol));
        text += &match earlier {
            Some(reason) => {
                format!("Kept the earlier reason for {case} {symbol}: {}\n", visible(reason))
            }
            None => format!("Accepted {case} {symbol}: {}\n", visible(&change.message.to_string())),
        };
    }
    if dropped > 0 {
        text += &format!(
            "Dropped {} that a release has made stale.\n",
            counted(dropped, "accepted break")
        );
    }
    text + &format!("Now run `{}`.\n", staging_command(repository, &[ACCEPTED_FILE]))
}
