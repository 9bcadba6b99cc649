//! What can be done with a class as a whole: subclassing, calling, testing and writing.

use super::calls::quoted;
use super::findings::{Cause, Subject};
use super::{ClassPair, Comparison};
use crate::model::Name;
use crate::model::cases::Case;
use crate::model::summary::{Callee, SetBy};
use crate::model::types::ClassRef;
use crate::resolve::Api;
use crate::resolve::classes::Family;
use crate::resolve::classes::members::Presence;
use crate::resolve::item::Item;

/// The class that defines `method`, if all that it does is raise.
fn refuser(api: &Api, class: &ClassRef, method: &str) -> Option<ClassRef> {
    api.classes()
        .member(class, method)
        .filter(|member| api.callables().always_raises(&member.item))
        .map(|member| member.owner.clone())
}

/// Why a class cannot be subclassed, if it cannot.
fn why_final(api: &Api, class: &ClassRef) -> Option<&'static str> {
    match api.classes().info(class) {
        info if info.is_final => Some("now final, so it may not be subclassed"),
        info if info.family == Family::Enum && !api.classes().enum_members(class).is_empty() => {
            Some("now an enum with members, so it cannot be subclassed")
        }
        _ => refuser(api, class, "__init_subclass__").map(|_| "`__init_subclass__` now refuses subclasses"),
    }
}

impl<'a> Comparison<'_, 'a> {
    pub fn abilities(&mut self, pair: &ClassPair, subject: &Subject<'_, 'a>) {
        let (old, new) = (self.old.classes().info(&pair.old), self.new.classes().info(&pair.new));
        let path = &pair.place.paths[0];
        let is_testable = |info: &crate::resolve::classes::ClassInfo| match info.family {
            Family::Protocol => info.is_checkable,
            family => family != Family::TypedDict,
        };
        let is_plain_enum = new.family == Family::Enum
            && new.ancestors().all(|base| !matches!(base, ClassRef::Standard(name) if name.starts_with("builtins.") && *base != ClassRef::OBJECT));
        if is_testable(&old) && !is_testable(&new) && old.unseen_base.is_none() && new.unseen_maker.is_none() {
            let witness = Some(format!("isinstance(None, {path})"));
            self.report(subject, Case::H11, "can no longer be used in `isinstance`").witness(witness);
        } else if old.family == Family::Plain
            && old.unseen_base.is_none()
            && is_plain_enum
            && !self.new.classes().enum_members(&pair.new).is_empty()
        {
            self.report(subject, Case::H9, "is now an enum, whose members do not equal their values");
        } else {
            match (why_final(self.old, &pair.old), why_final(self.new, &pair.new)) {
                // Nobody subclasses a class of constants.
                _ if old.family != new.family && new.family == Family::Enum => {}
                (None, Some(why)) => _ = self.report(subject, Case::E3, why),
                (Some(_), None) if old.is_final => _ = self.report(subject, Case::E4, "no longer final"),
                _ => {}
            }
        }
        self.split_alias(pair, subject);
    }

    /// Two names for one exception became two classes, so that one no longer catches the other.
    fn split_alias(&mut self, pair: &ClassPair, subject: &Subject<'_, 'a>) {
        let main = self.matching.translate(&pair.old);
        let is_split = self.old.classes().info(&pair.old).is_exception
            && main.def().is_some_and(|def| self.new.owns(def) && self.matching.is_public(def))
            && main != pair.new
            && self.new.classes().is_subclass(&pair.new, &main)
            && !self.new.classes().has_own_subclass_check(&pair.new);
        if is_split {
            let message =
                format!("was another name for `{}`, and no longer catches it", self.new.classes().class_name(&main));
            self.report(subject, Case::H9, message);
        }
    }

    /// A `__setattr__` that only raises freezes instances, as `frozen=True` does.
    pub fn writes(&mut self, pair: &ClassPair, subject: &Subject<'_, 'a>) {
        let Some(owner) = refuser(self.new, &pair.new, "__setattr__") else { return };
        let was_writable =
            self.old.classes().member(&pair.old, "__setattr__").is_some_and(|hook| hook.owner == ClassRef::OBJECT)
                && self.old.classes().info(&pair.old).unseen_base.is_none()
                && !self.old.classes().record(&pair.old).is_some_and(|record| record.frozen);
        if let Some(name) = self.set_by_constructor(&pair.old).first().filter(|_| was_writable) {
            let witness = self.instance(&pair.place, &pair.old).map(|instance| format!("{instance}.{name} = ..."));
            let depth = self.new.classes().info(&pair.new).depth;
            self.report(subject, Case::H6, "`__setattr__` now refuses every write")
                .annotate("", "frozen")
                .witness(witness)
                .cause(Cause([None, owner.def()], "frozen".to_owned()), depth);
        }
    }

    /// A constructor that stops calling that of its base leaves the base's attributes unset.
    pub fn base_attributes(&mut self, pair: &ClassPair, subject: &Subject<'_, 'a>) {
        let own = self.new.classes().own_members(&pair.new);
        let Some(init) = own.get("__init__").and_then(|init| self.new.binding(init.def?).function()) else { return };
        let (Some((to, false)), Some((from, true))) =
            (self.new.classes().base_constructor(&pair.new), self.old.classes().base_constructor(&pair.old))
        else {
            return;
        };
        let mut unset = self.set_by_constructor(&from);
        unset.retain(|name| {
            !own.contains_key(name)
                && self.new.classes().member(&pair.new, name).is_some_and(|member| {
                    member.owner == to && member.presence == Presence::Instance(SetBy::Constructor)
                })
        });
        let Some(first) = unset.first() else { return };
        let calls_base = init.body.flow.calls.iter().any(|call| match &call.callee {
            Callee::Own(name) => !own.contains_key(name),
            callee => matches!(callee, Callee::Super(_)),
        });
        let doubt = self
            .new
            .classes()
            .why_class_open(&pair.new, first)
            .or(calls_base.then(|| "an inherited method that it calls may set them".to_owned()));
        let witness = self.instance(&pair.place, &pair.old).map(|instance| format!("{instance}.{first}"));
        let message =
            format!("no longer runs `{}.__init__`, which sets {}", self.new.classes().class_name(&to), quoted(&unset));
        self.report(subject, Case::M5, message).witness(witness).doubt(doubt);
    }

    /// The public attributes that an old class's own constructor gives each instance, sorted.
    fn set_by_constructor(&self, class: &ClassRef) -> Vec<Name> {
        let members = self.old.classes().own_members(class);
        let mut names: Vec<Name> = members
            .iter()
            .filter(|(name, member)| member.is_public(name) && matches!(member.item, Item::Value(_)))
            .filter(|(_, member)| matches!(member.presence, Presence::Instance(SetBy::Constructor) | Presence::Field))
            .map(|(name, _)| name.clone())
            .collect();
        names.sort_unstable();
        names
    }
}
