//! Bases that a class loses or gains.

use super::generics;
use crate::compare::findings::Finding;
use crate::compare::sides::Sides;
use crate::compare::subject::Class;
use crate::compare::witness;
use crate::model::cases::Case;
use crate::model::doubt::Doubt;
use crate::model::message::Fact;
use crate::model::types::ClassRef;
use crate::model::{Name, last_segment, parent_of};
use crate::resolve::item::Item;

/// How the ancestors of a class on the two sides relate.
pub enum Ancestry {
    /// It has one base, which is compared itself. Only what the class adds needs a look.
    ComparedBase,
    /// The same ancestors in the same order.
    Same,
    /// With the old ancestors that users can name, and that it no longer derives from.
    Changed { lost: Vec<ClassRef> },
}

impl Ancestry {
    pub fn of(class: &Class) -> Self {
        let sides = class.sides;
        if class.has_compared_base()
            && !generics::base_arguments_differ(sides, class.old, class.new)
        {
            return Self::ComparedBase;
        }
        if class
            .before
            .ancestors()
            .map(|ancestor| sides.translate(ancestor))
            .eq(class.after.ancestors().cloned())
        {
            return Self::Same;
        }
        let is_lost = |ancestor: &&ClassRef| is_named(sides, ancestor) && is_lost(class, ancestor);
        Self::Changed { lost: class.before.ancestors().filter(is_lost).cloned().collect() }
    }

    /// Whether an old ancestor goes with a lost base, so that its members need no report of their
    /// own.
    pub fn goes_with_lost_base(&self, class: &Class, ancestor: &ClassRef) -> bool {
        let Self::Changed { lost } = self else { return false };
        lost.iter().any(|base| class.sides.old.classes().is_subclass(base, ancestor))
            && !class.after.derives_from(&class.sides.translate(ancestor))
    }
}

/// Whether users would test for it.
fn is_named(sides: &Sides, base: &ClassRef) -> bool {
    match base {
        ClassRef::Project(def) => sides.is_public(*def),
        ClassRef::Standard("builtins.object" | "abc.ABC" | "enum.ReprEnum")
        | ClassRef::Unreadable => false,
        ClassRef::Standard(name) => !name.split('.').any(|part| part.starts_with('_')),
        ClassRef::Foreign(name) => !name.starts_with('(') && !last_segment(name).starts_with('_'),
    }
}

fn is_lost(class: &Class, ancestor: &ClassRef) -> bool {
    let (sides, classes) = (class.sides, class.sides.new.classes());
    let successor = &sides.translate(ancestor);
    // A base that is removed altogether is reported as that.
    let is_removed = successor.def().is_some_and(|def| sides.old.owns(def));
    if is_removed || successor == class.new || class.after.derives_from(successor) {
        return false;
    }
    if classes.is_registered(class.new, successor) || classes.has_own_subclass_check(successor) {
        return false;
    }
    if class.after.ancestors().any(|other| other.is_unseen() && sides.same_class(ancestor, other)) {
        return false;
    }
    // `Iterable` and the like are satisfied by having the methods.
    let has = |name: &Name| {
        class.new_member(name).is_some_and(|member| !matches!(member.item, Item::Disabled))
    };
    let is_by_methods = ancestor.def().is_none() && classes.is_structural(ancestor);
    !(is_by_methods && classes.protocol_members(ancestor).iter().all(has))
}

pub fn check(class: &Class, ancestry: &Ancestry) -> Option<Finding> {
    let Ancestry::Changed { lost } = ancestry else { return None };
    losses(class, lost).or_else(|| gains(class))
}

fn losses(class: &Class, lost: &[ClassRef]) -> Option<Finding> {
    let sides = class.sides;
    let is_kept = |ancestor: &&ClassRef| {
        let successor = sides.translate(ancestor);
        ancestor.def().is_some()
            && sides.are_compared(ancestor, &successor)
            && class.after.derives_from(&successor)
    };
    // What a kept base has lost is reported on that base, and a lost base takes its own with it.
    let nearer: Vec<&ClassRef> = class.before.ancestors().filter(is_kept).chain(lost).collect();
    let is_own = |base: &&ClassRef| {
        !nearer.iter().any(|other| sides.old.classes().info(other).derives_from(base))
    };
    let mut own: Vec<&ClassRef> = lost.iter().filter(is_own).collect();
    // Another class in a result's place need not have the project's bases, only their members.
    if class.is_exposed && !sides.same_class(class.old, class.new) {
        own.retain(|base| base.def().is_none());
    }
    let first = own.first()?;
    let doubt = match (&class.after.unseen_base, first) {
        // A module that the project makes at run time, such as `six.moves`, may be any.
        (_, ClassRef::Foreign(dotted)) if sides.old.is_in_own_package(dotted) => {
            parent_of(dotted).map(|module| Doubt::NotInTree(module.into()))
        }
        (Some(base), lost) if lost.def().is_none() => {
            Some(Doubt::BaseMayDerive(sides.new.classes().class_name(base)))
        }
        _ => None,
    };
    let test = if class.is_exposed {
        None
    } else {
        witness::subclass_test(sides, &class.place.paths[0], first)
    };
    let names = own.iter().map(|base| sides.old.classes().class_name(base)).collect();
    Some(class.subject().finding(Case::H1, Fact::BasesLost(names)).witness(test).doubt(doubt))
}

fn gains(class: &Class) -> Option<Finding> {
    let sides = class.sides;
    let is_new = |base: &&ClassRef| {
        let was_ancestor = class.before.ancestors().any(|other| sides.same_class(other, base));
        is_named(sides, base) && !was_ancestor && sides.translate(class.old) != **base
    };
    let gained = class.after.bases.iter().map(|(base, _)| base).filter(is_new);
    let names: Vec<Name> = gained.map(|base| sides.new.classes().class_name(base)).collect();
    (!names.is_empty() && !class.is_exposed)
        .then(|| class.subject().finding(Case::H2, Fact::BasesGained(names)))
}
