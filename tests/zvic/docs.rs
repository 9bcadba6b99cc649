//! What the docs show is what zvic prints.

use crate::support::*;

fn in_project(arguments: &str) -> Run {
    Run::of(
        Repo::folder()
            .command(ZVIC)
            .current_dir(project_path(""))
            .env("COLUMNS", "80")
            .args(arguments.split(' ')),
        "",
    )
}

#[test]
fn the_page_of_cases_is_current() {
    assert!(
        in_project("explain --format markdown").out
            == std::fs::read_to_string(project_path("docs/cases.md")).unwrap(),
        "run `zvic explain --format markdown > docs/cases.md`"
    );
}

#[test]
fn the_readme_shows_a_real_report() {
    let command = "diff --no-index fixtures/shop/v1 fixtures/shop/v2";
    let (report, readme) = (
        in_project(command).exits(1).out,
        std::fs::read_to_string(project_path("README.md")).unwrap(),
    );
    assert!(readme.contains(command) && readme.contains(&report), "{report}");
}
