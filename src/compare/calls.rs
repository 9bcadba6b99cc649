//! Functions and methods: parameters, overloads, defaults, and how the result is delivered.

use super::Comparison;
use super::annotations::{NEW_INTO_OLD, OLD_INTO_NEW, Solved, instantiate};
use super::findings::Subject;
use super::naming;
use super::relation::{Answer, Options};
use crate::model::binding::{self, Verdict};
use crate::model::cases::Case;
use crate::model::change::Scope;
use crate::model::signature::{Arguments, Kind, Slot};
use crate::model::summary::{Callee, Returned};
use crate::model::types::{ClassRef, Type};
use crate::model::{join, last_segment};
use crate::resolve::Api;
use crate::resolve::item::{Callable, Receiver, Signature, Style};
use crate::resolve::spelling::Spelling;

impl<'a> Comparison<'_, 'a> {
    pub fn callables(&mut self, subject: &Subject<'_, 'a>, old: &Callable<'a>, new: &Callable<'a>) {
        if subject.member.is_some()
            && !subject.is_constructor()
            && old.receiver != Receiver::Instance
            && new.receiver == Receiver::Instance
            && !crate::model::is_special(subject.name())
            && new.unseen.is_empty()
            && new.def.is_some()
        {
            return self.needs_instance(subject, old, new);
        }
        if !self.styles(subject, old, new) {
            self.signatures(subject, old, new);
            self.exceptions(subject, old, new);
        } else {
            self.shapes(subject, old, new);
        }
        if new.is_final != old.is_final && subject.member.is_some() && !subject.is_constructor() {
            self.report(
                subject,
                if new.is_final { Case::E3 } else { Case::E4 },
                if new.is_final { "now final, so subclasses may not override it" } else { "no longer final" },
            );
        }
        if let Some(name) = new
            .unseen
            .iter()
            .find(|name| !old.unseen.contains(name))
            .or(old.unseen.iter().find(|name| !new.unseen.contains(name)))
            .filter(|_| old.def.is_some() && new.def.is_some())
        {
            let verb = if new.unseen.contains(name) { "added" } else { "removed" };
            self.report(subject, Case::S11, format!("decorator `{name}` {verb}"))
                .doubt(Some("zvic cannot see what it does".to_owned()));
        }
    }

    fn needs_instance(&mut self, subject: &Subject<'_, 'a>, old: &Callable<'a>, new: &Callable<'a>) {
        let call = old.signature.as_ref().map(|signature| signature.shape.plain_call()).unwrap_or_default();
        let unbound = Arguments { positional: call.positional.saturating_sub(1), ..call.clone() };
        let fails = call.positional == 0
            || new.signature.as_ref().is_some_and(|signature| signature.shape.refuses(&unbound).is_some());
        let witness = self.class_reading(subject).filter(|_| fails).map(|reading| format!("{reading}{call}"));
        let witness = witness.or_else(|| {
            self.reading(subject)
                .filter(|_| new.signature.as_ref().is_some_and(|signature| signature.shape.refuses(&call).is_some()))
                .map(|reading| format!("{reading}{call}"))
        });
        self.report(subject, Case::S8, "now needs an instance").witness(witness);
    }

    /// Python that makes a call to the old subject.
    pub fn calling(&self, subject: &Subject, function: &Callable, call: &Arguments) -> Option<String> {
        match subject.member {
            Some(_) if subject.is_constructor() => {
                subject.place.instance.is_none().then(|| format!("{}{call}", subject.place.paths[0]))
            }
            Some(_)
                if function.receiver != Receiver::Instance
                    && let Some(reading) = self.class_reading(subject) =>
            {
                Some(format!("{reading}{call}"))
            }
            _ => self.reading(subject).map(|reading| format!("{reading}{call}")).or_else(|| {
                Some(format!(
                    "{}{}",
                    self.class_reading(subject)?,
                    Arguments { positional: call.positional + 1, ..call.clone() }
                ))
            }),
        }
    }

    pub fn signatures(&mut self, subject: &Subject<'_, 'a>, old: &Callable<'a>, new: &Callable<'a>) {
        let breaks = self.shapes(subject, old, new);
        if !old.overloads.is_empty() || !new.overloads.is_empty() {
            if !breaks {
                self.overloads(subject, old, new);
            }
        } else if let Some((before, after)) = old.signature.as_ref().zip(new.signature.as_ref()) {
            // Nothing is known of the types of the standard library, or of a function that only forwards.
            let is_known = |function: &Callable, signature: &Signature| {
                function.def.is_some() || signature.details.iter().any(|detail| detail.annotation.is_some())
            };
            if is_known(old, before) && is_known(new, after) {
                self.types(subject, before, after);
            }
        }
        if let Some((before, after)) = old.signature.as_ref().zip(new.signature.as_ref()) {
            self.defaults(subject, before, after);
        }
    }

    /// Reports a changed parameter list, and says whether it breaks.
    pub fn shapes(&mut self, subject: &Subject<'_, 'a>, old: &Callable<'a>, new: &Callable<'a>) -> bool {
        let Some((before, after)) =
            old.signature.as_ref().zip(new.signature.as_ref()).filter(|(before, after)| before.shape != after.shape)
        else {
            return false;
        };
        let (mut before, mut after) = (before.shape.clone(), after.shape.clone());
        let mut verdict = binding::judge(&before, &after);
        // `*args` and `**kwargs` that are only passed on accept what their target accepts.
        let lost = |from: &crate::model::signature::Shape, to: &crate::model::signature::Shape| {
            [Kind::Args, Kind::Kwargs].into_iter().any(|kind| from.has(kind) && !to.has(kind))
                || (from.is_open() && !to.is_open())
        };
        if verdict.is_breaking()
            && let Some(real) = self.old.forwarded(old, false)
        {
            let target = self.new.forwarded(new, false).map_or(after.clone(), |real| real.shape);
            let judged = binding::judge(&real.shape, &target);
            if !judged.is_breaking() || lost(&before, &after) {
                (verdict, before, after) = (judged, real.shape, target);
            }
        } else if !verdict.is_breaking()
            && lost(&after, &before)
            && let Some(real) = self.new.forwarded(new, true)
        {
            let source = self.old.forwarded(old, true).map_or(before.clone(), |real| real.shape);
            (verdict, before, after) = (binding::judge(&source, &real.shape), source, real.shape);
        }
        let Some((case, message)) = naming::name(&before, &after, &verdict) else { return false };
        let doubt =
            new.unseen.first().or(old.unseen.first()).map(|name| format!("the decorator `{name}` may adapt the call"));
        match &verdict {
            Verdict::Wider if subject.is_contract() && binding::refused_call(&after, &before).is_some() => {
                _ = self.report(subject, Case::E2, message + ", which implementers must accept too")
            }
            Verdict::Refused(call) => {
                let witness = self.calling(subject, old, call);
                // What a standard function with an unknown signature took is not known either.
                let doubt = doubt
                    .or((old.def.is_none() && before.is_open()).then(|| "the old parameters are not known".to_owned()));
                self.report(subject, case, message).witness(witness).doubt(doubt);
            }
            Verdict::Misrouted(_) => _ = self.report(subject, case, message).doubt(doubt),
            _ => _ = self.report(subject, case, message),
        }
        verdict.is_breaking()
    }

    /// The signature with `**kwargs: Unpack[Options]` written out.
    fn unpacked(api: &Api<'a>, signature: &Signature<'a>) -> Option<Signature<'a>> {
        let annotation = signature.details[signature.shape.index_of(Kind::Kwargs)?].annotation?;
        let Type::Unpacked(options) = api.type_of(annotation) else { return None };
        let mut written = signature.clone();
        written.retain(|_, slot| slot.kind != Kind::Kwargs);
        api.record(api.expanded(&options).class()?)?.fields.iter().for_each(|key| {
            written.push(Slot { name: key.name.clone(), kind: Kind::KeywordOnly, required: key.required }, key.detail)
        });
        Some(written)
    }

    fn types(&mut self, subject: &Subject<'_, 'a>, old: &Signature<'a>, new: &Signature<'a>) {
        let written = match (Self::unpacked(self.old, old), Self::unpacked(self.new, new)) {
            (Some(_), Some(_)) | (None, None) => None,
            (before, after) => Some((before.unwrap_or_else(|| old.clone()), after.unwrap_or_else(|| new.clone()))),
        };
        if let Some((before, after)) =
            written.as_ref().filter(|_| !binding::judge(&old.shape, &new.shape).is_breaking())
        {
            let verdict = binding::judge(&before.shape, &after.shape);
            if let Some((case, message)) =
                naming::name(&before.shape, &after.shape, &verdict).filter(|_| verdict.is_breaking())
            {
                self.report(
                    subject,
                    if case == Case::S5 { Case::T0 } else { case },
                    if case == Case::S5 {
                        "`**kwargs` took anything, and now takes listed keys".to_owned()
                    } else {
                        message
                    },
                )
                .scope(Scope::Types);
            }
        }
        let (old, new) = written.as_ref().map_or((old, new), |(old, new)| (old, new));
        let start = self.findings.len();
        let mut solved = Solved::new();
        for (from, to) in binding::routes(&old.shape, &new.shape) {
            let (before, after) = (old.details[from], new.details[to]);
            // An annotation that is dropped says nothing about what is accepted.
            if after.annotation.is_some() {
                let types = (self.parameter_type(subject, before, after), self.parameter_type(subject, after, before));
                solved.extend(self.parameter(subject, &new.shape.0[to].name, &types.0, &types.1));
            } else if before.annotation.is_some() && !new.shape.0[to].kind.is_variadic() {
                self.parameter(
                    subject,
                    &new.shape.0[to].name,
                    &self.parameter_type(subject, before, after),
                    &Type::Any,
                );
            }
        }
        self.merge_first_annotations(start);
        if !subject.is_constructor() {
            self.result(subject, old.returns, new.returns, &solved, "result");
        }
    }

    /// Annotating a function is one change, however many parameters it has.
    fn merge_first_annotations(&mut self, start: usize) {
        let is_first = |finding: &super::findings::Finding| {
            finding.change.case == Case::T0
                && finding.change.message.contains("took anything")
                && finding.about.is_some()
        };
        let names: Vec<String> = self.findings[start..]
            .iter()
            .filter(|finding| is_first(finding))
            .filter_map(|finding| Some(format!("`{}`", finding.about.as_ref()?)))
            .collect();
        if names.len() > 1 {
            let mut merged: Vec<_> = self.findings.extract_if(start.., |finding| is_first(finding)).collect();
            merged.truncate(1);
            merged[0].change.message = format!("{} took anything, and now have types", names.join(", "));
            self.findings.extend(merged);
        }
    }

    fn defaults(&mut self, subject: &Subject<'_, 'a>, old: &Signature<'a>, new: &Signature<'a>) {
        for (from, to) in binding::routes(&old.shape, &new.shape) {
            let Some((before, after)) = old.details[from].default.zip(new.details[to].default).filter(|_| {
                old.shape.0[from].name == new.shape.0[to].name || old.shape.0[from].kind == Kind::PositionalOnly
            }) else {
                continue;
            };
            if let Some((before, after)) = self
                .old
                .constant(before.expr, before.site)
                .zip(self.new.constant(after.expr, after.site))
                .filter(|(before, after)| before != after)
            {
                let shown = |value: crate::model::expr::Expr| {
                    Some(value.to_string()).filter(|text| text.len() < 60).unwrap_or_else(|| "…".to_owned())
                };
                self.report(
                    subject,
                    Case::V1,
                    format!(
                        "default of `{}` changed from `{}` to `{}`",
                        new.shape.0[to].name,
                        shown(before),
                        shown(after)
                    ),
                );
            }
        }
    }

    /// Each old overload must be served by a new one, or by several that share its parameter's union.
    fn overloads(&mut self, subject: &Subject<'_, 'a>, old: &Callable<'a>, new: &Callable<'a>) {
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
        let served: Vec<Answer> = before.iter().map(|form| self.served(subject, form, &after)).collect();
        let first_lost = before.iter().zip(&served).find(|(_, answer)| **answer != Answer::Yes);
        let spell = |api: &Api<'a>, function, form| {
            api.spell_function(subject.name(), function, Some(form), Spelling::AsWritten)
        };
        match first_lost {
            // Overloads that replace one signature are its refinement if the implementation still fits.
            Some(_)
                if old.overloads.is_empty()
                    && let Some(real) = &new.signature
                    && self.served(subject, &before[0], std::slice::from_ref(real)) == Answer::Yes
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

    fn served(&mut self, subject: &Subject<'_, 'a>, form: &Signature<'a>, offers: &[Signature<'a>]) -> Answer {
        let mut best = Answer::No;
        let alike = offers.iter().filter(|offer| offer.shape == form.shape);
        for offer in alike.chain(offers.iter().filter(|offer| offer.shape != form.shape)) {
            best = best.max(self.serves(subject, form, offer, None));
            if best == Answer::Yes {
                return best;
            }
        }
        let splits = form.details.iter().enumerate().filter_map(|(index, detail)| {
            let whole = self.old.expanded(&self.viewed(subject, detail.annotation?));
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
        best.max(is_split.into())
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

    /// The style in which a plain function delivers, going by its annotation and what it returns.
    fn effective_style(api: &Api<'a>, function: &Callable<'a>, class: Option<&ClassRef>, depth: u32) -> Style {
        let Some(def) = function.def.filter(|_| function.style == Style::Plain) else { return function.style };
        let annotated = function
            .signature
            .as_ref()
            .and_then(|signature| signature.returns)
            .map(|returns| api.expanded(&api.type_of(returns)));
        let by_annotation =
            annotated.as_ref().and_then(Type::class).map(|class| match last_segment(&api.class_name(class)) {
                "Iterator" | "Generator" | "Iterable" => Style::Generator,
                "AsyncIterator" | "AsyncGenerator" | "AsyncIterable" => Style::AsyncGenerator,
                "Awaitable" | "Coroutine" | "Future" | "Task" => Style::Coroutine,
                _ if api.member(class, "__enter__").is_some() => Style::ContextManager,
                _ if api.member(class, "__aenter__").is_some() => Style::AsyncContextManager,
                _ if class.is_unseen() => Style::Unknown,
                _ => Style::Plain,
            });
        let body = api.binding(def).function().map(|function| &function.body);
        by_annotation.unwrap_or_else(|| {
            match body.map(|body| (body.placeholder || function.is_abstract, &body.returned)) {
                Some((true, Returned::Nothing)) if annotated.is_none() => Style::Unknown,
                Some((_, Returned::Iterator)) => Style::Generator,
                Some((_, Returned::CallOf(callee))) if annotated.is_none() => match api.returned_class(callee, def) {
                    Some(class) if api.member(&class, "__enter__").is_some() => Style::ContextManager,
                    Some(class) if api.member(&class, "__aenter__").is_some() => Style::AsyncContextManager,
                    Some(class) if api.member(&class, "__next__").is_some() => Style::Generator,
                    Some(_) => Style::Plain,
                    None => {
                        // `self.method()` runs the override in the class that is being looked at.
                        let (target, class) = match (callee, class) {
                            (Callee::Own(name), Some(class)) => (
                                api.member(class, name).and_then(|member| member.item.function().cloned()),
                                Some(class),
                            ),
                            _ => (api.callee(callee, def), class.filter(|_| matches!(callee, Callee::Super(_)))),
                        };
                        target
                            .filter(|_| depth < 4)
                            .map_or(Style::Unknown, |target| Self::effective_style(api, &target, class, depth + 1))
                    }
                },
                _ => Style::Plain,
            }
        })
    }

    /// Reports a change between function, coroutine and generator. True if the styles differ, in
    /// which case the annotations do not describe the same thing.
    fn styles(&mut self, subject: &Subject<'_, 'a>, old: &Callable<'a>, new: &Callable<'a>) -> bool {
        let is_iteration = matches!(subject.name(), "__iter__" | "__aiter__" | "__await__" | "__reversed__");
        if old.style == new.style || old.style == Style::Unknown || new.style == Style::Unknown || is_iteration {
            return false;
        }
        let class = |side: usize| subject.member.map(|member| member.classes[side]);
        let (before, after) =
            (Self::effective_style(self.old, old, class(0), 0), Self::effective_style(self.new, new, class(1), 0));
        let styles = [old.style, new.style];
        if before == after {
            return !styles.iter().any(|style| matches!(style, Style::Generator | Style::AsyncGenerator));
        }
        let is_async = |style| matches!(style, Style::Coroutine | Style::AsyncGenerator | Style::AsyncContextManager);
        let is_unsure = before == Style::Unknown || after == Style::Unknown;
        let changes_async = is_async(old.style) != is_async(new.style);
        // A function that hands on what another call gives is most often delegating.
        if is_unsure
            && !changes_async
            && (after == Style::Unknown
                || new.style != Style::Generator
                || old
                    .def
                    .and_then(|def| self.old.binding(def).function())
                    .is_some_and(|function| function.body.placeholder || old.is_abstract))
        {
            return true;
        }
        let word = |style| {
            [
                "a plain function",
                "a coroutine function",
                "a generator",
                "an async generator",
                "a context manager",
                "an async context manager",
                "",
            ][style as usize]
        };
        let doubt = new
            .unseen
            .first()
            .or(old.unseen.first())
            .map(|name| format!("the decorator `{name}` may hide it"))
            .or(is_unsure.then(|| "what the plain function returns is not known".to_owned()));
        let note = |style| if matches!(style, Style::Plain | Style::Coroutine) { "" } else { word(style) };
        self.report(
            subject,
            if changes_async { Case::M3 } else { Case::M4 },
            format!("was {}, is now {}", word(old.style), word(new.style)),
        )
        .annotate(note(old.style), note(new.style))
        .doubt(doubt);
        true
    }
}

pub fn quoted<T: std::fmt::Display>(names: impl IntoIterator<Item = T>) -> String {
    join(names.into_iter().map(|name| format!("`{name}`")), ", ")
}
