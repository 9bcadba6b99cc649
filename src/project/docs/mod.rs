//! What a project's documentation publishes, read as text. Nothing is built.

mod examples;
mod mkdocstrings;
mod pages;
mod sphinx;

use std::sync::Arc;

use anyhow::Result;
use fancy_regex::Regex;
use rustc_hash::FxHashSet;

use super::folder::{join, split};
use super::layout::Layout;
use super::yaml;
use crate::extract::decode;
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

/// An `INHERIT` in mkdocs.yml may lead in a circle.
const MAX_INHERITED: usize = 5;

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
    /// A class without a docstring comes too, if a member has one.
    pub by_members: bool,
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
    let text = |file: &File| anyhow::Ok(decode::lossy_text(&snapshot.read(file)?));
    let (documents, mut docs) = (snapshot.documents()?, Docs::default());

    let (mut roots, mut mkdocs) = (Vec::new(), mkdocstrings::usual_members());
    for file in snapshot.files().iter().chain(&documents) {
        let (folder, name) = split(&file.path);
        let is_sphinx = name == "conf.py" && !layout.holds_module(file);
        if !(is_sphinx || name.starts_with("mkdocs.y")) || is_set_apart(folder) {
            continue;
        }
        let settings = text(file)?;
        docs.is_generated |= GENERATORS.iter().any(|generator| settings.contains(generator));
        if is_sphinx {
            docs.sphinx_defaults.extend(sphinx::defaults(&settings));
            roots.push(folder.to_owned());
        } else if let Some(layers) = mkdocs_layers(snapshot, &file.path, &settings) {
            layers.iter().rev().for_each(|layer| mkdocstrings::configure(&mut mkdocs, layer));
            let pages = layers.iter().find_map(|layer| layer["docs_dir"].as_str());
            roots.extend(pages.map(|pages| join(folder, pages)));
        } else {
            mkdocs = Members::all();
        }
    }

    let is_page = |file: &&File| pages::is_page(&file.path, &roots, layout);
    let mut pending = Vec::new();
    for file in documents.iter().filter(is_page) {
        pending.push((file.path.clone(), text(file)?));
    }

    let mut seen: FxHashSet<String> = pending.iter().map(|(path, _)| path.clone()).collect();
    while let Some((page, text)) = pending.pop() {
        let lines: Vec<&str> = text.lines().collect();
        let mut mentions = sphinx::mentions(&lines, None, &docs.sphinx_defaults);
        mentions.extend(mkdocstrings::mentions(&lines, &mkdocs));
        if pages::is_about_the_past(&page, &mentions) {
            continue;
        }
        docs.reference.extend(mentions);
        docs.examples.push(examples::on_page(&lines));

        for (path, text) in pages::included(snapshot, &page, &lines) {
            if path.ends_with(".py") {
                docs.examples.push(text);
            } else if seen.insert(path.clone()) {
                pending.push((path, text));
            }
        }
    }
    Ok(docs)
}

/// mkdocs.yml, and then the files that it inherits from. `None` if one is not valid.
fn mkdocs_layers(snapshot: &Snapshot, path: &str, text: &str) -> Option<Vec<serde_json::Value>> {
    let (mut layers, mut path) = (vec![yaml::parse(text).ok()?], path.to_owned());
    while let Some(parent) =
        layers.last()?["INHERIT"].as_str().filter(|_| layers.len() <= MAX_INHERITED)
    {
        path = join(split(&path).0, parent);
        let Some(bytes) = snapshot.read_any(&path) else { break };
        layers.push(yaml::parse(&decode::lossy_text(&bytes)).ok()?);
    }
    Some(layers)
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
