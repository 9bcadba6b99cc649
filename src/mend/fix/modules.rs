//! A module at the old path, that warns and stands for the new one.
//!
//! It re-exports the public names for type checkers, and then puts the new module in its own place in
//! `sys.modules`, so that variables, patches and pickles all reach the one module. A package cannot
//! do that, since its submodules would be loaded a second time under the old path.

use anyhow::Result;

use super::imports::isort_key;
use super::shim::{Renamed, Shim, Warner, advice};
use super::style::{Style, gap};
use super::{Limit, Obstacle};
use crate::mend::draft::Draft;
use crate::model::change::Change;
use crate::model::outline::{Form, Guard};
use crate::model::{Name, is_identifier, is_within, join, last_segment, parent_of};
use crate::resolve::ModuleId;
use crate::resolve::names::Entity;
use crate::store::FileId;
use crate::store::revision::module_of;

impl Shim<'_, '_, '_> {
    pub fn keep_module(&mut self, change: &Change, renamed: &Renamed) -> Result<()> {
        let old_name = &renamed.step.old.path_of(&renamed.old);
        let successor = &self.new.module(module_of(renamed.new.file)).name;
        let is_there = self.new.module_named(old_name).is_some();

        let moved = self.old.files.modules().filter(|(_, own)| is_within(&own.name, old_name));
        for (inner, module) in moved.filter(|_| !is_there) {
            let new_name = format!("{successor}{}", &module.name[old_name.len()..]);
            let has_class = self
                .old
                .files
                .main_file(inner)
                .and_then(|own| self.old.files.summary(own))
                .is_some_and(|summary| summary.scopes.len() > 1);
            if module.name == old_name
                || module.is_public()
                || last_segment(&module.name) == "__main__"
            {
                self.stand_in(inner, &new_name)?;
            } else if has_class {
                self.limit(Limit::Pickles(module.name.to_string()));
            }
            if has_class {
                self.limit(Limit::Location(successor.to_string()));
            }
        }

        for (package, name) in self.places(change) {
            if is_there || self.was_an_attribute(package, name, old_name) {
                self.serve(package, name, successor)?;
                self.relist(package, name, last_segment(successor))?;
            }
        }
        Ok(())
    }

    /// Whether `import package` was enough to reach the module.
    fn was_an_attribute(&self, package: ModuleId, name: &str, gone: &str) -> bool {
        let own = &self.new.module(package).name;
        let Some(earlier) = self.old.module_named(own) else { return false };
        parent_of(gone) != Some(own) || !self.old.names().leaves_unloaded(earlier, name)
    }

    fn stand_in(&mut self, gone: ModuleId, successor: &str) -> Result<()> {
        let module = self.old.module(gone);
        let next = self.new.module_named(successor).ok_or(Obstacle::NoSuccessor(None))?;
        if module.any_file().is_none() {
            return Ok(());
        }
        let path = &module.source.as_ref().ok_or(Obstacle::NoSource)?.path;
        if !successor.split('.').all(is_identifier) {
            return Err(Obstacle::NoShim.into());
        }

        let names = self.names_to_reexport(gone);
        if module.is_package {
            if let Some(name) = names.iter().find(|name| self.is_rebound(next, name)) {
                return Err(Obstacle::Rebound(name.clone()).into());
            }
            if self.new.files.main_file(next).is_some_and(|file| self.defines_something(file)) {
                self.limit(Limit::Assignment(format!("{}.*", module.name)));
            }
        }

        let like = self.source(next)?;
        let exported = re_export(&like, successor, &names, self.style);
        let stand_in = StandIn { like: &like, old: &module.name, new: successor, names: &names };
        let text = match last_segment(&module.name) {
            "__main__" => stand_in.of_main(),
            _ => stand_in.of_module(&exported, !module.is_package && !names.is_empty()),
        };

        self.warns = true;
        self.needs(next);
        self.patch.create(path, with_line_ends_of(&like, &text))?;
        let Some(stub) = &module.stub else { return Ok(()) };
        self.patch
            .create(&stub.path, with_line_ends_of(&like, &format!("{}\n", exported.trim_end())))
    }

    /// A package that only imports has nothing of its own that an assignment could change.
    fn defines_something(&self, file: FileId) -> bool {
        let bindings = self.new.files.summary(file).into_iter().flat_map(|own| own.bindings());
        bindings.into_iter().any(|(_, binding)| binding.function().is_some())
    }

    fn names_to_reexport(&self, gone: ModuleId) -> Vec<Name> {
        let (old, own) = (self.old.names(), &self.old.module(gone).name);
        let is_submodule = |entity: &Entity| matches!(entity, Entity::Module(inner) if is_within(&self.old.module(*inner).name, own));
        let exports = old.exports(gone);
        let exported = exports
            .iter()
            .filter(|export| !is_submodule(&export.entity) || old.star_exports(gone, &export.name));

        let submodules = self
            .old
            .files
            .modules()
            .filter(|(_, inner)| inner.is_public() && parent_of(&inner.name) == Some(own));
        let loaded = submodules
            .map(|(_, inner)| last_segment(&inner.name))
            .filter(|name| !old.leaves_unloaded(gone, name));

        let mut names: Vec<Name> =
            exported.map(|export| export.name.clone()).chain(loaded.map(Name::from)).collect();
        names.sort_by_key(|name| {
            (self.style.orders_by_type.then(|| isort_key(name)), name.to_lowercase(), name.clone())
        });
        names.dedup();
        names
    }
}

