//! The user's pip or uv, asked for versions and wheels.
//!
//! It runs in an empty folder, with no settings but those that lead to an index. Others could make
//! it write a file (`output-file`, `log`), build something, or choose another release
//! (`resolution`, `override-dependencies`, `constraint`).

use std::path::Path;
use std::process::{Command, Stdio};
use std::str::FromStr;
use std::sync::OnceLock;

use anyhow::{Context, Result, anyhow, bail};
use pep440_rs::Version;
use tempfile::TempDir;

use super::indexes::{Indexes, anchored};
use super::{Distribution, answer, pip, uv};

const PIP_PLATFORMS: [&str; 4] =
    ["manylinux_2_28_x86_64", "manylinux2014_x86_64", "manylinux1_x86_64", "win_amd64"];

/// Its program, and what `pip config list` says.
type Pip = (&'static [&'static str], Result<String>);

// pip takes half a second to start, so each is looked for once, however many distributions follow.
static PIP: OnceLock<Option<Pip>> = OnceLock::new();
static HAS_UV: OnceLock<bool> = OnceLock::new();

pub struct Installer {
    /// With the arguments that make it the installer.
    program: &'static [&'static str],
    /// They replace all of the user's that begin with `PIP_` or `UV_`.
    variables: Vec<(String, String)>,
    folder: TempDir,
}

/// What a wheel must be installable on.
#[derive(Clone, Copy)]
pub enum Target {
    Here,
    Python(&'static str),
}

impl Target {
    pub const OTHERS: [Self; 4] =
        [Self::Python("3.13"), Self::Python("3.11"), Self::Python("3.8"), Self::Python("3.6")];
}

#[derive(Clone, Copy)]
pub enum Listing {
    Everything,
    Wheels(Target),
}

impl Installer {
    /// uv comes first where its settings are the ones that name the index.
    pub fn find(name: &Distribution, indexes: &Indexes) -> Result<Self> {
        let prefers_uv =
            indexes.prefers_uv || super::variables().any(|(name, _)| uv::names_a_place(&name));
        let folder = tempfile::tempdir().context("cannot make a folder for the installer")?;
        let mut installer = Self { program: uv::PROGRAM, variables: Vec::new(), folder };

        let has_uv = |installer: &Self| *HAS_UV.get_or_init(|| installer.answers(&["--version"]));
        let pip = if prefers_uv && has_uv(&installer) {
            &None
        } else {
            PIP.get_or_init(|| installer.find_pip())
        };
        if let Some((program, listing)) = pip {
            installer.program = program;
            let listing = listing.as_ref().map_err(|error| anyhow!("{error:#}"))?;
            installer.configure_pip(name, pip::users_settings(listing, indexes), indexes)?;
            return Ok(installer);
        }

        installer.program = uv::PROGRAM;
        if !has_uv(&installer) {
            bail!(
                "neither pip nor uv is on the PATH; install one, or give zvic wheels that are on disk"
            );
        }
        installer.write(uv::SETTINGS_FILE, &uv::settings(indexes))?;
        installer.variables = uv::variables(indexes);
        Ok(installer)
    }

    fn answers(&self, arguments: &[&str]) -> bool {
        self.command(arguments).output().is_ok_and(|run| run.status.success())
    }

    fn find_pip(&mut self) -> Option<Pip> {
        self.program = pip::PROGRAMS.into_iter().find(|program| {
            self.program = program;
            self.answers(&["--version"])
        })?;

        // `--log` overrides a file that the user's settings name.
        let mut listing = self.command(&["config", "list", "--log", "log"]);
        let own = super::variables().filter(|(name, _)| name.starts_with("PIP_"));
        listing.envs(own.map(|(name, value)| match name.as_str() {
            "PIP_CONFIG_FILE" => (name, anchored(&value, Path::new(""))),
            _ => (name, value),
        }));
        listing.envs([("PIP_QUIET", "0"), ("PIP_REQUIRE_VIRTUALENV", "0")]);
        Some((self.program, self.run(&mut listing).map(Option::unwrap_or_default)))
    }

    fn configure_pip(
        &mut self,
        name: &Distribution,
        settings: pip::Settings,
        indexes: &Indexes,
    ) -> Result<()> {
        // pip pools its indexes, where a project's private one must hide a public namesake.
        let ahead = indexes.listed.iter().filter(|index| !index.is_default);
        for index in ahead.filter(|_| !indexes.is_exclusive && !indexes.no_index) {
            let alone = Indexes::only(vec![index.clone()], Indexes::default());
            self.variables = pip::variables(&pip::restricted_to(settings.clone(), &alone));
            if !self.list(name, Listing::Everything, &|_| false)?.is_empty() {
                return Ok(());
            }
        }
        self.variables = pip::variables(&settings);
        Ok(())
    }

