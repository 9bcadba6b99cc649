//! What decorators and descriptors make of a function.

use std::sync::Arc;

use super::Callables;
use super::wrappers::wrap;
use crate::model::expr::Expr;
use crate::model::summary::Function;
use crate::model::types::{ClassRef, Def};
use crate::resolve::item::{Additions, Callable, Item, Property, Receiver, Style, Value};
use crate::resolve::known::guesses::{self, marks_deprecated};
use crate::resolve::known::{self, Effect};
use crate::resolve::names::{Entity, Time};
use crate::resolve::running::{Application, Decoration, Subject};

fn property<'a>(getter: Arc<Callable<'a>>, access: Property<'a>) -> Item<'a> {
    Item::Property(Arc::new(Property { getter: Some(getter), ..access }))
}

/// A name counts only for what could be a property at all: a method that needs no arguments.
fn may_become_a_property(function: &Callable, decorator: &str) -> bool {
    let is_method = function.def.is_none_or(|def| def.scope != 0);
    let needs_arguments = function
        .signature
        .as_ref()
        .is_some_and(|signature| signature.shape.unfilled(1).next().is_some());
    is_method && !needs_arguments && guesses::makes_a_property(decorator)
}

/// What is left of a function under a decorator that zvic cannot look into.
fn under_unseen<'a>(
    mut callable: Arc<Callable<'a>>,
    name: &str,
    shown: &str,
    keeps_type: bool,
) -> Item<'a> {
    if may_become_a_property(&callable, name) {
        return property(
            callable,
            Property { writable: true, deletable: true, ..Property::default() },
        );
    }
    if !keeps_type && !marks_deprecated(name) {
        Arc::make_mut(&mut callable).unseen.push(shown.into());
    }
    Item::Function(callable)
}

/// Applies a decorator of the standard library or of a known one. `None` if it is neither.
fn apply_known(function: &mut Callable, package: &str, name: &str) -> Option<Effect> {
    match (package, name) {
        ("builtins", "classmethod") => return Some(Effect::ClassMethod),
        ("builtins" | "enum", "property") | ("types", "DynamicClassAttribute") => {
            return Some(Effect::Property);
        }
        ("builtins", "staticmethod") => function.receiver = Receiver::Static,
        ("abc", _) => {
            function.is_abstract = true;
            match name {
                "abstractproperty" => return Some(Effect::Property),
                "abstractclassmethod" => return Some(Effect::ClassMethod),
                "abstractstaticmethod" => function.receiver = Receiver::Static,
                _ => {}
            }
        }
        (_, "final") => function.is_final = true,
        ("contextlib", "contextmanager") => function.style = Style::ContextManager,
        ("contextlib", "asynccontextmanager") => function.style = Style::AsyncContextManager,
        ("functools", "singledispatch" | "singledispatchmethod") => {
            function.additions = Some(Additions::Dispatch);
            // What it dispatches on must be given by position.
            let has_receiver =
                name == "singledispatchmethod" && function.receiver != Receiver::Static;
            for signature in function.signatures_mut() {
                signature.make_positional_only(1 + usize::from(has_receiver));
            }
        }
        ("functools", "cache" | "lru_cache") => function.additions = Some(Additions::Cache),
        ("typing" | "warnings" | "reprlib" | "atexit" | "types", _)
        | ("functools", "wraps")
        | (_, "overload" | "override") => {}
        _ => return known::find(package, name, |library| library.method_decorators),
    }
    Some(Effect::Nothing)
}

