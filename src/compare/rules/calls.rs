//! Functions and methods: their parameters, types and defaults.

use super::Comparison;
use super::annotations::Solved;
use super::findings::Subject;
use super::naming;
use crate::model::binding::{self, Verdict};
use crate::model::cases::Case;
use crate::model::change::Scope;
use crate::model::join;
use crate::model::signature::{Arguments, Kind, Slot};
use crate::model::types::Type;
use crate::resolve::Api;
use crate::resolve::item::{Callable, Receiver, Signature, Style};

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
            if let Some((from, to)) =
                self.old.callables().evident_result(old).zip(self.new.callables().evident_result(new))
            {
                self.expose_instance(subject, &from, &to);
            }
        } else {
            self.shapes(subject, old, new);
        }
        let is_overridable = subject.member.is_some_and(|member| !self.old.classes().info(member.classes[0]).is_final);
        if new.is_final != old.is_final && is_overridable && !subject.is_constructor() {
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
                self.types(
                    subject,
                    before,
                    after,
                    matches!(new.style, Style::ContextManager | Style::AsyncContextManager),
                );
            }
        }
        if let Some((before, after)) = old.signature.as_ref().zip(new.signature.as_ref()) {
            self.defaults(subject, before, after);
        }
    }

    /// Reports a changed parameter list, and says whether it breaks.
    pub fn shapes(&mut self, subject: &Subject<'_, 'a>, old: &Callable<'a>, new: &Callable<'a>) -> bool {
        let Some((before, after)) = old.signature.as_ref().zip(new.signature.as_ref()) else { return false };
        if before.shape == after.shape {
            return self.forwarded_shapes(subject, old, new);
        }
        // The interpreter calls an operator method with a fixed number of arguments.
        if subject.member.is_some()
            && crate::resolve::classes::members::is_operator(subject.name())
            && before.shape.has_variadic()
            && after
                .shape
                .refuses(&Arguments { positional: operator_arity(subject.name(), after), keywords: Vec::new() })
                .is_none()
        {
            return false;
        }
        let (mut before, mut after) = (before.shape.clone(), after.shape.clone());
        let mut verdict = binding::judge(&before, &after);
        // `*args` and `**kwargs` that are only passed on accept what their target accepts.
        let lost = |from: &crate::model::signature::Shape, to: &crate::model::signature::Shape| {
            [Kind::Args, Kind::Kwargs].into_iter().any(|kind| from.has(kind) && !to.has(kind))
                || (from.is_open() && !to.is_open())
        };
        if verdict.is_breaking()
            && let Some(real) = self.old.callables().forwarded(old, false)
        {
            let target = self.new.callables().forwarded(new, false).map_or(after.clone(), |real| real.shape);
            let judged = binding::judge(&real.shape, &target);
            if !judged.is_breaking() || lost(&before, &after) {
                (verdict, before, after) = (judged, real.shape, target);
            }
        } else if !verdict.is_breaking()
            && lost(&after, &before)
            && let Some(real) = self.new.callables().forwarded(new, true)
        {
            let source = self.old.callables().forwarded(old, true).map_or(before.clone(), |real| real.shape);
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

    /// What is passed on untouched to something private breaks when that does.
    fn forwarded_shapes(&mut self, subject: &Subject<'_, 'a>, old: &Callable<'a>, new: &Callable<'a>) -> bool {
        let is_private = |api: &Api<'a>, function: &Callable<'a>| {
            let target = function.def.and_then(|def| api.callables().forward_target(def, true)?.1.def);
            target.is_some_and(|target| {
                let is_constructor = crate::model::is_special(&api.binding(target).name);
                !self.matching.is_public(api.owner(target).filter(|_| is_constructor).unwrap_or(target))
            })
        };
        if !is_private(self.old, old) || !is_private(self.new, new) {
            return false;
        }
        let Some((before, after)) =
            self.old.callables().forwarded(old, true).zip(self.new.callables().forwarded(new, true))
        else {
            return false;
        };
        let spelled_out =
            |function: &Callable<'a>, signature| Callable { def: None, signature: Some(signature), ..function.clone() };
        binding::judge(&before.shape, &after.shape).is_breaking()
            && !before.shape.is_open()
            && self.shapes(subject, &spelled_out(old, before), &spelled_out(new, after))
    }

    /// The signature with `**kwargs: Unpack[Options]` written out.
    fn unpacked(api: &Api<'a>, signature: &Signature<'a>) -> Option<Signature<'a>> {
        let annotation = signature.details[signature.shape.index_of(Kind::Kwargs)?].annotation?;
        let Type::Unpacked(options) = api.types().type_of(annotation) else { return None };
        let mut written = signature.clone();
        written.retain(|_, slot| slot.kind != Kind::Kwargs);
        api.classes().record(api.types().expanded(&options).class()?)?.fields.iter().for_each(|key| {
            written.push(Slot { name: key.name.clone(), kind: Kind::KeywordOnly, required: key.required }, key.detail)
        });
        Some(written)
    }

    fn types(&mut self, subject: &Subject<'_, 'a>, old: &Signature<'a>, new: &Signature<'a>, is_entered: bool) {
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
        if let Some(annotations) = old.returns.zip(new.returns).filter(|_| !subject.is_constructor()) {
            // Of a context manager's generator, users see only what it yields.
            let seen = |annotation| match self.viewed(subject, annotation) {
                Type::Instance(_, arguments) if is_entered && !arguments.is_empty() => {
                    Type::standard("contextlib.AbstractContextManager", [arguments[0].clone()])
                }
                whole => whole,
            };
            let [before, after] = <[_; 2]>::from(annotations).map(seen);
            self.result_types(subject, &before, &after, &solved, "result");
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
                .types()
                .constant(before.expr, before.site)
                .zip(self.new.types().constant(after.expr, after.site))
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
}

/// Only `__exit__` is commonly written with `*args`; for the rest the new definition is believed.
fn operator_arity(name: &str, new: &Signature) -> usize {
    if name.ends_with("exit__") { 3 } else { new.shape.plain_call().positional }
}

pub fn quoted<T: std::fmt::Display>(names: impl IntoIterator<Item = T>) -> String {
    join(names.into_iter().map(|name| format!("`{name}`")), ", ")
}
