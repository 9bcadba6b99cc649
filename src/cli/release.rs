//! `zvic release`

use anyhow::{Context as _, Result, bail};

use super::against::Baseline;
use super::{Context, Status, dependents};
use crate::policy::outcome::Outcome;
use crate::policy::release::{Candidate, Judgement, Predecessor};
use crate::policy::settings::Settings;
use crate::policy::siblings::Siblings;
use crate::policy::tags::{Aside, Tags};
use crate::policy::versions;
use crate::report::{Format, NewSide, Report, brief};
use crate::source::Snapshot;
use crate::source::git::Repository;
use crate::store::revision::Revision;

/// Print the least next version, or judge a version number
///
/// A release is judged against the highest final release tag below it. A break needs a new major
/// and an addition a new minor; in 0.x a break needs a new minor; 0.0.x promises nothing. The
/// setting `versioning` has other rules. With no VERSION, the number alone goes to standard output and the reasons to standard error.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  zvic release                       Print the least version that HEAD may have
  zvic release 2.0.0                 May HEAD be released as 2.0.0?
  zvic release 2.0.0 --tag           If so, create the annotated tag
  zvic release v1.4.3 --rev v1.4.3   Judge a tag that exists
  zvic release --baseline pypi:shop  Against the latest published release")]
pub struct Args {
    /// A version number or a tag name
    #[arg(id = "number", value_name = "VERSION")]
    version: Option<String>,
    /// The commit to release
    #[arg(long, default_value = "HEAD")]
    rev: String,
    /// Have git create the annotated tag if the version passes
    #[arg(long)]
    tag: bool,
    #[command(flatten)]
    baseline: Baseline,
}

pub fn run(args: &Args, context: &Context) -> Result<Status> {
    let repository = Repository::open()?;
    let commit = repository.commit(&args.rev)?;
    let snapshot = repository.snapshot(commit, &args.rev)?;
    let mut settings = settings_for(args, &snapshot, &repository, context)?;
    let siblings = Siblings::leave_out(&mut settings, &repository, &snapshot)?;
    dependents::read(&mut settings, &repository, context)?;
    let revision = context.store.revision(snapshot, &settings.selection);
    let tags = Tags::read(&repository, &settings, &revision.layout)?;
    context.describe(&revision);
    context.describe_tags(&tags);
    if let Some((moving, _)) = tags.set_aside.iter().find(|(release, cause)| {
        *cause == Aside::Moving
            && release.commit == commit
            && Some(&release.tag) == args.version.as_ref()
    }) {
        return pass_moving_tag(&moving.tag, &revision, context);
    }

    let candidate = Candidate { tags: &tags, settings: &settings, commit, revision: &revision };
    let parse = |text: &String| {
        tags.names.version_of(text).map_or_else(|| versions::parse_version(text), Ok)
    };
    let asked = args.version.as_ref().map(parse).transpose()?;
    let mut judgement = match (args.baseline.open(context)?, &asked) {
        (Some(published), version) => candidate.judge_after(published, version.as_ref())?,
        (None, Some(version)) => candidate.judge(version)?,
        (None, None) => candidate.suggest()?,
    };
    context.describe_baseline(judgement.baseline.as_ref(), "there is no earlier release");
    judgement.outcome.warnings.extend(siblings.warning());

    let version = judgement.version.clone();
    let tag = match &args.version {
        Some(text) if is_tag_name(text, &tags) => text.clone(),
        _ => match &judgement.baseline {
            Some(Predecessor::Tagged(baseline)) => {
                tags.names.tag_for(&version, Some(&baseline.release))
            }
            Some(Predecessor::Published(_)) => tags.names.tag_for(&version, tags.below(&version)),
            None => tags.names.tag_for(&version, None),
        },
    };
    let purpose =
        if args.version.is_none() && !args.tag { Purpose::Suggest } else { Purpose::Judge };
    let (status, text) = render(judgement, purpose, &revision.snapshot, &settings, context);
    if args.version.is_some() || context.options.format != Format::Text {
        context.console.print_in(context.options.format, &text)?;
    } else {
        context.console.remark(&text);
        if status == Status::Passed {
            context.console.print(&format!("{version}\n"))?;
        }
    }
    if args.tag && status == Status::Passed {
        create_tag(&repository, &tag, &version.to_string(), &commit.to_string(), context)?;
    }
    Ok(status)
}

/// `v1` only follows the releases, each of which is judged on its own.
fn pass_moving_tag(tag: &str, revision: &Revision, context: &Context) -> Result<Status> {
    let release =
        serde_json::json!({"version": tag, "baseline": null, "least": tag, "refusals": []});
    let report = Report {
        outcome: &Outcome::unchanged(revision, revision),
        new: NewSide(Some(&revision.snapshot)),
        passed: true,
        needs: None,
        closing: vec![format!(
            "{tag} is a moving tag, and no release, so there is nothing to judge."
        )],
        faults: &[],
        details: [("release".to_owned(), release)].into_iter().collect(),
    };
    context.console.report(&report, context.options.format).map(|()| Status::Passed)
}

