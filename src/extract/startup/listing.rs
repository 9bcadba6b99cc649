//! The edits that build a module's `__all__`.

use ruff_python_ast::{self as ast};
use ruff_text_size::Ranged;

use super::Reader;
use crate::extract::lower::{name_of, string_of};
use crate::model::startup::{Action, Listing};

impl Reader<'_> {
    /// Without a value, nothing is known of the list any more.
    pub(super) fn assign_listing(&mut self, value: Option<&ast::Expr>) {
        let mut listing =
            Listing { replaces: true, adds_others: value.is_none(), ..Listing::default() };
        if let Some(value) = value {
            self.add_listed(value, &mut listing);
        }
        self.push_safe(Action::List(listing));
    }

    /// `__all__ += names`. False if it is another statement.
    pub(super) fn updates_listing(&mut self, change: &ast::StmtAugAssign) -> bool {
        let is_addition = change.op == ast::Operator::Add && self.is_listing(&change.target);
        if is_addition {
            let mut listing = Listing::default();
            self.add_listed(&change.value, &mut listing);
            self.push_safe(Action::List(listing));
        }
        is_addition
    }

    /// `__all__.append(name)` and the like. False if it is another call.
    pub(super) fn calls_on_listing(&mut self, call: &ast::ExprCall) -> bool {
        let Some(method) = call.func.as_attribute_expr().filter(|on| self.is_listing(&on.value))
        else {
            return false;
        };
        let mut listing = Listing::default();
        match (method.attr.as_str(), &call.arguments.args[..]) {
            ("sort", _) => {}
            ("extend", [names]) => self.add_listed(names, &mut listing),
            ("append" | "insert", [.., name]) => self.add_one(name, &mut listing),
            ("remove", [name]) if let Some(name) = string_of(name) => {
                listing.removed.push(name.into());
            }
            _ => (listing.replaces, listing.adds_others) = (true, true),
        }
        self.push_safe(Action::List(listing));
        true
    }

    fn is_listing(&self, expr: &ast::Expr) -> bool {
        self.locals.is_none() && name_of(expr) == Some("__all__")
    }

    fn add_listed(&self, names: &ast::Expr, listing: &mut Listing) {
        match names {
            ast::Expr::List(ast::ExprList { elts, .. })
            | ast::Expr::Tuple(ast::ExprTuple { elts, .. }) => {
                for item in elts {
                    match item {
                        ast::Expr::Starred(more) => self.add_listed(&more.value, listing),
                        name => self.add_one(name, listing),
                    }
                }
            }
            ast::Expr::BinOp(sum) if sum.op == ast::Operator::Add => {
                self.add_listed(&sum.left, listing);
                self.add_listed(&sum.right, listing);
            }
            earlier if self.is_listing(earlier) => listing.replaces = false,
            _ => listing.adds_others = true,
        }
    }

    fn add_one(&self, name: &ast::Expr, listing: &mut Listing) {
        match string_of(name) {
            Some(text) => listing.added.push((text.into(), self.source.line(name.start()))),
            None => listing.adds_others = true,
        }
    }
}
