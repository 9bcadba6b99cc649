//! Whether a call of a function can come to a normal end.

use super::{Raises, Reach};
use crate::model::Name;
use crate::model::summary::{CallSite, Callee, Ending};
use crate::model::types::{ClassRef, Def, Type};
use crate::resolve::classes::Family;
use crate::resolve::item::{Additions, Callable, Style};
use crate::resolve::known::guesses;
use crate::resolve::running::Calls;

/// Calls are followed this far.
const MAX_DEPTH: u32 = 3;

impl<'a> Raises<'a> {
    /// Whether every call ends in a `raise`, its own or a helper's.
    pub(super) fn never_returns(&self, def: Def) -> bool {
        self.returns(def, MAX_DEPTH) == Some(false)
    }

    /// Two functions with the same one make their results by the same text.
    pub fn result_digest(&self, def: Def) -> Option<u64> {
        self.flow(def)?.result_digest
    }

    /// Whether raising is all that it does.
    pub fn only_raises(&self, def: Def) -> bool {
        self.flow(def).is_some_and(|flow| flow.is_brief) && self.never_returns(def)
    }

    /// Whether it is there only to refuse, whatever it is given.
    pub fn refuses_blindly(&self, def: Def) -> bool {
        let is_for_subclasses =
            self.binding(def).function().is_some_and(|code| code.body.placeholder);
        !is_for_subclasses
            && self.flow(def).is_some_and(|flow| flow.ignores_arguments)
            && self.never_returns(def)
    }

    /// Whether it does some work, and is seen to return after it.
    pub fn is_working(&self, function: &Callable<'a>) -> bool {
        let annotation = function.signature.as_ref().and_then(|signature| signature.returns);
        let is_said_not_to =
            annotation.is_some_and(|annotation| self.types().type_of(annotation) == Type::Never);
        let Some(def) = function.def.filter(|_| !is_said_not_to) else { return false };
        self.flow(def).is_some_and(|flow| flow.ending != Ending::Empty)
            && self.returns(def, MAX_DEPTH) == Some(true)
    }

    fn returns(&self, def: Def, depth: u32) -> Option<bool> {
        let is_lazy = self.binding(def).function()?.body.yields;
        let (callee, is_returned) = match &self.flow(def)?.ending {
            _ if is_lazy => return Some(true),
            Ending::Empty | Ending::Returns => return Some(true),
            Ending::Raises => return Some(false),
            Ending::Call { callee, is_returned } => (callee.as_deref(), *is_returned),
        };
        let is_sure_to_run = |target: &Def| {
            self.names().alternatives(*target).next().is_none()
                && !self.may_be_replaced(*target, callee)
        };
        let target = callee.and_then(|callee| self.callables().callee(callee, def));
        let target = target.filter(|target| {
            target.unseen.is_empty() && target.additions != Some(Additions::Dispatch)
        });
        match (target.and_then(|target| target.def), depth.checked_sub(1)) {
            (Some(target), Some(depth)) => {
                self.returns(target, depth).filter(|&returns| returns || is_sure_to_run(&target))
            }
            // Such a statement may be `sys.exit()`.
            _ => is_returned.then_some(true),
        }
    }

    /// What is called on `self` and only raises is mostly there to be overridden.
    fn may_be_replaced(&self, target: Def, callee: Option<&Callee>) -> bool {
        let is_placeholder =
            self.binding(target).function().is_some_and(|code| code.body.placeholder);
        matches!(callee, Some(Callee::Own(_))) && (is_placeholder || self.is_overridden(target))
    }

    /// Whether a call succeeds whatever its arguments are.
    pub fn takes_any_values(&self, function: &Callable) -> bool {
        self.is_inert(function, MAX_DEPTH)
    }

    /// Whether nothing shows that a call without arguments would fail.
    pub fn runs_by_default(&self, function: &Callable) -> bool {
        let Some((def, code)) =
            function.def.and_then(|def| Some((def, self.binding(def).function()?)))
        else {
            return true;
        };
        let absent: Vec<Name> =
            code.parameters.iter().map(|parameter| parameter.name.clone()).collect();
        let is_left_to_subclasses =
            |call: &CallSite| match self.callables().callee(&call.callee, def) {
                Some(target) => target.def.is_some_and(|target| self.never_returns(target)),
                None => matches!(call.callee, Callee::Own(_)),
            };
        self.escapes(def, Reach::OWN, &Calls::without(absent)).is_empty()
            && self.flow(def).is_some_and(|flow| !flow.calls.iter().any(is_left_to_subclasses))
    }

    /// Whether calling the class succeeds whatever the arguments are. A model validates them.
    pub fn constructs(&self, class: &ClassRef) -> bool {
        self.constructs_within(class, MAX_DEPTH)
    }

    fn constructs_within(&self, class: &ClassRef, depth: u32) -> bool {
        let (classes, info) = (self.classes(), self.classes().info(class));
        let written = ["__init__", "__new__"]
            .into_iter()
            .filter_map(|name| classes.member(class, name)?.item.function().cloned());
        let written: Vec<_> = written.filter(|function| function.def.is_some()).collect();
        let is_seen = match info.family {
            Family::Model | Family::Enum | Family::Protocol => false,
            Family::NamedTuple | Family::TypedDict => true,
            Family::Plain => !written.is_empty() || self.has_plain_bases(class),
        };
        is_seen
            && written
                .into_iter()
                .chain(classes.post_init(class))
                .all(|code| self.is_inert(&code, depth))
    }

    fn is_inert(&self, function: &Callable, depth: u32) -> bool {
        let Some((def, flow)) = function.def.and_then(|def| Some((def, self.flow(def)?))) else {
            return false;
        };
        let is_harmless = |callee: &Callee| match self.callables().callee(callee, def) {
            Some(target) if target.def.is_none() => {
                matches!(callee, Callee::Super(_))
                    && self
                        .owner(def)
                        .is_some_and(|class| self.has_plain_bases(&ClassRef::Project(class)))
            }
            Some(target) => depth > 0 && self.is_inert(&target, depth - 1),
            None => match self.callables().returned_class(callee, def) {
                Some(class) => depth > 0 && self.constructs_within(&class, depth - 1),
                None => callee.name().is_some_and(guesses::only_reports),
            },
        };
        // The body of these does not run yet.
        let is_deferred = !matches!(function.style, Style::Plain | Style::Unknown);
        function.unseen.is_empty()
            && (is_deferred
                || (flow.is_inert && flow.calls.iter().all(|call| is_harmless(&call.callee))))
    }

    /// Outside the project, it derives only from classes whose constructors look at no argument.
    fn has_plain_bases(&self, class: &ClassRef) -> bool {
        let info = self.classes().info(class);
        let is_plain = |base: &ClassRef| {
            base.def().is_some()
                || matches!(base, ClassRef::Standard("builtins.object" | "abc.ABC"))
        };
        info.is_exception || (is_plain(class) && info.ancestors().all(is_plain))
    }
}
