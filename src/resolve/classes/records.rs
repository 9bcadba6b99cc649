//! What makes a class a record of fields, and with which options.

use super::Classes;
use crate::model::Name;
use crate::model::expr::Expr;
use crate::model::summary::Decorates;
use crate::model::types::{ClassRef, Def};
use crate::resolve::classes::Family;
use crate::resolve::classes::fields::RecordStyle;
use crate::resolve::names::Time;

const MAX_DECORATOR_HOPS: u32 = 4;

type Options = Vec<(Name, Expr)>;

impl<'a> Classes<'a> {
    /// What kind of record a class decorator makes.
    pub(in crate::resolve) fn record_style(&self, decorator: &Expr, site: Def) -> Option<RecordStyle> {
        self.record_decorator(decorator, site, 0).map(|(style, _)| style)
    }

    /// The kind with its options, through a variable, `partial` or function that stands for the decorator.
    fn record_decorator(&self, decorator: &Expr, site: Def, hops: u32) -> Option<(RecordStyle, Options)> {
        let entity = self.names().entity(decorator.callee(), site, Time::Now);
        let (package, name) = self.names().origin_of(&entity);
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
        let expand = |(name, value): &(Name, Expr)| match self.types().constant(value, site) {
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
    pub(in crate::resolve) fn transform_options(&self, def: Def) -> Option<&'a [(Name, Expr)]> {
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

    /// How a class comes to be a record, with every option that applies, the nearest first.
    pub(in crate::resolve) fn record_options(&self, def: Def) -> Option<(RecordStyle, Options)> {
        let node = self.binding(def).class()?;
        let info = self.info(&ClassRef::Project(def));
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
        match self.names().class_binding(def, "model_config").and_then(|config| self.binding(config).value()) {
            Some(Expr::Call(call)) => call.keywords.clone(),
            Some(Expr::Dict(entries)) => {
                entries.iter().filter_map(|(key, value)| Some((key.as_str()?.into(), value.clone()))).collect()
            }
            _ => {
                let config =
                    self.names().class_binding(def, "Config").filter(|&config| self.binding(config).class().is_some());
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
}
