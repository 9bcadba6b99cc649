//! From the entries and the examples in the docs to what they show of the interface.

use anyhow::Result;

use super::showing::listed_in;
use super::{Promise, Reference, class_of, examples};
use crate::extract::program::Script;
use crate::model::types::ClassRef;
use crate::project::docs::{self, Docs, Members, Mention};
use crate::resolve::item::Item;
use crate::resolve::symbols::Symbol;
use crate::store::revision::{Revision, module_of};

impl<'a> Promise<'_, 'a> {
    /// Adds what the reference and the examples show.
    pub(super) fn add_docs(&mut self, revision: &Revision) -> Result<Reference> {
        let docs = docs::read(&revision.snapshot, &revision.layout)?;
        if docs.is_generated {
            return Ok(Reference::Generated);
        }
        let packages: Vec<&str> = revision.layout.packages().collect();
        let mut pending = docs.reference.clone();
        let mut read = rustc_hash::FxHashSet::default();
        while let Some(mention) = pending.pop() {
            let Some((path, symbol)) = self.show_mention(&mention, &packages) else { continue };
            if mention.shows_docstring && read.insert(path.clone()) {
                pending.extend(self.inside_docstring(&path, &symbol, &docs));
            }
        }
        let reference =
            if self.definitions.is_empty() { Reference::Absent } else { Reference::Written };

        self.add_listed_attributes();
        for code in &docs.examples {
            self.add_example(code, &packages);
        }
        Ok(reference)
    }

    fn show_mention(
        &mut self,
        mention: &Mention,
        packages: &[&str],
    ) -> Option<(String, Symbol<'a>)> {
        let bare = mention.candidates.last()?;
        let in_packages = packages.iter().map(|package| format!("{package}.{bare}"));
        let mut candidates = mention.candidates.iter().cloned().chain(in_packages);
        candidates.find_map(|path| Some((path.clone(), self.show_path(&path, &mention.members)?)))
    }

    fn inside_docstring(&self, path: &str, symbol: &Symbol, docs: &Docs) -> Vec<Mention> {
        let docstring = match (&symbol.item, class_of(symbol).and_then(ClassRef::def)) {
            (Item::Module(module), _) => {
                self.api.files.main_file(*module).and_then(|file| self.docstring_in(file, ""))
            }
            (_, Some(def)) => self.docstring(def),
            _ => None,
        };
        docs.in_docstring(&docstring.unwrap_or_default(), path)
    }

    fn add_listed_attributes(&mut self) {
        let classes: Vec<_> = self
            .definitions
            .keys()
            .copied()
            .filter(|&def| self.api.binding(def).class().is_some())
            .collect();
        for def in
            classes.into_iter().filter(|def| self.api.module(module_of(def.file)).is_checked())
        {
            let docstring = self.docstring(def).unwrap_or_default();
            for name in listed_in(&docstring) {
                self.add_member(&ClassRef::Project(def), name);
            }
        }
    }

    /// Examples often leave out the import of the package itself.
    fn add_example(&mut self, code: &str, packages: &[&str]) {
        if !packages.iter().any(|package| code.contains(package)) {
            return;
        }
        let stars =
            code.lines().filter_map(|line| line.strip_prefix("from ")?.strip_suffix(" import *"));
        self.starred.extend(stars.map(str::to_owned));
        let code = format!("import {}\n{code}", packages.join(", "));
        let program =
            Script::read(code.as_bytes()).map(|script| script.program).unwrap_or_default();
        for path in examples::paths(&program, packages, self.api) {
            if !self.paths.contains(&path) {
                self.show_path(&path, &Members::default());
            }
        }
    }
}
