//! Repositories in every ordinary state, and clear refusals for the rest.

use crate::support::*;

#[track_caller]
fn sees_the_break(repo: &Repo, revisions: &str) {
    assert_eq!(repo.json(&format!("diff {revisions}")).exits(1).changes(), ["PK3 pkg.f"]);
}

#[test]
fn subfolders_worktrees_detached_heads_and_packs() {
    let repo = Repo::broken();
    sees_the_break(&repo.at("pkg"), "HEAD~1");
    repo.git("worktree add -q --detach ../linked");
    sees_the_break(&repo.at("../linked"), "HEAD~1");
    repo.git("gc -q --aggressive");
    repo.git("checkout -q --detach");
    sees_the_break(&repo, "v1.0.0");
}

#[test]
fn a_ceiling_directory_elsewhere_does_not_matter() {
    let (repo, elsewhere) = (Repo::broken(), Repo::folder());
    let mut zvic = repo.command(ZVIC);
    zvic.env("GIT_CEILING_DIRECTORIES", &elsewhere.root).args(["diff", "HEAD~1"]);
    Run::of(&mut zvic, "").exits(1).says("PK3");
}

#[test]
fn bare_repositories_and_alternates() {
    let bare = Repo::broken().cloned("--bare");
    sees_the_break(&bare, "HEAD~1 HEAD");
    bare.zvic("diff").exits(2).says("bare repository");
    let repo = Repo::broken();
    repo.git("clone -q --shared . ../shared");
    sees_the_break(&repo.at("../shared"), "HEAD~1");
}

#[test]
fn autocrlf_changes_nothing() {
    let repo = Repo::released("v1.0.0");
    let clone = repo
        .write(INIT, "def f(a='''\n'''): ...\n")
        .write("pkg/old.py", "print 1\n")
        .commit()
        .cloned("-c core.autocrlf=true");
    assert!(clone.read(INIT).contains('\r'));
    assert!(
        clone
            .write(INIT, clone.read(INIT))
            .write("pkg/old.py", clone.read("pkg/old.py"))
            .json("diff")
            .exits(0)
            .changes()
            .is_empty()
    );
}

#[test]
fn sparse_checkouts_hide_nothing() {
    for option in ["--no-sparse-index", "--sparse-index"] {
        let repo = Repo::new();
        repo.write(INIT, ONE)
            .write("other/deep/__init__.py", ONE)
            .commit()
            .git(&format!("sparse-checkout set {option} pkg"));
        assert!(!repo.root.join("other").exists());
        sees_the_break(repo.write(INIT, TWO), "HEAD");
        assert_eq!(repo.stage().json("check").changes(), ["PK3 pkg.f"]);
    }
}

#[test]
fn submodules_are_not_entered() {
    let (repo, inner) = (Repo::released("v1.0.0"), Repo::released("v1.0.0"));
    repo.git(&format!(
        "-c protocol.file.allow=always submodule add -q {} pkg/vendored",
        inner.root.display()
    ));
    assert!(repo.json("diff").exits(0).changes().is_empty());
    assert!(repo.commit().json("diff HEAD~1 HEAD").changes().is_empty());
}

#[cfg(unix)]
#[test]
fn links_are_followed_only_inside_the_tree() {
    use std::os::unix::fs::symlink;
    let repo = Repo::new();
    repo.write(INIT, "").write("pkg/_real.py", ONE).write("../secret.py", ONE);
    symlink("_real.py", repo.root.join("pkg/alias.py")).unwrap();
    symlink("..", repo.root.join("pkg/loop")).unwrap();
    repo.commit().write("pkg/_real.py", TWO);
    assert_eq!(repo.json("diff").changes(), ["PK3 pkg.alias.f"]);
    symlink("../../secret.py", repo.commit().root.join("pkg/outside.py")).unwrap();
    assert!(
        repo.json("diff").exits(2).says("pkg/outside.py: is a symbolic link").changes().is_empty()
    );
    repo.commit().zvic("diff").exits(0).says("warning");
}

/// Other systems cannot make such names.
#[cfg(target_os = "linux")]
#[test]
fn paths_with_spaces_and_bytes_that_are_not_utf8() {
    use std::os::unix::ffi::OsStrExt;
    let repo = Repo::new();
    let folder = std::path::Path::new(std::ffi::OsStr::from_bytes(b"my lib\xff"));
    repo.write(folder.join("pyproject.toml"), "")
        .write(folder.join(INIT), ONE)
        .write(std::ffi::OsStr::from_bytes(b"\xfe.py"), "(")
        .commit()
        .write(folder.join(INIT), TWO);
    sees_the_break(&repo, "HEAD");
    sees_the_break(repo.commit(), "HEAD~1 HEAD");
}

#[test]
fn shallow_clones_say_how_to_deepen() {
    let clone = Repo::broken().cloned("--depth 1");
    clone.zvic("diff HEAD~1").exits(2).says("git fetch --unshallow");
    clone.write(INIT, "").stage().zvic("check").exits(1).says("M2");
}

#[test]
fn partial_clones_say_how_to_fetch_the_rest() {
    let repo = Repo::broken();
    repo.git("config uploadpack.allowFilter true");
    let clone = repo.cloned("--filter=blob:none");
    clone
        .zvic("diff HEAD~1")
        .exits(2)
        .says("partial clone")
        .says("git fetch --refetch --no-filter");
    clone.git("fetch -q --refetch --no-filter");
    sees_the_break(&clone, "HEAD~1");
}

#[test]
fn split_and_version_4_indexes() {
    for option in ["--split-index", "--index-version 4"] {
        let repo = Repo::released("v1.0.0");
        repo.write("pkg/a.py", ONE)
            .write("pkg/b.py", ONE)
            .commit()
            .git(&format!("update-index {option}"));
        repo.git("rm -q pkg/a.py");
        assert_eq!(
            repo.write(INIT, TWO).write("pkg/c.py", "").stage().json("diff --staged").changes(),
            ["M5 pkg.a", "PK3 pkg.f", "M1 pkg.c"]
        );
    }
}

#[test]
fn sha256_works_and_reftable_is_refused() {
    let repo = Repo::folder();
    repo.git("init -q --object-format=sha256");
    sees_the_break(repo.write(INIT, ONE).commit().write(INIT, TWO).commit(), "HEAD~1");
    // Set by hand, so that the test also runs where git is too old to make one.
    repo.git("config extensions.refStorage reftable");
    repo.zvic("diff").exits(2).says("git refs migrate --ref-format=files");
}

#[test]
fn a_corrupt_object_is_named() {
    for revision in ["HEAD~1:pkg/__init__.py", "HEAD~1:pkg", "HEAD~1", "HEAD:pkg/__init__.py"] {
        let repo = Repo::broken();
        let id = repo.git(&format!("rev-parse {revision}"));
        let path = format!(".git/objects/{}/{}", &id[..2], &id[2..]);
        std::fs::remove_file(repo.root.join(&path)).unwrap();
        repo.write(&path, "garbage").zvic("diff HEAD~1 HEAD").exits(2).says("git fsck");
    }
}

#[test]
fn a_corrupt_index_is_named() {
    let repo = Repo::broken();
    let whole = std::fs::read(repo.root.join(".git/index")).unwrap();
    for damaged in [&whole[..whole.len() / 2], &whole[..5], b""] {
        repo.write(".git/index", damaged).zvic("check").exits(2).says("cannot read the index");
    }
}
