//! The report for people. Colors are always written, and stripped by the stream where unwanted.

use owo_colors::{OwoColorize, Style};
use unicode_width::UnicodeWidthStr;

use super::emphasis::Emphasis;
use super::signature::{self, Run};
use super::{
    OTHER_FAULTS, Report, WARNINGS, audience, entries, excused, failing_code, heading, other_paths,
    shown_sides, unstaged, used_at, uses, visible,
};
use crate::model::cases::Case;
use crate::model::change::{Change, Level, Scope};

const INDENT: &str = "       ";
const CONTINUATION: &str = "           ";
const MAX_PATHS: usize = 2;
const MAX_OVERRIDES: usize = 8;

pub fn style_of(level: Level) -> Style {
    match level {
        Level::Breaking => Style::new().red().bold(),
        Level::Additive => Style::new().green().bold(),
        Level::None => Style::new().cyan().bold(),
    }
}

pub fn render(report: &Report, width: usize) -> String {
    let outcome = report.outcome;
    let mut out = opening(report);
    let (warnings, others): (Vec<Change>, Vec<Change>) =
        entries(&outcome.changes).cloned().partition(Change::only_warns);
    let (breaks, harmless) =
        others.split_at(others.partition_point(|change| change.level == Level::Breaking));
    let is_long = outcome.changes.len() > 30;
    sections(&mut out, breaks, is_long, width);
    if !warnings.is_empty() {
        out += &format!("\n{}\n", WARNINGS.yellow().bold());
        for change in &warnings {
            entry(&mut out, change, true, width);
        }
    }
    sections(&mut out, harmless, is_long, width);
    if !report.faults.is_empty() {
        out += &format!("\n{}\n", OTHER_FAULTS.style(style_of(Level::Breaking)));
        out += &uses::text_entries(report.faults, &[], width);
    }
    out + &ending(report, width)
}

pub fn opening(report: &Report) -> String {
    let [old, new] = [&report.outcome.old, &report.outcome.new].map(|side| visible(&side.label));
    format!("{}\n", format!("{old} → {new}").bold())
}

/// What could not be read, how to go on, and the verdict.
pub fn ending(report: &Report, width: usize) -> String {
    let (outcome, mut out) = (report.outcome, String::new());
    if !outcome.problems.is_empty() {
        out += &format!("\n{}\n", "Could not be read".yellow().bold());
        for problem in &outcome.problems {
            out += &paragraph(&problem.to_string(), "  ", "    ", width);
        }
    }
    if !report.closing.is_empty() {
        out += "\n";
        for line in &report.closing {
            out += &paragraph(line, "", "    ", width);
        }
    }
    let verdict = outcome.verdict();
    out + &format!(
        "\n{}: {}\n",
        report.headline().style(if report.headline() == verdict.name() {
            style_of(verdict)
        } else {
            Style::new().yellow().bold()
        }),
        report.summary()
    )
}

fn sections(out: &mut String, changes: &[Change], is_long: bool, width: usize) {
    let is_section = |a: &Change, b: &Change| {
        a.level == b.level && (a.level != Level::Breaking || a.scope == b.scope)
    };
    for section in changes.chunk_by(is_section) {
        let (level, scope) = (section[0].level, section[0].scope);
        let title = if level == Level::Breaking && scope != Scope::Use {
            format!("Breaking {}", audience(scope))
        } else {
            heading(level).to_owned()
        };
        let count = if section.len() > 9 { format!(" ({})", section.len()) } else { String::new() };
        *out += &format!("\n{}{count}\n", title.style(style_of(level)));
        // In a long list, what is harmless is kept to its message.
        let is_brief = level != Level::Breaking && is_long;
        for (position, change) in section.iter().enumerate() {
            *out += if position > 0 && level == Level::Breaking { "\n" } else { "" };
            entry(out, change, is_brief, width);
        }
    }
}

pub fn entry(out: &mut String, change: &Change, is_brief: bool, width: usize) {
    let symbol = visible(&change.symbol);
    let style =
        if change.only_warns() { Style::new().yellow().bold() } else { style_of(change.level) };
    let place = change
        .location()
        .map(|at| format!("{}:{}", visible(&at.path), at.line))
        .unwrap_or_default();
    let gap = match width.checked_sub(INDENT.len() + symbol.width() + place.width()) {
        Some(gap @ 2..) => " ".repeat(gap),
        _ => format!("\n{}", " ".repeat(width.saturating_sub(place.width()))),
    };
    *out += &format!(
        "  {} {}{gap}{}\n",
        format!("{:4}", change.case.id()).style(style),
        symbol.bold(),
        place.dimmed()
    );
    let is_plain_addition =
        matches!(change.case, Case::M1 | Case::M8) && change.level != Level::Breaking;
    if !is_plain_addition {
        *out += &paragraph(&excused(change), INDENT, INDENT, width);
    }
    let overrides: Vec<&str> = change.overrides.iter().map(String::as_str).collect();
    list(out, "the same in", &overrides, MAX_OVERRIDES, width);
    for place in used_at(change) {
        *out += &paragraph(&format!("used at {place}"), INDENT, CONTINUATION, width);
    }
    if is_brief || is_plain_addition {
        return;
    }
    if change.has_traceback() {
        chain(out, change, width);
    } else {
        definitions(out, change, width);
    }
    if let Some(path) = &change.unstaged {
        *out += &paragraph(&unstaged(path), INDENT, INDENT, width);
    }
    if let Some(witness) = &change.witness {
        *out += &styled_lines(
            &[
                ("now fails: ".to_owned(), false),
                (visible(&failing_code(witness)).into_owned(), true),
            ],
            "",
            width,
            [Style::new().dimmed(), Style::new().yellow()],
        );
    }
    let label = if change.has_traceback() { "also fail" } else { "also" };
    list(out, label, &other_paths(change), MAX_PATHS, width);
    if let Some(reason) = &change.reason {
        *out += &paragraph(&format!("accepted: {reason}"), INDENT, INDENT, width);
    }
}

