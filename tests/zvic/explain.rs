//! `zvic explain` and its examples.

use crate::support::*;

#[test]
fn each_explained_example_gets_exactly_its_own_case() {
    let table = Repo::folder().json("explain").exits(0).json();
    for row in table["cases"].as_array().unwrap() {
        let folder = Repo::folder();
        for side in ["old", "new"] {
            for file in format!("{INIT}\n{}", row[side].as_str().unwrap()).split("\n# ") {
                let (path, text) = file.split_once('\n').unwrap_or((file, ""));
                folder.write(format!("{side}/{path}"), text);
            }
        }
        // Only the gates read dependents.
        let report = if row["case"] == "U1" {
            folder.git("init -q old");
            folder.at("old").commit().write(INIT, "").commit().json("check --base HEAD~1").json()
        } else {
            folder.json("diff --no-index old new").json()
        };
        let deciding = report["changes"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|change| change["level"] == report["verdict"]);
        let found: Vec<_> = deciding.map(|change| (&change["case"], &change["level"])).collect();
        let expected =
            if row["reported"] == true { vec![(&row["case"], &row["level"])] } else { Vec::new() };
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
