//! flit: one module or package, at the top or in `src`, which holds its own `__version__`.

use anyhow::Result;

use super::{Build, Contents};
use crate::project::config::{Config, Lookup};
use crate::project::metadata;
use crate::project::version::Source;

pub fn read<'s>(config: &Config<'s>) -> Result<Build<'s>> {
    let named = config.text("tool.flit.module.name").or(config.text("tool.flit.metadata.module"));
    let Some(module) = named.map(str::to_owned).or_else(|| config.name().map(default_module))
    else {
        return Ok(Build::default());
    };
    let files =
        ["", "src"].iter().flat_map(|root| config.folder.ship_module(root, &module)).collect();
    let version = if config.requires("flit_scm") {
        Source::Tags
    } else {
        Source::Attribute(format!("{module}.__version__"))
    };
    Ok(Build {
        name: Some(config.text("tool.flit.metadata.dist-name").unwrap_or(&module).to_owned()),
        version,
        metadata: metadata::flit(config),
        contents: Contents::Files(
            files,
            if named.is_some() { "`module`" } else { "the project's name" },
        ),
        ..Build::default()
    })
}

fn default_module(name: &str) -> String {
    match name.strip_suffix("-stubs") {
        Some(stem) => format!("{}-stubs", stem.replace('-', "_")),
        None => name.replace('-', "_"),
    }
}
