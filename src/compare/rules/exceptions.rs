//! Whether a function starts raising, stops raising, or raises something else.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::compare::findings::{Cause, Finding};
use crate::compare::sides::Sides;
use crate::compare::subject::Subject;
use crate::model::cases::Case;
use crate::model::change::Level;
use crate::model::doubt::Doubt;
use crate::model::expr::Expr;
use crate::model::message::{Fact, Raised};
use crate::model::summary::{Callee, Path};
use crate::model::types::{ClassRef, Def};
use crate::model::{Name, binding, join, last_segment};
use crate::resolve::Api;
use crate::resolve::item::Callable;
use crate::resolve::raises::{Escape, Reach};
use crate::resolve::running::Calls;
use crate::store::revision::is_stub;

/// What runs on one side.
pub struct Code<'c, 'a> {
    pub api: &'c Api<'a>,
    /// `None` does nothing, as a generated constructor.
    pub def: Option<Def>,
    /// The class in which a method is looked at.
    pub class: Option<&'c ClassRef>,
    /// Those that are valid on both sides.
    pub calls: Calls,
}

impl Code<'_, '_> {
    fn escapes(&self, reach: Reach) -> Arc<[Escape]> {
        self.def.map(|def| self.api.raises().escapes(def, reach, &self.calls)).unwrap_or_default()
    }

    /// All that it may raise. A computed class that is far away would hide every change.
    fn possible_escapes(&self) -> Vec<Escape> {
        let is_near = |escape: &&Escape| escape.class.is_some() || escape.distance <= 1;
        self.escapes(Reach::POSSIBLE).iter().filter(is_near).cloned().collect()
    }

    /// Whether the `raise` is in a hook that the class has replaced with its own.
    fn overrides(&self, escape: &Escape) -> bool {
        let Some((class, owner)) = self.class.zip(self.api.owner(escape.origin)) else {
            return false;
        };
        let classes = self.api.classes();
        let own = classes
            .member(class, &self.api.binding(escape.origin).name)
            .and_then(|member| member.item.code()?.def);
        let is_replaced =
            own.is_some_and(|own| self.api.owner(own) != Some(owner) && !classes.is_override(own));
        is_replaced && classes.is_subclass(class, &ClassRef::Project(owner))
    }

    fn yields(&self) -> bool {
        self.def
            .and_then(|def| self.api.binding(def).function())
            .is_some_and(|code| code.body.yields)
    }

    /// Why it is not certain that the other side lacks an escape of this one.
    fn doubt_about(&self, escape: &Escape, other: &Code) -> Option<Doubt> {
        if escape.path != Path::Evident {
            return Some(Doubt::RaiseMayBeRuledOut);
        }
        if self.yields() && !other.yields() {
            return Some(Doubt::ResultMayRaise);
        }
        other.api.raises().why_unseen(other.def?, self.api.raises().sources(escape.class.as_ref()?))
    }

    fn calls_unreadable(&self) -> bool {
        self.def.is_some_and(|def| self.api.raises().calls_unreadable(def))
    }

    fn unfollowed_calls(&self) -> Vec<&Callee> {
        self.def.map(|def| self.api.raises().unfollowed_calls(def)).unwrap_or_default()
    }
}

pub fn check(subject: &Subject, old: &Callable, new: &Callable) -> Option<Finding> {
    let sides = subject.sides;
    let (from, to) = (behavior(sides.old, old)?, behavior(sides.new, new)?);
    let before = Code {
        api: sides.old,
        def: Some(from),
        class: subject.member.map(|member| member.old.class),
        calls: Calls::without(unshared(old, new)),
    };
    let after = Code {
        api: sides.new,
        def: Some(to),
        class: subject.member.map(|member| member.new.class),
        calls: Calls { absent: unshared(new, old), given: always_given(old, new) },
    };
    of_code(subject, &before, &after)
}

/// The function, if its body says what it does.
fn behavior(api: &Api, function: &Callable) -> Option<Def> {
    let def = function.def?;
    let is_placeholder =
        function.is_abstract || is_stub(def.file) || api.binding(def).function()?.body.placeholder;
    (!is_placeholder).then_some(def)
}

