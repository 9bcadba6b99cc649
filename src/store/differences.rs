//! What differs between two revisions, in the units in which reads are recorded.

use rustc_hash::FxHashSet;

use super::reads::{Reads, Unit};
use super::revision::{Contents, Revision, source_of, stub_of};
use super::{FileId, ModuleId};
use crate::model::summary::Summary;
use crate::model::types::Side;
use crate::project::layout::Module;

#[derive(Default)]
pub struct Differences {
    units: FxHashSet<Unit>,
    is_everything: bool,
}

impl Differences {
    /// Adds what differs when `after` takes the place of `before` on one side.
    pub fn add_revisions(&mut self, side: Side, before: &Contents, after: &Contents) {
        for (id, module) in before.modules() {
            let Some(counterpart) = after.module(id) else {
                self.add_module(side, id, module, before);
                continue;
            };
            // How a module stands is read too often to record, and seldom changes.
            self.is_everything |= !stand_alike(module, counterpart);
            let edits = [
                (source_of(id), module.source != counterpart.source),
                (source_of(id), module.compiled != counterpart.compiled),
                (stub_of(id), module.stub != counterpart.stub),
            ];
            for (file, is_edited) in edits {
                if is_edited {
                    self.add(Unit::text(side, file));
                }
                if is_edited && equal_summary(before, after, file).is_none() {
                    self.add_summary(side, file, before);
                    self.add_summary(side, file, after);
                }
            }
        }
        for (id, module) in after.modules() {
            if before.module(id).is_none() {
                self.add_module(side, id, module, after);
            }
        }
    }

    /// One that comes or goes.
    fn add_module(&mut self, side: Side, id: ModuleId, module: &Module, within: &Contents) {
        self.add(Unit::absence(side, &module.name));
        for file in [source_of(id), stub_of(id)] {
            self.add_summary(side, file, within);
            self.add(Unit::text(side, file));
        }
    }

    fn add_summary(&mut self, side: Side, file: FileId, within: &Contents) {
        self.add(Unit::summary(side, file));
        let Some(summary) = within.summary_if_read(file) else { return };
        for (_, binding) in summary.bindings() {
            if binding.function().is_some() {
                self.add(Unit::namesakes(side, &binding.name));
            }
        }
    }

    pub fn add(&mut self, unit: Unit) {
        self.units.insert(unit);
    }

    /// Whether work that read this might now come out otherwise.
    pub fn touch(&self, reads: &Reads) -> bool {
        let differs = |unit: &Unit| match *unit {
            Unit::EVERYTHING => !self.units.is_empty(),
            _ => self.units.contains(unit),
        };
        self.is_everything || reads.units().iter().any(differs)
    }
}

/// The earlier summary of a file, if both are read already and differ only in lines and flows.
pub fn equal_summary<'c>(
    before: &'c Contents,
    after: &Contents,
    file: FileId,
) -> Option<&'c Summary> {
    let earlier = before.summary_if_read(file)?;
    (after.summary_if_read(file)? == earlier).then_some(earlier)
}

/// The files that differ between two revisions, if nothing else does.
pub fn edited_files(before: &Revision, after: &Revision) -> Option<Vec<FileId>> {
    let mut edited = Vec::new();
    for (id, module) in after.modules() {
        if !stand_alike(before.module(id)?, module) {
            return None;
        }
        let is_edited =
            |&file: &FileId| after.has_file(file) && before.file(file) != after.file(file);
        edited.extend([source_of(id), stub_of(id)].into_iter().filter(is_edited));
    }
    (before.layout.modules.len() == after.layout.modules.len()).then_some(edited)
}

/// Whether two modules of one name are the same but for what their files hold.
fn stand_alike(one: &Module, other: &Module) -> bool {
    let standing = |module: &Module| {
        let files = [&module.source, &module.stub, &module.compiled].map(Option::is_some);
        (module.is_package, module.is_checked(), module.is_public(), files)
    };
    standing(one) == standing(other)
}
