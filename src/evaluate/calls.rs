//! Calls: which code they run, and how arguments reach parameters.

use std::rc::Rc;

use super::{
    Certainty, Closure, Code, Contents, Evaluator, Frame, Host, Member, Outcome, Rest, Scope, Stop,
    Value,
};
use crate::model::expr::{Call, Container, Expr};
use crate::model::program::Routine;
use crate::model::signature::Kind;
use crate::model::summary::Parameter;

/// Calls are followed through one another this far.
pub const MAX_DEPTH: u32 = 10;

/// With fewer steps left, a function is not begun.
const MIN_STEPS: u32 = 12;

#[derive(Clone, Default)]
pub struct Arguments<'a> {
    pub positional: Contents<'a>,
    pub keywords: Contents<'a>,
}

impl<'a> Arguments<'a> {
    pub fn of(positional: impl IntoIterator<Item = Value<'a>>) -> Self {
        Self { positional: Contents::of(positional), keywords: Contents::default() }
    }

    /// Any number of any values.
    pub fn unknown() -> Self {
        Self { positional: Contents::only(Rest::Unknown), keywords: Contents::only(Rest::Unknown) }
    }

    /// With one more before the others.
    pub fn after(mut self, first: Value<'a>) -> Self {
        let mut positional = Contents::of([first]);
        positional.extend(&self.positional, Certainty::Placed);
        self.positional = positional;
        self
    }

    /// With those of a later call, as `functools.partial` adds them.
    pub fn and(mut self, later: &Self) -> Self {
        self.positional.extend(&later.positional, Certainty::Placed);
        self.keywords.update(&later.keywords, Certainty::Placed);
        self
    }

    /// The argument given at `position` or as `name`.
    pub fn get(&self, position: usize, name: &str) -> Option<&Value<'a>> {
        self.positional.at(position).or_else(|| self.keywords.get(name))
    }

    pub fn is_empty(&self) -> bool {
        self.exactly().is_some_and(|all| all.is_empty())
    }

    /// All of them, if they are known and all given by position.
    pub fn exactly(&self) -> Option<Vec<Value<'a>>> {
        let has_keywords = !self.keywords.entries.is_empty() || self.keywords.rest != Rest::Nothing;
        self.positional.items().filter(|_| !has_keywords)
    }

    pub fn values(&self) -> impl Iterator<Item = &Value<'a>> {
        let positional = self.positional.entries.iter().map(|entry| &entry.item);
        positional.chain(self.keywords.entries.iter().map(|entry| &entry.value))
    }
}

