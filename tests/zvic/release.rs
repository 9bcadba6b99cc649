//! `zvic release`

use crate::support::*;

const ADDED: &str = "def f(a, b=0): ...";

#[test]
fn the_least_version_follows_the_changes() {
    let rows = [
        ("v1.4.2", TWO, "2.0.0"),
        ("1.4.2", ADDED, "1.5.0"),
        ("v1.4", ONE, "1.4.1"),
        ("v0.4.2", TWO, "0.5.0"),
        ("v0.4.2", ADDED, "0.4.3"),
        ("v0.0.2", TWO, "0.0.3"),
        ("v1!1.0", TWO, "1!2.0.0"),
    ];
    for (tag, source, least) in rows {
        let repo = Repo::released(tag);
        assert_eq!(
            repo.write(INIT, source)
                .commit()
                .zvic("release")
                .exits(0)
                .says(&format!("Baseline: {tag}"))
                .out,
            format!("{least}\n")
        );
    }
}

#[test]
fn a_version_is_judged_and_a_pre_release_as_what_it_leads_to() {
    let repo = Repo::broken();
    repo.git("tag v1.5.0a1");
    repo.zvic("release 1.5.0").exits(1).says("Baseline: v1.0.0").says("PK3").says("allow: 2.0.0");
    for (version, code) in
        [("1.1.0rc1", 1), ("1.0.0.post1", 1), ("2.0.0rc1", 0), ("v2", 0), ("3.1.0", 0), ("two", 2)]
    {
        repo.zvic(&format!("release {version}")).exits(code);
    }
    assert_eq!(repo.json("release").json()["release"]["least"], "2.0.0");
}

#[test]
fn a_backport_is_compared_with_its_own_line() {
    let repo = Repo::broken();
    repo.git("tag -a -m two v2.0.0");
    repo.git("checkout -qb maintenance v1.0.0");
    repo.commit().zvic("release 1.0.1").exits(0).says("Baseline: v1.0.0");
    assert_eq!(repo.zvic("release").out, "1.0.1\n");
    assert_eq!(repo.write(INIT, "").commit().zvic("release").out, "3.0.0\n");
}

#[test]
fn a_taken_or_undeclared_version_is_refused() {
    let repo = Repo::released("v1.0.0");
    repo.zvic("release 1.0.0").exits(0).says("first release");
    repo.commit().zvic("release 1.0").exits(1).says("v1.0.0 is already the tag of another commit");
    repo.write("pyproject.toml", "[project]\nversion = '1.0.2'")
        .commit()
        .zvic("release 1.0.1")
        .exits(1)
        .says("project.version in pyproject.toml is 1.0.2");
    repo.zvic("release 1.0.2").exits(0);
}

#[test]
fn tag_creates_an_annotated_tag_only_if_the_version_passes() {
    let repo = Repo::broken();
    repo.zvic("release 1.0.1 --tag").exits(1);
    repo.commit().zvic("release 2.0.0 --tag --rev HEAD~1").exits(0);
    assert_eq!(repo.git("tag"), "v1.0.0\nv2.0.0");
    assert_eq!(
        (repo.git("cat-file -t v2.0.0"), repo.git("rev-parse v2.0.0^{}")),
        ("tag".into(), repo.git("rev-parse HEAD~1"))
    );
}

#[test]
fn without_versioning_every_break_must_be_accepted() {
    let repo = Repo::broken();
    repo.write("zvic.toml", "versioning = 'none'")
        .commit()
        .zvic("release 2030.1")
        .exits(1)
        .says("zvic accept --base v1.0.0");
    repo.zvic("accept --base v1.0.0 --reason planned").exits(0);
    repo.commit().zvic("release 1.0.1").exits(0);
}

#[test]
fn a_removal_can_be_required_to_be_announced() {
    let repo = Repo::released("v1.0.0");
    repo.write("zvic.toml", "require-deprecation = true")
        .write(INIT, "")
        .commit()
        .zvic("release 2.0.0")
        .exits(1)
        .says("removed without being deprecated in v1.0.0: pkg.f");
    repo.write(INIT, "import warnings\ndef f(a): warnings.warn('', DeprecationWarning)")
        .commit()
        .git("tag v1.1.0");
    repo.write(INIT, "").commit().zvic("release 2.0.0").exits(0);
}

#[test]
fn a_shallow_clone_may_be_hiding_the_baseline() {
    let clone = Repo::broken().cloned("--depth 1");
    clone.zvic("release 1.0.1").exits(2).says("git fetch --unshallow --tags");
    clone.git("fetch -q --unshallow --tags");
    clone.zvic("release 1.0.1").exits(1);
}

/// What `zvic release` prints, which `zvic release THAT` must pass.
#[track_caller]
fn suggestion(repo: &Repo) -> String {
    let version = repo.zvic("release").exits(0).out.trim().to_owned();
    repo.zvic(&format!("release {version}")).exits(0);
    version
}

