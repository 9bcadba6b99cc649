//! A report as remarks on lines of code, which the formats for CI systems write.

use rustc_hash::FxHashMap;

use super::places::NewSide;
use super::{Format, Report, excused, failing_code, github, gitlab, sarif, traceback, used_at};
use crate::model::cases::Case;
use crate::model::change::{Change, Level, Problem};
use crate::source::{blob_id, with_slashes};

pub struct Page {
    pub annotations: Vec<Annotation>,
    pub passed: bool,
    /// All that was asked for could be checked.
    pub is_complete: bool,
    /// What to do next.
    pub closing: Vec<String>,
    pub last_line: String,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Error,
    Warning,
    Notice,
}

#[derive(Clone)]
pub struct Annotation {
    pub severity: Severity,
    pub rule: Rule,
    /// What it is about, whichever line that stands on.
    pub subject: String,
    pub place: Option<(String, u32)>,
    pub title: String,
    pub lines: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rule {
    Case(Case),
    Unreadable,
    Unchecked,
    FailingUse,
    DeprecatedUse,
    /// The command fails for a reason that no line has.
    Gate,
}

impl Rule {
    pub fn id(self) -> &'static str {
        self.texts()[0]
    }

    /// Its ID, title and advice.
    pub fn texts(self) -> [&'static str; 3] {
        match self {
            Self::Case(case) => [case.id(), case.row().title, case.row().advice],
            Self::Unreadable => {
                ["unreadable", "A file cannot be read", "Mend the file, or name it in `exclude`."]
            }
            Self::Unchecked => {
                ["unchecked", "A changed module cannot be compared", "Give it a stub."]
            }
            Self::FailingUse => [
                "use-fails",
                "A use fails with some releases",
                "Narrow the requirement, or change the use.",
            ],
            Self::DeprecatedUse => [
                "use-deprecated",
                "A use is deprecated or unsupported",
                "Move to what the library offers instead.",
            ],
            Self::Gate => ["gate", "The gate did not pass", "The message says how to go on."],
        }
    }
}

impl Page {
    /// For a command that could not go on.
    pub fn of_error(message: &str) -> Self {
        Self {
            annotations: Vec::new(),
            passed: false,
            is_complete: false,
            closing: vec![message.to_owned()],
            last_line: "incomplete: nothing was checked.".to_owned(),
        }
    }

    /// Empty for a format that is not one of a CI system.
    pub fn render(mut self, format: Format, new: NewSide) -> String {
        for annotation in &mut self.annotations {
            new.relocate(annotation);
        }
        match format {
            Format::Github => github::render(&self),
            Format::Sarif => sarif::render(&self, self.findings(new)),
            Format::Gitlab => gitlab::render(self.findings(new)),
            Format::Text | Format::Json | Format::Markdown => String::new(),
        }
    }

    /// What to do next, as an annotation.
    pub fn ending(&self) -> Annotation {
        Annotation {
            severity: if self.passed { Severity::Notice } else { Severity::Error },
            rule: Rule::Gate,
            subject: String::new(),
            place: None,
            title: "zvic".to_owned(),
            lines: self.closing.clone(),
        }
    }

    /// For a reader that sees no exit code and no closing: the gravest first, each with a place
    /// and a fingerprint, and at least one error unless the command passes.
    fn findings(&self, new: NewSide) -> Vec<Finding> {
        let mut all = self.annotations.clone();
        if !self.passed && all.iter().all(|one| one.severity != Severity::Error) {
            let mut ending = self.ending();
            ending.lines.push(self.last_line.clone());
            all.push(ending);
        }
        all.sort_by_key(|one| one.severity);
        let mut seen: FxHashMap<String, usize> = FxHashMap::default();
        let finding = |one: Annotation| {
            let identity = format!("{}\0{}", one.rule.id(), one.subject);
            let count = seen.entry(identity.clone()).or_default();
            *count += 1;
            let digest = blob_id(format!("{identity}\0{count}").as_bytes());
            let (path, line) = one.place.unwrap_or_else(|| new.stand_in(""));
            Finding {
                severity: one.severity,
                rule: one.rule,
                path: with_slashes(path),
                line: line.max(1),
                lines: one.lines,
                fingerprint: digest.map(|digest| digest.to_string()).unwrap_or(identity),
            }
        };
        all.into_iter().map(finding).collect()
    }
}

pub struct Finding {
    pub severity: Severity,
    pub rule: Rule,
    pub path: String,
    pub line: u32,
    pub lines: Vec<String>,
    pub fingerprint: String,
}

impl Annotation {
    pub fn of_problem(problem: &Problem) -> Self {
        Self {
            severity: Severity::Error,
            rule: Rule::Unreadable,
            subject: problem.path.clone(),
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
        rule: Rule::Unchecked,
        subject: module.module.clone(),
        place: Some((module.path.clone(), 1)),
        title: format!("{} is unchecked", module.module),
        lines: vec![module.message.clone()],
    }));
    annotations.extend(
        report
            .faults
            .iter()
            .map(|fault| super::uses::annotation(fault, &[], Rule::FailingUse, Severity::Error)),
    );
    Page {
        annotations,
        passed: report.passed,
        is_complete: outcome.problems.is_empty(),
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
        rule: Rule::Case(change.case),
        subject: format!("{}\0{}", change.symbol, change.message),
        place: change.location().map(|at| (at.path.clone(), at.line)),
        title: format!("{} {} {}", change.case.id(), change.level.name(), change.symbol),
        lines,
    }
}
