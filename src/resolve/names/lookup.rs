//! What a name refers to.

use super::{Names, Slot};
use crate::model::doubt::Doubt;
use crate::model::expr::Expr;
use crate::model::program::{Action, all_statements};
use crate::model::summary::{Binding, BindingKind, Import};
use crate::model::types::{ClassRef, Def};
use crate::model::{Name, last_segment, parent_of, prefixes, top_of};
use crate::resolve::known::stdlib;
use crate::resolve::known::{backports, guesses};
use crate::resolve::{Edition, ModuleId};
use crate::store::revision::{is_stub, module_of};

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Entity {
    Module(ModuleId),
    /// A function, a class or a variable, with imports and aliases followed.
    Def(Def),
    /// Something outside the project, by its dotted name.
    External(Name),
    /// It exists, and nothing more is known.
    Unknown,
    /// It would come through a file that could not be read.
    Unreadable,
}

/// When an expression is evaluated.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Time {
    /// As its statement runs: bases, decorators, values.
    Now,
    /// As a type checker reads it.
    Annotation,
    /// In a function's body, after the module has run.
    Call,
}

impl Entity {
    pub fn def(&self) -> Option<Def> {
        match self {
            Self::Def(def) => Some(*def),
            _ => None,
        }
    }
}

impl<'a> Names<'a> {
    /// What an expression that stands in the statement `site` refers to.
    pub fn entity(&self, expr: &Expr, site: Def, time: Time) -> Entity {
        let found = match expr {
            Expr::Name(name) => self.name(name, site, time),
            Expr::At(_, inner) => return self.entity(inner, site, time),
            Expr::Imported(import) => self.import(import, site.file),
            Expr::Attribute(base, name) => {
                self.attribute(&self.entity(base, site, time), name, time)
            }
            _ => None,
        };
        found.unwrap_or(Entity::Unknown)
    }

    pub fn attribute(&self, base: &Entity, name: &str, time: Time) -> Option<Entity> {
        match base {
            Entity::Module(module) => match self.module_attribute(*module, name) {
                None if time == Time::Annotation
                    && let Some(declared) = self.declared_in(*module, name) =>
                {
                    Some(declared)
                }
                None => self.unseen_in_dependency(*module, name),
                found => found,
            },
            Entity::External(dotted) => {
                Some(Entity::External(backports::standard_name(&(dotted.clone() + "." + name))))
            }
            Entity::Unreadable => Some(Entity::Unreadable),
            Entity::Def(def) if self.binding(*def).class().is_some() => {
                self.follow(self.class_binding(*def, name)?)
            }
            _ => None,
        }
    }

    /// A revision may have been written for another version of a dependency than the installed one.
    fn unseen_in_dependency(&self, module: ModuleId, name: &str) -> Option<Entity> {
        let module = self.module(module);
        module.is_dependency.then(|| Entity::External(module.name.clone() + "." + name))
    }

    /// The statement in a class's body, or in an ancestor's, that binds `name`.
    pub fn class_binding(&self, class: Def, name: &str) -> Option<Def> {
        self.own_binding(class, name).or_else(|| {
            self.classes()
                .info(&ClassRef::Project(class))
                .ancestors()
                .find_map(|ancestor| self.own_binding(ancestor.def()?, name))
        })
    }

    pub fn own_binding(&self, class: Def, name: &str) -> Option<Def> {
        let scope = self.binding(class).class()?.scope;
        let slot = self.slot_in(class.file, scope, name)?;
        Some(Def { scope, index: slot.runtime.or(slot.declared)?, ..class })
    }

