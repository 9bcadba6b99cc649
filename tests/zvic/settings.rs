//! `[tool.zvic]`, zvic.toml, and the flags that override them.

use crate::support::*;

#[test]
fn the_most_specific_level_wins() {
    let repo = Repo::released("v1.0.0");
    repo.write(INIT, "def f(a: int): ...")
        .write("pyproject.toml", "[tool.zvic.levels]\ntypes = 'none'");
    assert_eq!(repo.json("diff").exits(0).json()["changes"][0]["level"], "none");
    assert_eq!(repo.json("diff --level T0=additive").json()["verdict"], "additive");
    repo.zvic("diff --level types=breaking").exits(1);
    repo.zvic("diff --level typos=none").exits(2).says("did you mean `types`");
    repo.write(INIT, "from somelib import *").zvic("diff").exits(1);
    repo.zvic("diff --level unproven=none").exits(0);
}

#[test]
fn exclude_and_packages_narrow_the_interface() {
    let repo = Repo::new();
    let paths =
        [INIT, "pkg/experimental/__init__.py", "pkg/experimental/x.py", "other/__init__.py"];
    for path in &paths {
        repo.write(path, ONE);
    }
    repo.commit();
    for path in &paths {
        repo.write(path, TWO);
    }
    assert_eq!(
        repo.write("zvic.toml", "exclude = ['pkg.experimental.*', 'other.f']")
            .json("diff")
            .changes(),
        ["PK3 pkg.f"]
    );
    assert_eq!(
        repo.write("zvic.toml", "packages = ['other']").json("diff").changes(),
        ["PK3 other.f"]
    );
    assert_eq!(
        repo.json("diff --package pkg.experimental").changes(),
        ["PK3 pkg.experimental.f", "PK3 pkg.experimental.x.f"]
    );
}

#[test]
fn a_bad_setting_is_named_with_its_line() {
    let faults = [
        ("exlude = []", "pyproject.toml:3: unknown key `exlude`; did you mean `exclude`?"),
        ("roots = 'src'", "pyproject.toml:3: `roots` must be a list of strings"),
        ("fail-on = 'always'", "pyproject.toml:3: `fail-on` must be `breaking`, `additive` or"),
        ("tag-pattern = 'v'", "pyproject.toml:3: `tag-pattern`"),
        ("versioning = 'calver'", "pyproject.toml:3: `versioning` must be"),
        ("exclude = ['a[']", "pyproject.toml:3: `exclude`"),
        ("[tool.zvic.levels]\nT0 = 'off'", "pyproject.toml:4: `off` is not"),
        ("roots = [", "pyproject.toml:3:"),
    ];
    let repo = Repo::released("v1.0.0");
    for (setting, message) in faults {
        repo.write("pyproject.toml", format!("\n[tool.zvic]\n{setting}"))
            .stage()
            .zvic("check")
            .exits(2)
            .says(message);
    }
}

#[test]
fn files_saved_on_windows_are_read() {
    let repo = Repo::broken();
    let text = "\u{feff}[tool.zvic]\r\nfail-on = 'never'\r\n";
    repo.write("pyproject.toml", text).zvic("diff HEAD~1").exits(0).says("PK3");
    repo.write(
        "pyproject.toml",
        text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
    )
    .zvic("diff HEAD~1")
    .exits(0);
}
