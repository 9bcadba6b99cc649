//! What escapes from a function's explicit `raise` statements, and from those of what it calls.

use crate::store::revision::module_of;
use std::sync::Arc;

use super::Raises;
use crate::model::Name;
use crate::model::expr::Expr;
use crate::model::summary::{
    CONSTRUCTORS, CallSite, Callee, Context, Decorates, Flow, Frame, Function, Returned,
};
use crate::model::types::{ClassRef, Def};
use crate::resolve::item::{Callable, Item};
use crate::resolve::known::guesses;
use crate::resolve::names::{Entity, Time};
use crate::resolve::raises::guards::outcome_by_default;

/// How far calls are followed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Reach {
    /// Through this many private helpers, and one step into a delegate.
    Helpers(u8),
    /// Through this many calls of any kind.
    Anything(u8),
    /// As `FAR`, and a method that cannot be told is taken to be any of that name.
    Guesses,
}

impl Reach {
    pub const HELPER_STEPS: u8 = 5;
    /// What counts as the function's own behavior.
    pub const OWN: Self = Self::Helpers(Self::HELPER_STEPS);
    /// What is searched before saying that a function raised nothing.
    pub const FAR: Self = Self::Anything(7);
    /// What is searched from a method that is only guessed to be the one called.
    pub(super) const NAMESAKES: Self = Self::Anything(3);
}

#[derive(Debug, Clone, PartialEq)]
pub struct Escape {
    /// `None` if the class is computed.
    pub class: Option<ClassRef>,
    /// The function with the `raise` statement.
    pub origin: Def,
    pub distance: u8,
}

/// A function, how far to follow its calls, and which parameters are left at their defaults.
pub(super) type Question = (Def, Reach, Box<[Name]>);

/// A call whose target is known.
pub struct Edge {
    pub target: Def,
    context: Context,
    /// The optional parameters of the target that the call leaves at their defaults.
    absent: Vec<Name>,
    is_helper: bool,
    /// It does the caller's own work: a check, a function of a private module, or a neighbor that
    /// is handed an argument. What a general utility raises for its own reasons is not the
    /// caller's.
    is_delegate: bool,
}

/// A method name that more classes than this define says nothing about which one is meant.
const MAX_NAMESAKES: usize = 12;

impl<'a> Raises<'a> {
    /// What a call can raise when the parameters `absent` are left at their defaults.
    pub fn escapes(&self, def: Def, reach: Reach, absent: &[Name]) -> Arc<[Escape]> {
        let Some(function) = self.binding(def).function().filter(|function| {
            let flow = &function.body.flow.0;
            !(flow.raises.is_empty() && flow.calls.is_empty() && function.decorators.is_empty())
        }) else {
            return self.state().nothing_escapes.clone();
        };
        let collect = || self.collect_escapes(function, def, reach, absent);
        self.state().escapes.get(&(def, reach, absent.into()), collect).unwrap_or_default()
    }

    fn collect_escapes(
        &self,
        function: &'a Function,
        def: Def,
        reach: Reach,
        absent: &[Name],
    ) -> Arc<[Escape]> {
        let flow = &function.body.flow.0;
        let mut found: Vec<Escape> = Vec::new();
        let mut add = |escape: Escape, context| match found
            .iter()
            .position(|known| known.class == escape.class)
        {
            Some(known) if found[known].distance <= escape.distance => {}
            _ if self.is_stopped(function, def, context, escape.class.as_ref(), reach, absent) => {}
            Some(known) => found[known] = escape,
            None => found.push(escape),
        };
        for (raised, context) in &flow.raises {
            let class = raised.as_ref().and_then(|raised| self.raised_class(raised, def));
            if class.as_ref().is_none_or(|class| self.is_counted(class)) {
                add(Escape { class, origin: def, distance: 0 }, *context);
            }
        }
        if !matches!(reach, Reach::Helpers(_)) {
            for escape in self.raised_by_wrappers(function, def) {
                add(escape, None);
            }
        }
        let mut follow = |target, absent: &[Name], reach, context| {
            for escape in self.escapes(target, reach, absent).iter() {
                add(Escape { distance: escape.distance + 1, ..escape.clone() }, context);
            }
        };
        match reach {
            Reach::Helpers(0) | Reach::Anything(0) => {}
            Reach::Helpers(steps) => {
                let near = flow.calls.iter().filter(|call| self.may_be_near(call, def));
                for edge in near.filter_map(|call| self.edge(call, def)) {
                    if edge.is_helper {
                        follow(edge.target, &edge.absent, Reach::Helpers(steps - 1), edge.context);
                    } else if edge.is_delegate {
                        follow(edge.target, &edge.absent, Reach::Helpers(0), edge.context);
                    }
                }
            }
            Reach::Anything(steps) => {
                for edge in self.edges(def, flow).iter() {
                    follow(edge.target, &edge.absent, Reach::Anything(steps - 1), edge.context);
                }
            }
            // Guesses are made only at the start: further on they would reach everything.
            Reach::Guesses => {
                for edge in self.edges(def, flow).iter() {
                    follow(edge.target, &edge.absent, Reach::FAR, edge.context);
                }
                for target in flow.calls.iter().flat_map(|call| self.namesakes(&call.callee, def)) {
                    follow(*target, &[], Reach::NAMESAKES, None);
                }
            }
        }
        if found.is_empty() { self.state().nothing_escapes.clone() } else { found.into() }
    }

