//! Exceptions: `raise`, `try` and `with`.

use super::{Evaluator, Host, ModuleId, Operation, Outcome, Stop, Value};
use crate::model::expr::Expr;
use crate::model::program::{Attempt, Handler, Offset, Statement, With, names_bound_in};
use crate::model::startup::Fault;
use crate::model::{Name, last_segment};
use crate::resolve::known::stdlib;

/// Context managers that let every exception through. Any other may be a guard.
const TRANSPARENT_MANAGERS: [&str; 3] = ["builtins.open", "io.open", "warnings.catch_warnings"];

/// An exception on its way out.
#[derive(Debug, Clone)]
pub struct Failure {
    /// What is to be mended. A handler that raises another class keeps it.
    pub fault: Fault,
    /// What is running, from the failing expression outwards.
    pub frames: Vec<(ModuleId, Offset)>,
    /// The last names of its class and of all that this derives from. `None` if they are not known.
    lineage: Option<Vec<Name>>,
    /// Where it stands in the frame that it is leaving.
    at: Option<Offset>,
}

/// Why code that did not raise here may raise for real, so that the handlers around it may run.
#[derive(Default, Clone, Copy)]
pub struct Risks {
    /// An import that nearly always works, as that of a required package does.
    pub may_lack_name: bool,
    pub may_lack_module: bool,
    /// Code has run that was not followed. It is not expected to raise an `ImportError`.
    pub has_unseen_code: bool,
    /// One way raises, and may be the one that is taken.
    pub may_raise: bool,
    pub(super) is_in_try: bool,
}

impl Risks {
    pub fn add(&mut self, more: Self) {
        self.may_lack_name |= more.may_lack_name;
        self.may_lack_module |= more.may_lack_module;
        self.has_unseen_code |= more.has_unseen_code;
        self.may_raise |= more.may_raise;
    }

    fn has_any(self) -> bool {
        self.may_lack_name || self.may_lack_module || self.has_unseen_code || self.may_raise
    }
}

impl Failure {
    /// `class` is the name of a built-in class, or empty if it is not known.
    pub fn new(fault: Fault, class: &str) -> Box<Self> {
        Box::new(Self { fault, frames: Vec::new(), lineage: None, at: None }).raised_as(class)
    }

    pub fn raised_as(mut self: Box<Self>, class: &str) -> Box<Self> {
        self.lineage = lineage_of(&Value::Outside(Name::from("builtins.") + class));
        self
    }

    pub(super) fn locate(&mut self, at: Offset) {
        self.at.get_or_insert(at);
    }

    pub(super) fn leave(&mut self, module: ModuleId) {
        self.frames.extend(self.at.take().map(|at| (module, at)));
    }

    /// The code means to stop here, so this is no fault to report if another way has one.
    pub(super) fn is_deliberate(&self) -> bool {
        matches!(self.fault, Fault::Raises { .. } | Fault::Elsewhere)
    }

    /// It may be the other one instead.
    pub(super) fn or(&mut self, other: &Self) {
        self.lineage.take_if(|own| other.lineage.as_ref() != Some(own));
    }

    fn is_caught_by(&self, classes: &Value) -> Option<bool> {
        let one = |class: &Value| match (&self.lineage, lineage_of(class)?.first()?) {
            (_, caught) if caught == "BaseException" => Some(true),
            (lineage, caught) => Some(lineage.as_ref()?.contains(caught)),
        };
        let Value::Collection(several) = classes else { return one(classes) };

        let answers: Vec<Option<bool>> = several.known()?.items()?.iter().map(one).collect();
        let is_caught = answers.contains(&Some(true));
        (is_caught || !answers.contains(&None)).then_some(is_caught)
    }
}

/// The last names of a class and of all that it derives from.
fn lineage_of(class: &Value) -> Option<Vec<Name>> {
    let mut names = Vec::new();
    for class in class.lineage() {
        match class {
            Value::Class(own) => names.push(own.name.into()),
            Value::Outside(dotted) => {
                let class = stdlib::class(dotted)?;
                let all = [class].into_iter().chain(stdlib::ancestors(class));
                names.extend(all.map(|class| Name::from(last_segment(class))));
            }
            _ => return None,
        }
    }
    Some(names)
}

