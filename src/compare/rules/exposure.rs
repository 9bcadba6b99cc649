//! Private classes that reach users through public signatures and values.

use super::annotations::Direction;
use super::findings::{Place, Side, Subject};
use super::{ClassPair, Comparison};
use crate::model::types::{ClassRef, Def, Type};
use crate::resolve::classes::Family;
use crate::resolve::item::Item;
use crate::store::revision::module_of;

/// Aliases are looked into this deep.
const MAX_ALIAS_DEPTH: u32 = 3;

impl<'a> Comparison<'_, 'a> {
    /// Pairs the private classes that stand at the same place in two types, and gives the new type
    /// with the old classes in their places: those are compared by their members instead.
    pub fn expose_within(&mut self, subject: &Subject<'_, 'a>, old: &Type, new: &Type, direction: Direction) -> Type {
        let mut paired = Vec::new();
        self.align(old, new, direction, 0, &mut paired);
        let is_whole = matches!(old, Type::Instance(..));
        paired.retain(|(from, to, direction)| {
            self.expose(subject, from, to, *direction, is_whole && old.class() == Some(from))
        });
        paired.retain(|(from, to, _)| !self.matching.same_class(from, to));
        if paired.is_empty() { new.clone() } else { rename(new, &paired) }
    }

    fn align(
        &mut self,
        old: &Type,
        new: &Type,
        direction: Direction,
        depth: u32,
        paired: &mut Vec<(ClassRef, ClassRef, Direction)>,
    ) {
        match (old, new) {
            (Type::Alias(..), _) | (_, Type::Alias(..)) if depth < MAX_ALIAS_DEPTH => self.align(
                &self.old.types().expanded(old),
                &self.new.types().expanded(new),
                direction,
                depth + 1,
                paired,
            ),
            (Type::Union(_), _) | (_, Type::Union(_)) => {
                let (mut before, mut after): (Vec<&Type>, Vec<&Type>) = (
                    old.members().iter().filter(|member| holds_classes(member)).collect(),
                    new.members().iter().filter(|member| holds_classes(member)).collect(),
                );
                let mut twins = Vec::new();
                // The search is cut short because generated unions have thousands of members.
                before.retain(|member| {
                    after
                        .iter()
                        .take(32)
                        .position(|other| self.are_alike(member, other))
                        .map(|position| twins.push((*member, after.remove(position))))
                        .is_none()
                });
                twins.extend(
                    before
                        .iter()
                        .zip(&after)
                        .filter(|_| before.len() == 1 && after.len() == 1)
                        .map(|(old, new)| (*old, *new)),
                );
                twins.into_iter().for_each(|(old, new)| self.align(old, new, direction, depth, paired));
            }
            (Type::Callable(Some(before), from), Type::Callable(Some(after), to)) => {
                before
                    .iter()
                    .zip(after.iter())
                    .for_each(|(old, new)| self.align(old, new, direction.reversed(), depth, paired));
                self.align(from, to, direction, depth, paired);
            }
            _ => {
                paired.extend(
                    old.class()
                        .zip(new.class())
                        .filter(|(old, _)| old.def().is_some())
                        .map(|(old, new)| (old.clone(), new.clone(), direction)),
                );
                old.parts().zip(new.parts()).for_each(|(old, new)| self.align(old, new, direction, depth, paired));
            }
        }
    }

    fn are_alike(&self, old: &Type, new: &Type) -> bool {
        match (old, new) {
            (Type::Instance(old, _), Type::Instance(new, _)) => self.matching.same_class(old, new),
            _ => std::mem::discriminant(old) == std::mem::discriminant(new),
        }
    }

    /// Queues a private class for comparison. `is_whole`: the subject gives just an instance of it.
    pub fn expose(
        &mut self,
        subject: &Subject<'_, 'a>,
        old: &ClassRef,
        new: &ClassRef,
        direction: Direction,
        is_whole: bool,
    ) -> bool {
        let Some(def) = old.def().filter(|&def| self.old.owns(def)) else { return false };
        let family = self.old.classes().info(old).family;
        if family == Family::TypedDict {
            self.flows.entry(def).or_default()[direction as usize] = true;
        }
        let is_structural =
            matches!(family, Family::TypedDict | Family::Protocol) && self.new.classes().info(new).family == family;
        if self.matching.is_public(def)
            || !new.def().is_some_and(|new| self.new.owns(new))
            || !(direction == Direction::Out || is_structural)
            || !self.old.module(module_of(def.file)).is_checked()
        {
            return false;
        }
        self.queue_exposed(subject, def, new, is_whole && direction == Direction::Out);
        true
    }

    /// The subject evidently gives an instance of `old`, and now one of `new`.
    pub fn expose_instance(&mut self, subject: &Subject<'_, 'a>, old: &ClassRef, new: &ClassRef) {
        // A public value that is given another class must keep the members of the first.
        let is_swapped = matches!(&subject.old, Some(Side { item: Item::Value(_), .. }))
            && subject.member.is_none()
            && new.def().is_some()
            && !self.matching.same_class(old, new)
            && !self.new.classes().is_subclass(new, &self.matching.translate(old));
        if !self.expose(subject, old, new, Direction::Out, true)
            && let Some(def) = old.def().filter(|_| is_swapped)
        {
            self.queue_exposed(subject, def, new, true);
        }
    }

    fn queue_exposed(&mut self, subject: &Subject<'_, 'a>, def: Def, new: &ClassRef, is_whole: bool) {
        let old = &ClassRef::Project(def);
        if !self.queued.contains(&(old.clone(), new.clone())) {
            let item = subject.old.as_ref().map(|side| &side.item).filter(|_| is_whole);
            let instance = match item {
                Some(Item::Function(function)) if function.style == crate::resolve::item::Style::Plain => function
                    .signature
                    .as_ref()
                    .and_then(|signature| self.calling(subject, function, &signature.shape.plain_call())),
                Some(Item::Value(_) | Item::Property(_)) => self.reading(subject),
                _ => None,
            };
            let paths = if subject.member.is_none() && matches!(item, Some(Item::Value(_))) {
                subject.place.paths.clone()
            } else {
                vec![self.old.qualified_name(def)]
            };
            let place = Place {
                paths,
                import: instance.as_ref().map(|_| subject.place.import.clone()).unwrap_or_default(),
                is_shadowed: subject.place.is_shadowed,
                instance: Some(instance.unwrap_or_default()),
            };
            self.queue(ClassPair { old: old.clone(), new: new.clone(), place, is_exposed: true });
        }
    }
}

fn holds_classes(member: &Type) -> bool {
    matches!(member, Type::Alias(..) | Type::Instance(ClassRef::Project(_), _)) || member.parts().next().is_some()
}

fn rename(new: &Type, paired: &[(ClassRef, ClassRef, Direction)]) -> Type {
    new.map(&|part| {
        let Type::Instance(class, arguments) = part else { return None };
        let (old, ..) = paired.iter().find(|(_, successor, _)| successor == class)?;
        Some(Type::Instance(old.clone(), arguments.iter().map(|argument| rename(argument, paired)).collect()))
    })
}
