//! The members of a class, one by one.

use std::collections::BTreeSet;

use super::bases::Ancestry;
use super::typing::OLD_INTO_NEW;
use super::{edits, generics, kinds, member_removals};
use crate::compare::findings::{Finding, Findings};
use crate::compare::relation::{Answer, Relation};
use crate::compare::subject::{Class, Subject};
use crate::compare::witness;
use crate::model::cases::Case;
use crate::model::change::Scope;
use crate::model::doubt::Doubt;
use crate::model::message::Fact;
use crate::model::signature::{Kind, Shape};
use crate::model::summary::SetBy;
use crate::model::types::ClassRef;
use crate::model::{Name, binding, is_private};
use crate::resolve::Api;
use crate::resolve::classes::Family;
use crate::resolve::classes::members::{Member, Presence};
use crate::resolve::item::Item;
use crate::store::revision::is_stub;

pub fn check(class: &Class, ancestry: &Ancestry) -> Findings {
    let sides = class.sides;
    let mut names = candidates(class, ancestry);
    if class.are_both(Family::Enum) {
        let enumerated = [
            sides.old.classes().enum_members(class.old),
            sides.new.classes().enum_members(class.new),
        ];
        for member in enumerated.iter().flatten() {
            names.remove(&member.name);
        }
    }
    let mut found = Findings::default();
    for name in &names {
        let (old, new) = (class.old_member(name), class.new_member(name));
        let own = member(class, name, old.as_deref(), new.as_deref());
        let is_explained = old.is_some_and(|old| ancestry.goes_with_lost_base(class, &old.owner));
        let is_harmless = class.is_only_supplied && suits_implementers(class, name);
        found.add(if is_explained || is_harmless { own.silenced() } else { own });
    }
    found
}

/// Whether whatever had the member as the old protocol asked for it has it as the new one does.
fn suits_implementers(class: &Class, name: &str) -> bool {
    let mut relation = Relation::new(class.sides, None, OLD_INTO_NEW);
    class.new_member(name).is_none()
        || relation.has_member(class.old, class.new, [&[], &[]], name) == Answer::Yes
}

/// The names that can differ here without differing in a class that is compared on its own.
fn candidates(class: &Class, ancestry: &Ancestry) -> BTreeSet<Name> {
    let (sides, old, new) = (class.sides, class.sides.old.classes(), class.sides.new.classes());
    let mut names = BTreeSet::new();
    let mut add = |name: &Name| {
        if !is_private(name) && !matches!(name.as_str(), "__init__" | "__new__") {
            names.insert(name.clone());
        }
    };
    let mut whole = vec![old.own_members(class.old), new.own_members(class.new)];
    match ancestry {
        Ancestry::ComparedBase => {}
        Ancestry::Same if !generics::base_arguments_differ(sides, class.old, class.new) => {
            for (ancestor, successor) in class.before.ancestors().zip(class.after.ancestors()) {
                let (before, after) = (old.own_members(ancestor), new.own_members(successor));
                if !sides.are_compared(ancestor, successor) {
                    whole.extend([before, after]);
                } else if ancestor.def().is_some() {
                    // A name that comes or goes in one base can uncover or hide that of another.
                    let gone = before.keys().filter(|name| !after.contains_key(*name));
                    for name in gone.chain(after.keys().filter(|name| !before.contains_key(*name)))
                    {
                        add(name);
                    }
                }
            }
        }
        Ancestry::Same | Ancestry::Changed { .. } => {
            whole.extend(class.before.ancestors().map(|ancestor| old.own_members(ancestor)));
            whole.extend(class.after.ancestors().map(|ancestor| new.own_members(ancestor)));
        }
    }
    for name in whole.iter().flat_map(|members| members.keys()) {
        add(name);
    }
    names
}

fn member<'a>(
    class: &Class<'_, 'a>,
    name: &str,
    old: Option<&Member<'a>>,
    new: Option<&Member<'a>>,
) -> Findings {
    let is_hook = |member: &Member| member.item.function().is_some_and(|function| function.is_hook);
    if old.or(new).is_some_and(is_hook) {
        return Findings::default();
    }
    let is_usable = |member: &&Member| !matches!(member.item, Item::Disabled);
    let subject = &class.member(name, old, new);
    let (had, has) = (old.filter(is_usable), new.filter(is_usable));
    match (had.filter(|old| old.is_public(name)), has) {
        (Some(old), Some(new)) => kept(class, subject, old, new),
        (Some(old), None) => member_removals::check(class, subject, old, new).into(),
        (None, Some(new)) if had.is_none_or(|old| old.presence == Presence::Declared) => {
            added(class, subject, new).into()
        }
        (None, _) => Findings::default(),
    }
}

