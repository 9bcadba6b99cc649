//! Python that works with the old side and fails with the new.
//!
//! Each function gives `None` where no such code can be written.

use super::sides::Sides;
use super::subject::{Class, Import, Place, Subject};
use crate::model::signature::Arguments;
use crate::model::types::ClassRef;
use crate::resolve::Api;
use crate::resolve::classes::Family;
use crate::resolve::item::{Callable, Item, Receiver};

/// An instance is made in the witness of each member, so a longer constructor gives none.
const MAX_PARAMETERS: usize = 255;

/// The code with the import that it needs. Without code, the import alone fails.
pub fn program(Import { module, is_shadowed }: &Import, code: &str) -> String {
    if code.is_empty() {
        format!("import {module}")
    } else if *is_shadowed {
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
    let signature = constructor.and_then(|constructor| {
        api.callables().forwarded(&constructor, false).or_else(|| constructor.signature.clone())
    });
    let is_plain = info.unseen_base.is_none() && info.family == Family::Plain;
    match signature {
        Some(signature) => Some(format!("{path}{}", signature.shape.plain_call())),
        None => is_plain.then(|| format!("{path}()")),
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
    if subject.is_constructor() {
        return subject
            .place
            .instance
            .is_none()
            .then(|| format!("{}{call}", subject.place.paths[0]));
    }
    let needs_no_instance = subject.member.is_some() && function.receiver != Receiver::Instance;
    let on_class = if needs_no_instance { class_reading(subject) } else { None };
    if let Some(callee) = on_class.or_else(|| reading(subject)) {
        return Some(format!("{callee}{call}"));
    }
    // Where no instance can be made, anything will do for `self`.
    let with_receiver = Arguments { positional: call.positional + 1, ..call.clone() };
    Some(format!("{}{with_receiver}", class_reading(subject)?))
}

/// The call that a person would write first.
pub fn plain_call(subject: &Subject, function: &Callable) -> Option<String> {
    calling(subject, function, &function.signature.as_ref()?.shape.plain_call())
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
