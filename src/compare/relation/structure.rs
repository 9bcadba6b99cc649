//! The relation between instances of classes, by their members: protocols and `TypedDict`s.

use super::{Answer, Options, Relation};
use crate::model::binding;
use crate::model::types::{ClassRef, Form, MemberType, Type};

impl Relation<'_, '_, '_> {
    pub(super) fn satisfies(
        &mut self,
        class: &ClassRef,
        protocol: &ClassRef,
        arguments: [&[Type]; 2],
    ) -> Answer {
        let names = self.sides.api_of(protocol).classes().protocol_members(protocol);
        let is_plain = arguments.iter().all(|arguments| arguments.is_empty());
        self.assuming([class.clone(), protocol.clone()], is_plain, |this| {
            this.all(names, |this, name| this.has_member(class, protocol, arguments, &name))
        })
    }

    /// Whether `class` has the member `name` as `protocol` asks for it.
    pub fn has_member(
        &mut self,
        class: &ClassRef,
        protocol: &ClassRef,
        [given, wanted]: [&[Type]; 2],
        name: &str,
    ) -> Answer {
        let Some(own) = self.member_type(class, given, name) else { return Answer::No };
        let Some(required) =
            self.sides.api_of(protocol).types().member_type(protocol, wanted, name)
        else {
            return Answer::Yes;
        };
        let required = with_self_as(&required, &Type::Any);
        self.with_options(self.loosened(), |this| match (&own, &required) {
            (MemberType::Method(own), MemberType::Method(required)) => {
                this.all(required, |this, required| {
                    own.iter().map(|own| this.methods(own, required)).max().unwrap_or(Answer::No)
                })
            }
            (MemberType::Value(own), MemberType::Value(required)) => this.fits(own, required),
            (MemberType::Value(own @ Type::Callable(..)), MemberType::Method(required)) => {
                this.all(required, |this, form| this.serves_form(own, form))
            }
            (MemberType::Value(own), _) => this.fits(own, &Type::Callable(None, Type::Any.into())),
            (MemberType::Method(own), MemberType::Value(required)) => {
                this.forms_as_callable(own, required)
            }
        })
    }

    /// A member without an annotation promises nothing, and asks for nothing.
    pub(super) fn loosened(&self) -> Options {
        Options { any_fits: [true; 2], promotes_numbers: true, ..self.options }
    }

    pub(super) fn member_type(
        &self,
        class: &ClassRef,
        arguments: &[Type],
        name: &str,
    ) -> Option<MemberType> {
        let member = self.sides.api_of(class).types().member_type(class, arguments, name)?;
        Some(with_self_as(&member, &Type::Instance(class.clone(), arguments.into())))
    }

    fn methods(&mut self, own: &Form, wanted: &Form) -> Answer {
        // Parameter names rarely match a protocol's, and callers pass by position.
        let calls =
            [wanted.shape.plain_call(), wanted.shape.least_call(wanted.shape.positional().len())];
        if !wanted.shape.is_open() && calls.iter().any(|call| own.shape.refuses(call).is_some()) {
            return Answer::No;
        }
        let parameters =
            self.all(binding::routes(&wanted.shape, &own.shape), |this, (from, to)| {
                match (&own.parameters[to], &wanted.parameters[from]) {
                    (Type::Rest(_), _) | (_, Type::Rest(_)) => Answer::Yes,
                    (taken, passed) => this.fits_reversed(taken, passed),
                }
            });
        if parameters == Answer::No {
            parameters
        } else {
            parameters.min(self.fits(&own.result, &wanted.result))
        }
    }

    /// Callers mostly write such a dictionary out, so an optional key need not be declared.
    pub(super) fn typed_dicts(&mut self, class: &ClassRef, base: &ClassRef) -> Answer {
        let (api, base_api) = (self.sides.api_of(class), self.sides.api_of(base));
        let (Some(own), Some(wanted)) =
            (api.classes().record(class), base_api.classes().record(base))
        else {
            return Answer::No;
        };
        self.assuming([class.clone(), base.clone()], true, |this| {
            this.all(&wanted.fields, |this, key| {
                match own.fields.iter().find(|field| field.name == key.name) {
                    Some(field) if field.required || !key.required => field
                        .detail
                        .annotation
                        .zip(key.detail.annotation)
                        .map_or(Answer::Yes, |(given, wanted)| {
                            this.fits(
                                &api.types().type_of(given),
                                &base_api.types().type_of(wanted),
                            )
                        }),
                    found => (found.is_none() && !key.required).into(),
                }
            })
        })
    }
}

fn with_self_as(member: &MemberType, instance: &Type) -> MemberType {
    member.map(|whole| whole.map(&|part| (*part == Type::OwnClass).then(|| instance.clone())))
}
