//! What two names stand for: the same kind of thing, which has its own rules, or another kind.

use std::sync::Arc;

use super::{access, aliases, calls};
use crate::compare::findings::{Finding, Findings, Lead};
use crate::compare::subject::{ClassPair, Reach, Subject};
use crate::compare::witness;
use crate::model::cases::Case;
use crate::model::change::Scope;
use crate::model::doubt::Doubt;
use crate::model::expr::Expr;
use crate::model::message::{Fact, Loss, Noun};
use crate::model::signature::Arguments;
use crate::model::types::{ClassRef, Type};
use crate::resolve::Api;
use crate::resolve::item::{Callable, Item, Property, Value};
use crate::resolve::known::{guesses, stdlib};

pub fn noun(item: &Item) -> Noun {
    match item {
        Item::Module(_) => Noun::Module,
        Item::Class(_) => Noun::Class,
        Item::Function(function) => {
            let is_in_class =
                function.bound_to.is_some() || function.def.is_some_and(|def| def.scope != 0);
            if is_in_class { Noun::Method } else { Noun::Function }
        }
        Item::Property(_) => Noun::Property,
        Item::Value(value) if value.def.is_some_and(|def| def.scope == 0) => Noun::Variable,
        Item::Value(_) => Noun::Attribute,
        _ => Noun::Name,
    }
}

pub fn removal_case(item: &Item) -> Case {
    if item.function().is_some() { Case::M2 } else { Case::M5 }
}

pub fn check<'a>(subject: &Subject<'_, 'a>, old: &Item<'a>, new: &Item<'a>) -> Findings {
    let sides = subject.sides;
    let is_unknown = |item: &Item| {
        matches!(item, Item::Unknown | Item::Unreadable | Item::External(_) | Item::Disabled)
    };
    match (old, new) {
        (Item::Function(old), Item::Function(new)) => calls::check(subject, old, new),
        (Item::Class(old), Item::Class(new)) if old.def().is_some() || new.def().is_some() => {
            Lead::Classes(Box::new(ClassPair::new(
                sides,
                old,
                new,
                subject.own_place(),
                Reach::Named,
            )))
            .into()
        }
        (Item::Class(_), Item::Class(_)) | (Item::Module(_), Item::Module(_)) => {
            Findings::default()
        }
        (Item::Value(value), Item::Class(class)) | (Item::Class(class), Item::Value(value))
            if let Some(alias) = value.def
                && sides.api(alias).types().is_type_alias(alias) =>
        {
            aliases::against_class(subject, alias, class).into()
        }
        (Item::Value(before), Item::Value(after)) => match before.def.zip(after.def) {
            Some((from, to))
                if sides.old.types().is_type_alias(from) && sides.new.types().is_type_alias(to) =>
            {
                aliases::check(subject, from, to).into()
            }
            _ => access::check(subject, old, new).or_else(|| constant(subject, before, after)),
        },
        (Item::Value(_) | Item::Property(_), Item::Value(_) | Item::Property(_)) => {
            access::check(subject, old, new)
        }
        (_, Item::External(source)) => now_foreign(subject, old, source).into(),
        _ if is_unknown(old) || is_unknown(new) => Findings::default(),
        (Item::Function(function), _) => replaced_function(subject, function, old, new),
        _ => replaced(subject, old, new).into(),
    }
}

fn constant(subject: &Subject, old: &Value, new: &Value) -> Option<Finding> {
    let (old, new) = old.def.zip(new.def)?;
    if guesses::names_a_version(subject.name()) {
        return None;
    }
    let (before, after) = (
        subject.sides.old.types().named_constant(old)?,
        subject.sides.new.types().named_constant(new)?,
    );
    (before != after).then(|| subject.finding(Case::V2, Fact::ValueChanged))
}

fn now_foreign(subject: &Subject, old: &Item, source: &str) -> Option<Finding> {
    let was_own = match old {
        Item::Function(function) => function.def.is_some(),
        Item::Class(class) => !matches!(class, ClassRef::Standard(_)),
        _ => false,
    };
    if !was_own || stdlib::contains(source) || subject.old.as_ref()?.at.is_none() {
        return None;
    }
    let module = source.rsplit_once('.').map_or(source, |(module, _)| module);
    let finding = subject.finding(Case::H10, Fact::NowForeign { source: source.into() });
    Some(finding.doubt(Some(Doubt::NotInTree(module.into()))))
}

enum Calling<'a> {
    /// With what runs, if that is known.
    Works(Option<Arc<Callable<'a>>>),
    Fails,
    Unknown,
}

fn calling<'a>(api: &Api<'a>, item: &Item<'a>) -> Calling<'a> {
    match item {
        Item::Function(function) => Calling::Works(Some(function.clone())),
        Item::Class(class) => Calling::Works(api.classes().constructor(class)),
        Item::Value(value) => calling_value(api, value),
        Item::Property(property) if gives_callable(api, property) => Calling::Works(None),
        Item::Property(property) if property.opaque => Calling::Unknown,
        _ => Calling::Fails,
    }
}

