//! Whether a function starts raising, stops raising, or raises something else.

use super::Comparison;
use super::calls::quoted;
use super::findings::{Cause, Subject};
use crate::model::cases::Case;
use crate::model::change::Level;
use crate::model::types::{ClassRef, Def};
use crate::model::{Name, join};
use crate::resolve::Api;
use crate::resolve::item::Callable;
use crate::resolve::raises::{Escape, Reach};
use crate::store::revision::is_stub;

/// The parameters of `own` that `other` lacks, and that no call valid for both can give.
fn unshared(own: &Callable, other: &Callable) -> Vec<Name> {
    let Some((own, other)) =
        own.signature.as_ref().zip(other.signature.as_ref()).filter(|(own, other)| own.shape != other.shape)
    else {
        return Vec::new();
    };
    let reached: Vec<usize> =
        crate::model::binding::routes(&other.shape, &own.shape).into_iter().map(|(_, to)| to).collect();
    own.shape
        .0
        .iter()
        .enumerate()
        .filter(|(index, _)| !reached.contains(index))
        .map(|(_, slot)| slot.name.clone())
        .collect()
}

/// How a special method says "no more" or "not here". It does so with or without a `raise` of its own.
fn is_signal(method: &str, class: &ClassRef) -> bool {
    let ClassRef::Standard(class) = class else { return false };
    match crate::model::last_segment(class) {
        "StopIteration" | "StopAsyncIteration" => matches!(method, "__next__" | "__anext__"),
        "AttributeError" => matches!(method, "__getattr__" | "__delattr__"),
        "KeyError" | "IndexError" => matches!(method, "__getitem__" | "__delitem__"),
        _ => false,
    }
}

fn has_behavior(api: &Api, function: &Callable) -> Option<Def> {
    function.def.filter(|&def| {
        !function.is_abstract
            && !is_stub(def.file)
            && api.binding(def).function().is_some_and(|function| !function.body.placeholder)
    })
}

