//! Which commit descends from which.

use std::cell::RefCell;

use anyhow::{Context, Result};
use gix::ObjectId;
use gix::date::Time;
use gix::revision::plumbing::merge_base::Flags;
use gix::revwalk::{Graph, graph};
use rustc_hash::FxHashSet;

use super::git::Repository;

const DAMAGED: &str = "cannot walk the history; run `git fsck --full`";

/// Reads each commit once, and only as far as the questions need.
pub struct History<'r> {
    git: &'r gix::Repository,
    graph: RefCell<Graph<'r, 'r, graph::Commit<Flags>>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Day {
    pub year: u64,
    pub month: u64,
    pub day: u64,
}

impl Day {
    pub fn today() -> Self {
        Self::of(Time::now_local_or_utc()).unwrap_or(Self { year: 0, month: 0, day: 0 })
    }

    fn of(time: Time) -> Option<Self> {
        let text = time.format(gix::date::time::format::SHORT).ok()?;
        let mut numbers = text.split('-').map(|number| number.parse().ok());
        Some(Self { year: numbers.next()??, month: numbers.next()??, day: numbers.next()?? })
    }
}

impl Repository {
    pub fn history(&self) -> History<'_> {
        // git's commit-graph file only saves time, so one that cannot be read is done without.
        let cache =
            self.commit_graph.get_or_init(|| self.git.commit_graph_if_enabled().ok().flatten());
        History { git: &self.git, graph: RefCell::new(self.git.revision_graph(cache.as_ref())) }
    }
}

impl History<'_> {
    /// A commit descends from itself.
    pub fn descends(&self, commit: ObjectId, ancestor: ObjectId) -> Result<bool> {
        self.git
            .is_ancestor_with_graph(ancestor, commit, &mut self.graph.borrow_mut())
            .context(DAMAGED)
    }

    /// The commit and those before it by first parents, each with that parent. A shallow clone or
    /// the first commit ends the list.
    pub fn first_parents(&self, tip: ObjectId) -> impl Iterator<Item = (ObjectId, ObjectId)> {
        let step = |commit: ObjectId| {
            let parent = self.git.find_commit(commit).ok()?.parent_ids().next()?.detach();
            self.git.has_object(parent).then_some((commit, parent))
        };
        std::iter::successors(step(tip), move |(_, parent)| step(*parent))
    }

    pub fn day_of(&self, commit: ObjectId) -> Option<Day> {
        Day::of(self.git.find_commit(commit).ok()?.time().ok()?)
    }

    /// The latest commit that `commit` has in common with the others taken together.
    pub fn fork(&self, commit: ObjectId, others: &[ObjectId]) -> Result<Option<ObjectId>> {
        if others.is_empty() {
            return Ok(None);
        }
        let bases =
            self.git.merge_bases_many_with_graph(commit, others, &mut self.graph.borrow_mut());
        Ok(bases.context(DAMAGED)?.first().map(|base| base.detach()))
    }

    /// As `git rev-list TIPS --not OTHERS`.
    pub fn only_behind(
        &self,
        tips: &[ObjectId],
        others: &[ObjectId],
    ) -> Result<FxHashSet<ObjectId>> {
        let walk =
            self.git.rev_walk(tips.iter().copied()).with_hidden(others.iter().copied()).all();
        walk.context(DAMAGED)?.map(|commit| Ok(commit.context(DAMAGED)?.id)).collect()
    }
}
