//! The fields of a record, and the constructor that they make.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Classes;
use super::records::{Recipe, flag};
use crate::model::Name;
use crate::model::expr::{Call, Expr};
use crate::model::signature::{Kind, Slot};
use crate::model::summary::Variable;
use crate::model::types::{ClassRef, Def};
use crate::resolve::item::{Detail, KeywordAlias, Located, Signature};
use crate::resolve::known::records::{RecordStyle, Shape, Switch, Underscore};
use crate::resolve::{Edition, known};

/// A class whose body lists fields.
pub struct Record<'a> {
    pub style: &'static RecordStyle,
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
    /// The name that its specifier gives it there.
    alias: Option<Name>,
    /// Its alias, where it can be given under its own name too.
    second_name: Option<Name>,
    pub required: bool,
    pub keyword_only: bool,
    /// False for an `InitVar`.
    pub stored: bool,
    pub detail: Detail<'a>,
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
        // In the order of their kinds, so that each goes on the end.
        for kind in [Kind::Either, Kind::KeywordOnly] {
            for field in
                self.fields.iter().filter(|field| field.keyword_only == (kind == Kind::KeywordOnly))
            {
                if let Some(name) = &field.parameter {
                    signature.push(
                        Slot { name: name.clone(), kind, required: field.required },
                        field.detail,
                    );
                }
            }
        }
        if self.takes_extra {
            signature.push(
                Slot { name: "extra".into(), kind: Kind::Kwargs, required: false },
                Detail::default(),
            );
        }
        signature
    }

    /// The further keywords that its constructor takes.
    pub fn aliases(&self) -> Vec<KeywordAlias> {
        let alias = |field: &Field| {
            Some(KeywordAlias {
                keyword: field.second_name.clone()?,
                stands_for: field.parameter.clone(),
            })
        };
        self.fields.iter().filter_map(alias).collect()
    }

    fn has(&self, switch: Switch) -> bool {
        match switch {
            Switch::Frozen => self.frozen,
            Switch::Eq => self.makes_eq,
            Switch::Order => self.makes_order,
            _ => self.style.on.contains(&switch),
        }
    }
}

