//! Real git commands, through the installed hooks. zvic is not on the PATH.

use crate::support::*;

fn guarded() -> Repo {
    let repo = Repo::released("v1.0.0");
    repo.write("pkg/other.py", ONE).commit().git("tag v1.1.0");
    repo.zvic("hook install").exits(0);
    repo
}

fn with_remote() -> Repo {
    let repo = guarded();
    repo.git("init -q --bare ../remote");
    repo.git("remote add origin ../remote");
    repo.git("push -q origin main --tags");
    repo
}

#[test]
fn install_writes_the_scripts_and_can_be_repeated_and_undone() {
    let repo = guarded();
    repo.zvic("hook install").exits(0);
    for name in ["pre-commit", "pre-push"] {
        assert_eq!(
            repo.read(&format!(".git/hooks/{name}")),
            std::fs::read_to_string(project_path("hooks").join(name)).unwrap()
        );
    }
    repo.zvic("hook uninstall").exits(0);
    repo.write(INIT, TWO).try_git("commit -qam break").passes_silently();
}

#[test]
fn someone_elses_hook_is_left_alone() {
    let repo = Repo::released("v1.0.0");
    let line = repo
        .write(".git/hooks/pre-commit", "#!/bin/sh\n")
        .zvic("hook install")
        .exits(2)
        .out
        .lines()
        .find(|line| line.contains("|| exit"))
        .unwrap()
        .to_owned();
    repo.zvic("hook uninstall").exits(0);
    assert_eq!(repo.read(".git/hooks/pre-commit"), "#!/bin/sh\n");
    let hook = format!("#!/bin/sh\n{line}\n");
    if cfg!(unix) {
        repo.write(".git/hooks/pre-commit", &hook).zvic("hook install").exits(2).says("chmod +x");
    }
    repo.script(".git/hooks/pre-commit", &hook)
        .zvic("hook install")
        .exits(0)
        .says("already runs zvic");
    repo.write(INIT, TWO).try_git("commit -am break").exits(1).says("PK3");
}

#[test]
fn hooks_path_and_linked_worktrees_are_honored() {
    let repo = Repo::released("v1.0.0");
    repo.git("worktree add -q ../linked");
    let linked = repo.at("../linked");
    linked.at("pkg").zvic("hook install").exits(0);
    linked.write(INIT, TWO).try_git("commit -am break").exits(1).says("PK3");
    repo.git("config core.hooksPath my-hooks");
    repo.at("pkg").zvic("hook install").exits(0);
    assert!(repo.root.join("my-hooks/pre-push").is_file());
    repo.write(INIT, TWO).try_git("commit -am break").exits(1).says("PK3");
}

#[test]
fn exactly_what_is_committed_is_judged() {
    let repo = guarded();
    repo.write(INIT, TWO)
        .stage()
        .write(INIT, ONE)
        .try_git("commit -m staged-break")
        .exits(1)
        .says("PK3");
    repo.write("pkg/other.py", "def f(a, b=0): ...")
        .try_git("commit -qm only-this pkg/other.py")
        .passes_silently();
    repo.write("README", "")
        .stage()
        .write(INIT, TWO)
        .try_git("commit -am all")
        .exits(1)
        .says("PK3");
    repo.try_git("commit -m path pkg/__init__.py").exits(1).says("PK3");
    repo.try_git("commit -qm unstaged-break").passes_silently();
    repo.try_git("commit -a --amend --no-edit").exits(1).says("PK3");
    repo.try_git("commit -q --amend --no-edit").passes_silently();
}

#[test]
fn the_first_commit_passes() {
    for path in ["README", INIT] {
        let repo = Repo::new();
        repo.zvic("hook install").exits(0);
        repo.write(path, ONE).stage().try_git("commit -qm first").passes_silently();
    }
}

