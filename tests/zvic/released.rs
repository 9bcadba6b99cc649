//! fixtures/formats/released: what released builds wrote for one project, each under its commit.
//!
//! To add a release, run this test with `ZVIC_RELEASED=COMMIT=PATH`, the path being of its binary.

use std::path::Path;

use serde_json::Value;

use crate::support::*;

const SETTINGS: &str = r#"[project]
name = "pkg"
dynamic = ["version"]

[tool.zvic]
roots = ["."]
packages = ["pkg"]
exclude = ["pkg.beta*"]
fail-on = "breaking"
tag-pattern = "r{version}"
versioning = "semver"
require-deprecation = false

[tool.zvic.levels]
T0 = "none"
"#;
const OLD: &str = "def f(a): ...\ndef gone(a: int = 1) -> str: ...\ndef typed(a): ...\ndef beta(): ...\nclass Box:\n    def put(self, item, *, at=None) -> int: ...\n";
const NEW: &str = "def f(a, b): ...\ndef typed(a: int): ...\ndef added(): ...\nclass Box:\n    def put(self, item, *, to=None) -> int | None: ...\n";

/// Each as it is kept, and where it belongs.
const FILES: [(&str, &str); 4] = [
    ("accepted.toml", ".zvic-accepted.toml"),
    ("api.txt", "api.txt"),
    ("pre-commit", ".git/hooks/pre-commit"),
    ("pre-push", ".git/hooks/pre-push"),
];
/// They run once the breaks are committed.
const REPORTS: [&str; 6] =
    ["diff r1.0.0", "check --base r1.0.0", "release 1.1.0", "api", "log", "uses ../client"];

/// Released, and with breaks staged.
fn project() -> Repo {
    let repo = Repo::new();
    repo.write("pyproject.toml", SETTINGS).write(INIT, OLD).commit().git("tag r1.0.0");
    repo.write("../client/app.py", "import pkg\npkg.f(1)\n").write(INIT, NEW).stage();
    repo
}

fn report_file(command: &str) -> String {
    format!("{}.json", command.split(' ').next().unwrap())
}

fn record(program: &str, into: &Path) {
    let repo = project();
    let run = |arguments: &str| Run::of(repo.command(program).args(arguments.split(' ')), "").out;
    run("hook install");
    run("accept --reason planned");
    repo.write("api.txt", run("api")).commit();
    std::fs::create_dir_all(into).unwrap();
    for (name, place) in FILES {
        std::fs::write(into.join(name), repo.read(place)).unwrap();
    }
    for command in REPORTS {
        std::fs::write(into.join(report_file(command)), run(&format!("{command} --format json")))
            .unwrap();
    }
}

/// Fields may be added. Commits differ from run to run, and words may change.
#[track_caller]
fn assert_holds(now: &Value, then: &Value, key: &str) {
    match then {
        Value::Object(fields) => {
            for (key, value) in fields {
                assert_holds(
                    now.get(key).unwrap_or_else(|| panic!("no `{key}` in {now}")),
                    value,
                    key,
                );
            }
        }
        Value::Array(items) => {
            assert_eq!(now.as_array().unwrap().len(), items.len(), "{key}");
            for (position, item) in items.iter().enumerate() {
                assert_holds(&now[position], item, key);
            }
        }
        Value::String(_) if ["commit", "message", "witness"].contains(&key) => {
            assert!(now.is_string())
        }
        _ => assert_eq!(now, then, "{key}"),
    }
}

fn still_works(stored: &Path) {
    let read = |name: &str| std::fs::read_to_string(stored.join(name)).unwrap();
    let repo = project();
    repo.at("../remote").git("init -q --bare");
    repo.git("remote add origin ../remote");
    repo.git("push -q origin HEAD r1.0.0");
    repo.write(".git/zvic-path", format!("{ZVIC}\n"));
    for (name, place) in &FILES[2..] {
        repo.script(place, &read(name));
    }
    repo.try_git("commit -m refused").exits(1).says("PK3");
    for (name, place) in &FILES[..2] {
        repo.write(place, read(name));
    }
    repo.stage().git("commit -qm accepted");
    repo.zvic("api --check api.txt").passes_silently();
    for command in REPORTS {
        let then: Value = serde_json::from_str(&read(&report_file(command))).unwrap();
        assert_holds(&repo.json(command).json(), &then, command);
    }
    repo.git("tag r1.1.0");
    repo.try_git("push origin r1.1.0").exits(1).says("1.1.0 is refused");
    repo.git("tag r2.0.0");
    repo.git("tag -d r1.1.0");
    repo.git("push origin r2.0.0");
    assert_eq!(repo.zvic("hook uninstall").exits(0).out.matches("Removed").count(), 2);
}

#[test]
fn what_each_release_wrote_still_works() {
    let all = project_path("fixtures/formats/released");
    if let Ok(wanted) = std::env::var("ZVIC_RELEASED") {
        let (commit, program) = wanted.split_once('=').unwrap();
        record(program, &all.join(commit));
    }
    assert!(["014a244", "4989c7d"].iter().all(|commit| all.join(commit).is_dir()));
    for release in all.read_dir().unwrap() {
        still_works(&release.unwrap().path());
    }
}
