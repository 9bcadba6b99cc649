//! A client's expressions.

use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{self as ast, Expr, Stmt};

use super::Reader;
use crate::extract::lower::{self, name_of};
use crate::model::usage::{Access, Call, Statement, Target, Term};
use crate::model::{Name, with_stack};

/// No module and no attribute has a longer name or path.
const MAX_TEXT: usize = 200;

impl Reader<'_> {
    pub(super) fn term(&self, expr: &Expr) -> Term {
        with_stack(|| self.read_term(expr))
    }

    pub(super) fn optional_term(&self, expr: Option<&Expr>) -> Term {
        expr.map_or(Term::UNKNOWN, |expr| self.term(expr))
    }

    fn read_term(&self, expr: &Expr) -> Term {
        let boxed = |inner: &Expr| Box::new(self.term(inner));
        match expr {
            Expr::Name(name) => Term::Name(name.id.as_str().into(), self.site(name)),
            Expr::Attribute(access) => Term::Attribute(Box::new(self.access(access))),
            Expr::Call(call) => Term::Call(Box::new(self.call(call))),
            Expr::StringLiteral(text) if text.value.len() <= MAX_TEXT => {
                Term::Text(text.value.to_str().into())
            }
            Expr::BooleanLiteral(literal) => Term::Bool(literal.value),
            Expr::NoneLiteral(_) => Term::None,
            Expr::UnaryOp(unary) if unary.op.is_not() => Term::Not(boxed(&unary.operand)),
            Expr::Compare(compare)
                if let ([op], [Expr::NoneLiteral(_)]) = (&*compare.ops, &*compare.comparators) =>
            {
                let is_none = Term::IsNone(boxed(&compare.left));
                if op.is_is() || op.is_eq() { is_none } else { Term::Not(Box::new(is_none)) }
            }
            Expr::Compare(compare)
                if let ([op], [right]) = (&*compare.ops, &*compare.comparators) =>
            {
                Term::Compare(
                    lower::comparison(*op),
                    Box::new([self.term(&compare.left), self.term(right)]),
                )
            }
            Expr::NumberLiteral(_) if let Some(number) = integer_of(expr) => Term::Int(number),
            Expr::Tuple(tuple) => Term::Tuple(tuple.iter().map(|item| self.term(item)).collect()),
            Expr::Subscript(part) if let Some(count) = leading_count(&part.slice) => {
                Term::First(boxed(&part.value), count)
            }
            Expr::ListComp(made) if let Some(items) = converted(&made.elt, &made.generators) => {
                Term::Integers(boxed(items))
            }
            Expr::Generator(made) if let Some(items) = converted(&made.elt, &made.generators) => {
                Term::Integers(boxed(items))
            }
            Expr::BoolOp(chain) => {
                let operands = chain.values.iter().map(|value| self.term(value)).collect();
                if chain.op.is_and() { Term::And(operands) } else { Term::Or(operands) }
            }
            Expr::If(choice) => Term::Choice(Box::new(
                [&choice.test, &choice.body, &choice.orelse].map(|part| self.term(part)),
            )),
            Expr::Await(awaited) => Term::Await(boxed(&awaited.value)),
            Expr::Subscript(part) if !part.slice.is_slice_expr() => {
                Term::Part(Box::new([self.term(&part.value), self.term(&part.slice)]))
            }
            Expr::Named(named) if let Expr::Name(name) = &*named.target => {
                Term::Named(name.id.as_str().into(), boxed(&named.value))
            }
            Expr::Lambda(lambda) => {
                let parameters = || lambda.parameters.iter().flat_map(|all| all.iter());
                let defaults = parameters().filter_map(|one| Some(self.term(one.default()?)));
                Term::Inner(vec![
                    Statement::Assign {
                        targets: parameters()
                            .map(|one| Target::Name(one.name().as_str().into()))
                            .collect(),
                        value: Term::Other(defaults.collect()),
                        annotation: None,
                    },
                    Statement::Evaluate(self.term(&lambda.body)),
                ])
            }
            Expr::ListComp(made) => self.comprehension(&made.generators, expr),
            Expr::SetComp(made) => self.comprehension(&made.generators, expr),
            Expr::DictComp(made) => self.comprehension(&made.generators, expr),
            Expr::Generator(made) => self.comprehension(&made.generators, expr),
            other => self.operands(|operands| visitor::walk_expr(operands, other)),
        }
    }

    pub(super) fn access(&self, access: &ast::ExprAttribute) -> Access {
        let (owner, name) = (self.term(&access.value), Name::from(access.attr.as_str()));
        let path = owner
            .path()
            .filter(|path| path.len() <= MAX_TEXT)
            .map(|path| path.clone() + "." + &name);
        Access { owner, name, path, site: self.site(&access.attr) }
    }

    fn call(&self, call: &ast::ExprCall) -> Call {
        let (mut positional, mut keywords, mut unpacked) = (Vec::new(), Vec::new(), Vec::new());
        for argument in &call.arguments.args {
            let list = if argument.is_starred_expr() { &mut unpacked } else { &mut positional };
            list.push(self.term(argument));
        }
        for keyword in &call.arguments.keywords {
            match &keyword.arg {
                Some(name) => keywords.push((name.as_str().into(), self.term(&keyword.value))),
                None => unpacked.push(self.term(&keyword.value)),
            }
        }
        Call {
            callee: self.term(&call.func),
            positional,
            keywords,
            unpacked,
            site: self.site(&call.arguments),
        }
    }

    fn comprehension(&self, loops: &[ast::Comprehension], whole: &Expr) -> Term {
        let mut then = vec![Statement::Evaluate(
            self.operands(|operands| visitor::walk_expr(operands, whole)),
        )];
        for looped in loops.iter().rev() {
            let mut outer = Vec::new();
            self.assign_each(&looped.target, &looped.iter, &mut outer);
            let test = Term::And(looped.ifs.iter().map(|test| self.term(test)).collect());
            outer.push(Statement::If { test, then, otherwise: Vec::new() });
            then = outer;
        }
        Term::Inner(then)
    }

    /// For a statement that has no block.
    pub(super) fn operands_of(&self, statement: &Stmt) -> Term {
        self.operands(|operands| visitor::walk_stmt(operands, statement))
    }

    fn operands(&self, walk: impl FnOnce(&mut Operands)) -> Term {
        let mut operands = Operands { reader: self, found: Vec::new() };
        walk(&mut operands);
        Term::Other(operands.found)
    }
}

