//! Definitions to items: functions with their overloads, values, and what stubs add.

use std::sync::Arc;

use super::Callables;
use crate::model::expr::{Call, Expr};
use crate::model::signature::{Kind, Slot};
use crate::model::summary::{BindingKind, Function, Parameter, Variable};
use crate::model::types::{ClassRef, Def};
use crate::model::{Name, is_special};
use crate::resolve::Edition;
use crate::resolve::item::*;
use crate::resolve::known::stdlib;
use crate::resolve::names::{Entity, Time};
use crate::resolve::running::{Application, Decoration};

impl<'a> Callables<'a> {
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
                let function =
                    if dotted.starts_with("typing.") { None } else { stdlib::function(dotted) };
                match (stdlib::class(dotted), function) {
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

    pub(in crate::resolve) fn defined_item(&self, def: Def) -> Item<'a> {
        let describe = || match &self.binding(def).kind {
            BindingKind::Class(_) => {
                let replaced =
                    (self.edition == Edition::Current).then(|| self.decorated_class(def));
                replaced.flatten().unwrap_or(Item::Class(ClassRef::Project(def)))
            }
            BindingKind::Function(function) => self.function_item(function, def),
            BindingKind::Variable(variable) => self.variable_item(variable, def),
            BindingKind::Import(_) => {
                self.names().follow(def).map_or(Item::Unknown, |entity| self.item(&entity))
            }
        };
        self.state().items.get(&def, describe).unwrap_or(Item::Unknown)
    }

    pub(in crate::resolve) fn function_item(&self, function: &'a Function, def: Def) -> Item<'a> {
        let mut callable = Callable {
            def: Some(def),
            signature: Some(Signature::of(&function.parameters, function.returns.as_ref(), def)),
            overloads: self.overloads(def),
            style: Style::of(function.is_async, function.body.yields),
            handling: function.body.handling.as_deref(),
            ..Callable::default()
        };
        if is_overload(function) {
            callable.signature = None;
        }
        if let Some(twin) = self.names().stub_twin(def) {
            self.annotate_from_stub(&mut callable, twin);
        }
        if def.scope != 0
            && matches!(
                self.binding(def).name.as_str(),
                "__new__" | "__init_subclass__" | "__class_getitem__"
            )
        {
            callable.receiver = Receiver::Class;
        }
        function
            .decorators
            .iter()
            .rev()
            .fold(Item::Function(Arc::new(callable)), |item, decorator| {
                self.decorate(item, Application { decorator, call: None, site: def })
            })
    }

    /// The `@overload` definitions that end with, or just before, `def`.
    fn overloads(&self, def: Def) -> Vec<Signature<'a>> {
        let functions = self
            .and_earlier(def)
            .map_while(|def| Some((def, self.binding(def).function()?)))
            .skip(usize::from(self.binding(def).function().is_some_and(|own| !is_overload(own))));
        let mut found: Vec<_> = functions
            .take_while(|(_, function)| is_overload(function))
            .map(|(def, function)| {
                Signature::of(&function.parameters, function.returns.as_ref(), def)
            })
            .collect();
        found.reverse();
        found
    }

