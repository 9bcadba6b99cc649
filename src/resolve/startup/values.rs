//! What names and attributes give while modules are running.

use rustc_hash::FxHashSet;

use super::machine::{Machine, Outcome, Status};
use crate::model::expr::Expr;
use crate::model::startup::{Fault, Minor};
use crate::model::{Name, top_of};
use crate::resolve::ModuleId;
use crate::resolve::known::stdlib;
use crate::resolve::known::versions::{self, TABLED_PYTHON};

const UNIONS_OF_CLASSES: Minor = 10;

/// What every module has, and what a class's body can read besides.
const IMPLICIT: [&str; 15] = [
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
    "__name__",
    "__package__",
    "__qualname__",
    "__spec__",
];

/// Standard classes whose metaclass is `type`, or one that adds no `|`.
const PLAIN_MODULES: [&str; 9] =
    ["abc", "builtins", "collections", "datetime", "decimal", "io", "pathlib", "re", "uuid"];

#[derive(Debug, Clone, PartialEq)]
pub enum Value<'a> {
    Unknown,
    Module(ModuleId),
    /// Of the standard library, by its dotted name.
    Standard(Name),
    /// A class whose metaclass has no `|` of its own, or such a class with a subscript.
    Class,
    None,
    Truth(bool),
    Text(&'a str),
    Number(i64),
    /// The first numbers of Python's version. `goes_on` if more follow that are not known.
    Version {
        numbers: Vec<i64>,
        goes_on: bool,
    },
    /// A collection that had items when it was made.
    Filled,
}

impl Value<'_> {
    pub fn is_plain_class(&self) -> bool {
        match self {
            Self::Standard(dotted) => {
                PLAIN_MODULES.contains(&top_of(dotted)) && stdlib::class(dotted).is_some()
            }
            other => *other == Self::Class,
        }
    }
}