/// An `except` clause, or a context manager that acts as one.
struct Catcher<'a> {
    classes: Value<'a>,
    handler: Option<&'a Handler>,
}

impl Catcher<'_> {
    fn is_only_for_imports(&self) -> bool {
        let is_for_imports = |class: &Value| {
            matches!(
                class.as_outside(),
                Some("builtins.ImportError" | "builtins.ModuleNotFoundError")
            )
        };
        match &self.classes {
            Value::Collection(all) => {
                all.as_written().entries.iter().all(|own| is_for_imports(&own.item))
            }
            single => is_for_imports(single),
        }
    }
}

impl<'a, H: Host<'a>> Evaluator<'a, H> {
    pub(super) fn raise(&mut self, raised: Option<&'a Expr>) -> Outcome {
        let class = match raised.map(|raised| self.evaluate(raised)).transpose()? {
            Some(Value::Instance(instance)) => Some(instance.class.clone()),
            Some(Value::Made(made)) => Some(made.callee.clone()),
            other => other,
        };

        let name = raised.and_then(Expr::tail).unwrap_or_default();
        let mut failure = self.frame.handling.clone().unwrap_or_else(|| self.failure(name));
        if let Some(class) = class {
            H::note_raise(self, &class);
            failure.lineage = lineage_of(&class);
        }
        Err(Stop::Raise(failure))
    }

    /// One that the running code brings about itself.
    pub(super) fn failure(&self, class: &str) -> Box<Failure> {
        let module = H::name_of(self, self.module());
        Failure::new(Fault::Raises { module, class: class.into() }, class)
    }

    pub(super) fn attempt(&mut self, attempt: &'a Attempt) -> Outcome {
        let mut catchers = Vec::new();
        for handler in &attempt.handlers {
            // Python looks at the class only once something is raised.
            let classes = match &handler.class {
                Some(class) => self.evaluate(class).unwrap_or_default(),
                None => Value::Outside("builtins.BaseException".into()),
            };
            catchers.push(Catcher { classes, handler: Some(handler) });
        }

        let departures = self.frame.departures;
        let outcome = self.guarded(&attempt.body, &catchers, &attempt.otherwise);
        if self.frame.departures != departures && !attempt.finally.is_empty() {
            // It also runs for the ways that have left.
            let mut bound = Vec::new();
            names_bound_in(&attempt.body, &mut bound);
            self.forget_all(&bound);
        }
        self.block(&attempt.finally)?;
        outcome
    }

    pub(super) fn with(&mut self, with: &'a With) -> Outcome {
        let manager = self.evaluate(&with.manager)?;
        let is_transparent = TRANSPARENT_MANAGERS.iter().any(|own| manager.made_by(own).is_some());
        let suppressed = manager.made_by("contextlib.suppress").map(|call| call.positional.clone());
        if suppressed.is_none() {
            self.run_unseen_code([&manager]);
        }
        if let Some(target) = &with.target {
            let entered = self.operate(Operation::Enter, [&manager, &Value::None])?;
            self.assign(target, entered)?;
        }
        if is_transparent || H::TRUSTS_UNSEEN_CODE {
            return self.block(&with.body);
        }

        let container = crate::model::expr::Container::Tuple;
        let classes = suppressed.map_or(Value::Unknown, |all| self.collection(container, all));
        self.guarded(&with.body, &[Catcher { classes, handler: None }], &[])
    }

    fn guarded(
        &mut self,
        body: &'a [Statement],
        catchers: &[Catcher<'a>],
        otherwise: &'a [Statement],
    ) -> Outcome {
        if catchers.is_empty() {
            return self.block(body);
        }

        // The body may be cut short anywhere, so nothing in it is sure to happen.
        let outer =
            std::mem::replace(&mut self.risks, Risks { is_in_try: true, ..Risks::default() });
        let (departures, doubt) = (self.frame.departures, self.clock.begin_doubt());
        let (done, outcome) = self.run_while_safe(body, catchers);

        let outcome = match (outcome, self.risks.has_any()) {
            (outcome, false) => self.conclude(outcome, catchers, otherwise, outer),
            (outcome, true) => {
                self.conclude_at_risk(outcome, body, done, catchers, otherwise, outer)
            }
        };
        if self.frame.departures == departures {
            self.clock.resume_doubt(doubt);
        }
        outcome.map(drop)
    }

    /// Runs statements until one may well have sent control to a handler. Gives how many have run.
    fn run_while_safe(
        &mut self,
        body: &'a [Statement],
        catchers: &[Catcher<'a>],
    ) -> (usize, Outcome) {
        for (position, statement) in body.iter().enumerate() {
            let outcome = self.block(std::slice::from_ref(statement));
            if outcome.is_err() || self.is_likely_caught(catchers) {
                return (position + 1, outcome);
            }
        }
        (body.len(), Ok(()))
    }

    fn is_likely_caught(&self, catchers: &[Catcher<'a>]) -> bool {
        let Risks { may_lack_module, has_unseen_code, may_raise, .. } = self.risks;
        may_raise
            || (may_lack_module && guards_imports(catchers))
            || (has_unseen_code && !catchers.iter().all(Catcher::is_only_for_imports))
    }

    /// What follows once the body has had this outcome: a handler, or the `else` block.
    fn conclude(
        &mut self,
        outcome: Outcome,
        catchers: &[Catcher<'a>],
        otherwise: &'a [Statement],
        outer: Risks,
    ) -> Outcome<Value<'a>> {
        let own = std::mem::replace(&mut self.risks, outer);
        let may_lack_module = own.may_lack_module && !guards_imports(catchers);
        self.risks.add(Risks { may_lack_module, ..own });

        match outcome {
            Ok(()) => self.way(otherwise),
            Err(Stop::Raise(failure)) => self.catch(failure, catchers),
            Err(other) => Err(other),
        }
    }

    /// As `conclude`, where any handler may run instead. The first `done` statements have run.
    fn conclude_at_risk(
        &mut self,
        outcome: Outcome,
        body: &'a [Statement],
        done: usize,
        catchers: &[Catcher<'a>],
        otherwise: &'a [Statement],
        outer: Risks,
    ) -> Outcome<Value<'a>> {
        let mut bound = Vec::new();
        names_bound_in(body, &mut bound);

        // A remote risk is no reason to doubt a fault that nothing catches.
        let is_likely_caught = self.is_likely_caught(catchers);
        let mut fault = None;
        let joined = self.each_way(1 + catchers.len(), &mut |own, way| {
            if let Some(catcher) = way.checked_sub(1).map(|position| &catchers[position]) {
                own.forget_all(&bound);
                return own.handle(catcher, None);
            }

            let outcome = outcome.clone().and_then(|()| own.block(&body[done..]));
            let outcome = own.conclude(outcome, catchers, otherwise, outer);
            fault = outcome.clone().err().filter(|stop| matches!(stop, Stop::Raise(_)));
            outcome
        });
        fault.filter(|_| !is_likely_caught).map_or(joined, Err)
    }

    fn catch(&mut self, failure: Box<Failure>, catchers: &[Catcher<'a>]) -> Outcome<Value<'a>> {
        let [catcher, rest @ ..] = catchers else { return Err(Stop::Raise(failure)) };
        let is_caught = Value::of_truth(failure.is_caught_by(&catcher.classes));
        self.choose(&is_caught, &mut |own| own.handle(catcher, Some(failure.clone())), &mut |own| {
            own.catch(failure.clone(), rest)
        })
    }

    fn handle(
        &mut self,
        catcher: &Catcher<'a>,
        failure: Option<Box<Failure>>,
    ) -> Outcome<Value<'a>> {
        let Some(handler) = catcher.handler else { return Ok(Value::None) };
        if let Some(name) = &handler.name {
            self.bind(name, Value::Unknown);
        }

        let outer = std::mem::replace(&mut self.frame.handling, failure);
        let outcome = self.way(&handler.body);
        self.frame.handling = outer;

        if let Some(name) = &handler.name {
            self.frame.scope.delete(name, self.clock.now());
        }
        outcome
    }
}

fn guards_imports(catchers: &[Catcher]) -> bool {
    let missing = Failure::new(Fault::Elsewhere, "ModuleNotFoundError");
    catchers.iter().any(|catcher| missing.is_caught_by(&catcher.classes) != Some(false))
}
