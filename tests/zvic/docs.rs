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
    let read = |path| std::fs::read_to_string(project_path(path)).unwrap();
    let picture = read("docs/report.svg");
    let texts = picture.split('<').map(|tag| tag.split_once('>').unwrap_or_default().1);
    let shown = texts.collect::<String>().replace("&gt;", ">");
    let report = format!(
        "$ zvic {command}
{}",
        in_project(command).exits(1).out
    );
    assert_eq!(shown.trim(), report.trim(), "run `scripts/screenshot.py > docs/report.svg`");
    assert!(read("README.md").contains(command));
}

#[test]
fn the_gates_page_shows_a_real_refusal_and_its_fix() {
    let [page, readme] = ["docs/gates.md", "README.md"]
        .map(|path| std::fs::read_to_string(project_path(path)).unwrap());
    let (repo, path) = (Repo::new(), "shop/__init__.py");
    let code = "def pad(text, width=None):\n    return text.ljust(width or 8)\n";
    repo.write(path, code).commit().git("tag v1.4.2");
    repo.write(path, code.replace("width", "size")).stage();
    let refusal = Run::of(repo.command(ZVIC).env("COLUMNS", "80").arg("check"), "").exits(1).out;
    for shown in [refusal, repo.zvic("fix --write").exits(0).out, repo.read(path)] {
        assert!(page.contains(&shown), "{shown}");
    }
    let excerpt = readme.split("```text\n").nth(1).unwrap().split("```").next().unwrap();
    assert!(excerpt.lines().all(|line| line.starts_with(['$', '…']) || page.contains(line)));
    repo.stage().zvic("check").passes_silently();
}

#[test]
fn the_schema_is_current() {
    let stored = std::fs::read_to_string(project_path("zvic.schema.json")).unwrap();
    assert!(in_project("schema").out == stored, "run `zvic schema > zvic.schema.json`");
}

#[test]
fn the_reference_shows_every_setting_and_zvic_reads_each_choice() {
    let page = std::fs::read_to_string(project_path("docs/reference.md")).unwrap();
    let example = page.split("```toml\n").nth(1).unwrap().split("```").next().unwrap();
    let repo = Repo::released("v1.0.0");
    repo.write("src/shop.py", ONE).write(".venv/Lib/site-packages/other.py", "");
    repo.write("pyproject.toml", example).zvic("diff").exits(0);
    for (key, schema) in in_project("schema").json()["properties"].as_object().unwrap() {
        assert!(
            example.contains(&format!("\n{key} = ")) || example.contains(&format!(".{key}]")),
            "{key}"
        );
        for choice in schema["enum"].as_array().into_iter().flatten() {
            repo.write("zvic.toml", format!("{key} = {choice}"))
                .zvic("api --promised public")
                .exits(0);
        }
    }
}
