//! A file's text, and small questions about the parser's tree.

use ruff_python_ast as ast;
use ruff_python_ast::statement_visitor::{self, StatementVisitor};
use ruff_text_size::{Ranged, TextSize};

use super::decode::line_at;
use super::expressions::Lowering;
use crate::model::expr::{Comparison, Expr, Operator};
use crate::model::signature::Kind;
use crate::model::summary::{Aside, Import, Line, Parameter, TypeParameter};
use crate::model::{Name, top_of};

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
        Lowering::spelled(self, imports).expr(expr)
    }

    pub fn parameters(&self, parameters: &ast::Parameters) -> Vec<Parameter> {
        Lowering::spelled(self, &[]).parameters(parameters)
    }

    pub fn decorators(&self, decorators: &[ast::Decorator]) -> Vec<Expr> {
        decorators.iter().map(|decorator| self.lower(&decorator.expression)).collect()
    }

    pub fn keywords(&self, keywords: &[ast::Keyword]) -> Vec<(Name, Expr)> {
        Lowering::spelled(self, &[]).keywords(keywords)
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
