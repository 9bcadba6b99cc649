//! Where the calls in a function lead.

use std::sync::Arc;

use super::Raises;
use crate::model::expr::Expr;
use crate::model::is_private;
use crate::model::summary::{CONSTRUCTORS, CallSite, Callee, Context, Ending, Flow, Given, Path};
use crate::model::types::{ClassRef, Def};
use crate::resolve::item::Callable;
use crate::resolve::known::guesses;
use crate::resolve::names::{Entity, Time};
use crate::resolve::running::Calls;
use crate::store::revision::module_of;

/// A call whose target is known.
#[derive(Clone)]
pub struct Edge {
    pub target: Def,
    pub context: Context,
    /// Which optional parameters of the target the call leaves at their defaults.
    pub calls: Calls,
    pub is_helper: bool,
    /// It does the caller's own work: a check, a function of a private module, or a neighbor that
    /// is handed an argument. What a general utility raises for its own reasons is not the
    /// caller's.
    pub is_delegate: bool,
    pub path: Path,
}

impl Edge {
    /// To a method that only has the name of the one that is called.
    pub fn guessed(target: Def) -> Self {
        Self {
            target,
            context: None,
            calls: Calls::default(),
            is_helper: false,
            is_delegate: false,
            path: Path::Unsure,
        }
    }
}

/// A method name that more classes than this define says nothing about which one is meant.
const MAX_NAMESAKES: usize = 12;
/// Overrides are looked for among this many namesakes.
const MAX_SEARCHED: usize = 300;

impl<'a> Raises<'a> {
    pub(super) fn edges(&self, def: Def, flow: &Flow) -> Arc<[Edge]> {
        let list = || flow.calls.iter().flat_map(|call| self.all_edges(call, def)).collect();
        self.state().callees.get(&def, list).unwrap_or_default()
    }

    /// One for each definition that the target has, such as that for another platform.
    pub(super) fn all_edges(&self, call: &CallSite, caller: Def) -> Vec<Edge> {
        let Some(usual) = self.edge(call, caller) else { return Vec::new() };
        let others = self.names().alternatives(usual.target).filter(|&other| other != usual.target);
        let mut all: Vec<Edge> = others.map(|target| Edge { target, ..usual.clone() }).collect();
        all.push(usual);
        all
    }

    /// The calls whose exceptions are the function's own.
    pub(super) fn near_edges(&self, def: Def, flow: &'a Flow) -> impl Iterator<Item = Edge> {
        let near = flow.calls.iter().filter(move |call| self.may_be_near(call, def));
        near.filter_map(move |call| self.edge(call, def))
            .filter(|edge| edge.is_helper || edge.is_delegate)
    }

    /// The project's functions that a function calls as statements.
    pub fn called_as_statements(&self, def: Def) -> impl Iterator<Item = Def> {
        let calls = self.flow(def).into_iter().flat_map(|flow| &flow.calls);
        let statements = calls.filter(|call| call.is_statement);
        statements.filter_map(move |call| match &call.callee {
            Callee::Path(path) => self.names().entity(path, def, Time::Call).def(),
            Callee::Own(name) => self.names().class_binding(self.owner(def)?, name),
            _ => None,
        })
    }

    /// Spares most calls the work of being resolved.
    fn may_be_near(&self, call: &CallSite, caller: Def) -> bool {
        match &call.callee {
            Callee::Method(_) => false,
            // What a constructor raises is never its caller's own.
            Callee::Path(path) => {
                let target = self.names().entity(path, caller, Time::Call).def();
                target.is_some_and(|target| self.binding(target).class().is_none())
            }
            callee => call.passes_parameter || call.is_statement || self.is_helper(callee, caller),
        }
    }

    /// A call of something private, or of the method that the caller overrides.
    fn is_helper(&self, callee: &Callee, caller: Def) -> bool {
        let is_unlisted = |name: &str| {
            let bound = self.names().slot_in(caller.file, 0, name).and_then(|slot| slot.runtime);
            let is_own_function = bound.is_some_and(|index| {
                self.binding(self.def(caller.file, 0, index)).function().is_some()
            });
            is_own_function
                && self
                    .names()
                    .all_in(caller.file)
                    .is_some_and(|all| all.exact && !all.contains(name))
        };
        match callee {
            Callee::Super(_) => true,
            Callee::Path(Expr::Name(name)) => is_private(name) || is_unlisted(name),
            other => other.name().is_some_and(is_private),
        }
    }

