//! An outcome as text, JSON, Markdown, or in the formats of CI systems.

mod annotations;
pub mod brief;
pub mod cases;
mod emphasis;
mod github;
mod gitlab;
pub mod history;
pub mod json;
pub mod logs;
mod markdown;
mod places;
mod sarif;
mod signature;
pub mod text;
pub mod uses;
mod wording;

use std::borrow::Cow;

use crate::client::findings::Fault;
use crate::model::change::{Change, Excuse, Level, Location, Scope};
use crate::model::message::Fact;
use crate::model::{counted, prefixes};
use crate::policy::outcome::Outcome;
pub use places::NewSide;

const WARNINGS: &str = "Breaking, but only a warning";
const OTHER_FAULTS: &str = "Outside the public interface, and now failing in the client";

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Format {
    #[default]
    Text,
    Json,
    Markdown,
    Github,
    Sarif,
    Gitlab,
}

pub struct Report<'a> {
    pub outcome: &'a Outcome,
    pub new: NewSide<'a>,
    /// Whether the command lets these changes through.
    pub passed: bool,
    /// The kind of release that the changes need, if version numbers promise anything.
    pub needs: Option<&'static str>,
    /// What to do next, as lines of plain text.
    pub closing: Vec<String>,
    /// A client's uses that now fail, although no change of the public interface stands for them.
    pub faults: &'a [Fault],
    /// More members for the JSON object.
    pub details: serde_json::Map<String, serde_json::Value>,
}

impl Report<'_> {
    pub fn render(&self, format: Format, width: usize) -> String {
        match format {
            Format::Text => text::render(self, width),
            Format::Json => json::render(self),
            Format::Markdown => markdown::render(self),
            Format::Github | Format::Sarif | Format::Gitlab => {
                annotations::of(self).render(format, self.new)
            }
        }
    }

    /// A harmless verdict is not one if some files could not be read.
    fn headline(&self) -> &'static str {
        let verdict = self.outcome.verdict();
        if !self.faults.is_empty() {
            Level::Breaking.name()
        } else if self.outcome.problems.is_empty() || verdict == Level::Breaking {
            verdict.name()
        } else {
            "incomplete"
        }
    }

    /// What follows the verdict in the last line, which must be enough on its own.
    fn summary(&self) -> String {
        let Outcome { changes, problems, unchecked, modules, .. } = self.outcome;
        let count = |level| changes.iter().filter(|change| change.level == level).count();
        let counts = [
            (count(Level::Breaking), "breaking"),
            (count(Level::Additive), "additive"),
            (count(Level::None), "worth a glance"),
        ];
        let counts: Vec<String> = counts
            .into_iter()
            .filter(|(count, _)| *count > 0)
            .map(|(count, word)| format!("{count} {word}"))
            .collect();
        let mut text = format!(
            "{} in {}.",
            if counts.is_empty() { "no changes".to_owned() } else { counts.join(", ") },
            counted(*modules, "module")
        );
        let warnings = changes.iter().filter(|change| change.only_warns()).count();
        if warnings > 0 {
            text += &format!(" {}.", only_warning(warnings));
        }
        let breaks = || {
            changes.iter().filter(|change| change.level == Level::Breaking && !change.only_warns())
        };
        let [callers, subclasses, behavior, types] =
            Scope::ALL.map(|scope| breaks().any(|change| change.scope == scope));
        text += match (callers, subclasses, behavior, types) {
            (true, true, ..) => " Callers and subclasses break.",
            (true, ..) => " Callers break.",
            (_, true, false, false) => " Only subclasses and implementers break.",
            (_, true, true, _) => " Subclasses break, and behavior changes.",
            (_, true, ..) => " Subclasses and type checks break.",
            (.., true, true) => " Behavior changes, and type checks break.",
            (.., true, _) => " Behavior changes.",
            (.., true) => " Only type checks break.",
            _ => "",
        };
        if breaks().next().is_some() && breaks().all(|change| !change.proven) {
            text += " Unproven.";
        }
        if !self.faults.is_empty() {
            text += &format!(" The client has {} besides.", counted(self.faults.len(), "fault"));
        }
        if !unchecked.is_empty() {
            text += &format!(" {} unchecked.", counted(unchecked.len(), "changed module"));
        }
        match self.needs.filter(|_| self.outcome.verdict() != Level::None) {
            _ if !problems.is_empty() => {
                text + &format!(" {} could not be read.", counted(problems.len(), "file"))
            }
            Some(needs) => text + &format!(" Needs a {needs} release."),
            None => text,
        }
    }
}

