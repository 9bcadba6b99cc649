//! Evidence from real clients: a use that worked and now fails, even of a private name.

use crate::model::change::{Change, Problem};
use crate::policy::outcome::Outcome;
use crate::policy::settings::Settings;
use crate::store::revision::Revision;

/// The clients that the setting `dependents` names. A later stage reads them.
pub trait Dependents: std::fmt::Debug + Send + Sync {
    /// Gives each break the lines that it makes fail, and adds a change for each failing use that
    /// none stands for. Gives back what could not be checked.
    fn find_failures(&self, changes: &mut Vec<Change>, sides: [&Revision; 2]) -> Vec<Problem>;
}

/// `sides` are where a use must have worked, and where it must still work.
pub fn mark(outcome: &mut Outcome, sides: [&Revision; 2], settings: &Settings) {
    let Some(dependents) = settings.read_dependents.as_ref().filter(|_| sides[0].has_package())
    else {
        return;
    };
    let known = outcome.changes.len();
    outcome.problems.extend(dependents.find_failures(&mut outcome.changes, sides));
    outcome.changes[known..].iter_mut().for_each(|change| settings.grade(change));
}
