//! What must not change a verdict: skipped work, names, the order of definitions, and threads.

use proptest::prelude::*;
use serde_json::Value;

use crate::generated::{Package, Writing, chain, package, renaming, reordering, seeded};
use crate::support::*;

fn changes(run: Run) -> Vec<Value> {
    run.json()["changes"].as_array().unwrap().clone()
}

fn breaks(run: Run) -> Vec<Value> {
    changes(run).into_iter().filter(|change| change["level"] == "breaking").collect()
}

fn paths(change: &Value) -> Vec<&str> {
    let others = change["also"].as_array().unwrap();
    others.iter().chain([&change["symbol"]]).map(|path| path.as_str().unwrap()).collect()
}

/// Whether `known` is a break of the same symbol, or of a class that has lost what `change` is in.
fn may_excuse(known: &Value, change: &Value) -> bool {
    let hides_members = known["new"].is_null() || known["case"] == "H1";
    let is_at = |path: &str, outer: &str| {
        path == outer || (hides_members && path.starts_with(&format!("{outer}.")))
    };
    paths(change).iter().any(|path| paths(known).iter().any(|outer| is_at(path, outer)))
}

/// What is left of each change without names and lines, sorted.
fn outline(old: &Package, new: &Package, writings: [&Writing; 2]) -> Vec<String> {
    let folder = Repo::folder();
    old.write(&folder, "old/pkg", writings[0]);
    new.write(&folder, "new/pkg", writings[1]);
    let without_names = |change: &Value| {
        let fields = ["case", "level", "scope", "proven"].map(|key| change[key].to_string());
        format!("{fields:?} at {} paths", paths(change).len())
    };
    let mut outline: Vec<String> =
        changes(folder.json("diff --no-index old new")).iter().map(without_names).collect();
    outline.sort();
    outline
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn check_agrees_with_full_comparisons(commits in chain(6)) {
        let repo = Repo::new();
        commits[0].write(&repo, "pkg", &Writing::default());
        repo.commit().git("tag v1.0.0");
        let mut known: Vec<Value> = Vec::new();
        for commit in &commits[1..] {
            commit.write(&repo, "pkg", &Writing::default());
            let refused = breaks(repo.stage().json("check"));
            repo.zvic("check").exits(i32::from(!refused.is_empty()));
            let all = breaks(repo.commit().json("diff v1.0.0 HEAD"));
            for change in &refused {
                prop_assert!(all.contains(change) && !known.contains(change), "refused {change:#}");
            }
            for change in all.iter().filter(|change| !refused.contains(change)) {
                prop_assert!(known.iter().any(|known| may_excuse(known, change)), "passed {change:#}");
            }
            known = all;
        }
    }

    #[test]
    fn renaming_changes_no_verdict(old in package(), new in package(), renamed in renaming()) {
        let plain = Writing::default();
        prop_assert_eq!(outline(&old, &new, [&renamed; 2]), outline(&old, &new, [&plain; 2]));
    }

    #[test]
    fn reordering_changes_no_verdict(old in package(), new in package(), one in reordering(), other in reordering()) {
        let plain = Writing::default();
        prop_assert_eq!(outline(&old, &new, [&one, &other]), outline(&old, &new, [&plain; 2]));
    }
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn log_agrees_with_full_comparisons(releases in chain(10)) {
        let repo = Repo::new();
        for (minor, release) in releases.iter().enumerate() {
            release.write(&repo, "pkg", &Writing::default());
            repo.commit().git(&format!("tag v1.{minor}.0"));
        }
        let (log, life) = (repo.json("log").json(), repo.json("log pkg").json());
        for minor in 1..releases.len() {
            let (earlier, tag) = (format!("v1.{}.0", minor - 1), format!("v1.{minor}.0"));
            let full = changes(repo.json(&format!("diff {earlier} {tag}")));
            let event = life["events"].as_array().unwrap().iter().find(|event| event["release"] == tag);
            prop_assert_eq!(&event.map_or(Vec::new(), |event| event["changes"].as_array().unwrap().clone()), &full);
            let count = full.iter().filter(|change| change["level"] == "breaking").count();
            prop_assert_eq!(&log["releases"][minor]["breaking"], count);
            let is_kept = breaks(repo.json(&format!("diff {earlier} HEAD"))).is_empty();
            prop_assert_eq!(log["supported"].as_array().unwrap().contains(&earlier.into()), is_kept);
        }
    }

    /// With enough subpackages that each round has several batches.
    #[test]
    fn the_number_of_threads_changes_no_report(pairs in prop::collection::vec((package(), package()), 12)) {
        let folder = Repo::folder();
        for (number, (old, new)) in pairs.iter().enumerate() {
            for (side, package) in [("old", old), ("new", new)] {
                folder.write(format!("{side}/{INIT}"), "");
                package.write(&folder, &format!("{side}/pkg/part{number}"), &Writing::default());
            }
        }
        let [one, two, many] = ["1", "2", "8"].map(|threads| {
            let mut command = folder.command(ZVIC);
            command.env("RAYON_NUM_THREADS", threads).args(["diff", "--no-index", "old", "new", "--format", "json"]);
            Run::of(&mut command, "").exits(1).out
        });
        prop_assert_eq!(&one, &two);
        prop_assert_eq!(&one, &many);
    }
}

