//! Items as one line of Python.

use ref_cast::RefCast;

use crate::model::expr::Expr;
use crate::model::signature::{Kind, parameter_list, parameter_text};
use crate::model::types::{ClassRef, Def, Guard, Type};
use crate::model::{Name, join};
use crate::resolve::classes::Family;
use crate::resolve::item::{Callable, Item, Located, Receiver, Signature, Style};
use crate::resolve::known::guesses;
use crate::resolve::{Api, Edition};

const MAX_VALUE_CHARS: usize = 200;
/// Private aliases are written out this deep, which also ends recursive ones.
const MAX_ALIAS_DEPTH: u32 = 3;

/// How annotations and defaults are written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spelling {
    AsWritten,
    /// With names resolved, so that imports, quotes and `typing` spellings make no difference.
    Canonical,
}

/// Everything before a function's parameters.
pub fn function_head(name: &str, function: &Callable) -> String {
    let is_method = function.def.is_some_and(|def| def.scope != 0);
    let marks = [
        ("@abstractmethod ", function.is_abstract),
        ("@final ", function.is_final),
        (
            "@staticmethod ",
            is_method && function.receiver == Receiver::Static && function.bound_to.is_none(),
        ),
        ("@classmethod ", function.receiver == Receiver::Class && !crate::model::is_special(name)),
        ("async ", matches!(function.style, Style::Coroutine | Style::AsyncGenerator)),
    ];
    format!(
        "{}def {name}",
        join(marks.into_iter().filter(|(_, applies)| *applies).map(|(mark, _)| mark), "")
    )
}

pub fn property_text(
    name: &str,
    annotation: Option<String>,
    writable: bool,
    deletable: bool,
) -> String {
    let access = [("read", true), ("write", writable), ("delete", deletable)]
        .into_iter()
        .filter(|(_, allowed)| *allowed);
    format!(
        "property {} ({})",
        parameter_text(name, annotation, None),
        join(access.map(|(word, _)| word), ", ")
    )
}

/// Writes the definitions and types of one revision.
#[derive(RefCast)]
#[repr(transparent)]
pub struct Speller<'a>(Api<'a>);

impl<'a> Api<'a> {
    pub fn speller(&self) -> &Speller<'a> {
        Speller::ref_cast(self)
    }
}

impl<'a> std::ops::Deref for Speller<'a> {
    type Target = Api<'a>;

    fn deref(&self) -> &Api<'a> {
        &self.0
    }
}

impl<'a> Speller<'a> {
    pub fn spell(&self, name: &str, item: &Item<'a>, spelling: Spelling) -> String {
        match item {
            Item::Module(_) => format!("module {name}"),
            Item::Class(class) => self.spell_class(name, class, &self.classes().info(class).bases),
            Item::Function(function) => {
                self.spell_function(name, function, function.signature.as_ref(), spelling)
            }
            Item::Property(property) => property_text(
                name,
                item.held().and_then(|returns| self.spell_annotation(returns, spelling)),
                property.writable,
                property.deletable,
            ),
            Item::Value(value) => {
                let shown = value.def.and_then(|def| self.spell_value(def, spelling));
                let annotation = value
                    .annotation
                    .and_then(|annotation| self.spell_annotation(annotation, spelling));
                parameter_text(name, annotation, None)
                    + &shown.map(|shown| format!(" = {shown}")).unwrap_or_default()
            }
            Item::Disabled => format!("{name} = None"),
            Item::External(dotted) => format!("{name} = {dotted}"),
            Item::Unknown | Item::Unreadable => name.to_owned(),
        }
    }

    fn spell_value(&self, def: Def, spelling: Spelling) -> Option<String> {
        let value = self.binding(def).value()?;
        match spelling {
            Spelling::AsWritten if self.types().is_type_alias(def) => Some(value.to_string()),
            Spelling::Canonical if self.types().is_type_alias(def) => {
                Some(self.spell_type(&self.types().alias(def)?.value))
            }
            // Only a value that is known belongs to the interface; any other may change freely.
            _ => self.types().constant(value, def).map(|known| known.to_string()).filter(|text| {
                text.len() <= MAX_VALUE_CHARS
                    && !self.names().is_conditional(def)
                    && !guesses::names_a_version(&self.binding(def).name)
            }),
        }
    }

