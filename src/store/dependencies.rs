//! The modules of an environment, as one revision reads them.

use std::sync::{Arc, OnceLock};

use super::revision::{is_stub, module_of};
use super::summaries::{Slot, Summaries};
use super::{FileId, ModuleId};
use crate::model::top_of;
use crate::project::environment::Environment;
use crate::project::layout::Module;

/// An ID has this bit, then the position of the package, then that of the module in it. So it is
/// known without listing any other package.
const FLAG: ModuleId = 1 << 30;
const MODULE_BITS: u32 = 16;

pub fn is_dependency(module: ModuleId) -> bool {
    module & FLAG != 0
}

pub struct Dependencies {
    environment: Arc<Environment>,
    /// By package, then by module: for its source and for its stub.
    slots: Vec<OnceLock<Vec<Slots>>>,
}

type Slots = [OnceLock<Arc<Slot>>; 2];

fn positions(module: ModuleId) -> (usize, usize) {
    (((module & !FLAG) >> MODULE_BITS) as usize, (module % (1 << MODULE_BITS)) as usize)
}

impl Dependencies {
    pub fn new(environment: Arc<Environment>) -> Self {
        Self { slots: environment.packages.iter().map(|_| OnceLock::new()).collect(), environment }
    }

    pub fn module_named(&self, name: &str) -> Option<ModuleId> {
        let package = self.environment.position(top_of(name))?;
        let modules = self.environment.packages[package].modules();
        let module = modules.binary_search_by(|module| module.name.as_str().cmp(name)).ok()?;
        let id = FLAG | (package as ModuleId) << MODULE_BITS | module as ModuleId;
        (positions(id) == (package, module)).then_some(id)
    }

    pub fn module(&self, id: ModuleId) -> &Module {
        let (package, module) = positions(id);
        &self.environment.packages[package].modules()[module]
    }

    pub(super) fn slot(&self, id: FileId, summaries: &Summaries) -> &Slot {
        let (package, position) = positions(module_of(id));
        let room = || {
            self.environment.packages[package]
                .modules()
                .iter()
                .map(|_| Default::default())
                .collect()
        };
        let file = self.module(module_of(id)).file(is_stub(id)).expect("file IDs are of files");
        self.slots[package].get_or_init(room)[position][usize::from(is_stub(id))]
            .get_or_init(|| summaries.slot(&file.content))
    }
}
