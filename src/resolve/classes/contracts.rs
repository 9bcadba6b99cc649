//! What abstract classes and protocols require.

use super::{Classes, Family};
use crate::model::types::ClassRef;
use crate::model::{Name, is_special};
use crate::resolve::classes::members::{Member, Presence};
use crate::resolve::known::typeshed;
use std::sync::Arc;

impl Classes<'_> {
    /// The members that a subclass must define before it can have instances, sorted.
    pub fn abstract_names(&self, class: &ClassRef) -> Arc<[Name]> {
        let list = || {
            let info = self.info(class);
            let mut names: Vec<Name> = self
                .own_members(class)
                .iter()
                .filter(|(_, member)| member.item.is_abstract())
                .map(|(name, _)| name.clone())
                .collect();
            for inherited in info.parents().into_iter().map(|parent| self.abstract_names(parent)) {
                let is_open = |name: &&Name| {
                    self.member(class, name).is_some_and(|member| {
                        member.item.is_abstract() && !self.may_be_hidden(class, &member.owner)
                    })
                };
                names.extend(inherited.iter().filter(is_open).cloned());
            }
            names.sort_unstable();
            names.dedup();
            names.into()
        };
        self.state().abstract_names.get(class, list).unwrap_or_default()
    }

    /// Whether type checkers match it by its members, as they do `Iterable`.
    pub fn is_structural(&self, class: &ClassRef) -> bool {
        match class {
            ClassRef::Standard(name) => typeshed::is_protocol(name),
            _ => self.info(class).family == Family::Protocol,
        }
    }

    /// What a class must have to satisfy a structural one, sorted.
    pub fn protocol_members(&self, protocol: &ClassRef) -> Vec<Name> {
        if let ClassRef::Standard(name) = protocol {
            return typeshed::required_members(name).map(Name::from).collect();
        }
        let info = self.info(protocol);
        let mut names = Vec::new();
        for class in std::iter::once(protocol).chain(info.ancestors()) {
            let is_required = |name: &Name, member: &Member| {
                if class.def().is_none() {
                    member.item.is_abstract()
                } else {
                    !member.generated
                        && !matches!(member.presence, Presence::Instance(_))
                        && (!is_special(name) || member.item.function().is_some())
                }
            };
            names.extend(
                self.own_members(class)
                    .iter()
                    .filter(|(name, member)| {
                        is_required(name, member)
                            && !matches!(name.as_str(), "__init__" | "__new__")
                    })
                    .map(|(name, _)| name.clone()),
            );
        }
        names.sort_unstable();
        names.dedup();
        names
    }
}
