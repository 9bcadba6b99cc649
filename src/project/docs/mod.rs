//! What a project's documentation publishes, read as text. Nothing is built.

mod examples;
mod mkdocstrings;
mod sphinx;

use std::sync::Arc;

use anyhow::Result;
use fancy_regex::Regex;

use super::folder::{below, join, split};
use super::layout::Layout;
use crate::model::Name;
use crate::source::{File, Snapshot};

/// Plugins and scripts that make a page for every module when the docs are built.
const GENERATORS: [&str; 8] = [
    "autoapi.extension",
    "autodoc2_packages",
    "sphinx.ext.apidoc",
    "sphinxcontrib.apidoc",
    "import apidoc",
    "gen-files",
    "api-autonav",
    "mkdocs-autoapi",
];

/// Pages about the past show names that are no longer promised, or never were.
const PAST: [&str; 6] = ["changelog", "changes", "history", "news", "release", "whatsnew"];

#[derive(Default)]
pub struct Docs {
    /// What the API reference shows.
    pub reference: Vec<Mention>,
    /// Each page's examples as one module of Python.
    pub examples: Vec<String>,
    /// The reference is made from all public names when the docs are built.
    pub is_generated: bool,
    sphinx_defaults: sphinx::Options,
}

/// One entry of an API reference.
#[derive(Debug, Clone)]
pub struct Mention {
    /// The dotted paths that it may mean, the likeliest first.
    pub candidates: Vec<String>,
    pub members: Members,
    /// The docstring is shown, which may have entries of its own.
    pub shows_docstring: bool,
}

/// Which members of a module or a class come with it.
#[derive(Debug, Clone, Default)]
pub struct Members {
    /// All that have a docstring.
    pub documented: bool,
    pub undocumented: bool,
    /// Those without a docstring include what methods assign on `self`.
    pub instance_attributes: bool,
    pub inherited: bool,
    /// What a module without `__all__` imports.
    pub imported: bool,
    pub submodules: bool,
    pub named: Vec<Name>,
    pub excluded: Vec<Name>,
    /// The last that fits a name decides.
    pub filters: Arc<[Filter]>,
}

#[derive(Debug)]
pub struct Filter {
    /// One that is not valid fits no name.
    pattern: Option<Regex>,
    is_negated: bool,
}

impl Filter {
    fn parse(text: &str) -> Self {
        let pattern = Regex::new(text.trim_start_matches('!')).ok();
        Self { pattern, is_negated: text.starts_with('!') }
    }

    fn fits(&self, name: &str) -> bool {
        self.pattern.as_ref().is_some_and(|pattern| pattern.is_match(name).unwrap_or(false))
    }
}

impl Members {
    pub fn all() -> Self {
        Self {
            documented: true,
            undocumented: true,
            instance_attributes: true,
            inherited: true,
            ..Self::default()
        }
    }

    /// What comes with each member in turn.
    pub fn inner(&self) -> Self {
        Self { documented: true, named: Vec::new(), ..self.clone() }
    }

    pub fn is_filtered_out(&self, name: &str) -> bool {
        let is_refused = match self.filters.iter().rfind(|filter| filter.fits(name)) {
            Some(filter) => filter.is_negated,
            None => {
                !self.filters.is_empty() && self.filters.iter().all(|filter| !filter.is_negated)
            }
        };
        is_refused || self.excluded.iter().any(|excluded| excluded == name)
    }
}

/// An error if a page cannot be read, since less would then seem to be promised.
pub fn read(snapshot: &Snapshot, layout: &Layout) -> Result<Docs> {
    let text = |file: &File| {
        anyhow::Ok(String::from_utf8_lossy(&snapshot.read(file)?).replace("\r\n", "\n"))
    };
    let (documents, mut docs) = (snapshot.documents()?, Docs::default());
    let (mut roots, mut mkdocs) =
        (Vec::new(), Members { documented: true, instance_attributes: true, ..Members::default() });
    for file in snapshot.files().iter().chain(&documents) {
        let (folder, name) = split(&file.path);
        let is_sphinx = name == "conf.py" && !layout.holds_module(file);
        if (is_sphinx || name.starts_with("mkdocs.y")) && !is_set_apart(folder) {
            let settings = text(file)?;
            docs.is_generated |= GENERATORS.iter().any(|generator| settings.contains(generator));
            if is_sphinx {
                docs.sphinx_defaults.extend(sphinx::defaults(&settings));
                roots.push(folder);
            } else {
                mkdocstrings::configure(&mut mkdocs, &settings);
            }
        }
    }
    for file in documents.iter().filter(|file| is_page(&file.path, &roots, layout)) {
        let page = text(file)?;
        let lines: Vec<&str> = page.trim_start_matches('\u{feff}').lines().collect();
        docs.reference.extend(sphinx::mentions(&lines, None, &docs.sphinx_defaults));
        docs.reference.extend(mkdocstrings::mentions(&lines, &mkdocs));
        docs.examples.push(examples::on_page(&lines));
        for path in examples::included(&lines) {
            docs.examples.extend(included_file(snapshot, &file.path, path).map(text).transpose()?);
        }
    }
    Ok(docs)
}

impl Docs {
    /// The entries in a docstring that Sphinx shows, such as a module's `autosummary`.
    pub fn in_docstring(&self, docstring: &str, module: &str) -> Vec<Mention> {
        let lines: Vec<&str> = docstring.lines().collect();
        sphinx::mentions(&lines, Some(module), &self.sphinx_defaults)
    }
}

fn is_set_apart(folder: &str) -> bool {
    folder.split('/').any(|part| {
        part.starts_with('.')
            || ["test", "tests", "testing", "node_modules", "_build"].contains(&part)
    })
}

/// `roots` are the folders that Sphinx is configured in.
fn is_page(path: &str, roots: &[&str], layout: &Layout) -> bool {
    let (folder, name) = split(path);
    let is_in_root = roots.iter().any(|root| below(path, root).is_some());
    let is_in_docs = folder.split('/').any(|part| ["doc", "docs", "documentation"].contains(&part));
    let is_readme = name.to_lowercase().starts_with("readme.")
        && (folder.is_empty()
            || layout
                .projects
                .iter()
                .any(|project| project.folder.trim_end_matches('/') == folder));
    let is_about_the_past =
        path.to_lowercase().split('/').any(|part| PAST.iter().any(|word| part.starts_with(word)));
    let is_text = !name.ends_with(".txt") || is_in_root;
    is_readme
        || ((is_in_root || is_in_docs)
            && is_text
            && !is_about_the_past
            && !name.starts_with("mkdocs.y"))
}

/// Tools count the path from the page, from the docs or from the top.
fn included_file<'s>(snapshot: &'s Snapshot, page: &str, path: &str) -> Option<&'s File> {
    let mut folders = super::folder::prefixes(split(page).0).rev().chain([""]);
    folders.find_map(|folder| snapshot.find(&join(folder, path)))
}
