//! Judges the types of parameters, results and aliases, and picks their rows.

use std::sync::Arc;

use super::Comparison;
use super::findings::{Cause, Subject};
use super::relation::{Answer, FUNCTION_SLOTS, Options, Relation};
use crate::model::cases::Case;
use crate::model::types::{ClassRef, Def, Type, TypeVariable};
use crate::model::{Name, join};
use crate::resolve::classes::Family;
use crate::resolve::item::{Detail, Located};

/// Whether values go from the user to the library, or out to the user.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    In,
    Out,
}

impl Direction {
    pub fn reversed(self) -> Self {
        if self == Self::In { Self::Out } else { Self::In }
    }
}

/// What the type variables of a new signature stand for in the calls of the old one.
pub type Solved = Vec<(Name, Type)>;

/// `Any` in the new type is the author's word that anything goes; in the old type it is a promise.
pub const OLD_INTO_NEW: Options = Options {
    any_fits: [false, true],
    solves: true,
    promotes_numbers: false,
    ignores_constraints: false,
    trusts_aliases: true,
};
pub const NEW_INTO_OLD: Options = Options {
    any_fits: [true, true],
    solves: false,
    promotes_numbers: true,
    ignores_constraints: false,
    trusts_aliases: false,
};
const STRICT: Options = Options { any_fits: [false, false], ..OLD_INTO_NEW };

fn with_slot(variable: &TypeVariable, slot: usize) -> Type {
    Type::Variable(Arc::new(TypeVariable { slot: Some(slot), ..variable.clone() }))
}

fn has_constraint(of: &Type) -> bool {
    matches!(of, Type::Constrained(..)) || of.parts().any(has_constraint)
}

impl<'c, 'a> Comparison<'c, 'a> {
    pub fn relation<'r>(&self, subject: &Subject<'r, 'a>, options: Options) -> Relation<'r, 'c, 'a>
    where
        'c: 'r,
    {
        Relation::new(self.matching, subject.member.map(|member| member.classes[1]), options)
    }

    /// An annotation as users of the subject's class see it, with generic arguments substituted.
    pub fn viewed(&self, subject: &Subject, annotation: Located) -> Type {
        let side = usize::from(!self.old.owns(annotation.site));
        let api = self.matching.api(annotation.site);
        let written = api.types().type_of(annotation);
        let Some((class, owner)) = subject.member.and_then(|member| Some((member.classes[side], member.owners[side]?)))
        else {
            return written;
        };
        let declared = &api.classes().info(owner).parameters;
        if declared.is_empty() {
            return written;
        }
        let own: Vec<Type> = api
            .classes()
            .info(class)
            .parameters
            .iter()
            .enumerate()
            .map(|(slot, variable)| with_slot(variable, slot))
            .collect();
        written.substitute(declared, &api.classes().arguments_for(class, &own, owner))
    }

    /// A default of `None` makes a parameter optional, whether or not its annotation says so.
    pub fn parameter_type(&self, subject: &Subject, detail: Detail, other: Detail) -> Type {
        let written = detail.annotation.map_or(Type::Any, |annotation| self.viewed(subject, annotation));
        let is_none =
            |detail: Detail| detail.default.is_some_and(|default| *default.expr == crate::model::expr::Expr::None);
        // Where both sides have that default, it decides; otherwise it only ever adds.
        if is_none(detail) && written != Type::Any && (is_none(other) || other.annotation.is_some()) {
            Type::union([written, Type::None])
        } else {
            written
        }
    }

    /// Gives each type variable of an old function an identity of its own.
    pub fn rigid(of: &Type) -> Type {
        use std::hash::BuildHasher;
        of.map(&|part| match part {
            Type::Variable(variable) if variable.slot.is_none() => {
                Some(with_slot(variable, rustc_hash::FxBuildHasher.hash_one(&variable.name) as usize | FUNCTION_SLOTS))
            }
            _ => None,
        })
    }

    /// Spares the relation most annotations: those that are unchanged, and hide no alias or variable.
    fn is_plainly_same(&self, old: &Type, new: &Type) -> bool {
        let is_same_form = match (old, new) {
            (Type::Instance(from, _), Type::Instance(to, _)) => from == to || self.matching.translate(from) == *to,
            (Type::Union(_), Type::Union(_)) | (Type::Tuple(_), Type::Tuple(_)) => true,
            (Type::Callable(from, _), Type::Callable(to, _)) => from.is_some() == to.is_some(),
            _ => matches!(old, Type::Any | Type::None | Type::Literal(_)) && old == new,
        };
        is_same_form
            && old.parts().count() == new.parts().count()
            && old.parts().zip(new.parts()).all(|(old, new)| self.is_plainly_same(old, new))
    }

