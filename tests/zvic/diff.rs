//! The forms of `zvic diff`, and where packages are found.

use crate::support::*;

#[test]
fn revisions_are_named_as_in_git() {
    let repo = Repo::broken();
    for form in [
        "HEAD~1",
        "HEAD~1 HEAD",
        "v1.0.0..HEAD",
        "v1.0.0..",
        "v1.0.0...HEAD",
        "--staged v1.0.0",
        "HEAD~1^{tree} main",
    ] {
        assert_eq!(repo.json(&format!("diff {form}")).exits(1).changes(), ["PK3 pkg.f"], "{form}");
    }
    repo.zvic("diff").exits(0).says("none: no changes in 1 module.");
}

#[test]
fn three_dots_start_at_the_merge_base() {
    let repo = Repo::released("v1.0.0");
    repo.git("branch side");
    repo.write("pkg/more.py", ONE).commit().git("checkout -q side");
    repo.write(INIT, TWO).commit();
    assert_eq!(repo.json("diff main...side").changes(), ["PK3 pkg.f"]);
    assert_eq!(repo.json("diff main..side").changes(), ["PK3 pkg.f", "M5 pkg.more"]);
}

#[test]
fn the_working_tree_has_untracked_files_but_not_ignored_ones() {
    let repo = Repo::released("v1.0.0");
    repo.write(INIT, TWO)
        .stage()
        .write(INIT, ONE)
        .write("pkg/new.py", ONE)
        .write("pkg/built.py", ONE)
        .write(".gitignore", "built.py\n");
    repo.write("tool_env/pyvenv.cfg", "").write("tool_env/lib/other/__init__.py", ONE);
    assert_eq!(repo.json("diff").exits(0).changes(), ["M1 pkg.new"]);
    assert_eq!(repo.json("diff --staged").exits(1).changes(), ["PK3 pkg.f"]);
}

#[test]
fn no_index_takes_folders_packages_and_files() {
    let folder = Repo::folder();
    folder
        .write("a/pkg/__init__.py", ONE)
        .write("b/src/pkg/__init__.py", TWO)
        .write("one-1.py", ONE)
        .write("two.py", TWO);
    assert_eq!(folder.json("diff --no-index a b").exits(1).changes(), ["PK3 pkg.f"]);
    assert_eq!(folder.json("diff --no-index a/pkg b/src/pkg").changes(), ["PK3 pkg.f"]);
    let change = &folder.json("diff --no-index one-1.py two.py").json()["changes"][0];
    assert_eq!((&change["symbol"], &change["old"]["path"]), (&"two.f".into(), &"one-1.py".into()));
    folder.zvic("diff --no-index a missing").exits(2).says("cannot read missing");
    folder.zvic("diff --no-index a two.py").exits(2).says("single file");
}

#[test]
fn fail_on_sets_the_exit_code() {
    let repo = Repo::broken();
    repo.zvic("diff HEAD~1 --fail-on never").exits(0);
    repo.write("pkg/new.py", ONE).zvic("diff").exits(0);
    repo.zvic("diff --fail-on additive").exits(1);
}

#[test]
fn what_cannot_be_checked_is_exit_2() {
    Repo::broken().zvic("diff nope").exits(2).says("unknown revision `nope`");
    Repo::broken()
        .zvic("diff --package shop")
        .exits(2)
        .says("no package `shop`")
        .says("found: pkg");
    Repo::folder().zvic("diff").exits(2).says("is not in a git repository");
    Repo::folder().zvic("-C nowhere diff").exits(2).says("cannot change to nowhere");
    Repo::new()
        .write("docs/conf.py", ONE)
        .commit()
        .zvic("diff")
        .exits(2)
        .says("no Python package found");
}

