//! Metadata in pyproject.toml: the standard table, and those that came before it.

use toml::Value;

use super::{
    COMMANDS, Dependency, EntryPoint, Extra, Field, Metadata, dependencies, poetry_ranges,
};
use crate::project::config::{Config, Lookup, one_or_more};

/// `[project]`. What it calls dynamic and what it leaves out come from `backend`.
pub fn standard(config: &Config, backend: Metadata) -> Metadata {
    let backend = Metadata { groups: extras(config, "dependency-groups"), ..backend };
    if !config.has("project") {
        return backend;
    }
    let path = &config.folder.full_path("pyproject.toml");
    let dynamic = config.texts("project.dynamic");
    let is_dynamic = |keys: &[&str]| keys.iter().any(|key| dynamic.contains(key));
    let mut entry_points = entry_points(config, "project.scripts", "project.entry-points");
    entry_points.extend(group(COMMANDS, config.at("project.gui-scripts")));
    let required = dependencies(config.texts("project.dependencies"));
    let stated = Metadata {
        entry_points: Field::of_list(entry_points, path),
        extras: Field::of_list(extras(config, "project.optional-dependencies"), path),
        dependencies: Field::of_list(required, path),
        requires_python: Field::of(config.text("project.requires-python").map(Into::into), path),
        groups: Vec::new(),
    };
    let has_dynamic_entry_points = is_dynamic(&["scripts", "gui-scripts", "entry-points"]);
    let rest = Metadata {
        entry_points: supplied(backend.entry_points, has_dynamic_entry_points),
        extras: supplied(backend.extras, is_dynamic(&["optional-dependencies"])),
        dependencies: supplied(backend.dependencies, is_dynamic(&["dependencies"])),
        requires_python: supplied(backend.requires_python, is_dynamic(&["requires-python"])),
        groups: backend.groups,
    };
    stated.or(rest)
}

/// A field that is not dynamic is absent, whatever the backend may compute.
fn supplied<T>(by_backend: Field<T>, is_dynamic: bool) -> Field<T> {
    match by_backend {
        stated @ Field::Stated(..) => stated,
        _ if is_dynamic => Field::Unknown,
        _ => Field::Absent,
    }
}

pub fn poetry(config: &Config) -> Metadata {
    let path = &config.folder.full_path("pyproject.toml");
    let (mut required, mut declared) = (Vec::new(), Vec::new());
    for (name, value) in
        entries(config, "tool.poetry.dependencies").filter(|(name, _)| *name != "python")
    {
        for entry in one_or_more(value) {
            let dependency = poetry_ranges::dependency(name, entry);
            if entry.flag("optional") != Some(true) {
                required.push(dependency.clone());
            }
            declared.push(dependency);
        }
    }

    // An extra lists only names.
    let mut extras = extras(config, "tool.poetry.extras");
    for extra in &mut extras {
        let as_declared = |listed: &Dependency| {
            let own = declared.iter().filter(|own| own.distribution == listed.distribution);
            let own: Vec<Dependency> = own.cloned().collect();
            if own.is_empty() { vec![listed.clone()] } else { own }
        };
        extra.dependencies = extra.dependencies.iter().flat_map(as_declared).collect();
    }

    let python = config.text("tool.poetry.dependencies.python").map(|text| {
        let text = text.trim().replace('^', ">=");
        if text.starts_with("~=") { text } else { text.replace('~', ">=") }
    });
    let entry_points = entry_points(config, "tool.poetry.scripts", "tool.poetry.plugins");
    Metadata {
        entry_points: Field::of_list(entry_points, path),
        extras: Field::of_list(extras, path),
        dependencies: Field::of_list(required, path),
        requires_python: Field::of(python, path),
        groups: Vec::new(),
    }
}

pub fn flit(config: &Config) -> Metadata {
    let path = &config.folder.full_path("pyproject.toml");
    let python = config.text("tool.flit.metadata.requires-python");
    let required = config.texts("tool.flit.metadata.requires");
    let entry_points = entry_points(config, "tool.flit.scripts", "tool.flit.entrypoints");
    Metadata {
        entry_points: Field::of_list(entry_points, path),
        extras: Field::of_list(extras(config, "tool.flit.metadata.requires-extra"), path),
        dependencies: Field::of_list(dependencies(required), path),
        requires_python: Field::of(python.map(Into::into), path),
        groups: Vec::new(),
    }
}

fn entries<'c>(config: &'c Config, key: &str) -> impl Iterator<Item = (&'c str, &'c Value)> {
    let table = config.at(key).and_then(Value::as_table);
    table.into_iter().flatten().map(|(name, value)| (name.as_str(), value))
}

fn entry_points(config: &Config, commands: &str, groups: &str) -> Vec<EntryPoint> {
    let mut found = group(COMMANDS, config.at(commands));
    for (name, table) in entries(config, groups) {
        found.extend(group(name, Some(table)));
    }
    found
}

fn group(group: &str, table: Option<&Value>) -> Vec<EntryPoint> {
    let mut found = Vec::new();
    for (name, value) in table.and_then(Value::as_table).into_iter().flatten() {
        // poetry also takes a table, which may name a file instead.
        let is_file = value.text("type") == Some("file");
        let target = value.as_str().or(value.text("callable")).or(value.text("reference"));
        found.push(EntryPoint::new(group, name, if is_file { "" } else { target.unwrap_or("") }));
    }
    found
}

fn extras(config: &Config, key: &str) -> Vec<Extra> {
    let extra = |(name, list): (&str, &Value)| {
        Extra::new(name, list.as_array().into_iter().flatten().filter_map(Value::as_str))
    };
    entries(config, key).map(extra).collect()
}