    fn annotate_from_stub(&self, callable: &mut Callable<'a>, twin: Def) {
        let Some(declared) = self.defined_item(twin).code().cloned() else { return };
        callable.overloads = declared.overloads.clone();
        callable.deprecated |= declared.deprecated;
        callable.is_final |= declared.is_final;
        let Some((own, declared)) = callable.signature.as_mut().zip(declared.signature.as_ref())
        else {
            return;
        };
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
            detail.annotation =
                same.and_then(|index| declared.details[index].annotation).or(detail.annotation);
        }
    }

    fn variable_item(&self, variable: &'a Variable, def: Def) -> Item<'a> {
        let name = &self.binding(def).name;
        if def.scope != 0 && is_special(name) && variable.value == Some(Expr::None) {
            return Item::Disabled;
        }
        if let Some(item) = variable.value.as_ref().and_then(|value| self.computed_item(value, def))
        {
            return item;
        }
        let twin = self.names().stub_twin(def);
        if let Some(function @ Item::Function(_)) = twin.map(|twin| self.defined_item(twin)) {
            return function;
        }
        let declared = self.names().slot_of(def).declared.map(|index| Def { index, ..def });
        let earlier = self.binding(def).previous.map(|index| Def { index, ..def });
        let annotation =
            [twin, Some(def), declared, earlier].into_iter().flatten().find_map(|def| {
                self.binding(def).variable()?.annotation.as_ref().map(Located::at(def))
            });
        let annotation = annotation.or(variable.type_comment.as_deref().map(Located::at(def)));
        let made_by = variable
            .value
            .as_ref()
            .and_then(Expr::as_call)
            .map(|call| Located { expr: &call.callee, site: def });
        Item::Value(Arc::new(Value { def: Some(def), annotation, made_by, is_none: false }))
    }

    /// A value that is a function or a property: a lambda, a bound method, or a decorator's result.
    fn computed_item(&self, value: &'a Expr, site: Def) -> Option<Item<'a>> {
        match value {
            Expr::Lambda(parameters, _) => {
                Some(Item::Function(Arc::new(function_taking(parameters, site))))
            }
            Expr::Call(call) => self.call_item(value, call, site),
            Expr::Name(_) | Expr::Attribute(..) => {
                match (self.names().entity(value, site, Time::Now), value) {
                    (Entity::Unknown, Expr::Attribute(instance, name)) => {
                        let Item::Value(instance) =
                            self.item(&self.names().entity(instance, site, Time::Now))
                        else {
                            return None;
                        };
                        let method = self
                            .classes()
                            .member(&self.class_of_value(&instance)?, name)?
                            .item
                            .function()?
                            .clone();
                        Some(Item::Function(Arc::new(Callable {
                            receiver: Receiver::Static,
                            ..(*method).clone()
                        })))
                    }
                    (entity, _) => Some(self.item(&entity))
                        .filter(|item| matches!(item, Item::Function(_) | Item::Property(_))),
                }
            }
            _ => None,
        }
    }

    fn call_item(&self, value: &'a Expr, call: &'a Call, site: Def) -> Option<Item<'a>> {
        let argument = |position, name| {
            call.argument(position, name).filter(|argument| **argument != Expr::None)
        };
        let function =
            |argument: Option<&'a Expr>| self.computed_item(argument?, site)?.function().cloned();
        let (package, name) = self.names().origin(&call.callee, site);
        match (package.as_str(), name.as_str()) {
            ("builtins", "property") => {
                let (writable, deletable) =
                    (argument(1, "fset").is_some(), argument(2, "fdel").is_some());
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
                        !first.is_scalar()
                            && first.as_call().is_none_or(|inner| inner.arguments.len() == 1)
                    })
                    .and_then(|first| self.computed_item(first, site));
                let application = Application { decorator: &call.callee, call: Some(call), site };
                let decorated = wrapped.map(|item| self.decorate(item, application));
                decorated
                    .filter(|item| item.code().is_some_and(|code| code.unseen.is_empty()))
                    .or_else(|| self.descriptor(value, site))
                    .or_else(|| self.product(value, site))
            }
        }
    }

    /// The function or property that a factory of the project returns.
    fn product(&self, call: &'a Expr, site: Def) -> Option<Item<'a>> {
        // An annotation says more than the factory's code.
        self.binding(site).variable().filter(|variable| variable.annotation.is_none())?;
        let factory = self.names().entity(call.callee(), site, Time::Now).def()?;
        self.binding(factory).function().filter(|function| function.body.may_make_functions)?;

        let replaces_class = || {
            let first = call.as_call().and_then(|call| call.arguments.first());
            let wrapped = first.and_then(|first| self.names().entity(first, site, Time::Now).def());
            self.edition == Edition::Current
                && wrapped.is_some_and(|def| self.binding(def).class().is_some())
        };
        match self.running().product(call, site) {
            // One that takes anything says less than a stub may, unless it has replaced a class.
            Decoration::Wrapped(made) if !made.is_variadic() || replaces_class() => {
                let mut made = function_taking(made.parameters, factory);
                if let Some(twin) = self.names().stub_twin(site) {
                    self.annotate_from_stub(&mut made, twin);
                }
                Some(Item::Function(Arc::new(made)))
            }
            Decoration::Property { writable, deletable } => {
                Some(Item::Property(Arc::new(Property {
                    writable,
                    deletable,
                    ..Property::default()
                })))
            }
            _ => None,
        }
    }

    /// Whether a function is there only to refuse. One that is left to subclasses is not.
    pub fn always_raises(&self, item: &Item) -> bool {
        let code = item
            .function()
            .filter(|code| !code.is_abstract)
            .and_then(|code| self.binding(code.def?).function());
        code.is_some_and(|code| code.body.refuses && !code.body.placeholder)
    }

    /// The class of which a value is evidently an instance.
    pub fn class_of_value(&self, value: &Value<'a>) -> Option<ClassRef> {
        let made = value.made_by.and_then(|made| {
            let entity = self.names().entity(made.expr, made.site, Time::Call);
            let result = || {
                self.types()
                    .type_of(self.item(&entity).function()?.signature.as_ref()?.returns?)
                    .class()
                    .cloned()
            };
            self.names().class_of(&entity).filter(|class| !class.is_unseen()).or_else(result)
        });
        made.or_else(|| self.types().type_of(value.annotation?).class().cloned())
    }
}

/// A function of which only the parameters are known.
fn function_taking(parameters: &[Parameter], site: Def) -> Callable<'_> {
    let signature = Some(Signature::of(parameters, None, site));
    Callable { signature, style: Style::Unknown, ..Callable::default() }
}

fn is_overload(function: &Function) -> bool {
    function.decorators.iter().any(|decorator| {
        decorator.tail().is_some_and(|name| name.trim_start_matches('_') == "overload")
    })
}

fn partial<'a>(
    function: &Callable<'a>,
    call: &'a Call,
    site: Def,
    is_method: bool,
) -> Option<Callable<'a>> {
    let mut result = if is_method {
        function.clone().bound()
    } else {
        Callable { receiver: Receiver::Static, ..function.clone() }
    };
    let mut signature = result.signature.take()?;
    let keywords: Vec<Name> = call.keywords.iter().map(|(name, _)| name.clone()).collect();
    let preset = |(name, value): &'a (Name, Expr)| {
        signature.shape.find(name).map(|(index, _)| {
            (
                name.clone(),
                Detail { default: Some(Located { expr: value, site }), ..signature.details[index] },
            )
        })
    };
    let presets: Vec<_> = call.keywords.iter().filter_map(preset).collect();
    signature.supply(call.arguments.len() - 1, &keywords);
    for (name, detail) in presets {
        signature.push(Slot { name, kind: Kind::KeywordOnly, required: false }, detail);
    }
    Some(Callable { signature: Some(signature), overloads: Vec::new(), ..result })
}
