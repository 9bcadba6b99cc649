//! Adds to a project's settings, and keeps all else in the file as it is.

use std::path::Path;

use anyhow::{Context, Result};
use toml_edit::{Array, DocumentMut, Item, Table, TableLike, value};

use super::document::Document;
use super::editing::TomlFile;
use crate::source::Snapshot;
use crate::source::replace::EditLock;

pub struct SettingsFile {
    file: TomlFile,
    document: DocumentMut,
    /// The settings stand in `[tool.zvic]`, and not at the top.
    is_nested: bool,
}

impl SettingsFile {
    /// The file that zvic would read in the folder. With neither, it is a new zvic.toml.
    pub fn open(root: &Path, folder: &str, staged: &Snapshot) -> Result<Self> {
        let own = TomlFile::open(root, &format!("{folder}zvic.toml"), staged)?;
        let shared = TomlFile::open(root, &format!("{folder}pyproject.toml"), staged)?;
        let is_shared = own.text.is_none() && shared.text.is_some();
        let file = if is_shared { shared } else { own };
        let text = file.text.as_deref().unwrap_or_default();
        let has_table = Document::parse(&file.path, text)?
            .root()
            .get("tool")
            .is_some_and(|tool| tool.get("zvic").is_some());
        Ok(Self { document: text.parse()?, is_nested: is_shared || has_table, file })
    }

    pub fn path(&self) -> &str {
        &self.file.path
    }

    pub fn text(&self) -> String {
        self.document.to_string()
    }

    fn table(&mut self) -> Result<&mut dyn TableLike> {
        let mut table: &mut dyn TableLike = self.document.as_table_mut();
        for key in if self.is_nested { &["tool", "zvic"][..] } else { &[] } {
            if !table.contains_key(key) {
                let mut inner = Table::new();
                inner.set_implicit(true);
                table.insert(key, Item::Table(inner));
            }
            let inner = table.get_mut(key).and_then(Item::as_table_like_mut);
            table =
                inner.with_context(|| format!("{}: `{key}` must be a table", self.file.path))?;
        }
        Ok(table)
    }

    /// False if the key has a value already, which stays.
    pub fn set(&mut self, key: &str, text: &str) -> Result<bool> {
        let table = self.table()?;
        let is_new = !table.contains_key(key);
        if is_new {
            table.insert(key, value(text));
        }
        Ok(is_new)
    }

    /// False if the list has it already.
    pub fn append(&mut self, key: &str, text: &str) -> Result<bool> {
        let fault = format!("{}: `{key}` must be a list of strings", self.file.path);
        let list = self
            .table()?
            .entry(key)
            .or_insert(value(Array::new()))
            .as_array_mut()
            .context(fault)?;
        if list.iter().any(|item| item.as_str() == Some(text)) {
            return Ok(false);
        }
        // In a list with one item on each line, the new one gets a line too.
        let before_last = list.iter().last().and_then(|last| last.decor().prefix()?.as_str());
        match before_last
            .and_then(|prefix| prefix.rsplit_once('\n'))
            .map(|(_, indent)| indent.to_owned())
        {
            Some(indent) => {
                // A comment after the last item stays with it.
                let trailing = list.trailing().as_str().unwrap_or_default().to_owned();
                let (comment, closing) = trailing.rsplit_once('\n').unwrap_or_default();
                list.push_formatted(
                    toml_edit::Value::from(text).decorated(format!("{comment}\n{indent}"), ""),
                );
                list.set_trailing(format!("\n{closing}"));
                list.set_trailing_comma(true);
            }
            None => list.push(text),
        }
        Ok(true)
    }

    pub fn save(&self, lock: &EditLock) -> Result<()> {
        self.file.save(&self.text(), lock)
    }
}
