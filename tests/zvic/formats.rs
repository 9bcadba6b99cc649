//! The report formats.

use serde_json::json;

use crate::support::*;

#[test]
fn json_has_the_documented_fields() {
    let repo = Repo::broken();
    let report = repo.json("diff v1.0.0").json();
    let side = |text| json!({"path": INIT, "line": 1, "text": text});
    let change = json!({"case": "PK3", "level": "breaking", "scope": "use", "proven": true, "blocks": true, "accepted": false, "symbol": "pkg.f", "also": [], "message": "new required parameter `b`", "old": side("def f(a)"), "new": side("def f(a, b)"), "witness": "import pkg\npkg.f(...)"});
    let old = json!({"label": "v1.0.0", "commit": repo.git("rev-parse v1.0.0")});
    assert_eq!(
        report,
        json!({"format": 1, "old": old, "new": {"label": "working tree", "commit": null}, "verdict": "breaking", "passed": false, "problems": [], "changes": [change]})
    );
}

#[test]
fn color_follows_the_flag_and_marks_what_differs() {
    let repo = Repo::broken();
    assert!(!repo.zvic("diff HEAD~1").out.contains('\x1b'));
    assert!(repo.zvic("diff HEAD~1 --color always").out.contains("\x1b[32;1;4m, b\x1b[0m"));
    let forced = |name| {
        Run::of(
            repo.command(ZVIC).args(["diff", "HEAD~1"]).env("CLICOLOR_FORCE", "1").env(name, "1"),
            "",
        )
        .out
        .contains('\x1b')
    };
    assert!(forced("UNRELATED") && !forced("NO_COLOR"));
}

#[test]
fn a_long_signature_is_cut_to_what_changed() {
    let parameters = |middle| {
        format!(
            "def f({}, {middle}{}): ...",
            (0..9).map(|n| format!("first_{n}: int")).collect::<Vec<_>>().join(", "),
            (0..9).map(|n| format!("last_{n}: int")).collect::<Vec<_>>().join(", ")
        )
    };
    let repo = Repo::new();
    repo.write(INIT, parameters("")).commit().write(INIT, parameters("extra: str, "));
    let run = Run::of(repo.command(ZVIC).arg("diff").env("COLUMNS", "80"), "")
        .says("+ def f(…, extra: str, …)");
    assert!(run.out.lines().all(|line| line.chars().count() <= 80), "{}", run.out);
}

#[test]
fn the_last_line_says_who_breaks() {
    let repo = Repo::new();
    repo.write(INIT, "class Box: ...").commit().git("tag v0.3.0");
    repo.write(INIT, "import typing\n@typing.final\nclass Box: ...");
    assert_eq!(
        repo.zvic("diff v0.3.0").out.lines().last(),
        Some(
            "breaking: 1 breaking in 1 module. Only subclasses and implementers break. Needs a minor release."
        )
    );
}

#[test]
fn github_annotations_point_at_the_line_and_are_escaped() {
    let repo = Repo::new();
    repo.write("a,b%/pyproject.toml", "")
        .write("a,b%/pkg.py", "\n\ndef gone(): ...\ndef f(a='5%'): ...")
        .commit()
        .write("a,b%/pkg.py", "def f(a): ...");
    let out = repo.zvic("diff --format github").exits(1).out;
    assert!(out.contains("::error file=a%2Cb%25/pkg.py,line=1,title=PK9 breaking pkg.f::pkg.f: `a` is now required%0A- def f(a=\"5%25\")"), "{out}");
    assert!(
        out.contains("::error file=a%2Cb%25/pkg.py,line=1,title=M2 breaking pkg.gone::"),
        "{out}"
    );
}

#[test]
fn markdown_folds_long_lists_and_gives_reasons() {
    let repo = Repo::released("v1.0.0");
    repo.write(
        INIT,
        (0..11).fold("def f(a, b='```', /): ...\n".to_owned(), |text, n| {
            text + &format!("def g{n}(): ...\n")
        }),
    )
    .stage();
    repo.zvic("accept --reason <b>@all_of_*it*").exits(0);
    let run = repo.stage().zvic("check --format markdown").exits(0);
    run.says("### Accepted breaks")
        .says("Reason: &lt;b&gt;@&#8203;all\\_of\\_\\*it\\*")
        .says("````diff")
        .says("<summary>11 entries</summary>");
}

/// Windows cannot make such names.
#[cfg(unix)]
#[test]
fn control_characters_cannot_drive_the_terminal() {
    let repo = Repo::new();
    let path = "a\x1b[2J\n/pkg.py";
    repo.write("a\x1b[2J\n/pyproject.toml", "")
        .write(path, "def f(a='\x1b]0;x\x07\u{9b}\u{202e}'): ...")
        .commit()
        .write(path, ONE)
        .write("a\x1b[2J\n/bad.py", "(");
    for format in ["text", "json", "markdown", "github", "sarif", "gitlab"] {
        let run = repo.zvic(&format!("diff --color always --format {format}")).exits(2).says("PK9");
        assert!(
            ["\x1b[2J", "\x1b]", "\x07", "\u{9b}", "\u{202e}"]
                .iter()
                .all(|raw| !run.out.contains(raw) && !run.err.contains(raw)),
            "{run:?}"
        );
    }
}
