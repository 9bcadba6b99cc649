//! Facts about the standard library, searched in the table that scripts/stdlib_table.py writes.

use std::cell::RefCell;
use std::sync::LazyLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::table::{Row, search};
use crate::model::signature::{Kind, Shape, Slot};
use crate::model::{Name, top_of};

const TABLE: &str = include_str!("stdlib.tsv");

pub struct StandardMember {
    pub name: &'static str,
    /// See the script for the letters.
    pub kind: char,
    pub is_abstract: bool,
    pub parameters: Option<&'static str>,
}

/// The same few names are asked for again and again.
fn row(name: &str) -> Option<Row> {
    thread_local!(static FOUND: RefCell<FxHashMap<Name, Option<Row>>> = RefCell::default());
    FOUND.with_borrow_mut(|found| {
        found
            .get(name)
            .copied()
            .unwrap_or_else(|| *found.entry(name.into()).or_insert(search(TABLE, name)))
    })
}

fn column(name: &str, kind: &str, position: usize) -> impl Iterator<Item = &'static str> + use<> {
    row(name).filter(|row| row.kind == kind).into_iter().flat_map(move |row| row.words(position))
}

/// Whether `dotted` lies in the standard library.
pub fn contains(dotted: &str) -> bool {
    row(top_of(dotted)).is_some()
}

pub fn knows(dotted: &str) -> bool {
    row(dotted).is_some()
}

pub fn is_builtin(name: &str) -> bool {
    static BUILTINS: LazyLock<FxHashSet<&str>> =
        LazyLock::new(|| column("builtins", "module", 0).collect());
    BUILTINS.contains(name)
}

pub fn is_in_typing(name: &str) -> bool {
    column("typing", "module", 0).any(|known| known == name)
}

/// What `from module import *` binds, if the module is known.
pub fn exported(module: &str) -> Option<impl Iterator<Item = &'static str> + use<>> {
    row(module).filter(|row| row.kind == "module").map(|_| column(module, "module", 0))
}

/// The canonical name of a class.
pub fn class(dotted: &str) -> Option<&'static str> {
    row(dotted).and_then(|row| match row.kind {
        "class" => Some(row.name),
        "alias" => Some(row.rest),
        _ => None,
    })
}

pub fn function(dotted: &str) -> Option<Shape> {
    row(dotted).filter(|row| row.kind == "function").map(|row| shape(row.rest))
}

/// In method resolution order, without the class itself.
pub fn ancestors(class: &str) -> impl Iterator<Item = &'static str> + use<> {
    column(class, "class", 0)
}

/// Whether `issubclass` holds through registration or a subclass hook.
pub fn satisfies(class: &str, abstract_base: &str) -> bool {
    column(class, "class", 1).any(|base| base == abstract_base)
}

pub fn members(class: &str) -> impl Iterator<Item = StandardMember> + use<> {
    column(class, "class", 2).filter_map(|entry| {
        let mut parts = entry.splitn(3, ':');
        let (name, kind) = (parts.next()?, parts.next()?.chars().next()?);
        Some(StandardMember {
            name,
            kind: kind.to_ascii_lowercase(),
            is_abstract: kind.is_uppercase(),
            parameters: parts.next(),
        })
    })
}

/// Reads a parameter list such as `a,b=,/,*args,c=,**kwargs`.
pub fn shape(parameters: &str) -> Shape {
    let mut slots: Vec<Slot> = Vec::new();
    let mut kind = Kind::Either;
    for part in parameters.split(',').filter(|part| !part.is_empty()) {
        let name = part.trim_matches(['*', '=']).into();
        match part {
            "/" => {
                for slot in &mut slots {
                    slot.kind = Kind::PositionalOnly;
                }
            }
            "*" => kind = Kind::KeywordOnly,
            _ if part.starts_with("**") => {
                slots.push(Slot { name, kind: Kind::Kwargs, required: false })
            }
            _ if part.starts_with('*') => {
                slots.push(Slot { name, kind: Kind::Args, required: false });
                kind = Kind::KeywordOnly;
            }
            _ => slots.push(Slot { name, kind, required: !part.ends_with('=') }),
        }
    }
    Shape(slots)
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_row_is_found_by_its_name() {
        for line in super::TABLE.lines() {
            let name = line.split('\t').next().unwrap();
            assert_eq!(super::row(name).map(|row| row.name), Some(name));
        }
        assert!(super::row("builtins.nothing").is_none());
        assert_eq!(super::class("builtins.IOError"), Some("builtins.OSError"));
    }
}