/// The parameters of `own` that no argument for `other` reaches.
fn unshared(own: &Callable, other: &Callable) -> Vec<Name> {
    // What stands for another parameter gets that one's argument.
    let merged = own.handling.map_or(&[][..], |handling| &handling.merged);
    let (Some(own), Some(other)) = (&own.signature, &other.signature) else { return Vec::new() };
    if own.shape == other.shape {
        return Vec::new();
    }
    let reached: FxHashSet<usize> =
        binding::routes(&other.shape, &own.shape).into_iter().map(|(_, to)| to).collect();
    let is_fed = |name: &Name| {
        let mut partners = merged.iter().filter(|pair| pair.contains(name)).flatten();
        partners.any(|partner| {
            own.shape.find(partner).is_some_and(|(index, _)| reached.contains(&index))
        })
    };
    let unreached = own.shape.0.iter().enumerate().filter(|(index, _)| !reached.contains(index));
    unreached.map(|(_, slot)| slot.name.clone()).filter(|name| !is_fed(name)).collect()
}

/// The parameters that were required, and whose new default no earlier call can have passed.
fn always_given(old: &Callable, new: &Callable) -> Vec<Name> {
    let (Some(before), Some(after)) = (&old.signature, &new.signature) else { return Vec::new() };
    let may_be_none = |part: &Expr| {
        *part == Expr::None
            || part.as_str().is_some()
            || matches!(part.tail(), Some("Optional" | "Any" | "object"))
    };

    let newly_optional = after.shape.0.iter().zip(&after.details).filter_map(|(slot, detail)| {
        let default = detail.default?.expr;
        let (position, _) =
            before.shape.find(&slot.name).filter(|(_, earlier)| earlier.required)?;
        let is_excluded = match (default, before.details[position].annotation) {
            (Expr::None, annotation) => annotation.is_some_and(|own| !own.expr.any(may_be_none)),
            // `size=_UNSET`
            (Expr::Name(sentinel), _) => sentinel.starts_with('_'),
            _ => false,
        };
        is_excluded.then(|| slot.name.clone())
    });
    newly_optional.collect()
}

pub fn of_code(subject: &Subject, old: &Code, new: &Code) -> Option<Finding> {
    let sides = subject.sides;
    let (before, after) = (old.escapes(Reach::OWN), new.escapes(Reach::OWN));
    let is_telling = |escape: &&Escape| {
        escape.class.as_ref().is_some_and(|class| !is_signal(subject.name(), class))
    };
    let is_gained = |now: &Escape, earlier: &[Escape]| {
        !earlier.iter().any(|then| is_caught_as(sides, now, then))
    };
    let is_lost =
        |then: &Escape, later: &[Escape]| !later.iter().any(|now| is_caught_as(sides, now, then));
    let mut gained: Vec<&Escape> =
        after.iter().filter(is_telling).filter(|now| is_gained(now, &before)).collect();
    let mut lost: Vec<&Escape> =
        before.iter().filter(is_telling).filter(|then| is_lost(then, &after)).collect();
    let is_same = gained.is_empty() && lost.is_empty();
    if is_same || old.calls_unreadable() || new.calls_unreadable() {
        return None;
    }
    // What moved into or out of something that is called was there all along.
    if !gained.is_empty() {
        let possible = old.possible_escapes();
        // Handlers of what came through before still catch a subclass of it.
        let came_through = |base: &ClassRef| {
            base.def().is_none() && !old.def.is_some_and(|def| old.api.raises().handles(def, base))
        };
        gained.retain(|now| {
            is_gained(now, &possible)
                && !now.refines.as_ref().is_some_and(came_through)
                && !new.overrides(now)
        });
    }
    if !lost.is_empty() {
        let possible = new.possible_escapes();
        lost.retain(|then| is_lost(then, &possible) && !old.overrides(then));
    }
    let nearest = gained.iter().chain(&lost).min_by_key(|escape| escape.distance)?;
    let origin = sides.api(nearest.origin);
    let is_one_more = lost.is_empty() && !old.escapes(Reach::FAR).is_empty();
    let raised = Raised {
        gained: class_names(sides, gained.iter().copied()),
        lost: class_names(sides, lost.iter().copied()),
        is_one_more,
        through: (nearest.distance > 0).then(|| origin.local_name(nearest.origin).into()),
    };
    let is_guarded = gained.iter().chain(&lost).all(|escape| escape.path == Path::Guarded);
    let may_have_moved =
        (gained.is_empty() && makes_new_unfollowed_call(old, new)).then_some(Doubt::UnfollowedCall);
    let doubts = gained
        .iter()
        .map(|now| new.doubt_about(now, old))
        .chain(lost.iter().map(|then| old.doubt_about(then, new)));
    // One that is certain is enough.
    let doubt = doubts.collect::<Option<Vec<_>>>().and_then(|doubts| doubts.into_iter().next());
    let cause =
        Cause::Raise { function: origin.qualified_name(nearest.origin), is_lost: !lost.is_empty() };
    let finding = subject
        .finding(Case::T19, Fact::Raises(raised))
        .level(if is_one_more || is_guarded { Level::None } else { Level::Breaking })
        .notes(&note(sides, &before), &note(sides, &after))
        .cause(cause, usize::from(nearest.distance))
        .doubt(may_have_moved.or(doubt));
    Some(finding)
}

