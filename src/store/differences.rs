//! What differs between two revisions, in the units in which reads are recorded.

use rustc_hash::FxHashSet;

use super::reads::{Reads, Unit};
use super::revision::{Contents, Revision, source_of, stub_of};
use super::{FileId, ModuleId};
use crate::model::types::Side;
use crate::project::generated::is_build_file;
use crate::project::layout::Module;
use crate::source::Content;

#[derive(Default)]
pub struct Differences {
    units: FxHashSet<Unit>,
    is_everything: bool,
}

impl Differences {
    /// Adds what differs when `after` takes the place of `before` on one side.
    pub fn add_revisions(&mut self, side: Side, before: &Contents, after: &Contents) {
        // Any condition may come out otherwise for other Pythons.
        let pythons = |contents: &Contents| -> Vec<_> {
            contents.layout.all_metadata().iter().map(|metadata| metadata.pythons()).collect()
        };
        self.is_everything |= pythons(before) != pythons(after);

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
                if is_edited && !has_equal_summaries(before, after, file) {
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

/// Whether both summaries of a file are read already, and differ only in lines and code.
fn has_equal_summaries(before: &Contents, after: &Contents, file: FileId) -> bool {
    let summaries = [before, after].map(|contents| contents.summary_if_read(file));
    summaries[0].is_some() && summaries[0] == summaries[1]
}

/// Whether two revisions have the same modules and build settings, byte for byte.
pub fn has_same_inputs(before: &Revision, after: &Revision) -> bool {
    let is_same = |(one, other): (&Module, &Module)| {
        one.name == other.name && stand_alike(one, other) && one.files().eq(other.files())
    };
    let [one, other] = [before, after].map(|revision| &revision.layout);

    // Requirements may come from a file that is not listed.
    one.all_metadata() == other.all_metadata()
        && build_inputs(before).eq(build_inputs(after))
        && one.modules.len() == other.modules.len()
        && one.modules.iter().zip(&other.modules).all(is_same)
}

/// The listed files that are no Python. Of most, all that counts is that they are there.
fn build_inputs<'r>(
    revision: &'r Revision,
) -> impl Iterator<Item = (&'r str, Option<&'r Content>)> {
    revision.snapshot.files().iter().filter_map(|file| {
        let is_python = file.path.ends_with(".py") || file.path.ends_with(".pyi");
        let content = is_build_file(file).then_some(&file.content);
        (content.is_some() || !is_python).then_some((file.path.as_str(), content))
    })
}

/// Whether two modules of one name are the same but for what their files hold.
fn stand_alike(one: &Module, other: &Module) -> bool {
    let standing = |module: &Module| {
        let files = [&module.source, &module.stub, &module.compiled].map(Option::is_some);
        (module.is_package, module.is_checked(), module.is_public(), module.owner, files)
    };
    standing(one) == standing(other)
}
