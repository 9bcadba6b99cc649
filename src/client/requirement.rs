//! The versions of a library that a client says it works with.

use std::path::Path;

use anyhow::{Context, Result};
use serde::Serialize;

use super::Source;
use crate::extract::decode;
use crate::history::Range;
use crate::project::folder::{join, split};
use crate::project::metadata::{Dependency, Metadata, dependencies, wheel};
use crate::project::module_name;
use crate::source::folder::entries;
use crate::source::published::Distribution;

/// Files that include each other are followed this far.
const MAX_INCLUDES: usize = 8;

#[derive(Serialize)]
pub struct Requirement {
    pub range: Range,
    pub path: String,
    pub line: u32,
}

/// What the package's metadata says, or else its extras, or else a requirements file.
pub fn find(source: &Source, library: &Distribution) -> Result<Option<Requirement>> {
    let name = module_name(library.as_str());
    let installed = wheel::read(&source.snapshot);
    let projects = source.layout.projects.iter().chain([&source.layout.outermost]);
    for metadata in projects.map(|project| &*project.metadata).chain([&installed]) {
        if let Some((declared, path)) = in_metadata(metadata, &name) {
            return stated(source, &name, &declared, path).map(Some);
        }
    }
    let mut pending: Vec<(String, usize)> =
        requirements_files(source).into_iter().map(|path| (path, 0)).rev().collect();
    while let Some((path, depth)) = pending.pop() {
        let Some(text) = text_of(source, &path)? else { continue };
        let joined = text.replace("\\\r\n", " ").replace("\\\n", " ");
        // What follows ` --` is a hash or another option.
        let lines = joined.lines().map(|line| line.split(" --").next().unwrap_or_default().trim());
        let (options, lines): (Vec<&str>, Vec<&str>) =
            lines.partition(|line| line.starts_with('-'));
        let all = dependencies(lines);
        let declared: Vec<&Dependency> =
            all.iter().filter(|one| one.distribution == name).collect();
        if !declared.is_empty() {
            return stated(source, &name, &declared, &path).map(Some);
        }
        let included = options
            .iter()
            .filter_map(|line| line.strip_prefix("--requirement").or(line.strip_prefix("-r")));
        for other in included.filter(|_| depth < MAX_INCLUDES) {
            let other = other.trim_start_matches([' ', '=']).split(' ').next().unwrap_or_default();
            pending.push((join(split(&path).0, other), depth + 1));
        }
    }
    Ok(None)
}

fn in_metadata<'m>(metadata: &'m Metadata, name: &str) -> Option<(Vec<&'m Dependency>, &'m str)> {
    let is_it = |one: &&Dependency| one.distribution == name;
    let required = metadata
        .dependencies
        .stated()
        .map(|(all, path)| (all.iter().filter(is_it).collect(), path));
    let optional = metadata.extras.stated().map(|(extras, path)| {
        let for_users = extras.iter().filter(|extra| !metadata.is_for_development(&extra.name));
        (for_users.flat_map(|extra| &extra.dependencies).filter(is_it).collect(), path)
    });
    [required, optional]
        .into_iter()
        .flatten()
        .find(|(declared, _): &(Vec<_>, _)| !declared.is_empty())
}

/// What a person wrote comes before what a tool has pinned, and the product before its tests.
fn requirements_files(source: &Source) -> Vec<String> {
    let Some(root) = &source.root else { return Vec::new() };
    let names_in = |folder: &str| {
        let listed = entries(&root.join(folder)).unwrap_or_default();
        let name = |path: &Path| Some(join(folder, path.file_name()?.to_str()?));
        listed.iter().filter_map(|path| name(path)).collect::<Vec<_>>()
    };
    let mut paths = [names_in(""), names_in("requirements")].concat();
    paths.retain(|path| {
        path.contains("requirements") && (path.ends_with(".txt") || path.ends_with(".in"))
    });
    let is_aside = |path: &str| {
        ["dev", "test", "doc", "lint", "typing", "min"].iter().any(|word| path.contains(word))
    };
    paths.sort_by_key(|path| {
        (is_aside(path), !path.starts_with("requirements."), path.ends_with(".txt"))
    });
    paths
}

fn text_of(source: &Source, path: &str) -> Result<Option<String>> {
    let Some(bytes) = source.snapshot.read_any(path) else { return Ok(None) };
    let text = decode::plain_text(&bytes)
        .map_err(|error| anyhow::anyhow!("{}: {}", source.shown(path), error.message))?;
    Ok(Some(text.into_owned()))
}

/// Entries under different markers each allow their own versions.
fn stated(
    source: &Source,
    name: &str,
    declared: &[&Dependency],
    path: &str,
) -> Result<Requirement> {
    let text = text_of(source, path).ok().flatten().unwrap_or_default();
    let names_it = |line: &&str| {
        let is_in_name = |letter: char| letter.is_ascii_alphanumeric() || "._-".contains(letter);
        !line.trim_start().starts_with('#')
            && line.split(|letter| !is_in_name(letter)).any(|word| module_name(word) == name)
    };
    let has_range = |line: &&str| {
        line.replace(' ', "").contains(&declared[0].range) || line.contains(['^', '~'])
    };
    let line = text
        .lines()
        .position(|line| names_it(&line) && has_range(&line))
        .or(text.lines().position(|line| names_it(&line)));
    let (path, line) = (source.shown(path), line.unwrap_or_default() as u32 + 1);
    let range =
        Range::any_of(declared.iter().map(|one| one.range.as_str())).with_context(|| {
            format!(
                "{path}:{line}: cannot tell which versions are required; give them with `--range`"
            )
        })?;
    Ok(Requirement { range, path, line })
}
