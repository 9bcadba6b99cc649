//! Statements, and which of their branches run with the release.

use super::Walk;
use super::scopes::Scope;
use super::syntax::path_of;
use super::value::{Kind, Value};
use crate::model::expr::Expr;
use crate::model::program::{Action, Assignment, Loop, Statement};
use crate::model::types::Def;
use crate::model::{Name, with_stack};
use crate::store::revision::source_of;

/// What a test has to do with the release.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Test {
    /// Nothing: both ways must work.
    Plain,
    Decided(bool),
    /// The release decides it, and zvic cannot tell how.
    Undecided,
}

impl Test {
    pub fn of(value: &Value) -> Self {
        match value.kind {
            Kind::Version | Kind::Varying => Self::Undecided,
            _ if !value.is_chosen => Self::Plain,
            Kind::Bool(holds) => Self::Decided(holds),
            Kind::None => Self::Decided(false),
            Kind::Module(_) | Kind::Class(_) | Kind::Function(_) => Self::Decided(true),
            _ => Self::Undecided,
        }
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Decided(holds) => Self::Decided(!holds),
            other => other,
        }
    }

    /// Whether the code for this outcome may be left out with the release.
    pub fn guards(self, outcome: bool) -> bool {
        self == Self::Undecided || self == Self::Decided(!outcome)
    }

    pub fn value<'a>(self) -> Value<'a> {
        match self {
            Self::Plain => Value::default(),
            Self::Decided(holds) => Value::from(Kind::Bool(holds)).chosen(),
            Self::Undecided => Kind::Version.into(),
        }
    }
}

/// What follows a block, from the likeliest to run on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    GoesOn,
    /// Whether it goes on depends on the release.
    Guarded,
    Leaves,
    /// A module refuses to be imported. That is no fallback, so the rest of it must still work.
    Stops,
}

pub struct Branch<'a> {
    pub bound: Scope<'a>,
    pub exit: Exit,
}

