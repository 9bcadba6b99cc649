//! The arguments of `setup(...)`, as far as setup.py spells them out. It is never run.

use anyhow::Result;

use super::{Options, Packages, Search, metadata};
use crate::extract::program::Script;
use crate::project::folder::Folder;
use crate::project::script::{self, Functions, Invocation, Table, Value};
use crate::project::version::Source;

#[derive(Default)]
struct Setup {
    /// Of every call of `setup`, since a script may choose among several.
    arguments: Option<Table>,
    extensions: Vec<(String, Vec<String>)>,
}

impl Functions<'_> for Setup {
    fn knows(&self, function: &str) -> bool {
        matches!(function, "setup" | "find_packages" | "find_namespace_packages")
            || function.ends_with("Extension")
    }

    fn call(&mut self, call: Invocation) -> Value {
        match call.function.as_str() {
            "setup" => self.arguments.get_or_insert_default().update(call.keywords, true),
            "find_packages" | "find_namespace_packages" => {
                return Value::List(vec![Value::Call(Box::new(call))]);
            }
            name if name.ends_with("Extension") => {
                let name = call.argument(0, "name").and_then(Value::text).map(str::to_owned);
                self.extensions
                    .extend(name.zip(call.argument(1, "sources").and_then(Value::texts)));
            }
            _ => {}
        }
        Value::Unknown
    }
}

pub fn read(folder: &Folder) -> Result<Options> {
    let Some(file) = folder.file("setup.py") else { return Ok(Options::default()) };
    // A script that only Python 2 can parse says nothing.
    let program =
        Script::read(&folder.snapshot.read(file)?).map(|own| own.program).unwrap_or_default();
    let mut run = script::run(&program, Setup::default());
    if run.host.functions.arguments.is_none() {
        // The call is in a function, and the way there was lost.
        run.call_all_functions();
    }

    let Setup { arguments, extensions } = std::mem::take(&mut run.host.functions);
    let arguments = arguments.unwrap_or(Table { entries: Vec::new(), is_open: true });
    let is_on =
        |key| arguments.get(key).map(|value| !matches!(value, Value::Flag(false) | Value::None));
    let uses_scm = is_on("use_scm_version") == Some(true);
    let version = match arguments.get("version") {
        _ if uses_scm || arguments.get("pbr").is_some() => Some(Source::Tags),
        Some(Value::Text(number)) => {
            Some(Source::stated(file.path.clone(), "version", number.clone()))
        }
        Some(_) => Some(Source::Script(file.path.clone())),
        None => None,
    };
    let mut options = Options {
        name: arguments.get("name").and_then(Value::text).map(str::to_owned),
        version,
        packages: arguments.get("packages").and_then(packages),
        modules: arguments.get("py_modules").and_then(Value::texts),
        package_dir: arguments.get("package_dir").and_then(package_dir),
        include_package_data: is_on("include_package_data"),
        package_data: globs(arguments.get("package_data")),
        exclude_package_data: globs(arguments.get("exclude_package_data")),
        extensions,
        lists_tracked_files: uses_scm,
        is_computed: false,
        is_open: arguments.is_open || arguments.get("pbr").is_some(),
        metadata: Some(metadata::of_setup_py(&arguments, &file.path)),
    };
    let understood = [
        ("packages", options.packages.is_some()),
        ("py_modules", options.modules.is_some()),
        ("package_dir", options.package_dir.is_some()),
    ];
    options.is_computed =
        understood.iter().any(|(key, is_known)| arguments.get(key).is_some() && !is_known);
    Ok(options)
}

fn packages(value: &Value) -> Option<Vec<Packages>> {
    let one = |item: &Value| match item {
        Value::Text(name) => Some(Packages::Named(name.replace('/', "."))),
        Value::Call(call) => search(call).map(Packages::Found),
        _ => None,
    };
    value.flattened().into_iter().map(one).collect()
}

fn search(call: &Invocation) -> Option<Search> {
    let patterns =
        |position, name| call.argument(position, name).map_or(Some(Vec::new()), Value::texts);
    Some(Search {
        root: call.argument(0, "where").map_or(Some(""), Value::text)?.to_owned(),
        exclude: patterns(1, "exclude")?,
        include: patterns(2, "include")?,
        namespaces: call.function == "find_namespace_packages",
    })
}

fn package_dir(value: &Value) -> Option<Vec<(String, String)>> {
    let table = value.table().filter(|table| !table.is_open)?;
    table
        .entries
        .iter()
        .map(|(package, path)| Some((package.clone(), path.text()?.to_owned())))
        .collect()
}

fn globs(value: Option<&Value>) -> Vec<(String, Vec<String>)> {
    let entries = value.and_then(Value::table).into_iter().flat_map(|table| &table.entries);
    entries.filter_map(|(package, patterns)| Some((package.clone(), patterns.texts()?))).collect()
}
