//! `--format sarif`: SARIF 2.1.0, for code scanning.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::annotations::{Finding, Page, Rule};
use super::json;

/// GitHub refuses a run with more.
const MAX_RESULTS: usize = 25_000;

pub fn render(page: &Page, mut findings: Vec<Finding>) -> String {
    let mut notes = [&page.closing[..], std::slice::from_ref(&page.last_line)].concat();
    if findings.len() > MAX_RESULTS {
        notes.push(format!(
            "{} of the least grave results are left out.",
            findings.len() - MAX_RESULTS
        ));
        findings.truncate(MAX_RESULTS);
    }
    let rules: BTreeSet<Rule> = findings.iter().map(|finding| finding.rule).collect();
    let rules: Vec<Value> = rules.into_iter().map(rule).collect();
    json::to_text(&json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {"name": "zvic", "version": env!("CARGO_PKG_VERSION"), "rules": rules}},
            "invocations": [{
                "executionSuccessful": page.is_complete,
                "toolExecutionNotifications": [{"level": "note", "message": message(&notes.join("\n"))}],
            }],
            "results": findings.iter().map(result).collect::<Vec<_>>(),
        }],
    }))
}

fn rule(rule: Rule) -> Value {
    let [id, title, advice] = rule.texts();
    json!({"id": id, "shortDescription": message(title), "fullDescription": message(title), "help": message(advice)})
}

fn result(finding: &Finding) -> Value {
    json!({
        "ruleId": finding.rule.id(),
        "level": (["error", "warning", "note"][finding.severity as usize]),
        "message": message(&finding.lines.join("\n")),
        "locations": [{"physicalLocation": {
            "artifactLocation": {"uri": uri(&finding.path)},
            "region": {"startLine": finding.line},
        }}],
        // GitHub reads only the first, and would otherwise make one from the line's text.
        "partialFingerprints": {
            "primaryLocationLineHash": finding.fingerprint,
            "zvic/v1": finding.fingerprint,
        },
    })
}

/// Even in plain text, SARIF takes braces for placeholders and `[text](target)` for a link.
fn message(text: &str) -> Value {
    json!({"text": text.replace('{', "{{").replace('}', "}}").replace("](", "] (")})
}

fn uri(path: &str) -> String {
    let encoded = |byte: u8| match byte {
        b'/' | b'.' | b'-' | b'_' | b'~' => char::from(byte).to_string(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    path.bytes().map(encoded).collect()
}
