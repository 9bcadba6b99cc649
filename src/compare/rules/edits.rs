//! Picks the nearest row for a changed parameter list, and words it. The verdict is already made.

use crate::model::binding::Verdict;
use crate::model::cases::Case::{self, *};
use crate::model::join;
use crate::model::signature::{Kind, Shape, Slot};

/// One edit to a parameter list.
struct Edit {
    case: Case,
    breaks: bool,
    text: String,
}

const MAX_EDITS_WORDED: usize = 4;

/// `None` if nothing is worth a line.
pub fn name(old: &Shape, new: &Shape, verdict: &Verdict) -> Option<(Case, String)> {
    let edits = edits(old, new);
    let level = |edit: &&Edit| match verdict {
        Verdict::Same => edit.case.row().level == crate::model::change::Level::None,
        Verdict::Wider => edit.case.row().level == crate::model::change::Level::Additive,
        _ => edit.breaks,
    };
    let fitting: Vec<&Edit> = edits.iter().filter(level).collect();
    let mut text = join(fitting.iter().take(MAX_EDITS_WORDED).map(|edit| &edit.text), "; ");
    if fitting.len() > MAX_EDITS_WORDED {
        text += &format!("; and {} more", fitting.len() - MAX_EDITS_WORDED);
    }
    let nearest = variadic_row(old, new, verdict).or(fitting.first().map(|edit| edit.case));
    match verdict {
        Verdict::Same => nearest.map(|case| (case, text)),
        Verdict::Wider if text.is_empty() => Some((nearest.unwrap_or(PK4), "accepts more calls".to_owned())),
        Verdict::Refused(call) if text.is_empty() => {
            Some((nearest.unwrap_or(PK8), format!("refuses a call that worked: {}", new.refuses(call)?)))
        }
        Verdict::Misrouted(name) if text.is_empty() => {
            Some((nearest.unwrap_or(PK8), format!("the argument for `{name}` goes to another parameter")))
        }
        _ => Some((nearest?, text)),
    }
}

fn by_kind(kind: Kind, [positional, either, keyword]: [Case; 3]) -> Case {
    match kind {
        Kind::PositionalOnly => positional,
        Kind::KeywordOnly => keyword,
        _ => either,
    }
}

fn described(slot: &Slot) -> String {
    let kind = match slot.kind {
        Kind::KeywordOnly => "keyword-only parameter",
        _ => "parameter",
    };
    format!("{kind} `{}`", slot.name)
}

/// For each named parameter of `old`, the one that it became.
fn successors(old: &Shape, new: &Shape) -> Vec<(usize, Option<usize>)> {
    let (before, after) = (old.by_name(), new.by_name());
    let is_fresh =
        |index: usize| before.get(new.0[index].name.as_str()).is_none_or(|(_, slot)| slot.kind == Kind::PositionalOnly);
    let gone =
        old.named().filter(|(_, slot)| slot.kind == Kind::KeywordOnly && !after.contains_key(slot.name.as_str()));
    let came: Vec<usize> = new
        .named()
        .filter(|(index, slot)| slot.kind == Kind::KeywordOnly && is_fresh(*index))
        .map(|(index, _)| index)
        .collect();
    let gone: Vec<usize> = gone.map(|(index, _)| index).collect();
    let renamed_keyword = |index: usize| {
        gone.iter()
            .zip(&came)
            .find(|(from, to)| {
                **from == index && gone.len() == came.len() && old.0[index].required == new.0[**to].required
            })
            .map(|(_, to)| *to)
    };
    let successor = |(index, slot): (usize, &Slot)| {
        let in_place = (index < new.positional().len() && is_fresh(index)).then_some(index);
        let namesake = after.get(slot.name.as_str()).map(|(other, _)| *other);
        let found = match slot.kind {
            Kind::PositionalOnly => in_place.or(namesake.filter(|&other| !new.0[other].kind.is_positional())),
            Kind::Either => namesake.or(in_place),
            _ => namesake.or_else(|| renamed_keyword(index)),
        };
        (index, found)
    };
    old.named().map(successor).collect()
}

