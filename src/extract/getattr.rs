//! The names that a `__getattr__` serves.

use ruff_python_ast::{self as ast, Stmt};
use ruff_text_size::Ranged;

use super::lower::{
    self, LocalImports, Source, each_expr, name_of, returned_values, string_of, tail_of,
};
use super::warnings::warns_at_once;
use crate::model::expr::Expr;
use crate::model::summary::{Served, ServedTable, Serves};

pub fn served(source: &Source, function: &ast::StmtFunctionDef, skip: usize) -> Serves {
    let subject =
        function.parameters.iter().nth(skip).map_or("", |parameter| parameter.name().as_str());
    let mut reader = Reader { source, subject, imports: Vec::new(), serves: Serves::default() };
    reader.block(&function.body);
    each_expr(&function.body, &mut |expr| {
        if expr.is_string_literal_expr() || name_of(expr).is_some_and(|name| name != subject) {
            reader.serves.mentions.push(source.lower_in(expr, &reader.imports));
        }
    });
    reader.serves
}

/// What is served by the `__getattr__` that a function makes for a module, and returns or installs.
pub fn made_by(source: &Source, helper: &ast::StmtFunctionDef) -> Option<Serves> {
    let inner = helper.body.iter().filter_map(Stmt::as_function_def_stmt).find(|inner| {
        let is_named =
            inner.name.contains("getattr") || source.text_of(helper).contains("__getattr__");
        inner.parameters.len() == 1 && is_named && source.text_of(*inner).contains("AttributeError")
    })?;
    Some(served(source, inner, 0))
}

struct Reader<'a> {
    source: &'a Source<'a>,
    subject: &'a str,
    imports: LocalImports,
    serves: Serves,
}

