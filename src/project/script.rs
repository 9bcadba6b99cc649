//! The values that a build script spells out. Whatever it computes is unknown.

use rustc_hash::FxHashMap;

use super::folder::join;
use crate::extract::script::{Action, Step};
use crate::model::Name;
use crate::model::expr::{Call, Expr, Operator};

/// How many values may be copied in all, since `a = a + a` doubles them with each line.
const FUEL: usize = 500_000;

#[derive(Debug, Clone, PartialEq)]
pub enum Value {
    Text(String),
    Flag(bool),
    /// Also a sum of lists, whose parts are then its items.
    List(Vec<Value>),
    Table(Table),
    /// A call that was not made, such as `find_packages("src")`.
    Call(Box<Invocation>),
    Unknown,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Table {
    pub entries: Vec<(String, Value)>,
    /// It may have more entries than those that are known.
    pub is_open: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Invocation {
    /// The last part of the callee's name.
    pub function: String,
    pub arguments: Vec<Value>,
    pub keywords: Table,
}

impl Value {
    pub fn text(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }

    pub fn table(&self) -> Option<&Table> {
        match self {
            Self::Table(table) => Some(table),
            _ => None,
        }
    }

    /// The items of lists at any depth, or the value itself.
    pub fn flattened(&self) -> Vec<&Self> {
        match self {
            Self::List(items) => items.iter().flat_map(Self::flattened).collect(),
            single => vec![single],
        }
    }

    /// `None` unless every item is known to be a string.
    pub fn texts(&self) -> Option<Vec<String>> {
        self.flattened().into_iter().map(|item| item.text().map(str::to_owned)).collect()
    }

    fn size(&self) -> usize {
        let of_table =
            |table: &Table| table.entries.iter().map(|(_, value)| value.size()).sum::<usize>();
        1 + match self {
            Self::Text(text) => text.len() / 64,
            Self::List(items) => items.iter().map(Self::size).sum(),
            Self::Table(table) => of_table(table),
            Self::Call(call) => {
                call.arguments.iter().map(Self::size).sum::<usize>() + of_table(&call.keywords)
            }
            Self::Flag(_) | Self::Unknown => 0,
        }
    }

    fn plus(self, other: Self) -> Self {
        match (self, other) {
            (Self::Text(left), Self::Text(right)) => Self::Text(left + &right),
            (Self::List(mut items), more) => {
                items.push(more);
                Self::List(items)
            }
            (left @ Self::Call(_), right) | (left, right @ Self::List(_)) => {
                Self::List(vec![left, right])
            }
            _ => Self::Unknown,
        }
    }

    /// What a name holds when either value may have been assigned. Of lists, all items may ship.
    fn either(self, other: Self) -> Self {
        match (self, other) {
            (one, other) if one == other => one,
            (Self::Table(mut table), Self::Table(other)) => {
                table.update(other, true);
                Self::Table(table)
            }
            (Self::Text(_), _) => Self::Unknown,
            (one, other) => one.plus(other),
        }
    }
}

impl Table {
    pub fn get(&self, key: &str) -> Option<&Value> {
        self.entries.iter().rfind(|(known, _)| known == key).map(|(_, value)| value)
    }

    fn set(&mut self, key: String, value: Value, is_conditional: bool) {
        let value = match self.get(&key) {
            Some(earlier) if is_conditional => earlier.clone().either(value),
            _ => value,
        };
        self.entries.retain(|(known, _)| *known != key);
        self.entries.push((key, value));
    }

    pub fn update(&mut self, other: Self, is_conditional: bool) {
        self.is_open |= other.is_open;
        for (key, value) in other.entries {
            self.set(key, value, is_conditional);
        }
    }

    /// As `**value` does.
    fn spread(&mut self, value: Value, is_conditional: bool) {
        match value {
            Value::Table(other) => self.update(other, is_conditional),
            _ => self.is_open = true,
        }
    }
}

impl Invocation {
    /// The argument given at `position` or as `name`.
    pub fn argument(&self, position: usize, name: &str) -> Option<&Value> {
        self.arguments.get(position).or_else(|| self.keywords.get(name))
    }
}

/// What a kind of script makes of a call.
pub trait Functions {
    fn call(&mut self, call: Invocation) -> Value;
}

pub struct Evaluator<F> {
    pub functions: F,
    variables: FxHashMap<Name, Value>,
    fuel: usize,
}

impl<F: Functions> Evaluator<F> {
    pub fn new(functions: F) -> Self {
        Self { functions, variables: FxHashMap::default(), fuel: FUEL }
    }

    pub fn run(&mut self, step: &Step) {
        match &step.action {
            Action::Assign { target, value } => {
                let value = self.value(value);
                self.assign(target, value, step.is_conditional);
            }
            Action::Extend { target, value } => {
                let sum = self.value(target).plus(self.value(value));
                self.assign(target, sum, false);
            }
            Action::Evaluate(Expr::Call(call)) => self.call_for_effect(call, step.is_conditional),
            Action::Evaluate(_) => {}
        }
    }

    fn assign(&mut self, target: &Expr, value: Value, is_conditional: bool) {
        match target {
            Expr::Name(name) => {
                let value = match self.variables.remove(name) {
                    Some(earlier) if is_conditional => earlier.either(value),
                    _ => value,
                };
                self.variables.insert(name.clone(), value);
            }
            Expr::Subscript(owner, key) => {
                let Value::Table(mut table) = self.value(owner) else { return };
                match self.value(key) {
                    Value::Text(key) => table.set(key, value, is_conditional),
                    _ => table.is_open = true,
                }
                self.assign(owner, Value::Table(table), false);
            }
            Expr::Tuple(targets) | Expr::List(targets) => {
                for target in targets {
                    self.assign(target, Value::Unknown, false);
                }
            }
            _ => {}
        }
    }

    fn call_for_effect(&mut self, call: &Call, is_conditional: bool) {
        let invocation = self.invocation(call);
        let Expr::Attribute(owner, method) = &call.callee else {
            self.functions.call(invocation);
            return;
        };
        let changed = match (method.as_str(), self.value(owner)) {
            ("append" | "extend" | "insert", list @ (Value::List(_) | Value::Call(_))) => {
                list.plus(invocation.arguments.last().cloned().unwrap_or(Value::Unknown))
            }
            ("update", Value::Table(mut table)) => {
                table.update(table_of(invocation), is_conditional);
                Value::Table(table)
            }
            _ => {
                self.functions.call(invocation);
                return;
            }
        };
        self.assign(owner, changed, false);
    }

    fn value(&mut self, expr: &Expr) -> Value {
        match expr {
            Expr::Str(text) => Value::Text(text.to_string()),
            Expr::Bool(flag) => Value::Flag(*flag),
            Expr::None => Value::Flag(false),
            Expr::Name(name) => self.variable(name),
            Expr::List(items) | Expr::Tuple(items) | Expr::Set(items) => {
                Value::List(items.iter().map(|item| self.value(item)).collect())
            }
            Expr::Starred(items) => self.value(items),
            Expr::Dict(entries) => Value::Table(self.table(entries)),
            Expr::Subscript(owner, key) => match (self.value(owner), self.value(key)) {
                (Value::Table(table), Value::Text(key)) => {
                    table.get(&key).cloned().unwrap_or(Value::Unknown)
                }
                _ => Value::Unknown,
            },
            Expr::Binary(Operator::Add, left, right) => self.value(left).plus(self.value(right)),
            Expr::Binary(Operator::Divide, left, right) => {
                joined_path(&[self.value(left), self.value(right)])
            }
            Expr::Call(call) => self.call(call),
            _ => Value::Unknown,
        }
    }

    fn variable(&mut self, name: &str) -> Value {
        let Some(value) = self.variables.get(name).filter(|_| self.fuel > 0) else {
            return Value::Unknown;
        };
        self.fuel = self.fuel.saturating_sub(value.size());
        value.clone()
    }

    fn table(&mut self, entries: &[(Expr, Expr)]) -> Table {
        let mut table = Table::default();
        for (key, value) in entries {
            match (key, self.value(key)) {
                (Expr::Starred(_), other) => table.spread(other, false),
                (_, Value::Text(key)) => table.entries.push((key, self.value(value))),
                _ => table.is_open = true,
            }
        }
        table
    }

    fn call(&mut self, call: &Call) -> Value {
        let mut invocation = self.invocation(call);
        let is_on_text =
            matches!(&call.callee, Expr::Attribute(owner, _) if owner.as_str().is_some());
        match invocation.function.as_str() {
            "dict" => Value::Table(table_of(invocation)),
            "list" | "sorted" | "tuple" | "set" | "str" if invocation.arguments.len() == 1 => {
                invocation.arguments.remove(0)
            }
            "join" | "join_paths" | "Path" if !is_on_text => joined_path(&invocation.arguments),
            _ => self.functions.call(invocation),
        }
    }

    fn invocation(&mut self, call: &Call) -> Invocation {
        let mut keywords = Table::default();
        for (name, value) in &call.keywords {
            let value = self.value(value);
            if name.is_empty() {
                keywords.spread(value, false);
            } else {
                keywords.entries.push((name.to_string(), value));
            }
        }
        Invocation {
            function: call.callee.tail().unwrap_or_default().to_owned(),
            arguments: call.arguments.iter().map(|argument| self.value(argument)).collect(),
            keywords,
        }
    }
}

/// What `dict(...)` makes of its arguments.
fn table_of(call: Invocation) -> Table {
    let mut table = Table::default();
    for argument in call.arguments {
        table.spread(argument, false);
    }
    table.update(call.keywords, false);
    table
}

fn joined_path(parts: &[Value]) -> Value {
    let Some(parts) = parts.iter().map(Value::text).collect::<Option<Vec<_>>>() else {
        return Value::Unknown;
    };
    Value::Text(join("", &parts.join("/")))
}
