//! `zvic hook pre-push`

use anyhow::{Context as _, Result, bail};

use super::release::{self, Purpose};
use super::{Context, Status, dependents, variable};
use crate::policy::push::Guard;
use crate::policy::siblings::Siblings;
use crate::source::git::Repository;

struct Pushed {
    /// What is pushed, as an object ID or a ref.
    local: String,
    remote_ref: String,
    /// What the remote has under that name.
    remote: Option<String>,
}

/// `remote` is its name and its address.
pub fn run(remote: &[String], repository: &Repository, context: &Context) -> Result<Status> {
    let remote = remote.last().cloned().or_else(|| variable("PRE_COMMIT_REMOTE_URL"));
    let guard = Guard::new(repository, context.store, remote);
    let mut status = Status::Passed;
    for pushed in pushed_refs()? {
        let verdict = judge(&pushed, &guard, repository, context).unwrap_or_else(|error| {
            context.console.error(&format!("{}: {error:#}", pushed.remote_ref));
            Status::CouldNotCheck
        });
        status = status.max(verdict);
    }
    if status != Status::Passed {
        context.console.remark(WAYS_ON);
    }
    Ok(status)
}

const WAYS_ON: &str = "
To go on, do one of these:
  - Delete the tag with `git tag -d TAG`, and have `zvic release --tag` make one that passes.
  - If the tag is published elsewhere already, push it as it is with `git push --no-verify`.
";

/// git writes a line for each ref. The pre-commit framework has read those, and sets variables.
fn pushed_refs() -> Result<Vec<Pushed>> {
    let local = variable("PRE_COMMIT_TO_REF").or(variable("PRE_COMMIT_LOCAL_BRANCH"));
    if let Some((remote_ref, local)) = variable("PRE_COMMIT_REMOTE_BRANCH").zip(local) {
        return Ok(vec![Pushed { local, remote_ref, remote: None }]);
    }
    let mut input = Vec::new();
    std::io::copy(&mut std::io::stdin(), &mut input)
        .context("cannot read the list of pushed refs")?;
    let exists = |id: &str| id.bytes().any(|digit| digit != b'0');
    let mut pushed = Vec::new();
    for line in String::from_utf8_lossy(&input).lines().filter(|line| !line.trim().is_empty()) {
        // The local name comes first and is as the user typed it, spaces and all.
        let [remote, remote_ref, local, _] =
            line.trim_end().rsplitn(4, ' ').collect::<Vec<_>>()[..]
        else {
            bail!("`{line}` is not a line that git gives a pre-push hook")
        };
        if exists(local) {
            let remote = exists(remote).then(|| remote.to_owned());
            pushed.push(Pushed {
                local: local.to_owned(),
                remote_ref: remote_ref.to_owned(),
                remote,
            });
        }
    }
    Ok(pushed)
}

fn judge(
    pushed: &Pushed,
    guard: &Guard,
    repository: &Repository,
    context: &Context,
) -> Result<Status> {
    let has_digit = |tag: &&str| tag.contains(|character: char| character.is_ascii_digit());
    let Some(tag) = pushed.remote_ref.strip_prefix("refs/tags/").filter(has_digit) else {
        return Ok(Status::Passed);
    };
    let Some(commit) = repository.commit_if_any(&pushed.local)? else { return Ok(Status::Passed) };
    let is_elsewhere = |remote: &String| repository.commit(remote).ok() != Some(commit);
    let replaces_another = pushed.remote.as_ref().is_some_and(is_elsewhere);

    let snapshot = repository.snapshot(commit, tag)?;
    let projects = context.options.settings_for_each_project(&snapshot)?;
    let mut status = Status::Passed;
    for mut settings in projects.iter().cloned() {
        Siblings::leave_out(&mut settings, repository, &snapshot)?;
        if settings.tag_names(&snapshot).version_of(tag).is_some() {
            dependents::read(&mut settings, repository, context)?;
        }
        let settings = &settings;
        let revision = context.store.revision(snapshot.clone(), &settings.selection);
        // The tag is another project's, or the repository is no Python library at all.
        let is_not_its_tag = || {
            let has_no_python = revision.library_like_files().next().is_none();
            anyhow::Ok(
                projects.len() > 1
                    || (has_no_python && !guard.follows_a_library(tag, &revision, settings)?),
            )
        };
        if !revision.has_package() && is_not_its_tag()? {
            continue;
        }
        let Some(judgement) = guard.judge(tag, commit, replaces_another, &revision, settings)?
        else {
            continue;
        };
        context.describe(&revision);
        context.describe_baseline(judgement.baseline.as_ref(), "there is no earlier release");
        if judgement.passes() {
            context.console.complain(&judgement.outcome);
            continue;
        }
        let (verdict, text) =
            release::render(judgement, Purpose::Judge, &snapshot, settings, context);
        context.console.print_in(context.options.format, &text)?;
        status = status.max(verdict);
    }
    Ok(status)
}
