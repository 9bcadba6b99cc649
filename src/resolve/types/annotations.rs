//! Annotations to types.

use std::sync::Arc;

use super::Types;
use crate::extract::parse_annotation;
use crate::model::expr::{Call, Expr};
use crate::model::summary::{TypeParameter, Variable};
use crate::model::types::{ClassRef, Def, Guard, Type, TypeVariable, Variance};
use crate::model::with_stack;
use crate::resolve::Edition;
use crate::resolve::classes::Family;
use crate::resolve::item::Located;
use crate::resolve::names::{Entity, Time};

/// An alias of an alias is followed this far, which also ends cycles.
const MAX_ALIAS_HOPS: usize = 10_000;

pub struct Alias {
    pub parameters: Vec<Arc<TypeVariable>>,
    pub value: Type,
}

impl<'a> Types<'a> {
    pub fn type_of(&self, annotation: Located) -> Type {
        let declared = self.lower_type(annotation.expr, annotation.site);
        // `size: int = Field(gt=0)` bounds the annotation beside it.
        let field = self.binding(annotation.site).variable().filter(|variable| {
            variable.annotation.as_ref().is_some_and(|own| std::ptr::eq(own, annotation.expr))
        });
        match field.and_then(|variable| variable.value.as_ref()) {
            Some(value) => {
                self.with_metadata(declared, std::slice::from_ref(value), annotation.site)
            }
            None => declared,
        }
    }

    pub fn lower_type(&self, expr: &Expr, site: Def) -> Type {
        with_stack(|| match expr {
            Expr::None => Type::None,
            Expr::Ellipsis => Type::Any,
            Expr::Comment(_) if self.edition == Edition::First => Type::Any,
            Expr::Str(text) | Expr::Comment(text) => parse_annotation(text)
                .map_or_else(|| Type::Opaque(text.clone()), |inner| self.lower_type(&inner, site)),
            // `int or str` is a common slip for a union.
            Expr::Union(members) | Expr::Or(members) => {
                Type::union(members.iter().map(|member| self.lower_type(member, site)))
            }
            Expr::Starred(inner) => Type::Unpacked(Arc::new(self.lower_type(inner, site))),
            Expr::List(items) => Type::Tuple(self.lower_all(items, site)),
            Expr::Subscript(head, index) => {
                self.applied_type(head, Some(index.as_arguments()), site)
            }
            Expr::Call(call)
                if call.callee.tail() == Some("type") && call.arguments == [Expr::None] =>
            {
                Type::None
            }
            Expr::Call(call) => self
                .constrained_type(call, site)
                .unwrap_or_else(|| Type::Opaque(expr.to_string().into())),
            Expr::Name(_) | Expr::Attribute(..) | Expr::Imported(_) => {
                self.applied_type(expr, None, site)
            }
            other => Type::Opaque(other.to_string().into()),
        })
    }

    fn lower_all(&self, items: &[Expr], site: Def) -> Arc<[Type]> {
        items.iter().map(|item| self.lower_type(item, site)).collect()
    }

    fn applied_type(&self, head: &Expr, arguments: Option<&[Expr]>, site: Def) -> Type {
        if let Some(parameter) = self.type_parameter(head, site) {
            return parameter;
        }
        let lowered = || self.lower_all(arguments.unwrap_or_default(), site);
        match self.names().entity(head, site, Time::Annotation) {
            Entity::External(dotted) => self
                .special_form(&dotted, arguments, site)
                .or_else(|| self.bounded_name(&dotted))
                .unwrap_or_else(|| self.instance(&Entity::External(dotted), arguments, site)),
            Entity::Def(def) if self.binding(def).variable().is_some() => {
                match self.variable_type(def) {
                    Type::Alias(def, _) => Type::Alias(def, lowered()),
                    other => other,
                }
            }
            // `P.args`, `P.kwargs`
            Entity::Unknown if matches!(head, Expr::Attribute(_, name) if name == "args" || name == "kwargs") => {
                Type::Any
            }
            Entity::Unknown => Type::Instance(
                ClassRef::Foreign(format!("({})", head.tail().unwrap_or("?")).into()),
                lowered(),
            ),
            entity => self.instance(&entity, arguments, site),
        }
    }

