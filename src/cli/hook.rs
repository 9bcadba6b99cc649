//! `zvic hook`

use anyhow::{Context as _, Result};

use super::{Context, Status, pre_push};
use crate::hooks::script::HOOKS;
use crate::hooks::{Removal, Site, Standing};
use crate::report::visible;
use crate::source::git::Repository;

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
    /// Set up both hooks, also under husky, lefthook, pre-commit or prek, or say what is left to do
    #[command(after_help = "Examples:\n  zvic hook install")]
    Install,
    /// Remove the hooks that zvic wrote
    #[command(after_help = "Examples:\n  zvic hook uninstall")]
    Uninstall,
    /// Judge each release tag in a push; this is what the pre-push hook runs
    #[command(
        after_help = "Examples:\n  zvic hook pre-push \"$@\" || exit $?    As a line in your own pre-push hook"
    )]
    PrePush {
        /// The remote's name and address, as git passes them
        #[arg(hide = true)]
        remote: Vec<String>,
    },
}

pub fn run(args: &Args, context: &Context) -> Result<Status> {
    let repository = Repository::open()?;
    let site = || Site::find(&repository, repository.lock_for_editing()?);
    match &args.action {
        Action::Install => install(&site()?, context),
        Action::Uninstall => uninstall(&site()?, context),
        Action::PrePush { remote } => pre_push::run(remote, &repository, context),
    }
}

fn say(context: &Context, line: &str) -> Result<()> {
    context.console.print(&format!("{}\n", visible(line)))
}

pub fn install(site: &Site, context: &Context) -> Result<Status> {
    let program = std::env::current_exe().context("cannot find zvic's own path")?;
    site.record(&program)?;
    let mut status = Status::Passed;
    for hook in &HOOKS {
        match site.install(hook, &program)? {
            Standing::Installed(path) => say(context, &format!("Installed {}", path.display()))?,
            Standing::RunsAlready(path) => {
                say(
                    context,
                    &format!("{} already runs zvic, and is left as it is.", path.display()),
                )?;
            }
            Standing::Needs { sentence, lines } => {
                status = Status::CouldNotCheck;
                say(context, &sentence)?;
                for line in lines {
                    say(context, &format!("    {line}"))?;
                }
            }
        }
    }
    if site.is_shared() {
        say(
            context,
            "Other repositories share these hooks. zvic runs only in those where you install it.",
        )?;
    }
    if status != Status::Passed {
        say(context, "Then run `zvic hook install` again, to confirm that git will run zvic.")?;
    }
    if site.awaits_husky() {
        context
            .console
            .warn("husky will take over the hooks when `npm install` sets it up; run `zvic hook install` again then");
    }
    Ok(status)
}

fn uninstall(site: &Site, context: &Context) -> Result<Status> {
    let mut is_still_used = false;
    for hook in &HOOKS {
        let removals = site.uninstall(hook)?;
        if removals.is_empty() {
            say(context, &format!("No {} hook is installed.", hook.name))?;
        }
        for removal in removals {
            let line = match removal {
                Removal::Removed(path) => format!("Removed {}", path.display()),
                Removal::Shared(path) => {
                    format!(
                        "{} stays for other repositories, and no longer runs zvic in this one.",
                        path.display()
                    )
                }
                Removal::Foreign { path, mentions_zvic } => {
                    is_still_used |= mentions_zvic && !site.is_shared();
                    let rest = if mentions_zvic { " Take out what runs zvic." } else { "" };
                    format!(
                        "{} is someone else's hook, and is left as it is.{rest}",
                        path.display()
                    )
                }
            };
            say(context, &line)?;
        }
    }
    if !is_still_used {
        site.forget_record()?;
    }
    Ok(Status::Passed)
}
