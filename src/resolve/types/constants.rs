//! Values that can be read off the source: constants, and lists of names.

use std::sync::Arc;

use super::Types;
use crate::model::expr::{Expr, Operator};
use crate::model::types::{ClassRef, Def};
use crate::model::{Name, with_stack};
use crate::resolve::classes::Family;
use crate::resolve::names::{Entity, Time};

/// Definitions can double a value again and again; past this size it counts as unknown.
const MAX_CONSTANT_SIZE: usize = 20_000;
const MAX_LIST_STEPS: usize = 2_000_000;

/// The strings in a list, or the keys of a dict with their values.
pub struct Strings<'a> {
    pub entries: Vec<(Name, Option<&'a Expr>)>,
    /// Nothing was left out.
    pub exact: bool,
    pub unreadable: bool,
    steps: usize,
}

impl<'a> Types<'a> {
    /// An expression as a literal, if its value is known. Enum members count as literals.
    pub fn constant(&self, expr: &Expr, site: Def) -> Option<Expr> {
        let all = |items: &[Expr]| {
            items.iter().map(|item| self.constant(item, site)).collect::<Option<Vec<_>>>()
        };
        let value = match expr {
            _ if expr.is_scalar() => return Some(expr.clone()),
            Expr::Tuple(items) => Expr::Tuple(all(items)?),
            Expr::List(items) => Expr::List(all(items)?),
            Expr::Set(items) => {
                let mut items = all(items)?;
                items.sort_by_cached_key(Expr::to_string);
                items.dedup();
                Expr::Set(items)
            }
            Expr::Dict(entries) => {
                let mut entries = entries
                    .iter()
                    .map(|(key, value)| self.constant(key, site).zip(self.constant(value, site)))
                    .collect::<Option<Vec<_>>>()?;
                entries.sort_by_cached_key(|(key, _)| key.to_string());
                Expr::Dict(entries)
            }
            Expr::Name(_) | Expr::Attribute(..) => {
                return self
                    .named_constant(self.names().entity(expr, site, Time::Now).def()?)
                    .map(|value| (*value).clone());
            }
            Expr::Negate(inner) => {
                arithmetic(Operator::Subtract, Expr::Int(0), self.constant(inner, site)?)?
            }
            Expr::Binary(operator, left, right) => {
                arithmetic(*operator, self.constant(left, site)?, self.constant(right, site)?)?
            }
            Expr::Union(items) => Expr::Int(all(items)?.iter().try_fold(0, |bits, item| {
                if let Expr::Int(more) = item { Some(bits | more) } else { None }
            })?),
            Expr::Subscript(table, key) => {
                match (self.constant(table, site)?, self.constant(key, site)?) {
                    (Expr::Dict(entries), key) => {
                        entries.into_iter().rfind(|(known, _)| *known == key)?.1
                    }
                    (Expr::Tuple(items) | Expr::List(items), Expr::Int(index)) => {
                        items.into_iter().nth(usize::try_from(index).ok()?)?
                    }
                    _ => return None,
                }
            }
            _ => return None,
        };
        let mut size = 0;
        value.walk(&mut |part| size += 1 + part.as_str().map_or(0, |text| text.len() / 16));
        (size <= MAX_CONSTANT_SIZE).then_some(value)
    }

    pub fn named_constant(&self, def: Def) -> Option<Arc<Expr>> {
        let binding = self.binding(def);
        let variable = binding.variable().filter(|variable| !variable.mutated)?;
        if let Some(owner) = self
            .owner(def)
            .filter(|&owner| self.classes().info(&ClassRef::Project(owner)).family == Family::Enum)
        {
            return Some(Arc::new(Expr::Attribute(
                Box::new(Expr::Name(self.binding(owner).name.clone())),
                binding.name.clone(),
            )));
        }
        if self.names().is_conditional(def) {
            return None;
        }
        let value = variable.value.as_ref()?;
        self.state().constants.get(&def, || self.constant(value, def).map(Arc::new))?
    }