impl<'a> Walk<'_, 'a> {
    pub(super) fn block(&mut self, statements: &'a [Statement]) -> Exit {
        let (was_guarded, mut exit) = (self.frame.is_guarded, Exit::GoesOn);
        for statement in statements {
            exit = exit.max(with_stack(|| self.statement(statement)));
            self.frame.is_guarded |= exit != Exit::GoesOn;
        }
        self.frame.is_guarded = was_guarded;
        exit
    }

    fn statement(&mut self, statement: &'a Statement) -> Exit {
        self.frame.at = statement.at;
        match &statement.action {
            Action::Import(imports) => self.import(imports),
            Action::Assign(assignment) => self.assign(assignment),
            Action::Function(function) => self.define_function(function),
            Action::Class(class) => self.define_class(class),
            Action::If(branches, otherwise) => return self.branches(branches, otherwise),
            Action::Loop(looped) => return self.repeat(looped),
            Action::Try(attempt) => return self.attempt(attempt),
            Action::With(with) => return self.with(with),
            Action::Delete(_) => {}
            action @ (Action::Evaluate(_) | Action::Annotate(_) | Action::Update(..)) => {
                action
                    .targets()
                    .iter()
                    .chain(action.operands())
                    .for_each(|operand| _ = self.value(operand));
            }
            Action::Raise(raised) => {
                raised.iter().for_each(|raised| _ = self.value(raised));
                return if self.frame.enclosing.is_empty() { Exit::Stops } else { Exit::Leaves };
            }
            Action::Break | Action::Continue => return Exit::Leaves,
            Action::Return(term) => {
                let value = self.value(term);
                let is_by_release = self.frame.is_guarded
                    || !self.frame.forgiven.is_empty() && self.frame.attempt.has_use;
                self.frame.result = Some(match self.frame.result.take() {
                    Some(earlier) if is_by_release || earlier.is_chosen => {
                        self.by_release(earlier, value)
                    }
                    Some(earlier) => self.either(earlier, value),
                    None => Value { is_chosen: is_by_release || value.is_chosen, ..value },
                });
                return Exit::Leaves;
            }
        }
        Exit::GoesOn
    }

    fn assign(&mut self, Assignment { targets, value: written, annotation }: &'a Assignment) {
        let mut value = written.as_ref().map(|written| self.value(written)).unwrap_or_default();
        let declared =
            annotation.as_ref().map(|annotation| self.annotated(annotation)).unwrap_or_default();
        let says_more = match (&declared.kind, &value.kind) {
            (Kind::Unknown, _) => false,
            // A proxy stands for what it is declared to be.
            (Kind::Instance(declared), Kind::Instance(made)) => {
                let classes = self.api.classes();
                !classes.is_subclass(&made.of, &declared.of) && !classes.is_structural(&declared.of)
            }
            (_, made) => matches!(
                made,
                Kind::Unknown | Kind::None | Kind::Opaque | Kind::Standard(_) | Kind::Untyped(_)
            ),
        };
        if says_more {
            let is_proxy = matches!(value.kind, Kind::Instance(_))
                || written.as_ref().and_then(Expr::as_call).is_some();
            value = if is_proxy {
                Value::new(declared.kind.or_proxy(), declared.text)
            } else {
                declared
            };
        }
        for target in targets {
            self.assign_to(target, value.clone());
        }
    }

    pub(super) fn assign_to(&mut self, target: &'a Expr, value: Value<'a>) {
        match target.bare() {
            Expr::Name(name) => self.bind(name, value),
            Expr::Attribute(owner, name) => {
                self.store(owner, name, self.site_of(target), path_of(target), value)
            }
            Expr::Tuple(_) | Expr::List(_) => {
                let part = self.part_of(value);
                target.each_target(&mut |single| self.assign_to(single, part.clone()));
            }
            _ => _ = self.value(target),
        }
    }

    fn repeat(&mut self, looped: &'a Loop) -> Exit {
        let passes = self.perhaps(|walk| match &looped.target {
            Some(target) => {
                let items = walk.value(&looped.subject);
                walk.assign_to(target, walk.part_of(items));
                walk.block(&looped.body)
            }
            None => walk.choose(&looped.subject, &mut |walk| walk.block(&looped.body), &mut |_| {
                Exit::GoesOn
            }),
        });
        passes.max(self.perhaps(|walk| walk.block(&looped.otherwise)))
    }

    /// For code that may not run, whichever release is installed.
    fn perhaps(&mut self, work: impl FnOnce(&mut Self) -> Exit) -> Exit {
        let (taken, skipped) = (self.branch(false, work), self.branch(false, |_| Exit::GoesOn));
        self.join(Test::Plain, taken, skipped)
    }

    fn branches(
        &mut self,
        branches: &'a [(Expr, Vec<Statement>)],
        otherwise: &'a [Statement],
    ) -> Exit {
        let [(test, then), rest @ ..] = branches else { return self.block(otherwise) };
        with_stack(|| {
            self.choose(test, &mut |walk| walk.block(then), &mut |walk| {
                walk.branches(rest, otherwise)
            })
        })
    }

    /// The outcome of a test that leaves the other branch to type checkers or to Python 2.
    fn fixed_outcome(&self, test: &'a Expr) -> Option<bool> {
        let is_local = |part: &Expr| {
            let mut scopes =
                self.frame.enclosing.iter().map(|scope| &**scope).chain(&self.frame.layers);
            let is_in_function = !self.frame.enclosing.is_empty();
            part.as_name()
                .is_some_and(|name| is_in_function && scopes.any(|scope| scope.contains_key(name)))
        };
        let end = Def {
            side: self.api.files.side,
            file: source_of(self.frame.module),
            scope: 0,
            index: u32::MAX,
        };
        match test.bare() {
            Expr::Bool(holds) => Some(*holds),
            _ if test.any(is_local) || self.api.files.summary(end.file).is_none() => None,
            _ => self.api.running().truth_by_world(test, end),
        }
    }

    pub(super) fn branch(
        &mut self,
        is_guarded: bool,
        work: impl FnOnce(&mut Self) -> Exit,
    ) -> Branch<'a> {
        let (bound, exit) = self.in_layer(|walk| walk.guarded_if(is_guarded, work));
        Branch { bound, exit }
    }

    pub(super) fn choose(
        &mut self,
        term: &'a Expr,
        then: &mut dyn FnMut(&mut Self) -> Exit,
        otherwise: &mut dyn FnMut(&mut Self) -> Exit,
    ) -> Exit {
        let test = Test::of(&self.value(term));
        if let Some(holds) = self.fixed_outcome(term).filter(|_| test == Test::Plain) {
            return if holds { then(self) } else { otherwise(self) };
        }

        // What the test shows holds in the branch, and after it only if the other one leaves.
        let mut follow = |outcome, body: &mut dyn FnMut(&mut Self) -> Exit| {
            self.in_layer(|walk| {
                walk.narrow(term, outcome);
                walk.branch(test.guards(outcome), body)
            })
        };
        let (then, otherwise) = (follow(true, then), follow(false, otherwise));
        for ((narrowed, _), (_, other)) in [(&then, &otherwise), (&otherwise, &then)] {
            if other.exit >= Exit::Leaves {
                for (name, value) in narrowed {
                    self.bind(name, value.clone());
                }
            }
        }
        self.join(test, then.1, otherwise.1)
    }

    /// Binds what two branches have bound. `test` says whether the first is the one that runs.
    pub(super) fn join(&mut self, test: Test, first: Branch<'a>, second: Branch<'a>) -> Exit {
        let names: Vec<&Name> = first
            .bound
            .keys()
            .chain(second.bound.keys().filter(|name| !first.bound.contains_key(*name)))
            .collect();
        for name in names {
            let [one, other] = [&first, &second].map(|branch| {
                let value = branch.bound.get(name).or(self.own_binding(name));
                value.filter(|_| branch.exit < Exit::Leaves).cloned()
            });
            let value = match (test, one, other) {
                (Test::Decided(true), Some(taken), _) | (Test::Decided(false), _, Some(taken)) => {
                    taken.chosen()
                }
                (Test::Decided(_), ..) => Kind::Missing.into(),
                (Test::Undecided, Some(one), Some(other)) => self.by_release(one, other),
                (Test::Undecided, Some(only), None) | (Test::Undecided, None, Some(only)) => {
                    self.by_release(only, Value::default())
                }
                (_, Some(one), Some(other)) => self.either(one, other),
                (_, Some(only), None) | (_, None, Some(only)) => only,
                (_, None, None) => continue,
            };
            self.bind(name, value);
        }
        match test {
            _ if first.exit.max(second.exit) == Exit::Stops => first.exit.min(second.exit),
            Test::Decided(holds) => match if holds { first.exit } else { second.exit } {
                // What follows is still needed with other releases.
                Exit::Leaves if first.exit != second.exit => Exit::Guarded,
                exit => exit,
            },
            Test::Undecided if first.exit != second.exit => Exit::Guarded,
            _ => first.exit.min(second.exit),
        }
    }
}