#[test]
fn every_layout_is_found() {
    let layouts = [
        ("src/pkg/__init__.py", "", "", "pkg.f"),
        ("lib/pkg/__init__.py", "", "", "pkg.f"),
        ("single.py", "", "", "single.f"),
        ("src/space/pkg/mod.py", "", "", "space.pkg.mod.f"),
        ("space/pkg/__init__.py", "", "", "space.pkg.f"),
        ("pkg/test/client.py", INIT, "", "pkg.test.client.f"),
        ("libs/one/src/one/__init__.py", "libs/one/pyproject.toml", "", "one.f"),
        (
            "code/pkg/__init__.py",
            "pyproject.toml",
            "[tool.setuptools.packages.find]\nwhere = ['code']",
            "pkg.f",
        ),
        (
            "code/__init__.py",
            "pyproject.toml",
            "[tool.setuptools.package-dir]\npkg = 'code'",
            "pkg.f",
        ),
        (
            "code/pkg/__init__.py",
            "pyproject.toml",
            "[tool.hatch.build.targets.wheel]\npackages = ['code/pkg']",
            "pkg.f",
        ),
        (
            "code/pkg/__init__.py",
            "pyproject.toml",
            "[tool.poetry]\npackages = [{include = 'pkg', from = 'code'}]",
            "pkg.f",
        ),
        (
            "python/pkg/__init__.py",
            "pyproject.toml",
            "[tool.maturin]\npython-source = 'python'",
            "pkg.f",
        ),
        ("tools/__init__.py", "pyproject.toml", "[tool.flit.module]\nname = 'tools'", "tools.f"),
        (
            "code/pkg/__init__.py",
            "setup.cfg",
            "[options]\npackage_dir =\n    =code\npackages = find:",
            "pkg.f",
        ),
        ("code/pkg/__init__.py", "zvic.toml", "roots = ['code']", "pkg.f"),
    ];
    for (path, other, text, symbol) in layouts {
        let repo = Repo::new();
        let noise = [
            "tests/test_a.py",
            "docs/conf.py",
            "examples/demo.py",
            "scripts/run.py",
            "conftest.py",
            "noxfile.py",
        ];
        for path in noise.iter().chain([&path]) {
            repo.write(path, ONE);
        }
        repo.write(if other.is_empty() { "README" } else { other }, text).commit();
        for path in noise.iter().chain([&path]) {
            repo.write(path, TWO);
        }
        assert_eq!(repo.json("diff").changes(), [format!("PK3 {symbol}")], "{path} {text}");
    }
}

#[test]
fn a_move_to_src_changes_nothing() {
    let repo = Repo::released("v1.0.0");
    repo.at("src");
    repo.git("mv pkg src/pkg");
    assert!(repo.json("diff").changes().is_empty());
    assert!(repo.write("zvic.toml", "roots = ['src']").json("diff").changes().is_empty());
}

#[test]
fn a_closed_pipe_is_no_error() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output =
        Repo::broken().command(ZVIC).args(["diff", "HEAD~1"]).stdout(writer).output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(1), Vec::new()));
}

/// Each commit adds a module, so what zvic and git find changed shows which sides they compared.
#[test]
fn every_form_of_revision_means_what_it_means_to_git_or_is_refused() {
    let repo = Repo::released("v1.0.0");
    let mut day = 0;
    let mut add = |name: &str, message: &str| {
        day += 1;
        let date = format!("2090-01-{day:02} 12:00 +0000");
        repo.write(format!("pkg/{name}.py"), ONE).stage();
        Run::of(
            repo.command("git").args(["commit", "-qm", message]).env("GIT_COMMITTER_DATE", date),
            "",
        )
        .exits(0);
    };
    add("a", "wait..done");
    repo.git("tag -a -m annotated twin");
    repo.git("checkout -qb side");
    add("b", "fix on the side");
    repo.git("checkout -q main");
    add("c", "fix on main");
    repo.git("branch twin");
    repo.git("merge -q --no-commit side");
    add("d", "merge");
    add("e", "last");
    repo.git("branch -u side");
    let described = repo.git("describe HEAD~1");

    let understood = "@ @^ @~2 HEAD^! HEAD~2^! twin^! HEAD^- HEAD~1^-1 HEAD~1^-2 HEAD~1^2 HEAD^0 ..side side.. \
        side...twin ...side twin heads/twin twin^{} twin^{tree} twin^{commit} HEAD: @{1} main@{2} @{-1} @{u} \
        main@{2090-01-02} :/fix :/wait..done :/^fix.*side HEAD^{/side} HEAD^{/wait..done} :/!-last";
    let refused =
        "HEAD~1^! v1.0.0^! HEAD^@ HEAD~1^@ ^side HEAD^-2 HEAD^-0 HEAD~9 :0:pkg/a.py HEAD:pkg/a.py";
    let mut faults = Vec::new();
    for form in understood.split(' ').chain([described.as_str()]) {
        let files = repo.git(&format!("diff --name-only --no-renames {form}"));
        let expected: Vec<String> =
            files.lines().map(|path| path.replace('/', ".").replace(".py", "")).collect();
        let run = repo.json(&format!("diff {form}"));
        let changes = if run.code == 2 { vec![format!("? {}", run.err)] } else { run.changes() };
        let mut found: Vec<&str> =
            changes.iter().map(|change| change.split_once(' ').unwrap().1).collect();
        found.sort();
        if found != expected {
            faults.push(format!("{form}: {found:?}, but git has {expected:?}"));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    for form in refused.split(' ') {
        repo.zvic(&format!("diff {form}")).exits(2);
    }
    repo.zvic("release --rev HEAD^!").exits(2).says("a set of commits");
}

#[test]
fn a_long_signature_is_cut_down_to_what_the_change_is_about() {
    let named = |of| (0..20).map(|n| format!("name{n}: {of} = None, ")).collect::<String>();
    let folder = Repo::folder();
    folder.write("old.py", format!("def f({}**extra): ...\n", named("bool")));
    folder.write("new.py", format!("def f({}): ...\n", named("int")));
    folder.zvic("diff --no-index old.py new.py").exits(1).says("- def f(…, **extra) + def f(…)");
}
