//! The file of breaks that are intended.

use std::path::Path;

use anyhow::{Context, Result};
use toml_edit::{ArrayOfTables, DocumentMut, Item, Table, TableLike, value};

use super::document::Document;
use super::editing::TomlFile;
use super::tag_names::TagNames;
use super::versions::Version;
use crate::model::cases::Case;
use crate::model::change::{Change, Location};
use crate::source::replace::EditLock;
use crate::source::{ACCEPTED_FILE, Snapshot};

const FORMAT: i64 = 1;
const LIST: &str = "accepted";
const KEYS: [&str; 6] = ["case", "symbol", "old", "new", "reason", "after"];
const HEADER: &str = "# Breaking changes that are intended. `zvic accept` adds to this file.\n";

/// One edit may go by any of these, depending on how much a release of zvic sees of it.
const KINDRED: [Case; 3] = [Case::T2, Case::T3, Case::T8];

#[derive(Debug, Clone, PartialEq)]
pub struct Entry {
    pub case: String,
    pub symbol: String,
    pub old: Option<String>,
    pub new: Option<String>,
    pub reason: String,
    /// The release that the break follows, which tells it from the same break made again later.
    pub after: Option<String>,
}

#[derive(Debug, Default)]
pub struct Accepted(pub Vec<Entry>);

impl Entry {
    pub fn new(change: &Change, reason: &str, after: Option<&str>) -> Self {
        let text = |side: &Option<Location>| side.as_ref().map(|side| side.text.to_string());
        Self {
            case: change.case.id().to_owned(),
            symbol: change.symbol.clone(),
            old: text(&change.old),
            new: text(&change.new),
            reason: reason.to_owned(),
            after: after.map(str::to_owned),
        }
    }

    /// Whether it was recorded against a release below this one.
    pub fn follows_older(&self, release: &Version, names: &TagNames) -> bool {
        let version = |name: &String| names.version_of(name).or_else(|| name.parse().ok());
        self.after.as_ref().and_then(version).is_some_and(|own| own < *release)
    }

    pub fn covers(&self, change: &Change) -> bool {
        let is_same = |recorded: &Option<String>, side: &Option<Location>| {
            recorded.as_deref().unwrap_or_default() == side.as_ref().map_or("", |side| &side.text)
        };
        let are_kindred =
            KINDRED.contains(&change.case) && KINDRED.iter().any(|case| case.id() == self.case);
        (self.case == change.case.id() || are_kindred)
            && change.paths().any(|path| path == self.symbol)
            && is_same(&self.old, &change.old)
            && is_same(&self.new, &change.new)
    }

    fn read(
        document: &Document,
        table: &dyn TableLike,
        span: Option<std::ops::Range<usize>>,
    ) -> Result<Self> {
        if let Some((key, _)) = table.iter().find(|(key, _)| !KEYS.contains(key)) {
            return Err(document.unknown_key(table, key, &KEYS));
        }
        let optional = |key| {
            table
                .get(key)
                .map(|item| {
                    item.as_str().map(str::to_owned).ok_or_else(|| {
                        document.error_at_key(table, key, format_args!("`{key}` must be a string"))
                    })
                })
                .transpose()
        };
        let required = |key| {
            optional(key)?.ok_or_else(|| {
                document.error(span.clone(), format_args!("this entry has no `{key}`"))
            })
        };
        Ok(Self {
            case: required("case")?,
            symbol: required("symbol")?,
            old: optional("old")?,
            new: optional("new")?,
            reason: required("reason")?,
            after: optional("after")?,
        })
    }

    fn table(&self) -> Table {
        let values = [
            Some(&self.case),
            Some(&self.symbol),
            self.old.as_ref(),
            self.new.as_ref(),
            Some(&self.reason),
            self.after.as_ref(),
        ];
        KEYS.into_iter()
            .zip(values)
            .filter_map(|(key, text)| Some((key, value(text?.as_str()))))
            .collect()
    }
}

impl Accepted {
    pub fn read(snapshot: &Snapshot) -> Result<Self> {
        snapshot.text(ACCEPTED_FILE)?.map_or_else(|| Ok(Self::default()), |text| Self::parse(&text))
    }

