//! The standard library as type checkers see it, from the table that scripts/typeshed_table.py
//! writes.

use std::sync::Arc;

use super::stdlib;
use super::table::{Row, search};
use crate::extract::parse_annotation;
use crate::model::expr::Expr;
use crate::model::types::{ClassRef, Form, MemberType, Type, Variance};

const TABLE: &str = include_str!("typeshed.tsv");

/// The columns of a class.
const PARAMETERS: usize = 0;
const ANCESTORS: usize = 1;
const REQUIRED: usize = 2;
const DEFAULTS: usize = 3;

fn class_row(class: &str) -> Option<Row> {
    search(TABLE, class).filter(|row| row.kind != "alias")
}

pub fn variances(class: &str) -> Vec<Variance> {
    let signs = class_row(class).map_or("", |row| row.column(PARAMETERS));
    let variance = |sign| match sign {
        '+' => Variance::Covariant,
        '-' => Variance::Contravariant,
        _ => Variance::Invariant,
    };
    signs.chars().map(variance).collect()
}

/// Empty for a class that is no protocol.
pub fn required_members(class: &str) -> impl Iterator<Item = &'static str> + use<> {
    class_row(class).into_iter().flat_map(|row| row.words(REQUIRED))
}

pub fn is_protocol(class: &str) -> bool {
    class_row(class).is_some_and(|row| row.kind == "protocol")
}

/// Each by its name, and as the table spells it with its arguments.
fn ancestors(class: &str) -> impl Iterator<Item = (&'static str, &'static str)> + use<> {
    let spelled = class_row(class).into_iter().flat_map(|row| row.words(ANCESTORS));
    spelled.map(|text| (text.split('[').next().unwrap_or(text), text))
}

pub fn derives_from(class: &str, ancestor: &str) -> bool {
    ancestors(class).any(|(name, _)| name == ancestor)
}

/// The generic arguments that `class[arguments]` gives to an ancestor, if it is one.
pub fn arguments_for(class: &str, arguments: &[Type], ancestor: &str) -> Option<Arc<[Type]>> {
    let (_, spelled) = ancestors(class).find(|(name, _)| *name == ancestor)?;
    Some(read(spelled, &completed(class, arguments)).parts().cloned().collect())
}

/// With the defaults of the parameters that are left out.
fn completed(class: &str, arguments: &[Type]) -> Vec<Type> {
    let defaults = class_row(class).into_iter().flat_map(|row| row.words(DEFAULTS));
    arguments
        .iter()
        .cloned()
        .chain(defaults.skip(arguments.len()).map(|default| read(default, &[])))
        .collect()
}

/// What a name from `_typeshed` stands for. That module exists only for type checkers.
pub fn for_checkers(of: &Type) -> Option<Type> {
    let Type::Instance(ClassRef::Foreign(dotted), arguments) = of else { return None };
    let row = search(TABLE, Some(dotted).filter(|dotted| dotted.starts_with("_typeshed."))?)?;
    Some(match row.kind {
        "alias" => read(row.column(1), arguments),
        _ => Type::standard(row.name, arguments.clone()),
    })
}

/// A member of `class[arguments]`, its own or inherited from other than `object`.
pub fn member(class: &str, arguments: &[Type], name: &str) -> Option<MemberType> {
    let in_class = |owner: &str| search(TABLE, &format!("{owner}:{name}"));
    if let Some(row) = in_class(class) {
        return Some(member_of_row(row, &completed(class, arguments)));
    }
    let (owner, row) = ancestors(class).find_map(|(owner, _)| Some((owner, in_class(owner)?)))?;
    Some(member_of_row(row, &arguments_for(class, arguments, owner)?))
}

fn member_of_row(row: Row, arguments: &[Type]) -> MemberType {
    if row.kind == "value" {
        return MemberType::Value(read(row.rest, arguments));
    }
    let columns: Vec<&str> = row.rest.split('\t').collect();
    let mut forms = Vec::new();
    for pair in columns.chunks_exact(2) {
        let mut parameters: Vec<Type> = read(pair[1], arguments).parts().cloned().collect();
        let result = parameters.pop().unwrap_or(Type::Any);
        forms.push(Form { shape: stdlib::shape(pair[0]), parameters, result });
    }
    MemberType::Method(forms)
}

fn read(spelled: &str, arguments: &[Type]) -> Type {
    parse_annotation(spelled).map_or(Type::Any, |expr| lower(&expr, arguments))
}

fn lower(expr: &Expr, arguments: &[Type]) -> Type {
    let each = |items: &[Expr]| items.iter().map(|item| lower(item, arguments)).collect::<Vec<_>>();
    let instance = |class: &Expr, given: &[Expr]| match class_row(&class.to_string()) {
        Some(row) => Type::standard(row.name, each(given)),
        None => Type::Any,
    };
    match expr {
        Expr::None => Type::None,
        Expr::Name(name) if name == "Never" => Type::Never,
        Expr::Name(name) if name == "Self" => Type::OwnClass,
        Expr::Name(name) => {
            let position = name.strip_prefix('T').and_then(|number| number.parse::<usize>().ok());
            position.and_then(|position| arguments.get(position).cloned()).unwrap_or(Type::Any)
        }
        Expr::Union(members) => Type::union(each(members)),
        Expr::Tuple(items) | Expr::List(items) => Type::Tuple(each(items).into()),
        Expr::Subscript(class, given) => match &**given {
            // One argument that is itself a tuple reads as several.
            Expr::Tuple(_) if variances(&class.to_string()).len() == 1 => {
                instance(class, std::slice::from_ref(given))
            }
            _ => instance(class, given.as_arguments()),
        },
        class => instance(class, &[]),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_row_is_found_and_every_form_is_whole() {
        for line in TABLE.lines() {
            let name = line.split('\t').next().unwrap();
            let row = search(TABLE, name).unwrap_or_else(|| panic!("{name} is out of order"));
            if row.kind == "method"
                && let MemberType::Method(forms) = member_of_row(row, &[])
            {
                let is_whole = |form: &Form| form.shape.0.len() == form.parameters.len();
                assert!(!forms.is_empty() && forms.iter().all(is_whole), "{line}");
            }
        }
    }

    #[test]
    fn a_tuple_stays_one_argument() {
        let pair = [Type::standard("builtins.str", []), Type::None];
        let items = arguments_for("collections.abc.ItemsView", &pair, "collections.abc.Iterable");
        assert_eq!(items.as_deref(), Some(&[Type::Tuple(pair.into())][..]));
    }
}