    fn name(&self, name: &str, site: Def, time: Time) -> Option<Entity> {
        let in_class = match time {
            _ if site.scope == 0 => None,
            Time::Now => self.bound_before(name, site),
            Time::Annotation => self
                .slot_in(site.file, site.scope, name)
                .and_then(|slot| slot.runtime.or(slot.declared))
                .map(|index| Def { index, ..site })
                .filter(|&def| def != site && can_name_a_type(self.binding(def))),
            Time::Call => None,
        };
        if let Some(def) = in_class {
            return self.follow(def);
        }
        let top = std::iter::successors(Some(site), |&def| self.owner(def)).last()?;
        let in_stub = is_stub(site.file);
        // A name that is bound again further down still has its earlier meaning here.
        let rebound = time == Time::Now
            && !in_stub
            && self
                .slot_in(top.file, 0, name)
                .is_some_and(|slot| slot.last >= top.index || slot.runtime.is_none());
        let earlier = if rebound { self.bound_before(name, top) } else { None };
        let global = match earlier {
            Some(def) => self.follow(def),
            None if rebound => self.through_stars(site.file, name, 0, true),
            None => self
                .in_file(site.file, name, time != Time::Call)
                .or_else(|| self.follow(self.bound_before(name, top)?)),
        };
        let global = global
            .map(|entity| if in_stub { self.implementation(entity) } else { entity })
            .or_else(|| self.has_gap(module_of(site.file), name).then_some(Entity::Unreadable));
        // An annotation that is never evaluated may use a name from `typing` without importing it.
        let implied = |module: &str| Entity::External(Name::from(module) + "." + name);
        global.or_else(|| stdlib::is_builtin(name).then(|| implied("builtins"))).or_else(|| {
            (time == Time::Annotation && stdlib::is_in_typing(name)).then(|| implied("typing"))
        })
    }

    /// The binding of `name` that is in force just before the statement `site`.
    pub(in crate::resolve) fn bound_before(&self, name: &str, site: Def) -> Option<Def> {
        let scope = self.scope_of(site);
        let slot = self.slot_in(site.file, site.scope, name)?;
        let binding = |index: u32| &scope.bindings[index as usize];
        let settled = if slot.last < site.index { slot.runtime } else { None };
        let index = settled.or_else(|| {
            let start = scope
                .bindings
                .get(site.index as usize)
                .filter(|own| own.name == name)
                .map_or(Some(slot.last), |own| own.previous);
            let mut earlier = std::iter::successors(start, |&index| binding(index).previous);
            earlier.find(|&index| {
                index < site.index
                    && binding(index).variable().is_none_or(|variable| variable.value.is_some())
            })
        })?;
        Some(Def { index, ..site })
    }

    /// What `name` means at the top of a module's stub.
    pub fn in_stub(&self, module: ModuleId, name: &str) -> Option<Entity> {
        Some(self.implementation(self.in_file(self.files.side_stub(module)?, name, true)?))
    }

    /// A class in a stub stands for the class of that name in the source beside it.
    fn implementation(&self, entity: Entity) -> Entity {
        let class = entity.def().filter(|&def| {
            def.scope == 0
                && self.binding(def).class().is_some()
                && self.files.side_stub(module_of(def.file)) == Some(def.file)
        });
        let real = class
            .and_then(|def| self.module_attribute(module_of(def.file), &self.binding(def).name));
        real.filter(|real| real.def().is_some_and(|def| self.binding(def).class().is_some()))
            .unwrap_or(entity)
    }

    /// The binding that decides a module-level name. With `typing`, type checkers' bindings count.
    pub(in crate::resolve) fn deciding(&self, file: u32, slot: &Slot, typing: bool) -> Option<Def> {
        let [runtime, declared] =
            [slot.runtime, slot.declared].map(|index| index.map(|index| self.def(file, 0, index)));
        let in_stub = is_stub(file);
        match (runtime, declared) {
            // What is shown to type checkers says more than a value that is computed at run time.
            (Some(runtime), Some(declared))
                if self
                    .binding(declared)
                    .variable()
                    .is_none_or(|variable| typing && variable.value.is_some())
                    && (self.binding(runtime).variable().is_some()
                        || (typing && self.binding(declared).variable().is_some())) =>
            {
                Some(declared)
            }
            (None, declared) if typing || in_stub => declared,
            (Some(runtime), _) if slot.is_conditional() => {
                let other = self.working_alternative(runtime).or_else(|| self.own_import(runtime));
                Some(other.unwrap_or(runtime))
            }
            (runtime, _) => runtime,
        }
    }

    /// A function that only raises stands in for the real thing, where a dependency is missing.
    fn working_alternative(&self, def: Def) -> Option<Def> {
        let only_raises =
            |def: Def| self.binding(def).function().is_some_and(|code| code.body.refuses);
        (only_raises(def) && self.edition != Edition::First)
            .then(|| self.alternatives(def).find(|&other| !only_raises(other)))?
    }

