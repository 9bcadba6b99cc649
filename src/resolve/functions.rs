//! Definitions to items: overloads, decorators, properties and stubs.

use std::sync::Arc;

use super::item::*;
use super::names::{Entity, Time};
use super::{Api, stdlib};
use crate::model::expr::{Call, Expr};
use crate::model::signature::{Kind, Slot};
use crate::model::summary::{BindingKind, Callee, Decorates, Forward, Function, Variable, Wrapper};
use crate::model::types::{ClassRef, Def};
use crate::model::{Name, is_special, last_segment};

/// Decorators are followed through one another this far.
const MAX_DECORATOR_DEPTH: u32 = 6;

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

impl<'a> Api<'a> {
    /// What an entity is when it is reached through a module or a class.
    pub fn item(&self, entity: &Entity) -> Item<'a> {
        match entity {
            Entity::Module(module) => Item::Module(*module),
            Entity::Def(def) => match self.defined_item(*def) {
                Item::Function(callable) if callable.receiver == Receiver::Class => {
                    Item::Function(Arc::new(Arc::unwrap_or_clone(callable).bound()))
                }
                item => item,
            },
            Entity::External(dotted) => {
                match (stdlib::class(dotted), stdlib::function(dotted).filter(|_| !dotted.starts_with("typing."))) {
                    (Some(class), _) => Item::Class(ClassRef::Standard(class)),
                    (_, Some(shape)) => Item::Function(Arc::new(Callable {
                        signature: Some(Signature::bare(shape)),
                        style: Style::Unknown,
                        ..Callable::default()
                    })),
                    _ => Item::External(dotted.clone()),
                }
            }
            Entity::Unknown => Item::Unknown,
            Entity::Unreadable => Item::Unreadable,
        }
    }

    pub(super) fn defined_item(&self, def: Def) -> Item<'a> {
        let describe = || match &self.binding(def).kind {
            BindingKind::Class(_) => Item::Class(ClassRef::Project(def)),
            BindingKind::Function(function) => self.function_item(function, def),
            BindingKind::Variable(variable) => self.variable_item(variable, def),
            BindingKind::Import(_) => self.follow(def).map_or(Item::Unknown, |entity| self.item(&entity)),
        };
        self.items.get(&def, describe).unwrap_or(Item::Unknown)
    }

    pub(super) fn function_item(&self, function: &'a Function, def: Def) -> Item<'a> {
        let mut callable = Callable {
            def: Some(def),
            signature: Some(Signature::of(&function.parameters, function.returns.as_ref(), def)),
            overloads: self.overloads(def),
            style: style_of(function.is_async, function.body.yields),
            deprecated: function.body.deprecated
                || function.body.warning.as_ref().is_some_and(|category| self.is_deprecation_category(category, def)),
            ..Callable::default()
        };
        if is_overload(function) {
            callable.signature = None;
        }
        if let Some(twin) = self.stub_twin(def) {
            self.annotate_from_stub(&mut callable, twin);
        }
        if def.scope != 0
            && matches!(self.binding(def).name.as_str(), "__new__" | "__init_subclass__" | "__class_getitem__")
        {
            callable.receiver = Receiver::Class;
        }
        function
            .decorators
            .iter()
            .rev()
            .fold(Item::Function(Arc::new(callable)), |item, decorator| self.decorate(item, decorator, def, 0))
    }

    fn is_deprecation_category(&self, category: &Expr, site: Def) -> bool {
        let bases = ["builtins.DeprecationWarning", "builtins.PendingDeprecationWarning", "builtins.FutureWarning"]
            .map(ClassRef::Standard);
        self.class_of(&self.entity(category, site, Time::Call))
            .is_some_and(|class| bases.iter().any(|base| self.is_subclass(&class, base)))
    }

    /// The `@overload` definitions that end with, or just before, `def`.
    fn overloads(&self, def: Def) -> Vec<Signature<'a>> {
        let chain =
            std::iter::successors(Some(def), |&def| self.binding(def).previous.map(|index| Def { index, ..def }));
        let functions = chain
            .map_while(|def| Some((def, self.binding(def).function()?)))
            .skip(usize::from(self.binding(def).function().is_some_and(|own| !is_overload(own))));
        let mut found: Vec<_> = functions
            .take_while(|(_, function)| is_overload(function))
            .map(|(def, function)| Signature::of(&function.parameters, function.returns.as_ref(), def))
            .collect();
        found.reverse();
        found
    }

    fn annotate_from_stub(&self, callable: &mut Callable<'a>, twin: Def) {
        let Some(declared) = self.defined_item(twin).code().cloned() else { return };
        callable.overloads = declared.overloads.clone();
        callable.deprecated |= declared.deprecated;
        callable.is_final |= declared.is_final;
        let Some((own, declared)) = callable.signature.as_mut().zip(declared.signature.as_ref()) else { return };
        own.returns = declared.returns.or(own.returns);
        for (position, (slot, detail)) in own.shape.0.iter().zip(&mut own.details).enumerate() {
            let same = if slot.kind.is_variadic() {
                declared.shape.index_of(slot.kind)
            } else {
                declared.shape.find(&slot.name).map(|(index, _)| index)
            };
            let same = same.or_else(|| {
                declared
                    .shape
                    .positional()
                    .get(position)
                    .filter(|other| other.kind == Kind::PositionalOnly)
                    .map(|_| position)
            });
            detail.annotation = same.and_then(|index| declared.details[index].annotation).or(detail.annotation);
        }
    }

    fn variable_item(&self, variable: &'a Variable, def: Def) -> Item<'a> {
        let name = &self.binding(def).name;
        if def.scope != 0 && is_special(name) && variable.value == Some(Expr::None) {
            return Item::Disabled;
        }
        if let Some(item) = variable.value.as_ref().and_then(|value| self.computed_item(value, def)) {
            return item;
        }
        let twin = self.stub_twin(def);
        if let Some(function @ Item::Function(_)) = twin.map(|twin| self.defined_item(twin)) {
            return function;
        }
        let declared = self.scope_of(def).names[name].declared.map(|index| Def { index, ..def });
        let earlier = self.binding(def).previous.map(|index| Def { index, ..def });
        let annotation = [twin, Some(def), declared, earlier]
            .into_iter()
            .flatten()
            .find_map(|def| self.binding(def).variable()?.annotation.as_ref().map(Located::at(def)));
        let made_by =
            variable.value.as_ref().and_then(Expr::as_call).map(|call| Located { expr: &call.callee, site: def });
        Item::Value(Arc::new(Value { def: Some(def), annotation, made_by }))
    }

    /// A value that is a function or a property: a lambda, a bound method, or a decorator's result.
    fn computed_item(&self, value: &'a Expr, site: Def) -> Option<Item<'a>> {
        match value {
            Expr::Lambda(parameters, _) => Some(Item::Function(Arc::new(Callable {
                signature: Some(Signature::of(parameters, None, site)),
                style: Style::Unknown,
                ..Callable::default()
            }))),
            Expr::Call(call) => self.call_item(value, call, site),
            Expr::Name(_) | Expr::Attribute(..) => match (self.entity(value, site, Time::Now), value) {
                (Entity::Unknown, Expr::Attribute(instance, name)) => {
                    let Item::Value(instance) = self.item(&self.entity(instance, site, Time::Now)) else { return None };
                    let method = self.member(&self.class_of_value(&instance)?, name)?.item.function()?.clone();
                    Some(Item::Function(Arc::new(Callable { receiver: Receiver::Static, ..(*method).clone() })))
                }
                (entity, _) => {
                    Some(self.item(&entity)).filter(|item| matches!(item, Item::Function(_) | Item::Property(_)))
                }
            },
            _ => None,
        }
    }

    fn call_item(&self, value: &'a Expr, call: &'a Call, site: Def) -> Option<Item<'a>> {
        let argument = |position, name| call.argument(position, name).filter(|argument| **argument != Expr::None);
        let function = |argument: Option<&'a Expr>| self.computed_item(argument?, site)?.function().cloned();
        let (package, name) = self.origin(&call.callee, site);
        match (package.as_str(), name.as_str()) {
            ("builtins", "property") => {
                let (writable, deletable) = (argument(1, "fset").is_some(), argument(2, "fdel").is_some());
                Some(Item::Property(Arc::new(Property {
                    getter: function(argument(0, "fget")),
                    setter: function(argument(1, "fset")),
                    writable,
                    deletable,
                    opaque: false,
                })))
            }
            ("typing", "cast") => self.computed_item(call.arguments.get(1)?, site),
            ("functools", "partial" | "partialmethod") => Some(Item::Function(Arc::new(partial(
                &*function(call.arguments.first())?,
                call,
                site,
                name == "partialmethod",
            )?))),
            _ => {
                let wrapped = call
                    .arguments
                    .first()
                    .filter(|first| {
                        !first.is_scalar() && first.as_call().is_none_or(|inner| inner.arguments.len() == 1)
                    })
                    .and_then(|first| self.computed_item(first, site));
                let decorated = wrapped.map(|item| self.decorate(item, &call.callee, site, 0));
                decorated
                    .filter(|item| item.code().is_some_and(|code| code.unseen.is_empty()))
                    .or_else(|| self.descriptor(value, site))
            }
        }
    }

    /// An instance of a project class that has `__get__`, in a class body.
    fn descriptor(&self, value: &Expr, site: Def) -> Option<Item<'a>> {
        let class = self
            .entity(value.callee(), site, Time::Now)
            .def()
            .filter(|&class| site.scope != 0 && self.binding(class).class().is_some())?;
        Some(Item::Property(Arc::new(Property { opaque: true, ..self.descriptor_access(class)? })))
    }

    /// Whether a descriptor binds the function that it wraps, rather than calling it.
    fn gives_methods(&self, descriptor: Def) -> bool {
        let Some(get) = self.class_binding(descriptor, "__get__").and_then(|get| self.binding(get).function()) else {
            return false;
        };
        let binds = get
            .body
            .flow
            .calls
            .iter()
            .any(|call| matches!(call.callee.name(), Some("__get__" | "MethodType" | "partial" | "wraps")));
        binds
            || get.body.as_decorator != Decorates::Unknown && !matches!(get.body.as_decorator, Decorates::Applies(_))
            || self.class_binding(descriptor, "__call__").is_some()
    }

    fn descriptor_access(&self, class: Def) -> Option<Property<'a>> {
        let has = |name| self.class_binding(class, name).is_some();
        let info = self.class_info(&ClassRef::Project(class));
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

    fn decorate(&self, item: Item<'a>, decorator: &'a Expr, site: Def, depth: u32) -> Item<'a> {
        if let Some(accessor) = self.accessor(&item, decorator, site) {
            return accessor;
        }
        let entity = self.entity(decorator.callee(), site, Time::Now);
        let (package, name) = self.origin_of(&entity);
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
            _ => match entity.def().filter(|_| depth < MAX_DECORATOR_DEPTH).map(|def| (def, &self.binding(def).kind)) {
                Some((def, BindingKind::Function(own))) => {
                    return self.apply(callable, &own.body.as_decorator, decorator, def, depth);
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

    /// `@size.setter` and its kin.
    fn accessor(&self, item: &Item<'a>, decorator: &Expr, site: Def) -> Option<Item<'a>> {
        let Expr::Attribute(base, role) = decorator else { return None };
        let Item::Property(mut property) = self.item(&self.entity(base, site, Time::Now)) else {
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
            "setter" => (changed.writable, changed.setter) = (true, item.function().cloned()),
            "deleter" => changed.deletable = true,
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
            Decorates::Unknown if is_named_like_a_property(name) => {
                return Item::Property(Arc::new(Property {
                    getter: Some(callable),
                    writable: true,
                    deletable: true,
                    ..Property::default()
                }));
            }
            Decorates::Unknown if marks_deprecated(name) || self.keeps_its_type(def) => {}
            Decorates::Unknown => function.unseen.push(decorator.tail().unwrap_or(name).into()),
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

    /// The class of which a value is evidently an instance.
    pub fn class_of_value(&self, value: &Value<'a>) -> Option<ClassRef> {
        let made = value.made_by.and_then(|made| {
            let entity = self.entity(made.expr, made.site, Time::Call);
            let result = || self.type_of(self.item(&entity).function()?.signature.as_ref()?.returns?).class().cloned();
            self.class_of(&entity).filter(|class| !class.is_unseen()).or_else(result)
        });
        made.or_else(|| self.type_of(value.annotation?).class().cloned())
    }

    /// The signature with `*args` and `**kwargs` replaced by what the function they go to takes.
    /// With `strict`, only if they get there untouched.
    pub fn forwarded(&self, callable: &Callable<'a>, strict: bool) -> Option<Signature<'a>> {
        let mut signature = callable.signature.clone()?;
        let mut def = callable.def;
        let mut expanded = false;
        for _ in 0..MAX_DECORATOR_DEPTH {
            let Some((forward, target)) = def.and_then(|def| self.forward_target(def, strict)) else { break };
            let Some(inner) = target.signature.clone() else { break };
            splice(&mut signature, inner, forward);
            (def, expanded) = (target.def, true);
        }
        expanded.then_some(signature)
    }

    fn forward_target(&self, def: Def, strict: bool) -> Option<(&'a Forward, Arc<Callable<'a>>)> {
        let forward =
            self.binding(def).function()?.body.forward.as_deref().filter(|forward| forward.untouched || !strict)?;
        Some((forward, self.callee(&forward.callee, def).filter(|target| target.unseen.is_empty())?))
    }

    /// The class that a call in the body of `caller` makes an instance of.
    pub fn returned_class(&self, callee: &Callee, caller: Def) -> Option<ClassRef> {
        let Callee::Path(path) = callee else { return None };
        self.class_of(&self.entity(path, caller, Time::Call)).filter(|class| !class.is_unseen())
    }

    /// What a call in the body of `caller` runs.
    pub fn callee(&self, callee: &Callee, caller: Def) -> Option<Arc<Callable<'a>>> {
        let class = || self.owner(caller).map(ClassRef::Project);
        match callee {
            Callee::Own(name) => self.member(&class()?, name)?.item.function().cloned(),
            Callee::Super(name) => {
                let info = self.class_info(&class()?);
                let mut ancestors = info.ancestors().take_while(|ancestor| !ancestor.is_unseen());
                ancestors.find_map(|ancestor| self.own_members(ancestor).get(name).cloned())?.item.function().cloned()
            }
            Callee::Path(path) => match self.entity(path, caller, Time::Call) {
                entity @ Entity::Def(_) => match self.item(&entity) {
                    Item::Class(class) => self.constructor(&class).filter(|constructor| constructor.def.is_some()),
                    item => item.function().cloned(),
                },
                _ => None,
            },
            Callee::Method(_) => None,
        }
    }
}

fn is_overload(function: &Function) -> bool {
    function
        .decorators
        .iter()
        .any(|decorator| decorator.tail().is_some_and(|name| name.trim_start_matches('_') == "overload"))
}

fn style_of(is_async: bool, yields: bool) -> Style {
    match (is_async, yields) {
        (false, false) => Style::Plain,
        (true, false) => Style::Coroutine,
        (false, true) => Style::Generator,
        (true, true) => Style::AsyncGenerator,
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
    if wrapper.is_async || wrapper.yields {
        // A decorator with a wrapper for each kind of function keeps the kind.
        function.style =
            if function.style == style_of(wrapper.is_async, wrapper.yields) { function.style } else { Style::Unknown };
    } else if !wrapper.relays && function.style != Style::Plain {
        function.style = Style::Unknown;
    }
    let own = Signature::of(&wrapper.parameters, None, site);
    let is_variadic = own.shape.0.iter().any(|slot| slot.kind.is_variadic());
    match &wrapper.forward {
        _ if !is_variadic => {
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
        _ => function.unseen.push(last_segment(name).into()),
    }
}

fn partial<'a>(function: &Callable<'a>, call: &'a Call, site: Def, is_method: bool) -> Option<Callable<'a>> {
    let mut result =
        if is_method { function.clone().bound() } else { Callable { receiver: Receiver::Static, ..function.clone() } };
    let mut signature = result.signature.take()?;
    let keywords: Vec<Name> = call.keywords.iter().map(|(name, _)| name.clone()).collect();
    let preset = |(name, value): &'a (Name, Expr)| {
        signature.shape.find(name).map(|(index, _)| {
            (name.clone(), Detail { default: Some(Located { expr: value, site }), ..signature.details[index] })
        })
    };
    let presets: Vec<_> = call.keywords.iter().filter_map(preset).collect();
    signature.supply(call.arguments.len() - 1, &keywords);
    presets
        .into_iter()
        .for_each(|(name, detail)| signature.push(Slot { name, kind: Kind::KeywordOnly, required: false }, detail));
    Some(Callable { signature: Some(signature), overloads: Vec::new(), ..result })
}

/// Puts what `inner` still needs in the place of the variadic parameters that are passed on to it.
fn splice<'a>(outer: &mut Signature<'a>, mut inner: Signature<'a>, forward: &Forward) {
    let (args, kwargs) =
        (forward.passes_args && outer.shape.has(Kind::Args), forward.passes_kwargs && outer.shape.has(Kind::Kwargs));
    inner.supply(forward.leading, &forward.keywords);
    outer.retain(|_, slot| !(args && slot.kind == Kind::Args || kwargs && slot.kind == Kind::Kwargs));
    for (slot, detail) in inner.shape.0.into_iter().zip(inner.details) {
        let kind = match (slot.kind, args, kwargs) {
            (Kind::Either, true, true) => Kind::Either,
            (Kind::PositionalOnly | Kind::Either, true, _) => Kind::PositionalOnly,
            (Kind::Either | Kind::KeywordOnly, _, true) => Kind::KeywordOnly,
            (Kind::Args, true, _) | (Kind::Kwargs, _, true) => slot.kind,
            _ => continue,
        };
        if kind.is_variadic() || outer.shape.find(&slot.name).is_none() {
            let required = slot.required && forward.untouched;
            if kind == Kind::PositionalOnly {
                outer.make_positional_only(usize::MAX);
            }
            outer.push(Slot { kind, required, ..slot }, detail);
        }
    }
    for name in forward.taken.iter().filter(|_| kwargs) {
        if outer.shape.find(name).is_none() {
            outer.push(Slot { name: name.clone(), kind: Kind::KeywordOnly, required: false }, Detail::default());
        }
    }
}
