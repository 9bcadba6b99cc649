//! Which breaks block, and which only warn.

use anyhow::Result;

use super::marks::Marks;
use super::outcome::Outcome;
use super::reliance::{self, Comparison};
use super::settings::Settings;
use crate::model::cases::Case;
use crate::model::change::{self, Change, Evidence, Excuse, Level, Scope};
use crate::model::doubt::Doubt;
use crate::model::message::{Action, Edit, Fact, Noun, Offer, Seal};
use crate::model::types::OLD;
use crate::model::{is_private, is_special, last_segment};
use crate::resolve::Api;
use crate::store::described::Described;
use crate::store::view::Recording;

/// Gives each change its excuse, if it has one. Docs and marks are those of the baseline, so that a
/// commit cannot excuse itself.
pub fn decide(outcome: &mut Outcome, comparison: &Comparison, settings: &Settings) -> Result<()> {
    let baseline = comparison.baseline;
    let (api, described) = (&Api::new(baseline, OLD, Recording::Off), &Described::new(baseline));
    let marks = Marks { api, described };

    let (mut needing_evidence, mut additions) = (Vec::new(), Vec::new());
    for change in &mut outcome.changes {
        match change.level {
            Level::Breaking if !change.used_at.is_empty() => change.evidence = Some(Evidence::Used),
            Level::Breaking => {
                let is_insisted_on = settings.insists_on(change.case);
                if !settings.is_strict() && !is_insisted_on {
                    change.excuse_by(by_kind(change, settings));
                }
                if change.blocks && marks.is_provisional(change, &settings.provisional) {
                    change.excuse_by(Some(Excuse::Provisional));
                }
                if change.blocks && !is_insisted_on && !is_always_promised(change) {
                    needing_evidence.push(change);
                }
            }
            Level::Additive if settings.is_recommended() => additions.push(change),
            _ => {}
        }
    }
    outcome.warnings.extend(reliance::weigh_breaks(needing_evidence, comparison, settings)?);
    reliance::weigh_additions(additions, comparison.new, settings)?;

    let heeds_deprecation = !settings.is_strict() || settings.require_deprecation;
    for change in outcome.changes.iter_mut().filter(|change| change.blocks) {
        if change.level == Level::Breaking && heeds_deprecation {
            change.was_announced = marks.announce(change);
        }
        if !settings.fail_on.fails(change.level) {
            change.excuse_by(Some(Excuse::Level));
        }
    }
    change::sort(&mut outcome.changes);
    Ok(())
}

/// But for `strict`, a profile blocks only what is proven to make running code fail.
fn by_kind(change: &Change, settings: &Settings) -> Option<Excuse> {
    let is_all_but_proven = settings.is_recommended() && loses_own_method(change);
    match (change.scope, &change.message.fact) {
        _ if !change.proven && !is_all_but_proven => Some(Excuse::Unproven),
        (Scope::Types, _) => Some(Excuse::Types),
        (Scope::Behavior, _) => Some(Excuse::Behavior),
        (Scope::Extend, fact) if !fails_in_subclasses(change.case, fact) => Some(Excuse::Extend),
        (_, Fact::OfferLost(Offer::DevelopmentExtra)) => Some(Excuse::Development),
        (_, Fact::Parameters(edits)) if edits.iter().all(displaces_only_private) => {
            Some(Excuse::Private)
        }
        _ => None,
    }
}

/// The doubt is only that a base from another project may have the same. But an override mostly
/// calls `super()`, and is then no change at all. Attributes and special methods often do not.
fn loses_own_method(change: &Change) -> bool {
    matches!(change.message.fact, Fact::Removed(Noun::Method | Noun::Property))
        && matches!(change.message.doubt, Some(Doubt::BaseMaySupply(_)))
        && !is_special(last_segment(&change.symbol))
}

/// Python enforces neither protocols nor `final`, and calls an override as it always did.
fn fails_in_subclasses(case: Case, fact: &Fact) -> bool {
    let is_unenforced =
        matches!(fact, Fact::NewProtocolMember | Fact::NowFinalMethod | Fact::Sealed(Seal::Final));
    case != Case::E2 && !is_unenforced
}

fn displaces_only_private(edit: &Edit) -> bool {
    match &edit.action {
        Action::InsertedBefore(displaced) => is_private(displaced),
        Action::AddedRequired | Action::NowRequired => false,
        _ => is_private(&edit.parameter) && !edit.kind.is_variadic(),
    }
}

pub fn is_always_promised(change: &Change) -> bool {
    let is_mistake = change.is_a_mishap() && change.case != Case::I8;
    is_mistake || change.has_traceback() || matches!(change.message.fact, Fact::OfferLost(_))
}
