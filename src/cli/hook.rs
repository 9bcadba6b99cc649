//! `zvic hook`: installing the hooks, and the guard on pushed tags.

use std::io::{ErrorKind, Write};
use std::path::Path;

use anyhow::{Context as _, Result};

use super::{Context, Status, pre_push};
use crate::report::visible;
use crate::source::git::Repository;

/// In the git folder: the path of the zvic that installed the hooks.
const RECORD: &str = "zvic-path";

struct Hook {
    name: &'static str,
    /// Only a file with exactly this text is taken to be ours. When a script changes, its released
    /// texts must still be recognized.
    script: &'static str,
    arguments: &'static str,
}

const HOOKS: [Hook; 2] = [
    Hook { name: "pre-commit", script: include_str!("../../hooks/pre-commit"), arguments: "check" },
    Hook { name: "pre-push", script: include_str!("../../hooks/pre-push"), arguments: "hook pre-push" },
];

/// Manage the pre-commit and pre-push hooks
#[derive(clap::Args)]
#[command(after_help = "Examples:
  zvic hook install
  zvic hook uninstall")]
pub struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Write both hooks; someone else's hook is left alone
    #[command(after_help = "Examples:\n  zvic hook install")]
    Install,
    /// Remove the hooks that zvic wrote
    #[command(after_help = "Examples:\n  zvic hook uninstall")]
    Uninstall,
    /// Judge each release tag in a push; this is what the pre-push hook runs
    #[command(after_help = "Examples:\n  zvic hook pre-push || exit $?    As a line in your own pre-push hook")]
    PrePush {
        /// The remote's name and address, as git passes them
        #[arg(hide = true)]
        remote: Vec<String>,
    },
}

enum Found {
    Nothing,
    Ours,
    Foreign { runs_zvic: bool },
}

pub fn run(args: &Args, context: &Context) -> Result<Status> {
    let repository = Repository::open()?;
    match &args.action {
        Action::Install => install(&repository, context),
        Action::Uninstall => uninstall(&repository, context),
        Action::PrePush { remote } => pre_push::run(remote, &repository, context),
    }
}

impl Hook {
    fn find(&self, path: &Path) -> Result<Found> {
        let text = match std::fs::read(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => {
                return Ok(if path.is_symlink() { Found::Foreign { runs_zvic: false } } else { Found::Nothing });
            }
            other => {
                String::from_utf8_lossy(&other.with_context(|| format!("cannot read {}", path.display()))?).into_owned()
            }
        };
        let runs_zvic = text.lines().any(|line| {
            !line.trim_start().starts_with('#')
                && line.split_once("zvic").is_some_and(|(_, rest)| {
                    rest.trim_start_matches(".exe").trim_start_matches(['"', '\'', ' ']).starts_with(self.arguments)
                })
        });
        Ok(if text.lines().eq(self.script.lines()) { Found::Ours } else { Found::Foreign { runs_zvic } })
    }

    fn write(&self, path: &Path) -> std::io::Result<()> {
        let folder = path.parent().unwrap_or(Path::new("."));
        std::fs::create_dir_all(folder)?;
        let mut file = tempfile::NamedTempFile::new_in(folder)?;
        file.write_all(self.script.replace("\r\n", "\n").as_bytes())?;
        #[cfg(unix)]
        file.as_file().set_permissions(std::os::unix::fs::PermissionsExt::from_mode(0o755))?;
        file.persist(path)?;
        Ok(())
    }
}

fn install(repository: &Repository, context: &Context) -> Result<Status> {
    let program = std::env::current_exe().context("cannot find zvic's own path")?;
    let record = repository.common_dir().join(RECORD);
    std::fs::write(&record, [program.as_os_str().as_encoded_bytes(), b"\n"].concat())
        .with_context(|| format!("cannot write {}", record.display()))?;
    let mut status = Status::Passed;
    for hook in &HOOKS {
        let path = repository.hooks_folder()?.join(hook.name);
        let shown = visible(&path.display().to_string()).into_owned();
        let text = match hook.find(&path)? {
            Found::Foreign { runs_zvic: true } => format!("{shown} already runs zvic, and is left as it is.\n"),
            Found::Foreign { .. } => {
                status = Status::CouldNotCheck;
                let line =
                    format!("'{}' {} || exit $?", program.display().to_string().replace('\'', "'\\''"), hook.arguments);
                let input = if hook.name == "pre-push" { ", before anything else reads standard input" } else { "" };
                format!(
                    "{shown} is someone else's hook, and is left as it is. Add this line to it{input}:\n    {}\n",
                    visible(&line)
                )
            }
            _ => hook
                .write(&path)
                .with_context(|| format!("cannot write {shown}"))
                .map(|()| format!("Installed {shown}\n"))?,
        };
        context.console.print(&text)?;
    }
    Ok(status)
}

fn uninstall(repository: &Repository, context: &Context) -> Result<Status> {
    let mut is_still_used = false;
    for hook in &HOOKS {
        let path = repository.hooks_folder()?.join(hook.name);
        let shown = visible(&path.display().to_string()).into_owned();
        let text = match hook.find(&path)? {
            Found::Nothing => format!("No {} hook is installed.\n", hook.name),
            Found::Ours => std::fs::remove_file(&path)
                .with_context(|| format!("cannot remove {shown}"))
                .map(|()| format!("Removed {shown}\n"))?,
            Found::Foreign { runs_zvic } => {
                is_still_used |= runs_zvic;
                format!(
                    "{shown} is someone else's hook, and is left as it is.{}\n",
                    if runs_zvic { " Take out the line that runs zvic." } else { "" }
                )
            }
        };
        context.console.print(&text)?;
    }
    let record = repository.common_dir().join(RECORD);
    if !is_still_used && record.exists() {
        std::fs::remove_file(&record).with_context(|| format!("cannot remove {}", record.display()))?;
    }
    Ok(Status::Passed)
}