    fn instance(&self, entity: &Entity, arguments: Option<&[Expr]>, site: Def) -> Type {
        let Some(class) = self.names().class_of(entity) else {
            return Type::Opaque(self.names().origin_of(entity).1);
        };
        // The backport of `typing` has some that belong elsewhere.
        let class = match &class {
            ClassRef::Foreign(name) if name == "typing.Buffer" => {
                ClassRef::Standard("collections.abc.Buffer")
            }
            _ => class,
        };
        match (&class, arguments) {
            (ClassRef::Standard("types.NoneType"), _) => Type::None,
            (ClassRef::Standard("builtins.type"), Some([inner])) => Type::union(
                self.lower_type(inner, site)
                    .members()
                    .iter()
                    .map(|member| Type::Instance(class.clone(), Arc::new([member.clone()]))),
            ),
            (ClassRef::Standard("builtins.tuple"), Some([item, Expr::Ellipsis])) => {
                Type::Instance(class, Arc::new([self.lower_type(item, site)]))
            }
            (ClassRef::Standard("builtins.tuple"), Some(items)) => {
                Type::Tuple(self.lower_all(items, site))
            }
            (ClassRef::Standard("collections.abc.Callable"), Some([parameters, result])) => {
                Type::callable(self.parameter_list(parameters, site), self.lower_type(result, site))
            }
            (ClassRef::Standard("collections.abc.Callable"), _) => {
                Type::Callable(None, Arc::new(Type::Any))
            }
            _ => Type::Instance(class, self.lower_all(arguments.unwrap_or_default(), site)),
        }
    }

    /// What stands first in the brackets of `Callable`.
    fn parameter_list(&self, written: &Expr, site: Def) -> Vec<Type> {
        let (leading, rest) = match written {
            Expr::List(items) => return self.lower_all(items, site).to_vec(),
            Expr::Subscript(head, index) if head.tail() == Some("Concatenate") => {
                let Some((last, leading)) = index.as_arguments().split_last() else {
                    return Vec::new();
                };
                (leading, last)
            }
            alone => (&[][..], alone),
        };
        let rest = match self.lower_type(rest, site) {
            variable @ Type::Variable(_) => variable,
            _ => Type::Any,
        };
        self.lower_all(leading, site).iter().cloned().chain([Type::Rest(Arc::new(rest))]).collect()
    }

    fn special_form(&self, dotted: &str, arguments: Option<&[Expr]>, site: Def) -> Option<Type> {
        let name = dotted.strip_prefix("typing.").or(dotted.strip_prefix("dataclasses."))?;
        let all = arguments.unwrap_or_default();
        let first = || all.first().map_or(Type::Any, |first| self.lower_type(first, site));
        let text = || Type::standard("builtins.str", []);
        Some(match name {
            "Any" | "TypeAlias" => Type::Any,
            "Never" | "NoReturn" => Type::Never,
            "Self" => Type::OwnClass,
            "LiteralString" => Type::Distinct(name.into(), Arc::new(text())),
            "AnyStr" => Type::Variable(Arc::new(TypeVariable {
                name: name.into(),
                bound: Type::union([text(), Type::standard("builtins.bytes", [])]),
                slot: None,
                optional: false,
                variance: Some(Variance::Invariant),
            })),
            "Optional" => Type::union([first(), Type::None]),
            "Union" => Type::union(self.lower_all(all, site).iter().cloned()),
            "Literal" => Type::union(all.iter().map(|value| self.literal(value, site))),
            "Annotated" => self.with_metadata(first(), all.get(1..).unwrap_or_default(), site),
            "ClassVar" | "Final" | "Required" | "NotRequired" | "ReadOnly" | "InitVar" => first(),
            "TypeGuard" => Type::Guard(Guard::WhenTrue, Arc::new(first())),
            "TypeIs" => Type::Guard(Guard::BothWays, Arc::new(first())),
            "Unpack" => Type::Unpacked(Arc::new(first())),
            _ => return None,
        })
    }

