//! Edits to users' source: shims for breaks, and notes in docstrings.

mod draft;
mod layout;
pub mod patch;
