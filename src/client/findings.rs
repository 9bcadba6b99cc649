//! What the traces of all releases add up to: faults, warnings, counts and the range that is safe.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::Client;
use super::releases::Tried;
use super::trace::{Place, Trace, Use, Verdict};
use crate::history::Range;
use crate::policy::versions::Version;

/// One use, and what some releases have against it.
#[derive(Serialize)]
pub struct Fault {
    pub path: String,
    pub line: u32,
    #[serde(rename = "use")]
    pub text: String,
    pub message: String,
    pub releases: Vec<String>,
    /// The widest range in which this use works.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub needs: Option<String>,
    /// Why it is only taken to be a use of the library.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub doubt: Option<String>,
}

#[derive(Default, Serialize)]
pub struct Findings {
    pub faults: Vec<Fault>,
    pub warnings: Vec<Fault>,
    pub checked: usize,
    pub unfollowed: usize,
    pub optional: usize,
    /// Path, line and text of each use that could not be followed.
    #[serde(skip)]
    pub not_followed: Vec<(String, u32, String)>,
}

impl Findings {
    /// Of the releases that are wanted. The others are evidence.
    pub fn of(client: &Client, releases: &[Tried]) -> Self {
        let mut by_place: BTreeMap<Place, Vec<(&Tried, &Use)>> = BTreeMap::new();
        for release in releases.iter().filter(|release| release.is_wanted) {
            for (place, one) in release.trace.iter().flat_map(|trace| &trace.uses) {
                by_place.entry(*place).or_default().push((release, one));
            }
        }
        let mut findings = Self::default();
        for (place, mut uses) in by_place {
            uses.retain(|(_, one)| !one.is_guarded);
            let (path, line) = (&client.files[place.0].path, place.1.line);
            let unfollowed = uses.iter().find(|(_, one)| one.verdict == Verdict::Unfollowed);
            let fails = uses.iter().any(|(_, one)| one.fault().is_some());
            match unfollowed {
                _ if uses.is_empty() => findings.optional += 1,
                Some((_, one)) if !fails => {
                    findings.not_followed.push((path.clone(), line, one.text.to_string()))
                }
                _ => findings.checked += 1,
            }
            let works = |trace: &Trace| {
                !trace.is_doubtful
                    && trace.uses.get(&place).is_some_and(|one| one.fault().is_none())
            };
            let needs = if fails {
                widest_range(releases, &|release| release.trace.as_ref().is_some_and(works))
            } else {
                None
            };
            let needs = |fault| Fault { needs: needs.clone(), ..fault };
            findings.faults.extend(grouped(path, line, &uses, Use::fault).into_iter().map(needs));
            findings.warnings.extend(grouped(path, line, &uses, |one| one.warning.as_deref()));
        }
        findings.unfollowed = findings.not_followed.len();
        findings.not_followed.sort();
        for list in [&mut findings.faults, &mut findings.warnings] {
            let mut seen = BTreeSet::new();
            list.retain(|fault| {
                seen.insert((
                    fault.path.clone(),
                    fault.line,
                    fault.text.clone(),
                    fault.message.clone(),
                ))
            });
            list.sort_by(|one, other| (&one.path, one.line).cmp(&(&other.path, other.line)));
        }
        findings
    }

    /// Adds those of other files.
    pub fn absorb(&mut self, other: Self) {
        for (own, more) in [(&mut self.faults, other.faults), (&mut self.warnings, other.warnings)]
        {
            own.extend(more);
            own.sort_by(|one, other| (&one.path, one.line).cmp(&(&other.path, other.line)));
        }
        self.not_followed.extend(other.not_followed);
        self.checked += other.checked;
        self.unfollowed += other.unfollowed;
        self.optional += other.optional;
    }

    pub fn is_empty(&self) -> bool {
        self.checked + self.unfollowed + self.optional == 0
    }
}

