//! The parser's expressions to the model's.

use ruff_python_ast as ast;
use ruff_python_ast::statement_visitor::{self, StatementVisitor};
use ruff_text_size::{Ranged, TextSize};

use super::decode::line_at;
use crate::model::expr::{Call, Comparison, Expr, Operator};
use crate::model::signature::Kind;
use crate::model::summary::{Aside, Import, Line, Parameter, TypeParameter};
use crate::model::{Name, top_of};

/// Anything deeper is kept as opaque text, so that later stages may recurse freely.
const MAX_LOWERED_DEPTH: u32 = 250;
const MAX_OPAQUE_CHARS: usize = 80;

/// Counting lines by the block is much quicker than finding each.
const BLOCK_BYTES: usize = 512;

/// The names that a function's own import statements bind.
pub type LocalImports = Vec<(Name, Import)>;

pub struct Source<'a> {
    text: &'a str,
    /// For each block of the text, how many lines end before it.
    lines_before: Vec<u32>,
}

impl<'a> Source<'a> {
    pub fn new(text: &'a str) -> Self {
        let (mut lines_before, mut ended) = (vec![0], 0);
        for block in text.as_bytes().chunks(BLOCK_BYTES) {
            ended += line_at(block, block.len()) - 1;
            lines_before.push(ended);
        }
        Self { text, lines_before }
    }

    pub fn line(&self, offset: TextSize) -> Line {
        let (block, within) = (offset.to_usize() / BLOCK_BYTES, offset.to_usize() % BLOCK_BYTES);
        let rest = &self.text.as_bytes()[block * BLOCK_BYTES..];
        Aside(self.lines_before[block] + line_at(rest, within))
    }

    pub fn text(&self) -> &'a str {
        self.text
    }

    pub fn text_of(&self, node: &impl Ranged) -> &'a str {
        &self.text[node.range()]
    }

    pub fn lower(&self, expr: &ast::Expr) -> Expr {
        self.lower_in(expr, &[])
    }

    pub fn lower_in(&self, expr: &ast::Expr, imports: &[(Name, Import)]) -> Expr {
        Lowering { source: self, imports, depth: 0 }.expr(expr)
    }

    pub fn parameters(&self, parameters: &ast::Parameters) -> Vec<Parameter> {
        Lowering { source: self, imports: &[], depth: 0 }.parameters(parameters)
    }

    pub fn decorators(&self, decorators: &[ast::Decorator]) -> Vec<Expr> {
        decorators.iter().map(|decorator| self.lower(&decorator.expression)).collect()
    }

    pub fn keywords(&self, keywords: &[ast::Keyword]) -> Vec<(Name, Expr)> {
        Lowering { source: self, imports: &[], depth: 0 }.keywords(keywords)
    }

    pub fn type_parameters(&self, parameters: Option<&ast::TypeParams>) -> Vec<TypeParameter> {
        let lower = |parameter: &ast::TypeParam| {
            let variable = parameter.as_type_var();
            TypeParameter {
                name: parameter.name().as_str().into(),
                bound: variable
                    .and_then(|variable| variable.bound.as_deref())
                    .map(|bound| self.lower(bound)),
                optional: parameter.default().is_some() || parameter.is_type_var_tuple(),
            }
        };
        parameters.map(|all| all.iter().map(lower).collect()).unwrap_or_default()
    }
}

#[derive(Clone, Copy)]
struct Lowering<'a> {
    source: &'a Source<'a>,
    imports: &'a [(Name, Import)],
    depth: u32,
}

