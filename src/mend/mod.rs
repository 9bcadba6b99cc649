//! Edits to users' source: shims for breaks, and notes in docstrings.

mod draft;
pub mod fix;
mod layout;
pub mod mark;
pub mod patch;
