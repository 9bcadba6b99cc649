//! What `zvic uses` found, in each format.

use owo_colors::{OwoColorize, Style};
use serde::Serialize;

use super::annotations::{Annotation, Page, Rule, Severity};
use super::history::runs;
use super::markdown::{self, code, prose};
use super::text::{paragraph, style_of};
use super::{Format, NewSide, json, visible};
use crate::client::findings::{Fault, Findings};
use crate::client::members::JudgedRequirement;
use crate::client::requirement::Requirement;
use crate::model::change::{Level, Problem};
use crate::model::counted;

const WARNINGS: &str = "Warnings";

#[derive(Serialize)]
pub struct UsesReport<'r> {
    pub format: u32,
    pub passed: bool,
    pub problems: Vec<Problem>,
    /// Those that the client must work with, and that were read.
    pub releases: Vec<String>,
    /// Those that it must work with, and that have no wheel.
    pub unavailable: Vec<String>,
    pub safe_range: Option<String>,
    pub library: Option<&'r str>,
    pub requirement: Option<&'r Requirement>,
    /// One for each member of a workspace. `requirement` is the first that is not true.
    pub requirements: &'r [JudgedRequirement<'r>],
    /// The range to declare instead, if the one that was checked does not hold.
    pub declare: Option<String>,
    /// The lowest release at hand, if the range goes on below it.
    pub reaches_below: Option<String>,
    pub reaches_above: Option<String>,
    /// How many of the client's files are tests, docs and the like.
    pub left_out: usize,
    #[serde(flatten)]
    pub findings: &'r Findings,
}

impl UsesReport<'_> {
    pub fn render(&self, format: Format, width: usize) -> String {
        match format {
            Format::Text => self.text(width),
            Format::Json => json::to_text(self),
            Format::Markdown => self.markdown(),
            Format::Github | Format::Sarif | Format::Gitlab => {
                self.page().render(format, NewSide(None))
            }
        }
    }

    pub fn is_complete(&self) -> bool {
        // A fault shows the range to be untrue, whatever the releases without a wheel hold.
        self.problems.is_empty()
            && self.findings.checked > 0
            && (self.unavailable.is_empty() || !self.findings.faults.is_empty())
    }

    fn labels(&self) -> Vec<&str> {
        self.releases.iter().map(String::as_str).collect()
    }

    fn headline(&self) -> (&'static str, Style) {
        if !self.is_complete() {
            ("incomplete", Style::new().yellow().bold())
        } else if self.findings.faults.is_empty() {
            ("passed", style_of(Level::Additive))
        } else {
            ("failed", style_of(Level::Breaking))
        }
    }

    fn summary(&self) -> String {
        let Findings { faults, warnings, checked, .. } = self.findings;
        let mut counts = counted(faults.len(), "fault");
        if !warnings.is_empty() {
            counts += &format!(", {}", counted(warnings.len(), "warning"));
        }
        match &self.safe_range {
            _ if *checked == 0 => {
                "no use could be checked, so no release is known to be safe.".to_owned()
            }
            Some(range) => format!("{counts}. Widest safe range: {range}"),
            None => format!("{counts}. No release is known to be safe."),
        }
    }

    /// What was done and what was not, and then what to do.
    fn closing(&self) -> Vec<String> {
        let (labels, library) = (self.labels(), self.library.unwrap_or_default());
        let noun = if self.library.is_some() { "release" } else { "revision" };
        let against =
            format!("{} ({})", counted(labels.len(), noun), runs(&self.releases, &labels));
        let mut lines = vec![counts(self.findings, &against)];
        if self.left_out > 0 {
            let files = counted(self.left_out, "file");
            lines.push(format!(
                "Left out {files} of tests, docs and examples; name their folder to check them."
            ));
        }
        if !self.unavailable.is_empty() {
            let (count, list) =
                (counted(self.unavailable.len(), "release"), self.unavailable.join(", "));
            lines.push(format!(
                "Not checked, for want of a wheel: {count} ({list}). `--range` can leave those out."
            ));
        }
        for (side, edge) in [("below", &self.reaches_below), ("above", &self.reaches_above)] {
            lines.extend(edge.as_ref().map(|edge| {
                format!("The range reaches past the releases at hand: nothing {side} {edge} was checked.")
            }));
        }
        let advice = |declare: &Option<String>| match declare {
            Some(range) => format!("To go on, declare `{library}{range}`, or change these uses."),
            None => "To go on, change these uses.".to_owned(),
        };
        for JudgedRequirement { requirement, holds, declare } in self.requirements {
            let Requirement { range, path, line, .. } = requirement;
            let truth = match (holds, self.is_complete()) {
                (false, _) => ", which is not true",
                (true, true) => ", which holds for what was checked",
                (true, false) => "",
            };
            lines.push(format!("{path}:{line} requires `{library}{range}`{truth}."));
            lines.extend((!holds).then(|| advice(declare)));
        }
        let has_advice = self.requirements.iter().any(|requirement| !requirement.holds);
        if !has_advice && !self.findings.faults.is_empty() && self.library.is_some() {
            lines.push(advice(&self.declare));
        }
        lines
    }

    fn text(&self, width: usize) -> String {
        let (Findings { faults, warnings, .. }, labels) = (self.findings, self.labels());
        let mut parts = vec![text_entries(faults, &labels, width)];
        if !warnings.is_empty() {
            parts.push(format!(
                "{}\n{}",
                WARNINGS.yellow().bold(),
                text_entries(warnings, &labels, width)
            ));
        }
        let closing: String =
            self.closing().iter().map(|line| paragraph(line, "", "    ", width)).collect();
        let (headline, style) = self.headline();
        parts.push(format!("{closing}{}: {}\n", headline.style(style), self.summary()));
        parts.retain(|part| !part.is_empty());
        parts.join("\n")
    }

    fn markdown(&self) -> String {
        let (Findings { faults, warnings, .. }, labels) = (self.findings, self.labels());
        let title = self.library.map_or("the library".to_owned(), code);
        let mut out = format!(
            "## Uses of {title}\n\n**{}**: {}\n",
            self.headline().0,
            prose(&self.summary())
        );
        markdown::section(&mut out, "Faults", markdown_entries(faults, &labels));
        markdown::section(&mut out, WARNINGS, markdown_entries(warnings, &labels));
        markdown::problems(&mut out, &self.problems);
        for line in self.closing() {
            out += &format!("\n{}\n", prose(&line));
        }
        out
    }

    fn page(&self) -> Page {
        let (Findings { faults, warnings, .. }, labels) = (self.findings, self.labels());
        let severity = if self.passed { Severity::Warning } else { Severity::Error };
        let mut annotations: Vec<Annotation> =
            self.problems.iter().map(Annotation::of_problem).collect();
        annotations.extend(
            faults.iter().map(|fault| annotation(fault, &labels, Rule::FailingUse, severity)),
        );
        annotations.extend(
            warnings
                .iter()
                .map(|fault| annotation(fault, &labels, Rule::DeprecatedUse, Severity::Warning)),
        );
        let last_line = format!("{}: {}", self.headline().0, self.summary());
        Page {
            annotations,
            passed: self.passed,
            is_complete: self.is_complete(),
            closing: self.closing(),
            last_line,
        }
    }
}

