//! What blocks and what only warns.

use crate::support::*;

const PRACTICAL: &str = "profile = 'practical'\n";

/// "symbol: excuse" for each break that `check` shows, where `blocks` stands for none.
fn judged(settings: &str, old: &str, new: &str) -> Vec<String> {
    let repo = Repo::new();
    repo.write("zvic.toml", settings).write(INIT, old).commit().git("tag v1.0.0");
    let run = repo.write(INIT, new).stage().json("check");
    let report = run.json();
    let breaks =
        report["changes"].as_array().unwrap().iter().filter(|change| change["level"] == "breaking");
    let found: Vec<String> = breaks
        .map(|change| {
            assert_eq!(change["blocks"], change["excuse"].is_null());
            format!(
                "{}: {}",
                change["symbol"].as_str().unwrap(),
                change["excuse"].as_str().unwrap_or("blocks")
            )
        })
        .collect();
    assert_eq!(run.code, i32::from(found.iter().any(|line| line.ends_with("blocks"))));
    found
}

#[test]
fn only_a_proven_failure_of_running_code_blocks() {
    let abstract_class =
        "import abc\nclass A(abc.ABC):\n    @abc.abstractmethod\n    def a(self): ...\n";
    let pairs = [
        (ONE, TWO, "pkg.f: blocks"),
        ("def f(a, b=1): ...", "def f(a, c=1, b=1): ...", "pkg.f: blocks"),
        ("def f(a, _b=1): ...", "def f(a, c=1, _b=1): ...", "pkg.f: private"),
        (ONE, "def f(a: int): ...", "pkg.f: types"),
        (ONE, "def f(a): raise ValueError", "pkg.f: behavior"),
        (ONE, "from lib import *", "pkg.f: unproven"),
        (
            abstract_class,
            &format!("{abstract_class}    @abc.abstractmethod\n    def b(self): ..."),
            "pkg.A.b: blocks",
        ),
        (abstract_class, &abstract_class.replace("self", "self, more=1"), "pkg.A.a: extend"),
    ];
    for (old, new, expected) in pairs {
        assert_eq!(judged(PRACTICAL, old, new), [expected], "{new}");
        assert!(judged("", old, new)[0].ends_with("blocks"));
    }
}

#[test]
fn every_mark_of_deprecation_lets_a_removal_pass() {
    let warning = "warnings.warn('`b` is going', DeprecationWarning)";
    let parameters = [
        format!("import warnings\ndef f(a, b=None):\n    if b is not None:\n        {warning}"),
        format!("import warnings\ndef _take(b):\n    if b:\n        {warning}\ndef f(a, b=None): _take(b)"),
        "def f(a, b=None):\n    '''Do it.\n\n    .. deprecated:: 1.0\n        The ``b`` parameter.\n    '''".to_owned(),
        "def f(a, b=None):\n    '''Do it.\n\n    b : int\n        .. deprecated:: 1.0\n    '''".to_owned(),
        "def _deprecate_arg(name): return lambda f: f\n@_deprecate_arg('b')\ndef f(a, b=None): ...".to_owned(),
    ];
    for old in parameters {
        assert_eq!(judged(PRACTICAL, &old, ONE), ["pkg.f: deprecated"], "{old}");
        assert_eq!(judged(PRACTICAL, &old, ""), ["pkg.f: blocks"], "{old}");
        assert_eq!(judged(PRACTICAL, &old, "def f(): ..."), ["pkg.f: blocks"], "{old}");
    }
    let wholes = [
        "def f():\n    '''Do it.\n\n    .. deprecated:: 1.0\n        Use `g`.\n    '''",
        "from warnings import deprecated\n@deprecated('no')\ndef f(): ...",
        "'''.. deprecated:: 1.0'''\ndef f(): ...",
    ];
    for old in wholes {
        assert_eq!(judged(PRACTICAL, old, ""), ["pkg.f: deprecated"], "{old}");
        assert_eq!(judged("", old, ""), ["pkg.f: blocks"], "{old}");
    }
    let model = "from pydantic import BaseModel, Field\nclass M(BaseModel):\n    a: int\n";
    let old = format!("{model}    b: int = Field(1, deprecated=True)");
    assert_eq!(judged(PRACTICAL, &old, model), ["pkg.M.b: deprecated"]);
    assert_eq!(judged(PRACTICAL, &old.replace("True", "False"), model), ["pkg.M.b: blocks"]);
}

#[test]
fn provisional_is_read_from_the_baseline() {
    let settings = "provisional = ['@beta', 'pkg.lab*']";
    let marked = "def beta(it): return it\n@beta\nclass A:\n    def f(self): ...\n";
    let (unmarked, broken) = (marked.replace("@beta\n", ""), marked.replace("self", "self, a"));
    assert_eq!(judged(settings, marked, &broken), ["pkg.A.f: provisional"]);
    assert_eq!(judged(settings, &unmarked, &broken), ["pkg.A.f: blocks"]);
    assert_eq!(
        judged(settings, "def label(): ...\ndef f(): ...", ""),
        ["pkg.f: blocks", "pkg.label: provisional"]
    );
}

