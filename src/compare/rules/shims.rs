//! Code that keeps an old form of call working, and what is lost when it goes.

use crate::compare::findings::Findings;
use crate::compare::subject::Subject;
use crate::compare::witness;
use crate::model::Name;
use crate::model::cases::Case;
use crate::model::doubt::Doubt;
use crate::model::message::Fact;
use crate::model::signature::{Arguments, Kind, Shape, Slot};
use crate::resolve::callables::Acceptance;
use crate::resolve::item::{Callable, KeywordAlias, Signature};

/// The old function as its callers had to call it, where the new one drops a shim. That gave some
/// parameters a default only so that an old form could stand in for them.
pub fn before_the_shim<'a>(old: &Callable<'a>, new: &Callable<'a>) -> Option<Callable<'a>> {
    let required = &old.handling.filter(|handling| !handling.required.is_empty())?.required;
    let after = &new.signature.as_ref()?.shape;
    let is_required_now = |name: &Name| after.find(name).is_some_and(|(_, slot)| slot.required);
    // While the old form is still taken, a call may rely on the default.
    let keeps_old_form = |name: &Name| {
        let mut pairs = old.handling.into_iter().flat_map(|handling| &handling.merged);
        pairs.any(|pair| pair.contains(name) && pair.iter().all(|own| after.find(own).is_some()))
    };

    let mut meant = old.clone();
    for slot in meant.signatures_mut().flat_map(|signature| &mut signature.shape.0) {
        slot.required |= required.contains(&slot.name)
            && is_required_now(&slot.name)
            && !keeps_old_form(&slot.name);
    }
    Some(meant)
}

/// The new function as the callers of the old one meet it, if that differs from its signature.
pub fn as_met<'a>(old: &Callable<'a>, new: &Callable<'a>) -> Option<Callable<'a>> {
    let mut met = None;
    if let Some((before, own)) = old.signature.as_ref().zip(new.signature.as_ref())
        && let Some(signature) = signature_as_met(&before.shape, own, new)
    {
        met.get_or_insert_with(|| new.clone()).signature = Some(signature);
    }
    for (index, own) in new.overloads.iter().enumerate() {
        // A shim leaves the overloads in their order.
        let counterpart =
            old.overloads.get(index).filter(|_| old.overloads.len() == new.overloads.len());
        if let Some(before) = counterpart.or(old.signature.as_ref())
            && let Some(signature) = signature_as_met(&before.shape, own, new)
        {
            met.get_or_insert_with(|| new.clone()).overloads[index] = signature;
        }
    }
    met
}

fn signature_as_met<'a>(
    before: &Shape,
    written: &Signature<'a>,
    new: &Callable<'a>,
) -> Option<Signature<'a>> {
    let merged = new.handling.map_or(&[][..], |handling| &handling.merged);
    if (merged.is_empty() && new.aliases.is_empty()) || *before == written.shape {
        return None;
    }
    let are_merged = |one: &Name, other: &Name| {
        merged.iter().any(|pair| pair.contains(one) && pair.contains(other))
    };
    let mut met = written.clone();
    for alias in new.aliases.iter().filter(|alias| before.find(&alias.keyword).is_some()) {
        restore_keyword(&mut met, alias, before);
    }
    for (position, slot) in before.positional().iter().enumerate() {
        let Some((moved_to, _)) = met.shape.find(&slot.name) else { continue };
        let Some(receiver) =
            met.shape.receiver_at(position).filter(|&receiver| receiver != moved_to)
        else {
            continue;
        };
        let successor = met.shape.0[receiver].clone();
        if !are_merged(&slot.name, &successor.name) {
            continue;
        }
        if successor.kind == Kind::Args {
            let (kept, detail) = (met.shape.0.remove(moved_to), met.details.remove(moved_to));
            met.push(Slot { kind: Kind::Either, ..kept }, detail);
        } else if !successor.required && before.find(&successor.name).is_none() {
            (met.shape.0[receiver].name, met.shape.0[moved_to].name) =
                (slot.name.clone(), successor.name);
        }
    }
    (met.shape != written.shape).then_some(met)
}

/// The old name takes the place of the new one, which is then one more keyword.
fn restore_keyword(met: &mut Signature, alias: &KeywordAlias, before: &Shape) {
    let target = alias.stands_for.as_ref().filter(|target| before.find(target).is_none());
    if met.shape.find(&alias.keyword).is_none()
        && let Some((index, _)) = target.and_then(|target| met.shape.find(target))
    {
        met.shape.0[index].name = alias.keyword.clone();
    }
    met.add_keywords(std::iter::once(&alias.keyword).chain(target));
}

/// The keywords that the old function took although its signature did not show them.
pub fn lost_keywords<'a>(
    subject: &Subject<'_, 'a>,
    old: &Callable<'a>,
    new: &Callable<'a>,
) -> Findings {
    let mut found = Findings::default();
    let (Some(before), Some(after)) = (&old.signature, &new.signature) else { return found };
    // That `**kwargs` itself is gone is another rule's to say.
    let popped =
        old.handling.filter(|_| after.shape.has(Kind::Kwargs)).into_iter().flat_map(|handling| {
            let keys = handling.removed.iter().map(Name::as_str);
            keys.filter(|key| !handling.refused.iter().any(|refused| refused == key))
        });
    let mut aliases = old.aliases.clone();
    aliases.extend(popped.map(|key| KeywordAlias { keyword: key.into(), stands_for: None }));
    aliases.sort_by(|one, other| one.keyword.cmp(&other.keyword));
    aliases.dedup_by(|one, other| one.keyword == other.keyword);
    let is_gone = |parameter: &Name| {
        after.shape.receiver_of(parameter).is_none()
            && new.aliases.iter().all(|alias| alias.keyword != *parameter)
    };
    // It goes with what it stands for, and that is reported.
    aliases.retain(|alias| !alias.stands_for.as_ref().is_some_and(is_gone));
    for alias in aliases {
        let doubt = match subject.sides.new.callables().acceptance(new, &alias.keyword) {
            Acceptance::Taken => continue,
            Acceptance::Refused => None,
            Acceptance::PassedOn => Some(
                new.unseen
                    .first()
                    .cloned()
                    .map_or(Doubt::KeywordMayBeTaken, Doubt::DecoratorMayAdapt),
            ),
        };
        let finding = subject
            .finding(Case::K6, Fact::KeywordLost(alias.keyword.clone()))
            .about(&alias.keyword)
            .notes(&format!("takes {}", alias.keyword), "")
            .witness(witness::calling(subject, old, &call_with(&before.shape, &alias)))
            .doubt(doubt);
        found.add(finding);
    }
    found
}

/// The plain call, with the alias in place of what it stands for.
fn call_with(shape: &Shape, alias: &KeywordAlias) -> Arguments {
    let target = alias.stands_for.as_ref().and_then(|target| shape.find(target));
    let mut call = shape.least_call(
        shape.plain_call().positional.min(target.map_or(usize::MAX, |(index, _)| index)),
    );
    call.keywords.retain(|keyword| Some(keyword) != alias.stands_for.as_ref());
    call.keywords.push(alias.keyword.clone());
    call
}
