//! Which calls of a function warn of deprecation or raise, found by making them.

use super::decorations::any_call;
use super::{Probe, Running};
use crate::evaluate::{Arguments, Certainty, Closure, Stop, Value};
use crate::model::Name;
use crate::model::expr::Expr;
use crate::model::signature::Kind;
use crate::model::summary::Parameter;
use crate::model::types::Def;

impl<'a> Running<'a> {
    /// Whether the body of a function warns whatever it is given.
    pub fn warns_on_every_call(&self, def: Def) -> bool {
        let mut probe = self.probe_for_decorators();
        probe.host.skips_unsure_calls = true;
        let (Value::Function(closure), Some(function)) =
            (probe.undecorated(def), self.binding(def).function())
        else {
            return false;
        };

        let receiver = self.receiver(&mut probe, def).filter(|_| function.has_receiver());
        let mut arguments = any_call(&function.parameters[usize::from(receiver.is_some())..]);
        arguments = receiver.into_iter().fold(arguments, Arguments::after);
        warns(&mut probe, &closure, &arguments)
    }

    /// Whether evaluating a statement's call at the top of a module warns.
    pub fn warns_on_import(&self, call: &'a Expr, site: Def) -> bool {
        let mut probe = self.probe_for_decorators();
        probe.evaluate_before(call, site);
        probe.host.seen.warns
    }

    /// Those of the optional parameters and of `keywords` that make a call warn, which does not without.
    pub fn arguments_that_warn(&self, def: Def, keywords: &[Name]) -> Vec<Name> {
        let mut probe = self.probe_for_decorators();
        let (Value::Function(own), Some(function)) =
            (probe.undecorated(def), self.binding(def).function())
        else {
            return Vec::new();
        };
        let callee = outermost_function(probe.defined(def)).unwrap_or(own.clone());
        probe.host.subject = Some(own.code.identity());

        let receiver = self.receiver(&mut probe, def).filter(|_| function.has_receiver());
        let parameters = &function.parameters[usize::from(receiver.is_some())..];
        let warns_with = |probe: &mut Probe<'_, 'a>, given: Option<&str>| {
            let arguments = call_giving(probe, &own, parameters, given);
            warns(probe, &callee, &receiver.clone().into_iter().fold(arguments, Arguments::after))
        };
        if warns_with(&mut probe, None) {
            return Vec::new();
        }

        let optional =
            parameters.iter().filter(|own| own.default.is_some() || own.kind.is_variadic());
        let names = optional.map(|parameter| &parameter.name).chain(keywords);
        names.filter(|name| warns_with(&mut probe, Some(name))).cloned().collect()
    }

    /// Whether a call that passes this constant for a parameter is sure to raise.
    pub fn raises_with(&self, def: Def, parameter: &Name, constant: &'a Expr) -> bool {
        let mut probe = self.probe_for_decorators();
        let (Value::Function(own), Some(function)) =
            (probe.undecorated(def), self.binding(def).function())
        else {
            return false;
        };

        let mut arguments = call_giving(&mut probe, &own, &function.parameters, None);
        arguments.keywords.set(
            Value::Text(parameter.clone()),
            probe.evaluate_before(constant, def),
            Certainty::Placed,
        );
        matches!(probe.run_function(&own, &arguments), Err(Stop::Raise(_)))
    }

    /// What a method is called on. It may be any instance, in any state.
    pub(super) fn receiver(&self, probe: &mut Probe<'_, 'a>, method: Def) -> Option<Value<'a>> {
        let (class, binding) = (Value::HostClass(self.owner(method)?), self.binding(method));
        let has = |name| {
            binding
                .function()
                .is_some_and(|own| own.decorators.iter().any(|own| own.tail() == Some(name)))
        };
        let takes_class =
            has("classmethod") || matches!(binding.name.as_str(), "__new__" | "__init_subclass__");
        (!has("staticmethod")).then(|| if takes_class { class } else { probe.any_instance(class) })
    }
}

/// Through `classmethod(...)` and `staticmethod(...)`.
fn outermost_function(value: Value) -> Option<std::rc::Rc<Closure>> {
    let bound = ["builtins.classmethod", "builtins.staticmethod"]
        .into_iter()
        .find_map(|own| value.made_by(own));
    match bound.map_or(Some(&value), |arguments| arguments.positional.at(0))? {
        Value::Function(closure) => Some(closure.clone()),
        _ => None,
    }
}

fn warns<'a>(probe: &mut Probe<'_, 'a>, function: &Closure<'a>, arguments: &Arguments<'a>) -> bool {
    probe.refill();
    probe.host.seen = Default::default();
    _ = probe.run_function(function, arguments);
    probe.host.seen.warns
}

/// A call with what is required, and with `given` as anything but its default.
fn call_giving<'a>(
    probe: &mut Probe<'_, 'a>,
    function: &Closure<'a>,
    parameters: &'a [Parameter],
    given: Option<&str>,
) -> Arguments<'a> {
    let target = parameters.iter().position(|own| Some(own.name.as_str()) == given);
    let needs_position =
        |position: &usize| matches!(parameters[*position].kind, Kind::PositionalOnly | Kind::Args);
    let placed = target.filter(needs_position).map_or(0, |position| position + 1);

    let mut arguments = Arguments::default();
    for (position, parameter) in parameters.iter().enumerate() {
        let default = probe.default_of(function, parameter).ok().flatten();
        let value = match default {
            Some(Value::Bool(default)) if Some(position) == target => Value::Bool(!default),
            default if Some(position) == target => Value::argument(&parameter.name, default),
            Some(default) if position < placed => default,
            None if !parameter.kind.is_variadic() => Value::argument(&parameter.name, None),
            _ => continue,
        };

        if position < placed || (parameter.kind.is_positional() && parameter.default.is_none()) {
            arguments.positional.push(value, Certainty::Placed);
        } else {
            arguments.keywords.set(Value::Text(parameter.name.clone()), value, Certainty::Placed);
        }
    }

    // A keyword that `**kwargs` or a wrapper takes. Its default is usually `None`.
    if let Some(keyword) = given.filter(|_| target.is_none()) {
        arguments.keywords.set(
            Value::text(keyword),
            Value::argument(keyword, Some(Value::None)),
            Certainty::Placed,
        );
    }
    arguments
}