    /// An import of the project's own source works, so that its `except` branch is not in force.
    fn own_import(&self, fallback: Def) -> Option<Def> {
        let is_in_source = |def: Def| !is_stub(def.file) && !self.is_dependency(def);
        let is_tried_first = |other: &Def| {
            matches!(self.binding(*other).kind, BindingKind::Import(_))
                && self.is_fallback_for(fallback, *other)
                && self.follow(*other).and_then(|entity| entity.def()).is_some_and(is_in_source)
        };
        let is_class = self.binding(fallback).class().is_some();
        (is_class && self.edition != Edition::First)
            .then(|| self.alternatives(fallback).find(is_tried_first))?
    }

    /// A name at the top of one file: bound there, or brought in by a star import.
    pub(in crate::resolve) fn in_file(
        &self,
        file: u32,
        name: &str,
        typing: bool,
    ) -> Option<Entity> {
        let Some(summary) = self.files.summary(file) else { return Some(Entity::Unreadable) };
        let slot = self.slot_in(file, 0, name);
        let own = slot.as_ref().and_then(|slot| self.deciding(file, slot, typing));
        let is_unbound = |slot: &Slot| slot.runtime.is_none() && slot.declared.is_none();
        if slot.as_ref().is_some_and(is_unbound) && summary.scopes[0].deletions.contains_key(name) {
            return None;
        }

        let starred = self.through_stars(file, name, own.map_or(0, |def| def.index + 1), typing);
        let found = starred.or_else(|| self.follow(own?))?;
        Some(
            slot.filter(Slot::is_conditional)
                .and_then(|slot| self.outside_alternative(&found, self.def(file, 0, slot.last)))
                .unwrap_or(found),
        )
    }

    /// Of several imports that a name may have, the standard library's is the one that can be seen.
    /// A dependency that is installed leaves no place for a fallback.
    fn outside_alternative(&self, found: &Entity, last: Def) -> Option<Entity> {
        let is_standard =
            |entity: &Entity| matches!(entity, Entity::External(dotted) if stdlib::knows(dotted));
        let is_installed =
            |entity: &Entity| entity.def().is_some_and(|def| self.is_dependency(def));
        if is_standard(found) || is_installed(found) {
            return None;
        }
        let all = || self.and_earlier(last).filter_map(|def| self.follow(def));
        let standard =
            matches!(found, Entity::External(_)).then(|| all().find(is_standard)).flatten();
        let may_be_installed =
            self.files.selection().environment.is_some() && !self.is_dependency(last);
        standard.or_else(|| may_be_installed.then(|| all().find(is_installed))?)
    }

    /// What `module.name` gives at run time.
    pub fn module_attribute(&self, module: ModuleId, name: &str) -> Option<Entity> {
        let file = self.files.main_file(module);
        let bound = file.and_then(|file| self.in_file(file, name, false));
        let submodule = || self.submodule(module, name).map(Entity::Module);
        match bound {
            Some(Entity::Unreadable) => submodule().or(bound),
            Some(ref found) => self.described_by_stub(module, name, found).or(bound),
            None if self.has_gap(module, name) => Some(Entity::Unreadable),
            None => submodule()
                .or_else(|| self.served_entity(module, name))
                .or_else(|| self.hidden_binding(module, name)),
        }
    }

    /// What a module takes from an extension, its stub may define.
    fn described_by_stub(&self, module: ModuleId, name: &str, found: &Entity) -> Option<Entity> {
        let is_unseen = match found {
            Entity::External(dotted) => !stdlib::contains(dotted),
            other => *other == Entity::Unknown,
        };
        let stub = (is_unseen && self.edition != Edition::First)
            .then(|| self.files.side_stub(module))??;
        let def = self.deciding(stub, &self.slot_in(stub, 0, name)?, true)?;
        matches!(self.binding(def).kind, BindingKind::Function(_) | BindingKind::Class(_))
            .then_some(Entity::Def(def))
    }

    /// In a module that binds names in ways that cannot be read, a declaration is taken at its
    /// word.
    fn hidden_binding(&self, module: ModuleId, name: &str) -> Option<Entity> {
        let Some(file) = self.files.main_file(module) else {
            return self.module(module).compiled.as_ref().map(|_| Entity::Unknown);
        };
        if self.star_names(file).unreadable {
            return Some(Entity::Unreadable);
        }
        self.why_open(module)?;
        self.declared_in(module, name)
            .or_else(|| self.all_of(module)?.contains(name).then_some(Entity::Unknown))
    }

