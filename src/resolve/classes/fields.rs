//! Fields, and the constructors that dataclasses, attrs, pydantic and named tuples make of them.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Classes;
use crate::model::Name;
use crate::model::expr::{Call, Expr, keyword};
use crate::model::signature::{Kind, Slot};
use crate::model::summary::Variable;
use crate::model::types::{ClassRef, Def};
use crate::resolve::item::{Detail, Located, Signature};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RecordStyle {
    Dataclass,
    /// `attrs.define`
    Attrs,
    /// `attr.s`, which takes only `attr.ib()` for a field.
    ClassicAttrs,
    Model,
    NamedTuple,
    TypedDict,
}

/// A class whose body lists fields.
pub struct Record<'a> {
    pub style: RecordStyle,
    /// Inherited ones first.
    pub fields: Vec<Field<'a>>,
    pub makes_init: bool,
    pub frozen: bool,
    pub makes_eq: bool,
    pub makes_order: bool,
    pub makes_hash: bool,
    /// A model that keeps keywords for which it has no field.
    pub takes_extra: bool,
}

#[derive(Clone)]
pub struct Field<'a> {
    pub name: Name,
    pub def: Def,
    /// Its name in the constructor, if it is there.
    pub parameter: Option<Name>,
    pub required: bool,
    pub keyword_only: bool,
    /// False for an `InitVar`.
    pub stored: bool,
    pub detail: Detail<'a>,
}

fn flag(options: &[(Name, Expr)], name: &str) -> Option<bool> {
    keyword(options, name).and_then(|value| if let Expr::Bool(value) = value { Some(*value) } else { None })
}

/// Whether an annotation is, or wraps its type in, `qualifier[...]`.
pub fn is_qualified(annotation: &Expr, qualifier: &str) -> bool {
    match annotation {
        Expr::Str(text) => crate::extract::parse_annotation(text)
            .is_some_and(|inner| inner.as_str().is_none() && is_qualified(&inner, qualifier)),
        Expr::Subscript(head, index) if matches!(head.tail(), Some("Annotated" | "ReadOnly")) => {
            index.as_arguments().first().is_some_and(|inner| is_qualified(inner, qualifier))
        }
        other => other.tail() == Some(qualifier),
    }
}

impl<'a> Record<'a> {
    pub fn constructor(&self) -> Signature<'a> {
        let mut signature = Signature::default();
        for field in &self.fields {
            let kind = if field.keyword_only { Kind::KeywordOnly } else { Kind::Either };
            field.parameter.iter().for_each(|name| {
                signature.push(Slot { name: name.clone(), kind, required: field.required }, field.detail)
            });
        }
        if self.takes_extra {
            signature.push(Slot { name: "extra".into(), kind: Kind::Kwargs, required: false }, Detail::default());
        }
        signature
    }
}

