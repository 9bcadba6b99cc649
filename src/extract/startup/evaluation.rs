//! The names that evaluating an expression reads, and what is kept of its value.

use ruff_python_ast::helpers::any_over_expr;
use ruff_python_ast::visitor::{Visitor, walk_expr};
use ruff_python_ast::{self as ast};

use super::{Reader, is_display};
use crate::extract::lower::{flatten_target, name_of, root_of, string_of, tail_of};
use crate::model::expr::Expr;
use crate::model::is_special;
use crate::model::startup::Action;

/// What is nested more deeply is not looked at, so that the steps stay shallow.
const MAX_BRANCH_BYTES: usize = 2_000;

/// A condition that zvic can decide is short.
const MAX_CONDITION_BYTES: usize = 300;

impl<'a> Reader<'a> {
    pub(super) fn evaluate(&mut self, expr: &'a ast::Expr) {
        self.visit_expr(expr);
    }

    pub(super) fn run_code(&mut self) {
        if !std::mem::replace(&mut self.has_run_code, true) {
            self.push_safe(Action::Run { callee: None });
        }
    }

    /// Whether it is a dotted name that begins in the module's scope.
    pub(super) fn is_global_path(&self, expr: &ast::Expr) -> bool {
        root_of(expr).is_some_and(|root| self.is_global(root))
    }

    fn is_global(&self, name: &str) -> bool {
        let is_mangled = || name.starts_with("__") && !is_special(name);
        let is_of_class =
            self.locals.as_ref().is_some_and(|locals| locals.contains(name) || is_mangled());
        !is_of_class && !self.hidden.contains(&name)
    }

    pub(super) fn as_condition(&self, test: &ast::Expr) -> Option<Expr> {
        if self.source.text_of(test).len() > MAX_CONDITION_BYTES {
            return None;
        }
        let test = self.source.lower(test);
        let is_local = |part: &Expr| matches!(part, Expr::Name(name) if !self.is_global(name));
        (!test.any(is_local)).then_some(test)
    }

    /// Another name for something, a flag, or the mere fact that a collection has items.
    pub(super) fn as_value(&self, value: &ast::Expr) -> Option<Expr> {
        let filled = || Some(Expr::Tuple(vec![Expr::Ellipsis]));
        match value {
            ast::Expr::Tuple(ast::ExprTuple { elts, .. })
            | ast::Expr::List(ast::ExprList { elts, .. })
            | ast::Expr::Set(ast::ExprSet { elts, .. })
                if elts.iter().any(|item| !item.is_starred_expr()) =>
            {
                filled()
            }
            ast::Expr::Dict(table) if table.items.iter().any(|item| item.key.is_some()) => filled(),
            ast::Expr::Call(call) => match (&*call.func, tail_of(&call.func)?) {
                (ast::Expr::Attribute(access), "items" | "keys" | "values") => {
                    self.as_value(&access.value)
                }
                (_, "startswith" | "system") => self.as_condition(value),
                _ => None,
            },
            ast::Expr::Subscript(item) if tail_of(&item.value) == Some("version_info") => {
                self.as_condition(value)
            }
            ast::Expr::Name(_)
            | ast::Expr::Attribute(_)
            | ast::Expr::BooleanLiteral(_)
            | ast::Expr::NoneLiteral(_)
            | ast::Expr::Compare(_)
            | ast::Expr::BoolOp(_)
            | ast::Expr::UnaryOp(ast::ExprUnaryOp { op: ast::UnaryOp::Not, .. }) => {
                self.as_condition(value)
            }
            _ => None,
        }
    }

    fn read_path(&mut self, path: &'a ast::Expr) {
        if self.is_global_path(path) && self.note_done(self.source.text_of(path)) {
            self.push(path, Action::Read(self.source.lower(path)));
        }
    }

    fn subscript(&mut self, whole: &'a ast::Expr, item: &'a ast::ExprSubscript) {
        self.evaluate(&item.value);
        self.evaluate(&item.slice);
        if !self.is_in_annotation && !item.slice.is_slice_expr() {
            self.run_code();
        }
        // The name with its bracket.
        let head = self.source.text_of(whole).get(..=self.source.text_of(&*item.value).len());
        if self.is_global_path(&item.value) && head.is_none_or(|head| self.note_done(head)) {
            self.push(whole, Action::Read(self.as_operand(whole)));
        }
    }

    fn union(&mut self, whole: &'a ast::Expr) {
        let (mut operands, mut rest) = (Vec::new(), whole);
        while let ast::Expr::BinOp(ast::ExprBinOp {
            op: ast::Operator::BitOr, left, right, ..
        }) = rest
        {
            operands.push(&**right);
            rest = left;
        }
        operands.push(rest);
        operands.reverse();
        for operand in &operands {
            self.evaluate(operand);
        }
        if self.note_done(self.source.text_of(whole)) {
            let operands = operands.into_iter().map(|operand| self.as_operand(operand)).collect();
            self.push(whole, Action::Read(Expr::Union(operands)));
        }
    }

