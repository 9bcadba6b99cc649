//! Entry points, extras and requirements in setup.cfg and setup.py.

use configparser::ini::Ini;

use super::setup_cfg::list;
use crate::project::evaluate::{Table, Value};
use crate::project::metadata::{EntryPoint, Extra, Field, Metadata, dependencies};

pub fn of_setup_cfg(file: &Ini, path: &str) -> Metadata {
    let option = |key: &str| {
        file.get("options", key).or_else(|| file.get("options", &key.replace('_', "-")))
    };
    let section = |name: &str| {
        let entries = file.get_map_ref().get(name).into_iter().flatten();
        let mut entries: Vec<(&str, &str)> = entries
            .map(|(key, text)| (key.as_str(), text.as_deref().unwrap_or_default()))
            .collect();
        entries.sort_unstable();
        entries
    };
    let mut entry_points: Vec<EntryPoint> = list(&option("scripts").unwrap_or_default())
        .iter()
        .map(|path| EntryPoint::of_file(path))
        .collect();
    for (group, lines) in section("options.entry_points") {
        entry_points.extend(EntryPoint::of_lines(group, lines));
    }
    let extra = |(name, text): (&str, &str)| Extra::new(name, text.lines());
    let extras = section("options.extras_require").into_iter().map(extra).collect();
    let required = option("install_requires").unwrap_or_default();
    // On a single line, setuptools takes `;` to part requirements, and not to begin a marker.
    let separator = if required.contains('\n') { '\n' } else { ';' };
    let python = option("python_requires").map(|text| text.trim().to_owned());
    Metadata {
        entry_points: match option("entry_points") {
            Some(_) => Field::Unknown,
            None => Field::of_list(entry_points, path),
        },
        extras: Field::of_list(extras, path),
        dependencies: match required.trim().starts_with("file:") {
            true => Field::Unknown,
            false => Field::of_list(dependencies(required.split(separator)), path),
        },
        requires_python: Field::of(python, path),
        ..Metadata::ABSENT
    }
}

pub fn of_setup_py(arguments: &Table, path: &str) -> Metadata {
    let requirements =
        |value: &Value| Some(dependencies(value.texts()?.iter().flat_map(|lines| lines.lines())));
    let files =
        |value: &Value| Some(value.texts()?.iter().map(|path| EntryPoint::of_file(path)).collect());
    let mut metadata = Metadata {
        entry_points: argument(arguments, "entry_points", path, entry_points),
        extras: argument(arguments, "extras_require", path, extras),
        dependencies: argument(arguments, "install_requires", path, requirements),
        requires_python: argument(arguments, "python_requires", path, |value| {
            value.text().map(Into::into)
        }),
        ..Metadata::ABSENT
    };
    // An extra without a name, such as `:os_name=="nt"`, holds what is always required there.
    if let Field::Stated(extras, _) = &mut metadata.extras {
        for unnamed in extras.extract_if(.., |extra| extra.name.is_empty()) {
            if let Field::Stated(required, _) = &mut metadata.dependencies {
                required.extend(unnamed.dependencies);
            }
        }
    }
    if !metadata.entry_points.is_known() {
        return metadata;
    }
    let entry_points = argument(arguments, "scripts", path, files);
    metadata.or(Metadata { entry_points, ..Metadata::ABSENT })
}

fn argument<T>(
    arguments: &Table,
    key: &str,
    path: &str,
    read: impl Fn(&Value) -> Option<T>,
) -> Field<T> {
    match arguments.get(key).map(read) {
        Some(Some(value)) => Field::of(Some(value), path),
        None if !arguments.is_open => Field::Absent,
        _ => Field::Unknown,
    }
}

fn entry_points(value: &Value) -> Option<Vec<EntryPoint>> {
    if let Some(text) = value.text() {
        return Some(EntryPoint::of_lines("", text));
    }
    let mut found = Vec::new();
    for (group, lines) in &value.table().filter(|table| !table.is_open)?.entries {
        found.extend(EntryPoint::of_lines(group, &lines.texts()?.join("\n")));
    }
    Some(found)
}

fn extras(value: &Value) -> Option<Vec<Extra>> {
    let extra = |(key, requirements): &(String, Value)| {
        let known = requirements.flattened().into_iter().filter_map(Value::text);
        Extra::new(key.split(':').next().unwrap_or_default(), known)
    };
    Some(value.table().filter(|table| !table.is_open)?.entries.iter().map(extra).collect())
}
