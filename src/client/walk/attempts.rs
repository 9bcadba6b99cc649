//! `try` statements: whether the body fails with the release, and so which handlers it needs.

use super::Walk;
use super::flow::{Exit, Test};
use super::scopes::Tried;
use super::syntax::{forgiven, gives_up};
use crate::client::trace::Error;
use crate::model::program::{Attempt, Handler, Statement, With};

/// An `except` clause or a manager such as `suppress`, with the errors that it is a fallback for.
type Fallback<'a> = (Option<&'a Handler>, Vec<Error>);

impl<'a> Walk<'_, 'a> {
    pub(super) fn attempt(&mut self, attempt: &'a Attempt) -> Exit {
        let fallback = |handler: &'a Handler| match gives_up(&handler.body) {
            true => (Some(handler), Vec::new()),
            false => (Some(handler), forgiven(handler.class.as_ref(), &attempt.body)),
        };
        let fallbacks: Vec<Fallback> = attempt.handlers.iter().map(fallback).collect();

        let exit = self.guarded(&attempt.body, &fallbacks, &attempt.otherwise);
        exit.max(self.guarded_if(exit != Exit::GoesOn, |walk| walk.block(&attempt.finally)))
    }

    pub(super) fn with(&mut self, with: &'a With) -> Exit {
        let manager = self.value(&with.manager);
        let entered = self.entered(manager, if with.is_async { "__aenter__" } else { "__enter__" });
        with.target.iter().for_each(|target| self.assign_to(target, entered.clone()));

        let is_guard = matches!(with.manager.tail(), Some("suppress" | "raises" | "assertRaises"));
        let classes = with
            .manager
            .as_call()
            .filter(|_| is_guard)
            .into_iter()
            .flat_map(|call| &call.arguments);
        let forgives: Vec<Error> =
            classes.flat_map(|class| forgiven(Some(class), &with.body)).collect();
        if forgives.is_empty() {
            self.block(&with.body)
        } else {
            self.guarded(&with.body, &[(None, forgives)], &[])
        }
    }

    fn guarded(
        &mut self,
        body: &'a [Statement],
        fallbacks: &[Fallback<'a>],
        otherwise: &'a [Statement],
    ) -> Exit {
        let (outer, outer_count) = (self.frame.attempt, self.frame.forgiven.len());
        let forgiven: Vec<Error> =
            fallbacks.iter().flat_map(|(_, errors)| errors.clone()).collect();
        self.frame.attempt = Tried { failure: outer.failure, ..Tried::default() };
        let mut tried = Tried::default();
        let mut main = self.branch(false, |walk| {
            walk.frame.forgiven.extend(&forgiven);
            let exit = walk.block(body);
            walk.frame.forgiven.truncate(outer_count);
            tried = walk.frame.attempt;
            let is_caught = outer.failure.is_none()
                && tried.failure.is_some_and(|error| forgiven.contains(&error));
            walk.frame.attempt = Tried {
                has_use: outer.has_use || tried.has_use,
                failure: if is_caught { None } else { tried.failure },
                ..outer
            };
            let may_have_failed = is_caught || tried.is_undecided && !forgiven.is_empty();
            exit.max(walk.guarded_if(may_have_failed, |walk| walk.block(otherwise)))
        });
        for (handler, forgives) in fallbacks {
            let succeeds = tried.avoids(forgives);
            let class = handler
                .and_then(|own| own.class.as_ref())
                .map(|class| self.value(class))
                .unwrap_or_default();
            let handled = self.branch(succeeds.guards(false), |walk| {
                // What the body bound before it failed stays bound.
                for (name, value) in &main.bound {
                    if succeeds == Test::Plain || walk.is_from_library(value) {
                        walk.bind(name, value.clone());
                    }
                }
                let Some(handler) = handler else { return Exit::GoesOn };
                if let Some(name) = &handler.name {
                    walk.bind(name, walk.instance_of(&class));
                }
                walk.block(&handler.body)
            });
            main = self.branch(false, |walk| walk.join(succeeds, main, handled));
        }
        for (name, value) in main.bound {
            self.bind(&name, value);
        }
        main.exit
    }
}

impl Tried {
    /// Whether the body gets through without one of these errors.
    fn avoids(self, errors: &[Error]) -> Test {
        match self.failure {
            Some(error) if errors.contains(&error) => Test::Decided(false),
            // Where the first choice is not installed, the second is needed.
            _ if self.has_foreign_import && errors.contains(&Error::Module) => Test::Plain,
            _ if errors.is_empty() || !self.has_use => Test::Plain,
            _ if self.is_undecided => Test::Undecided,
            _ => Test::Decided(true),
        }
    }
}
