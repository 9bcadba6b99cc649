//! The version that a project declares, read where its build backend reads it.

use std::str::FromStr;

use anyhow::{Result, anyhow, bail};
pub use pep440_rs::Version;

use super::folder::{join, split};
use super::layout::{Layout, Module};
use crate::extract::{self, decode};
use crate::model::expr::Expr;
use crate::model::summary::{BindingKind, Import, Summary};
use crate::source::Snapshot;

/// How many names and imports are followed to the number, which also ends cycles.
const MAX_STEPS: usize = 8;
/// Where a setup.py that computes the version usually takes it from.
const USUAL_MODULES: [&str; 6] =
    ["__version__", "_version", "version", "__about__", "about", "release"];
const USUAL_NAMES: [&str; 3] = ["__version__", "version", "VERSION"];

/// Where the backend looks. Paths are from the top of the repository.
#[derive(Debug, Clone, Default)]
pub enum Source {
    /// Nothing says anything of a version.
    #[default]
    Unset,
    Tags,
    /// By a plugin or a program, which only a build would run.
    Computed,
    Stated {
        place: Place,
        number: String,
    },
    /// A dotted path such as `shop.__version__`.
    Attribute(String),
    Variable {
        path: String,
        name: String,
    },
    /// The first match of a regular expression.
    Search {
        path: String,
        pattern: String,
    },
    /// A file that holds only the number.
    File(String),
    /// By this setup.py or meson.build, which most likely takes it from the package.
    Script(String),
}

/// Where a maintainer changes the number.
#[derive(Debug, Clone)]
pub struct Place {
    pub path: String,
    pub key: Option<String>,
}

#[derive(Debug, Clone)]
pub struct Declared {
    pub version: Version,
    pub place: Place,
    /// The build may take its number from elsewhere.
    pub is_guess: bool,
}

impl Source {
    pub(super) fn stated(path: String, key: &str, number: String) -> Self {
        Self::Stated { place: Place { path, key: Some(key.to_owned()) }, number }
    }
}

impl Place {
    /// What to write, and where: "`__version__ = "2.0.0"` in shop/__init__.py".
    pub fn with(&self, version: &Version) -> String {
        let text = match (&self.key, split(&self.path).1) {
            (None, _) => version.to_string(),
            (Some(key), "setup.cfg") => format!("{key} = {version}"),
            (Some(key), "meson.build") => format!("{key}: '{version}'"),
            (Some(key), _) => format!("{key} = \"{version}\""),
        };
        format!("`{text}` in {}", self.path)
    }
}

impl std::fmt::Display for Place {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} in {}", self.key.as_deref().unwrap_or("the version"), self.path)
    }
}

pub fn parse_version(text: &str) -> Result<Version> {
    let version = Version::from_str(text)
        .map_err(|_| anyhow!("`{text}` is not a version as PEP 440 defines it"))?;
    if version.release().contains(&u64::MAX) {
        bail!("`{text}` has a number that cannot be raised");
    }
    Ok(version)
}

/// `None` if tags are the only version, or if only a build could tell it.
pub fn declared(snapshot: &Snapshot, layout: &Layout) -> Result<Option<Declared>> {
    let source = &layout.main_project().version;
    let is_guess = matches!(source, Source::Script(_));
    let reader = Reader { snapshot, layout, is_guess };
    let found = match source {
        Source::Unset | Source::Tags | Source::Computed => None,
        Source::Stated { place, number } => Some((place.clone(), number.clone())),
        Source::Attribute(dotted) => reader.attribute(dotted, MAX_STEPS),
        Source::Variable { path, name } => reader.variable(path, name, MAX_STEPS),
        Source::Search { path, pattern } => reader.search(path, pattern),
        Source::File(path) => reader.whole_file(path),
        Source::Script(path) => reader.behind_script(path),
    };
    let Some((place, number)) = found else { return Ok(None) };
    let version = match parse_version(&number) {
        Ok(version) => version,
        // Elsewhere a backend may tidy the text first, but this one is a fault in any build.
        Err(error) if place.path.ends_with("pyproject.toml") => {
            let text = reader.text(&place.path).unwrap_or_default();
            let line =
                text.lines().position(|line| line.contains("version") && line.contains(&number));
            bail!("{}:{}: {error}", place.path, line.unwrap_or_default() + 1);
        }
        Err(_) => return Ok(None),
    };
    // Tools that write the number at release time leave zeros in its place.
    let is_placeholder = version.release().iter().all(|&number| number == 0);
    Ok((!is_placeholder).then_some(Declared { version, place, is_guess }))
}

struct Reader<'a> {
    snapshot: &'a Snapshot,
    layout: &'a Layout,
    is_guess: bool,
}

type Found = Option<(Place, String)>;

