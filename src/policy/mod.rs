//! What is allowed: settings, accepted breaks, the commit gate and the rules for versions.

pub mod accepted;
pub mod document;
mod focus;
pub mod gate;
pub mod outcome;
pub mod release;
pub mod settings;
mod shortcut;
pub mod unchecked;
pub mod versions;
