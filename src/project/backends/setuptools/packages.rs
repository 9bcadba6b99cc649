//! Which packages and modules setuptools takes: those that are named, found, or discovered.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;

use super::data::DataFiles;
use super::{Options, Packages, Search};
use crate::model::{is_identifier, is_within};
use crate::project::backends::Contents;
use crate::project::folder::{Folder, join, prefixes, split};
use crate::project::patterns::matches_name;
use crate::project::{Shipped, guess};

/// The names that automatic discovery passes over in the top folder.
const RESERVED_PACKAGES: &str = "benchmark benchmarks bin build changelog ci debian dist doc docs documentation \
    env example examples exercise exercises fabfile htmlcov manpages news newsfragments python requirements \
    scripts site_scons tasks test tests tools unit_test unit_tests util utils venv";
const RESERVED_MODULES: &str = "benchmark benchmarks build conanfile conftest dodo example examples exercise \
    exercises fabfile manage noxfile pavement setup tasks test tests toxfile";

/// Dotted names with the folders that hold them, and the names of single modules.
#[derive(Default)]
struct Chosen {
    packages: BTreeMap<String, String>,
    /// The paths of their files in the project, without the ending.
    modules: BTreeMap<String, String>,
}

pub fn contents<'s>(
    folder: &Folder<'s>,
    options: &Options,
    name: Option<&str>,
) -> Result<Contents<'s>> {
    let placed = options.package_dir.as_deref().unwrap_or_default();
    let root = placed.iter().find(|(package, _)| package.is_empty()).map(|(_, path)| path.clone());
    let is_explicit = options.packages.is_some() || options.modules.is_some();
    let unknown = root.map_or(Contents::Unsaid, Contents::Within);
    if options.is_computed || (options.is_open && !is_explicit) {
        return Ok(unknown);
    }
    let chosen =
        if is_explicit { configured(folder, options, placed) } else { discovered(folder, placed) };
    let files = files(folder, &chosen, options)?;
    if files.is_empty() {
        let names_nothing = options.packages.iter().flatten().count() + chosen.modules.len() == 0;
        return Ok(if is_explicit && names_nothing { Contents::Nothing } else { unknown });
    }
    if is_explicit {
        return Ok(Contents::Files(files, "its options"));
    }
    // One stray script in `src` is enough to lead discovery away from the project's own package.
    let is_misled = name.is_some_and(|name| {
        let has_it = files.iter().any(|shipped| guess::is_named_after(&shipped.path, name));
        !has_it && placed.is_empty() && guess::root_of(folder, name).is_some()
    });
    Ok(if is_misled { Contents::Unsaid } else { Contents::Files(files, "automatic discovery") })
}

/// The longest entry of `package_dir` that a dotted name lies in decides where it is.
fn locate(dotted: &str, placed: &[(String, String)], default_root: &str) -> String {
    let holders =
        placed.iter().filter(|(package, _)| package.is_empty() || is_within(dotted, package));
    match holders.max_by_key(|(package, _)| package.len()) {
        Some((package, path)) => join(path, &dotted[package.len()..].replace('.', "/")),
        None => join(default_root, &dotted.replace('.', "/")),
    }
}

fn configured(folder: &Folder, options: &Options, placed: &[(String, String)]) -> Chosen {
    let mut chosen = Chosen::default();
    let mut default_root = "";
    for entry in options.packages.iter().flatten() {
        match entry {
            Packages::Named(name) => {
                _ = chosen.packages.insert(name.clone(), locate(name, placed, ""))
            }
            Packages::Found(search) => {
                default_root = &search.root;
                for name in found(folder, search) {
                    let path = locate(&name, placed, &search.root);
                    let path = if folder.has_folder(&path) {
                        path
                    } else {
                        locate(&name, &[], &search.root)
                    };
                    chosen.packages.insert(name, path);
                }
            }
        }
    }
    for name in options.modules.iter().flatten() {
        chosen.modules.insert(name.clone(), locate(name, placed, default_root));
    }
    chosen
}