    /// Types that are too large to relate are still the same if they read the same.
    fn read_alike(&self, old: &Type, new: &Type) -> bool {
        self.spell(&self.old.types().expanded(old)) == self.spell(&self.new.types().expanded(new))
    }

    /// With every alias left as its name.
    fn spell_aliases(&self, of: &Type) -> String {
        self.spell(&of.map(&|part| {
            if let Type::Alias(def, _) = part {
                Some(Type::Opaque(self.matching.api(*def).binding(*def).name.clone()))
            } else {
                None
            }
        }))
    }

    pub fn spell(&self, of: &Type) -> String {
        self.new.speller().spell_across(self.old, of)
    }

    fn changed_from(&self, old: &Type, new: &Type) -> String {
        let (before, after) = (self.spell(old), self.spell(new));
        let behind = |of: &Type, api: &crate::resolve::Api| match of {
            Type::Variable(variable) => self.spell(&variable.bound),
            other => self.spell(&other.map(&|part| match part {
                Type::Alias(def, _) if api.owns(*def) => Some(api.types().expanded(part)),
                Type::Variable(variable) => Some(variable.bound.clone()),
                _ => None,
            })),
        };
        let (before, after) =
            if before == after { (behind(old, self.old), behind(new, self.new)) } else { (before, after) };
        if before == after
            && let Some((from, to)) = self.namesake_classes(old, new)
        {
            return format!(" from `{from}` to `{to}`");
        }
        if before == after || before.len() + after.len() > 160 {
            self.member_difference(&before, &after)
        } else {
            format!(" from `{before}` to `{after}`")
        }
    }

    /// The full names of two different classes that are called the same.
    fn namesake_classes(&self, old: &Type, new: &Type) -> Option<(String, String)> {
        let full = |class: &ClassRef| match class {
            ClassRef::Project(def) => self.matching.api(*def).qualified_name(*def),
            ClassRef::Standard(name) => (*name).to_owned(),
            ClassRef::Foreign(name) => name.to_string(),
            ClassRef::Unreadable => "?".to_owned(),
        };
        let own = old
            .class()
            .zip(new.class())
            .filter(|(old, new)| !self.matching.same_class(old, new))
            .map(|(old, new)| (full(old), full(new)));
        own.or_else(|| old.parts().zip(new.parts()).find_map(|(old, new)| self.namesake_classes(old, new)))
    }

