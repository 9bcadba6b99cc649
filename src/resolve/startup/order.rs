//! Imports each entry as a fresh interpreter would, without running all that it needs each time.
//!
//! Going from the leaves up, each cycle is tried from every member, and then settled: it stays
//! loaded for all that comes later. That is right for whoever enters it by a member that works. The
//! few entries that can lead to a delicate module are run again, with all unloaded that can lead to one.

use rustc_hash::FxHashSet;

use super::Imported;
use super::cycles::{Edges, cycles};
use super::machine::{Machine, Outcome, Status};
use crate::evaluate::Failure;
use crate::model::startup::Fault;
use crate::model::{is_within, prefixes};
use crate::resolve::ModuleId;

/// Some seconds of work, which a cycle of thousands of modules can take.
const MAX_STEPS: usize = 50_000_000;

/// So few entries are run from nothing at once.
const FEW_ENTRIES: usize = 4;

/// Each way into a huge cycle has to be followed on its own.
pub struct TooTangled(pub ModuleId);

struct Survey {
    edges: Edges,
    imported: Imported,
    /// Importing one of these may go otherwise, by what was imported before.
    delicate: FxHashSet<ModuleId>,
    /// These can import a delicate module of another cycle.
    exposed: FxHashSet<ModuleId>,
    /// These can lead to a delicate module at all, and so may not stay loaded for the exposed.
    tainted: FxHashSet<ModuleId>,
}

impl Machine<'_, '_> {
    pub(super) fn import_each(mut self, entries: &[ModuleId]) -> Result<Imported, TooTangled> {
        let (mut imported, mut again) = (Imported::default(), entries.to_vec());
        if entries.len() > FEW_ENTRIES {
            let (delicate, exposed, tainted) = Default::default();
            let mut survey =
                Survey { edges: self.edges_from(entries), imported, delicate, exposed, tainted };
            self.survey_modules(survey.edges.keys().copied().collect(), &mut survey)?;
            again.retain(|entry| survey.exposed.contains(entry));
            imported = survey.imported;
            imported.failures.retain(|module, _| !survey.exposed.contains(module));
            imported.only_listed.retain(|(module, ..)| !survey.exposed.contains(module));
            for module in survey.tainted {
                self.unload(module);
            }
        }
        again.sort_by_key(|&module| self.name_of(module));
        self.try_each(&again, &mut imported)?;
        Ok(Imported {
            presumed: std::mem::take(&mut self.host.presumed),
            evident_dependencies: std::mem::take(&mut self.host.evident_dependencies),
            ..imported
        })
    }

    fn survey_modules(
        &mut self,
        mut modules: Vec<ModuleId>,
        survey: &mut Survey,
    ) -> Result<(), TooTangled> {
        modules.sort_by_key(|&module| self.name_of(module));
        for mut cycle in cycles(&modules, &survey.edges) {
            cycle.sort_by_key(|&module| self.name_of(module));
            (self.host.has_order_mattered, self.host.depends_on_importer) = (false, false);
            let holds = |&inner: &ModuleId| is_within(self.name_of(inner), self.name_of(cycle[0]));
            if cycle.iter().all(holds) {
                self.settle_package(cycle, survey)?;
            } else {
                self.try_each(&cycle, &mut survey.imported)?;
                for &module in &cycle {
                    if !survey.imported.failures.contains_key(&module) {
                        _ = self.enter(module);
                    }
                }
                self.host.depends_on_importer |= self.host.has_order_mattered;
                self.settle(&cycle, survey);
            }
        }
        Ok(())
    }

    /// The first module is the package of all others, so that every way in leads through it.
    fn settle_package(
        &mut self,
        cycle: Vec<ModuleId>,
        survey: &mut Survey,
    ) -> Result<(), TooTangled> {
        if let Err(failure) = self.enter(cycle[0]) {
            survey
                .imported
                .failures
                .extend(cycle.iter().map(|&module| (module, Failure::clone(&failure))));
            self.settle(&cycle, survey);
            return Ok(());
        }
        let (loaded, rest): (Vec<_>, Vec<_>) =
            cycle.iter().partition(|&&module| matches!(self.state(module).status, Status::Loaded));
        // A package between the two may have failed under a guard.
        self.try_each(&loaded, &mut survey.imported)?;
        self.settle(&loaded, survey);
        self.survey_modules(rest, survey)
    }

