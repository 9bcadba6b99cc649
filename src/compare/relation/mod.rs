//! Whether every value of one type is a value of another, across two revisions.

mod callables;
mod classes;
mod constrained;
pub mod implication;
mod sameness;
mod structure;
mod tuples;
mod unions;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::compare::sides::Sides;
use crate::model::doubt::Doubt;
use crate::model::expr::Expr;
use crate::model::types::{ClassRef, Def, Guard, Type, TypeVariable, Variance};
use crate::model::{Name, with_stack};
use crate::resolve::classes::Family;
use crate::resolve::known::typeshed;
use crate::resolve::names::Entity;

const MAX_STEPS: usize = 2_000_000;
const MAX_DEPTH: usize = 2_000;
/// The type variables of a class have slots below this, and those of a function from here on.
pub const FUNCTION_SLOTS: usize = 1 << 16;

/// Ordered so that `min` is "and" and `max` is "or".
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Answer {
    No,
    Unknown,
    Yes,
}

impl From<bool> for Answer {
    fn from(holds: bool) -> Self {
        if holds { Self::Yes } else { Self::No }
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Options {
    /// Whether `Any` in the narrow type, and in the wide one, fits where less is wanted.
    pub any_fits: [bool; 2],
    /// The wide type is a parameter's: its type variables take what their bounds allow.
    pub solves: bool,
    pub promotes_numbers: bool,
    pub ignores_constraints: bool,
    /// `list[Dog]` is no `list[Animal]`, as for type checkers.
    pub holds_invariance: bool,
    /// A public alias is the same on both sides, since a change to it is reported on the alias.
    pub trusts_aliases: bool,
}

pub struct Relation<'r, 'c, 'a> {
    sides: &'r Sides<'c, 'a>,
    options: Options,
    own_class: Option<&'r ClassRef>,
    steps: usize,
    depth: usize,
    /// The narrow type and the wide one have changed places, as in a callback's parameters.
    is_reversed: bool,
    /// Pairs of aliases, and of class and protocol. One that is still open is taken to hold.
    assumed: FxHashMap<([ClassRef; 2], Options), Answer>,
    /// What each type variable of the wide type was given.
    pub solved: Vec<(Name, Type)>,
    /// A value that a constraint refuses.
    pub refused: Option<String>,
    doubt: Option<Doubt>,
    /// The limits on size were reached.
    pub gave_up: bool,
}

impl<'r, 'c, 'a> Relation<'r, 'c, 'a> {
    pub fn new(
        sides: &'r Sides<'c, 'a>,
        own_class: Option<&'r ClassRef>,
        options: Options,
    ) -> Self {
        Self {
            sides,
            options,
            own_class,
            steps: 0,
            depth: 0,
            is_reversed: false,
            assumed: FxHashMap::default(),
            solved: Vec::new(),
            refused: None,
            doubt: None,
            gave_up: false,
        }
    }

    pub fn fits(&mut self, narrow: &Type, wide: &Type) -> Answer {
        self.steps += 1;
        if self.steps > MAX_STEPS || self.depth > MAX_DEPTH {
            self.gave_up = true;
            return self.unknown(Doubt::TypesTooLarge);
        }
        self.depth += 1;
        let answer = with_stack(|| self.decide(narrow, wide));
        self.depth -= 1;
        answer
    }

    /// What could not be seen, if that is why there is no answer.
    pub fn doubt_about(&self, answer: Answer) -> Option<Doubt> {
        if answer == Answer::Unknown { self.doubt.clone() } else { None }
    }

    fn unknown(&mut self, doubt: Doubt) -> Answer {
        self.doubt.get_or_insert(doubt);
        Answer::Unknown
    }

    fn all<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut test: impl FnMut(&mut Self, T) -> Answer,
    ) -> Answer {
        let mut answer = Answer::Yes;
        for item in items {
            answer = answer.min(test(self, item));
            if answer == Answer::No {
                break;
            }
        }
        answer
    }