#[test]
fn deletions_renames_and_intent_to_add() {
    let repo = guarded();
    repo.git("mv pkg/other.py pkg/moved.py");
    repo.try_git("commit -m rename").exits(1).says("pkg.other");
    repo.write("pkg/other.py", "from .moved import f").git("add --intent-to-add pkg/other.py");
    repo.try_git("commit -m only-intended").exits(1).says("module renamed to `moved`");
    repo.stage().try_git("commit -qm shim").passes_silently();
    repo.git("rm -q pkg/other.py");
    repo.try_git("commit -m delete").exits(1).says("M5");
}

#[test]
fn a_merge_is_not_blamed_for_either_parent() {
    let repo = guarded();
    repo.git("checkout -qb side");
    repo.write(INIT, TWO).write("notes", "side").commit().git("checkout -q main");
    repo.write("notes", "main").commit().try_git("merge side").exits(1);
    repo.zvic("check").exits(2).says("notes has an unresolved conflict");
    repo.write("notes", "both")
        .write("pkg/other.py", TWO)
        .stage()
        .try_git("commit --no-edit")
        .exits(1)
        .says("pkg.other.f")
        .says("1 breaking");
    repo.write("pkg/other.py", "def f(a, b=0): ...")
        .stage()
        .try_git("commit -q --no-edit")
        .passes_silently();
}

#[test]
fn the_commit_that_fixes_a_syntax_error_passes() {
    let repo = guarded();
    repo.write(INIT, "def f(")
        .try_git("commit -am broken")
        .exits(1)
        .says("pkg/__init__.py: line 1: syntax error")
        .says("--no-verify");
    repo.commit()
        .write("pkg/other.py", "def f(a, b=0): ...")
        .try_git("commit -qam elsewhere")
        .exits(0)
        .says("warning");
    repo.write(INIT, ONE).try_git("commit -qam fixed").exits(0);
}

#[test]
fn each_release_tag_in_a_push_is_judged() {
    let repo = with_remote();
    repo.write(INIT, TWO).commit().git("tag nightly");
    repo.try_git("push -q origin main nightly").passes_silently();
    repo.git("tag -a -m next v1.2.0");
    repo.git("tag v2.0.0rc1");
    repo.try_git("push origin v2.0.0rc1 v1.2.0")
        .exits(1)
        .says("1.2.0 is refused")
        .says("Least version that the changes allow: 2.0.0");
    repo.try_git("push origin HEAD:refs/tags/v1.1.1").exits(1).says("1.1.1 is refused");
    repo.git("tag -d v1.2.0");
    repo.try_git("push -q origin v2.0.0rc1 :refs/tags/v1.0.0").passes_silently();
    repo.commit().git("tag -f v2.0.0rc1");
    repo.try_git("push -f origin v2.0.0rc1")
        .exits(1)
        .says("already has v2.0.0rc1 on another commit");
}

#[test]
fn the_pre_commit_framework_passes_variables() {
    let repo = Repo::broken();
    repo.git("tag v1.0.1");
    let push = |name: &str| {
        Run::of(
            repo.command(ZVIC)
                .args(["hook", "pre-push"])
                .env("PRE_COMMIT_LOCAL_BRANCH", name)
                .env("PRE_COMMIT_REMOTE_BRANCH", name),
            "",
        )
    };
    push("refs/tags/v1.0.1").exits(1).says("1.0.1 is refused");
    push("refs/heads/main").passes_silently();
}

#[test]
fn each_project_of_a_monorepo_has_its_own_tags() {
    let repo = with_remote();
    for name in ["one", "two"] {
        repo.write(
            format!("libs/{name}/pyproject.toml"),
            format!("[tool.zvic]\ntag-pattern = '{name}-v{{version}}'"),
        )
        .write(format!("libs/{name}/src/{name}/__init__.py"), ONE);
    }
    repo.commit().git("tag one-v1.0.0");
    repo.git("tag two-v3.0.0");
    repo.write("libs/one/src/one/__init__.py", TWO)
        .try_git("commit -am break")
        .exits(1)
        .says("one-v1.0.0 → staged");
    repo.commit();
    assert_eq!(repo.zvic("release --package one").out, "2.0.0\n");
    assert_eq!(repo.at("libs/two").zvic("release").out, "3.0.1\n");
    repo.zvic("release two-v3.0.1 --tag").exits(0);
    repo.try_git("push -q origin two-v3.0.1").passes_silently();
    repo.git("tag one-v1.0.1");
    repo.try_git("push origin one-v1.0.1").exits(1).says("one.f");
}

