//! A deprecation that says "removed in 3.0" promises the name until then, and no longer.

use super::marks::Marks;
use super::versions::{self, Version};
use crate::extract::descriptions::removal::Removal;
use crate::model::change::{Change, Evidence};
use crate::model::is_private;
use crate::model::types::OLD;
use crate::project::module_name;
use crate::resolve::{Api, symbols};
use crate::store::described::Described;
use crate::store::revision::{Revision, source_of};
use crate::store::view::Recording;

/// A number whose major is further than this from the project's is a date, or another project's.
const MAX_MAJORS_AWAY: u64 = 3;

/// Marks the breaks that the baseline, which has the version `released`, put off to a later one.
pub fn mark(changes: &mut [Change], baseline: &Revision, released: &Version) {
    let (api, described) = (&Api::new(baseline, OLD, Recording::Off), &Described::new(baseline));
    let marks = Marks { api, described };
    for change in changes.iter_mut().filter(|change| change.blocks && change.was_announced) {
        // One function may name several versions, one for each of its parameters.
        let earliest =
            versions_in(&marks.removals(&change.symbol), baseline, released).into_iter().min();
        if let Some(deadline) = earliest.filter(|deadline| deadline > released) {
            change.evidence = Some(Evidence::KeptUntil(deadline));
        }
    }
}

/// The public names that are still there, although they were to be gone in this version.
pub fn overdue(revision: &Revision, version: &Version) -> Vec<(String, Version)> {
    let (api, described) = (&Api::new(revision, OLD, Recording::Off), &Described::new(revision));
    let (marks, version) = (Marks { api, described }, versions::final_form(version));

    let mut found = Vec::new();
    for (id, module) in
        revision.modules().filter(|(_, module)| module.is_checked() && module.source.is_some())
    {
        for (name, description) in described.all_in(source_of(id)).iter() {
            let latest = versions_in(&description.removals(), revision, &version).into_iter().max();
            let Some(deadline) = latest.filter(|deadline| *deadline <= version) else { continue };

            let path = format!("{}.{name}", module.name).trim_end_matches('.').to_owned();
            let is_deprecated = symbols::find(api, &path).is_some_and(|own| own.deprecated);
            let is_own_name = !name.split('.').any(is_private) && !name.ends_with(".__init__");
            if is_own_name && (is_deprecated || !marks.deprecated_parameters(&path).is_empty()) {
                found.push((path, deadline));
            }
        }
    }
    found.sort();
    found
}

/// Those of this project, whose version is near `current`.
fn versions_in(removals: &[Removal], revision: &Revision, current: &Version) -> Vec<Version> {
    let distance =
        |version: &Version| versions::numbers(version)[0].abs_diff(versions::numbers(current)[0]);
    let is_own = |word: &str| {
        let mut names =
            revision.layout.packages().chain(revision.layout.main_project().name.as_deref());
        names.any(|name| module_name(name).trim_start_matches('_') == module_name(word))
    };

    let version = |removal: &Removal| match removal {
        Removal::Numbered { project: Some(other), .. } if !is_own(other) => None,
        Removal::Numbered { number, .. } => number.parse().ok(),
        Removal::Digits(digits) => {
            let dotted = digits
                .split_at_checked(digits.len() - 1)
                .map(|(major, minor)| format!("{major}.{minor}"));
            let readings = [Some(digits.to_string()), dotted].into_iter().flatten();
            readings.filter_map(|number| number.parse().ok()).min_by_key(distance)
        }
    };
    removals
        .iter()
        .filter_map(version)
        .filter(|version| distance(version) <= MAX_MAJORS_AWAY)
        .collect()
}
