//! The clients that a library names as its `dependents`, held against both sides of a change.

use super::Client;
use super::met::{Meeting, Pair};
use crate::model::cases::Case;
use crate::model::change::{Change, Level, Location, Problem};
use crate::model::message::Fact;
use crate::model::types::OLD;
use crate::policy::reliance::used::Dependents;
use crate::resolve::{Api, symbols};
use crate::store::pool;
use crate::store::revision::Revision;
use crate::store::view::Recording;

pub struct Clients(pub Vec<Client>);

impl std::fmt::Debug for Clients {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(self.0.iter().map(|client| &client.source.typed)).finish()
    }
}

impl Dependents for Clients {
    fn find_failures(&self, changes: &mut Vec<Change>, sides: [&Revision; 2]) -> Vec<Problem> {
        let meetings =
            pool::map(&Vec::from_iter(&self.0), 1, |(), client| Meeting::of(client, sides));
        let api = Api::new(sides[0], OLD, Recording::Off);

        let mut problems = Vec::new();
        for meeting in &meetings {
            let mut explained = Vec::new();
            for change in changes.iter_mut().filter(|change| change.level == Level::Breaking) {
                let mut broken = meeting.pairs_that_meet(change, &api);
                broken.retain(|pair| pair.is_broken_by(change));
                meeting.note_lines(change, &broken);
                explained.extend(broken.iter().map(|pair| pair.line()));
            }

            for pair in meeting.pairs().iter().filter(|pair| !explained.contains(&pair.line())) {
                let Some(fresh) = change_for(pair, sides[0], &api) else { continue };
                let is_same =
                    |known: &Change| known.symbol == fresh.symbol && known.message == fresh.message;
                let position = changes.iter().position(is_same).unwrap_or_else(|| {
                    changes.push(fresh);
                    changes.len() - 1
                });
                meeting.note_lines(&mut changes[position], std::slice::from_ref(pair));
            }
            problems.extend(problems_of(meeting));
        }
        problems
    }
}

/// For a use that now fails, as one of a private name may.
fn change_for(pair: &Pair, old: &Revision, api: &Api) -> Option<Change> {
    let failure = pair.sure_failure()?;
    let symbol = pair.old.paths.first().unwrap_or(&pair.old.text).to_string();
    let place = symbols::find(api, &symbol).and_then(|found| found.at).and_then(|(file, line)| {
        Some(Location {
            path: old.any_file(file)?.path.clone(),
            line,
            text: symbol.as_str().into(),
        })
    });
    Some(Change::new(Case::U1, Fact::UseFails(failure.to_owned()), vec![symbol], [place, None]))
}

/// A dependent that uses nothing guards nothing, which its name in the settings would hide.
fn problems_of(meeting: &Meeting) -> Vec<Problem> {
    let client = meeting.client;
    let mut problems = client.problems.clone();
    if problems.is_empty() && meeting.findings.is_empty() {
        let message = "this dependent does not import the project; correct `dependents`".to_owned();
        problems.push(Problem { path: client.source.typed.clone(), message, line: None });
    }
    problems
}
