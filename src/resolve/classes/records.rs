//! What makes a class a record of fields, and with which options.

use super::{Classes, Family};
use crate::model::Name;
use crate::model::expr::{Expr, keyword};
use crate::model::types::{ClassRef, Def};
use crate::resolve::Edition;
use crate::resolve::known::records::{COMMON_OPTIONS, RecordStyle, Switch};
use crate::resolve::known::{self, guesses, typing};
use crate::resolve::names::Time;
use crate::resolve::running::{Application, Decoration, Subject};

const MAX_DECORATOR_HOPS: u32 = 4;
const MAX_CONFIGURED_BASES: usize = 8;

/// How one class is made a record.
pub struct Recipe {
    pub style: &'static RecordStyle,
    /// The nearest first.
    options: Vec<(Name, Expr)>,
}

impl Recipe {
    /// What the options say, if they say anything.
    pub fn given(&self, switch: Switch) -> Option<bool> {
        let mut names =
            COMMON_OPTIONS.iter().chain(self.style.options).filter(|(_, own)| *own == switch);
        let given = names.find_map(|(name, _)| flag(&self.options, name));
        match switch {
            Switch::Frozen => given.or_else(|| Some(!self.given(Switch::Mutable)?)),
            _ => given,
        }
    }

    pub fn is_on(&self, switch: Switch) -> bool {
        self.given(switch).unwrap_or(self.style.on.contains(&switch))
    }

    pub fn option(&self, name: &str) -> Option<&Expr> {
        keyword(&self.options, name)
    }

    /// Whether it keeps keywords for which it has no field, if the options say so.
    pub fn takes_extra(&self) -> Option<bool> {
        self.option("extra").map(|extra| extra.as_str().or(extra.tail()) == Some("allow"))
    }
}

pub fn flag(keywords: &[(Name, Expr)], name: &str) -> Option<bool> {
    match keyword(keywords, name)? {
        Expr::Bool(value) => Some(*value),
        _ => None,
    }
}

impl<'a> Classes<'a> {
    pub(super) fn makes_records(&self, decorator: &'a Expr, site: Def) -> bool {
        self.decorator_recipe(decorator, site, 0).is_some()
    }

    /// Also through a variable, a `partial` or a function that stands for the decorator.
    fn decorator_recipe(&self, decorator: &'a Expr, site: Def, hops: u32) -> Option<Recipe> {
        let entity = self.names().entity(decorator.callee(), site, Time::Now);
        let (package, name) = self.names().origin_of(&entity);
        let mut options = decorator
            .as_call()
            .map(|call| self.written_out(&call.keywords, site))
            .unwrap_or_default();
        let is_transform = || entity.def().is_some_and(|def| self.transform_options(def).is_some());
        let style =
            known::find(&package, &name, |library| library.record_decorators).or_else(|| {
                (guesses::makes_a_dataclass(&name) || is_transform())
                    .then_some(&RecordStyle::DATACLASS)
            });
        if let Some(style) = style {
            // attrs itself defines `frozen` as a `partial`.
            if decorator.tail() == Some("frozen") {
                options.push(("frozen".into(), Expr::Bool(true)));
            }
            options.extend(entity.def().into_iter().flat_map(|def| self.transform_defaults(def)));
            return Some(Recipe { style, options });
        }
        if hops >= MAX_DECORATOR_HOPS {
            return None;
        }
        let (inner, site) = match entity.def() {
            Some(def) if self.binding(def).function().is_some() => {
                return self.applied_recipe(decorator, site);
            }
            Some(def) => (self.binding(def).value()?, def),
            None if name == "partial" => (decorator.as_call()?.arguments.first()?, site),
            None => return None,
        };
        let preset = self.decorator_recipe(inner, site, hops + 1)?;
        options.extend(preset.options);
        Some(Recipe { style: preset.style, options })
    }