fn added(class: &Class, subject: &Subject, new: &Member) -> Option<Finding> {
    let (sides, name) = (class.sides, subject.name());
    if !new.is_public(name) || new.def.is_none() {
        return None;
    }
    // Special methods that a decorator makes, and what a new public base brings, are implied.
    let comes_with_base =
        new.owner != *class.new && new.owner.def().is_some_and(|owner| sides.is_public(owner));
    if new.generated || comes_with_base || sides.old.classes().class_serves(class.old, name) {
        return None;
    }
    Some(subject.finding(Case::M1, Fact::Added(kinds::noun(&new.item))).about(name))
}

fn kept<'a>(
    class: &Class<'_, 'a>,
    subject: &Subject<'_, 'a>,
    old: &Member<'a>,
    new: &Member<'a>,
) -> Findings {
    let (sides, name) = (class.sides, subject.name());
    if old.def.is_none() && new.def.is_none() {
        return Findings::default();
    }
    if name == "__eq__"
        && new.owner == ClassRef::OBJECT
        && sides.new.classes().why_class_open(class.new, name).is_none()
    {
        return subject.finding(Case::M2, Fact::ComparesByIdentity).scope(Scope::Behavior).into();
    }
    // A base that zvic cannot see may define it before the standard one that was found.
    let may_be_hidden = |api: &Api, class, member: &Member| {
        member.def.is_none() && api.classes().may_be_hidden(class, &member.owner)
    };
    if may_be_hidden(sides.old, class.old, old) || may_be_hidden(sides.new, class.new, new) {
        return Findings::default();
    }
    let is_hook = name == "__init_subclass__";
    if !is_hook && (old.owner == ClassRef::OBJECT || new.owner == ClassRef::OBJECT) {
        return Findings::default();
    }
    if let Some(finding) = weakened(class, subject, old, new) {
        return finding.into();
    }
    if is_hook {
        return subclass_hook(subject, old, new).into();
    }
    let found = kinds::check(subject, &old.item, &new.item);
    // An override that only differs from a standard method in what it accepts adds nothing to look
    // at.
    let is_against_standard = old.def.is_none() || new.def.is_none();
    let found = if is_against_standard { found.only_breaks() } else { found };
    let is_newly_deprecated = sides.new.deprecations().covers_member(new, subject.name())
        && !sides.old.deprecations().covers_member(old, subject.name());
    Findings::from(is_newly_deprecated.then(|| subject.finding(Case::D1, Fact::Deprecated)))
        .and(found)
}

/// An attribute that is still named, but that has a value in fewer places.
fn weakened(class: &Class, subject: &Subject, old: &Member, new: &Member) -> Option<Finding> {
    let (classes, name) = (class.sides.new.classes(), subject.name());
    let is_value = |member: &Member| matches!(member.item, Item::Value(_));
    if !is_value(new) || new.presence >= old.presence {
        return None;
    }
    if new.def.is_some_and(|def| is_stub(def.file)) || classes.is_set_by_metaclass(class.new, name)
    {
        return None;
    }
    let fact = match (old.presence, new.presence) {
        (Presence::Class, Presence::Declared) if is_value(old) => Fact::ValueLost,
        (Presence::Class, Presence::Instance(_)) if is_value(old) && !class.is_exposed => {
            Fact::OnlyOnInstances
        }
        (Presence::Instance(SetBy::Constructor) | Presence::Field, Presence::Declared)
            if class.after.family != Family::Protocol =>
        {
            let finding = subject.finding(Case::M5, Fact::NoLongerSet);
            return Some(finding.about(name).doubt(Some(Doubt::MayBeSetFromOutside)));
        }
        _ => return None,
    };
    let reading = witness::class_reading(subject).or_else(|| witness::reading(subject));
    Some(
        subject
            .finding(Case::H8, fact)
            .witness(reading)
            .doubt(classes.why_class_open(class.new, name)),
    )
}

/// The keywords of a class statement go to `__init_subclass__`.
fn subclass_hook<'a>(
    subject: &Subject<'_, 'a>,
    old: &Member<'a>,
    new: &Member<'a>,
) -> Option<Finding> {
    let shape = |api: &Api<'a>, member: &Member<'a>| {
        if member.def.is_none() {
            return Some(Shape::default());
        }
        let function = member.item.function()?;
        Some(
            api.callables()
                .forwarded(function, false)
                .or_else(|| function.signature.clone())?
                .shape,
        )
    };
    let (mut before, after) = (shape(subject.sides.old, old)?, shape(subject.sides.new, new)?);
    before.0.retain(|slot| !slot.kind.is_variadic());
    for slot in &mut before.0 {
        slot.kind = Kind::KeywordOnly;
    }
    let verdict = binding::judge(&before, &after);
    let (case, fact) = edits::describe(&before, &after, &verdict)?;
    verdict.is_breaking().then(|| subject.finding(case, fact).scope(Scope::Extend))
}
