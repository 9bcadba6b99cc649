//! Which breaks block, and which only warn.

use anyhow::Result;

use super::marks::Marks;
use super::outcome::Outcome;
use super::promise::{Promise, Promised};
use super::settings::{Profile, Settings};
use crate::model::cases::Case;
use crate::model::change::{self, Change, Excuse, Level, Scope};
use crate::model::is_private;
use crate::model::message::{Action, Edit, Fact, Offer, Seal};
use crate::model::types::OLD;
use crate::resolve::Api;
use crate::store::described::Described;
use crate::store::revision::Revision;
use crate::store::view::Recording;

/// Gives each change its excuse, if it has one. Docs and marks are those of `baseline`, so that a
/// commit cannot excuse itself.
pub fn decide(outcome: &mut Outcome, baseline: &Revision, settings: &Settings) -> Result<()> {
    let is_practical = settings.profile == Some(Profile::Practical);
    let choice = settings.promise();
    let (api, described) = (&Api::new(baseline, OLD, Recording::Off), &Described::new(baseline));
    let (marks, mut promise) = (Marks { api, described }, None);
    for change in outcome.changes.iter_mut().filter(|change| change.level == Level::Breaking) {
        let mut excuse = if is_practical { by_kind(change) } else { None };
        if excuse.is_none() && marks.is_provisional(change, &settings.provisional) {
            excuse = Some(Excuse::Provisional);
        }
        if excuse.is_none() && !is_always_promised(change) {
            let promise = match &mut promise {
                Some(known) => known,
                unread => unread.insert(Promise::read(baseline, api, described, choice)?),
            };
            excuse = match promise.extent {
                _ if promise.covers(change) => None,
                Promised::Exported => Some(Excuse::Unexported),
                _ => Some(Excuse::Undocumented),
            };
            change.is_marked_out = excuse.is_none() && promise.extent != Promised::Public;
        }
        if excuse.is_none() && (is_practical || settings.require_deprecation) {
            change.was_announced = marks.announce(change);
        }
        change.excuse_by(excuse);
    }
    for change in outcome.changes.iter_mut().filter(|change| !settings.fail_on.fails(change.level))
    {
        change.excuse_by(Some(Excuse::Level));
    }
    change::sort(&mut outcome.changes);
    if choice == Some(Promised::Documented)
        && promise.is_some_and(|promise| promise.extent == Promised::Public)
    {
        let label = baseline.label();
        outcome.warnings.push(format!("the docs of {label} mark out no part of the interface, so all that is public is promised"));
    }
    Ok(())
}

/// The practical profile blocks only what is proven to make running code fail.
fn by_kind(change: &Change) -> Option<Excuse> {
    match (change.scope, &change.message.fact) {
        _ if !change.proven => Some(Excuse::Unproven),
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
