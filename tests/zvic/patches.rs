//! The commands that edit source lose nothing.

use crate::fix::changed;
use crate::support::*;

fn bytes(repo: &Repo, path: &str) -> Vec<u8> {
    std::fs::read(repo.root.join(path)).unwrap()
}

#[test]
fn files_stay_as_they_were_saved_and_the_patch_does_the_same() {
    let saved: [(&[u8], &[u8], &str); 5] = [
        (b"\xef\xbb\xbf", b"\xc3\xa9", "\r\n"),
        (b"# coding: latin-1\n", b"\xe9", "\n"),
        (b"# coding: shift_jis\r\n", b"\x95\x5c", "\r\n"),
        (b"#!/usr/bin/env python\r", b"e", "\r"),
        (b"# mixed\nimport os\r\n", b"e", "\r\n"),
    ];
    for (head, letter, end) in saved {
        let file = |name: &str| {
            let (before, after) =
                (format!("def f(a='@', {name}=1):{end}\t'''@'''{end}\treturn {name}"), letter);
            let pieces: Vec<&[u8]> = before.as_bytes().split(|&byte| byte == b'@').collect();
            [head, &pieces.join(after)].concat()
        };
        let repo = Repo::new();
        repo.write(INIT, file("width")).commit().git("tag v1.0.0");
        repo.write(INIT, file("size")).stage();
        for command in ["fix", "mark 1.1"] {
            let patch = repo.command(ZVIC).args(command.split(' ')).output().unwrap().stdout;
            repo.write("../patch", patch).git("apply ../patch");
            let applied = bytes(&repo, INIT);
            repo.git("checkout -- pkg");
            repo.zvic(&format!("{command} --write")).exits(0);
            assert_eq!(bytes(&repo, INIT), applied);
            repo.stage();
        }
        let edited = bytes(&repo, INIT);
        let rest = String::from_utf8_lossy(edited.strip_prefix(head).unwrap()).replace(end, "|");
        assert!(!rest.contains(['\r', '\n']) && !rest.contains("  "), "{rest}");
        assert!(rest.ends_with("|\treturn size") && rest.contains(".. deprecated::"), "{rest}");
        let code =
            "import pkg; assert pkg.f(width=2) == 2 and pkg.f.__doc__[0] == pkg.f.__defaults__[0]";
        Run::of(repo.command("python3").args(["-B", "-c", code]), "").exits(0);
    }
}

#[cfg(unix)]
mod unix {
    use std::fs::{Permissions, set_permissions};
    use std::os::unix::fs::{PermissionsExt, symlink};

    use super::*;

    const RENAMED: &str = "def f(b): ...\n";

    #[test]
    fn modes_are_kept_and_a_read_only_file_stops_all() {
        let repo =
            changed(&[(INIT, ONE), ("pkg/z.py", ONE)], &[(INIT, RENAMED), ("pkg/z.py", RENAMED)]);
        let set = |path: &str, mode| {
            set_permissions(repo.root.join(path), Permissions::from_mode(mode)).unwrap()
        };
        set(INIT, 0o750);
        set("pkg/z.py", 0o444);
        repo.zvic("fix --write")
            .exits(2)
            .says("nothing was written, because of pkg/z.py: it is read-only");
        assert_eq!(repo.read(INIT), RENAMED);
        assert_eq!(repo.git("ls-files --others"), "");
        set("pkg/z.py", 0o644);
        repo.zvic("fix --write").exits(0);
        assert_eq!(repo.root.join(INIT).metadata().unwrap().permissions().mode() & 0o777, 0o750);
    }

    #[test]
    fn a_link_is_followed_only_inside_the_repository() {
        let repo = Repo::new();
        repo.write(INIT, "").write("pkg/old/__init__.py", ONE).write("shared/real.py", ONE);
        symlink("../shared/real.py", repo.root.join("pkg/linked.py")).unwrap();
        repo.commit().git("tag v1.0.0");
        repo.write("shared/real.py", RENAMED).stage().zvic("fix --write pkg.linked").exits(0);
        assert!(repo.root.join("pkg/linked.py").is_symlink());
        assert!(repo.read("shared/real.py").contains("warnings"));

        repo.stage().git("mv pkg/old pkg/new");
        let outside = repo.at("../outside");
        symlink(&outside.root, repo.root.join("pkg/old")).unwrap();
        repo.zvic("fix --write").exits(2).says("leads out of the repository");
        assert_eq!(std::fs::read_dir(&outside.root).unwrap().count(), 0);
    }
}
