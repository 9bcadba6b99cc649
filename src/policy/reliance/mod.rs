//! Who relies on this? A break blocks only if the profile has an answer.
//!
//! | Evidence | Rule | Counts under |
//! |---|---|---|
//! | The docs show the name, or the package exports it | `shown` | `practical`, `recommended`, `promised` |
//! | A release had it two years ago | `established` | `recommended` |
//! | A dependent uses it | `used` | Every profile |
//!
//! A name may be relied on in one way and not in another. Everyone calls `serve(app, port=80)`, and
//! nobody passes its twelfth option by position. `unusual` lets such breaks through, unless
//! the project itself uses the name in that way.

pub mod established;
pub mod positions;
mod shown;
mod unusual;
pub mod used;

use anyhow::Result;

use super::settings::Settings;
use crate::model::change::{Change, Excuse};
use crate::model::top_of;
use crate::model::types::{NEW, OLD};
use crate::project::{guess, module_name};
use crate::resolve::Api;
use crate::store::described::Described;
use crate::store::revision::Revision;
use crate::store::view::Recording;
use established::Past;
pub use shown::Shown;

/// What the changes were found in.
pub struct Comparison<'c> {
    pub baseline: &'c Revision<'c>,
    pub new: &'c Revision<'c>,
    /// `None` outside a repository.
    pub past: Option<Past<'c>>,
}

/// Gives each break its evidence, or else an excuse. Gives back a warning, if there is one.
pub fn weigh_breaks(
    mut breaks: Vec<&mut Change>,
    comparison: &Comparison,
    settings: &Settings,
) -> Result<Option<String>> {
    if breaks.is_empty() {
        return Ok(None);
    }
    let baseline = comparison.baseline;
    let (api, described) = (&Api::new(baseline, OLD, Recording::Off), &Described::new(baseline));
    let shown = Shown::read(baseline, api, described, settings)?;

    let mut unshown = Vec::new();
    for change in &mut breaks {
        if settings.counts_age() && was_shipped_by_mistake(change, baseline) {
            change.excuse_by(Some(Excuse::Development));
        } else if shown.vouches_for(change) {
            continue;
        } else if settings.counts_age() && !shown.breaks_only_unintended_use(change) {
            unshown.push(&mut **change);
        } else {
            change.excuse_by(Some(shown.excuse()));
        }
    }

    established::mark(&mut unshown, comparison)?;
    for change in unshown.into_iter().filter(|change| change.evidence.is_none()) {
        change.excuse_by(Some(shown.excuse()));
    }

    if settings.is_recommended() {
        breaks.retain(|change| change.blocks);
        unusual::excuse(breaks, comparison)?;
    }
    Ok(shown.warning(baseline))
}

/// A top-level `examples` or `docs` that a search for packages took along with the library.
fn was_shipped_by_mistake(change: &Change, baseline: &Revision) -> bool {
    let is_beside = |package: &str| guess::is_beside_the_library(&format!("{package}/"));
    let is_the_project = |package: &str| {
        baseline
            .layout
            .main_project()
            .name
            .as_deref()
            .is_some_and(|name| module_name(name) == package)
    };
    change.paths().map(top_of).all(|package| is_beside(package) && !is_the_project(package))
        && !baseline.layout.packages().all(is_beside)
}

/// An addition that nothing shows or exports may be dropped again, so it needs no higher number.
pub fn weigh_additions(
    additions: Vec<&mut Change>,
    new: &Revision,
    settings: &Settings,
) -> Result<()> {
    if additions.is_empty() {
        return Ok(());
    }
    let (api, described) = (&Api::new(new, NEW, Recording::Off), &Described::new(new));
    let shown = Shown::read(new, api, described, settings)?.with_exports();
    for change in additions.into_iter().filter(|change| !change.paths().any(|path| shown.has(path)))
    {
        change.excuse_by(Some(Excuse::Unshown));
    }
    Ok(())
}