    /// For a function of the project that hands the class on to a library's decorator.
    fn applied_recipe(&self, decorator: &'a Expr, site: Def) -> Option<Recipe> {
        let application = Application { decorator, call: None, site };
        let Decoration::Applied { decorator, options, .. } =
            self.running().decoration(application, Subject::Class)
        else {
            return None;
        };

        let (package, name) = self.names().origin_of(&decorator);
        let style = known::find(&package, &name, |library| library.record_decorators)?;
        let frozen = (name == "frozen").then(|| ("frozen".into(), Expr::Bool(true)));
        Some(Recipe { style, options: options.into_iter().chain(frozen).collect() })
    }

    /// Keywords with `**OPTIONS` expanded, where that is known.
    fn written_out(&self, keywords: &'a [(Name, Expr)], site: Def) -> Vec<(Name, Expr)> {
        let mut options = Vec::new();
        for (name, value) in keywords {
            match self.types().constant(value, site) {
                Some(Expr::Dict(entries)) if name.is_empty() => {
                    options.extend(string_keyed(&entries))
                }
                Some(known) => options.push((name.clone(), known)),
                None => options.extend(self.running().options(name, value, site)),
            }
        }
        options
    }

    fn transform_defaults(&self, transform: Def) -> impl Iterator<Item = (Name, Expr)> {
        let options = self.transform_options(transform).unwrap_or_default();
        options
            .iter()
            .map(|(name, value)| (Name::from(name.trim_end_matches("_default")), value.clone()))
    }

    /// The options of a `@dataclass_transform()` on a function or a class.
    pub(super) fn transform_options(&self, def: Def) -> Option<&'a [(Name, Expr)]> {
        let binding = self.binding(def);
        let decorators = match binding.function() {
            Some(function) => &function.decorators,
            None => &binding.class()?.decorators,
        };
        let mut calls = decorators.iter().filter_map(Expr::as_call);
        Some(&calls.find(|call| call.callee.tail() == Some("dataclass_transform"))?.keywords)
    }

    pub(super) fn recipe(&self, def: Def) -> Option<Recipe> {
        let node = self.binding(def).class()?;
        if let Some(recipe) =
            node.decorators.iter().find_map(|decorator| self.decorator_recipe(decorator, def, 0))
        {
            return Some(recipe);
        }
        let info = self.info(&ClassRef::Project(def));
        let mut options = node.keywords.clone();
        let style = match info.family {
            Family::Model => info.model_style?,
            Family::TypedDict => &typing::TYPED_DICT,
            // A subclass of a named tuple adds no fields.
            Family::NamedTuple if info.bases.iter().all(|(base, _)| base.def().is_none()) => {
                &typing::NAMED_TUPLE
            }
            _ => {
                options.extend(self.transform_defaults(info.transform?));
                &RecordStyle::DATACLASS
            }
        };
        if let Some([variable, class]) = style.options_in_body {
            // Those of the bases hold unless they are given again.
            let bases = info
                .ancestors()
                .filter_map(ClassRef::def)
                .filter(|_| self.edition != Edition::First);
            for owner in std::iter::once(def).chain(bases.take(MAX_CONFIGURED_BASES)) {
                options.extend(
                    self.options_in_variable(owner, variable)
                        .unwrap_or_else(|| self.options_in_class(owner, class)),
                );
            }
        }
        Some(Recipe { style, options })
    }

    fn options_in_variable(&self, class: Def, name: &str) -> Option<Vec<(Name, Expr)>> {
        match self.binding(self.names().class_binding(class, name)?).value()? {
            Expr::Call(call) => Some(call.keywords.clone()),
            Expr::Dict(entries) => Some(string_keyed(entries).collect()),
            _ => None,
        }
    }

    fn options_in_class(&self, class: Def, name: &str) -> Vec<(Name, Expr)> {
        let inner = self
            .names()
            .class_binding(class, name)
            .filter(|&inner| self.binding(inner).class().is_some());
        let variables = inner.into_iter().flat_map(|inner| self.body_variables(inner));
        variables
            .filter_map(|(def, variable)| {
                Some((self.binding(def).name.clone(), variable.value.clone()?))
            })
            .collect()
    }
}

fn string_keyed(entries: &[(Expr, Expr)]) -> impl Iterator<Item = (Name, Expr)> {
    entries.iter().filter_map(|(key, value)| Some((key.as_str()?.into(), value.clone())))
}