#[test]
fn an_export_promises_what_it_inherits() {
    let repo = Repo::new();
    let base = "class Base:\n    def run(self): ...\nclass Other:\n    def run(self): ...\n";
    repo.write(INIT, "from .base import Base as _Base\nclass Job(_Base): ...")
        .write("pkg/base.py", base)
        .commit();
    let report = repo
        .write("pkg/base.py", base.replace("self", "self, a"))
        .json("diff --promised exported")
        .exits(1);
    assert_eq!(report.changes(), ["PK3 pkg.base.Base.run", "PK3 pkg.base.Other.run"]);
    assert_eq!(report.json()["changes"][1]["excuse"], "unexported");
}

#[test]
fn a_failing_import_and_a_lost_extra_are_always_promised() {
    let repo = Repo::new();
    let project =
        "[project]\nname = 'pkg'\n[tool.zvic]\npromised = 'exported'\nprofile = 'practical'\n";
    repo.write(
        "pyproject.toml",
        format!("{project}[project.optional-dependencies]\nhtml = []\ndev = []"),
    );
    repo.write(INIT, ONE).write("pkg/inner.py", "").commit();
    let report = repo
        .write("pyproject.toml", project)
        .write("pkg/inner.py", "from . import _gone")
        .json("diff")
        .json();
    let excuses: Vec<_> = report["changes"]
        .as_array()
        .unwrap()
        .iter()
        .map(|change| change["excuse"].as_str())
        .collect();
    assert_eq!(excuses, [None, None, Some("development")]);
}

#[test]
fn the_hook_warns_in_one_line_for_the_commit_that_brings_it_in() {
    let repo = Repo::released("v1.0.0");
    repo.write(INIT, "def f(a: int): ...\n")
        .stage()
        .zvic("check")
        .exits(1)
        .says("`zvic init` sets the profile `recommended`");
    let run = repo.write("zvic.toml", PRACTICAL).stage().zvic("check").exits(0);
    let line =
        "warning: T0 pkg.f: `a` took anything, and now takes `int` [only type checks break]\n";
    assert_eq!((&*run.out, &*run.err), ("", line));
    repo.commit()
        .write(INIT, "def f(a: int): ...\ndef g(): ...\n")
        .stage()
        .zvic("check")
        .passes_silently();
    assert!(!repo.write(INIT, TWO).stage().zvic("check").exits(1).out.contains("zvic init"));
}

#[test]
fn releases_and_the_log_are_sized_by_what_blocks() {
    let repo = Repo::released("v1.0.0");
    repo.write(INIT, "def f(a: int): ...\n").commit();
    assert_eq!(repo.zvic("release").out, "2.0.0\n");
    assert_eq!(repo.zvic("release --profile practical").says("T0 pkg.f").out, "1.0.1\n");
    repo.git("tag v1.0.1");
    repo.zvic("log").says("patch, too small");
    repo.zvic("log --profile practical").says("patch, enough (1 break only warns)");
}

#[test]
fn the_rules_minor_and_calendar() {
    let repo = Repo::released("v1.4.2");
    repo.write("zvic.toml", "versioning = 'minor'").write("pkg/more.py", ONE).commit();
    assert_eq!(repo.zvic("release").out, "1.4.3\n");
    assert_eq!(repo.write(INIT, TWO).commit().zvic("release").out, "1.5.0\n");

    let repo = Repo::released("2025.7.0");
    repo.write("zvic.toml", "versioning = 'calendar'").write(INIT, TWO).commit();
    let today = repo.python("import time; print('%d.%d.0' % time.localtime()[:2])").out;
    assert_eq!(repo.zvic("release").out, today);
    repo.zvic(&format!("release {}", today.trim())).exits(0);
    repo.zvic("release 2025.8.0").exits(0);
    repo.zvic("release 2025.7.1").exits(1);
}

#[test]
fn a_warning_for_some_lazy_names_does_not_announce_the_others() {
    let lazy = |table: &str| {
        format!(
            "import warnings\n__all__ = list({table})\n_ALL = {table}\n_OLD = {{'old'}}\ndef __getattr__(name):\n    if name in _OLD:\n        warnings.warn('', DeprecationWarning)\n    return _ALL[name]"
        )
    };
    let repo = Repo::new();
    repo.write(INIT, lazy("{'old': 1, 'new': 2}")).commit().git("tag v1.0.0");
    repo.write(INIT, lazy("{'old': 1}"))
        .stage()
        .zvic("check --profile practical")
        .exits(1)
        .says("pkg.new");
}
