//! The attributes and names that a function sets.

use ruff_python_ast as ast;
use ruff_text_size::Ranged;

use super::Reader;
use crate::extract::attributes::Assignment;
use crate::extract::factories::imported;
use crate::extract::lower::{flatten_target, name_of, root_of, string_of, tail_of};
use crate::extract::type_comments;
use crate::model::Name;
use crate::model::expr::Expr;
use crate::model::summary::*;

impl<'a> Reader<'a> {
    /// `setattr(self, ...)`, `self.__dict__.update(...)`, `__all__.append(...)` and the like.
    pub(super) fn note_indirect_write(&mut self, call: &'a ast::ExprCall) {
        let owner = call.func.as_attribute_expr().and_then(|access| tail_of(&access.value));
        match (owner, tail_of(&call.func), &call.arguments.args[..]) {
            (
                _,
                Some("setattr" | "__setattr__" | "_setattr" | "_object_setattr"),
                [.., target, name, _],
            ) => match string_of(name) {
                Some(text) if self.is_receiver(target) => {
                    self.set_attribute(text, name, None, None)
                }
                text => {
                    self.read.function.body.sets_any_attribute |= text.is_none();
                    let is_global =
                        root_of(target).is_some_and(|root| !self.locals.contains_key(root));
                    self.read.patched.extend(tail_of(target).filter(|_| is_global).map(Name::from));
                }
            },
            (Some("__dict__" | "vars"), Some("update"), [])
                if call.arguments.keywords.iter().all(|keyword| keyword.arg.is_some()) =>
            {
                for keyword in &call.arguments.keywords {
                    self.set_attribute(
                        keyword.arg.as_deref().unwrap_or_default(),
                        &keyword.value,
                        None,
                        None,
                    );
                }
            }
            (Some("__dict__" | "vars"), Some("update"), _) => {
                self.read.function.body.sets_any_attribute = true
            }
            (Some("globals"), Some("update" | "setdefault"), _) => {
                self.read.writes_globals |=
                    call.func.as_attribute_expr().is_some_and(|access| access.value.is_call_expr())
            }
            (Some("__all__"), Some("append" | "extend"), _) => {
                self.read.function.body.extends_all = true
            }
            _ => {}
        }
    }

    pub(super) fn assign(
        &mut self,
        whole: &'a ast::Expr,
        annotation: Option<&'a ast::Expr>,
        value: Option<&'a ast::Expr>,
    ) {
        flatten_target(whole, &mut |target| {
            let value = value.filter(|_| std::ptr::eq(target, whole));
            match target {
                ast::Expr::Name(name) => {
                    if self.locals.insert(name.id.as_str(), value).is_some() {
                        self.reassigned.insert(name.id.as_str());
                    }
                    if !self.receivers.is_empty()
                        && value.is_some_and(|value| {
                            value.is_call_expr() && tail_of(value) == Some("__new__")
                        })
                    {
                        self.receivers.push(name.id.as_str());
                    }
                }
                ast::Expr::Attribute(access) if self.is_receiver(&access.value) => {
                    self.note_access(access);
                    self.set_attribute(access.attr.as_str(), target, annotation, value)
                }
                ast::Expr::Attribute(access)
                    if self.decorated.is_none() && !access.attr.starts_with('_') =>
                {
                    let first = self
                        .node
                        .parameters
                        .iter()
                        .next()
                        .map(|parameter| parameter.name().as_str());
                    if first.is_some() && name_of(&access.value) == first {
                        self.read.function.body.sets_on_argument.push(access.attr.as_str().into());
                    }
                }
                ast::Expr::Subscript(item) => {
                    match (tail_of(&item.value), string_of(&item.slice)) {
                        (Some("__dict__"), Some(name))
                            if root_of(&item.value)
                                .is_some_and(|root| self.receivers.contains(&root)) =>
                        {
                            self.set_attribute(name, target, None, value)
                        }
                        (Some("globals"), _) => {
                            self.read.writes_globals |= item.value.is_call_expr()
                        }
                        _ => {}
                    }
                }
                _ => {}
            }
        });
    }

    fn set_attribute(
        &mut self,
        name: &str,
        target: &ast::Expr,
        annotation: Option<&ast::Expr>,
        value: Option<&ast::Expr>,
    ) {
        let made_by = value
            .and_then(ast::Expr::as_call_expr)
            .map(|call| &*call.func)
            .filter(|callee| root_of(callee).is_some_and(|root| !self.locals.contains_key(root)));
        let attribute = InstanceAttribute {
            name: name.into(),
            line: self.source.line(target.start()),
            annotation: annotation
                .map(|annotation| self.source.lower(annotation))
                .or_else(|| type_comments::trailing(self.source, value?.end())),
            made_by: made_by
                .map(|callee| self.source.lower_in(callee, &self.imports))
                .or_else(|| class_of_literal(value?)),
            set_by: SetBy::PrivateMethod,
        };
        self.read.assignments.push(Assignment {
            method: self.node.name.as_str().into(),
            conditional: self.branches > 0,
            attribute,
        });
    }
}

fn class_of_literal(value: &ast::Expr) -> Option<Expr> {
    let function = || imported("types", "FunctionType");
    let class = match value {
        ast::Expr::NumberLiteral(literal) if literal.value.is_int() => "int",
        ast::Expr::NumberLiteral(_) => "float",
        ast::Expr::BooleanLiteral(_) => "bool",
        ast::Expr::StringLiteral(_) | ast::Expr::FString(_) => "str",
        ast::Expr::List(_) | ast::Expr::ListComp(_) => "list",
        ast::Expr::Dict(_) | ast::Expr::DictComp(_) => "dict",
        ast::Expr::Tuple(_) => "tuple",
        // `lru_cache(maxsize=8)(self._find)`
        ast::Expr::Call(call)
            if call.func.is_call_expr() && tail_of(value) == Some("lru_cache") =>
        {
            return Some(function());
        }
        ast::Expr::Lambda(_) => return Some(function()),
        _ => return None,
    };
    Some(imported("builtins", class))
}
