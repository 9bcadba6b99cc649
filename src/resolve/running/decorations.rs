//! What a decorator makes of a definition, found by calling it with a stand-in for that.
//!
//! Where the result is a function, that is called too, with whatever a caller may pass. How those
//! arguments arrive at the stand-in tells which calls the decorated function takes:
//!
//! ```python
//! def wrapper(*args, **kwargs):
//!     if "colour" in kwargs:
//!         kwargs["color"] = kwargs.pop("colour")    # `colour` is an alias of `color`
//!     return function(connect(), *args, **kwargs)   # callers do not pass the first parameter
//! ```

use super::{Probe, Project, Running};
use crate::evaluate::{
    Arguments, Certainty, Closure, Contents, Entry, Made, Rest, Stop, Value, World,
};
use crate::model::Name;
use crate::model::expr::{Call, Expr};
use crate::model::signature::{Kind, Style};
use crate::model::summary::Parameter;
use crate::model::types::{ClassRef, Def};
use crate::resolve::names::{Entity, Time};

/// Decorators that others apply are looked through this far.
const MAX_LAYERS: u32 = 6;

/// Setting one of these changes which calls a function takes.
const CALL_ATTRIBUTES: [&str; 3] = ["__code__", "__defaults__", "__kwdefaults__"];

/// A decorator as it is used.
#[derive(Clone, Copy)]
pub struct Application<'a> {
    pub decorator: &'a Expr,
    /// For `name = decorator(function, more)`, that call.
    pub call: Option<&'a Call>,
    pub site: Def,
}

/// What a decorator is given.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Subject {
    Function(Style),
    Class,
}

#[derive(Clone)]
pub enum Decoration<'a> {
    Unchanged,
    /// It gives a class back with these members too.
    Extended(Vec<Name>),
    /// It hands the definition, or a wrapper, to a decorator that the evaluator does not follow.
    Applied {
        decorator: Entity,
        options: Vec<(Name, Expr)>,
        inner: Box<Self>,
    },
    Property {
        writable: bool,
        deletable: bool,
    },
    Wrapped(Box<Wrapper<'a>>),
    /// It returns `None`.
    Lost,
    Unknown,
}

/// A function that stands in for a definition.
#[derive(Clone)]
pub struct Wrapper<'a> {
    pub parameters: &'a [Parameter],
    pub style: Style,
    /// The decorator has no other result to choose from.
    pub is_only: bool,
    /// It is seen to call the definition.
    pub is_calling: bool,
    /// It only raises, as one does that stands in where a feature is missing.
    pub refuses: bool,
    /// `None` unless every call of the definition gets the arguments in one and the same way.
    pub passing: Option<Passing>,
    /// It chooses among its arguments for one that it passes, so any may stand for another.
    pub rearranges: bool,
    /// It returns the definition's result as it is.
    pub relays: bool,
    /// Every call of it warns of deprecation.
    pub warns: bool,
    pub raised: Vec<ClassRef>,
}

/// How a wrapper's `*args` and `**kwargs` reach the definition.
#[derive(Clone, PartialEq)]
pub struct Passing {
    /// How many positional arguments it passes before them.
    pub leading: usize,
    /// The keywords that it passes besides them.
    pub keywords: Vec<Name>,
    /// The keys that it takes out of `kwargs`, each with the one that it puts the value under.
    pub removed: Vec<(Name, Option<Name>)>,
    /// The other keys that it puts into `kwargs`.
    pub stored: Vec<Name>,
}

impl Wrapper<'_> {
    fn takes_any_call(&self) -> bool {
        self.parameters.iter().filter(|parameter| parameter.kind.is_variadic()).count() == 2
    }

    pub fn is_variadic(&self) -> bool {
        self.parameters.iter().any(|parameter| parameter.kind.is_variadic())
    }
}