    fn is_counted(&self, class: &ClassRef) -> bool {
        let ignored = ["builtins.NotImplementedError", "builtins.AssertionError"];
        !ignored
            .into_iter()
            .any(|ignored| self.classes().is_subclass(class, &ClassRef::Standard(ignored)))
    }

    /// A `raise` may have moved into a decorator. What a decorator raises is mostly for its own
    /// reasons.
    fn raised_by_wrappers(&self, function: &Function, def: Def) -> Vec<Escape> {
        let mut found = Vec::new();
        for origin in function
            .decorators
            .iter()
            .filter_map(|decorator| self.callables().decorator_function(decorator, def))
        {
            let effect = self
                .binding(origin)
                .function()
                .map(|function| function.body.as_decorator.configured());
            let Some(Decorates::Wraps(wrapper)) = effect else { continue };
            let raised = wrapper
                .raises
                .iter()
                .filter_map(|class| self.raised_class(&Callee::Path(class.clone()), origin));
            found.extend(raised.filter(|class| self.is_counted(class)).map(|class| Escape {
                class: Some(class),
                origin,
                distance: 1,
            }));
            for called in wrapper
                .calls
                .iter()
                .filter_map(|path| self.names().entity(path, origin, Time::Call).def())
            {
                found.extend(self.escapes(called, Reach::OWN, &[]).iter().cloned());
            }
        }
        found
    }

    fn edges(&self, def: Def, flow: &Flow) -> Arc<[Edge]> {
        self.state()
            .callees
            .get(&def, || flow.calls.iter().filter_map(|call| self.edge(call, def)).collect())
            .unwrap_or_default()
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
        let is_private = |name: &str| name.starts_with('_') && !crate::model::is_special(name);
        let is_unlisted = |name: &str| {
            let scope = &self.summary_of(caller).scopes[0];
            let is_own_function = scope
                .names
                .get(name)
                .and_then(|slot| slot.runtime)
                .is_some_and(|index| scope.bindings[index as usize].function().is_some());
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
        let has_tests = self
            .binding(target)
            .function()
            .is_some_and(|function| function.body.flow.0.has_tests());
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
        let is_apart = is_constructor || guesses::only_warns(name);
        Some(Edge {
            target,
            absent,
            context: call.context,
            is_delegate: is_delegate && !is_apart,
            is_helper: is_helper && !is_apart,
        })
    }

    /// What a generated constructor runs, where `callee` is a class that has one.
    fn hook_run_by(&self, callee: &Callee, caller: Def) -> Option<Arc<Callable<'a>>> {
        self.classes().post_init(&self.callables().returned_class(callee, caller)?)
    }

    /// The methods that a call may be meant for, going by its name alone.
    pub(super) fn namesakes(&self, callee: &Callee, caller: Def) -> &[Def] {
        let name = match callee {
            Callee::Method(name)
            | Callee::Own(name)
            | Callee::Super(name)
            | Callee::Path(Expr::Attribute(_, name)) => name,
            Callee::Path(_) => return &[],
        };
        // A subclass may override what is called on `self`.
        if !matches!(callee, Callee::Own(_)) && self.callables().callee(callee, caller).is_some() {
            return &[];
        }
        self.files.note_everything();
        match self.state().methods_by_name.get_or_init(|| self.index_methods()).get(name.as_str()) {
            Some(methods) if methods.len() <= MAX_NAMESAKES => methods,
            _ => &[],
        }
    }