    pub fn spell_class(
        &self,
        name: &str,
        class: &ClassRef,
        bases: &[(ClassRef, std::sync::Arc<[Type]>)],
    ) -> String {
        let info = self.classes().info(class);
        let parameters = if info.parameters.is_empty() {
            String::new()
        } else {
            format!(
                "[{}]",
                join(info.parameters.iter().map(|variable| self.spell_variable(variable)), ", ")
            )
        };
        let special = match info.family {
            Family::Protocol => Some("Protocol"),
            Family::TypedDict => Some("TypedDict"),
            Family::NamedTuple => Some("NamedTuple"),
            _ => None,
        };
        let shown = bases.iter().filter(|(base, _)| {
            *base != ClassRef::OBJECT
                && (special.is_none() || base.def().is_some())
                && !self.classes().class_name(base).starts_with("_<")
        });
        let bases: Vec<String> = shown
            .map(|(base, arguments)| {
                self.spell_type(&Type::Instance(base.clone(), arguments.clone()))
            })
            .chain(special.map(str::to_owned))
            .collect();
        let bases =
            if bases.is_empty() { String::new() } else { format!("({})", bases.join(", ")) };
        format!("{}class {name}{parameters}{bases}", if info.is_final { "@final " } else { "" })
    }

    fn spell_variable(&self, variable: &crate::model::types::TypeVariable) -> String {
        parameter_text(
            &variable.name,
            (variable.bound != Type::Any).then(|| self.spell_type(&variable.bound)),
            variable.optional.then(|| "...".to_owned()),
        )
    }

    pub fn spell_function(
        &self,
        name: &str,
        function: &Callable<'a>,
        signature: Option<&Signature<'a>>,
        spelling: Spelling,
    ) -> String {
        let receiver = function.bound_to.as_ref().filter(|receiver| {
            !receiver.is_empty()
                && spelling == Spelling::AsWritten
                && function.receiver != Receiver::Static
        });
        let rest = signature.map_or_else(
            || "(...)".to_owned(),
            |signature| self.spell_signature(receiver, signature, spelling),
        );
        function_head(name, function) + &rest
    }

    pub fn spell_signature(
        &self,
        receiver: Option<&Name>,
        signature: &Signature<'a>,
        spelling: Spelling,
    ) -> String {
        let first_kind =
            signature.shape.0.first().map_or(Kind::Either, |slot| slot.kind.min(Kind::Either));
        let parameters = signature.shape.0.iter().zip(&signature.details).map(|(slot, detail)| {
            let default = (!slot.required && !slot.kind.is_variadic())
                .then(|| self.spell_default(detail.default, spelling));
            (
                slot.kind,
                parameter_text(
                    &slot.name,
                    detail
                        .annotation
                        .and_then(|annotation| self.spell_annotation(annotation, spelling)),
                    default,
                ),
            )
        });
        let list = parameter_list(
            receiver
                .map(|receiver| (first_kind, receiver.to_string()))
                .into_iter()
                .chain(parameters),
        );
        match signature.returns.and_then(|returns| self.spell_annotation(returns, spelling)) {
            Some(result) => format!("{list} -> {result}"),
            None => list,
        }
    }

    pub fn spell_default(&self, default: Option<Located>, spelling: Spelling) -> String {
        let shown = default.and_then(|default| {
            if spelling == Spelling::AsWritten {
                Some(default.expr.clone())
            } else {
                self.types().constant(default.expr, default.site)
            }
        });
        shown.unwrap_or(Expr::Ellipsis).to_string()
    }

    /// Whether a listing shows the annotation.
    pub fn lists(&self, annotation: Located) -> bool {
        self.edition != Edition::First || !matches!(annotation.expr, Expr::Comment(_))
    }

    fn spell_annotation(&self, annotation: Located, spelling: Spelling) -> Option<String> {
        Some(match (spelling, annotation.expr) {
            (Spelling::AsWritten, Expr::Comment(_)) => return None,
            (Spelling::Canonical, _) if !self.lists(annotation) => return None,
            (Spelling::AsWritten, Expr::Str(text)) => join(text.split_whitespace(), " "),
            (Spelling::AsWritten, written) => written.to_string(),
            (Spelling::Canonical, _) => self.spell_type(&self.types().type_of(annotation)),
        })
    }

    pub fn spell_type(&self, of: &Type) -> String {
        self.spell_across(self, of)
    }

    /// A type whose classes and aliases may belong to this revision or to `other`.
    pub fn spell_across(&self, other: &Api<'a>, of: &Type) -> String {
        self.spell_type_within(other, of, 0)
    }

