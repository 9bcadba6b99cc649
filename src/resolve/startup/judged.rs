//! Holds all that the evaluator claims to know of random modules against CPython.
//!
//! `ZVIC_SEED=7 cargo test judged` tries other modules, and prints how many claims there were.

use std::collections::BTreeMap;
use std::process::Command;

use rustc_hash::FxHashSet;
use serde::Deserialize;

use super::machine::Interpreter;
use super::{Environment, Installation};
use crate::evaluate::{Value, World};
use crate::model::last_segment;
use crate::model::types::NEW;
use crate::project::generated::Generated;
use crate::resolve::known::versions::TABLED_PYTHON;
use crate::resolve::{Api, ModuleId};
use crate::source::Snapshot;
use crate::store::Store;
use crate::store::view::Recording;

const MODULES: &str = "4000";
const NAMES: [&str; 7] = ["x", "y", "z", "w", "f", "g", "h"];

#[derive(Deserialize)]
struct Sample {
    text: String,
    /// One for each setting of what zvic cannot know. `None` if the import raised.
    runs: Vec<Option<Run>>,
}

#[derive(Deserialize)]
struct Run {
    /// Each as `int:1`, or as the name of its class.
    names: BTreeMap<String, String>,
    /// By function, the classes of what some calls returned.
    results: BTreeMap<String, Vec<String>>,
}

/// By kind, how many claims CPython has confirmed, and those that it has refuted.
#[derive(Default)]
struct Verdicts {
    confirmed: BTreeMap<&'static str, usize>,
    refuted: Vec<String>,
}

impl Verdicts {
    /// A claim about the runs that got to the end is none where there are no such runs.
    fn claim(
        &mut self,
        kind: &'static str,
        name: &str,
        sample: &Sample,
        holds: impl Fn(&Run) -> bool,
    ) {
        let mut runs = sample.runs.iter().flatten().peekable();
        if runs.peek().is_some() {
            self.note(kind, name, sample, runs.all(holds));
        }
    }

    fn note(&mut self, kind: &'static str, name: &str, sample: &Sample, is_true: bool) {
        match is_true {
            true => *self.confirmed.entry(kind).or_default() += 1,
            false => self.refuted.push(format!("{kind}: {name}\n{}", sample.text)),
        }
    }
}

fn samples() -> Vec<Sample> {
    let seed = std::env::var("ZVIC_SEED").unwrap_or("1".into());
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/evaluated_modules.py");
    let arguments = ["-B", "-S", "-W", "ignore", script, "--modules", MODULES, "--seed", &seed];
    let output = Command::new("python3").args(arguments).output().expect("python3 is installed");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).expect("the script prints its samples")
}

/// As the script describes a value. `None` if not even its class is known.
fn described(value: &Value) -> Option<String> {
    Some(match value {
        Value::None => "NoneType:None".into(),
        Value::Bool(holds) => format!("bool:{}", if *holds { "True" } else { "False" }),
        Value::Int(number) => format!("int:{number}"),
        Value::Text(text) => format!("str:{text}"),
        Value::Function(_) => "function".into(),
        Value::Instance(instance) if let Value::Class(class) = &instance.class => class.name.into(),
        other => last_segment(other.standard_class()?).replace("FunctionType", "function"),
    })
}

/// What running the module from its top comes to.
fn judge_import(
    installation: &Installation,
    module: ModuleId,
    sample: &Sample,
    verdicts: &mut Verdicts,
) {
    let mut machine = Interpreter::start(installation);
    if machine.load_module(module).is_err() {
        return verdicts.note(
            "the import fails",
            "",
            sample,
            sample.runs.iter().all(Option::is_none),
        );
    }

    let globals = machine.globals(module).expect("it has run").clone();
    for name in NAMES {
        let Some(variable) = globals.variable(name) else {
            verdicts.claim("a name is unbound", name, sample, |run| !run.names.contains_key(name));
            continue;
        };
        if globals.surely_has(name) {
            verdicts.claim("a name is bound", name, sample, |run| run.names.contains_key(name));
        }

        let value = machine.value_of(&globals, variable).unwrap_or_default();
        if let Some(all) = value.alternatives().iter().map(described).collect::<Option<Vec<_>>>() {
            let fits = |found: &String| {
                all.iter().any(|own| own == found || found.starts_with(&format!("{own}:")))
            };
            verdicts.claim("a name has a value", name, sample, |run| {
                run.names.get(name).is_none_or(fits)
            });
        }
    }
}

/// What the resolver says without running the module.
fn judge_definitions(api: &Api, module: ModuleId, sample: &Sample, verdicts: &mut Verdicts) {
    let file = api.files.main_file(module).expect("it has a source");
    for name in NAMES {
        let in_force =
            api.names().in_force(name, api.def(file, 0, u32::MAX), World::on_linux(TABLED_PYTHON));
        let is_global =
            api.files.program(file).is_some_and(|own| own.volatile.iter().any(|own| own == name));
        if in_force.is_certain && !is_global {
            verdicts.claim("a definition is in force", name, sample, |run| {
                run.names.contains_key(name)
            });
        } else if in_force.bindings.is_empty() && !is_global {
            verdicts.claim("no definition is in force", name, sample, |run| {
                !run.names.contains_key(name)
            });
        }

        let (&[index], true) = (&in_force.bindings[..], in_force.is_certain) else { continue };
        let item = api.callables().defined_item(api.def(file, 0, index));
        if let Some(returns) =
            item.function().and_then(|function| api.callables().returns(function))
        {
            let class = api.classes().class_name(&returns.class);
            let fits = |found: &String| *found == class || found == "NoneType";
            verdicts.claim("a call returns a class", name, sample, |run| {
                run.results[name].iter().all(fits)
            });
        }
    }
}

#[test]
fn cpython_agrees_with_every_claim() {
    let mut verdicts = Verdicts::default();
    for sample in samples() {
        let (store, files) =
            (Store::default(), [("pkg/__init__.py", ""), ("pkg/module.py", &*sample.text)]);
        let revision = store.revision(Snapshot::of_texts(files), &Default::default());
        let api = &Api::new(&revision, NEW, Recording::Off);
        let module = api.module_named("pkg.module").expect("it is laid out");

        let environment =
            Environment { python: TABLED_PYTHON, is_declared: true, has_extras: true };
        let (layout, forgiven) = (&revision.layout, &FxHashSet::default());
        let generated = &Generated::new(&revision.snapshot, layout);
        let installation =
            Installation { api, layout, generated, environment, earlier: None, forgiven };
        judge_import(&installation, module, &sample, &mut verdicts);
        judge_definitions(api, module, &sample, &mut verdicts);
    }

    println!("{:#?}", verdicts.confirmed);
    verdicts.refuted.sort_by_key(String::len);
    let shortest = verdicts.refuted.iter().take(5).fold(String::new(), |all, one| all + one + "\n");
    assert!(
        verdicts.refuted.is_empty(),
        "{} claims are false, such as:\n{shortest}",
        verdicts.refuted.len()
    );

    // An evaluator that claimed nothing would never be wrong.
    assert_eq!(verdicts.confirmed.len(), 7, "{:?}", verdicts.confirmed);
    assert!(verdicts.confirmed.values().all(|&count| count >= 200), "{:?}", verdicts.confirmed);
}
