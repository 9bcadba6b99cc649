//! Types with every name resolved.

use std::sync::Arc;

use super::Name;
use super::expr::Expr;
use super::predicate::Predicate;
use super::signature::Shape;

/// Tells apart the revisions that are looked at together.
pub type Side = u32;
pub const OLD: Side = 0;
pub const NEW: Side = 1;

/// One binding in one file of one revision.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Def {
    pub side: Side,
    pub file: u32,
    pub scope: u32,
    pub index: u32,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum ClassRef {
    Project(Def),
    /// By its canonical name in the standard-library table.
    Standard(&'static str),
    /// Another project's class, or a base that is computed.
    Foreign(Name),
    /// It comes through a file that could not be read.
    Unreadable,
}

impl ClassRef {
    pub const OBJECT: Self = Self::Standard("builtins.object");

    pub fn def(&self) -> Option<Def> {
        match self {
            Self::Project(def) => Some(*def),
            _ => None,
        }
    }

    pub fn is_unseen(&self) -> bool {
        matches!(self, Self::Foreign(_) | Self::Unreadable)
    }
}

#[derive(Debug, Clone, PartialEq)]
pub enum Type {
    Any,
    Never,
    None,
    /// `Self`
    OwnClass,
    Instance(ClassRef, Arc<[Type]>),
    /// A tuple of fixed length. `tuple[int, ...]` is an instance.
    Tuple(Arc<[Type]>),
    Union(Arc<[Type]>),
    Literal(Arc<Expr>),
    EnumMember(ClassRef, Name),
    /// Parameters, unless they are `...`, and result.
    Callable(Option<Arc<[Type]>>, Arc<Type>),
    /// The end of a list of parameters: a `ParamSpec`, or `Any` for `...`.
    Rest(Arc<Type>),
    /// The `bool` of `TypeGuard[...]` or `TypeIs[...]`.
    Guard(Guard, Arc<Type>),
    Variable(Arc<TypeVariable>),
    /// Left unexpanded, because aliases may be recursive.
    Alias(Def, Arc<[Type]>),
    Constrained(Arc<Type>, Arc<Predicate>),
    /// Made by `NewType`.
    Distinct(Name, Arc<Type>),
    /// `*Ts` or `Unpack[Options]`.
    Unpacked(Arc<Type>),
    /// Not understood, and equal only to itself.
    Opaque(Name),
}

#[derive(Debug, Clone, PartialEq)]
pub struct TypeVariable {
    pub name: Name,
    pub bound: Type,
    /// Where it has one, it stands for the same type as any variable with this slot.
    pub slot: Option<usize>,
    pub optional: bool,
    /// `None` if it follows from how its class uses it.
    pub variance: Option<Variance>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Variance {
    Covariant,
    Contravariant,
    Invariant,
}

/// Which outcomes of a test narrow its argument.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Guard {
    /// `TypeGuard`
    WhenTrue,
    /// `TypeIs`
    BothWays,
}

/// One way to call a function, with its types.
#[derive(Debug, Clone)]
pub struct Form {
    pub shape: Shape,
    /// One for each slot of the shape.
    pub parameters: Vec<Type>,
    pub result: Type,
}

#[derive(Debug, Clone)]
pub enum MemberType {
    Value(Type),
    /// With its overloads.
    Method(Vec<Form>),
}

impl MemberType {
    pub fn types(&self) -> Vec<&Type> {
        match self {
            Self::Value(held) => vec![held],
            Self::Method(forms) => {
                forms.iter().flat_map(|form| form.parameters.iter().chain([&form.result])).collect()
            }
        }
    }

    pub fn map(&self, change: impl Fn(&Type) -> Type) -> Self {
        let changed = |form: &Form| Form {
            shape: form.shape.clone(),
            parameters: form.parameters.iter().map(&change).collect(),
            result: change(&form.result),
        };
        match self {
            Self::Value(held) => Self::Value(change(held)),
            Self::Method(forms) => Self::Method(forms.iter().map(changed).collect()),
        }
    }
}

impl Type {
    pub fn of(class: ClassRef) -> Self {
        Self::Instance(class, Arc::new([]))
    }

    pub fn standard(name: &'static str, arguments: impl Into<Arc<[Self]>>) -> Self {
        Self::Instance(ClassRef::Standard(name), arguments.into())
    }

    pub fn union(members: impl IntoIterator<Item = Self>) -> Self {
        let mut flat = Vec::new();
        for member in members {
            match member {
                Self::Union(inner) => flat.extend(inner.iter().cloned()),
                Self::Never => {}
                other => flat.push(other),
            }
        }
        match flat.len() {
            0 => Self::Never,
            1 => flat.swap_remove(0),
            _ => Self::Union(flat.into()),
        }
    }

    pub fn callable(parameters: impl IntoIterator<Item = Self>, result: Self) -> Self {
        let parameters = spliced(parameters);
        let takes_anything = matches!(&parameters[..], [Self::Rest(rest)] if **rest == Self::Any);
        Self::Callable((!takes_anything).then_some(parameters), Arc::new(result))
    }

    pub fn members(&self) -> &[Self] {
        match self {
            Self::Union(members) => members,
            single => std::slice::from_ref(single),
        }
    }

    pub fn class(&self) -> Option<&ClassRef> {
        match self {
            Self::Instance(class, _) => Some(class),
            _ => None,
        }
    }

    /// Rebuilds the type, with `replace` tried first on every part.
    pub fn map(&self, replace: &impl Fn(&Self) -> Option<Self>) -> Self {
        if let Some(replaced) = replace(self) {
            return replaced;
        }
        let all =
            |items: &[Self]| items.iter().map(|item| item.map(replace)).collect::<Arc<[Self]>>();
        match self {
            Self::Instance(class, arguments) if !arguments.is_empty() => {
                Self::Instance(class.clone(), all(arguments))
            }
            Self::Alias(def, arguments) => Self::Alias(*def, all(arguments)),
            Self::Tuple(items) => Self::Tuple(spliced(items.iter().map(|item| item.map(replace)))),
            Self::Union(members) => Self::union(members.iter().map(|member| member.map(replace))),
            Self::Callable(None, result) => Self::Callable(None, Arc::new(result.map(replace))),
            Self::Callable(Some(parameters), result) => {
                Self::callable(parameters.iter().map(|one| one.map(replace)), result.map(replace))
            }
            Self::Rest(inner) => Self::Rest(Arc::new(inner.map(replace))),
            Self::Guard(guard, inner) => Self::Guard(*guard, Arc::new(inner.map(replace))),
            Self::Constrained(base, predicate) => {
                Self::Constrained(Arc::new(base.map(replace)), predicate.clone())
            }
            Self::Unpacked(inner) => Self::Unpacked(Arc::new(inner.map(replace))),
            other => other.clone(),
        }
    }

    /// Replaces `parameters` by `arguments`, and by `Any` where those run out.
    pub fn substitute(&self, parameters: &[Arc<TypeVariable>], arguments: &[Self]) -> Self {
        if parameters.is_empty() {
            return self.clone();
        }
        let replaced = self.map(&|part| {
            let Self::Variable(variable) = part else { return None };
            let position =
                parameters.iter().position(|parameter| parameter.name == variable.name)?;
            Some(arguments.get(position).cloned().unwrap_or(Self::Any))
        });
        // Repeated substitution can double a type each time.
        let mut budget = 100_000;
        if replaced.fits(&mut budget) { replaced } else { Self::Opaque("<too large>".into()) }
    }

    fn fits(&self, budget: &mut usize) -> bool {
        *budget = budget.saturating_sub(1);
        *budget > 0 && super::with_stack(|| self.parts().all(|part| part.fits(budget)))
    }

    /// The types directly inside this one.
    pub fn parts(&self) -> impl Iterator<Item = &Self> {
        let (many, one): (&[Self], Option<&Self>) = match self {
            Self::Instance(_, items)
            | Self::Alias(_, items)
            | Self::Tuple(items)
            | Self::Union(items) => (items, None),
            Self::Callable(parameters, result) => {
                (parameters.as_deref().unwrap_or_default(), Some(result))
            }
            Self::Constrained(inner, _)
            | Self::Unpacked(inner)
            | Self::Rest(inner)
            | Self::Guard(_, inner) => (&[], Some(inner)),
            _ => (&[], None),
        };
        many.iter().chain(one)
    }

    /// Whether `test` holds for this type, or for any inside it.
    pub fn any(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self) || self.parts().any(|part| part.any(test))
    }

    /// Appends the type variables that are not yet in `found`, in order of appearance.
    pub fn collect_variables(&self, found: &mut Vec<Arc<TypeVariable>>) {
        match self {
            Self::Variable(variable) if found.iter().all(|known| known.name != variable.name) => {
                found.push(variable.clone())
            }
            other => {
                for part in other.parts() {
                    part.collect_variables(found);
                }
            }
        }
    }
}

/// A list in which a variable that stood for several types has given way to them.
fn spliced(items: impl IntoIterator<Item = Type>) -> Arc<[Type]> {
    let mut flat = Vec::new();
    for item in items {
        match &item {
            Type::Rest(inner) | Type::Unpacked(inner) if let Type::Tuple(several) = &**inner => {
                flat.extend(several.iter().cloned())
            }
            _ => flat.push(item),
        }
    }
    flat.into()
}
