//! `try` statements: whether the body fails with the release, and so which handlers it needs.

use super::Walk;
use super::flow::{Exit, Test};
use super::scopes::Tried;
use crate::model::usage::{Attempt, Error};

impl<'a> Walk<'_, 'a> {
    pub(super) fn attempt(&mut self, attempt: &'a Attempt) -> Exit {
        let (outer, outer_count) = (self.frame.attempt, self.frame.forgiven.len());
        let forgiven: Vec<Error> =
            attempt.handlers.iter().flat_map(|handler| handler.forgives.clone()).collect();
        self.frame.attempt = Tried { failure: outer.failure, ..Tried::default() };
        let mut tried = Tried::default();
        let mut main = self.branch(false, |walk| {
            walk.frame.forgiven.extend(&forgiven);
            let exit = walk.block(&attempt.body);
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
            exit.max(walk.guarded_if(may_have_failed, |walk| walk.block(&attempt.otherwise)))
        });
        for handler in &attempt.handlers {
            let succeeds = tried.avoids(&handler.forgives);
            let class = self.value(&handler.class);
            let handled = self.branch(succeeds.guards(false), |walk| {
                // What the body bound before it failed stays bound.
                for (name, value) in &main.bound {
                    if succeeds == Test::Plain || walk.is_from_library(value) {
                        walk.bind(name, value.clone());
                    }
                }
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
