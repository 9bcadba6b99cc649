//! What a build script or a file of settings spells out, as plain values.
//!
//! The script is evaluated for any Python on any platform, so a value holds what it has under any
//! condition. Whatever comes from a file or a program is unknown.

use super::folder::join;
use crate::evaluate::{
    self, Arguments, Certainty, Contents, Evaluator, Host, Operation, Outcome, Rest, World,
};
use crate::model::expr::{Container, Operator};
use crate::model::program::{Imports, Program};
use crate::model::{Name, last_segment};
use crate::resolve::known::stdlib;

/// One statement of a script may do all its work, through `main()`.
const ALLOWANCE: u32 = 20_000;

/// How many values one may hold, since `a = [a, a]` doubles them with each line.
const MAX_SIZE: usize = 100_000;
const MAX_DEPTH: u32 = 32;

/// Stands for the result of an unknown call, so that the methods that are called on it have names.
const COMPUTED: &str = "<computed>";

#[derive(Debug, Clone, PartialEq)]
pub enum Value {
    Text(String),
    Flag(bool),
    None,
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
            (Self::None, only) | (only, Self::None) => only,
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
}

impl Invocation {
    /// The argument given at `position` or as `name`.
    pub fn argument(&self, position: usize, name: &str) -> Option<&Value> {
        self.arguments.get(position).or_else(|| self.keywords.get(name))
    }
}

/// What a kind of script makes of a call.
pub trait Functions<'a> {
    /// The last names of the functions that it has a meaning for.
    fn knows(&self, function: &str) -> bool;

    fn call(&mut self, call: Invocation) -> Value;

    /// A script that the last call has asked for, and that shares the variables of this one.
    fn entered(&mut self) -> Option<&'a Program> {
        None
    }

    /// That script has ended.
    fn leave(&mut self) {}
}

/// For a script that only sets variables.
impl Functions<'_> for () {
    fn knows(&self, _: &str) -> bool {
        false
    }

    fn call(&mut self, _: Invocation) -> Value {
        Value::Unknown
    }
}

pub struct ScriptHost<F> {
    pub functions: F,
}

pub type Run<'a, F> = Evaluator<'a, ScriptHost<F>>;

/// Evaluates a script as far as it goes. A statement that raises is passed over.
pub fn run<'a, F: Functions<'a>>(program: &'a Program, functions: F) -> Run<'a, F> {
    let mut run = Evaluator::new(ScriptHost { functions }, World::ANY);
    run.allowance = ALLOWANCE;
    run.run_each(0, program);
    run
}

impl<'a, F: Functions<'a>> Run<'a, F> {
    pub fn variable(&self, name: &str) -> Option<Value> {
        Some(plain(&self.globals(0)?.variable(name)?.value))
    }

    /// Calls each of the script's own functions with unknown arguments.
    pub fn call_all_functions(&mut self) {
        let Some(globals) = self.globals(0).cloned() else { return };
        let mut names = globals.names();
        names.sort_unstable();
        for function in names.iter().filter_map(|name| globals.variable(name)) {
            if matches!(function.value, evaluate::Value::Function(_)) {
                self.refill();
                _ = self.call(&function.value, Arguments::unknown());
            }
        }
    }

    fn evaluated(&self, value: Value) -> evaluate::Value<'a> {
        let entries = |table: Table| {
            let mut contents =
                Contents::only(if table.is_open { Rest::Unknown } else { Rest::Nothing });
            for (key, value) in table.entries {
                contents.add_new(evaluate::Value::text(&key), self.evaluated(value));
            }
            contents
        };
        let items =
            |items: Vec<Value>| Contents::of(items.into_iter().map(|item| self.evaluated(item)));

        match value {
            Value::Text(text) => evaluate::Value::text(&text),
            Value::Flag(flag) => evaluate::Value::Bool(flag),
            Value::None => evaluate::Value::None,
            Value::List(all) => self.collection(Container::List, items(all)),
            Value::Table(table) => self.collection(Container::Dict, entries(table)),
            Value::Call(call) => {
                let arguments = Arguments {
                    positional: items(call.arguments),
                    keywords: entries(call.keywords),
                };
                evaluate::Value::made(
                    evaluate::Value::Outside(Name::from(COMPUTED) + &call.function),
                    arguments,
                )
            }
            Value::Unknown => evaluate::Value::Outside(COMPUTED.into()),
        }
    }
}

