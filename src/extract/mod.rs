//! One file's bytes to one summary. A pure function, and the only stage that sees the parser.

// It writes each function's flow; see clippy.toml.
#![allow(clippy::disallowed_fields)]

mod attributes;
mod body;
mod conditions;
pub mod decode;
mod decorator;
mod digest;
mod factories;
mod forward;
mod getattr;
mod heap;
pub mod limits;
mod lower;
mod scope;
pub mod script;
pub mod uses;
mod warnings;

use ruff_python_ast as ast;
use ruff_text_size::Ranged;

use crate::model::expr::Expr;
use crate::model::summary::Summary;
use lower::Source;

/// Why a file cannot be read.
#[derive(Debug, Clone, PartialEq)]
pub struct Unreadable {
    pub message: String,
    pub line: Option<u32>,
    /// The fault lies with the repository or the disk, and the content is not known.
    pub is_unavailable: bool,
}

impl Unreadable {
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), line: None, is_unavailable: false }
    }

    pub fn unavailable(message: String) -> Self {
        Self { is_unavailable: true, ..Self::new(message) }
    }

    fn at(line: u32, cause: impl std::fmt::Display) -> Self {
        Self { message: format!("line {line}: {cause}"), line: Some(line), is_unavailable: false }
    }
}

pub fn summarize(bytes: &[u8]) -> Result<Summary, Unreadable> {
    with_syntax(bytes, |source, statements| heap::lasting(|| scope::summarize(source, statements)))?
}

/// Parses a file and drops the tree as soon as `read` is done with it.
fn with_syntax<T>(
    bytes: &[u8],
    read: impl FnOnce(&Source, &[ast::Stmt]) -> T,
) -> Result<T, Unreadable> {
    limits::check_size(bytes.len() as u64)?;
    let text = decode::source_text(bytes)?;
    limits::within_depth(&text, || {
        let source = Source::new(&text);
        match ruff_python_parser::parse_module(&text) {
            Ok(parsed) => Ok(read(&source, parsed.suite())),
            Err(error) => Err(Unreadable::at(
                source.line(error.location.start()).0,
                format_args!("syntax error: {}", error.error),
            )),
        }
    })?
}

/// Reads the text of a quoted annotation.
pub fn parse_annotation(text: &str) -> Option<Expr> {
    let text = format!("({text}\n)");
    let parse = || {
        let parsed = ruff_python_parser::parse_expression(&text).ok()?;
        (!parsed.expr().range().is_empty()).then(|| Source::new(&text).lower(parsed.expr()))
    };
    limits::within_depth(&text, parse).ok()?
}

#[cfg(test)]
mod tests;
