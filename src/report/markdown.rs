//! `--format markdown`, for a pull request comment or release notes.

use super::{
    OTHER_FAULTS, Report, WARNINGS, audience, entries, excused, failing_code, heading, shown_sides,
    traceback, used_at, uses, visible,
};
use crate::model::cases::Case;
use crate::model::change::{Change, Level, Problem, Scope};
use crate::model::join;

/// A longer list is folded.
const MAX_UNFOLDED: usize = 10;

const ACCEPTED: &str = "Accepted breaks";

pub fn render(report: &Report) -> String {
    let outcome = report.outcome;
    let mut out = format!(
        "## Interface changes: {} → {}\n\n**{}**: {}\n",
        code(&outcome.old.label),
        code(&outcome.new.label),
        report.headline(),
        report.summary()
    );
    let title = |change: &Change| match change {
        Change { accepted: true, .. } => ACCEPTED,
        _ if change.only_warns() => WARNINGS,
        _ => heading(change.level),
    };
    for wanted in [
        heading(Level::Breaking),
        ACCEPTED,
        WARNINGS,
        heading(Level::Additive),
        heading(Level::None),
    ] {
        let changes = entries(&outcome.changes).filter(|change| title(change) == wanted);
        section(&mut out, wanted, changes.map(entry).collect());
    }
    section(&mut out, OTHER_FAULTS, uses::markdown_entries(report.faults, &[]));
    problems(&mut out, &outcome.problems);
    let unchecked = outcome
        .unchecked
        .iter()
        .map(|module| format!("- {}: {}\n", code(&module.module), prose(&module.message)));
    section(&mut out, "Unchecked", unchecked.collect());
    if !report.closing.is_empty() {
        out += &format!("\n{}", fenced("text", &report.closing, ""));
    }
    out
}

pub fn problems(out: &mut String, problems: &[Problem]) {
    let entry =
        |problem: &Problem| format!("- {}: {}\n", code(&problem.path), prose(&problem.message));
    section(out, "Could not be read", problems.iter().map(entry).collect());
}

pub fn section(out: &mut String, title: &str, entries: Vec<String>) {
    match entries.len() {
        0 => {}
        1..=MAX_UNFOLDED => *out += &format!("\n### {title}\n\n{}", entries.concat()),
        count => {
            *out += &format!(
                "\n### {title}\n\n<details>\n<summary>{count} entries</summary>\n\n{}\n</details>\n",
                entries.concat()
            )
        }
    }
}

fn entry(change: &Change) -> String {
    let place = change
        .location()
        .map(|at| format!(", {}", code(&format!("{}:{}", at.path, at.line))))
        .unwrap_or_default();
    let who = if change.level == Level::Breaking && change.scope != Scope::Use {
        format!(", breaks {}", audience(change.scope))
    } else {
        String::new()
    };
    let mut out = format!(
        "- {}: {} ({}{who}{place})\n",
        code(&change.symbol),
        prose(&excused(change)),
        change.case.id()
    );
    if !change.overrides.is_empty() {
        out += &format!(
            "  The same in {}.\n",
            join(change.overrides.iter().map(|path| code(path)), ", ")
        );
    }
    if let Some(reason) = &change.reason {
        out += &format!("\n  Reason: {}\n\n", prose(reason));
    }
    if change.has_traceback() {
        out += &fenced("text", &traceback(change), "  ");
    } else if let [Some(old), Some(new)] = shown_sides(change)
        && old.text != new.text
        && change.level == Level::Breaking
        && change.case != Case::M7
    {
        out += &fenced("diff", &[format!("- {}", old.text), format!("+ {}", new.text)], "  ");
    }
    if let Some(witness) = &change.witness {
        out += &format!("  Now fails: {}\n", code(&failing_code(witness)));
    }
    for place in used_at(change) {
        out += &format!("  - Used at {}\n", code(&place));
    }
    out
}

/// More backticks than any run of them in the text.
fn fence_for(text: &str, least: usize) -> String {
    "`".repeat(
        text.split(|character| character != '`')
            .map(|run| run.len() + 1)
            .max()
            .unwrap_or(0)
            .max(least),
    )
}

fn fenced(language: &str, lines: &[String], indent: &str) -> String {
    let fence = fence_for(&lines.join("\n"), 3);
    let body: String = lines.iter().map(|line| format!("{indent}{}\n", visible(line))).collect();
    format!("{indent}{fence}{language}\n{body}{indent}{fence}\n")
}

pub fn code(text: &str) -> String {
    let (fence, padding) = (fence_for(text, 1), if text.contains('`') { " " } else { "" });
    format!("{fence}{padding}{}{padding}{fence}", visible(text))
}

/// Keeps the code spans of a message, and escapes everything else.
pub fn prose(text: &str) -> String {
    let escape = |character: char| match character {
        '<' => "&lt;".to_owned(),
        '>' => "&gt;".to_owned(),
        '&' => "&amp;".to_owned(),
        // An entity alone would still notify the person named.
        '@' => "@&#8203;".to_owned(),
        '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '#' | '!' | '$' => {
            format!("\\{character}")
        }
        other => other.to_string(),
    };
    let plain = |part: &str| visible(part).chars().map(escape).collect::<String>();
    if text.matches('`').count() % 2 == 1 || text.contains("``") {
        return plain(text);
    }
    text.split('`')
        .enumerate()
        .map(|(position, part)| if position % 2 == 1 { code(part) } else { plain(part) })
        .collect()
}
