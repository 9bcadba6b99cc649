//! `zvic fix` is right or writes nothing, and what it writes is a deprecation to every command.

use crate::fix::changed;
use crate::support::*;

#[test]
fn cpython_gives_old_clients_their_results_in_generated_libraries() {
    let folder = Repo::folder();
    let mut python = folder.command("python3");
    python.arg("-B").arg(project_path("scripts/shim_pairs.py"));
    let counts = Run::of(python.args(["--zvic", ZVIC, "--cases", "2000"]), "").exits(0).json();

    // Declining everything would find no fault either.
    assert!(counts["mendable: mended"].as_u64() > Some(1400), "{counts}");
    assert!(counts["others: declined"].as_u64() > Some(300), "{counts}");
}

#[test]
fn the_maintainer_names_a_successor_in_any_of_its_spellings() {
    let old = "class Cart:\n    def add(self, count=1):\n        return count\n";
    let renamed = old.replace("add", "put").replace("return count", "return +count");
    let replaced = old.replace("count", "amount").replace("return ", "return +");
    for (new, names) in [
        (&renamed, "pkg.Cart.add=pkg.Cart.put"),
        (&renamed, "Cart.add=put"),
        (&replaced, "pkg.Cart.add.count=amount"),
        (&replaced, "count=amount"),
    ] {
        let repo = changed(&[(INIT, old)], &[(INIT, new)]);
        repo.zvic("fix --write").exits(1).says("add `--renamed pkg.Cart.add");
        repo.zvic(&format!("fix --write --renamed {names}")).exits(0).says("was edited too");
        repo.stage().zvic("check").exits(0);
        repo.python("import pkg; assert pkg.Cart().add(count=2) == 2").exits(0);
    }
}

#[test]
fn a_successor_that_fits_nothing_is_an_error_and_nothing_is_written() {
    let new = "def g(): return 2\n";
    let repo = changed(&[(INIT, "def f(): return 1\n")], &[(INIT, new)]);
    repo.zvic("fix --write --renamed f").exits(2).says("OLD=NEW");
    repo.zvic("fix --write --renamed pkg.h=g").exits(2).says("no change breaks `pkg.h`");
    repo.zvic("fix --write --renamed pkg.f=h").exits(1).says("there is no `pkg.h`");
    assert_eq!(repo.read(INIT), new);
}

#[test]
fn a_named_parameter_may_not_hide_what_the_body_needs() {
    let repo = changed(
        &[(INIT, "def f(type): return 1\n")],
        &[(INIT, "def f(kind): return type(kind)\n")],
    );
    repo.zvic("fix --renamed type=kind").exits(1).says("a parameter `type` would change");
}

#[test]
fn a_break_that_only_warned_is_named_and_is_mended_after_its_commit() {
    let code = "def old(text):\n    return text.title()\n";
    let settings = "profile = 'practical'\nprovisional = ['pkg.old']\n";
    let repo =
        changed(&[("zvic.toml", settings), (INIT, code)], &[(INIT, &code.replace("old", "new"))]);
    assert!(repo.zvic("fix").exits(0).err.contains("takes them too: pkg.old"));

    repo.commit().zvic("fix --write pkg.old").exits(0);
    repo.python("import pkg; assert pkg.old('a') == 'A'").exits(0);
}

#[test]
fn another_break_in_a_named_symbol_fails_it_only_if_that_blocks() {
    let old = "class A:\n    def f(self, a): return a\n    def g(self) -> int: ...\n";
    let new = "class A:\n    def f(self, b): return b\n    def g(self) -> str: ...\n";
    for (profile, code) in [("practical", 0), ("strict", 1)] {
        let settings = format!("profile = '{profile}'\n");
        let repo = changed(&[("zvic.toml", &settings), (INIT, old)], &[(INIT, new)]);
        repo.zvic("fix pkg.A.g").exits(1).says("no shim for this kind");
        repo.zvic("fix --write pkg.A").exits(code).says("Mended PK2");
    }
}

