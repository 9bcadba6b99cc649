//! Loops and comprehensions. Known items are gone through one by one, and the rest all at once.

use super::{Certainty, Contents, Evaluator, Host, Outcome, Rest, Stop, Value};
use crate::model::expr::{Clause, Comprehension, Container, Expr};
use crate::model::program::{Loop, names_bound_by, names_bound_in};

/// A loop gets one pass for so many steps of the allowance. Later items are taken as unknown.
const STEPS_FOR_A_PASS: u32 = 32;

/// What one pass changes can open a way in the next. Three find all but contrived cases.
const MAX_UNKNOWN_PASSES: usize = 3;

/// One pass of a loop, for an item.
type Pass<'p, 'a, H> = &'p mut dyn FnMut(&mut Evaluator<'a, H>, Value<'a>) -> Outcome;

/// What a loop has for its next pass.
enum Next<'a> {
    Item(Value<'a>),
    End,
    Unknown,
}

impl<'a, H: Host<'a>> Evaluator<'a, H> {
    pub(super) fn repeat(&mut self, looped: &'a Loop) -> Outcome {
        let mut bound = Vec::new();
        names_bound_in(&looped.body, &mut bound);

        let ran_out = match &looped.target {
            Some(target) => {
                target.each_target(&mut |single| bound.extend(single.as_name()));
                let items = self.evaluate(&looped.subject)?;
                self.go_through(&items, &bound, &mut |own, item| {
                    own.assign(target, item)?;
                    own.block(&looped.body)
                })?
            }
            None => {
                names_bound_by(&looped.subject, &mut bound);
                let mut next = |own: &mut Self, _| {
                    Ok(match own.evaluate(&looped.subject)?.truth() {
                        Some(true) => Next::Item(Value::None),
                        Some(false) => Next::End,
                        None => Next::Unknown,
                    })
                };
                self.run_loop(&mut next, &bound, &mut |own, item| {
                    // The passes that are not followed one by one evaluate the test too.
                    if matches!(item, Value::Unknown) {
                        own.evaluate(&looped.subject)?;
                    }
                    own.block(&looped.body)
                })?
            }
        };

        let ran_out = Value::of_truth(ran_out);
        self.choose(&ran_out, &mut |own| own.way(&looped.otherwise), &mut |_| Ok(Value::None))
            .map(drop)
    }

    fn go_through(
        &mut self,
        items: &Value<'a>,
        bound: &[&str],
        pass: Pass<'_, 'a, H>,
    ) -> Outcome<Option<bool>> {
        // A list may grow or shrink on the way, so it is asked anew for each item.
        let is_live = matches!(items, Value::Collection(own) if own.container == Container::List);
        let fixed = if is_live { Contents::default() } else { self.items_of(items) };

        let mut next = |own: &mut Self, position: usize| {
            let item_in = |contents: &Contents<'a>| match contents.at(position) {
                Some(item) => Some(Next::Item(item.clone())),
                None => contents.is_complete().then_some(Next::End),
            };
            let next = match items {
                Value::Collection(list) if is_live => list.known().and_then(|all| item_in(&all)),
                _ => item_in(&fixed),
            };

            if next.is_none() || !own.affords_pass(position) {
                own.take_unknown_part(items);
            }
            Ok(next.unwrap_or(Next::Unknown))
        };
        self.run_loop(&mut next, bound, pass)
    }

    /// Gives whether the loop ends without a `break`. `bound` are the names that a pass may bind.
    fn run_loop(
        &mut self,
        next: &mut dyn FnMut(&mut Self, usize) -> Outcome<Next<'a>>,
        bound: &[&str],
        pass: Pass<'_, 'a, H>,
    ) -> Outcome<Option<bool>> {
        let (before, doubt) = (self.frame.departures, self.clock.doubt());
        self.frame.open_loops += 1;
        let outcome = self.run_passes(next, bound, pass);
        self.frame.open_loops -= 1;

        let may_have_broken = self.frame.departures.breaks > before.breaks;
        self.frame.departures.breaks = before.breaks;
        self.frame.departures.continues = before.continues;
        if self.frame.departures == before {
            self.clock.resume_doubt(doubt);
        }
        if !may_have_broken {
            return outcome.map(Some);
        }

        // Some way has left the loop, so it goes on whatever became of the others.
        self.forget_all(bound);
        match outcome {
            Err(Stop::OutOfSteps) => return Err(Stop::OutOfSteps),
            Err(Stop::Return) => self.depart(),
            Err(_) => self.risks.may_raise = true,
            Ok(_) => {}
        }
        Ok(None)
    }

    fn run_passes(
        &mut self,
        next: &mut dyn FnMut(&mut Self, usize) -> Outcome<Next<'a>>,
        bound: &[&str],
        pass: Pass<'_, 'a, H>,
    ) -> Outcome<bool> {
        for position in 0.. {
            self.count_step()?;

            let item = match next(self, position)? {
                Next::End => return Ok(true),
                Next::Item(item) if self.affords_pass(position) => item,
                _ => break,
            };

            let (before, doubt) = (self.frame.departures, self.clock.doubt());
            let outcome = pass(self, item);
            let may_have_continued = self.frame.departures.continues > before.continues;
            self.frame.departures.continues = before.continues;
            if self.frame.departures == before {
                self.clock.resume_doubt(doubt);
            }

            match outcome {
                Ok(()) | Err(Stop::Continue) => {}
                Err(Stop::Break) if !may_have_continued => return Ok(false),
                Err(stop) if !may_have_continued => return Err(stop),
                Err(stop) => self.survive(stop)?,
            }
            if may_have_continued {
                self.forget_all(bound);
            }
        }
        self.run_unknown_passes(bound, pass).map(|()| true)
    }

    fn affords_pass(&self, position: usize) -> bool {
        position == 0
            || (self.steps_left > 0 && position < (self.allowance / STEPS_FOR_A_PASS) as usize)
    }

    /// Any number of further passes, which may be none.
    fn run_unknown_passes(&mut self, bound: &[&str], pass: Pass<'_, 'a, H>) -> Outcome {
        for _ in 0..MAX_UNKNOWN_PASSES {
            let changes = self.clock.possible_changes;
            self.forget_all(bound);
            self.each_way(2, &mut |own, way| match way {
                0 => pass(own, Value::Unknown).map(|()| Value::None),
                _ => Ok(Value::None),
            })?;

            if self.clock.possible_changes == changes || self.steps_left == 0 {
                break;
            }
        }
        self.forget_all(bound);
        Ok(())
    }

    /// Notes that one way has stopped like this, while another goes on.
    fn survive(&mut self, stop: Stop) -> Outcome {
        self.each_way(2, &mut |_, way| if way == 0 { Err(stop.clone()) } else { Ok(Value::None) })
            .map(drop)
    }

    fn depart(&mut self) {
        self.frame.departures.returns += 1;
        self.clock.begin_doubt();
    }

    /// For names that code has bound which was not followed to its end.
    pub(super) fn forget_all(&mut self, names: &[&str]) {
        for name in names {
            self.forget(name);
        }
    }

    pub(super) fn comprehension(&mut self, made: &'a Comprehension) -> Outcome<Value<'a>> {
        let Some(first) = made.clauses.first() else { return Ok(Value::Unknown) };
        let items = self.evaluate(&first.items)?;
        let result = self.collection(made.makes.unwrap_or(Container::List), Contents::default());

        let mut fill = |own: &mut Self| {
            own.clauses(&made.clauses, Some(&items), &made.results, &result).map(|()| Value::None)
        };
        // The body of a generator runs only when, and as far as, its items are asked for.
        let is_run = Value::of_truth(made.makes.map(|_| true));
        let outcome = self.in_inner_scope(Vec::new(), |own| {
            own.choose(&is_run, &mut fill, &mut |_| Ok(Value::None))
        });

        let mut named = Vec::new();
        let tests = made.clauses.iter().map(|clause| &clause.test);
        tests.chain(&made.results).for_each(|part| names_bound_by(part, &mut named));
        self.forget_all(&named);

        outcome?;
        if made.makes.is_some() {
            return Ok(result);
        }
        result.expose();
        Ok(Value::OfClass("types.GeneratorType"))
    }

    fn clauses(
        &mut self,
        clauses: &'a [Clause],
        first_items: Option<&Value<'a>>,
        results: &'a [Expr],
        made: &Value<'a>,
    ) -> Outcome {
        let [clause, rest @ ..] = clauses else {
            let results = self.evaluate_all(results)?;
            match &results[..] {
                [key, value] => self.set_item(made, key.clone(), Some(value.clone())),
                _ => self.append(made, &Contents::of(results)),
            }
            return Ok(());
        };

        let items = first_items.cloned().map_or_else(|| self.evaluate(&clause.items), Ok)?;
        let mut bound = Vec::new();
        clause.target.each_target(&mut |single| bound.extend(single.as_name()));
        let mut pass = |own: &mut Self, item| {
            own.assign(&clause.target, item)?;
            let test = own.evaluate(&clause.test)?;
            let mut then =
                |own: &mut Self| own.clauses(rest, None, results, made).map(|()| Value::None);
            own.choose(&test, &mut then, &mut |_| Ok(Value::None)).map(drop)
        };
        crate::model::with_stack(|| self.go_through(&items, &bound, &mut pass)).map(drop)
    }

    /// What going through a value gives. Anything that may be missing from that is exposed.
    pub(super) fn items_of(&mut self, value: &Value<'a>) -> Contents<'a> {
        let collection = match value {
            Value::Collection(collection) => collection,
            Value::Items(items) => return Contents::clone(items),
            other => {
                self.take_unknown_part(other);
                return Contents::only(Rest::Unknown);
            }
        };

        let mut items = Contents::default();
        let is_in_order = collection.container != Container::Set;
        let certainty = match collection.is_exposed() {
            true => Certainty::Possible,
            false if is_in_order => Certainty::Placed,
            false => Certainty::Present,
        };
        items.extend(&collection.as_written(), certainty);

        // The keys that a caller has passed are not its positional arguments.
        let has_other_keys = collection.container == Container::Dict && items.rest != Rest::Nothing;
        if collection.is_exposed() || has_other_keys {
            items.rest = Rest::Unknown;
        }
        items
    }
}