fn integer_of(expr: &Expr) -> Option<i64> {
    expr.as_number_literal_expr()?.value.as_int()?.as_i64()
}

/// 2 for `:2` and for `0:2`.
fn leading_count(index: &Expr) -> Option<usize> {
    let slice = index.as_slice_expr().filter(|slice| slice.step.is_none())?;
    let is_from_start = slice.lower.as_deref().is_none_or(|lower| integer_of(lower) == Some(0));
    integer_of(slice.upper.as_deref()?).filter(|_| is_from_start)?.try_into().ok()
}

/// The items in `int(item) for item in items`.
fn converted<'e>(result: &Expr, loops: &'e [ast::Comprehension]) -> Option<&'e Expr> {
    let ([looped], call) = (loops, result.as_call_expr()?) else { return None };
    let is_plain = looped.ifs.is_empty() && name_of(&call.func) == Some("int");
    let [item] = &*call.arguments.args else { return None };
    let is_each = name_of(item)? == name_of(&looped.target)?;
    (is_plain && is_each).then_some(&looped.iter)
}

/// The expressions right below a node, without the loops of a comprehension.
struct Operands<'r> {
    reader: &'r Reader<'r>,
    found: Vec<Term>,
}

impl Visitor<'_> for Operands<'_> {
    fn visit_expr(&mut self, expr: &Expr) {
        if !expr.is_literal_expr() {
            self.found.push(self.reader.term(expr));
        }
    }

    fn visit_comprehension(&mut self, _: &ast::Comprehension) {}
}
