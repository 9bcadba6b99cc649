//! What a client does with one release, use by use.

use std::collections::{BTreeMap, BTreeSet};

use super::reach::{Reach, Within};
use crate::model::signature::{Arguments, Shape};
use crate::model::{Name, last_segment, parent_of, top_of};

/// Tells one use from every other in its file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Site {
    pub line: u32,
    pub offset: u32,
}

/// How a use fails.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Error {
    /// `ModuleNotFoundError`
    Module,
    /// An `ImportError` for a name.
    Import,
    Attribute,
    Type,
}

/// The position of a file among the client's, and a site in it.
pub type Place = (usize, Site);

#[derive(Clone, Default)]
pub struct Trace {
    /// What comes after a use that fails is not here.
    pub uses: BTreeMap<Place, Use>,
    /// For each parameter without an annotation, the classes that it may be an instance of.
    pub likenesses: BTreeMap<Place, Vec<Likeness>>,
    pub reach: Reach,
    /// It leaves unfollowed a use that fails with some release, and is seen to work with none.
    pub is_doubtful: bool,
}

#[derive(Clone)]
pub struct Use {
    pub text: Name,
    pub role: Role,
    pub verdict: Verdict,
    /// The client does not get here with this release, or has a fallback.
    pub is_guarded: bool,
    pub warning: Option<String>,
    /// The library's symbols that it depends on.
    pub paths: Vec<Name>,
    /// The parameters that refuse some arguments, and not the constant that this call passes.
    pub accepted: Vec<Name>,
    pub within: Within,
    /// Why it is only taken to be a use of the library.
    pub guess: Option<String>,
}

#[derive(Clone, PartialEq)]
pub enum Role {
    Name,
    /// `None` if not all of its arguments are known.
    Call(Option<Passed>),
    Base,
}

/// The parameters that get the arguments of a call, in the order of those.
#[derive(Clone, PartialEq)]
pub struct Passed(pub Vec<Name>);

#[derive(Clone, PartialEq)]
pub enum Verdict {
    Works,
    /// Unless it is sure, it counts only if another release has what this one lacks.
    Fails {
        message: String,
        is_sure: bool,
    },
    Unfollowed,
    /// An import of something that this release has no part in.
    Elsewhere,
}

#[derive(Clone)]
pub struct Likeness {
    pub class: Name,
    pub readings: Vec<Reading>,
}

#[derive(Clone)]
pub struct Reading {
    pub place: Place,
    pub within: Within,
    pub text: Name,
    pub failure: Option<String>,
}

impl Use {
    pub fn new(text: Name, role: Role, verdict: Verdict) -> Self {
        Self {
            text,
            role,
            verdict,
            is_guarded: false,
            warning: None,
            paths: Vec::new(),
            accepted: Vec::new(),
            within: Within::default(),
            guess: None,
        }
    }

    pub fn of(self, paths: impl IntoIterator<Item = Name>) -> Self {
        Self { paths: paths.into_iter().collect(), ..self }
    }

    pub fn warn_if(&mut self, holds: bool, warning: impl FnOnce() -> String) {
        self.warning = holds.then(warning);
    }

    /// Why it fails, if the client gets that far and has no fallback.
    pub fn fault(&self) -> Option<&str> {
        match &self.verdict {
            Verdict::Fails { message, .. } if !self.is_guarded => Some(message),
            _ => None,
        }
    }
}

impl Verdict {
    pub fn fails(message: String) -> Self {
        Self::Fails { message, is_sure: true }
    }
}

impl Passed {
    pub fn of(shape: &Shape, arguments: &Arguments) -> Self {
        let by_position = (0..arguments.positional).map(|position| shape.receiver_at(position));
        let by_keyword = arguments.keywords.iter().map(|keyword| shape.receiver_of(keyword));
        Self(
            by_position
                .chain(by_keyword)
                .flatten()
                .map(|index| shape.0[index].name.clone())
                .collect(),
        )
    }
}

impl Likeness {
    fn fits(&self) -> bool {
        self.readings.iter().all(|reading| reading.failure.is_none())
    }
}

/// Settles what one release alone cannot tell, by what the others have.
pub fn settle(traces: &mut [&mut Trace]) {
    add_guesses(traces);
    let hooks = traces.iter().flat_map(|trace| &trace.reach.overrides).copied().collect();
    for trace in traces.iter_mut() {
        let idle = trace.reach.idle(&hooks);
        for one in trace.uses.values_mut() {
            one.is_guarded |= one.within.is_in(&idle);
        }
    }
    let working = places_where(traces, |one| one.verdict == Verdict::Works);
    for trace in traces.iter_mut() {
        trace.settle_by(&working);
    }
    let failing = places_where(traces, |one| one.fault().is_some());
    for trace in traces {
        let is_unfollowed = |place| {
            trace
                .uses
                .get(place)
                .is_some_and(|one| one.verdict == Verdict::Unfollowed && !one.is_guarded)
        };
        trace.is_doubtful = failing.difference(&working).any(is_unfollowed);
    }
}

fn places_where(traces: &[&mut Trace], holds: impl Fn(&Use) -> bool) -> BTreeSet<Place> {
    let uses = traces.iter().flat_map(|trace| &trace.uses);
    uses.filter(|(_, one)| holds(one)).map(|(place, _)| *place).collect()
}

impl Trace {
    /// `working` are the uses that work with some release.
    fn settle_by(&mut self, working: &BTreeSet<Place>) {
        let mut missing_modules = BTreeSet::new();
        self.uses.retain(|place, one| {
            match (&one.verdict, working.contains(place)) {
                (Verdict::Fails { is_sure: false, .. }, false) => one.verdict = Verdict::Unfollowed,
                (Verdict::Elsewhere, false) => return false,
                (Verdict::Elsewhere, true) => {
                    one.verdict = Verdict::fails(format!("no module `{}`", one.text));
                    missing_modules.insert((place.0, one.text.clone()));
                    // The names that are taken from a missing module add nothing.
                    let parent = parent_of(&one.text).unwrap_or_default();
                    return !missing_modules.contains(&(place.0, parent.into()));
                }
                _ => {}
            }
            true
        });
    }
}

/// A parameter is taken for an instance of a class that has all its attributes in some release.
fn add_guesses(traces: &mut [&mut Trace]) {
    let mut fitting: BTreeMap<Place, Vec<Name>> = BTreeMap::new();
    for (parameter, likenesses) in traces.iter().flat_map(|trace| &trace.likenesses) {
        let classes = likenesses.iter().filter(|likeness| likeness.fits());
        fitting
            .entry(*parameter)
            .or_default()
            .extend(classes.map(|likeness| likeness.class.clone()));
    }
    for trace in traces {
        for (parameter, mut likenesses) in std::mem::take(&mut trace.likenesses) {
            likenesses.retain(|likeness| fitting[&parameter].contains(&likeness.class));
            let Some(best) = likenesses.into_iter().max_by_key(Likeness::fits) else { continue };
            for Reading { place, within, text, failure } in best.readings {
                let guess = format!(
                    "`{}` has no annotation, and is taken for `{}` by its attributes",
                    top_of(&text),
                    best.class
                );
                let path = best.class.clone() + "." + last_segment(&text);
                let one =
                    Use::new(text, Role::Name, failure.map_or(Verdict::Works, Verdict::fails));
                trace.uses.entry(place).or_insert(Use {
                    guess: Some(guess),
                    within,
                    ..one.of([path])
                });
            }
        }
    }
}
