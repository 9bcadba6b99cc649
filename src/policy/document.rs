//! A TOML file whose faults are reported with file and line.

use std::ops::Range;

use anyhow::{Error, Result, anyhow};
use toml_edit::{Item, TableLike};

use crate::extract::decode::line_at;

pub struct Document<'a> {
    path: &'a str,
    text: &'a str,
    parsed: toml_edit::Document<&'a str>,
}

impl<'a> Document<'a> {
    pub fn parse(path: &'a str, text: &'a str) -> Result<Self> {
        let parsed = toml_edit::Document::parse(text)
            .map_err(|error| located(path, text, error.span(), error.message()))?;
        Ok(Self { path, text, parsed })
    }

    pub fn root(&self) -> &Item {
        self.parsed.as_item()
    }

    pub fn error(&self, span: Option<Range<usize>>, message: impl std::fmt::Display) -> Error {
        located(self.path, self.text, span, message)
    }

    pub fn error_at_key(
        &self,
        table: &dyn TableLike,
        key: &str,
        message: impl std::fmt::Display,
    ) -> Error {
        self.error(table.key(key).and_then(toml_edit::Key::span), message)
    }

    pub fn unknown_key(&self, table: &dyn TableLike, key: &str, known: &[&str]) -> Error {
        self.error_at_key(
            table,
            key,
            format_args!(
                "unknown key `{key}`; did you mean `{}`?",
                nearest(key, known.iter().copied())
            ),
        )
    }
}

fn located(
    path: &str,
    text: &str,
    span: Option<Range<usize>>,
    message: impl std::fmt::Display,
) -> Error {
    anyhow!("{path}:{}: {message}", line_at(text.as_bytes(), span.map_or(0, |span| span.start)))
}

/// The most similar of some words; of equals, the first.
pub fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> &'a str {
    let distance = |other: &&str| {
        (-1000.0 * strsim::jaro_winkler(&word.to_lowercase(), &other.to_lowercase())) as i32
    };
    known.into_iter().min_by_key(distance).unwrap_or_default()
}