    fn settle(&mut self, cycle: &[ModuleId], survey: &mut Survey) {
        let leads_to = |modules: &FxHashSet<ModuleId>| {
            let mut imported = cycle.iter().flat_map(|module| &survey.edges[module]);
            !modules.is_empty() && imported.any(|other| modules.contains(other))
        };
        let (is_exposed, is_tainted) = (leads_to(&survey.delicate), leads_to(&survey.tainted));
        self.host.started.clear();
        for &module in cycle {
            let failure = survey.imported.failures.get(&module);
            let is_loaded = matches!(self.state(module).status, Status::Loaded);
            if is_exposed
                || self.host.depends_on_importer
                || failure.is_some_and(|failure| is_loaded || !failure.is_final())
            {
                survey.delicate.insert(module);
            }
            if let Some(failure) = failure.filter(|_| !is_loaded) {
                self.state(module).status = Status::Doomed(Box::new(failure.clone()));
            }
            if is_exposed {
                survey.exposed.insert(module);
            }
        }
        if is_tainted || cycle.iter().any(|module| survey.delicate.contains(module)) {
            survey.tainted.extend(cycle);
        }
    }

    /// Imports each of some sorted modules first, and leaves all as it was. What a package loads is
    /// run once for all the modules in it.
    fn try_each(
        &mut self,
        modules: &[ModuleId],
        imported: &mut Imported,
    ) -> Result<(), TooTangled> {
        // The packages that are entered, each with how many modules had started before it.
        let mut path: Vec<(&str, usize, Outcome)> = Vec::new();
        let start = self.host.started.len();
        for &module in modules {
            if self.steps_run > MAX_STEPS {
                return Err(TooTangled(module));
            }
            let name = self.name_of(module);
            while let Some((_, count, _)) = path.pop_if(|(package, ..)| !is_within(name, package)) {
                self.unload_since(count);
            }
            let had_order_mattered = self.host.has_order_mattered;
            for prefix in prefixes(name).skip(path.len()) {
                let (count, so_far) = (self.host.started.len(), outcome_of(&path));
                let next = self.host.installation.api.module_named(prefix);
                path.push((
                    prefix,
                    count,
                    so_far.and_then(|()| next.map_or(Ok(()), |next| self.load_module(next))),
                ));
            }
            match outcome_of(&path) {
                Ok(()) => self.note_listing(module, imported),
                Err(failure) => {
                    // What it bound on the way to failing is lost with it.
                    self.host.has_order_mattered = had_order_mattered;
                    imported.failures.insert(module, *failure);
                }
            }
        }
        self.unload_since(start);
        Ok(())
    }

    fn enter(&mut self, module: ModuleId) -> Outcome {
        let api = self.host.installation.api;
        let mut path = prefixes(&api.module(module).name).filter_map(|name| api.module_named(name));
        path.try_for_each(|module| self.load_module(module))
    }

    fn unload_since(&mut self, count: usize) {
        for module in self.host.started.split_off(count) {
            self.unload(module);
        }
    }

    fn note_listing(&mut self, module: ModuleId, imported: &mut Imported) {
        self.host.running.push(module);
        for name in self.listed(module).into_iter().flat_map(|listed| listed.sure) {
            let is_bound = self.globals(module).is_some_and(|globals| globals.has(&name));
            let is_lacking = |failure: Box<Failure>| matches!(failure.fault, Fault::OnlyListed(_));
            if !is_bound
                && self.submodule(module, &name).is_none()
                && self.take_listed(module, &name).is_err_and(is_lacking)
            {
                imported.only_listed.push((module, name.clone(), self.listed_at(module, &name)));
            }
        }
        self.host.running.pop();
    }
}

fn outcome_of(path: &[(&str, usize, Outcome)]) -> Outcome {
    path.last().map_or(Ok(()), |(.., outcome)| outcome.clone())
}

impl Failure {
    /// Nothing that an importer has done before could mend it.
    fn is_final(&self) -> bool {
        !matches!(
            self.fault,
            Fault::NoName(_)
                | Fault::NotYetBound(_)
                | Fault::NotLoaded(_)
                | Fault::Unbound { .. }
                | Fault::OnlyListed(_)
        )
    }
}
