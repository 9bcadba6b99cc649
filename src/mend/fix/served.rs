//! Old names that a module's `__getattr__` serves. They stay the very same objects, so that
//! `isinstance`, `except` and subclasses keep working.

use anyhow::Result;

use super::imports::spelled;
use super::shim::{Shim, advice};
use super::{Limit, Obstacle};
use crate::mend::draft::{Draft, Edit};
use crate::model::outline::{Form, Function, Guard, Statement};
use crate::model::summary::ALIAS_COMMENT;
use crate::model::{join, last_segment, parent_of};
use crate::resolve::item::Item;
use crate::resolve::{ModuleId, symbols};
use crate::store::revision::{module_of, source_of};

const GETATTR: &str = "__getattr__";

/// How code in one module gets at the successor.
struct Way {
    /// The statement that brings it in, unless the module has it.
    import: Option<String>,
    value: String,
    /// The statements that bind the old name.
    alias: Vec<String>,
    is_module: bool,
}

impl Shim<'_, '_, '_> {
    pub fn serve(&mut self, module: ModuleId, name: &str, successor: &str) -> Result<()> {
        if self.aliased.iter().any(|&source| self.has_star_of(module, source)) {
            self.aliased.push(module);
            return Ok(());
        }
        let draft = self.source(module)?;
        let way = self.way(&draft, module, name, successor);
        let is_listed = self.was_listed(module, name);
        if !self.has_module_getattr(module) || (is_listed && self.is_star_imported(module)) {
            let source = symbols::find(self.new, successor).and_then(|found| found.def);
            if source
                .is_some_and(|def| self.is_rebound(module_of(def.file), last_segment(successor)))
            {
                return Err(Obstacle::Rebound(name.into()).into());
            }
            let lines = format!("{}  {ALIAS_COMMENT}\n", way.alias.join("\n\n"));
            self.patch.edit(&draft, vec![draft.append(&lines, 2)])?;
            self.aliased.push(module);
            return self.declare_in_stub(module, name, successor);
        }

        let own = &self.new.module(module).name;
        let was_starred = self
            .old
            .module_named(own)
            .is_some_and(|earlier| self.old.names().star_exports(earlier, name));
        if was_starred && !is_listed && !way.is_module {
            self.limit(Limit::StarImport { module: own.clone(), name: name.into() });
        }

        let has_stub = self.new.module(module).stub.is_some();
        let is_checked = (draft.outline.is_annotated || self.is_typed(module)) && !has_stub;
        // Type checkers find a submodule by its file, and follow a star import to a declaration.
        let comes_with_a_star =
            self.declared.iter().any(|&source| self.has_star_of(module, source));
        if (is_listed || is_checked) && !way.is_module && !comes_with_a_star {
            self.declare(module, &way.alias)?;
            self.declared.push(module);
        }
        if !self.source(module)?.outline.binds(GETATTR) {
            self.add_getattr(module, is_checked)?;
        }
        self.add_branch(module, name, successor, &way)?;
        if way.is_module { Ok(()) } else { self.declare_in_stub(module, name, successor) }
    }

    fn way(&self, draft: &Draft, module: ModuleId, name: &str, successor: &str) -> Way {
        let (source, new_name) =
            (parent_of(successor).unwrap_or_default(), last_segment(successor));
        let found = symbols::find(self.new, successor);
        if let Some(Item::Module(_)) = found.as_ref().map(|found| &found.item) {
            // `from . import name` would ask `__getattr__` again.
            let import = Some(format!("import {successor}"));
            return Way {
                import,
                value: successor.to_owned(),
                alias: vec![format!("import {successor} as {name}")],
                is_module: true,
            };
        }
        // A package that re-exports it may not have got that far when it imports this module.
        let def = found.as_ref().and_then(|found| found.def);
        let def = def.filter(|&def| self.new.local_name(def) == new_name);
        let source = def.map_or(source, |def| &self.new.module(module_of(def.file)).name);
        let own = symbols::inside(self.new, &Item::Module(module), new_name);
        let is_hidden = draft.outline.functions(GETATTR).iter().any(|own| own.hides(new_name));
        let is_at_hand = self.is_bound(module, new_name) && !is_hidden;
        if is_at_hand && own.zip(found).is_some_and(|(own, found)| own.def == found.def) {
            return Way {
                import: None,
                value: new_name.to_owned(),
                alias: vec![format!("{name} = {new_name}")],
                is_module: false,
            };
        }
        let from =
            format!("from {} import {new_name}", spelled(&self.origin(draft, module, source)));
        // A local name would hide the global one from the rest of the function.
        let is_used = draft
            .outline
            .functions(GETATTR)
            .iter()
            .any(|own| own.reads.contains(new_name) || own.hides(new_name));
        let value = if is_used || new_name == "name" {
            format!("{new_name}_")
        } else {
            new_name.to_owned()
        };
        let import = if value == new_name { from.clone() } else { format!("{from} as {value}") };
        // Outside `__all__`, an import would be no export.
        let alias = if !self.was_listed(module, name) {
            let private = self.free_name(draft, module, &format!("_{new_name}"), &|_| false);
            vec![format!("{from} as {private}"), format!("{name} = {private}")]
        } else if name == new_name {
            vec![from]
        } else {
            vec![format!("{from} as {name}")]
        };
        Way { import: Some(import), value, alias, is_module: false }
    }

    /// At run time, and not through `__getattr__`.
    fn is_bound(&self, module: ModuleId, name: &str) -> bool {
        match self.new.names().slot(module, name) {
            Some(slot) => slot.runtime.is_some(),
            None => self.new.names().slot(module, GETATTR).is_none(),
        }
    }

    pub fn was_listed(&self, module: ModuleId, name: &str) -> bool {
        let earlier = self.old.module_named(&self.new.module(module).name);
        earlier
            .and_then(|earlier| self.old.names().all_of(earlier))
            .is_some_and(|all| all.contains(name))
            && self.new.names().all_of(module).is_some()
    }

    /// A star import asks for each name in `__all__`, so the project would warn itself.
    fn is_star_imported(&self, module: ModuleId) -> bool {
        let mut others = self.new.files.modules().filter(|(_, other)| !other.is_peripheral);
        others.any(|(other, _)| self.has_star_of(other, module))
    }

    fn has_star_of(&self, module: ModuleId, source: ModuleId) -> bool {
        let summary =
            self.new.files.main_file(module).and_then(|file| self.new.files.summary(file));
        let mut stars = summary.into_iter().flat_map(|summary| &summary.stars);
        stars.any(|star| {
            self.new.names().can_run(source_of(module), star.guard)
                && self.absolute(&star.import, module) == self.new.module(source).name
        })
    }

    fn has_module_getattr(&self, module: ModuleId) -> bool {
        let projects = &self.revisions[1].layout.projects;
        let path = self.new.module(module).source.as_ref().map_or("", |file| &file.path);
        let around = projects.iter().filter(|project| path.starts_with(&project.folder));
        let project = around.max_by_key(|project| project.folder.len());
        !project.is_some_and(|project| project.metadata.allows_python_3_6())
    }

    fn is_typed(&self, module: ModuleId) -> bool {
        let path = self.new.module(module).source.as_ref().map_or("", |file| &file.path);
        let mut folders = path.match_indices('/').map(|(end, _)| &path[..end]);
        folders
            .any(|folder| self.revisions[1].snapshot.find(&format!("{folder}/py.typed")).is_some())
    }

    /// Shows the old name to type checkers and linters.
    fn declare(&mut self, module: ModuleId, alias: &[String]) -> Result<()> {
        let draft = self.source(module)?;
        let lines = |indent: &str| join(alias.iter().map(|line| format!("{indent}{line}")), "\n\n");
        if let Some(last) = last_declaration(&draft) {
            let lines = format!("\n{}", lines(draft.indent_at(last.span.start)));
            return self
                .patch
                .edit(&draft, vec![Edit::insert(draft.line_end(last.end()), lines)])
                .map(drop);
        }
        let flag = self.import_name(&draft, module, "typing", "TYPE_CHECKING", &|_| false)?;
        let draft = self.source(module)?;
        let block = format!("if {flag}:\n{}\n", lines(draft.step()));
        self.patch.edit(&draft, vec![draft.append(&block, 2)]).map(drop)
    }

    /// One that serves nothing yet. Type checkers that saw it would take any name of the module.
    fn add_getattr(&mut self, module: ModuleId, is_checked: bool) -> Result<()> {
        self.require_builtins(module, &["AttributeError"], &|_| false)?;
        let draft = self.source(module)?;
        let (guard, blank_lines) = if last_declaration(&draft).is_some() {
            ("else:\n\n".to_owned(), 0)
        } else if is_checked {
            let flag = self.import_name(&draft, module, "typing", "TYPE_CHECKING", &|_| false)?;
            (format!("if not {flag}:\n\n"), 2)
        } else {
            (String::new(), 2)
        };
        let draft = self.source(module)?;
        let indent = if guard.is_empty() { "" } else { draft.step() };
        let header = if draft.outline.is_annotated || is_checked {
            "(name: str) -> object"
        } else {
            "(name)"
        };
        let message =
            format!("f{}", draft.literal("module {__name__!r} has no attribute {name!r}"));
        let inner = format!("{indent}{}", draft.step());
        let raise = draft.raising(&inner, "AttributeError", message, self.style.names_messages);
        let function = format!("{guard}{indent}def {GETATTR}{header}:\n{raise}");
        self.patch.edit(&draft, vec![draft.append(&function, blank_lines)]).map(drop)
    }

    fn add_branch(
        &mut self,
        module: ModuleId,
        name: &str,
        successor: &str,
        way: &Way,
    ) -> Result<()> {
        let before = self.source(module)?;
        let function = getattr(&before)?;
        let warner = self.warner(module, Some(function), &|name| function.hides(name))?;
        let draft = self.source(module)?;
        let function = getattr(&draft)?;
        let own = &self.new.module(module).name;
        let shown = if way.import.is_none() {
            format!("{own}.{}", way.value)
        } else {
            successor.to_owned()
        };
        let message = match format!("{own}.{name}") {
            old if old == successor => {
                format!("{old} is no longer loaded with its package; import it")
            }
            old => advice(&old, &shown),
        };
        let branch = |indent: &str| {
            let inner = format!("{indent}{}", draft.step());
            let test =
                format!("{indent}if {} == {}:\n", function.parameters[0].name, draft.literal(name));
            let import = way
                .import
                .as_ref()
                .map(|import| format!("{inner}{import}\n\n"))
                .unwrap_or_default();
            let warning = warner.statement(&draft, &inner, &message, 0);
            // The standard library's import comes before the project's.
            let (first, warning) = warning.split_at(warning.find("\n\n").map_or(0, |end| end + 2));
            format!("{test}{first}{import}{warning}{inner}return {}\n", way.value)
        };
        self.patch.edit(&draft, vec![draft.prepend(function, branch)]).map(drop)
    }
}

fn getattr(draft: &Draft) -> Result<&Function, Obstacle> {
    match draft.outline.functions(GETATTR)[..] {
        [function] if function.parameters.len() == 1 => Ok(function),
        _ => Err(Obstacle::ComputedGetattr(draft.path.clone())),
    }
}

/// The last statement under an `if TYPE_CHECKING` that ends the module, after every definition,
/// and has either no `else` or the one with `__getattr__`.
fn last_declaration(draft: &Draft) -> Option<&Statement> {
    let mut body = draft.outline.body.iter().rev();
    let last = body.find(|own| !matches!(own.form, Form::Block(Guard::NotOnImport, _)))?;
    let Form::Block(Guard::TypeChecking, clauses) = &last.form else { return None };
    let has_getattr =
        |clause: &Vec<Statement>| clause.iter().any(|own| own.name() == Some(GETATTR));
    clauses[0].last().filter(|_| clauses[1..].iter().all(has_getattr))
}
