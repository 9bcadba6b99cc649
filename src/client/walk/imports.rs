//! Imports, and the names at the top of modules.

use super::Walk;
use super::scopes::{Frame, Tried};
use super::value::{Kind, Value};
use super::versions::names_a_version;
use crate::client::reach::Unit;
use crate::client::trace::{Error, Role, Site, Use, Verdict};
use crate::model::program::Imports;
use crate::model::summary::Import;
use crate::model::{
    Name, is_private, is_special, is_within, last_segment, parent_of, prefixes, top_of, with_stack,
};
use crate::project::module_name;
use crate::resolve::ModuleId;
use crate::resolve::item::Item;
use crate::resolve::known::stdlib;
use crate::resolve::symbols;
use crate::store::revision::source_of;

impl<'a> Walk<'_, 'a> {
    /// Runs a module of the client, unless it has begun already. Gives the one that holds its names.
    pub(super) fn run_module(&mut self, module: ModuleId) -> ModuleId {
        let named = self.api.module(module);
        let Some(file) = self.client.position_of(&named.name).filter(|_| named.is_client) else {
            return module;
        };
        let module = self.api.module_named(&self.client.files[file].module).unwrap_or(module);
        if self.globals.contains_key(&module) {
            return module;
        }
        self.globals.insert(module, Default::default());
        if let Ok(script) = self.client.program(file) {
            let outer =
                std::mem::replace(&mut self.frame, Frame { module, file, ..Frame::default() });
            with_stack(|| self.block(&script.program.statements));
            let done = std::mem::replace(&mut self.frame, outer);
            self.runs.insert(module, Tried { failure: done.raised, ..done.attempt });
            self.frame.pending.extend(done.pending);
        }
        module
    }

    fn import_own(&mut self, module: ModuleId) {
        let module = self.run_module(module);
        let (imported, importer) = (self.api.module(module), self.api.module(self.frame.module));
        if !imported.is_client || is_within(&importer.name, &imported.name) {
            return;
        }
        if !imported.is_package || imported.name.contains('.') {
            self.trace.reach.internal.insert(Unit::Module(module));
        }
        // What happened as it ran counts for the `try` around its import.
        let (ran, frame) = (self.runs.get(&module).copied().unwrap_or_default(), &mut self.frame);
        let caught = ran.failure.filter(|error| frame.forgiven.contains(error));
        frame.attempt.has_use |= ran.has_use;
        frame.attempt.has_foreign_import |= ran.has_foreign_import;
        frame.attempt.failure = frame.attempt.failure.or(caught.filter(|_| !frame.is_guarded));
        self.note_caller(Unit::Module(module), self.frame.is_guarded || caught.is_some());
    }

    pub(super) fn import(&mut self, imports: &Imports) {
        let source = Import {
            level: imports.level,
            module: imports.module.clone(),
            name: None,
            explicit: false,
        };
        let dotted = self.api.names().imported_module(&source, source_of(self.frame.module));
        let loaded = self.load(&dotted, self.site(self.frame.at));
        if matches!(loaded.kind, Kind::Missing) && dotted.contains('.') {
            // Each later `shop.gone` would only say so again.
            self.bind(&dotted, loaded.clone());
        }

        for taken in &imports.taken {
            let (bound, site) = (Name::from(imports.bound_by(taken)), self.site(taken.at));
            let value = match (&taken.name, &loaded.kind) {
                (Some(name), Kind::Module(module)) if name == "*" => {
                    self.stars.entry(self.frame.module).or_default().push(*module);
                    continue;
                }
                (Some(name), Kind::Module(module)) => {
                    self.in_module(*module, name, site, Error::Import)
                }
                (Some(name), Kind::Outside(_)) => self.elsewhere(dotted.clone() + "." + name, site),
                (Some(name), _) => Value::new(loaded.kind.clone(), dotted.clone() + "." + name),
                (None, _) if taken.alias.is_some() || bound == dotted => loaded.clone(),
                (None, _) => match self.api.importable(&bound) {
                    Some(top) => Value::new(Kind::Module(top), bound.clone()),
                    None => Kind::Outside(bound.clone()).into(),
                },
            };
            self.bind(&bound, value);
        }
    }

    pub(super) fn load(&mut self, dotted: &Name, site: Site) -> Value<'a> {
        let (api, names) = (self.api, self.api.names());
        let Some(module) = api.importable(dotted) else {
            let holder = prefixes(dotted)
                .filter_map(|outer| api.module_named(outer))
                .find(|&outer| api.module(outer).any_file().is_some());
            if !holder.is_some_and(|holder| self.is_library(holder)) {
                self.frame.attempt.has_foreign_import |= !stdlib::knows(dotted);
                return self.elsewhere(dotted.clone(), site);
            }
            let is_compiled = |outer: &str| {
                api.module_named(outer).is_some_and(|outer| api.module(outer).compiled.is_some())
            };
            // `six.moves` is served by an importer that its parent installs.
            let is_bound = |outer: &str| {
                symbols::find(api, outer).is_some_and(|found| {
                    matches!(found.item, Item::Value(_) | Item::External(_) | Item::Unknown)
                })
            };
            if names.registers_module(dotted)
                || names.may_register_module(dotted)
                || parent_of(dotted).is_some_and(is_compiled)
                || prefixes(dotted).any(is_bound)
            {
                return self.record_unfollowed(site, Error::Module, dotted.clone(), Role::Name);
            }
            let verdict = Verdict::fails(format!("no module `{dotted}`"));
            self.record(
                site,
                Error::Module,
                Use::new(dotted.clone(), Role::Name, verdict).of([dotted.clone()]),
            );
            return Value::new(Kind::Missing, dotted.clone());
        };
        for package in prefixes(dotted).filter_map(|outer| api.module_named(outer)) {
            self.import_own(package);
        }
        if self.is_library(module) {
            // It counts only where another release imports, since zvic may misjudge how one is built.
            let verdict = match self.loading.fails(module) {
                true => Verdict::Fails {
                    message: format!("`{dotted}` cannot be imported"),
                    is_sure: false,
                },
                false => Verdict::Works,
            };
            let mut one =
                Use::new(dotted.clone(), Role::Name, verdict).of(prefixes(dotted).map(Name::from));
            one.warn_if(api.deprecations().covers_module(module), || {
                format!("`{dotted}` is deprecated")
            });
            self.record(site, Error::Module, one);
        } else if !api.module(module).is_client {
            self.frame.attempt.has_foreign_import = true;
        }
        Value::new(Kind::Module(module), dotted.clone())
    }

    /// It is not the library's in this release. In another it may be.
    fn elsewhere(&mut self, dotted: Name, site: Site) -> Value<'a> {
        if !stdlib::contains(&dotted) {
            self.record(
                site,
                Error::Module,
                Use::new(dotted.clone(), Role::Name, Verdict::Elsewhere),
            );
        }
        self.outside(dotted)
    }

    /// Another project's flag such as `PYDANTIC_V2` tells the release too.
    pub(super) fn outside(&self, dotted: Name) -> Value<'a> {
        let name = last_segment(&dotted);
        let is_constant = !name.contains(|letter: char| letter.is_lowercase());
        let lower = name.to_lowercase();
        let is_numbered =
            lower.contains(|letter: char| letter.is_ascii_digit()) || lower.contains("version");
        if is_constant && is_numbered && self.library_names.iter().any(|own| lower.contains(own)) {
            return Kind::Version.into();
        }
        Kind::Outside(dotted).into()
    }

    pub(super) fn in_module(
        &mut self,
        module: ModuleId,
        name: &Name,
        site: Site,
        error: Error,
    ) -> Value<'a> {
        let (api, module) = (self.api, self.run_module(module));
        let path = api.module(module).name.clone() + "." + name;
        if let Some(submodule) = api.names().submodule(module, name) {
            self.import_own(submodule);
        }
        if let Some(value) = self.globals.get(&module).and_then(|globals| globals.get(name)) {
            // To import a function is not to call it, unless a package offers it to its users.
            let is_offered = api.module(self.frame.module).is_package && !is_private(name);
            let value = value.clone();
            return if error == Error::Import && !is_offered {
                value
            } else {
                self.referring_to(value)
            };
        }
        if api.module(module).is_client
            && let Some(value) = self.starred(module, name, site)
        {
            return value;
        }
        let found = symbols::inside(api, &Item::Module(module), name);
        let is_library = self.is_library(module);
        let Some(symbol) = found else {
            // Every module has these, and a namespace holds other projects too.
            let is_implicit = is_special(name) && !name.to_lowercase().contains("version");
            if !is_library || api.module(module).any_file().is_none() {
                self.frame.attempt.has_foreign_import |= error == Error::Import;
                return self.elsewhere(path, site);
            } else if is_implicit {
                return Value::default();
            } else if api.names().why_open(module).is_some() {
                let value = self.record_unfollowed(site, error, path, Role::Name);
                return if names_a_version(name) { self.version_in(name, None) } else { value };
            }
            let verdict = Verdict::fails(format!("`{}` has no `{name}`", api.module(module).name));
            self.record(
                site,
                error,
                Use::new(path.clone(), Role::Name, verdict).of([path.clone()]),
            );
            return Value::new(Kind::Missing, path);
        };
        let is_library = is_library || symbol.def.is_some_and(|def| self.is_in_library(def));
        let paths: Vec<Name> =
            [Some(path.clone()), symbol.def.map(|def| api.qualified_name(def).into())]
                .into_iter()
                .flatten()
                .collect();
        let value = Value::new(self.kind_of(&symbol.item, is_library, &paths), path.clone());
        if !is_library {
            return value;
        }

        let verdict = match error == Error::Attribute
            && self.loading.leaves_unloaded(api, module, name)
        {
            true => Verdict::Fails { message: format!("nothing imports `{path}`"), is_sure: false },
            false => Verdict::Works,
        };
        let mut one = Use::new(path.clone(), Role::Name, verdict).of(paths);
        one.warn_if(symbol.deprecated, || format!("`{path}` is deprecated"));
        self.record(site, error, one);
        if let Kind::Class(class) = &value.kind {
            self.untyped.mention(&path, &class.of);
        }
        let is_data = !matches!(value.kind, Kind::Module(_) | Kind::Class(_) | Kind::Function(_));
        if is_data && names_a_version(name) { self.version_in(name, symbol.def) } else { value }
    }

    /// What the star imports of a client's module bind to `name`.
    pub(super) fn starred(
        &mut self,
        module: ModuleId,
        name: &Name,
        site: Site,
    ) -> Option<Value<'a>> {
        let sources = self.stars.get(&module)?.clone();
        let names = self.api.names();
        if let Some(&source) = sources.iter().rfind(|&&source| names.star_exports(source, name)) {
            // Two modules may import each other's names.
            let own = self.stars.remove(&module).unwrap_or_default();
            let value = self.in_module(source, name, site, Error::Attribute);
            self.stars.insert(module, own);
            return Some(value);
        }
        let source = sources.into_iter().rfind(|&source| self.is_library(source))?;
        if module == self.frame.module && !stdlib::is_builtin(name) && !is_special(name) {
            let source = &self.api.module(source).name;
            let path = source.clone() + "." + name;
            let verdict = Verdict::Fails {
                message: format!("`{source}` exports no `{name}`"),
                is_sure: false,
            };
            self.record(
                site,
                Error::Attribute,
                Use::new(path.clone(), Role::Name, verdict).of([path]),
            );
        }
        None
    }

    /// Whether a string names the library or one of its modules.
    pub(super) fn names_the_library(&self, text: &str) -> bool {
        [text, top_of(text)].iter().any(|name| self.library_names.contains(&module_name(name)))
    }
}