/// Equal summaries may differ in their flows, and a job that read one must be done again.
#[test]
fn log_sees_a_raise_that_changes_in_an_unchanged_interface() {
    let repo = Repo::new();
    repo.write(INIT, "from ._checks import check\ndef f(a):\n    check(a)\n");
    let mut expected = Vec::new();
    for (minor, statement) in
        ["pass", "pass", "raise KeyError", "raise OSError", "raise KeyError"].iter().enumerate()
    {
        repo.write("pkg/_checks.py", format!("def check(a):\n    if a:\n        {statement}\n"));
        repo.commit().git(&format!("tag v1.{minor}.0"));
        if minor > 1 {
            expected.push(changes(repo.json("diff HEAD~1 HEAD")));
        }
    }
    assert!(expected.iter().all(|changes| changes[0]["case"] == "T19"));
    let life = repo.json("log pkg.f").json();
    let events = life["events"].as_array().unwrap();
    let found: Vec<_> =
        events[1..].iter().map(|event| event["changes"].as_array().unwrap().clone()).collect();
    assert_eq!(found, expected);
}

proptest! {
    #![proptest_config(seeded(2))]

    /// Long enough to be divided among threads. Every third release is a candidate, which is no
    /// baseline.
    #[test]
    fn a_long_log_agrees_with_full_comparisons(releases in chain(34)) {
        let repo = Repo::new();
        // Imports are then followed on two Pythons, which is divided among threads too.
        repo.write("pyproject.toml", "[project]\nname = 'pkg'\nrequires-python = '>=3.12'\n");
        let tag = |minor: usize| format!("v1.{minor}.0{}", if minor % 3 == 1 { "rc1" } else { "" });
        for (minor, release) in releases.iter().enumerate() {
            release.write(&repo, "pkg", &Writing::default());
            repo.commit().git(&format!("tag {}", tag(minor)));
        }
        let log = repo.json("log").json();
        prop_assert_eq!(log["releases"].as_array().unwrap().len(), releases.len());
        let (mut baseline, mut supported) = (None, Vec::new());
        for (minor, row) in log["releases"].as_array().unwrap().iter().enumerate() {
            let tag = tag(minor);
            prop_assert_eq!((row["tag"].as_str(), row["baseline"].as_str()), (Some(&*tag), baseline.as_deref()));
            if let Some(baseline) = &baseline {
                prop_assert_eq!(&row["breaking"], breaks(repo.json(&format!("diff {baseline} {tag}"))).len());
            }
            if !tag.ends_with("rc1") {
                if breaks(repo.json(&format!("diff {tag} HEAD"))).is_empty() {
                    supported.push(tag.clone());
                }
                baseline = Some(tag);
            }
        }
        prop_assert_eq!(&log["supported"], &Value::from(supported));
    }
}

/// A `raise` that may have moved into some method of that name is excused, whichever file has it.
#[test]
fn check_sees_a_method_that_is_known_only_by_its_name() {
    let repo = Repo::new();
    repo.write(INIT, "def f(a):\n    if a.size:\n        raise KeyError\n")
        .commit()
        .git("tag v1.0.0");
    let guard = "class Guard:\n    def verify(self):\n        raise KeyError\n";
    repo.write(INIT, "def f(a):\n    a.verify()\n");
    repo.write("pkg/_guard.py", guard).stage().zvic("check").passes_silently();
    repo.commit().write("pkg/_guard.py", guard.replace("verify", "inspect"));
    assert_eq!(repo.stage().json("check").exits(1).changes(), ["T19 pkg.f"]);
}