impl<'a> Classes<'a> {
    pub fn record(&self, class: &ClassRef) -> Option<Arc<Record<'a>>> {
        let def = class.def()?;
        self.state().records.get(&def, || self.read_record(def).map(Arc::new))?
    }

    pub(in crate::resolve) fn body_variables(&self, class: Def) -> impl Iterator<Item = (Def, &'a Variable)> + use<'a> {
        let scope = self.binding(class).class().map_or(0, |node| node.scope);
        let bindings = self.summary_of(class).scopes[scope as usize].bindings.iter().zip(0..);
        bindings
            .filter(|(binding, _)| !binding.typing_only)
            .filter_map(move |(binding, index)| Some((Def { scope, index, ..class }, binding.variable()?)))
    }

    fn read_record(&self, def: Def) -> Option<Record<'a>> {
        let (style, options) = self.record_options(def)?;
        let info = self.info(&ClassRef::Project(def));
        // The nearest record along each base already holds the fields of those before it.
        let nearest = |base: &ClassRef| {
            self.record(base).or_else(|| self.info(base).ancestors().find_map(|ancestor| self.record(ancestor)))
        };
        let inherited: Vec<_> = info.bases.iter().rev().filter_map(|(base, _)| nearest(base)).collect();
        let is_attrs = matches!(style, RecordStyle::Attrs | RecordStyle::ClassicAttrs);
        let mut fields: Vec<Option<Field>> = Vec::new();
        let mut positions = FxHashMap::default();
        for field in inherited
            .iter()
            .flat_map(|record| record.fields.iter().cloned())
            .chain(self.own_fields(def, style, &options))
        {
            // attrs moves a redefined field to the end; the others keep its place.
            let position = *positions
                .entry(field.name.clone())
                .and_modify(|position: &mut usize| {
                    if is_attrs {
                        fields[*position] = None;
                        *position = fields.len()
                    }
                })
                .or_insert(fields.len());
            fields.resize(fields.len().max(position + 1), None);
            fields[position] = Some(field);
        }
        let frozen = style == RecordStyle::NamedTuple
            || flag(&options, "frozen")
                .or(flag(&options, "allow_mutation").map(|allowed| !allowed))
                .unwrap_or_else(|| inherited.iter().any(|record| record.frozen));
        let is_generic = style == RecordStyle::Dataclass || is_attrs || style == RecordStyle::Model;
        let makes_eq = is_generic && flag(&options, "eq").or(flag(&options, "cmp")).unwrap_or(true);
        Some(Record {
            style,
            fields: fields.into_iter().flatten().collect(),
            makes_init: flag(&options, "init").unwrap_or(true),
            frozen,
            makes_eq,
            takes_extra: keyword(&options, "extra").map_or_else(
                || inherited.iter().any(|record| record.takes_extra),
                |extra| extra.as_str().or(extra.tail()) == Some("allow"),
            ),
            makes_order: flag(&options, "order").unwrap_or(style == RecordStyle::ClassicAttrs && makes_eq),
            makes_hash: is_generic
                && flag(&options, "unsafe_hash").or(flag(&options, "hash")).unwrap_or(makes_eq && frozen),
        })
    }

    fn own_fields(&self, class: Def, style: RecordStyle, options: &[(Name, Expr)]) -> Vec<Field<'a>> {
        let mut keyword_only =
            matches!(style, RecordStyle::Model | RecordStyle::TypedDict) || flag(options, "kw_only") == Some(true);
        let by_annotation = style != RecordStyle::ClassicAttrs || flag(options, "auto_attribs") == Some(true);
        let is_settings = style == RecordStyle::Model
            && self
                .info(&ClassRef::Project(class))
                .ancestors()
                .any(|ancestor| self.class_name(ancestor) == "BaseSettings");
        let (defaulted, mut fields) = (self.defaulted_by_methods(class), Vec::new());
        for (def, variable) in self.body_variables(class) {
            let name = &self.binding(def).name;
            let qualified =
                |qualifier| variable.annotation.as_ref().is_some_and(|annotation| is_qualified(annotation, qualifier));
            let specifier = variable.value.as_ref().and_then(Expr::as_call).filter(|call| self.is_specifier(call, def));
            keyword_only |= qualified("KW_ONLY");
            let is_listed = (by_annotation && variable.annotation.is_some())
                || (specifier.is_some() && style != RecordStyle::Dataclass);
            if !is_listed
                || qualified("ClassVar")
                || qualified("KW_ONLY")
                || (style == RecordStyle::Model && (name.starts_with('_') || name == "model_config"))
            {
                continue;
            }
            let parameter = if matches!(style, RecordStyle::Attrs | RecordStyle::ClassicAttrs) {
                name.trim_start_matches('_')
            } else {
                name
            };
            let detail = Detail {
                annotation: variable.annotation.as_ref().map(Located::at(def)),
                default: variable.value.as_ref().filter(|_| specifier.is_none()).map(Located::at(def)),
            };
            let mut field = Field {
                name: name.clone(),
                def,
                parameter: Some(parameter.into()),
                required: detail.default.is_none(),
                keyword_only,
                stored: !qualified("InitVar"),
                detail,
            };
            let metadata =
                variable
                    .annotation
                    .iter()
                    .filter_map(|annotation| {
                        if let Expr::Subscript(_, index) = annotation { Some(index.as_arguments()) } else { None }
                    })
                    .flatten();
            for call in metadata.filter_map(Expr::as_call).filter(|call| self.is_specifier(call, def)).chain(specifier)
            {
                specify(
                    &mut field,
                    call,
                    flag(options, "populate_by_name").or(flag(options, "validate_by_name")) == Some(true),
                );
            }
            field.required &= !is_settings && !defaulted.contains(&name.as_str());
            if style == RecordStyle::TypedDict {
                field.required =
                    qualified("Required") || (!qualified("NotRequired") && flag(options, "total") != Some(false));
            }
            fields.push(field);
        }
        fields
    }

    fn is_specifier(&self, call: &Call, site: Def) -> bool {
        matches!(self.names().origin(&call.callee, site).1.as_str(), "field" | "Field" | "ib" | "attrib" | "attr")
    }

    /// The fields that attrs takes a default for from a method decorated `@name.default`.
    fn defaulted_by_methods(&self, class: Def) -> Vec<&'a str> {
        let bindings = self
            .binding(class)
            .class()
            .map_or(&[][..], |node| &self.summary_of(class).scopes[node.scope as usize].bindings);
        let decorators =
            bindings.iter().filter_map(|binding| binding.function()).flat_map(|function| &function.decorators);
        decorators
            .filter_map(|decorator| match decorator {
                Expr::Attribute(field, role) if role == "default" => field.tail(),
                _ => None,
            })
            .collect()
    }
}

/// Applies `field(...)`, `attr.ib(...)` or `Field(...)`.
fn specify<'a>(field: &mut Field<'a>, call: &'a Call, keeps_name: bool) {
    let default = call
        .argument(0, "default")
        .filter(|default| **default != Expr::Ellipsis && !matches!(default.tail(), Some("NOTHING" | "MISSING")));
    field.detail.default = default.map(Located::at(field.def)).or(field.detail.default);
    field.detail.annotation = field.detail.annotation.or(call.keyword("type").map(Located::at(field.def)));
    field.required &= default.or(call.keyword("default_factory")).or(call.keyword("factory")).is_none();
    field.keyword_only = flag(&call.keywords, "kw_only").unwrap_or(field.keyword_only);
    if let Some(alias) =
        call.keyword("validation_alias").or(call.keyword("alias")).and_then(Expr::as_str).filter(|_| !keeps_name)
    {
        field.parameter = Some(alias.into());
    }
    if flag(&call.keywords, "init") == Some(false) {
        field.parameter = None;
    }
}
