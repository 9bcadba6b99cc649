//! The reports for CI systems: their limits, their fingerprints, and what they make of users' text.

use serde_json::{Value, json};

use crate::support::*;

fn fingerprints(repo: &Repo, command: &str) -> Vec<Value> {
    let sarif = repo.zvic(&format!("{command} --format sarif")).json();
    let gitlab = repo.zvic(&format!("{command} --format gitlab")).json();
    let results = sarif["runs"][0]["results"].as_array().unwrap().iter();
    let found: Vec<Value> =
        results.map(|one| one["partialFingerprints"]["zvic/v1"].clone()).collect();
    assert!(gitlab.as_array().unwrap().iter().map(|issue| &issue["fingerprint"]).eq(&found));
    found
}

#[test]
fn fingerprints_are_distinct_and_survive_moved_lines_and_files() {
    let repo = Repo::new();
    repo.write(INIT, "def f(a, b): ...\ndef g(): ...")
        .commit()
        .write(INIT, "def f(a: int, b: int, c): ...");
    let before = fingerprints(&repo, "diff");
    assert!(before.len() > 2 && (1..before.len()).all(|at| !before[..at].contains(&before[at])));
    repo.write(INIT, "from ._f import f").write("pkg/_f.py", "\n\n\ndef f(a: int, b: int, c): ...");
    assert_eq!(fingerprints(&repo, "diff"), before);
    // Code scanning keeps them from one run to the next, and so across releases of zvic.
    assert_eq!(
        fingerprints(&Repo::broken(), "diff HEAD~1"),
        ["e4f5c916479511825e6ffa7977aa688086538b0e"]
    );
}

#[test]
fn a_run_that_does_not_pass_never_looks_clean() {
    let repo = Repo::released("v1.0.0");
    let issues = repo.commit().zvic("release 1.0.0 --format gitlab").exits(1).json();
    assert_eq!([&issues[0]["check_name"], &issues[0]["severity"]], ["gate", "major"]);
    assert_eq!(repo.zvic("diff --format gitlab").exits(0).json(), json!([]));
    let sarif = repo
        .write("pkg/a b.py", "")
        .write("pkg/é.py", "(")
        .zvic("diff --format sarif")
        .exits(2)
        .json();
    let (run, result) = (&sarif["runs"][0], &sarif["runs"][0]["results"][0]);
    assert_eq!(run["invocations"][0]["executionSuccessful"], false);
    assert_eq!([&result["ruleId"], &run["tool"]["driver"]["rules"][0]["id"]], ["unreadable"; 2]);
    assert_eq!(
        result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"],
        "pkg/%C3%A9.py"
    );
}

#[test]
fn github_gets_ten_errors_and_the_log_the_rest() {
    let repo = Repo::new();
    let functions: String = (0..25).map(|number| format!("def f{number}(): ...\n")).collect();
    repo.write(INIT, functions).commit().write(INIT, "").stage();
    let out = repo.zvic("check --format github").exits(1).says("The log has 16 more").out;
    let count = |start: &str| out.lines().filter(|line| line.starts_with(start)).count();
    assert_eq!(
        [count("::error"), count("::error title=zvic::To go on"), count("error: ")],
        [10, 1, 16]
    );
}

#[test]
fn users_text_gives_a_log_no_command() {
    let repo = Repo::released("v1.0.0");
    let hostile = "##[error]x ##vso[task.complete]";
    repo.write(INIT, format!("def f(a, b, c='{hostile}'): ...")).stage();
    let reason = "::error::x ".repeat(40) + hostile;
    Run::of(repo.command(ZVIC).args(["accept", "--reason", &reason]), "").exits(0);
    for format in ["text", "json", "markdown", "github", "sarif", "gitlab"] {
        let out = repo.zvic(&format!("diff --format {format}")).says("task.complete").out;
        assert!(!out.contains("##[") && !out.contains("##vso["), "{out}");
        assert!(out.lines().all(|line| !line.trim_start().starts_with("::error::")), "{out}");
    }
    assert_eq!(repo.json("diff").json()["changes"][0]["reason"], reason);
    // A listing is stored, so it stays exact.
    repo.zvic("api").says(hostile);
}

