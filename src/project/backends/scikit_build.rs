//! scikit-build-core: `wheel.packages`, or else the package named after the project.
//!
//! What CMake installs beside them is not known.

use anyhow::Result;
use toml::Value;

use super::{Build, Contents};
use crate::project::config::{Config, Lookup};
use crate::project::folder::{Folder, join, split};
use crate::project::patterns::{GitPatterns, Ignored};
use crate::project::version::Source;

const VERSION_PATTERN: &str =
    r#"(?i)^(?:__version__|version)(?: ?: ?str)? *= *['"]v?(?P<value>.+?)['"]"#;
const PACKAGES: &str = "tool.scikit-build.wheel.packages";

pub fn read<'s>(config: &Config<'s>) -> Result<Build<'s>> {
    Ok(Build { version: version(config), contents: contents(config), ..Build::default() })
}

fn version(config: &Config) -> Source {
    let is_for_version =
        |entry: &&Value| entry.text("field").is_none_or(|field| field == "version");
    let listed = || config.items("tool.dynamic-metadata").iter().find(is_for_version);
    let Some(settings) = config.at("tool.scikit-build.metadata.version").or_else(listed) else {
        return Source::Unset;
    };
    let provider = settings.text("provider").unwrap_or_default();
    match settings.text("input") {
        _ if provider.ends_with("scm") => Source::Tags,
        // With `result`, the number is assembled from several groups.
        Some(input) if provider.ends_with("regex") && !settings.has("result") => Source::Search {
            path: config.folder.full_path(input),
            pattern: settings.text("regex").unwrap_or(VERSION_PATTERN).to_owned(),
        },
        _ => Source::Unset,
    }
}

fn contents<'s>(config: &Config<'s>) -> Contents<'s> {
    let folder = config.folder;
    let listed = config.texts(PACKAGES).into_iter().map(|source| join("", source));
    let mut packages: Vec<(String, String)> =
        listed.map(|source| (split(&source).1.to_owned(), source)).collect();
    packages.extend(
        config.pairs(PACKAGES).into_iter().map(|(target, source)| (target.into(), source.into())),
    );
    if !config.has(PACKAGES) {
        packages.extend(config.name().and_then(|name| default_package(&folder, name)));
    }
    let excluded = GitPatterns::new(config.texts("tool.scikit-build.wheel.exclude"));
    let rescued = GitPatterns::new(config.texts("tool.scikit-build.sdist.include"));
    let mut files = Vec::new();
    for (target, source) in &packages {
        let ignored = Ignored::read(&folder, source);
        for shipped in folder.ship(source, target) {
            let path = folder.relative_path(shipped.file);
            let is_ignored = ignored.contains(&shipped.file.path) && !rescued.matches(path);
            if !is_ignored && !excluded.matches(path) && !excluded.matches(&shipped.path) {
                files.push(shipped);
            }
        }
    }
    Contents::Files(
        files,
        if config.has(PACKAGES) { "`wheel.packages`" } else { "the project's name" },
    )
}

/// Its path in the wheel, and in the project.
fn default_package(folder: &Folder, name: &str) -> Option<(String, String)> {
    let name = name.replace('-', "_");
    for root in ["src", "python", ""] {
        for target in [name.replace('.', "_"), name.replace('.', "/")] {
            let source = join(root, &target);
            if folder.has_package(&source) {
                return Some((target, source));
            }
        }
    }
    None
}
