//! The names of modules while they are running: their own, starred ones, submodules and builtins.

use rustc_hash::FxHashSet;

use super::machine::{Machine, Outcome, Status, raised};
use crate::evaluate::{Certainty, Rest, Value};
use crate::model::startup::{Fault, Minor};
use crate::model::{Name, is_special, with_stack};
use crate::resolve::ModuleId;
use crate::resolve::known::stdlib;
use crate::resolve::known::versions::{self, TABLED_PYTHON};
use crate::store::revision::source_of;

/// What every module has, and what a class's body can read besides.
const IMPLICIT: [&str; 14] = [
    "__annotations__",
    "__builtins__",
    "__cached__",
    "__class__",
    "__debug__",
    "__dict__",
    "__doc__",
    "__file__",
    "__import__",
    "__loader__",
    "__module__",
    "__package__",
    "__qualname__",
    "__spec__",
];

/// From this Python on, a module with annotations has `__annotate__`.
const ANNOTATE_FUNCTION: Minor = 14;

#[derive(Clone, Copy)]
pub struct Star {
    pub source: ModuleId,
    /// The source's `__all__` is not known, so it may bring any of its names, or not.
    pub is_vague: bool,
    /// It stands on a way that may not be taken.
    pub is_possible: bool,
}

/// A module's `__all__`.
pub struct Listed {
    pub sure: Vec<Name>,
    pub may_have_others: bool,
}

