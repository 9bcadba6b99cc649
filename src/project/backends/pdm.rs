//! pdm-backend: the globs in `includes`, or else every regular package in `package-dir`.

use std::cmp::Reverse;

use anyhow::Result;

use super::{Build, Contents};
use crate::project::Shipped;
use crate::project::config::{Config, Lookup};
use crate::project::folder::{below, join, prefixes};
use crate::project::patterns::{covers, matches_path};
use crate::project::version::Source;

const VERSION_PATTERN: &str = r#"^(?:__version__|VERSION)\s*=\s*["'](.+?)["']"#;

pub fn read<'s>(config: &Config<'s>) -> Result<Build<'s>> {
    Ok(Build { version: version(config), contents: contents(config), ..Build::default() })
}

fn version(config: &Config) -> Source {
    // `from` and `use_scm` are the spellings of pdm-pep517.
    let path = config.text("tool.pdm.version.path").or(config.text("tool.pdm.version.from"));
    let is_scm = config.text("tool.pdm.version.source") == Some("scm")
        || config.has("tool.pdm.version.use_scm");
    match path {
        _ if is_scm => Source::Tags,
        Some(path) => Source::Search {
            path: config.folder.full_path(path),
            pattern: config.text("tool.pdm.version.pattern").unwrap_or(VERSION_PATTERN).to_owned(),
        },
        None => Source::Unset,
    }
}

fn contents<'s>(config: &Config<'s>) -> Contents<'s> {
    let folder = config.folder;
    // pdm-pep517 had these keys directly under `tool.pdm`.
    let table = if config.has("tool.pdm.build") { "tool.pdm.build" } else { "tool.pdm" };
    let list = |key: &str| -> Vec<String> {
        config.texts(&format!("{table}.{key}")).iter().map(|pattern| join("", pattern)).collect()
    };
    let (mut includes, mut excludes) = (list("includes"), list("excludes"));
    let is_in_src = if includes.is_empty() {
        folder.has_folder("src")
    } else {
        includes.iter().any(|pattern| prefixes(pattern).any(|part| part == "src"))
    };
    let root = join(
        "",
        config.text(&format!("{table}.package-dir")).unwrap_or(if is_in_src { "src" } else { "" }),
    );
    let for_sdist = list("source-includes");
    excludes.extend(if for_sdist.is_empty() { vec!["tests".to_owned()] } else { for_sdist });

    let reason = if includes.is_empty() { "its search for packages" } else { "`includes`" };
    if includes.is_empty() {
        includes = folder.folders_in(&root).iter().map(|name| join(&root, name)).collect();
        includes.retain(|package| folder.has_package(package));
    }
    if includes.is_empty() {
        includes.push(join(&root, "*.py"));
    }
    let mut files = Vec::new();
    for (path, file) in folder.files_in("") {
        if includes.iter().any(|pattern| is_taken(pattern, path, &excludes)) {
            files.push(Shipped { path: below(path, &root).unwrap_or(path).to_owned(), file });
        }
    }
    Contents::Files(files, reason)
}

/// Where an include and an exclude both name the file itself, the more exact pattern wins.
fn is_taken(include: &str, path: &str, excludes: &[String]) -> bool {
    if matches_path(include, path) {
        let outweighs = |exclude: &String| {
            matches_path(exclude, path) && exactness(exclude) >= exactness(include)
        };
        return !excludes.iter().any(outweighs);
    }
    covers(include, path) && !excludes.iter().any(|exclude| covers(exclude, path))
}

fn exactness(pattern: &str) -> (usize, Reverse<usize>) {
    let wildcards =
        |part: &str| if part == "**" { 2 } else { usize::from(part.contains(['*', '?', '['])) };
    (pattern.split('/').count(), Reverse(pattern.split('/').map(wildcards).sum()))
}
