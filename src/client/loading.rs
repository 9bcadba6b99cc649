//! What comes of the client's imports of a release: which fail, and which submodules they load.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::Name;
use crate::model::startup::Fault;
use crate::project::generated::Generated;
use crate::resolve::known::versions::TABLED_PYTHON;
use crate::resolve::startup::{Environment, Installation};
use crate::resolve::{Api, ModuleId};
use crate::store::revision::Revision;

#[derive(Default)]
pub struct Loading {
    /// The modules that the client imports anywhere, its own among them.
    imported: Vec<ModuleId>,
    faults: FxHashMap<ModuleId, Fault>,
}

impl Loading {
    /// `names` are what the client's import statements name. Not all of them are modules.
    pub fn of<'a>(names: &FxHashSet<Name>, api: &Api<'a>, revision: &'a Revision<'a>) -> Self {
        let mut imported: Vec<ModuleId> =
            names.iter().filter_map(|name| api.module_named(name)).collect();
        imported.sort_by_key(|&module| &api.module(module).name);
        let of_library: Vec<ModuleId> =
            imported.iter().copied().filter(|&own| !api.module(own).is_client).collect();

        // Which Python the client runs on is not known, so nothing is too new for it, nor gone.
        let environment =
            Environment { python: TABLED_PYTHON, is_declared: false, has_extras: true };
        let (layout, forgiven) = (&revision.layout, &FxHashSet::default());
        let generated = &Generated::new(&revision.snapshot, layout);
        let installation =
            Installation { api, layout, generated, environment, earlier: None, forgiven };

        let failures = installation.import(&of_library).map(|own| own.failures).unwrap_or_default();
        let faults = failures.into_iter().map(|(module, failure)| (module, failure.fault));
        Self { imported, faults: faults.filter(|(_, fault)| *fault != Fault::Elsewhere).collect() }
    }

    pub fn fails(&self, module: ModuleId) -> bool {
        self.faults.contains_key(&module)
    }

    /// Whether `package.name` is a submodule that nothing loads.
    pub fn leaves_unloaded(&self, api: &Api, package: ModuleId, name: &str) -> bool {
        let names = api.names();
        names.leaves_unloaded(package, name)
            && names.why_open(package).is_none()
            && names.submodule(package, name).is_some_and(|submodule| {
                !self.imported.iter().any(|&module| names.loads(module, submodule))
            })
    }
}
