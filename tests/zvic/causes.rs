//! Reports that name causes: renames, moves, overrides and overloads.

use crate::support::*;

const BODY: &str = "(name):\n    return name.lower()\n";

fn successors(run: Run) -> Vec<String> {
    let report = run.json();
    let changes = report["changes"].as_array().unwrap().iter();
    changes.filter_map(|change| Some(change["successor"].as_str()?.to_owned())).collect()
}

#[test]
fn a_successor_has_the_same_signature_and_body() {
    let old = format!("def canonical{BODY}");
    let renamed =
        compare(&old, "def normal(name):\n    '''Text.'''\n    return name.lower()  # why\n");
    assert_eq!(successors(renamed.says("function renamed to `normal`")), ["pkg.normal"]);
    for new in [
        old.replace("canonical", "normal").replace("lower", "upper"),
        format!("def a{BODY}def b{BODY}"),
    ] {
        assert_eq!(successors(compare(&old, new).says("function removed")), [""; 0]);
    }
    let class = "class A:\n    def size(self): return 1\n";
    assert_eq!(successors(compare(class, class.replace("size", "length"))), ["pkg.A.length"]);
    assert_eq!(successors(compare(class, class.replace('A', "B"))), ["pkg.B"]);
}

#[test]
fn a_move_is_named_for_a_function_a_module_and_a_failing_import() {
    let repo = Repo::new();
    repo.write(INIT, "")
        .write("pkg/a.py", format!("def f{BODY}"))
        .write("pkg/b.py", "X = 1")
        .commit();
    repo.write("pkg/a.py", "").write("pkg/c.py", format!("def f{BODY}"));
    repo.zvic("diff").says("function moved to `pkg.c.f`");
    repo.commit().git("mv pkg/c.py pkg/d.py");
    repo.zvic("diff").says("module renamed to `d`");
    repo.write(INIT, "from .d import f").commit().write("pkg/d.py", format!("def g{BODY}"));
    repo.zvic("diff").says("`pkg.d` has no `f`; it was renamed to `g`");
}

#[test]
fn a_move_beside_other_globals_is_named_but_not_mended() {
    let (repo, code) = (Repo::new(), "def f():\n    return _BASE\n");
    repo.write(INIT, "").write("pkg/a.py", format!("_BASE = 1\n{code}")).commit();
    repo.write("pkg/a.py", "_BASE = 1\n").write("pkg/b.py", format!("_BASE = 2\n{code}"));
    repo.zvic("diff").says("function moved to `pkg.b.f`");
    repo.zvic("fix").exits(1).says("stands for something else there");
}

#[test]
fn a_method_and_its_overrides_are_one_entry() {
    let repo = Repo::new();
    let classes = ["Base", "A(Base)", "B(A)", "Other"]
        .map(|head| format!("class {head}:\n    def run(self): ...\n"))
        .concat();
    repo.write(INIT, &classes).commit().write(INIT, classes.replace("self", "self, ctx"));
    assert_eq!(repo.json("diff").changes().len(), 4);
    let text = repo.zvic("diff").says("pkg.Base.run").says("the same in: pkg.A.run, pkg.B.run");
    assert_eq!(text.out.matches("PK3").count(), 2);
    let markdown =
        repo.zvic("diff --format markdown").says("The same in `pkg.A.run`, `pkg.B.run`.");
    assert_eq!(markdown.out.matches("PK3").count(), 2);
}

#[test]
fn also_lists_only_what_the_place_does_not_show() {
    let repo = Repo::new();
    repo.write(INIT, "from .core import f")
        .write("pkg/core.py", ONE)
        .commit()
        .write("pkg/core.py", TWO);
    assert!(!repo.zvic("diff").out.contains("also:"));
    repo.write("pkg/core.py", ONE).write("pkg/more.py", "from .core import f as f").commit();
    assert!(repo.write("pkg/core.py", TWO).zvic("diff").out.contains("also: pkg.more.f\n"));
}

#[test]
fn overloads_say_what_differs() {
    let with = |types: &[&str]| {
        let overloads = types.iter().map(|of| format!("@overload\ndef f(x: {of}) -> None: ...\n"));
        format!("from typing import overload\n{}def f(x): ...", overloads.collect::<String>())
    };
    let old = with(&["int", "str | bytes", "list"]);
    compare(&old, with(&["int", "str", "list"])).says("in 1 of 3 overloads, type of `x` narrowed");
    compare(&old, with(&["int", "list"])).says("1 of 3 overloads removed");
}

#[test]
fn a_parameter_is_renamed_only_if_the_rest_is_the_same() {
    let old = "def wait(seconds=1):\n    left = seconds\n    return (left,\n        'done')\n";
    let renamed = "def wait(time=1):\n    rest = time\n    return rest, \"done\"\n";
    compare(old, renamed).says("parameter `seconds` renamed to `time`").says("PK2");
    for replaced in [renamed.replace("=1", "=1000"), renamed.replace("= time", "= time / 1000")] {
        compare(old, replaced).says("parameter `seconds` replaced by `time`").says("PK2");
    }
}

#[test]
fn one_rename_may_rest_on_another_but_not_on_itself() {
    let old = "def even(n):\n    return n == 0 or odd(n - 1)\ndef odd(n):\n    return n > 0 and even(n - 1)\n";
    let new = old.replace("even", "is_even").replace("odd", "is_odd");
    assert_eq!(successors(compare(old, &new)), ["pkg.is_even", "pkg.is_odd"]);
    assert_eq!(successors(compare(old, new.replace("> 0", "> 1"))), [""; 0]);

    let old = "class A:\n    def min(self):\n        return self.values.min()\n";
    assert_eq!(successors(compare(old, old.replace("min", "max"))), [""; 0]);
}

#[test]
fn the_same_value_is_no_evidence_without_a_use_or_a_like_name() {
    for (old, new, found) in [
        ("RETRIES = 3", "WORKERS = 3", 0),
        ("MAX_LEN = 3", "MAX_LENGTH = 3", 1),
        ("RETRIES = 3\ndef f(): return RETRIES", "ATTEMPTS = 3\ndef f(): return ATTEMPTS", 1),
        ("class Slow(OSError): ...", "class Denied(OSError): ...", 0),
    ] {
        assert_eq!(successors(compare(old, new)).len(), found, "{new}");
    }
}