#[test]
fn a_hook_may_run_zvic_in_a_subfolder() {
    let repo = Repo::new();
    repo.write("py/pyproject.toml", "").write("py/pkg/__init__.py", ONE).commit().git("tag v1.0.0");
    repo.script(".git/hooks/pre-commit", &format!("#!/bin/sh\ncd py && '{ZVIC}' check\n"));
    repo.write("README", "").stage().try_git("commit -qm readme").passes_silently();
    repo.write("py/pkg/__init__.py", TWO).stage().try_git("commit -m break").exits(1).says("PK3");
}

#[test]
fn a_tag_that_was_kept_back_excuses_nothing_until_it_is_published() {
    let repo = with_remote();
    repo.write(INIT, TWO).commit().git("tag v1.1.1");
    repo.commit().git("tag v1.1.2");
    repo.commit().git("tag v1.2.0");
    repo.try_git("push origin v1.2.0")
        .exits(1)
        .says("Baseline: v1.1.0")
        .says("v1.1.2 is no baseline")
        .says("--no-verify");
    repo.git("push -q --no-verify origin v1.1.1");
    repo.try_git("push -q origin v1.2.0").passes_silently();
}

#[test]
fn a_repository_without_a_library_is_never_locked_out() {
    let repo = Repo::new();
    repo.write("README", "").commit().zvic("hook install").exits(0);
    repo.git("init -q --bare ../remote");
    repo.write("docs/conf.py", ONE)
        .write("noxfile.py", ONE)
        .stage()
        .try_git("commit -qm docs")
        .passes_silently();
    repo.git("tag v1.0.0");
    repo.try_git("push -q ../remote v1.0.0").passes_silently();
    repo.write(INIT, ONE).commit().git("tag v1.1.0");
    repo.git("rm -rq pkg");
    repo.commit().git("tag v1.1.1");
    repo.try_git("push ../remote v1.1.1").exits(1).says("M5 pkg");
}

#[test]
fn a_resolution_may_not_bring_back_what_a_branch_only_predates() {
    for (into, from, stale) in [("main", "topic", "--theirs"), ("topic", "main", "--ours")] {
        let repo = guarded();
        repo.git("branch topic");
        repo.write(INIT, "def f(a, b=0): ...\n").commit().git("tag v1.2.0");
        repo.git("checkout -q topic");
        repo.write(INIT, "def f(a): pass\n").commit().git(&format!("checkout -q {into}"));
        repo.try_git(&format!("merge {from}")).exits(1);
        repo.git(&format!("checkout {stale} {INIT}"));
        repo.stage().try_git("commit --no-edit").exits(1).says("`b`");
        repo.write(INIT, "def f(a, b=0): pass\n")
            .stage()
            .try_git("commit -q --no-edit")
            .passes_silently();
    }
}

#[test]
fn a_resolution_may_not_undo_a_mend_but_may_keep_a_break_made_after_the_release() {
    let repo = guarded();
    repo.write(INIT, TWO).commit().git("branch topic");
    repo.write(INIT, ONE).commit().git("checkout -q topic");
    repo.write(INIT, "def f(a, b): pass\n").commit().git("checkout -q main");
    repo.try_git("merge topic").exits(1);
    repo.write(INIT, TWO).stage().try_git("commit --no-edit").exits(1).says("PK3");
    repo.git("merge --abort");

    repo.write("pkg/late.py", ONE).commit().git("tag v1.2.0");
    repo.write("pkg/late.py", TWO).commit().git("checkout -q topic");
    repo.try_git("merge main").exits(1);
    repo.write(INIT, ONE).stage().try_git("commit -q --no-edit").passes_silently();
}