impl<'a> Running<'a> {
    pub fn decoration(&self, application: Application<'a>, subject: Subject) -> Decoration<'a> {
        let Application { decorator, call, site } = application;
        let is_plain_use = call.is_none() && decorator.as_call().is_none();
        let function = is_plain_use.then(|| self.names().entity(decorator, site, Time::Now).def());

        let mut probe = self.probe_for_decorators();
        let is_same_everywhere = |&def: &Def| def.scope == 0 && !self.names().is_conditional(def);
        if let Some(function) = function.flatten().filter(is_same_everywhere) {
            let evaluate = || {
                let decorator = probe.defined(function);
                Self::apply(&mut probe, &decorator, Arguments::default(), subject)
            };
            let known = self.state().decorations.get(&(function, subject), evaluate);
            return known.unwrap_or(Decoration::Unknown);
        }

        let decorator = probe.evaluate_before(decorator, site);
        let further = call.map(|call| further_arguments(&mut probe, call, site));
        Self::apply(&mut probe, &decorator, further.unwrap_or_default(), subject)
    }

    fn apply(
        probe: &mut Probe<'_, 'a>,
        decorator: &Value<'a>,
        further: Arguments<'a>,
        subject: Subject,
    ) -> Decoration<'a> {
        let (stand_in, style) = match subject {
            Subject::Function(style) => (Value::Decorated("types.FunctionType"), style),
            Subject::Class => (Value::Decorated("builtins.type"), Style::Plain),
        };
        probe.host.decorated_style = style;

        let Ok(result) = probe.call(decorator, further.after(stand_in)) else {
            return Decoration::Unknown;
        };

        let written = std::mem::take(&mut probe.host.seen).set_on_decorated;
        let changes_calls =
            written.iter().flatten().any(|name| CALL_ATTRIBUTES.contains(&name.as_str()));
        match (describe(probe, &result, MAX_LAYERS), subject) {
            (Decoration::Unchanged, Subject::Class) if !written.is_empty() => written
                .into_iter()
                .collect::<Option<_>>()
                .map_or(Decoration::Unknown, Decoration::Extended),
            (_, Subject::Function(_)) if changes_calls => Decoration::Unknown,
            // A function that never gets to the definition is seldom what users end up with.
            (Decoration::Wrapped(wrapper), _) if !wrapper.is_calling && !wrapper.is_variadic() => {
                Decoration::Unknown
            }
            (decoration, _) => decoration,
        }
    }

    /// What a decorator's argument holds on the usual Python, as in `@dataclass(**SLOTS_IF_NEW)`.
    /// The other Pythons are not asked, so that dropping one of them changes no class.
    pub fn options(&self, keyword: &Name, value: &'a Expr, site: Def) -> Vec<(Name, Expr)> {
        let mut probe = self.probe_for_decorators();
        probe.world = World::on_linux(self.names().pythons_of(site.file).usual);

        match probe.evaluate_before(value, site) {
            Value::Bool(holds) => vec![(keyword.clone(), Expr::Bool(holds))],
            Value::Collection(table) if keyword.is_empty() => {
                table.as_written().entries.iter().filter_map(option).collect()
            }
            _ => vec![(keyword.clone(), value.clone())],
        }
    }

    /// What a call of a factory gives, if that is a function or a property.
    pub fn product(&self, call: &'a Expr, site: Def) -> Decoration<'a> {
        let mut probe = self.probe_for_decorators();
        match probe.evaluate_before(call, site) {
            Value::OneOf(_) => Decoration::Unknown,
            result => describe(&mut probe, &result, 1),
        }
    }

    pub(super) fn probe_for_decorators(&self) -> Probe<'_, 'a> {
        let mut probe = Project::probe(self, World::ANY);
        probe.host.trusts_tables = true;
        probe
    }
}

/// Those of `decorator(function, ...)` after the function.
fn further_arguments<'a>(probe: &mut Probe<'_, 'a>, call: &'a Call, site: Def) -> Arguments<'a> {
    let further = call.arguments.iter().skip(1);
    let mut arguments =
        Arguments::of(further.map(|argument| probe.evaluate_before(argument, site)));
    for (name, value) in &call.keywords {
        let key = if name.is_empty() { Value::Unknown } else { Value::Text(name.clone()) };
        arguments.keywords.set(key, probe.evaluate_before(value, site), Certainty::Placed);
    }
    if call.arguments.iter().any(|argument| matches!(argument, Expr::Starred(_))) {
        arguments.positional = Contents::only(Rest::Unknown);
    }
    arguments
}