    /// The relation in the other direction, as for a callback's parameters.
    fn fits_reversed(&mut self, narrow: &Type, wide: &Type) -> Answer {
        self.reverse();
        let answer = self.fits(wide, narrow);
        self.reverse();
        answer
    }

    fn reverse(&mut self) {
        self.options.any_fits.reverse();
        self.is_reversed = !self.is_reversed;
    }

    fn with_options(
        &mut self,
        options: Options,
        decide: impl FnOnce(&mut Self) -> Answer,
    ) -> Answer {
        let saved = std::mem::replace(&mut self.options, options);
        let answer = decide(self);
        self.options = saved;
        answer
    }

    /// Whether the variable is still free to stand for what it is given.
    fn is_free(&self, variable: &TypeVariable) -> bool {
        self.options.solves && variable.slot.is_none()
    }

    fn assuming(
        &mut self,
        pair: [ClassRef; 2],
        remember: bool,
        decide: impl FnOnce(&mut Self) -> Answer,
    ) -> Answer {
        let key = (pair, self.options);
        if let Some(known) = self.assumed.get(&key) {
            return *known;
        }
        self.assumed.insert(key.clone(), Answer::Yes);
        let answer = decide(self);
        if remember {
            self.assumed.insert(key, answer)
        } else {
            self.assumed.remove(&key)
        };
        answer
    }

    fn is_trusted(&self, one: Def, other: Def) -> bool {
        let leads_to = |from: Def, to: Def| {
            self.sides.old.owns(from)
                && self.sides.is_public(from)
                && self.sides.old.types().is_type_alias(from)
                && self.sides.successor(from) == Some(Entity::Def(to))
        };
        self.options.trusts_aliases && (leads_to(one, other) || leads_to(other, one))
    }

    fn expanded(&self, alias: &Type) -> Type {
        let Type::Alias(def, arguments) = alias else { return alias.clone() };
        let api = self.sides.api(*def);
        api.types().alias(*def).map_or_else(
            || Type::Opaque(api.binding(*def).name.clone()),
            |alias| alias.value.substitute(&alias.parameters, arguments),
        )
    }

    /// The members of a union, with aliases and `bool` written out.
    fn members(&self, whole: &Type) -> Vec<Type> {
        let (mut found, mut pending, mut seen) =
            (Vec::new(), vec![whole.clone()], FxHashSet::default());
        while let Some(next) = pending.pop() {
            match &next {
                Type::Union(members) => pending.extend(members.iter().rev().cloned()),
                Type::Alias(def, arguments)
                    if seen.insert(*def)
                        || (!arguments.is_empty()
                            && found.len() < 64
                            && pending.len() < 64
                            && !found.is_empty()) =>
                {
                    pending.push(self.expanded(&next))
                }
                Type::Alias(..) => {}
                _ if let Some(meant) = typeshed::for_checkers(&next) => pending.push(meant),
                _ => found.push(next),
            }
        }
        found
    }

