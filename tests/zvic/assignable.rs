//! Verdicts on types, against the recorded answers of mypy and pyright in fixtures/assignable.json.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::support::*;

struct Question {
    old: String,
    new: String,
    is_compatible: bool,
}

/// Every pair of types as a parameter and as a result, and every pair of signatures, on which the
/// two checkers agree.
fn questions(answers: &Value) -> Vec<Question> {
    let mut all = Vec::new();
    for table in ["types", "signatures"] {
        let rows = answers[table].as_object().unwrap();
        for (narrow, row) in rows {
            let agreed = rows
                .keys()
                .zip(row.as_str().unwrap().chars())
                .filter(|(_, answer)| "yn".contains(*answer));
            for (wide, answer) in agreed {
                let mut ask =
                    |old, new| all.push(Question { old, new, is_compatible: answer == 'y' });
                if table == "signatures" {
                    ask(narrow.clone(), wide.clone());
                    continue;
                }
                ask(format!("(x: {narrow})"), format!("(x: {wide})"));
                // A result that was `None` is ignored on purpose.
                if wide != "None" {
                    ask(format!("() -> {wide}"), format!("() -> {narrow}"));
                }
            }
        }
    }
    all
}

/// T0, T6 and T11 are where zvic departs from the checkers on purpose.
fn is_departure(question: &Question, changes: &[&Value]) -> bool {
    let has = |case| changes.iter().any(|change| change["case"] == case);
    let took_anything = ["Any", "[...", ", ...], ", ": F)", ": type)"]
        .iter()
        .any(|part| question.old.contains(part));
    let is_contravariant = question.old.contains("Callable") || question.old.contains("In[");
    if question.is_compatible {
        has("T6") || (has("T0") && took_anything)
    } else {
        has("T11") && !is_contravariant
    }
}

#[test]
fn no_false_alarm_and_few_misses() {
    let text = std::fs::read_to_string(project_path("fixtures/assignable.json")).unwrap();
    let answers: Value = serde_json::from_str(&text).unwrap();
    let asked = questions(&answers);
    let module = |side: fn(&Question) -> &str| {
        let prelude = answers["prelude"]
            .as_array()
            .unwrap()
            .iter()
            .map(|line| line.as_str().unwrap().to_owned());
        let functions = asked
            .iter()
            .enumerate()
            .map(|(number, one)| format!("def f{number}{}: ...", side(one)));
        prelude.chain(functions).collect::<Vec<_>>().join("\n")
    };
    let report = compare(module(|one| &one.old), module(|one| &one.new)).json();
    let mut by_symbol: BTreeMap<&str, Vec<&Value>> = BTreeMap::new();
    for change in report["changes"].as_array().unwrap() {
        by_symbol.entry(change["symbol"].as_str().unwrap()).or_default().push(change);
    }
    let (mut false_alarms, mut misses) = (Vec::new(), Vec::new());
    for (number, question) in asked.iter().enumerate() {
        let changes =
            by_symbol.get(format!("pkg.f{number}").as_str()).map_or(&[][..], Vec::as_slice);
        let breaks = changes.iter().any(|change| change["level"] == "breaking");
        if breaks == question.is_compatible && !is_departure(question, changes) {
            let wrong = if breaks { &mut false_alarms } else { &mut misses };
            wrong.push(format!("{} => {}", question.old, question.new));
        }
    }
    assert!(asked.len() > 43_000, "{}", asked.len());
    assert_eq!(false_alarms, [""; 0]);
    assert!(misses.len() <= 29, "{misses:#?}");
}
