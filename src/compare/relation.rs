//! Whether every value of one type is a value of another, across two revisions.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::implication::{self, Domain, Implication};
use super::matching::Matching;
use crate::model::binding;
use crate::model::expr::{Comparison, Expr};
use crate::model::predicate::{Predicate, Term};
use crate::model::types::{ClassRef, Def, Type, TypeVariable};
use crate::model::{Name, last_segment, with_stack};
use crate::resolve::classes::Family;
use crate::resolve::item::{Callable, Item};
use crate::resolve::names::Entity;

const MAX_STEPS: usize = 2_000_000;
const MAX_DEPTH: usize = 2_000;
/// The type variables of a class have slots below this, and those of a function from here on.
pub const FUNCTION_SLOTS: usize = 1 << 16;

/// The abstract classes that CPython or the type checkers match by their methods.
const STRUCTURAL: [&str; 15] = [
    "Sized",
    "Iterable",
    "Iterator",
    "Container",
    "Collection",
    "Reversible",
    "Hashable",
    "Awaitable",
    "AsyncIterable",
    "AsyncIterator",
    "Generator",
    "Buffer",
    "PathLike",
    "AbstractContextManager",
    "AbstractAsyncContextManager",
];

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

#[derive(Debug, Clone, Copy, Default)]
pub struct Options {
    /// Whether `Any` in the narrow type, and in the wide one, fits where less is wanted.
    pub any_fits: [bool; 2],
    /// The wide type is a parameter's: its type variables take what their bounds allow.
    pub solves: bool,
    pub promotes_numbers: bool,
    pub ignores_constraints: bool,
    /// A public alias is the same on both sides, since a change to it is reported on the alias.
    pub trusts_aliases: bool,
}

pub struct Relation<'r, 'c, 'a> {
    matching: &'r Matching<'c, 'a>,
    options: Options,
    own_class: Option<&'r ClassRef>,
    steps: usize,
    depth: usize,
    /// Pairs of aliases, and of class and protocol. One that is still open is taken to hold.
    assumed: FxHashMap<(Def, Def, bool), Answer>,
    /// What each type variable of the wide type was given.
    pub solved: Vec<(Name, Type)>,
    /// A value that a constraint refuses.
    pub refused: Option<String>,
    /// What could not be seen.
    pub doubt: Option<String>,
    /// The limits on size were reached.
    pub gave_up: bool,
}

impl<'r, 'c, 'a> Relation<'r, 'c, 'a> {
    pub fn new(matching: &'r Matching<'c, 'a>, own_class: Option<&'r ClassRef>, options: Options) -> Self {
        Self {
            matching,
            options,
            own_class,
            steps: 0,
            depth: 0,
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
            return self.unknown("the types are too large to compare".to_owned());
        }
        self.depth += 1;
        let answer = with_stack(|| self.decide(narrow, wide));
        self.depth -= 1;
        answer
    }

    fn unknown(&mut self, doubt: String) -> Answer {
        self.doubt.get_or_insert(doubt);
        Answer::Unknown
    }

    fn all<T>(&mut self, items: impl IntoIterator<Item = T>, mut test: impl FnMut(&mut Self, T) -> Answer) -> Answer {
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
        self.options.any_fits.reverse();
        let answer = self.fits(wide, narrow);
        self.options.any_fits.reverse();
        answer
    }