impl Reader<'_> {
    fn text(&self, path: &str) -> Option<String> {
        let bytes = self.snapshot.read_any(path)?;
        let text = decode::plain_text(&bytes).unwrap_or_else(|_| String::from_utf8_lossy(&bytes));
        Some(text.replace("\r\n", "\n"))
    }

    fn whole_file(&self, path: &str) -> Found {
        Some((Place { path: path.to_owned(), key: None }, self.text(path)?.trim().to_owned()))
    }

    fn search(&self, path: &str, pattern: &str) -> Found {
        let text = self.text(path)?;
        let groups =
            fancy_regex::Regex::new(&format!("(?m){pattern}")).ok()?.captures(&text).ok()??;
        let number = groups.name("version").or(groups.name("value")).or(groups.get(1))?;
        let before = text[..number.start()].rsplit('\n').next().unwrap_or_default();
        let key = before.split_once('=').map(|(key, _)| key.trim().to_owned());
        Some((Place { path: path.to_owned(), key }, number.as_str().to_owned()))
    }

    fn attribute(&self, dotted: &str, steps: usize) -> Found {
        let (module, name) = dotted.rsplit_once('.')?;
        self.variable(&self.layout.module(module)?.source.as_ref()?.path, name, steps)
    }

    fn variable(&self, path: &str, name: &str, steps: usize) -> Found {
        let steps = steps.checked_sub(1)?;
        let summary = extract::summarize(&self.snapshot.read_any(path)?).ok()?;
        // A script searches the text, and so stops at the first line that sets the name.
        let first = || {
            summary.scopes[0].bindings.iter().find(|binding| self.is_guess && binding.name == name)
        };
        let Some(binding) = only_binding(&summary, name).or_else(|| Some(&first()?.kind)) else {
            let is_bound = summary.scopes[0].names.contains_key(name);
            let mut starred = summary.stars.iter().rev().filter(|_| !is_bound);
            return starred.find_map(|star| {
                self.attribute(&format!("{}.{name}", self.imported(path, &star.import)?), steps)
            });
        };
        let place = Place { path: path.to_owned(), key: Some(name.to_owned()) };
        match binding {
            BindingKind::Import(import) => self.attribute(&self.imported(path, import)?, steps),
            BindingKind::Variable(variable) => match variable.value.as_ref()? {
                Expr::Str(number) => Some((place, number.to_string())),
                Expr::Tuple(parts) | Expr::List(parts) => {
                    Some((Place { key: None, ..place }, dotted_numbers(parts)?))
                }
                Expr::Name(other) => self.variable(path, other, steps),
                Expr::Attribute(owner, attribute) => {
                    // The module's name may have been deleted since.
                    let binding = summary.scopes[0]
                        .bindings
                        .iter()
                        .find(|binding| Some(&*binding.name) == owner.tail());
                    let BindingKind::Import(import) = &binding?.kind else { return None };
                    self.attribute(&format!("{}.{attribute}", self.imported(path, import)?), steps)
                }
                _ => None,
            },
            _ => None,
        }
    }

    /// The dotted path of what an import in this file names.
    fn imported(&self, path: &str, import: &Import) -> Option<String> {
        let mut parts: Vec<&str> = Vec::new();
        if import.level > 0 {
            let is_here =
                |module: &&Module| module.source.as_ref().is_some_and(|file| file.path == path);
            let module = self.layout.modules.iter().find(is_here)?;
            parts = module.name.split('.').collect();
            parts.truncate(
                (parts.len() + usize::from(module.is_package))
                    .checked_sub(import.level as usize)?,
            );
        }
        parts.extend([import.module.as_str(), import.name.as_deref().unwrap_or_default()]);
        parts.retain(|part| !part.is_empty());
        Some(parts.join("."))
    }

    fn behind_script(&self, path: &str) -> Found {
        let script = self.text(path)?;
        let is_mentioned = |name: &str| {
            [format!("{name}.py"), format!(".{name} import"), format!("import {name}")]
                .iter()
                .any(|mention| script.contains(mention))
        };
        let project = self.layout.main_project();
        let mut modules: Vec<String> = Vec::new();
        for package in &project.packages {
            modules.extend(
                USUAL_MODULES
                    .into_iter()
                    .filter(|name| is_mentioned(name))
                    .map(|name| format!("{package}.{name}")),
            );
        }
        modules.extend(project.packages.iter().map(ToString::to_string));
        let mut files = ["VERSION", "VERSION.txt", "version.txt"]
            .into_iter()
            .filter(|name| script.contains(name));
        let mut attributes =
            modules.iter().flat_map(|module| USUAL_NAMES.map(|name| format!("{module}.{name}")));
        files
            .find_map(|name| self.whole_file(&join(&project.folder, name)))
            .or_else(|| attributes.find_map(|dotted| self.attribute(&dotted, MAX_STEPS)))
    }
}

/// `None` too for a name that has a fallback, as in `except ImportError: __version__ = "0"`.
fn only_binding<'s>(summary: &'s Summary, name: &str) -> Option<&'s BindingKind> {
    let scope = summary.scopes.first()?;
    let last = &scope.bindings[*scope.names.get(name)? as usize];
    let earlier = last.previous.map(|index| &scope.bindings[index as usize]);
    let has_rival = last.guard.is_some() && earlier.is_some_and(|own| !own.is_bare_annotation());
    (!has_rival).then_some(&last.kind)
}

/// `1.4.2` for `(1, 4, 2)`, as setuptools joins it.
fn dotted_numbers(parts: &[Expr]) -> Option<String> {
    let text = |part: &Expr| match part {
        Expr::Int(number) => Some(number.to_string()),
        other => other.as_str().map(str::to_owned),
    };
    Some(parts.iter().map(text).collect::<Option<Vec<_>>>()?.join("."))
}