impl<'a> Machine<'_, 'a> {
    /// A bare name that the module's statements have not bound.
    pub(super) fn unbound_global(&mut self, module: ModuleId, name: &str) -> Outcome<Value<'a>> {
        if !self.has_globals(module) {
            return Ok(Value::Unknown);
        }
        if let Some(value) = self.brought_in(module, name)? {
            return Ok(value);
        }

        let dotted = Name::from("builtins.") + name;
        let environment = self.host.installation.environment;
        let is_builtin = stdlib::is_builtin(name)
            || versions::since(&dotted)
                .is_some_and(|since| since <= environment.python.max(TABLED_PYTHON));
        // gettext supplies `_`, and in a class, `__name` is another name.
        let may_be_mangled = name.starts_with("__") && !is_special(name) && !self.is_at_top();
        let is_supplied = name == "_" || may_be_mangled;

        if self.is_open(module) || is_supplied {
            Ok(Value::Unknown)
        } else if is_builtin {
            self.standard(dotted).map_err(|failure| failure.raised_as("NameError"))
        } else if self.has_helper(module) {
            Ok(Value::Unknown)
        } else if versions::is_python_2_builtin(name) && self.may_be_python_2(module, name) {
            self.fail(Fault::Elsewhere).map_err(|failure| failure.raised_as("NameError"))
        } else {
            let names = self.host.installation.api.names();
            let is_for_type_checkers = names.is_last_for_type_checkers(source_of(module), name);
            let dotted = self.name_of(module).clone() + "." + name;
            self.fail(Fault::Unbound { dotted, is_for_type_checkers })
        }
    }

    /// Otherwise it is taken to be loaded by a call that was not followed.
    fn has_globals(&self, module: ModuleId) -> bool {
        !matches!(self.status(module), Status::Unloaded)
    }

    pub(super) fn is_open(&self, module: ModuleId) -> bool {
        self.host.states[module as usize].is_open
            || self.globals(module).is_some_and(|globals| globals.is_exposed())
    }

    fn has_helper(&self, module: ModuleId) -> bool {
        self.host.installation.api.names().binding_helper(module).is_some()
    }

    /// Old releases were written for it. A name that the module binds later is its own.
    fn may_be_python_2(&self, module: ModuleId, name: &str) -> bool {
        !self.host.installation.environment.is_declared && !self.binds_somewhere(module, name)
    }

    fn binds_somewhere(&self, module: ModuleId, name: &str) -> bool {
        self.host.installation.api.names().module_attribute(module, name).is_some()
    }

    /// `module.name`
    pub(super) fn module_attribute(&mut self, module: ModuleId, name: &str) -> Outcome<Value<'a>> {
        if !self.has_globals(module) {
            return Ok(Value::Unknown);
        }
        if let Some(value) = self.offered(module, name)? {
            return Ok(value);
        }

        let dotted = self.name_of(module).clone() + "." + name;
        let fault = match self.submodule(module, name) {
            Some(inner) if self.is_running(inner) => Fault::NotYetBound(dotted),
            Some(_) => {
                self.host.depends_on_importer |= self.is_worth_other_orders();
                Fault::NotLoaded(dotted)
            }
            None if self.may_be_made(&dotted, module) || self.has_helper(module) => {
                return Ok(Value::Unknown);
            }
            None if self.is_running(module) && self.binds_somewhere(module, name) => {
                Fault::NotYetBound(dotted)
            }
            None => Fault::NoName(dotted),
        };
        self.fail(fault)
    }

    /// What `getattr` would give, with the help of `__getattr__`.
    pub(super) fn offered(&mut self, module: ModuleId, name: &str) -> Outcome<Option<Value<'a>>> {
        if let Some(own) = self.own(module, name)? {
            return Ok(Some(own));
        }
        let is_served = self.own(module, "__getattr__")?.is_some()
            && self.host.installation.api.names().may_serve(module, name);
        Ok((is_served || self.is_open(module)).then_some(Value::Unknown))
    }

    /// What the module's dictionary holds. Reading a lazy import runs it, which may fail.
    pub(super) fn own(&mut self, module: ModuleId, name: &str) -> Outcome<Option<Value<'a>>> {
        match self.bound_in(module, name)? {
            None => self.brought_in(module, name),
            bound => Ok(bound),
        }
    }

    /// By one of its own statements.
    fn bound_in(&mut self, module: ModuleId, name: &str) -> Outcome<Option<Value<'a>>> {
        let Some(globals) = self.globals(module).cloned() else { return Ok(None) };
        let Some(variable) = globals.variable(name) else { return Ok(None) };

        // Where it is not bound, the name may come from elsewhere.
        if !globals.surely_has(name) {
            self.risks.may_lack_module = true;
            variable.value.expose();
            return Ok(Some(Value::Unknown));
        }
        raised(self.value_of(&globals, variable)).map(Some)
    }

    /// By a star import, by the import of a submodule, or by Python itself.
    fn brought_in(&mut self, module: ModuleId, name: &str) -> Outcome<Option<Value<'a>>> {
        if let Some(value) = self.starred(module, name, &mut FxHashSet::default())? {
            return Ok(Some(value));
        }
        if name == "__name__" {
            return Ok(Some(Value::text(self.name_of(module))));
        }

        let installation = self.host.installation;
        let is_implicit = IMPLICIT.contains(&name)
            || (name == "__path__" && installation.api.module(module).is_package)
            || (name == "__annotate__" && installation.environment.python >= ANNOTATE_FUNCTION);
        // Another module asks too early, and in another order would have found it.
        self.host.has_order_mattered |= !is_implicit
            && self.is_worth_other_orders()
            && self.is_running(module)
            && self.host.running.last() != Some(&module)
            && self.summary(module).is_some_and(|summary| {
                summary.scopes[0].names.contains_key(name) || !summary.stars.is_empty()
            });
        Ok(is_implicit.then_some(Value::Unknown))
    }

    /// A function often imports late to avoid a cycle, on a way that no import takes. Trying other
    /// orders for that would run most of a project again for each of its modules.
    fn is_worth_other_orders(&self) -> bool {
        self.depth() == 0 || self.is_sure()
    }

    fn starred(
        &mut self,
        module: ModuleId,
        name: &str,
        visited: &mut FxHashSet<ModuleId>,
    ) -> Outcome<Option<Value<'a>>> {
        let was_deleted = self.globals(module).is_some_and(|globals| globals.was_deleted(name));
        let count = if was_deleted { 0 } else { self.state(module).stars.len() };
        for position in (0..count).rev() {
            let star = self.state(module).stars[position];
            if let Some(value) = with_stack(|| self.brought_by(star, name, visited))? {
                return Ok(Some(value));
            }
        }

        let inner = self.submodule(module, name).filter(|&inner| self.may_have_loaded(inner));
        Ok(inner.map(Value::Module))
    }

    /// What one star import gives for a name, if it may bring that at all.
    pub(super) fn brought_by(
        &mut self,
        star: Star,
        name: &str,
        visited: &mut FxHashSet<ModuleId>,
    ) -> Outcome<Option<Value<'a>>> {
        if (name.starts_with('_') && !star.is_vague) || !visited.insert(star.source) {
            return Ok(None);
        }
        let found = match self.bound_in(star.source, name)? {
            None => self.starred(star.source, name, visited)?,
            bound => bound,
        };

        // Another binding, or a builtin, may be in force instead.
        let is_unsure = star.is_possible || star.is_vague;
        self.risks.may_lack_name |= is_unsure && found.is_some();
        Ok(found.map(|value| match value {
            Value::Module(_) => value,
            _ if is_unsure => value.either(Value::Unknown),
            _ => value,
        }))
    }

    /// As the code that was seen has written it.
    pub(super) fn listed(&self, module: ModuleId) -> Option<Listed> {
        let globals = self.globals(module)?;
        let Value::Collection(all) = globals.variable("__all__")?.value else {
            return Some(Listed { sure: Vec::new(), may_have_others: true });
        };

        let contents = all.as_written();
        let sure = contents.entries.iter().filter(|entry| entry.certainty != Certainty::Possible);
        let mut sure: Vec<Name> = sure.filter_map(|entry| entry.item.as_text().cloned()).collect();
        sure.retain(|_| globals.surely_has("__all__"));
        let may_have_others = contents.rest != Rest::Nothing || sure.len() < contents.entries.len();
        Some(Listed { sure, may_have_others })
    }

    /// Whether the import in progress has loaded a module, which binds it in its package.
    ///
    /// Its status does not tell, since modules that are settled stay loaded from entry to entry.
    fn may_have_loaded(&self, wanted: ModuleId) -> bool {
        if self.is_running(wanted) {
            return false;
        }

        let has_ended = matches!(self.status(wanted), Status::Loaded);
        let mut pending: Vec<ModuleId> = self.host.running.clone();
        let mut seen: FxHashSet<ModuleId> = pending.iter().copied().collect();
        let (mut has_run_code, mut imports_later) = (false, false);
        while let Some(module) = pending.pop() {
            let state = &self.host.states[module as usize];
            has_run_code |= state.has_run_code;
            imports_later |=
                self.summary(module).is_some_and(|summary| summary.startup.imports_later);
            let is_opaque = self.summary(module).is_none() && state.is_open;
            if (has_ended && module == wanted) || (has_run_code && imports_later) || is_opaque {
                return true;
            }

            let package = self.host.installation.api.package_of(module);
            pending.extend(
                state.imported.iter().copied().chain(package).filter(|&next| seen.insert(next)),
            );
        }
        false
    }
}