    pub(in crate::resolve) fn strings(&self, expr: &'a Expr, site: Def, time: Time) -> Strings<'a> {
        let mut found = Strings { entries: Vec::new(), exact: true, unreadable: false, steps: 0 };
        self.collect_strings(expr, site, time, &mut found);
        found
    }

    fn collect_strings(&self, expr: &'a Expr, site: Def, time: Time, found: &mut Strings<'a>) {
        found.steps += 1;
        if found.steps > MAX_LIST_STEPS {
            found.exact = false;
            return;
        }
        with_stack(|| match expr {
            Expr::Tuple(items) | Expr::List(items) | Expr::Set(items) => {
                for item in items {
                    self.collect_item(item, None, site, time, found);
                }
            }
            Expr::Dict(entries) => {
                for (key, value) in entries {
                    self.collect_item(key, Some(value), site, time, found);
                }
            }
            Expr::Union(parts) => {
                for part in parts {
                    self.collect_strings(part, site, time, found);
                }
            }
            Expr::Binary(Operator::Add, left, right) => {
                for part in [left, right] {
                    self.collect_strings(part, site, time, found);
                }
            }
            Expr::Binary(Operator::Subtract, left, right) => {
                let start = found.entries.len();
                self.collect_strings(left, site, time, found);
                let dropped = self.strings(right, site, time).entries;
                let kept: Vec<_> = found
                    .entries
                    .drain(start..)
                    .filter(|(name, _)| dropped.iter().all(|(other, _)| other != name))
                    .collect();
                found.entries.extend(kept);
            }
            Expr::Call(call) => match (&call.callee, call.callee.tail(), &call.arguments[..]) {
                (_, Some("list" | "tuple" | "sorted" | "set" | "frozenset"), [inner]) => {
                    self.collect_strings(inner, site, time, found)
                }
                (Expr::Attribute(inner, _), Some("keys" | "copy"), []) => {
                    self.collect_strings(inner, site, time, found)
                }
                (Expr::Attribute(inner, _), Some("split"), [])
                    if let Some(text) = inner.as_str() =>
                {
                    found.entries.extend(text.split_whitespace().map(|name| (name.into(), None)))
                }
                _ => found.exact = false,
            },
            _ => self.collect_named(expr, site, time, found),
        });
    }

    fn collect_named(&self, expr: &'a Expr, site: Def, time: Time, found: &mut Strings<'a>) {
        let own_earlier = (time == Time::Now
            && matches!(expr, Expr::Name(name) if *name == self.binding(site).name))
        .then(|| self.binding(site).previous)
        .flatten();
        let entity = own_earlier.map_or_else(
            || Some(self.names().entity(expr, site, time)),
            |index| self.names().follow(Def { index, ..site }),
        );
        found.unreadable |= entity == Some(Entity::Unreadable);
        let Some(def) = entity.and_then(|entity| entity.def()) else {
            found.exact = false;
            return;
        };
        let binding = self.binding(def);
        if binding.name == "__all__" && own_earlier.is_none() {
            let all = self.names().all_in(def.file);
            found.exact &= all.as_ref().is_some_and(|all| all.exact);
            found.unreadable |= all.as_ref().is_some_and(|all| all.unreadable);
            found.steps += all.as_ref().map_or(0, |all| all.names.len());
            return found
                .entries
                .extend(all.iter().flat_map(|all| &all.names).map(|name| (name.clone(), None)));
        }
        found.exact &= binding.variable().is_some_and(|variable| !variable.mutated);
        if let Some(value) = binding.value() {
            self.collect_strings(value, def, Time::Now, found);
        }
    }

    fn collect_item(
        &self,
        item: &'a Expr,
        value: Option<&'a Expr>,
        site: Def,
        time: Time,
        found: &mut Strings<'a>,
    ) {
        found.steps += 1;
        match item {
            Expr::Starred(inner) => self.collect_strings(inner, site, time, found),
            Expr::Attribute(named, attribute) if attribute == "__name__" => {
                found.entries.extend(named.tail().map(|name| (name.into(), value)))
            }
            _ => match self.constant(item, site) {
                Some(Expr::Str(name)) => found.entries.push((name, value)),
                _ => found.exact = false,
            },
        }
    }
}

fn arithmetic(operator: Operator, left: Expr, right: Expr) -> Option<Expr> {
    use Operator::*;
    let float = |value: &Expr| match value {
        Expr::Int(value) => Some(*value as f64),
        Expr::Float(value) => Some(*value),
        _ => None,
    };
    Some(match (operator, left, right) {
        (Add, Expr::Str(left), Expr::Str(right)) => Expr::Str(left + &right),
        (Add, Expr::Tuple(left), Expr::Tuple(right)) => Expr::Tuple([left, right].concat()),
        (Add, Expr::List(left), Expr::List(right)) => Expr::List([left, right].concat()),
        (operator, Expr::Int(left), Expr::Int(right)) if operator != Divide => {
            Expr::Int(match operator {
                Add => left.checked_add(right)?,
                Subtract => left.checked_sub(right)?,
                Multiply => left.checked_mul(right)?,
                Power => left.checked_pow(right.try_into().ok()?)?,
                ShiftLeft => left.checked_mul(2i64.checked_pow(right.try_into().ok()?)?)?,
                FloorDivide if right > 0 => left.div_euclid(right),
                Remainder if right > 0 => left.rem_euclid(right),
                _ => return None,
            })
        }
        (Add, left, right) => Expr::Float(float(&left)? + float(&right)?),
        (Subtract, left, right) => Expr::Float(float(&left)? - float(&right)?),
        (Multiply, left, right) => Expr::Float(float(&left)? * float(&right)?),
        (Divide, left, right) => {
            Expr::Float(float(&left)? / float(&right).filter(|divisor| *divisor != 0.0)?)
        }
        _ => return None,
    })
}
