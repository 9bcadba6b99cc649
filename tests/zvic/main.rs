//! Tests that run the binary as its users do, with real git and, as the judge of verdicts, CPython.

mod archives;
mod binding;
mod cache;
mod causes;
mod diff;
mod docs;
mod documented;
mod explain;
mod files;
mod formats;
mod gate;
mod generated;
mod history;
mod hooks;
mod imports;
mod invariants;
mod limits;
mod metadata;
mod practical;
mod release;
mod repositories;
mod settings;
mod setup;
mod shipped;
mod support;
