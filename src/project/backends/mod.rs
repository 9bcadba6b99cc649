//! One reader for each build backend, and the choice among them.

mod flit;
mod hatchling;
mod maturin;
mod meson;
mod pdm;
mod poetry;
mod scikit_build;
mod setuptools;
mod uv;

use anyhow::Result;

use super::config::{Config, Lookup};
use super::folder::Folder;
use super::metadata::{self, Metadata};
use super::version::Source;
use super::{Extension, Shipped};

/// What a backend's settings say.
#[derive(Default)]
pub struct Build<'s> {
    /// The backend's name, unless the folder has no build settings at all.
    pub backend: Option<&'static str>,
    pub name: Option<String>,
    pub version: Source,
    pub contents: Contents<'s>,
    pub extensions: Vec<Extension>,
    pub metadata: Metadata,
}

#[derive(Default)]
pub enum Contents<'s> {
    /// The files, and the setting or the default that selects them.
    Files(Vec<Shipped<'s>>, &'static str),
    /// The project is not meant to ship modules.
    Nothing,
    /// The packages lie in this folder, and the settings do not tell which they are.
    Within(String),
    #[default]
    Unsaid,
}

struct Backend {
    name: &'static str,
    /// How its `build-backend` begins.
    modules: &'static [&'static str],
    /// Tables that give it away where `build-backend` is missing, or names a wrapper.
    tables: &'static [&'static str],
    read: for<'s> fn(&Config<'s>) -> Result<Build<'s>>,
}

const BACKENDS: [Backend; 9] = [
    Backend {
        name: "setuptools",
        modules: &["setuptools"],
        tables: &["tool.setuptools"],
        read: setuptools::read,
    },
    Backend {
        name: "hatchling",
        modules: &["hatchling"],
        tables: &["tool.hatch.build", "tool.hatch.version"],
        read: hatchling::read,
    },
    Backend { name: "flit", modules: &["flit"], tables: &["tool.flit"], read: flit::read },
    Backend { name: "poetry", modules: &["poetry"], tables: &["tool.poetry"], read: poetry::read },
    Backend {
        name: "pdm",
        modules: &["pdm"],
        tables: &["tool.pdm.build", "tool.pdm.version"],
        read: pdm::read,
    },
    Backend {
        name: "uv_build",
        modules: &["uv"],
        tables: &["tool.uv.build-backend"],
        read: uv::read,
    },
    Backend {
        name: "maturin",
        modules: &["maturin"],
        tables: &["tool.maturin"],
        read: maturin::read,
    },
    Backend {
        name: "scikit-build-core",
        modules: &["scikit_build_core.build"],
        tables: &["tool.scikit-build"],
        read: scikit_build::read,
    },
    Backend {
        name: "meson-python",
        modules: &["mesonpy"],
        tables: &["tool.meson-python"],
        read: meson::read,
    },
];

pub fn read(folder: Folder<'_>) -> Result<Build<'_>> {
    let config = Config::read(folder)?;
    let Some(backend) = choose(&config) else { return Ok(Build::default()) };
    let mut build = (backend.read)(&config)?;
    build.backend = Some(backend.name);
    build.metadata = metadata::standard(&config, build.metadata);
    if let Some(name) = config.name() {
        build.name = Some(name.to_owned());
    }
    if !matches!(build.version, Source::Tags)
        && let Some(stated) = config.stated_version("project.version")
    {
        build.version = stated;
    }
    if matches!(build.version, Source::Unset) && config.has_dynamic_version() {
        build.version = Source::Computed;
    }
    // For uv and pdm this only means "do not install it", so a declared backend still builds it.
    let is_not_installed = config.flag("tool.uv.package") == Some(false)
        || config.flag("tool.pdm.distribution") == Some(false);
    if config.flag("tool.poetry.package-mode") == Some(false)
        || (is_not_installed && !config.has("build-system"))
    {
        build.contents = Contents::Nothing;
    }
    Ok(build)
}

fn choose(config: &Config) -> Option<&'static Backend> {
    let declared = config.text("build-system.build-backend").unwrap_or_default();
    let named = BACKENDS
        .iter()
        .find(|backend| backend.modules.iter().any(|module| declared.starts_with(module)));
    let evident =
        || BACKENDS.iter().find(|backend| backend.tables.iter().any(|table| config.has(table)));
    // As for pip, setuptools is the default.
    let is_buildable = config.has("project") || setuptools::has_own_files(&config.folder);
    named.or_else(evident).or(is_buildable.then_some(&BACKENDS[0]))
}
