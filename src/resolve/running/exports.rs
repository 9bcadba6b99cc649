//! An `__all__` that a module fills by calling functions of its own:
//!
//! ```python
//! def _fill():
//!     for name, value in list(globals().items()):
//!         if isinstance(value, type):
//!             __all__.append(name)
//! _fill()
//! ```

use super::Running;
use crate::evaluate::{Rest, Value};
use crate::model::Name;
use crate::model::program::Action;
use crate::store::FileId;
use crate::store::revision::module_of;

/// Enough to go through the names of a large module.
const ALLOWANCE: u32 = 100_000;

impl Running<'_> {
    /// Every name that may be in it. `None` if that is not known.
    pub fn computed_all(&self, file: FileId) -> Option<Vec<Name>> {
        let (summary, program) = (self.files.summary(file)?, self.files.program(file)?);
        let mut probe = self.probe_for_decorators();
        (probe.host.lists_globals, probe.allowance) = (true, ALLOWANCE);
        let Value::Collection(all) = probe.of_module(module_of(file), "__all__")? else {
            return None;
        };

        let is_filler = |function: &crate::model::summary::Function| function.body.extends_all;
        for (_, filler) in
            summary.bindings().filter(|(_, own)| own.function().is_some_and(is_filler))
        {
            // One that takes arguments may be a decorator, or be called from elsewhere.
            filler.function().filter(|function| function.parameters.is_empty())?;
            let call = program.statements.iter().find_map(|statement| match &statement.action {
                Action::Evaluate(call) if call.callee().as_name() == Some(&filler.name) => {
                    Some(call)
                }
                _ => None,
            })?;

            probe.refill();
            probe.evaluate_before(call, self.def(file, 0, u32::MAX));
        }

        let contents = all.known().filter(|contents| contents.rest == Rest::Nothing)?;
        contents.entries.iter().map(|entry| entry.item.as_text().cloned()).collect()
    }
}
