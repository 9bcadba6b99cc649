//! What ships where nothing says, judged by the names of folders.

use super::folder::{Folder, join};
use super::{Shipped, module_name};

/// Where packages usually lie, in the order of preference.
pub const ROOTS: [&str; 4] = ["src", "lib", "python", ""];

/// Folders that hold things beside a library, and never the library.
const SIDE_FOLDERS: &str = "bench benchmark benchmarks ci continuous_integration demo demos doc docs docs_src documentation example \
    examples integration_tests node_modules notebooks script scripts test tests unit_tests venv";
/// Folders that seldom hold the library.
const UNLIKELY_FOLDERS: &str =
    "bin build dist env fixtures sample samples tasks testing third_party tools vendor";
const SIDE_MODULES: &str = "build conf conftest dodo duties example examples ez_setup fabfile hatch_build manage \
    noxfile pavement pdm_build run_tests runtests setup tasks test tests toxfile versioneer";

fn is_among(name: &str, words: &str) -> bool {
    words.split(' ').any(|word| word == name)
}

pub fn is_plausible_folder(name: &str) -> bool {
    !is_among(name, SIDE_FOLDERS) && !is_among(name, UNLIKELY_FOLDERS)
}

/// Whether it is named as `docker-examples`, `example_app` or `conda.recipe` are.
pub fn holds_samples(folder: &str) -> bool {
    let is_such =
        |word: &str| is_among(word.trim_end_matches('s'), "demo example recipe sample tutorial");
    folder.to_lowercase().split(['-', '_', '.']).any(is_such)
}

/// Whether a top-level module or package of this name is taken as part of the interface.
pub fn is_plausible_name(name: &str) -> bool {
    is_plausible_folder(name)
        && !is_among(name, SIDE_MODULES)
        && !name.starts_with("test_")
        && !matches!(name, "src" | "lib")
}

/// Whether a Python file at this path is plainly no part of a library, as docs and tests are not.
pub fn is_beside_the_library(path: &str) -> bool {
    match path.split_once('/') {
        Some((top, _)) => top.starts_with('.') || is_among(top, SIDE_FOLDERS),
        None => path.starts_with("test_") || is_among(path.trim_end_matches(".py"), SIDE_MODULES),
    }
}

/// Whether a path in a wheel lies in the module that a distribution of this name would hold.
pub fn is_named_after(path: &str, distribution: &str) -> bool {
    let name = module_name(distribution);
    // A separator in the name may stand for a namespace: `acme-shop` in `acme/shop`.
    let fits =
        |own: u8, other: u8| own == other.to_ascii_lowercase() || (own == b'_' && other == b'/');
    let rest = path.get(name.len()..).unwrap_or_default();
    (rest.starts_with('/') || matches!(rest, ".py" | ".pyi"))
        && name.bytes().zip(path.bytes()).all(|(own, other)| fits(own, other))
}

/// The usual root that holds the module named after the project.
pub fn root_of(folder: &Folder, distribution: &str) -> Option<&'static str> {
    let holds_it = |root: &str| {
        folder.files_in(root).any(|(path, _)| is_python(path) && is_named_after(path, distribution))
    };
    ROOTS.into_iter().find(|root| holds_it(root))
}

fn is_python(path: &str) -> bool {
    path.ends_with(".py") || path.ends_with(".pyi")
}

pub(super) fn contents<'s>(folder: &Folder<'s>, distribution: Option<&str>) -> Vec<Shipped<'s>> {
    if let Some(root) = distribution.and_then(|name| root_of(folder, name)) {
        return within(folder, root, distribution);
    }
    let at_top = within(folder, "", None);
    let has_package =
        |files: &[Shipped]| files.iter().any(|shipped| shipped.path.contains("/__init__.py"));
    let mut files = Vec::new();
    for root in ["src", "lib", "python"] {
        let is_root = !folder.has_package(root) && (root != "python" || !has_package(&at_top));
        if is_root {
            files.extend(within(folder, root, None));
        }
    }
    // What lies beside a package in `src` is a helper, but loose scripts there hide no package.
    let has_sources = files.iter().any(|shipped| shipped.path.ends_with(".py"));
    let has_only_scripts =
        files.iter().all(|shipped| !shipped.path.contains('/') || !is_python(&shipped.path));
    if !has_sources || (has_only_scripts && has_package(&at_top)) {
        files.extend(at_top);
    }
    files
}

/// What plausibly ships from a folder that holds top-level packages.
pub(super) fn within<'s>(
    folder: &Folder<'s>,
    root: &str,
    distribution: Option<&str>,
) -> Vec<Shipped<'s>> {
    let files: Vec<_> =
        folder.files_in(root).filter(|(path, _)| super::layout::is_module_file(path)).collect();
    let is_own = |path: &str| {
        distribution.is_some_and(|name| is_named_after(path.trim_start_matches('_'), name))
    };
    let is_regular = |top: &str| folder.has_package(&join(root, top));
    let is_top_folder = join("", root).is_empty();
    // Beside the package that the project is named after, only a regular package is more than a
    // helper.
    let has_own = is_top_folder && files.iter().any(|(path, _)| is_own(path));
    let has_regular =
        folder.folders_in(root).iter().any(|top| is_regular(top) && is_plausible_folder(top));
    let mut shipped = Vec::new();
    for group in
        files.chunk_by(|(one, _), (other, _)| one.split('/').next() == other.split('/').next())
    {
        let is_plausible = match group[0].0.split_once('/') {
            None => {
                !has_own
                    && !is_among(group[0].0.split('.').next().unwrap_or_default(), SIDE_MODULES)
            }
            Some((top, _)) if is_regular(top) => {
                // Alone in `src`, even `sample` or `build` is the library.
                is_plausible_folder(top)
                    || (!is_top_folder && !has_regular && !is_among(top, SIDE_FOLDERS))
            }
            Some((top, _)) => {
                let holds_package = group.iter().any(|(path, _)| path.contains("/__init__.py"));
                let is_namespace = !is_top_folder || (!has_own && (!has_regular || holds_package));
                is_namespace && is_plausible_folder(top) && !ROOTS.contains(&top)
            }
        };
        if is_plausible || group.iter().any(|(path, _)| is_own(path)) {
            shipped
                .extend(group.iter().map(|&(path, file)| Shipped { path: path.to_owned(), file }));
        }
    }
    shipped
}
