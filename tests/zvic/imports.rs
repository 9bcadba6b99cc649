//! A package that no longer imports: the report, the gate, and what the build settings decide.

use crate::support::*;

const PROJECT: &str = "[project]\nname = 'pkg'\nversion = '1.0.0'\n";

/// What is found when the module goes from `old` to `new`, under these settings in `[project]`.
fn under(settings: &str, old: &str, new: &str) -> Run {
    let folder = Repo::folder();
    for (side, text) in [("old", old), ("new", new)] {
        folder.write(format!("{side}/pyproject.toml"), format!("{PROJECT}{settings}"));
        folder.write(format!("{side}/{INIT}"), text);
    }
    folder.json("diff --no-index old new")
}

#[test]
fn cpython_agrees_on_random_packages() {
    let folder = Repo::folder();
    let mut python = folder.command("python3");
    python.args(["-B", "-S"]).arg(project_path("scripts/import_pairs.py"));
    python.args(["--zvic", ZVIC, "--packages", "2000"]);
    let counts = Run::of(&mut python, "").exits(0).json();
    assert!(counts["found"].as_u64() > Some(500), "{counts}");
}

#[test]
fn the_report_shows_the_chain_and_the_file_that_is_not_staged() {
    let repo = Repo::new();
    repo.write(INIT, "\nfrom .api import f\n").write("pkg/api.py", ONE).commit();
    repo.write("pkg/api.py", format!("from ._text import clean as _clean\n{ONE}")).stage();
    repo.write("pkg/_text.py", "def clean(): ...\n");
    let refusal = repo.zvic("check").exits(1).says(
        "no longer imports: there is no module `pkg._text` \
         pkg/__init__.py:2: from .api import f \
         pkg/api.py:1: from ._text import clean as _clean \
         pkg/_text.py has it on disk, but is not staged",
    );
    refusal.says("`git add pkg/_text.py`");
    let change = &repo.json("diff --staged").json()["changes"][0];
    assert_eq!(
        (&change["unstaged"], &change["chain"][0]["line"]),
        (&"pkg/_text.py".into(), &2.into())
    );
    repo.stage().zvic("check").passes_silently();

    repo.commit().write("pkg/api.py", format!("from ._text import tidy as _tidy\n{ONE}")).stage();
    repo.write("pkg/_text.py", "def tidy(): ...\n")
        .zvic("check")
        .exits(1)
        .says("`git add pkg/_text.py`");
}

#[test]
fn a_raised_version_does_not_excuse_a_forgotten_file() {
    let repo = Repo::released("v1.0.0");
    repo.write("pyproject.toml", PROJECT.replace("1.0.0", "2.0.0.dev0")).write(INIT, TWO).stage();
    repo.zvic("check").passes_silently();
    repo.write(INIT, format!("import pkg._new\n{TWO}")).stage();
    assert!(!repo.zvic("check").exits(1).out.contains("Raise the version"));
}

#[test]
fn a_second_cause_is_refused_while_head_has_the_first() {
    let repo = Repo::released("v1.0.0");
    repo.write(INIT, format!("import pkg._a\n{ONE}")).commit();
    repo.write(INIT, format!("import pkg._a\n{ONE}def g(): ...\n"))
        .stage()
        .zvic("check")
        .passes_silently();
    repo.write(INIT, format!("import pkg._a, pkg._b\n{ONE}"))
        .stage()
        .zvic("check")
        .exits(1)
        .says("pkg._b");
}