    fn decide(&mut self, narrow: &Type, wide: &Type) -> Answer {
        match (narrow, wide) {
            (
                _,
                Type::Any
                | Type::Instance(ClassRef::Standard("builtins.object") | ClassRef::Unreadable, _),
            )
            | (Type::Never | Type::Instance(ClassRef::Unreadable, _), _) => Answer::Yes,
            _ if let Some(meant) = typeshed::for_checkers(narrow) => self.fits(&meant, wide),
            _ if let Some(meant) = typeshed::for_checkers(wide) => self.fits(narrow, &meant),
            (Type::Alias(one, given), Type::Alias(other, wanted))
                if self.is_trusted(*one, *other) =>
            {
                self.arguments(given, wanted, &[])
            }
            _ if let Some(answer) = self.aliases_of_literals(narrow, wide) => answer,
            (Type::Alias(one, given), Type::Alias(other, wanted)) => self.assuming(
                [*one, *other].map(ClassRef::Project),
                given.is_empty() && wanted.is_empty(),
                |this| this.unions(narrow, wide, true),
            ),
            (Type::Alias(..) | Type::Union(_), _) | (_, Type::Alias(..) | Type::Union(_)) => {
                self.unions(narrow, wide, false)
            }
            (_, Type::Variable(variable)) => self.fits_variable(narrow, variable),
            (_, Type::Unpacked(inner))
                if self.options.solves && matches!(**inner, Type::Variable(_)) =>
            {
                Answer::Yes
            }
            (Type::Any, _) => self.options.any_fits[0].into(),
            (Type::OwnClass | Type::Variable(_), Type::OwnClass) | (Type::None, Type::None) => {
                Answer::Yes
            }
            (_, Type::OwnClass) if self.options.solves => self.fits(narrow, &self.own_type()),
            (Type::OwnClass, _) => self.fits(&self.own_type(), &erased(wide)),
            (Type::Variable(variable), _) if self.is_reversed && self.is_free(variable) => {
                Answer::Yes
            }
            (Type::Variable(variable), _) => self.fits(&bound_of(variable), wide),
            (Type::Distinct(one, _), Type::Distinct(other, _))
            | (Type::Opaque(one), Type::Opaque(other))
                if one == other =>
            {
                Answer::Yes
            }
            (Type::Distinct(_, base), _) => self.fits(base, wide),
            (Type::Literal(value), Type::Distinct(name, _)) if name == "LiteralString" => {
                value.as_str().is_some().into()
            }
            (Type::Unpacked(one), Type::Unpacked(other)) | (Type::Rest(one), Type::Rest(other)) => {
                self.fits(one, other)
            }
            (Type::Guard(Guard::WhenTrue, _), Type::Guard(Guard::BothWays, _)) => Answer::No,
            (Type::Guard(_, one), Type::Guard(_, other)) => self.fits(one, other),
            (Type::Guard(..), _) => self.fits(&Type::standard("builtins.bool", []), wide),
            (_, Type::Constrained(base, predicate)) => self.constrained(narrow, base, predicate),
            (Type::Constrained(base, _), _) => {
                self.fits(base, wide).max(self.covered(narrow, std::slice::from_ref(wide)))
            }
            (Type::Opaque(text), _) | (_, Type::Opaque(text)) => {
                self.unknown(Doubt::UnreadableType(text.clone()))
            }
            (Type::Literal(one), Type::Literal(other)) => (one == other).into(),
            (Type::Literal(value), _) => {
                self.fits(&Type::standard(class_of_literal(value), []), wide)
            }
            (Type::EnumMember(one, name), Type::EnumMember(other, wanted)) => {
                (name == wanted && self.sides.same_class(one, other)).into()
            }
            (Type::EnumMember(class, _), _) => self.fits(&Type::of(class.clone()), wide),
            (Type::None, Type::Instance(class, _)) => {
                (*class == ClassRef::Standard("collections.abc.Hashable")).into()
            }
            (Type::Tuple(given), Type::Tuple(wanted)) => self.tuples(given, wanted),
            (Type::Tuple(items), Type::Instance(..)) => {
                self.fits(&tuples::of_any_length(items), wide)
            }
            (Type::Instance(class, given), Type::Tuple(wanted))
                if let Some(items) = self.tuple_items(class, given) =>
            {
                self.tuples(&items, wanted)
            }
            (Type::Callable(taken, given), Type::Callable(passed, wanted)) => self
                .parameter_lists(taken.as_deref(), passed.as_deref())
                .min(self.fits(given, wanted)),
            (Type::Instance(class, given), Type::Callable(..))
                if let Some(answer) = self.instance_as_callable(class, given, wide) =>
            {
                answer
            }
            (Type::Callable(..), Type::Instance(class, wanted)) if self.is_structural(class) => {
                self.callable_as_protocol(narrow, class, wanted)
            }
            (Type::Instance(class, given), Type::Instance(base, wanted)) => {
                self.instances(class, given, base, wanted)
            }
            (Type::Instance(class, _), _) | (_, Type::Instance(class, _))
                if class.is_unseen() && *wide != Type::None =>
            {
                self.unseen(class)
            }
            _ => Answer::No,
        }
    }

