//! maturin: the Python package named after the Rust module, and the version in Cargo.toml.

use anyhow::Result;
use toml::Value;

use super::{Build, Contents};
use crate::model::top_of;
use crate::project::Extension;
use crate::project::config::{Config, Lookup, read_toml};
use crate::project::folder::{Folder, join, split};
use crate::project::patterns::{GitPatterns, Ignored};
use crate::project::version::Source;

pub fn read<'s>(config: &Config<'s>) -> Result<Build<'s>> {
    let folder = config.folder;
    let has_rust_folder = !folder.has_file("Cargo.toml") && folder.has_file("rust/Cargo.toml");
    let usual_manifest = if has_rust_folder { "rust/Cargo.toml" } else { "Cargo.toml" };
    let manifest_path =
        join("", config.text("tool.maturin.manifest-path").unwrap_or(usual_manifest));
    let manifest = read_toml(&folder, &manifest_path)?;
    let name = config.name().or(manifest.text("package.name"));
    let module = config
        .text("tool.maturin.module-name")
        .or(manifest.text("package.metadata.maturin.name"))
        .or(manifest.text("lib.name"))
        .or(name)
        .map(|module| module.replace('-', "_"));
    let root = config
        .text("tool.maturin.python-source")
        .or(manifest.text("package.metadata.maturin.python-source"));
    let mut build = Build {
        name: name.map(str::to_owned),
        version: version(&folder, &manifest_path, &manifest)?,
        contents: root.map_or(Contents::Unsaid, |root| Contents::Within(root.to_owned())),
        ..Build::default()
    };
    if let Some(module) = module {
        let package = top_of(&module);
        let is_in_src = folder.has_package(&join("src", package));
        let root = root.unwrap_or(if is_in_src { "src" } else { "" });
        build.contents = contents(config, root, package);
        let rust = folder.files_in(&join(split(&manifest_path).0, "src")).map(|(_, file)| file);
        let sources = rust.filter(|file| file.path.ends_with(".rs")).cloned().collect();
        if config.text("tool.maturin.bindings") != Some("bin") {
            // Beside Python code, a module without a dotted name goes inside the package.
            let has_python = folder.has_file(&format!("{}/__init__.py", join(root, package)));
            let name =
                if has_python && module == package { format!("{module}.{module}") } else { module };
            build.extensions.push(Extension { name: name.into(), sources });
        }
    }
    Ok(build)
}

fn contents<'s>(config: &Config<'s>, root: &str, package: &str) -> Contents<'s> {
    let folder = config.folder;
    let mut files = Vec::new();
    for package in [package].into_iter().chain(config.texts("tool.maturin.python-packages")) {
        let source = join(root, package);
        let ignored = Ignored::read(&folder, &source);
        files.extend(
            folder
                .ship(&source, package)
                .into_iter()
                .filter(|new| !ignored.contains(&new.file.path)),
        );
    }
    // A project that is all Rust has its stub beside pyproject.toml.
    if files.is_empty() {
        files = folder.ship(&format!("{package}.pyi"), &format!("{package}/__init__.pyi"));
    }
    let excluded =
        GitPatterns::new(config.items("tool.maturin.exclude").iter().filter_map(wheel_pattern));
    files.retain(|shipped| {
        !excluded.matches(folder.relative_path(shipped.file)) && !excluded.matches(&shipped.path)
    });
    Contents::Files(files, "the module's name")
}

fn wheel_pattern(entry: &Value) -> Option<&str> {
    entry
        .as_str()
        .or_else(|| entry.text("path").filter(|_| entry.texts("format").contains(&"wheel")))
}

fn version(folder: &Folder, manifest_path: &str, manifest: &Value) -> Result<Source> {
    if let Some(number) = manifest.text("package.version") {
        return Ok(Source::stated(
            folder.full_path(manifest_path),
            "package.version",
            number.to_owned(),
        ));
    }
    // `version.workspace = true` takes it from the nearest manifest that has one.
    let top = Folder { path: "", ..*folder };
    let mut place = folder.full_path(manifest_path);
    while manifest.has("package.version.workspace") && !place.is_empty() {
        place = split(&place).0.to_owned();
        let path = join(&place, "Cargo.toml");
        if let Some(number) = read_toml(&top, &path)?.text("workspace.package.version") {
            return Ok(Source::stated(path, "workspace.package.version", number.to_owned()));
        }
    }
    Ok(Source::Computed)
}
