//! The summaries that `check` keeps on disk change no report, whatever becomes of them.

use std::fs::{self, File};
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use crate::support::*;

/// Large enough to get a cache. What is staged breaks a signature, and raises in a helper.
fn large_project() -> Repo {
    let repo = Repo::new();
    let padding = format!("# {}\n", "x".repeat(100)).repeat(1_500);
    let module = |number: usize, extra: &str, statement: &str| {
        format!(
            "{padding}def _check(size):\n    {statement}\n\
             class Box{number}:\n    def fill(self, size: int = {number}{extra}):\n        _check(size)\n"
        )
    };
    repo.write(INIT, "");
    for number in 0..12 {
        repo.write(format!("pkg/part{number}.py"), module(number, "", "pass"));
    }
    repo.commit().git("tag v1.0.0");
    repo.write("pkg/part1.py", module(1, ", *, unit", "pass"));
    repo.write("pkg/part2.py", module(2, "", "raise ValueError(size)"));
    repo.stage();
    repo
}

fn cache_files(repo: &Repo) -> Vec<PathBuf> {
    let entries = fs::read_dir(repo.cache_home().join("zvic/summaries")).into_iter().flatten();
    entries.map(|entry| entry.unwrap().path()).collect()
}

fn check(repo: &Repo) -> String {
    let run = repo.json("check").exits(1);
    assert_eq!(run.err, "");
    run.out
}

fn check_without_cache(repo: &Repo) -> String {
    let mut command = repo.command(ZVIC);
    command.env("ZVIC_NO_CACHE", "1").args(["check", "--format", "json"]);
    Run::of(&mut command, "").exits(1).out
}

#[test]
fn a_second_check_needs_no_blob_and_gives_the_same_report() {
    let repo = large_project();
    let expected = check_without_cache(&repo);
    assert_eq!(cache_files(&repo).len(), 0);
    assert_eq!(repo.json("check").changes(), ["K3 pkg.part1.Box1.fill", "T19 pkg.part2.Box2.fill"]);
    assert_eq!(cache_files(&repo).len(), 1);

    let blob = repo.git("rev-parse v1.0.0:pkg/part5.py");
    fs::remove_file(repo.root.join(format!(".git/objects/{}/{}", &blob[..2], &blob[2..]))).unwrap();
    assert_eq!(check(&repo), expected);
}

#[test]
fn a_later_edit_is_seen() {
    let repo = large_project();
    check(&repo);
    repo.write("pkg/part7.py", "").stage();
    assert!(repo.json("check").changes().contains(&"M5 pkg.part7.Box7".to_owned()));
    assert_eq!(check(&repo), check_without_cache(&repo));
}

#[test]
fn damage_changes_no_report() {
    let repo = large_project();
    let expected = check(&repo);
    let path = cache_files(&repo).remove(0);
    let whole = fs::read(&path).unwrap();
    for position in (0..whole.len()).step_by(whole.len() / 24) {
        let mut flipped = whole.clone();
        flipped[position] ^= 1;
        for damaged in [&flipped[..], &whole[..position]] {
            fs::write(&path, damaged).unwrap();
            assert_eq!(check(&repo), expected, "at byte {position}");
        }
    }
    // This damage leaves a summary that can be decoded.
    let mut renamed = whole.clone();
    let name = whole.windows(4).position(|window| window == b"Box5").unwrap();
    renamed[name] = b'F';
    fs::write(&path, renamed).unwrap();
    assert_eq!(check(&repo), expected);

    fs::write(&path, "junk").unwrap();
    assert_eq!(check(&repo), expected);
    assert_eq!(fs::read(&path).unwrap().len(), whole.len());
}

#[test]
fn a_cache_that_cannot_be_written_is_no_error() {
    let repo = large_project();
    fs::write(repo.cache_home(), "a file, where a folder should be").unwrap();
    assert_eq!(check(&repo), check_without_cache(&repo));
}

#[test]
fn several_checks_share_it() {
    let repo = large_project();
    let expected = check_without_cache(&repo);
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| assert_eq!([check(&repo), check(&repo)], [&*expected; 2]));
        }
    });
    assert_eq!(cache_files(&repo).len(), 1);
}

#[test]
fn a_small_project_gets_none() {
    let repo = Repo::released("v1.0.0");
    repo.write(INIT, TWO).stage().zvic("check").exits(1);
    assert!(!repo.cache_home().exists());
}

#[test]
fn those_of_other_repositories_go_after_a_month() {
    let repo = large_project();
    let folder = repo.cache_home().join("zvic/summaries");
    fs::create_dir_all(&folder).unwrap();
    for (name, days) in [("recent", 29), ("abandoned", 31)] {
        let written = SystemTime::now() - Duration::from_secs(days * 24 * 60 * 60);
        File::create(folder.join(name)).unwrap().set_modified(written).unwrap();
    }
    check(&repo);
    assert!(folder.join("recent").exists() && !folder.join("abandoned").exists());
}
