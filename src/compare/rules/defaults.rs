//! Defaults whose constant value changes.

use crate::compare::findings::Findings;
use crate::compare::subject::Subject;
use crate::model::binding;
use crate::model::cases::Case;
use crate::model::message::Fact;
use crate::model::signature::Kind;
use crate::resolve::item::Signature;

pub fn check(subject: &Subject, old: &Signature, new: &Signature) -> Findings {
    let (sides, mut found) = (subject.sides, Findings::default());
    for (from, to) in binding::routes(&old.shape, &new.shape) {
        let (slot, parameter) = (&old.shape.0[from], &new.shape.0[to].name);
        let is_same_parameter = slot.name == *parameter || slot.kind == Kind::PositionalOnly;
        let (Some(before), Some(after)) = (old.details[from].default, new.details[to].default)
        else {
            continue;
        };
        if is_same_parameter
            && let Some(before) = sides.old.types().constant(before.expr, before.site)
            && let Some(after) = sides.new.types().constant(after.expr, after.site)
            && before != after
        {
            let (from, to) = (before.to_string(), after.to_string());
            found.add(subject.finding(
                Case::V1,
                Fact::DefaultChanged { parameter: parameter.clone(), from, to },
            ));
        }
    }
    found
}
