//! What is left of a file that zvic edits: all but its own lines, whatever happens to the run.

use crate::support::*;

const PROJECT: &str = "[project]\r\nname = 'pkg'\nurls.a = 'é'\r\nversion = '1'\nurls.b = 'b'\r\n\n[tool.other]\r\nx = 1";

fn encodings(text: &str) -> [Vec<u8>; 4] {
    let marked = format!("\u{feff}{text}");
    [
        text.into(),
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ]
}

#[test]
fn settings_are_added_in_the_files_own_encoding_and_no_other_line_changes() {
    let edited = format!("{PROJECT}\r\n\r\n[tool.zvic]\r\nexclude = [\"pkg.f\"]\r\n");
    for (before, after) in encodings(PROJECT).into_iter().zip(encodings(&edited)) {
        let repo = Repo::released("v1.0.0");
        repo.write("pyproject.toml", before).stage().zvic("accept --internal pkg.f").exits(0);
        assert_eq!(std::fs::read(repo.root.join("pyproject.toml")).unwrap(), after);
    }
}

#[test]
fn runs_at_the_same_time_lose_no_entry() {
    let repo = Repo::new();
    let functions: String = (0..6).map(|number| format!("def f{number}(): ...\n")).collect();
    repo.write(INIT, functions).commit().write(INIT, "").stage();
    std::thread::scope(|scope| {
        for number in 0..6 {
            let repo = &repo;
            scope.spawn(move || repo.zvic(&format!("accept --reason r pkg.f{number}")).exits(0));
        }
    });
    repo.stage().zvic("check").passes_silently();
}

#[cfg(unix)]
#[test]
fn links_to_an_edited_file_stay() {
    let repo = Repo::released("v1.0.0");
    let path = |name: &str| repo.root.join(name);
    std::fs::hard_link(repo.write("zvic.toml", "").root.join("zvic.toml"), path("twin")).unwrap();
    repo.zvic("accept --internal pkg.f").exits(0);
    assert_eq!(repo.read("twin"), "exclude = [\"pkg.f\"]\n");

    std::fs::remove_file(path("zvic.toml")).unwrap();
    repo.write("../outside.toml", "format = 1\n").write(INIT, TWO).stage();
    std::os::unix::fs::symlink("../outside.toml", path(".zvic-accepted.toml")).unwrap();
    repo.zvic("accept --reason r").exits(2).says("leads out of the repository");
    assert!(path(".zvic-accepted.toml").is_symlink());
}

/// The limit on a file's size kills zvic in the middle of its first write.
#[cfg(unix)]
#[test]
fn a_killed_run_leaves_nothing_in_the_working_tree() {
    let repo = Repo::new();
    let code = format!("def f(width=1): return width\n{}", "# more\n".repeat(1000));
    repo.write(INIT, &code).commit().write(INIT, code.replace("width", "size")).stage();
    let script = "ulimit -c 0 -f 1; exec \"$0\" fix --write";
    Run::of(repo.bash().args(["-c", script, ZVIC]), "").exits(-1);
    assert_eq!(repo.git("status --porcelain --ignored"), "M  pkg/__init__.py");

    repo.zvic("fix --write").exits(0);
    assert_eq!(repo.root.join(".git/zvic-edits").read_dir().unwrap().count(), 1);
}
