//! Following several ways where it is not known which is taken, and joining them again.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::scope::Variable;
use super::{Certainty, Evaluator, Host, Outcome, Scope, Stop, Value};
use crate::model::{Name, with_stack};

/// Orders the events of one evaluation.
pub type Time = u32;

#[derive(Default)]
pub struct Clock {
    now: Time,
    /// When the innermost way began that may not be taken. Zero outside any.
    doubt: Time,
    /// When code last ran that was not followed.
    unseen_code: Time,
    /// How many changes to objects were made that are only possible.
    pub possible_changes: u32,
}

impl Clock {
    pub fn now(&self) -> Time {
        self.now
    }

    fn tick(&mut self) -> Time {
        self.now = self.now.saturating_add(1);
        self.now
    }

    /// What follows may not run. Gives what `resume_doubt` needs to end that.
    pub fn begin_doubt(&mut self) -> Time {
        let now = self.tick();
        std::mem::replace(&mut self.doubt, now)
    }

    pub fn suspend_doubt(&mut self) -> Time {
        std::mem::take(&mut self.doubt)
    }

    pub fn doubt(&self) -> Time {
        self.doubt
    }

    pub fn resume_doubt(&mut self, doubt: Time) {
        self.doubt = doubt;
    }

    pub fn note_unseen_code(&mut self) {
        self.unseen_code = self.tick();
    }

    pub fn has_unseen_code_run_since(&self, time: Time) -> bool {
        self.unseen_code > time
    }
}

/// How often some ways have left a function or a loop, while others went on.
#[derive(Default, Clone, Copy, PartialEq, Eq)]
pub struct Departures {
    pub returns: u32,
    pub breaks: u32,
    pub continues: u32,
}

struct Way<'a> {
    outcome: Outcome<Value<'a>>,
    written: FxHashMap<Name, Option<Variable<'a>>>,
}

impl<'a, H: Host<'a>> Evaluator<'a, H> {
    /// Whether the code that is being evaluated is sure to run, unless something raises before.
    pub fn is_sure(&self) -> bool {
        self.clock.doubt == 0
    }

    /// Of a change to an object. One that was made on this very way does not exist without it.
    pub(super) fn certainty_for(&mut self, born: Time) -> Certainty {
        if born >= self.clock.doubt {
            return Certainty::Placed;
        }
        self.clock.possible_changes += 1;
        Certainty::Possible
    }

    /// Follows `then` where the test holds, and `otherwise` where it does not.
    pub(super) fn choose(
        &mut self,
        test: &Value<'a>,
        then: &mut dyn FnMut(&mut Self) -> Outcome<Value<'a>>,
        otherwise: &mut dyn FnMut(&mut Self) -> Outcome<Value<'a>>,
    ) -> Outcome<Value<'a>> {
        match test.truth() {
            Some(true) => then(self),
            Some(false) => otherwise(self),
            None => {
                self.each_way(2, &mut |own, way| if way == 0 { then(own) } else { otherwise(own) })
            }
        }
    }

    /// Follows each of `count` ways from the same state. One of them is taken.
    pub(super) fn each_way(
        &mut self,
        count: usize,
        follow: &mut dyn FnMut(&mut Self, usize) -> Outcome<Value<'a>>,
    ) -> Outcome<Value<'a>> {
        let (scope, departures) = (self.frame.scope.clone(), self.frame.departures);
        let mut ways = Vec::with_capacity(count);
        for way in 0..count {
            let (start, doubt) = (scope.begin_way(), self.clock.begin_doubt());
            let outcome = with_stack(|| follow(self, way));
            self.clock.resume_doubt(doubt);
            ways.push(Way { outcome, written: scope.end_way(start) });
        }

        join_variables(&scope, &mut ways);
        let outcome = self.join_outcomes(ways.into_iter().map(|way| way.outcome).collect());
        if self.frame.departures != departures {
            self.clock.begin_doubt();
        }
        outcome
    }

    /// The outcome that goes furthest stands for all. The others are noted as what may happen too.
    fn join_outcomes(&mut self, mut outcomes: Vec<Outcome<Value<'a>>>) -> Outcome<Value<'a>> {
        outcomes.sort_by_key(|outcome| match outcome {
            Err(Stop::OutOfSteps) => 0,
            Ok(_) => 1,
            Err(Stop::Continue) => 2,
            Err(Stop::Break) => 3,
            Err(Stop::Return) => 4,
            Err(Stop::Raise(failure)) => 5 + u8::from(failure.is_deliberate()),
        });

        let mut outcomes = outcomes.into_iter();
        let mut joined = outcomes.next().unwrap_or(Ok(Value::Unknown));
        for outcome in outcomes {
            match (&mut joined, outcome) {
                (Ok(value), Ok(other)) => *value = std::mem::take(value).either(other),
                (Err(Stop::Raise(failure)), Err(Stop::Raise(other))) => failure.or(&other),
                (_, Err(Stop::Raise(_))) => self.risks.may_raise = true,
                (_, Err(Stop::Return)) => self.frame.departures.returns += 1,
                (_, Err(Stop::Break)) => self.frame.departures.breaks += 1,
                (_, Err(Stop::Continue)) => self.frame.departures.continues += 1,
                _ => {}
            }
        }
        joined
    }
}

/// Binds each name to what any way that matters has left in it.
fn join_variables<'a>(scope: &Rc<Scope<'a>>, ways: &mut [Way<'a>]) {
    let has_survivor = ways.iter().any(|way| way.outcome.is_ok());
    // A function that was returned can still read the variables.
    let matters = |way: &&Way| match way.outcome {
        Err(Stop::Return) if scope.is_captured.get() => true,
        _ => way.outcome.is_ok() || !has_survivor,
    };
    let ways: Vec<&Way> = ways.iter().filter(matters).collect();

    for (position, way) in ways.iter().enumerate() {
        let is_done =
            |name: &Name| ways[..position].iter().any(|own| own.written.contains_key(name));
        for name in way.written.keys().filter(|name| !is_done(name)) {
            let left_by = |way: &&Way<'a>| {
                way.written.get(name).cloned().unwrap_or_else(|| scope.entry(name))
            };
            scope.put(name, ways.iter().map(left_by).reduce(Variable::either).flatten());
        }
    }
}
