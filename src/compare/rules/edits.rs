//! Lists the edits to a parameter list, and picks the nearest row. The verdict is already made.

use rustc_hash::{FxHashMap, FxHashSet};

use super::variadic_rows;
use crate::model::binding::Verdict;
use crate::model::cases::Case::{self, *};
use crate::model::change::Level;
use crate::model::message::{Action, Edit, Fact};
use crate::model::signature::{Kind, Shape, Slot};

/// `None` if nothing is worth a line.
pub fn describe(old: &Shape, new: &Shape, verdict: &Verdict) -> Option<(Case, Fact)> {
    let level = match verdict {
        Verdict::Same => Level::None,
        Verdict::Wider => Level::Additive,
        Verdict::Refused(_) | Verdict::Misrouted(_) => Level::Breaking,
    };
    let (cases, edits): (Vec<Case>, Vec<Edit>) =
        list(old, new).into_iter().filter(|(case, _)| case.row().level == level).unzip();
    let nearest = variadic_rows::find(old, new, verdict).or(cases.first().copied());
    match verdict {
        Verdict::Wider if edits.is_empty() => {
            Some((nearest.unwrap_or(PK4), Fact::AcceptsMoreCalls))
        }
        Verdict::Refused(call) if edits.is_empty() => {
            Some((nearest.unwrap_or(PK8), Fact::RefusesCall(new.refuses(call)?)))
        }
        Verdict::Misrouted(name) if edits.is_empty() => {
            Some((nearest.unwrap_or(PK8), Fact::Misrouted(name.clone())))
        }
        _ => Some((nearest?, Fact::Parameters(edits))),
    }
}

/// An edit with its row.
type Row = (Case, Edit);

/// A parameter's index in the old list and in the new.
#[derive(Clone, Copy)]
struct Kept {
    from: usize,
    to: usize,
}

fn edit(slot: &Slot, action: Action) -> Edit {
    Edit { parameter: slot.name.clone(), kind: slot.kind, action }
}

fn by_kind(slot: &Slot, [positional, either, keyword]: [Case; 3]) -> Case {
    match slot.kind {
        Kind::PositionalOnly => positional,
        Kind::KeywordOnly => keyword,
        _ => either,
    }
}

fn list(old: &Shape, new: &Shape) -> Vec<Row> {
    let (mut rows, mut kept) = (Vec::new(), Vec::new());
    for (from, successor) in successors(old, new) {
        let slot = &old.0[from];
        match successor {
            Some(to) => {
                rows.extend(respelled(slot, &new.0[to], new.has(Kind::Kwargs)));
                rows.extend(default_changed(slot, &new.0[to]));
                kept.push(Kept { from, to });
            }
            None => rows.push(removed(slot, from, new)),
        }
    }
    let by_position: Vec<Kept> = kept
        .iter()
        .copied()
        .filter(|kept| old.0[kept.from].kind == Kind::Either && new.0[kept.to].kind.is_positional())
        .collect();
    rows.extend(added(old, new, &kept, &by_position));
    let reordered = |kind| Edit { parameter: Default::default(), kind, action: Action::Reordered };
    if !by_position.is_sorted_by_key(|kept| kept.to) {
        rows.push((PK8, reordered(Kind::Either)));
    }
    let is_keyword_only =
        |kept: &&Kept| [old.0[kept.from].kind, new.0[kept.to].kind] == [Kind::KeywordOnly; 2];
    if !kept.iter().filter(is_keyword_only).is_sorted_by_key(|kept| kept.to) {
        rows.push((K8, reordered(Kind::KeywordOnly)));
    }
    for (kind, lost) in [(Kind::Args, S4), (Kind::Kwargs, S5)] {
        match (old.index_of(kind), new.index_of(kind)) {
            (Some(index), None) => rows.push((lost, edit(&old.0[index], Action::Removed))),
            (None, Some(index)) => rows.push((APK4, edit(&new.0[index], Action::AddedOptional))),
            _ => {}
        }
    }
    // A new default says more than the new parameters after it.
    rows.sort_by_key(|(case, _)| *case != P6);
    rows
}

