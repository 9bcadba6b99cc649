//! One file's bytes to one summary. A pure function, and the only stage that sees the parser.

// It writes each function's flow; see clippy.toml.
#![allow(clippy::disallowed_fields)]

mod attributes;
mod body;
pub mod code;
mod conditions;
pub mod decode;
pub mod descriptions;
mod digest;
mod expressions;
mod factories;
mod forward;
mod getattr;
mod handling;
mod heap;
pub mod limits;
mod lower;
pub mod manners;
pub mod outline;
mod own_shims;
pub mod program;
pub mod references;
mod scope;
mod startup;
mod type_comments;
mod warnings;

use ruff_python_ast as ast;
use ruff_python_parser::{Mode, ParseOptions, Parsed};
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
    with_parsed(bytes, |source, parsed| {
        heap::lasting(|| {
            let (statements, unsupported) = (parsed.suite(), parsed.unsupported_syntax_errors());
            let mut summary = scope::summarize(source, statements)?;
            own_shims::mark_aliases(source, &mut summary);
            summary.notices = descriptions::notices(source, statements);
            startup::read(source, statements, unsupported, &mut summary.startup);
            Ok(summary)
        })
    })?
}

pub fn is_python(text: &str) -> bool {
    with_syntax(text.as_bytes(), |_, _| ()).is_ok()
}

fn with_syntax<T>(
    bytes: &[u8],
    read: impl FnOnce(&Source, &[ast::Stmt]) -> T,
) -> Result<T, Unreadable> {
    with_parsed(bytes, |source, parsed| read(source, parsed.suite()))
}

/// Parses a file and drops the tree as soon as `read` is done with it.
fn with_parsed<T>(
    bytes: &[u8],
    read: impl FnOnce(&Source, &Parsed<ast::ModModule>) -> T,
) -> Result<T, Unreadable> {
    limits::check_size(bytes.len() as u64)?;
    let text = decode::source_text(bytes)?;
    limits::within_depth(&text, || {
        let source = Source::new(&text);
        // Newer syntax is parsed all the same, and listed.
        let options = ParseOptions::from(Mode::Module).with_target_version(startup::OLDEST_PYTHON);
        match ruff_python_parser::parse(&text, options).map(Parsed::try_into_module) {
            Ok(parsed) => Ok(read(&source, &parsed.expect("the mode asks for a module"))),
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
