//! The AP, APK and AK rows: old parameters against variadic ones that stand in for them.

use crate::model::binding::Verdict;
use crate::model::cases::Case::{self, *};
use crate::model::signature::{Kind, Shape, Slot};

/// What the rows tell apart in a new parameter list.
struct Traits {
    args: bool,
    kwargs: bool,
    /// It has no positional parameter with a name.
    is_bare: bool,
    new_positional: bool,
    new_required_keyword: bool,
    new_optional_keyword: bool,
}

pub fn find(old: &Shape, new: &Shape, verdict: &Verdict) -> Option<Case> {
    let (before, after) = (old.by_name(), new.by_name());
    let has_fresh = |is_meant: fn(&Slot) -> bool| {
        new.named().any(|(_, slot)| is_meant(slot) && !before.contains_key(slot.name.as_str()))
    };
    let traits = Traits {
        args: new.has(Kind::Args),
        kwargs: new.has(Kind::Kwargs),
        is_bare: new.positional().is_empty(),
        new_positional: has_fresh(|slot| slot.kind.is_positional()),
        new_required_keyword: has_fresh(|slot| slot.kind == Kind::KeywordOnly && slot.required),
        new_optional_keyword: has_fresh(|slot| slot.kind == Kind::KeywordOnly && !slot.required),
    };
    let is_gone = |(index, slot): &(usize, &Slot)| match slot.kind {
        Kind::PositionalOnly => *index >= new.positional().len(),
        _ => !after.contains_key(slot.name.as_str()),
    };
    let lost = old.named().find(is_gone).map(|(_, slot)| slot.kind);
    let gains_variadic =
        (traits.args && !old.has(Kind::Args)) || (traits.kwargs && !old.has(Kind::Kwargs));
    match (gains_variadic, verdict.is_breaking()) {
        (true, true) => Some(breaking_row(lost?, &traits)),
        (true, false) => {
            let first = old.named().next().map_or(Kind::PositionalOnly, |(_, slot)| slot.kind);
            Some(harmless_row(lost.unwrap_or(first), &traits))
        }
        (false, true) => {
            let has_only_keywords = traits.is_bare && !traits.args && has_fresh(|_| true);
            (lost == Some(Kind::PositionalOnly) && has_only_keywords).then_some(AP6)
        }
        (false, false) => None,
    }
}

fn harmless_row(replaced: Kind, new: &Traits) -> Case {
    match replaced {
        Kind::PositionalOnly if !new.args => AP9,
        Kind::PositionalOnly if new.kwargs => AP4,
        Kind::PositionalOnly if new.new_optional_keyword => AP10,
        Kind::PositionalOnly if new.is_bare => AP1,
        Kind::PositionalOnly => AP2,
        Kind::KeywordOnly if new.args => AK4,
        Kind::KeywordOnly if new.is_bare => AK3,
        Kind::KeywordOnly => AK5,
        _ => APK4,
    }
}

fn breaking_row(replaced: Kind, new: &Traits) -> Case {
    match replaced {
        Kind::PositionalOnly if new.args => AP7,
        Kind::PositionalOnly if new.is_bare => AP3,
        Kind::PositionalOnly => AP5,
        Kind::KeywordOnly if !new.args => AK7,
        Kind::KeywordOnly if new.new_required_keyword => AK6,
        Kind::KeywordOnly if new.new_optional_keyword => AK8,
        Kind::KeywordOnly if new.is_bare => AK1,
        Kind::KeywordOnly => AK2,
        _ if new.args && new.new_required_keyword => APK6,
        _ if new.args && new.new_optional_keyword => APK8,
        _ if new.args && new.is_bare => APK1,
        _ if new.args => APK2,
        _ if new.is_bare => APK3,
        _ if new.new_positional => APK7,
        _ => APK5,
    }
}
