//! The user's pip or uv, asked for versions and wheels. Neither is ever let build anything.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::str::FromStr;

use anyhow::{Context, Result, bail};
use pep440_rs::Version;

use super::Distribution;

/// With `-I`, a folder named `pip` in the project is not what runs.
const PIPS: [&[&str]; 4] =
    [&["pip"], &["pip3"], &["python3", "-I", "-m", "pip"], &["python", "-I", "-m", "pip"]];
const UV: &[&str] = &["uv"];

const PIP_PLATFORMS: [&str; 4] =
    ["manylinux_2_28_x86_64", "manylinux2014_x86_64", "manylinux1_x86_64", "win_amd64"];

/// pip says that nothing matches when it cannot connect, too.
const SIGNS_OF_NO_CONNECTION: [&str; 6] = [
    "Retrying (",
    "Could not fetch URL",
    "ConnectionError",
    "Failed to fetch",
    "network was disabled",
    "401 Error",
];
const SIGNS_OF_NO_MATCH: [&str; 3] =
    ["No matching distribution", "No solution found", "is not a supported wheel"];

/// The program, and the arguments that make it the installer.
pub struct Installer(&'static [&'static str]);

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
    pub fn find() -> Option<Self> {
        let is_set = |name: &str| std::env::var_os(name).is_some();
        let prefers_uv = ["uv.lock", "uv.toml"].iter().any(|file| Path::new(file).is_file())
            || ["UV_DEFAULT_INDEX", "UV_INDEX", "UV_INDEX_URL", "UV_FIND_LINKS"]
                .into_iter()
                .any(is_set);
        let mut candidates = PIPS.to_vec();
        candidates.insert(if prefers_uv { 0 } else { PIPS.len() }, UV);
        candidates.into_iter().map(Self).find(|installer| {
            installer.command(&["--version"]).output().is_ok_and(|output| output.status.success())
        })
    }

    /// uv has no command that lists versions, and would have to build an sdist to resolve it.
    pub fn lists_only_wheels(&self) -> bool {
        self.is_uv()
    }

    fn is_uv(&self) -> bool {
        self.0 == UV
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
            let output = self.run(command.args(["--", name.as_str()]), "")?.unwrap_or_default();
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
            let mut command =
                self.command(&["pip", "compile", "-", "--no-deps", "--no-header", "--no-annotate"]);
            self.restrict(&mut command, Target::Here);
            let Some(output) = self.run(&mut command, &format!("{name}{bound}\n"))? else { break };
            let pinned = output.lines().find_map(|line| {
                Version::from_str(line.split_once("==")?.1.split([' ', ';']).next()?).ok()
            });
            // A project's override would give the same answer for ever.
            match pinned.filter(|pinned| versions.last().is_none_or(|last| pinned < last)) {
                Some(pinned) => versions.push(pinned),
                None => bail!("uv did not tell which version of {name} it would install"),
            }
        }
        Ok(versions)
    }

    /// False if there is no such wheel.
    pub fn download(
        &self,
        name: &Distribution,
        version: &Version,
        target: Target,
        folder: &Path,
    ) -> Result<bool> {
        let mut command = if self.is_uv() {
            self.command(&["pip", "install", "--no-deps", "--link-mode=copy", "--target"])
        } else {
            self.command(&["download", "--no-deps", "--ignore-requires-python", "--dest"])
        };
        self.restrict(command.arg(folder), target);
        Ok(self.run(command.args(["--", &format!("{name}=={version}")]), "")?.is_some())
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
        let mut command = Command::new(self.0[0]);
        command.args(&self.0[1..]).args(arguments);
        // Nothing is installed and nobody is asked, and the answer must not be silenced.
        command.envs([
            ("PIP_REQUIRE_VIRTUALENV", "0"),
            ("PIP_DISABLE_PIP_VERSION_CHECK", "1"),
            ("PIP_NO_INPUT", "1"),
            ("PIP_QUIET", "0"),
            ("UV_COMPILE_BYTECODE", "0"),
            ("NO_COLOR", "1"),
        ]);
        command
    }

    /// What it printed, or `None` if it found nothing that matches.
    fn run(&self, command: &mut Command, input: &str) -> Result<Option<String>> {
        let program = if self.is_uv() { "uv" } else { "pip" };
        let failed = || format!("cannot run {program}");
        let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = piped.spawn().with_context(failed)?;
        if let Some(mut stdin) = child.stdin.take() {
            // If it has ended already, its status tells why.
            _ = stdin.write_all(input.as_bytes());
        }
        let output = child.wait_with_output().with_context(failed)?;
        let [out, err] = [output.stdout, output.stderr]
            .map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        if output.status.success() {
            return Ok(Some(out));
        }
        let line_with = |signs: &[&str]| {
            let mut lines = err.lines().chain(out.lines());
            lines.rfind(|line| signs.iter().any(|sign| line.contains(sign))).map(str::trim)
        };
        if let Some(line) = line_with(&SIGNS_OF_NO_CONNECTION) {
            bail!("{program} cannot reach the package index: {line}");
        }
        if line_with(&SIGNS_OF_NO_MATCH).is_some() {
            return Ok(None);
        }
        let last = err.lines().rfind(|line| !line.trim().is_empty());
        let cause = line_with(&["ERROR:", "error:"]).or(last).unwrap_or("it gave no reason");
        bail!("{program} failed: {cause}")
    }
}