impl Lowering<'_> {
    fn expr(self, expr: &ast::Expr) -> Expr {
        if self.depth > MAX_LOWERED_DEPTH {
            return self.opaque(expr);
        }
        let inner = Self { depth: self.depth + 1, ..self };
        let boxed = |expr| Box::new(inner.expr(expr));
        let all = |items: &[ast::Expr]| items.iter().map(|item| inner.expr(item)).collect();
        match expr {
            ast::Expr::Name(name) => {
                match self.imports.iter().rfind(|(local, _)| local == name.id.as_str()) {
                    Some((_, import)) => Expr::Imported(Box::new(import.clone())),
                    None => Expr::Name(name.id.as_str().into()),
                }
            }
            ast::Expr::Attribute(access) => {
                Expr::Attribute(boxed(&access.value), access.attr.as_str().into())
            }
            ast::Expr::Call(call) => Expr::Call(Box::new(Call {
                callee: inner.expr(&call.func),
                arguments: all(&call.arguments.args),
                keywords: inner.keywords(&call.arguments.keywords),
            })),
            ast::Expr::Subscript(subscript) => {
                Expr::Subscript(boxed(&subscript.value), boxed(&subscript.slice))
            }
            ast::Expr::NoneLiteral(_) => Expr::None,
            ast::Expr::EllipsisLiteral(_) => Expr::Ellipsis,
            ast::Expr::BooleanLiteral(literal) => Expr::Bool(literal.value),
            ast::Expr::NumberLiteral(literal) => match &literal.value {
                ast::Number::Int(int) => int.as_i64().map_or_else(
                    || Expr::BigInt(int.to_string().replace('_', "").into()),
                    Expr::Int,
                ),
                ast::Number::Float(float) => Expr::Float(*float),
                ast::Number::Complex { .. } => self.opaque(expr),
            },
            ast::Expr::StringLiteral(literal) => Expr::Str(literal.value.to_str().into()),
            ast::Expr::BytesLiteral(literal) => Expr::Bytes(
                literal
                    .value
                    .bytes()
                    .flat_map(std::ascii::escape_default)
                    .map(char::from)
                    .collect(),
            ),
            ast::Expr::Tuple(tuple) => Expr::Tuple(all(&tuple.elts)),
            ast::Expr::List(list) => Expr::List(all(&list.elts)),
            ast::Expr::Set(set) => Expr::Set(all(&set.elts)),
            ast::Expr::Dict(dict) => {
                Expr::Dict(dict.items.iter().map(|item| inner.entry(item)).collect())
            }
            ast::Expr::Starred(starred) => Expr::Starred(boxed(&starred.value)),
            ast::Expr::BinOp(binary) if binary.op == ast::Operator::BitOr => inner.union(expr),
            ast::Expr::BinOp(binary) => match operator(binary.op) {
                Some(operator) => Expr::Binary(operator, boxed(&binary.left), boxed(&binary.right)),
                None => self.opaque(expr),
            },
            ast::Expr::UnaryOp(unary) => match (unary.op, inner.expr(&unary.operand)) {
                (ast::UnaryOp::USub, Expr::Int(value)) => Expr::Int(-value),
                (ast::UnaryOp::USub, Expr::Float(value)) => Expr::Float(-value),
                (ast::UnaryOp::USub, operand) => Expr::Negate(Box::new(operand)),
                (ast::UnaryOp::UAdd, operand) => operand,
                (ast::UnaryOp::Not, operand) => Expr::Not(Box::new(operand)),
                (ast::UnaryOp::Invert, _) => self.opaque(expr),
            },
            ast::Expr::BoolOp(chain) if chain.op.is_and() => Expr::And(all(&chain.values)),
            ast::Expr::BoolOp(chain) => Expr::Or(all(&chain.values)),
            ast::Expr::Compare(compare) => {
                let rest = compare.ops.iter().zip(&compare.comparators);
                Expr::Compare(
                    boxed(&compare.left),
                    rest.map(|(op, item)| (comparison(*op), inner.expr(item))).collect(),
                )
            }
            ast::Expr::Lambda(lambda) => Expr::Lambda(
                lambda.parameters.as_deref().map(|all| inner.parameters(all)).unwrap_or_default(),
                boxed(&lambda.body),
            ),
            _ => self.opaque(expr),
        }
    }

    fn entry(self, item: &ast::DictItem) -> (Expr, Expr) {
        let value = self.expr(&item.value);
        match &item.key {
            Some(key) => (self.expr(key), value),
            None => (Expr::Starred(Box::new(value)), Expr::None),
        }
    }

    fn union(self, mut expr: &ast::Expr) -> Expr {
        let mut members = Vec::new();
        while let Some(binary) =
            expr.as_bin_op_expr().filter(|binary| binary.op == ast::Operator::BitOr)
        {
            members.push(self.expr(&binary.right));
            expr = &binary.left;
        }
        members.push(self.expr(expr));
        members.reverse();
        Expr::Union(members)
    }

    fn keywords(self, keywords: &[ast::Keyword]) -> Vec<(Name, Expr)> {
        let name = |keyword: &ast::Keyword| {
            keyword.arg.as_ref().map(|name| name.as_str().into()).unwrap_or_default()
        };
        keywords.iter().map(|keyword| (name(keyword), self.expr(&keyword.value))).collect()
    }

    fn parameters(self, all: &ast::Parameters) -> Vec<Parameter> {
        let lower = |(parameter, kind): (ast::AnyParameterRef, Kind)| Parameter {
            name: parameter.name().as_str().into(),
            kind,
            annotation: parameter.annotation().map(|annotation| Box::new(self.expr(annotation))),
            default: parameter.default().map(|default| Box::new(self.expr(default))),
        };
        let mut found = Vec::with_capacity(all.len());
        found.extend(with_kinds(all).map(lower));
        found
    }

    /// Text that a formatter does not change, cut short with a hash of the whole.
    fn opaque(self, expr: &ast::Expr) -> Expr {
        let words = self.source.text_of(expr).split_whitespace();
        let mut text = String::new();
        for word in words {
            let closes = word.starts_with([')', ']', '}']);
            if closes && text.ends_with(',') {
                text.pop();
            } else if !(text.is_empty() || closes || text.ends_with(['(', '[', '{'])) {
                text.push(' ');
            }
            text.extend(word.chars().map(|c| if c == '\'' { '"' } else { c }));
        }
        if let Some((cut, _)) = text.char_indices().nth(MAX_OPAQUE_CHARS) {
            text = format!("{}…{:08x}", &text[..cut], super::digest::digest(&text));
        }
        Expr::Other(text.into())
    }
}

