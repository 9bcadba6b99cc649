//! Type aliases. Users put one on their own parameters, so it may widen.

use std::sync::Arc;

use super::typing::{self, OLD_INTO_NEW, STRICT};
use crate::compare::findings::{Cause, Finding};
use crate::compare::relation::Answer;
use crate::compare::subject::Subject;
use crate::model::cases::Case;
use crate::model::message::{Motion, Typed};
use crate::model::types::{ClassRef, Def, Type};

pub fn check(subject: &Subject, old: Def, new: Def) -> Option<Finding> {
    let (before, after) =
        (subject.sides.old.types().alias(old)?, subject.sides.new.types().alias(new)?);
    judge(subject, &before.value, &after.value, Cause::Alias { old, new: Some(new) })
}

/// The name is an alias on one side and a class on the other.
pub fn against_class(subject: &Subject, alias: Def, class: &ClassRef) -> Option<Finding> {
    let value = subject.sides.api(alias).types().expanded(&Type::Alias(alias, Arc::new([])));
    let class = Type::of(class.clone());
    let (before, after) =
        if subject.sides.old.owns(alias) { (value, class) } else { (class, value) };
    judge(subject, &before, &after, Cause::Alias { old: alias, new: None })
}

fn judge(subject: &Subject, before: &Type, after: &Type, cause: Cause) -> Option<Finding> {
    if subject.sides.are_plainly_same([[before, after]]) {
        return None;
    }
    let fact = |motion| typing::retyped(subject.sides, Typed::Alias, motion, [before, after], None);
    let mut relation = typing::relation(subject, OLD_INTO_NEW);
    let answer = relation.fits(before, after);
    let holds = answer == Answer::Yes
        || (relation.gave_up && typing::read_alike(subject.sides, before, after));
    if !holds {
        let finding = subject.finding(Case::R3, fact(Motion::Changed));
        return Some(finding.doubt(relation.doubt_about(answer)).cause(cause, 0));
    }
    let is_wider = typing::fits(subject, STRICT, after, before) == Answer::No;
    is_wider.then(|| subject.finding(Case::R4, fact(Motion::Widened)))
}
