//! What each release did to the interface.

use std::ops::Range;

use anyhow::Result;
use serde::Serialize;

use super::Point;
use super::timeline::Timeline;
use super::unread::{Reading, Unread};
use crate::compare::{Extent, Series};
use crate::model::change::{self, Level};
use crate::policy::outcome::Outcome;
use crate::policy::settings::Settings;
use crate::policy::unchecked;
use crate::policy::versions::{self, Version, Versioning};
use crate::store::pool;

/// Each holds two releases and their comparison in memory.
const MAX_STRETCHES: usize = 4;
/// For each stretch. Its first release is read and compared in full, which a short one would not
/// repay.
const MIN_RELEASES: usize = 8;
const MAX_SUSPECTS: usize = 3;

pub struct Log {
    pub rows: Vec<Row>,
    /// The final releases in which `HEAD` breaks nothing, and leaves nothing unchecked.
    pub supported: Vec<String>,
    pub unread: Unread,
}

#[derive(Serialize)]
pub struct Row {
    pub tag: String,
    pub version: Option<String>,
    /// The release that it is judged against; none for the first.
    pub baseline: Option<String>,
    pub verdict: Level,
    pub breaking: usize,
    /// How many of the breaks only warn, and so do not size the bump.
    pub warnings: usize,
    pub additive: usize,
    /// "major", "minor" or "patch".
    pub bump: Option<&'static str>,
    pub needed: Option<&'static str>,
    pub enough: Option<bool>,
    /// Every file of it could be read.
    pub complete: bool,
    /// The changed modules that could not be compared, such as compiled ones.
    pub unchecked: Vec<String>,
    /// Every file of its baseline could be read.
    #[serde(skip)]
    pub is_baseline_complete: bool,
}

/// Successive releases that one thread goes through.
struct Stretch {
    rows: Vec<Row>,
    supported: Vec<String>,
    readings: Vec<Reading>,
}

pub fn read(timeline: &Timeline) -> Result<Log> {
    let stretches = divide(timeline.releases.len());
    let stretches =
        pool::map(&stretches, 1, |(), positions| read_stretch(timeline, positions.clone()));
    let (mut rows, mut supported, mut readings) = (Vec::new(), Vec::new(), Vec::new());
    for stretch in stretches {
        let stretch = stretch?;
        rows.extend(stretch.rows);
        supported.extend(stretch.supported);
        readings.extend(stretch.readings);
    }
    Ok(Log { rows, supported, unread: timeline.unread(readings)? })
}

/// Later stretches are shorter, since a project grows.
fn divide(releases: usize) -> Vec<Range<usize>> {
    let count = (releases / MIN_RELEASES).clamp(1, MAX_STRETCHES);
    let start = |stretch: usize| (releases * releases * stretch / count).isqrt();
    (0..count).map(|stretch| start(stretch)..start(stretch + 1)).collect()
}

fn read_stretch(timeline: &Timeline, positions: Range<usize>) -> Result<Stretch> {
    let (mut rows, mut supported) = (Vec::new(), Vec::new());
    let (mut steps, mut support) = (Series::default(), Support::default());
    let last_final =
        timeline.releases[..positions.start].iter().rfind(|release| release.is_final());
    let mut baseline = last_final.map(|release| timeline.point(release)).transpose()?;
    let readings = timeline.walk(positions, |point| {
        let compare = |baseline| timeline.compare(&mut steps, baseline, point, Extent::Everything);
        let mut outcome = baseline.as_deref().map(compare).transpose()?;
        if let Some((outcome, baseline)) = outcome.as_mut().zip(baseline.as_deref()) {
            timeline.decide(outcome, baseline, point)?;
        }
        rows.push(row(baseline.as_deref(), point, outcome, timeline.settings));
        if point.is_final() {
            if support.holds_for(timeline, point)? {
                supported.push(point.revision.label().to_owned());
            }
            baseline = Some(point.clone());
        }
        Ok(())
    })?;
    Ok(Stretch { rows, supported, readings })
}

/// Tells, for one release after another, whether `HEAD` breaks nothing in it.
#[derive(Default)]
struct Support {
    series: Series,
    /// Some of the symbols that `HEAD` breaks in the last release. Most are broken in the next too,
    /// which is quick to find.
    suspects: Vec<String>,
}

impl Support {
    fn holds_for(&mut self, timeline: &Timeline, release: &Point) -> Result<bool> {
        let head = &timeline.head;
        let are_complete = release.is_complete() && head.is_complete();
        if !are_complete || !unchecked::changed(&release.revision, &head.revision).is_empty() {
            return Ok(false);
        }
        let suspects = std::mem::take(&mut self.suspects);
        let quick = (!suspects.is_empty()).then_some(Extent::Around(&suspects));
        for extent in quick.into_iter().chain([Extent::Everything]) {
            let mut breaks = timeline.compare(&mut self.series, release, head, extent)?.changes;
            breaks.retain(|change| change.level == Level::Breaking);
            // A name that is gone is the quickest to check, and a member needs its whole class.
            breaks.sort_by_key(|change| (change.new.is_some(), change.symbol.matches('.').count()));
            breaks.truncate(MAX_SUSPECTS);
            self.suspects = breaks.into_iter().map(|change| change.symbol).collect();
            if !self.suspects.is_empty() {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

fn row(
    baseline: Option<&Point>,
    point: &Point,
    outcome: Option<Outcome>,
    settings: &Settings,
) -> Row {
    let (changes, unchecked) =
        outcome.map(|outcome| (outcome.changes, outcome.unchecked)).unwrap_or_default();
    let count = |level| changes.iter().filter(|change| change.level == level).count();
    let (verdict, level) = (change::verdict(&changes), change::needed_level(&changes));
    let step = if settings.versioning == Versioning::None {
        None
    } else {
        baseline.and_then(Point::version).zip(point.version())
    };
    let (complete, is_baseline_complete) =
        (point.is_complete(), baseline.is_none_or(Point::is_complete));
    let is_enough = |(from, to): (&Version, &Version)| {
        let allows = settings.versioning.allows(from, to, level);
        // What was not read may need more than the rest does, but never less.
        (!allows || (complete && is_baseline_complete)).then_some(allows)
    };
    Row {
        tag: point.revision.label().to_owned(),
        version: point.version().map(ToString::to_string),
        baseline: baseline.map(|baseline| baseline.revision.label().to_owned()),
        verdict,
        breaking: count(Level::Breaking),
        warnings: changes.iter().filter(|change| change.only_warns()).count(),
        additive: count(Level::Additive),
        bump: step.map(|(from, to)| versions::bump_name(from, to)),
        needed: step.and_then(|(from, _)| settings.versioning.needed_bump(from, level)),
        enough: step.and_then(is_enough),
        complete,
        unchecked: unchecked.into_iter().map(|unchecked| unchecked.module).collect(),
        is_baseline_complete,
    }
}