    pub(super) fn edge(&self, call: &CallSite, caller: Def) -> Option<Edge> {
        let callable = self
            .callables()
            .callee(&call.callee, caller)
            .or_else(|| self.hook_run_by(&call.callee, caller))?;
        let target = callable.def.filter(|&target| target != caller)?;
        let has_tests = self.flow(target).is_some_and(Flow::tests_parameters);
        let mut absent = Vec::new();
        if has_tests && let Some(signature) = &callable.signature {
            for (index, slot) in signature.shape.named() {
                if !slot.required
                    && !call.given.may_fill(slot.kind.is_positional().then_some(index), &slot.name)
                {
                    absent.push(slot.name.clone());
                }
            }
        }
        let is_internal = target.scope == 0 && !self.module(module_of(target.file)).is_public();
        let is_delegate = is_internal
            || call.is_statement
            || (call.passes_parameter
                && (target.file == caller.file
                    || !self.module(module_of(target.file)).is_public()));
        let is_helper = self.is_helper(&call.callee, caller) || (is_internal && call.is_statement);
        let name = &self.binding(target).name;
        let is_constructor =
            CONSTRUCTORS.contains(&name.as_str()) && !matches!(call.callee, Callee::Super(_));
        let is_library = self.is_dependency(target)
            && !self.is_dependency(caller)
            && matches!(call.callee, Callee::Path(_));
        let is_apart = is_constructor || is_library || guesses::only_warns(name);
        let always_raises = self.flow(target).is_some_and(|flow| flow.ending == Ending::Raises);
        Some(Edge {
            target,
            calls: Calls::without(absent),
            context: call.context,
            is_delegate: is_delegate && !is_apart,
            is_helper: is_helper && !is_apart,
            path: if always_raises { Path::Evident } else { call.path },
        })
    }

    /// What a generated constructor runs, where `callee` is a class that has one.
    fn hook_run_by(&self, callee: &Callee, caller: Def) -> Option<Arc<Callable<'a>>> {
        self.classes().post_init(&self.callables().returned_class(callee, caller)?)
    }

    /// The methods that a call may be meant for, going by its name alone.
    pub(super) fn namesakes(&self, callee: &Callee, caller: Def) -> Vec<Def> {
        let name = match callee {
            Callee::Method(name)
            | Callee::Own(name)
            | Callee::Super(name)
            | Callee::Path(Expr::Attribute(_, name)) => name,
            Callee::Path(_) => return Vec::new(),
        };
        // A subclass may override what is called on `self`.
        if !matches!(callee, Callee::Own(_)) && self.callables().callee(callee, caller).is_some() {
            return Vec::new();
        }
        let methods = self.files.methods_named(name);
        if methods.len() <= MAX_NAMESAKES {
            return methods.to_vec();
        }
        if matches!(callee, Callee::Own(_)) { self.in_subclasses(caller, name) } else { Vec::new() }
    }

    /// The methods of a name in the class of `method`, and in the project's subclasses of that.
    fn in_subclasses(&self, method: Def, name: &str) -> Vec<Def> {
        let (namesakes, class) =
            (self.files.methods_named(name), |def| self.owner(def).map(ClassRef::Project));
        let Some(own) = class(method).filter(|_| namesakes.len() <= MAX_SEARCHED) else {
            return Vec::new();
        };
        let is_below = |other: &Def| {
            class(*other).is_some_and(|other| self.classes().is_subclass(&other, &own))
        };
        namesakes.iter().copied().filter(is_below).collect()
    }

    pub fn is_overridden(&self, method: Def) -> bool {
        let all = self.in_subclasses(method, &self.binding(method).name);
        all.into_iter().any(|other| self.owner(other) != self.owner(method))
    }

    /// How the methods that `class` defines call `self.name`.
    pub fn calls_on_self(&self, class: Def, name: &str) -> Vec<&'a Given> {
        let Some(node) = self.binding(class).class() else { return Vec::new() };
        let count = self.summary_of(class).scopes[node.scope as usize].bindings.len() as u32;
        let flows =
            (0..count).filter_map(|index| self.flow(Def { scope: node.scope, index, ..class }));
        let is_meant = |call: &&CallSite| matches!(&call.callee, Callee::Own(own) if own == name);
        flows.flat_map(|flow| &flow.calls).filter(is_meant).map(|call| &call.given).collect()
    }

    /// The calls in a function that lead nowhere in the project.
    pub fn unfollowed_calls(&self, def: Def) -> Vec<&'a Callee> {
        let calls = self.flow(def).map_or(&[][..], |flow| &flow.calls);
        calls
            .iter()
            .map(|call| &call.callee)
            .filter(|callee| {
                let target = self.callables().callee(callee, def);
                target.is_none_or(|target| {
                    target.def.is_some_and(|target| self.is_dependency(target))
                })
            })
            .collect()
    }

    /// Whether a call in the function leads into a file that could not be read.
    pub fn calls_unreadable(&self, def: Def) -> bool {
        self.unfollowed_calls(def).iter().any(|callee| self.is_unreadable(callee, def))
    }

    pub(super) fn is_unreadable(&self, callee: &Callee, caller: Def) -> bool {
        matches!(callee, Callee::Path(path) if self.names().entity(path, caller, Time::Call) == Entity::Unreadable)
    }
}
