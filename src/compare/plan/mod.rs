//! Which pairs to compare, on which thread, and which to skip.
//!
//! Each pair is a job that gives the same findings whenever what it reads is the same. The jobs run
//! in rounds, since the classes to compare are found by comparing names, and so on.

mod imports;
mod limits;
mod queue;

use std::mem::ManuallyDrop;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::findings::{Findings, Lead, Protocol, merge};
use super::lineup::{Lineup, Pair};
use super::listing::{Listing, Modules};
use super::rules::{self, Flows};
use super::sides::{Identities, Sides};
use super::subject::{ClassPair, Reach};
use crate::model::change::{Change, Problem};
use crate::model::types::{NEW, OLD};
use crate::model::{Name, is_within};
use crate::resolve::Api;
use crate::store::differences::Differences;
use crate::store::jobs::Jobs;
use crate::store::pool;
use crate::store::reads::Reads;
use crate::store::revision::{Contents, Revision};
use crate::store::view::Recording;
pub use imports::Broken;
use limits::Budget;
pub use limits::Load;
use queue::Queue;

const NAMES_IN_A_BATCH: usize = 64;
const CLASSES_IN_A_BATCH: usize = 16;

/// How much is asked of a comparison.
#[derive(Clone, Copy)]
pub enum Extent<'s> {
    Everything,
    /// Everything, but that only these modules are tried for whether they import.
    Importing(&'s [String]),
    /// Only the public names that lead to these symbols, and the members of those that are classes.
    Around(&'s [String]),
}

/// Comparisons of revisions that differ little from one to the next. Each skips the jobs of the one
/// before that read nothing that has changed since.
pub struct Series {
    recording: Recording,
    is_short_lived: bool,
    /// The two revisions of the last comparison.
    last: [Arc<Contents>; 2],
    /// What jobs read besides files.
    identities: Identities,
    gaps: FxHashSet<Name>,
    protocols: Vec<Protocol>,
    listings: Jobs<Modules, Listing>,
    names: Jobs<Pair, Findings>,
    classes: Jobs<ClassPair, Findings>,
    dictionaries: Jobs<(ClassPair, Flows), Findings>,
}

impl Default for Series {
    fn default() -> Self {
        Self::with(Recording::On)
    }
}

impl Series {
    /// For a single comparison, which need not record anything.
    pub fn of_one() -> Self {
        Self::with(Recording::Off)
    }

    /// For a process that ends soon after: freeing all that was worked out would only delay that.
    pub fn short_lived(self) -> ManuallyDrop<Self> {
        ManuallyDrop::new(Self { is_short_lived: true, ..self })
    }

    fn with(recording: Recording) -> Self {
        Self {
            recording,
            is_short_lived: false,
            last: Default::default(),
            identities: Identities::default(),
            gaps: FxHashSet::default(),
            protocols: Vec::new(),
            listings: Jobs::with(recording),
            names: Jobs::with(recording),
            classes: Jobs::with(recording),
            dictionaries: Jobs::with(recording),
        }
    }

    /// All revisions of a series must come from one store. The error is a limit that is exceeded.
    pub fn compare(
        &mut self,
        old: &Revision,
        new: &Revision,
        extent: Extent,
    ) -> Result<Vec<Change>, Problem> {
        if let Extent::Around(_) = extent {
            return Ok(merge::finish(&self.run_jobs(old, new, extent)?, &new.selection));
        }
        let whole = || {
            let found = rules::packaging(old, new);
            imports::broken(old, new, extent).map(|broken| {
                (imports::gaps(&broken), found.and(rules::imports(old, new, &broken)))
            })
        };
        // Gaps seldom come or go, so the jobs need not wait to hear of them.
        let (whole, mut found) = pool::beside(whole, || self.run_jobs(old, new, extent));
        let (gaps, of_whole) = whole?;
        if gaps != self.gaps {
            *self =
                Self { gaps, is_short_lived: self.is_short_lived, ..Self::with(self.recording) };
            found = self.run_jobs(old, new, extent);
        }
        let mut found = found?;
        found.push(Arc::new(of_whole));
        Ok(merge::finish(&found, &new.selection))
    }

    fn run_jobs(
        &mut self,
        old: &Revision,
        new: &Revision,
        extent: Extent,
    ) -> Result<Vec<Arc<Findings>>, Problem> {
        if self.recording == Recording::On {
            self.move_to(old, new);
        }
        let apis = [
            Api::new(old, OLD, self.recording),
            Api::new(new, NEW, self.recording).with_gaps(self.gaps.clone()),
        ];
        // What is read between the jobs is never skipped, and so is not kept.
        let (found, _) = Reads::of_job(|| self.compare_interfaces(&apis, extent));
        if self.is_short_lived {
            std::mem::forget((apis, old.contents.clone(), new.contents.clone()));
        }
        found
    }

    fn compare_interfaces(
        &mut self,
        [old, new]: &[Api; 2],
        extent: Extent,
    ) -> Result<Vec<Arc<Findings>>, Problem> {
        let lineup = Lineup::with(old, new, &mut self.listings);
        if self.recording == Recording::On {
            self.forget_findings(&lineup.identities.differences(&self.identities));
        }
        let sides = Sides::new(old, new, &lineup);
        let found = match extent {
            Extent::Everything | Extent::Importing(_) => self.everything(&sides, &lineup.pairs),
            Extent::Around(symbols) => self.around(&sides, &lineup.pairs, symbols),
        };
        self.identities = lineup.identities;
        found
    }

    fn move_to(&mut self, old: &Revision, new: &Revision) {
        let mut differences = Differences::default();
        differences.add_revisions(OLD, &self.last[0], old);
        differences.add_revisions(NEW, &self.last[1], new);
        self.listings.forget(&differences);
        self.forget_findings(&differences);
        self.last = [old, new].map(|revision| revision.contents.clone());
    }

    fn forget_findings(&mut self, differences: &Differences) {
        self.names.forget(differences);
        self.classes.forget(differences);
        self.dictionaries.forget(differences);
    }

    fn compare_names(&mut self, sides: &Sides, pairs: &[Pair]) -> Vec<Arc<Findings>> {
        self.names.run(pairs, NAMES_IN_A_BATCH, |pair| rules::name(sides, pair))
    }

    fn compare_classes(&mut self, sides: &Sides, pairs: &[ClassPair]) -> Vec<Arc<Findings>> {
        self.classes
            .run(pairs, CLASSES_IN_A_BATCH, |pair| rules::class(sides, pair, &self.protocols))
    }

    /// Leaves out what is judged by how all else uses it: dictionaries and private classes.
    fn around(
        &mut self,
        sides: &Sides,
        pairs: &[Pair],
        symbols: &[String],
    ) -> Result<Vec<Arc<Findings>>, Problem> {
        let leads_there =
            |pair: &&Pair| symbols.iter().any(|symbol| is_within(symbol, &pair.paths[0].dotted));
        let pairs: Vec<Pair> = pairs.iter().filter(leads_there).cloned().collect();
        let mut found = self.compare_names(sides, &pairs);
        // The protocols on record are those of another pair of revisions.
        self.note_protocols(&[]);
        let mut queue = Queue::default();
        queue.follow(merge::leads(&found));
        let mut classes = queue.take_classes();
        classes.retain(|pair| pair.reach == Reach::Named);
        Budget::default().spend(sides, &classes)?;
        found.extend(self.compare_classes(sides, &classes));
        Ok(found)
    }

    fn everything(&mut self, sides: &Sides, pairs: &[Pair]) -> Result<Vec<Arc<Findings>>, Problem> {
        let mut found = self.compare_names(sides, pairs);
        self.note_protocols(&found);
        let (mut queue, mut budget) = (Queue::default(), Budget::default());
        queue.follow(merge::leads(&found));
        loop {
            let classes = queue.take_classes();
            if !classes.is_empty() {
                budget.spend(sides, &classes)?;
                let round = self.compare_classes(sides, &classes);
                queue.follow(merge::leads(&round));
                found.extend(round);
                continue;
            }
            let dictionaries = queue.take_dictionaries();
            if dictionaries.is_empty() {
                break;
            }
            budget.spend(sides, dictionaries.iter().map(|(pair, _)| pair))?;
            let round =
                self.dictionaries.run(&dictionaries, CLASSES_IN_A_BATCH, |(pair, flows)| {
                    rules::dictionary(sides, pair, *flows)
                });
            queue.follow(merge::leads(&round));
            queue.keep_judgements(dictionaries.iter().map(|(pair, _)| pair).zip(round));
        }
        found.extend(queue.judgements());
        Ok(found)
    }

    /// Every class is compared with these in mind.
    fn note_protocols(&mut self, found: &[Arc<Findings>]) {
        let mut protocols = Vec::new();
        for lead in merge::leads(found) {
            if let Lead::Protocol(protocol) = lead {
                protocols.push(protocol.clone());
            }
        }
        if protocols != self.protocols {
            self.classes = Jobs::with(self.recording);
            self.protocols = protocols;
        }
    }
}
