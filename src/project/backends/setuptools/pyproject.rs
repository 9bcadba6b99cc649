//! `[tool.setuptools]`

use toml::Value;

use super::{Options, Packages, Search};
use crate::project::config::{Config, Lookup};
use crate::project::version::Source;

pub fn read(config: &Config) -> Options {
    let Some(table) = config.at("tool.setuptools") else { return Options::default() };
    let attribute =
        table.text("dynamic.version.attr").map(|dotted| Source::Attribute(dotted.to_owned()));
    let file = table
        .texts("dynamic.version.file")
        .first()
        .map(|path| Source::File(config.folder.full_path(path)));
    let package_dir = table
        .pairs("package-dir")
        .into_iter()
        .map(|(name, path)| (name.to_owned(), path.to_owned()));
    let extension = |entry: &Value| Some((entry.text("name")?.to_owned(), owned(entry, "sources")));
    Options {
        version: attribute.or(file),
        packages: table.has("packages").then(|| packages(table)),
        modules: table.has("py-modules").then(|| owned(table, "py-modules")),
        package_dir: table.has("package-dir").then(|| package_dir.collect()),
        include_package_data: table.flag("include-package-data"),
        package_data: globs(table, "package-data"),
        exclude_package_data: globs(table, "exclude-package-data"),
        extensions: table.items("ext-modules").iter().filter_map(extension).collect(),
        metadata: super::metadata::of_dynamic(config),
        ..Options::default()
    }
}

fn owned(table: &Value, key: &str) -> Vec<String> {
    table.texts(key).into_iter().map(str::to_owned).collect()
}

fn packages(table: &Value) -> Vec<Packages> {
    let Some(find) = table.at("packages.find") else {
        return owned(table, "packages").into_iter().map(Packages::Named).collect();
    };
    let roots = if find.has("where") { owned(find, "where") } else { vec![String::new()] };
    let search = |root| Search {
        root,
        include: owned(find, "include"),
        exclude: owned(find, "exclude"),
        namespaces: find.flag("namespaces").unwrap_or(true),
    };
    roots.into_iter().map(search).map(Packages::Found).collect()
}

fn globs(table: &Value, key: &str) -> Vec<(String, Vec<String>)> {
    let mut globs = Vec::new();
    for (package, patterns) in table.at(key).and_then(Value::as_table).into_iter().flatten() {
        let patterns = patterns.as_array().into_iter().flatten().filter_map(Value::as_str);
        globs.push((package.clone(), patterns.map(str::to_owned).collect()));
    }
    globs
}
