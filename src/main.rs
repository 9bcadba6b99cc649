//! zvic tells the maintainer of a Python library what a change does to the people who use it.
//!
//! Data flows one way: `source`, `project`, `resolve`, `compare`, `policy`, `history`, `client`, `mend`,
//! `report`. `extract` parses files for them, `evaluate` works out what code would do, `model` holds
//! what they hand on, and `cli` wires them together.

mod cli;
mod client;
mod compare;
mod evaluate;
mod extract;
#[cfg(test)]
mod fuzzing;
mod history;
mod hooks;
mod mend;
mod model;
mod policy;
mod project;
mod report;
mod resolve;
mod source;
mod spell;
mod store;

// Parsing is mostly small allocations, which the system allocators are slow at.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    cli::main()
}
