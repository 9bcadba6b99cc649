//! The calls that a function makes.

use std::hash::BuildHasher;

use ruff_python_ast as ast;
use rustc_hash::FxBuildHasher;

use super::inert::TOLERANT_BUILTINS;
use super::{Pending, RECENT_CALLS, Reader};
use crate::extract::lower::{name_of, root_of, tail_of};
use crate::model::Name;
use crate::model::expr::Expr;
use crate::model::summary::*;
use crate::resolve::known::guesses;

impl<'a> Reader<'a> {
    pub(super) fn callee(&self, expr: &ast::Expr) -> Option<Callee> {
        let is_global = root_of(expr).is_some_and(|root| !self.locals.contains_key(root));
        match expr {
            _ if is_global => Some(Callee::Path(self.source.lower_in(expr, &self.imports))),
            ast::Expr::Attribute(access) => {
                let name = access.attr.as_str().into();
                let is_super =
                    access.value.is_call_expr() && tail_of(&access.value) == Some("super");
                Some(if self.is_receiver(&access.value) {
                    Callee::Own(name)
                } else if is_super {
                    Callee::Super(name)
                } else {
                    Callee::Method(name)
                })
            }
            _ => None,
        }
    }

    pub(super) fn call(&mut self, call: &'a ast::ExprCall, is_statement: bool) {
        self.note_indirect_write(call);
        self.read.function.body.may_warn |= tail_of(&call.func).is_some_and(guesses::may_warn);
        if let Some(position) = name_of(&call.func)
            .and_then(|name| self.nested.iter().rposition(|inner| inner.name.as_str() == name))
        {
            let inner = self.nested.swap_remove(position);
            self.inlined += 1;
            self.branch(None, &inner.body);
            self.inlined -= 1;
            return;
        }
        for handed in arguments_of(call).filter_map(name_of).filter(|name| name.starts_with('_')) {
            if !self.locals.contains_key(handed) {
                self.may_run(Callee::Method(handed.into()));
            }
        }
        match self.callee(&call.func) {
            Some(callee @ Callee::Method(_)) => self.may_run(callee),
            // What is called is computed, so all that is known is that there is a call.
            None => self
                .may_run(Callee::Path(Expr::Str(tail_of(&call.func).unwrap_or_default().into()))),
            Some(callee) => {
                let outer = self.frames.len();
                self.frames
                    .extend(self.given_parameters(call).map(|names| (Pending::Given(names), None)));
                let context = self.context();
                self.frames.truncate(outer);
                let is_parameter = |argument: &ast::Expr| {
                    name_of(argument.as_starred_expr().map_or(argument, |starred| &starred.value))
                        .is_some_and(|name| {
                            self.node.parameters.includes(name) && !self.receivers.contains(&name)
                        })
                };
                let passes_parameter = arguments_of(call).any(is_parameter);
                let path = self.path_of(call);
                self.record(CallSite {
                    callee,
                    context,
                    passes_parameter,
                    is_statement,
                    path,
                    given: given_by(call),
                });
            }
        }
    }

    fn path_of(&self, call: &ast::ExprCall) -> Path {
        let is_number = |argument: &ast::Expr| {
            argument
                .as_unary_op_expr()
                .map_or(argument, |signed| &signed.operand)
                .is_number_literal_expr()
        };
        if !call.arguments.is_empty() && arguments_of(call).all(is_number) {
            return Path::Guarded;
        }
        arguments_of(call)
            .map(|argument| self.path_through(argument))
            .max()
            .unwrap_or(Path::Evident)
    }

    fn path_through(&self, argument: &ast::Expr) -> Path {
        let value = argument.as_starred_expr().map_or(argument, |starred| &starred.value);
        match root_of(value) {
            Some(root) if self.receivers.contains(&root) => Path::Evident,
            Some(root) if let Some(&tested) = self.tested.get(root) => {
                if value.is_name_expr() {
                    tested
                } else {
                    Path::Unsure
                }
            }
            Some(root)
                if self.node.parameters.includes(root) && !self.reassigned.contains(root) =>
            {
                Path::Evident
            }
            // A label, or a flag that turns a check on.
            None if value.is_string_literal_expr()
                || value.as_boolean_literal_expr().is_some_and(|flag| flag.value) =>
            {
                Path::Evident
            }
            _ => Path::Unsure,
        }
    }