fn edits(old: &Shape, new: &Shape) -> Vec<Edit> {
    let pairs = successors(old, new);
    let mut edits = Vec::new();
    let mut add = |case: Case, text: String| {
        edits.push(Edit { case, breaks: case.row().level == crate::model::change::Level::Breaking, text })
    };
    for &(index, successor) in &pairs {
        match successor {
            Some(other) => changed(&old.0[index], &new.0[other], new.has(Kind::Kwargs), &mut add),
            None => removed(&old.0[index], index, new, &mut add),
        }
    }
    let kept: Vec<(usize, usize)> = pairs.iter().filter_map(|&(index, other)| Some((index, other?))).collect();
    let nameable_by_position =
        |&&(index, other): &&(usize, usize)| old.0[index].kind == Kind::Either && new.0[other].kind.is_positional();
    let taken: rustc_hash::FxHashSet<usize> = kept.iter().map(|(_, other)| *other).collect();
    for (index, slot) in new.named().filter(|(index, _)| !taken.contains(index)) {
        let pushed = kept
            .iter()
            .filter(nameable_by_position)
            .find(|(from, to)| *to > index && to > from)
            .filter(|_| slot.kind.is_positional());
        match (slot.required, pushed) {
            (true, _) => add(by_kind(slot.kind, [P2, PK3, K3]), format!("new required {}", described(slot))),
            (false, Some((from, _))) => add(
                S1,
                format!(
                    "new {} comes before `{}`, and takes its positional argument",
                    described(slot),
                    old.0[*from].name
                ),
            ),
            (false, None) => add(
                if old.0.is_empty() && slot.kind == Kind::KeywordOnly {
                    AP11
                } else {
                    by_kind(slot.kind, [P4, PK4, K4])
                },
                format!("new optional {}", described(slot)),
            ),
        }
    }
    let is_reordered = |pairs: Vec<&(usize, usize)>| !pairs.is_sorted_by_key(|(_, other)| *other);
    if is_reordered(kept.iter().filter(nameable_by_position).collect()) {
        add(PK8, "parameters reordered".to_owned());
    }
    if is_reordered(
        kept.iter()
            .filter(|(index, other)| old.0[*index].kind == Kind::KeywordOnly && new.0[*other].kind == Kind::KeywordOnly)
            .collect(),
    ) {
        add(K8, "keyword-only parameters reordered".to_owned());
    }
    for (kind, stars, lost) in [(Kind::Args, "*", S4), (Kind::Kwargs, "**", S5)] {
        match (old.index_of(kind), new.index_of(kind)) {
            (Some(index), None) => add(lost, format!("`{stars}{}` removed", old.0[index].name)),
            (None, Some(index)) => add(APK4, format!("now takes `{stars}{}`", new.0[index].name)),
            _ => {}
        }
    }
    // A new default says more than the new parameters after it.
    edits.sort_by_key(|edit| edit.case != P6);
    edits
}

fn changed(old: &Slot, new: &Slot, takes_kwargs: bool, add: &mut impl FnMut(Case, String)) {
    let name = &old.name;
    match (old.kind, new.kind) {
        (Kind::PositionalOnly, Kind::Either) => add(AP8, format!("`{}` can now be passed by keyword", new.name)),
        (Kind::PositionalOnly, Kind::PositionalOnly) if *name != new.name => {
            add(P1, format!("positional-only `{name}` renamed to `{}`", new.name))
        }
        (Kind::PositionalOnly | Kind::Either, Kind::KeywordOnly) => add(S2, format!("`{name}` is now keyword-only")),
        (Kind::Either | Kind::KeywordOnly, Kind::PositionalOnly) => add(S3, format!("`{name}` is now positional-only")),
        _ if *name != new.name && takes_kwargs && !new.required => add(
            by_kind(old.kind, [P4, PK4, K4]),
            format!("`{name}` renamed to `{}`, with the old keyword left to `**kwargs`", new.name),
        ),
        _ if *name != new.name => {
            add(by_kind(old.kind, [P1, PK2, K2]), format!("{} renamed to `{}`", described(old), new.name))
        }
        (Kind::KeywordOnly, Kind::Either) => add(S6, format!("`{name}` can now be passed by position")),
        _ => {}
    }
    match (old.required, new.required) {
        (true, false) => add(by_kind(old.kind, [P6, PK7, K7]), format!("`{}` is now optional", new.name)),
        (false, true) => add(by_kind(old.kind, [P7, PK9, K9]), format!("`{}` is now required", new.name)),
        _ => {}
    }
}

