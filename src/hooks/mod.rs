//! Getting git to run zvic, beside whatever else manages the hooks.

mod lefthook;
pub mod script;
pub mod shell;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use crate::source::git::Repository;
use crate::source::replace::EditLock;
use script::{Found, Hook};
use shell::{Reach, Runner};

/// In the git folder: the path of the zvic that installed the hooks.
const RECORD: &str = "zvic-path";

/// Where one hook stands after an attempt to install it.
pub enum Standing {
    Installed(PathBuf),
    /// Someone else's file runs zvic already.
    RunsAlready(PathBuf),
    /// git will not run zvic until the user does what the sentence says, with the lines below it.
    Needs {
        sentence: String,
        lines: Vec<String>,
    },
}

pub enum Removal {
    Removed(PathBuf),
    /// It serves other repositories too, and does nothing in this one any more.
    Shared(PathBuf),
    Foreign {
        path: PathBuf,
        mentions_zvic: bool,
    },
}

pub struct Site {
    /// Where git looks for hooks.
    folder: PathBuf,
    top: Option<PathBuf>,
    git_folder: PathBuf,
    is_global: bool,
    lock: EditLock,
}

impl Site {
    pub fn find(repository: &Repository, lock: EditLock) -> Result<Self> {
        let real = |path: &Path| {
            let existing =
                path.ancestors().find_map(|outer| Some((outer, dunce::canonicalize(outer).ok()?)));
            let real =
                existing.and_then(|(outer, real)| Some(real.join(path.strip_prefix(outer).ok()?)));
            real.map_or_else(|| path.to_owned(), |real| real.components().collect())
        };
        Ok(Self {
            folder: real(&repository.hooks_folder()?),
            top: repository.workdir().map(real),
            git_folder: real(repository.common_dir()),
            is_global: repository.has_global_hooks(),
            lock,
        })
    }

    /// Outside the repository, as with a global `core.hooksPath`, other repositories run the same
    /// hooks.
    pub fn is_shared(&self) -> bool {
        let homes = [
            self.top.as_deref(),
            Some(&self.git_folder),
            self.git_folder.parent().filter(|_| self.top.is_some()),
        ];
        self.is_global || !homes.into_iter().flatten().any(|home| self.folder.starts_with(home))
    }

    /// husky points git at `.husky/_`, whose generated files run the user's scripts in `.husky`.
    fn husky_folder(&self) -> Option<&Path> {
        let parent = self.folder.parent().filter(|_| self.folder.ends_with("_"))?;
        (parent.ends_with(".husky") || self.folder.join("h").is_file()).then_some(parent)
    }

    /// husky is configured here, and will take over when it is first run.
    pub fn awaits_husky(&self) -> bool {
        self.top.as_ref().is_some_and(|top| {
            top.join(".husky").is_dir() && !self.folder.starts_with(top.join(".husky"))
        })
    }

    pub fn record(&self, program: &Path) -> Result<()> {
        if self.folder.exists() && !self.folder.is_dir() {
            bail!(
                "git runs no hooks, since core.hooksPath is {}; unset it with `git config --unset core.hooksPath`",
                self.folder.display()
            );
        }
        let record = self.git_folder.join(RECORD);
        self.lock
            .write(&record, &[program.as_os_str().as_encoded_bytes(), b"\n"].concat())
            .with_context(|| format!("cannot write {}", record.display()))
    }

    pub fn forget_record(&self) -> Result<()> {
        let record = self.git_folder.join(RECORD);
        if record.exists() {
            std::fs::remove_file(&record)
                .with_context(|| format!("cannot remove {}", record.display()))?;
        }
        Ok(())
    }

    pub fn install(&self, hook: &Hook, program: &Path) -> Result<Standing> {
        let entry = self.folder.join(hook.name);
        let found = hook.find(&entry)?;
        if let Some(scripts) = self.husky_folder() {
            if !script::is_executable(&entry) {
                let sentence = format!(
                    "{} is missing, so husky does not run. Have it made, with:",
                    entry.display()
                );
                return Ok(Standing::Needs { sentence, lines: vec!["npx husky".to_owned()] });
            }
            return self.install_at(&scripts.join(hook.name), hook, Runner::Husky, program);
        }
        if let Some(top) = &self.top
            && let Some(standing) = lefthook::install(top, hook, &entry, &found, &self.lock)?
        {
            return Ok(standing);
        }
        match found {
            // Both pre-commit and prek first run the hook that they displaced, with git's own
            // input.
            Found::Foreign(text) if text.contains("hook-impl") && text.contains("--hook-dir") => {
                if !script::is_executable(&entry) {
                    return Ok(needs_chmod(&entry));
                }
                self.install_at(&entry.with_extension("legacy"), hook, Runner::Git, program)
            }
            _ => self.install_at(&entry, hook, Runner::Git, program),
        }
    }

