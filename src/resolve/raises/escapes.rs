//! What escapes from a function's explicit `raise` statements, and from those of what it calls.

use std::sync::Arc;

use super::Raises;
use crate::model::Name;
use crate::model::expr::Expr;
use crate::model::summary::{Callee, Context, Decorates, Flow, Frame, Function, Returned};
use crate::model::types::{ClassRef, Def};
use crate::resolve::item::Item;
use crate::resolve::known::guesses;
use crate::resolve::names::Time;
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

impl<'a> Raises<'a> {
    /// What a call can raise when the parameters `absent` are left at their defaults.
    pub fn escapes(&self, def: Def, reach: Reach, absent: &[Name]) -> Arc<[Escape]> {
        let Some((function, flow)) = self.binding(def).function().zip(self.flow(def)) else {
            return self.state().nothing_escapes.clone();
        };
        if flow.raises.is_empty() && flow.calls.is_empty() && function.decorators.is_empty() {
            return self.state().nothing_escapes.clone();
        }
        let collect = || self.collect_escapes(function, flow, def, reach, absent);
        // This is asked once for most functions, and never leads back to itself.
        if reach == Reach::OWN {
            return collect();
        }
        self.state().escapes.get(&(def, reach, absent.into()), collect).unwrap_or_default()
    }

    fn collect_escapes(
        &self,
        function: &'a Function,
        flow: &'a Flow,
        def: Def,
        reach: Reach,
        absent: &[Name],
    ) -> Arc<[Escape]> {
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
        let mut frames = self.flow(def).into_iter().flat_map(|flow| flow.frames_of(context));
        frames.any(|frame| match frame {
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
