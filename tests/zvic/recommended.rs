//! The recommended profile: each kind of evidence, with its harmless twin.

use crate::support::*;

const PROFILE: &str = "profile = 'recommended'\n";
const UTIL: &str = "pkg/util.py";

/// Commits everything on the first day of a year.
fn commit_in(repo: &Repo, year: u32) {
    let mut git = repo.stage().command("git");
    git.env("GIT_COMMITTER_DATE", format!("{year}-01-01T12:00:00Z"));
    Run::of(git.args(["commit", "-qm", "change", "--allow-empty"]), "").exits(0);
}

fn released(files: &[(&str, &str)]) -> Repo {
    let repo = Repo::new();
    repo.write("zvic.toml", PROFILE).write(INIT, "");
    for (path, text) in files {
        repo.write(path, text);
    }
    commit_in(&repo, 2020);
    repo.git("tag v1.0.0");
    repo
}

fn check(repo: &Repo, path: &str, text: &str) -> Run {
    repo.write(path, text).stage().zvic("check")
}

#[test]
fn a_name_is_established_after_two_years_by_the_dates_of_commits() {
    let repo = released(&[(UTIL, WITH_G)]);
    commit_in(&repo, 2021);
    check(&repo, UTIL, ONE).exits(0).says("function removed [not exported]");

    commit_in(repo.write(UTIL, WITH_G), 2022);
    check(&repo, UTIL, ONE).exits(1).says("function removed [public since 1.0.0 (2020)]");
    repo.zvic("check --promised exported").exits(0);
    repo.zvic("diff").exits(1);
    assert_eq!(repo.json("check").json()["changes"][0]["evidence"], "public since 1.0.0 (2020)");

    repo.git("tag -d v1.0.0");
    repo.zvic("check").exits(1).says("public since commit");
}

#[test]
fn a_hidden_history_does_not_open_the_gate() {
    let repo = released(&[(UTIL, WITH_G)]);
    commit_in(&repo, 2023);
    check(&repo.cloned("--depth 1"), UTIL, ONE).exits(1).says("not at hand");
}

#[test]
fn an_old_variable_counts_only_if_it_moved() {
    let repo = released(&[(UTIL, "SIZE = 4\nlong = int\n")]);
    commit_in(&repo, 2023);
    check(&repo, UTIL, "").exits(0);
    check(&repo, "pkg/_sizes.py", "SIZE = 4\n").exits(1).says("moved");
}

#[test]
fn an_unusual_use_blocks_where_the_project_makes_it() {
    let host = "class Host:\n    def app(self): pass\n    def run(self): self.app()\n";
    let property = "class Till:\n    @property\n    def key(self): ...\n    @key.setter\n    def key(self, value): ...\n";
    let changes = [
        (
            "def serve(a=0, b=0, c=0, d=0, e=0, f=0): ...",
            "def serve(a=0, b=0, c=0, d=0, e=0, new=0, f=0): ...".to_owned(),
            [
                "pkg.serve(1, 2, 3, 4, 5, f=6)",
                "from pkg import serve as run\nrun(1, 2, 3, 4, 5, 6)",
            ],
        ),
        (
            "class Box:\n    def __init__(self, a=0, b=0, c=0, d=0, e=0): ...",
            "class Box:\n    def __init__(self, a=0, b=0, c=0, d=0, new=0, e=0): ...".to_owned(),
            [
                "pkg.Box(1, 2, 3, 4)",
                "class Own(pkg.Box):\n    def __init__(self): super().__init__(1, 2, 3, 4, 5)",
            ],
        ),
        (
            host,
            host.replace("app(self)", "app(self, n=0)").replace("app()", "app(n=1)"),
            [
                "class Own(pkg.Host): ...",
                "class Mid(pkg.Host): ...\nclass Own(Mid):\n    def app(self): ...",
            ],
        ),
        (
            WITH_G,
            format!("__all__ = ['f']\n{WITH_G}"),
            ["from pkg import g", "from pkg import *\ng()"],
        ),
        (
            "class Till:\n    def __init__(self): self.key = 1\n",
            property.to_owned(),
            ["till.key = 2", "del till.key"],
        ),
    ];
    for (old, new, [usual, unusual]) in changes {
        check(&released(&[(INIT, old), ("tests/test_it.py", usual)]), INIT, &new)
            .exits(0)
            .says("warning:");
        check(&released(&[(INIT, old), ("tests/test_it.py", unusual)]), INIT, &new)
            .exits(1)
            .says("tests/test_it.py:");
    }
}

#[test]
fn a_method_under_a_foreign_base_is_gone_unless_it_was_an_override() {
    let class =
        |member: &str| format!("import other\nclass Cart(other.Base):\n    x = 1\n    {member}\n");
    for (member, code) in
        [("def total(self): ...", 1), ("def save(self): super().save()", 0), ("label = 'a'", 0)]
    {
        check(&released(&[(INIT, &class(member))]), INIT, &class("")).exits(code);
    }
}

#[test]
fn examples_that_shipped_beside_the_library_may_go() {
    let project = |packages: &str| {
        format!("[project]\nname = 'pkg'\n[tool.setuptools]\npackages = [{packages}]")
    };
    for (other, code) in [("examples", 0), ("plugins", 1)] {
        let both = project(&format!("'pkg', '{other}'"));
        let repo = released(&[("pyproject.toml", &both), (&format!("{other}/__init__.py"), ONE)]);
        check(&repo, "pyproject.toml", &project("'pkg'")).exits(code).says(other);
    }
}

