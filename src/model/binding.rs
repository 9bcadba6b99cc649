//! Decides whether a new parameter list serves every call that the old one does.
//!
//! A call is a number of positional arguments and a set of keywords. For each number it is enough
//! to try the least call and that call with one more keyword: a missing argument shows in the
//! first, and a keyword is refused, or not, whatever other keywords come with it.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::Name;
use super::signature::{Arguments, Kind, Shape, Slot};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Verdict {
    Same,
    /// It accepts more, or names a new optional parameter.
    Wider,
    /// This call worked and is refused.
    Refused(Arguments),
    /// Every call binds, but what was given to this parameter goes to another.
    Misrouted(Name),
}

impl Verdict {
    pub fn is_breaking(&self) -> bool {
        matches!(self, Self::Refused(_) | Self::Misrouted(_))
    }
}

pub fn judge(old: &Shape, new: &Shape) -> Verdict {
    if old == new {
        return Verdict::Same;
    }
    if let Some(call) = refused_call(old, new) {
        return Verdict::Refused(call);
    }
    if let Some(name) = misrouted(old, new) {
        return Verdict::Misrouted(name);
    }
    let before = old.by_name();
    let names_more = new.positional().len() > old.positional().len()
        || new.0.iter().any(|slot| {
            slot.kind.is_keyword()
                && !before.get(slot.name.as_str()).is_some_and(|(_, known)| known.kind.is_keyword())
        });
    if names_more || refused_call(new, old).is_some() { Verdict::Wider } else { Verdict::Same }
}

/// The most natural call that `old` accepts and `new` does not.
pub fn refused_call(old: &Shape, new: &Shape) -> Option<Arguments> {
    let positional = old.positional();
    let fewest = positional
        .iter()
        .rposition(|slot| slot.required && slot.kind == Kind::PositionalOnly)
        .map_or(0, |last| last + 1);
    let usual = old.plain_call().positional.max(fewest);
    let most = if old.has(Kind::Args) {
        positional.len().max(new.positional().len()) + 1
    } else {
        positional.len()
    };
    // Among the parameters that both lists begin with, one more or less by position changes
    // nothing.
    let shared = positional.iter().zip(new.positional()).take_while(|(a, b)| a == b).count();
    let keywords = keywords(old, new);
    let fails = failing_counts(old, new, &keywords, most);
    let counts = (usual..=most).chain((fewest..usual).rev());
    let count =
        counts.filter(|&count| count == usual || count >= shared).find(|&count| fails[count])?;

    let mut call = old.least_call(count);
    let given: FxHashSet<&str> = call.keywords.iter().map(Name::as_str).collect();
    let is_short = new
        .unfilled(count)
        .any(|slot| !(slot.kind.is_keyword() && given.contains(slot.name.as_str())));
    let is_long = count > new.positional().len() && !new.has(Kind::Args);
    let refused = || keywords.iter().filter(|keyword| keyword.refused.contains(&count));
    if !is_short && !is_long && !refused().any(|keyword| given.contains(keyword.name.as_str())) {
        call.keywords.push(refused().next()?.name.clone());
    }
    Some(call)
}

/// A keyword that the old list takes.
struct Keyword {
    name: Name,
    /// The numbers of positional arguments after which the old list takes it and the new one does
    /// not.
    refused: Range<usize>,
}

/// The greatest number of positional arguments that leaves a parameter to its keyword, plus one.
fn open_until(index: usize, slot: &Slot) -> usize {
    if slot.kind == Kind::KeywordOnly { usize::MAX } else { index + 1 }
}

fn keywords(old: &Shape, new: &Shape) -> Vec<Keyword> {
    let after = new.by_name();
    let taken_until = |name: &str| match after.get(name) {
        Some(&(index, slot)) if slot.kind.is_keyword() => open_until(index, slot),
        _ if new.has(Kind::Kwargs) => usize::MAX,
        _ => 0,
    };
    let named = old.named().filter(|(_, slot)| slot.kind.is_keyword());
    let mut all: Vec<(Name, usize)> =
        named.map(|(index, slot)| (slot.name.clone(), open_until(index, slot))).collect();
    // A keyword that old takes only through `**kwargs` is assumed not to collide with a name in
    // new.
    if old.has(Kind::Kwargs) {
        all.push((unused_keyword(old, new), usize::MAX));
    }
    all.into_iter()
        .map(|(name, until)| Keyword { refused: taken_until(&name)..until, name })
        .collect()
}