fn removed(slot: &Slot, position: usize, new: &Shape, add: &mut impl FnMut(Case, String)) {
    let by_position = !slot.kind.is_positional() || (new.has(Kind::Args) && position >= new.positional().len());
    let by_keyword = !slot.kind.is_keyword() || new.has(Kind::Kwargs);
    let case = by_kind(slot.kind, if slot.required { [P3, PK5, K5] } else { [P5, PK6, K6] });
    match (by_position, by_keyword) {
        (true, true) => add(S7, format!("{} is no longer named, but still accepted", described(slot))),
        (true, false) if slot.kind.is_positional() => {
            add(case, format!("`{}` can no longer be passed by keyword", slot.name))
        }
        (false, true) if slot.kind.is_keyword() => {
            add(case, format!("`{}` can no longer be passed by position", slot.name))
        }
        _ => add(case, format!("{} removed", described(slot))),
    }
}

/// The AP, APK and AK rows: old parameters against variadic ones that stand in for them.
fn variadic_row(old: &Shape, new: &Shape, verdict: &Verdict) -> Option<Case> {
    let (args, kwargs, breaks) = (new.has(Kind::Args), new.has(Kind::Kwargs), verdict.is_breaking());
    let gained = (args && !old.has(Kind::Args)) || (kwargs && !old.has(Kind::Kwargs));
    let fresh = |required| {
        new.named().any(|(_, slot)| {
            slot.kind == Kind::KeywordOnly && slot.required == required && old.find(&slot.name).is_none()
        })
    };
    let after = new.by_name();
    let is_gone = |(index, slot): &(usize, &Slot)| {
        if slot.kind == Kind::PositionalOnly {
            *index >= new.positional().len()
        } else {
            !after.contains_key(slot.name.as_str())
        }
    };
    let lost = old.named().find(is_gone).map(|(_, slot)| slot.kind);
    let bare = new.positional().is_empty();
    if !gained {
        return (breaks
            && lost == Some(Kind::PositionalOnly)
            && bare
            && !args
            && new.named().any(|(_, slot)| old.find(&slot.name).is_none()))
        .then_some(AP6);
    }
    let kind = lost.or((!breaks).then(|| old.named().next().map_or(Kind::PositionalOnly, |(_, slot)| slot.kind)))?;
    let renamed = new.positional().iter().any(|slot| old.find(&slot.name).is_none());
    Some(match (kind, breaks) {
        (Kind::PositionalOnly, true) if args => AP7,
        (Kind::PositionalOnly, true) => {
            if bare {
                AP3
            } else {
                AP5
            }
        }
        (Kind::PositionalOnly, false) if args && kwargs => AP4,
        (Kind::PositionalOnly, false) if args => {
            if fresh(false) {
                AP10
            } else if bare {
                AP1
            } else {
                AP2
            }
        }
        (Kind::PositionalOnly, false) => AP9,
        (Kind::KeywordOnly, false) => {
            if args {
                AK4
            } else if bare {
                AK3
            } else {
                AK5
            }
        }
        (Kind::KeywordOnly, true) if !args => AK7,
        (Kind::KeywordOnly, true) => {
            if fresh(true) {
                AK6
            } else if fresh(false) {
                AK8
            } else if bare {
                AK1
            } else {
                AK2
            }
        }
        (_, false) => APK4,
        (_, true) if args => {
            if fresh(true) {
                APK6
            } else if fresh(false) {
                APK8
            } else if bare {
                APK1
            } else {
                APK2
            }
        }
        (_, true) => {
            if bare {
                APK3
            } else if renamed {
                APK7
            } else {
                APK5
            }
        }
    })
}
