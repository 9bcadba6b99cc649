//! Python that works with the old side and fails with the new.
//!
//! Each function gives `None` where no such code can be written. An argument is `...`, so a call
//! is made only where any value will do. Elsewhere it is bound without being run.

use super::sides::Sides;
use super::subject::{Class, Import, Place, Subject};
use crate::model::signature::Arguments;
use crate::model::types::ClassRef;
use crate::resolve::Api;
use crate::resolve::classes::Family;
use crate::resolve::item::{Callable, Item, Receiver, Signature};

/// An instance is made in the witness of each member, so a longer constructor gives none.
const MAX_PARAMETERS: usize = 255;

const SIGNATURE: &str = "inspect.signature";

/// The code with the import that it needs. Without code, the import alone fails.
pub fn program(Import { module, is_shadowed }: &Import, code: &str) -> String {
    if code.is_empty() {
        format!("import {module}")
    } else if code.starts_with(SIGNATURE) {
        format!("import inspect\n{}", with_import(module, *is_shadowed, code))
    } else {
        with_import(module, *is_shadowed, code)
    }
}

fn with_import(module: &str, is_shadowed: bool, code: &str) -> String {
    if is_shadowed {
        let imported = format!("importlib.import_module(\"{module}\").");
        format!("import importlib\n{}", code.replace(&format!("{module}."), &imported))
    } else {
        format!("import {module}\n{code}")
    }
}

/// An instance of the old class.
pub fn instance(class: &Class) -> Option<String> {
    instance_at(class.sides.old, class.place, class.old)
}

/// An instance of the old class of which the subject is a member.
pub fn holder(subject: &Subject) -> Option<String> {
    instance_at(subject.sides.old, subject.place, subject.member?.old.class)
}

fn instance_at(api: &Api, place: &Place, class: &ClassRef) -> Option<String> {
    if place.instance.is_some() {
        return place.instance.clone();
    }
    let (path, info) = (&place.paths[0], api.classes().info(class));
    if let Some(first) = api.classes().enum_members(class).first() {
        return Some(format!("{path}.{}", first.name));
    }
    let is_abstract = info.enforces_abstract && !api.classes().abstract_names(class).is_empty();
    if is_abstract || info.family == Family::Protocol {
        return None;
    }
    let constructor = api.classes().constructor(class);
    let written = constructor.as_ref().and_then(|constructor| constructor.signature.as_ref());
    if written.is_some_and(|written| written.shape.0.len() > MAX_PARAMETERS) {
        return None;
    }
    let Some(constructor) = constructor else {
        let is_plain = info.unseen_base.is_none() && info.family == Family::Plain;
        return is_plain.then(|| format!("{path}()"));
    };
    let signature =
        api.callables().forwarded(&constructor, false).or_else(|| constructor.signature.clone())?;
    let call = signature.shape.plain_call();
    // A model's own `__init__` hides the fields that it requires.
    let hides_fields = info.family == Family::Model && constructor.def.is_some();
    let needs_nothing =
        call == Arguments::default() && !hides_fields && api.raises().runs_by_default(&constructor);
    (needs_nothing || api.raises().constructs(class)).then(|| format!("{path}{call}"))
}

/// Whether the old function runs with `...` for each argument.
pub fn runs(subject: &Subject, function: &Callable) -> bool {
    match subject.member {
        Some(member) if subject.is_constructor() => {
            subject.sides.old.raises().constructs(member.old.class)
        }
        _ => subject.sides.old.raises().takes_any_values(function),
    }
}

/// Reads the subject: through an instance if it is a member.
pub fn reading(subject: &Subject) -> Option<String> {
    match subject.member {
        Some(member) => Some(format!("{}.{}", holder(subject)?, member.name)),
        None => Some(subject.place.paths[0].clone()),
    }
}

/// Reads a member through its class.
pub fn class_reading(subject: &Subject) -> Option<String> {
    subject
        .place
        .instance
        .is_none()
        .then(|| format!("{}.{}", subject.place.paths[0], subject.name()))
}

