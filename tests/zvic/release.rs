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
            repo.write(INIT, source).commit().zvic("release").exits(0).says(&format!("Baseline: {tag}")).out,
            format!("{least}\n")
        );
    }
}

#[test]
fn a_version_is_judged_and_a_pre_release_as_what_it_leads_to() {
    let repo = Repo::broken();
    repo.git("tag v1.5.0a1");
    repo.zvic("release 1.5.0").exits(1).says("Baseline: v1.0.0").says("PK3").says("allow: 2.0.0");
    for (version, code) in [("1.1.0rc1", 1), ("1.0.0.post1", 1), ("2.0.0rc1", 0), ("v2", 0), ("3.1.0", 0), ("two", 2)] {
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
    repo.write(INIT, "import warnings\ndef f(a): warnings.warn('', DeprecationWarning)").commit().git("tag v1.1.0");
    repo.write(INIT, "").commit().zvic("release 2.0.0").exits(0);
}

#[test]
fn a_shallow_clone_may_be_hiding_the_baseline() {
    let clone = Repo::broken().cloned("--depth 1");
    clone.zvic("release 1.0.1").exits(2).says("git fetch --unshallow --tags");
    clone.git("fetch -q --unshallow --tags");
    clone.zvic("release 1.0.1").exits(1);
}
