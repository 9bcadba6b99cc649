//! What several requirements of one library allow together.
//!
//! An installer meets every entry whose marker holds. So these three allow `>=1,<2` on an old
//! Python, and `>=1.5,<3` on a new one:
//!
//! ```text
//! shop>=1,<2; python_version < "3.10"
//! shop>=1.5; python_version >= "3.10"
//! shop<3
//! ```

use anyhow::{Result, bail};
use pep508_rs::MarkerTree;

use crate::model::join;
use crate::model::startup::Minor;
use crate::project::metadata::{Dependency, Versions, marker};

/// Each entry can double them.
const MAX_CASES: usize = 4096;

/// Environments in which the same entries apply.
struct Environments {
    condition: MarkerTree,
    /// By their positions.
    entries: Vec<usize>,
}

/// The ranges of which some environment gets one. A constraint narrows them, and requires nothing.
pub fn ranges(
    required: &[&Dependency],
    constraints: &[&Dependency],
    oldest_python: Option<Minor>,
) -> Result<Vec<String>> {
    let entries = [required, constraints].concat();
    let mut cases = cases(&entries, marker::from_python(oldest_python.unwrap_or(0)))?;
    cases.retain(|case| case.first().is_some_and(|&first| first < required.len()));

    // More entries can only allow less.
    let is_narrower = |case: &Vec<usize>| {
        cases.iter().any(|other| other != case && other.iter().all(|entry| case.contains(entry)))
    };
    let mut ranges = Vec::new();
    for case in cases.iter().filter(|case| !is_narrower(case)) {
        ranges.extend(all_of(case.iter().map(|&position| entries[position]))?);
    }
    Ok(ranges)
}

/// The sets of entries that apply together somewhere.
fn cases(entries: &[&Dependency], supported: MarkerTree) -> Result<Vec<Vec<usize>>> {
    let mut all = vec![Environments { condition: supported, entries: Vec::new() }];
    for (position, entry) in entries.iter().enumerate() {
        let [holds, fails] = match &entry.marker.condition {
            Some(condition) => [condition.clone(), condition.negate()],
            None => [MarkerTree::TRUE, MarkerTree::TRUE],
        };
        let split = |outer: Environments| {
            [(&holds, Some(position)), (&fails, None)].map(|(part, added)| {
                let mut condition = outer.condition.clone();
                condition.and(part.clone());
                Environments {
                    condition,
                    entries: outer.entries.iter().copied().chain(added).collect(),
                }
            })
        };
        all = all.into_iter().flat_map(split).filter(|one| !one.condition.is_false()).collect();
        if all.len() > MAX_CASES {
            bail!("it is required under too many markers");
        }
    }
    Ok(all.into_iter().map(|environments| environments.entries).collect())
}

fn all_of<'d>(entries: impl Iterator<Item = &'d Dependency>) -> Result<Vec<String>> {
    let mut ranges = vec![String::new()];
    for entry in entries {
        let alternatives = match &entry.versions {
            Versions::AnyOf(alternatives) => alternatives,
            Versions::Address => bail!("it is taken from a URL or a path"),
            Versions::Invalid => bail!("this is not a valid requirement"),
        };
        if ranges.len() * alternatives.len() > MAX_CASES {
            bail!("it has too many alternatives");
        }
        let narrowed =
            |range: &String| Vec::from_iter(alternatives.iter().map(|more| both(range, more)));
        ranges = ranges.iter().flat_map(narrowed).collect();
    }
    Ok(ranges)
}

fn both(one: &str, other: &str) -> String {
    let added = other.split(',').filter(|bound| !one.split(',').any(|own| own == *bound));
    join(one.split(',').chain(added).filter(|bound| !bound.is_empty()), ",")
}
