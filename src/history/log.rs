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
use crate::policy::versions::{self, Version};
use crate::store::pool;

/// Each holds two releases and their comparison in memory.
const MAX_STRETCHES: usize = 4;
/// The first release of a stretch is read and compared in full, which a short one would not repay.
const MIN_STRETCH: usize = 8;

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
    let count = timeline.releases.len();
    let length = count.div_ceil(MAX_STRETCHES).max(MIN_STRETCH);
    // The latest go first, since a project grows.
    let starts: Vec<usize> = (0..count).step_by(length).rev().collect();
    let stretches = pool::map(&starts, 1, |(), &start| {
        read_stretch(timeline, start..count.min(start + length))
    });
    let (mut rows, mut supported, mut readings) = (Vec::new(), Vec::new(), Vec::new());
    for stretch in stretches.into_iter().rev() {
        let stretch = stretch?;
        rows.extend(stretch.rows);
        supported.extend(stretch.supported);
        readings.extend(stretch.readings);
    }
    Ok(Log { rows, supported, unread: timeline.unread(readings)? })
}

fn read_stretch(timeline: &Timeline, positions: Range<usize>) -> Result<Stretch> {
    let (mut rows, mut supported) = (Vec::new(), Vec::new());
    let (mut steps, mut to_head) = (Series::default(), Series::default());
    let last_final =
        timeline.releases[..positions.start].iter().rfind(|release| release.is_final());
    let mut baseline = last_final.map(|release| timeline.point(release)).transpose()?;
    let readings = timeline.walk(positions, |point| {
        let compare = |baseline| timeline.compare(&mut steps, baseline, point, Extent::Everything);
        let outcome = baseline.as_deref().map(compare).transpose()?;
        rows.push(row(baseline.as_deref(), point, outcome, timeline.settings));
        if point.is_final() {
            if is_supported(timeline, point, &mut to_head)? {
                supported.push(point.revision.label().to_owned());
            }
            baseline = Some(point.clone());
        }
        Ok(())
    })?;
    Ok(Stretch { rows, supported, readings })
}

fn is_supported(timeline: &Timeline, release: &Point, series: &mut Series) -> Result<bool> {
    let head = &timeline.head;
    let are_complete = release.is_complete() && head.is_complete();
    if !are_complete || !unchecked::changed(&release.revision, &head.revision).is_empty() {
        return Ok(false);
    }
    // Most old releases have a name that is gone, which is quick to find.
    for extent in [Extent::RemovedNames, Extent::Everything] {
        if timeline.compare(series, release, head, extent)?.verdict() == Level::Breaking {
            return Ok(false);
        }
    }
    Ok(true)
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
    let verdict = change::verdict(&changes);
    let step = if settings.numbers_promise_nothing {
        None
    } else {
        baseline.and_then(Point::version).zip(point.version())
    };
    let (complete, is_baseline_complete) =
        (point.is_complete(), baseline.is_none_or(Point::is_complete));
    let is_enough = |(from, to): (&Version, &Version)| {
        let allows = versions::allows(from, to, verdict);
        // What was not read may need more than the rest does, but never less.
        (!allows || (complete && is_baseline_complete)).then_some(allows)
    };
    Row {
        tag: point.revision.label().to_owned(),
        version: point.version().map(ToString::to_string),
        baseline: baseline.map(|baseline| baseline.revision.label().to_owned()),
        verdict,
        breaking: count(Level::Breaking),
        additive: count(Level::Additive),
        bump: step.map(|(from, to)| versions::bump_name(from, to)),
        needed: step
            .map(|(from, _)| versions::bump_name(from, &versions::least_after(from, verdict))),
        enough: step.and_then(is_enough),
        complete,
        unchecked: unchecked.into_iter().map(|unchecked| unchecked.module).collect(),
        is_baseline_complete,
    }
}
