//! `zvic check` and `zvic accept`.

use crate::support::*;

const FILE: &str = ".zvic-accepted.toml";

#[test]
fn a_refusal_shows_the_break_and_the_ways_on() {
    let repo = Repo::released("v1.4.2");
    let by_tags_alone = repo.write(INIT, TWO).stage().zvic("check").exits(1);
    assert!(!by_tags_alone.out.contains("Raise the version"));
    repo.write("pyproject.toml", "[project]\nname = 'pkg'\nversion = '1.4.2'\n")
        .stage()
        .zvic("check")
        .exits(1)
        .says("v1.4.2 → staged")
        .says("now fails: pkg.f(...)")
        .says("zvic explain PK3")
        .says("zvic accept --reason")
        .says("project.version = \"2.0.0\"");
}

#[test]
fn what_was_never_released_need_not_be_kept() {
    let repo = Repo::released("v1.0.0");
    repo.write("pkg/new.py", ONE)
        .commit()
        .write("pkg/new.py", TWO)
        .stage()
        .zvic("check")
        .passes_silently();
    repo.git("tag -d v1.0.0");
    repo.zvic("check").exits(1).says("HEAD → staged");
}

#[test]
fn a_break_that_head_has_passes_and_a_further_one_does_not() {
    let repo = Repo::broken();
    repo.write(INIT, "def f(a, b, c=0): ...").stage().zvic("check").passes_silently();
    repo.write(INIT, "def f(a, b, c): ...").stage().zvic("check").exits(1);
    repo.commit().write(INIT, TWO.replace("b", "b, c=0")).stage().zvic("check").passes_silently();
    repo.write(INIT, "").stage().zvic("check").exits(1).says("M2");
}

#[test]
fn a_raised_version_allows_the_break() {
    for (tag, version, code) in [
        ("v1.4.2", "1.5.0", 1),
        ("v1.4.2", "2.0.0.dev0", 0),
        ("v0.4.2", "0.4.3", 1),
        ("v0.4.2", "0.5", 0),
        ("v0.0.2", "0.0.3", 0),
    ] {
        let repo = Repo::released(tag);
        repo.write(INIT, TWO)
            .write("pyproject.toml", format!("[project]\nversion = '{version}'"))
            .stage()
            .zvic("check")
            .exits(code);
    }
}

#[test]
fn a_pull_request_is_not_blamed_for_its_base() {
    let repo = Repo::released("v1.0.0");
    repo.write("pkg/other.py", ONE).commit().git("tag v1.1.0");
    repo.git("branch topic");
    repo.write(INIT, TWO).write("pkg/later.py", ONE).commit().git("checkout -q topic");
    repo.write("pkg/mine.py", ONE).commit().zvic("check --base main").passes_silently();
    repo.git("merge -q --no-edit main");
    repo.zvic("check --base main").passes_silently();
    assert_eq!(
        repo.write("pkg/other.py", TWO).commit().json("check --base main").exits(1).changes(),
        ["PK3 pkg.other.f", "M1 pkg.mine"]
    );
    repo.zvic("accept --base main --reason planned").exits(0);
    repo.commit().zvic("check --base main").passes_silently();
}

#[test]
fn an_accepted_break_passes_check_and_still_counts_elsewhere() {
    let repo = Repo::released("v1.0.0");
    repo.write(INIT, TWO)
        .stage()
        .zvic("accept --reason needed")
        .exits(0)
        .says("Accepted PK3 pkg.f");
    repo.zvic("check").exits(1);
    repo.stage().zvic("check").passes_silently();
    assert_eq!(repo.json("diff").exits(1).json()["changes"][0]["accepted"], true);
    repo.write(INIT, "def f(a, c): ...").stage().zvic("check").exits(1);
    repo.write(INIT, TWO).commit().zvic("release 1.1.0").exits(1);
}

#[test]
fn accept_takes_symbols_keeps_comments_and_drops_what_is_released() {
    let repo = Repo::new();
    repo.write(INIT, ONE).write("pkg/b.py", ONE).write("pkg/c.py", ONE).commit().git("tag v1.0.0");
    repo.write(FILE, "# ours\r\nformat = 1 # do not edit\r\n")
        .write(INIT, TWO)
        .write("pkg/b.py", TWO)
        .stage();
    repo.zvic("accept --reason why pkg.nope").exits(2).says("it refuses pkg.b.f, pkg.f");
    repo.zvic("accept --reason first pkg.b").exits(0);
    assert_eq!(repo.stage().json("check").exits(1).json()["changes"][1]["accepted"], false);
    repo.write(FILE, repo.read(FILE).replace("[[", "# a note\r\n[[")).commit().git("tag v2.0.0");
    repo.write("pkg/c.py", TWO).stage().zvic("accept --reason second").exits(0).says("Dropped 1");
    let text = repo.read(FILE);
    assert!(
        text.starts_with("# ours\r\nformat = 1 # do not edit\r\n")
            && text.contains("# a note")
            && text.contains("second")
            && !text.contains("first"),
        "{text}"
    );
}

