//! Signs that a project has a release that zvic does not see.

use anyhow::{Result, bail};

use super::release::Candidate;
use super::settings::Settings;
use super::tag_names::TagNames;
use super::tags;
use super::versions::Release;
use crate::project::layout::{self, Module};
use crate::source::git::UNSHALLOW;

/// Tags on the commits that a shallow clone has are fetched with them; others may be missing.
pub fn require_history(candidate: &Candidate, baseline: &Release) -> Result<()> {
    let tags = candidate.tags;
    if tags.repository.is_shallow() && !tags.history.descends(candidate.commit, baseline.commit)? {
        bail!(
            "this is a shallow clone, which may be hiding the previous release; run `{UNSHALLOW}`"
        );
    }
    Ok(())
}

/// A first release is compared with nothing, so it had better be the first.
pub fn require_no_sign_of_a_release(candidate: &Candidate) -> Result<()> {
    let tags = candidate.tags;
    if let Some((clone, mend)) = tags.repository.hides_tags() {
        bail!("this is {clone}, which may be hiding the previous release; run `{mend}`");
    }
    for stranger @ (release, _) in tags.strangers.iter().rev() {
        let comes_later = release.commit != candidate.commit
            && tags.history.descends(release.commit, candidate.commit)?;
        if !comes_later && may_be_its_own(candidate, release)? {
            bail!(
                "cannot tell whether the project has a release already: {}; if not, set `yanked = [\"{}\"]`",
                tags::advice_for(stranger),
                release.version
            );
        }
    }
    Ok(())
}

/// A warning, if the project seems to have changed the form of its tags since the baseline.
pub fn later_stranger(candidate: &Candidate, baseline: &Release) -> Result<Option<String>> {
    let tags = candidate.tags;
    for stranger @ (release, _) in tags.strangers.iter().rev() {
        let is_higher = release.is_final() && release.version > baseline.version;
        if is_higher
            && tags.history.descends(candidate.commit, release.commit)?
            && !tags.history.descends(baseline.commit, release.commit)?
            && may_be_its_own(candidate, release)?
        {
            let advice = tags::advice_for(stranger);
            return Ok(Some(format!(
                "{} may not be the project's last release: {advice}",
                baseline.tag
            )));
        }
    }
    Ok(None)
}

/// No other project in the repository has tags of this form, and this one had a package by then.
fn may_be_its_own(candidate: &Candidate, tagged: &Release) -> Result<bool> {
    let (snapshot, selection) = (&candidate.revision.snapshot, &candidate.settings.selection);
    for other in Settings::for_each_project(snapshot)? {
        if other.selection.folder != selection.folder {
            let layout = layout::find(snapshot, &other.selection);
            let has_this_form =
                TagNames::new(&other.tag_patterns, &layout).version_of(&tagged.tag).is_some();
            if has_this_form && !layout.projects.is_empty() {
                return Ok(false);
            }
        }
    }
    let then = candidate.tags.repository.snapshot(tagged.commit, &tagged.tag)?;
    Ok(layout::find(&then, selection).modules.iter().any(Module::is_public))
}