/// As `find_packages` and `find_namespace_packages`.
fn found(folder: &Folder, search: &Search) -> Vec<String> {
    let mut holders: Vec<&str> =
        folder.files_in(&search.root).map(|(path, _)| split(path).0).collect();
    holders.dedup();
    let candidates: BTreeSet<&str> = holders.into_iter().flat_map(prefixes).collect();
    let mut entered = BTreeSet::from([""]);
    let mut names = Vec::new();
    for path in candidates {
        let is_reached = !path.is_empty() && !path.contains('.') && entered.contains(split(path).0);
        if !is_reached || !(search.namespaces || folder.has_package(&join(&search.root, path))) {
            continue;
        }
        entered.insert(path);
        let name = path.replace('/', ".");
        let fits =
            |patterns: &[String]| patterns.iter().any(|pattern| matches_name(pattern, &name));
        if (search.include.is_empty() || fits(&search.include)) && !fits(&search.exclude) {
            names.push(name);
        }
    }
    names
}

/// Nothing, where setuptools would refuse to choose among several.
fn discovered(folder: &Folder, placed: &[(String, String)]) -> Chosen {
    let mut chosen = Chosen::default();
    let mut add_all_within = |package: &str, root: &str| {
        let everything = Search {
            root: root.to_owned(),
            include: Vec::new(),
            exclude: Vec::new(),
            namespaces: true,
        };
        for name in found(folder, &everything).into_iter().chain([String::new()]) {
            let dotted = join(package, &name).replace('/', ".");
            chosen.packages.insert(dotted, join(root, &name.replace('.', "/")));
        }
    };
    let (roots, mapped): (Vec<_>, Vec<_>) =
        placed.iter().partition(|(package, _)| package.is_empty());
    let root = roots.first().map_or("src", |(_, path)| path);
    let is_free = |name: &str, reserved: &str| {
        let is_importable = is_identifier(name.trim_end_matches("-stubs"));
        is_importable && !name.starts_with('_') && !reserved.split(' ').any(|word| word == name)
    };
    let flat: Vec<&str> =
        folder.folders_in("").into_iter().filter(|name| is_free(name, RESERVED_PACKAGES)).collect();
    if !mapped.is_empty() {
        for (package, path) in mapped {
            add_all_within(package, path);
        }
    } else if folder.has_folder(root) {
        add_all_within("", root);
    } else if let [only] = flat[..] {
        add_all_within(only, only);
    } else if flat.is_empty() {
        let names = folder.files_in("").filter_map(|(path, _)| path.strip_suffix(".py"));
        if let [only] = names.filter(|name| is_free(name, RESERVED_MODULES)).collect::<Vec<_>>()[..]
        {
            chosen.modules.insert(only.to_owned(), only.to_owned());
        }
    }
    chosen
}

fn files<'s>(folder: &Folder<'s>, chosen: &Chosen, options: &Options) -> Result<Vec<Shipped<'s>>> {
    let mut files = Vec::new();
    let data = DataFiles::read(folder, options)?;
    let package_folders: BTreeSet<&str> = chosen.packages.values().map(String::as_str).collect();
    for (package, place) in &chosen.packages {
        let target = package.replace('.', "/");
        for (path, file) in folder.files_in(place) {
            let inner = split(path).0;
            // What lies in a folder that is no package can still ship, as data.
            let is_data = || {
                let has_own_package =
                    prefixes(inner).any(|inner| package_folders.contains(&*join(place, inner)));
                !has_own_package && data.contains(package, path, folder.relative_path(file))
            };
            if inner.is_empty() || is_data() {
                files.push(Shipped { path: join(&target, path), file });
            }
        }
    }
    for (module, place) in &chosen.modules {
        for ending in [".py", ".pyi"] {
            files.extend(
                folder.ship(&format!("{place}{ending}"), &(module.replace('.', "/") + ending)),
            );
        }
    }
    Ok(files)
}
