//! Entry points, extras and requirements in setup.cfg, setup.py and the files that they name.

use configparser::ini::Ini;

use super::setup_cfg::list;
use crate::extract::decode;
use crate::project::config::{Config, Lookup};
use crate::project::folder::Folder;
use crate::project::metadata::{Dependency, EntryPoint, Extra, Field, Metadata, dependencies};
use crate::project::script::{Table, Value};

/// What `[tool.setuptools.dynamic]` takes from files.
pub fn of_dynamic(config: &Config) -> Option<Metadata> {
    let table = config.at("tool.setuptools.dynamic")?;
    let in_files = |entry: &toml::Value| from_files(&config.folder, entry.texts("file"));

    let extra = |(name, entry): (&String, &toml::Value)| {
        Some(Extra { dependencies: in_files(entry).stated()?.0.clone(), ..Extra::new(name, []) })
    };
    let extras = table.at("optional-dependencies").and_then(toml::Value::as_table);
    let extras: Option<Vec<Extra>> = extras.and_then(|all| all.iter().map(extra).collect());
    let path = config.folder.full_path("pyproject.toml");
    Some(Metadata {
        dependencies: table.at("dependencies").map_or(Field::Unknown, in_files),
        extras: extras.map_or(Field::Unknown, |extras| Field::of_list(extras, &path)),
        ..Metadata::default()
    })
}

/// setuptools takes one requirement from each line, and none of pip's options.
fn from_files(folder: &Folder, paths: Vec<&str>) -> Field<Vec<Dependency>> {
    let mut required = Vec::new();
    for path in &paths {
        let bytes = folder.snapshot.read_any(&folder.full_path(path));
        let Some(Ok(text)) = bytes.as_deref().map(decode::plain_text) else {
            return Field::Unknown;
        };
        required.extend(dependencies(text.lines()));
    }
    paths.first().map_or(Field::Unknown, |path| Field::Stated(required, folder.full_path(path)))
}

/// The value of a key in setup.cfg.
fn from_list(text: &str, folder: &Folder) -> Field<Vec<Dependency>> {
    if let Some(paths) = text.trim().strip_prefix("file:") {
        return from_files(folder, paths.split(',').map(str::trim).collect());
    }
    // On a single line, setuptools takes `;` to part requirements, and not to begin a marker.
    let separator = if text.contains('\n') { '\n' } else { ';' };
    Field::of_list(dependencies(text.split(separator)), &folder.full_path("setup.cfg"))
}

pub fn of_setup_cfg(file: &Ini, folder: &Folder) -> Metadata {
    let path = &folder.full_path("setup.cfg");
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
    let extra = |(name, text): (&str, &str)| Extra {
        dependencies: from_list(text, folder).items().to_vec(),
        ..Extra::new(name, [])
    };
    let extras = section("options.extras_require").into_iter().map(extra).collect();
    let python = option("python_requires").map(|text| text.trim().to_owned());
    Metadata {
        entry_points: match option("entry_points") {
            Some(_) => Field::Unknown,
            None => Field::of_list(entry_points, path),
        },
        extras: Field::of_list(extras, path),
        dependencies: from_list(&option("install_requires").unwrap_or_default(), folder),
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
            match &mut metadata.dependencies {
                Field::Stated(required, _) => required.extend(unnamed.dependencies),
                absent @ Field::Absent => *absent = Field::of_list(unnamed.dependencies, path),
                Field::Unknown => {}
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
        // `"socks:os_name == 'nt'"` gives all its requirements that marker.
        let (name, marker) = key.split_once(':').unwrap_or((key, ""));
        let mut extra = Extra::new(name, known.flat_map(str::lines));
        for dependency in &mut extra.dependencies {
            dependency.marker = dependency.marker.and(marker);
        }
        extra
    };
    Some(value.table().filter(|table| !table.is_open)?.entries.iter().map(extra).collect())
}
