//! Enums, named tuples, typed dictionaries and other classes made of fields.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::calls::quoted;
use super::findings::{Cause, Membership, Side, Subject};
use super::{ClassPair, Comparison};
use crate::model::cases::Case;
use crate::model::change::Level;
use crate::model::types::{ClassRef, Def, Type};
use crate::model::{Name, join};
use crate::resolve::Api;
use crate::resolve::classes::Family;
use crate::resolve::classes::enums::EnumMember;
use crate::resolve::classes::fields::{Field, Record};
use crate::resolve::item::{Item, Value};
use crate::resolve::known::records::Shape;

fn field_subject<'s, 'a>(
    pair: &'s ClassPair,
    name: &'s str,
    owners: &'s [Option<ClassRef>; 2],
    [old, new]: [Option<Side<'a>>; 2],
) -> Subject<'s, 'a> {
    Subject {
        place: &pair.place,
        member: Some(Membership {
            name,
            classes: [&pair.old, &pair.new],
            owners: [owners[0].as_ref(), owners[1].as_ref()],
            is_contract: false,
        }),
        old,
        new,
    }
}

fn field_side<'a>(api: &Api<'a>, def: Def, field: Option<&Field<'a>>) -> Side<'a> {
    Side::at(
        api,
        Item::Value(Arc::new(Value {
            annotation: field.and_then(|field| field.detail.annotation),
            ..Value::default()
        })),
        Some(def),
    )
}

impl<'a> Comparison<'_, 'a> {
    pub fn enum_members(&mut self, pair: &ClassPair) {
        if self.old.classes().info(&pair.old).family != Family::Enum
            || self.new.classes().info(&pair.new).family != Family::Enum
        {
            return;
        }
        let (before, after) = (self.old.classes().enum_members(&pair.old), self.new.classes().enum_members(&pair.new));
        let [old_names, new_names] = [&before, &after].map(|members| {
            members
                .iter()
                .enumerate()
                .map(|(position, member)| (&member.name, (position, member)))
                .collect::<FxHashMap<_, _>>()
        });
        let start = self.findings.len();
        let text = |member: &EnumMember| {
            Some(
                member
                    .value
                    .as_ref()
                    .map_or_else(|| member.name.to_string(), |value| format!("{} = {value}", member.name)),
            )
        };
        for member in before.iter().filter(|member| {
            !new_names.contains_key(&member.name) && self.new.classes().member(&pair.new, &member.name).is_none()
        }) {
            let subject =
                field_subject(pair, &member.name, &[None, None], [Some(field_side(self.old, member.def, None)), None]);
            let witness = self.class_reading(&subject);
            self.report(&subject, Case::M9, "enum member removed")
                .texts(text(member), None)
                .witness(witness)
                .change
                .unannounced_removal = true;
        }
        for member in after.iter().filter(|member| !old_names.contains_key(&member.name)) {
            let subject =
                field_subject(pair, &member.name, &[None, None], [None, Some(field_side(self.new, member.def, None))]);
            self.report(&subject, Case::M8, "new enum member").texts(None, text(member));
        }
        let kept: Vec<(&EnumMember, usize, &EnumMember)> = before
            .iter()
            .filter_map(|old| new_names.get(&old.name).map(|(position, new)| (old, *position, *new)))
            .collect();
        let revalued: Vec<_> = kept
            .iter()
            .filter(|(old, _, new)| old.value.as_ref().zip(new.value.as_ref()).is_some_and(|(old, new)| old != new))
            .collect();
        let is_reordered = !kept
            .iter()
            .filter(|(old, _, new)| !old.is_alias && !new.is_alias)
            .is_sorted_by_key(|(_, position, _)| *position);
        let is_automatic = |member: &EnumMember| {
            self.new.binding(member.def).value().is_some_and(|value| value.tail() == Some("auto"))
        };
        let removal = self.findings[start..].iter_mut().find(|finding| finding.change.case == Case::M9);
        if let Some(removal) = removal
            .filter(|_| !is_reordered && !revalued.is_empty() && revalued.iter().all(|(_, _, new)| is_automatic(new)))
        {
            removal.change.message += ", which shifts the automatic values after it";
        } else if is_reordered || !revalued.is_empty() {
            let message = match &revalued[..] {
                [] => "members reordered".to_owned(),
                [(only, ..)] => format!("value of `{}` changed", only.name),
                several => format!(
                    "values of {}{} changed",
                    quoted(several.iter().take(4).map(|(old, ..)| &old.name)),
                    if several.len() > 4 { ", …" } else { "" }
                ),
            };
            let listed = |members: &[EnumMember], others: &FxHashMap<_, _>| {
                join(members.iter().filter(|member| others.contains_key(&member.name)).filter_map(text), ", ")
            };
            self.report(&self.class_subject(pair), Case::M10, message)
                .texts(Some(listed(&before, &new_names)), Some(listed(&after, &old_names)));
        }
    }

    /// What holds for all fields at once: being frozen, and the length of a tuple.
    pub fn record_layout(&mut self, pair: &ClassPair, subject: &Subject<'_, 'a>) {
        let (old, new) = (self.old.classes().record(&pair.old), self.new.classes().record(&pair.new));
        let Some(new) = new else { return };
        let names = |fields: &[Field]| fields.iter().map(|field| field.name.clone()).collect::<Vec<Name>>();
        let instance = || self.instance(&pair.place, &pair.old);
        if let Some(old) = old.as_ref().filter(|old| old.style.shape == Shape::Tuple && new.style.shape == Shape::Tuple)
        {
            let (before, after) = (names(&old.fields), names(&new.fields));
            // A field that is gone is reported as that.
            if before != after && before.iter().all(|name| after.contains(name)) {
                let witness = instance().filter(|_| before.len() != after.len()).map(|instance| {
                    format!("{}{} = {instance}", before.join(", "), if before.len() == 1 { "," } else { "" })
                });
                let message = if before.len() == after.len() {
                    "fields reordered, so unpacking gives other values".to_owned()
                } else {
                    format!("has {} fields, not {}, so unpacking fails", after.len(), before.len())
                };
                self.report(subject, Case::H7, message)
                    .annotate(&before.join(", "), &after.join(", "))
                    .witness(witness);
            }
        } else if new.frozen && !old.is_some_and(|old| old.frozen) {
            let was_writable = |field: &&Field| {
                !field.name.starts_with('_')
                    && self
                        .old
                        .classes()
                        .member(&pair.old, &field.name)
                        .is_some_and(|member| matches!(member.item, Item::Value(_)))
            };
            if let Some(field) = new.fields.iter().find(was_writable) {
                let witness = instance().map(|instance| format!("{instance}.{} = ...", field.name));
                let cause = Cause([None, Some(field.def)], "frozen".to_owned());
                let depth = self.new.classes().info(&pair.new).depth;
                self.report(subject, Case::H6, "now frozen: fields can no longer be written")
                    .annotate("", "frozen")
                    .witness(witness)
                    .cause(cause, depth);
            }
        }
    }

    /// A field that a base gains or changes alters the constructor of every subclass, for one cause.
    pub fn blame_field_owner(&mut self, pair: &ClassPair, old: &Record<'a>, new: &Record<'a>, start: usize) {
        let depth = self.new.classes().info(&pair.new).depth;
        let before: FxHashMap<&Name, bool> = old.fields.iter().map(|field| (&field.name, field.required)).collect();
        for finding in &mut self.findings[start..] {
            let is_meant = |field: &&Field| {
                finding
                    .about
                    .as_ref()
                    .map_or_else(|| before.get(&field.name) != Some(&field.required), |name| *name == field.name)
            };
            if let Some(field) = new.fields.iter().find(is_meant) {
                let cause =
                    Cause([None, Some(field.def)], format!("{} {}", finding.change.case.id(), finding.change.message));
                finding.cause(cause, depth);
            }
        }
    }

    /// A field shows as an attribute and as a parameter. Of the two findings, the graver one stays.
    pub fn one_change_for_each_field(&mut self, pair: &ClassPair, start: usize) {
        let Some(record) = self.new.classes().record(&pair.new).filter(|_| self.findings.len() > start + 1) else {
            return;
        };
        let mut found = self.findings.split_off(start);
        let is_about_class = |finding: &super::findings::Finding| {
            finding.change.symbol == pair.place.paths[0] && finding.about.is_none()
        };
        if found.iter().any(|finding| finding.change.case == Case::H7) {
            found.retain(|finding| {
                !is_about_class(finding) || finding.change.case == Case::H7 || finding.change.level == Level::None
            });
        }
        let constructor_changed = found.iter().any(|finding| {
            is_about_class(finding)
                && finding.change.level != Level::None
                && (finding.change.case == Case::H7
                    || finding.change.new.as_ref().is_some_and(|new| new.text.starts_with("def ")))
        });
        found.sort_by_key(|finding| std::cmp::Reverse(finding.change.level));
        let mut seen = Vec::new();
        for finding in found {
            let field = record.fields.iter().find(|field| Some(&field.name) == finding.about.as_ref());
            let is_implied = field.is_some_and(|field| {
                seen.contains(&field.name)
                    || (finding.change.case == Case::M1 && constructor_changed && field.parameter.is_some())
            });
            seen.extend(field.map(|field| field.name.clone()));
            self.findings.extend((!is_implied).then_some(finding));
        }
    }

    /// Judged as an argument, as a result, or as both where no public signature shows which it is.
    pub fn typed_dict(&mut self, pair: &ClassPair) {
        let Some((old, new)) = self.old.classes().record(&pair.old).zip(self.new.classes().record(&pair.new)) else {
            return;
        };
        let flows = pair.old.def().and_then(|def| self.flows.get(&def).copied()).unwrap_or([true, true]);
        let [old_keys, new_keys] = [&old, &new]
            .map(|record| record.fields.iter().map(|field| (&field.name, field)).collect::<FxHashMap<_, _>>());
        for name in old
            .fields
            .iter()
            .chain(new.fields.iter().filter(|field| !old_keys.contains_key(&field.name)))
            .map(|field| &field.name)
        {
            let keys = [old_keys.get(name).copied(), new_keys.get(name).copied()];
            let owners =
                [(self.old, keys[0]), (self.new, keys[1])].map(|(api, key)| api.owner(key?.def).map(ClassRef::Project));
            let subject = field_subject(
                pair,
                name,
                &owners,
                [(self.old, keys[0]), (self.new, keys[1])]
                    .map(|(api, key)| key.map(|key| field_side(api, key.def, Some(key)))),
            );
            self.key(&subject, keys, flows);
        }
    }

    fn key(&mut self, subject: &Subject<'_, 'a>, keys: [Option<&Field<'a>>; 2], [is_taken, is_given]: [bool; 2]) {
        let [before, after] = keys.map(|key| key.map(|key| key.required));
        let presence = match (before, after) {
            (Some(_), None) => Some((Case::Y2, "key removed")),
            (None, Some(true)) if is_taken => Some((Case::Y1, "new required key")),
            (None, _) => Some((Case::Y3, "new key")),
            (Some(false), Some(true)) => {
                Some(if is_taken { (Case::Y1, "key is now required") } else { (Case::Y3, "key is now always there") })
            }
            (Some(true), Some(false)) => {
                Some(if is_given { (Case::Y2, "key may now be missing") } else { (Case::Y3, "key is now optional") })
            }
            _ => None,
        };
        if let Some((case, message)) = presence {
            let note = |required: Option<bool>| if required == Some(true) { "required" } else { "optional" };
            self.report(subject, case, message).annotate(note(before), note(after));
        }
        let [Some(old), Some(new)] = keys.map(|key| {
            key.map(|key| key.detail.annotation.map_or(Type::Any, |annotation| self.viewed(subject, annotation)))
        }) else {
            return;
        };
        let start = self.findings.len();
        if is_taken {
            self.parameter(subject, subject.name(), &old, &new);
        }
        if is_given {
            self.result_types(subject, &old, &new, &[], "type");
        }
        self.findings[start..].sort_by_key(|finding| std::cmp::Reverse(finding.change.level));
        self.findings.truncate(start + 1);
    }
}
