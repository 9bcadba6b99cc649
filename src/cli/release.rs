//! `zvic release`

use anyhow::{Context as _, Result, bail};

use super::{Context, Status};
use crate::model::change::Level;
use crate::policy::release::{Candidate, Judgement};
use crate::policy::settings::Settings;
use crate::policy::versions;
use crate::report::{Format, Report};
use crate::source::git::Repository;

/// Print the least next version, or judge a version number
///
/// A release is judged against the highest final release tag below it. A break needs a new major and an
/// addition a new minor; in 0.x a break needs a new minor; 0.0.x promises nothing. With no VERSION, the
/// number alone goes to standard output and the reasons to standard error.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  zvic release                      Print the least version that HEAD may have
  zvic release 2.0.0                May HEAD be released as 2.0.0?
  zvic release 2.0.0 --tag          If so, create the annotated tag
  zvic release v1.4.3 --rev v1.4.3  Judge a tag that exists")]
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
}

pub fn run(args: &Args, context: &Context) -> Result<Status> {
    let repository = Repository::open()?;
    let commit = repository.commit(&args.rev)?;
    let snapshot = repository.snapshot(commit, &args.rev)?;
    let mut settings = context.options.settings(&snapshot, &repository.prefix())?;
    // In a repository of several projects, a tag's name says which one is meant.
    if let Some(tag) = args
        .version
        .as_ref()
        .filter(|tag| versions::parse_version(tag).is_err() && settings.tag_pattern.version_of(tag).is_none())
    {
        settings = context
            .options
            .settings_for_each_project(&snapshot)?
            .into_iter()
            .find(|other| other.tag_pattern.version_of(tag).is_some())
            .unwrap_or(settings);
    }
    let version = args
        .version
        .as_ref()
        .map(|text| settings.tag_pattern.version_of(text).map_or_else(|| versions::parse_version(text), Ok))
        .transpose()?;
    let candidate = Candidate { repository: &repository, store: context.store, settings: &settings, commit, snapshot };
    let judgement = candidate.judge(version.as_ref(), version.is_none() && !args.tag)?;
    let status = status_of(&judgement);
    let tag = match &args.version {
        Some(text)
            if text.starts_with(|first: char| !first.is_ascii_digit())
                && settings.tag_pattern.version_of(text).is_some() =>
        {
            text.clone()
        }
        _ => settings.tag_pattern.tag_for(&judgement.version.to_string(), judgement.baseline.as_ref()),
    };
    let number = judgement.version.to_string();
    let is_suggestion = version.is_none() && context.options.format == Format::Text;
    let text = render(judgement, &settings, context);
    if is_suggestion {
        context.console.remark(&text);
    }
    context.console.print(&if !is_suggestion {
        text
    } else if status == Status::Passed {
        format!("{number}\n")
    } else {
        String::new()
    })?;
    if args.tag && status == Status::Passed {
        create_tag(&repository, &tag, &number, &commit.to_string(), context)?;
    }
    Ok(status)
}

pub fn status_of(judgement: &Judgement) -> Status {
    Status::of(!judgement.refusals.is_empty(), judgement.outcome.problems.is_empty())
}

/// As text, only the changes that decide the bump are shown.
pub fn render(mut judgement: Judgement, settings: &Settings, context: &Context) -> String {
    let (status, level, format) = (status_of(&judgement), judgement.outcome.verdict(), context.options.format);
    let Judgement { baseline, version, least, refusals, outcome } = &mut judgement;
    if format == Format::Text {
        outcome.changes.retain(|change| change.level == level && level != Level::None);
    }
    let mut closing =
        vec![baseline.as_ref().map_or("Baseline: none; this is the first release.".to_owned(), |baseline| {
            format!("Baseline: {}", baseline.tag)
        })];
    closing.push(format!("Least version that the changes allow: {least}"));
    closing.extend(refusals.iter().map(|refusal| format!("{version} is refused: {refusal}.")));
    closing.extend((status == Status::Passed).then(|| format!("{version} passes.")));
    let needs = baseline
        .as_ref()
        .filter(|_| !settings.numbers_promise_nothing)
        .map(|baseline| versions::bump_name(&baseline.version, &versions::least_after(&baseline.version, level)));
    let release = serde_json::json!({"version": version.to_string(), "baseline": baseline.as_ref().map(|baseline| &baseline.tag), "least": least.to_string(), "refusals": refusals});
    context.console.complain(outcome);
    Report {
        outcome,
        passed: status == Status::Passed,
        needs,
        closing,
        details: [("release".to_owned(), release)].into_iter().collect(),
    }
    .render(format, context.console.width())
}

/// git makes the tag, so that the user's identity and signing settings apply.
fn create_tag(repository: &Repository, tag: &str, number: &str, commit: &str, context: &Context) -> Result<()> {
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
