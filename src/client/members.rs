//! In a workspace, each member's code is held against that member's own range.

use serde::Serialize;

use super::Client;
use super::findings::{self, Findings};
use super::releases::Tried;
use super::requirement::{Requirement, Requirements};
use crate::policy::versions::Version;

#[derive(Serialize)]
pub struct JudgedRequirement<'r> {
    #[serde(flatten)]
    pub requirement: &'r Requirement,
    pub holds: bool,
    /// The range to declare instead, if it does not hold.
    pub declare: Option<String>,
}

/// `releases` were tried for all the ranges together.
pub fn judge<'r>(
    client: &Client,
    requirements: &'r Requirements,
    releases: &[Tried],
) -> (Findings, Vec<JudgedRequirement<'r>>) {
    // Code outside the members answers to every range. With one member, that is its range.
    let owner = |file: usize| match &requirements.stated[..] {
        [only] => Some(&only.folder),
        _ => requirements.for_file(&client.files[file].file.path).map(|own| &own.folder),
    };
    let mut all = Findings::of(client, &with_uses_in(releases, |file| owner(file).is_none()));

    let versions: Vec<&Version> = releases.iter().filter_map(|one| one.version.as_ref()).collect();
    let mut judged = Vec::new();
    for requirement in &requirements.stated {
        let selected = requirement.range.select(&versions);
        let mut own = with_uses_in(releases, |file| owner(file) == Some(&requirement.folder));
        for release in &mut own {
            release.is_wanted &= release.version.as_ref().is_some_and(|one| selected.contains(one));
        }

        let found = Findings::of(client, &own);
        let holds = found.faults.is_empty();
        let declare = findings::to_declare(Some(&requirement.range), &own).filter(|_| !holds);
        judged.push(JudgedRequirement { requirement, holds, declare });
        all.absorb(found);
    }
    (all, judged)
}

fn with_uses_in(releases: &[Tried], is_own_file: impl Fn(usize) -> bool) -> Vec<Tried> {
    let mut releases = releases.to_vec();
    for trace in releases.iter_mut().filter_map(|release| release.trace.as_mut()) {
        trace.uses.retain(|(file, _), _| is_own_file(*file));
    }
    releases
}