    fn literal(&self, value: &Expr, site: Def) -> Type {
        match value {
            Expr::None => Type::None,
            _ if value.is_scalar() => Type::Literal(Arc::new(value.clone())),
            Expr::Attribute(owner, name)
                if let Some(class) = self
                    .names()
                    .class_of(&self.names().entity(owner, site, Time::Annotation))
                    .filter(|class| {
                        class.is_unseen() || self.classes().info(class).family == Family::Enum
                    }) =>
            {
                Type::EnumMember(class, name.clone())
            }
            nested => self.lower_type(nested, site),
        }
    }

    /// A parameter in the brackets of a surrounding `def`, `class` or `type` statement.
    fn type_parameter(&self, head: &Expr, site: Def) -> Option<Type> {
        let Expr::Name(name) = head else { return None };
        std::iter::successors(Some(site), |&def| self.owner(def)).find_map(|def| {
            let binding = self.binding(def);
            let declared = binding
                .function()
                .map(|function| &function.type_parameters)
                .or(binding.class().map(|class| &class.type_parameters))
                .or(binding.variable().and_then(|variable| variable.alias_parameters.as_ref()))?;
            declared
                .iter()
                .find(|parameter| parameter.name == name)
                .map(|parameter| Type::Variable(self.declared_variable(parameter, def)))
        })
    }

    pub(in crate::resolve) fn declared_variable(
        &self,
        parameter: &TypeParameter,
        site: Def,
    ) -> Arc<TypeVariable> {
        let lower =
            |bound: &Expr| Type::union(self.lower_all(bound.as_arguments(), site).iter().cloned());
        let bound = parameter
            .bound
            .as_ref()
            .and_then(|bound| {
                self.state().bounds.get(&(site, parameter.name.clone()), || lower(bound))
            })
            .unwrap_or(Type::Any);
        Arc::new(TypeVariable {
            name: parameter.name.clone(),
            bound,
            slot: None,
            optional: parameter.optional,
            variance: None,
        })
    }

    /// What a variable means in an annotation: a type variable, or an alias.
    fn variable_type(&self, def: Def) -> Type {
        let describe = || {
            let call = self.binding(def).value().and_then(Expr::as_call);
            match call.map(|call| (call, self.names().origin(&call.callee, def).1)) {
                Some((call, maker))
                    if matches!(maker.as_str(), "TypeVar" | "ParamSpec" | "TypeVarTuple") =>
                {
                    self.type_variable(call, def, &maker)
                }
                Some((call, maker)) if maker == "NewType" && call.arguments.len() == 2 => {
                    Type::Distinct(
                        self.binding(def).name.clone(),
                        Arc::new(self.lower_type(&call.arguments[1], def)),
                    )
                }
                _ => Type::Alias(def, Arc::new([])),
            }
        };
        self.state().named_types.get(&def, describe).unwrap_or(Type::Any)
    }

    fn type_variable(&self, call: &Call, def: Def, maker: &str) -> Type {
        let bound = match (call.keyword("bound"), call.arguments.get(1..).unwrap_or_default()) {
            (Some(bound), _) => self.lower_type(bound, def),
            (None, []) => Type::Any,
            (None, choices) => Type::union(self.lower_all(choices, def).iter().cloned()),
        };
        let is_set = |name| call.keyword(name) == Some(&Expr::Bool(true));
        let variance = match (is_set("covariant"), is_set("contravariant")) {
            _ if is_set("infer_variance") => None,
            (true, _) => Some(Variance::Covariant),
            (_, true) => Some(Variance::Contravariant),
            _ => Some(Variance::Invariant),
        };
        Type::Variable(Arc::new(TypeVariable {
            name: self.binding(def).name.clone(),
            bound,
            slot: None,
            optional: call.keyword("default").is_some() || maker == "TypeVarTuple",
            variance,
        }))
    }