/// 1.0.0 on main; 1.1.0 on a branch from there; 1.2.0 on a branch from that one.
fn branched(default: &str) -> Repo {
    let repo = Repo::released("v1.0.0");
    repo.git(&format!("branch -m {default}"));
    repo.write("notes", "").commit();
    for minor in ["1.1", "1.2"] {
        repo.git(&format!("checkout -qb {minor}"));
        repo.write("notes", minor).commit().git(&format!("tag v{minor}.0"));
    }
    repo.git(&format!("checkout -q {default}"));
    repo.commit();
    repo
}

#[test]
fn a_release_branch_binds_the_default_branch_whatever_that_is_called() {
    for default in ["main", "trunk", "line"] {
        let repo = branched(default);
        assert_eq!(suggestion(&repo), "1.2.1");
        repo.zvic("check -v")
            .exits(0)
            .says("baseline: v1.2.0")
            .says(&format!("where its branch left {default}"));
        let clone = repo.cloned("-b v1.0.0");
        assert_eq!(suggestion(&clone), "1.0.1");
        clone.git(&format!("checkout -q --detach origin/{default}"));
        assert_eq!(suggestion(&clone), "1.2.1");
    }
}

#[test]
fn a_branch_from_a_release_branch_does_not_bind_it() {
    let repo = branched("main");
    repo.git("checkout -q 1.1");
    assert_eq!(suggestion(repo.commit()), "1.1.1");
}

#[test]
fn the_suggestion_skips_yanked_numbers_and_takes_a_declared_one() {
    let repo = Repo::released("v1.0.0");
    repo.write("zvic.toml", "yanked = ['1.1']").write(INIT, ADDED).commit();
    assert_eq!(suggestion(&repo), "1.1.1");
    repo.zvic("release 1.1.0").exits(1).says("it is yanked");
    assert_eq!(
        suggestion(repo.write("pyproject.toml", "[project]\nversion = '1.3.0'").commit()),
        "1.3.0"
    );
    for declared in ["1.0.0", "1.3.0.dev0", "1.3.0+dev"] {
        repo.write("pyproject.toml", format!("[project]\nversion = '{declared}'")).commit();
        repo.zvic("release")
            .exits(0)
            .says("1.1.1 passes once you commit `project.version = \"1.1.1\"`");
    }
}

#[test]
fn a_short_tag_is_a_release_unless_it_follows_a_longer_one() {
    let repo = Repo::released("v1");
    repo.commit().git("tag v1.1");
    repo.commit().git("tag v1.1.1");
    repo.zvic("log -v").exits(0).says("release tags: 3, from v1 to v1.1.1");
    repo.commit().git("tag -f v1");
    repo.git("tag -f v1.1");
    repo.zvic("log -v")
        .exits(0)
        .says("release tags: v1.1.1")
        .says("v1.1 is no release: it is a moving tag");
}

#[test]
fn the_pattern_that_zvic_advises_works_and_shapes_the_next_tag() {
    for (tag, pattern, next) in [
        ("rel_1_0_0", "rel_{version}", "rel_2_0_0"),
        ("py3/1.0-final", "py3/{version}-final", "py3/2.0.0-final"),
        ("release-1", "release-{version}", "release-2.0.0"),
    ] {
        let (repo, setting) = (Repo::released(tag), format!("tag-pattern = \"{pattern}\""));
        repo.write(INIT, TWO).commit().zvic("release").exits(2).says(tag).says(&setting);
        repo.zvic("log").exits(2).says(&setting);
        repo.write("zvic.toml", setting)
            .commit()
            .zvic("release --tag")
            .exits(0)
            .says(&format!("Created the tag {next}."));
    }
    let repo = Repo::released("Pkg-v1.0");
    repo.commit().zvic("release --tag").exits(0).says("Created the tag Pkg-v1.0.1.");
    repo.commit().git("tag rel_2_0");
    repo.zvic("release").exits(0).says("Pkg-v1.0.1 may not be the project's last release");
}

#[test]
fn a_first_release_is_doubted_only_with_cause() {
    let repo = Repo::new();
    repo.write("README", "").commit().git("tag design-0.3");
    repo.write(INIT, ONE).commit().git("tag nightly-2030-01-02");
    repo.zvic("release 1.0.0").exits(0).says("first release");
    repo.git("tag docs-2.0");
    repo.zvic("release 1.0.0").exits(2).says("yanked = [\"2.0\"]");
    repo.write("zvic.toml", "yanked = ['2.0']").commit().zvic("release 1.0.0").exits(0);
}

#[test]
fn a_clone_that_hides_tags_has_no_first_release() {
    for option in ["--no-tags", "--single-branch"] {
        let repo = Repo::released("scratch");
        repo.git("checkout -qb 1.0");
        repo.commit().git("tag v1.0.0");
        repo.git("checkout -q main");
        let clone = repo.write(INIT, TWO).commit().cloned(option);
        let refusal = clone.zvic("release 1.0.1").exits(2).err;
        Run::of(clone.command("sh").args(["-c", refusal.split('`').nth(1).unwrap()]), "").exits(0);
        clone.zvic("release 1.0.1").exits(1).says("Baseline: v1.0.0");
    }
}