pub fn counts(findings: &Findings, against: &str) -> String {
    let Findings { checked, unfollowed, optional, .. } = findings;
    let hint = if *unfollowed > 0 { " (`-v` lists them)" } else { "" };
    format!(
        "Checked {} against {against}; could not follow {unfollowed}{hint}; {optional} optional.",
        counted(*checked, "use")
    )
}

fn message(fault: &Fault, labels: &[&str]) -> String {
    let mut text = format!("{} in {}", fault.message, runs(&fault.releases, labels));
    if let Some(range) = &fault.needs {
        text += &format!("; needs {range}");
    }
    if let Some(doubt) = &fault.doubt {
        text += &format!(" (unproven: {doubt})");
    }
    text
}

pub(super) fn text_entries(faults: &[Fault], labels: &[&str], width: usize) -> String {
    let entry = |fault: &Fault| {
        let place = format!("{}:{}", visible(&fault.path), fault.line);
        let said = paragraph(&message(fault, labels), "    ", "    ", width);
        format!("{}  {}\n{said}", place.bold(), visible(&fault.text))
    };
    faults.iter().map(entry).collect()
}

pub(super) fn markdown_entries(faults: &[Fault], labels: &[&str]) -> Vec<String> {
    let entry = |fault: &Fault| {
        let place = code(&format!("{}:{}", fault.path, fault.line));
        format!("- {}: {} ({place})\n", code(&fault.text), prose(&message(fault, labels)))
    };
    faults.iter().map(entry).collect()
}

pub(super) fn annotation(
    fault: &Fault,
    labels: &[&str],
    rule: Rule,
    severity: Severity,
) -> Annotation {
    Annotation {
        rule,
        subject: [&*fault.path, &fault.text, &fault.message].join("\0"),
        severity,
        place: Some((fault.path.clone(), fault.line)),
        title: fault.text.clone(),
        lines: vec![format!("{}: {}", fault.text, message(fault, labels))],
    }
}