    /// For long unions: only what differs.
    fn member_difference(&self, before: &str, after: &str) -> String {
        let parts = |text: &'_ str| {
            text.split([',', '|', '[', ']'])
                .map(str::trim)
                .filter(|part| !part.is_empty())
                .map(str::to_owned)
                .collect::<std::collections::BTreeSet<_>>()
        };
        let (before, after) = (parts(before), parts(after));
        let listed = |verb, items: Vec<&String>| {
            (!items.is_empty()).then(|| {
                format!(
                    "{verb} {}{}",
                    join(items.iter().take(4).map(|item| format!("`{item}`")), ", "),
                    if items.len() > 4 { ", …" } else { "" }
                )
            })
        };
        let words: Vec<String> = [
            listed("lost", before.difference(&after).collect()),
            listed("gained", after.difference(&before).collect()),
        ]
        .into_iter()
        .flatten()
        .collect();
        if words.is_empty() { String::new() } else { format!(": {}", words.join("; ")) }
    }

    pub fn parameter(&mut self, subject: &Subject<'_, 'a>, name: &str, old: &Type, new: &Type) -> Solved {
        let new = &self.expose_within(subject, old, new, Direction::In);
        if self.is_plainly_same(old, new) {
            return Solved::new();
        }
        let mut relation = self.relation(subject, OLD_INTO_NEW);
        let answer = relation.fits(&Self::rigid(old), new);
        let holds = |options| self.relation(subject, options).fits(old, new) == Answer::Yes;
        let is_constraint = || {
            (has_constraint(&self.old.types().expanded(old))
                || has_constraint(&self.new.types().expanded(new))
                || relation.refused.is_some())
                && holds(Options { ignores_constraints: true, ..OLD_INTO_NEW })
        };
        if answer == Answer::Yes {
            let fits_back = |options| self.relation(subject, options).fits(new, old) == Answer::Yes;
            if !fits_back(STRICT) {
                let case = match is_constraint() && fits_back(Options { ignores_constraints: true, ..STRICT }) {
                    true if has_constraint(&self.new.types().expanded(new)) => Case::C3,
                    true => Case::C2,
                    false => self.widening_row(old, new),
                };
                let message = format!("type of `{name}` widened{}", self.changed_from(old, new));
                let is_contract = subject.is_contract() && *new != Type::Any;
                self.report(
                    subject,
                    if is_contract { Case::E2 } else { case },
                    message + if is_contract { ", which implementers must accept too" } else { "" },
                )
                .about(name);
            }
        } else if !(relation.gave_up && self.read_alike(old, new)) {
            let (case, verb) = match () {
                () if is_constraint() => {
                    (if has_constraint(&self.old.types().expanded(old)) { Case::C4 } else { Case::C1 }, "narrowed")
                }
                () if holds(Options { any_fits: [true; 2], ..OLD_INTO_NEW }) => (Case::T0, "narrowed"),
                () if holds(Options { promotes_numbers: true, ..OLD_INTO_NEW }) => (Case::T6, "changed"),
                () => self.narrowing_row(subject, old, new),
            };
            let message = match (old, &relation.refused) {
                (Type::Any, _) => format!("`{name}` took anything, and now takes `{}`", self.spell(new)),
                (_, Some(value)) => {
                    format!("type of `{name}` {verb}{}: {value} is now refused", self.changed_from(old, new))
                }
                _ => format!("type of `{name}` {verb}{}", self.changed_from(old, new)),
            };
            let doubt = relation.doubt.clone().filter(|_| answer == Answer::Unknown);
            let shared = self.shared_cause(subject, old, new);
            let finding = self.report(subject, case, message).about(name).doubt(doubt);
            shared.into_iter().for_each(|cause| _ = finding.cause(cause, 1));
        }
        relation.solved
    }

    /// When the annotation stays and an alias or a base's argument behind it changes, that is the cause.
    pub fn shared_cause(&self, subject: &Subject, old: &Type, new: &Type) -> Option<Cause> {
        fn first_alias(of: &Type) -> Option<Def> {
            if let Type::Alias(def, _) = of { Some(*def) } else { of.parts().find_map(first_alias) }
        }
        let name = |def: Def| &self.matching.api(def).binding(def).name;
        let aliases = first_alias(old)
            .zip(first_alias(new))
            .filter(|(from, to)| name(*from) == name(*to) && self.spell_aliases(old) == self.spell_aliases(new));
        let inherited = subject.member.filter(|member| {
            member.owners[0] != Some(member.classes[0])
                && member.owners[1] != Some(member.classes[1])
                && self.base_arguments_differ(member.classes[0], member.classes[1])
        });
        // An alias that is now just another name for a class has no definition of its own left.
        let collapsed = first_alias(old).filter(|&alias| {
            self.matching.is_public(alias)
                && self.matching.successor(alias).and_then(|entity| self.new.names().class_of(&entity)).is_some()
        });
        aliases
            .map(|(from, to)| Cause([Some(from), Some(to)], String::new()))
            .or(collapsed.map(|alias| Cause([Some(alias), None], String::new())))
            .or(inherited.map(|member| Cause(member.classes.map(ClassRef::def), "base arguments".to_owned())))
    }

    fn is_abstract(&self, of: &Type) -> bool {
        of.class().is_some_and(|class| {
            let api = self.matching.api_of(class);
            api.classes().info(class).family == Family::Protocol
                || !api.classes().abstract_names(class).is_empty()
                || *class == ClassRef::Standard("numbers.Number")
        })
    }

    fn is_same_container(&self, old: &Type, new: &Type) -> bool {
        match (old, new) {
            (Type::Instance(old, _), Type::Instance(new, _)) => self.matching.same_class(old, new),
            (Type::Tuple(_), Type::Tuple(_)) | (Type::Callable(..), Type::Callable(..)) => true,
            _ => false,
        }
    }

    /// Both types without aliases, and without a `None` that both have.
    fn cores(&self, old: &Type, new: &Type) -> (Type, Type) {
        let expand = |of: &Type| {
            Type::union(of.members().iter().map(|member| {
                if let Type::Alias(def, _) = member {
                    self.matching.api(*def).types().expanded(member)
                } else {
                    member.clone()
                }
            }))
        };
        let (old, new) = (expand(old), expand(new));
        let shared = old.members().contains(&Type::None) && new.members().contains(&Type::None);
        let core =
            |of: &Type| Type::union(of.members().iter().filter(|member| !shared || **member != Type::None).cloned());
        (core(&old), core(&new))
    }

    fn widening_row(&self, old: &Type, new: &Type) -> Case {
        let (old, new) = self.cores(old, new);
        match &new {
            Type::Union(members)
                if members.contains(&Type::None)
                    && members.iter().filter(|member| **member != Type::None).count() == old.members().len() =>
            {
                Case::T5
            }
            Type::Union(_) => Case::T4,
            _ if self.is_same_container(&old, &new) => Case::T11,
            _ if self.is_abstract(&new) => Case::T7,
            _ => Case::T9,
        }
    }

    fn narrowing_row(&self, subject: &Subject<'_, 'a>, old: &Type, new: &Type) -> (Case, &'static str) {
        let is_narrower = self.relation(subject, NEW_INTO_OLD).fits(new, old) == Answer::Yes;
        let (old, new) = self.cores(old, new);
        let case = match is_narrower {
            _ if self.is_same_container(&old, &new) => Case::T10,
            true if self.is_abstract(&old) => Case::T3,
            true => Case::T2,
            false => Case::T8,
        };
        (case, if is_narrower { "narrowed" } else { "changed" })
    }

    /// A result or an attribute.
    pub fn result_types(
        &mut self,
        subject: &Subject<'_, 'a>,
        old: &Type,
        written: &Type,
        solved: &[(Name, Type)],
        noun: &str,
    ) {
        let new = &self.expose_within(subject, old, written, Direction::Out);
        // Nobody uses the result of a procedure, and a function that never returned may start to.
        if self.is_plainly_same(old, new) || matches!(old, Type::Never) || (*old == Type::None && noun != "type") {
            return;
        }
        let mut relation = self.relation(subject, NEW_INTO_OLD);
        let answer = relation.fits(&instantiate(new, solved), &Self::rigid(old));
        if answer == Answer::Yes {
            let options = Options { trusts_aliases: true, ..NEW_INTO_OLD };
            if self.relation(subject, options).fits(old, &instantiate(new, solved)) == Answer::No {
                let is_contract = subject.is_contract();
                let message = format!("{noun} narrowed{}", self.changed_from(old, written))
                    + if is_contract { ", which implementers must match" } else { "" };
                self.report(subject, if is_contract { Case::E2 } else { Case::R2 }, message);
            }
        } else if !(relation.gave_up && self.read_alike(old, new)) {
            let is_wider =
                self.relation(subject, Options { trusts_aliases: false, ..OLD_INTO_NEW }).fits(old, new) == Answer::Yes;
            let value = relation.refused.map(|value| format!(": {value} can now come out")).unwrap_or_default();
            let message = format!(
                "{noun} {}{}{value}",
                if is_wider { "widened" } else { "changed" },
                self.changed_from(old, written)
            );
            let shared = self.shared_cause(subject, old, new);
            let finding =
                self.report(subject, Case::R1, message).doubt(relation.doubt.filter(|_| answer == Answer::Unknown));
            shared.into_iter().for_each(|cause| _ = finding.cause(cause, 1));
        }
    }

    /// Users put an alias on their own parameters, so it may widen.
    pub fn aliases(&mut self, subject: &Subject<'_, 'a>, old: Def, new: Def) {
        let Some((before, after)) = self.old.types().alias(old).zip(self.new.types().alias(new)) else { return };
        self.alias_types(subject, &before.value, &after.value, Cause([Some(old), Some(new)], String::new()));
    }

    pub fn alias_types(&mut self, subject: &Subject<'_, 'a>, before: &Type, after: &Type, cause: Cause) {
        let mut relation = self.relation(subject, OLD_INTO_NEW);
        let answer = relation.fits(before, after);
        if answer != Answer::Yes && !(relation.gave_up && self.read_alike(before, after)) {
            let message = format!("alias changed{}", self.changed_from(before, after));
            self.report(subject, Case::R3, message)
                .doubt(relation.doubt.filter(|_| answer == Answer::Unknown))
                .cause(cause, 0);
        } else if self.relation(subject, STRICT).fits(after, before) == Answer::No {
            let message = format!("alias widened{}", self.changed_from(before, after));
            self.report(subject, Case::R4, message);
        }
    }
}

pub fn instantiate(generic: &Type, solved: &[(Name, Type)]) -> Type {
    if solved.is_empty() {
        return generic.clone();
    }
    generic.map(&|part| {
        let Type::Variable(variable) = part else { return None };
        let given = solved
            .iter()
            .filter(|(name, _)| *name == variable.name && variable.slot.is_none())
            .map(|(_, given)| given.clone());
        Some(Type::union(given)).filter(|given| *given != Type::Never)
    })
}
