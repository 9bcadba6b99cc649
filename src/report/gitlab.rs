//! `--format gitlab`: a code quality report, which GitLab shows in a merge request.

use serde_json::json;

use super::annotations::Finding;
use super::json;

pub fn render(findings: Vec<Finding>) -> String {
    let issue = |finding: Finding| {
        json!({
            "type": "issue",
            "check_name": finding.rule.id(),
            "description": finding.lines.join("\n"),
            "categories": ["Compatibility"],
            "severity": (["major", "minor", "info"][finding.severity as usize]),
            "fingerprint": finding.fingerprint,
            "location": {"path": finding.path, "lines": {"begin": finding.line}},
        })
    };
    json::to_text(&findings.into_iter().map(issue).collect::<Vec<_>>())
}
