//! hatchling: paths and patterns select the files, and `sources` rewrites their paths.

use std::collections::BTreeMap;

use anyhow::Result;

use super::{Build, Contents};
use crate::project::Shipped;
use crate::project::config::{Config, Lookup};
use crate::project::folder::{Folder, below, join, prefixes, split};
use crate::project::patterns::GitPatterns;
use crate::project::version::Source;

const VERSION_PATTERN: &str = r#"(?i)^(?:__version__|version) *= *['"]v?(?P<version>.+?)['"]"#;
const TAG_PLUGINS: [&str; 4] = ["vcs", "uv-dynamic-versioning", "versioningit", "scm"];

pub fn read<'s>(config: &Config<'s>) -> Result<Build<'s>> {
    Ok(Build { version: version(config), contents: contents(config)?, ..Build::default() })
}

fn version(config: &Config) -> Source {
    let setting = |key: &str| config.text(&format!("tool.hatch.version.{key}"));
    let path = setting("path").map(|path| config.folder.full_path(path));
    match (setting("source").unwrap_or("regex"), path) {
        ("regex", Some(path)) => Source::Search {
            path,
            pattern: setting("pattern").unwrap_or(VERSION_PATTERN).to_owned(),
        },
        ("code", Some(path)) => Source::Variable {
            path,
            name: setting("expression").unwrap_or("__version__").to_owned(),
        },
        (plugin, _) if TAG_PLUGINS.contains(&plugin) => Source::Tags,
        _ => Source::Unset,
    }
}

/// An option of the wheel target replaces the one for all targets.
fn key(config: &Config, option: &str) -> String {
    let for_wheel = format!("tool.hatch.build.targets.wheel.{option}");
    if config.has(&for_wheel) { for_wheel } else { format!("tool.hatch.build.{option}") }
}

fn contents<'s>(config: &Config<'s>) -> Result<Contents<'s>> {
    let folder = config.folder;
    let paths = |option| -> Vec<String> {
        config.texts(&key(config, option)).iter().map(|path| join("", path)).collect()
    };
    let (mut packages, only_include) = (paths("packages"), paths("only-include"));
    let include = GitPatterns::new(config.texts(&key(config, "include")));
    let forced = config.pairs(&key(config, "force-include"));
    let mut reason = "its file selection";
    if packages.is_empty() && only_include.is_empty() && include.is_empty() {
        packages.extend(config.name().and_then(|name| default_package(&folder, name)));
        reason = "the project's name";
        if packages.is_empty() && forced.is_empty() {
            let is_empty_on_purpose = config.flag(&key(config, "bypass-selection")) == Some(true);
            return Ok(if is_empty_on_purpose { Contents::Nothing } else { Contents::Unsaid });
        }
    }

    let explicit = if only_include.is_empty() { &packages } else { &only_include };
    let mut files: Vec<Shipped> =
        explicit.iter().flat_map(|path| folder.ship(path, path)).collect();
    let artifacts = GitPatterns::new(config.texts(&key(config, "artifacts")));
    if explicit.is_empty() {
        files = folder.ship("", "");
        files.retain(|shipped| include.matches(&shipped.path) || artifacts.matches(&shipped.path));
    }
    let excluded = exclusions(config)?;
    let only_packages = config.flag(&key(config, "only-packages")) == Some(true);
    files.retain(|Shipped { path, .. }| {
        let is_stray = only_packages && !folder.has_package(split(path).0);
        artifacts.matches(path) || explicit.contains(path) || !(is_stray || excluded.matches(path))
    });
    for (source, target) in forced {
        files.extend(folder.ship(source, target));
    }
    let sources = sources(config, &packages);
    for shipped in &mut files {
        let rewritten =
            sources.iter().find_map(|(from, to)| Some(join(to, below(&shipped.path, from)?)));
        if let Some(path) = rewritten {
            shipped.path = path;
        }
    }
    Ok(Contents::Files(files, reason))
}

fn default_package(folder: &Folder, name: &str) -> Option<String> {
    let as_written = name.replace('-', "_");
    for name in [&as_written, &crate::project::module_name(name)] {
        let found =
            [name.clone(), format!("src/{name}")].into_iter().find(|path| folder.has_package(path));
        let module = Some(format!("{name}.py")).filter(|path| folder.has_file(path));
        let mut namespaces = folder.folders_in("");
        namespaces.retain(|namespace| folder.has_package(&join(namespace, name)));
        let namespace = (namespaces.len() == 1).then(|| namespaces[0].to_owned());
        if let Some(path) = found.or(module).or(namespace) {
            return Some(path);
        }
    }
    None
}

/// The nearest .gitignore counts too, even for files that are tracked.
fn exclusions(config: &Config) -> Result<GitPatterns> {
    let mut ignored = String::new();
    if config.flag(&key(config, "ignore-vcs")) != Some(true) {
        let top = Folder { path: "", ..config.folder };
        let mut candidates =
            prefixes(config.folder.path).rev().chain([""]).map(|path| join(path, ".gitignore"));
        if let Some(nearest) = candidates.find(|path| top.has_file(path)) {
            ignored = top.text(&nearest)?.unwrap_or_default();
        }
    }
    Ok(GitPatterns::new(ignored.lines().chain(config.texts(&key(config, "exclude")))))
}

/// The folders whose paths are rewritten, in the order in which hatchling tries them.
fn sources(config: &Config, packages: &[String]) -> BTreeMap<String, String> {
    let option = key(config, "sources");
    let removed = config.texts(&option).into_iter().map(|source| (source, ""));
    let mut sources: BTreeMap<String, String> = removed
        .chain(config.pairs(&option))
        .map(|(from, to)| (join("", from), to.to_owned()))
        .collect();
    for package in packages {
        let parent = split(package).0;
        if !parent.is_empty() && !sources.contains_key(package) {
            sources.insert(parent.to_owned(), String::new());
        }
    }
    sources
}
