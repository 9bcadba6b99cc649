//! Expressions, and what their tests tell of a value.

use super::Walk;
use super::flow::Test;
use super::value::{Kind, Value};
use super::versions::Known;
use crate::client::reach::Unit;
use crate::model::usage::{Call, Site, Term};
use crate::model::{Name, with_stack};
use crate::resolve::item::Item;
use crate::resolve::known::stdlib;
use crate::resolve::symbols;

impl<'a> Walk<'_, 'a> {
    /// Notes the uses in a term, and gives what it stands for.
    pub(super) fn value(&mut self, term: &'a Term) -> Value<'a> {
        with_stack(|| match term {
            Term::Name(name, site) => self.name(name, *site),
            Term::Attribute(access) => self.access(access),
            Term::Call(call) => self.call(call),
            Term::Text(text) => Value::default().with(Known::Text(text.clone())),
            Term::Int(number) => Value::default().with(Known::Int(*number)),
            Term::Tuple(items) => self.computed(items, Known::tuple),
            Term::Compare(comparison, sides) => {
                self.computed(&sides[..], |sides| sides[0].compared(*comparison, &sides[1]))
            }
            Term::First(items, count) => {
                self.computed(std::slice::from_ref(items), |items| items[0].first(*count))
            }
            Term::Integers(items) => {
                self.computed(std::slice::from_ref(items), |items| items[0].integers())
            }
            Term::Bool(holds) => Kind::Bool(*holds).into(),
            Term::None => Kind::None.into(),
            Term::Not(inner) => Test::of(&self.value(inner)).negated().value(),
            Term::IsNone(inner) => match self.value(inner) {
                value if value.tells_the_release() => Test::Undecided.value(),
                Value { kind, is_chosen: true, .. } => {
                    Test::Decided(matches!(kind, Kind::None)).value()
                }
                _ => Value::default(),
            },
            Term::And(operands) => self.chain(operands, true),
            Term::Or(operands) => self.chain(operands, false),
            Term::Choice(parts) => self.choice(parts),
            Term::Await(inner) => {
                let value = self.value(inner);
                self.awaited(value)
            }
            Term::Entered(inner, method) => {
                let value = self.value(inner);
                self.entered(value, method)
            }
            Term::Part(parts) => {
                let [whole, index] = [&parts[0], &parts[1]].map(|part| self.value(part));
                let known = whole
                    .known
                    .as_ref()
                    .zip(index.known)
                    .and_then(|(whole, index)| whole.item(&index));
                self.part_of(whole).with(known)
            }
            Term::Named(name, inner) => {
                let value = self.value(inner);
                self.bind(name, value.clone());
                value
            }
            Term::Inner(statements) => {
                let (variables, _) = self.in_layer(|walk| walk.block(statements));
                derived_from(&Vec::from_iter(variables.into_values()))
            }
            Term::Other(operands) => self.computed(operands, |_| None),
        })
    }

    fn computed(
        &mut self,
        operands: &'a [Term],
        compute: impl FnOnce(&[Known]) -> Option<Known>,
    ) -> Value<'a> {
        let values: Vec<Value> = operands.iter().map(|operand| self.value(operand)).collect();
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
    fn chain(&mut self, operands: &'a [Term], goes_on: bool) -> Value<'a> {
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

    fn choice(&mut self, [term, then, otherwise]: &'a [Term; 3]) -> Value<'a> {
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
    pub(super) fn narrow(&mut self, test: &'a Term, outcome: bool) {
        match test {
            Term::Not(inner) => self.narrow(inner, !outcome),
            Term::And(operands) | Term::Or(operands) => {
                let all_have_it = matches!(test, Term::And(_)) == outcome;
                for operand in operands {
                    let (shown, ()) = self.in_layer(|walk| walk.narrow(operand, outcome));
                    for (path, value) in shown {
                        self.bind(&path, if all_have_it { value } else { Value::default() });
                    }
                }
            }
            Term::Call(call) if outcome => self.narrow_by(call),
            _ => {}
        }
    }

    fn narrow_by(&mut self, call: &'a Call) {
        let [subject, argument, ..] = &call.positional[..] else { return };
        let Some(path) = subject.path() else { return };
        match (call.callee.tail(), argument.as_text()) {
            (Some("hasattr" | "getattr"), Some(name)) => {
                let owner = self.quietly(subject);
                if self.has_attribute(&owner, name) != Test::Decided(true) {
                    self.bind(&(path.clone() + "." + name), Value::default());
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
                    self.bind(path, after);
                }
            }
            (Some("issubclass"), _) => self.bind(path, Value::default()),
            _ => {}
        }
    }

    /// For a term whose uses are noted already.
    fn quietly(&mut self, term: &'a Term) -> Value<'a> {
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
