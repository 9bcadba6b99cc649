//! `--format markdown`, for a pull request comment or release notes.

use super::{
    OTHER_FAULTS, Report, WARNINGS, audience, entries, excused, failing_code, heading, logs,
    shown_sides, traceback, used_at, uses, visible,
};
use crate::model::cases::Case;
use crate::model::change::{Change, Level, Problem, Scope};
use crate::model::join;

/// A longer list is folded.
const MAX_UNFOLDED: usize = 10;

/// GitHub drops a step's summary whole if it has over 1 MiB. The rest is for headings and the end.
const MAX_BYTES: usize = 1_000_000;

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
    let count = entries.len();
    let (mut listed, mut left_out) = (String::new(), 0);
    for entry in entries {
        let entry = logs::inert(&entry);
        if out.len() + listed.len() + entry.len() <= MAX_BYTES {
            listed += &entry;
        } else {
            left_out += 1;
        }
    }
    if left_out > 0 {
        listed += &format!("- {left_out} more do not fit; `--format json` has all.\n");
    }
    match count {
        0 => {}
        1..=MAX_UNFOLDED => *out += &format!("\n### {title}\n\n{listed}"),
        _ => {
            *out += &format!(
                "\n### {title}\n\n<details>\n<summary>{count} entries</summary>\n\n{listed}\n</details>\n"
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

/// Keeps the code spans and the plain links of a message, and escapes everything else.
pub fn prose(text: &str) -> String {
    if text.matches('`').count() % 2 == 1 || text.contains("``") {
        return words(text, true);
    }
    let last = text.matches('`').count();
    let part = |(position, part)| {
        if position % 2 == 1 { code(part) } else { words(part, position == last) }
    };
    text.split('`').enumerate().map(part).collect()
}

/// GitHub makes a link of all up to the next space, and so would swallow the backtick that opens a
/// code span. A link is kept only where its end is plain to see.
fn words(text: &str, ends_the_message: bool) -> String {
    let mut out = String::new();
    for word in visible(text).split_inclusive(' ') {
        let link = word.trim_end_matches([' ', '.', ',', ';', ':', '!', '?', ')']);
        let is_link = (link.starts_with("https://") || link.starts_with("http://"))
            && link
                .chars()
                .all(|letter| letter.is_ascii_alphanumeric() || "/:.-_~?=&#%+".contains(letter))
            && (word.ends_with(' ') || ends_the_message);
        let rest = if is_link { &word[link.len()..] } else { word };
        if is_link {
            out += &format!("<{link}>");
        }
        out += &rest
            .chars()
            .map(escape)
            .collect::<String>()
            .replace("://", "\\://")
            .replace("www.", "www\\.");
    }
    out
}

fn escape(character: char) -> String {
    match character {
        '<' => "&lt;".to_owned(),
        '>' => "&gt;".to_owned(),
        '&' => "&amp;".to_owned(),
        // An entity alone would still notify the person named.
        '@' => "@&#8203;".to_owned(),
        '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '#' | '!' | '$' => {
            format!("\\{character}")
        }
        other => other.to_string(),
    }
}
