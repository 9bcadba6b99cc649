//! A project's pyproject.toml.

use anyhow::{Result, anyhow};
use toml::{Table, Value};

use super::folder::Folder;
use super::version::Source;
use crate::extract::decode::line_at;

pub struct Config<'s> {
    pub folder: Folder<'s>,
    /// An empty table if there is no such file.
    document: Value,
}

/// An empty table if there is no such file.
pub fn read_toml(folder: &Folder, relative: &str) -> Result<Value> {
    parse_toml(&folder.text(relative)?.unwrap_or_default(), &folder.full_path(relative))
}

/// `path` is for the error.
pub fn parse_toml(text: &str, path: &str) -> Result<Value> {
    let table: Table = text.parse().map_err(|error: toml::de::Error| {
        let line = line_at(text.as_bytes(), error.span().map_or(0, |span| span.start));
        anyhow!("{path}:{line}: {}", error.message())
    })?;
    Ok(Value::Table(table))
}

/// The items of an array, or one value alone.
pub fn one_or_more(value: &Value) -> &[Value] {
    value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice)
}

/// Lookups by dotted key.
pub trait Lookup {
    fn at(&self, key: &str) -> Option<&Value>;

    fn has(&self, key: &str) -> bool {
        self.at(key).is_some()
    }

    fn text(&self, key: &str) -> Option<&str> {
        self.at(key)?.as_str()
    }

    fn flag(&self, key: &str) -> Option<bool> {
        self.at(key)?.as_bool()
    }

    fn items(&self, key: &str) -> &[Value] {
        self.at(key).map_or(&[], one_or_more)
    }

    fn texts(&self, key: &str) -> Vec<&str> {
        self.items(key).iter().filter_map(Value::as_str).collect()
    }

    /// The entries of a table whose values are strings.
    fn pairs(&self, key: &str) -> Vec<(&str, &str)> {
        let entries = self.at(key).and_then(Value::as_table).into_iter().flatten();
        entries.filter_map(|(name, value)| Some((name.as_str(), value.as_str()?))).collect()
    }
}

impl Lookup for Value {
    fn at(&self, key: &str) -> Option<&Value> {
        key.split('.').try_fold(self, |value, part| value.get(part))
    }
}

impl Lookup for Config<'_> {
    fn at(&self, key: &str) -> Option<&Value> {
        self.document.at(key)
    }
}

impl<'s> Config<'s> {
    pub fn read(folder: Folder<'s>) -> Result<Self> {
        Ok(Self { folder, document: read_toml(&folder, "pyproject.toml")? })
    }

    pub fn name(&self) -> Option<&str> {
        self.text("project.name")
    }

    pub fn has_dynamic_version(&self) -> bool {
        self.texts("project.dynamic").contains(&"version")
    }

    /// Whether the build needs a distribution whose name begins like this.
    pub fn requires(&self, module_name: &str) -> bool {
        let requirements = self.texts("build-system.requires");
        requirements
            .iter()
            .any(|requirement| super::module_name(requirement).starts_with(module_name))
    }

    /// The version that stands in pyproject.toml under this key.
    pub fn stated_version(&self, key: &str) -> Option<Source> {
        let value = self.at(key)?;
        let number = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        Some(Source::stated(self.folder.full_path("pyproject.toml"), key, number))
    }
}
