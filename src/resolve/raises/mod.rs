//! The flow of exceptions, and all else that is read from the calls in a function.

mod calls;
mod endings;
mod escapes;
mod sight;

use std::sync::Arc;

use super::Api;
use crate::model::summary::Flow;
use crate::model::types::Def;
use crate::store::memo::Memo;
pub use escapes::{Escape, Reach};

part!(Raises, raises: State);

#[derive(Default)]
pub(super) struct State {
    callees: Memo<Def, Arc<[calls::Edge]>>,
    escapes: Memo<escapes::Question, Arc<[Escape]>>,
    nothing_escapes: Arc<[Escape]>,
}

impl<'a> Raises<'a> {
    /// Equal summaries may differ in it, so it is recorded as a read of its own; see clippy.toml.
    #[allow(clippy::disallowed_fields)]
    fn flow(&self, def: Def) -> Option<&'a Flow> {
        let function = self.binding(def).function()?;
        self.files.note_text(def.file);
        Some(&function.body.flow.0)
    }
}
