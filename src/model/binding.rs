//! Decides whether a new parameter list serves every call that the old one does.
//!
//! A call is a number of positional arguments and a set of keywords. For each number it is enough to
//! try the least call and that call with one more keyword: a missing argument shows in the first, and
//! a keyword is refused, or not, whatever other keywords come with it.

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
            slot.kind.is_keyword() && !before.get(slot.name.as_str()).is_some_and(|(_, known)| known.kind.is_keyword())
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
    let most = if old.has(Kind::Args) { positional.len().max(new.positional().len()) + 1 } else { positional.len() };
    let (after, takes_any) = (new.by_name(), new.has(Kind::Kwargs));
    let refuses = |name: &str, count: usize| {
        after
            .get(name)
            .filter(|(_, slot)| slot.kind.is_keyword())
            .map_or(!takes_any, |&(index, slot)| slot.kind == Kind::Either && index < count)
    };
    // A keyword that old takes only through `**kwargs` is assumed not to collide with a name in new.
    let fresh = old.has(Kind::Kwargs).then(|| unused_keyword(old, new));
    // Among the parameters that both lists begin with, one more or less by position changes nothing.
    let shared = positional.iter().zip(new.positional()).take_while(|(a, b)| a == b).count();
    (usual..=most).chain((fewest..usual).rev()).filter(|&count| count == usual || count >= shared).find_map(|count| {
        let mut call = old.least_call(count);
        let given: FxHashSet<&str> = call.keywords.iter().map(Name::as_str).collect();
        let is_short = new.unfilled(count).any(|slot| !(slot.kind.is_keyword() && given.contains(slot.name.as_str())));
        if is_short
            || new.receiver_at(count.saturating_sub(1)).is_none() && count > 0
            || given.iter().any(|name| refuses(name, count))
        {
            return Some(call);
        }
        let optional = old
            .named()
            .filter(|(index, slot)| slot.kind == Kind::KeywordOnly || (slot.kind == Kind::Either && *index >= count))
            .map(|(_, slot)| &slot.name);
        call.keywords.push(optional.chain(&fresh).find(|name| refuses(name, count))?.clone());
        Some(call)
    })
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
            !namesake.kind.is_keyword() || (slot.kind == Kind::Either && new.receiver_at(*position) != Some(index))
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
/// Where the common calls cannot be written as one list, it keeps the most keywords, then the most positions.
pub fn meet(shapes: &[&Shape]) -> Option<Shape> {
    let serves_all = |candidate: &Shape| shapes.iter().all(|shape| !judge(candidate, shape).is_breaking());
    let most = shapes.iter().map(|shape| shape.positional().len()).max()?;
    let built = (0..=most).filter_map(|count| with_positions(shapes, count)).filter(serves_all);
    let narrowest = shapes.iter().rev().map(|shape| (*shape).clone()).find(serves_all);
    narrowest.or_else(|| built.max_by_key(|shape| shape.0.iter().filter(|slot| slot.kind.is_keyword()).count()))
}

fn with_positions(shapes: &[&Shape], count: usize) -> Option<Shape> {
    let mut slots: Vec<Slot> = Vec::new();
    for position in 0..count {
        let there: Vec<&Slot> =
            shapes.iter().map(|shape| Some(&shape.0[shape.receiver_at(position)?])).collect::<Option<_>>()?;
        let named = there.iter().rfind(|slot| slot.kind.is_positional())?;
        let is_moved = |slot: &&Slot| {
            slot.kind == Kind::Either
                && shapes.iter().any(|shape| {
                    shape.find(&slot.name).is_some_and(|(index, _)| shape.receiver_at(position) != Some(index))
                })
        };
        let is_nameable = shapes.iter().zip(&there).all(|(shape, slot)| {
            (slot.kind == Kind::Either && slot.name == named.name)
                || (slot.kind == Kind::Args && shape.has(Kind::Kwargs))
        });
        (!there.iter().any(is_moved)).then_some(())?;
        let required = there.iter().any(|slot| slot.required);
        slots.iter_mut().for_each(|earlier| {
            (earlier.kind, earlier.required) =
                (if is_nameable { earlier.kind } else { Kind::PositionalOnly }, earlier.required || required)
        });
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
    slots.extend(variadic(Kind::Args).filter(|_| shapes.iter().all(|shape| shape.positional().len() <= count)));
    for slot in shapes.iter().rev().flat_map(|shape| &shape.0).filter(|slot| slot.kind.is_keyword()) {
        if slots.iter().all(|known| known.name != slot.name)
            && shapes.iter().all(|shape| shape.refuses_keyword(&slot.name, count).is_none())
        {
            let required = shapes.iter().any(|shape| shape.find(&slot.name).is_some_and(|(_, own)| own.required));
            slots.push(Slot { name: slot.name.clone(), kind: Kind::KeywordOnly, required });
        }
    }
    slots.extend(variadic(Kind::Kwargs));
    Some(Shape(slots))
}
