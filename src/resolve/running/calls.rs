//! The calls that a question comes upon: which it is about, and how far the others are followed.

use super::project::Probe;
use crate::evaluate::{Arguments, Outcome, Rest, Stop, Value};
use crate::model::last_segment;
use crate::model::signature::Style;
use crate::model::startup::Fault;
use crate::model::types::ClassRef;
use crate::resolve::known::{self, guesses};

/// Enough for a small helper. A wrapper that calls into the heart of its library gets no further.
pub const STEPS_FOR_AN_ASIDE: u32 = 40;

/// Further down, a helper is about something else than the function in question.
const MAX_HELPER_DEPTH: u32 = 2;

impl<'a> Probe<'_, 'a> {
    /// `None` leaves the call to the evaluator.
    pub(super) fn answer_call(
        &mut self,
        callee: &Value<'a>,
        arguments: &Arguments<'a>,
    ) -> Option<Outcome<Value<'a>>> {
        match callee {
            Value::Decorated(_) => {
                self.host.seen.calls_of_decorated.push(arguments.clone());
                self.risks.has_unseen_code = true;
                Some(Ok(Value::made(callee.clone(), Arguments::default())))
            }
            Value::Outside(dotted) => self.call_outside(dotted, arguments).map(Ok),
            _ if self.host.skips_unsure_calls && !self.is_sure() => {
                Some(self.call_within(0, callee, arguments.clone()))
            }
            Value::Function(helper) if guesses::warns_of_deprecation(helper.name) => {
                Some(self.call_helper(callee, arguments))
            }
            Value::Function(_) if self.depth() > 0 && !self.is_about_subject(callee, arguments) => {
                Some(self.call_aside(callee, arguments))
            }
            _ => None,
        }
    }

    /// Whether a call runs the definition in question, or is handed that or its arguments.
    fn is_about_subject(&self, callee: &Value<'a>, arguments: &Arguments<'a>) -> bool {
        let leads_to_it = |value: &Value| match value {
            Value::Decorated(_) => true,
            Value::Function(function) => {
                function.enclosing.is_some() || self.host.subject == Some(function.code.identity())
            }
            Value::Collection(passed) => passed.as_written().rest == Rest::Callers,
            _ => false,
        };
        let passes_all =
            [arguments.positional.rest, arguments.keywords.rest].contains(&Rest::Callers);
        passes_all || arguments.values().chain([callee]).any(leads_to_it)
    }

    fn call_aside(&mut self, callee: &Value<'a>, arguments: &Arguments<'a>) -> Outcome<Value<'a>> {
        match self.call_within(self.host.steps_for_an_aside, callee, arguments.clone()) {
            // What really runs is a subclass's method.
            Err(Stop::Raise(failure)) if is_not_implemented(&failure.fault) => {
                self.call_within(0, callee, arguments.clone())
            }
            outcome => outcome,
        }
    }

    fn call_outside(&mut self, dotted: &str, arguments: &Arguments<'a>) -> Option<Value<'a>> {
        if dotted == "builtins.globals" && self.host.lists_globals {
            return Some(self.all_globals());
        }

        self.note_warning(dotted, arguments);
        let behind = || arguments.positional.at(known::function_behind(dotted)?).cloned();
        self.inspect(dotted, arguments).or_else(behind)
    }

    /// What `inspect` says of the definition that is being decorated.
    fn inspect(&self, function: &str, arguments: &Arguments<'a>) -> Option<Value<'a>> {
        let Value::Decorated(class) = arguments.positional.at(0)? else { return None };
        let own = self.host.decorated_style;
        let has_style = |style| (own != Style::Unknown).then_some(own == style);

        Some(Value::of_truth(match function {
            "inspect.isclass" => Some(*class == "builtins.type"),
            "inspect.isfunction" | "inspect.isroutine" => Some(*class != "builtins.type"),
            "inspect.iscoroutinefunction" | "asyncio.iscoroutinefunction" => {
                has_style(Style::Coroutine)
            }
            "inspect.isgeneratorfunction" => has_style(Style::Generator),
            "inspect.isasyncgenfunction" => has_style(Style::AsyncGenerator),
            _ => return None,
        }))
    }

    /// `warn_deprecated("1.2")` may come to its warning by ways that are too winding to be sure of.
    /// It is taken at its word, unless it is there to look at its caller's arguments.
    fn call_helper(&mut self, helper: &Value<'a>, arguments: &Arguments<'a>) -> Outcome<Value<'a>> {
        let had_warning = std::mem::take(&mut self.host.seen.may_warn);
        let was_skipping = std::mem::take(&mut self.host.skips_unsure_calls);
        let outcome = self.call_within(self.allowance, helper, arguments.clone());
        self.host.skips_unsure_calls = was_skipping;

        let takes_callers = arguments.values().any(|value| match value {
            Value::Collection(passed) => passed.as_written().rest == Rest::Callers,
            other => matches!(other, Value::Argument(_)),
        });
        let is_meant = !takes_callers && self.depth() <= MAX_HELPER_DEPTH && self.is_sure();
        self.host.seen.warns |= is_meant && self.host.seen.may_warn;
        self.host.seen.may_warn |= had_warning;
        outcome
    }

    /// For a call of something from outside the project.
    fn note_warning(&mut self, dotted: &str, arguments: &Arguments<'a>) {
        let is_of_deprecation = if matches!(dotted, "warnings.warn" | "warnings.warn_explicit") {
            let classes = [arguments.get(0, "message"), arguments.get(1, "category")];
            classes.into_iter().flatten().any(|class| self.is_deprecation_warning(class))
        } else if guesses::warns_of_deprecation(last_segment(dotted)) {
            true
        } else {
            return;
        };

        self.host.seen.may_warn = true;
        self.host.seen.warns |= is_of_deprecation && self.is_sure();
    }

    /// For a category, or a message that is an instance of one.
    fn is_deprecation_warning(&self, warning: &Value<'a>) -> bool {
        const BASES: [&str; 3] = [
            "builtins.DeprecationWarning",
            "builtins.PendingDeprecationWarning",
            "builtins.FutureWarning",
        ];
        let classes = self.host.api.classes();

        warning.alternatives().iter().all(|warning| {
            let class = match warning {
                Value::Instance(instance) => &instance.class,
                Value::Made(made) => &made.callee,
                class => class,
            };
            self.host.class_of(class).is_some_and(|class| {
                BASES.into_iter().any(|base| classes.is_subclass(&class, &ClassRef::Standard(base)))
                    || guesses::names_a_deprecation_warning(&classes.class_name(&class))
            })
        })
    }
}

fn is_not_implemented(fault: &Fault) -> bool {
    matches!(fault, Fault::Raises { class, .. } if class == "NotImplementedError")
}
