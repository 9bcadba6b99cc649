//! A class as a whole: the order in which its parts are compared, and its type parameters.

use super::annotations::OLD_INTO_NEW;
use super::findings::{Side, Subject};
use super::relation::{Answer, Options, Relation};
use super::{ClassPair, Comparison};
use crate::model::cases::Case;
use crate::model::types::{ClassRef, Type};
use crate::resolve::classes::Family;
use crate::resolve::item::Item;

impl<'a> Comparison<'_, 'a> {
    /// A `TypedDict` is judged by where it is used, so those wait until all the rest is seen.
    pub fn queued_classes(&mut self) {
        let mut dictionaries = Vec::new();
        loop {
            while let Some(pair) = self.classes.pop_front() {
                match [self.old.classes().info(&pair.old).family, self.new.classes().info(&pair.new).family] {
                    [Family::TypedDict, Family::TypedDict] => dictionaries.push(pair),
                    _ => self.class(&pair),
                }
            }
            // Those with a known use first: they pass it on to the ones nested in them.
            let used =
                dictionaries.iter().rposition(|pair| pair.old.def().is_some_and(|def| self.flows.contains_key(&def)));
            let Some(next) = used.or(dictionaries.len().checked_sub(1)) else { return };
            self.typed_dict(&dictionaries.swap_remove(next));
        }
    }

    pub fn class_subject<'s>(&self, pair: &'s ClassPair) -> Subject<'s, 'a> {
        let side = |api, class: &ClassRef| Some(Side::at(api, Item::Class(class.clone()), class.def()));
        Subject { place: &pair.place, member: None, old: side(self.old, &pair.old), new: side(self.new, &pair.new) }
    }

    pub fn class(&mut self, pair: &ClassPair) {
        let subject = self.class_subject(pair);
        let (old, new) = (self.old.classes().info(&pair.old), self.new.classes().info(&pair.new));
        if [&old, &new].iter().any(|info| info.unseen_base == Some(ClassRef::Unreadable))
            && (old.unseen_base != new.unseen_base)
        {
            return;
        }
        let start = self.findings.len();
        let is_inherited = self.inherits_from_compared_base(pair);
        let lost = if is_inherited { Vec::new() } else { self.bases(pair, &subject) };
        self.enum_members(pair);
        self.members(pair, &lost, is_inherited);
        self.record_layout(pair, &subject);
        self.base_attributes(pair, &subject);
        self.writes(pair, &subject);
        if !pair.is_exposed {
            self.constructors(pair, start);
            self.type_parameters(pair, &subject);
            self.abilities(pair, &subject);
            self.metaclass_members(pair);
            self.protocols_satisfied(pair, &subject);
        }
        if !pair.is_exposed || old.family == Family::Protocol {
            self.obligations(pair, &subject, start);
        }
        self.one_change_for_each_field(pair, start);
    }

    /// Whether a pair of ancestors is compared under a public name of its own.
    pub fn is_compared(&self, old: &ClassRef, new: &ClassRef) -> bool {
        match old.def() {
            Some(def) => {
                self.matching.is_public(def)
                    && self.matching.translate(old) == *new
                    && self.queued.contains(&(old.clone(), new.clone()))
            }
            None => new.def().is_none() && self.matching.same_class(old, new),
        }
    }

    /// With one base that is compared itself, only what the class adds needs a look.
    fn inherits_from_compared_base(&self, pair: &ClassPair) -> bool {
        let (old, new) = (self.old.classes().info(&pair.old), self.new.classes().info(&pair.new));
        matches!((&old.bases[..], &new.bases[..]), ([(from, _)], [(to, _)]) if self.is_compared(from, to))
            && !self.base_arguments_differ(&pair.old, &pair.new)
    }

    pub fn base_arguments_differ(&self, old: &ClassRef, new: &ClassRef) -> bool {
        let (old, new) = (self.old.classes().info(old), self.new.classes().info(new));
        let spell = |info: &crate::resolve::classes::ClassInfo, argument: &Type| {
            self.spell(&argument.substitute(
                &info.parameters,
                &(0..info.parameters.len()).map(|slot| Type::Opaque(slot.to_string().into())).collect::<Vec<_>>(),
            ))
        };
        old.bases.iter().zip(&new.bases).any(|((_, before), (_, after))| {
            !before.iter().map(|argument| spell(&old, argument)).eq(after.iter().map(|argument| spell(&new, argument)))
        })
    }

    /// Whether an old method calls the method of its name in a base, which therefore has one.
    pub fn calls_super(&self, method: crate::model::types::Def) -> bool {
        use crate::model::summary::Callee;
        let binding = self.old.binding(method);
        binding.function().is_some_and(|function| {
            let is_base_call = |callee: &Callee| matches!(callee, Callee::Super(name) | Callee::Path(crate::model::expr::Expr::Attribute(_, name)) if *name == binding.name);
            function.body.flow.calls.iter().any(|call| is_base_call(&call.callee)) || function.decorators.iter().any(|decorator| decorator.tail() == Some("override"))
        })
    }

    fn type_parameters(&mut self, pair: &ClassPair, subject: &Subject<'_, 'a>) {
        let (old, new) = (self.old.classes().info(&pair.old), self.new.classes().info(&pair.new));
        for ((base, before), (successor, after)) in
            old.bases.iter().zip(&new.bases).filter(|((base, _), _)| base.def().is_none())
        {
            let is_plain = |arguments: &[Type]| {
                !arguments.is_empty() && arguments.iter().all(|argument| *argument == super::relation::erased(argument))
            };
            let (from, to) =
                (Type::Instance(base.clone(), before.clone()), Type::Instance(successor.clone(), after.clone()));
            if base == successor
                && is_plain(before)
                && is_plain(after)
                && Relation::new(self.matching, None, super::annotations::NEW_INTO_OLD).fits(&to, &from) == Answer::No
            {
                let message = format!("base changed from `{}` to `{}`", self.spell(&from), self.spell(&to));
                self.report(subject, Case::R5, message);
            }
        }
        if old.parameters.is_empty() || pair.new.def().is_none() || new.unseen_base.is_some() {
            return;
        }
        let count = old.parameters.len();
        if new.parameters.len() < count || new.parameters[count..].iter().any(|variable| !variable.optional) {
            let message =
                format!("takes {}, not {count}", crate::model::counted(new.parameters.len(), "type parameter"));
            self.report(subject, Case::R5, message);
        } else if let Some((_, after)) = old.parameters.iter().zip(&new.parameters).find(|(before, after)| {
            Relation::new(self.matching, None, Options { solves: false, ..OLD_INTO_NEW })
                .fits(&before.bound, &after.bound)
                == Answer::No
        }) {
            let message = format!("type parameter `{}` is now bound to `{}`", after.name, self.spell(&after.bound));
            self.report(subject, Case::R5, message);
        }
    }
}