pub fn operator(operator: ast::Operator) -> Option<Operator> {
    Some(match operator {
        ast::Operator::Add => Operator::Add,
        ast::Operator::Sub => Operator::Subtract,
        ast::Operator::Mult => Operator::Multiply,
        ast::Operator::Div => Operator::Divide,
        ast::Operator::FloorDiv => Operator::FloorDivide,
        ast::Operator::Mod => Operator::Remainder,
        ast::Operator::Pow => Operator::Power,
        ast::Operator::LShift => Operator::ShiftLeft,
        _ => return None,
    })
}

pub fn comparison(op: ast::CmpOp) -> Comparison {
    match op {
        ast::CmpOp::Eq => Comparison::Equal,
        ast::CmpOp::NotEq => Comparison::NotEqual,
        ast::CmpOp::Lt => Comparison::Less,
        ast::CmpOp::LtE => Comparison::LessOrEqual,
        ast::CmpOp::Gt => Comparison::Greater,
        ast::CmpOp::GtE => Comparison::GreaterOrEqual,
        ast::CmpOp::Is => Comparison::Is,
        ast::CmpOp::IsNot => Comparison::IsNot,
        ast::CmpOp::In => Comparison::In,
        ast::CmpOp::NotIn => Comparison::NotIn,
    }
}

/// What an import statement binds. A star import binds `*`.
pub fn imports(statement: &ast::Stmt) -> LocalImports {
    let is_explicit = |alias: &ast::Alias| {
        alias.asname.as_ref().is_some_and(|name| name.as_str() == alias.name.as_str())
    };
    match statement {
        ast::Stmt::Import(import) => {
            let bind = |alias: &ast::Alias| {
                let top = top_of(&alias.name);
                let (bound, module) = alias
                    .asname
                    .as_ref()
                    .map_or((top, top), |name| (name.as_str(), alias.name.as_str()));
                (
                    bound.into(),
                    Import {
                        level: 0,
                        module: module.into(),
                        name: None,
                        explicit: is_explicit(alias),
                    },
                )
            };
            import.names.iter().map(bind).collect()
        }
        ast::Stmt::ImportFrom(import) => {
            let module: Name =
                import.module.as_ref().map(|module| module.as_str().into()).unwrap_or_default();
            let bind = |alias: &ast::Alias| {
                let bound = alias.asname.as_ref().unwrap_or(&alias.name).as_str().into();
                (
                    bound,
                    Import {
                        level: import.level,
                        module: module.clone(),
                        name: Some(alias.name.as_str().into()),
                        explicit: is_explicit(alias),
                    },
                )
            };
            import.names.iter().map(bind).collect()
        }
        _ => Vec::new(),
    }
}