/// For each number of positional arguments up to `most`, whether `new` refuses a call with that
/// many. Each parameter fails for one range of numbers, which keeps this linear.
fn failing_counts(old: &Shape, new: &Shape, keywords: &[Keyword], most: usize) -> Vec<bool> {
    let mut ranges: Vec<Range<usize>> =
        keywords.iter().map(|keyword| keyword.refused.clone()).collect();
    if !new.has(Kind::Args) {
        ranges.push(new.positional().len() + 1..usize::MAX);
    }
    let before = old.by_name();
    for (index, slot) in new.named().filter(|(_, slot)| slot.required) {
        let always_given = |(_, own): &&(usize, &Slot)| {
            own.required && own.kind.is_keyword() && slot.kind.is_keyword()
        };
        let given_until = before
            .get(slot.name.as_str())
            .filter(always_given)
            .map_or(0, |&(at, own)| open_until(at, own));
        ranges.push(given_until..open_until(index, slot));
    }
    ranges.sort_unstable_by_key(|range| range.start);
    let mut fails = Vec::new();
    for range in ranges {
        let end = range.end.min(most + 1);
        if range.start < end && fails.len() < end {
            fails.resize(fails.len().max(range.start), false);
            fails.resize(end, true);
        }
    }
    fails.resize(most + 1, false);
    fails
}

fn unused_keyword(old: &Shape, new: &Shape) -> Name {
    let mut name = Name::from("anything");
    while old.find(&name).or(new.find(&name)).is_some() {
        name.push('_');
    }
    name
}

/// A nameable parameter whose argument no longer reaches the parameter of that name.
fn misrouted(old: &Shape, new: &Shape) -> Option<Name> {
    let after = new.by_name();
    let mut nameable = old.named().filter(|(_, slot)| slot.kind.is_keyword());
    let (_, slot) = nameable.find(|(position, slot)| {
        after.get(slot.name.as_str()).is_some_and(|&(index, namesake)| {
            !namesake.kind.is_keyword()
                || (slot.kind == Kind::Either && new.receiver_at(*position) != Some(index))
        })
    })?;
    Some(slot.name.clone())
}

/// For each parameter of `old`, the parameters of `new` that its argument can reach.
pub fn routes(old: &Shape, new: &Shape) -> Vec<(usize, usize)> {
    if old == new {
        return (0..old.0.len()).map(|index| (index, index)).collect();
    }
    let (before, after, mut found) = (old.by_name(), new.by_name(), Vec::new());
    for (index, slot) in old.0.iter().enumerate() {
        let namesake = after.get(slot.name.as_str()).map(|(other, _)| *other);
        // A parameter that is new by name takes the place only of one that is gone.
        let by_position = || {
            new.receiver_at(index).filter(|&other| {
                slot.kind == Kind::PositionalOnly
                    || new.0[other].kind == Kind::Args
                    || !before.contains_key(new.0[other].name.as_str())
            })
        };
        let target = match slot.kind {
            Kind::PositionalOnly => by_position(),
            Kind::Either => namesake.or_else(by_position),
            Kind::KeywordOnly => namesake.or(new.index_of(Kind::Kwargs)),
            variadic => new.index_of(variadic),
        };
        found.extend(target.map(|target| (index, target)));
    }
    found
}

/// A parameter list whose calls all work, and mean the same, in every one of `shapes`.
///
/// Where the common calls cannot be written as one list, it keeps the most keywords, then the most
/// positions.
pub fn meet(shapes: &[&Shape]) -> Option<Shape> {
    let serves_all =
        |candidate: &Shape| shapes.iter().all(|shape| !judge(candidate, shape).is_breaking());
    let most = shapes.iter().map(|shape| shape.positional().len()).max()?;
    let built = (0..=most).filter_map(|count| with_positions(shapes, count)).filter(serves_all);
    let narrowest = shapes.iter().rev().map(|shape| (*shape).clone()).find(serves_all);
    narrowest.or_else(|| {
        built.max_by_key(|shape| shape.0.iter().filter(|slot| slot.kind.is_keyword()).count())
    })
}