/// One for each thing that is said of a use, with the releases that say it.
fn grouped(
    path: &str,
    line: u32,
    uses: &[(&Tried, &Use)],
    said: impl Fn(&Use) -> Option<&str>,
) -> Vec<Fault> {
    let mut faults: Vec<Fault> = Vec::new();
    for (release, one) in uses {
        let Some(message) = said(one) else { continue };
        match faults.iter_mut().find(|fault| fault.message == message) {
            Some(fault) => fault.releases.push(release.label.clone()),
            None => faults.push(Fault {
                path: path.to_owned(),
                line,
                text: one.text.to_string(),
                message: message.to_owned(),
                releases: vec![release.label.clone()],
                needs: None,
                doubt: one.guess.clone(),
            }),
        }
    }
    faults
}

impl Tried {
    /// All of it was read, and the client works with it.
    pub fn is_safe(&self) -> bool {
        let works = |trace: &Trace| {
            !trace.is_doubtful && trace.uses.values().all(|one| one.fault().is_none())
        };
        self.problems.is_empty() && self.trace.as_ref().is_some_and(works)
    }
}

/// Neighbors among some releases that are all safe.
struct Run<'r> {
    first: &'r Version,
    last: &'r Version,
    is_lowest: bool,
    /// Where the releases that are not safe begin.
    next: Option<Version>,
}

/// Of equal runs, the newest.
fn longest_run<'r>(
    releases: impl Iterator<Item = &'r Tried>,
    is_safe: &dyn Fn(&Tried) -> bool,
) -> Option<Run<'r>> {
    let all: Vec<(&Version, bool)> = releases
        .filter_map(|release| Some((release.version.as_ref()?, is_safe(release))))
        .collect();
    let run = all
        .chunk_by(|one, other| one.1 == other.1)
        .filter(|run| run[0].1)
        .max_by_key(|run| run.len())?;
    let (first, last) = (run[0].0, run[run.len() - 1].0);
    let next = all.iter().map(|(version, _)| *version).find(|version| *version > last);
    let next = next.map(|next| start_of_series(last, next));
    Some(Run { first, last, is_lowest: first == all[0].0, next })
}

/// 2.0.0 between 1.26.4 and 2.0.2, since 2.0.0 may only be yanked or not at hand.
fn start_of_series(last: &Version, next: &Version) -> Version {
    let shared =
        last.release().iter().zip(next.release()).take_while(|(one, other)| one == other).count();
    let numbers = next
        .release()
        .iter()
        .enumerate()
        .map(|(position, &number)| if position <= shared { number } else { 0 });
    let start = Version::new(numbers).with_epoch(next.epoch());
    if start > *last { start } else { next.clone() }
}

/// The longest run of safe final releases, as a PEP 440 range.
pub fn widest_range(releases: &[Tried], is_safe: &dyn Fn(&Tried) -> bool) -> Option<String> {
    let finals = releases.iter().filter(|release| {
        release.version.as_ref().is_some_and(|version| !version.any_prerelease())
    });
    let Run { first, last, next, .. } = longest_run(finals, is_safe)?;
    let head_is_safe = releases.iter().all(|release| release.version.is_some() || is_safe(release));
    Some(match next {
        Some(next) => format!(">={first},<{next}"),
        None if head_is_safe => format!(">={first}"),
        None => format!(">={first},<={last}"),
    })
}

/// The safe part of the range, or else the widest range that is safe.
pub fn to_declare(range: Option<&Range>, releases: &[Tried]) -> Option<String> {
    let part = range.and_then(|range| narrowed(range, releases));
    part.or_else(|| widest_range(releases, &Tried::is_safe))
}

/// The range without its releases that are not safe. `None` if that leaves none.
fn narrowed(range: &Range, releases: &[Tried]) -> Option<String> {
    let run = longest_run(releases.iter().filter(|release| release.is_wanted), &Tried::is_safe)?;
    let from_scratch = || match &run.next {
        Some(next) => format!(">={},<{next}", run.first),
        None if range.reaches_above(run.last) => format!(">={}", run.first),
        None => format!(">={},<={}", run.first, run.last),
    };
    Some(
        range
            .cut((!run.is_lowest).then_some(run.first), run.next.as_ref())
            .unwrap_or_else(from_scratch),
    )
}