#[test]
fn markdown_keeps_only_links_whose_end_is_plain() {
    let reasons = [
        ("see https://example.org/a_b#c.", "see <https://example.org/a_b#c>."),
        ("https://example.org/`<img>`", "https\\://example.org/`<img>`"),
        ("www.example.org/`<img>`", "www\\.example.org/`<img>`"),
        ("(https://example.org/<img>`", "(https\\://example.org/&lt;img&gt;\\`"),
    ];
    for (reason, written) in reasons {
        let repo = Repo::released("v1.0.0");
        Run::of(
            repo.write(INIT, TWO).stage().command(ZVIC).args(["accept", "--reason", reason]),
            "",
        )
        .exits(0);
        repo.zvic("diff --format markdown").says(&format!("Reason: {written}"));
    }
}

fn action(repo: &Repo, variables: &[(&str, &str)]) -> Run {
    let mut bash = repo.write("../summary.md", "").bash();
    bash.arg(project_path("action/run.sh"))
        .envs([("ZVIC", ZVIC), ("GITHUB_STEP_SUMMARY", "../summary.md")]);
    Run::of(bash.envs(variables.iter().copied()), "")
}

#[test]
fn the_action_picks_the_gate_by_the_event() {
    let repo = Repo::broken();
    repo.git("update-ref refs/remotes/origin/main v1.0.0");
    let before = repo.git("rev-parse v1.0.0");
    let (lost, topic) = ("1".repeat(40), ("GITHUB_REF_NAME", "topic"));
    let events = [
        (vec![("GITHUB_BASE_REF", "main")], 1, "title=PK3"),
        (vec![("ZVIC_BASE_BRANCH", "main")], 1, "title=PK3"),
        (vec![("ZVIC_BASE", &before)], 1, "title=PK3"),
        (vec![("ZVIC_BASE", "0000"), topic], 1, "title=PK3"),
        (vec![("ZVIC_BASE", &lost), topic], 1, "title=PK3"),
        (vec![("GITHUB_EVENT_NAME", "workflow_dispatch"), topic], 1, "title=PK3"),
        (vec![("GITHUB_REF_TYPE", "tag"), ("GITHUB_REF_NAME", "v1.1.0")], 1, "1.1.0 is refused"),
        (vec![("GITHUB_REF_TYPE", "tag"), ("GITHUB_REF_NAME", "v2.0.0")], 0, "2.0.0 passes"),
        (vec![("ZVIC_COMMAND", "diff v1.0.0\n--fail-on never")], 0, "::warning"),
        (vec![("ZVIC_BASE", "0000")], 2, "nothing to compare with"),
        (vec![("ZVIC_BASE", &lost), ("GITHUB_REF_NAME", "main")], 2, "cannot be fetched"),
        (vec![("GITHUB_BASE_REF", "stable")], 2, "lacks origin/stable"),
    ];
    for (variables, code, text) in events {
        action(&repo, &variables).exits(code).says(text);
        assert_eq!(repo.read("../summary.md").contains("`pkg.f`"), code != 2);
    }
    action(&repo, &[("GITHUB_REF_TYPE", "tag"), ("GITHUB_REF_NAME", "nightly")])
        .exits(0)
        .says("no release");
}

#[test]
fn the_action_fetches_a_forks_commit_and_never_holds_the_base_against_itself() {
    let origin = Repo::broken();
    let head = origin.git("rev-parse HEAD");
    origin.git("update-ref refs/pull/1/head HEAD");
    origin.git("reset -q --hard v1.0.0");
    let job = origin.cloned("--no-local");

    let event = [("GITHUB_EVENT_NAME", "pull_request_target"), ("GITHUB_BASE_REF", "main")];
    let with = |more: &[(&str, &str)]| action(&job, &[&event, more].concat());
    with(&[("ZVIC_HEAD", &head)]).exits(1).says("title=PK3");
    with(&[("ZVIC_HEAD", &head), ("ZVIC_COMMAND", "check --base origin/main")]).exits(2);
    action(&job, &event[1..]).exits(2).says("none is left to judge");
    assert_eq!(job.read(INIT), ONE);
}

#[test]
fn what_has_no_file_any_more_is_placed_in_its_package() {
    let repo = Repo::new();
    repo.write(INIT, "").write("pkg/gone.py", ONE).commit().git("rm -q pkg/gone.py");
    repo.at("pkg").zvic("check --format github").exits(1).says("file=pkg/__init__.py,line=1,");

    let sides = repo.at("sides");
    sides.write("old/pkg.py", ONE).write("new/pkg.py", TWO);
    sides.zvic("diff --no-index old new --format github").says("file=sides/new/pkg.py,line=1,");
}
