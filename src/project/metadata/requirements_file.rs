//! pip's requirements files, with those that they include.

use std::path::Path;

use anyhow::{Result, bail};
use rustc_hash::FxHashSet;

use super::dependency::{Dependency, Versions, without_comment};
use crate::extract::decode;
use crate::project::folder::{join, split};
use crate::source::published::wheels;

/// The short form of each option that matters here, and its long form.
const OPTIONS: [(&str, &str); 5] = [
    ("-r", "--requirement"),
    ("-c", "--constraint"),
    ("-e", "--editable"),
    ("-i", "--index-url"),
    ("-f", "--find-links"),
];

/// A file can include itself under ever new names, through a link.
const MAX_FILES: usize = 200;

#[derive(Default)]
pub struct RequirementsFile {
    pub entries: Vec<Entry>,
    /// Such as `--index-url`, in its long form, with its value.
    pub options: Vec<(String, String)>,
    /// The places that include a file which is missing, or a URL.
    pub unfollowed: Vec<String>,
}

pub struct Entry {
    pub dependency: Dependency,
    pub path: String,
    pub line: u32,
    /// It comes through `-c`: it narrows a requirement, and makes none.
    pub is_constraint: bool,
}

impl RequirementsFile {
    /// The paths are from the project's folder. Empty if there is no such file.
    pub fn read(folder: &Path, path: &str) -> Result<Self> {
        let (mut file, mut seen) = (Self::default(), FxHashSet::default());
        let mut pending = std::collections::VecDeque::from([(path.to_owned(), false, None)]);

        while let Some((path, is_constraint, included_at)) = pending.pop_front() {
            if seen.len() > MAX_FILES || !seen.insert((path.clone(), is_constraint)) {
                continue;
            }
            let Ok(bytes) = std::fs::read(folder.join(&path)) else {
                file.unfollowed.extend(included_at);
                continue;
            };
            let text = match decode::plain_text(&bytes) {
                Err(error) if bytes.contains(&0) => bail!("{path}: {}", error.message),
                // pip takes a legacy code page, which can matter only to comments.
                _ => decode::lossy_text(&bytes),
            };

            for (line, text) in logical_lines(&text) {
                let requirement = match option(&text) {
                    Some((name @ ("--requirement" | "--constraint"), other)) => {
                        let other = if Path::new(other).is_absolute() {
                            other.to_owned()
                        } else {
                            join(split(&path).0, other)
                        };
                        let place = format!("{path}:{line}");
                        pending.push_back((other, name == "--constraint", Some(place)));
                        continue;
                    }
                    Some(("--editable", address)) => address,
                    Some((name, value)) => {
                        file.options.push((name.to_owned(), value.to_owned()));
                        continue;
                    }
                    // What follows is a hash or another option.
                    None => text.split(" --").next().unwrap_or_default(),
                };
                let entry =
                    |dependency| Entry { dependency, path: path.clone(), line, is_constraint };
                file.entries.extend(dependency(requirement).map(entry));
            }
        }
        Ok(file)
    }
}

/// Each with its number, joined where it is continued, and without comments.
fn logical_lines(text: &str) -> Vec<(u32, String)> {
    let mut lines: Vec<(u32, String)> = Vec::new();
    let mut is_continued = false;
    for (number, line) in (1..).zip(text.split(['\n', '\r'])) {
        let is_comment = line.trim_start().starts_with('#');
        let part = if is_comment { "" } else { line.trim_end_matches('\\') };
        match lines.last_mut() {
            Some((_, whole)) if is_continued => *whole += part,
            _ => lines.push((number, part.to_owned())),
        }
        is_continued = !is_comment && line.ends_with('\\');
    }

    let clean = |line: &str| with_variables(without_comment(line).trim()).replace('\t', " ");
    lines.into_iter().map(|(number, line)| (number, clean(&line))).collect()
}

/// `${NAME}` stands for an environment variable, if that is set.
fn with_variables(line: &str) -> String {
    let mut parts = line.split("${");
    let mut expanded = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let value = |(name, rest): (&str, &str)| Some(std::env::var(name).ok()? + rest);
        expanded += &part.split_once('}').and_then(value).unwrap_or_else(|| format!("${{{part}"));
    }
    expanded
}

/// `-r x`, `-rx`, `--requirement x` and `--requirement=x` are all the same.
fn option(line: &str) -> Option<(&str, &str)> {
    let short = OPTIONS.iter().find_map(|(short, long)| Some((*long, line.strip_prefix(short)?)));
    let long = || line.starts_with('-').then(|| line.split_once([' ', '=']).unwrap_or((line, "")));
    let (name, rest) = short.or_else(long)?;

    let rest = rest.trim_start();
    let quoted = ['"', '\''].iter().find_map(|&mark| rest.strip_prefix(mark)?.split(mark).next());
    Some((name, quoted.or(rest.split(' ').next())?))
}

/// A line may also be a URL or a path, which names its distribution by `#egg=` or as a file.
fn dependency(requirement: &str) -> Option<Dependency> {
    let start = requirement.split(['@', ';']).next()?.trim();
    let by_file = wheels::named_by(Path::new(requirement.split(['#', ';']).next()?.trim()));
    if !start.contains(['/', '\\', ':']) && by_file.is_none() {
        return Dependency::parse(requirement);
    }

    let named = match requirement.split_once("#egg=") {
        Some((_, name)) => Dependency::parse(name),
        None => Dependency::parse(by_file?.0.as_str()),
    };
    Some(Dependency { versions: Versions::Address, ..named? })
}
