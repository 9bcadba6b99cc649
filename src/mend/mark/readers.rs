//! Docstrings that a running program shows, where a directive would be printed as it is.
//!
//! ```python
//! @click.command()
//! def sync():
//!     """This is its --help."""
//!
//! argparse.ArgumentParser(description=__doc__)
//! ```

use rustc_hash::FxHashSet;

use crate::extract::code;
use crate::model::code::Token;
use crate::model::expr::Expr;
use crate::model::types::Def;
use crate::model::{Name, last_segment};
use crate::resolve::classes::Family;
use crate::resolve::item::Item;
use crate::resolve::known;
use crate::resolve::names::{Entity, Time};
use crate::resolve::{Api, ModuleId, symbols};
use crate::store::revision::{Revision, module_of};

pub struct DocstringReaders<'r, 'a> {
    api: &'r Api<'a>,
    /// The modules that read their own `__doc__`.
    modules: FxHashSet<ModuleId>,
    /// Each `name` in `name.__doc__` or `getdoc(name)`.
    names: FxHashSet<Name>,
    /// The functions that read some docstring, and not only to copy it to a wrapper.
    decorators: FxHashSet<Name>,
}

impl<'r, 'a> DocstringReaders<'r, 'a> {
    pub fn find(api: &'r Api<'a>, revision: &Revision) -> Self {
        let (modules, names, decorators) = Default::default();
        let mut found = Self { api, modules, names, decorators };
        for file in revision.checked_files() {
            let bytes = revision.snapshot.read(revision.file(file)).unwrap_or_default();
            let has = |word| memchr::memmem::find(&bytes, word).is_some();
            if has(&b"__doc__"[..]) || has(b"getdoc") {
                for (name, definition) in &code::read(&bytes).0 {
                    let reads = definition.mentions("__doc__") + definition.mentions("getdoc") > 0;
                    if reads && !definition.writes.iter().any(|own| own == "__doc__") {
                        found.decorators.insert(last_segment(name).into());
                    }
                    found.note(module_of(file), &definition.tokens().collect::<Vec<_>>());
                }
            }
        }
        found
    }

    fn note(&mut self, module: ModuleId, tokens: &[&Token]) {
        let name_of = |token: &Token| token.name().map(Name::from);
        for (position, token) in tokens.iter().enumerate() {
            match token {
                Token::Global(name) if name == "__doc__" => _ = self.modules.insert(module),
                Token::Attribute(name) if name == "__doc__" => {
                    self.names.extend(tokens[..position].last().and_then(|own| name_of(own)))
                }
                _ if token.names("getdoc") => self
                    .names
                    .extend(tokens[position + 1..].iter().map_while(|own| name_of(own)).last()),
                _ => {}
            }
        }
    }

    /// `local_name` is empty for the module itself.
    pub fn read_docstring_of(&self, path: &str, module: ModuleId, local_name: &str) -> bool {
        if self.names.contains(last_segment(path)) {
            return true;
        }
        if local_name.is_empty() {
            return self.modules.contains(&module);
        }

        let Some(symbol) = symbols::find(self.api, path) else { return false };
        // That of a model is the description in its schema.
        let is_model = matches!(&symbol.item, Item::Class(class) if self.api.classes().info(class).family == Family::Model);
        is_model || symbol.def.is_some_and(|def| self.is_handed_to_a_framework(def))
    }

    /// By a decorator that reads docstrings, one of another project, or one such as `@app.get(...)` that some object provides.
    fn is_handed_to_a_framework(&self, def: Def) -> bool {
        let binding = self.api.binding(def);
        let of_class = binding.class().map(|class| &class.decorators);
        let decorators = binding.function().map(|function| &function.decorators).or(of_class);

        let is_foreign =
            |decorator: &Expr| match self.api.names().entity(decorator.callee(), def, Time::Now) {
                Entity::External(dotted) => !known::is_built_in(&dotted),
                Entity::Def(own) => {
                    self.api.is_dependency(own)
                        || self.decorators.contains(&self.api.binding(own).name)
                }
                _ => {
                    !matches!(decorator.tail(), Some("setter" | "getter" | "deleter" | "register"))
                }
            };
        decorators.into_iter().flatten().any(is_foreign)
    }
}