    fn index_methods(&self) -> rustc_hash::FxHashMap<&'a str, Vec<Def>> {
        let mut index = rustc_hash::FxHashMap::<_, Vec<_>>::default();
        for (file, summary) in self.files.all_summaries() {
            for (def, binding) in self.bindings_in(file, summary) {
                if binding.function().is_some() && (def.scope != 0 || binding.name.starts_with('_'))
                {
                    index.entry(binding.name.as_str()).or_default().push(def);
                }
            }
        }
        index
    }

    /// The calls in a function that lead nowhere in the project.
    pub fn unfollowed_calls(&self, def: Def) -> Vec<&'a Callee> {
        let calls =
            self.binding(def).function().map_or(&[][..], |function| &function.body.flow.0.calls);
        calls
            .iter()
            .map(|call| &call.callee)
            .filter(|callee| self.callables().callee(callee, def).is_none())
            .collect()
    }

    /// Whether a call in the function leads into a file that could not be read.
    pub fn calls_unreadable(&self, def: Def) -> bool {
        self.unfollowed_calls(def).iter().any(|callee| self.is_unreadable(callee, def))
    }

    pub(super) fn is_unreadable(&self, callee: &Callee, caller: Def) -> bool {
        matches!(callee, Callee::Path(path) if self.names().entity(path, caller, Time::Call) == Entity::Unreadable)
    }

    fn raised_class(&self, raised: &Callee, site: Def) -> Option<ClassRef> {
        let item = match raised {
            Callee::Path(path) => {
                self.callables().item(&self.names().entity(path, site, Time::Call))
            }
            Callee::Own(name) => {
                self.classes().member(&ClassRef::Project(self.owner(site)?), name)?.item.clone()
            }
            _ => return None,
        };
        match item {
            Item::Class(class) => Some(class),
            Item::External(dotted) => {
                guesses::names_a_type(&dotted).then_some(ClassRef::Foreign(dotted))
            }
            Item::Unreadable => Some(ClassRef::Unreadable),
            Item::Value(value) => self.callables().class_of_value(&value),
            Item::Function(maker) => match &self.binding(maker.def?).function()?.body.returned {
                Returned::CallOf(callee) => self.callables().returned_class(callee, maker.def?),
                _ => None,
            },
            _ => None,
        }
    }

    fn is_stopped(
        &self,
        function: &Function,
        def: Def,
        context: Context,
        raised: Option<&ClassRef>,
        reach: Reach,
        absent: &[Name],
    ) -> bool {
        function.body.flow.0.frames_of(context).any(|frame| match frame {
            Frame::Catches(classes) => {
                classes.is_empty() || classes.iter().any(|caught| self.catches(caught, raised, def))
            }
            // A call that gets only defaults is not answered for, although it is still made.
            Frame::Given(names) => {
                matches!(reach, Reach::Helpers(_)) && names.iter().all(|name| absent.contains(name))
            }
            Frame::When(test, holds) => {
                !absent.is_empty() && outcome_by_default(test, function, absent) == Some(!holds)
            }
        })
    }

    fn catches(&self, caught: &Expr, raised: Option<&ClassRef>, site: Def) -> bool {
        if let Some(classes) = caught.elements() {
            return classes.iter().any(|caught| self.catches(caught, raised, site));
        }
        let entity = self.names().entity(caught, site, Time::Call);
        match (self.names().class_of(&entity), raised) {
            (
                Some(ClassRef::Standard("builtins.Exception" | "builtins.BaseException")),
                None | Some(ClassRef::Foreign(_)),
            ) => true,
            (Some(caught), Some(raised)) => {
                self.classes().is_subclass(raised, &caught)
                    || (caught == ClassRef::Standard("builtins.Exception")
                        && self.classes().info(raised).unseen_base.is_some())
            }
            (Some(_), None) => false,
            // A named tuple of classes. Anything else that is computed is taken to catch.
            (None, _) => entity
                .def()
                .and_then(|def| Some((def, self.binding(def).value()?.elements()?)))
                .is_none_or(|(def, classes)| {
                    classes.iter().any(|class| {
                        self.names()
                            .class_of(&self.names().entity(class, def, Time::Now))
                            .zip(raised)
                            .is_none_or(|(caught, raised)| {
                                self.classes().is_subclass(raised, &caught)
                            })
                    })
                }),
        }
    }
}