impl<'a> Classes<'a> {
    pub fn record(&self, class: &ClassRef) -> Option<Arc<Record<'a>>> {
        let def = class.def()?;
        self.state().records.get(&def, || self.read_record(def).map(Arc::new))?
    }

    pub(in crate::resolve) fn body_variables(
        &self,
        class: Def,
    ) -> impl Iterator<Item = (Def, &'a Variable)> + use<'a> {
        let scope = self.binding(class).class().map_or(0, |node| node.scope);
        let bindings = self.summary_of(class).scopes[scope as usize].bindings.iter().zip(0..);
        let running: Vec<_> = bindings
            .filter(|(binding, _)| self.names().can_run(class.file, binding.guard))
            .collect();
        running.into_iter().filter_map(move |(binding, index)| {
            Some((Def { scope, index, ..class }, binding.variable()?))
        })
    }

    fn read_record(&self, def: Def) -> Option<Record<'a>> {
        let recipe = self.recipe(def)?;
        let style = recipe.style;
        // The nearest record along each base already holds the fields of those before it.
        let nearest = |base: &ClassRef| {
            self.record(base)
                .or_else(|| self.info(base).ancestors().find_map(|ancestor| self.record(ancestor)))
        };
        let info = self.info(&ClassRef::Project(def));
        let bases: Vec<_> = info.bases.iter().rev().filter_map(|(base, _)| nearest(base)).collect();
        let inherited = bases.iter().flat_map(|record| record.fields.iter().cloned());
        let mut fields = without_redefined(inherited.chain(self.own_fields(def, &recipe)), style);
        if style.options_in_body.is_some() && self.edition != Edition::First {
            self.apply_aliases(&mut fields, &recipe, def);
        }

        let is_on = |switch| {
            let is_inherited = style.inherited.contains(&switch) && !bases.is_empty();
            let by_default = if is_inherited {
                bases.iter().any(|base| base.has(switch))
            } else {
                style.on.contains(&switch)
            };
            recipe.given(switch).unwrap_or(by_default)
        };
        let (frozen, makes_eq) = (is_on(Switch::Frozen), is_on(Switch::Eq));
        Some(Record {
            style,
            fields,
            makes_init: is_on(Switch::Init),
            frozen,
            makes_eq,
            makes_order: recipe.given(Switch::Order).unwrap_or(makes_eq && is_on(Switch::Order)),
            makes_hash: recipe.given(Switch::Hash).unwrap_or(makes_eq && frozen),
            takes_extra: recipe
                .takes_extra()
                .unwrap_or_else(|| bases.iter().any(|base| base.takes_extra)),
        })
    }

    /// A model's options hold for the fields that it inherits too.
    fn apply_aliases(&self, fields: &mut [Field], recipe: &Recipe, class: Def) {
        let generator = recipe.option("alias_generator").and_then(|generator| {
            let (package, name) = self.names().origin(generator, class);
            known::find(&package, &name, |library| library.alias_generators)
        });
        for field in fields.iter_mut().filter(|field| field.parameter.is_some()) {
            let Some(alias) = field.alias.clone().or_else(|| Some(generator?(&field.name).into()))
            else {
                continue;
            };
            (field.parameter, field.second_name) = match recipe.is_on(Switch::KeepsNames) {
                true => {
                    (Some(field.name.clone()), Some(alias).filter(|alias| *alias != field.name))
                }
                false => (Some(alias), None),
            };
        }
    }

    fn own_fields(&self, class: Def, recipe: &Recipe) -> Vec<Field<'a>> {
        let are_all_optional = recipe.style.optional_under.is_some_and(|base| {
            self.info(&ClassRef::Project(class))
                .ancestors()
                .any(|ancestor| self.class_name(ancestor) == base)
        });
        let defaulted = self.defaulted_by_methods(class);
        let mut keyword_only = recipe.is_on(Switch::KeywordOnly);
        let mut fields = Vec::new();
        for (def, variable) in self.body_variables(class) {
            // `_: KW_ONLY` is no field, and changes those after it.
            if has_qualifier(variable, "KW_ONLY") {
                keyword_only = true;
            } else if let Some(mut field) = self.field(def, variable, recipe, keyword_only) {
                field.required &= !are_all_optional && !defaulted.contains(&field.name.as_str());
                fields.push(field);
            }
        }
        fields
    }

    /// `None` if the variable is no field.
    fn field(
        &self,
        def: Def,
        variable: &'a Variable,
        recipe: &Recipe,
        keyword_only: bool,
    ) -> Option<Field<'a>> {
        let (name, style) = (&self.binding(def).name, recipe.style);
        let specifier = variable
            .value
            .as_ref()
            .and_then(Expr::as_call)
            .filter(|call| self.is_specifier(call, def));
        let is_annotated = variable.annotation.is_some() && recipe.is_on(Switch::ByAnnotation);
        let is_listed = is_annotated || (specifier.is_some() && style.lists_specified);
        let is_private = style.underscore == Underscore::NoField && name.starts_with('_');
        let holds_options = style.options_in_body.is_some_and(|[variable, _]| name == variable);
        if !is_listed || is_private || holds_options || has_qualifier(variable, "ClassVar") {
            return None;
        }
        let parameter = if style.underscore == Underscore::Stripped {
            name.trim_start_matches('_')
        } else {
            name
        };
        let default = variable
            .value
            .as_ref()
            .filter(|value| specifier.is_none() && !self.is_no_default(value, def));
        let mut field = Field {
            name: name.clone(),
            def,
            parameter: Some(parameter.into()),
            alias: None,
            second_name: None,
            required: default.is_none(),
            keyword_only,
            stored: !has_qualifier(variable, "InitVar"),
            detail: Detail {
                annotation: variable.annotation.as_ref().map(Located::at(def)),
                default: default.map(Located::at(def)),
            },
        };
        // A specifier may also stand in the annotation, as in `Annotated[int, Field(default=1)]`.
        let metadata = match &variable.annotation {
            Some(Expr::Subscript(_, index)) => index.as_arguments(),
            _ => &[],
        };
        let in_annotation =
            metadata.iter().filter_map(Expr::as_call).filter(|call| self.is_specifier(call, def));
        for call in in_annotation.chain(specifier) {
            self.specify(&mut field, call, recipe);
        }
        if style.shape == Shape::Dictionary {
            let by_default = recipe.is_on(Switch::Total) && !has_qualifier(variable, "NotRequired");
            field.required = by_default || has_qualifier(variable, "Required");
        }
        Some(field)
    }

    /// Applies `field(...)` or the like.
    fn specify(&self, field: &mut Field<'a>, call: &'a Call, recipe: &Recipe) {
        let is_real = |default: &&Expr| {
            **default != Expr::Ellipsis && !self.is_no_default(default, field.def)
        };
        let default = call.argument(0, "default").filter(is_real);
        field.detail.default = default.map(Located::at(field.def)).or(field.detail.default);
        field.detail.annotation =
            field.detail.annotation.or(call.keyword("type").map(Located::at(field.def)));
        field.required &=
            default.or(call.keyword("default_factory")).or(call.keyword("factory")).is_none();
        field.keyword_only = flag(&call.keywords, "kw_only").unwrap_or(field.keyword_only);
        let alias = known::all(|library| library.alias_keywords)
            .chain(["alias"])
            .find_map(|name| call.keyword(name));
        field.alias = alias.and_then(Expr::as_str).map(Name::from).or(field.alias.take());
        if !recipe.is_on(Switch::KeepsNames) && field.alias.is_some() {
            field.parameter = field.alias.clone();
        }
        if flag(&call.keywords, "init") == Some(false) {
            field.parameter = None;
        }
    }

    /// A library's own mark for a missing default. A project's sentinel of the same name is a
    /// value.
    fn is_no_default(&self, value: &Expr, site: Def) -> bool {
        if !matches!(value, Expr::Name(_) | Expr::Attribute(..)) {
            return false;
        }
        let (package, name) = self.names().origin(value, site);
        known::library(&package).is_some_and(|library| library.no_defaults.contains(&&*name))
    }

    fn is_specifier(&self, call: &Call, site: Def) -> bool {
        let (_, name) = self.names().origin(&call.callee, site);
        known::all(|library| library.field_specifiers).any(|specifier| name == specifier)
    }

    /// The fields that take their default from a method decorated `@name.default`.
    fn defaulted_by_methods(&self, class: Def) -> Vec<&'a str> {
        let bindings = self
            .binding(class)
            .class()
            .map_or(&[][..], |node| &self.summary_of(class).scopes[node.scope as usize].bindings);
        let decorators = bindings
            .iter()
            .filter_map(|binding| binding.function())
            .flat_map(|function| &function.decorators);
        decorators
            .filter_map(|decorator| match decorator {
                Expr::Attribute(field, role) if role == "default" => field.tail(),
                _ => None,
            })
            .collect()
    }
}

fn has_qualifier(variable: &Variable, qualifier: &str) -> bool {
    variable.annotation.as_ref().is_some_and(|annotation| is_qualified(annotation, qualifier))
}

/// Of the fields with one name, the last counts.
fn without_redefined<'a>(
    all: impl Iterator<Item = Field<'a>>,
    style: &RecordStyle,
) -> Vec<Field<'a>> {
    let mut fields: Vec<Option<Field>> = Vec::new();
    let mut positions: FxHashMap<Name, usize> = FxHashMap::default();
    for field in all {
        match positions.get(&field.name) {
            Some(&position) if !style.moves_redefined => fields[position] = Some(field),
            _ => {
                if let Some(earlier) = positions.insert(field.name.clone(), fields.len()) {
                    fields[earlier] = None;
                }
                fields.push(Some(field));
            }
        }
    }
    fields.into_iter().flatten().collect()
}
