//! What ships, where no backend can be the judge: guesses, settings, tests and compiled modules.

use crate::support::*;

const PROJECT: &str = "[project]\nname = 'pkg'\nversion = '1.0.0'\n";
const TEST_CASE: &str =
    "import unittest\nclass Checks(unittest.TestCase):\n    def test_a(self): ...\n";

fn public_modules(repo: &Repo) -> String {
    let notes = repo.zvic("api -vv").exits(0).err;
    let names =
        notes.lines().filter_map(|line| line.split_once(": public module ")?.1.split(' ').next());
    names.collect::<Vec<_>>().join(" ")
}

#[test]
fn a_stray_script_hides_no_package_even_without_a_name() {
    for stray in ["src/make.py", "lib/make.py"] {
        let repo = Repo::released("v1.0.0");
        repo.write(stray, ONE)
            .commit()
            .write(INIT, TWO)
            .stage()
            .zvic("check")
            .exits(1)
            .says("pkg.f");
    }
}

#[test]
fn what_the_settings_name_is_checked_though_the_build_leaves_it_out() {
    let repo = Repo::new();
    repo.write("pyproject.toml", format!("{PROJECT}[tool.setuptools]\npackages = ['pkg']\n"));
    for path in [INIT, "pkg/dev/__init__.py", "pkg/tests/__init__.py", "tools/__init__.py"] {
        repo.write(path, ONE);
    }
    assert_eq!(public_modules(&repo), "pkg");
    repo.write("zvic.toml", "packages = ['pkg', 'pkg.dev', 'pkg.tests', 'tools']");
    assert_eq!(public_modules(&repo), "pkg pkg.dev pkg.tests tools");
}

#[test]
fn a_module_is_a_test_if_it_holds_tests() {
    let modules = [
        ("pkg/web_test.py", "def test_a(): ...\n", 0),
        ("pkg/tests.py", TEST_CASE, 0),
        ("pkg/test/web.py", TEST_CASE, 0),
        ("pkg/ab_test.py", "", 1),
        (
            "pkg/test/runner.py",
            "class Result(unittest.TestResult):\n    def test_index(self): ...\n",
            1,
        ),
        ("pkg/tests.py", "def test_odd(value): ...\n", 1),
        ("pkg/test/cases.py", "import unittest\nclass TestCase(unittest.TestCase): ...\n", 1),
    ];
    for (path, text, code) in modules {
        let repo = Repo::released("v1.0.0");
        repo.write(path, [text, ONE].concat())
            .commit()
            .write(path, [text, TWO].concat())
            .zvic("diff")
            .exits(code);
    }
}

#[test]
fn two_projects_with_one_module_name_are_each_judged() {
    let repo = Repo::new();
    for project in ["a", "b"] {
        repo.write(format!("{project}/pyproject.toml"), PROJECT)
            .write(format!("{project}/{INIT}"), ONE);
    }
    repo.commit().write("README", "").stage().zvic("check").passes_silently();
    repo.write(format!("b/{INIT}"), TWO).stage().zvic("check").exits(1).says("b/pkg/__init__.py:1");
    repo.zvic("diff").exits(2).says("b/pkg/__init__.py: another project has a module of this name");
}

#[test]
fn a_compiled_module_is_named_by_the_commit_that_changes_it() {
    let setup = "from setuptools import *\nsetup(packages=['pkg'], ext_modules=[Extension('pkg.fast', ['c/fast.c'])])";
    let repo = Repo::released("v1.0.0");
    repo.write("setup.py", setup)
        .write("pkg/tree.pyx", "include 'part.pxi'")
        .write("pkg/other.pyx", "");
    repo.write("pkg/part.pxi", "").write("c/fast.c", "").commit().git("tag v1.1.0");
    repo.write("pkg/part.pxi", ONE).write("c/fast.c", "int a;").stage();
    repo.zvic("check")
        .exits(0)
        .says("pkg/part.pxi: `pkg.tree` is unchecked")
        .says("`pkg.fast` is unchecked");
    repo.zvic("diff").exits(0).says("2 changed modules unchecked");
    assert_eq!(repo.json("diff").json()["unchecked"][1]["module"], "pkg.tree");
    repo.commit().write("pkg/more.py", ONE).stage().zvic("check").passes_silently();
    repo.git("tag v1.1.1");
    repo.zvic("log")
        .says("patch, enough (2 changed modules unchecked)")
        .says("in full: v1.0.0, v1.1.1.");
    repo.git("tag -d v1.1.1");
    repo.write("pkg/tree.pyi", ONE)
        .commit()
        .write("pkg/tree.pyx", TWO)
        .stage()
        .zvic("check")
        .passes_silently();
}

#[test]
fn a_list_that_becomes_computed_removes_no_module() {
    let setup = |modules| {
        format!(
            "from setuptools import setup\nsetup(name='pkg', packages=['pkg'], py_modules={modules})"
        )
    };
    let repo = Repo::released("v1.0.0");
    repo.write("extra.py", ONE).write("setup.py", setup("['extra']")).commit().git("tag v1.1.0");
    repo.write("setup.py", setup("modules()"))
        .stage()
        .zvic("check")
        .exits(0)
        .says("`extra` is unchecked");
    repo.write("setup.py", setup("[]")).stage().zvic("check").exits(1).says("M5 extra");
}

#[test]
fn a_script_that_doubles_a_list_forever_is_left_to_a_guess() {
    let script = format!("a = ['pkg']\n{}setup(packages=a)\n", "a = a + a\n".repeat(200));
    Repo::released("v1.0.0")
        .write("setup.py", script)
        .zvic("api -v")
        .exits(0)
        .says("packages: pkg (a guess");
}

#[test]
fn the_advice_names_the_place_where_the_version_stands() {
    let dynamic = "[project]\nname = 'pkg'\ndynamic = ['version']\n";
    let in_file = format!("{dynamic}[tool.setuptools.dynamic]\nversion = {{file = 'NUMBER'}}");
    let projects = [
        ("pyproject.toml", in_file.as_str(), "NUMBER", "1.0.0\r\n", "`2.0.0` in NUMBER"),
        (
            "setup.py",
            "setup(version=read())",
            "pkg/__init__.py",
            "__version__ = '1.0.0'",
            "`__version__ = \"2.0.0\"` in",
        ),
        (
            "setup.py",
            "setup()",
            "setup.cfg",
            "[metadata]\nversion = 1.0.0",
            "`version = 2.0.0` in setup.cfg",
        ),
    ];
    for (settings, text, path, number, advice) in projects {
        let repo = Repo::new();
        repo.write(INIT, "")
            .write("pkg/a.py", ONE)
            .write(settings, text)
            .write(path, number)
            .commit()
            .git("tag v1.0.0");
        repo.write("pkg/a.py", TWO).stage().zvic("check").exits(1).says(advice);
        repo.write(path, number.replace("1.0.0", "2.0.0")).zvic("check").exits(1);
        repo.stage().zvic("check").passes_silently();
    }
}

#[test]
fn a_project_that_uv_does_not_install_is_still_built() {
    let settings =
        "[build-system]\nbuild-backend = 'flit_core.buildapi'\n[tool.uv]\npackage = false\n";
    let repo = Repo::released("v1.0.0");
    repo.write("pyproject.toml", [PROJECT, settings].concat()).write("other/__init__.py", ONE);
    assert_eq!(public_modules(&repo), "pkg");
}