    pub fn alias(&self, def: Def) -> Option<Arc<Alias>> {
        let describe = || {
            let variable = self.binding(def).variable()?;
            let mut value = variable.value.as_ref()?;
            if let Some(call) =
                value.as_call().filter(|call| call.callee.tail() == Some("TypeAliasType"))
            {
                value = call.argument(1, "value")?;
            }
            let value = self.lower_type(value, def);
            let mut parameters: Vec<_> = variable
                .alias_parameters
                .iter()
                .flatten()
                .map(|parameter| self.declared_variable(parameter, def))
                .collect();
            value.collect_variables(&mut parameters);
            Some(Arc::new(Alias { parameters, value }))
        };
        self.state().aliases.get(&def, describe)?
    }

    /// Whether a module-level variable is written as a type alias.
    pub fn is_type_alias(&self, def: Def) -> bool {
        let Some(variable) = self.binding(def).variable() else { return false };
        let names_a_type =
            |expr: &Expr| match self.names().entity(expr.callee(), def, Time::Annotation) {
                Entity::External(dotted) => {
                    dotted.starts_with("typing.")
                        || crate::resolve::known::stdlib::class(&dotted).is_some()
                }
                Entity::Def(other) => self.binding(other).class().is_some(),
                _ => false,
            };
        let is_typing = |expr: &Expr| match expr {
            Expr::Subscript(head, _) => {
                names_a_type(head)
                    && self
                        .names()
                        .class_of(&self.names().entity(head, def, Time::Annotation))
                        .is_none_or(|class| self.classes().info(&class).family != Family::Enum)
            }
            Expr::Call(_) => false,
            other => names_a_type(other),
        };
        match (&variable.annotation, &variable.value) {
            _ if variable.alias_parameters.is_some() => true,
            (Some(annotation), _) => annotation.tail() == Some("TypeAlias"),
            (None, Some(Expr::Union(members))) => {
                members.iter().any(|member| *member == Expr::None || is_typing(member))
            }
            (None, Some(value @ Expr::Subscript(..))) => is_typing(value),
            _ => false,
        }
    }

    /// Whether an alias is a union of plain classes at run time.
    pub fn is_for_isinstance(&self, def: Def) -> bool {
        let binding = self.binding(def);
        let is_evaluated = |variable: &Variable| {
            variable.alias_parameters.is_none()
                && variable
                    .value
                    .as_ref()
                    .is_some_and(|value| !value.any(|part| part.as_str().is_some()))
        };
        let is_plain = |member: &Type| match member {
            Type::Instance(class, arguments) => {
                arguments.is_empty()
                    && !class.is_unseen()
                    && !matches!(
                        self.classes().info(class).family,
                        Family::Protocol | Family::TypedDict
                    )
            }
            other => *other == Type::None,
        };
        self.names().can_run(def.file, binding.guard)
            && binding.variable().is_some_and(is_evaluated)
            && self.alias(def).is_some_and(|alias| alias.value.members().iter().all(is_plain))
    }

    /// The type behind any aliases at the top.
    pub fn expanded(&self, of: &Type) -> Type {
        let mut current = of.clone();
        for _ in 0..MAX_ALIAS_HOPS {
            let Type::Alias(def, arguments) = &current else { return current };
            current = self.alias(*def).map_or_else(
                || Type::Opaque(self.binding(*def).name.clone()),
                |alias| alias.value.substitute(&alias.parameters, arguments),
            );
        }
        Type::Any
    }
}
