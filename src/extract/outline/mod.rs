//! One file's text to its outline.

mod functions;

use ruff_python_ast::{self as ast, Stmt, StringFlags};
use ruff_text_size::Ranged;

use super::conditions;
use super::lower::{self, Source, name_of, string_of};
use super::{Unreadable, with_syntax};
use crate::model::Name;
use crate::model::outline::*;

pub fn read(bytes: &[u8]) -> Result<Outline, Unreadable> {
    with_syntax(bytes, |source, statements| {
        let (docstring, rest) = split_docstring(statements);
        let mut reader = Reader { source, is_annotated: false };
        let body = reader.body(rest);
        Outline { docstring, body, is_annotated: reader.is_annotated }
    })
}

fn span(node: &impl Ranged) -> Span {
    node.start().to_usize()..node.end().to_usize()
}

fn split_docstring(body: &[Stmt]) -> (Option<Docstring>, &[Stmt]) {
    let first = body.first().and_then(|first| first.as_expr_stmt()?.value.as_string_literal_expr());
    let Some(literal) = first else { return (None, body) };
    let part = literal.as_single_part_string();
    let docstring = Docstring {
        span: span(literal),
        content: part.map(|part| span(&part.content_range())),
        has_triple_quotes: part.is_some_and(|part| part.flags.is_triple_quoted()),
    };
    (Some(docstring), &body[1..])
}

struct Reader<'a> {
    source: &'a Source<'a>,
    is_annotated: bool,
}

impl Reader<'_> {
    fn body(&mut self, body: &[Stmt]) -> Vec<Statement> {
        let mut all = Vec::new();
        for (position, statement) in body.iter().enumerate() {
            let form = self.form(statement, &body[position + 1..]);
            all.push(Statement { span: span(statement), form });
        }
        all
    }

    fn form(&mut self, statement: &Stmt, rest: &[Stmt]) -> Form {
        match statement {
            Stmt::Import(ast::StmtImport { names, .. })
            | Stmt::ImportFrom(ast::StmtImportFrom { names, .. }) => {
                Form::Import(self.imports(statement, names))
            }
            Stmt::FunctionDef(node) => {
                self.is_annotated |= node.returns.is_some()
                    || node.parameters.iter().any(|parameter| parameter.annotation().is_some());
                Form::Function(Box::new(functions::read(self.source.text(), node)))
            }
            Stmt::ClassDef(node) => {
                let (docstring, body) = split_docstring(&node.body);
                Form::Class(Class {
                    name: node.name.as_str().into(),
                    docstring,
                    body: self.body(body),
                })
            }
            Stmt::Assign(assign) => assignment(&assign.targets[0], Some(&assign.value), rest),
            Stmt::AugAssign(assign) => assignment(&assign.target, Some(&assign.value), rest),
            Stmt::AnnAssign(assign) => {
                self.is_annotated = true;
                assignment(&assign.target, assign.value.as_deref(), rest)
            }
            Stmt::TypeAlias(alias) => assignment(&alias.name, None, rest),
            Stmt::If(choice) => {
                let guard = match conditions::truths(&self.source.lower(&choice.test)) {
                    [Some(false), Some(false)] => Guard::NotOnImport,
                    [Some(false), _] => Guard::TypeChecking,
                    _ => Guard::Other,
                };
                let others = choice.elif_else_clauses.iter().map(|clause| &clause.body[..]);
                self.block(guard, std::iter::once(&choice.body[..]).chain(others))
            }
            Stmt::Try(attempt) => {
                let handlers = attempt.handlers.iter().map(|handler| {
                    let ast::ExceptHandler::ExceptHandler(handler) = handler;
                    &handler.body[..]
                });
                let others = [&attempt.orelse[..], &attempt.finalbody[..]];
                self.block(
                    Guard::Other,
                    std::iter::once(&attempt.body[..]).chain(handlers).chain(others),
                )
            }
            Stmt::With(with) => self.block(Guard::Other, std::iter::once(&with.body[..])),
            _ => Form::Other,
        }
    }

    fn block<'s>(&mut self, guard: Guard, clauses: impl Iterator<Item = &'s [Stmt]>) -> Form {
        Form::Block(guard, clauses.map(|clause| self.body(clause)).collect())
    }

    fn imports(&self, statement: &Stmt, names: &[ast::Alias]) -> Imports {
        let (whole, items): (Span, Vec<Span>) = (span(statement), names.iter().map(span).collect());
        let bracket = self.source.text_of(statement).find('(');
        let inner = match bracket {
            Some(at) => whole.start + at + 1..whole.end - 1,
            None => items.first().map_or(whole.end, |first| first.start)..whole.end,
        };
        Imports {
            list: List { inner, has_brackets: bracket.is_some(), items },
            bound: lower::imports(statement),
        }
    }
}

fn assignment(target: &ast::Expr, value: Option<&ast::Expr>, rest: &[Stmt]) -> Form {
    let Some(name) = name_of(target) else { return Form::Other };
    let (strings, docstring) = (value.and_then(strings), split_docstring(rest).0);
    Form::Assignment(Assignment { name: name.into(), strings, docstring })
}

fn strings(value: &ast::Expr) -> Option<(List, Vec<Name>)> {
    let (elements, has_brackets) = match value {
        ast::Expr::List(list) => (&list.elts, true),
        ast::Expr::Tuple(tuple) => (&tuple.elts, tuple.parenthesized),
        ast::Expr::BinOp(sum) => return strings(&sum.left).or_else(|| strings(&sum.right)),
        _ => return None,
    };
    let (whole, bracket) = (span(value), usize::from(has_brackets));
    let inner = whole.start + bracket..whole.end - bracket;
    let values = elements.iter().map(|element| string_of(element).unwrap_or_default().into());
    Some((
        List { inner, has_brackets, items: elements.iter().map(span).collect() },
        values.collect(),
    ))
}
