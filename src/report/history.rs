//! Listings and logs as text.

use owo_colors::OwoColorize;
use unicode_width::UnicodeWidthStr;

use super::text::{paragraph, style_of};
use super::visible;
use crate::history::life::Event;
use crate::history::listing::Entry;
use crate::history::log::Row;
use crate::model::change::Level;
use crate::model::counted;

pub const LISTING_HEADER: &str = "# zvic api, format ";

pub fn listing(format: u32, entries: &[Entry], releases: &[&str]) -> String {
    let range = if releases.is_empty() {
        String::new()
    } else {
        format!("# common to {}\n", visible(&releases.join(", ")))
    };
    entries.iter().fold(format!("{LISTING_HEADER}{format}\n{range}"), |text, entry| {
        text + &visible(&entry.to_string()) + "\n"
    })
}

pub fn unified_diff(stored: &str, current: &str, names: [&str; 2]) -> String {
    let diff = similar::TextDiff::from_lines(stored, current)
        .unified_diff()
        .context_radius(2)
        .header(names[0], names[1])
        .to_string();
    let colored = |line: &str| match line.as_bytes().first() {
        Some(b'-') => visible(line).red().to_string(),
        Some(b'+') => visible(line).green().to_string(),
        _ => visible(line).into_owned(),
    };
    diff.lines().map(|line| colored(line) + "\n").collect()
}

/// Runs of neighbors in `all` are written as "first to last".
pub fn runs(labels: &[String], all: &[&str]) -> String {
    let position = |label: &String| all.iter().position(|known| known == label);
    let run = |run: &[String]| {
        if run.len() > 2 { format!("{} to {}", run[0], run[run.len() - 1]) } else { run.join(", ") }
    };
    labels
        .chunk_by(|a, b| position(a).map(|at| at + 1) == position(b))
        .map(run)
        .collect::<Vec<_>>()
        .join(", ")
}

pub fn log(rows: &[Row], supported: &[String], width: usize) -> String {
    let column = rows.iter().map(|row| row.tag.width()).max().unwrap_or(0).max(7);
    let mut out = format!(
        "{}\n",
        format!(
            "{:column$}  {:8}  {:>8}  {:>8}  {}",
            "release", "verdict", "breaking", "additive", "bump"
        )
        .bold()
    );
    for row in rows {
        let bump = match (row.bump, row.needed, row.enough) {
            (Some(bump), Some(needed), Some(false)) => {
                format!("{bump}, too small: needs {needed}").red().to_string()
            }
            (Some(bump), _, Some(true)) => format!("{bump}, enough"),
            _ => "not judged".to_owned(),
        };
        let unread = match (row.complete, row.is_baseline_complete) {
            (false, _) => " (some files cannot be read)",
            (true, false) => " (some files of its baseline cannot be read)",
            (true, true) => "",
        };
        let verdict = if unread.is_empty() || row.verdict == Level::Breaking {
            format!("{:8}", row.verdict.name()).style(style_of(row.verdict)).to_string()
        } else {
            format!("{:8}", "unread").yellow().to_string()
        };
        let judged = if row.baseline.is_some() {
            format!("{verdict}  {:8}  {:8}  {bump}", row.breaking, row.additive)
        } else {
            "first release".to_owned()
        };
        let judged = match row.warnings {
            0 => judged,
            count => format!("{judged} ({})", super::only_warning(count)),
        };
        let remark = match row.unchecked.len() {
            _ if !unread.is_empty() => unread.yellow().to_string(),
            0 => String::new(),
            count => {
                format!(" ({} unchecked)", counted(count, "changed module")).yellow().to_string()
            }
        };
        out += &format!("{:column$}  {judged}{remark}\n", visible(&row.tag));
    }
    let finals: Vec<&str> = rows.iter().map(|row| row.tag.as_str()).collect();
    let last = if supported.is_empty() {
        "HEAD supports no earlier release in full.".to_owned()
    } else {
        format!("HEAD supports in full: {}.", runs(supported, &finals))
    };
    out + "\n" + &paragraph(&last, "", "    ", width)
}

pub fn life(symbol: &str, events: &[Event], width: usize) -> String {
    let column = events.iter().map(|event| event.release.width()).max().unwrap_or(0);
    let mut out = format!("{}\n", visible(symbol).bold());
    if events.is_empty() {
        out += "  None of these releases changed it.\n";
    }
    let indent = " ".repeat(column + 16);
    for event in events {
        let level = match event.event {
            "removed" => Level::Breaking,
            "changed" => crate::model::change::verdict(&event.changes),
            _ => Level::Additive,
        };
        let described = |change: &crate::model::change::Change| {
            let inner = change
                .paths()
                .find_map(|path| path.strip_prefix(symbol))
                .filter(|rest| !rest.is_empty())
                .map(|rest| format!(" {rest}"))
                .unwrap_or_default();
            format!("{} {}{inner}: {}", change.case.id(), change.level.name(), change.message)
        };
        let lines: Vec<String> = if event.changes.is_empty() {
            vec![event.text.clone()]
        } else {
            event.changes.iter().map(described).collect()
        };
        let body: String = lines
            .iter()
            .map(|line| paragraph(line, &indent, &format!("{indent}  "), width))
            .collect();
        out += &format!(
            "  {:column$}  {}  {}",
            visible(&event.release),
            format!("{:10}", event.event).style(style_of(level)),
            &body[indent.len()..]
        );
    }
    out
}
