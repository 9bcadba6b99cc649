//! `zvic init` and `zvic accept --internal`, which edit the settings.

use crate::support::*;

#[test]
fn a_dry_run_tells_what_it_found_and_changes_nothing() {
    let repo = Repo::released("rel_1_0_0");
    repo.write("docs/api.rst", ".. autofunction:: pkg.f").commit().git("tag rel_1_0_1");
    repo.write(INIT, "def f(a: int): ...\n").commit().write(INIT, TWO).commit();
    repo.zvic("init --dry-run")
        .exits(0)
        .says("Packages pkg")
        .says("2 tags, up to rel_1_0_1")
        .says("the 1 name that the docs of rel_1_0_1 show")
        .says("Of the last 3 commits, it would have stopped 1 and warned in 1 more.")
        .says("PK3 pkg.f")
        .says("tag-pattern = \"rel_{version}\"");
    assert_eq!(repo.git("status --porcelain"), "");
    assert!(!repo.root.join(".git/hooks/pre-commit").exists());
}

#[test]
fn init_keeps_the_file_and_its_settings() {
    let repo = Repo::released("2024.1.0");
    let before = "# ours\r\n[project]\r\nname = 'pkg'\r\n\r\n[tool.zvic]\r\nversioning = 'none' # why\r\n\r\n[tool.other]\r\n";
    repo.write("pyproject.toml", before).zvic("init").exits(0).says("git add pyproject.toml");
    let after = before.replace("why\r\n", "why\r\nprofile = \"recommended\"\r\n");
    assert_eq!(repo.read("pyproject.toml"), after);
    repo.zvic("init --profile strict").exits(0).says("has its settings already");
    assert_eq!(repo.read("pyproject.toml"), after);
    repo.write("pyproject.toml", "[project\n").zvic("init").exits(2).says("pyproject.toml:1");
}

#[test]
fn init_sees_that_minor_releases_break() {
    let repo = Repo::released("v1.0.0");
    repo.write(INIT, TWO).commit().git("tag v1.1.0");
    assert!(!repo.zvic("init --dry-run").out.contains("\"minor\""));
    repo.write(INIT, "def f(a, b, c): ...").commit().git("tag v1.2.0");
    repo.zvic("init").exits(0).says("2 of the last 2");
    assert_eq!(repo.read("zvic.toml"), "profile = \"recommended\"\nversioning = \"minor\"\n");
}

#[test]
fn an_internal_symbol_is_excluded_by_all_its_paths() {
    let repo = Repo::new();
    let class = "class Ledger:\n    def add(self): ...\n";
    repo.write("zvic.toml", "exclude = [\n    'pkg.old',  # why\n]\n")
        .write(INIT, "from .core import Ledger");
    repo.write("pkg/core.py", class).commit().git("tag v1.0.0");
    repo.write("pkg/core.py", class.replace("self", "self, a")).stage();
    repo.zvic("check").exits(1).says("`zvic accept --internal pkg.Ledger.add`");
    repo.zvic("accept --internal pkg.Leger").exits(2).says("there is no `pkg.Leger`");
    repo.zvic("accept --internal pkg.Ledger").exits(0).says("git add zvic.toml");
    let listed =
        "exclude = [\n    'pkg.old',  # why\n    \"pkg.Ledger\",\n    \"pkg.core.Ledger\",\n]\n";
    assert_eq!(repo.read("zvic.toml"), listed);
    repo.stage().zvic("check").passes_silently();
}

#[test]
fn what_the_docs_show_is_not_offered_as_internal() {
    let repo = Repo::new();
    repo.write(INIT, ONE).write("docs/api.md", "::: pkg.f").commit().write(INIT, TWO).stage();
    assert!(!repo.zvic("check --profile practical").exits(1).out.contains("--internal"));
}