pub fn calling(subject: &Subject, function: &Callable, call: &Arguments) -> Option<String> {
    if !runs(subject, function) {
        return None;
    }
    if subject.is_constructor() {
        return subject
            .place
            .instance
            .is_none()
            .then(|| format!("{}{call}", subject.place.paths[0]));
    }
    let needs_no_instance = subject.member.is_some() && function.receiver != Receiver::Instance;
    let on_class = if needs_no_instance { class_reading(subject) } else { None };
    Some(format!("{}{call}", on_class.or_else(|| reading(subject))?))
}

/// A call that the old parameters take and the new ones refuse.
pub fn refused(
    subject: &Subject,
    old: &Callable,
    new: &Callable,
    call: &Arguments,
) -> Option<String> {
    calling(subject, old, call).or_else(|| binding(subject, [old, new], call))
}

/// `inspect` sees a definition as it is written, so that must be what refuses the call.
fn binding(subject: &Subject, [old, new]: [&Callable; 2], call: &Arguments) -> Option<String> {
    let (sides, path) = (subject.sides, &subject.place.paths[0]);
    subject.place.instance.is_none().then_some(())?;
    let Some(member) = subject.member else {
        return is_refused_as_written(sides, [old, new], call)
            .then(|| format!("{SIGNATURE}({path}).bind{call}"));
    };
    let with_receiver = Arguments { positional: call.positional + 1, ..call.clone() };
    if !subject.is_constructor() {
        let given = if old.receiver == Receiver::Instance { &with_receiver } else { call };
        let is_shown =
            old.receiver == new.receiver && is_refused_as_written(sides, [old, new], call);
        return is_shown.then(|| format!("{SIGNATURE}({path}.{}).bind{given}", member.name));
    }
    if old.def.is_none() && new.def.is_none() {
        return Some(format!("{SIGNATURE}({path}).bind{call}"));
    }
    ["__init__", "__new__"].into_iter().find_map(|name| {
        let (before, after) = (
            sides.old.classes().member(member.old.class, name)?,
            sides.new.classes().member(member.new.class, name)?,
        );
        is_refused_as_written(sides, [before.item.function()?, after.item.function()?], call)
            .then(|| format!("{SIGNATURE}({path}.{name}).bind{with_receiver}"))
    })
}

fn is_refused_as_written(sides: &Sides, [old, new]: [&Callable; 2], call: &Arguments) -> bool {
    let refuses = |function: &Callable| {
        let def = function.def?;
        let written = Signature::of(&sides.api(def).binding(def).function()?.parameters, None, def);
        let positional = call.positional + usize::from(function.bound_to.is_some());
        Some(written.shape.refuses(&Arguments { positional, ..call.clone() }).is_some())
    };
    refuses(old) == Some(false) && refuses(new) == Some(true)
}

/// The call that a person would write first.
pub fn plain_call(subject: &Subject, function: &Callable) -> Option<String> {
    calling(subject, function, &function.signature.as_ref()?.shape.plain_call())
}

pub fn callability(subject: &Subject) -> Option<String> {
    let function = if subject.member.is_some() { class_reading(subject) } else { reading(subject) };
    Some(format!("assert callable({})", function?))
}

/// Uses a special method as the interpreter does.
pub fn special_use(subject: &Subject, method: &Item) -> Option<String> {
    let instance = holder(subject)?;
    let operator = match subject.name() {
        "__lt__" => "<",
        "__le__" => "<=",
        "__gt__" => ">",
        "__ge__" => ">=",
        "__or__" => "|",
        _ => return plain_call(subject, method.function()?),
    };
    Some(format!("{instance} {operator} {instance}"))
}

pub fn writing(class: &Class, attribute: &str) -> Option<String> {
    Some(format!("{}.{attribute} = ...", instance(class)?))
}

pub fn subclass_test(sides: &Sides, path: &str, base: &ClassRef) -> Option<String> {
    let (module, base) = match base {
        ClassRef::Standard(name) if let Some(builtin) = name.strip_prefix("builtins.") => {
            return Some(format!("assert issubclass({path}, {builtin})"));
        }
        ClassRef::Standard(name) => (name.rsplit_once('.')?.0, *name),
        ClassRef::Foreign(name) => (name.rsplit_once('.')?.0, name.as_str()),
        ClassRef::Project(def) => {
            let kept = sides.kept_path(*def)?;
            (kept.import.as_str(), kept.dotted.as_str())
        }
        ClassRef::Unreadable => return None,
    };
    Some(format!("import {module}\nassert issubclass({path}, {base})"))
}