    fn spell_type_within(&self, other: &Api<'a>, of: &Type, depth: u32) -> String {
        let api = |def: Def| if self.owns(def) { &self.0 } else { other };
        let class_name =
            |class: &ClassRef| class.def().map_or(&self.0, api).classes().class_name(class);
        let is_written_out =
            |def: Def| depth < MAX_ALIAS_DEPTH && api(def).binding(def).name.starts_with('_');
        let one =
            |inner: &Type| crate::model::with_stack(|| self.spell_type_within(other, inner, depth));
        let list = |items: &[Type]| join(items.iter().map(one), ", ");
        let applied = |name: &str, arguments: &[Type]| {
            if arguments.is_empty() {
                name.to_owned()
            } else {
                format!("{name}[{}]", list(arguments))
            }
        };
        match of {
            Type::Any => "Any".to_owned(),
            Type::Never => "Never".to_owned(),
            Type::None => "None".to_owned(),
            Type::OwnClass => "Self".to_owned(),
            Type::Instance(ClassRef::Standard("builtins.tuple"), items) if items.len() == 1 => {
                format!("tuple[{}, ...]", list(items))
            }
            Type::Instance(class, arguments) => applied(&class_name(class), arguments),
            Type::Tuple(items) if items.is_empty() => "tuple[()]".to_owned(),
            Type::Tuple(items) => applied("tuple", items),
            Type::Union(members) => {
                let opened = |member: &Type| match member {
                    Type::Alias(def, _) if is_written_out(*def) => {
                        api(*def).types().expanded(member)
                    }
                    other => other.clone(),
                };
                let flat = Type::union(members.iter().map(opened));
                let one = |inner: &Type| {
                    self.spell_type_within(
                        other,
                        inner,
                        depth
                            + u32::from(
                                members.iter().any(|member| matches!(member, Type::Alias(..))),
                            ),
                    )
                };
                let (literals, others): (Vec<&Type>, Vec<&Type>) =
                    flat.members().iter().partition(|member| matches!(member, Type::Literal(_)));
                let mut literals: Vec<String> = literals
                    .into_iter()
                    .filter_map(|member| {
                        if let Type::Literal(value) = member {
                            Some(value.to_string())
                        } else {
                            None
                        }
                    })
                    .collect();
                literals.sort();
                let mut parts: Vec<String> = others
                    .into_iter()
                    .map(one)
                    .chain(
                        (!literals.is_empty()).then(|| format!("Literal[{}]", literals.join(", "))),
                    )
                    .collect();
                parts.sort_by(|a, b| (a == "None", a).cmp(&(b == "None", b)));
                parts.dedup();
                parts.join(" | ")
            }
            Type::Literal(value) => format!("Literal[{value}]"),
            Type::EnumMember(class, name) => format!("Literal[{}.{name}]", class_name(class)),
            Type::Callable(parameters, result) => {
                let parameters = match parameters.as_deref() {
                    None => "...".to_owned(),
                    Some([.., Type::Rest(_)]) if self.edition == Edition::First => "...".to_owned(),
                    Some([rest @ Type::Rest(_)]) => one(rest),
                    Some(all @ [.., Type::Rest(_)]) => applied("Concatenate", all),
                    Some(all) => format!("[{}]", list(all)),
                };
                format!("Callable[{parameters}, {}]", one(result))
            }
            Type::Rest(rest) if **rest == Type::Any => "...".to_owned(),
            Type::Rest(rest) => one(rest),
            Type::Guard(..) if self.edition == Edition::First => "bool".to_owned(),
            Type::Guard(Guard::WhenTrue, inner) => format!("TypeGuard[{}]", one(inner)),
            Type::Guard(Guard::BothWays, inner) => format!("TypeIs[{}]", one(inner)),
            Type::Variable(variable) => variable.name.to_string(),
            Type::Alias(def, _) if is_written_out(*def) => {
                self.spell_type_within(other, &api(*def).types().expanded(of), depth + 1)
            }
            Type::Alias(def, arguments) => applied(&api(*def).binding(*def).name, arguments),
            Type::Constrained(base, predicate) => format!("{}({predicate})", one(base)),
            Type::Unpacked(inner) => format!("Unpack[{}]", one(inner)),
            Type::Distinct(name, _) | Type::Opaque(name) => name.to_string(),
        }
    }
}
