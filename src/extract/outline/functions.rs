//! The outline of one function.

use ruff_python_ast::{self as ast, AnyParameterRef, Stmt};
use ruff_text_size::Ranged;
use rustc_hash::FxHashSet;

use super::{span, split_docstring};
use crate::extract::lower::{self, each_expr, name_of, tail_of};
use crate::extract::warnings::is_deprecation;
use crate::model::Name;
use crate::model::outline::{DefaultForm, Function, List, Parameter, Span, Warning};
use crate::model::signature::Kind;

pub fn read(text: &str, node: &ast::StmtFunctionDef) -> Function {
    let (docstring, code) = split_docstring(&node.body);
    let (whole, brackets) = (span(node), span(&*node.parameters));
    let after_decorators = node.decorator_list.last().map_or(whole.start, |last| span(last).end);
    let start = signs(text, after_decorators..whole.end).next().map_or(whole.start, |(at, _)| at);
    let after_result = node.returns.as_deref().map_or(brackets.end, |result| span(result).end);
    let colon = signs(text, after_result..whole.end).find(|(_, sign)| *sign == ':');
    let parameters = parameters(&node.parameters);
    let is_import_line = |pair: &&[Stmt]| {
        (pair[0].is_import_stmt() || pair[0].is_import_from_stmt())
            && text[span(&pair[0]).end..span(&pair[1]).start].contains('\n')
    };
    let (imports, code) = code.split_at(code.windows(2).take_while(is_import_line).count());
    let mut function = Function {
        name: node.name.as_str().into(),
        name_span: span(&node.name),
        header: start..colon.map_or(after_result, |(at, _)| at),
        decorators: node
            .decorator_list
            .iter()
            .map(|own| (tail_of(&own.expression).unwrap_or_default().into(), span(&own.expression)))
            .collect(),
        is_async: node.is_async,
        yields: false,
        returns_none: node.returns.as_deref().is_some_and(ast::Expr::is_none_literal_expr),
        list: list(text, brackets.start + 1..brackets.end - 1, &parameters),
        parameters,
        docstring,
        code: code.first().map(|first| first.start().to_usize()),
        imports: imports.iter().flat_map(lower::imports).collect(),
        reads: FxHashSet::default(),
        writes: FxHashSet::default(),
        warning: warning(&node.body, 0),
    };
    note_names(&node.body, &mut function);
    function
}

/// What is neither space nor comment, in a stretch that has no strings.
fn signs(text: &str, stretch: Span) -> impl Iterator<Item = (usize, char)> {
    let mut is_comment = false;
    text[stretch.clone()].char_indices().filter_map(move |(at, sign)| {
        is_comment = sign == '#' || (is_comment && sign != '\n');
        (!is_comment && !sign.is_whitespace()).then_some((stretch.start + at, sign))
    })
}

fn parameters(node: &ast::Parameters) -> Vec<Parameter> {
    let describe = |(parameter, kind): (AnyParameterRef, Kind)| Parameter {
        span: span(&parameter),
        name: parameter.name().as_str().into(),
        kind,
        annotation: parameter.annotation().map(span),
        default: parameter.default().map(|default| (span(default), form_of(default))),
    };
    lower::with_kinds(node).map(describe).collect()
}

fn form_of(default: &ast::Expr) -> DefaultForm {
    let is_constant = |item| matches!(form_of(item), DefaultForm::Singleton | DefaultForm::Literal);
    match default {
        ast::Expr::NoneLiteral(_)
        | ast::Expr::BooleanLiteral(_)
        | ast::Expr::EllipsisLiteral(_) => DefaultForm::Singleton,
        ast::Expr::UnaryOp(signed) if is_constant(&signed.operand) => DefaultForm::Literal,
        ast::Expr::BinOp(sum) if is_constant(&sum.left) && is_constant(&sum.right) => {
            DefaultForm::Literal
        }
        ast::Expr::Tuple(tuple) if tuple.iter().all(is_constant) => DefaultForm::Literal,
        other if other.is_literal_expr() => DefaultForm::Literal,
        other if lower::root_of(other).is_some() => DefaultForm::Name,
        _ => DefaultForm::Computed,
    }
}

/// The syntax tree has no node for `/` and `*`, so they are looked for between the parameters.
fn list(text: &str, inner: Span, parameters: &[Parameter]) -> List {
    let markers = |gap: Span| {
        signs(text, gap).filter(|(_, sign)| matches!(sign, '/' | '*')).map(|(at, _)| at..at + 1)
    };
    let (mut items, mut from) = (Vec::new(), inner.start);
    for parameter in parameters {
        items.extend(markers(from..parameter.span.start));
        items.push(parameter.span.clone());
        from = parameter.span.end;
    }
    items.extend(markers(from..inner.end));
    List { inner, has_brackets: true, items }
}

fn note_names(body: &[Stmt], function: &mut Function) {
    each_expr(body, &mut |expr| {
        if let ast::Expr::Name(name) = expr {
            let names = if name.ctx.is_load() { &mut function.reads } else { &mut function.writes };
            names.insert(name.id.as_str().into());
        }
    });
    let mut pending: Vec<&Stmt> = body.iter().collect();
    while let Some(statement) = pending.pop() {
        function.writes.extend(lower::imports(statement).into_iter().map(|(name, _)| name));
        match statement {
            Stmt::FunctionDef(ast::StmtFunctionDef { name, .. })
            | Stmt::ClassDef(ast::StmtClassDef { name, .. }) => {
                function.writes.insert(name.as_str().into());
            }
            _ => pending.extend(inner_statements(statement)),
        }
    }
    function.yields = yields(body);
}

fn inner_statements(statement: &Stmt) -> Vec<&Stmt> {
    use ast::statement_visitor::{StatementVisitor, walk_stmt};
    struct Inner<'a>(Vec<&'a Stmt>);
    impl<'a> StatementVisitor<'a> for Inner<'a> {
        fn visit_stmt(&mut self, statement: &'a Stmt) {
            self.0.push(statement);
        }
    }
    let mut inner = Inner(Vec::new());
    walk_stmt(&mut inner, statement);
    inner.0
}

fn yields(body: &[Stmt]) -> bool {
    use ast::visitor::Visitor;
    let mut visitor = ast::helpers::ReturnStatementVisitor::default();
    visitor.visit_body(body);
    visitor.is_generator
}

fn warning(body: &[Stmt], depth: usize) -> Option<Warning> {
    let mut calls = body.iter().filter_map(|own| own.as_expr_stmt()?.value.as_call_expr());
    let Some(call) = calls.find(|call| tail_of(&call.func) == Some("warn")) else {
        let mut inner = body.iter().filter_map(Stmt::as_function_def_stmt);
        return inner.find_map(|function| warning(&function.body, depth + 1));
    };
    Some(Warning {
        depth,
        message: call.arguments.find_argument_value("message", 0).and_then(name_of).map(Name::from),
        level: call.arguments.find_argument_value("stacklevel", 2).and_then(level),
        is_of_deprecation: is_deprecation(call),
    })
}

fn level(expr: &ast::Expr) -> Option<(Option<Name>, u8)> {
    match expr {
        ast::Expr::Name(name) => Some((Some(name.id.as_str().into()), 0)),
        ast::Expr::NumberLiteral(number) => Some((None, number.value.as_int()?.as_u8()?)),
        ast::Expr::BinOp(sum) if sum.op.is_add() => {
            let ((one, left), (other, right)) = (level(&sum.left)?, level(&sum.right)?);
            Some((one.or(other), left.checked_add(right)?))
        }
        _ => None,
    }
}
