//! What escapes from a function's explicit `raise` statements, and from those of what it calls.

use std::sync::Arc;

use super::Raises;
use super::calls::Edge;
use crate::model::Name;
use crate::model::expr::Expr;
use crate::model::summary::{Callee, Context, Flow, Frame, Function, Path, Returned};
use crate::model::types::{ClassRef, Def};
use crate::resolve::item::Item;
use crate::resolve::known::guesses;
use crate::resolve::names::Time;
use crate::resolve::running::Calls;

/// How far calls are followed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Reach {
    /// Through this many private helpers, and one step into a delegate.
    Helpers(u8),
    /// Through this many calls of any kind.
    Anything(u8),
    /// As `FAR`, and a method that cannot be told is taken to be any of that name: in the function,
    /// and through this many helpers. Further on, such guesses would reach everything.
    Guesses(u8),
}

impl Reach {
    pub const HELPER_STEPS: u8 = 5;
    /// What counts as the function's own behavior.
    pub const OWN: Self = Self::Helpers(Self::HELPER_STEPS);
    /// What is searched before saying that a function raised nothing.
    pub const FAR: Self = Self::Anything(7);
    /// What is searched before saying that an exception has come or gone.
    pub const POSSIBLE: Self = Self::Guesses(2);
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
    /// That of the least likely call on the way.
    pub path: Path,
    /// It is raised in place of this base of it, which was caught.
    pub refines: Option<ClassRef>,
}

impl Escape {
    fn of(class: Option<ClassRef>, origin: Def, distance: u8) -> Self {
        Self { class, origin, distance, path: Path::Evident, refines: None }
    }

    /// Takes in another way to raise the same class. The nearer one is the one to show.
    fn join(&mut self, mut other: Self) {
        if other.distance < self.distance {
            std::mem::swap(self, &mut other);
        }
        self.path = self.path.min(other.path);
        self.refines = self.refines.take().filter(|_| other.refines.is_some());
    }
}

/// A function, how far to follow its calls, and which calls of it are meant.
pub(super) type Question = (Def, Reach, Calls);

impl<'a> Raises<'a> {
    /// What such calls of a function can raise.
    pub fn escapes(&self, def: Def, reach: Reach, calls: &Calls) -> Arc<[Escape]> {
        let Some((function, flow)) = self.binding(def).function().zip(self.flow(def)) else {
            return self.state().nothing_escapes.clone();
        };
        if flow.raises.is_empty() && flow.calls.is_empty() && function.decorators.is_empty() {
            return self.state().nothing_escapes.clone();
        }
        let collect = || self.collect_escapes(function, flow, def, reach, calls);
        // This is asked once for most functions, and never leads back to itself.
        if reach == Reach::OWN {
            return collect();
        }
        self.state().escapes.get(&(def, reach, calls.clone()), collect).unwrap_or_default()
    }

    fn collect_escapes(
        &self,
        function: &'a Function,
        flow: &'a Flow,
        def: Def,
        reach: Reach,
        calls: &Calls,
    ) -> Arc<[Escape]> {
        let mut found: Vec<Escape> = Vec::new();
        let mut add = |escape: Escape, context| {
            if self.is_stopped(def, context, escape.class.as_ref(), reach, calls) {
                return;
            }
            match found.iter_mut().find(|known| known.class == escape.class) {
                Some(known) => known.join(escape),
                None => found.push(escape),
            }
        };
        for (raised, context) in &flow.raises {
            let class = raised.as_ref().and_then(|raised| self.raised_class(raised, def));
            if class.as_ref().is_none_or(|class| self.is_counted(class)) {
                let refines = class
                    .as_ref()
                    .and_then(|class| self.handled_base(class, flow.frames_of(*context), def));
                let is_uncovered = flow.frames_of(*context).any(|frame| *frame == Frame::Uncovered);
                let path = if is_uncovered { Path::Guarded } else { Path::Evident };
                add(Escape { refines, path, ..Escape::of(class, def, 0) }, *context);
            }
        }
        if !matches!(reach, Reach::Helpers(_)) {
            for escape in self.raised_by_wrappers(function, def) {
                add(escape, None);
            }
        }
        let mut follow = |edge: &Edge, reach| {
            for escape in self.escapes(edge.target, reach, &edge.calls).iter() {
                let (distance, path) = (escape.distance + 1, escape.path.max(edge.path));
                add(Escape { distance, path, ..escape.clone() }, edge.context);
            }
        };
        match reach {
            Reach::Helpers(0) | Reach::Anything(0) => {}
            Reach::Helpers(steps) => {
                for edge in self.near_edges(def, flow) {
                    follow(&edge, Reach::Helpers(if edge.is_helper { steps - 1 } else { 0 }));
                }
            }
            Reach::Anything(steps) => {
                for edge in self.edges(def, flow).iter() {
                    follow(edge, Reach::Anything(steps - 1));
                }
            }
            Reach::Guesses(steps) => {
                for edge in self.edges(def, flow).iter() {
                    let is_near = steps > 0 && (edge.is_helper || edge.is_delegate);
                    follow(edge, if is_near { Reach::Guesses(steps - 1) } else { Reach::FAR });
                }
                for target in flow.calls.iter().flat_map(|call| self.namesakes(&call.callee, def)) {
                    follow(&Edge::guessed(target), Reach::NAMESAKES);
                }
            }
        }
        if found.is_empty() { self.state().nothing_escapes.clone() } else { found.into() }
    }

