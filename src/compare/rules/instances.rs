//! What instances can no longer do: hold any attribute, be weakly referenced, be matched by position.

use crate::compare::findings::{Cause, Finding};
use crate::compare::subject::Class;
use crate::compare::witness;
use crate::model::cases::Case;
use crate::model::join;
use crate::model::message::Fact;
use crate::resolve::classes::Family;

pub fn storage(class: &Class) -> Option<Finding> {
    let (old, new) = (class.sides.old.classes(), class.sides.new.classes());
    // Nearly every class settles it by having no slots of its own.
    new.own_storage(class.new.def()?).filter(|own| !(own.dictionary && own.weak_references))?;
    let (before, after) = (old.storage(class.old)?, new.storage(class.new)?);
    let is_frozen = old.record(class.old).is_some_and(|record| record.frozen);
    let dictionary = before.dictionary && !after.dictionary && !is_frozen;
    let weak_references = before.weak_references && !after.weak_references;
    // Nobody has an instance of a base for mixing in, and its subclasses have what they had.
    let is_only_a_base =
        class.before.family == Family::Protocol || !old.abstract_names(class.old).is_empty();
    if !(dictionary || weak_references) || is_only_a_base {
        return None;
    }
    let failing = |instance| {
        if weak_references {
            format!("import weakref\nweakref.ref({instance})")
        } else {
            format!("vars({instance})")
        }
    };
    let topmost = class.after.ancestors().filter_map(|ancestor| ancestor.def()).last();
    let finding = class
        .subject()
        .finding(Case::H12, Fact::Slotted { dictionary, weak_references })
        .notes("", "slots")
        .witness(witness::instance(class).map(failing))
        .cause(Cause::Slots(topmost.or(class.new.def())), class.after.depth);
    Some(finding)
}

pub fn patterns(class: &Class) -> Option<Finding> {
    let (old, new) = (class.sides.old.classes(), class.sides.new.classes());
    let from = old.match_arguments(class.old).filter(|names| !names.is_empty())?;
    let to = new.match_arguments(class.new).filter(|names| !names.starts_with(&from))?;
    let written = class.old_member("__match_args__").or(class.new_member("__match_args__"));
    // Fields that are renamed, moved or removed are reported as that.
    let takes_positions = || {
        let constructor = new.constructor(class.new);
        constructor.is_some_and(|made| {
            made.signature.as_ref().is_some_and(|own| !own.shape.positional().is_empty())
        })
    };
    let is_turned_off = to.is_empty() && takes_positions();
    let follows_fields = written.is_none() && new.record(class.new).is_some() && !is_turned_off;
    if follows_fields || from.iter().any(|name| class.new_member(name).is_none()) {
        return None;
    }
    let notes = [&from, &to].map(|names| format!("matches ({})", join(names, ", ")));
    let finding = class
        .subject()
        .finding(Case::H13, Fact::MatchArguments { from, to })
        .notes(&notes[0], &notes[1])
        .cause(written.and_then(|member| member.def).map(Cause::Field), class.after.depth);
    Some(finding)
}
