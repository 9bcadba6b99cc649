//! `zvic check`

use std::collections::BTreeSet;

use anyhow::{Context as _, Result};

use super::against::{Against, Baseline};
use super::{Context, Status, dependents, variable};
use crate::mend::fix::Gate;
use crate::model::change::{self, Change, Evidence};
use crate::model::join;
use crate::policy::blocking::is_always_promised;
use crate::policy::gate::{self, Depth, Judgement, Proposal};
use crate::policy::numbering::Raise;
use crate::policy::tags::Tags;
use crate::report::{self, Format, NewSide, Report, brief};
use crate::source::ACCEPTED_FILE;
use crate::source::git::Repository;

/// For one commit.
const MAX_WARNINGS: usize = 20;
/// In a command to copy.
const MAX_NAMED: usize = 3;

/// Refuse a commit that breaks the released interface
///
/// Compares the highest release that binds the commit, or else HEAD, with what is staged. A break
/// fails the check unless HEAD has it already, it is accepted, or the version has been raised
/// enough. When it passes, it prints only warnings. With -v, no report is cut short.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  zvic check                                     What the pre-commit hook runs
  zvic check --base origin/main --format github  The same gate for a pull request
  zvic check --baseline pypi:shop                Against the latest published release")]
pub struct Args {
    #[command(flatten)]
    against: Against,
    /// With --base, end at this commit instead of HEAD. It need not be checked out
    #[arg(long, requires = "base")]
    rev: Option<String>,
}

pub fn run(args: &Args, context: &Context) -> Result<Status> {
    // `pre-commit run --from-ref A --to-ref B` stages nothing, and tells the range in variables.
    let range = match &args.against.base {
        Some(base) => Some((base.clone(), args.rev.as_deref().unwrap_or("HEAD").to_owned())),
        None => variable("PRE_COMMIT_FROM_REF").zip(variable("PRE_COMMIT_TO_REF")),
    };
    let status = check(range.as_ref(), &args.against.baseline, context)
        .unwrap_or_else(|error| context.give_up(&error));
    // git sets this variable for the hooks of a commit.
    if status == Status::CouldNotCheck && variable("GIT_INDEX_FILE").is_some() {
        context.console.remark(
            "To go on, mend that, or commit without the check: `git commit --no-verify`.\n",
        );
    }
    Ok(status)
}

fn check(
    range: Option<&(String, String)>,
    baseline: &Baseline,
    context: &Context,
) -> Result<Status> {
    let repository = Repository::open()?;
    let mut proposal = match range {
        Some((base, tip)) => Proposal::range(&repository, base, tip)?,
        None => Proposal::new(&repository, None)?,
    };
    proposal.published = baseline.open(context)?;
    let format = context.options.format;
    let depth = if format == Format::Text { Depth::Verdict } else { Depth::Report };
    let projects = dependents::for_the_gate(&proposal.new, range.is_some(), &repository, context)?;
    for settings in projects.iter().filter(|_| context.options.verbose > 0) {
        let revision = context.store.revision(proposal.new.clone(), &settings.selection);
        let tags = Tags::read(&repository, settings, &revision.layout)?;
        context.describe(&revision);
        context.describe_tags(&tags);
        match &proposal.published {
            Some(published) => context.describe_baseline(Some(&published.snapshot.label), ""),
            None => context.describe_baseline(
                proposal.baseline(&tags)?.as_ref(),
                "no release binds the commit, so its parent stands in",
            ),
        }
    }
    let judgements = projects
        .iter()
        .map(|settings| gate::judge(&repository, context.store, &proposal, settings, depth))
        .collect::<Result<Vec<_>>>()?;
    let can_be_fixed = projects.iter().zip(&judgements).any(|(settings, judgement)| {
        Gate { repository: &repository, store: context.store, proposal: &proposal, settings }
            .can_help(judgement)
    });
    let judgement = judgements.into_iter().reduce(combine).context("no project to check")?;
    let status = Status::of(!judgement.refused.is_empty(), judgement.outcome.problems.is_empty());

    let is_brief = projects.iter().any(|settings| context.options.wants_brevity(settings));
    let rest = command_for_the_rest(&judgement, range, baseline);
    if status == Status::Passed && is_brief {
        brief::warnings(&judgement.outcome, &rest)
            .iter()
            .for_each(|line| context.console.warn(line));
        return Ok(status);
    } else if status == Status::Passed && format == Format::Text {
        context.console.complain(&judgement.outcome);
        warn(&judgement.outcome.changes, context);
        return Ok(status);
    }

    let report = Report {
        outcome: &judgement.outcome,
        new: NewSide(Some(&proposal.new)),
        passed: status == Status::Passed,
        needs: None,
        closing: ways_on(&judgement, range.map(|(base, _)| base), baseline, can_be_fixed),
        faults: &[],
        details: Default::default(),
    };
    if is_brief {
        context.console.complain(report.outcome);
        context.console.print(&brief::refusal(&report, &rest, context.console.width()))?;
    } else {
        context.console.report(&report, format)?;
    }
    Ok(status)
}

