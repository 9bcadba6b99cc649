//! The relation between instances of classes: by descent, and by structure.

use super::{Answer, Relation, erased};
use crate::model::binding;
use crate::model::last_segment;
use crate::model::types::{ClassRef, Type};
use crate::resolve::Api;
use crate::resolve::classes::Family;
use crate::resolve::item::{Callable, Item, Located};
use std::sync::Arc;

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

impl Relation<'_, '_, '_> {
    pub(super) fn instances(
        &mut self,
        class: &ClassRef,
        given: &[Type],
        base: &ClassRef,
        wanted: &[Type],
    ) -> Answer {
        let reversed: Vec<usize> = match base {
            _ if wanted.is_empty() => Vec::new(),
            ClassRef::Standard(
                "collections.abc.Generator"
                | "collections.abc.AsyncGenerator"
                | "collections.abc.Coroutine",
            ) => vec![1],
            _ => self
                .sides
                .api_of(base)
                .classes()
                .info(base)
                .parameters
                .iter()
                .enumerate()
                .filter(|(_, variable)| variable.contravariant)
                .map(|(position, _)| position)
                .collect(),
        };
        if self.sides.same_class(class, base) {
            // A class that has become generic had no arguments to give.
            let was_plain = class.def().is_some()
                && self.sides.api_of(class).classes().info(class).parameters.is_empty()
                && given.is_empty();
            let wanted = if was_plain { &[] } else { wanted };
            return self.arguments(
                given,
                &wanted
                    [..if given.is_empty() { wanted.len() } else { wanted.len().min(given.len()) }],
                &reversed,
            );
        }
        let successor = self.sides.translate(class);
        // A base that the class has lost is reported on the class, so both sides' bases count.
        for class in [&successor, class] {
            let api = self.sides.api_of(class);
            let info = api.classes().info(class);
            let target = self.sides.translate(base);
            let ancestor = info.ancestors().find(|ancestor| {
                self.sides.translate(ancestor) == target
                    || (ancestor.is_unseen() && self.sides.same_class(ancestor, base))
            });
            if let Some(ancestor) = ancestor.or((api.classes().is_registered(class, base)
                || api.classes().is_registered(class, &target)
                || is_stream(class, base))
            .then_some(base))
            {
                return if info.family == Family::TypedDict {
                    Answer::Yes
                } else {
                    self.arguments(
                        &api.classes().arguments_for(class, given, ancestor),
                        wanted,
                        &reversed,
                    )
                    .max(is_stream(class, base).into())
                };
            }
        }
        self.unrelated(&successor, base, [given, wanted])
    }

    fn unrelated(&mut self, class: &ClassRef, base: &ClassRef, arguments: [&[Type]; 2]) -> Answer {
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
            Family::TypedDict if self.family(class) == Family::TypedDict => {
                self.typed_dicts(class, base)
            }
            family if is_structural || family == Family::Protocol => {
                self.satisfies(class, base, arguments)
            }
            _ => Answer::No,
        };
        let unseen = self.sides.api_of(class).classes().info(class).unseen_base.clone();
        let may_derive = base.def().is_none() || self.family(base) == Family::Protocol;
        let unseen = if may_derive { unseen } else { None };
        match unseen.or(Some(base.clone()).filter(ClassRef::is_unseen)) {
            Some(unseen) if answer == Answer::No => self.unseen(&unseen),
            _ => answer,
        }
    }

    fn satisfies(
        &mut self,
        class: &ClassRef,
        protocol: &ClassRef,
        [given, wanted]: [&[Type]; 2],
    ) -> Answer {
        let (api, protocol_api) = (self.sides.api_of(class), self.sides.api_of(protocol));
        let check = |this: &mut Self| {
            this.all(protocol_api.classes().protocol_members(protocol), |this, name| {
                let Some(own) = api
                    .classes()
                    .member(class, &name)
                    .filter(|own| !matches!(own.item, Item::Disabled))
                else {
                    return Answer::No;
                };
                let Some(required) = protocol_api.classes().member(protocol, &name) else {
                    return Answer::Yes;
                };
                let own_type = &|annotation| member_type(api, class, given, &own.owner, annotation);
                let wanted_type = &|annotation| {
                    member_type(protocol_api, protocol, wanted, &required.owner, annotation)
                };
                match (&own.item, &required.item) {
                    (Item::Function(own), Item::Function(required)) if protocol.def().is_some() => {
                        this.methods(own, required, [own_type, wanted_type])
                    }
                    (Item::Function(own), _) if name == "__iter__" || name == "__aiter__" => {
                        let base = if name == "__iter__" {
                            "collections.abc.Iterable"
                        } else {
                            "collections.abc.AsyncIterable"
                        };
                        let result = own
                            .signature
                            .as_ref()
                            .and_then(|signature| signature.returns)
                            .map(own_type);
                        let items = result.filter(|result| {
                            result.class().is_some_and(|class| class.def().is_none())
                        });
                        this.loosely(items.map(|items| {
                            (items, Type::standard(base, &wanted[..wanted.len().min(1)]))
                        }))
                    }
                    (own, required) => {
                        this.loosely(own.held().map(own_type).zip(required.held().map(wanted_type)))
                    }
                }
            })
        };
        match class.def().zip(protocol.def()) {
            Some((one, other)) => {
                self.assuming(one, other, given.is_empty() && wanted.is_empty(), check)
            }
            None => check(self),
        }
    }

    fn methods<'i>(
        &mut self,
        own: &Callable<'i>,
        wanted: &Callable<'i>,
        [own_type, wanted_type]: [&dyn Fn(Located<'i>) -> Type; 2],
    ) -> Answer {
        let Some((own, wanted)) = own.signature.as_ref().zip(wanted.signature.as_ref()) else {
            return Answer::Yes;
        };
        // Parameter names rarely match a protocol's, and callers pass by position.
        let takes_calls =
            [wanted.shape.plain_call(), wanted.shape.least_call(wanted.shape.positional().len())]
                .iter()
                .all(|call| own.shape.refuses(call).is_none());
        let parameters =
            binding::routes(&wanted.shape, &own.shape).into_iter().filter_map(|(from, to)| {
                wanted.details[from]
                    .annotation
                    .map(wanted_type)
                    .zip(own.details[to].annotation.map(own_type))
            });
        let results = own.returns.map(own_type).zip(wanted.returns.map(wanted_type));
        Answer::from(takes_calls).min(
            self.loosely(parameters.chain(results.filter(|(_, wanted)| *wanted != Type::None))),
        )
    }

    /// Whether each pair fits, with `Any` fitting both ways.
    fn loosely(&mut self, pairs: impl IntoIterator<Item = (Type, Type)>) -> Answer {
        let saved = std::mem::replace(&mut self.options.any_fits, [true; 2]);
        let answer = self.all(pairs, |this, (narrow, wide)| this.fits(&narrow, &wide));
        self.options.any_fits = saved;
        answer
    }

    fn typed_dicts(&mut self, class: &ClassRef, base: &ClassRef) -> Answer {
        let (api, base_api) = (self.sides.api_of(class), self.sides.api_of(base));
        let (Some(own), Some(wanted), Some((one, other))) = (
            api.classes().record(class),
            base_api.classes().record(base),
            class.def().zip(base.def()),
        ) else {
            return Answer::No;
        };
        self.assuming(one, other, true, |this| {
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

    pub(super) fn tuple_items(&self, class: &ClassRef) -> Option<Type> {
        let api = self.sides.api_of(class);
        if self.family(class) != Family::NamedTuple {
            return None;
        }
        let record = api.classes().record(class)?;
        Some(Type::Tuple(
            record
                .fields
                .iter()
                .map(|field| {
                    field
                        .detail
                        .annotation
                        .map_or(Type::Any, |annotation| api.types().type_of(annotation))
                })
                .collect(),
        ))
    }

    /// Whether `__call__` takes keywords or optional arguments, which `Callable[[...], ...]` does
    /// not promise.
    pub(super) fn is_called_in_other_ways(&self, class: &ClassRef) -> bool {
        let call = self.sides.api_of(class).classes().member(class, "__call__");
        let shape =
            call.as_ref().and_then(|call| Some(&call.item.function()?.signature.as_ref()?.shape));
        shape.is_some_and(|shape| {
            shape.named().any(|(_, slot)| !slot.required || !slot.kind.is_positional())
        })
    }

    /// What an instance of the class is, as a `Callable`.
    pub(super) fn call_type(&self, class: &ClassRef) -> Option<Type> {
        let api = self.sides.api_of(class);
        let call = api.classes().member(class, "__call__")?.item.function()?.clone();
        let (Some(signature), Some(_)) = (&call.signature, call.def) else {
            return Some(Type::Callable(None, Arc::new(Type::Never)));
        };
        let lower = |annotation: Option<_>| {
            annotation.map_or(Type::Any, |annotation| erased(&api.types().type_of(annotation)))
        };
        let parameters = (!signature.shape.is_open()).then(|| {
            signature.details[..signature.shape.plain_call().positional]
                .iter()
                .map(|detail| lower(detail.annotation))
                .collect()
        });
        Some(Type::Callable(parameters, Arc::new(lower(signature.returns))))
    }
}

/// An annotation in `owner`, as it reads for an instance of `class[arguments]`.
fn member_type(
    api: &Api,
    class: &ClassRef,
    arguments: &[Type],
    owner: &ClassRef,
    annotation: Located,
) -> Type {
    let written =
        api.types().type_of(annotation).map(&|part| (*part == Type::OwnClass).then_some(Type::Any));
    erased(&written.substitute(
        &api.classes().info(owner).parameters,
        &api.classes().arguments_for(class, arguments, owner),
    ))
}

/// Type checkers count the classes of `io` as `typing.IO`; CPython does not.
fn is_stream(class: &ClassRef, base: &ClassRef) -> bool {
    let (ClassRef::Standard(class), ClassRef::Standard(base)) = (class, base) else { return false };
    let is_text = class.contains("Text") || class.contains("String");
    class.starts_with("io.")
        && (*base == "typing.IO"
            || *base == if is_text { "typing.TextIO" } else { "typing.BinaryIO" })
}
