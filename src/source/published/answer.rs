//! What an installer's output says: an answer, that nothing matches, or why it could not tell.

use std::process::Output;

use anyhow::{Result, bail};

/// Both say that nothing matches when an index did not answer, too.
const SIGNS_OF_NO_ANSWER: [&str; 6] = [
    "Could not fetch URL",
    "ConnectionError",
    "Failed to fetch",
    "401 Unauthorized",
    "403 Forbidden",
    "network was disabled",
];
const SIGNS_OF_NO_MATCH: [&str; 4] = [
    "No matching distribution",
    "No solution found",
    "is not a supported wheel",
    "ResolutionImpossible",
];

/// What it printed, or `None` if it found nothing that matches.
pub fn read(program: &str, output: &Output) -> Result<Option<String>> {
    let [out, err] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    let lines: Vec<&str> = out.lines().chain(err.lines()).map(str::trim).collect();
    let has = |line: &str, signs: &[&str]| signs.iter().any(|sign| line.contains(sign));

    // pip passes over an index that fails, and may then take another's package of that name.
    let has_failed = !output.status.success();
    let is_unanswered = |line: &&str| match line.starts_with("Could not fetch URL") {
        true => !has(line, &[": 404 ", "FileNotFoundError", "No such file"]),
        false => has_failed && has(line, &SIGNS_OF_NO_ANSWER),
    };
    let was_retried = |line: &&str| has_failed && line.contains("Retrying (");
    if let Some(at) = lines.iter().position(is_unanswered).or(lines.iter().position(was_retried)) {
        bail!("{program} cannot reach the package index: {}", with_causes(&lines[at..]));
    }

    if !has_failed {
        return Ok(Some(out.into_owned()));
    }
    if lines.iter().any(|line| has(line, &SIGNS_OF_NO_MATCH)) {
        return Ok(None);
    }
    let first_error = lines.iter().position(|line| has(line, &["ERROR:", "error:"]));
    match first_error.or(lines.iter().rposition(|line| !line.is_empty())) {
        Some(at) => bail!("{program} failed: {}", with_causes(&lines[at..])),
        None => bail!("{program} failed, and gave no reason"),
    }
}

/// The first line, and the deepest of the causes that uv lists below it.
fn with_causes(lines: &[&str]) -> String {
    let is_cause =
        |line: &&&str| ["cause:", "Caused by:"].iter().any(|word| line.starts_with(word));
    let first = lines[0].trim_end_matches(" - skipping");
    let first = ["error: ", "ERROR: ", "hint: "]
        .iter()
        .fold(first, |line, start| line.trim_start_matches(start));
    match lines[1..].iter().take_while(is_cause).last() {
        Some(cause) => format!("{first}; {cause}"),
        None => first.to_owned(),
    }
}
