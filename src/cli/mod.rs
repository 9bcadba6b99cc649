//! The command line: one file for each command.

mod accept;
mod against;
mod api;
mod check;
mod console;
mod dependents;
mod diff;
mod editing;
mod explain;
mod fix;
mod flags;
mod hook;
mod init;
mod internal;
mod log;
mod mark;
mod options;
mod pre_push;
mod progress;
mod release;
mod uses;
mod verbose;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context as _, Result};
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::history::unread::Unread;
use crate::history::{self, Point};
use crate::model::join;
use crate::policy::settings::Settings;
use crate::policy::tags::Tags;
use crate::policy::versions::Release;
use crate::policy::{baseline, setting_keys};
use crate::project::indexes;
use crate::report::{self, json};
use crate::source::git::Repository;
use crate::source::published::{self, Index};
use crate::source::secrets::masked;
use crate::source::{ObjectId, Snapshot, archive};
use crate::store::Store;
use console::Console;

/// Tells what a change does to the users of a Python library: breaking, additive or none
///
/// zvic reads revisions straight from git, and never imports or runs the code.
/// Exit codes: 0 passed, 1 the gate failed, 2 could not check.
#[derive(Parser)]
#[command(
    version,
    max_term_width = 100,
    after_help = "Examples:
  zvic init            Guard commits and release tags
  zvic diff HEAD~1     What changed since the commit before this one
  zvic release         The least version that the next release may have"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Run as if started in this folder
    #[arg(short = 'C', value_name = "DIR", global = true, display_order = 100)]
    directory: Vec<PathBuf>,
    /// When to color the output; `auto` honors NO_COLOR
    #[arg(long, value_name = "WHEN", global = true, default_value = "auto", display_order = 100)]
    color: clap::ColorChoice,
    #[command(flatten)]
    options: options::Options,
}

#[derive(Subcommand)]
enum Command {
    Init(init::Args),
    Diff(diff::Args),
    Check(check::Args),
    Fix(fix::Args),
    Accept(accept::Args),
    Mark(mark::Args),
    Release(release::Args),
    Hook(hook::Args),
    Explain(explain::Args),
    Api(api::Args),
    Log(log::Args),
    Uses(uses::Args),
    /// Print the JSON schema of the settings, for editors
    #[command(after_help = "Examples:\n  zvic schema > zvic.schema.json")]
    Schema,
    /// Print the completion script for a shell
    #[command(after_help = "Examples:
  zvic completions bash > ~/.local/share/bash-completion/completions/zvic
  zvic completions fish > ~/.config/fish/completions/zvic.fish")]
    Completions {
        shell: clap_complete::Shell,
    },
}

/// How a command ends, in the order of the exit codes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Passed,
    Failed,
    CouldNotCheck,
}

impl Status {
    fn of(fails: bool, is_complete: bool) -> Self {
        match (is_complete, fails) {
            (false, _) => Self::CouldNotCheck,
            (true, true) => Self::Failed,
            (true, false) => Self::Passed,
        }
    }
}

/// What every command works with.
struct Context {
    options: options::Options,
    console: Console,
    store: &'static Store,
}

impl Context {
    /// A wheel, an sdist or a `pypi:` name.
    fn open_release(&self, path: &Path) -> Result<Snapshot> {
        let Some((name, version)) = published::requested(path)? else {
            return archive::snapshot(path);
        };
        let indexes = indexes::find(Path::new(""), &name)?;
        Index::new(name, indexes, &|work| self.console.announce(work)).open(version)
    }

    /// For a command that writes a report. CI gets one even now.
    fn give_up(&self, error: &anyhow::Error) -> Status {
        let (message, format) = (masked(&format!("{error:#}")), self.options.format);
        self.console.error(&message);
        _ = self.console.print_in(format, &report::of_error(&message, format));
        Status::CouldNotCheck
    }

    fn complain_of(&self, unread: &Unread) {
        if let Some(warning) = unread.warning() {
            self.console.warn(&warning);
        }
        if self.options.verbose > 0 {
            for problem in unread.problems.iter().filter(|problem| !unread.errors.contains(problem))
            {
                self.console.note(&problem.to_string());
            }
        }
        self.console.problems(&unread.errors);
    }

