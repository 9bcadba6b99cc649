//! setuptools: pyproject.toml, setup.cfg and the literal arguments in setup.py.

mod data;
mod metadata;
mod packages;
mod pyproject;
mod setup_cfg;
mod setup_py;

use anyhow::Result;

use super::Build;
use crate::project::Extension;
use crate::project::config::{Config, Lookup};
use crate::project::folder::Folder;
use crate::project::metadata::Metadata;
use crate::project::version::Source;

/// Plugins that take the version from tags.
const TAG_PLUGINS: [&str; 5] =
    ["setuptools_scm", "setuptools_git_versioning", "versioneer", "versioningit", "pbr"];

/// What one of the three files says. `None` is an option that it does not give.
#[derive(Default)]
struct Options {
    name: Option<String>,
    version: Option<Source>,
    packages: Option<Vec<Packages>>,
    modules: Option<Vec<String>>,
    /// Dotted names, or `""` for the root, with their folders.
    package_dir: Option<Vec<(String, String)>>,
    include_package_data: Option<bool>,
    /// Dotted names, or `"*"`, with their globs.
    package_data: Vec<(String, Vec<String>)>,
    exclude_package_data: Vec<(String, Vec<String>)>,
    /// Dotted names with their sources.
    extensions: Vec<(String, Vec<String>)>,
    /// setuptools-scm is there to list every tracked file.
    lists_tracked_files: bool,
    /// An option that bears on what ships is computed.
    is_computed: bool,
    /// setup.py passes options that cannot be seen.
    is_open: bool,
    metadata: Option<Metadata>,
}

enum Packages {
    Named(String),
    Found(Search),
}

struct Search {
    root: String,
    /// Empty means all.
    include: Vec<String>,
    exclude: Vec<String>,
    /// A folder needs no `__init__.py`.
    namespaces: bool,
}

impl Options {
    fn or(self, other: Self) -> Self {
        Self {
            name: self.name.or(other.name),
            version: self.version.or(other.version),
            packages: self.packages.or(other.packages),
            modules: self.modules.or(other.modules),
            package_dir: self.package_dir.or(other.package_dir),
            include_package_data: self.include_package_data.or(other.include_package_data),
            package_data: [self.package_data, other.package_data].concat(),
            exclude_package_data: [self.exclude_package_data, other.exclude_package_data].concat(),
            extensions: [self.extensions, other.extensions].concat(),
            lists_tracked_files: self.lists_tracked_files || other.lists_tracked_files,
            is_computed: self.is_computed || other.is_computed,
            is_open: self.is_open || other.is_open,
            metadata: self.metadata.into_iter().chain(other.metadata).reduce(Metadata::or),
        }
    }
}

/// A setup.cfg often holds nothing but the settings of a linter.
pub fn has_own_files(folder: &Folder) -> bool {
    let configures_a_build =
        |text: String| text.contains("[metadata]") || text.contains("[options");
    folder.has_file("setup.py")
        || folder.text("setup.cfg").ok().flatten().is_some_and(configures_a_build)
}

pub fn read<'s>(config: &Config<'s>) -> Result<Build<'s>> {
    let folder = config.folder;
    let declared = pyproject::read(config);
    let mut script = setup_py::read(&folder)?;
    script.is_computed &= declared.packages.is_none();
    let mut options = declared.or(script).or(setup_cfg::read(&folder)?);
    options.include_package_data.get_or_insert(config.has("project"));
    // Another backend may wrap setuptools, and then need not search as setuptools does.
    options.is_open |= config
        .text("build-system.build-backend")
        .is_some_and(|name| !name.starts_with("setuptools"));

    let has_plugin = |plugin: &str| {
        let tables = [plugin.to_owned(), plugin.replace('_', "-")];
        config.requires(plugin) || tables.iter().any(|table| config.has(&format!("tool.{table}")))
    };
    options.lists_tracked_files |= has_plugin("setuptools_scm");
    let version = match options.version.take() {
        None | Some(Source::Script(_))
            if !config.has("project.version") && TAG_PLUGINS.into_iter().any(has_plugin) =>
        {
            Source::Tags
        }
        None if options.is_open => Source::Script(folder.full_path("setup.py")),
        version => version.unwrap_or_default(),
    };
    let extension = |(name, sources): &(String, Vec<String>)| Extension {
        name: name.into(),
        sources: sources.iter().filter_map(|path| folder.file(path).cloned()).collect(),
    };
    let name = config.name().map(str::to_owned).or(options.name.take());
    Ok(Build {
        backend: None,
        version,
        contents: packages::contents(&folder, &options, name.as_deref())?,
        extensions: options.extensions.iter().map(extension).collect(),
        name,
        metadata: options.metadata.unwrap_or_default(),
    })
}
