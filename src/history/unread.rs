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

impl Unread {
    /// `points` go from the lowest release up.
    pub fn find<'p>(points: impl DoubleEndedIterator<Item = &'p Point<'p>>) -> Self {
        let mut unread = Self::default();
        let mut is_superseded = false;
        for point in points.rev() {
            let problems = super::problems([&point.revision]);
            let is_lost = point.revision.failures().any(|(_, failure)| failure.cause.is_unavailable);
            if problems.is_empty() {
                is_superseded |= point.release.is_some();
            } else if is_superseded && !is_lost {
                unread.early.insert(0, point.revision.label().to_owned());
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