struct StandIn<'s> {
    like: &'s Draft,
    old: &'s str,
    new: &'s str,
    names: &'s [Name],
}

impl StandIn<'_> {
    /// What a module of the standard library is bound as, beside the re-exported names.
    fn bound(&self, module: &str) -> String {
        if self.names.iter().any(|own| own == module) {
            format!("_{module}")
        } else {
            module.to_owned()
        }
    }

    fn head(&self, modules: &[&str]) -> String {
        let import = |module: &&str| match self.bound(module) {
            bound if bound == *module => format!("import {module}\n"),
            bound => format!("import {module} as {bound}\n"),
        };
        let imports: String = modules.iter().map(import).collect();
        let future = if self.like.defers_annotations() {
            "from __future__ import annotations\n\n"
        } else {
            ""
        };
        format!("\"\"\"Deprecated alias of ``{}``.\"\"\"\n\n{future}{imports}\n", self.new)
    }

    fn run(&self, indent: &str) -> String {
        let run_name = format!("run_name={}", self.like.literal("__main__"));
        let arguments = [self.like.literal(self.new), run_name, "alter_sys=True".to_owned()];
        self.like.call(indent, &format!("{}.run_module", self.bound("runpy")), &arguments)
    }

    /// The package has warned already.
    fn of_main(&self) -> String {
        let guard = format!("if __name__ == {}:\n", self.like.literal("__main__"));
        self.head(&["runpy"]) + &guard + &self.run(self.like.step())
    }

    fn of_module(&self, exported: &str, takes_its_place: bool) -> String {
        let (like, sys) = (self.like, self.bound("sys"));
        let is_a_script = like
            .outline
            .body
            .iter()
            .any(|own| matches!(own.form, Form::Block(Guard::NotOnImport, _)));
        let wanted =
            [("runpy", is_a_script), ("sys", is_a_script || takes_its_place), ("warnings", true)];
        let modules: Vec<&str> =
            wanted.iter().filter(|(_, is_used)| *is_used).map(|(name, _)| *name).collect();

        let mut text = self.head(&modules);
        // Before the import, or the new module would run twice.
        if is_a_script {
            let (step, main) = (like.step(), like.literal("__main__"));
            text += &format!("if __name__ == {main}:\n{}{step}{sys}.exit()\n\n", self.run(step));
        }
        text += exported;
        let warner = Warner::Plain(format!("{}.warn", self.bound("warnings")));
        text += &warner.statement(like, "", &advice(self.old, self.new), 0);
        if takes_its_place {
            text +=
                &format!("{sys}.modules[__name__] = {sys}.modules[{}]\n", like.literal(self.new));
        }
        text
    }
}

/// `__all__` is what makes them exports, for type checkers and linters.
fn re_export(like: &Draft, source: &str, names: &[Name], style: Style) -> String {
    if names.is_empty() {
        return String::new();
    }
    let head = format!("from {source} import");
    let mut import = format!("{head} {}", names.join(", "));
    if style.is_one_by_one {
        import = join(names.iter().map(|name| format!("{head} {name}")), "\n");
    } else if !like.fits(&import) {
        let items: Vec<String> = names.iter().map(|name| name.to_string()).collect();
        import = format!("{head} ({})", like.one_on_each_line("", &items));
    }
    let mut sorted = names.to_vec();
    sorted.sort_by_key(|name| (isort_key(name).0, name.clone()));
    let literals: Vec<String> = sorted.iter().map(|name| like.literal(name)).collect();
    let mut all = format!("__all__ = [{}]", literals.join(", "));
    if !like.fits(&all) {
        all = format!("__all__ = [{}]", like.one_on_each_line("", &literals));
    }
    format!("{import}{}{all}\n\n", gap(style.after_imports))
}

fn with_line_ends_of(like: &Draft, text: &str) -> Vec<u8> {
    let uses_crlf = memchr::memmem::find(&like.bytes, b"\r\n").is_some();
    text.replace('\n', if uses_crlf { "\r\n" } else { "\n" }).into_bytes()
}