#[test]
fn an_entry_does_not_cover_the_same_break_after_a_release() {
    let repo = Repo::released("v1.0.0");
    repo.write(INIT, TWO).stage().zvic("accept --reason once").exits(0);
    repo.commit().write(INIT, ONE).commit().git("tag v1.0.1");
    repo.write(INIT, TWO).stage().zvic("check").exits(1);
    repo.zvic("accept --reason once").exits(0);
    repo.stage().zvic("check").passes_silently();
}

#[test]
fn format_1_as_released_is_read() {
    let repo = Repo::released("v1.0.0");
    repo.write(INIT, TWO)
        .write(FILE, std::fs::read(project_path("fixtures/formats/accepted-1.toml")).unwrap())
        .stage()
        .zvic("check")
        .passes_silently();
}

#[test]
fn a_bad_file_is_named_and_left_alone() {
    let repo = Repo::released("v1.0.0");
    let faults = [
        ("format = 1\n[[accepted\n", ":2:"),
        ("\nformat = 2\n", ":2: format 2 is newer"),
        ("format = 1\n[[accepted]]\ncase = 'PK3'\n", ":2: this entry has no `symbol`"),
        ("format = 1\n[[accepted]]\nreson = ''\n", ":3: unknown key `reson`"),
    ];
    for (text, message) in faults {
        repo.write(INIT, TWO).write(FILE, text).stage();
        for command in &["check", "accept --reason why"] {
            repo.zvic(command).exits(2).says(&format!("{FILE}{message}"));
        }
        assert_eq!(repo.read(FILE), text);
    }
}

#[test]
fn the_shortcut_sees_a_raise_that_only_loses_its_condition() {
    let repo = Repo::new();
    repo.write(INIT, "def _load(strict=False):\n    if strict: raise KeyError\ndef f(): _load()")
        .commit();
    repo.write(INIT, "def _load(strict=False):\n    raise KeyError\ndef f(): _load()")
        .stage()
        .zvic("check")
        .exits(1)
        .says("T19");
}

/// `diff` always makes the full comparison, so it is the reference for the gate's shortcuts.
#[test]
fn shortcuts_report_what_the_full_comparison_does() {
    let edits: [(&str, &str, &[&str]); 11] = [
        ("README", "text", &[]),
        (
            "pkg/_base.py",
            "\n# moved down\nclass Base:\n    def run(self):\n        return len([])\ndef check(a): ...\ndef _refuse(): raise OSError\nKey = int | str",
            &[],
        ),
        (
            "pkg/_base.py",
            "class Base:\n    def run(self, a): ...\ndef check(a): ...\ndef _refuse(): raise OSError\nKey = int | str",
            &["PK3 pkg.api.Job.run"],
        ),
        (
            "pkg/_base.py",
            "class Base:\n    def run(self): ...\ndef check(a): raise KeyError\ndef _refuse(): raise OSError\nKey = int | str",
            &["T19 pkg.api.f"],
        ),
        (
            "pkg/_base.py",
            "class Base:\n    def run(self): ...\ndef check(a): ...\ndef _refuse(): raise OSError\nKey = int",
            &["T2 pkg.api.f"],
        ),
        (
            "pkg/_base.py",
            "class Base:\n    def run(self): yield\ndef check(a): ...\ndef _refuse(): raise OSError\nKey = int | str",
            &["M4 pkg.api.Job.run"],
        ),
        (
            "pkg/api.py",
            "from ._base import Base, Key, check, _refuse\nclass Job(Base): ...\ndef f(a: Key): return str(a).strip(Job())",
            &[],
        ),
        (
            "pkg/api.py",
            "from ._base import Base, Key, check, _refuse\nclass Job(Base): ...\ndef f(a: Key): _refuse()",
            &["T19 pkg.api.f"],
        ),
        ("pkg/api.pyi", "def f(a: int): ...", &["T2 pkg.api.f"]),
        ("pyproject.toml", "[tool.setuptools]\npackages = ['pkg']", &["M5 extra"]),
        ("zvic.toml", "exclude = ['extra']", &[]),
    ];
    for (path, text, expected) in edits {
        let repo = Repo::new();
        repo.write(INIT, "").write("extra.py", ONE).write(
            "pkg/_base.py",
            "class Base:\n    def run(self): ...\ndef check(a): ...\ndef _refuse(): raise OSError\nKey = int | str",
        );
        repo.write(
            "pkg/api.py",
            "from ._base import Base, Key, check, _refuse\nclass Job(Base): ...\ndef f(a: Key): check(a)",
        )
        .commit()
        .git("tag v1.0.0");
        repo.write(path, text).stage();
        let (gate, full) = (repo.json("check"), repo.json("diff --staged"));
        assert_eq!(full.changes(), expected, "{text}");
        assert_eq!(
            (gate.code, &gate.json()["changes"]),
            (full.code, &full.json()["changes"]),
            "{text}"
        );
        repo.zvic("check").exits(full.code);
    }
}