    /// The entries of `new` that the release `baseline` did not ship with already.
    pub fn since(baseline: &Snapshot, new: &Snapshot) -> Result<Self> {
        // A file that was broken at the release cannot be mended any more, and retires nothing.
        let released = Self::read(baseline).unwrap_or_default();
        Ok(Self(
            Self::read(new)?.0.into_iter().filter(|entry| !released.0.contains(entry)).collect(),
        ))
    }

    fn parse(text: &str) -> Result<Self> {
        let document = Document::parse(ACCEPTED_FILE, text)?;
        let root = document.root().as_table_like().context("a TOML document is a table")?;
        match root.get("format").map(Item::as_integer) {
            Some(Some(FORMAT)) => {}
            Some(Some(newer)) if newer > FORMAT => {
                return Err(document.error_at_key(
                    root,
                    "format",
                    format_args!("format {newer} is newer than this zvic reads (format {FORMAT}); upgrade zvic"),
                ));
            }
            None if root.is_empty() => {}
            _ => {
                return Err(document.error_at_key(
                    root,
                    "format",
                    format_args!("expected `format = {FORMAT}`"),
                ));
            }
        }
        if let Some((key, _)) = root.iter().find(|(key, _)| !["format", LIST].contains(key)) {
            return Err(document.unknown_key(root, key, &["format", LIST]));
        }
        let Some(list) = root.get(LIST) else { return Ok(Self::default()) };
        let tables = list.as_array_of_tables().ok_or_else(|| {
            document.error_at_key(
                root,
                LIST,
                format_args!("entries must be written as `[[{LIST}]]` tables"),
            )
        })?;
        Ok(Self(
            tables
                .iter()
                .map(|table| Entry::read(&document, table, table.span()))
                .collect::<Result<_>>()?,
        ))
    }

    pub fn mark(&self, changes: &mut [Change]) {
        for change in changes {
            change.reason =
                self.0.iter().rfind(|entry| entry.covers(change)).map(|entry| entry.reason.clone());
            change.accepted = change.reason.is_some();
        }
    }
}

/// The file in the working tree, open for editing.
pub struct Editor {
    document: DocumentMut,
    pub entries: Vec<Entry>,
    file: TomlFile,
    /// Comments that stood above entries that were dropped.
    orphaned: String,
}

impl Editor {
    pub fn open(root: &Path, staged: &Snapshot) -> Result<Self> {
        let file = TomlFile::open(root, ACCEPTED_FILE, staged)?;
        let mut unix = file.text.clone().unwrap_or_else(|| HEADER.to_owned());
        let entries = Accepted::parse(&unix)?.0;
        if unix.parse::<DocumentMut>()?.is_empty() {
            unix = format!(
                "{}{}format = {FORMAT}\n",
                unix,
                if unix.is_empty() || unix.ends_with('\n') { "" } else { "\n" }
            );
        }
        Ok(Self { document: unix.parse()?, entries, file, orphaned: String::new() })
    }

    fn tables(&mut self) -> &mut ArrayOfTables {
        self.document
            .entry(LIST)
            .or_insert(Item::ArrayOfTables(ArrayOfTables::new()))
            .as_array_of_tables_mut()
            .expect("checked when the file was opened")
    }

    /// Drops entries, and returns how many.
    pub fn drop_where(&mut self, is_stale: impl Fn(&Entry) -> bool) -> usize {
        let stale: Vec<usize> = (0..self.entries.len())
            .rev()
            .filter(|&position| is_stale(&self.entries[position]))
            .collect();
        for &position in &stale {
            let above = self
                .tables()
                .get(position)
                .and_then(|table| table.decor().prefix()?.as_str())
                .filter(|above| above.contains('#'))
                .unwrap_or_default()
                .to_owned();
            self.orphaned.insert_str(0, &above);
            self.tables().remove(position);
            self.entries.remove(position);
        }
        stale.len()
    }

    pub fn add(&mut self, entry: Entry) {
        self.tables().push(entry.table());
        self.entries.push(entry);
    }

    pub fn save(self, lock: &EditLock) -> Result<()> {
        self.file.save(&(self.document.to_string() + &self.orphaned), lock)
    }
}
