//! What a function takes and gives once a decorator's wrapper stands in for it.

use crate::model::Name;
use crate::model::signature::{Kind, Slot};
use crate::model::types::Def;
use crate::resolve::item::{Callable, KeywordAlias, Signature, Style};
use crate::resolve::known::guesses::marks_deprecated;
use crate::resolve::running::{Passing, Wrapper};

/// `name` and `site` are the decorator's.
pub fn wrap<'a>(function: &mut Callable<'a>, wrapper: &Wrapper<'a>, name: &str, site: Def) {
    function.deprecated |= wrapper.warns;
    function.style = wrapped_style(function.style, wrapper);
    function.hides_result |= !wrapper.relays;
    function.raised_by_wrappers.extend_from_slice(&wrapper.raised);

    let own = Signature::of(wrapper.parameters, None, site);
    if !own.shape.has_variadic() {
        let inner_result = function.signature.as_ref().and_then(|inner| inner.returns);
        function.handling = None;
        function.unseen.extend(wrapper.rearranges.then(|| name.into()));
        function.signature =
            Some(Signature { returns: inner_result.filter(|_| wrapper.relays), ..own });
        return;
    }

    let passing = wrapper.passing.as_ref();
    let is_seen =
        passing.is_some_and(|passing| add_aliases(function, passing) && passing.stored.is_empty());
    match passing {
        Some(passing) if is_seen => {
            for signature in function.signatures_mut() {
                pass_through(signature, &own, passing);
            }
        }
        _ if marks_deprecated(name) => {}
        _ => {
            // The wrapper supplies the keywords that it sets.
            let supplied = passing.map_or(&[][..], |passing| &passing.stored);
            for slot in function.signatures_mut().flat_map(|signature| &mut signature.shape.0) {
                slot.required &= !supplied.contains(&slot.name);
            }
            function.unseen.push(name.into());
        }
    }
}

/// Notes the keywords that the wrapper takes out of a call. False if one is the function's own.
fn add_aliases(function: &mut Callable, passing: &Passing) -> bool {
    let Some(signature) = &function.signature else { return passing.removed.is_empty() };
    let is_parameter = |name: &Name| signature.shape.find(name).is_some();

    for (keyword, target) in passing.removed.iter().filter(|(keyword, _)| !is_parameter(keyword)) {
        // Its value may be converted on the way to the one key that the wrapper sets.
        let only_stored = passing.stored.first().filter(|_| passing.stored.len() == 1);
        let stands_for = target.as_ref().or(only_stored).filter(|name| is_parameter(name)).cloned();
        function.aliases.push(KeywordAlias { keyword: keyword.clone(), stands_for });
    }
    !passing.removed.iter().any(|(keyword, _)| is_parameter(keyword))
}

fn wrapped_style(inner: Style, wrapper: &Wrapper) -> Style {
    let own = wrapper.style;
    match own {
        Style::Coroutine | Style::AsyncGenerator if wrapper.is_only && inner == Style::Plain => own,
        // A wrapper that calls the function unseen, as through `eval`, is taken to keep its kind.
        Style::Plain if wrapper.relays || !wrapper.is_calling => inner,
        // A decorator with a wrapper for each kind of function keeps the kind.
        _ if own == inner => inner,
        _ => Style::Unknown,
    }
}

/// The wrapper hands its `*args` and `**kwargs` on as they are.
fn pass_through<'a>(signature: &mut Signature<'a>, wrapper: &Signature<'a>, passing: &Passing) {
    // Parameters that the wrapper only names and passes on are still the function's own.
    let relayed = wrapper.shape.positional().len().min(passing.leading);
    signature.retain(|index, slot| {
        !(slot.kind.is_positional() && (relayed..passing.leading).contains(&index))
    });
    let supplied: Vec<Name> = passing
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
