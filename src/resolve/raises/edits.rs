//! Whether edits to the bodies of functions can make a difference to what anything raises.

// It reads the flows of two versions of a file, outside any job; see clippy.toml.
#![allow(clippy::disallowed_fields)]

use rustc_hash::FxHashMap;

use super::{Raises, Reach};
use crate::model::is_private;
use crate::model::summary::{CallSite, Callee, Flow, Frame, Summary};
use crate::model::types::Def;
use crate::store::FileId;

impl Raises<'_> {
    /// `earlier` is a version of the file that differs in nothing but lines and flows. True if each
    /// call that comes or goes leads to no `raise`.
    pub fn are_edits_harmless(&self, file: FileId, earlier: &Summary) -> bool {
        let Some(summary) = self.files.summary(file) else { return false };
        for (((scope, index), now), (_, then)) in summary.bindings().zip(earlier.bindings()) {
            let def = self.def(file, scope, index);
            if let (Some(then), Some(now)) = (then.function(), now.function())
                && !self.is_edit_harmless(def, &then.body.flow.0, &now.body.flow.0)
            {
                return false;
            }
        }
        true
    }

    fn is_edit_harmless(&self, def: Def, before: &Flow, after: &Flow) -> bool {
        if before == after {
            return true;
        }
        let is_ended_otherwise = (&before.ending, before.is_brief)
            != (&after.ending, after.is_brief)
            && self.never_returns(def);
        if is_ended_otherwise
            || before.has_tests() != after.has_tests()
            || !raises(before).eq(raises(after))
        {
            return false;
        }
        // A guess only ever excuses a lost exception, so a new call needs none.
        only_in(after, before)
            .all(|call| !self.may_raise(call, def) && !self.may_outgrow_overrides(call, def))
            && only_in(before, after)
                .all(|call| !self.may_raise(call, def) && !self.is_guessed_to_raise(call, def))
    }

    fn is_guessed_to_raise(&self, call: &CallSite, caller: Def) -> bool {
        let raises = |target, reach| !self.escapes(target, reach, &[]).is_empty();
        self.all_edges(call, caller).iter().any(|edge| raises(edge.target, Reach::POSSIBLE))
            || self
                .namesakes(&call.callee, caller)
                .into_iter()
                .any(|method| raises(method, Reach::NAMESAKES))
    }

    /// Whether it gives a public method of its own class more than that requires.
    fn may_outgrow_overrides(&self, call: &CallSite, caller: Def) -> bool {
        let is_hook = matches!(&call.callee, Callee::Own(name) if !is_private(name));
        let hook = is_hook.then(|| self.callables().callee(&call.callee, caller)).flatten();
        let (Some(hook), Some(arguments)) = (hook, call.given.arguments()) else { return false };
        let count = arguments.positional + arguments.keywords.len();
        hook.signature.as_ref().is_some_and(|signature| count > signature.shape.unfilled(0).count())
    }

    fn may_raise(&self, call: &CallSite, caller: Def) -> bool {
        match self.edge(call, caller) {
            Some(edge) => !self.escapes(edge.target, Reach::FAR, &[]).is_empty(),
            None => self.is_unreadable(&call.callee, caller),
        }
    }
}

fn raises(flow: &Flow) -> impl Iterator<Item = (&Option<Callee>, Vec<&Frame>)> {
    flow.raises.iter().map(|(raised, context)| (raised, flow.frames_of(*context).collect()))
}

/// The calls of `flow` that `other` does not make in the same way.
fn only_in<'f>(flow: &'f Flow, other: &'f Flow) -> impl Iterator<Item = &'f CallSite> {
    let mut by_name: FxHashMap<Option<&str>, Vec<&CallSite>> = FxHashMap::default();
    for call in &other.calls {
        by_name.entry(call.callee.name()).or_default().push(call);
    }
    flow.calls.iter().filter(move |call| {
        let is_same = |twin: &&CallSite| {
            let CallSite { callee, context, passes_parameter, is_statement, path, given } = twin;
            let is_made_alike = (call.passes_parameter, call.is_statement, call.path)
                == (*passes_parameter, *is_statement, *path);
            let is_same_call = call.callee == *callee && call.given == *given;
            is_same_call
                && is_made_alike
                && flow.frames_of(call.context).eq(other.frames_of(*context))
        };
        !by_name.get(&call.callee.name()).is_some_and(|twins| twins.iter().any(is_same))
    })
}