impl<'a, H: Host<'a>> Evaluator<'a, H> {
    pub(super) fn evaluate_call(&mut self, call: &'a Call) -> Outcome<Value<'a>> {
        let Expr::Attribute(owner, name) = call.callee.bare() else {
            let callee = self.evaluate(&call.callee)?;
            let arguments = self.arguments(call)?;
            return self.call(&callee, arguments);
        };

        if self.is_bare_super(owner)
            && let Some((method, receiver)) = self.member_of_super(name)
        {
            let arguments = self.arguments(call)?;
            return self.call(&method, arguments.after(receiver));
        }

        let owner = self.evaluate(owner)?;
        let is_built_in = |one: &Value| matches!(one, Value::Text(_) | Value::Collection(_));
        if owner.alternatives().iter().all(is_built_in) {
            let arguments = self.arguments(call)?;
            return self.call_method(&owner, name, &arguments);
        }

        let callee = self.attribute(&owner, name);
        let callee =
            if let Expr::At(at, _) = call.callee { super::located(callee, at) } else { callee }?;
        let arguments = self.arguments(call)?;
        self.call(&callee, arguments)
    }

    /// `super()`
    fn is_bare_super(&mut self, expr: &Expr) -> bool {
        let call = expr.bare().as_call().filter(|call| call.arguments.is_empty());
        call.is_some_and(|call| call.callee.as_name() == Some("super"))
            && self.read("super").is_ok_and(|own| own.as_outside() == Some("builtins.super"))
    }

    fn arguments(&mut self, call: &'a Call) -> Outcome<Arguments<'a>> {
        let (positional, mut keywords) = (self.spread(&call.arguments)?, Contents::default());
        for (name, value) in &call.keywords {
            let value = self.evaluate(value)?;
            if name.is_empty() {
                keywords.update(&self.entries_of(&value), Certainty::Placed);
            } else {
                keywords.set(Value::Text(name.clone()), value, Certainty::Placed);
            }
        }
        Ok(Arguments { positional, keywords })
    }

    pub fn call(&mut self, callee: &Value<'a>, arguments: Arguments<'a>) -> Outcome<Value<'a>> {
        H::call(self, callee, &arguments)
            .unwrap_or_else(|| self.call_within(self.allowance, callee, arguments))
    }

    /// As `call`, but the host has no say in this one. It is followed for at most so many steps.
    pub fn call_within(
        &mut self,
        steps: u32,
        callee: &Value<'a>,
        arguments: Arguments<'a>,
    ) -> Outcome<Value<'a>> {
        // A caller keeps some steps back, so that it can go on where what it calls takes too many.
        let reserve = if self.frame.depth > 0 { self.steps_left / 4 } else { 0 };
        let kept = reserve.max(self.steps_left.saturating_sub(steps));
        let is_affordable = self.frame.depth < MAX_DEPTH && self.steps_left > kept;

        (self.frame.depth, self.steps_left) = (self.frame.depth + 1, self.steps_left - kept);
        let followed = if is_affordable { self.follow_call(callee, &arguments) } else { Ok(None) };
        (self.frame.depth, self.steps_left) = (self.frame.depth - 1, self.steps_left + kept);

        match followed {
            Ok(Some(result)) => Ok(result),
            Ok(None) | Err(Stop::OutOfSteps) => {
                self.run_unseen_code(arguments.values().chain([callee]));
                Ok(Value::made(callee.clone(), arguments))
            }
            Err(other) => Err(other),
        }
    }

    /// `None` if the call cannot be followed.
    fn follow_call(
        &mut self,
        callee: &Value<'a>,
        arguments: &Arguments<'a>,
    ) -> Outcome<Option<Value<'a>>> {
        let result = match callee {
            Value::Function(_) if self.steps_left < MIN_STEPS => return Ok(None),
            Value::Function(closure) => return self.call_function(closure, arguments),
            Value::Method(parts) => {
                self.call(&parts[0], arguments.clone().after(parts[1].clone()))?
            }
            Value::Class(_) | Value::HostClass(_) => return self.instantiate(callee, arguments),
            Value::Instance(instance) => match self.member(&instance.class, "__call__") {
                Member::Found(method @ Value::Function(_)) => {
                    self.call(&method, arguments.clone().after(callee.clone()))?
                }
                _ => return Ok(None),
            },
            Value::Outside(dotted) => return self.call_standard(dotted, arguments),
            Value::Made(made) => return self.call_result(made, arguments),
            Value::OneOf(all) => {
                self.each_way(all.len(), &mut |own, way| own.call(&all[way], arguments.clone()))?
            }
            _ => return Ok(None),
        };
        Ok(Some(result))
    }

    /// Notes that code runs which is not followed, and that it is given these values.
    pub fn run_unseen_code<'v>(&mut self, given: impl IntoIterator<Item = &'v Value<'a>>)
    where
        'a: 'v,
    {
        self.risks.has_unseen_code = true;
        if H::TRUSTS_UNSEEN_CODE {
            return;
        }
        for value in given.into_iter().filter(|value| !value.is_inert()) {
            value.expose();
            self.clock.note_unseen_code();
        }
    }

    pub fn routine_of(&self, closure: &Closure<'a>) -> Option<&'a Routine> {
        match closure.code {
            Code::Def(lazy) => self.host.routine(closure.module, lazy),
            Code::Lambda(..) => None,
        }
    }

    pub fn parameters_of(&self, closure: &Closure<'a>) -> Option<&'a [Parameter]> {
        match closure.code {
            Code::Def(_) => Some(&self.routine_of(closure)?.parameters),
            Code::Lambda(parameters, _) => Some(parameters),
        }
    }

    fn call_function(
        &mut self,
        closure: &Rc<Closure<'a>>,
        arguments: &Arguments<'a>,
    ) -> Outcome<Option<Value<'a>>> {
        let later = match self.routine_of(closure).map(|routine| (routine.is_async, routine.yields))
        {
            Some((true, true)) => "types.AsyncGeneratorType",
            Some((true, false)) => "types.CoroutineType",
            Some((false, true)) => "types.GeneratorType",
            _ => return self.run_function(closure, arguments),
        };

        // Its body runs whenever somebody asks for its result.
        let function = Value::Function(closure.clone());
        self.run_unseen_code(arguments.values().chain([&function]));
        Ok(Some(Value::OfClass(later)))
    }

    /// Runs the body of a function at once, even that of a generator or a coroutine.
    pub fn run_function(
        &mut self,
        closure: &Closure<'a>,
        arguments: &Arguments<'a>,
    ) -> Outcome<Option<Value<'a>>> {
        let Some(parameters) = self.parameters_of(closure) else { return Ok(None) };
        let routine = self.routine_of(closure);
        let mut scope = Scope::inside(closure.enclosing.clone(), self.clock.now());
        scope.locals = routine.map_or(&[], |routine| &routine.locals);
        let scope = Rc::new(scope);
        if !self.bind_parameters(&scope, closure, parameters, arguments)? {
            return Err(Stop::Raise(self.failure("TypeError")));
        }

        let volatile = routine.map_or(&[][..], |routine| &routine.volatile);
        for name in volatile {
            scope.forget(name, self.clock.now());
            scope.make_volatile(name);
        }

        let (depth, doubt) = (self.frame.depth.max(1), self.clock.doubt());
        let method = closure.class_body.upgrade().zip(parameters.first().map(|own| &*own.name));
        let frame =
            Frame { module: closure.module, scope, method, depth, volatile, ..Frame::default() };
        let (outcome, done) = self.in_frame(frame, |own| {
            own.count_step()?;
            let value = match (closure.code, routine) {
                (Code::Lambda(_, body), _) => own.evaluate(body)?,
                (_, routine) => own.way(routine.map_or(&[], |routine| &routine.body))?,
            };
            own.give(value);
            Ok(())
        });
        self.clock.resume_doubt(doubt);

        match (outcome, done.result) {
            (Err(Stop::OutOfSteps), _) => Err(Stop::OutOfSteps),
            // One way has returned before the rest came to this.
            (Err(Stop::Raise(_)), Some(result)) if done.departures.returns > 0 => {
                self.risks.may_raise = true;
                Ok(Some(result))
            }
            (Err(raised @ Stop::Raise(_)), _) => Err(raised),
            (_, result) => Ok(result),
        }
    }

    /// False if Python would refuse the call.
    fn bind_parameters(
        &mut self,
        scope: &Scope<'a>,
        closure: &Closure<'a>,
        parameters: &'a [Parameter],
        arguments: &Arguments<'a>,
    ) -> Outcome<bool> {
        let mut left = Unbound::of(arguments);
        let mut rest_of = [None, None];
        for parameter in parameters {
            let value = match (parameter.kind, left.take(parameter)) {
                (Kind::Args | Kind::Kwargs, _) => {
                    rest_of[usize::from(parameter.kind == Kind::Kwargs)] = Some(&parameter.name);
                    continue;
                }
                (_, Given::Surely(value)) => value,
                (_, Given::Twice) => return Ok(false),
                (_, Given::Perhaps(value)) => {
                    self.risks.has_unseen_code = true;
                    self.default_of(closure, parameter)?.into_iter().fold(value, Value::either)
                }
                (_, Given::Not) => match self.default_of(closure, parameter)? {
                    Some(default) => default,
                    None => return Ok(false),
                },
            };
            scope.bind(&parameter.name, value, self.clock.now());
        }

        let rests = [(Container::Tuple, left.positional()), (Container::Dict, left.keywords)];
        for (name, (container, contents)) in rest_of.into_iter().zip(rests) {
            match name {
                Some(name) => {
                    scope.bind(name, self.collection(container, contents), self.clock.now())
                }
                None if contents.entries.iter().any(|own| own.certainty != Certainty::Possible) => {
                    return Ok(false);
                }
                None => self.risks.has_unseen_code |= !contents.is_complete(),
            }
        }
        Ok(true)
    }

    pub fn default_of(
        &mut self,
        closure: &Closure<'a>,
        parameter: &'a Parameter,
    ) -> Outcome<Option<Value<'a>>> {
        let evaluated = closure.defaults.iter().find(|(name, _)| *name == parameter.name);
        match (evaluated, &parameter.default) {
            (Some((_, value)), _) => Ok(Some(value.clone())),
            (None, Some(default)) => {
                self.evaluate_in(closure.module, Vec::new(), default).map(Some)
            }
            (None, None) => Ok(None),
        }
    }
}

