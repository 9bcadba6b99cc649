//! What decorators and descriptors make of a function.

use super::Callables;
use crate::model::expr::Expr;
use crate::model::signature::{Kind, Slot};
use crate::model::summary::{BindingKind, Decorates, Wrapper};
use crate::model::types::{ClassRef, Def};
use crate::model::{Name, last_segment};
use crate::resolve::callables::functions::style_of;
use crate::resolve::item::*;
use crate::resolve::names::Time;
use std::sync::Arc;

/// Decorators are followed through one another this far.
pub const MAX_DECORATOR_DEPTH: u32 = 6;

/// Whether a decorator's name says that it deprecates the whole of what it decorates.
pub fn marks_deprecated(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    name.contains("deprecate")
        && !["arg", "param", "option", "keyword", "positional", "alias"].iter().any(|part| name.contains(part))
}

fn is_named_like_a_property(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    ["property", "attribute", "_attr", "reify"].iter().any(|part| name.contains(part))
}

impl<'a> Callables<'a> {
    /// An instance of a project class that has `__get__`, in a class body.
    pub(in crate::resolve) fn descriptor(&self, value: &Expr, site: Def) -> Option<Item<'a>> {
        let generic = if let Expr::Subscript(class, _) = value.callee() { class } else { value.callee() };
        let class = self
            .names()
            .entity(generic, site, Time::Now)
            .def()
            .filter(|&class| site.scope != 0 && self.binding(class).class().is_some())?;
        Some(Item::Property(Arc::new(Property { opaque: true, ..self.descriptor_access(class)? })))
    }

    /// Whether a descriptor binds the function that it wraps, rather than calling it.
    fn gives_methods(&self, descriptor: Def) -> bool {
        let Some(get) = self.names().class_binding(descriptor, "__get__").and_then(|get| self.binding(get).function())
        else {
            return false;
        };
        let binds = get
            .body
            .flow
            .calls
            .iter()
            .any(|call| matches!(call.callee.name(), Some("__get__" | "MethodType" | "partial" | "wraps")));
        binds
            || get.body.as_decorator.is_known() && !matches!(get.body.as_decorator, Decorates::Applies(_))
            || self.names().class_binding(descriptor, "__call__").is_some()
    }

    fn descriptor_access(&self, class: Def) -> Option<Property<'a>> {
        let has = |name| self.names().class_binding(class, name).is_some();
        let info = self.classes().info(&ClassRef::Project(class));
        let is_property = info.derives_from(&ClassRef::Standard("builtins.property"));
        // Without `__set__` and `__delete__`, writes go to the instance's dictionary.
        let is_data = is_property || has("__set__") || has("__delete__");
        let reads =
            has("__get__") || is_property || info.derives_from(&ClassRef::Standard("functools.cached_property"));
        reads.then(|| Property {
            writable: !is_data || has("__set__"),
            deletable: !is_data || has("__delete__"),
            ..Property::default()
        })
    }

    pub(in crate::resolve) fn decorate(&self, item: Item<'a>, decorator: &'a Expr, site: Def, depth: u32) -> Item<'a> {
        if let Some(accessor) = self.accessor(&item, decorator, site) {
            return accessor;
        }
        let entity = self.names().entity(decorator.callee(), site, Time::Now);
        let (package, name) = self.names().origin_of(&entity);
        let name = if name.is_empty() { decorator.tail().unwrap_or("?").into() } else { name };
        let Item::Function(mut callable) = item else { return change_getter(item, &name) };
        let property =
            |getter, access: Property<'a>| Item::Property(Arc::new(Property { getter: Some(getter), ..access }));
        let function = Arc::make_mut(&mut callable);
        function.deprecated |= marks_deprecated(&name);
        match (package.as_str(), name.as_str()) {
            ("builtins", "staticmethod") if function.def.is_some_and(|def| self.binding(def).name == "__new__") => {}
            ("builtins", "staticmethod") => function.receiver = Receiver::Static,
            ("builtins", "classmethod") => function.receiver = Receiver::Class,
            ("builtins" | "enum", "property") | ("types", "DynamicClassAttribute") => {
                return property(callable, Property::default());
            }
            ("abc", _) => {
                function.is_abstract = true;
                match name.as_str() {
                    "abstractproperty" => return property(callable, Property::default()),
                    "abstractclassmethod" => function.receiver = Receiver::Class,
                    "abstractstaticmethod" => function.receiver = Receiver::Static,
                    _ => {}
                }
            }
            (_, "final") => function.is_final = true,
            ("contextlib", "contextmanager") => function.style = Style::ContextManager,
            ("contextlib", "asynccontextmanager") => function.style = Style::AsyncContextManager,
            ("functools", "singledispatch" | "singledispatchmethod") => {
                let count = 1 + usize::from(name == "singledispatchmethod" && function.receiver != Receiver::Static);
                function.signatures_mut().for_each(|signature| signature.make_positional_only(count));
            }
            ("pydantic", "field_validator" | "validator" | "root_validator") => function.receiver = Receiver::Class,
            ("pydantic", "computed_field") => return property(callable, Property::default()),
            ("typing" | "warnings" | "reprlib" | "atexit" | "types", _)
            | ("functools", "wraps" | "cache" | "lru_cache")
            | ("pydantic", "validate_call" | "model_validator" | "field_serializer" | "model_serializer")
            | (_, "overload" | "override") => {}
            _ => match self
                .decorator_function(decorator, site)
                .or(entity.def())
                .filter(|_| depth < MAX_DECORATOR_DEPTH)
                .map(|def| (def, &self.binding(def).kind))
            {
                Some((def, BindingKind::Function(own))) => {
                    // A function that is first given other arguments does not wrap one of those.
                    let has_arguments = decorator.as_call().is_some_and(|call| !call.arguments.is_empty());
                    let is_misread = has_arguments
                        && entity.def() == Some(def)
                        && matches!(own.body.as_decorator, Decorates::Wraps(_));
                    let effect = if is_misread { &Decorates::Unknown } else { &own.body.as_decorator };
                    return self.apply(callable, effect, decorator, def, depth);
                }
                Some((def, BindingKind::Class(_))) if let Some(access) = self.descriptor_access(def) => {
                    return property(
                        callable,
                        Property { opaque: !is_named_like_a_property(&name) && self.gives_methods(def), ..access },
                    );
                }
                _ if is_named_like_a_property(&name) => {
                    return property(callable, Property { writable: true, deletable: true, ..Property::default() });
                }
                _ if marks_deprecated(&name) => {}
                _ => function.unseen.push(name),
            },
        }
        Item::Function(callable)
    }

    /// The project's function that is given what `decorator` decorates, or its options: a plain one, a
    /// method of an evident instance, or `__call__`.
    pub(in crate::resolve) fn decorator_function(&self, decorator: &Expr, site: Def) -> Option<Def> {
        let class_of = |entity| match self.item(&entity) {
            Item::Value(value) => self.class_of_value(&value)?.def(),
            _ => None,
        };
        let entity = self.names().entity(decorator.callee(), site, Time::Now);
        let found = match (entity.def().map(|def| (def, &self.binding(def).kind)), decorator.callee()) {
            (Some((def, BindingKind::Function(_))), _) => return Some(def),
            (Some((class, BindingKind::Class(_))), _) if decorator.as_call().is_some() => {
                self.names().class_binding(class, "__call__")?
            }
            (Some((_, BindingKind::Variable(_))), _) => self.names().class_binding(class_of(entity)?, "__call__")?,
            (None, Expr::Attribute(instance, method)) => {
                self.names().class_binding(class_of(self.names().entity(instance, site, Time::Now))?, method)?
            }
            _ => return None,
        };
        self.binding(found).function()?.body.as_decorator.is_known().then_some(found)
    }

    /// `@size.setter` and its kin.
    fn accessor(&self, item: &Item<'a>, decorator: &Expr, site: Def) -> Option<Item<'a>> {
        let Expr::Attribute(base, role) = decorator else { return None };
        let Item::Property(mut property) = self.item(&self.names().entity(base, site, Time::Now)) else {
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
            "setter" if self.always_raises(item) => (changed.writable, changed.setter) = (false, None),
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
        decorator: &'a Expr,
        def: Def,
        depth: u32,
    ) -> Item<'a> {
        let name = &self.binding(def).name;
        let function = Arc::make_mut(&mut callable);
        match effect {
            Decorates::Factory(inner) => return self.apply(callable, inner, decorator, def, depth),
            Decorates::Unchanged => {}
            Decorates::Wraps(wrapper) => wrap(function, wrapper, name, def),
            Decorates::Applies(inner) => return self.decorate(Item::Function(callable), inner, def, depth + 1),
            &Decorates::Property { writable, deletable } => {
                return Item::Property(Arc::new(Property {
                    getter: Some(callable),
                    writable,
                    deletable,
                    ..Property::default()
                }));
            }
            _ if is_named_like_a_property(name) => {
                return Item::Property(Arc::new(Property {
                    getter: Some(callable),
                    writable: true,
                    deletable: true,
                    ..Property::default()
                }));
            }
            _ if marks_deprecated(name) || self.keeps_its_type(def) => {}
            _ => function.unseen.push(decorator.tail().unwrap_or(name).into()),
        }
        Item::Function(callable)
    }

    /// A decorator annotated as `(fn: F) -> F`, or as giving a `Callable[[F], F]`.
    fn keeps_its_type(&self, decorator: Def) -> bool {
        let Some(function) = self.binding(decorator).function() else { return false };
        match &function.returns {
            Some(Expr::Subscript(base, index)) if base.tail() == Some("Callable") => {
                matches!(index.as_arguments(), [Expr::List(taken), given @ Expr::Name(_)] if taken.first() == Some(given))
            }
            Some(returns @ Expr::Name(_)) => {
                function.parameters.first().is_some_and(|first| first.annotation.as_deref() == Some(returns))
            }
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

fn wrap<'a>(function: &mut Callable<'a>, wrapper: &'a Wrapper, name: &str, site: Def) {
    function.deprecated |= wrapper.deprecated;
    if wrapper.is_async && wrapper.is_only && function.style == Style::Plain {
        function.style = style_of(true, wrapper.yields);
    } else if wrapper.is_async || wrapper.yields {
        // A decorator with a wrapper for each kind of function keeps the kind.
        function.style =
            if function.style == style_of(wrapper.is_async, wrapper.yields) { function.style } else { Style::Unknown };
    } else if !wrapper.relays && function.style != Style::Plain {
        function.style = Style::Unknown;
    }
    let own = Signature::of(&wrapper.parameters, None, site);
    match &wrapper.forward {
        _ if !own.shape.has_variadic() => {
            function.signature = Some(Signature {
                returns: function.signature.as_ref().and_then(|inner| inner.returns).filter(|_| wrapper.relays),
                ..own
            })
        }
        Some(forward) if forward.untouched => {
            // Parameters that the wrapper only names and passes on are still the function's own.
            let relayed = own.shape.positional().len().min(forward.leading);
            for signature in function.signatures_mut() {
                let supplied: Vec<Name> =
                    forward.keywords.iter().filter(|name| own.shape.find(name).is_none()).cloned().collect();
                signature
                    .retain(|index, slot| !(slot.kind.is_positional() && (relayed..forward.leading).contains(&index)));
                signature.supply(0, &supplied);
                keep_reachable(signature, &own, relayed);
                let added = own.shape.named().filter(|(index, slot)| {
                    (*index >= relayed || !slot.kind.is_positional()) && signature.shape.find(&slot.name).is_none()
                });
                let added: Vec<_> = added.map(|(index, slot)| (index, slot.clone())).collect();
                for (index, slot) in added {
                    if slot.kind.is_positional() {
                        let at = index.min(signature.shape.positional().len());
                        signature.make_positional_only(if slot.kind == Kind::PositionalOnly { at } else { 0 });
                        signature.shape.0.insert(at, slot);
                        signature.details.insert(at, own.details[index]);
                    } else {
                        signature.push(slot, own.details[index]);
                    }
                }
            }
        }
        _ if marks_deprecated(name) => {}
        forward => {
            // The wrapper supplies the keywords that it sets.
            let slots = function.signatures_mut().flat_map(|signature| &mut signature.shape.0);
            let is_stored =
                |slot: &&mut Slot| forward.as_ref().is_some_and(|forward| forward.stored.contains(&slot.name));
            slots.filter(is_stored).for_each(|slot| slot.required = false);
            function.unseen.push(last_segment(name).into())
        }
    }
}

/// A wrapper without `**kwargs` passes no keywords on, and one without `*args` no further positions.
fn keep_reachable(signature: &mut Signature, wrapper: &Signature, relayed: usize) {
    let is_named = |slot: &Slot| wrapper.shape.find(&slot.name).is_some();
    if !wrapper.shape.has(Kind::Kwargs) {
        signature.retain(|_, slot| slot.kind <= Kind::Args || is_named(slot));
        if signature.shape.positional().len() > relayed {
            signature.make_positional_only(usize::MAX);
        }
    } else if !wrapper.shape.has(Kind::Args) {
        signature.retain(|_, slot| slot.kind != Kind::Args);
        let rest = signature.shape.0.iter_mut().skip(relayed);
        rest.filter(|slot| slot.kind == Kind::Either).for_each(|slot| slot.kind = Kind::KeywordOnly);
    }
}