fn describe<'a>(probe: &mut Probe<'_, 'a>, result: &Value<'a>, layers: u32) -> Decoration<'a> {
    let Some(layers) = layers.checked_sub(1) else { return Decoration::Unknown };
    match result {
        Value::Decorated(_) => Decoration::Unchanged,
        Value::None => Decoration::Lost,
        Value::Function(closure) => wrapper(probe, closure)
            .map_or(Decoration::Unknown, |own| Decoration::Wrapped(Box::new(own))),
        Value::Made(made) => applied(probe, made, layers).unwrap_or(Decoration::Unknown),
        Value::Instance(instance) if let Value::HostClass(class) = instance.class => {
            let inner = Box::new(Decoration::Unchanged);
            Decoration::Applied { decorator: Entity::Def(class), options: Vec::new(), inner }
        }
        Value::OneOf(all) => {
            let each = all.iter().map(|one| describe(probe, one, layers));
            each.reduce(either).unwrap_or(Decoration::Unknown)
        }
        _ => Decoration::Unknown,
    }
}

/// For a decorator that chooses, as between a wrapper for coroutines and one for other functions.
fn either<'a>(one: Decoration<'a>, other: Decoration<'a>) -> Decoration<'a> {
    let mut wrapper = match (one, other) {
        (Decoration::Wrapped(refusal), usual) | (usual, Decoration::Wrapped(refusal))
            if refusal.refuses =>
        {
            let Decoration::Wrapped(mut usual) = usual else { return usual };
            usual.raised.extend(refusal.raised);
            usual
        }
        (Decoration::Wrapped(one), Decoration::Wrapped(other)) => {
            let (mut kept, other) =
                if one.style == Style::Plain { (one, other) } else { (other, one) };
            kept.passing.take_if(|own| other.passing.as_ref() != Some(own));
            kept.warns &= other.warns;
            kept.relays &= other.relays || other.style != Style::Plain;
            kept
        }
        (Decoration::Wrapped(mut only), Decoration::Unchanged)
        | (Decoration::Unchanged, Decoration::Wrapped(mut only))
            if only.takes_any_call() =>
        {
            only.warns = false;
            only
        }
        _ => return Decoration::Unknown,
    };
    wrapper.is_only = false;
    Decoration::Wrapped(wrapper)
}

/// For `decorator(inner)` and `decorator(options)(inner)`.
fn applied<'a>(probe: &mut Probe<'_, 'a>, made: &Made<'a>, layers: u32) -> Option<Decoration<'a>> {
    if made.callee.as_outside() == Some("builtins.property") {
        let has = |position, name| {
            made.arguments.get(position, name).is_some_and(|own| !matches!(own, Value::None))
        };
        return Some(Decoration::Property { writable: has(1, "fset"), deletable: has(2, "fdel") });
    }

    let (callee, configured) = match &made.callee {
        // In `wrap(own_decorator)(function)`, what decorates the function is not `wrap`.
        Value::Made(factory)
            if matches!(factory.arguments.positional.at(0), Some(Value::Function(_))) =>
        {
            return None;
        }
        Value::Made(factory) => (&factory.callee, Some(&factory.arguments)),
        callee => (callee, None),
    };
    let decorator = match callee {
        Value::Outside(dotted) => Entity::External(dotted.clone()),
        Value::HostClass(class) => Entity::Def(*class),
        _ => return None,
    };

    let keywords =
        configured.into_iter().chain([&made.arguments]).flat_map(|own| &own.keywords.entries);
    let options = keywords.filter_map(option).collect();
    let inner = Box::new(describe(probe, made.arguments.positional.at(0)?, layers));
    Some(Decoration::Applied { decorator, options, inner })
}

/// A keyword of a decorator, such as `frozen=True`. Any value but a `bool` is given as unknown.
fn option(entry: &Entry) -> Option<(Name, Expr)> {
    let value = match entry.value {
        Value::Bool(holds) if entry.certainty != Certainty::Possible => Expr::Bool(holds),
        _ => Expr::UNKNOWN,
    };
    Some((entry.item.as_text()?.clone(), value))
}