impl<'a, F: Functions<'a>> Host<'a> for ScriptHost<F> {
    const TRUSTS_UNSEEN_CODE: bool = true;

    fn global(_: &mut Run<'a, F>, name: &str) -> Outcome<evaluate::Value<'a>> {
        Ok(match name {
            "__name__" => evaluate::Value::text("__main__"),
            _ if stdlib::is_builtin(name) => {
                evaluate::Value::Outside(Name::from("builtins.") + name)
            }
            // A star import brings it, or the build tool.
            _ => evaluate::Value::Outside(name.into()),
        })
    }

    /// What a script imports first is taken to be there, so its fallback is not needed.
    fn load(_: &mut Run<'a, F>, imports: &Imports, top: bool) -> Outcome<evaluate::Value<'a>> {
        let module = if top { crate::model::top_of(&imports.module) } else { &imports.module };
        Ok(evaluate::Value::Outside(module.into()))
    }

    fn call(
        run: &mut Run<'a, F>,
        callee: &evaluate::Value<'a>,
        arguments: &Arguments<'a>,
    ) -> Option<Outcome<evaluate::Value<'a>>> {
        let name = match callee {
            evaluate::Value::Outside(dotted) => last_segment(dotted),
            evaluate::Value::Class(class) => class.name,
            _ => return None,
        };

        let result = match (name, arguments.positional.at(0)) {
            ("join" | "join_paths" | "Path", _) => {
                joined_path(&invocation(name, arguments).arguments)
            }
            ("str", Some(path @ evaluate::Value::Text(_))) => return Some(Ok(path.clone())),
            _ if run.host.functions.knows(name) => {
                run.host.functions.call(invocation(name, arguments))
            }
            _ if callee.as_outside().is_some_and(|dotted| !stdlib::contains(dotted)) => {
                run.risks.has_unseen_code = true;
                Value::Unknown
            }
            _ => return None,
        };

        if let Some(program) = run.host.functions.entered() {
            run.run_each(0, program);
            run.host.functions.leave();
        }
        Some(Ok(run.evaluated(result)))
    }

    fn operate(
        run: &mut Run<'a, F>,
        operation: Operation,
        operands: [&evaluate::Value<'a>; 2],
    ) -> Option<Outcome<evaluate::Value<'a>>> {
        let result = match operation {
            Operation::Arithmetic(Operator::Add) => plain(operands[0]).plus(plain(operands[1])),
            Operation::Arithmetic(Operator::Divide) => joined_path(&operands.map(plain)),
            _ => return None,
        };
        Some(Ok(run.evaluated(result)))
    }
}

fn plain(value: &evaluate::Value) -> Value {
    Copier { size_left: MAX_SIZE }.value(value, MAX_DEPTH)
}

fn invocation(function: &str, arguments: &Arguments) -> Invocation {
    Copier { size_left: MAX_SIZE }.invocation(function, arguments, MAX_DEPTH)
}

/// Makes plain values of the evaluator's, which may share parts and hold themselves.
struct Copier {
    size_left: usize,
}

impl Copier {
    fn value(&mut self, value: &evaluate::Value, depth: u32) -> Value {
        let (Some(size_left), Some(depth)) = (self.size_left.checked_sub(1), depth.checked_sub(1))
        else {
            return Value::Unknown;
        };
        self.size_left = size_left;

        match value {
            evaluate::Value::Text(text) => Value::Text(text.to_string()),
            evaluate::Value::Bool(flag) => Value::Flag(*flag),
            evaluate::Value::None => Value::None,
            evaluate::Value::Collection(own) if own.container == Container::Dict => {
                Value::Table(self.table(&own.as_written(), depth))
            }
            evaluate::Value::Collection(own) => Value::List(self.items(&own.as_written(), depth)),
            evaluate::Value::Made(made) => {
                match made.callee.as_outside().and_then(|own| own.strip_prefix(COMPUTED)) {
                    Some(function) => {
                        Value::Call(Box::new(self.invocation(function, &made.arguments, depth)))
                    }
                    None => Value::Unknown,
                }
            }
            evaluate::Value::OneOf(all) => all
                .iter()
                .map(|one| self.value(one, depth))
                .reduce(Value::either)
                .unwrap_or(Value::Unknown),
            _ => Value::Unknown,
        }
    }

    fn items(&mut self, contents: &Contents, depth: u32) -> Vec<Value> {
        let mut items = Vec::new();
        for entry in &contents.entries {
            items.push(match self.value(&entry.item, depth) {
                // `[name for name in find_packages() if ...]` keeps only some of what the call finds.
                Value::Call(_) if entry.certainty == Certainty::Possible => Value::Unknown,
                item => item,
            });
        }
        items.extend((contents.rest != Rest::Nothing).then_some(Value::Unknown));
        items
    }

    fn table(&mut self, contents: &Contents, depth: u32) -> Table {
        let mut table = Table { entries: Vec::new(), is_open: contents.rest != Rest::Nothing };
        for entry in &contents.entries {
            match entry.item.as_text() {
                Some(key) => table.entries.push((key.to_string(), self.value(&entry.value, depth))),
                None => table.is_open = true,
            }
        }
        table
    }

    fn invocation(&mut self, function: &str, arguments: &Arguments, depth: u32) -> Invocation {
        Invocation {
            function: function.to_owned(),
            arguments: self.items(&arguments.positional, depth),
            keywords: self.table(&arguments.keywords, depth),
        }
    }
}

fn joined_path(parts: &[Value]) -> Value {
    let Some(parts) = parts.iter().map(Value::text).collect::<Option<Vec<_>>>() else {
        return Value::Unknown;
    };
    Value::Text(join("", &parts.join("/")))
}