    fn write(&self, name: &str, text: &str) -> Result<()> {
        let path = self.folder.path().join(name);
        std::fs::write(&path, text).with_context(|| format!("cannot write {}", path.display()))
    }

    /// uv has no command that lists versions, and would have to build an sdist to resolve it.
    pub fn lists_only_wheels(&self) -> bool {
        self.is_uv()
    }

    fn is_uv(&self) -> bool {
        self.program == uv::PROGRAM
    }

    /// From the lowest up, with pre-releases and without what is yanked.
    pub fn list(
        &self,
        name: &Distribution,
        listing: Listing,
        is_low_enough: &dyn Fn(&Version) -> bool,
    ) -> Result<Vec<Version>> {
        let mut versions = if self.is_uv() {
            self.resolve_downwards(name, is_low_enough)?
        } else {
            let mut command =
                self.command(&["index", "versions", "--pre", "--ignore-requires-python"]);
            if let Listing::Wheels(target) = listing {
                self.restrict(&mut command, target);
            }
            let output = self.run(command.args(["--", name.as_str()]))?.unwrap_or_default();
            let line = output.lines().find_map(|line| line.strip_prefix("Available versions:"));
            let numbers = line.unwrap_or_default().split(',');
            numbers.filter_map(|number| Version::from_str(number.trim()).ok()).collect()
        };
        versions.sort();
        Ok(versions)
    }

    /// Asks uv for the highest final version, then for the highest below that, and so on.
    fn resolve_downwards(
        &self,
        name: &Distribution,
        is_low_enough: &dyn Fn(&Version) -> bool,
    ) -> Result<Vec<Version>> {
        let mut versions: Vec<Version> = Vec::new();
        while !versions.last().is_some_and(is_low_enough) {
            let bound = versions.last().map(|last| format!("<{last}")).unwrap_or_default();
            self.write("wanted.in", &format!("{name}{bound}\n"))?;
            let mut command = self.command(&["pip", "compile", "wanted.in", "--no-deps"]);
            self.restrict(command.args(["--no-header", "--no-annotate"]), Target::Here);
            let Some(output) = self.run(&mut command)? else { break };

            let pinned = output.lines().find_map(|line| {
                Version::from_str(line.split_once("==")?.1.split([' ', ';']).next()?).ok()
            });
            match pinned.filter(|pinned| versions.last().is_none_or(|last| pinned < last)) {
                Some(pinned) => versions.push(pinned),
                None => bail!("uv did not tell which version of {name} it would install"),
            }
        }
        Ok(versions)
    }

    /// False if there is no such wheel.
    pub fn download(&self, requirement: &str, target: Target, folder: &Path) -> Result<bool> {
        let mut command = if self.is_uv() {
            self.command(&["pip", "install", "--no-deps", "--link-mode=copy", "--target"])
        } else {
            self.command(&["download", "--no-deps", "--ignore-requires-python", "--dest"])
        };
        self.restrict(command.arg(folder), target);
        Ok(self.run(command.args(["--", requirement]))?.is_some())
    }

    fn restrict(&self, command: &mut Command, target: Target) {
        command.arg("--only-binary=:all:");
        let Target::Python(python) = target else { return };
        if self.is_uv() {
            // uv knows no Python before 3.7.
            let python = if python == "3.6" { "3.7" } else { python };
            command.args(["--python-version", python, "--python-platform", "linux"]);
        } else {
            command.args(["--python-version", python]);
            command.args(PIP_PLATFORMS.map(|platform| format!("--platform={platform}")));
        }
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(self.program[0]);
        command.args(&self.program[1..]).args(arguments);
        command.current_dir(self.folder.path()).stdin(Stdio::null());

        for (name, _) in super::variables() {
            if name.starts_with("PIP_") || name.starts_with("UV_") {
                command.env_remove(name);
            }
        }
        command.envs(self.variables.iter().cloned()).env("NO_COLOR", "1");

        // `.venv/bin` on the PATH means the one in the user's folder.
        let path = std::env::var_os("PATH").unwrap_or_default();
        let folders = std::env::split_paths(&path).filter_map(|one| std::path::absolute(one).ok());
        command.envs(std::env::join_paths(folders).map(|path| ("PATH", path)));
        command
    }

    /// What it printed, or `None` if it found nothing that matches.
    fn run(&self, command: &mut Command) -> Result<Option<String>> {
        let program = if self.is_uv() { "uv" } else { "pip" };
        let output = command.output().with_context(|| format!("cannot run {program}"))?;
        answer::read(program, &output)
    }
}
