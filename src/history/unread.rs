//! Releases whose files cannot all be read.

use super::Point;
use crate::model::change::Problem;
use crate::model::counted;

#[derive(Default)]
pub struct Unread {
    /// Old releases that Python 3 cannot parse either, and that nobody can mend any more.
    pub early: Vec<String>,
    /// Every file that could not be read.
    pub problems: Vec<Problem>,
    /// Those that are not excused: in the newest releases or `HEAD`, or lost by git.
    pub errors: Vec<Problem>,
}

/// How reading one release, or `HEAD`, went.
pub struct Reading {
    label: String,
    is_release: bool,
    problems: Vec<Problem>,
    /// git lacks one of its files.
    is_lost: bool,
}

impl Reading {
    /// Reads all its files.
    pub fn of(point: &Point) -> Self {
        Self {
            label: point.revision.label().to_owned(),
            is_release: point.release.is_some(),
            problems: super::problems([&point.revision]),
            is_lost: point.revision.failures().any(|(_, failure)| failure.cause.is_unavailable),
        }
    }
}

impl Unread {
    /// `readings` go from the lowest release up.
    pub fn of(readings: Vec<Reading>) -> Self {
        let mut unread = Self::default();
        let mut is_superseded = false;
        for Reading { label, is_release, problems, is_lost } in readings.into_iter().rev() {
            if problems.is_empty() {
                is_superseded |= is_release;
            } else if is_superseded && !is_lost {
                unread.early.insert(0, label);
            } else {
                unread.errors.splice(..0, problems.clone());
            }
            unread.problems.splice(..0, problems);
        }
        unread
    }

    pub fn warning(&self) -> Option<String> {
        let span = match &self.early[..] {
            [] => return None,
            [only] => only.clone(),
            [first, .., last] => format!("from {first} to {last}"),
        };
        Some(format!(
            "{} ({span}) cannot be read in full by Python 3's rules, and so cannot be judged; `--verbose` names the files",
            counted(self.early.len(), "early release")
        ))
    }
}
