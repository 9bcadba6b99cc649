//! setup.cfg

use anyhow::{Result, anyhow};
use configparser::ini::Ini;

use super::{Options, Packages, Search, metadata};
use crate::project::folder::Folder;
use crate::project::version::Source;

const FIND: &str = "options.packages.find";

pub fn read(folder: &Folder) -> Result<Options> {
    let Some(text) = folder.text("setup.cfg")? else { return Ok(Options::default()) };
    let mut file = Ini::new_cs();
    file.set_multiline(true);
    file.set_inline_comment_symbols(Some(&[]));
    file.read(text).map_err(|error| anyhow!("{}: {error}", folder.full_path("setup.cfg")))?;

    let option = |key: &str| {
        file.get("options", key).or_else(|| file.get("options", &key.replace('_', "-")))
    };
    let placed = |entry: String| {
        let (package, path) = entry.split_once('=')?;
        Some((package.trim().to_owned(), path.trim().to_owned()))
    };
    let is_true = |text: String| ["1", "true", "yes"].contains(&text.to_lowercase().as_str());
    Ok(Options {
        name: file.get("metadata", "name"),
        version: file.get("metadata", "version").map(|text| version(folder, text.trim())),
        packages: option("packages").map(|text| packages(&file, &text)),
        modules: option("py_modules").map(|text| list(&text)),
        package_dir: option("package_dir")
            .map(|text| list(&text).into_iter().filter_map(placed).collect()),
        include_package_data: option("include_package_data").map(is_true),
        package_data: globs(&file, "options.package_data"),
        exclude_package_data: globs(&file, "options.exclude_package_data"),
        lists_tracked_files: option("setup_requires").is_some_and(|text| text.contains("scm")),
        metadata: Some(metadata::of_setup_cfg(&file, folder)),
        ..Options::default()
    })
}

/// One item on each line, or several with commas on one.
pub fn list(text: &str) -> Vec<String> {
    let separator = if text.contains('\n') { '\n' } else { ',' };
    text.split(separator)
        .map(str::trim)
        .filter(|item| !item.is_empty())
        .map(str::to_owned)
        .collect()
}

fn version(folder: &Folder, text: &str) -> Source {
    match text.split_once(':') {
        Some(("attr", dotted)) => Source::Attribute(dotted.trim().to_owned()),
        Some(("file", path)) => Source::File(folder.full_path(path.trim())),
        _ => Source::stated(folder.full_path("setup.cfg"), "version", text.to_owned()),
    }
}

fn packages(file: &Ini, text: &str) -> Vec<Packages> {
    let namespaces = match text.trim() {
        "find:" => false,
        "find_namespace:" => true,
        _ => return list(text).into_iter().map(Packages::Named).collect(),
    };
    let setting = |key| list(&file.get(FIND, key).unwrap_or_default());
    vec![Packages::Found(Search {
        root: setting("where").into_iter().next().unwrap_or_default(),
        include: setting("include"),
        exclude: setting("exclude"),
        namespaces,
    })]
}

fn globs(file: &Ini, section: &str) -> Vec<(String, Vec<String>)> {
    let entries = file.get_map_ref().get(section).into_iter().flatten();
    entries
        .map(|(package, text)| (package.clone(), list(text.as_deref().unwrap_or_default())))
        .collect()
}