    pub(super) fn note_access(&mut self, access: &ast::ExprAttribute) {
        if self.is_receiver(&access.value)
            && self.decorated.is_some_and(|names| names.contains(access.attr.as_str()))
        {
            self.may_run(Callee::Method(access.attr.as_str().into()));
        }
    }

    /// Something that an exception may have moved into, but that the function does not answer for.
    pub(super) fn may_run(&mut self, callee: Callee) {
        self.record(CallSite {
            callee,
            context: None,
            passes_parameter: false,
            is_statement: false,
            path: Path::Unsure,
            given: Given::ANYTHING,
        });
    }

    fn record(&mut self, entry: CallSite) {
        let calls = &mut self.read.function.body.flow.0.calls;
        let name = FxBuildHasher.hash_one(entry.callee.name());
        let mut recent = self.call_names.iter().zip(calls.iter()).rev().take(RECENT_CALLS);
        if !recent.any(|(known_name, known)| *known_name == name && *known == entry) {
            self.call_names.push(name);
            calls.push(entry);
        }
    }

    /// The optional parameters that a call is given, if it is given nothing else but literals.
    fn given_parameters(&self, call: &ast::ExprCall) -> Option<Vec<Name>> {
        if self.optional.is_empty() {
            return None;
        }
        let names =
            arguments_of(call).filter(|argument| !argument.is_literal_expr()).map(|argument| {
                name_of(argument).filter(|name| self.optional.contains(name)).map(Name::from)
            });
        names.collect::<Option<Vec<_>>>().filter(|names| !names.is_empty())
    }
}

fn given_by(call: &ast::ExprCall) -> Given {
    let (arguments, keywords) = (&call.arguments.args, &call.arguments.keywords);
    let is_countable = !arguments.iter().any(ast::Expr::is_starred_expr);
    Given {
        positional: if is_countable { arguments.len().try_into().ok() } else { None },
        keywords: keywords
            .iter()
            .map(|keyword| Some(keyword.arg.as_ref()?.as_str().into()))
            .collect(),
    }
}

pub(super) fn arguments_of(call: &ast::ExprCall) -> impl Iterator<Item = &ast::Expr> {
    call.arguments.args.iter().chain(call.arguments.keywords.iter().map(|keyword| &keyword.value))
}

/// Calls of builtins cannot lead into the project, and editing them should not change a summary.
pub fn drop_builtin_calls(summary: &mut Summary) {
    let is_closed = summary.stars.is_empty();
    let globals = std::mem::take(&mut summary.scopes[0].names);
    for binding in summary.scopes.iter_mut().flat_map(|scope| &mut scope.bindings) {
        if let BindingKind::Function(function) = &mut binding.kind {
            let Flow { calls, hazards, is_inert, .. } = &mut function.body.flow.0;
            calls.retain(|call| match &call.callee {
                Callee::Path(Expr::Name(name)) if is_closed && !globals.contains_key(name) => {
                    let has_arguments = call.given.positional != Some(0);
                    hazards.calls_builtin |=
                        has_arguments && !TOLERANT_BUILTINS.contains(&name.as_str());
                    false
                }
                _ => true,
            });
            *is_inert &= !hazards.calls_builtin;
            calls.shrink_to_fit();
        }
    }
    summary.scopes[0].names = globals;
}

/// Keeps what a function's calls show apart from its exceptions.
pub fn note_telling_calls(body: &mut Body, name: &str) {
    for call in &body.flow.0.calls {
        let callee = &call.callee;
        let is_of_base = matches!(callee, Callee::Super(_) | Callee::Path(Expr::Attribute(..)));
        body.calls_namesake |= is_of_base && callee.name() == Some(name);
        body.binds |= name == "__get__"
            && matches!(callee.name(), Some("__get__" | "MethodType" | "partial" | "wraps"));
        let may_set_attributes = match callee {
            _ if callee.name() == Some("__init__") => true,
            Callee::Own(_) | Callee::Super(_) => true,
            Callee::Path(_) => call.is_statement,
            Callee::Method(_) => false,
        };
        if name == "__init__" && may_set_attributes {
            body.setup_calls
                .push(SetupCall { callee: callee.clone(), is_statement: call.is_statement });
        }
    }
}