fn with_positions(shapes: &[&Shape], count: usize) -> Option<Shape> {
    let mut slots: Vec<Slot> = Vec::new();
    for position in 0..count {
        let there: Vec<&Slot> = shapes
            .iter()
            .map(|shape| Some(&shape.0[shape.receiver_at(position)?]))
            .collect::<Option<_>>()?;
        let named = there.iter().rfind(|slot| slot.kind.is_positional())?;
        let is_moved = |slot: &&Slot| {
            slot.kind == Kind::Either
                && shapes.iter().any(|shape| {
                    shape
                        .find(&slot.name)
                        .is_some_and(|(index, _)| shape.receiver_at(position) != Some(index))
                })
        };
        let is_nameable = shapes.iter().zip(&there).all(|(shape, slot)| {
            (slot.kind == Kind::Either && slot.name == named.name)
                || (slot.kind == Kind::Args && shape.has(Kind::Kwargs))
        });
        (!there.iter().any(is_moved)).then_some(())?;
        let required = there.iter().any(|slot| slot.required);
        for earlier in &mut slots {
            (earlier.kind, earlier.required) = (
                if is_nameable { earlier.kind } else { Kind::PositionalOnly },
                earlier.required || required,
            );
        }
        slots.push(Slot {
            name: named.name.clone(),
            kind: if is_nameable { Kind::Either } else { Kind::PositionalOnly },
            required,
        });
    }
    let variadic = |kind| {
        shapes
            .iter()
            .map(|shape| shape.index_of(kind).map(|index| shape.0[index].clone()))
            .collect::<Option<Vec<_>>>()?
            .pop()
    };
    if shapes.iter().all(|shape| shape.positional().len() <= count) {
        slots.extend(variadic(Kind::Args));
    }
    for slot in shapes.iter().rev().flat_map(|shape| &shape.0).filter(|slot| slot.kind.is_keyword())
    {
        if slots.iter().all(|known| known.name != slot.name)
            && shapes.iter().all(|shape| shape.refuses_keyword(&slot.name, count).is_none())
        {
            let required = shapes
                .iter()
                .any(|shape| shape.find(&slot.name).is_some_and(|(_, own)| own.required));
            slots.push(Slot { name: slot.name.clone(), kind: Kind::KeywordOnly, required });
        }
    }
    slots.extend(variadic(Kind::Kwargs));
    Some(Shape(slots))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const NAMES: [&str; 5] = ["a", "b", "c", "d", "e"];

    fn shape() -> impl Strategy<Value = Shape> {
        let kind = prop::sample::select(vec![
            Kind::PositionalOnly,
            Kind::Either,
            Kind::Either,
            Kind::KeywordOnly,
        ]);
        let names = Just(NAMES.to_vec()).prop_shuffle();
        (names, prop::collection::vec((kind, any::<bool>()), 0..5), any::<[bool; 2]>()).prop_map(
            |(names, named, stars)| {
                let slot = |name: &str, kind, required| Slot { name: name.into(), kind, required };
                let mut slots: Vec<Slot> = named
                    .iter()
                    .zip(names)
                    .map(|(&(kind, required), name)| slot(name, kind, required))
                    .collect();
                slots.extend(stars[0].then(|| slot("args", Kind::Args, false)));
                slots.extend(stars[1].then(|| slot("kwargs", Kind::Kwargs, false)));
                slots.sort_by_key(|slot| slot.kind);
                // No required parameter may follow an optional one by position.
                for index in 1..slots.len() {
                    slots[index].required &=
                        slots[index - 1].required || !slots[index].kind.is_positional();
                }
                Shape(slots)
            },
        )
    }

    /// Each call with the list's own keywords, and with one that neither list names.
    fn calls(shape: &Shape) -> Vec<Arguments> {
        let own =
            shape.0.iter().filter(|slot| slot.kind.is_keyword()).map(|slot| slot.name.clone());
        let names: Vec<Name> = own.chain(["other".into()]).collect();
        let mut calls = Vec::new();
        for positional in 0..7 {
            for chosen in 0..1 << names.len() {
                let keywords = names.iter().zip(0..).filter(|(_, bit)| chosen >> bit & 1 == 1);
                calls.push(Arguments {
                    positional,
                    keywords: keywords.map(|(name, _)| name.clone()).collect(),
                });
            }
        }
        calls.retain(|call| shape.refuses(call).is_none());
        calls
    }

    proptest! {
        #![proptest_config(crate::model::seeded(3000))]

        #[test]
        fn a_refused_call_is_found_whenever_there_is_one(old in shape(), new in shape()) {
            match refused_call(&old, &new) {
                Some(call) => prop_assert!(old.refuses(&call).is_none() && new.refuses(&call).is_some(), "{call}"),
                None => prop_assert_eq!(calls(&old).into_iter().find(|call| new.refuses(call).is_some()), None),
            }
        }
    }
}