impl Reader<'_> {
    fn is_subject(&self, expr: &ast::Expr) -> bool {
        name_of(expr) == Some(self.subject)
    }

    fn block(&mut self, statements: &[Stmt]) {
        let mut looked_up = false;
        for (position, statement) in statements.iter().enumerate() {
            let rest = &statements[position + 1..];
            self.imports.extend(lower::imports(statement));
            match statement {
                Stmt::If(choice)
                    if choice.body.last().is_some_and(Stmt::is_raise_stmt)
                        && self.guard(&choice.test, false, rest) =>
                {
                    return;
                }
                Stmt::If(choice) if !looked_up => {
                    let clauses = choice
                        .elif_else_clauses
                        .iter()
                        .map(|clause| (clause.test.as_ref(), &clause.body[..]));
                    for (test, body) in
                        std::iter::once((Some(&*choice.test), &choice.body[..])).chain(clauses)
                    {
                        if !test.is_some_and(|test| self.guard(test, true, body)) {
                            self.block(body);
                        }
                    }
                }
                Stmt::Match(choice) if self.is_subject(&choice.subject) => {
                    for case in &choice.cases {
                        self.pattern(&case.pattern, &case.body);
                    }
                }
                _ => {
                    looked_up |= self.table_lookups(std::slice::from_ref(statement), statements);
                    for value in returned_values(std::slice::from_ref(statement))
                        .into_iter()
                        .filter(|_| !looked_up)
                    {
                        self.serves.open = true;
                        self.delegate(value, statements);
                    }
                }
            }
        }
    }

    fn delegate(&mut self, value: &ast::Expr, body: &[Stmt]) {
        if let Some(call) =
            value.as_call_expr().filter(|call| name_of(&call.func) == Some("getattr"))
            && let [other, name] = &call.arguments.args[..]
            && self.is_subject(name)
        {
            self.serves
                .delegates
                .push((self.source.lower_in(other, &self.imports), warns_at_once(body)));
        }
    }

    /// Records `TABLE[name]` and `TABLE.get(name)`.
    fn table_lookups(&mut self, within: &[Stmt], body: &[Stmt]) -> bool {
        let mut tables = Vec::new();
        each_expr(within, &mut |expr| tables.extend(self.table_in(expr)));
        for table in &tables {
            self.table(table, body);
        }
        !tables.is_empty()
    }

    fn table_in<'e>(&self, expr: &'e ast::Expr) -> Option<&'e ast::Expr> {
        let table = match expr {
            ast::Expr::Subscript(item) if item.ctx.is_load() && self.is_subject(&item.slice) => {
                &*item.value
            }
            ast::Expr::Call(call)
                if tail_of(&call.func) == Some("get")
                    && call.arguments.args.first().is_some_and(|key| self.is_subject(key)) =>
            {
                &*call.func.as_attribute_expr()?.value
            }
            ast::Expr::Named(named) => return self.table_in(&named.value),
            _ => return None,
        };
        (!table.is_call_expr()).then_some(table)
    }

    /// Records what `body` serves, if `test` having the outcome `holds` limits it to known names.
    fn guard(&mut self, test: &ast::Expr, holds: bool, body: &[Stmt]) -> bool {
        match test {
            ast::Expr::UnaryOp(unary) if unary.op.is_not() => {
                self.guard(&unary.operand, !holds, body)
            }
            ast::Expr::BoolOp(chain) if chain.op.is_or() == holds => {
                chain.values.iter().fold(true, |all, value| self.guard(value, holds, body) & all)
            }
            ast::Expr::BoolOp(chain) => {
                chain.values.iter().any(|value| self.guard(value, holds, body))
            }
            ast::Expr::Compare(compare) => match (&*compare.ops, &*compare.comparators, holds) {
                ([ast::CmpOp::Eq], [right], true) | ([ast::CmpOp::NotEq], [right], false)
                    if self.is_subject(&compare.left) =>
                {
                    self.name(right, body)
                }
                ([ast::CmpOp::Eq], [right], true) if self.is_subject(right) => {
                    self.name(&compare.left, body)
                }
                ([ast::CmpOp::In], [table], true) | ([ast::CmpOp::NotIn], [table], false)
                    if self.is_subject(&compare.left) =>
                {
                    self.table(table, body);
                    true
                }
                ([ast::CmpOp::IsNot], [_], true) => self.guard(&compare.left, true, body),
                _ => false,
            },
            other => {
                holds && self.table_in(other).inspect(|table| self.table(table, body)).is_some()
            }
        }
    }

    fn pattern(&mut self, pattern: &ast::Pattern, body: &[Stmt]) {
        match pattern {
            ast::Pattern::MatchOr(any) => {
                for pattern in &any.patterns {
                    self.pattern(pattern, body);
                }
            }
            ast::Pattern::MatchValue(literal) if self.name(&literal.value, body) => {}
            _ => self.block(body),
        }
    }

    fn name(&mut self, literal: &ast::Expr, body: &[Stmt]) -> bool {
        let text = string_of(literal);
        let is_constant = name_of(literal).is_some_and(|name| !name.contains(char::is_lowercase));
        if text.is_none() && !is_constant {
            return false;
        }
        let name = text.unwrap_or_default();
        let imports: LocalImports =
            self.imports.iter().cloned().chain(body.iter().flat_map(lower::imports)).collect();
        if let Some(value) = returned_values(body).last() {
            let target = match self.source.lower_in(value, &imports) {
                Expr::Call(call)
                    if call.callee.tail() == Some("getattr") && call.arguments.len() == 2 =>
                {
                    text.map(|name| {
                        Expr::Attribute(Box::new(call.arguments[0].clone()), name.into())
                    })
                }
                Expr::Subscript(..) => imports
                    .iter()
                    .rfind(|(bound, _)| bound == name)
                    .map(|(_, import)| Expr::Imported(Box::new(import.clone()))),
                other => Some(other),
            };
            self.serves.names.push(Served {
                name: self.source.lower(literal),
                line: self.source.line(literal.start()),
                target,
                deprecated: warns_at_once(body),
            });
        }
        true
    }

    fn table(&mut self, table: &ast::Expr, body: &[Stmt]) {
        match table {
            ast::Expr::Tuple(ast::ExprTuple { elts, .. })
            | ast::Expr::List(ast::ExprList { elts, .. })
            | ast::Expr::Set(ast::ExprSet { elts, .. }) => {
                for element in elts {
                    self.serves.open |= !self.name(element, body);
                }
            }
            _ if returned_values(body).is_empty() => {}
            _ => {
                let warns = |statement: &Stmt| {
                    let mut warns = false;
                    each_expr(std::slice::from_ref(statement), &mut |expr| {
                        warns |= expr.is_call_expr() && tail_of(expr) == Some("warn")
                    });
                    warns
                };
                let mut own =
                    body.iter().filter(|statement| !self.is_for_other_names(statement, table));
                self.serves.tables.push(ServedTable {
                    table: self.source.lower_in(table, &self.imports),
                    deprecated: own.any(warns),
                    warns_of_any: body.iter().any(warns),
                    holds_makers: self.calls_what_it_finds(body),
                });
            }
        }
    }

    /// `if name in OTHER:` or `if name == "other":`, with no `else`.
    fn is_for_other_names(&self, statement: &Stmt, table: &ast::Expr) -> bool {
        let choice = statement.as_if_stmt().filter(|choice| choice.elif_else_clauses.is_empty());
        let Some(test) = choice.and_then(|choice| choice.test.as_compare_expr()) else {
            return false;
        };
        let ([ast::CmpOp::In | ast::CmpOp::Eq], [other]) = (&*test.ops, &*test.comparators) else {
            return false;
        };
        self.is_subject(&test.left) && self.source.text_of(other) != self.source.text_of(table)
    }

    /// `TABLE[name]()`, or the same through a variable.
    fn calls_what_it_finds(&self, body: &[Stmt]) -> bool {
        let assignments = body.iter().filter_map(Stmt::as_assign_stmt);
        let found: Vec<&str> = assignments
            .filter(|assign| self.table_in(&assign.value).is_some())
            .filter_map(|assign| name_of(&assign.targets[0]))
            .collect();
        let mut is_called = false;
        each_expr(body, &mut |expr| {
            is_called |= expr.as_call_expr().is_some_and(|call| {
                self.table_in(&call.func).is_some()
                    || name_of(&call.func).is_some_and(|name| found.contains(&name))
            });
        });
        is_called
    }
}
