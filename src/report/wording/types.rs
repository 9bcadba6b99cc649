//! The words for a changed type.

use std::collections::BTreeSet;

use super::first_few;
use crate::model::message::{Motion, Retyping, Typed};

/// Two types that are longer than this together are not written out.
const MAX_LENGTH: usize = 160;

pub fn words(retyping: &Retyping) -> String {
    let what = match &retyping.of {
        Typed::Parameter(name) => &format!("type of `{name}`"),
        Typed::Result => "result",
        Typed::Attribute => "type",
        Typed::Alias => "alias",
    };
    let verb = match retyping.motion {
        Motion::Widened => "widened",
        Motion::Narrowed => "narrowed",
        Motion::Changed => "changed",
    };
    let example = match (&retyping.example, &retyping.of) {
        (Some(value), Typed::Parameter(_)) => format!(": {value} is now refused"),
        (Some(value), _) => format!(": {value} can now come out"),
        (None, _) => String::new(),
    };
    format!("{what} {verb}{}{example}", difference(&retyping.from, &retyping.to))
}

fn difference(from: &str, to: &str) -> String {
    if from != to && from.len() + to.len() <= MAX_LENGTH {
        return format!(" from `{from}` to `{to}`");
    }
    let (before, after) = (parts(from), parts(to));
    let mut clauses = Vec::new();
    for (verb, only_here) in
        [("lost", before.difference(&after)), ("gained", after.difference(&before))]
    {
        let names: Vec<&&str> = only_here.collect();
        if !names.is_empty() {
            clauses.push(format!("{verb} {}", first_few(&names)));
        }
    }
    if clauses.is_empty() { String::new() } else { format!(": {}", clauses.join("; ")) }
}

fn parts(spelled: &str) -> BTreeSet<&str> {
    spelled.split([',', '|', '[', ']']).map(str::trim).filter(|part| !part.is_empty()).collect()
}
