//! The types of a class's members, as they read for one instance.

use std::sync::Arc;

use super::Types;
use crate::model::expr::Expr;
use crate::model::signature::Kind;
use crate::model::types::{ClassRef, Form, MemberType, Type};
use crate::resolve::item::{Callable, Item, Located, Signature, Style};
use crate::resolve::known::typeshed;

impl<'a> Types<'a> {
    /// For an instance of `class[arguments]`. `Self` is left to the caller.
    pub fn member_type(
        &self,
        class: &ClassRef,
        arguments: &[Type],
        name: &str,
    ) -> Option<MemberType> {
        // `type[X]` may be any subclass of `X`, so only the result of calling it is known.
        if let (ClassRef::Standard("builtins.type"), [instance], "__call__") =
            (class, arguments, name)
        {
            return Some(MemberType::Value(Type::Callable(None, Arc::new(instance.clone()))));
        }
        let classes = self.classes();
        let member = classes.member(class, name);
        match &member {
            Some(member) if matches!(member.item, Item::Disabled) => return None,
            Some(member) if member.owner.def().is_some() => {
                let given = classes.arguments_for(class, arguments, &member.owner);
                return Some(self.applied(&self.written(&member.item), &member.owner, &given));
            }
            _ => {}
        }
        let info = classes.info(class);
        let described = std::iter::once(class).chain(info.ancestors()).find_map(|owner| {
            let ClassRef::Standard(standard) = owner else { return None };
            typeshed::member(standard, &classes.arguments_for(class, arguments, owner), name)
        });
        match described {
            Some(MemberType::Value(Type::None)) if name == "__hash__" => None,
            _ => described.or(member.map(|_| MemberType::Value(Type::Any))),
        }
    }

    pub(super) fn written(&self, item: &Item<'a>) -> MemberType {
        match item {
            Item::Function(function) => self.written_method(function),
            other => MemberType::Value(self.type_or_any(other.held())),
        }
    }

    fn written_method(&self, function: &Callable<'a>) -> MemberType {
        let forms: Vec<Form> =
            function.forms().iter().map(|signature| self.form(signature, function.style)).collect();
        if forms.is_empty() { MemberType::Value(Type::Any) } else { MemberType::Method(forms) }
    }

    fn form(&self, signature: &Signature<'a>, style: Style) -> Form {
        let mut parameters = Vec::new();
        for (slot, detail) in signature.shape.0.iter().zip(&signature.details) {
            parameters.push(match detail.annotation {
                // `*args: P.args`
                Some(Located { expr: Expr::Attribute(variable, part), site })
                    if slot.kind == Kind::Args && part == "args" =>
                {
                    Type::Rest(Arc::new(self.lower_type(variable, site)))
                }
                annotation => self.type_or_any(annotation),
            });
        }
        let written = self.type_or_any(signature.returns);
        let result = match style {
            Style::Plain | Style::Generator | Style::AsyncGenerator => written,
            Style::Coroutine => {
                Type::standard("collections.abc.Coroutine", [Type::Any, Type::Any, written])
            }
            Style::ContextManager | Style::AsyncContextManager | Style::Unknown => Type::Any,
        };
        Form { shape: signature.shape.clone(), parameters, result }
    }

    fn type_or_any(&self, annotation: Option<Located>) -> Type {
        annotation.map_or(Type::Any, |annotation| self.type_of(annotation))
    }

    /// A method's own type variables become `Any`.
    fn applied(&self, written: &MemberType, owner: &ClassRef, arguments: &[Type]) -> MemberType {
        let mut parameters = self.classes().info(owner).parameters.clone();
        let count = parameters.len().min(arguments.len());
        for part in written.types() {
            part.collect_variables(&mut parameters);
        }
        written.map(|part| part.substitute(&parameters, &arguments[..count]))
    }
}