/// The indented lines of some advice.
fn advised(run: Run) -> String {
    run.exits(2)
        .out
        .lines()
        .filter_map(|line| Some(format!("{}\n", line.strip_prefix("    ")?)))
        .collect()
}

#[test]
fn the_advice_for_a_pre_push_hook_leaves_it_its_input() {
    let repo = with_remote();
    let theirs = "while read line; do echo \"theirs saw $line\"; done\n";
    repo.script(".git/hooks/pre-push", &format!("#!/bin/sh\n{theirs}'{ZVIC}' hook pre-push\n"));
    let lines = advised(repo.zvic("hook install").says("line 2 uses up the list of pushed refs"));
    repo.script(".git/hooks/pre-push", &format!("#!/bin/sh\n{lines}{theirs}"))
        .zvic("hook install")
        .exits(0);
    repo.write(INIT, TWO).commit().git("tag v1.2.0");
    repo.try_git("push origin v1.2.0").exits(1).says("1.2.0 is refused");
    repo.try_git("push origin main").exits(0).says("theirs saw refs/heads/main");
}

#[test]
fn shared_hooks_run_only_where_zvic_is_installed() {
    let (repo, other) = (Repo::released("v1.0.0"), Repo::released("v1.0.0"));
    let shared = repo.at("../hooks");
    for each in [&repo, &other] {
        each.write(INIT, TWO).git(&format!("config core.hooksPath {}", shared.root.display()));
    }
    repo.zvic("hook install").exits(0);
    repo.try_git("commit -am break").exits(1).says("PK3");
    other.try_git("commit -qam break").passes_silently();
    repo.zvic("hook uninstall").exits(0).says("stays for other repositories");
    repo.try_git("commit -qam break").passes_silently();

    let lines = advised({
        shared.script("pre-commit", "#!/bin/sh\n");
        repo.zvic("hook install")
    });
    shared.script("pre-commit", &format!("#!/bin/sh\n{lines}"));
    repo.zvic("hook install").exits(0);
    repo.write(INIT, "").try_git("commit -am break").exits(1).says("M2");
    other.write(INIT, "").try_git("commit -qam break").passes_silently();
    repo.git("config core.hooksPath /dev/null");
    repo.zvic("hook install").exits(2).says("git runs no hooks");
}

#[test]
fn lefthook_is_not_reported_until_it_would_run_zvic() {
    let repo = Repo::released("v1.0.0");
    let lines =
        advised(repo.write("lefthook.yml", "pre-commit:\n  parallel: true\n").zvic("hook install"));
    assert_eq!(lines, "pre-commit:\n  scripts:\n    zvic:\n      runner: sh\n");
    repo.write("lefthook.yml", &lines).zvic("hook install").exits(2).says("lefthook install");
    repo.script(".git/hooks/pre-commit", "#!/bin/sh\ncall_lefthook run pre-commit\n");
    repo.zvic("hook install").exits(0).says(".lefthook/pre-commit/zvic");
    let command = "pre-push:\n  commands:\n    zvic:\n      run: zvic hook pre-push\n";
    repo.write("lefthook.yml", lines + command)
        .zvic("hook install")
        .exits(2)
        .says("use_stdin: true");
}

#[test]
fn the_hooks_of_the_first_release_work_and_are_recognized() {
    let repo = with_remote();
    let install = || {
        for name in ["pre-commit", "pre-push"] {
            let released =
                std::fs::read_to_string(project_path(&format!("fixtures/formats/{name}-1")))
                    .unwrap();
            repo.script(&format!(".git/hooks/{name}"), &released);
        }
    };
    install();
    repo.write(INIT, TWO).try_git("commit -am break").exits(1).says("PK3");
    repo.commit().git("tag v1.1.1");
    repo.commit().git("tag v1.2.0");
    repo.try_git("push origin v1.2.0").exits(1).says("Baseline: v1.1.0");
    repo.zvic("hook install").exits(0);
    assert!(repo.read(".git/hooks/pre-push").contains("\"$@\""));
    install();
    assert_eq!(repo.zvic("hook uninstall").exits(0).out.matches("Removed").count(), 2);
}
