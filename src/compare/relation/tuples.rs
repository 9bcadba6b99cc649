//! The relation between tuples, of which one item may stand for any number.

use std::sync::Arc;

use super::{Answer, Relation};
use crate::model::types::{ClassRef, Type};
use crate::resolve::classes::Family;

const TUPLE: ClassRef = ClassRef::Standard("builtins.tuple");

impl Relation<'_, '_, '_> {
    pub(super) fn tuples(&mut self, given: &[Type], wanted: &[Type]) -> Answer {
        let is_anything =
            matches!(given, [whole @ Type::Unpacked(_)] if element(whole) == Type::Any);
        if is_anything && !matches!(wanted, [Type::Unpacked(_)]) {
            return self.options.any_fits[0].into();
        }
        let variadic =
            |items: &[Type]| items.iter().position(|item| matches!(item, Type::Unpacked(_)));
        let Some(before) = variadic(wanted) else {
            let is_as_long = given.len() == wanted.len() && variadic(given).is_none();
            return if is_as_long { self.arguments(given, wanted, &[]) } else { Answer::No };
        };
        let after = wanted.len() - before - 1;
        let Some(end) = given.len().checked_sub(after).filter(|&end| end >= before) else {
            return Answer::No;
        };
        if variadic(given).is_some_and(|position| !(before..end).contains(&position)) {
            return Answer::No;
        }
        let ends = self.arguments(&given[..before], &wanted[..before], &[]);
        let ends = ends.min(self.arguments(&given[end..], &wanted[before + 1..], &[]));
        ends.min(self.middle(&given[before..end], &wanted[before]))
    }

    fn middle(&mut self, given: &[Type], wanted: &Type) -> Answer {
        match (given, wanted.parts().next()) {
            (_, Some(Type::Variable(variable))) if self.is_free(variable) => {
                self.solved.push((variable.name.clone(), Type::Tuple(given.into())));
                Answer::Yes
            }
            ([only @ Type::Unpacked(_)], Some(Type::Variable(_))) => self.fits(only, wanted),
            (_, Some(Type::Variable(_))) => Answer::No,
            _ => self.all(given, |this, item| this.fits(&element(item), &element(wanted))),
        }
    }

    /// The items of an instance, if its class is a tuple.
    pub(super) fn tuple_items(&self, class: &ClassRef, arguments: &[Type]) -> Option<Vec<Type>> {
        let api = self.sides.api_of(class);
        if self.family(class) == Family::NamedTuple {
            let info = api.classes().info(class);
            let record = std::iter::once(class)
                .chain(info.ancestors())
                .find_map(|class| api.classes().record(class))?;
            let annotations = record.fields.iter().map(|field| field.detail.annotation);
            let types = annotations.map(|annotation| {
                annotation.map_or(Type::Any, |written| api.types().type_of(written))
            });
            return Some(types.map(|item| item.substitute(&info.parameters, arguments)).collect());
        }
        let whole = Type::Instance(TUPLE, arguments.into());
        (*class == TUPLE).then(|| vec![Type::Unpacked(Arc::new(whole))])
    }
}

/// `tuple[int | str, ...]` for `tuple[int, str]`.
pub fn of_any_length(items: &[Type]) -> Type {
    Type::Instance(TUPLE, [Type::union(items.iter().map(element))].into())
}

/// The type of one item, or of each that an unpacked tuple stands for.
fn element(item: &Type) -> Type {
    match item {
        Type::Unpacked(inner) if let Type::Instance(TUPLE, each) = &**inner => {
            each.first().cloned().unwrap_or(Type::Any)
        }
        Type::Unpacked(inner) if matches!(**inner, Type::Variable(_)) => Type::of(ClassRef::OBJECT),
        Type::Unpacked(_) => Type::Any,
        single => single.clone(),
    }
}