/// Whether a call has an argument for a parameter.
enum Given<'a> {
    Surely(Value<'a>),
    Perhaps(Value<'a>),
    Twice,
    Not,
}

/// The arguments that no parameter has taken yet.
struct Unbound<'g, 'a> {
    positional: &'g Contents<'a>,
    taken: usize,
    /// A parameter may have taken one of those whose positions are not known.
    has_taken_unknown: bool,
    keywords: Contents<'a>,
}

impl<'g, 'a> Unbound<'g, 'a> {
    fn of(arguments: &'g Arguments<'a>) -> Self {
        let keywords = arguments.keywords.clone();
        Self { positional: &arguments.positional, taken: 0, has_taken_unknown: false, keywords }
    }

    fn take(&mut self, parameter: &Parameter) -> Given<'a> {
        let key = Value::Text(parameter.name.clone());
        let named = self.keywords.find(&key).filter(|_| parameter.kind.is_keyword()).cloned();
        let is_named = named.as_ref().is_some_and(|entry| entry.certainty != Certainty::Possible);
        let may_be_named = parameter.kind.is_keyword() && self.keywords.rest != Rest::Nothing;
        if named.is_some() || may_be_named {
            self.keywords.remove(&key, Certainty::Placed);
        }

        if let Some(value) =
            self.positional.at(self.taken).filter(|_| parameter.kind.is_positional())
        {
            self.taken += 1;
            return if is_named { Given::Twice } else { Given::Surely(value.clone()) };
        }
        let may_be_placed = parameter.kind.is_positional() && !self.positional.is_complete();
        if may_be_placed && !is_named {
            self.has_taken_unknown = true;
            self.positional.expose();
            return Given::Perhaps(Value::Unknown);
        }

        match named {
            Some(entry) if is_named => Given::Surely(entry.value),
            Some(entry) if !may_be_named => Given::Perhaps(entry.value),
            Some(entry) => Given::Perhaps(entry.value.either(Value::Unknown)),
            None if may_be_named => Given::Perhaps(Value::Unknown),
            None => Given::Not,
        }
    }

    fn positional(&self) -> Contents<'a> {
        if self.has_taken_unknown {
            return Contents::only(Rest::Unknown);
        }

        let mut rest = Contents::default();
        for entry in &self.positional.entries[self.taken..] {
            rest.push(entry.item.clone(), entry.certainty);
        }
        rest.rest = self.positional.rest;
        rest
    }
}
