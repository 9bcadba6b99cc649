//! The flow of exceptions.

// The one place that may read a function's flow; see clippy.toml.
#![allow(clippy::disallowed_fields)]

mod calls;
mod edits;
mod escapes;
pub mod guards;

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::Api;
use crate::model::types::Def;
use crate::store::memo::Memo;
pub use escapes::{Escape, Reach};

part!(Raises, raises: State<'a>);

#[derive(Default)]
pub(super) struct State<'a> {
    callees: Memo<Def, Arc<[calls::Edge]>>,
    escapes: Memo<escapes::Question, Arc<[Escape]>>,
    nothing_escapes: Arc<[Escape]>,
    methods_by_name: OnceLock<FxHashMap<&'a str, Vec<Def>>>,
}
