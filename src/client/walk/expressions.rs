//! Expressions, and what their tests tell of a value.

use super::Walk;
use super::flow::{Exit, Test};
use super::syntax::{self, last_name, path_of};
use super::value::{Kind, Value};
use super::versions::Known;
use crate::client::reach::Unit;
use crate::client::trace::Site;
use crate::model::expr::{Call, Clause, Comparison, Expr, Form};
use crate::model::{Name, with_stack};
use crate::resolve::item::Item;
use crate::resolve::known::stdlib;
use crate::resolve::symbols;

impl<'a> Walk<'_, 'a> {
    /// Notes the uses in an expression, and gives what it stands for.
    pub(super) fn value(&mut self, term: &'a Expr) -> Value<'a> {
        with_stack(|| match term.bare() {
            Expr::Name(name) => self.name(name, self.site_of(innermost(term))),
            Expr::Attribute(owner, name) => {
                self.access(owner, name, self.site_of(innermost(term)), path_of(term))
            }
            Expr::Call(call) => self.call(call, self.site_of(innermost(term))),
            Expr::Str(text) => Value::default().with(Known::Text(text.clone())),
            Expr::Int(number) => Value::default().with(Known::Int(*number)),
            Expr::Bool(holds) => Kind::Bool(*holds).into(),
            Expr::None => Kind::None.into(),
            Expr::Tuple(items) => self.computed(items, Known::tuple),
            Expr::Not(inner) => Test::of(&self.value(inner)).negated().value(),
            Expr::And(operands) => self.chain(operands, true),
            Expr::Or(operands) => self.chain(operands, false),
            Expr::Compare(left, rest) if let [(comparison, right)] = &rest[..] => {
                self.compare(left, *comparison, right)
            }
            Expr::Subscript(whole, index) => self.subscript(whole, index),
            Expr::Lambda(parameters, body) => self.inner(|walk| {
                let defaults = walk
                    .computed(parameters.iter().filter_map(|own| own.default.as_deref()), |_| None);
                parameters.iter().for_each(|own| walk.bind(&own.name, defaults.clone()));
                walk.value(body);
            }),
            other @ Expr::Spelled(spelled) => self.form(other, &spelled.1),
            other => self.computed(syntax::operands(other), |_| None),
        })
    }

    fn form(&mut self, whole: &'a Expr, form: &'a Form) -> Value<'a> {
        match form {
            Form::Choice(parts) => self.choice(parts),
            Form::Await(inner) => {
                let value = self.value(inner);
                self.awaited(value)
            }
            Form::Named(name, inner) => {
                let value = self.value(inner);
                self.bind(name, value.clone());
                value
            }
            Form::Comprehension(made) => match syntax::converted_to_integers(made) {
                Some(items) => self.computed([items], |items| items[0].integers()),
                None => self.inner(|walk| _ = walk.clauses(&made.clauses, &made.results)),
            },
            _ => self.computed(syntax::operands(whole), |_| None),
        }
    }

    /// For a lambda or a comprehension, whose variables are its own.
    fn inner(&mut self, work: impl FnOnce(&mut Self)) -> Value<'a> {
        let (variables, ()) = self.in_layer(work);
        derived_from(&Vec::from_iter(variables.into_values()))
    }

    fn clauses(&mut self, clauses: &'a [Clause], results: &'a [Expr]) -> Exit {
        let [clause, rest @ ..] = clauses else {
            self.computed(results, |_| None);
            return Exit::GoesOn;
        };

        let items = self.value(&clause.items);
        self.assign_to(&clause.target, self.part_of(items));
        with_stack(|| {
            self.choose(&clause.test, &mut |walk| walk.clauses(rest, results), &mut |_| {
                Exit::GoesOn
            })
        })
    }

    fn compare(&mut self, left: &'a Expr, comparison: Comparison, right: &'a Expr) -> Value<'a> {
        if *right != Expr::None {
            return self.computed([left, right], |sides| sides[0].compared(comparison, &sides[1]));
        }

        let is_none = match self.value(left) {
            value if value.tells_the_release() => Test::Undecided,
            Value { kind, is_chosen: true, .. } => Test::Decided(matches!(kind, Kind::None)),
            _ => Test::Plain,
        };
        if matches!(comparison, Comparison::Is | Comparison::Equal) {
            is_none
        } else {
            is_none.negated()
        }
        .value()
    }

    fn subscript(&mut self, whole: &'a Expr, index: &'a Expr) -> Value<'a> {
        if let Some(count) = syntax::leading_count(index) {
            return self.computed([whole], |items| items[0].first(count));
        }
        if matches!(index.form(), Some(Form::Slice(_))) {
            return self.computed([whole, index], |_| None);
        }

        let [whole, index] = [whole, index].map(|part| self.value(part));
        let known =
            whole.known.as_ref().zip(index.known).and_then(|(whole, index)| whole.item(&index));
        self.part_of(whole).with(known)
    }

    fn computed(
        &mut self,
        operands: impl IntoIterator<Item = &'a Expr>,
        compute: impl FnOnce(&[Known]) -> Option<Known>,
    ) -> Value<'a> {
        let values: Vec<Value> = operands.into_iter().map(|operand| self.value(operand)).collect();
        let known: Option<Vec<Known>> = values.iter().map(|value| value.known.clone()).collect();
        derived_from(&values).with(known.and_then(|known| compute(&known)))
    }

    fn name(&mut self, name: &Name, site: Site) -> Value<'a> {
        if let Some(value) = self.binding(name) {
            return self.referring_to(value.clone());
        }
        if let Some(value) = self.starred(self.frame.module, name, site) {
            return value;
        }
        // A function may be run for its result before the rest of its module.
        match symbols::inside(self.api, &Item::Module(self.frame.module), name) {
            Some(symbol) => Value::new(self.kind_of(&symbol.item, false, &[]), name.clone()),
            None if stdlib::is_builtin(name) => {
                Kind::Outside(Name::from("builtins.") + name).into()
            }
            None => Value::default(),
        }
    }

    pub(super) fn referring_to(&mut self, value: Value<'a>) -> Value<'a> {
        if let Kind::Function(function) = &value.kind
            && let Some(def) = function.code.def.filter(|_| !function.is_library)
        {
            self.note_caller(Unit::Function(def), self.frame.is_guarded);
        }
        value
    }

    /// Each operand runs only while those before it have the outcome `goes_on`.
    fn chain(&mut self, operands: &'a [Expr], goes_on: bool) -> Value<'a> {
        let (was_guarded, mut values) = (self.frame.is_guarded, Vec::new());
        let mut assigned = Vec::new();
        self.in_layer(|walk| {
            for operand in operands {
                let (bound, value) = walk.in_layer(|walk| walk.value(operand));
                for (name, held) in bound {
                    walk.bind(&name, held.clone());
                    assigned.push((name, held));
                }
                walk.frame.is_guarded |= Test::of(&value).guards(goes_on);
                walk.narrow(operand, goes_on);
                values.push(value);
            }
        });
        // What `:=` binds outlasts the chain, and what a test shows does not.
        for (name, held) in assigned {
            self.bind(&name, held);
        }
        self.frame.is_guarded = was_guarded;
        let tests: Vec<Test> = values.iter().map(Test::of).collect();
        if let Some(position) = tests.iter().position(|test| *test == Test::Decided(!goes_on)) {
            values.swap_remove(position)
        } else if tests.contains(&Test::Undecided) {
            let first = values.into_iter().find(|value| self.is_from_library(value));
            first.map_or(Kind::Version.into(), |first| Value::new(Kind::Varying, first.text))
        } else {
            // What the release has decided in favor of going on has no say in the result.
            let last = values.pop().unwrap_or_default();
            let open =
                values.into_iter().filter(|value| !goes_on && Test::of(value) == Test::Plain);
            let is_chosen = !tests.contains(&Test::Plain) && !tests.is_empty();
            Value { is_chosen, ..open.fold(last, |all, value| self.either(value, all)) }
        }
    }

    fn choice(&mut self, [term, then, otherwise]: &'a [Expr; 3]) -> Value<'a> {
        let test = Test::of(&self.value(term));
        let [then, otherwise] = [(true, then), (false, otherwise)].map(|(outcome, result)| {
            let (_, value) = self.in_layer(|walk| {
                walk.narrow(term, outcome);
                walk.guarded_if(test.guards(outcome), |walk| walk.value(result))
            });
            value
        });
        match test {
            Test::Plain => self.either(then, otherwise),
            Test::Decided(holds) => if holds { then } else { otherwise }.chosen(),
            Test::Undecided => self.by_release(then, otherwise),
        }
    }

    /// Binds what `isinstance` and `hasattr` show where a test has this outcome.
    pub(super) fn narrow(&mut self, test: &'a Expr, outcome: bool) {
        match test.bare() {
            Expr::Not(inner) => self.narrow(inner, !outcome),
            Expr::And(operands) | Expr::Or(operands) => {
                let all_have_it = matches!(test.bare(), Expr::And(_)) == outcome;
                for operand in operands {
                    let (shown, ()) = self.in_layer(|walk| walk.narrow(operand, outcome));
                    for (path, value) in shown {
                        self.bind(&path, if all_have_it { value } else { Value::default() });
                    }
                }
            }
            Expr::Call(call) if outcome => self.narrow_by(call),
            _ => {}
        }
    }

    fn narrow_by(&mut self, call: &'a Call) {
        let [subject, argument, ..] = &call.arguments[..] else { return };
        let Some(path) = path_of(subject) else { return };
        match (last_name(&call.callee), argument.as_str()) {
            (Some("hasattr" | "getattr"), Some(name)) => {
                let owner = self.quietly(subject);
                if self.has_attribute(&owner, name) != Test::Decided(true) {
                    self.bind(&(path + "." + name), Value::default());
                }
            }
            (Some("isinstance"), _) => {
                let [before, class] = [subject, argument].map(|term| self.quietly(term));
                let after = self.instance_of(&class);
                let is_known = match (&before.kind, &after.kind) {
                    (Kind::Instance(known), Kind::Instance(shown)) => {
                        self.api.classes().is_subclass(&known.of, &shown.of)
                    }
                    _ => false,
                };
                if !is_known {
                    self.bind(&path, after);
                }
            }
            (Some("issubclass"), _) => self.bind(&path, Value::default()),
            _ => {}
        }
    }

    /// For a term whose uses are noted already.
    fn quietly(&mut self, term: &'a Expr) -> Value<'a> {
        let before = (std::mem::replace(&mut self.frame.is_quiet, true), self.frame.attempt);
        let value = self.value(term);
        (self.frame.is_quiet, self.frame.attempt) = before;
        value
    }
}

/// What is computed from the version, or from a flag, tells the release too.
pub fn derived_from<'a>(operands: &[Value<'a>]) -> Value<'a> {
    let tells = |value: &Value| {
        matches!(value.kind, Kind::Version)
            || value.is_chosen && matches!(value.kind, Kind::Bool(_))
    };
    if operands.iter().any(tells) { Kind::Version.into() } else { Value::default() }
}

/// A decorator has a position of its own, around that of its expression.
fn innermost(expr: &Expr) -> &Expr {
    match expr {
        Expr::At(_, inner) if matches!(**inner, Expr::At(..)) => inner,
        other => other,
    }
}
