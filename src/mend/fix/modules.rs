//! A module at the old path, that warns and re-exports.

use anyhow::Result;

use super::Obstacle;
use super::import_style::{ImportStyle, gap};
use super::imports::isort_key;
use super::shim::{Shim, Warner, advice};
use crate::mend::draft::Draft;
use crate::model::change::Change;
use crate::model::{is_identifier, is_within, join, last_segment, parent_of};
use crate::resolve::ModuleId;
use crate::resolve::names::Entity;

impl Shim<'_, '_, '_> {
    pub fn keep_module(&mut self, change: &Change, gone: ModuleId) -> Result<()> {
        let old_name = &self.old.module(gone).name;
        let is_there = self.new.module_named(old_name).is_some();
        let successor = match &change.successor {
            Some(successor) => successor.as_str(),
            None if is_there => old_name,
            None => return Err(Obstacle::NoSuccessor.into()),
        };
        if !is_there {
            for (inner, module) in self.old.files.modules() {
                if is_within(&module.name, old_name) && (inner == gone || module.is_public()) {
                    self.stand_in(
                        inner,
                        &format!("{successor}{}", &module.name[old_name.len()..]),
                    )?;
                }
            }
        }
        for (package, name) in self.places(change) {
            if is_there || self.was_an_attribute(package, name, gone) {
                self.serve(package, name, successor)?;
                self.relist(package, name, last_segment(successor))?;
            }
        }
        Ok(())
    }

    /// Whether `import package` was enough to reach the module.
    fn was_an_attribute(&self, package: ModuleId, name: &str, gone: ModuleId) -> bool {
        let (names, own) = (self.old.names(), &self.new.module(package).name);
        let Some(earlier) = self.old.module_named(own) else { return false };
        let is_parent = parent_of(&self.old.module(gone).name) == Some(own);
        !is_parent
            || names.imported_submodules(earlier).any(|loaded| loaded == name)
            || names.tapped_submodules(earlier).iter().any(|(loaded, _)| *loaded == name)
    }

    fn stand_in(&mut self, gone: ModuleId, successor: &str) -> Result<()> {
        let module = self.old.module(gone);
        let next = self.new.module_named(successor).ok_or(Obstacle::NoSuccessor)?;
        let path = &module.source.as_ref().ok_or(Obstacle::NoSource)?.path;
        if !successor.split('.').all(is_identifier) {
            return Err(Obstacle::NoShim.into());
        }
        let exports = self.old.names().exports(gone);
        let is_submodule = |entity: &Entity| matches!(entity, Entity::Module(inner) if is_within(&self.old.module(*inner).name, &module.name));
        let mut names: Vec<&str> = exports
            .iter()
            .filter(|export| {
                !is_submodule(&export.entity) || self.old.names().star_exports(gone, &export.name)
            })
            .map(|export| export.name.as_str())
            .collect();
        names.sort_by_key(|name| {
            (self.style.orders_by_type.then(|| isort_key(name)), name.to_lowercase())
        });
        let like = self.source(next)?;
        let exported = re_export(&like, successor, &names, self.style);
        let warnings =
            if names.contains(&"warnings") { "warnings as _warnings" } else { "warnings" };
        let warner =
            Warner::Plain(format!("{}.warn", warnings.rsplit(' ').next().unwrap_or(warnings)));
        let warning = warner.statement(&like, "", &advice(&module.name, successor), 0);
        let text = format!(
            "\"\"\"Deprecated alias of ``{successor}``.\"\"\"\n\nimport {warnings}\n\n{exported}{warning}"
        );
        self.warns = true;
        self.patch.create(path, with_line_ends_of(&like, &text))?;
        match &module.stub {
            Some(stub) => self.patch.create(
                &stub.path,
                with_line_ends_of(&like, &format!("{}\n", exported.trim_end())),
            ),
            None => Ok(()),
        }
    }
}

/// `__all__` is what makes them exports, for type checkers and linters.
fn re_export(like: &Draft, source: &str, names: &[&str], style: ImportStyle) -> String {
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
    sorted.sort_by_key(|name| (isort_key(name).0, *name));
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
