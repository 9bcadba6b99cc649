//! The relation between things that can be called: functions, classes and instances.

use std::sync::Arc;

use super::{Answer, Relation};
use crate::model::signature::{Arguments, Kind};
use crate::model::types::{ClassRef, Form, MemberType, Type};

/// A list of parameters: some by position, and what stands for all further ones.
struct List<'t> {
    fixed: &'t [Type],
    /// A variable, or else anything.
    rest: Option<&'t Type>,
}

impl<'t> List<'t> {
    fn of(parameters: Option<&'t [Type]>) -> Self {
        match parameters {
            None => Self { fixed: &[], rest: Some(&Type::Any) },
            Some([fixed @ .., Type::Rest(rest) | Type::Unpacked(rest)]) => {
                let is_variable = matches!(**rest, Type::Variable(_));
                Self { fixed, rest: Some(if is_variable { rest } else { &Type::Any }) }
            }
            Some(fixed) => Self { fixed, rest: None },
        }
    }
}

impl Relation<'_, '_, '_> {
    /// Whether a function that takes these parameters can be passed those.
    pub(super) fn parameter_lists(
        &mut self,
        taken: Option<&[Type]>,
        passed: Option<&[Type]>,
    ) -> Answer {
        let (own, wanted) = (List::of(taken), List::of(passed));
        let leading = self.all(own.fixed.iter().zip(wanted.fixed), |this, (taken, passed)| {
            this.fits_reversed(taken, passed)
        });
        let Some(further) = own.fixed.get(wanted.fixed.len()..) else {
            return leading.min(self.takes_anything(own.rest));
        };
        leading.min(match (further, own.rest, wanted.rest) {
            (_, _, Some(Type::Any)) | ([], None, None) => Answer::Yes,
            (_, _, Some(Type::Variable(variable))) if self.is_free(variable) => {
                let remaining = match (further, own.rest) {
                    ([], Some(rest)) => rest.clone(),
                    _ => Type::Tuple(taken.unwrap_or_default()[wanted.fixed.len()..].into()),
                };
                self.solved.push((variable.name.clone(), remaining));
                Answer::Yes
            }
            ([], Some(own), Some(wanted)) => self.fits(own, wanted),
            ([], own, None) => self.takes_anything(own),
            _ => Answer::No,
        })
    }

    fn takes_anything(&self, rest: Option<&Type>) -> Answer {
        match rest {
            // Only a variable with a slot stands for parameters that the user has chosen.
            Some(Type::Variable(variable)) => variable.slot.is_none().into(),
            Some(_) => self.options.any_fits[0].into(),
            None => Answer::No,
        }
    }

    /// `None` if the instance cannot be called.
    pub(super) fn instance_as_callable(
        &mut self,
        class: &ClassRef,
        arguments: &[Type],
        wide: &Type,
    ) -> Option<Answer> {
        Some(match self.member_type(class, arguments, "__call__")? {
            MemberType::Method(forms) => self.forms_as_callable(&forms, wide),
            MemberType::Value(held) => {
                self.with_options(self.loosened(), |this| this.fits(&held, wide))
            }
        })
    }

    /// Whether one of a function's forms is a `wide`.
    pub(super) fn forms_as_callable(&mut self, forms: &[Form], wide: &Type) -> Answer {
        let passed = match wide {
            Type::Callable(passed, _) => List::of(passed.as_deref()),
            _ => List::of(None),
        };
        let mut best = Answer::No;
        for callable in forms.iter().filter_map(|form| as_callable(form, &passed)) {
            best = best.max(self.fits(&callable, wide));
            if best == Answer::Yes {
                break;
            }
        }
        best
    }

    pub(super) fn callable_as_protocol(
        &mut self,
        callable: &Type,
        protocol: &ClassRef,
        arguments: &[Type],
    ) -> Answer {
        let names = self.sides.api_of(protocol).classes().protocol_members(protocol);
        let function = &ClassRef::Standard("types.FunctionType");
        self.all(names, |this, name| match this.member_type(protocol, arguments, &name) {
            Some(MemberType::Method(forms)) if name == "__call__" => {
                this.all(&forms, |this, form| this.serves_form(callable, form))
            }
            _ => this.has_member(function, protocol, [&[], arguments], &name),
        })
    }

    pub(super) fn serves_form(&mut self, callable: &Type, form: &Form) -> Answer {
        // `Callable[[...], ...]` promises neither keywords nor optional arguments.
        let is_by_position =
            form.shape.named().all(|(_, slot)| slot.required && slot.kind == Kind::PositionalOnly);
        let takes_anything = matches!(callable, Type::Callable(taken, _) if List::of(taken.as_deref()).rest.is_some());
        match as_callable(form, &List::of(None)) {
            Some(wanted) if is_by_position || takes_anything => self.fits(callable, &wanted),
            _ => Answer::No,
        }
    }
}

/// The function as it is called with `passed`. `None` if it does not take that many arguments.
fn as_callable(form: &Form, passed: &List) -> Option<Type> {
    let shape = &form.shape;
    let variadic = shape.index_of(Kind::Args).map(|index| &form.parameters[index]);
    let is_gradual =
        variadic == Some(&Type::Any) && shape.has(Kind::Kwargs) && passed.rest.is_some();
    let rest = match variadic {
        Some(rest @ Type::Rest(_)) => Some(rest.clone()),
        _ => is_gradual.then(|| Type::Rest(Arc::new(Type::Any))),
    };
    let count = match passed.rest {
        _ if rest.is_some() => shape.positional().len(),
        Some(_) => passed.fixed.len().max(shape.plain_call().positional),
        None => passed.fixed.len(),
    };
    let is_whole_call = rest.is_none() && passed.rest.is_none();
    if is_whole_call
        && shape.refuses(&Arguments { positional: count, keywords: Vec::new() }).is_some()
    {
        return None;
    }
    let taken =
        (0..count).map(|position| Some(form.parameters[shape.receiver_at(position)?].clone()));
    let taken: Vec<Type> = taken.collect::<Option<_>>()?;
    Some(Type::callable(taken.into_iter().chain(rest), form.result.clone()))
}
