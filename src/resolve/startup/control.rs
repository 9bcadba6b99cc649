//! `if`, loops, `try` and `raise`.

use super::Failure;
use super::machine::{Doubts, Frame, Machine, Outcome};
use super::values::Value;
use crate::model::Name;
use crate::model::expr::Expr;
use crate::model::startup::{Attempt, Choice, Fault, Handler, Step};
use crate::resolve::known::stdlib;

impl<'a> Machine<'_, 'a> {
    pub fn choose(&mut self, choice: &'a Choice, frame: Frame) -> Outcome {
        match choice.test.as_ref().and_then(|test| self.truth(test, frame.module)) {
            Some(true) => self.run(&choice.then, frame),
            Some(false) => self.run(&choice.otherwise, frame),
            None => {
                let then = self.run_perhaps(&choice.then, frame);
                let otherwise = self.run_perhaps(&choice.otherwise, frame);
                // Only where every way fails does the whole.
                match (then, otherwise) {
                    (Err(one), Err(other)) if one.is_deliberate() => Err(other),
                    (Err(one), Err(_)) => Err(one),
                    _ => Ok(()),
                }
            }
        }
    }

    fn run_perhaps(&mut self, steps: &'a [Step], frame: Frame) -> Outcome {
        let outcome = self.run(steps, frame.unsure());
        self.state(frame.module).doubts.may_fail |= outcome.is_err();
        outcome
    }

    pub fn repeat(&mut self, over: Option<&'a Expr>, body: &'a [Step], frame: Frame) -> Outcome {
        if over.is_some_and(|items| self.value(items, frame.module) == Value::Filled) {
            return self.run(body, frame);
        }
        _ = self.run_perhaps(body, frame);
        Ok(())
    }

    pub fn attempt(&mut self, attempt: &'a Attempt, frame: Frame) -> Outcome {
        let outcome = self.guarded(attempt, frame);
        self.run(&attempt.finally, frame)?;
        outcome
    }

    fn guarded(&mut self, attempt: &'a Attempt, frame: Frame) -> Outcome {
        let earlier = std::mem::take(&mut self.state(frame.module).doubts);
        let (outcome, is_sure_to_end) = self.run_body(attempt, frame);
        let own = std::mem::replace(&mut self.state(frame.module).doubts, earlier);
        let is_guard = handler_for(attempt, "ModuleNotFoundError").is_some();
        let passed_on = Doubts { is_optional: own.is_optional && !is_guard, ..own };
        self.state(frame.module).doubts.add(passed_on);

        let mut catching = None;
        match outcome {
            Ok(()) if is_sure_to_end => self.run(&attempt.orelse, frame)?,
            Ok(()) => _ = self.run_perhaps(&attempt.orelse, frame),
            Err(failure) => {
                let Some(handler) = handler_for(attempt, &failure.class) else {
                    return Err(failure);
                };
                self.run(&handler.body, Frame { handling: Some(&failure), ..frame })?;
                catching = Some(handler);
            }
        }
        if own.is_risky || own.is_optional || own.may_fail {
            for handler in &attempt.handlers {
                if catching.is_none_or(|ran| !std::ptr::eq(ran, handler)) {
                    _ = self.run_perhaps(&handler.body, frame);
                }
            }
        }
        Ok(())
    }

    /// Also tells whether nothing may have sent it to a handler on the way.
    fn run_body(&mut self, attempt: &'a Attempt, frame: Frame) -> (Outcome, bool) {
        let is_guard = handler_for(attempt, "ModuleNotFoundError").is_some();
        let mut outcome = Ok(());
        for (position, step) in attempt.body.iter().enumerate() {
            outcome = outcome.and(self.run(std::slice::from_ref(step), frame));
            if outcome.is_err() && frame.is_sure {
                break;
            }
            let doubts = self.state(frame.module).doubts;
            if (is_guard && doubts.is_optional) || (doubts.may_fail && !attempt.handlers.is_empty())
            {
                _ = self.run_perhaps(&attempt.body[position + 1..], frame);
                return (outcome, false);
            }
        }
        (outcome, true)
    }

    /// A handler that raises keeps the fault that led to it, which is the one to mend.
    pub fn raise(&mut self, class: Option<&str>, line: u32, frame: Frame) -> Outcome {
        if let Some(handled) = frame.handling {
            return Err(Box::new(handled.clone()).raised_as(class.unwrap_or(&handled.class)));
        }
        let module = self.name_of(frame.module).clone();
        let fault = Fault::Raises { module, class: class.unwrap_or_default().into() };
        self.fail(fault).map(drop).map_err(|failure| failure.at(frame.module, line))
    }
}

impl Failure {
    fn is_deliberate(&self) -> bool {
        matches!(self.fault, Fault::Raises { .. } | Fault::Elsewhere)
    }
}

/// Where either class is not a built-in one, the handler is taken to fit.
fn handler_for<'s>(attempt: &'s Attempt, class: &str) -> Option<&'s Handler> {
    let builtin = |name: &str| stdlib::class(&(Name::from("builtins.") + name));
    let fits = |caught: &Name| match (builtin(class), builtin(caught)) {
        (Some(raised), Some(caught)) => {
            raised == caught || stdlib::ancestors(raised).any(|base| base == caught)
        }
        _ => true,
    };
    attempt
        .handlers
        .iter()
        .find(|handler| handler.catches.is_empty() || handler.catches.iter().any(fits))
}
