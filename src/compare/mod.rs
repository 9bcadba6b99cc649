//! Two interfaces to the changes between them.
//!
//! `lineup` pairs the public names, `plan` runs the `rules` on each pair, and `findings::merge`
//! makes the changes of what they found.

pub mod causes;
mod findings;
pub mod lineup;
mod listing;
mod plan;
pub mod relation;
pub mod renames;
mod rules;
pub mod sides;
mod subject;
mod witness;

pub use plan::{Extent, Series};

#[cfg(test)]
mod tests;
