//! Classes made by a call, such as `namedtuple("Pair", "a b")`, rewritten as class statements.

use crate::model::Name;
use crate::model::expr::{Call, Expr};
use crate::model::summary::{Class, Import, Variable};

pub struct Made {
    pub class: Class,
    pub fields: Vec<(Name, Variable)>,
}

/// `factory` is the name that the callee has where it is defined.
pub fn class_from_call(factory: &str, call: &Call) -> Option<Made> {
    call.arguments.first()?.as_str()?;
    let mut class = Class::default();
    let mut entries = match call.arguments.get(1).or_else(|| {
        ["field_names", "names", "fields", "attrs"].into_iter().find_map(|name| call.keyword(name))
    }) {
        Some(spec) => entries(spec)?,
        None => call
            .keywords
            .iter()
            .filter(|(name, _)| name != "total")
            .cloned()
            .map(|(name, value)| (name, Some(value)))
            .collect(),
    };
    let annotated = |(name, annotation): (Name, Option<Expr>)| {
        (
            name,
            Variable {
                annotation: Some(annotation.unwrap_or_else(|| imported("typing", "Any"))),
                ..Variable::default()
            },
        )
    };
    let valued = |name, value| (name, Variable { value: Some(value), ..Variable::default() });
    let decorator = |module, name| {
        Expr::Call(Box::new(Call {
            callee: imported(module, name),
            arguments: Vec::new(),
            keywords: call.keywords.clone(),
        }))
    };
    let fields = match factory {
        "namedtuple" | "NamedTuple" => {
            class.bases.push(imported("typing", "NamedTuple"));
            let mut fields: Vec<_> = entries.into_iter().map(annotated).collect();
            let defaults = call.keyword("defaults").map_or(Some(&[][..]), Expr::elements)?;
            for ((_, field), default) in fields.iter_mut().rev().zip(defaults.iter().rev()) {
                field.value = Some(default.clone());
            }
            fields
        }
        "TypedDict" => {
            class.bases.push(imported("typing", "TypedDict"));
            class
                .keywords
                .extend(call.keywords.iter().filter(|(name, _)| name == "total").cloned());
            entries.into_iter().map(annotated).collect()
        }
        "Enum" | "IntEnum" | "StrEnum" | "Flag" | "IntFlag" => {
            class.bases.extend(call.keyword("type").cloned());
            class.bases.push(call.callee.clone());
            if let (Some(start), Some((_, first @ None))) =
                (call.keyword("start"), entries.first_mut())
            {
                *first = Some(start.clone());
            }
            entries
                .into_iter()
                .map(|(name, value)| valued(name, value.unwrap_or_else(|| called("enum", "auto"))))
                .collect()
        }
        "make_dataclass" => {
            class.decorators.push(decorator("dataclasses", "dataclass"));
            let mut fields: Vec<_> = entries.into_iter().map(annotated).collect();
            let specs = call.arguments.get(1).and_then(Expr::elements).unwrap_or_default();
            for ((_, field), spec) in fields.iter_mut().zip(specs) {
                field.value = spec.elements().and_then(|parts| parts.get(2)).cloned();
            }
            fields
        }
        "make_class" => {
            class.decorators.push(decorator("attr", "s"));
            entries
                .into_iter()
                .map(|(name, value)| valued(name, value.unwrap_or_else(|| called("attr", "ib"))))
                .collect()
        }
        _ => return None,
    };
    class
        .bases
        .extend(call.keyword("bases").and_then(Expr::elements).unwrap_or_default().iter().cloned());
    Some(Made { class, fields })
}

/// The names in a field list, each with the type or value beside it.
fn entries(spec: &Expr) -> Option<Vec<(Name, Option<Expr>)>> {
    let entry = |item: &Expr| match item.elements() {
        Some([name, value, ..]) => Some((name.as_str()?.into(), Some(value.clone()))),
        _ => Some((item.as_str()?.into(), None)),
    };
    match spec {
        Expr::Str(names) => Some(
            names.replace(',', " ").split_whitespace().map(|name| (name.into(), None)).collect(),
        ),
        Expr::Dict(items) => items
            .iter()
            .map(|(key, value)| Some((key.as_str()?.into(), Some(value.clone()))))
            .collect(),
        other => other.elements()?.iter().map(entry).collect(),
    }
}

pub fn imported(module: &str, name: &str) -> Expr {
    Expr::Imported(Box::new(Import {
        level: 0,
        module: module.into(),
        name: Some(name.into()),
        explicit: false,
    }))
}

fn called(module: &str, name: &str) -> Expr {
    Expr::Call(Box::new(Call {
        callee: imported(module, name),
        arguments: Vec::new(),
        keywords: Vec::new(),
    }))
}
