//! Whether new overloads serve every call that the old ones describe.

use std::slice;

use super::typing::{self, NEW_INTO_OLD, OLD_INTO_NEW};
use super::{annotations, edits};
use crate::compare::findings::Finding;
use crate::compare::relation::{Answer, erased};
use crate::compare::subject::Subject;
use crate::model::binding;
use crate::model::cases::Case;
use crate::model::doubt::Doubt;
use crate::model::expr::Expr;
use crate::model::message::Fact;
use crate::model::signature::{Kind, Slot};
use crate::model::types::{ClassRef, Type};
use crate::resolve::Api;
use crate::resolve::item::{Callable, Located, Signature, Style};
use crate::spell::Spelling;

/// An overload is split on at most this many of its optional parameters.
const MAX_SPLITS: usize = 3;
/// A union with more members is not tried member by member.
const MAX_MEMBERS: usize = 63;

/// One member of the union that a parameter takes.
#[derive(Clone, Copy)]
struct Share<'t> {
    parameter: usize,
    of: &'t Type,
}

/// Each old overload must be served by a new one, or by several that share its parameter's union.
pub fn check<'a>(
    subject: &Subject<'_, 'a>,
    old: &Callable<'a>,
    new: &Callable<'a>,
) -> Option<Finding> {
    let (before, after) = (old.forms(), new.forms());
    old.def.and(new.def)?;
    if before.is_empty() || after.is_empty() {
        return None;
    }
    let spell = |api: &Api<'a>, function, form: &Signature<'a>| {
        api.speller().spell_function(subject.name(), function, Some(form), Spelling::AsWritten)
    };
    let old_text = |form| spell(subject.sides.old, old, form);
    let new_text = |form| spell(subject.sides.new, new, form);
    let mut lost = Vec::new();
    for (position, form) in before.iter().enumerate() {
        // Most overloads are served by the one in their place.
        let serves_it = |twin: &Signature| {
            is_unchanged(subject, form, twin) || serves(subject, form, twin, None) == Answer::Yes
        };
        if after.get(position).is_some_and(serves_it) {
            continue;
        }
        match served(subject, form, after, MAX_SPLITS) {
            Answer::Yes => {}
            answer => lost.push((form, answer)),
        }
    }
    let Some(&(form, answer)) = lost.first() else {
        if after.len() <= before.len() {
            return None;
        }
        let known: Vec<String> = before.iter().map(old_text).collect();
        let added = after.iter().map(new_text).find(|text| !known.contains(text));
        return Some(subject.finding(Case::S10, Fact::OverloadAdded).texts(None, added));
    };
    // Overloads that replace one signature are its refinement if the implementation still fits.
    let implementation_fits = |real: &Signature<'a>| {
        real.has_annotated_parameter()
            && served(subject, form, slice::from_ref(real), 0) == Answer::Yes
    };
    let of = old.overloads.len();
    if of == 0 && new.signature.as_ref().is_some_and(implementation_fits) {
        return Some(subject.finding(Case::S10, Fact::NowOverloaded));
    }
    let text = old_text(form);
    let likeness = |other: &Signature<'a>| {
        let spelled = spell(subject.sides.new, new, other);
        (other.shape == form.shape, (strsim::jaro(&text, &spelled) * 1000.0) as u32)
    };
    let nearest = after.iter().max_by_key(|other| likeness(other)).map(new_text);
    // One that was there before has not taken the place of the lost one.
    let is_fresh = |offer: &&Signature<'a>| {
        !before.iter().any(|earlier| is_unchanged(subject, earlier, offer))
    };
    let replacement = after.iter().filter(is_fresh).max_by_key(|other| likeness(other));
    let difference =
        replacement.and_then(|offer| difference(subject, form, offer, new.style)).map(Box::new);
    let (case, fact) = match (of, replacement) {
        (0, _) if !form.has_annotated_parameter() => {
            (Case::T0, Fact::OverloadsMissSignature(difference))
        }
        (0, _) => (Case::S9, Fact::OverloadsMissSignature(difference)),
        (_, None) => (Case::S9, Fact::OverloadsRemoved { count: lost.len(), of }),
        (_, Some(_)) => (Case::S9, Fact::OverloadsLost { count: lost.len(), of, difference }),
    };
    let finding = subject
        .finding(case, fact)
        .texts(Some(text), nearest)
        .doubt((answer == Answer::Unknown).then_some(Doubt::SomeForeignType))
        .cause(typing::base_cause(subject), 2);
    Some(finding)
}

/// The first thing that keeps the new form from serving the old.
fn difference<'a>(
    subject: &Subject<'_, 'a>,
    old: &Signature<'a>,
    new: &Signature<'a>,
    style: Style,
) -> Option<Fact> {
    let verdict = binding::judge(&old.shape, &new.shape);
    if verdict.is_breaking() {
        return edits::describe(&old.shape, &new.shape, &verdict).map(|(_, fact)| fact);
    }
    annotations::of_signatures(subject, old, new, style).into_first_break()
}

fn is_unchanged(subject: &Subject, old: &Signature, new: &Signature) -> bool {
    let is_same = |before: Type, after: Type| subject.sides.are_plainly_same([[&before, &after]]);
    let takes_same = |(&before, &after)| {
        let given = typing::parameter_type(subject, before, after);
        is_same(given, typing::parameter_type(subject, after, before))
    };
    let gives_same =
        |(before, after)| is_same(typing::viewed(subject, before), typing::viewed(subject, after));
    old.shape == new.shape
        && old.details.iter().zip(&new.details).all(takes_same)
        && old.returns.zip(new.returns).is_none_or(gives_same)
}

