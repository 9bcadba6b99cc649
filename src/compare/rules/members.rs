//! The members of a class, one by one.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::findings::{Cause, Membership, Side, Subject};
use super::items::{kind_of, removal_case};
use super::{ClassPair, Comparison};
use crate::model::cases::Case;
use crate::model::change::{Level, Scope};
use crate::model::summary::SetBy;
use crate::model::types::ClassRef;
use crate::model::{Name, is_special};
use crate::resolve::classes::Family;
use crate::resolve::classes::members::{Member, ORDERINGS, Presence};
use crate::resolve::item::Item;

impl<'a> Comparison<'_, 'a> {
    pub fn members(&mut self, pair: &ClassPair, lost_bases: &[ClassRef], only_own: bool) {
        let enumerated: rustc_hash::FxHashSet<Name> = self
            .old
            .classes()
            .enum_members(&pair.old)
            .into_iter()
            .chain(self.new.classes().enum_members(&pair.new))
            .map(|member| member.name)
            .collect();
        let are_enums = self.old.classes().info(&pair.old).family == Family::Enum
            && self.new.classes().info(&pair.new).family == Family::Enum;
        for name in self.candidates(pair, only_own) {
            if matches!(name.as_str(), "__init__" | "__new__")
                || (name.starts_with('_') && !is_special(&name))
                || (are_enums && enumerated.contains(&name))
            {
                continue;
            }
            let (old, new) = (self.old.classes().member(&pair.old, &name), self.new.classes().member(&pair.new, &name));
            let start = self.findings.len();
            self.member(pair, &name, old.as_deref(), new.as_deref());
            if old.is_some_and(|old| lost_bases.contains(&old.owner)) {
                self.findings.truncate(start);
            }
        }
    }

    /// The names that can differ here without differing in a class that is compared on its own.
    fn candidates(&mut self, pair: &ClassPair, only_own: bool) -> BTreeSet<Name> {
        let (old, new) = (self.old.classes().info(&pair.old), self.new.classes().info(&pair.new));
        let mut names: BTreeSet<Name> = self
            .old
            .classes()
            .own_members(&pair.old)
            .keys()
            .chain(self.new.classes().own_members(&pair.new).keys())
            .cloned()
            .collect();
        if only_own {
            return names;
        }
        let is_aligned = old.ancestors().map(|ancestor| self.matching.translate(ancestor)).eq(new.ancestors().cloned())
            && !self.base_arguments_differ(&pair.old, &pair.new);
        let mut successors = new.ancestors();
        for ancestor in old.ancestors() {
            match successors.next().filter(|successor| is_aligned && self.is_compared(ancestor, successor)) {
                Some(successor) => names.extend(self.renamed_members(ancestor, successor).iter().cloned()),
                None => names.extend(self.old.classes().own_members(ancestor).keys().cloned()),
            }
        }
        let uncompared = new.ancestors().zip(old.ancestors().map(Some).chain(std::iter::repeat(None))).filter(
            |(successor, ancestor)| {
                !(is_aligned && ancestor.is_some_and(|ancestor| self.is_compared(ancestor, successor)))
            },
        );
        uncompared.for_each(|(successor, _)| names.extend(self.new.classes().own_members(successor).keys().cloned()));
        names
    }

    /// A name that comes or goes in one base can uncover or hide that of another.
    fn renamed_members(&mut self, old: &ClassRef, new: &ClassRef) -> Arc<[Name]> {
        let Some(def) = old.def() else { return Arc::default() };
        let (before, after) = (self.old.classes().own_members(old), self.new.classes().own_members(new));
        let list = || {
            before
                .keys()
                .filter(|name| !after.contains_key(*name))
                .chain(after.keys().filter(|name| !before.contains_key(*name)))
                .cloned()
                .collect()
        };
        self.renamed_members.entry(def).or_insert_with(list).clone()
    }

    pub fn member_subject<'s>(
        &self,
        pair: &'s ClassPair,
        name: &'s str,
        old: Option<&'s Member<'a>>,
        new: Option<&'s Member<'a>>,
    ) -> Subject<'s, 'a> {
        let side = |member: &Member<'a>, class: &ClassRef, api: &crate::resolve::Api| Side {
            item: member.item.clone(),
            at: member
                .def
                .map(|def| (def.file, member.line))
                .or(class.def().map(|def| (def.file, api.binding(def).line.0))),
        };
        let is_protocol =
            |api: &crate::resolve::Api, member: &Member| api.classes().info(&member.owner).family == Family::Protocol;
        let is_contract = old.zip(new).is_some_and(|(old, new)| {
            (old.item.is_abstract() && new.item.is_abstract())
                || (old.owner == pair.old && is_protocol(self.old, old) && is_protocol(self.new, new))
        });
        let member = Membership {
            name,
            classes: [&pair.old, &pair.new],
            owners: [old.map(|old| &old.owner), new.map(|new| &new.owner)],
            is_contract: is_contract && old.is_some_and(|old| old.def.is_some()),
        };
        Subject {
            place: &pair.place,
            member: Some(member),
            old: old.map(|old| side(old, &pair.old, self.old)),
            new: new.map(|new| side(new, &pair.new, self.new)),
        }
    }

    fn member(&mut self, pair: &ClassPair, name: &str, old: Option<&Member<'a>>, new: Option<&Member<'a>>) {
        let is_usable = |member: &&Member| !matches!(member.item, Item::Disabled);
        let subject = self.member_subject(pair, name, old, new);
        let (offered, present) = (old.filter(is_usable).filter(|old| old.is_public(name)), new.filter(is_usable));
        match (offered, present) {
            (Some(old), None) => self.member_removed(pair, &subject, old, new),
            (None, Some(new))
                if new.is_public(name)
                    && new.def.is_some()
                    && !old.is_some_and(|old| is_usable(&old) && old.presence > Presence::Declared) =>
            {
                // Special methods that a decorator makes, and what a new public base brings, are implied.
                let comes_with_base =
                    new.owner != pair.new && new.owner.def().is_some_and(|owner| self.matching.is_public(owner));
                if !(new.generated || comes_with_base || self.old.classes().class_serves(&pair.old, name)) {
                    self.report(&subject, Case::M1, format!("new {}", kind_of(&new.item))).about(name);
                }
            }
            (Some(old), Some(new)) if old.def.is_some() || new.def.is_some() => {
                self.member_kept(pair, &subject, old, new)
            }
            _ => {}
        }
    }

    fn member_removed(
        &mut self,
        pair: &ClassPair,
        subject: &Subject<'_, 'a>,
        old: &Member<'a>,
        disabled: Option<&Member<'a>>,
    ) {
        let name = subject.name();
        let new = self.new.classes().info(&pair.new);
        let is_override = old.item.code().and_then(|code| code.def).is_some_and(|def| self.calls_super(def));
        if disabled.is_none()
            && (self.new.classes().class_serves(&pair.new, name)
                || self.new.classes().has_from_generic(&pair.new, name)
                || self.new.classes().is_set_by_metaclass(&pair.new, name)
                || (matches!(old.presence, Presence::Instance(_))
                    && self.new.classes().is_set_by_helper(&pair.new, name))
                || new.unseen_base == Some(ClassRef::Unreadable)
                || (new.unseen_base.is_some() && (is_override || old.def.is_none())))
        {
            return;
        }
        if name == "__hash__" {
            let witness = self.instance(subject.place, &pair.old).map(|instance| format!("hash({instance})"));
            let doubt = self
                .old
                .classes()
                .may_be_hidden(&pair.old, &old.owner)
                .then(|| "a base outside the project may have made it unhashable already".to_owned());
            self.report(subject, Case::H3, "instances are no longer hashable").witness(witness).doubt(doubt);
            return;
        }
        let has_own_metaclass = self
            .old
            .classes()
            .info(&pair.old)
            .metaclass
            .as_ref()
            .is_some_and(|metaclass| !matches!(metaclass, ClassRef::Standard(_)));
        let metaclass = new.metaclass.clone().filter(|metaclass| metaclass.def().is_some());
        let is_on_every_class =
            self.new.classes().member(&metaclass.unwrap_or(ClassRef::Standard("builtins.type")), name).is_some();
        let witness = match old.presence {
            // A declarative metaclass takes such fields off the class.
            _ if has_own_metaclass
                && matches!(&old.item, Item::Value(value) if value.made_by.is_some() && value.def.is_some()) =>
            {
                None
            }
            // Every class can be called, compared and joined by `|`, through its metaclass.
            Presence::Class
                if is_special(name) && (disabled.is_some() || ORDERINGS.contains(&name) || is_on_every_class) =>
            {
                self.special_use(subject, old)
            }
            Presence::Class
                if !is_on_every_class && !matches!(&old.item, Item::Property(property) if property.opaque) =>
            {
                self.class_reading(subject).or_else(|| self.reading(subject))
            }
            Presence::Class | Presence::Field | Presence::Instance(SetBy::Constructor) => self.reading(subject),
            _ => None,
        };
        let is_factory =
            || matches!(old.presence, Presence::Instance(_)) && self.new.classes().delegates_new(&pair.new);
        let doubt = self
            .new
            .classes()
            .why_class_open(&pair.new, name)
            .filter(|_| disabled.is_none())
            .or_else(|| is_factory().then(|| "`__new__` may give a subclass that has it".to_owned()));
        let is_announced = self.old.classes().is_deprecated(&old.item)
            || self.old.classes().is_deprecated(&Item::Class(pair.old.clone()));
        let is_declared = old.presence == Presence::Declared;
        // An override that goes together with what it overrides has the same cause.
        let info = self.old.classes().info(&pair.old);
        let is_removed_there = |ancestor: &&ClassRef| {
            self.old.classes().own_members(ancestor).contains_key(name) && self.is_removed_from(ancestor, name)
        };
        let is_override_of_any = self.old.classes().may_inherit(&pair.old, name);
        let root = info
            .ancestors()
            .take_while(|_| is_override_of_any)
            .filter(|ancestor| ancestor.def().is_some())
            .filter(is_removed_there)
            .last()
            .unwrap_or(&old.owner);
        let cause = Cause(
            [root.def().or(pair.old.def()), None],
            if old.generated || old.def.is_none() { "unwritten" } else { name }.to_owned(),
        );
        let depth = info.depth;
        let finding = self.report(
            subject,
            removal_case(&old.item),
            format!("{}{} removed", if is_declared { "declared " } else { "" }, kind_of(&old.item)),
        );
        finding
            .cause(cause, depth)
            .about(name)
            .scope(if is_declared { Scope::Types } else { Scope::Use })
            .witness(witness)
            .doubt(doubt)
            .change
            .unannounced_removal = !is_announced;
    }

    fn is_removed_from(&self, old: &ClassRef, name: &str) -> bool {
        let successor = self.matching.translate(old);
        successor != *old && self.new.classes().member(&successor, name).is_none()
    }

    fn special_use(&self, subject: &Subject, old: &Member) -> Option<String> {
        let instance = self.instance(subject.place, subject.member?.classes[0])?;
        let operator = [("__lt__", "<"), ("__le__", "<="), ("__gt__", ">"), ("__ge__", ">="), ("__or__", "|")]
            .into_iter()
            .find(|(name, _)| *name == subject.name());
        match (operator, old.item.function()) {
            (Some((_, operator)), _) => Some(format!("{instance} {operator} {instance}")),
            (None, Some(function)) => self.calling(subject, function, &function.signature.as_ref()?.shape.plain_call()),
            _ => None,
        }
    }

    fn member_kept(&mut self, pair: &ClassPair, subject: &Subject<'_, 'a>, old: &Member<'a>, new: &Member<'a>) {
        let name = subject.name();
        let is_value = |member: &Member| matches!(member.item, Item::Value(_));
        if name == "__eq__"
            && new.owner == ClassRef::OBJECT
            && self.new.classes().info(&pair.new).unseen_base.is_none()
            && self.new.classes().why_class_open(&pair.new, name).is_none()
        {
            self.report(subject, Case::M2, "instances now compare by identity").scope(Scope::Behavior);
            return;
        }
        // A base that zvic cannot see may define it before the one that was found.
        if (old.def.is_none() && self.old.classes().may_be_hidden(&pair.old, &old.owner))
            || (new.def.is_none() && self.new.classes().may_be_hidden(&pair.new, &new.owner))
            || (old.owner == ClassRef::OBJECT || new.owner == ClassRef::OBJECT) && name != "__init_subclass__"
        {
            return;
        }
        match (old.presence, new.presence) {
            _ if new.def.is_some_and(|def| crate::store::revision::is_stub(def.file))
                || !is_value(new)
                || self.new.classes().is_set_by_metaclass(&pair.new, name) => {}
            (Presence::Class, Presence::Declared | Presence::Instance(_))
                if is_value(old) && !(pair.is_exposed && new.presence != Presence::Declared) =>
            {
                let (witness, doubt) = (
                    self.class_reading(subject).or_else(|| self.reading(subject)),
                    self.new.classes().why_class_open(&pair.new, name),
                );
                self.report(
                    subject,
                    Case::H8,
                    if new.presence == Presence::Declared {
                        "no longer has a value"
                    } else {
                        "now set only on instances, not on the class"
                    },
                )
                .witness(witness)
                .doubt(doubt);
                return;
            }
            (Presence::Instance(SetBy::Constructor) | Presence::Field, Presence::Declared)
                if self.new.classes().info(&pair.new).family != Family::Protocol =>
            {
                self.report(subject, Case::M5, "still declared, but no longer set")
                    .about(name)
                    .doubt(Some("it may be set from outside the class".to_owned()));
                return;
            }
            _ => {}
        }
        if name == "__init_subclass__" {
            return self.subclass_hook(subject, old, new);
        }
        self.deprecation(subject, &old.item, &new.item);
        let start = self.findings.len();
        self.items(subject, &old.item, &new.item);
        // An override that only differs from a standard method in what it accepts adds nothing to look at.
        if old.def.is_none() || new.def.is_none() {
            self.findings.extract_if(start.., |finding| finding.change.level != Level::Breaking).for_each(drop);
        }
    }

    fn subclass_hook(&mut self, subject: &Subject<'_, 'a>, old: &Member<'a>, new: &Member<'a>) {
        let shape = |member: &Member<'a>| match member.def {
            Some(_) => member.item.function().and_then(|function| {
                Some(
                    self.matching
                        .api_of(&member.owner)
                        .callables()
                        .forwarded(function, false)
                        .or(function.signature.clone())?
                        .shape,
                )
            }),
            None => Some(Default::default()),
        };
        let Some((mut before, after)) = shape(old).zip(shape(new)) else { return };
        before.0.retain(|slot| !slot.kind.is_variadic());
        before.0.iter_mut().for_each(|slot| slot.kind = crate::model::signature::Kind::KeywordOnly);
        let verdict = crate::model::binding::judge(&before, &after);
        if let Some((case, message)) = super::naming::name(&before, &after, &verdict).filter(|_| verdict.is_breaking())
        {
            self.report(subject, case, message).scope(Scope::Extend);
        }
    }
}