#[test]
fn a_second_accept_keeps_the_earlier_reason_and_its_comment() {
    let repo = Repo::released("v1.0.0");
    repo.write("pkg/b.py", ONE).commit().git("tag v1.1.0");
    repo.write(INIT, TWO)
        .write("pkg/b.py", TWO)
        .stage()
        .zvic("accept --reason careful pkg.f")
        .exits(0);
    let first = repo.read(FILE).replace("\"careful\"", "\"careful\" # agreed");
    repo.write(FILE, &first)
        .at("pkg")
        .zvic("accept --reason rest")
        .exits(0)
        .says("Kept the earlier reason for PK3 pkg.f: careful")
        .says("Accepted PK3 pkg.b.f")
        .says("git add ../.zvic-accepted.toml");
    assert!(repo.read(FILE).starts_with(&first));
    repo.stage().zvic("check").passes_silently();
}

#[test]
fn accept_in_a_sparse_checkout_keeps_the_committed_entries() {
    let repo = Repo::released("v1.0.0");
    repo.write("pkg/b.py", ONE).commit().git("tag v1.1.0");
    repo.write(INIT, TWO).stage().zvic("accept --reason first").exits(0);
    repo.commit().git("sparse-checkout set --no-cone /pkg/");
    repo.write("pkg/b.py", TWO)
        .stage()
        .zvic("accept --reason second")
        .exits(0)
        .says("git add --sparse");
    assert!(repo.read(FILE).contains("first") && repo.read(FILE).contains("second"));
    repo.git(&format!("add --sparse {FILE}"));
    repo.zvic("check").passes_silently();
}

/// The digests at their ends are part of the stored formats.
#[test]
fn long_expressions_as_released_still_match() {
    let stored =
        |name: &str| std::fs::read_to_string(project_path("fixtures/formats").join(name)).unwrap();
    let repo = Repo::new();
    repo.write("long.py", stored("long.py")).commit().git("tag v1.0.0");
    repo.write("api.txt", stored("api-1-long.txt")).zvic("api --check api.txt").passes_silently();
    repo.write("long.py", stored("long.py").replacen("):", ", *, c):", 1))
        .stage()
        .zvic("check")
        .exits(1);
    repo.write(FILE, stored("accepted-1-long.toml")).stage().zvic("check").passes_silently();
}

#[test]
fn a_broken_constructor_excuses_no_later_break_of_a_member() {
    let class = |parameters, body| {
        format!(
            "def _setup(o):\n    o.size = 1\nclass Box:\n    def __init__({parameters}):\n        {body}\n"
        )
    };
    let repo = Repo::new();
    repo.write(INIT, class("self", "self.size = 1")).commit().git("tag v1.0.0");
    repo.write(INIT, class("self, a", "_setup(self)")).commit();
    let run = repo.write(INIT, class("self, a", "pass")).stage().json("check");
    assert_eq!(run.exits(1).changes(), ["M5 pkg.Box.size"]);
}

#[test]
fn the_shortcut_sees_a_hook_that_is_given_its_new_parameter() {
    let view = |parameters, arguments| {
        format!(
            "class View:\n    def render(self{parameters}): ...\n    def run(self):\n        self.render({arguments})\n        return 1"
        )
    };
    let repo = Repo::new();
    repo.write(INIT, view("", "")).commit().git("tag v1.0.0");
    repo.write(INIT, view(", theme=None", "")).commit();
    repo.write(INIT, view(", theme=None", "theme=1")).stage().zvic("check").exits(1).says("E5");
}

#[test]
fn an_accepted_type_change_holds_under_a_kindred_case() {
    let repo = Repo::new();
    repo.write(INIT, "def f(a: int): ...").commit().write(INIT, "def f(a: str): ...").stage();
    repo.zvic("accept --reason meant").exits(0);
    repo.write(FILE, repo.read(FILE).replace("T8", "T2")).stage().zvic("check").passes_silently();
    repo.write(FILE, repo.read(FILE).replace("T2", "T0")).stage().zvic("check").exits(1);
}
