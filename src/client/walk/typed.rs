//! From the resolver's items and types to values.

use std::rc::Rc;

use super::Walk;
use super::value::{Class, Function, Kind, Value};
use crate::model::Name;
use crate::model::expr::Expr;
use crate::model::signature::{Arguments, Style};
use crate::model::types::{ClassRef, Type};
use crate::resolve::classes::Family;
use crate::resolve::item::{self, Item};
use crate::resolve::symbols::sole_class;
use crate::store::revision::source_of;

impl<'a> Walk<'_, 'a> {
    /// `is_library` says where it was found, which counts if it has no definition to tell.
    pub(super) fn kind_of(&self, item: &Item<'a>, is_library: bool, paths: &[Name]) -> Kind<'a> {
        let unknown = || if is_library { Kind::Opaque } else { Kind::Unknown };
        match item {
            Item::Module(module) => Kind::Module(*module),
            Item::Class(class @ ClassRef::Project(_)) => Kind::Class(Class::exactly(class.clone())),
            Item::Class(ClassRef::Standard(name)) => Kind::Outside((*name).into()),
            Item::External(dotted) => Kind::Outside(dotted.clone()),
            Item::Function(code) => Kind::Function(Function {
                code: code.clone(),
                class: None,
                is_unbound: false,
                is_library: code.def.map_or(is_library, |def| self.is_in_library(def)),
                paths: paths.into(),
            }),
            Item::Property(property) if property.opaque => unknown(),
            Item::Value(_) | Item::Property(_) => match self.held_by(item) {
                None => unknown(),
                Some(Kind::Standard(_)) if !is_library => unknown(),
                Some(kind) => kind,
            },
            _ => unknown(),
        }
    }

    /// What a variable or a property gives.
    fn held_by(&self, item: &Item<'a>) -> Option<Kind<'a>> {
        let callables = self.api.callables();
        let declared = item.held().map(|annotation| self.api.types().type_of(annotation));
        let (made, is_call) = match item {
            Item::Value(value) => {
                let written = value.def.and_then(|def| self.api.binding(def).value());
                let is_call =
                    value.made_by.is_some() || written.is_some_and(|own| own.as_call().is_some());
                (
                    callables
                        .class_of_value(&item::Value { annotation: None, ..(**value).clone() }),
                    is_call,
                )
            }
            _ => (item.code().and_then(|getter| callables.evident_result(getter)), false),
        };
        // `request: Request = LocalProxy(...)`
        let is_proxy = is_call && declared.as_ref().is_some_and(|own| own.class() != made.as_ref());
        let held = declared.or(made.map(Type::of))?;
        // What a descriptor gives is not the descriptor.
        if held.class().is_some_and(|class| self.api.classes().member(class, "__get__").is_some()) {
            return None;
        }
        self.of_type(&held, None).map(|kind| if is_proxy { kind.or_proxy() } else { kind })
    }

    /// `None` if the type says nothing. `receiver` is what `Self` stands for.
    fn of_type(&self, written: &Type, receiver: Option<&Class>) -> Option<Kind<'a>> {
        let expanded = self.api.types().expanded(written);
        let is_library =
            |part: &Type| part.class().is_some_and(|class| self.derives_from_library(class));
        let class = |of: ClassRef| Class::exactly(of).or_subclass();
        match (&expanded, sole_class(self.api, &expanded)) {
            (Type::OwnClass, _) => Some(Kind::Instance(receiver?.clone())),
            (Type::Instance(ClassRef::Standard("builtins.type"), made), _) => Some(Kind::Class(
                class(sole_class(self.api, made.first()?).filter(|made| made.def().is_some())?),
            )),
            (_, Some(of @ ClassRef::Project(_))) => Some(Kind::Instance(class(of))),
            (Type::Union(_), None) if expanded.members().iter().any(is_library) => {
                Some(Kind::Opaque)
            }
            _ if expanded.any(&is_library) => Some(Kind::Typed(expanded)),
            (Type::Any | Type::Variable(_) | Type::Opaque(_) | Type::Callable(..), _) => None,
            (_, Some(of @ ClassRef::Standard(_))) => Some(Kind::Standard(of)),
            _ => Some(Kind::Unknown),
        }
    }

    fn typed(&self, of: &Type, text: Name) -> Value<'a> {
        Value::new(self.of_type(of, None).unwrap_or(Kind::Opaque), text)
    }

    /// What an annotation in the client promises.
    pub(super) fn annotated(&self, annotation: &Expr) -> Value<'a> {
        let site = self.api.names().end_of(source_of(self.frame.module));
        let kind = site
            .and_then(|site| self.of_type(&self.api.types().lower_type(annotation, site), None));
        match kind.unwrap_or_default() {
            Kind::Instance(class) => self.instance(class),
            Kind::Standard(_) => Value::default(),
            kind => Value::new(kind, annotation.to_string()),
        }
    }

    /// Shown under the nearest of the library's classes.
    pub(super) fn instance(&self, class: Class) -> Value<'a> {
        let text = self.library_name_of(&class.of);
        Value::new(Kind::Instance(class), text)
    }

    pub(super) fn library_name_of(&self, class: &ClassRef) -> Name {
        let shown = self.library_classes_of(class).first().copied().or(class.def());
        shown.map(|def| self.api.qualified_name(def)).unwrap_or_default().into()
    }

    pub(super) fn instance_of(&self, class: &Value<'a>) -> Value<'a> {
        match &class.kind {
            Kind::Class(of) => {
                Value::new(Kind::Instance(of.clone().or_subclass()), class.text.clone())
            }
            Kind::Opaque | Kind::Varying | Kind::Missing => {
                Value::new(class.kind.clone(), class.text.clone())
            }
            _ => Value::default(),
        }
    }

    /// What a call gives, as far as its annotation or its last line tells.
    pub(super) fn declared_result(
        &self,
        function: &Function<'a>,
        arguments: &Arguments,
    ) -> Option<Kind<'a>> {
        let (code, types) = (&function.code, self.api.types());
        // Overloads that take the call and agree decide; else the implementation does.
        let fitting = code.overloads.iter().filter(|form| form.shape.refuses(arguments).is_none());
        let mut results: Vec<Type> =
            fitting.filter_map(|form| Some(types.type_of(form.returns?))).collect();
        results.dedup();
        let result = match results.pop().filter(|_| results.is_empty()) {
            Some(agreed) => agreed,
            None => match code.signature.as_ref()?.returns {
                Some(annotation) => types.type_of(annotation),
                None => Type::of(
                    self.api.callables().evident_result(code).filter(|_| function.is_library)?,
                ),
            },
        };
        let held = |of: &Type| Some(Rc::new(self.of_type(of, function.class.as_ref())?.into()));
        match (code.style, types.expanded(&result)) {
            (Style::Plain | Style::Generator | Style::AsyncGenerator, _) => {
                self.of_type(&result, function.class.as_ref())
            }
            (Style::Coroutine, _) => held(&result).map(Kind::Awaitable),
            (Style::ContextManager | Style::AsyncContextManager, Type::Instance(_, yielded)) => {
                held(yielded.first()?).map(Kind::Context)
            }
            _ => None,
        }
    }

    /// What calling a value gives of which only the type is known.
    pub(super) fn result_of_type(&self, of: &Type, text: Name) -> Value<'a> {
        match of {
            Type::Callable(_, result) => self.typed(result, text),
            _ => Value::new(Kind::Opaque, text),
        }
    }

    pub(super) fn awaited(&self, value: Value<'a>) -> Value<'a> {
        match value.kind {
            Kind::Awaitable(result) => Value::new(result.kind.clone(), value.text),
            _ => self.part_of(value),
        }
    }

    /// What `with` binds.
    pub(super) fn entered(&self, value: Value<'a>, method: &str) -> Value<'a> {
        let class = match &value.kind {
            Kind::Context(yielded) => return Value::new(yielded.kind.clone(), value.text),
            Kind::Instance(class) if !class.defines(method) => class,
            _ => return self.part_of(value),
        };
        let member = self.api.classes().member(&class.of, method);
        let Some(Kind::Function(enter)) =
            member.map(|member| self.kind_of(&member.item, true, &[]))
        else {
            return self.part_of(value);
        };
        let enter = Function { class: Some(class.clone()), ..enter };
        match self.declared_result(&enter, &Arguments::default()) {
            Some(Kind::Awaitable(result)) => Value::new(result.kind.clone(), value.text),
            Some(kind) => Value::new(kind, value.text),
            // Nearly every one returns `self`.
            None => Value::new(Kind::Instance(class.clone().or_subclass()), value.text),
        }
    }

    /// An item of a container, or what a generic class is with its arguments.
    pub(super) fn part_of(&self, whole: Value<'a>) -> Value<'a> {
        let text = whole.then("[]");
        match &whole.kind {
            Kind::Class(class) if self.api.classes().info(&class.of).family != Family::Enum => {
                whole
            }
            Kind::Typed(Type::Instance(_, held)) if held.len() == 1 => self.typed(&held[0], text),
            Kind::Version | Kind::Missing | Kind::Varying => Value::new(whole.kind, text),
            _ if self.is_from_library(&whole) => Value::new(Kind::Opaque, text),
            _ => Value::default(),
        }
    }
}