#[test]
fn an_abstract_method_may_be_implemented_under_either_name() {
    let code = "import abc\nclass Base(abc.ABC):\n    @abc.abstractmethod\n    def old(self): ...\n    def run(self):\n        return self.old()\n";
    let repo = changed(&[(INIT, code)], &[(INIT, &code.replace("old", "new"))]);
    repo.zvic("fix --write").exits(0);
    repo.stage().zvic("check").exits(0);
    for name in ["old", "new"] {
        let mine = format!("type('Mine', (pkg.Base,), {{'{name}': lambda self: 1}})()");
        repo.python(&format!("import pkg; assert {mine}.run() == {mine}.old() == 1")).exits(0);
    }
}

#[test]
fn a_helper_is_written_once_above_the_first_class_that_needs_it() {
    let class = |name: &str| {
        format!(
            "class {name}:\n    def old(self): return '{name}'\n    def run(self): return self.old()\n"
        )
    };
    let code = class("B") + &class("A");
    let repo = changed(&[(INIT, &code)], &[(INIT, &code.replace("old", "new"))]);
    repo.zvic("fix --write").exits(0);
    assert_eq!(repo.read(INIT).matches("def _keep_override").count(), 1);
    repo.python("import pkg; assert (pkg.A().old(), pkg.B().old()) == ('A', 'B')").exits(0);
    assert!(repo.read(INIT).find("def _keep_override") < repo.read(INIT).find("class B"));
}

#[test]
fn shims_follow_the_settings_for_ruff() {
    let settings = "[lint]\nselect = [\"ALL\"]\n[lint.isort]\nforce-sort-within-sections = true\n";
    let code =
        "import re\nfrom typing import Any\n\n\ndef f(width: Any = 1):\n    return re, width\n";
    let repo = changed(
        &[("ruff.toml", settings), (INIT, code)],
        &[(INIT, &code.replace("width", "size"))],
    );
    repo.zvic("fix --write").exits(0);
    let mended = repo.read(INIT);
    assert!(mended.starts_with("import re\nfrom typing import Any\nimport warnings\n"), "{mended}");
    assert!(mended.contains("raise TypeError(msg)"), "{mended}");
}

/// With shims as earlier builds wrote them, and their listing.
fn with_earlier_shims() -> (Repo, String) {
    let read = |name| std::fs::read_to_string(project_path("fixtures/formats").join(name)).unwrap();
    let repo = Repo::new();
    repo.write("zvic.toml", "profile = 'practical'\n");
    repo.write(INIT, read("shimmed.py")).commit().git("tag v1.0.0");
    (repo, read("api-shimmed.txt"))
}

#[test]
fn listings_show_shims_as_deprecations_and_earlier_listings_still_pass() {
    let (repo, stored) = with_earlier_shims();
    for format in ["format 1", "format 2"] {
        repo.write("api.txt", stored.replace("format 1", format));
        repo.zvic("api --since --check api.txt").passes_silently();
    }

    repo.zvic("api --since")
        .says("format 3")
        .says("pkg.Basket.limit limit = 3 # since v1.0.0, deprecated since v1.0.0")
        .says("pkg.Cart Cart = pkg.Basket")
        .says("GREY = 1 # since v1.0.0, deprecated")
        .says("`value` deprecated since v1.0.0");
}

#[test]
fn the_shims_of_earlier_builds_can_be_removed_but_not_by_half() {
    let (repo, _) = with_earlier_shims();
    let kept = "import enum\nclass Basket:\n    cap = 3\nclass Shade(enum.Enum):\n    GRAY = 1\n";
    repo.write(INIT, format!("{kept}def comma(number):\n    return f'{{number:,}}'\n"));
    repo.stage().zvic("check").exits(0);

    // `comma(value=1)` worked, and now lacks an argument.
    repo.write(INIT, format!("{kept}def comma(number, *, value=None):\n    return number\n"));
    repo.stage().zvic("check").exits(1).says("`number` is now required");
}
