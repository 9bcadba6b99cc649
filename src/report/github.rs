//! `--format github`: workflow commands that GitHub Actions shows as annotations.

use super::{Report, excused, failing_code, traceback, visible};
use crate::model::change::{Change, Level};

pub fn render(report: &Report) -> String {
    let outcome = report.outcome;
    let problems = outcome.problems.iter().map(|problem| {
        annotation(
            "error",
            Some((&problem.path, problem.line.unwrap_or(1))),
            "zvic cannot read this file",
            std::slice::from_ref(&problem.message),
        )
    });
    let mut out: String =
        problems.chain(outcome.changes.iter().map(|change| entry(change, report.passed))).collect();
    for module in &outcome.unchecked {
        let title = format!("{} is unchecked", module.module);
        out += &annotation(
            "warning",
            Some((&module.path, 1)),
            &title,
            std::slice::from_ref(&module.message),
        );
    }
    if !report.closing.is_empty() {
        out += &annotation(
            if report.passed { "notice" } else { "error" },
            None,
            "zvic",
            &report.closing,
        );
    }
    out + &format!("{}: {}\n", report.headline(), report.summary())
}

/// A removal is placed where the definition stood.
fn entry(change: &Change, passed: bool) -> String {
    let severity = match change.level {
        Level::Breaking if passed || change.accepted || change.only_warns() => "warning",
        Level::Breaking => "error",
        _ => "notice",
    };
    let mut lines = vec![format!("{}: {}", change.symbol, excused(change))];
    lines.extend(traceback(change));
    let differ = !change.has_traceback()
        && change.old.as_ref().map(|old| &old.text) != change.new.as_ref().map(|new| &new.text);
    lines.extend(
        [("-", &change.old), ("+", &change.new)]
            .into_iter()
            .filter(|_| differ)
            .filter_map(|(sign, side)| Some(format!("{sign} {}", side.as_ref()?.text))),
    );
    lines.extend(
        change.witness.as_ref().map(|witness| format!("now fails: {}", failing_code(witness))),
    );
    lines.extend(change.reason.as_ref().map(|reason| format!("accepted: {reason}")));
    annotation(
        severity,
        change.location().map(|at| (&at.path, at.line)),
        &format!("{} {} {}", change.case.id(), change.level.name(), change.symbol),
        &lines,
    )
}

fn annotation(
    severity: &str,
    place: Option<(&String, u32)>,
    title: &str,
    lines: &[String],
) -> String {
    let data = |text: &str| {
        visible(&text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")).into_owned()
    };
    let property = |text: &str| data(text).replace(':', "%3A").replace(',', "%2C");
    let place = place
        .map(|(path, line)| format!("file={},line={line},", property(path)))
        .unwrap_or_default();
    format!("::{severity} {place}title={}::{}\n", property(title), data(&lines.join("\n")))
}