impl<'a> Callables<'a> {
    /// An instance of a project class that has `__get__`, in a class body.
    pub(in crate::resolve) fn descriptor(&self, value: &Expr, site: Def) -> Option<Item<'a>> {
        let generic =
            if let Expr::Subscript(class, _) = value.callee() { class } else { value.callee() };
        let class = self
            .names()
            .entity(generic, site, Time::Now)
            .def()
            .filter(|&class| site.scope != 0 && self.binding(class).class().is_some())?;
        Some(Item::Property(Arc::new(Property { opaque: true, ..self.descriptor_access(class)? })))
    }

    /// Whether a descriptor binds the function that it wraps, rather than calling it.
    fn gives_methods(&self, descriptor: Def) -> bool {
        let Some(get) = self
            .names()
            .class_binding(descriptor, "__get__")
            .and_then(|get| self.binding(get).function())
        else {
            return false;
        };
        get.body.binds || self.names().class_binding(descriptor, "__call__").is_some()
    }

    fn descriptor_access(&self, class: Def) -> Option<Property<'a>> {
        let has = |name| self.names().class_binding(class, name).is_some();
        let info = self.classes().info(&ClassRef::Project(class));
        let is_property = info.derives_from(&ClassRef::Standard("builtins.property"));
        // Without `__set__` and `__delete__`, writes go to the instance's dictionary.
        let is_data = is_property || has("__set__") || has("__delete__");
        let reads = has("__get__")
            || is_property
            || info.derives_from(&ClassRef::Standard("functools.cached_property"));
        reads.then(|| Property {
            writable: !is_data || has("__set__"),
            deletable: !is_data || has("__delete__"),
            ..Property::default()
        })
    }

    pub(in crate::resolve) fn decorate(
        &self,
        item: Item<'a>,
        application: Application<'a>,
    ) -> Item<'a> {
        let Application { decorator, site, .. } = application;
        if let Some(accessor) = self.accessor(&item, decorator, site) {
            return accessor;
        }

        let entity = self.names().entity(decorator.callee(), site, Time::Now);
        let name = Some(self.names().origin_of(&entity).1).filter(|name| !name.is_empty());
        let name = name.unwrap_or_else(|| decorator.tail().unwrap_or("?").into());
        let callable = match self.decorate_by_name(item, &entity, &name) {
            Ok(item) => return item,
            Err(callable) => callable,
        };
        if matches!(entity, Entity::External(_)) {
            return under_unseen(callable, &name, &name, false);
        }

        let decoration = self.running().decoration(application, Subject::Function(callable.style));
        let keeps_type =
            entity.def().and_then(|def| self.binding(def).function()).is_some_and(keeps_its_type);
        self.apply(&callable, decoration, &name, entity.def().unwrap_or(site)).unwrap_or_else(
            || under_unseen(callable, &name, decorator.tail().unwrap_or(&name), keeps_type),
        )
    }

    /// Applies a decorator that zvic knows, or a descriptor. The error gives the function back.
    fn decorate_by_name(
        &self,
        item: Item<'a>,
        decorator: &Entity,
        name: &str,
    ) -> Result<Item<'a>, Arc<Callable<'a>>> {
        let Item::Function(mut callable) = item else { return Ok(change_getter(item, name)) };
        let function = Arc::make_mut(&mut callable);
        function.deprecated |= marks_deprecated(name);

        // `__new__` is a static method anyway, and is still given the class.
        if name == "staticmethod"
            && function.def.is_some_and(|def| self.binding(def).name == "__new__")
        {
            return Ok(Item::Function(callable));
        }

        match apply_known(function, &self.names().origin_of(decorator).0, name) {
            Some(Effect::Nothing) => {}
            Some(Effect::ClassMethod) => function.receiver = Receiver::Class,
            Some(Effect::Hook { on_class }) => {
                function.is_hook = true;
                function.receiver = if on_class { Receiver::Class } else { function.receiver };
            }
            Some(Effect::Property) => return Ok(property(callable, Property::default())),
            None => {
                let class = decorator.def().filter(|&def| self.binding(def).class().is_some());
                let Some((class, access)) =
                    class.and_then(|own| Some((own, self.descriptor_access(own)?)))
                else {
                    return Err(callable);
                };
                let opaque = !guesses::makes_a_property(name) && self.gives_methods(class);
                return Ok(property(callable, Property { opaque, ..access }));
            }
        }
        Ok(Item::Function(callable))
    }

    /// What a decorator of the project makes of a function. `name` and `site` are the decorator's.
    fn apply(
        &self,
        callable: &Arc<Callable<'a>>,
        decoration: Decoration<'a>,
        name: &str,
        site: Def,
    ) -> Option<Item<'a>> {
        let mut callable = callable.clone();
        Some(match decoration {
            Decoration::Unchanged => Item::Function(callable),
            Decoration::Wrapped(wrapper) => {
                wrap(Arc::make_mut(&mut callable), &wrapper, name, site);
                Item::Function(callable)
            }
            Decoration::Applied { decorator, inner, .. } => {
                let (inner, own) = (
                    self.apply(&callable, *inner, name, site)?,
                    self.names().origin_of(&decorator).1,
                );
                match self.decorate_by_name(inner, &decorator, &own) {
                    // A descriptor that hands out the method, which is then called as it is written.
                    Ok(Item::Property(made)) if made.opaque => return None,
                    Ok(item) => item,
                    Err(inner) if decorator.def().is_none() => {
                        under_unseen(inner, &own, &own, false)
                    }
                    Err(_) => return None,
                }
            }
            Decoration::Property { writable, deletable } => {
                property(callable, Property { writable, deletable, ..Property::default() })
            }
            Decoration::Lost => Item::Value(Arc::new(Value {
                def: callable.def,
                is_none: true,
                ..Value::default()
            })),
            Decoration::Extended(_) | Decoration::Unknown => return None,
        })
    }

    /// A class whose outermost decorator puts a function in its place is that function.
    pub(super) fn decorated_class(&self, class: Def) -> Option<Item<'a>> {
        let decorator = self.binding(class).class()?.decorators.first()?;
        let maker = self.names().entity(decorator.callee(), class, Time::Now).def()?;
        let application = Application { decorator, call: None, site: class };
        let Decoration::Wrapped(wrapper) = self.running().decoration(application, Subject::Class)
        else {
            return None;
        };

        let constructor = self.classes().constructor(&ClassRef::Project(class));
        let mut function = constructor.map(Arc::unwrap_or_clone).unwrap_or_default();
        (function.def, function.bound_to, function.receiver) = (None, None, Receiver::Static);
        wrap(&mut function, &wrapper, &self.binding(maker).name, maker);
        wrapper.is_only.then(|| Item::Function(Arc::new(function)))
    }

    /// `@size.setter` and its kin.
    fn accessor(&self, item: &Item<'a>, decorator: &Expr, site: Def) -> Option<Item<'a>> {
        let Expr::Attribute(base, role) = decorator else { return None };
        let Item::Property(mut property) = self.item(&self.names().entity(base, site, Time::Now))
        else {
            // An accessor of a property that zvic cannot see.
            return matches!(role.as_str(), "setter" | "deleter" | "getter").then(|| {
                Item::Property(Arc::new(Property {
                    writable: true,
                    deletable: true,
                    opaque: true,
                    ..Property::default()
                }))
            });
        };
        let changed = Arc::make_mut(&mut property);
        match role.as_str() {
            "getter" => changed.getter = item.function().cloned(),
            "setter" if self.always_raises(item) => {
                (changed.writable, changed.setter) = (false, None)
            }
            "setter" => (changed.writable, changed.setter) = (true, item.function().cloned()),
            "deleter" => changed.deletable = !self.always_raises(item),
            _ => {}
        }
        Some(Item::Property(property))
    }
}

/// A decorator annotated as `(fn: F) -> F`, or as giving a `Callable[[F], F]`.
fn keeps_its_type(decorator: &Function) -> bool {
    match &decorator.returns {
        Some(Expr::Subscript(base, index)) if base.tail() == Some("Callable") => {
            matches!(index.as_arguments(), [Expr::List(taken), given @ Expr::Name(_)] if taken.first() == Some(given))
        }
        Some(returns @ Expr::Name(_)) => decorator
            .parameters
            .first()
            .is_some_and(|first| first.annotation.as_deref() == Some(returns)),
        _ => false,
    }
}

/// A decorator above `@property` can still mark it.
fn change_getter<'a>(mut item: Item<'a>, decorator: &str) -> Item<'a> {
    if let Item::Property(property) = &mut item
        && let Some(getter) = &mut Arc::make_mut(property).getter
    {
        let getter = Arc::make_mut(getter);
        getter.deprecated |= marks_deprecated(decorator);
        getter.is_final |= decorator == "final";
    }
    item
}