fn calling_value<'a>(api: &Api<'a>, value: &Value<'a>) -> Calling<'a> {
    if value.is_none {
        return Calling::Fails;
    }
    let fails = match api.callables().class_of_value(value) {
        Some(class) if api.classes().info(&class).unseen_base.is_none() => {
            if let Some(call) = api.classes().member(&class, "__call__") {
                return Calling::Works(call.item.function().cloned());
            }
            // What is only annotated with a class may be an instance of a subclass.
            let is_exact =
                value.made_by.is_some() || (class.def().is_none() && class != ClassRef::OBJECT);
            is_exact && api.classes().why_class_open(&class, "__call__").is_none()
        }
        _ => value.def.and_then(|def| api.types().named_constant(def)).is_some(),
    };
    if fails { Calling::Fails } else { Calling::Unknown }
}

fn gives_callable(api: &Api, property: &Property) -> bool {
    let Some(returns) =
        property.getter.as_ref().and_then(|getter| getter.signature.as_ref()?.returns)
    else {
        return false;
    };
    let result = api.types().expanded(&api.types().type_of(returns));
    matches!(result, Type::Callable(..))
        || result.class().is_some_and(|class| api.classes().member(class, "__call__").is_some())
}

fn kind_changed(old: &Item, new: &Item, loss: Option<Loss>) -> Fact {
    Fact::KindChanged { from: noun(old), to: noun(new), loss }
}

fn replaced_function<'a>(
    subject: &Subject<'_, 'a>,
    function: &Callable<'a>,
    old: &Item<'a>,
    new: &Item<'a>,
) -> Findings {
    match calling(subject.sides.new, new) {
        Calling::Works(successor) => {
            let is_class = matches!(new, Item::Class(_));
            let found = successor.map(|successor| {
                let mut successor = Callable { def: None, ..Arc::unwrap_or_clone(successor) };
                // A constructor is annotated with `None`, and the call gives an instance.
                if is_class && let Some(signature) = &mut successor.signature {
                    signature.returns = None;
                }
                calls::signatures(subject, function, &successor)
            });
            let fact =
                if is_class { Fact::NowClassWithSameCalls } else { Fact::NowObjectWithSameCalls };
            Findings::from(found).breaks_or(subject.finding(Case::T12, fact))
        }
        Calling::Fails => {
            // Nothing that needs arguments becomes a plain value; more likely the property gives a
            // function.
            let needs_arguments = function
                .signature
                .as_ref()
                .is_some_and(|signature| signature.shape.plain_call() != Arguments::default());
            let may_give_function = needs_arguments && matches!(new, Item::Property(_));
            subject
                .finding(Case::H9, kind_changed(old, new, Some(Loss::Calling)))
                .witness(
                    witness::plain_call(subject, function)
                        .or_else(|| witness::callability(subject)),
                )
                .doubt(may_give_function.then_some(Doubt::PropertyMayGiveFunction))
                .into()
        }
        Calling::Unknown => Findings::default(),
    }
}

/// Something other than a function is now of another kind.
fn replaced<'a>(subject: &Subject<'_, 'a>, old: &Item<'a>, new: &Item<'a>) -> Option<Finding> {
    let sides = subject.sides;
    let changed = || subject.finding(Case::H9, kind_changed(old, new, None));
    match (old, new) {
        (Item::Class(_), Item::Function(_)) => {
            let through_class = subject.member.and_then(|_| witness::class_reading(subject));
            let path = through_class.as_ref().unwrap_or(&subject.place.paths[0]);
            let finding =
                subject.finding(Case::T13, kind_changed(old, new, Some(Loss::UseAsClass)));
            Some(finding.scope(Scope::Use).witness(Some(format!("isinstance(None, {path})"))))
        }
        (Item::Module(_), Item::Function(_) | Item::Class(_)) => Some(changed()),
        (Item::Class(_), _) => matches!(calling(sides.new, new), Calling::Fails).then(changed),
        (Item::Property(_), _) => matches!(calling(sides.old, old), Calling::Fails).then(changed),
        (Item::Value(value), _) => match (calling(sides.old, old), new) {
            (Calling::Works(_), Item::Function(_)) => {
                let class =
                    value.made_by.and_then(|_| sides.old.callables().class_of_value(value))?;
                class.def().map(|_| subject.finding(Case::T13, Fact::NowPlainFunction))
            }
            (Calling::Fails, _) => {
                // A placeholder such as `handler = None` may be filled with anything. So may the name of a
                // function whose decorator returns `None`.
                let is_placeholder = value.is_none
                    || value
                        .def
                        .is_some_and(|def| sides.old.binding(def).value() == Some(&Expr::None));
                (!is_placeholder).then(changed)
            }
            (Calling::Unknown, Item::Function(_)) => {
                let is_undescribed =
                    value.def.is_none() && value.annotation.is_none() && subject.member.is_some();
                is_undescribed.then(|| changed().doubt(Some(Doubt::AttributeMayHoldFunction)))
            }
            _ => None,
        },
        _ => None,
    }
}