    fn own_type(&self) -> Type {
        self.own_class.map_or(Type::Any, |class| Type::of(class.clone()))
    }

    fn family(&self, class: &ClassRef) -> Family {
        self.sides.api_of(class).classes().info(class).family
    }

    fn is_structural(&self, class: &ClassRef) -> bool {
        self.sides.api_of(class).classes().is_structural(class)
    }

    fn unseen(&mut self, class: &ClassRef) -> Answer {
        self.unknown(Doubt::ForeignType(self.sides.new.classes().class_name(class)))
    }

    fn fits_variable(&mut self, narrow: &Type, variable: &Arc<TypeVariable>) -> Answer {
        match (narrow, variable.slot) {
            (Type::Variable(other), Some(slot)) => other
                .slot
                .is_none_or(|own| own == slot || (own < FUNCTION_SLOTS) != (slot < FUNCTION_SLOTS))
                .into(),
            (Type::Variable(_), None) if !self.options.solves => Answer::Yes,
            (Type::OwnClass, _) => Answer::Yes,
            (Type::Any, _) if self.options.any_fits[0] || variable.name == "AnyStr" => Answer::Yes,
            _ if self.options.solves => {
                self.solved.push((variable.name.clone(), narrow.clone()));
                self.fits(narrow, &variable.bound)
            }
            _ => Answer::No,
        }
    }

    /// Missing arguments are `Any`, and those without a variance are covariant.
    fn arguments(&mut self, given: &[Type], wanted: &[Type], variances: &[Variance]) -> Answer {
        self.all(wanted.iter().enumerate(), |this, (position, wanted)| {
            let given = given.get(position).unwrap_or(&Type::Any);
            match variances.get(position) {
                Some(Variance::Contravariant) if *given != Type::Any && *wanted != Type::Any => {
                    this.fits_reversed(given, wanted)
                }
                Some(Variance::Invariant) if this.options.holds_invariance => {
                    this.fits(given, wanted).min(this.fits_back(given, wanted))
                }
                _ => this.fits(given, wanted),
            }
        })
    }

    /// The second half of invariance, as far as type checkers would hold to it.
    fn fits_back(&mut self, given: &Type, wanted: &Type) -> Answer {
        let depends_on_call = |part: &Type| matches!(part, Type::Variable(_) | Type::OwnClass);
        if given.any(&depends_on_call) || wanted.any(&depends_on_call) {
            return Answer::Yes;
        }
        // The first half has held the types inside to their own variance.
        let lenient = Options {
            any_fits: [true; 2],
            promotes_numbers: true,
            ignores_constraints: true,
            trusts_aliases: true,
            ..Options::default()
        };
        self.with_options(lenient, |this| this.fits(wanted, given))
    }
}

fn bound_of(variable: &TypeVariable) -> Type {
    if variable.bound == Type::Any { Type::of(ClassRef::OBJECT) } else { variable.bound.clone() }
}

pub fn erased(generic: &Type) -> Type {
    generic.map(&|part| matches!(part, Type::Variable(_) | Type::OwnClass).then_some(Type::Any))
}

fn class_of_literal(value: &Expr) -> &'static str {
    match value {
        Expr::Bool(_) => "builtins.bool",
        Expr::Str(_) => "builtins.str",
        Expr::Bytes(_) => "builtins.bytes",
        Expr::Float(_) => "builtins.float",
        _ => "builtins.int",
    }
}