    fn install_at(
        &self,
        path: &Path,
        hook: &Hook,
        runner: Runner,
        program: &Path,
    ) -> Result<Standing> {
        let Found::Foreign(text) = hook.find(path)? else {
            hook.write(path, self.is_shared(), &self.lock)?;
            return Ok(Standing::Installed(path.to_owned()));
        };
        let trouble = match shell::reach(&text, hook, runner) {
            Reach::Runs if runner == Runner::Git && !script::is_executable(path) => {
                return Ok(needs_chmod(path));
            }
            Reach::Runs => return Ok(Standing::RunsAlready(path.to_owned())),
            Reach::Absent => "Add".to_owned(),
            Reach::Doubtful(reason) => {
                format!("It mentions zvic, but {reason}. In place of that, add")
            }
        };
        let start = format!("{} is someone else's hook, and is left as it is.", path.display());
        if runner == Runner::Git && !shell::is_shell_script(&text) {
            let sentence = format!(
                "{start} Have it run this, with git's arguments and input, and fail if that fails:"
            );
            return Ok(Standing::Needs {
                sentence,
                lines: vec![format!("zvic {}", hook.arguments)],
            });
        }
        let lines = hook.lines_to_add(&self.command_for(path, program));
        let what = if lines.len() == 1 { "this line" } else { "these lines" };
        let place =
            if text.starts_with("#!") { "right after its first line" } else { "at its top" };
        Ok(Standing::Needs { sentence: format!("{start} {trouble} {what} {place}:"), lines })
    }

    /// How a script names zvic. One that others run too cannot hold this machine's path.
    fn command_for(&self, script: &Path, program: &Path) -> String {
        if script.starts_with(&self.git_folder) {
            return shell::quoted(program);
        }
        let otherwise = if self.is_shared() { "true" } else { "zvic" };
        format!(
            r#""$(cat "$(git rev-parse --git-common-dir)/{RECORD}" 2>/dev/null || echo {otherwise})""#
        )
    }

    /// Looks wherever `install` writes, and wherever a hook manager moves what it displaces.
    pub fn uninstall(&self, hook: &Hook) -> Result<Vec<Removal>> {
        let mut paths = Vec::new();
        for folder in [self.folder.clone(), self.git_folder.join("hooks")] {
            paths.extend(
                ["", "legacy", "old"].map(|ending| folder.join(hook.name).with_extension(ending)),
            );
        }
        paths.extend(self.husky_folder().map(|scripts| scripts.join(hook.name)));
        paths.sort();
        paths.dedup();
        let mut removals = Vec::new();
        if let Some(top) = &self.top {
            match lefthook::mention(top, hook)? {
                Some(path) => removals.push(Removal::Foreign { path, mentions_zvic: true }),
                None => paths.push(lefthook::script_path(top, hook)?),
            }
        }
        for path in paths {
            match hook.find(&path)? {
                Found::Nothing => {}
                Found::Ours { is_shared: true } => removals.push(Removal::Shared(path)),
                Found::Ours { is_shared: false } => {
                    std::fs::remove_file(&path)
                        .with_context(|| format!("cannot remove {}", path.display()))?;
                    removals.push(Removal::Removed(path));
                }
                Found::Foreign(text) => {
                    let mentions_zvic = shell::reach(&text, hook, Runner::Git) != Reach::Absent;
                    removals.push(Removal::Foreign { path, mentions_zvic });
                }
            }
        }
        Ok(removals)
    }
}

fn needs_chmod(path: &Path) -> Standing {
    let sentence =
        format!("{} is not executable, so git passes over it. Mend that with:", path.display());
    Standing::Needs { sentence, lines: vec![format!("chmod +x {}", shell::quoted(path))] }
}
