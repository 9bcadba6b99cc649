//! What a function takes and gives once a decorator's wrapper stands in for it.

use super::functions::style_of;
use crate::model::signature::{Kind, Slot};
use crate::model::summary::{Forward, Handling, Rest, Wrapper};
use crate::model::types::Def;
use crate::model::{Name, last_segment};
use crate::resolve::Edition;
use crate::resolve::item::{Callable, Signature, Style};
use crate::resolve::known::guesses::marks_deprecated;

/// `name` and `site` are the decorator's.
pub fn wrap<'a>(
    function: &mut Callable<'a>,
    wrapper: &'a Wrapper,
    name: &str,
    site: Def,
    edition: Edition,
) {
    function.deprecated |= wrapper.deprecated;
    function.style = wrapped_style(function.style, wrapper);
    let own = Signature::of(&wrapper.parameters, None, site);
    if !own.shape.has_variadic() {
        function.handling = wrapper.handling.as_deref();
        let inner_result = function.signature.as_ref().and_then(|inner| inner.returns);
        function.signature =
            Some(Signature { returns: if wrapper.relays { inner_result } else { None }, ..own });
        return;
    }
    match wrapper.forward.as_deref() {
        Some(forward) if forward.untouched => {
            for signature in function.signatures_mut() {
                pass_through(signature, &own, forward);
            }
        }
        _ if marks_deprecated(name) => {}
        Some(forward) if edition != Edition::First && only_looks(wrapper, forward) => {}
        forward => {
            // The wrapper supplies the keywords that it sets.
            let supplied = forward.map_or(&[][..], |forward| &forward.stored);
            for slot in function.signatures_mut().flat_map(|signature| &mut signature.shape.0) {
                slot.required &= !supplied.contains(&slot.name);
            }
            function.unseen.push(last_segment(name).into());
        }
    }
}

/// It counts or reads the arguments, as one that warns of some does, and passes them all on.
fn only_looks(wrapper: &Wrapper, forward: &Forward) -> bool {
    let passes_all = forward.passes_args
        && forward.passes_kwargs
        && forward.keywords.is_empty()
        && forward.stored.is_empty();
    let keeps_them = |handling: &Handling| {
        !handling.reads_args && handling.removed.is_empty() && handling.rest == Rest::PassedOn
    };
    passes_all
        && forward.leading + 2 == wrapper.parameters.len()
        && wrapper.handling.as_deref().is_some_and(keeps_them)
}

fn wrapped_style(inner: Style, wrapper: &Wrapper) -> Style {
    let own = style_of(wrapper.is_async, wrapper.yields);
    match own {
        _ if wrapper.is_async && wrapper.is_only && inner == Style::Plain => own,
        Style::Plain if wrapper.relays => inner,
        // A decorator with a wrapper for each kind of function keeps the kind.
        _ if own == inner => inner,
        _ => Style::Unknown,
    }
}

/// The wrapper hands its `*args` and `**kwargs` on as they are.
fn pass_through<'a>(signature: &mut Signature<'a>, wrapper: &Signature<'a>, forward: &Forward) {
    // Parameters that the wrapper only names and passes on are still the function's own.
    let relayed = wrapper.shape.positional().len().min(forward.leading);
    signature.retain(|index, slot| {
        !(slot.kind.is_positional() && (relayed..forward.leading).contains(&index))
    });
    let supplied: Vec<Name> = forward
        .keywords
        .iter()
        .filter(|name| wrapper.shape.find(name).is_none())
        .cloned()
        .collect();
    signature.supply(0, &supplied);
    keep_reachable(signature, wrapper, relayed);

    let is_added = |(index, slot): &(usize, &Slot)| {
        let is_relayed = *index < relayed && slot.kind.is_positional();
        !is_relayed && signature.shape.find(&slot.name).is_none()
    };
    for (index, slot) in wrapper.shape.named().filter(is_added).collect::<Vec<_>>() {
        if !slot.kind.is_positional() {
            signature.push(slot.clone(), wrapper.details[index]);
            continue;
        }
        let at = index.min(signature.shape.positional().len());
        if slot.kind == Kind::PositionalOnly {
            signature.make_positional_only(at);
        }
        signature.shape.0.insert(at, slot.clone());
        signature.details.insert(at, wrapper.details[index]);
    }
}

/// A wrapper without `**kwargs` passes no keywords on, and one without `*args` no further
/// positions.
fn keep_reachable(signature: &mut Signature, wrapper: &Signature, relayed: usize) {
    if !wrapper.shape.has(Kind::Kwargs) {
        signature
            .retain(|_, slot| slot.kind <= Kind::Args || wrapper.shape.find(&slot.name).is_some());
        if signature.shape.positional().len() > relayed {
            signature.make_positional_only(usize::MAX);
        }
    } else if !wrapper.shape.has(Kind::Args) {
        signature.retain(|_, slot| slot.kind != Kind::Args);
        signature.make_keyword_only(relayed);
    }
}
