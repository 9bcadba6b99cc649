//! What the project's code does when it runs, by questions to the evaluator.
//!
//! No module is run from its top for these. A name is looked up when the code comes to it, so a
//! question reads only the files that it leads to. `project.rs` is that host.

mod calls;
mod decorations;
mod effects;
mod exports;
mod project;
mod results;

use super::Api;
use crate::evaluate::{Contents, Value, World};
use crate::model::Name;
use crate::model::expr::{Container, Expr};
use crate::model::signature::Kind;
use crate::model::types::Def;
use crate::store::memo::Memo;
use crate::store::revision::module_of;
pub use decorations::{Application, Decoration, Passing, Subject, Wrapper};
use project::{Probe, Project};
pub use results::{MAX_RELAYS, Returns};

part!(Running, running: State<'a>);

#[derive(Default)]
pub(super) struct State<'a> {
    /// Of the decorators that are used without arguments, and so do the same each time.
    decorations: Memo<(Def, Subject), Decoration<'a>>,
}

/// What is known of the arguments of the calls that a question is about.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Calls {
    /// These parameters are left at their defaults.
    pub absent: Vec<Name>,
    /// These are given something else.
    pub given: Vec<Name>,
}

impl Calls {
    pub fn without(absent: Vec<Name>) -> Self {
        Self { absent, given: Vec::new() }
    }
}

impl<'a> Running<'a> {
    /// The outcome of a test that stands just before the statement `site`.
    pub fn truth(&self, test: &'a Expr, site: Def, world: World) -> Option<bool> {
        Project::probe(self, world).evaluate_before(test, site).truth()
    }

    /// The outcome of a test on every Python 3, if it is about Python or about type checkers.
    pub fn truth_by_world(&self, test: &'a Expr, site: Def) -> Option<bool> {
        let mut probe = Project::probe(self, World::ANY);
        probe.evaluate_before(test, site).truth().filter(|_| probe.has_asked_world)
    }

    /// The outcome of a test in the body of a function, for some of its calls.
    pub fn truth_in_calls(&self, test: &'a Expr, function: Def, calls: &Calls) -> Option<bool> {
        let mut probe = Project::probe(self, World::ANY);
        probe.allowance = calls::STEPS_FOR_AN_ASIDE;
        probe.refill();

        let mut locals = Vec::new();
        for parameter in &self.binding(function).function()?.parameters {
            let (name, is_absent) = (&parameter.name, calls.absent.contains(&parameter.name));
            let value = match (&parameter.default, parameter.kind) {
                (Some(default), _) if is_absent => probe.evaluate_before(default, function),
                (Some(default), _) if calls.given.contains(name) => {
                    Value::argument(name, Some(probe.evaluate_before(default, function)))
                }
                (_, Kind::Args) if is_absent => Value::tuple([]),
                (_, Kind::Kwargs) if is_absent => {
                    probe.collection(Container::Dict, Contents::default())
                }
                _ => Value::Unknown,
            };
            locals.push((name.clone(), value));
        }

        match probe.evaluate_in(module_of(function.file), locals, test) {
            Ok(outcome) => outcome.truth(),
            Err(_) => None,
        }
    }
}
