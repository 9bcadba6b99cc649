//! The members of enums.

use super::Classes;
use crate::model::Name;
use crate::model::expr::{Expr, Operator};
use crate::model::types::{ClassRef, Def};
use crate::resolve::classes::Family;
use crate::resolve::names::Time;
use crate::store::revision::is_stub;
use rustc_hash::FxHashMap;

pub struct EnumMember {
    pub name: Name,
    pub def: Def,
    pub value: Option<Expr>,
    /// Another name for an earlier member.
    pub is_alias: bool,
}

impl Classes<'_> {
    /// The members of an enum in order, with the values that `auto()` gives.
    /// The enum of which a variable is a member, or another name for one.
    pub fn enum_of(&self, variable: Def) -> Option<ClassRef> {
        let named =
            || self.names().entity(self.binding(variable).value()?, variable, Time::Now).def();
        let class = ClassRef::Project(self.owner(variable).or_else(|| self.owner(named()?))?);
        (self.info(&class).family == Family::Enum).then_some(class)
    }

    pub fn enum_members(&self, class: &ClassRef) -> Vec<EnumMember> {
        let info = self.info(class);
        let (Some(def), Family::Enum) = (class.def(), info.family) else { return Vec::new() };
        let is_custom = self.names().class_binding(def, "_generate_next_value_").is_some();
        let (is_flag, is_text) = (
            info.derives_from(&ClassRef::Standard("enum.Flag")),
            info.derives_from(&ClassRef::Standard("enum.StrEnum")),
        );
        let mut members: Vec<EnumMember> = Vec::new();
        let mut values: FxHashMap<&str, Option<Expr>> = FxHashMap::default();
        let mut seen = rustc_hash::FxHashSet::default();
        let mut highest = Some(0i64);
        for (def, variable) in self.body_variables(def) {
            let name = &self.binding(def).name;
            let declared = if is_stub(def.file) { variable.annotation.as_ref() } else { None };
            let Some(given) = variable.value.as_ref().or(declared) else {
                continue;
            };
            if name.starts_with('_')
                || given.tail() == Some("nonmember")
                || !matches!(
                    self.callables().defined_item(def),
                    crate::resolve::item::Item::Value(_)
                )
            {
                continue;
            }
            let value = match given {
                Expr::Name(other) if values.contains_key(other.as_str()) => {
                    values[other.as_str()].clone()
                }
                Expr::Union(parts) if is_flag => parts
                    .iter()
                    .try_fold(0, |bits, part| {
                        match part
                            .tail()
                            .and_then(|name| values.get(name).cloned())
                            .unwrap_or_else(|| self.types().constant(part, def))
                        {
                            Some(Expr::Int(more)) => Some(bits | more),
                            _ => None,
                        }
                    })
                    .map(Expr::Int),
                Expr::Call(_) if given.tail() != Some("auto") || is_custom => None,
                Expr::Call(_) if is_text => Some(Expr::Str(name.to_lowercase())),
                Expr::Call(_) if is_flag => highest.and_then(|highest| {
                    self.types().constant(
                        &Expr::Binary(
                            Operator::ShiftLeft,
                            Box::new(Expr::Int(1)),
                            Box::new(Expr::Int(i64::from(64 - highest.leading_zeros()))),
                        ),
                        def,
                    )
                }),
                Expr::Call(_) => highest.and_then(|highest| highest.checked_add(1)).map(Expr::Int),
                other => self.types().constant(other, def),
            };
            highest = match value {
                Some(Expr::Int(value)) => highest
                    .map(|highest| if members.is_empty() { value } else { highest.max(value) }),
                _ if value.is_some() => highest,
                _ => None,
            };
            let is_alias = value.as_ref().map_or_else(
                || given.tail().is_some_and(|other| values.contains_key(other)),
                |value| !seen.insert(value.to_string()),
            );
            values.insert(name, value.clone());
            members.push(EnumMember { name: name.clone(), def, value, is_alias });
        }
        members
    }
}