impl<'a> Comparison<'_, 'a> {
    /// Whether `except handled` catches `raised`. A class that is computed may be any.
    fn is_caught_as(&self, raised: &Escape, handled: &Escape) -> bool {
        let Some((raised, handled)) = raised.class.as_ref().zip(handled.class.as_ref()) else { return true };
        let api = self.matching.api_of(handled);
        let is_hidden = |class: &ClassRef| class.def().is_some_and(|def| !self.matching.is_public(def));
        // Users can catch a private class only by its bases.
        if is_hidden(handled) && api.classes().info(handled).unseen_base.is_none() {
            let info = api.classes().info(handled);
            let mut named = info.ancestors().filter(|base| !is_hidden(base) && api.classes().info(base).is_exception);
            return named.all(|base| self.derives_from(raised, base));
        }
        self.derives_from(raised, handled)
    }

    fn derives_from(&self, raised: &ClassRef, handled: &ClassRef) -> bool {
        // A base that a public class has lost is reported on the class.
        let successor = self.matching.translate(raised);
        self.matching.same_class(raised, handled)
            || self.matching.api_of(raised).classes().info(raised).derives_from(handled)
            || self.matching.api_of(&successor).classes().info(&successor).ancestors().any(|ancestor| {
                *ancestor != ClassRef::OBJECT && self.matching.translate(ancestor) == self.matching.translate(handled)
            })
    }

    pub fn exceptions(&mut self, subject: &Subject<'_, 'a>, old: &Callable<'a>, new: &Callable<'a>) {
        let Some((from, to)) = has_behavior(self.old, old).zip(has_behavior(self.new, new)) else { return };
        self.exceptions_of(subject, [Some(from), Some(to)], [&unshared(old, new), &unshared(new, old)]);
    }

    /// `None` is code that does nothing, such as a generated constructor.
    pub fn exceptions_of(
        &mut self,
        subject: &Subject<'_, 'a>,
        [from, to]: [Option<Def>; 2],
        [dropped, added]: [&[Name]; 2],
    ) {
        let escapes = |api: &Api, code: Option<Def>, reach, absent| {
            code.map(|code| api.raises().escapes(code, reach, absent)).unwrap_or_default()
        };
        let (before, after) = (escapes(self.old, from, Reach::OWN, dropped), escapes(self.new, to, Reach::OWN, added));
        let is_telling = |escape: &Escape| escape.class.as_ref().is_some_and(|class| !is_signal(subject.name(), class));
        let mut gained: Vec<&Escape> = after
            .iter()
            .filter(|now| is_telling(now) && !before.iter().any(|then| self.is_caught_as(now, then)))
            .collect();
        let mut lost: Vec<&Escape> = before
            .iter()
            .filter(|then| is_telling(then) && !after.iter().any(|now| self.is_caught_as(now, then)))
            .collect();
        if (gained.is_empty() && lost.is_empty())
            || from.is_some_and(|from| self.old.raises().calls_unreadable(from))
            || to.is_some_and(|to| self.new.raises().calls_unreadable(to))
        {
            return;
        }
        // What moved into or out of something that is called was there all along.
        let (all_before, all_after) =
            (escapes(self.old, from, Reach::Guesses, dropped), escapes(self.new, to, Reach::Guesses, added));
        let is_near = |escape: &&Escape| escape.class.is_some() || escape.distance <= 1;
        gained.retain(|now| !all_before.iter().filter(is_near).any(|then| self.is_caught_as(now, then)));
        lost.retain(|then| !all_after.iter().filter(is_near).any(|now| self.is_caught_as(now, then)));
        let names = |escapes: &mut dyn Iterator<Item = &Escape>| {
            let mut names: Vec<Name> = escapes
                .filter_map(|escape| escape.class.as_ref())
                .map(|class| self.matching.api_of(class).classes().class_name(class))
                .collect();
            names.sort();
            names
        };
        let (gained_names, lost_names) =
            (quoted(names(&mut gained.iter().copied())), quoted(names(&mut lost.iter().copied())));
        let (message, level) = match (lost.is_empty(), gained.is_empty()) {
            (true, true) => return,
            (false, false) if gained_names == lost_names => {
                (format!("raises another class named {gained_names}"), Level::Breaking)
            }
            (false, false) => (format!("raises {gained_names} instead of {lost_names}"), Level::Breaking),
            (false, true) => (format!("no longer raises {lost_names}"), Level::Breaking),
            (true, false) if escapes(self.old, from, Reach::FAR, dropped).is_empty() => {
                (format!("now raises {gained_names}"), Level::Breaking)
            }
            (true, false) => (format!("now also raises {gained_names}"), Level::None),
        };
        let Some(nearest) = gained.iter().chain(&lost).min_by_key(|escape| escape.distance) else { return };
        let origin = self.matching.api(nearest.origin);
        let through = if nearest.distance == 0 {
            String::new()
        } else {
            format!(" (in `{}`)", origin.local_name(nearest.origin))
        };
        let [known, fresh] = [(self.old, from), (self.new, to)]
            .map(|(api, code)| code.map(|code| api.raises().unfollowed_calls(code)).unwrap_or_default());
        let doubt = (gained.is_empty()
            && fresh
                .iter()
                .any(|call| !known.contains(call) && !matches!(call, crate::model::summary::Callee::Method(_))))
        .then(|| "it makes a new call that zvic cannot follow".to_owned());
        let raises = |escapes: &[Escape]| {
            Some(join(names(&mut escapes.iter()), ", "))
                .filter(|names| !names.is_empty())
                .map(|names| format!("raises {names}"))
                .unwrap_or_default()
        };
        let notes = (raises(&before), raises(&after));
        let cause = Cause(
            [None, None],
            format!("{} {}", origin.qualified_name(nearest.origin), if lost.is_empty() { "starts" } else { "stops" }),
        );
        self.report(subject, Case::T19, message + &through)
            .level(level)
            .annotate(&notes.0, &notes.1)
            .cause(cause, usize::from(nearest.distance))
            .doubt(doubt);
    }
}