/// For each named parameter of `old`, the one that it became.
fn successors(old: &Shape, new: &Shape) -> Vec<(usize, Option<usize>)> {
    let (before, after) = (old.by_name(), new.by_name());
    let is_fresh = |slot: &Slot| {
        before.get(slot.name.as_str()).is_none_or(|(_, old)| old.kind == Kind::PositionalOnly)
    };
    let keywords = |shape: &Shape, is_wanted: &dyn Fn(&Slot) -> bool| -> Vec<usize> {
        let wanted =
            shape.named().filter(|(_, slot)| slot.kind == Kind::KeywordOnly && is_wanted(slot));
        wanted.map(|(index, _)| index).collect()
    };
    // Where as many keywords come as go, they are taken to be renamed in order.
    let (gone, came) =
        (keywords(old, &|slot| !after.contains_key(slot.name.as_str())), keywords(new, &is_fresh));
    let mut renamed: FxHashMap<usize, usize> = FxHashMap::default();
    if gone.len() == came.len() {
        renamed.extend(
            gone.into_iter()
                .zip(came)
                .filter(|&(from, to)| old.0[from].required == new.0[to].required),
        );
    }
    let successor = |(index, slot): (usize, &Slot)| {
        let in_place = new.positional().get(index).is_some_and(is_fresh).then_some(index);
        let namesake = after.get(slot.name.as_str()).map(|(other, _)| *other);
        let found = match slot.kind {
            Kind::PositionalOnly => {
                in_place.or(namesake.filter(|&other| !new.0[other].kind.is_positional()))
            }
            Kind::Either => namesake.or(in_place),
            _ => namesake.or(renamed.get(&index).copied()),
        };
        (index, found)
    };
    old.named().map(successor).collect()
}

fn added(old: &Shape, new: &Shape, kept: &[Kept], by_position: &[Kept]) -> Vec<Row> {
    let taken: FxHashSet<usize> = kept.iter().map(|kept| kept.to).collect();
    let mut pushed_back = by_position.iter().filter(|kept| kept.to > kept.from).peekable();
    let mut rows = Vec::new();
    for (index, slot) in new.named().filter(|(index, _)| !taken.contains(index)) {
        while pushed_back.next_if(|kept| kept.to <= index).is_some() {}
        rows.push(match pushed_back.peek() {
            _ if slot.required => (by_kind(slot, [P2, PK3, K3]), edit(slot, Action::AddedRequired)),
            Some(next) if slot.kind.is_positional() => {
                (S1, edit(slot, Action::InsertedBefore(old.0[next.from].name.clone())))
            }
            _ if old.0.is_empty() && slot.kind == Kind::KeywordOnly => {
                (AP11, edit(slot, Action::AddedOptional))
            }
            _ => (by_kind(slot, [P4, PK4, K4]), edit(slot, Action::AddedOptional)),
        });
    }
    rows
}

/// Another name, or another way to pass it.
fn respelled(old: &Slot, new: &Slot, takes_kwargs: bool) -> Option<Row> {
    let is_renamed = old.name != new.name;
    let name = || new.name.clone();
    Some(match (old.kind, new.kind) {
        (Kind::PositionalOnly, Kind::Either) => (AP8, edit(new, Action::NowByKeyword)),
        (Kind::PositionalOnly, Kind::PositionalOnly) if is_renamed => {
            (P1, edit(old, Action::RenamedTo(name())))
        }
        (Kind::PositionalOnly | Kind::Either, Kind::KeywordOnly) => {
            (S2, edit(old, Action::NowKeywordOnly))
        }
        (Kind::Either | Kind::KeywordOnly, Kind::PositionalOnly) => {
            (S3, edit(old, Action::NowPositionalOnly))
        }
        _ if is_renamed && takes_kwargs && !new.required => {
            (by_kind(old, [P4, PK4, K4]), edit(old, Action::RenamedUnderKwargs(name())))
        }
        _ if is_renamed => (by_kind(old, [P1, PK2, K2]), edit(old, Action::RenamedTo(name()))),
        (Kind::KeywordOnly, Kind::Either) => (S6, edit(old, Action::NowByPosition)),
        _ => return None,
    })
}

fn default_changed(old: &Slot, new: &Slot) -> Option<Row> {
    match (old.required, new.required) {
        (true, false) => Some((by_kind(old, [P6, PK7, K7]), edit(new, Action::NowOptional))),
        (false, true) => Some((by_kind(old, [P7, PK9, K9]), edit(new, Action::NowRequired))),
        _ => None,
    }
}

fn removed(slot: &Slot, position: usize, new: &Shape) -> Row {
    let goes_to_args = new.has(Kind::Args) && position >= new.positional().len();
    let keeps_position = !slot.kind.is_positional() || goes_to_args;
    let keeps_keyword = !slot.kind.is_keyword() || new.has(Kind::Kwargs);
    let action = match (keeps_position, keeps_keyword) {
        (true, true) => return (S7, edit(slot, Action::NoLongerNamed)),
        (true, false) if slot.kind.is_positional() => Action::NoLongerByKeyword,
        (false, true) if slot.kind.is_keyword() => Action::NoLongerByPosition,
        _ => Action::Removed,
    };
    (by_kind(slot, if slot.required { [P3, PK5, K5] } else { [P5, PK6, K6] }), edit(slot, action))
}
