//! What instances can do by how their class is made: hold any attribute, be weakly referenced, and
//! be matched by position.

use super::Classes;
use crate::model::Name;
use crate::model::types::{ClassRef, Def};
use crate::resolve::known::records::{Shape, Switch};
use crate::resolve::names::Time;
use crate::store::revision::is_stub;

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Storage {
    pub dictionary: bool,
    pub weak_references: bool,
}

/// Deeper hierarchies are not searched.
const MAX_DEPTH: usize = 64;

impl Classes<'_> {
    /// `None` if it depends on something that zvic cannot see.
    pub fn storage(&self, class: &ClassRef) -> Option<Storage> {
        let info = self.info(class);
        if info.depth > MAX_DEPTH
            || info.unseen_maker.is_some()
            || info.metaclass.as_ref().is_some_and(|own| own.def().is_some())
        {
            return None;
        }
        let mut all = Storage::default();
        for class in std::iter::once(class).chain(info.ancestors()) {
            let own = match class {
                ClassRef::Project(def) => self.own_storage(*def)?,
                ClassRef::Standard("builtins.object" | "abc.ABC") => Storage::default(),
                ClassRef::Standard(name) if name.starts_with("collections.abc.") => {
                    Storage::default()
                }
                _ => return None,
            };
            all.dictionary |= own.dictionary;
            all.weak_references |= own.weak_references;
        }
        Some(all)
    }

    pub fn own_storage(&self, class: Def) -> Option<Storage> {
        if is_stub(class.file) {
            return None;
        }
        if let Some(recipe) = self.recipe(class).filter(|recipe| recipe.is_on(Switch::Slots)) {
            return Some(Storage {
                dictionary: false,
                weak_references: recipe.is_on(Switch::WeakSlot),
            });
        }
        let Some(slots) = self.names().own_binding(class, "__slots__") else {
            return Some(Storage { dictionary: true, weak_references: true });
        };
        let names = self.listed_names(slots)?;
        let has = |special| names.iter().any(|name| name == special);
        Some(Storage { dictionary: has("__dict__"), weak_references: has("__weakref__") })
    }

    /// The attributes that a class pattern takes by position. `None` if they are not known.
    pub fn match_arguments(&self, class: &ClassRef) -> Option<Vec<Name>> {
        let info = self.info(class);
        for class in std::iter::once(class).chain(info.ancestors()).take(MAX_DEPTH) {
            if let Some(written) =
                class.def().and_then(|def| self.names().own_binding(def, "__match_args__"))
            {
                return self.listed_names(written);
            }
            if let Some(record) =
                self.record(class).filter(|record| record.style.shape != Shape::Dictionary)
            {
                let positional = record
                    .fields
                    .iter()
                    .filter(|field| !field.keyword_only && field.parameter.is_some());
                let is_off = self.recipe(class.def()?)?.given(Switch::MatchArgs) == Some(false);
                return Some(
                    positional.filter(|_| !is_off).map(|field| field.name.clone()).collect(),
                );
            }
        }
        (info.unseen_base.is_none() && info.unseen_maker.is_none()).then(Vec::new)
    }

    fn listed_names(&self, variable: Def) -> Option<Vec<Name>> {
        let value = self.binding(variable).value()?;
        if let Some(only) = value.as_str() {
            return Some(vec![only.into()]);
        }
        let listed = self.types().strings(value, variable, Time::Now);
        listed.exact.then(|| listed.entries.into_iter().map(|(name, _)| name).collect())
    }
}
