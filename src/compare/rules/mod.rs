//! The rules, one file for each family of cases. Each is a function from a pair to findings.

mod abilities;
mod access;
mod aliases;
mod annotations;
mod bases;
mod calls;
mod classes;
mod constructors;
mod contracts;
mod defaults;
mod dictionaries;
mod edits;
mod enums;
mod exceptions;
mod exposure;
mod generics;
mod imports;
mod kinds;
mod member_removals;
mod members;
mod metaclasses;
mod names;
mod overloads;
mod packaging;
mod parameters;
mod records;
mod styles;
mod typing;
mod variadic_rows;

pub use classes::check as class;
pub use dictionaries::{Flows, check as dictionary};
pub use imports::check as imports;
pub use names::check as name;
pub use packaging::check as packaging;