    /// What type checkers take `module.name` to be.
    pub fn declared_in(&self, module: ModuleId, name: &str) -> Option<Entity> {
        [self.files.main_file(module), self.files.side_stub(module)]
            .into_iter()
            .flatten()
            .find_map(|file| self.in_file(file, name, true))
    }

    /// Why a module may hold names that zvic does not see, if it may.
    pub fn why_open(&self, module: ModuleId) -> Option<Doubt> {
        let file = self.files.main_file(module)?;
        let summary = self.files.summary(file)?;
        let is_understood =
            |call| self.end_of(file).is_some_and(|site| self.getattr_maker(call, site).is_some());
        if summary.dynamic
            || summary
                .helper_calls
                .iter()
                .any(|call| call.passes_namespace() && !is_understood(call))
        {
            return Some(Doubt::ModuleBindsAtRunTime);
        }
        if let Some(source) = &self.star_names(file).unseen {
            return Some(Doubt::StarImportMaySupply(source.clone()));
        }
        self.served_names(module).open.then_some(Doubt::ModuleGetattrMayServe)
    }

    /// A function that the module calls as it is imported, and that can bind names in it.
    pub fn binding_helper(&self, module: ModuleId) -> Option<Name> {
        let file = self.files.main_file(module)?;
        all_statements(&self.files.program(file)?.statements).find_map(|statement| {
            let Action::Evaluate(call) = &statement.action else { return None };
            let helper =
                self.entity(&call.as_call()?.callee, self.end_of(file)?, Time::Call).def()?;
            let name = &self.binding(helper).name;
            // What it serves is known already.
            self.binding(helper).function().filter(|code| code.body.serves.is_none())?;
            self.summary_of(helper).startup.frame_readers.contains(name).then(|| name.clone())
        })
    }

    /// Whether the last binding of a name at the top of a file is one that only type checkers see.
    pub fn is_last_for_type_checkers(&self, file: u32, name: &str) -> bool {
        let last = self.files.summary(file).and_then(|summary| summary.scopes[0].names.get(name));
        last.is_some_and(|&last| self.is_for_type_checkers(self.def(file, 0, last)))
    }

    /// A file's last binding, from where a statement that binds nothing is read.
    pub fn end_of(&self, file: u32) -> Option<Def> {
        let last = self.files.summary(file)?.scopes[0].bindings.len().checked_sub(1)?;
        Some(self.def(file, 0, last as u32))
    }

    pub fn submodule(&self, package: ModuleId, name: &str) -> Option<ModuleId> {
        let package = self.module(package);
        package.is_package.then(|| self.importable(&(package.name.clone() + "." + name)))?
    }

    /// The absolute name of the module that an import in `file` names.
    pub fn imported_module(&self, import: &Import, file: u32) -> Name {
        let module = self.module(module_of(file));
        let mut base = if import.level == 0 { "" } else { module.name.as_str() };
        for _ in u32::from(module.is_package)..import.level {
            base = parent_of(base).unwrap_or_default();
        }
        let separator = if base.is_empty() || import.module.is_empty() { "" } else { "." };
        Name::from(base) + separator + &import.module
    }

    pub fn import(&self, import: &Import, file: u32) -> Option<Entity> {
        let target = self.imported_module(import, file);
        match (self.importable(&target), &import.name) {
            (Some(module), None) => Some(Entity::Module(module)),
            (Some(module), Some(name)) => {
                let own_submodule =
                    if module == module_of(file) { self.submodule(module, name) } else { None };
                // A generated or compiled submodule, such as `_version`, is often not in the tree.
                let unlisted = || {
                    (self.why_open(module).is_some()
                        || (self.module(module).is_package && name.starts_with('_')))
                    .then_some(Entity::Unknown)
                };
                own_submodule
                    .map(Entity::Module)
                    .or_else(|| self.module_attribute(module, name))
                    .or_else(|| self.declared_in(module, name))
                    .or_else(|| self.unseen_in_dependency(module, name))
                    .or_else(unlisted)
            }
            (None, _) if self.is_gap(&target) => Some(Entity::Unreadable),
            (None, None) => Some(Entity::External(backports::standard_name(&target))),
            (None, Some(name)) => {
                Some(Entity::External(backports::standard_name(&(target + "." + name))))
            }
        }
    }

