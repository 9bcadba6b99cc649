//! Finds the few symbols that an edit of signatures can change, so that only those are compared.
//!
//! A function's parameters and annotations reach other symbols in three ways: a subclass inherits it, a
//! value or a decorator is made from it, or arguments are passed on to it. Subclasses are taken into
//! the focus. Where one of the other two is found, there is no focus and everything is compared.

use rustc_hash::FxHashSet;

use super::shortcut::{self, Edit};
use crate::compare::Focus;
use crate::model::expr::Expr;
use crate::model::is_special;
use crate::model::summary::{Binding, BindingKind, Decorates};
use crate::model::types::{ClassRef, Def};
use crate::resolve::Api;
use crate::resolve::decorators::MAX_DECORATOR_DEPTH;
use crate::resolve::exceptions::Reach;
use crate::resolve::names::Time;

/// `edits` are all that differs between the two revisions.
pub fn find(apis: &[Api; 2], edits: &[Edit]) -> Option<Focus> {
    edits.iter().all(|edit| shortcut::behaves_the_same(apis, edit)).then_some(())?;
    let reshaped: Vec<&Edit> = edits.iter().filter(|edit| edit.is_reshaped).collect();
    reshaped.iter().all(|edit| is_ordinary(apis, edit)).then_some(())?;
    let old = &apis[0];
    let functions: Vec<Def> = reshaped.iter().map(|edit| edit.def(old)).collect();
    let owners: Vec<ClassRef> = functions.iter().filter_map(|&def| old.owner(def)).map(ClassRef::Project).collect();
    let inherits = |&class: &Def| owners.iter().any(|owner| old.is_subclass(&ClassRef::Project(class), owner));
    let classes: FxHashSet<Def> =
        bindings(old).filter(|(_, binding)| binding.class().is_some()).map(|(def, _)| def).filter(inherits).collect();
    let focus = Focus::new(old, &functions, classes);
    let is_contained = |(def, binding)| !is_made_from(old, def, binding, &focus) && !passes_on_to(old, def, &focus);
    bindings(old).all(is_contained).then_some(focus)
}

fn bindings<'a>(api: &Api<'a>) -> impl Iterator<Item = (Def, &'a Binding)> {
    let revision = api.revision;
    (0..revision.files().len() as u32).flat_map(move |file| {
        let scopes = revision.summary(file).into_iter().flat_map(|summary| summary.scopes.iter().zip(0..));
        scopes.flat_map(move |(body, scope)| {
            let def = move |index| Def { revision: revision.id, file, scope, index };
            body.bindings.iter().zip(0..).map(move |(binding, index)| (def(index), binding))
        })
    })
}

/// Python gives the function no meaning of its own, and its parameters do not decide what callers raise.
fn is_ordinary(apis: &[Api; 2], edit: &Edit) -> bool {
    apis.iter().all(|api| {
        let (def, binding) = (edit.def(api), api.binding(edit.def(api)));
        let has_tests = binding.function().is_some_and(|function| function.body.flow.has_tests());
        (!is_special(&binding.name) || binding.name == "__init__")
            && !api.revision.file(def.file).is_stub
            && (!has_tests || api.escapes(def, Reach::OWN, &[]).is_empty())
    })
}

fn is_made_from(api: &Api, site: Def, binding: &Binding, focus: &Focus) -> bool {
    let mentions = |expr| leads_to(api, expr, site, Time::Now, focus, MAX_DECORATOR_DEPTH);
    match &binding.kind {
        BindingKind::Variable(variable) => variable.value.iter().filter(|value| value.tail().is_some()).any(mentions),
        // `@size.setter` mentions the property that it belongs to.
        BindingKind::Function(function) => {
            (!focus.has_function(api, site) && function.decorators.iter().any(mentions))
                || (site.scope != 0 && applied_by(binding).is_some_and(mentions))
        }
        BindingKind::Class(class) => {
            let mut makers = class.attributes.iter().flat_map(|attribute| &attribute.made_by);
            class.decorators.iter().any(mentions)
                || makers.any(|maker| leads_to(api, maker, site, Time::Call, focus, 0))
        }
        BindingKind::Import(_) => false,
    }
}

/// The decorator that a function would hand on to, if it were used as one.
fn applied_by(binding: &Binding) -> Option<&Expr> {
    match binding.function()?.body.as_decorator.configured() {
        Decorates::Applies(inner) => Some(inner),
        _ => None,
    }
}

/// Whether any name in `expr` may be a function in focus, or hand on to one within `steps` steps.
fn leads_to(api: &Api, expr: &Expr, site: Def, time: Time, focus: &Focus, steps: u32) -> bool {
    let is_or_hands_on = |def: Def| {
        let inner = applied_by(api.binding(def)).filter(|_| steps > 0);
        focus.has_function(api, def)
            || inner.is_some_and(|inner| leads_to(api, inner, def, Time::Now, focus, steps - 1))
    };
    expr.any(|part| match part {
        Expr::Attribute(_, name) if focus.has_name(name) => true,
        Expr::Name(_) | Expr::Attribute(..) | Expr::Imported(_) => {
            api.entity(part, site, time).def().is_some_and(is_or_hands_on)
        }
        _ => false,
    })
}

/// Only what is passed on to something private is followed, when a signature itself is unchanged.
fn passes_on_to(api: &Api, def: Def, focus: &Focus) -> bool {
    let is_inside = |def| api.owner(def).is_some_and(|owner| focus.has_class(owner));
    let target = api.forward_target(def, true).and_then(|(_, target)| target.def);
    !is_inside(def) && target.is_some_and(|target| focus.has_function(api, target) || is_inside(target))
}
