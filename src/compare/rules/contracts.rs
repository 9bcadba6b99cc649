//! What subclasses and implementers must define, and which protocols a class satisfies.

use std::sync::Arc;

use crate::compare::findings::{Cause, Finding, Findings, Lead, Protocol};
use crate::compare::sides::Sides;
use crate::compare::subject::Class;
use crate::compare::witness;
use crate::model::cases::Case;
use crate::model::message::Fact;
use crate::model::{Name, is_private};
use crate::resolve::classes::Family;
use crate::resolve::item::Item;

pub fn obligations(class: &Class) -> Findings {
    let (old, new) = (class.sides.old.classes(), class.sides.new.classes());
    let mut found = Findings::default();
    if class.are_both(Family::Protocol) {
        let before = old.protocol_members(class.old);
        for name in only_in(&new.protocol_members(class.new), &before) {
            found.add(obligation(class, name, Case::E1, Fact::NewProtocolMember));
        }
        return found;
    }
    let (before, after) = (old.abstract_names(class.old), new.abstract_names(class.new));
    let could_be_made = before.is_empty() || !class.before.enforces_abstract;
    if could_be_made && class.after.enforces_abstract && !after.is_empty() {
        return now_abstract(class, &after).into();
    }
    // Without `ABCMeta`, nothing makes a subclass define an abstract method.
    let may_have_abc = class.after.unseen_base.is_some() || class.after.unseen_maker.is_some();
    if class.after.enforces_abstract || may_have_abc {
        let takes_old_name = |name: &Name| {
            new.old_names(class.new, name).any(|old_name| before.binary_search(old_name).is_ok())
        };
        for name in only_in(&after, &before).filter(|name| !takes_old_name(name)) {
            found.add(obligation(class, name, Case::E1, Fact::NewlyAbstract));
        }
    }
    for name in only_in(&before, &after) {
        if old.own_members(class.old).contains_key(name)
            && new.own_members(class.new).contains_key(name)
            && !after.iter().any(|other| new.old_names(class.new, other).any(|old| old == name))
        {
            found.add(obligation(class, name, Case::E4, Fact::NoLongerAbstract));
        }
    }
    found
}

/// `others` is sorted.
fn only_in<'n>(names: &'n [Name], others: &[Name]) -> impl Iterator<Item = &'n Name> {
    names.iter().filter(|name| others.binary_search(name).is_err())
}

fn now_abstract(class: &Class, names: &Arc<[Name]>) -> Finding {
    let inherited = class.new_member(&names[0]).filter(|member| member.owner != *class.new);
    class
        .subject()
        .finding(Case::H5, Fact::AbstractClass(names.to_vec()))
        .witness(witness::instance(class))
        .notes("", &format!("abstract: {}", names.join(", ")))
        .cause(
            inherited
                .map(|member| Cause::Abstract { owner: member.owner.def(), names: names.to_vec() }),
            0,
        )
}

fn obligation(class: &Class, name: &str, case: Case, fact: Fact) -> Finding {
    let (old, new) = (class.old_member(name), class.new_member(name));
    let mut subject = class.member(name, old.as_deref(), new.as_deref());
    // The cause is the new definition, whatever each subclass had in its place.
    if let Some(member) = &mut subject.member {
        member.old.owner = None;
    }
    subject.finding(case, fact).about(name)
}

/// A public member that a protocol needs is reported when it goes. A private one must be looked
/// for.
pub fn demanding_protocol(sides: &Sides, old: &Item, new: &Item) -> Option<Lead> {
    let (Item::Class(old), Item::Class(new)) = (old, new) else { return None };
    let classes = sides.old.classes();
    let is_demanding = classes.info(old).family == Family::Protocol
        && classes.protocol_members(old).iter().any(|name| is_private(name));
    is_demanding.then(|| Lead::Protocol(Protocol { old: old.clone(), new: new.clone() }))
}

pub fn protocols_satisfied(class: &Class, protocols: &[Protocol]) -> Findings {
    let mut found = Findings::default();
    for protocol in protocols.iter().filter(|protocol| protocol.old != *class.old) {
        found.add(protocol_lost(class, protocol));
    }
    found
}

fn protocol_lost(class: &Class, protocol: &Protocol) -> Option<Finding> {
    let (old, new) = (class.sides.old.classes(), class.sides.new.classes());
    if old.protocol_members(&protocol.old).iter().any(|name| class.old_member(name).is_none()) {
        return None;
    }
    let is_lost = |name: &Name| {
        is_private(name)
            && old.member(&protocol.old, name).is_some()
            && class.new_member(name).is_none()
    };
    let member = new.protocol_members(&protocol.new).into_iter().find(is_lost)?;
    let cause = Cause::Protocol {
        member: class.old_member(&member).and_then(|old| old.def),
        protocol: protocol.new.def(),
    };
    let doubt = new.why_class_open(class.new, &member);
    let fact = Fact::ProtocolLost { protocol: new.class_name(&protocol.new), member };
    Some(class.subject().finding(Case::H4, fact).cause(cause, class.before.depth).doubt(doubt))
}