    /// Follows imports and plain aliases. `None` for an import of a name that is not there.
    pub fn follow(&self, def: Def) -> Option<Entity> {
        let binding = self.binding(def);
        let resolve = || match &binding.kind {
            BindingKind::Import(import) => self.import(import, def.file),
            _ => Some(match binding.value().map(|value| self.entity(value, def, Time::Now)) {
                Some(Entity::Def(target))
                    if self.binding(target).variable().is_some()
                        && (target.scope != 0 || def.scope != 0) =>
                {
                    Entity::Def(def)
                }
                None | Some(Entity::Unknown) => Entity::Def(def),
                Some(target) => target,
            }),
        };
        match &binding.kind {
            BindingKind::Variable(_) if let Some(class) = self.redecorated_class(def) => {
                Some(Entity::Def(class))
            }
            BindingKind::Import(_) => self.state().followed.get(&def, resolve)?,
            BindingKind::Variable(variable)
                if matches!(variable.value, Some(Expr::Name(_) | Expr::Attribute(..)))
                    && variable
                        .annotation
                        .as_ref()
                        .is_none_or(|annotation| annotation.tail() == Some("TypeAlias")) =>
            {
                self.state().followed.get(&def, resolve).unwrap_or(Some(Entity::Unknown))
            }
            _ => Some(Entity::Def(def)),
        }
    }

    /// `Box = decorate(Box)` after a class statement.
    fn redecorated_class(&self, def: Def) -> Option<Def> {
        let binding = self.binding(def);
        let class = Def { index: binding.previous?, ..def };
        let innermost =
            std::iter::successors(binding.value(), |value| value.as_call()?.arguments.first())
                .skip(1)
                .last()?;
        (self.binding(class).class().is_some()
            && matches!(innermost, Expr::Name(name) if *name == binding.name))
        .then_some(class)
    }

    /// The top-level package and the last name of what `expr` refers to, such as
    /// `("functools", "wraps")`. This also recognizes a known library inside itself.
    pub(in crate::resolve) fn origin(&self, expr: &Expr, site: Def) -> (Name, Name) {
        self.origin_of(&self.entity(expr.callee(), site, Time::Now))
    }

    pub(in crate::resolve) fn origin_of(&self, entity: &Entity) -> (Name, Name) {
        let top = |dotted: &str| Name::from(top_of(dotted));
        match entity {
            Entity::External(dotted) => (top(dotted), last_segment(dotted).into()),
            Entity::Def(def) => {
                (top(&self.module(module_of(def.file)).name), self.binding(*def).name.clone())
            }
            _ => Default::default(),
        }
    }

    pub fn class_of(&self, entity: &Entity) -> Option<ClassRef> {
        match entity {
            Entity::Def(def) => self.binding(*def).class().map(|_| ClassRef::Project(*def)),
            Entity::External(dotted) => Some(
                stdlib::class(dotted)
                    .map_or_else(|| ClassRef::Foreign(dotted.clone()), ClassRef::Standard),
            ),
            Entity::Unreadable => Some(ClassRef::Unreadable),
            _ => None,
        }
    }

    /// The declaration of `def` in a stub: its module's, or that of a package that re-exports it.
    pub(in crate::resolve) fn stub_twin(&self, def: Def) -> Option<Def> {
        if !self.files.has_stubs() || is_stub(def.file) {
            return None;
        }
        let name = &self.binding(def).name;
        if let Some(owner) = self.owner(def) {
            return self.own_binding(self.stub_twin(owner)?, name);
        }
        let own = self.module(module_of(def.file)).name.as_str();
        let packages = prefixes(own).rev();
        packages.filter_map(|package| self.importable(package)).find_map(|module| {
            let stub = self.files.side_stub(module)?;
            let twin = self.deciding(stub, &self.slot_in(stub, 0, name)?, true)?;
            let is_declaration = !matches!(self.binding(twin).kind, BindingKind::Import(_));
            (is_declaration && self.module_attribute(module, name) == Some(Entity::Def(def)))
                .then_some(twin)
        })
    }
}

/// A method or a field called `list` does not hide the type of that name from annotations.
fn can_name_a_type(binding: &Binding) -> bool {
    match &binding.kind {
        BindingKind::Function(_) => false,
        BindingKind::Variable(variable) => {
            variable
                .annotation
                .as_ref()
                .is_none_or(|annotation| annotation.tail() == Some("TypeAlias"))
                && variable.value.as_ref().is_some_and(|value| !value.is_scalar())
                && guesses::names_a_type(binding.name.trim_start_matches('_'))
        }
        _ => true,
    }
}