fn is_tag_name(text: &str, tags: &Tags) -> bool {
    !text.starts_with(|first: char| first.is_ascii_digit()) && tags.names.version_of(text).is_some()
}

/// In a repository of several projects, a tag's name says which one is meant.
fn settings_for(
    args: &Args,
    snapshot: &Snapshot,
    repository: &Repository,
    context: &Context,
) -> Result<Settings> {
    let nearest = context.options.settings(snapshot, &repository.prefix())?;
    let Some(tag) = args.version.as_ref().filter(|text| versions::parse_version(text).is_err())
    else {
        return Ok(nearest);
    };
    let owns_it = |settings: &Settings| settings.tag_names(snapshot).version_of(tag).is_some();
    if owns_it(&nearest) {
        return Ok(nearest);
    }
    Ok(context
        .options
        .settings_for_each_project(snapshot)?
        .into_iter()
        .find(owns_it)
        .unwrap_or(nearest))
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Judge,
    /// The number is asked for in order to declare it, so it need not be declared yet.
    Suggest,
}

/// As text, only the changes that decide the bump are shown, and the breaks that do not.
pub fn render(
    mut judgement: Judgement,
    purpose: Purpose,
    released: &Snapshot,
    settings: &Settings,
    context: &Context,
) -> (Status, String) {
    let refusals = if purpose == Purpose::Suggest {
        judgement.refusals.clone()
    } else {
        judgement.all_refusals()
    };
    let status = Status::of(!refusals.is_empty(), judgement.outcome.problems.is_empty());
    let (level, format) = (judgement.outcome.needed_level(), context.options.format);
    if format == Format::Text {
        judgement.outcome.changes.retain(|change| change.only_warns() || change.level >= level);
    }
    let Judgement { version, least, outcome, disagreeing, .. } = &judgement;
    let baseline = judgement.baseline.as_ref();
    let mut closing = Vec::new();
    match baseline {
        Some(baseline) => closing.push(format!("Baseline: {}", baseline.name())),
        None if judgement.is_first => {
            closing.push("Baseline: none; this is the first release.".to_owned())
        }
        None => closing.push(format!("Baseline: none; no release is below {version}.")),
    }
    if baseline.is_some() || judgement.is_first {
        closing.push(format!("Least version that the changes allow: {least}"));
    }
    closing.extend(refusals.iter().map(|refusal| format!("{version} is refused: {refusal}.")));
    closing.extend(match (status, disagreeing) {
        (Status::Passed, None) => Some(format!("{version} passes.")),
        (Status::Passed, Some(declared)) => {
            Some(format!("{version} passes once you commit {}.", declared.place.with(version)))
        }
        (Status::Failed, Some(declared)) if judgement.refusals.is_empty() => Some(format!(
            "To go on, commit {}, and release that commit.",
            declared.place.with(version)
        )),
        _ => None,
    });
    let needs =
        baseline.and_then(|baseline| settings.versioning.needed_bump(baseline.version(), level));
    let release = serde_json::json!({
        "version": version.to_string(),
        "baseline": baseline.map(Predecessor::name),
        "least": least.to_string(),
        "refusals": refusals,
    });
    context.console.complain(outcome);
    let details = [("release".to_owned(), release)].into_iter().collect();
    let report = Report {
        outcome,
        new: NewSide(Some(released)),
        passed: status == Status::Passed,
        needs,
        closing,
        faults: &[],
        details,
    };

    let width = context.console.width();
    if status != Status::Passed && context.options.wants_brevity(settings) {
        let mut rest = format!("zvic release -v {version} --rev {}", outcome.new.label);
        if let Some(published @ Predecessor::Published(_)) = baseline {
            rest += &format!(" --baseline {published}");
        }
        return (status, brief::refusal(&report, &rest, width));
    }
    (status, report.render(format, width))
}

/// git makes the tag, so that the user's identity and signing settings apply.
fn create_tag(
    repository: &Repository,
    tag: &str,
    number: &str,
    commit: &str,
    context: &Context,
) -> Result<()> {
    if repository.tagged_commit(tag).is_ok_and(|tagged| tagged == commit) {
        context.console.remark(&format!("{tag} already tags this commit.\n"));
        return Ok(());
    }
    let made = std::process::Command::new("git")
        .args(["tag", "--annotate", "--message", &format!("Release {number}"), "--", tag, commit])
        .status()
        .context("cannot run `git tag`")?;
    if !made.success() {
        bail!("`git tag` could not create {tag}");
    }
    context.console.remark(&format!("Created the tag {tag}.\n"));
    Ok(())
}
