//! `--format json`. Fields may be added, never removed.

use serde::Serialize;

use super::Report;
use crate::model::change::{Change, Level, Problem};
use crate::policy::outcome::Label;
use crate::policy::unchecked::Unchecked;

pub const FORMAT: u32 = 1;

#[derive(Serialize)]
struct Object<'a> {
    format: u32,
    old: &'a Label,
    new: &'a Label,
    verdict: Level,
    passed: bool,
    problems: &'a [Problem],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    unchecked: &'a [Unchecked],
    changes: &'a [Change],
    #[serde(flatten)]
    details: &'a serde_json::Map<String, serde_json::Value>,
}

pub fn render(report: &Report) -> String {
    let outcome = report.outcome;
    to_text(&Object {
        format: FORMAT,
        old: &outcome.old,
        new: &outcome.new,
        verdict: outcome.verdict(),
        passed: report.passed,
        problems: &outcome.problems,
        unchecked: &outcome.unchecked,
        changes: &outcome.changes,
        details: &report.details,
    })
}

/// JSON itself escapes only the first 32 control characters; a terminal obeys others too.
pub fn to_text(value: &impl Serialize) -> String {
    let text = serde_json::to_string_pretty(value).expect("reports have only string keys") + "\n";
    let text = super::logs::without_marks(&text, "\\u005b");
    let is_raw = |character: char| character != '\n' && super::is_unsafe(character);
    if text.contains(is_raw) {
        text.chars()
            .map(|character| {
                if is_raw(character) {
                    format!("\\u{:04x}", character as u32)
                } else {
                    character.to_string()
                }
            })
            .collect()
    } else {
        text
    }
}
