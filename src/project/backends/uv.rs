//! uv_build: the modules that `module-name` lists, in `module-root`.

use anyhow::Result;

use super::{Build, Contents};
use crate::project::config::{Config, Lookup};
use crate::project::module_name;
use crate::project::patterns::{covers, matches_path};

pub fn read<'s>(config: &Config<'s>) -> Result<Build<'s>> {
    let key = |name: &str| format!("tool.uv.build-backend.{name}");
    let folder = config.folder;
    let root = config.text(&key("module-root")).unwrap_or("src");
    let named = config.texts(&key("module-name"));
    let (mut files, reason) = if !named.is_empty() {
        (
            named.iter().flat_map(|module| folder.ship_module(root, module)).collect(),
            "`module-name`",
        )
    } else if let Some(name) = config.name() {
        (folder.ship_module(root, &default_module(name)), "the project's name")
    } else {
        return Ok(Build { contents: Contents::Within(root.to_owned()), ..Build::default() });
    };
    let excluded =
        [config.texts(&key("source-exclude")), config.texts(&key("wheel-exclude"))].concat();
    files.retain(|shipped| {
        !excluded.iter().any(|pattern| excludes(pattern, folder.relative_path(shipped.file)))
    });
    Ok(Build { contents: Contents::Files(files, reason), ..Build::default() })
}

/// In a wheel, an anchored pattern must match the file itself, and not only its folder.
fn excludes(pattern: &str, path: &str) -> bool {
    match pattern.strip_prefix('/') {
        Some(anchored) => matches_path(anchored, path),
        None => covers(&format!("**/{pattern}"), path),
    }
}

fn default_module(name: &str) -> String {
    match name.strip_suffix("-stubs") {
        Some(stem) => format!("{}-stubs", module_name(stem)),
        None => module_name(name),
    }
}
