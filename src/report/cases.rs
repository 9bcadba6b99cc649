//! The table of cases, for `zvic explain` and for docs/cases.md.

use owo_colors::OwoColorize;

use super::Format;
use super::text::{paragraph, style_of};
use crate::model::cases::Case;
use crate::model::change::{Change, Level, Scope};

fn family(case: Case) -> &'static str {
    match case.id().trim_end_matches(|character: char| !character.is_ascii_uppercase()) {
        "P" => "P: positional-only parameters",
        "PK" => "PK: positional-or-keyword parameters",
        "K" => "K: keyword-only parameters",
        "AP" => "AP: positional-only parameters against `*args` and `**kwargs`",
        "APK" => "APK: positional-or-keyword parameters against `*args` and `**kwargs`",
        "AK" => "AK: keyword-only parameters against `*args` and `**kwargs`",
        "T" => "T: types, access and exceptions",
        "C" => "C: constraints",
        "M" => "M: members",
        "S" => "S: other changes to signatures",
        "R" => "R: results, attributes and aliases",
        "H" => "H: classes and their hierarchy",
        "E" => "E: subclassing and implementing",
        "Y" => "Y: typed dictionaries",
        "D" => "D: deprecation",
        "I" => "I: modules that no longer import",
        "W" => "W: what the wheel offers besides modules",
        "U" => "U: uses in dependents",
        _ => "V: values",
    }
}

fn who_breaks(case: Case) -> &'static str {
    match (case.row().level, case.row().scope) {
        _ if !case.is_reported() => "Nobody. This is no public change, and is never reported.",
        (Level::None, _) => "Nobody for certain. It is listed for a glance, and fails nothing.",
        (Level::Additive, _) => "Nobody. Code that uses the new form needs the new release.",
        (_, Scope::Use) if case.id().starts_with('W') => {
            "Those who install the project for this: their scripts, plugins or requirements fail."
        }
        (_, Scope::Use) => {
            "Callers: code that imports, calls or reads it now raises, or an argument lands elsewhere."
        }
        (_, Scope::Extend) => "Subclasses and implementers. Code that only calls keeps working.",
        (_, Scope::Behavior) => {
            "Code that relies on what it raises, or on these values and their order."
        }
        (_, Scope::Types) => {
            "Code that is checked against the annotations, by a type checker or at run time."
        }
    }
}

fn as_json(case: Case) -> serde_json::Value {
    let row = case.row();
    serde_json::json!({"case": row.id, "level": row.level, "scope": row.scope, "title": row.title, "old": row.old, "new": row.new, "who": who_breaks(case), "advice": row.advice, "reported": case.is_reported()})
}

fn as_markdown(case: Case) -> String {
    let row = case.row();
    let (old, new): (Vec<&str>, Vec<&str>) = (row.old.lines().collect(), row.new.lines().collect());
    let operations = similar::capture_diff_slices(similar::Algorithm::Myers, &old, &new);
    let lines: String = operations
        .iter()
        .flat_map(|operation| operation.iter_changes(&old, &new))
        .map(|line| format!("{}{}\n", line.tag(), line.value()))
        .collect();
    let notes = if row.level == Level::Breaking {
        format!("\nScope `{}`. {}\n", row.scope.name(), row.advice)
    } else if case.is_reported() {
        String::new()
    } else {
        "\nNever reported.\n".to_owned()
    };
    format!(
        "\n### {} ({}): {}\n\n```diff\n{lines}```\n{notes}",
        row.id,
        row.level.name(),
        row.title
    )
}

pub fn table(format: Format, width: usize) -> String {
    let families = || Case::ALL.chunk_by(|a, b| family(*a) == family(*b));
    match format {
        Format::Json => super::json::to_text(
            &serde_json::json!({"format": super::json::FORMAT, "cases": Case::ALL.iter().map(|case| as_json(*case)).collect::<Vec<_>>()}),
        ),
        Format::Markdown => {
            let sections = families().map(|cases| {
                format!(
                    "\n## {}\n{}",
                    family(cases[0]),
                    cases.iter().map(|case| as_markdown(*case)).collect::<String>()
                )
            });
            "# Cases\n\nWritten by `zvic explain --format markdown`. Every example runs as a test. It stands in\n`pkg/__init__.py`, and a comment names each further file.\n".to_owned()
                + &sections.collect::<String>()
        }
        _ => {
            let line = |case: &Case| {
                format!(
                    "  {:5}{}{}",
                    case.id(),
                    format!("{:10}", case.row().level.name()).style(style_of(case.row().level)),
                    &paragraph(case.row().title, &" ".repeat(17), &" ".repeat(17), width)[17..]
                )
            };
            families()
                .map(|cases| {
                    format!(
                        "{}\n{}",
                        family(cases[0]).bold(),
                        cases.iter().map(line).collect::<String>()
                    )
                })
                .collect::<Vec<_>>()
                .join("\n")
        }
    }
}

/// `found` is what zvic makes of the example.
pub fn one(case: Case, found: Option<&Change>, format: Format, width: usize) -> String {
    let row = case.row();
    let code =
        |source: &str| source.lines().map(|line| format!("    {line}\n")).collect::<String>();
    let section = |title: &str, body: String| format!("\n{}\n{body}", title.bold());
    let prose = |text: &str| paragraph(text, "    ", "    ", width);
    match format {
        Format::Json => super::json::to_text(&as_json(case)),
        Format::Markdown => as_markdown(case).trim_start().to_owned(),
        _ => {
            let failing = found
                .and_then(|change| change.witness.as_ref())
                .map(|witness| section("Now fails", code(witness)))
                .unwrap_or_default();
            let title = format!(
                "{} {}: {}\n",
                row.id.bold(),
                row.level.name().style(style_of(row.level)),
                row.title
            );
            [
                title,
                section("Old", code(row.old)),
                section("New", code(row.new)),
                failing,
                section("Who breaks", prose(who_breaks(case))),
                section("How to do it safely", prose(row.advice)),
            ]
            .concat()
        }
    }
}