impl<'a> Machine<'_, 'a> {
    /// For an expression whose names have been read already.
    pub fn value(&mut self, expr: &'a Expr, module: ModuleId) -> Value<'a> {
        self.evaluate(expr, module).unwrap_or(Value::Unknown)
    }

    pub fn evaluate(&mut self, expr: &'a Expr, module: ModuleId) -> Outcome<Value<'a>> {
        match expr {
            Expr::Name(name) => self.global(module, name),
            Expr::Attribute(owner, name) => match self.evaluate(owner, module)? {
                Value::Module(owner) => self.attribute(owner, name),
                Value::Standard(owner) => self.standard(owner + "." + name),
                _ => Ok(Value::Unknown),
            },
            Expr::Subscript(head, index) if **index == Expr::Ellipsis => {
                let head = self.evaluate(head, module)?;
                if let Value::Standard(dotted) = &head {
                    self.standard(dotted.clone() + "[]")?;
                }
                let is_alias = matches!(head, Value::Standard(_)) && head.is_plain_class();
                Ok(if is_alias { Value::Class } else { Value::Unknown })
            }
            Expr::Union(operands) => self.union(operands, module),
            other => Ok(self.constant(other, module)),
        }
    }

    fn union(&mut self, operands: &'a [Expr], module: ModuleId) -> Outcome<Value<'a>> {
        let is_quoted = |value: &Value| matches!(value, Value::Text(_));
        let is_type = |value: &Value| *value == Value::None || value.is_plain_class();
        let mut left = self.value(&operands[0], module);
        for operand in &operands[1..] {
            let right = self.value(operand, module);
            if ![&left, &right].into_iter().all(|side| is_type(side) || is_quoted(side)) {
                return Ok(Value::Unknown);
            }
            let module = self.name_of(module).clone();
            if is_quoted(&left) || is_quoted(&right) {
                return self.fail(Fault::QuotedInUnion { module });
            }
            if self.world.environment.lacks(UNIONS_OF_CLASSES) {
                return self.fail(Fault::NewUnion { module });
            }
            left = Value::Class;
        }
        Ok(left)
    }

    pub fn standard(&self, dotted: Name) -> Outcome<Value<'a>> {
        match versions::since(&dotted) {
            _ if versions::is_windows_only(&dotted) => {
                self.fail(Fault::Elsewhere).map_err(|failure| failure.raised_as(""))
            }
            Some(since) if self.world.environment.lacks(since) => {
                self.fail(Fault::NewName { dotted, since })
            }
            _ => Ok(Value::Standard(dotted)),
        }
    }

    /// A bare name in the module's own code.
    fn global(&mut self, module: ModuleId, name: &str) -> Outcome<Value<'a>> {
        if let Some(value) = self.own(module, name) {
            return Ok(value);
        }
        let is_open = self.state(module).names.is_open;
        let dotted = Name::from("builtins.") + name;
        let python = self.world.environment.python.max(TABLED_PYTHON);
        let is_builtin = || {
            stdlib::is_builtin(name)
                || versions::since(&dotted).is_some_and(|since| since <= python)
        };
        if is_open {
            Ok(Value::Unknown)
        } else if is_builtin() {
            self.standard(dotted).map_err(|failure| failure.raised_as("NameError"))
        } else if self.has_helper(module) {
            Ok(Value::Unknown)
        } else if versions::is_python_2_builtin(name) && self.may_be_python_2(module, name) {
            self.fail(Fault::Elsewhere).map_err(|failure| failure.raised_as("NameError"))
        } else {
            let is_for_type_checkers = self.summary(module).is_some_and(|summary| {
                let (scope, slot) = (&summary.scopes[0], summary.scopes[0].names.get(name));
                slot.is_some_and(|slot| scope.bindings[slot.last as usize].typing_only)
            });
            let dotted = self.name_of(module).clone() + "." + name;
            self.fail(Fault::Unbound { dotted, is_for_type_checkers })
        }
    }

    fn has_helper(&self, module: ModuleId) -> bool {
        self.world.api.names().binding_helper(module).is_some()
    }

    /// Old releases were written for it. A name that the module binds later is its own.
    fn may_be_python_2(&self, module: ModuleId, name: &str) -> bool {
        !self.world.environment.is_declared && !self.binds_somewhere(module, name)
    }

    /// `module.name`
    pub fn attribute(&mut self, module: ModuleId, name: &str) -> Outcome<Value<'a>> {
        // It is taken to be loaded by a call that was not followed.
        if matches!(self.state(module).status, Status::Unloaded) {
            return Ok(Value::Unknown);
        }
        if let Some(value) = self.offered(module, name) {
            return Ok(value);
        }
        let dotted = self.name_of(module).clone() + "." + name;
        let fault = match self.submodule(module, name) {
            Some(inner) if self.is_running(inner) => Fault::NotYetBound(dotted),
            Some(_) => {
                self.depends_on_importer = true;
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

    pub fn is_running(&self, module: ModuleId) -> bool {
        matches!(self.states[module as usize].status, Status::Running)
    }

    fn binds_somewhere(&self, module: ModuleId, name: &str) -> bool {
        self.world.api.names().module_attribute(module, name).is_some()
    }

    /// What `getattr` would give, with the help of `__getattr__`.
    pub fn offered(&mut self, module: ModuleId, name: &str) -> Option<Value<'a>> {
        let own = self.own(module, name);
        if own.is_some() {
            return own;
        }
        let is_served = self.own(module, "__getattr__").is_some()
            && self.world.api.names().may_serve(module, name);
        (is_served || self.state(module).names.is_open).then_some(Value::Unknown)
    }

    /// What the module's dictionary holds.
    pub fn own(&mut self, module: ModuleId, name: &str) -> Option<Value<'a>> {
        let found = self.bound(module, name, u32::MAX, &mut FxHashSet::default());
        if found.is_some() {
            return found;
        }
        let is_package = self.world.api.module(module).is_package;
        if IMPLICIT.contains(&name) || (is_package && name == "__path__") {
            return Some(Value::Unknown);
        }
        // Another module asks too early, and in another order would have found it.
        self.has_order_mattered |= self.is_running(module)
            && self.running.last() != Some(&module)
            && self.summary(module).is_some_and(|summary| {
                summary.scopes[0].names.contains_key(name) || !summary.stars.is_empty()
            });
        None
    }

    fn bound(
        &self,
        module: ModuleId,
        name: &str,
        until: u32,
        visited: &mut FxHashSet<(ModuleId, u32)>,
    ) -> Option<Value<'a>> {
        let names = &self.states[module as usize].names;
        let own = names.get(name).filter(|bound| bound.first < until);
        for star in names.stars_after(name, own) {
            let may_bring_it = star.at < until && (star.takes_private || !name.starts_with('_'));
            if may_bring_it
                && visited.insert((star.source, star.until))
                && let Some(value) =
                    crate::model::with_stack(|| self.bound(star.source, name, star.until, visited))
            {
                // Whether a list that is not known brings it, is not known either.
                return Some(if star.takes_private && own.is_some() {
                    Value::Unknown
                } else {
                    value
                });
            }
        }
        if let Some(own) = own {
            // Code that writes to the module's dictionary may have changed a flag.
            let is_kept =
                !names.is_open || matches!(own.value, Value::Module(_) | Value::Standard(_));
            return Some(if is_kept && own.last < until {
                own.value.clone()
            } else {
                Value::Unknown
            });
        }
        let inner = self.submodule(module, name)?;
        self.may_have_loaded(inner).then_some(Value::Module(inner))
    }

    /// Whether the import in progress has loaded a module, which binds it in its package.
    ///
    /// Its status does not tell, since modules that are settled stay loaded from entry to entry.
    fn may_have_loaded(&self, wanted: ModuleId) -> bool {
        let has_ended = matches!(self.states[wanted as usize].status, Status::Loaded);
        if self.is_running(wanted) {
            return false;
        }
        let mut pending: Vec<ModuleId> = self.running.clone();
        let mut seen: FxHashSet<ModuleId> = pending.iter().copied().collect();
        let (mut has_run_code, mut imports_later) = (false, false);
        while let Some(module) = pending.pop() {
            let state = &self.states[module as usize];
            has_run_code |= state.has_run_code;
            imports_later |=
                self.summary(module).is_some_and(|summary| summary.startup.imports_later);
            let is_opaque = self.summary(module).is_none() && state.names.is_open;
            if (has_ended && module == wanted) || (has_run_code && imports_later) || is_opaque {
                return true;
            }
            let around = state.imported.iter().copied().chain(self.world.api.package_of(module));
            pending.extend(around.filter(|&next| seen.insert(next)));
        }
        false
    }
}