    /// The final releases up to the baseline of the commit, or else of `HEAD`.
    fn releases_up_to(&self, commit: Option<ObjectId>, tags: &Tags) -> Result<Vec<Release>> {
        let mut releases = history::releases(tags)?;
        let latest = baseline::find(tags, commit.or(tags.repository.head()?).as_slice())?;
        self.describe_baseline(latest.as_ref(), "no release binds the commit");
        releases.retain(|release| {
            release.is_final()
                && latest.as_ref().is_some_and(|latest| release.version <= latest.release.version)
        });
        Ok(releases)
    }

    /// For the commands that look at every release.
    fn releases_and_head(
        &self,
        repository: &Repository,
    ) -> Result<(Settings, Vec<Release>, Point<'static>)> {
        let head = repository.head_snapshot()?;
        let settings = self.options.settings(&head, &repository.prefix())?;
        let head = self.store.revision(head, &settings.selection);
        let tags = Tags::read(repository, &settings, &head.layout)?;
        self.describe(&head);
        self.describe_tags(&tags);
        let releases = history::releases(&tags)?;
        Ok((settings, releases, Point { release: None, revision: head }))
    }
}

pub fn main() -> ExitCode {
    let matches = flags::tailored(Cli::command()).get_matches();
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    // It lives as long as the process: freeing every summary would only delay the exit.
    let store: &'static Store = Box::leak(Box::default());
    let context = Context { options: cli.options, console: Console::new(cli.color, store), store };
    exit_on_panic();
    let outcome = stacker::grow(crate::store::pool::STACK_BYTES, || {
        flags::require_format(
            matches.subcommand_name().unwrap_or_default(),
            context.options.format,
        )?;
        run(cli.command, &cli.directory, &context)
    });
    let status = outcome.unwrap_or_else(|error| {
        if flags::writes_reports(matches.subcommand_name().unwrap_or_default()) {
            return context.give_up(&error);
        }
        context.console.error(&format!("{error:#}"));
        Status::CouldNotCheck
    });
    context.console.finish();
    store.save_cache();
    ExitCode::from(status as u8)
}

/// A bug must not end in an exit code that scripts take for a verdict.
fn exit_on_panic() {
    std::panic::set_hook(Box::new(|panic| {
        _ = writeln!(
            std::io::stderr(),
            "error: nothing was checked, because of a bug in zvic; please report it: {panic}"
        );
        std::process::exit(Status::CouldNotCheck as i32)
    }));
}

fn run(command: Command, directories: &[PathBuf], context: &Context) -> Result<Status> {
    for directory in directories {
        std::env::set_current_dir(directory)
            .with_context(|| format!("cannot change to {}", directory.display()))?;
    }
    match command {
        Command::Init(args) => init::run(&args, context),
        Command::Diff(args) => diff::run(&args, context),
        Command::Check(args) => check::run(&args, context),
        Command::Fix(args) => fix::run(&args, context),
        Command::Mark(args) => mark::run(&args, context),
        Command::Accept(args) => accept::run(&args, context),
        Command::Release(args) => release::run(&args, context),
        Command::Hook(args) => hook::run(&args, context),
        Command::Explain(args) => explain::run(&args, context),
        Command::Api(args) => api::run(&args, context),
        Command::Log(args) => log::run(&args, context),
        Command::Uses(args) => uses::run(&args, context),
        Command::Schema => {
            context.console.print(&json::to_text(&setting_keys::schema())).map(|()| Status::Passed)
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(
                shell,
                &mut flags::tailored(Cli::command()),
                "zvic",
                &mut script,
            );
            context.console.print_bytes(&script).map(|()| Status::Passed)
        }
    }
}

/// For paths from the top of the working tree, as it is typed in the current folder.
fn staging_command(repository: &Repository, paths: &[&str]) -> String {
    let sparse = if repository.is_sparse() { " --sparse" } else { "" };
    let top = repository.way_to_top();
    format!("git add{sparse} {}", join(paths.iter().map(|path| format!("{top}{path}")), " "))
}

/// An environment variable that is set to something.
fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}
