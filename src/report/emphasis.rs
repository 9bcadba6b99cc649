//! Which part of a long definition a change is about.

use super::wording::MAX_LISTED;
use crate::model::Name;
use crate::model::message::{Action, Edit, Fact, Typed};
use crate::model::signature::Refusal;

#[derive(Default)]
pub struct Emphasis<'f> {
    /// Parameters, bases or enum members.
    pub names: Vec<&'f Name>,
    pub result: bool,
    /// The `*` and `/` between parameters.
    pub markers: bool,
    pub order: bool,
    pub overloads: bool,
}

impl<'f> Emphasis<'f> {
    pub fn of(fact: &'f Fact) -> Self {
        let mut emphasis = Self::default();
        match fact {
            Fact::Parameters(edits) => {
                for edit in edits.iter().take(MAX_LISTED) {
                    emphasis.add(edit);
                }
            }
            Fact::RefusesCall(
                Refusal::UnknownKeyword(name) | Refusal::GivenTwice(name) | Refusal::Missing(name),
            )
            | Fact::Misrouted(name)
            | Fact::DefaultChanged { parameter: name, .. }
            | Fact::FirstAnnotation { parameter: name, .. } => emphasis.names.push(name),
            Fact::FirstAnnotations(names) | Fact::BasesLost(names) | Fact::BasesGained(names) => {
                emphasis.names.extend(names);
            }
            Fact::EnumValuesChanged(names) => emphasis.names.extend(names.iter().take(MAX_LISTED)),
            Fact::Retyped(retyping) => match &retyping.of {
                Typed::Parameter(name) => emphasis.names.push(name),
                of => emphasis.result = *of == Typed::Result,
            },
            Fact::EnumReordered | Fact::FieldsReordered => emphasis.order = true,
            Fact::OverloadsMissSignature(Some(difference))
            | Fact::OverloadsLost { difference: Some(difference), .. } => {
                emphasis = Self::of(difference);
            }
            Fact::NowOverloaded
            | Fact::OverloadAdded
            | Fact::OverloadsMissSignature(_)
            | Fact::OverloadsLost { .. }
            | Fact::OverloadsRemoved { .. } => {
                emphasis.overloads = true;
            }
            _ => {}
        }
        emphasis
    }

    fn add(&mut self, edit: &'f Edit) {
        self.names.push(&edit.parameter);
        match &edit.action {
            Action::InsertedBefore(other)
            | Action::RenamedTo(other)
            | Action::ReplacedBy(other)
            | Action::RenamedUnderKwargs(other)
            | Action::ReplacedUnderKwargs(other) => {
                self.names.push(other);
            }
            Action::NowKeywordOnly | Action::NowPositionalOnly => self.markers = true,
            Action::Reordered => self.order = true,
            _ => {}
        }
    }
}