    fn assuming(&mut self, one: Def, other: Def, remember: bool, decide: impl FnOnce(&mut Self) -> Answer) -> Answer {
        let key = (one, other, self.options.any_fits[0]);
        if let Some(known) = self.assumed.get(&key) {
            return *known;
        }
        self.assumed.insert(key, Answer::Yes);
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
            self.matching.old.owns(from)
                && self.matching.is_public(from)
                && self.matching.old.is_type_alias(from)
                && self.matching.successor(from) == Some(Entity::Def(to))
        };
        self.options.trusts_aliases && (leads_to(one, other) || leads_to(other, one))
    }

    fn expanded(&self, alias: &Type) -> Type {
        let Type::Alias(def, arguments) = alias else { return alias.clone() };
        let api = self.matching.api(*def);
        api.alias(*def).map_or_else(
            || Type::Opaque(api.binding(*def).name.clone()),
            |alias| alias.value.substitute(&alias.parameters, arguments),
        )
    }

    /// The members of a union, with aliases and `bool` written out.
    fn members(&self, whole: &Type) -> Vec<Type> {
        let (mut found, mut pending, mut seen) = (Vec::new(), vec![whole.clone()], FxHashSet::default());
        while let Some(next) = pending.pop() {
            match &next {
                Type::Union(members) => pending.extend(members.iter().rev().cloned()),
                Type::Alias(def, arguments)
                    if seen.insert(*def)
                        || (!arguments.is_empty() && found.len() < 64 && pending.len() < 64 && !found.is_empty()) =>
                {
                    pending.push(self.expanded(&next))
                }
                Type::Alias(..) => {}
                _ => found.push(next),
            }
        }
        found
    }

    fn decide(&mut self, narrow: &Type, wide: &Type) -> Answer {
        match (narrow, wide) {
            (_, Type::Any | Type::Instance(ClassRef::Standard("builtins.object") | ClassRef::Unreadable, _))
            | (Type::Never | Type::Instance(ClassRef::Unreadable, _), _) => Answer::Yes,
            (Type::Alias(one, given), Type::Alias(other, wanted)) if self.is_trusted(*one, *other) => {
                self.arguments(given, wanted, &[])
            }
            (Type::Alias(one, given), Type::Alias(other, wanted)) => {
                self.assuming(*one, *other, given.is_empty() && wanted.is_empty(), |this| {
                    this.unions(narrow, wide, true)
                })
            }
            (Type::Alias(..) | Type::Union(_), _) | (_, Type::Alias(..) | Type::Union(_)) => {
                self.unions(narrow, wide, false)
            }
            (_, Type::Variable(variable)) => self.into_variable(narrow, variable),
            (Type::Any, _) => self.options.any_fits[0].into(),
            (Type::SelfType | Type::Variable(_), Type::SelfType) | (Type::None, Type::None) => Answer::Yes,
            (_, Type::SelfType) if self.options.solves => self.fits(narrow, &self.own_type()),
            (Type::SelfType, _) => self.fits(&self.own_type(), &erased(wide)),
            (Type::Variable(variable), _) => self.fits(&bound_of(variable), wide),
            (Type::NewType(one, _), Type::NewType(other, _)) | (Type::Opaque(one), Type::Opaque(other))
                if one == other =>
            {
                Answer::Yes
            }
            (Type::NewType(_, base), _) => self.fits(base, wide),
            (Type::Unpacked(one), Type::Unpacked(other)) => self.fits(one, other),
            (_, Type::Constrained(base, predicate)) => self.constrained(narrow, base, predicate),
            (Type::Constrained(base, _), _) => {
                self.fits(base, wide).max(self.covered(narrow, std::slice::from_ref(wide)))
            }
            (Type::Opaque(text), _) | (_, Type::Opaque(text)) => {
                self.unknown(format!("`{text}` is not a type that zvic can read"))
            }
            (Type::Literal(one), Type::Literal(other)) => (one == other).into(),
            (Type::Literal(value), _) => self.fits(&Type::standard(class_of_literal(value), []), wide),
            (Type::EnumMember(one, name), Type::EnumMember(other, wanted)) => {
                (name == wanted && self.matching.same_class(one, other)).into()
            }
            (Type::EnumMember(class, _), _) => self.fits(&Type::of(class.clone()), wide),
            (Type::None, Type::Instance(class, _)) => (*class == ClassRef::Standard("collections.abc.Hashable")).into(),
            (Type::Tuple(given), Type::Tuple(wanted)) if given.len() == wanted.len() => {
                self.arguments(given, wanted, &[])
            }
            (Type::Tuple(items), Type::Instance(..)) => {
                self.fits(&Type::standard("builtins.tuple", [Type::union(items.iter().cloned())]), wide)
            }
            (Type::Instance(class, _), Type::Tuple(_)) if let Some(items) = self.tuple_items(class) => {
                self.fits(&items, wide)
            }
            (Type::Instance(ClassRef::Standard("builtins.tuple"), items), Type::Tuple(_))
                if items.iter().all(|item| *item == Type::Any) =>
            {
                self.options.any_fits[0].into()
            }
            (Type::Callable(taken, given), Type::Callable(passed, wanted)) => self
                .callables(taken.as_deref(), passed.as_deref())
                .min(if **wanted == Type::None { Answer::Yes } else { self.fits(given, wanted) }),
            (Type::Instance(class, _), Type::Callable(..)) if let Some(call) = self.call_type(class) => {
                self.fits(&call, wide)
            }
            (Type::Callable(..), Type::Instance(class, _))
                if self.family(class) == Family::Protocol
                    && let Some(call) = self.call_type(class) =>
            {
                self.fits(narrow, &call)
            }
            (Type::Instance(class, given), Type::Instance(base, wanted)) => self.instances(class, given, base, wanted),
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
        self.matching.api_of(class).class_info(class).family
    }

    fn unseen(&mut self, class: &ClassRef) -> Answer {
        self.unknown(format!("`{}` is defined outside the project", self.matching.new.class_name(class)))
    }

    fn into_variable(&mut self, narrow: &Type, variable: &Arc<TypeVariable>) -> Answer {
        match (narrow, variable.slot) {
            (Type::Variable(other), Some(slot)) => {
                other.slot.is_none_or(|own| own == slot || (own < FUNCTION_SLOTS) != (slot < FUNCTION_SLOTS)).into()
            }
            (Type::Variable(_), None) if !self.options.solves => Answer::Yes,
            (Type::SelfType, _) => Answer::Yes,
            (Type::Any, _) if self.options.any_fits[0] || variable.name == "AnyStr" => Answer::Yes,
            _ if self.options.solves => {
                self.solved.push((variable.name.clone(), narrow.clone()));
                self.fits(narrow, &variable.bound)
            }
            _ => Answer::No,
        }
    }

    fn unions(&mut self, narrow: &Type, wide: &Type, both_aliases: bool) -> Answer {
        let (narrow, wide) =
            if both_aliases { (self.expanded(narrow), self.expanded(wide)) } else { (narrow.clone(), wide.clone()) };
        let has_twin = |this: &mut Self, member: &Type| {
            matches!(member, Type::Alias(..))
                && wide.members().iter().any(|other| {
                    matches!(other, Type::Alias(..))
                        && this.is_twin(member, other)
                        && this.fits(member, other) == Answer::Yes
                })
        };
        let rest: Vec<Type> = narrow.members().iter().filter(|member| !has_twin(self, member)).cloned().collect();
        let choices = self.members(&wide);
        let keys: FxHashSet<_> = if choices.len() > 8 {
            choices.iter().filter_map(|choice| self.key(choice)).collect()
        } else {
            FxHashSet::default()
        };
        let members = self.members(&Type::union(rest));
        let mut last = 0;
        self.all(&members, |this, member| {
            if this.key(member).is_some_and(|key| keys.contains(&key)) {
                Answer::Yes
            } else {
                this.into_union(member, &choices, &mut last)
            }
        })
    }

    fn is_twin(&self, one: &Type, other: &Type) -> bool {
        let (Type::Alias(one, _), Type::Alias(other, _)) = (one, other) else { return false };
        self.matching.api(*one).binding(*one).name == self.matching.api(*other).binding(*other).name
    }

    /// Lets thousands of literals or plain classes be matched by hashing.
    fn key(&self, member: &Type) -> Option<ClassRef> {
        match member {
            Type::Literal(value) => Some(ClassRef::Foreign(format!("={value}").into())),
            Type::Instance(class, arguments) if arguments.is_empty() => Some(self.matching.translate(class)),
            _ => None,
        }
    }

    /// Unions mostly keep their order, so the search goes on from the `last` match.
    fn into_union(&mut self, member: &Type, choices: &[Type], last: &mut usize) -> Answer {
        let mut answer = Answer::No;
        let is_variable =
            |index: &usize| matches!(choices[*index], Type::Variable(_)) != matches!(member, Type::Variable(_));
        let order = (*last..choices.len()).chain(0..*last);
        for index in order.clone().filter(|index| !is_variable(index)).chain(order.filter(is_variable)) {
            answer = answer.max(self.fits(member, &choices[index]));
            if answer == Answer::Yes {
                *last = index;
                return answer;
            }
        }
        match member {
            Type::Variable(variable) if variable.bound != Type::Any => {
                self.fits(&variable.bound, &Type::Union(choices.into()))
            }
            _ if choices.len() > 1
                && let Some(values) = self.values_of(member) =>
            {
                self.all(&values, |this, value| this.into_union(value, choices, &mut 0))
            }
            _ => answer.max(self.covered(member, choices)),
        }
    }

    /// Every value of `bool` or of an enum.
    fn values_of(&self, whole: &Type) -> Option<Vec<Type>> {
        let class = whole.class()?;
        let values: Vec<Type> = match class {
            ClassRef::Standard("builtins.bool") => {
                [false, true].map(|value| Type::Literal(Arc::new(Expr::Bool(value)))).into()
            }
            _ => self
                .matching
                .api_of(class)
                .enum_members(class)
                .into_iter()
                .filter(|member| !member.is_alias)
                .map(|member| Type::EnumMember(class.clone(), member.name))
                .collect(),
        };
        Some(values).filter(|values| !values.is_empty())
    }

    /// Whether several constraints and literals together cover what none of them does alone.
    fn covered(&mut self, member: &Type, choices: &[Type]) -> Answer {
        let (base, premise) = split(member);
        let mut parts = Vec::new();
        for choice in choices {
            match choice {
                Type::Constrained(other, predicate) if choices.len() > 1 && self.fits(base, other) == Answer::Yes => {
                    parts.push((**predicate).clone())
                }
                Type::Literal(value)
                    if *premise != Predicate::TRUE
                        && base.class() == Some(&ClassRef::Standard(class_of_literal(value))) =>
                {
                    parts.push(match **value {
                        Expr::Int(number) => Predicate::Compare(
                            Term::Value,
                            Comparison::Equal,
                            Term::Number(num_rational::BigRational::from_integer(number.into())),
                        ),
                        _ => Predicate::Is((**value).clone()),
                    })
                }
                _ => {}
            }
        }
        if parts.is_empty() { Answer::No } else { self.implies(base, premise, &Predicate::Any(parts)) }
    }

    fn constrained(&mut self, narrow: &Type, base: &Type, conclusion: &Predicate) -> Answer {
        let (own, premise) = split(narrow);
        match (self.fits(own, base), own) {
            (answer, _) if answer == Answer::No || self.options.ignores_constraints => answer,
            (answer, Type::Literal(value)) => answer.min(match implication::admits(conclusion, value) {
                Some(true) => Answer::Yes,
                Some(false) => self.refuse(value.to_string()),
                None => self.unknown(format!("cannot decide `{conclusion}`")),
            }),
            (answer, _) => answer.min(self.implies(own, premise, conclusion)),
        }
    }

    fn refuse(&mut self, value: String) -> Answer {
        self.refused = Some(value);
        Answer::No
    }

    fn implies(&mut self, base: &Type, premise: &Predicate, conclusion: &Predicate) -> Answer {
        self.steps += MAX_STEPS / 5000;
        match implication::implies(premise, conclusion, self.domain(base, premise, conclusion)) {
            Implication::Holds => Answer::Yes,
            Implication::Fails(value) => self.refuse(value),
            Implication::Unknown => {
                self.steps += MAX_STEPS / 8;
                self.unknown(format!("cannot decide whether `{premise}` implies `{conclusion}`"))
            }
        }
    }

    fn domain(&self, base: &Type, premise: &Predicate, conclusion: &Predicate) -> Domain {
        let members = self.members(base);
        let class = members
            .first()
            .and_then(|base| if let Type::NewType(_, inner) = base { inner.class() } else { base.class() });
        let derives =
            |name| class.is_some_and(|class| self.matching.api_of(class).is_subclass(class, &ClassRef::Standard(name)));
        let domains = [
            ("builtins.bool", Domain::Bool),
            ("builtins.int", Domain::Integer),
            ("numbers.Integral", Domain::Integer),
            ("builtins.float", Domain::Float),
            ("builtins.str", Domain::Text),
            ("builtins.bytes", Domain::Bytes),
        ];
        let has_length = || {
            class.is_some_and(|class| self.matching.api_of(class).member(class, "__len__").is_some())
                || ["len(_)", "_ == \""].iter().any(|sign| format!("{premise}{conclusion}").contains(sign))
        };
        domains
            .into_iter()
            .find(|(name, _)| derives(name))
            .map_or_else(|| if has_length() { Domain::Sized } else { Domain::Real }, |(_, domain)| domain)
    }

    fn callables(&mut self, taken: Option<&[Type]>, passed: Option<&[Type]>) -> Answer {
        match (taken, passed) {
            (_, None) => Answer::Yes,
            (None, _) => self.options.any_fits[0].into(),
            (Some(taken), Some(passed)) if taken.len() == passed.len() => {
                self.all(taken.iter().zip(passed), |this, (taken, passed)| this.fits_reversed(taken, passed))
            }
            _ => Answer::No,
        }
    }

    /// Missing arguments are `Any`.
    fn arguments(&mut self, given: &[Type], wanted: &[Type], reversed: &[usize]) -> Answer {
        self.all(wanted.iter().enumerate(), |this, (position, wanted)| {
            let given = given.get(position).unwrap_or(&Type::Any);
            if reversed.contains(&position) && *given != Type::Any && *wanted != Type::Any {
                this.fits_reversed(given, wanted)
            } else {
                this.fits(given, wanted)
            }
        })
    }

    fn instances(&mut self, class: &ClassRef, given: &[Type], base: &ClassRef, wanted: &[Type]) -> Answer {
        let reversed: Vec<usize> = match base {
            _ if wanted.is_empty() => Vec::new(),
            ClassRef::Standard(
                "collections.abc.Generator" | "collections.abc.AsyncGenerator" | "collections.abc.Coroutine",
            ) => vec![1],
            _ => self
                .matching
                .api_of(base)
                .class_info(base)
                .parameters
                .iter()
                .enumerate()
                .filter(|(_, variable)| variable.contravariant)
                .map(|(position, _)| position)
                .collect(),
        };
        if self.matching.same_class(class, base) {
            return self.arguments(
                given,
                &wanted[..if given.is_empty() { wanted.len() } else { wanted.len().min(given.len()) }],
                &reversed,
            );
        }
        let successor = self.matching.translate(class);
        // A base that the class has lost is reported on the class, so both sides' bases count.
        for class in [&successor, class] {
            let api = self.matching.api_of(class);
            let info = api.class_info(class);
            let target = self.matching.translate(base);
            let ancestor = info.ancestors().find(|ancestor| {
                self.matching.translate(ancestor) == target
                    || (ancestor.is_unseen() && self.matching.same_class(ancestor, base))
            });
            if let Some(ancestor) = ancestor
                .or((api.is_registered(class, base) || api.is_registered(class, &target) || is_stream(class, base))
                    .then_some(base))
            {
                return if info.family == Family::TypedDict {
                    Answer::Yes
                } else {
                    self.arguments(&api.arguments_for(class, given, ancestor), wanted, &reversed)
                        .max(is_stream(class, base).into())
                };
            }
        }
        self.unrelated(&successor, base)
    }

    fn unrelated(&mut self, class: &ClassRef, base: &ClassRef) -> Answer {
        let is_promoted = matches!(
            (class, base),
            (
                ClassRef::Standard("builtins.int" | "builtins.bool" | "builtins.float"),
                ClassRef::Standard("builtins.float" | "builtins.complex")
            )
        );
        let is_structural = matches!(base, ClassRef::Standard(name) if STRUCTURAL.contains(&last_segment(name)) || name.starts_with("typing.Supports"));
        let answer = match self.family(base) {
            _ if is_promoted => self.options.promotes_numbers.into(),
            Family::TypedDict if self.family(class) == Family::TypedDict => self.typed_dicts(class, base),
            family if is_structural || family == Family::Protocol => self.satisfies(class, base),
            _ => Answer::No,
        };
        let unseen = self.matching.api_of(class).class_info(class).unseen_base.clone();
        match unseen
            .filter(|_| base.def().is_none() || self.family(base) == Family::Protocol)
            .or(Some(base.clone()).filter(ClassRef::is_unseen))
        {
            Some(unseen) if answer == Answer::No => self.unseen(&unseen),
            _ => answer,
        }
    }

    pub fn satisfies(&mut self, class: &ClassRef, protocol: &ClassRef) -> Answer {
        let (api, protocol_api) = (self.matching.api_of(class), self.matching.api_of(protocol));
        let check = |this: &mut Self| {
            this.all(protocol_api.protocol_members(protocol), |this, name| {
                match (
                    api.member(class, &name).map(|member| member.item.clone()),
                    protocol_api.member(protocol, &name).map(|member| member.item.clone()),
                ) {
                    (None | Some(Item::Disabled), _) => Answer::No,
                    (Some(Item::Function(own)), Some(Item::Function(wanted))) if protocol.def().is_some() => {
                        this.methods(&own, &wanted)
                    }
                    _ => Answer::Yes,
                }
            })
        };
        match class.def().zip(protocol.def()) {
            Some((one, other)) => self.assuming(one, other, true, check),
            None => check(self),
        }
    }

    fn methods(&mut self, own: &Callable, wanted: &Callable) -> Answer {
        let Some((own, wanted)) = own.signature.as_ref().zip(wanted.signature.as_ref()) else { return Answer::Yes };
        // Parameter names rarely match a protocol's, and callers pass by position.
        let takes_calls = [wanted.shape.plain_call(), wanted.shape.least_call(wanted.shape.positional().len())]
            .iter()
            .all(|call| own.shape.refuses(call).is_none());
        let lower = |annotation: Option<crate::resolve::item::Located>| {
            annotation.map(|annotation| erased(&self.matching.api(annotation.site).type_of(annotation)))
        };
        let parameters = binding::routes(&wanted.shape, &own.shape)
            .into_iter()
            .filter_map(|(from, to)| lower(wanted.details[from].annotation).zip(lower(own.details[to].annotation)));
        let pairs: Vec<_> = parameters
            .chain(lower(own.returns).zip(lower(wanted.returns)).filter(|(_, wanted)| *wanted != Type::None))
            .collect();
        let saved = std::mem::replace(&mut self.options.any_fits, [true; 2]);
        let answer = Answer::from(takes_calls).min(self.all(&pairs, |this, (narrow, wide)| this.fits(narrow, wide)));
        self.options.any_fits = saved;
        answer
    }

    fn typed_dicts(&mut self, class: &ClassRef, base: &ClassRef) -> Answer {
        let (api, base_api) = (self.matching.api_of(class), self.matching.api_of(base));
        let (Some(own), Some(wanted), Some((one, other))) =
            (api.record(class), base_api.record(base), class.def().zip(base.def()))
        else {
            return Answer::No;
        };
        self.assuming(one, other, true, |this| {
            this.all(&wanted.fields, |this, key| match own.fields.iter().find(|field| field.name == key.name) {
                Some(field) if field.required || !key.required => {
                    field.detail.annotation.zip(key.detail.annotation).map_or(Answer::Yes, |(given, wanted)| {
                        this.fits(&api.type_of(given), &base_api.type_of(wanted))
                    })
                }
                found => (found.is_none() && !key.required).into(),
            })
        })
    }

    fn tuple_items(&self, class: &ClassRef) -> Option<Type> {
        let api = self.matching.api_of(class);
        let record = api.record(class).filter(|_| self.family(class) == Family::NamedTuple)?;
        Some(Type::Tuple(
            record
                .fields
                .iter()
                .map(|field| field.detail.annotation.map_or(Type::Any, |annotation| api.type_of(annotation)))
                .collect(),
        ))
    }

    /// What an instance of the class is, as a `Callable`.
    fn call_type(&self, class: &ClassRef) -> Option<Type> {
        let api = self.matching.api_of(class);
        let call = api.member(class, "__call__")?.item.function()?.clone();
        let Some(signature) = call.signature.as_ref().filter(|_| call.def.is_some()) else {
            return Some(Type::Callable(None, Arc::new(Type::Never)));
        };
        let lower = |annotation: Option<_>| annotation.map_or(Type::Any, |annotation| erased(&api.type_of(annotation)));
        let parameters = (!signature.shape.is_open()).then(|| {
            signature.details[..signature.shape.plain_call().positional]
                .iter()
                .map(|detail| lower(detail.annotation))
                .collect()
        });
        Some(Type::Callable(parameters, Arc::new(lower(signature.returns))))
    }
}

fn split(constrained: &Type) -> (&Type, &Predicate) {
    const NONE: &Predicate = &Predicate::TRUE;
    match constrained {
        Type::Constrained(base, predicate) => (base, predicate),
        plain => (plain, NONE),
    }
}

fn bound_of(variable: &TypeVariable) -> Type {
    if variable.bound == Type::Any { Type::of(ClassRef::OBJECT) } else { variable.bound.clone() }
}

pub fn erased(generic: &Type) -> Type {
    generic.map(&|part| matches!(part, Type::Variable(_) | Type::SelfType).then_some(Type::Any))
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

/// Type checkers count the classes of `io` as `typing.IO`; CPython does not.
fn is_stream(class: &ClassRef, base: &ClassRef) -> bool {
    let (ClassRef::Standard(class), ClassRef::Standard(base)) = (class, base) else { return false };
    let is_text = class.contains("Text") || class.contains("String");
    class.starts_with("io.")
        && (*base == "typing.IO" || *base == if is_text { "typing.TextIO" } else { "typing.BinaryIO" })
}