pub fn with_kinds(all: &ast::Parameters) -> impl Iterator<Item = (ast::AnyParameterRef<'_>, Kind)> {
    let counts = [
        (Kind::PositionalOnly, all.posonlyargs.len()),
        (Kind::Either, all.args.len()),
        (Kind::Args, usize::from(all.vararg.is_some())),
        (Kind::KeywordOnly, all.kwonlyargs.len()),
        (Kind::Kwargs, usize::from(all.kwarg.is_some())),
    ];
    all.iter().zip(counts.into_iter().flat_map(|(kind, count)| std::iter::repeat_n(kind, count)))
}

pub fn name_of(expr: &ast::Expr) -> Option<&str> {
    expr.as_name_expr().map(|name| name.id.as_str())
}

pub fn string_of(expr: &ast::Expr) -> Option<&str> {
    expr.as_string_literal_expr().map(|literal| literal.value.to_str())
}

/// The last identifier of a name or an attribute chain, or of what is called.
pub fn tail_of(expr: &ast::Expr) -> Option<&str> {
    match expr {
        ast::Expr::Attribute(access) => Some(access.attr.as_str()),
        ast::Expr::Call(call) => tail_of(&call.func),
        other => name_of(other),
    }
}

/// The first name of a pure attribute chain.
pub fn root_of(mut expr: &ast::Expr) -> Option<&str> {
    while let ast::Expr::Attribute(access) = expr {
        expr = &access.value;
    }
    name_of(expr)
}

/// The single targets in a possibly nested assignment target.
pub fn flatten_target<'a>(target: &'a ast::Expr, visit: &mut impl FnMut(&'a ast::Expr)) {
    match target {
        ast::Expr::Tuple(ast::ExprTuple { elts, .. })
        | ast::Expr::List(ast::ExprList { elts, .. }) => {
            for item in elts {
                flatten_target(item, visit);
            }
        }
        ast::Expr::Starred(starred) => flatten_target(&starred.value, visit),
        single => visit(single),
    }
}

/// Calls `visit` on every expression in `statements`, outermost first.
pub fn each_expr<'a>(statements: &'a [ast::Stmt], visit: &mut dyn FnMut(&'a ast::Expr)) {
    ast::visitor::Visitor::visit_body(&mut Each(visit), statements);
}

struct Each<'a, 'b>(&'b mut dyn FnMut(&'a ast::Expr));

impl<'a> ast::visitor::Visitor<'a> for Each<'a, '_> {
    fn visit_expr(&mut self, expr: &'a ast::Expr) {
        (self.0)(expr);
        ast::visitor::walk_expr(self, expr);
    }
}

/// Calls `visit` on every name in an expression.
pub fn each_name<'a>(expr: &'a ast::Expr, visit: &mut dyn FnMut(&'a str)) {
    let mut names = |inner: &'a ast::Expr| {
        if let Some(name) = name_of(inner) {
            visit(name);
        }
    };
    ast::visitor::Visitor::visit_expr(&mut Each(&mut names), expr);
}

/// The `return` statements of a function, without those of the functions inside it.
pub fn returns(body: &[ast::Stmt]) -> Vec<&ast::StmtReturn> {
    let mut found = Returns(Vec::new());
    found.visit_body(body);
    found.0
}

/// Unlike ruff's visitor, it leaves out the expressions, which are most of a body.
struct Returns<'a>(Vec<&'a ast::StmtReturn>);

impl<'a> StatementVisitor<'a> for Returns<'a> {
    fn visit_stmt(&mut self, statement: &'a ast::Stmt) {
        match statement {
            ast::Stmt::FunctionDef(_) | ast::Stmt::ClassDef(_) => {}
            ast::Stmt::Return(found) => self.0.push(found),
            other => statement_visitor::walk_stmt(self, other),
        }
    }
}

pub fn returned_values(body: &[ast::Stmt]) -> Vec<&ast::Expr> {
    returns(body).into_iter().filter_map(|statement| statement.value.as_deref()).collect()
}
