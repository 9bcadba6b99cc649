//! Wheels and sdists.

use crate::support::*;

fn built() -> Repo {
    let folder = Repo::folder();
    folder
        .write("wheel/pkg/__init__.py", ONE)
        .write("wheel/pkg-1.0.dist-info/METADATA", "")
        .write("sdist/pkg-2.0/src/pkg/__init__.py", TWO)
        .write("sdist/pkg-2.0/setup.py", ONE);
    folder.python("import os, shutil\nos.rename(shutil.make_archive('old', 'zip', 'wheel'), 'old.whl')\nshutil.make_archive('new', 'gztar', 'sdist')").exits(0);
    folder
}

#[test]
fn archives_are_compared_with_each_other_and_with_folders() {
    let folder = built();
    for pair in ["old.whl new.tar.gz", "old.whl sdist/pkg-2.0", "wheel new.tar.gz"] {
        assert_eq!(
            folder.json(&format!("diff --no-index {pair}")).exits(1).changes(),
            ["PK3 pkg.f"],
            "{pair}"
        );
    }
}

#[test]
fn a_damaged_archive_is_exit_2() {
    let folder = built();
    for name in ["old.whl", "new.tar.gz"] {
        let whole = std::fs::read(folder.root.join(name)).unwrap();
        for damaged in [&whole[..whole.len() / 2], &whole[..whole.len() - 6], b"text"] {
            folder
                .write(name, damaged)
                .zvic(&format!("diff --no-index wheel {name}"))
                .exits(2)
                .says(&format!("cannot read the archive {name}"));
        }
    }
}

#[test]
fn a_member_past_the_size_limit_is_refused() {
    let folder = built();
    folder.python("import zipfile\nwith zipfile.ZipFile('big.whl', 'w', zipfile.ZIP_DEFLATED) as z: z.writestr('pkg/__init__.py', '#' * (40 << 20))").exits(0);
    folder.zvic("diff --no-index old.whl big.whl").exits(2).says("limit of 32 MiB");
}