#[test]
fn a_major_that_was_given_up_excuses_nothing() {
    let repo = released(&[(INIT, WITH_G)]);
    repo.commit().git("tag v2.0.0a1");
    repo.commit().git("tag v1.1.0");
    check(&repo, INIT, ONE).exits(1);
}

#[test]
fn a_deprecation_holds_until_its_own_version() {
    let messages = [
        ("removed in 2.0", 0),
        ("removed in pkg 3.0", 1),
        ("removed in Python 3.14", 0),
        ("removed in 2031-01", 0),
    ];
    for (message, code) in messages {
        let old = format!(
            "import warnings\n{ONE}def g(): warnings.warn('{message}', DeprecationWarning)\n"
        );
        let repo = released(&[(INIT, &old)]);
        check(&repo, INIT, ONE).exits(code);
        assert_eq!(
            repo.commit().zvic("release").exits(0).out,
            ["2.0.0\n", "3.0.0\n"][code as usize]
        );
    }
}

#[test]
fn an_addition_needs_a_minor_only_if_it_is_shown_or_exported() {
    let repo = released(&[(UTIL, ONE)]);
    assert_eq!(repo.write(UTIL, WITH_G).commit().zvic("release").says("pkg.util.g").out, "1.0.1\n");
    assert_eq!(repo.write(INIT, "from .util import g").commit().zvic("release").out, "1.1.0\n");
}

#[test]
fn many_breaks_fit_five_lines_or_one_screen() {
    let functions = |parameters: &str| {
        (0..40).map(|n| format!("def f{n}({parameters}): ...\n")).collect::<String>()
    };
    let repo = released(&[(INIT, &functions("a")), (UTIL, &functions("a"))]);

    let passing =
        check(repo.write(INIT, functions("a: int")), UTIL, "").exits(0).says("and 76 more");
    assert_eq!(passing.err.lines().count(), 5);
    let refusal =
        check(&repo, INIT, "").exits(1).says("`zvic diff v1.0.0` lists them").says("zvic accept");
    assert!(refusal.out.lines().count() <= 24, "{}", refusal.out);
    repo.zvic("diff v1.0.0").says("pkg.f39");
    repo.commit().zvic("check --base v1.0.0").says("`zvic check -v --base v1.0.0`");
    repo.zvic("check -v --base v1.0.0").says("pkg.f39");

    let refusal = repo.zvic("release 1.0.1").exits(1).says("`zvic release -v 1.0.1 --rev HEAD`");
    assert!(refusal.out.lines().count() <= 24, "{}", refusal.out);
}

#[test]
fn a_dependent_blocks_only_what_makes_it_fail() {
    let old = "import warnings\ndef _probe(a, b=0): ...\ndef gone(): warnings.warn('', DeprecationWarning)\n";
    let changes = [
        ("util._probe(1, b=2)", old.replace("b=0", "c=0"), 1),
        ("util._probe(1, 2)", old.replace("b=0", "c=0"), 0),
        ("util.gone()", old.replace("gone", "_gone"), 1),
        ("getattr(util, 'gone', None)", old.replace("gone", "_gone"), 0),
    ];
    for (client, new, code) in changes {
        let repo = released(&[
            (UTIL, old),
            ("zvic.toml", "profile = 'practical'\npromised = 'exported'\ndependents = ['../app']"),
        ]);
        repo.write("../app/app.py", format!("from pkg import util\n{client}"));
        let run = repo.write(UTIL, new).commit().at("pkg").zvic("check --base v1.0.0").exits(code);
        assert_eq!(run.out.contains("used at ../../app/app.py:2"), code == 1, "{}", run.out);

        repo.zvic("accept --base v1.0.0 --reason known").exits(0);
        repo.commit().zvic("check --base v1.0.0").exits(0);
    }
}

#[test]
fn a_dependents_argument_must_not_land_elsewhere_and_it_must_use_the_project() {
    let repo = released(&[
        (UTIL, "def f(a, b=0): ..."),
        ("zvic.toml", &format!("{PROFILE}dependents = ['../app']")),
    ]);
    repo.write(UTIL, "def f(a, new=0, b=0): ...").commit();
    let with = |client: &str| repo.write("../app/app.py", client).zvic("check --base v1.0.0");
    with("from pkg.util import f\nf(1, 2)").exits(1).says("a dependent uses it");
    with("from pkg.util import f\nf(1, b=2)").exits(0);
    with("import os").exits(2).says("does not import the project");
}

#[test]
fn a_dependent_guards_what_is_excluded_too() {
    let repo = released(&[
        (UTIL, WITH_G),
        ("zvic.toml", "exclude = ['pkg.util']\ndependents = ['../app']"),
    ]);
    repo.write("../app/app.py", "import pkg\nfrom pkg.util import g").write(UTIL, ONE).commit();
    repo.zvic("check --base v1.0.0").exits(1).says("U1 pkg.util.g").says("app.py:2");
}

#[test]
fn used_by_takes_several_clients() {
    let repo = released(&[(INIT, WITH_G)]);
    repo.write("../a/a.py", "from pkg import f")
        .write("../b/b.py", "from pkg import g")
        .write(INIT, "");
    assert_eq!(repo.json("diff --used-by ../a --used-by ../b").changes(), ["M2 pkg.f", "M2 pkg.g"]);
}

#[test]
fn init_keeps_practical_and_suggests_the_change() {
    let repo = released(&[("zvic.toml", "profile = 'practical'\n")]);
    repo.zvic("init").exits(0).says("profile = \"recommended\"");
    assert_eq!(repo.read("zvic.toml"), "profile = 'practical'\n");
}
