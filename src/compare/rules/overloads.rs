//! Whether new overloads serve every call that the old ones describe.

use super::Comparison;
use super::annotations::{NEW_INTO_OLD, OLD_INTO_NEW, instantiate};
use super::findings::Subject;
use super::relation::{Answer, Options};
use crate::model::binding::{self};
use crate::model::cases::Case;
use crate::model::signature::{Kind, Slot};
use crate::model::types::{ClassRef, Type};
use crate::resolve::Api;
use crate::resolve::item::{Callable, Signature};
use crate::spell::Spelling;

/// An overload is split on at most this many of its optional parameters.
const MAX_SPLITS: usize = 3;

impl<'a> Comparison<'_, 'a> {
    /// Each old overload must be served by a new one, or by several that share its parameter's union.
    pub fn overloads(&mut self, subject: &Subject<'_, 'a>, old: &Callable<'a>, new: &Callable<'a>) {
        let forms = |function: &Callable<'a>| {
            if function.overloads.is_empty() {
                function.signature.iter().cloned().collect()
            } else {
                function.overloads.clone()
            }
        };
        let (before, after): (Vec<_>, Vec<_>) = (forms(old), forms(new));
        if before.is_empty() || after.is_empty() || old.def.is_none() || new.def.is_none() {
            return;
        }
        let served: Vec<Answer> = before.iter().map(|form| self.served(subject, form, &after, MAX_SPLITS)).collect();
        let first_lost = before.iter().zip(&served).find(|(_, answer)| **answer != Answer::Yes);
        let spell = |api: &Api<'a>, function, form| {
            api.speller().spell_function(subject.name(), function, Some(form), Spelling::AsWritten)
        };
        match first_lost {
            // Overloads that replace one signature are its refinement if the implementation still fits.
            Some(_)
                if old.overloads.is_empty()
                    && let Some(real) = &new.signature
                    && self.served(subject, &before[0], std::slice::from_ref(real), 0) == Answer::Yes
                    && real.details.iter().any(|detail| detail.annotation.is_some()) =>
            {
                _ = self.report(subject, Case::S10, "now has overloads")
            }
            Some((form, answer)) => {
                let nearest = after.iter().max_by_key(|other| {
                    (
                        other.shape == form.shape,
                        (strsim::jaro(&spell(self.old, old, form), &spell(self.new, new, other)) * 1000.0) as u32,
                    )
                });
                let (lost, kept) = (spell(self.old, old, form), nearest.map(|form| spell(self.new, new, form)));
                let count = served.iter().filter(|answer| **answer != Answer::Yes).count();
                let untyped = old.overloads.is_empty() && form.details.iter().all(|detail| detail.annotation.is_none());
                let message = if old.overloads.is_empty() {
                    "the new overloads do not cover the old signature".to_owned()
                } else {
                    format!("{} of {} overloads no longer matched", count, before.len())
                };
                let shared = self.shared_cause(subject, &Type::Any, &Type::Any);
                let finding = self
                    .report(subject, if untyped { Case::T0 } else { Case::S9 }, message)
                    .texts(Some(lost), kept)
                    .doubt((*answer == Answer::Unknown).then(|| "a type is defined outside the project".to_owned()));
                shared.into_iter().for_each(|cause| _ = finding.cause(cause, 2));
            }
            None if after.len() > before.len() => {
                let added = after
                    .iter()
                    .find(|form| before.iter().all(|known| spell(self.old, old, known) != spell(self.new, new, form)))
                    .map(|form| spell(self.new, new, form));
                self.report(subject, Case::S10, "new overload").texts(None, added);
            }
            None => {}
        }
    }

    fn served(
        &mut self,
        subject: &Subject<'_, 'a>,
        form: &Signature<'a>,
        offers: &[Signature<'a>],
        splits_left: usize,
    ) -> Answer {
        let mut best = Answer::No;
        let alike = offers.iter().filter(|offer| offer.shape == form.shape);
        for offer in alike.chain(offers.iter().filter(|offer| offer.shape != form.shape)) {
            best = best.max(self.serves(subject, form, offer, None));
            if best == Answer::Yes {
                return best;
            }
        }
        let splits = form.details.iter().enumerate().filter_map(|(index, detail)| {
            let whole = self.old.types().expanded(&self.viewed(subject, detail.annotation?));
            let whole = Type::union(whole.members().iter().map(|member| match member {
                Type::Variable(variable) if matches!(variable.bound, Type::Union(_)) => variable.bound.clone(),
                other => other.clone(),
            }));
            let is_bool = whole.class() == Some(&ClassRef::Standard("builtins.bool"));
            Some((
                index,
                if is_bool {
                    [true, false].map(|value| Type::Literal(crate::model::expr::Expr::Bool(value).into())).to_vec()
                } else {
                    whole.members().to_vec()
                },
            ))
        });
        let splits: Vec<_> = splits.filter(|(_, parts)| (2..64).contains(&parts.len())).collect();
        let is_split = splits.iter().any(|(index, parts)| {
            parts.iter().all(|part| {
                offers.iter().any(|offer| self.serves(subject, form, offer, Some((*index, part))) == Answer::Yes)
            })
        });
        best.max((is_split || self.served_with_and_without(subject, form, offers, splits_left)).into())
    }

    /// One overload may take an optional parameter as required, and another do without it.
    fn served_with_and_without(
        &mut self,
        subject: &Subject<'_, 'a>,
        form: &Signature<'a>,
        offers: &[Signature<'a>],
        splits_left: usize,
    ) -> bool {
        let divides_offers = |slot: &Slot| {
            offers.iter().any(|offer| offer.shape.find(&slot.name).is_none_or(|(_, other)| other.required))
        };
        let Some((index, slot)) =
            form.shape.named().find(|(_, slot)| !slot.required && divides_offers(slot)).filter(|_| splits_left > 0)
        else {
            return false;
        };
        let (mut with, mut without) = (form.clone(), form.clone());
        with.shape.0[index].required = true;
        without.supply(0, std::slice::from_ref(&slot.name));
        without.retain(|position, other| other.kind != Kind::PositionalOnly || position < index);
        [with, without].iter().all(|part| self.served(subject, part, offers, splits_left - 1) == Answer::Yes)
    }

    /// With `part`, only for that part of one parameter's type; that parameter may then be required.
    fn serves(
        &mut self,
        subject: &Subject<'_, 'a>,
        form: &Signature<'a>,
        offer: &Signature<'a>,
        part: Option<(usize, &Type)>,
    ) -> Answer {
        let mut shape = offer.shape.clone();
        if let Some((index, _)) = part.filter(|(index, _)| !form.shape.0[*index].required) {
            shape
                .0
                .iter_mut()
                .filter(|slot| slot.name == form.shape.0[index].name)
                .for_each(|slot| slot.required = false);
        }
        if binding::judge(&form.shape, &shape).is_breaking() {
            return Answer::No;
        }
        let mut inputs = self.relation(subject, Options { trusts_aliases: true, ..OLD_INTO_NEW });
        let mut answer = Answer::Yes;
        for (from, to) in binding::routes(&form.shape, &shape) {
            let given = part.filter(|(index, _)| *index == from).map_or_else(
                || self.parameter_type(subject, form.details[from], offer.details[to]),
                |(_, part)| part.clone(),
            );
            answer = answer.min(
                inputs.fits(&Self::rigid(&given), &self.parameter_type(subject, offer.details[to], form.details[from])),
            );
            if answer == Answer::No {
                return answer;
            }
        }
        let Some((before, after)) = form
            .returns
            .zip(offer.returns)
            .map(|(before, after)| (self.viewed(subject, before), self.viewed(subject, after)))
            .filter(|(before, _)| !matches!(before, Type::None | Type::Never))
        else {
            return answer;
        };
        // For one part of a union, the old result's variables stand for whatever that part makes them.
        let before = if part.is_some() { super::relation::erased(&before) } else { Self::rigid(&before) };
        answer.min(self.relation(subject, NEW_INTO_OLD).fits(&instantiate(&after, &inputs.solved), &before))
    }
}
