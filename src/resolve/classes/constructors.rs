//! What calling a class accepts.

use std::sync::Arc;

use super::Classes;
use crate::model::summary::{CONSTRUCTORS, Callee, Function, Returned, SetBy};
use crate::model::types::{ClassRef, Def};
use crate::model::{Name, binding};
use crate::resolve::classes::Family;
use crate::resolve::classes::members::{Member, Presence, method_with};
use crate::resolve::item::{Callable, Item, Signature};
use crate::resolve::known::stdlib;

impl<'a> Classes<'a> {
    /// What calling the class accepts; `None` if that is not known.
    pub fn constructor(&self, class: &ClassRef) -> Option<Arc<Callable<'a>>> {
        self.state().constructors.get(class, || self.find_constructor(class))?
    }

    fn find_constructor(&self, class: &ClassRef) -> Option<Arc<Callable<'a>>> {
        let info = self.info(class);
        if info.family == Family::Enum {
            return None;
        }
        let by_metaclass =
            info.metaclass.as_ref().and_then(|metaclass| self.member(metaclass, "__call__"));
        if let Some(call) = by_metaclass.as_ref().and_then(|call| call.item.function())
            && call.def.is_some()
            && call.signature.as_ref().is_some_and(|own| !own.shape.has_variadic())
        {
            return Some(call.clone());
        }
        let found = ["__init__", "__new__"].map(|name| {
            self.member(class, name).filter(|member| {
                member.owner != ClassRef::OBJECT && !self.may_be_hidden(class, &member.owner)
            })
        });
        let is_telling = |member: &&Arc<Member>| {
            member
                .item
                .function()
                .and_then(|function| function.signature.as_ref())
                .is_some_and(|signature| !signature.shape.is_open())
        };
        let candidates = || found.iter().flatten();
        let written = || candidates().filter(|member| member.def.is_some());
        if let [Some(init), Some(new)] = &found
            && init.def.is_some()
            && new.def.is_some()
            && is_telling(&init)
            && is_telling(&new)
        {
            return Some(both_constructors(init.item.function()?, new.item.function()?));
        }
        let is_plain_exception = || {
            candidates().all(|member| matches!(member.owner, ClassRef::Standard(name) if name.starts_with("builtins.")))
                && info.unseen_base.is_none()
                && info.is_exception
        };
        match written().find(is_telling).or(candidates().find(is_telling)).or(written().next()) {
            Some(member) => member.item.function().cloned(),
            None if is_plain_exception() => {
                method_with(Some(Signature::bare(stdlib::shape("*args")))).function().cloned()
            }
            None if candidates().next().is_some()
                || info.unseen_base.is_some()
                || info.unseen_maker.is_some()
                || info.family == Family::Model =>
            {
                None
            }
            None => method_with(Some(Signature::default())).function().cloned(),
        }
    }

    /// The base whose `__init__` would run if the class's own called it, and whether it may do so.
    /// A class without its own runs that of the base.
    pub fn base_constructor(&self, class: &ClassRef) -> Option<(ClassRef, bool)> {
        let own_init = |class: &ClassRef| self.own_members(class).get("__init__").cloned();
        let base = self.info(class).ancestors().find(|base| own_init(base).is_some())?.clone();
        let Some(own) = own_init(class) else { return Some((base, true)) };
        let code = own.item.function().and_then(|own| self.binding(own.def?).function());
        let calls_any = |code: &Function| {
            code.body.setup_calls.iter().any(|call| call.callee.name() == Some("__init__"))
        };
        let may_run = code.is_none_or(|code| calls_any(code) || !code.decorators.is_empty());
        Some((base, may_run))
    }

    /// Whether the constructor calls a plain function that sets `name` on what it is given.
    pub fn is_set_by_helper(&self, class: &ClassRef, name: &str) -> bool {
        let Some(init) = self.member(class, "__init__").and_then(|init| init.item.function()?.def)
        else {
            return false;
        };
        let calls = self.binding(init).function().map_or(&[][..], |code| &code.body.setup_calls);
        calls
            .iter()
            .filter(|call| call.is_statement)
            .filter_map(|call| {
                self.binding(self.callables().callee(&call.callee, init)?.def?).function()
            })
            .any(|helper| helper.body.sets_on_argument.iter().any(|set| set == name))
    }

    /// The public attributes that a class's own constructor gives each instance, sorted.
    pub fn set_by_constructor(&self, class: &ClassRef) -> Vec<Name> {
        let mut names = Vec::new();
        for (name, member) in self.own_members(class).iter() {
            let is_set =
                matches!(member.presence, Presence::Instance(SetBy::Constructor) | Presence::Field);
            if is_set && member.is_public(name) && matches!(member.item, Item::Value(_)) {
                names.push(name.clone());
            }
        }
        names.sort_unstable();
        names
    }

    pub fn calls_inherited_method(&self, class: &ClassRef, init: Def) -> bool {
        let calls = self.binding(init).function().map_or(&[][..], |code| &code.body.setup_calls);
        calls.iter().any(|call| match &call.callee {
            Callee::Own(name) => !self.own_members(class).contains_key(name),
            callee => matches!(callee, Callee::Super(_)),
        })
    }

    /// Whether a method says or shows that a base has one of its name.
    pub fn is_override(&self, method: Def) -> bool {
        let Some(function) = self.binding(method).function() else { return false };
        function.body.calls_namesake
            || function.decorators.iter().any(|decorator| decorator.tail() == Some("override"))
    }

    /// The method that a generated constructor ends by calling.
    pub fn post_init(&self, class: &ClassRef) -> Option<Arc<Callable<'a>>> {
        CONSTRUCTORS[2..].iter().find_map(|hook| self.member(class, hook)?.item.function().cloned())
    }

    /// Whether its metaclass refuses every call, so that only the library can make instances.
    pub fn has_no_public_constructor(&self, class: &ClassRef) -> bool {
        let call = self
            .info(class)
            .metaclass
            .as_ref()
            .and_then(|metaclass| self.member(metaclass, "__call__"));
        call.and_then(|call| self.binding(call.def?).function())
            .is_some_and(|call| call.body.refuses)
    }

    /// Whether `__new__` leaves making the instance to something else.
    pub fn delegates_new(&self, class: &ClassRef) -> bool {
        let new =
            self.member(class, "__new__").and_then(|member| self.binding(member.def?).function());
        new.is_some_and(
            |new| matches!(&new.body.returned, Returned::CallOf(callee) if callee.name() != Some("__new__")),
        )
    }
}

/// A call must bind to `__new__` and to `__init__`.
fn both_constructors<'a>(init: &Arc<Callable<'a>>, new: &Arc<Callable<'a>>) -> Arc<Callable<'a>> {
    let Some((first, second)) = init.signature.as_ref().zip(new.signature.as_ref()) else {
        return init.clone();
    };
    match binding::meet(&[&second.shape, &first.shape]) {
        Some(shape) if shape == second.shape && shape != first.shape => new.clone(),
        Some(shape) if shape != first.shape => {
            let mut signature = Signature::bare(shape);
            for (own, original) in binding::routes(&signature.shape, &first.shape) {
                signature.details[own] = first.details[original];
            }
            Arc::new(Callable { signature: Some(signature), ..(**init).clone() })
        }
        _ => init.clone(),
    }
}
