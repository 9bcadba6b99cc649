//! Type aliases. Users put one on their own parameters, so it may widen.

use std::sync::Arc;

use super::typing::{self, OLD_INTO_NEW, STRICT};
use crate::compare::findings::{Cause, Finding};
use crate::compare::relation::Answer;
use crate::compare::subject::Subject;
use crate::compare::witness;
use crate::model::cases::Case;
use crate::model::expr::Expr;
use crate::model::message::{Fact, Motion, Typed};
use crate::model::types::{ClassRef, Def, Type};
use crate::resolve::classes::Family;
use crate::store::revision::is_stub;

pub fn check(subject: &Subject, old: Def, new: Def) -> Option<Finding> {
    let (before, after) =
        (subject.sides.old.types().alias(old)?, subject.sides.new.types().alias(new)?);
    let types = subject.sides.old.types();
    let lost_test = || now_untestable(subject, new).filter(|_| types.is_for_isinstance(old));
    judge(subject, &before.value, &after.value, Cause::Alias { old, new: Some(new) })
        .or_else(lost_test)
}

/// The name is an alias on one side and a class on the other.
pub fn against_class(subject: &Subject, alias: Def, class: &ClassRef) -> Option<Finding> {
    let value = subject.sides.api(alias).types().expanded(&Type::Alias(alias, Arc::new([])));
    let was_testable = subject.sides.new.owns(alias)
        && !matches!(
            subject.sides.old.classes().info(class).family,
            Family::Protocol | Family::TypedDict
        );
    let class = Type::of(class.clone());
    let (before, after) =
        if subject.sides.old.owns(alias) { (value, class) } else { (class, value) };
    let lost_test = || now_untestable(subject, alias).filter(|_| was_testable);
    judge(subject, &before, &after, Cause::Alias { old: alias, new: None }).or_else(lost_test)
}

/// What a `type` statement or a quoted alias binds is no class, and no union of classes.
fn now_untestable(subject: &Subject, alias: Def) -> Option<Finding> {
    let variable = subject.sides.api(alias).binding(alias).variable()?;
    let is_lazy =
        variable.alias_parameters.is_some() || matches!(variable.value, Some(Expr::Str(_)));
    let test = witness::class_reading(subject)
        .filter(|_| subject.member.is_some())
        .unwrap_or(subject.place.paths[0].clone());
    (is_lazy && !is_stub(alias.file)).then(|| {
        subject
            .finding(Case::H11, Fact::NotCheckable)
            .witness(Some(format!("isinstance(None, {test})")))
    })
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
