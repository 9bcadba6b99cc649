//! What importing a module does: its program, and what the import system needs to know besides.

mod machinery;
mod syntax;

use ruff_python_ast::Stmt;
use ruff_python_parser::UnsupportedSyntaxError;

use super::lower::Source;
use super::program::{self, Extent};
use crate::model::startup::Startup;
pub use syntax::OLDEST_PYTHON;

/// Adds to what the summary has noted of the functions.
pub fn read(
    source: &Source,
    statements: &[Stmt],
    unsupported: &[UnsupportedSyntaxError],
    startup: &mut Startup,
) {
    let mut program = program::lower_module(source, statements, Extent::Top);
    program.volatile.extend_from_slice(&startup.globals);
    startup.program.0 = program;

    startup.new_syntax = syntax::newest(unsupported);
    machinery::note(source, statements, startup);
}
