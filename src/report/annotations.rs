//! A report as remarks on lines of code, which the formats for CI systems write.

use super::{Report, excused, failing_code, traceback, used_at};
use crate::model::change::{Change, Level, Problem};

pub struct Page {
    pub annotations: Vec<Annotation>,
    pub passed: bool,
    /// What to do next.
    pub closing: Vec<String>,
    pub last_line: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
    Notice,
}

#[derive(Clone)]
pub struct Annotation {
    pub severity: Severity,
    pub place: Option<(String, u32)>,
    pub title: String,
    pub lines: Vec<String>,
}

impl Annotation {
    pub fn of_problem(problem: &Problem) -> Self {
        Self {
            severity: Severity::Error,
            place: Some((problem.path.clone(), problem.line.unwrap_or(1))),
            title: "zvic cannot read this file".to_owned(),
            lines: vec![problem.message.clone()],
        }
    }
}

pub fn of(report: &Report) -> Page {
    let outcome = report.outcome;
    let mut annotations: Vec<Annotation> =
        outcome.problems.iter().map(Annotation::of_problem).collect();
    annotations.extend(outcome.changes.iter().map(|change| entry(change, report.passed)));
    annotations.extend(outcome.unchecked.iter().map(|module| Annotation {
        severity: Severity::Warning,
        place: Some((module.path.clone(), 1)),
        title: format!("{} is unchecked", module.module),
        lines: vec![module.message.clone()],
    }));
    annotations.extend(
        report.faults.iter().map(|fault| super::uses::annotation(fault, &[], Severity::Error)),
    );
    Page {
        annotations,
        passed: report.passed,
        closing: report.closing.clone(),
        last_line: format!("{}: {}", report.headline(), report.summary()),
    }
}

/// A removal is placed where the definition stood.
fn entry(change: &Change, passed: bool) -> Annotation {
    let severity = match change.level {
        Level::Breaking if passed || change.accepted || change.only_warns() => Severity::Warning,
        Level::Breaking => Severity::Error,
        _ => Severity::Notice,
    };
    let mut lines = vec![format!("{}: {}", change.symbol, excused(change))];
    lines.extend(traceback(change));
    let differ = !change.has_traceback()
        && change.old.as_ref().map(|old| &old.text) != change.new.as_ref().map(|new| &new.text);
    for (sign, side) in [("-", &change.old), ("+", &change.new)] {
        lines.extend(side.as_ref().filter(|_| differ).map(|side| format!("{sign} {}", side.text)));
    }
    lines.extend(
        change.witness.as_ref().map(|witness| format!("now fails: {}", failing_code(witness))),
    );
    lines.extend(used_at(change).map(|place| format!("used at {place}")));
    lines.extend(change.reason.as_ref().map(|reason| format!("accepted: {reason}")));
    Annotation {
        severity,
        place: change.location().map(|at| (at.path.clone(), at.line)),
        title: format!("{} {} {}", change.case.id(), change.level.name(), change.symbol),
        lines,
    }
}
