//! Fields, and the constructors that dataclasses, attrs, pydantic and named tuples make of them.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Api;
use super::classes::Family;
use super::item::{Detail, Located, Signature};
use super::names::Time;
use crate::model::Name;
use crate::model::expr::{Call, Expr, keyword};
use crate::model::signature::{Kind, Slot};
use crate::model::summary::{Decorates, Variable};
use crate::model::types::{ClassRef, Def};

const MAX_DECORATOR_HOPS: u32 = 4;

type Options = Vec<(Name, Expr)>;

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
fn is_qualified(annotation: &Expr, qualifier: &str) -> bool {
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

impl<'a> Api<'a> {
    /// What kind of record a class decorator makes.
    pub(super) fn record_style(&self, decorator: &Expr, site: Def) -> Option<RecordStyle> {
        self.record_decorator(decorator, site, 0).map(|(style, _)| style)
    }

    /// The kind with its options, through a variable, `partial` or function that stands for the decorator.
    fn record_decorator(&self, decorator: &Expr, site: Def, hops: u32) -> Option<(RecordStyle, Options)> {
        let entity = self.entity(decorator.callee(), site, Time::Now);
        let (package, name) = self.origin_of(&entity);
        let mut options = decorator.as_call().map(|call| self.written_out(&call.keywords, site)).unwrap_or_default();
        let style = match (package.as_str(), name.as_str()) {
            ("attr" | "attrs", "s" | "attrs" | "attributes") => Some(RecordStyle::ClassicAttrs),
            ("attr" | "attrs", "define" | "frozen" | "mutable" | "dataclass") => Some(RecordStyle::Attrs),
            (_, "dataclass") => Some(RecordStyle::Dataclass),
            _ => entity.def().and_then(|def| self.transform_options(def)).map(|_| RecordStyle::Dataclass),
        };
        if let Some(style) = style {
            options.extend(
                (name == "frozen" || decorator.tail() == Some("frozen")).then(|| ("frozen".into(), Expr::Bool(true))),
            );
            options.extend(self.transform_defaults(entity.def()));
            return Some((style, options));
        }
        let (inner, site) = match entity.def().map(|def| (def, self.binding(def))) {
            _ if hops >= MAX_DECORATOR_HOPS => return None,
            Some((def, binding)) => match binding.function().map(|function| function.body.as_decorator.configured()) {
                Some(Decorates::Applies(inner)) => (&**inner, def),
                _ => (binding.value()?, def),
            },
            None => (decorator.as_call().filter(|_| name == "partial")?.arguments.first()?, site),
        };
        let (style, preset) = self.record_decorator(inner, site, hops + 1)?;
        options.extend(preset);
        Some((style, options))
    }

    /// Keywords with `**OPTIONS` expanded, where that is a constant.
    fn written_out(&self, keywords: &[(Name, Expr)], site: Def) -> Options {
        let expand = |(name, value): &(Name, Expr)| match self.constant(value, site) {
            Some(Expr::Dict(entries)) if name.is_empty() => {
                entries.into_iter().filter_map(|(key, value)| Some((key.as_str()?.into(), value))).collect()
            }
            known => vec![(name.clone(), known.unwrap_or_else(|| value.clone()))],
        };
        keywords.iter().flat_map(expand).collect()
    }

    fn transform_defaults(&self, transform: Option<Def>) -> impl Iterator<Item = (Name, Expr)> {
        let options = transform.and_then(|transform| self.transform_options(transform)).unwrap_or_default();
        options.iter().map(|(name, value)| (Name::from(name.trim_end_matches("_default")), value.clone()))
    }

    /// The options of a `@dataclass_transform()` on a function or a class.
    pub(super) fn transform_options(&self, def: Def) -> Option<&'a [(Name, Expr)]> {
        let binding = self.binding(def);
        let decorators = binding
            .function()
            .map(|function| &function.decorators)
            .or(binding.class().map(|class| &class.decorators))?;
        decorators
            .iter()
            .filter_map(Expr::as_call)
            .find(|call| call.callee.tail() == Some("dataclass_transform"))
            .map(|call| &call.keywords[..])
    }

    pub fn record(&self, class: &ClassRef) -> Option<Arc<Record<'a>>> {
        let def = class.def()?;
        self.records.get(&def, || self.read_record(def).map(Arc::new))?
    }

    /// How a class comes to be a record, with every option that applies, the nearest first.
    fn record_options(&self, def: Def) -> Option<(RecordStyle, Options)> {
        let node = self.binding(def).class()?;
        let info = self.class_info(&ClassRef::Project(def));
        if let Some(found) = node.decorators.iter().find_map(|decorator| self.record_decorator(decorator, def, 0)) {
            return Some(found);
        }
        let mut options = node.keywords.clone();
        let style = match info.family {
            Family::Model => {
                options.extend(self.model_config(def));
                RecordStyle::Model
            }
            Family::TypedDict => RecordStyle::TypedDict,
            Family::NamedTuple if info.bases.iter().all(|(base, _)| base.def().is_none()) => RecordStyle::NamedTuple,
            _ if info
                .bases
                .iter()
                .any(|(base, _)| matches!(base, ClassRef::Foreign(name) if name == "msgspec.Struct")) =>
            {
                RecordStyle::Dataclass
            }
            _ => {
                options.extend(self.transform_defaults(Some(info.transform?)));
                RecordStyle::Dataclass
            }
        };
        Some((style, options))
    }

    fn model_config(&self, def: Def) -> Options {
        match self.class_binding(def, "model_config").and_then(|config| self.binding(config).value()) {
            Some(Expr::Call(call)) => call.keywords.clone(),
            Some(Expr::Dict(entries)) => {
                entries.iter().filter_map(|(key, value)| Some((key.as_str()?.into(), value.clone()))).collect()
            }
            _ => {
                let config = self.class_binding(def, "Config").filter(|&config| self.binding(config).class().is_some());
                config
                    .map(|config| {
                        self.body_variables(config)
                            .filter_map(|(def, variable)| {
                                Some((self.binding(def).name.clone(), variable.value.clone()?))
                            })
                            .collect()
                    })
                    .unwrap_or_default()
            }
        }
    }

    pub(super) fn body_variables(&self, class: Def) -> impl Iterator<Item = (Def, &'a Variable)> + use<'a> {
        let scope = self.binding(class).class().map_or(0, |node| node.scope);
        let bindings = self.summary_of(class).scopes[scope as usize].bindings.iter().zip(0..);
        bindings
            .filter(|(binding, _)| !binding.typing_only)
            .filter_map(move |(binding, index)| Some((Def { scope, index, ..class }, binding.variable()?)))
    }

    fn read_record(&self, def: Def) -> Option<Record<'a>> {
        let (style, options) = self.record_options(def)?;
        let info = self.class_info(&ClassRef::Project(def));
        // The nearest record along each base already holds the fields of those before it.
        let nearest = |base: &ClassRef| {
            self.record(base).or_else(|| self.class_info(base).ancestors().find_map(|ancestor| self.record(ancestor)))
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
                .class_info(&ClassRef::Project(class))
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
        matches!(self.origin(&call.callee, site).1.as_str(), "field" | "Field" | "ib" | "attrib" | "attr")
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