fn makes_new_unfollowed_call(old: &Code, new: &Code) -> bool {
    let known = old.unfollowed_calls();
    new.unfollowed_calls()
        .iter()
        .any(|call| !matches!(call, Callee::Method(_)) && !known.contains(call))
}

/// Sorted.
fn class_names<'e>(sides: &Sides, escapes: impl Iterator<Item = &'e Escape>) -> Vec<Name> {
    let classes = escapes.filter_map(|escape| escape.class.as_ref());
    let mut names: Vec<Name> =
        classes.map(|class| sides.api_of(class).classes().class_name(class)).collect();
    names.sort();
    names
}

fn note(sides: &Sides, escapes: &[Escape]) -> String {
    let names = class_names(sides, escapes.iter());
    if names.is_empty() { String::new() } else { format!("raises {}", join(names, ", ")) }
}

/// How a special method says "no more" or "not here". It does so with or without a `raise` of its
/// own.
fn is_signal(method: &str, class: &ClassRef) -> bool {
    let ClassRef::Standard(class) = class else { return false };
    match last_segment(class) {
        "StopIteration" | "StopAsyncIteration" => matches!(method, "__next__" | "__anext__"),
        "AttributeError" => matches!(method, "__getattr__" | "__delattr__"),
        "KeyError" | "IndexError" => matches!(method, "__getitem__" | "__delitem__"),
        _ => false,
    }
}

/// Whether `except handled` catches `raised`. A class that is computed may be any.
fn is_caught_as(sides: &Sides, raised: &Escape, handled: &Escape) -> bool {
    let (Some(raised), Some(handled)) = (&raised.class, &handled.class) else { return true };
    let classes = sides.api_of(handled).classes();
    let is_private = |class: &ClassRef| class.def().is_some_and(|def| !sides.is_public(def));
    // Users can catch a private class only by its bases.
    if is_private(handled) && classes.info(handled).unseen_base.is_none() {
        let info = classes.info(handled);
        let mut named =
            info.ancestors().filter(|base| !is_private(base) && classes.info(base).is_exception);
        return named.all(|base| derives_from(sides, raised, base));
    }
    derives_from(sides, raised, handled)
}

/// On either side: a base that a public class has lost is reported on the class.
fn derives_from(sides: &Sides, raised: &ClassRef, handled: &ClassRef) -> bool {
    let info = |class: &ClassRef| sides.api_of(class).classes().info(class);
    if sides.same_class(raised, handled) || info(raised).derives_from(handled) {
        return true;
    }
    let wanted = sides.translate(handled);
    wanted != ClassRef::OBJECT
        && info(&sides.translate(raised)).ancestors().any(|base| sides.translate(base) == wanted)
}
