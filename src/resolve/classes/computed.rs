//! Members that a class may have although no statement shows them.

use super::Classes;
use crate::model::doubt::Doubt;
use crate::model::is_special;
use crate::model::summary::ServedTable;
use crate::model::summary::{ANY_MEMBER, SetBy};
use crate::model::types::ClassRef;
use crate::resolve::classes::members::Presence;
use crate::resolve::names::Time;

impl Classes<'_> {
    /// Why a class may have a member that zvic does not find, if it may.
    pub fn why_class_open(&self, class: &ClassRef, name: &str) -> Option<Doubt> {
        let info = self.info(class);
        if let Some(base) = &info.unseen_base {
            return Some(Doubt::BaseMaySupply(self.class_name(base)));
        }
        let decorator =
            info.decorated_with.iter().find(|(member, _)| member == name).map(|(_, own)| own);
        if let Some(maker) = info.unseen_maker.as_ref().or(decorator) {
            return Some(Doubt::MakerMaySupply(maker.clone()));
        }
        let sets_any = |class: &ClassRef, method| {
            self.member(class, method)
                .and_then(|member| member.item.function()?.def)
                .and_then(|def| self.binding(def).function())
                .is_some_and(|function| function.body.sets_any_attribute)
        };
        let is_assembled = self.member(class, ANY_MEMBER).is_some()
            || sets_any(class, "__init_subclass__")
            || info.metaclass.as_ref().is_some_and(|metaclass| {
                sets_any(metaclass, "__new__") || sets_any(metaclass, "__init__")
            });
        if is_assembled
            || (!is_special(name) && (sets_any(class, "__init__") || sets_any(class, "__new__")))
        {
            return Some(Doubt::ComputedAttributes);
        }
        // The interpreter looks special methods up without `__getattr__`.
        if is_special(name) {
            return None;
        }
        let getattr = self.member(class, "__getattr__")?;
        let serves = getattr
            .item
            .function()
            .and_then(|function| self.binding(function.def?).function()?.body.serves.as_deref());
        serves
            .is_none_or(|serves| serves.open || !serves.tables.is_empty())
            .then_some(Doubt::GetattrMayServe)
    }

    /// Whether code elsewhere in the project sets attributes on the class or an ancestor.
    pub fn is_patched(&self, class: &ClassRef) -> bool {
        let info = self.info(class);
        let mut own = std::iter::once(class).chain(info.ancestors()).filter_map(ClassRef::def);
        own.any(|def| self.files.is_patched(&self.binding(def).name))
    }

    /// Whether `name` comes from `Generic`, which is left out of the bases.
    pub fn has_from_generic(&self, class: &ClassRef, name: &str) -> bool {
        let is_generic = |class: &ClassRef| !self.info(class).parameters.is_empty();
        name == "__class_getitem__"
            && (is_generic(class) || self.info(class).ancestors().any(is_generic))
    }

    /// Whether the metaclass sets `name` on each class that it makes.
    pub fn is_set_by_metaclass(&self, class: &ClassRef, name: &str) -> bool {
        let set =
            self.info(class).metaclass.as_ref().and_then(|metaclass| self.member(metaclass, name));
        set.is_some_and(
            |set| matches!(set.presence, Presence::Instance(by) if by >= SetBy::ConstructorAtTimes),
        )
    }

    /// Whether `__getattr__` is seen to serve `name`, or a model has it from its library's base.
    pub fn class_serves(&self, class: &ClassRef, name: &str) -> bool {
        let getattr =
            self.member(class, "__getattr__").and_then(|member| member.item.function()?.def);
        let served = getattr
            .and_then(|def| Some((def, self.binding(def).function()?.body.serves.as_deref()?)))
            .is_some_and(|(def, serves)| {
                serves.names.iter().any(|served| {
                    self.names().served_name(served, def).is_some_and(|own| own == name)
                }) || serves.tables.iter().any(|ServedTable { table, .. }| {
                    self.types()
                        .strings(table, def, Time::Call)
                        .entries
                        .iter()
                        .any(|(key, _)| key == name)
                })
            });
        let is_from_base = |ancestor: &ClassRef| {
            ancestor.is_unseen()
                && self.info(ancestor).model_style.is_some_and(|style| style.base_has(name))
        };
        let info = self.info(class);
        served || (info.model_style.is_some() && info.ancestors().any(is_from_base))
    }
}