fn list(out: &mut String, label: &str, names: &[&str], most: usize, width: usize) {
    if names.is_empty() {
        return;
    }
    let (shown, rest) = names.split_at(names.len().min(most));
    let more = if rest.is_empty() { String::new() } else { format!(" and {} more", rest.len()) };
    let text = format!("{label}: {}{more}", visible(&shown.join(", ")));
    *out += &styled_lines(&[(text, false)], "", width, [Style::new().dimmed(); 2]);
}

/// The lines that lead to a failure, as a traceback has them.
fn chain(out: &mut String, change: &Change, width: usize) {
    let failing = change.new.iter().map(|line| (line, Style::new().red()));
    for (line, style) in change.chain.iter().map(|line| (line, Style::new())).chain(failing) {
        let place = format!("{}:{}: ", visible(&line.path), line.line);
        let runs = [(place, false), (visible(&line.text).into_owned(), true)];
        *out += &styled_lines(&runs, "", width, [Style::new().dimmed(), style]);
    }
}

fn definitions(out: &mut String, change: &Change, width: usize) {
    let room = width.saturating_sub(INDENT.len() + 2).max(20);
    let (removed, added) = (
        [Style::new().red(), Style::new().red().bold().underline()],
        [Style::new().green(), Style::new().green().bold().underline()],
    );
    let [old, new] = shown_sides(change).map(|side| side.map(|side| visible(&side.text)));
    let alone = |text: &str| signature::compare(text, text, &Emphasis::default(), room)[0].clone();
    // A bare name says no more than the line above it.
    let says_more = |text: &str| text.contains(['(', ':', '=']);
    match (old, new) {
        (Some(old), Some(new)) if old != new => {
            let [old, new] =
                signature::compare(&old, &new, &Emphasis::of(&change.message.fact), room);
            // Cut down to what the message is about, they may read the same.
            if old != new {
                *out += &(styled_lines(&old, "- ", width, removed)
                    + &styled_lines(&new, "+ ", width, added));
            }
        }
        (Some(old), None) if says_more(&old) => {
            *out += &styled_lines(&alone(&old), "- ", width, removed)
        }
        (None, Some(new)) if says_more(&new) => {
            *out += &styled_lines(&alone(&new), "+ ", width, added)
        }
        _ => {}
    }
}

/// Wraps runs of text at spaces, each run in the first style or, if marked, the second.
fn styled_lines(runs: &[Run], sign: &str, width: usize, styles: [Style; 2]) -> String {
    let plain: String = runs.iter().map(|(text, _)| text.as_str()).collect();
    let wrapped = paragraph(&plain, &" ".repeat(INDENT.len() + sign.len()), CONTINUATION, width);
    let mut marks = runs
        .iter()
        .flat_map(|(text, marked)| text.chars().map(|character| (character, *marked)))
        .peekable();
    let mut out = String::new();
    for (number, line) in wrapped.lines().enumerate() {
        out += &if number == 0 {
            format!("{INDENT}{}", sign.style(styles[0]))
        } else {
            CONTINUATION.to_owned()
        };
        while marks.next_if(|(character, _)| *character == ' ').is_some() {}
        let characters: Vec<(char, bool)> =
            marks.by_ref().take(line.trim_start_matches(' ').chars().count()).collect();
        for run in characters.chunk_by(|a, b| a.1 == b.1) {
            out += &run
                .iter()
                .map(|(character, _)| character)
                .collect::<String>()
                .style(styles[usize::from(run[0].1)])
                .to_string();
        }
        out += "\n";
    }
    out
}

pub fn paragraph(text: &str, first: &str, rest: &str, width: usize) -> String {
    let (mut out, mut column) = (first.to_owned(), first.len());
    for word in visible(text).split_inclusive(' ') {
        if column + word.trim_end().width() > width && column > rest.len() {
            out.truncate(out.trim_end_matches(' ').len());
            (out, column) = (out + "\n" + rest, rest.len());
        }
        out += word;
        column += word.width();
    }
    out + "\n"
}
