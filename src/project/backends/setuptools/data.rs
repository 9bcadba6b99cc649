//! Files that ship as a package's data. A subpackage that no option names often ships this way.

use anyhow::Result;

use super::Options;
use crate::project::folder::{Folder, join};
use crate::project::patterns::{matches_name, matches_path};

pub struct DataFiles<'o> {
    options: &'o Options,
    /// The globs of MANIFEST.in, each with whether it includes or excludes. The last that fits
    /// counts.
    manifest: Vec<(String, bool)>,
}

impl<'o> DataFiles<'o> {
    pub fn read(folder: &Folder, options: &'o Options) -> Result<Self> {
        let text = folder.text("MANIFEST.in")?.unwrap_or_default();
        Ok(Self { options, manifest: text.lines().flat_map(manifest_globs).collect() })
    }

    /// A file's paths from its package's folder, and from the project's.
    pub fn contains(&self, package: &str, in_package: &str, in_project: &str) -> bool {
        let Options {
            include_package_data,
            lists_tracked_files,
            package_data,
            exclude_package_data,
            ..
        } = self.options;
        let is_listed = |globs: &[(String, Vec<String>)], matches: fn(&str, &str) -> bool| {
            let own =
                globs.iter().filter(|(owner, _)| ["", "*", package].contains(&owner.as_str()));
            own.flat_map(|(_, patterns)| patterns).any(|pattern| matches(pattern, in_package))
        };
        let is_in_sdist = || {
            let deciding =
                self.manifest.iter().rfind(|(pattern, _)| matches_path(pattern, in_project));
            deciding.map_or(*lists_tracked_files, |(_, includes)| *includes)
        };
        let is_included = is_listed(package_data, matches_path)
            || (*include_package_data == Some(true) && is_in_sdist());
        is_included && !is_listed(exclude_package_data, matches_name)
    }
}

fn manifest_globs(line: &str) -> Vec<(String, bool)> {
    let words: Vec<&str> = line.split('#').next().unwrap_or_default().split_whitespace().collect();
    let Some((command, arguments)) = words.split_first() else { return Vec::new() };
    let (place, patterns) = match (*command, arguments) {
        ("include" | "exclude", patterns) => (String::new(), patterns),
        ("global-include" | "global-exclude", patterns) => ("**".to_owned(), patterns),
        ("recursive-include" | "recursive-exclude", [folder, patterns @ ..]) => {
            (join(folder, "**"), patterns)
        }
        ("graft" | "prune", [folder]) => (join(folder, "**"), &["*"][..]),
        _ => return Vec::new(),
    };
    let includes = *command == "graft" || command.ends_with("include");
    patterns.iter().map(|pattern| (join(&place, pattern), includes)).collect()
}
