//! The fields of a model whose types cannot be evaluated, so that it cannot be instantiated.

use super::Classes;
use super::fields::{Field, Record};
use crate::model::Name;
use crate::model::expr::Expr;
use crate::model::program::{Action, all_statements};
use crate::model::types::Def;
use crate::resolve::known::{guesses, stdlib};
use crate::store::revision::{is_stub, module_of};

impl<'a> Classes<'a> {
    /// The first such field, with the name in its type that only type checkers see.
    pub fn unevaluable_field<'r>(&self, record: &'r Record<'a>) -> Option<(&'r Field<'a>, Name)> {
        if record.style.evaluated_by.is_empty() {
            return None;
        }
        record.fields.iter().find_map(|field| {
            let variable = self.binding(field.def).variable()?;
            let maker = variable.value.as_ref().and_then(Expr::tail).unwrap_or_default();
            if is_stub(field.def.file) || record.style.unevaluated.contains(&maker) {
                return None;
            }
            Some((field, self.unbound_name(variable.annotation.as_ref()?, field.def)?))
        })
    }

    fn unbound_name(&self, annotation: &Expr, site: Def) -> Option<Name> {
        let in_any = |parts: &[Expr]| parts.iter().find_map(|part| self.unbound_name(part, site));
        match annotation {
            Expr::Name(name) => self.is_only_for_type_checkers(name, site).then(|| name.clone()),
            Expr::Str(text) => self.unbound_name(&crate::extract::parse_annotation(text)?, site),
            Expr::Attribute(owner, _) => self.unbound_name(owner, site),
            Expr::Union(parts) | Expr::List(parts) => in_any(parts),
            Expr::Subscript(head, index) => self.unbound_name(head, site).or_else(|| {
                let arguments = index.as_arguments();
                match head.tail() {
                    Some("Literal") => None,
                    Some("Annotated") => self.unbound_name(arguments.first()?, site),
                    _ => in_any(arguments),
                }
            }),
            _ => None,
        }
    }

    fn is_only_for_type_checkers(&self, name: &str, site: Def) -> bool {
        let (module, names) = (module_of(site.file), self.names());
        let is_declared = names.is_last_for_type_checkers(site.file, name)
            && names.slot_in(site.file, 0, name).is_some_and(|slot| slot.runtime.is_none());
        is_declared
            && !stdlib::is_builtin(name)
            && !self.scope_of(site).names.contains_key(name)
            && self.names().module_attribute(module, name).is_none()
            && self.names().why_open(module).is_none()
    }

    /// Whether a module has this class evaluate its types again, where more names may be bound.
    pub fn is_evaluated_again(&self, class: Def, record: &Record) -> bool {
        let is_this_class = |receiver: &Expr| {
            receiver
                .tail()
                .is_none_or(|name| name == self.binding(class).name || !guesses::names_a_type(name))
        };
        let modules = self.files.modules().filter(|(_, module)| module.is_checked());
        let programs =
            modules.filter_map(|(module, _)| self.files.program(self.files.main_file(module)?));
        programs.flat_map(|program| all_statements(&program.statements)).any(|statement| {
            let Action::Evaluate(call) = &statement.action else { return false };
            matches!(call.callee().bare(), Expr::Attribute(receiver, method)
                if record.style.evaluated_by.contains(&method.as_str()) && is_this_class(receiver))
        })
    }
}
