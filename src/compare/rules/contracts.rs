//! What subclasses and implementers must define, and which protocols a class satisfies.

use super::calls::quoted;
use super::findings::{Cause, Subject};
use super::{ClassPair, Comparison};
use crate::model::Name;
use crate::model::cases::Case;
use crate::model::types::ClassRef;
use crate::resolve::Api;
use crate::resolve::classes::Family;

impl<'a> Comparison<'_, 'a> {
    /// What subclasses and implementers must define.
    pub fn obligations(&mut self, pair: &ClassPair, subject: &Subject<'_, 'a>, start: usize) {
        let (old, new) = (self.old.classes().info(&pair.old), self.new.classes().info(&pair.new));
        let is_protocol = old.family == Family::Protocol && new.family == Family::Protocol;
        let required = |api: &Api, class| {
            if is_protocol { api.classes().protocol_members(class).into() } else { api.classes().abstract_names(class) }
        };
        let (before, after) = (required(self.old, &pair.old), required(self.new, &pair.new));
        // Without `ABCMeta`, nothing makes a subclass define an abstract method.
        let is_enforced =
            is_protocol || new.enforces_abstract || new.unseen_base.is_some() || new.unseen_maker.is_some();
        let fresh: Vec<&Name> = after.iter().filter(|name| is_enforced && !before.contains(name)).collect();
        self.findings
            .extract_if(start.., |finding| {
                finding.change.case == Case::M1 && finding.about.as_ref().is_some_and(|name| fresh.contains(&name))
            })
            .for_each(drop);
        let could_be_made = !is_protocol && (before.is_empty() || !old.enforces_abstract);
        if could_be_made && new.enforces_abstract && !after.is_empty() && (before.is_empty() || !old.enforces_abstract)
        {
            let witness = self.instance(&pair.place, &pair.old);
            let inherited = self
                .new
                .classes()
                .member(&pair.new, &after[0])
                .map(|member| member.owner.clone())
                .filter(|owner| *owner != pair.new);
            let finding = self.report(
                subject,
                Case::H5,
                format!(
                    "can no longer be instantiated: {} abstract",
                    quoted(after.iter()) + if after.len() == 1 { " is" } else { " are" }
                ),
            );
            finding.witness(witness).annotate("", &format!("abstract: {}", after.join(", ")));
            inherited.into_iter().for_each(|owner| _ = finding.cause(Cause([None, owner.def()], after.join(" ")), 0));
            return;
        }
        for name in fresh {
            self.obligation(
                pair,
                name,
                if is_protocol {
                    "new protocol member, which implementers must have"
                } else {
                    "newly abstract, so subclasses must define it"
                },
                Case::E1,
            );
        }
        for name in before.iter().filter(|name| {
            !is_protocol
                && !after.contains(name)
                && self.new.classes().own_members(&pair.new).contains_key(*name)
                && self.old.classes().own_members(&pair.old).contains_key(*name)
        }) {
            self.obligation(pair, name, "no longer abstract", Case::E4);
        }
    }

    fn obligation(&mut self, pair: &ClassPair, name: &str, message: &str, case: Case) {
        let (old, new) = (self.old.classes().member(&pair.old, name), self.new.classes().member(&pair.new, name));
        let mut subject = self.member_subject(pair, name, old.as_deref(), new.as_deref());
        subject.member.iter_mut().for_each(|member| member.owners[0] = None);
        self.report(&subject, case, message);
    }

    /// A public member that a protocol needs is reported when it goes; a private one is found here.
    pub fn protocols_satisfied(&mut self, pair: &ClassPair, subject: &Subject<'_, 'a>) {
        let protocols = self.protocols.get_or_init(|| {
            let classes = self.matching.pairs.iter().filter_map(|pair| {
                self.old.names().class_of(pair.old.as_ref()?).zip(self.new.names().class_of(pair.new.as_ref()?))
            });
            let has_private = |class: &ClassRef| {
                self.old
                    .classes()
                    .protocol_members(class)
                    .iter()
                    .any(|name| name.starts_with('_') && !crate::model::is_special(name))
            };
            classes
                .filter(|(old, _)| self.old.classes().info(old).family == Family::Protocol && has_private(old))
                .collect()
        });
        let lacking = |(old, new): &(ClassRef, ClassRef)| {
            let had_all = *old != pair.old
                && self
                    .old
                    .classes()
                    .protocol_members(old)
                    .iter()
                    .all(|name| self.old.classes().member(&pair.old, name).is_some());
            let is_lost = |name: &Name| {
                name.starts_with('_')
                    && !crate::model::is_special(name)
                    && self.old.classes().member(old, name).is_some()
                    && self.new.classes().member(&pair.new, name).is_none()
            };
            had_all.then(|| Some((new.clone(), self.new.classes().protocol_members(new).into_iter().find(is_lost)?)))?
        };
        for (protocol, name) in protocols.iter().filter_map(lacking).collect::<Vec<_>>() {
            let cause = Cause(
                [self.old.classes().member(&pair.old, &name).and_then(|member| member.def), protocol.def()],
                String::new(),
            );
            let depth = self.old.classes().info(&pair.old).depth;
            let (message, doubt) = (
                format!("no longer satisfies `{}`: `{name}` is gone", self.new.classes().class_name(&protocol)),
                self.new.classes().why_class_open(&pair.new, &name),
            );
            self.report(subject, Case::H4, message).cause(cause, depth).doubt(doubt);
        }
    }
}
