//! What decorators and descriptors make of a function.

use std::sync::Arc;

use super::Callables;
use super::wrappers::wrap;
use crate::model::Name;
use crate::model::expr::Expr;
use crate::model::summary::{BindingKind, Decorates};
use crate::model::types::{ClassRef, Def};
use crate::resolve::item::{Additions, Callable, Item, Located, Property, Receiver, Style};
use crate::resolve::known::guesses::{self, marks_deprecated};
use crate::resolve::known::{self, Effect};
use crate::resolve::names::{Entity, Time};

/// Decorators are followed through one another this far.
const MAX_DECORATOR_DEPTH: u32 = 6;

struct Decorator<'a> {
    expr: &'a Expr,
    entity: Entity,
    name: Name,
}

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
        let effect = &get.body.as_decorator;
        let gives_function = effect.is_known() && !matches!(effect, Decorates::Applies(_));
        get.body.binds
            || gives_function
            || self.names().class_binding(descriptor, "__call__").is_some()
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
        decorator: &'a Expr,
        site: Def,
        depth: u32,
    ) -> Item<'a> {
        if let Some(accessor) = self.accessor(&item, decorator, site) {
            return accessor;
        }
        let entity = self.names().entity(decorator.callee(), site, Time::Now);
        let (package, name) = self.names().origin_of(&entity);
        let name = if name.is_empty() { decorator.tail().unwrap_or("?").into() } else { name };
        let Item::Function(mut callable) = item else { return change_getter(item, &name) };
        let function = Arc::make_mut(&mut callable);
        function.deprecated |= marks_deprecated(&name);
        // `__new__` is a static method anyway, and is still given the class.
        if name == "staticmethod"
            && function.def.is_some_and(|def| self.binding(def).name == "__new__")
        {
            return Item::Function(callable);
        }
        match apply_known(function, &package, &name) {
            Some(Effect::Nothing) => {}
            Some(Effect::ClassMethod) => function.receiver = Receiver::Class,
            Some(Effect::Hook { on_class }) => {
                function.is_hook = true;
                function.receiver = if on_class { Receiver::Class } else { function.receiver };
            }
            Some(Effect::Property) => return property(callable, Property::default()),
            None => {
                return self.decorate_by_reading(
                    callable,
                    Decorator { expr: decorator, entity, name },
                    site,
                    depth,
                );
            }
        }
        Item::Function(callable)
    }

    fn decorate_by_reading(
        &self,
        callable: Arc<Callable<'a>>,
        decorator: Decorator<'a>,
        site: Def,
        depth: u32,
    ) -> Item<'a> {
        let Decorator { expr, entity, name } = decorator;
        if depth < MAX_DECORATOR_DEPTH
            && let Some(def) = self.decorator_function(expr, site).or(entity.def())
        {
            if let Some(own) = self.binding(def).function() {
                // A function that is first given other arguments does not wrap one of those.
                let has_arguments = expr.as_call().is_some_and(|call| !call.arguments.is_empty());
                let wraps = matches!(own.body.as_decorator, Decorates::Wraps(_));
                let is_misread = has_arguments && wraps && entity.def() == Some(def);
                let effect = if is_misread { &Decorates::Unknown } else { &own.body.as_decorator };
                return self.apply(callable, effect, Located { expr, site }, def, depth);
            }
            if self.binding(def).class().is_some()
                && let Some(access) = self.descriptor_access(def)
            {
                let opaque = !guesses::makes_a_property(&name) && self.gives_methods(def);
                return property(callable, Property { opaque, ..access });
            }
        }
        under_unseen(callable, &name, &name, false)
    }

    /// The project's function that is given what `decorator` decorates, or its options: a plain
    /// one, a method of an evident instance, or `__call__`.
    pub(in crate::resolve) fn decorator_function(
        &self,
        decorator: &Expr,
        site: Def,
    ) -> Option<Def> {
        let class_of = |entity| match self.item(&entity) {
            Item::Value(value) => self.class_of_value(&value)?.def(),
            _ => None,
        };
        let entity = self.names().entity(decorator.callee(), site, Time::Now);
        let found =
            match (entity.def().map(|def| (def, &self.binding(def).kind)), decorator.callee()) {
                (Some((def, BindingKind::Function(_))), _) => return Some(def),
                (Some((class, BindingKind::Class(_))), _) if decorator.as_call().is_some() => {
                    self.names().class_binding(class, "__call__")?
                }
                (Some((_, BindingKind::Variable(_))), _) => {
                    self.names().class_binding(class_of(entity)?, "__call__")?
                }
                (None, Expr::Attribute(instance, method)) => self.names().class_binding(
                    class_of(self.names().entity(instance, site, Time::Now))?,
                    method,
                )?,
                _ => return None,
            };
        self.binding(found).function()?.body.as_decorator.is_known().then_some(found)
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

    /// Applies a decorator that the project defines at `def`.
    fn apply(
        &self,
        mut callable: Arc<Callable<'a>>,
        effect: &'a Decorates,
        decorator: Located<'a>,
        def: Def,
        depth: u32,
    ) -> Item<'a> {
        let name = &self.binding(def).name;
        match effect {
            Decorates::Factory(inner) => self.apply(callable, inner, decorator, def, depth),
            Decorates::Unchanged => Item::Function(callable),
            Decorates::Wraps(wrapper) => {
                let aliases = self.aliases_by(wrapper, decorator, def, &callable);
                let function = Arc::make_mut(&mut callable);
                function.aliases.extend(aliases);
                wrap(function, wrapper, name, def, self.edition);
                if let (Some(last), Some(class)) =
                    (function.unseen.last_mut(), decorator.expr.tail())
                    && last == "__call__"
                {
                    *last = class.into();
                }
                Item::Function(callable)
            }
            Decorates::Applies(inner) => {
                self.decorate(Item::Function(callable), inner, def, depth + 1)
            }
            &Decorates::Property { writable, deletable } => {
                property(callable, Property { writable, deletable, ..Property::default() })
            }
            Decorates::Unknown | Decorates::Makes(_) => under_unseen(
                callable,
                name,
                decorator.expr.tail().unwrap_or(name),
                self.keeps_its_type(def),
            ),
        }
    }

    /// A decorator annotated as `(fn: F) -> F`, or as giving a `Callable[[F], F]`.
    fn keeps_its_type(&self, decorator: Def) -> bool {
        let Some(function) = self.binding(decorator).function() else { return false };
        match &function.returns {
            Some(Expr::Subscript(base, index)) if base.tail() == Some("Callable") => {
                matches!(index.as_arguments(), [Expr::List(taken), given @ Expr::Name(_)] if taken.first() == Some(given))
            }
            Some(returns @ Expr::Name(_)) => function
                .parameters
                .first()
                .is_some_and(|first| first.annotation.as_deref() == Some(returns)),
            _ => false,
        }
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
