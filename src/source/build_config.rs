//! What a project's build backend is told to package.

use anyhow::{Result, anyhow};
use toml::{Table, Value};

use super::Snapshot;
use crate::extract::decode::line_at;

/// Paths are relative to the project's folder.
#[derive(Debug, Default)]
pub struct BuildConfig {
    /// Folders that hold top-level packages.
    pub roots: Vec<String>,
    /// Top-level names, possibly with `*`. Empty means whatever is found.
    pub include: Vec<String>,
    pub exclude: Vec<String>,
    /// Packages that live in a folder of another name: dotted name and folder.
    pub placed: Vec<(String, String)>,
}

pub fn parse_toml(path: &str, text: &str) -> Result<Table> {
    text.parse().map_err(|error: toml::de::Error| {
        anyhow!("{path}:{}: {}", line_at(text.as_bytes(), error.span().map_or(0, |span| span.start)), error.message())
    })
}

/// `folder` is empty or ends in `/`.
pub fn read(snapshot: &Snapshot, folder: &str) -> Result<BuildConfig> {
    let mut config = BuildConfig::default();
    let path = format!("{folder}pyproject.toml");
    if let Some(text) = snapshot.text(&path)? {
        config.read_pyproject(&Value::Table(parse_toml(&path, &text)?));
    }
    // Only names are read from setup.cfg, so an author's name in a legacy code page does no harm.
    if let Some(file) = snapshot.find(&format!("{folder}setup.cfg")) {
        let bytes = snapshot.read(file)?;
        config.read_setup_cfg(
            &crate::extract::decode::plain_text(&bytes).unwrap_or_else(|_| String::from_utf8_lossy(&bytes)),
        );
    }
    Ok(config)
}

pub fn at<'a>(value: &'a Value, path: &str) -> Option<&'a Value> {
    path.split('.').try_fold(value, |value, key| value.get(key))
}

fn strings(value: Option<&Value>) -> Vec<String> {
    match value {
        Some(Value::Array(items)) => items.iter().filter_map(Value::as_str).map(str::to_owned).collect(),
        Some(Value::String(text)) => vec![text.clone()],
        _ => Vec::new(),
    }
}

impl BuildConfig {
    fn read_pyproject(&mut self, document: &Value) {
        let Some(tool) = document.get("tool") else { return };
        let get = |path| strings(at(tool, path));
        for (package, folder) in at(tool, "setuptools.package-dir").and_then(Value::as_table).into_iter().flatten() {
            self.place(package, folder.as_str().unwrap_or_default());
        }
        for path in [
            "setuptools.packages.find.where",
            "pdm.build.package-dir",
            "maturin.python-source",
            "uv.build-backend.module-root",
            "hatch.build.targets.wheel.sources",
            "hatch.build.sources",
        ] {
            self.roots.extend(get(path));
        }
        for path in [
            "setuptools.packages",
            "setuptools.py-modules",
            "setuptools.packages.find.include",
            "flit.module.name",
            "flit.metadata.module",
            "uv.build-backend.module-name",
        ] {
            self.include.extend(get(path));
        }
        self.exclude.extend(get("setuptools.packages.find.exclude"));
        for path in ["hatch.build.targets.wheel.packages", "hatch.build.packages", "scikit-build.wheel.packages"]
            .into_iter()
            .flat_map(get)
        {
            let path = path.trim_matches('/');
            let (root, package) = path.rsplit_once('/').unwrap_or(("", path));
            self.add(root, package);
        }
        for entry in at(tool, "poetry.packages").and_then(Value::as_array).into_iter().flatten() {
            let text = |key| entry.get(key).and_then(Value::as_str).unwrap_or_default();
            self.add(text("from"), text("include").split('/').next().unwrap_or_default());
        }
    }

    fn add(&mut self, root: &str, package: &str) {
        self.roots.push(root.to_owned());
        self.include.push(package.trim_end_matches(".py").to_owned());
    }

    fn place(&mut self, package: &str, folder: &str) {
        if package.is_empty() {
            self.roots.push(folder.to_owned())
        } else {
            self.placed.push((package.to_owned(), folder.to_owned()))
        }
    }

    fn read_setup_cfg(&mut self, text: &str) {
        let (mut section, mut key) = ("", "");
        for line in text.lines().filter(|line| !line.trim_start().starts_with(['#', ';'])) {
            let value = match line.split_once(['=', ':']) {
                _ if line.starts_with('[') => {
                    (section, key) = (line.trim(), "");
                    continue;
                }
                Some((name, value)) if !line.starts_with([' ', '\t']) => {
                    key = name.trim();
                    value
                }
                _ => line,
            };
            for item in value.split(',').map(str::trim).filter(|item| !item.is_empty()) {
                match (section, key, item.split_once('=')) {
                    ("[options]", "package_dir", Some((package, folder))) => self.place(package.trim(), folder.trim()),
                    ("[options]", "packages" | "py_modules", _) | ("[options.packages.find]", "include", _)
                        if !item.ends_with(':') =>
                    {
                        self.include.push(item.to_owned())
                    }
                    ("[options.packages.find]", "where", _) => self.roots.push(item.to_owned()),
                    ("[options.packages.find]", "exclude", _) => self.exclude.push(item.to_owned()),
                    _ => {}
                }
            }
        }
    }
}