/// What a command that ends in an error writes, so that CI does not take silence for a clean report.
pub fn of_error(message: &str, format: Format) -> String {
    match format {
        Format::Markdown => format!("**incomplete**: {}\n", markdown::prose(message)),
        _ => annotations::Page::of_error(message).render(format, NewSide(None)),
    }
}

fn only_warning(count: usize) -> String {
    format!("{} only {}", counted(count, "break"), if count == 1 { "warns" } else { "warn" })
}

pub fn one_line(change: &Change) -> String {
    let overrides = match change.overrides.len() {
        0 => String::new(),
        count => format!(" and {}", counted(count, "override")),
    };
    format!("{} {}{overrides}: {}", change.case.id(), change.symbol, excused(change))
}

/// The message, with why it blocks or why it only warns. A doubt speaks for itself.
fn excused(change: &Change) -> String {
    let is_let_through = change.only_warns() || change.excuse == Some(Excuse::Version);
    match (change.excuse, &change.evidence) {
        (Some(excuse), _) if is_let_through && excuse != Excuse::Unproven => {
            format!("{} [{}]", change.message, wording::excuse(excuse))
        }
        (None, Some(evidence)) => format!("{} [{evidence}]", change.message),
        _ => change.message.to_string(),
    }
}

fn heading(level: Level) -> &'static str {
    match level {
        Level::Breaking => "Breaking",
        Level::Additive => "Additive",
        Level::None => "Worth a glance",
    }
}

fn audience(scope: Scope) -> &'static str {
    match scope {
        Scope::Use => "callers",
        Scope::Extend => "subclasses and implementers",
        Scope::Behavior => "behavior",
        Scope::Types => "type checks",
    }
}

/// Each stands for a method and its overrides, where they change alike.
pub fn entries(changes: &[Change]) -> impl Iterator<Item = &Change> {
    changes.iter().filter(|change| !change.is_shown_with_base)
}

/// The other paths of a change, but for one that says only what its place in the files does.
fn other_paths(change: &Change) -> Vec<&str> {
    let file = change.location().map_or("", |at| &at.path);
    let module = format!(
        "/{}",
        file.trim_end_matches(".pyi").trim_end_matches(".py").trim_end_matches("/__init__")
    );
    let is_where_defined = |path: &str| {
        prefixes(path).rev().skip(1).any(|owner| {
            module.ends_with(&format!("/{}", owner.replace('.', "/")))
                && change.symbol.ends_with(&path[owner.len()..])
        })
    };
    change
        .also
        .iter()
        .map(String::as_str)
        .filter(|path| change.has_traceback() || !is_where_defined(path))
        .collect()
}

/// Beside an overload that is simply gone, the nearest of the others would mislead.
fn shown_sides(change: &Change) -> [Option<&Location>; 2] {
    let is_gone = matches!(change.message.fact, Fact::OverloadsRemoved { .. });
    [change.old.as_ref(), if is_gone { None } else { change.new.as_ref() }]
}

/// The statements of a witness that show the break, on one line.
fn failing_code(witness: &str) -> String {
    let shown: Vec<&str> = witness.lines().filter(|line| !line.starts_with("import ")).collect();
    if shown.is_empty() { witness.to_owned() } else { shown.join("; ") }
}

/// For a failing import, the lines that lead to the fault.
fn traceback(change: &Change) -> Vec<String> {
    let failing = if change.has_traceback() { change.new.as_ref() } else { None };
    let lines = change.chain.iter().chain(failing);
    lines.map(|line| format!("{}:{}: {}", line.path, line.line, line.text)).collect()
}

fn used_at(change: &Change) -> impl Iterator<Item = String> {
    change.used_at.iter().map(|at| format!("{}:{}: {}", at.path, at.line, at.text))
}

fn unstaged(path: &str) -> String {
    format!("{path} has it on disk, but is not staged")
}

pub fn is_unsafe(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Users' text with control and direction characters written out, so that it stays text.
pub fn visible(text: &str) -> Cow<'_, str> {
    let escaped = |character: char| match character as u32 {
        _ if !is_unsafe(character) => character.to_string(),
        code @ ..0x100 => format!("\\x{code:02x}"),
        code => format!("\\u{code:04x}"),
    };
    if text.contains(is_unsafe) { text.chars().map(escaped).collect() } else { text.into() }
}
