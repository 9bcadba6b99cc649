//! Statements, and which of their branches run with the release.

use super::Walk;
use super::scopes::Scope;
use super::value::{Kind, Value};
use crate::model::expr::Expr;
use crate::model::usage::{Statement, Target, Term};
use crate::model::{Name, with_stack};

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
        match statement {
            Statement::Import(imports) => self.import(imports),
            Statement::Assign { targets, value, annotation } => {
                self.assign(targets, value, annotation.as_ref())
            }
            Statement::Evaluate(term) => _ = self.value(term),
            Statement::Function(function) => self.define_function(function),
            Statement::Class(class) => self.define_class(class),
            Statement::If { test, then, otherwise } => return self.choose(test, then, otherwise),
            Statement::Try(attempt) => return self.attempt(attempt),
            Statement::Raise if self.frame.enclosing.is_empty() => return Exit::Stops,
            Statement::Raise | Statement::Leave => return Exit::Leaves,
            Statement::Return(term) => {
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

    fn assign(&mut self, targets: &'a [Target], term: &'a Term, annotation: Option<&Expr>) {
        let mut value = self.value(term);
        let declared = annotation.map(|annotation| self.annotated(annotation)).unwrap_or_default();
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
            let is_proxy = matches!(value.kind, Kind::Instance(_)) || matches!(term, Term::Call(_));
            value = if is_proxy {
                Value::new(declared.kind.or_proxy(), declared.text)
            } else {
                declared
            };
        }
        for target in targets {
            match target {
                Target::Name(name) => self.bind(name, value.clone()),
                Target::Attribute(access) => self.store(access, value.clone()),
            }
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

    fn choose(
        &mut self,
        term: &'a Term,
        then: &'a [Statement],
        otherwise: &'a [Statement],
    ) -> Exit {
        let test = Test::of(&self.value(term));
        let [then, otherwise] = [(true, then), (false, otherwise)].map(|(outcome, body)| {
            // What the test shows holds in the branch, and after it only if the other one leaves.
            self.in_layer(|walk| {
                walk.narrow(term, outcome);
                walk.branch(test.guards(outcome), |walk| walk.block(body))
            })
        });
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