fn wrapper<'a>(probe: &mut Probe<'_, 'a>, closure: &Closure<'a>) -> Option<Wrapper<'a>> {
    let parameters = probe.parameters_of(closure)?;
    let style =
        probe.routine_of(closure).map_or(Style::Plain, |own| Style::of(own.is_async, own.yields));

    probe.refill();
    let result = probe.run_function(closure, &any_call(parameters));
    let seen = std::mem::take(&mut probe.host.seen);

    // Calls that were not followed to their end may pass the arguments in any way.
    let is_whole = !matches!(result, Err(Stop::OutOfSteps));
    let mut each = seen.calls_of_decorated.iter().map(|call| passing(call, parameters));
    let first = each.next().flatten();
    let passing = first.filter(|first| is_whole && each.all(|other| other.as_ref() == Some(first)));

    let refuses = matches!(result, Err(Stop::Raise(_)));
    let is_choice = |value: &Value| {
        value.alternatives().iter().filter(|one| matches!(one, Value::Argument(_))).count() > 1
    };
    let rearranges = seen.calls_of_decorated.iter().flat_map(Arguments::values).any(is_choice);

    let is_relayed = |one: &Value| matches!(one, Value::Made(made) if matches!(made.callee, Value::Decorated(_)));
    let relays = result
        .is_ok_and(|result| result.is_some_and(|own| own.alternatives().iter().any(is_relayed)));
    Some(Wrapper {
        parameters,
        style,
        is_only: true,
        is_calling: !seen.calls_of_decorated.is_empty(),
        refuses,
        passing,
        rearranges,
        relays,
        warns: seen.warns,
        raised: seen.raised,
    })
}

/// The arguments of whatever call a function with these parameters takes.
pub(super) fn any_call<'a>(parameters: &[Parameter]) -> Arguments<'a> {
    let mut arguments = Arguments::default();
    for Parameter { name, kind, .. } in parameters {
        let value = Value::argument(name, None);
        match kind {
            Kind::PositionalOnly | Kind::Either => {
                arguments.positional.push(value, Certainty::Placed)
            }
            Kind::KeywordOnly => {
                arguments.keywords.set(Value::Text(name.clone()), value, Certainty::Placed)
            }
            Kind::Args => arguments.positional.rest = Rest::Callers,
            Kind::Kwargs => arguments.keywords.rest = Rest::Callers,
        }
    }
    arguments
}

/// `None` if the call lacks some of what the wrapper was given, or has it in unknown places.
fn passing(call: &Arguments, wrapper: &[Parameter]) -> Option<Passing> {
    let Arguments { positional, keywords } = call;
    let is_passed_on = |kind, rest| {
        let has_it = wrapper.iter().any(|parameter| parameter.kind == kind);
        rest == if has_it { Rest::Callers } else { Rest::Nothing }
    };
    let is_in_order = positional.entries.iter().all(|entry| entry.certainty == Certainty::Placed);
    (is_in_order && is_passed_on(Kind::Args, positional.rest)).then_some(())?;
    is_passed_on(Kind::Kwargs, keywords.rest).then_some(())?;

    let mut passing = Passing {
        leading: positional.entries.len(),
        keywords: Vec::new(),
        removed: Vec::new(),
        stored: Vec::new(),
    };
    let is_own = |key: &Name| wrapper.iter().any(|parameter| parameter.name == *key);
    let is_taken_out = |key: &Name| keywords.removed.contains(key) && !is_own(key);
    for key in keywords.removed.iter().filter(|key| !is_own(key) && keywords.get(key).is_none()) {
        if passing.removed.iter().all(|(known, _)| known != key) {
            passing.removed.push((key.clone(), None));
        }
    }

    for entry in &keywords.entries {
        let key = entry.item.as_text()?;
        let comes_from = |source: &Name| {
            let mut alternatives = entry.value.alternatives().iter();
            alternatives
                .any(|one| matches!(one, Value::Argument(argument) if argument.name == *source))
        };
        match passing.removed.iter_mut().find(|(source, _)| comes_from(source)) {
            Some((_, target)) => *target = Some(key.clone()),
            None if is_taken_out(key) || entry.certainty == Certainty::Possible => {
                passing.stored.push(key.clone())
            }
            None => passing.keywords.push(key.clone()),
        }
    }
    Some(passing)
}