    /// The class that the nearest handler caught, if `raised` is one of those too.
    fn handled_base<'f>(
        &self,
        raised: &ClassRef,
        mut frames: impl Iterator<Item = &'f Frame>,
        site: Def,
    ) -> Option<ClassRef> {
        let handled = frames.find_map(|frame| {
            if let Frame::Handles(classes) = frame { Some(classes) } else { None }
        })?;
        let classes = handled.as_arguments().iter().filter_map(|class| {
            self.names().class_of(&self.names().entity(class, site, Time::Call))
        });
        let classes: Vec<ClassRef> = classes.collect();
        let is_refined = |class: &ClassRef| {
            !is_any_exception(class) && self.classes().is_subclass(raised, class)
        };
        classes.iter().all(is_refined).then(|| classes.into_iter().next())?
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
        let item = (!function.decorators.is_empty()).then(|| self.callables().defined_item(def));
        let raised = item.iter().filter_map(Item::code).flat_map(|code| &code.raised_by_wrappers);
        raised
            .filter(|class| self.is_counted(class))
            .map(|class| Escape::of(Some(class.clone()), def, 1))
            .collect()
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
            // `except ImportError: OptionError = Exception`
            Item::Class(class)
                if is_any_exception(&class)
                    && raised.name() != Some(&self.classes().class_name(&class)) =>
            {
                None
            }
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
        def: Def,
        context: Context,
        raised: Option<&ClassRef>,
        reach: Reach,
        calls: &Calls,
    ) -> bool {
        let mut frames = self.flow(def).into_iter().flat_map(|flow| flow.frames_of(context));
        frames.any(|frame| match frame {
            // What a handler may let go on is not answered for, although it is possible.
            Frame::Catches { may_reraise: true, .. } if !matches!(reach, Reach::Helpers(_)) => {
                false
            }
            Frame::Handles(_) | Frame::Uncovered => false,
            Frame::Catches { classes, .. } => {
                classes.is_empty() || classes.iter().any(|caught| self.catches(caught, raised, def))
            }
            // A call that gets only defaults is not answered for, although it is still made.
            Frame::Given(names) => {
                matches!(reach, Reach::Helpers(_))
                    && names.iter().all(|name| calls.absent.contains(name))
            }
            Frame::When(test, holds) => {
                let mentions = |name: &Name| test.any(|part| part.as_name() == Some(name));
                calls.absent.iter().chain(&calls.given).any(mentions)
                    && self.running().truth_in_calls(test, def, calls) == Some(!holds)
            }
            // Users may set a flag of the module, so only what the world decides is ruled out.
            Frame::WhenModule(test, holds) => {
                self.running().truth_by_world(test, self.def(def.file, 0, u32::MAX)) == Some(!holds)
            }
        })
    }

    pub(super) fn catches(&self, caught: &Expr, raised: Option<&ClassRef>, site: Def) -> bool {
        if let Some(classes) = caught.elements() {
            return classes.iter().any(|caught| self.catches(caught, raised, site));
        }
        let entity = self.names().entity(caught, site, Time::Call);
        match (self.names().class_of(&entity), raised) {
            (Some(caught), None | Some(ClassRef::Foreign(_))) if is_any_exception(&caught) => true,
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

pub(super) fn is_any_exception(class: &ClassRef) -> bool {
    matches!(class, ClassRef::Standard("builtins.Exception" | "builtins.BaseException"))
}