    /// As much of it as tells whether it has `|`.
    fn as_operand(&self, operand: &ast::Expr) -> Expr {
        match operand {
            ast::Expr::NoneLiteral(_) => Expr::None,
            ast::Expr::StringLiteral(_) => Expr::Str("".into()),
            ast::Expr::Subscript(item) if self.is_global_path(&item.value) => {
                Expr::Subscript(Box::new(self.source.lower(&item.value)), Box::new(Expr::Ellipsis))
            }
            path if self.is_global_path(path) => self.source.lower(path),
            _ => Expr::Ellipsis,
        }
    }

    fn call(&mut self, whole: &'a ast::Expr, call: &'a ast::ExprCall) {
        let is_blank = |expr: &ast::Expr| name_of(expr) == Some("_");
        // A constraint such as `int(_ < 10)` is for a checker to read, and not for Python to run.
        if self.is_in_annotation && any_over_expr(whole, &is_blank) {
            return;
        }
        // gettext and some metaclasses supply `_`, where no statement does.
        if !is_blank(&call.func) {
            self.evaluate(&call.func);
        }
        self.visit_arguments(&call.arguments);
        self.run_code();
        match (name_of(&call.func), &call.arguments.args[..]) {
            (Some("setattr"), [owner, name, _]) => self.store(owner, string_of(name)),
            (Some("vars"), [owner]) => self.store(owner, None),
            _ => {}
        }
    }

    fn comprehension(&mut self, clauses: &'a [ast::Comprehension], results: &[&'a ast::Expr]) {
        let Some(first) = clauses.first() else { return };
        self.evaluate(&first.iter);
        if !is_display(&first.iter) {
            self.run_code();
        }
        let (over, count) = (self.as_value(&first.iter), self.hidden.len());
        for clause in clauses {
            flatten_target(&clause.target, &mut |target| self.hidden.extend(name_of(target)));
        }
        let is_filtered = clauses.len() > 1 || !first.ifs.is_empty();
        let body = self.branch(|reader| {
            if let Some(test) = first.ifs.first() {
                reader.evaluate(test);
            }
            let later = reader.branch(|reader| {
                for &result in results {
                    reader.evaluate(result);
                }
            });
            if is_filtered {
                reader.push_choice(None, later, Vec::new());
            } else {
                reader.steps.extend(later);
            }
        });
        self.hidden.truncate(count);
        if !body.is_empty() {
            self.push_safe(Action::Loop { over, body });
        }
    }

    /// Its parts are evaluated only at times.
    fn branching(&mut self, expr: &'a ast::Expr) {
        if self.source.text_of(expr).len() > MAX_BRANCH_BYTES {
            return self.run_code();
        }
        match expr {
            ast::Expr::If(choice) => {
                self.evaluate(&choice.test);
                let [then, otherwise] = [&choice.body, &choice.orelse]
                    .map(|arm| self.branch(|reader| reader.evaluate(arm)));
                self.push_choice(Some(&choice.test), then, otherwise);
            }
            ast::Expr::BoolOp(chain) => self.short_circuit(chain.op, &chain.values),
            ast::Expr::ListComp(list) => self.comprehension(&list.generators, &[&list.elt]),
            ast::Expr::SetComp(set) => self.comprehension(&set.generators, &[&set.elt]),
            ast::Expr::DictComp(table) => {
                let parts: Vec<_> =
                    table.key.as_deref().into_iter().chain([&*table.value]).collect();
                self.comprehension(&table.generators, &parts);
            }
            // Its items are made only when they are asked for.
            ast::Expr::Generator(lazy) => self.evaluate(&lazy.generators[0].iter),
            _ => {}
        }
    }

    fn short_circuit(&mut self, operator: ast::BoolOp, operands: &'a [ast::Expr]) {
        let [first, rest @ ..] = operands else { return };
        self.evaluate(first);
        let rest = self.branch(|reader| reader.short_circuit(operator, rest));
        match operator {
            ast::BoolOp::And => self.push_choice(Some(first), rest, Vec::new()),
            ast::BoolOp::Or => self.push_choice(Some(first), Vec::new(), rest),
        }
    }
}

impl<'a> Visitor<'a> for Reader<'a> {
    fn visit_expr(&mut self, expr: &'a ast::Expr) {
        match expr {
            ast::Expr::StringLiteral(_) | ast::Expr::NumberLiteral(_) => {}
            ast::Expr::Name(_) => self.read_path(expr),
            ast::Expr::Attribute(access) if root_of(expr).is_some() => {
                if access.attr.as_str() == "__dict__" {
                    self.store(&access.value, None);
                }
                self.read_path(expr);
            }
            ast::Expr::Subscript(item) => self.subscript(expr, item),
            ast::Expr::BinOp(binary) if binary.op == ast::Operator::BitOr => self.union(expr),
            ast::Expr::Call(call) => self.call(expr, call),
            ast::Expr::Named(named) => {
                self.evaluate(&named.value);
                self.assign(&named.target, None);
            }
            ast::Expr::Lambda(lambda) => {
                let parameters = lambda.parameters.iter().flat_map(|all| all.iter());
                for default in parameters.filter_map(|parameter| parameter.default()) {
                    self.evaluate(default);
                }
            }
            ast::Expr::If(_)
            | ast::Expr::BoolOp(_)
            | ast::Expr::ListComp(_)
            | ast::Expr::SetComp(_)
            | ast::Expr::DictComp(_)
            | ast::Expr::Generator(_) => self.branching(expr),
            _ => walk_expr(self, expr),
        }
    }
}
