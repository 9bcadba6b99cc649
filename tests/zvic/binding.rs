//! Random pairs of signatures, judged by zvic and by calling them in CPython.

use crate::support::*;

#[test]
fn cpython_agrees_with_every_verdict_and_witness() {
    let script = project_path("scripts/signature_pairs.py");
    let run = Run::of(
        Repo::folder()
            .command("python3")
            .arg("-B")
            .arg(script)
            .args(["--zvic", ZVIC, "--pairs", "6000"]),
        "",
    );
    run.exits(0).says(
        "6000 pairs, 3000 compatible: 0 missed, 0 false alarms, 0 wrong levels, 0 false witnesses",
    );
}
