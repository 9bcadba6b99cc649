//! The cases in fixtures/cases, and the examples of `zvic explain`.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::support::*;

#[derive(Default)]
struct Case {
    name: String,
    verdict: String,
    expected: BTreeMap<String, String>,
    /// By side and path.
    sections: BTreeMap<(String, String), String>,
}

fn load(file: &str) -> Vec<Case> {
    let mut cases: Vec<Case> = Vec::new();
    let mut section = None;
    for line in std::fs::read_to_string(project_path("fixtures/cases").join(file)).unwrap().lines() {
        if let Some(header) = line.strip_prefix("=== ") {
            let words: Vec<&str> = header.split(' ').collect();
            let expected = words[2..]
                .iter()
                .map(|pair| pair.split_once('=').unwrap())
                .map(|(key, value)| (key.into(), value.into()))
                .collect();
            cases.push(Case { name: words[0].into(), verdict: words[1].into(), expected, ..Case::default() });
            section = None;
        } else if let Some(header) = line.strip_prefix("--- ") {
            let (side, path) = header.split_once(' ').unwrap_or((header, "__init__.py"));
            section = Some((side.to_owned(), path.to_owned()));
            cases.last_mut().unwrap().sections.insert(section.clone().unwrap(), String::new());
        } else if let Some(key) = &section {
            *cases.last_mut().unwrap().sections.get_mut(key).unwrap() += &format!("{line}\n");
        }
    }
    cases
}

impl Case {
    fn write(&self, side: &str, into: &Repo) {
        into.write(INIT, "");
        self.sections
            .iter()
            .filter(|((own, _), _)| own == side || own == "both")
            .for_each(|((_, path), text)| _ = into.write(format!("pkg/{path}"), text));
    }

    fn fits(&self, change: &Value) -> bool {
        self.expected.iter().all(|(key, value)| match key.as_str() {
            "count" => true,
            "witness" => change["witness"].is_string().to_string() == *value,
            _ => change[key].to_string().trim_matches('"') == value,
        })
    }

    fn check(&self) -> Result<(), String> {
        let folder = Repo::folder();
        let sides = ["old", "new"].map(|side| folder.at(side));
        self.write("old", &sides[0]);
        self.write("new", &sides[1]);
        let run = folder.json("diff --no-index old new");
        let report = run.json();
        let verdict = report["verdict"].as_str().unwrap();
        let changes = report["changes"].as_array().unwrap();
        let deciding: Vec<&Value> = changes.iter().filter(|change| change["level"] == verdict).collect();
        let is_right = (verdict == self.verdict || (self.verdict == "compatible" && verdict != "breaking"))
            && run.code == i32::from(verdict == "breaking")
            && self.expected.get("count").is_none_or(|count| *count == deciding.len().to_string())
            && (self.expected.keys().all(|key| key == "count") || deciding.iter().any(|change| self.fits(change)));
        if !is_right {
            return Err(format!("got {verdict}: {:?}", run.changes()));
        }
        if let Some(side) = ["old", "new"]
            .into_iter()
            .find(|side| !folder.json(&format!("diff --no-index {side} {side}")).changes().is_empty())
        {
            return Err(format!("{side} differs from itself"));
        }
        // Only a case with a client is sure to be importable.
        let Some(client) = self.sections.get(&("client".into(), "__init__.py".into())) else { return Ok(()) };
        let witnesses = changes.iter().filter_map(|change| Some((change["witness"].as_str()?.to_owned(), true)));
        let mut programs = witnesses.chain([(format!("import pkg\n{client}"), verdict == "breaking")]);
        programs
            .find(|(code, breaks)| sides[0].python(code).code != 0 || (sides[1].python(code).code != 0) != *breaks)
            .map_or(Ok(()), |(code, _)| Err(format!("CPython disagrees on {code:?}")))
    }
}

fn run(file: &str) -> usize {
    let cases = load(file);
    let faults: Vec<String> =
        cases.iter().filter_map(|case| Some(format!("{}: {}", case.name, case.check().err()?))).collect();
    assert!(faults.is_empty() && !cases.is_empty(), "{}", faults.join("\n"));
    cases.len()
}

#[test]
fn the_numbered_cases() {
    assert_eq!(run("matrix.txt"), 88);
}

#[test]
fn calls() {
    run("calls.txt");
}

#[test]
fn classes() {
    run("classes.txt");
}

#[test]
fn surface() {
    run("surface.txt");
}

#[test]
fn types() {
    run("types.txt");
}

#[test]
fn rules() {
    run("rules.txt");
}

#[test]
fn indirect() {
    run("indirect.txt");
}

#[test]
fn real_world() {
    run("real-world.txt");
}

/// The gate stops early where it can; `diff` never does.
#[test]
fn the_gate_reports_what_the_full_comparison_does() {
    for case in ["calls.txt", "classes.txt", "surface.txt", "rules.txt", "indirect.txt", "real-world.txt"]
        .into_iter()
        .flat_map(load)
    {
        let repo = Repo::new();
        case.write("old", &repo);
        repo.commit().git("rm -rq pkg");
        case.write("new", &repo);
        repo.stage();
        assert_eq!(repo.json("check").json()["changes"], repo.json("diff --staged").json()["changes"], "{}", case.name);
    }
}

#[test]
fn each_explained_example_gets_exactly_its_own_case() {
    let table = Repo::folder().json("explain").exits(0).json();
    for row in table["cases"].as_array().unwrap() {
        let report = compare(row["old"].as_str().unwrap(), row["new"].as_str().unwrap()).json();
        let deciding =
            report["changes"].as_array().unwrap().iter().filter(|change| change["level"] == report["verdict"]);
        let found: Vec<_> = deciding.map(|change| (&change["case"], &change["level"])).collect();
        let expected = if row["reported"] == true { vec![(&row["case"], &row["level"])] } else { Vec::new() };
        assert_eq!(found, expected, "{}", row["case"]);
    }
}

#[test]
fn explain_shows_one_case_and_suggests_for_an_unknown_one() {
    let folder = Repo::folder();
    folder
        .zvic("explain pk3")
        .exits(0)
        .says("def f(a, b, c)")
        .says("pkg.f(..., ...)")
        .says("Give the new parameter a default.");
    folder.zvic("explain PK33").exits(2).says("did you mean `PK3`");
}
