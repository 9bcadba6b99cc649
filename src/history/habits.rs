//! How a project has worked so far, for `zvic init`: its version rule, and what the gate would stop.

use std::sync::atomic::Ordering;

use anyhow::Result;

use crate::model::change::{Change, Level};
use crate::policy::gate::{self, Depth, Judgement, Proposal};
use crate::policy::reliance::Comparison;
use crate::policy::reliance::established::Past;
use crate::policy::settings::Settings;
use crate::policy::tags::Tags;
use crate::policy::versions::{self, Release};
use crate::policy::{blocking, outcome};
use crate::source::ObjectId;
use crate::store::Store;

const RECENT_MINORS: usize = 5;

/// Of the latest minor releases from 1.0 on, how many have a break that blocks.
pub struct MinorReleases {
    pub breaking: usize,
    pub all: usize,
}

impl MinorReleases {
    pub fn of(tags: &Tags, store: &Store, settings: &Settings) -> Result<Self> {
        let finals: Vec<&Release> = tags.finals().collect();
        let is_minor = |[release, before]: &&[&Release; 2]| {
            versions::numbers(&release.version)[0] > 0
                && versions::bump_name(&before.version, &release.version) == "minor"
        };
        let mut count = Self { breaking: 0, all: 0 };
        for pair in finals.array_windows().filter(is_minor).take(RECENT_MINORS) {
            let [new, old] =
                pair.map(|release| tags.repository.snapshot(release.commit, &release.tag));
            let [old, new] =
                [old?, new?].map(|snapshot| store.revision(snapshot, &settings.selection));
            let mut outcome = outcome::compare(&old, &new, settings);
            let past =
                Past { repository: tags.repository, releases: &tags.releases, now: pair[0].commit };
            blocking::decide(
                &mut outcome,
                &Comparison { baseline: &old, new: &new, past: Some(past) },
                settings,
            )?;
            count.all += 1;
            count.breaking += usize::from(outcome.needed_level() == Level::Breaking);
        }
        Ok(count)
    }

    /// One slip is no rule.
    pub fn break_as_a_rule(&self) -> bool {
        self.breaking >= 2 && 2 * self.breaking > self.all
    }
}

#[derive(Default)]
pub struct Replay {
    pub commits: usize,
    /// Each with the first change that is refused.
    pub stopped: Vec<(ObjectId, Change)>,
    pub warned: usize,
    /// Each with the cause.
    pub unchecked: Vec<(ObjectId, String)>,
}

/// Puts each of the latest commits to the gate, on its first parent.
pub fn replay(tags: &Tags, store: &Store, settings: &Settings, count: usize) -> Result<Replay> {
    let (repository, mut replay) = (tags.repository, Replay::default());
    let Some(head) = repository.head()? else { return Ok(replay) };
    // A summary lasts while some revision has its file, so these spare each step nearly all parsing.
    let mut held = Vec::new();
    for (commit, parent) in tags.history.first_parents(head).take(count) {
        let mut judge = || {
            let proposal = Proposal {
                published: None,
                new: repository.snapshot(commit, "the commit")?,
                parents: vec![(parent, "its parent".to_owned())],
            };
            let baseline = proposal.baseline(tags)?.map(|baseline| baseline.release.commit);
            let snapshots =
                baseline.into_iter().chain([parent]).map(|commit| repository.snapshot(commit, ""));
            held = snapshots
                .map(|snapshot| Ok(store.revision(snapshot?, &settings.selection)))
                .collect::<Result<_>>()?;
            gate::judge(repository, store, &proposal, settings, Depth::Verdict)
        };
        match judge() {
            Err(error) => replay.unchecked.push((commit, format!("{error:#}"))),
            Ok(Judgement { outcome, refused, .. }) => {
                match (outcome.problems.first(), refused.first()) {
                    (Some(problem), _) => replay.unchecked.push((commit, problem.to_string())),
                    (None, Some(change)) => replay.stopped.push((commit, change.clone())),
                    (None, None) => replay.warned += usize::from(!outcome.changes.is_empty()),
                }
            }
        }
        replay.commits += 1;
        store.progress.commits_done.store(replay.commits, Ordering::Relaxed);
    }
    Ok(replay)
}
