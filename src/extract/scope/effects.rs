//! Statements that change a module or a class without a plain binding.

use ruff_python_ast::helpers::any_over_expr;
use ruff_python_ast::{self as ast};
use ruff_text_size::Ranged;

use super::{Place, Walker, variable};
use crate::extract::lower::{name_of, string_of, tail_of};
use crate::model::expr::{Call, Expr, Operator};
use crate::model::summary::*;
use crate::model::{Name, is_identifier, last_segment};

impl Walker<'_> {
    /// `sys.modules[__name__] = other` gives this module the names of the other.
    pub(super) fn replace_module(&mut self, other: Option<&Expr>, place: Place) {
        self.summary.dynamic = true;
        let Some(Expr::Name(name)) = other else { return };
        if let Some(BindingKind::Import(import)) =
            self.last_binding(0, name).map(|(_, binding)| &binding.kind)
        {
            let parts = [Some(&import.module), import.name.as_ref()]
                .into_iter()
                .flatten()
                .filter(|part| !part.is_empty());
            let import =
                Import { module: crate::model::join(parts, ".").into(), ..(**import).clone() };
            self.summary.stars.push(StarImport {
                import,
                position: self.count(place),
                guard: place.guard,
            });
        }
    }

    /// `Box.size = 1` after the class statement.
    pub(super) fn patch_class(
        &mut self,
        owner: &ast::Expr,
        name: &str,
        value: Option<Expr>,
        line: Line,
        place: Place,
    ) {
        self.summary.dynamic |= name == "__class__" && owner.is_subscript_expr();
        let class =
            name_of(owner).and_then(|owner| self.last_binding(place.scope, owner)?.1.class());
        if let Some(class) = class.filter(|_| value.is_some()) {
            let scope = class.scope as usize;
            let place = self.under(Place { scope, ..place }, Cause::Sometimes);
            self.bind(place, name.into(), line, variable(None, value));
        }
    }

    pub(super) fn mutate(&mut self, target: &ast::Expr, place: Place) {
        // In a class's body, `locals()` is the class's own namespace.
        if place.scope != 0 && target.is_call_expr() && tail_of(target) == Some("locals") {
            let (line, unknown) = (self.source.line(target.start()), Expr::UNKNOWN);
            return self.bind(place, ANY_MEMBER.into(), line, variable(None, Some(unknown)));
        }
        let is_namespace = |name| matches!(name, "globals" | "locals" | "vars" | "__dict__");
        let known = name_of(target).and_then(|name| self.last_binding(place.scope, name));
        let held = known.and_then(|(_, binding)| binding.value()?.tail());
        let is_namespace =
            tail_of(target).is_some_and(is_namespace) || held.is_some_and(is_namespace);
        if let Some((index, _)) = known {
            self.mark_mutated(place.scope, index);
        }
        self.summary.dynamic |= is_namespace;
    }

    /// `name += operand`, as a new binding that refers to the one before.
    pub(super) fn update(
        &mut self,
        name: &str,
        operator: Option<Operator>,
        operand: Expr,
        line: Line,
        place: Place,
    ) {
        let annotation = self
            .last_binding(place.scope, name)
            .and_then(|(_, binding)| binding.variable()?.annotation.clone());
        let value = operator.map_or(Expr::UNKNOWN, |operator| {
            Expr::Binary(operator, Box::new(Expr::Name(name.into())), Box::new(operand))
        });
        self.bind(place, name.into(), line, variable(annotation, Some(value)));
    }

    pub(super) fn call(&mut self, call: &ast::ExprCall, line: Line, place: Place) {
        let arguments = &call.arguments.args;
        match (&*call.func, tail_of(&call.func).unwrap_or_default(), &arguments[..]) {
            (
                ast::Expr::Attribute(access),
                method @ ("append" | "extend" | "remove"),
                [argument],
            ) if name_of(&access.value) == Some("__all__") => {
                let argument = self.source.lower(argument);
                let operand =
                    if method == "extend" { argument } else { Expr::List(vec![argument]) };
                self.update(
                    "__all__",
                    Some(if method == "remove" { Operator::Subtract } else { Operator::Add }),
                    operand,
                    line,
                    place,
                );
            }
            (_, "setattr", [owner, name, value]) if string_of(name).is_some() => self.patch_class(
                owner,
                string_of(name).unwrap_or_default(),
                Some(self.source.lower(value)),
                line,
                place,
            ),
            (_, "setattr", [owner, ..]) => match name_of(owner)
                .and_then(|owner| self.last_binding(place.scope, owner)?.1.class())
                .map(|class| class.scope)
            {
                Some(scope) => self.bind(
                    Place { scope: scope as usize, ..place },
                    ANY_MEMBER.into(),
                    line,
                    variable(None, Some(Expr::Ellipsis)),
                ),
                None => {
                    // The owner may be this very module, unless it is a name that nothing has bound.
                    let is_bound = |name| {
                        [place.scope, 0]
                            .iter()
                            .any(|&scope| self.last_binding(scope, name).is_some())
                    };
                    self.summary.dynamic |= name_of(owner).is_none_or(is_bound);
                    self.summary.patched_classes.extend(tail_of(owner).map(Name::from));
                }
            },
            (ast::Expr::Attribute(access), "register", [class])
                if let Some((index, _)) =
                    name_of(class).and_then(|name| self.last_binding(place.scope, name)) =>
            {
                if let BindingKind::Class(class) =
                    &mut self.summary.scopes[place.scope].bindings[index as usize].kind
                {
                    class.registered.push(self.source.lower(&access.value));
                }
            }
            (ast::Expr::Name(_), "exec", _) => self.summary.dynamic = true,
            (ast::Expr::Attribute(access), method, _)
                if method != "sort" || name_of(&access.value) != Some("__all__") =>
            {
                self.mutate(&access.value, place)
            }
            _ => {}
        }
        let is_telling = |argument: &ast::Expr| {
            let is_namespace =
                argument.is_call_expr() && matches!(tail_of(argument), Some("globals" | "locals"));
            is_namespace || argument.is_dict_expr() || name_of(argument) == Some("__name__")
        };
        if arguments.iter().any(is_telling) {
            let call = Call {
                callee: self.source.lower(&call.func),
                arguments: arguments.iter().map(|argument| self.source.lower(argument)).collect(),
                keywords: self.source.keywords(&call.arguments.keywords),
            };
            self.summary.helper_calls.push(call);
        }
    }

    /// `globals()[key] = value`, `sys.modules[key] = value` or the like.
    pub(super) fn store_item(
        &mut self,
        item: &ast::ExprSubscript,
        value: Option<Expr>,
        line: Line,
        place: Place,
    ) {
        match (tail_of(&item.value), string_of(&item.slice)) {
            (Some("globals" | "locals" | "vars"), Some(name)) => {
                self.bind(place, name.into(), line, variable(None, value))
            }
            (Some("modules"), _) => {
                let key = self.source.text_of(&*item.slice).trim_end_matches(['"', '\'']);
                if key == "__name__" {
                    self.replace_module(value.as_ref(), place);
                } else if !is_identifier(last_segment(key)) || item.slice.is_name_expr() {
                    self.register_looped(&item.slice);
                }
                self.summary.registered_modules.push(last_segment(key).into());
            }
            (namespace, _) => {
                if namespace == Some("globals")
                    && item.slice.is_name_expr()
                    && let Some(table) = self.looped_table(&item.slice)
                {
                    self.summary.looped_tables.push(table.clone());
                }
                self.mutate(&item.value, place)
            }
        }
    }

    /// The table whose keys a loop around this statement runs through, if `key` is made of them.
    fn looped_table(&self, key: &ast::Expr) -> Option<&Expr> {
        let is_used = |variable: &Name| {
            any_over_expr(key, &|inner: &ast::Expr| name_of(inner) == Some(variable))
        };
        let (_, table) = self.loops.iter().rfind(|(variable, _)| is_used(variable))?;
        Some(match table.callee() {
            Expr::Attribute(mapping, method) if method == "items" => mapping,
            _ => table,
        })
    }

    fn register_looped(&mut self, key: &ast::Expr) {
        let table = self.looped_table(key).map(|table| match table {
            Expr::Name(name) => {
                self.last_binding(0, name).and_then(|(_, binding)| binding.value()).unwrap_or(table)
            }
            display => display,
        });
        let keys: Option<Vec<&Expr>> = match table {
            Some(Expr::Dict(entries)) => Some(entries.iter().map(|(key, _)| key).collect()),
            other => other.and_then(Expr::elements).map(|rows| {
                rows.iter()
                    .map(|row| row.elements().and_then(<[Expr]>::first).unwrap_or(row))
                    .collect()
            }),
        };
        let names = keys.and_then(|keys| {
            keys.iter()
                .map(|key| Some(Name::from(last_segment(key.as_str()?))))
                .collect::<Option<Vec<_>>>()
        });
        self.summary.registers_unknown_modules |= names.is_none();
        self.summary.registered_modules.extend(names.into_iter().flatten());
    }
}
