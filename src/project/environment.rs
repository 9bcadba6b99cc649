//! The packages in a virtual environment, as files. Each is listed when it is first asked for.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use anyhow::{Result, bail};

use super::layout::{self, Module};
use super::selection::Selection;
use crate::model::{Name, is_identifier};
use crate::source::folder::{self, entries};

#[derive(Debug)]
pub struct Environment {
    /// Sorted by name.
    pub packages: Vec<Package>,
}

/// A top-level package or module.
#[derive(Debug)]
pub struct Package {
    pub name: Name,
    /// Its folder or file, and those of its stubs.
    places: Vec<PathBuf>,
    modules: OnceLock<Vec<Module>>,
}

impl Environment {
    /// `folder` is a virtual environment, or a folder that packages were installed into.
    pub fn open(folder: &Path) -> Result<Self> {
        if !folder.is_dir() {
            bail!(
                "the environment {} is not there; make it, or name another with `--environment`",
                folder.display()
            );
        }
        let sites = site_folders(folder)?;
        if sites.is_empty() {
            bail!(
                "{} is no virtual environment: it has no `site-packages` folder",
                folder.display()
            );
        }
        let mut places: BTreeMap<Name, Vec<PathBuf>> = BTreeMap::new();
        for site in &sites {
            for path in entries(site)? {
                let file_name = path.file_name().and_then(|name| name.to_str()).unwrap_or_default();
                let name = ["-stubs", ".py", ".pyi"]
                    .iter()
                    .find_map(|ending| file_name.strip_suffix(ending));
                if let Some(name) = name.or(Some(file_name)).filter(|name| is_identifier(name)) {
                    places.entry(name.into()).or_default().push(path.clone());
                }
            }
        }
        let package = |(name, places)| Package { name, places, modules: OnceLock::new() };
        Ok(Self { packages: places.into_iter().map(package).collect() })
    }

    pub fn position(&self, top: &str) -> Option<usize> {
        self.packages.binary_search_by(|package| package.name.as_str().cmp(top)).ok()
    }
}

impl Package {
    /// Sorted by name. What cannot be listed stays as unseen as it is without an environment.
    pub fn modules(&self) -> &[Module] {
        self.modules.get_or_init(|| {
            let mut modules =
                layout::find(&folder::installed(&self.places), &Selection::default()).modules;
            for module in &mut modules {
                (module.is_excluded, module.is_dependency) = (true, true);
                for file in [&mut module.source, &mut module.stub].into_iter().flatten() {
                    file.show_place_on_disk();
                }
            }
            modules
        })
    }
}

fn site_folders(environment: &Path) -> Result<Vec<PathBuf>> {
    let mut candidates = vec![environment.join("Lib/site-packages")];
    for library in ["lib", "lib64"].map(|name| environment.join(name)) {
        let pythons = entries(&library).unwrap_or_default();
        candidates.extend(pythons.into_iter().map(|python| python.join("site-packages")));
    }
    candidates.retain(|candidate| candidate.is_dir());
    let is_record = |path: &PathBuf| path.extension().is_some_and(|ending| ending == "dist-info");
    if candidates.is_empty()
        && (environment.ends_with("site-packages") || entries(environment)?.iter().any(is_record))
    {
        candidates.push(environment.to_owned());
    }
    Ok(candidates)
}
