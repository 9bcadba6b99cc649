//! Attributes and properties: who may read, write and delete, and what they hold.

use super::Comparison;
use super::findings::Subject;
use crate::model::cases::Case;
use crate::resolve::Api;
use crate::resolve::classes::fields::is_qualified;
use crate::resolve::item::{Item, Style};

/// Whether it can be written, and whether it can be deleted.
fn access(item: &Item) -> [bool; 2] {
    match item {
        Item::Property(property) => [property.writable, property.deletable],
        _ => [true, true],
    }
}

fn worded(which: [bool; 2]) -> &'static str {
    match which {
        [true, true] => "written or deleted",
        [true, false] => "written",
        _ => "deleted",
    }
}

fn is_frozen(api: &Api, subject: &Subject, side: usize) -> bool {
    subject
        .member
        .and_then(|member| member.owners[side])
        .and_then(|owner| api.classes().record(owner))
        .is_some_and(|record| record.frozen)
}

impl<'a> Comparison<'_, 'a> {
    pub fn accessors(&mut self, subject: &Subject<'_, 'a>, old: &Item<'a>, new: &Item<'a>) {
        self.permissions(subject, old, new);
        let before = self.findings.len();
        if let Some((old, new)) = old.held().zip(new.held()) {
            self.result_types(subject, &self.viewed(subject, old), &self.viewed(subject, new), &[], "type");
        }
        self.findings[before..].iter_mut().for_each(|finding| _ = finding.about(subject.name()));
        match (old, new) {
            (Item::Value(old), Item::Value(new)) if old.made_by.is_some() && new.made_by.is_some() => {
                if let Some((old, new)) =
                    self.old.callables().class_of_value(old).zip(self.new.callables().class_of_value(new))
                {
                    self.expose_instance(subject, &old, &new);
                }
            }
            (Item::Property(old), Item::Property(new)) => {
                let getters = old.getter.as_ref().zip(new.getter.as_ref());
                if let Some((old, new)) =
                    getters.filter(|(old, new)| (old.style == Style::Coroutine) != (new.style == Style::Coroutine))
                {
                    self.styles(subject, old, new);
                }
                for (old, new) in [getters, old.setter.as_ref().zip(new.setter.as_ref())].into_iter().flatten() {
                    self.exceptions(subject, old, new);
                }
                let value = |property: &crate::resolve::item::Property<'a>| {
                    property.setter.as_ref()?.signature.as_ref()?.details.get(1)?.annotation
                };
                if let Some((old, new)) = value(old).zip(value(new)) {
                    self.parameter(subject, "value", &self.viewed(subject, old), &self.viewed(subject, new));
                }
            }
            _ => {}
        }
    }

    fn permissions(&mut self, subject: &Subject<'_, 'a>, old: &Item<'a>, new: &Item<'a>) {
        let is_property = |item: &Item| matches!(item, Item::Property(_));
        let is_opaque = |item: &Item| matches!(item, Item::Property(property) if property.opaque);
        let is_final = |item: &Item| matches!(item, Item::Value(value) if value.annotation.is_some_and(|annotation| is_qualified(annotation.expr, "Final")));
        if subject.member.is_some()
            && is_final(new)
            && !is_final(old)
            && !is_property(old)
            && !crate::resolve::known::guesses::names_a_constant(subject.name())
        {
            self.report(subject, Case::T15, "is now `Final`, and may no longer be written")
                .scope(crate::model::change::Scope::Types);
        }
        if is_opaque(old) || !(is_property(old) || is_property(new)) {
            return;
        }
        let of = |api, item, side| {
            if !is_property(item) && is_frozen(api, subject, side) { [false, false] } else { access(item) }
        };
        let (before, after) = (of(self.old, old, 0), of(self.new, new, 1));
        let [lost, gained] =
            [(before, after), (after, before)].map(|(from, to)| [from[0] && !to[0], from[1] && !to[1]]);
        if lost.contains(&true) {
            // Deleting needs a value on the instance, which a class attribute gets only by a write.
            let witness = subject.member.and_then(|member| self.instance(subject.place, member.classes[0])).map(
                |instance| match (lost, subject.name()) {
                    ([true, _], name) => format!("{instance}.{name} = ..."),
                    (_, name) if matches!(old, Item::Value(value) if value.def.is_some()) => {
                        format!("value = {instance}\nvalue.{name} = ...\ndel value.{name}")
                    }
                    (_, name) => format!("del {instance}.{name}"),
                },
            );
            let (case, start) =
                if is_property(old) { (Case::T18, "can") } else { (Case::T15, "is now a property that can") };
            self.report(subject, case, format!("{start} no longer be {}", worded(lost))).witness(witness);
        } else if gained.contains(&true) && !is_opaque(new) {
            self.report(
                subject,
                if is_property(new) { Case::T17 } else { Case::T16 },
                format!("can now be {}", worded(gained)),
            );
        } else if is_property(old) != is_property(new) && !is_opaque(new) {
            self.report(
                subject,
                Case::T14,
                if is_property(new) {
                    "is now a property, with the same access"
                } else {
                    "is now an attribute, with the same access"
                },
            );
        }
    }
}
