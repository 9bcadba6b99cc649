//! The versions of a library that a client says it works with.

use std::path::Path;

use anyhow::{Context, Result, bail};
use serde::Serialize;

use super::{Source, allowed};
use crate::extract::decode;
use crate::history::Range;
use crate::project::folder::join;
use crate::project::metadata::requirements_file::RequirementsFile;
use crate::project::metadata::{Dependency, Metadata, Versions, is_in_name, wheel};
use crate::project::module_name;
use crate::source::folder::entries;
use crate::source::published::Distribution;

#[derive(Serialize)]
pub struct Requirement {
    pub range: Range,
    pub path: String,
    pub line: u32,
    /// That of the project whose code it speaks for: empty, or ending in `/`.
    #[serde(skip)]
    pub folder: String,
}

#[derive(Default)]
pub struct Requirements {
    /// One for each member of a workspace that states one.
    pub stated: Vec<Requirement>,
    pub warnings: Vec<String>,
}

impl Requirements {
    /// What each project's metadata says, or else its extras. If none does, a requirements file.
    pub fn find(source: &Source, library: &Distribution) -> Result<Self> {
        let name = module_name(library.as_str());
        let mut found = Self::default();

        let installed = wheel::read(&source.snapshot);
        let projects = source.layout.projects.iter().chain([&source.layout.outermost]);
        let projects = projects.map(|project| (project.folder.as_str(), &*project.metadata));
        for (folder, metadata) in projects.chain([("", &installed)]) {
            let is_new = found.stated.iter().all(|earlier| earlier.folder != folder);
            if is_new && source.is_concerned_with(folder) {
                found.stated.extend(in_metadata(source, metadata, &name, folder)?);
            }
        }

        if let Some(root) = source.root.as_ref().filter(|_| found.stated.is_empty()) {
            found.look_in_files(source, root, &name)?;
        }
        Ok(found)
    }

    /// The one of the innermost project around a file.
    pub fn for_file(&self, path: &str) -> Option<&Requirement> {
        let around = self.stated.iter().filter(|one| path.starts_with(&one.folder));
        around.max_by_key(|one| one.folder.len())
    }

    fn look_in_files(&mut self, source: &Source, root: &Path, name: &str) -> Result<()> {
        for path in requirements_files(root) {
            let file = RequirementsFile::read(root, &path)?;
            self.warnings.extend(file.unfollowed.iter().map(|place| {
                format!("{}: cannot read the file that this includes", source.shown(place))
            }));

            let own = file.entries.iter().filter(|entry| entry.dependency.distribution == name);
            let (constraints, required): (Vec<_>, Vec<_>) = own.partition(|one| one.is_constraint);
            let Some(first) = required.first() else { continue };

            let (path, line) = (source.shown(&first.path), first.line);
            let [required, constraints] = [&required, &constraints]
                .map(|entries| entries.iter().map(|entry| &entry.dependency).collect::<Vec<_>>());
            let range = range_of(&[required], &constraints, None, (&path, line))?;
            self.stated.push(Requirement { range, path, line, folder: String::new() });
            break;
        }
        Ok(())
    }
}

fn in_metadata(
    source: &Source,
    metadata: &Metadata,
    name: &str,
    folder: &str,
) -> Result<Option<Requirement>> {
    // Each list is what one way of installing the project asks for.
    let required = metadata.dependencies.stated().map(|(all, path)| (vec![all], path));
    let optional = metadata.extras.stated().map(|(extras, path)| {
        let for_users = extras.iter().filter(|extra| !extra.is_for_development());
        (for_users.map(|extra| &extra.dependencies).collect(), path)
    });

    for (lists, path) in required.into_iter().chain(optional) {
        let mut lists: Vec<Vec<&Dependency>> = lists
            .into_iter()
            .map(|list| list.iter().filter(|one| one.distribution == name).collect())
            .collect();
        lists.retain(|list| !list.is_empty());
        let Some(first) = lists.first() else { continue };

        let (line, path) = (line_of(source, path, first[0]), source.shown(path));
        let range = range_of(&lists, &[], Some(metadata), (&path, line))?;
        return Ok(Some(Requirement { range, path, line, folder: folder.to_owned() }));
    }
    Ok(None)
}

fn range_of(
    lists: &[Vec<&Dependency>],
    constraints: &[&Dependency],
    metadata: Option<&Metadata>,
    (path, line): (&str, u32),
) -> Result<Range> {
    let oldest_python = metadata.and_then(Metadata::pythons).map(|[oldest, _]| oldest);
    let range = || {
        let mut ranges = Vec::new();
        for list in lists {
            ranges.extend(allowed::ranges(list, constraints, oldest_python)?);
        }
        if ranges.is_empty() {
            bail!("its marker holds for no Python that the project allows");
        }
        Range::any_of(ranges.iter().map(String::as_str))
    };
    range().with_context(|| {
        format!(
            "{path}:{line}: cannot tell which versions are required, so give them with `--range`"
        )
    })
}

/// What a person wrote comes before what a tool has pinned, and the product before its tests.
fn requirements_files(root: &Path) -> Vec<String> {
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
        let words = ["dev", "test", "doc", "lint", "typing", "min", "constraint"];
        words.iter().any(|word| path.contains(word))
    };
    paths.sort_by_key(|path| {
        (is_aside(path), !path.starts_with("requirements."), path.ends_with(".txt"))
    });
    paths
}

/// The first line that names the library with one of its numbers, or else at all.
fn line_of(source: &Source, path: &str, dependency: &Dependency) -> u32 {
    let bytes = source.snapshot.read_any(path).unwrap_or_default();
    let text = decode::plain_text(&bytes).unwrap_or_default();

    let names_it = |line: &str| {
        let mut words = line.split(|letter| !is_in_name(letter));
        !line.trim_start().starts_with('#')
            && words.any(|word| module_name(word) == dependency.distribution)
    };
    let number = match &dependency.versions {
        Versions::AnyOf(ranges) => ranges[0].split(',').next().unwrap_or_default(),
        _ => "@",
    };
    let number = number.trim_start_matches(['<', '>', '=', '!', '~']);

    let exact = text.lines().position(|line| names_it(line) && line.contains(number));
    exact.or(text.lines().position(names_it)).unwrap_or_default() as u32 + 1
}
