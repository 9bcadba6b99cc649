//! poetry-core: the globs in `packages`, or else the package named after the project.

use anyhow::Result;
use toml::Value;

use super::{Build, Contents};
use crate::project::config::{Config, Lookup};
use crate::project::folder::join;
use crate::project::patterns::covers;
use crate::project::version::Source;
use crate::project::{Shipped, metadata, module_name};

pub fn read<'s>(config: &Config<'s>) -> Result<Build<'s>> {
    let name = config.name().or(config.text("tool.poetry.name"));
    // With this plugin, the number in the file is a placeholder.
    let version = if config.flag("tool.poetry-dynamic-versioning.enable") == Some(true) {
        Source::Tags
    } else {
        config.stated_version("tool.poetry.version").unwrap_or_default()
    };
    Ok(Build {
        name: name.map(str::to_owned),
        version,
        contents: contents(config, name),
        metadata: metadata::poetry(config),
        ..Build::default()
    })
}

fn contents<'s>(config: &Config<'s>, name: Option<&str>) -> Contents<'s> {
    let folder = config.folder;
    let is_for_wheel =
        |entry: &&Value| !entry.has("format") || entry.texts("format").contains(&"wheel");
    let packages: Vec<&Value> =
        config.items("tool.poetry.packages").iter().filter(is_for_wheel).collect();
    let mut files = Vec::new();
    for package in &packages {
        let [pattern, root, target] =
            ["include", "from", "to"].map(|key| package.text(key).unwrap_or_default());
        files.extend(matching(config, root, pattern, target));
    }
    if packages.is_empty() {
        let Some(module) = name.map(module_name) else { return Contents::Unsaid };
        files = folder.ship_module("", &module);
        if files.is_empty() {
            files = folder.ship_module("src", &module);
        }
    }
    // Without a format, `include` is for the sdist alone.
    let included: Vec<&str> = config
        .items("tool.poetry.include")
        .iter()
        .filter(|entry| entry.texts("format").contains(&"wheel"))
        .filter_map(|entry| entry.text("path"))
        .collect();
    let excluded = config.texts("tool.poetry.exclude");
    files.retain(|shipped| {
        let is_covered = |pattern: &&str| covers(pattern, folder.relative_path(shipped.file));
        !excluded.iter().any(is_covered) || included.iter().any(is_covered)
    });
    for pattern in included {
        let mut more = matching(config, "", pattern, "");
        more.retain(|new| files.iter().all(|known| known.file.path != new.file.path));
        files.extend(more);
    }
    Contents::Files(files, if packages.is_empty() { "the project's name" } else { "`packages`" })
}

fn matching<'s>(config: &Config<'s>, root: &str, pattern: &str, target: &str) -> Vec<Shipped<'s>> {
    let matching = config.folder.files_in(root).filter(|(path, _)| covers(pattern, path));
    matching.map(|(path, file)| Shipped { path: join(target, path), file }).collect()
}