/// For a commit it is `diff`, since nothing stays staged after `git commit -a`, refused or not.
fn command_for_the_rest(
    judgement: &Judgement,
    range: Option<&(String, String)>,
    baseline: &Baseline,
) -> String {
    let published = baseline.as_typed();
    match (range, &judgement.outcome.old.commit) {
        (Some((base, tip)), _) if tip == "HEAD" => {
            format!("zvic check -v --base {base}{published}")
        }
        (Some((base, tip)), _) => format!("zvic check -v --base {base} --rev {tip}{published}"),
        (None, Some(commit)) if judgement.baseline.is_none() => {
            format!("zvic diff {}", &commit[..10])
        }
        (None, Some(_)) => format!("zvic diff {}", judgement.outcome.old.label),
        (None, None) => format!("zvic check -v{published}"),
    }
}

fn warn(changes: &[Change], context: &Context) {
    let changes: Vec<&Change> = report::entries(changes).collect();
    let most = if context.options.verbose > 0 { usize::MAX } else { MAX_WARNINGS };
    for change in changes.iter().take(most) {
        context.console.warn(&report::one_line(change));
    }
    if changes.len() > most {
        context.console.warn(&format!("and {} more; `zvic diff` lists them", changes.len() - most));
    }
}

/// Several projects give one report, headed by the baseline of one that is refused.
fn combine(one: Judgement, other: Judgement) -> Judgement {
    let (mut first, second) = if one.refused.is_empty() { (other, one) } else { (one, other) };
    first.sufficient_version = first.sufficient_version.filter(|_| second.refused.is_empty());
    first.recommended_would_pass &= second.recommended_would_pass || second.refused.is_empty();
    first.refused.extend(second.refused);
    first.outcome.changes.extend(second.outcome.changes);
    first.outcome.problems.extend(second.outcome.problems);
    first.outcome.unchecked.extend(second.outcome.unchecked);
    first.outcome.warnings.extend(second.outcome.warnings);
    first.outcome.modules += second.outcome.modules;
    change::sort(&mut first.outcome.changes);
    first
}

/// Only those that apply to these changes in this project.
fn ways_on(
    judgement: &Judgement,
    base: Option<&String>,
    baseline: &Baseline,
    can_be_fixed: bool,
) -> Vec<String> {
    let refused = &judgement.refused;
    let Some(first) = refused.first() else { return Vec::new() };
    let (base, store) =
        base.map_or((String::new(), "stage"), |base| (format!(" --base {base}"), "commit"));
    let base = base + &baseline.as_typed();
    let mut ways = Vec::new();
    let unstaged: BTreeSet<&String> = refused.iter().flat_map(|change| &change.unstaged).collect();
    if !unstaged.is_empty() {
        ways.push(format!("Stage what is missing: `git add {}`.", join(unstaged, " ")));
    }
    let mend = if first.is_a_mishap() { "Mend it" } else { "Keep the old form working" };
    ways.push(if can_be_fixed {
        format!("Keep the old form working: `zvic fix{base}` shows a shim, and `--write` adds it.")
    } else {
        format!("{mend}; `zvic explain {}` shows how.", first.case.id())
    });
    ways.push(format!(
        "Accept it: `zvic accept{base} --reason \"...\"`, then {store} {ACCEPTED_FILE}."
    ));
    let may_be_internal = |change: &Change| {
        let is_only_public = matches!(
            change.evidence,
            None | Some(Evidence::Established { .. } | Evidence::AgeUnknown)
        );
        is_only_public && !is_always_promised(change)
    };
    if refused.iter().all(may_be_internal) {
        let symbols: BTreeSet<&str> = refused.iter().map(|change| change.symbol.as_str()).collect();
        let is_short =
            symbols.len() <= MAX_NAMED && !symbols.iter().any(|symbol| symbol.contains('('));
        let symbols = if is_short { join(symbols, " ") } else { "SYMBOL...".to_owned() };
        ways.push(format!(
            "If it was never meant for users: `zvic accept{base} --internal {symbols}`."
        ));
    }
    ways.extend(judgement.sufficient_version.as_ref().map(|raise| match raise {
        Raise::Declare(version, place) => {
            format!("Raise the version: {store} {}.", place.with(version))
        }
        Raise::Tag(tag) => {
            format!("If a major release is under way, say so with a pre-release: `git tag {tag}`.")
        }
    }));
    if judgement.recommended_would_pass {
        ways.push("Have such changes only warn: `zvic init` sets the profile `recommended`, which passes this.".to_owned());
    }
    let listed = ways.into_iter().map(|way| format!("  - {way}"));
    ["To go on, do one of these:".to_owned()].into_iter().chain(listed).collect()
}
