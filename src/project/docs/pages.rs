//! Which files are pages of the docs, and which others they include.

use super::Mention;
use crate::extract::decode;
use crate::project::folder::{below, join, prefixes, split};
use crate::project::layout::Layout;
use crate::source::Snapshot;

/// How the names of changelogs and release notes begin.
const PAST: [&str; 6] = ["changelog", "changes", "history", "news", "release", "whatsnew"];

/// How reStructuredText, MyST and the plugins of MkDocs include a file.
const INCLUSIONS: [&str; 6] = ["literalinclude", "include::", "{include}", "--8<--", "{!", "{*"];
const INCLUDED_ENDINGS: [&str; 5] = [".py", ".rst", ".md", ".inc", ".txt"];

/// `roots` are the folders that Sphinx and MkDocs are told to read.
pub fn is_page(path: &str, roots: &[String], layout: &Layout) -> bool {
    let (folder, name) = split(path);
    let is_in_root = roots.iter().any(|root| below(path, root).is_some());
    let is_in_docs = has_folder(path, &["doc", "docs", "documentation"]);

    let mut projects = layout.projects.iter().map(|project| project.folder.trim_end_matches('/'));
    let is_readme = name.to_lowercase().starts_with("readme.")
        && (folder.is_empty() || projects.any(|own| own == folder));

    let is_text = !name.ends_with(".txt") || is_in_root;
    is_readme || ((is_in_root || is_in_docs) && is_text && !name.starts_with("mkdocs.y"))
}

/// Such a page shows names that are no longer promised, or never were. One that only has such a
/// name, as the reference of a module `releases` does, lies in the reference or shows docstrings.
pub fn is_about_the_past(path: &str, mentions: &[Mention]) -> bool {
    let is_named_so =
        path.to_lowercase().split('/').any(|part| PAST.iter().any(|word| part.starts_with(word)));
    let is_reference = has_folder(path, &["api", "reference"])
        || mentions.iter().any(|mention| mention.shows_docstring);
    is_named_so && !is_reference
}

fn has_folder(path: &str, names: &[&str]) -> bool {
    split(path).0.split('/').any(|part| names.iter().any(|name| part.eq_ignore_ascii_case(name)))
}

/// The path and the text of each file that a page includes.
pub fn included(snapshot: &Snapshot, page: &str, lines: &[&str]) -> Vec<(String, String)> {
    let is_separator = |letter: char| letter.is_whitespace() || "\"'!>{}:".contains(letter);
    let including = lines.iter().filter(|line| INCLUSIONS.iter().any(|mark| line.contains(mark)));
    let named = including.flat_map(|line| line.split(is_separator));

    // Tools count the path from the page, from the docs or from the top.
    let read = |name: &str| {
        let folders = prefixes(split(page).0).rev().chain([""]);
        folders.map(|folder| join(folder, name)).find_map(|path| {
            let text = decode::lossy_text(&snapshot.read_any(&path)?);
            Some((path, text))
        })
    };
    named
        .filter(|name| INCLUDED_ENDINGS.iter().any(|end| name.ends_with(end)))
        .filter_map(read)
        .collect()
}