#[test]
fn what_is_too_new_depends_on_the_oldest_python() {
    let newer = [
        (9, "from functools import cache as _cache"),
        (9, "_Table = dict[str, int]"),
        (10, "def _f(a: int | None): ..."),
        (10, "match 1:\n    case _: pass"),
        (11, "import typing\ndef _f(a: typing.Self): ..."),
        (11, "class _Many(ExceptionGroup): ..."),
        (11, "import tomllib"),
        (14, "import compression.zstd"),
    ];
    for (minor, code) in newer {
        let floor = |minor| format!("requires-python = '>=3.{minor}'");
        let found = under(&floor(minor - 1), "", code).says(&format!("needs 3.{minor}"));
        assert_eq!(found.changes(), ["I5 pkg"], "{code}");
        under(&floor(minor), "", code).exits(0);
        under("", "", code).exits(0);
    }
    let guarded = [
        "import sys\nif sys.version_info >= (3, 11):\n    import tomllib",
        "import sys\n_NEW = sys.version_info[:2] > (3, 10)\nif _NEW:\n    import tomllib",
        "try:\n    from typing import Self\nexcept ImportError:\n    pass",
        "from __future__ import annotations\ndef _f(a: list[int] | None): ...",
    ];
    for code in guarded {
        under("requires-python = '>=3.8'", "", code).exits(0);
    }
}

#[test]
fn annotations_wait_from_python_3_14_on() {
    let forward = "def _f(a: _Later): ...\nclass _Later: ...\n";
    assert_eq!(under("requires-python = '>=3.13'", "", forward).changes(), ["I4 pkg"]);
    under("requires-python = '>=3.14'", "", forward).exits(0);
}

#[test]
fn an_extra_counts_only_for_a_module_that_needed_nothing() {
    let extras = "optional-dependencies = {yaml = ['PyYAML>=6'], web = ['flask', 'jinja2']}\n";
    assert_eq!(under(extras, "", "import yaml").json()["changes"][0]["proven"], true);
    under(extras, "import flask", "import flask, jinja2").exits(0);
    under(extras, "", "try:\n    import yaml\nexcept ImportError:\n    pass").exits(0);
    let required = format!("{extras}dependencies = ['flask']");
    under(&required, "", "import flask").exits(0);
    under(&required, "", "import jinja2").exits(1).says("a required dependency may install it too");
}

#[test]
fn a_dependency_under_a_marker_needs_a_guard() {
    let backport = "requires-python = '>=3.9'\ndependencies = ['tomli; python_version < \"3.11\"']";
    let found = under(backport, "", "import tomli").says("required only where `python_version <");
    assert_eq!(found.changes(), ["I6 pkg"]);
    assert_eq!(found.json()["changes"][0]["proven"], true);
    let guarded = "import sys\nif sys.version_info < (3, 11):\n    import tomli";
    under(backport, "", guarded).exits(0);
    under(&backport.replace(">=3.9", ">=3.9,<3.11"), "", "import tomli").exits(0);
    let windows = "dependencies = ['colorama; os_name == \"nt\"']";
    under(windows, "", "import colorama").exits(1);
    under(windows, "import colorama", "import colorama, os").exits(0);
    under(&windows.replace("==", "!="), "", "import colorama").exits(0);
}

#[test]
fn declaring_what_was_always_imported_is_no_break() {
    let extra = format!("{PROJECT}optional-dependencies.doc = ['tornado']");
    for (path, earlier) in [("pyproject.toml", PROJECT), ("setup.py", "setup(pbr=True)")] {
        let repo = Repo::new();
        repo.write(INIT, "import tornado")
            .write(path, earlier)
            .commit()
            .git(&format!("rm -q {path}"));
        repo.write("pyproject.toml", &extra).stage().zvic("check").passes_silently();
    }
}

#[test]
fn only_what_aims_at_a_module_makes_it_generated() {
    let with = |path: &str, text: &str| {
        let repo = Repo::released("v1.0.0");
        repo.write(path, text).write(INIT, format!("import pkg.build\n{ONE}")).stage();
        repo.zvic("check").code
    };
    assert_eq!(with(".gitignore", "pkg/build.py\n"), 0);
    assert_eq!(with(".gitignore", "build/\n*.so\n"), 1);
    assert_eq!(with("CMakeLists.txt", "pybind11_add_module(build main.cc)\n"), 0);
    assert_eq!(
        with("pyproject.toml", "[tool.hatch.build.hooks.vcs]\nversion-file = 'pkg/build.py'"),
        0
    );
    assert_eq!(with("pyproject.toml", "[tool.ruff]\nexclude = ['pkg/build.py']"), 1);
}