fn served(subject: &Subject, form: &Signature, offers: &[Signature], splits_left: usize) -> Answer {
    let mut best = Answer::No;
    let (alike, others): (Vec<_>, Vec<_>) =
        offers.iter().partition(|offer| offer.shape == form.shape);
    for offer in alike.into_iter().chain(others) {
        best = best.max(serves(subject, form, offer, None));
        if best == Answer::Yes {
            return best;
        }
    }
    let is_shared_out = served_member_by_member(subject, form, offers)
        || (splits_left > 0 && served_with_and_without(subject, form, offers, splits_left - 1))
        || served_by_arity(subject, form, offers, splits_left);
    best.max(is_shared_out.into())
}

fn served_member_by_member(subject: &Subject, form: &Signature, offers: &[Signature]) -> bool {
    for (parameter, detail) in form.details.iter().enumerate() {
        let members =
            detail.annotation.map(|annotation| members(subject, annotation)).unwrap_or_default();
        let is_served = |of: &Type| {
            offers.iter().any(|offer| {
                serves(subject, form, offer, Some(Share { parameter, of })) == Answer::Yes
            })
        };
        if (2..=MAX_MEMBERS).contains(&members.len()) && members.iter().all(is_served) {
            return true;
        }
    }
    false
}

fn members(subject: &Subject, annotation: Located) -> Vec<Type> {
    let whole = subject.sides.old.types().expanded(&typing::viewed(subject, annotation));
    let whole = Type::union(whole.members().iter().map(|member| match member {
        Type::Variable(variable) if matches!(variable.bound, Type::Union(_)) => {
            variable.bound.clone()
        }
        other => other.clone(),
    }));
    if whole.class() == Some(&ClassRef::Standard("builtins.bool")) {
        [true, false].map(|value| Type::Literal(Expr::Bool(value).into())).to_vec()
    } else {
        whole.members().to_vec()
    }
}

/// One overload may take an optional parameter as required, and another do without it.
fn served_with_and_without(
    subject: &Subject,
    form: &Signature,
    offers: &[Signature],
    splits_left: usize,
) -> bool {
    let divides_offers = |slot: &Slot| {
        offers
            .iter()
            .any(|offer| offer.shape.find(&slot.name).is_none_or(|(_, other)| other.required))
    };
    let Some((index, slot)) =
        form.shape.named().find(|(_, slot)| !slot.required && divides_offers(slot))
    else {
        return false;
    };
    let (mut with, mut without) = (form.clone(), form.clone());
    with.shape.0[index].required = true;
    without.supply(0, slice::from_ref(&slot.name));
    without.retain(|position, other| other.kind != Kind::PositionalOnly || position < index);
    [with, without].iter().all(|part| served(subject, part, offers, splits_left) == Answer::Yes)
}

/// One overload may take the calls that leave `*args` empty, and others those with more arguments.
fn served_by_arity(
    subject: &Subject,
    form: &Signature,
    offers: &[Signature],
    splits_left: usize,
) -> bool {
    let count = form.shape.positional().len();
    let names_more = offers.iter().any(|offer| offer.shape.positional().len() > count);
    let Some(args) = form.shape.index_of(Kind::Args).filter(|_| names_more) else { return false };
    let (mut empty, mut longer) = (form.clone(), form.clone());
    empty.retain(|_, slot| slot.kind != Kind::Args);
    longer.make_positional_only(count);
    for slot in &mut longer.shape.0[..count] {
        slot.required = true;
    }
    let next =
        Slot { name: format!("_{count}").into(), kind: Kind::PositionalOnly, required: true };
    longer.push(next, form.details[args]);
    [empty, longer].iter().all(|part| served(subject, part, offers, splits_left) == Answer::Yes)
}

/// With a share, only for that part of one parameter's type; that parameter may then be required.
fn serves(subject: &Subject, form: &Signature, offer: &Signature, share: Option<Share>) -> Answer {
    let mut shape = offer.shape.clone();
    if let Some(shared) = share.map(|share| &form.shape.0[share.parameter])
        && let Some(namesake) = shape.0.iter_mut().find(|slot| slot.name == shared.name)
    {
        namesake.required &= shared.required;
    }
    if binding::judge(&form.shape, &shape).is_breaking() {
        return Answer::No;
    }
    let mut inputs = typing::relation(subject, OLD_INTO_NEW);
    let mut answer = Answer::Yes;
    for (from, to) in binding::routes(&form.shape, &shape) {
        let (before, after) = (form.details[from], offer.details[to]);
        let given = match share {
            Some(share) if share.parameter == from => share.of.clone(),
            _ => typing::parameter_type(subject, before, after),
        };
        let taken = typing::parameter_type(subject, after, before);
        if !subject.sides.is_plainly_same(&given, &taken) {
            answer = answer.min(inputs.fits(&typing::rigid(&given), &taken));
        }
        if answer == Answer::No {
            return answer;
        }
    }
    let (Some(before), Some(after)) = (form.returns, offer.returns) else { return answer };
    let wanted = match typing::viewed(subject, before) {
        Type::None | Type::Never => return answer,
        // For one part of a union, the old result's variables stand for whatever that part makes
        // them.
        generic if share.is_some() => erased(&generic),
        generic => typing::rigid(&generic),
    };
    let given = typing::instantiate(&typing::viewed(subject, after), &inputs.solved);
    answer.min(typing::fits(subject, NEW_INTO_OLD, &given, &wanted))
}
