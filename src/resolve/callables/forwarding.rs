//! Where the calls in a function lead, and what that means for arguments that it passes on.

use super::Callables;
use crate::model::signature::{Kind, Slot};
use crate::model::summary::{Callee, Forward, Rest};
use crate::model::types::{ClassRef, Def};
use crate::resolve::item::*;
use crate::resolve::known::guesses;
use crate::resolve::names::{Entity, Time};
use std::sync::Arc;

pub(super) const MAX_FORWARDS: usize = 6;

impl<'a> Callables<'a> {
    /// The signature with `*args` and `**kwargs` replaced by what the function they go to takes.
    /// Keywords that are refused there are left out. With `strict`, only if they get there untouched.
    pub fn forwarded(&self, callable: &Callable<'a>, strict: bool) -> Option<Signature<'a>> {
        let mut signature = callable.signature.clone()?;
        let mut def = callable.def;
        let mut expanded = false;
        for _ in 0..MAX_FORWARDS {
            let Some((forward, target)) = def.and_then(|def| self.forward_target(def, strict))
            else {
                break;
            };
            let Some(inner) = target.signature.clone() else { break };
            splice(&mut signature, inner, forward);
            (def, expanded) = (target.def, true);
        }
        let last = def.and_then(|def| self.binding(def).function()?.body.handling.as_deref());
        if let Some(handling) = last.filter(|handling| handling.rest == Rest::Refused)
            && signature.shape.has(Kind::Kwargs)
        {
            signature.retain(|_, slot| slot.kind != Kind::Kwargs);
            signature.add_keywords(&handling.read);
            expanded = true;
        }
        expanded.then_some(signature)
    }

    /// The function itself, then each that its `*args` or `**kwargs` are passed on to.
    pub fn forward_chain(&self, callable: &Callable, strict: bool) -> impl Iterator<Item = Def> {
        let next = move |&def: &Def| self.forward_target(def, strict)?.1.def;
        std::iter::successors(callable.def, next).take(MAX_FORWARDS)
    }

    /// Whether what it passes on ends at `object.__init__`, which takes nothing.
    pub fn forwards_to_object(&self, callable: &Callable) -> bool {
        let Some(last) = self.forward_chain(callable, false).last() else { return false };
        let forward = self.binding(last).function().and_then(|code| code.body.forward.as_deref());
        let calls_base = forward.is_some_and(|forward| {
            forward.untouched && forward.callee == Callee::Super("__init__".into())
        });
        let base = || self.classes().base_constructor(&ClassRef::Project(self.owner(last)?));
        let is_all_seen =
            |class: Def| self.classes().info(&ClassRef::Project(class)).unseen_base.is_none();
        calls_base
            && self.owner(last).is_some_and(is_all_seen)
            && base().is_some_and(|(base, _)| base == ClassRef::OBJECT)
    }

    pub fn forward_target(
        &self,
        def: Def,
        strict: bool,
    ) -> Option<(&'a Forward, Arc<Callable<'a>>)> {
        let forward = self
            .binding(def)
            .function()?
            .body
            .forward
            .as_deref()
            .filter(|forward| forward.untouched || !strict)?;
        let standard = || match &forward.callee {
            Callee::Path(path) => {
                self.item(&self.names().entity(path, def, Time::Call)).function().cloned()
            }
            _ => None,
        };
        Some((
            forward,
            self.callee(&forward.callee, def)
                .or_else(standard)
                .filter(|target| target.unseen.is_empty())?,
        ))
    }

    /// The class that a call in the body of `caller` makes an instance of.
    pub fn returned_class(&self, callee: &Callee, caller: Def) -> Option<ClassRef> {
        let Callee::Path(path) = callee else { return None };
        self.names()
            .class_of(&self.names().entity(path, caller, Time::Call))
            .filter(|class| !class.is_unseen())
    }

    /// Whether a call goes to a function of the standard library that gives no awaitable or
    /// iterator.
    pub fn calls_plain_standard_function(&self, callee: &Callee, caller: Def) -> bool {
        let Callee::Path(path) = callee else { return false };
        let entity = self.names().entity(path, caller, Time::Call);
        matches!(entity, Entity::External(dotted) if guesses::gives_a_plain_value(&dotted))
    }

    /// What a call in the body of `caller` runs.
    pub fn callee(&self, callee: &Callee, caller: Def) -> Option<Arc<Callable<'a>>> {
        let class = || self.owner(caller).map(ClassRef::Project);
        match callee {
            Callee::Own(name) => self.classes().member(&class()?, name)?.item.function().cloned(),
            Callee::Super(name) => {
                let info = self.classes().info(&class()?);
                let mut ancestors = info.ancestors().take_while(|ancestor| !ancestor.is_unseen());
                ancestors
                    .find_map(|ancestor| self.classes().own_members(ancestor).get(name).cloned())?
                    .item
                    .function()
                    .cloned()
            }
            Callee::Path(path) => match self.names().entity(path, caller, Time::Call) {
                entity @ Entity::Def(_) => match self.item(&entity) {
                    Item::Class(class) => self
                        .classes()
                        .constructor(&class)
                        .filter(|constructor| constructor.def.is_some()),
                    item => item.function().cloned(),
                },
                _ => None,
            },
            Callee::Method(_) => None,
        }
    }
}

/// Puts what `inner` still needs in the place of the variadic parameters that are passed on to it.
fn splice<'a>(outer: &mut Signature<'a>, mut inner: Signature<'a>, forward: &Forward) {
    let (args, kwargs) = (
        forward.passes_args && outer.shape.has(Kind::Args),
        forward.passes_kwargs && outer.shape.has(Kind::Kwargs),
    );
    inner.supply(forward.leading, &forward.keywords);
    outer.retain(|_, slot| {
        !(args && slot.kind == Kind::Args || kwargs && slot.kind == Kind::Kwargs)
    });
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
    if kwargs {
        outer.add_keywords(&forward.taken);
    }
}
