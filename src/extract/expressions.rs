//! The parser's expressions to the model's.

use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{self as ast};
use ruff_text_size::Ranged;

use super::lower::{Source, comparison, operator, with_kinds};
use crate::model::expr::{Call, Clause, Comprehension, Container, Expr, Form};
use crate::model::program::Offset;
use crate::model::signature::Kind;
use crate::model::summary::{Import, Parameter};
use crate::model::{Name, with_stack};

/// Anything deeper is kept as opaque text, so that later stages may recurse freely.
const MAX_LOWERED_DEPTH: u32 = 250;
const MAX_OPAQUE_CHARS: usize = 80;

#[derive(Clone, Copy)]
pub struct Lowering<'a> {
    source: &'a Source<'a>,
    imports: &'a [(Name, Import)],
    /// A `Form` gets its text, for reports and listings.
    is_spelled: bool,
    /// Names, attributes and calls get their positions, each moved by this much.
    shift: Option<Offset>,
    depth_left: u32,
}

impl<'a> Lowering<'a> {
    /// For the parts of a definition. A name that one of `imports` binds is replaced by it.
    pub fn spelled(source: &'a Source<'a>, imports: &'a [(Name, Import)]) -> Self {
        Self { source, imports, is_spelled: true, shift: None, depth_left: MAX_LOWERED_DEPTH }
    }

    /// For the parts of a program.
    pub fn running(source: &'a Source<'a>, shift: Option<Offset>) -> Self {
        Self { is_spelled: false, shift, ..Self::spelled(source, &[]) }
    }

    pub fn at_any_depth(self) -> Self {
        Self { depth_left: u32::MAX, ..self }
    }

    pub fn expr(self, expr: &ast::Expr) -> Expr {
        let Some(depth_left) = self.depth_left.checked_sub(1) else {
            return Expr::Other(self.text(expr));
        };
        let inner = Self { depth_left, ..self };
        let Some(shift) = self.shift else { return inner.unplaced(expr) };

        let lowered = with_stack(|| inner.unplaced(expr));
        let start = match expr {
            ast::Expr::Name(name) => name.start(),
            ast::Expr::Attribute(access) => access.attr.start(),
            ast::Expr::Call(call) => call.arguments.start(),
            _ => return lowered,
        };
        Expr::At(shift.wrapping_add(start.into()), Box::new(lowered))
    }

    /// Of an `if` in a comprehension or a `case`, which may have none or several.
    pub fn all_of<'e>(self, tests: impl IntoIterator<Item = &'e ast::Expr>) -> Expr {
        let mut tests: Vec<Expr> = tests.into_iter().map(|test| self.expr(test)).collect();
        match tests.len() {
            0 => Expr::Bool(true),
            1 => tests.remove(0),
            _ => Expr::And(tests),
        }
    }

    fn unplaced(self, expr: &ast::Expr) -> Expr {
        let boxed = |expr| Box::new(self.expr(expr));
        let all = |items: &[ast::Expr]| items.iter().map(|item| self.expr(item)).collect();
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
                callee: self.expr(&call.func),
                arguments: all(&call.arguments.args),
                keywords: self.keywords(&call.arguments.keywords),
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
                ast::Number::Complex { .. } => self.spelled_form(expr),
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
                Expr::Dict(dict.items.iter().map(|item| self.entry(item)).collect())
            }
            ast::Expr::Starred(starred) => Expr::Starred(boxed(&starred.value)),
            ast::Expr::BinOp(binary) if binary.op == ast::Operator::BitOr => self.union(expr),
            ast::Expr::BinOp(binary) => match operator(binary.op) {
                Some(operator) => Expr::Binary(operator, boxed(&binary.left), boxed(&binary.right)),
                None => self.spelled_form(expr),
            },
            ast::Expr::UnaryOp(unary) => match (unary.op, self.expr(&unary.operand)) {
                (ast::UnaryOp::USub, Expr::Int(value)) => Expr::Int(-value),
                (ast::UnaryOp::USub, Expr::Float(value)) => Expr::Float(-value),
                (ast::UnaryOp::USub, operand) => Expr::Negate(Box::new(operand)),
                (ast::UnaryOp::UAdd, operand) => operand,
                (ast::UnaryOp::Not, operand) => Expr::Not(Box::new(operand)),
                (ast::UnaryOp::Invert, _) => self.spelled_form(expr),
            },
            ast::Expr::BoolOp(chain) if chain.op.is_and() => Expr::And(all(&chain.values)),
            ast::Expr::BoolOp(chain) => Expr::Or(all(&chain.values)),
            ast::Expr::Compare(compare) => {
                let rest = compare.ops.iter().zip(&compare.comparators);
                Expr::Compare(
                    boxed(&compare.left),
                    rest.map(|(op, item)| (comparison(*op), self.expr(item))).collect(),
                )
            }
            ast::Expr::Lambda(lambda) => Expr::Lambda(
                lambda.parameters.as_deref().map(|all| self.parameters(all)).unwrap_or_default(),
                boxed(&lambda.body),
            ),
            _ => self.spelled_form(expr),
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

    pub fn keywords(self, keywords: &[ast::Keyword]) -> Vec<(Name, Expr)> {
        let name = |keyword: &ast::Keyword| {
            keyword.arg.as_ref().map(|name| name.as_str().into()).unwrap_or_default()
        };
        keywords.iter().map(|keyword| (name(keyword), self.expr(&keyword.value))).collect()
    }

    pub fn parameters(self, all: &ast::Parameters) -> Vec<Parameter> {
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

    fn spelled_form(self, expr: &ast::Expr) -> Expr {
        let form = Self { is_spelled: false, ..self }.form(expr);
        Expr::Spelled(Box::new((self.text(expr), form)))
    }

    fn form(self, expr: &ast::Expr) -> Form {
        let or_none = |part: &Option<Box<ast::Expr>>| {
            part.as_deref().map_or(Expr::None, |part| self.expr(part))
        };
        match expr {
            ast::Expr::If(choice) => Form::Choice(
                [&choice.test, &choice.body, &choice.orelse].map(|part| self.expr(part)),
            ),
            ast::Expr::Named(named) if let ast::Expr::Name(name) = &*named.target => {
                Form::Named(name.id.as_str().into(), self.expr(&named.value))
            }
            ast::Expr::Slice(slice) => {
                Form::Slice([&slice.lower, &slice.upper, &slice.step].map(or_none))
            }
            ast::Expr::Await(awaited) => Form::Await(self.expr(&awaited.value)),
            ast::Expr::Yield(yielded) => Form::Yield(or_none(&yielded.value)),
            ast::Expr::YieldFrom(yielded) => Form::Yield(self.expr(&yielded.value)),
            ast::Expr::FString(text) => Form::Format(self.parts_of(text)),
            ast::Expr::Generator(made) => self.comprehension(None, &made.generators, &[&made.elt]),
            ast::Expr::ListComp(made) => {
                self.comprehension(Some(Container::List), &made.generators, &[&made.elt])
            }
            ast::Expr::SetComp(made) => {
                self.comprehension(Some(Container::Set), &made.generators, &[&made.elt])
            }
            ast::Expr::DictComp(made) => {
                let results: Vec<_> =
                    made.key.as_deref().into_iter().chain([&*made.value]).collect();
                self.comprehension(Some(Container::Dict), &made.generators, &results)
            }
            other => Form::Operation(self.operands(|operands| visitor::walk_expr(operands, other))),
        }
    }

    fn comprehension(
        self,
        makes: Option<Container>,
        clauses: &[ast::Comprehension],
        results: &[&ast::Expr],
    ) -> Form {
        let clause = |clause: &ast::Comprehension| Clause {
            target: self.expr(&clause.target),
            items: self.expr(&clause.iter),
            test: self.all_of(&clause.ifs),
        };
        Form::Comprehension(Comprehension {
            makes,
            clauses: clauses.iter().map(clause).collect(),
            results: results.iter().map(|result| self.expr(result)).collect(),
        })
    }

    fn parts_of(self, text: &ast::ExprFString) -> Vec<Expr> {
        let element = |element: &ast::InterpolatedStringElement| match element {
            ast::InterpolatedStringElement::Literal(literal) => Expr::Str((&*literal.value).into()),
            ast::InterpolatedStringElement::Interpolation(field)
                if field.conversion.is_none()
                    && field.format_spec.is_none()
                    && field.debug_text.is_none() =>
            {
                self.expr(&field.expression)
            }
            // `{value!r:>{width}}`
            formatted => operation(
                self.operands(|operands| operands.visit_interpolated_string_element(formatted)),
            ),
        };

        let mut parts = Vec::new();
        for part in &text.value {
            match part {
                ast::FStringPart::Literal(literal) => {
                    parts.push(Expr::Str(literal.as_str().into()))
                }
                ast::FStringPart::FString(own) => parts.extend(own.elements.iter().map(element)),
            }
        }
        parts
    }

    /// The outermost expressions that `walk` comes to.
    pub fn operands(self, walk: impl FnOnce(&mut Operands)) -> Vec<Expr> {
        let mut operands = Operands { lowering: self, found: Vec::new() };
        walk(&mut operands);
        operands.found
    }

    /// Text that a formatter does not change, cut short with a hash of the whole.
    fn text(self, expr: &ast::Expr) -> Name {
        if !self.is_spelled {
            return Name::default();
        }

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
        text.into()
    }
}

/// Evaluates its operands, and gives an unknown value.
pub fn operation(operands: Vec<Expr>) -> Expr {
    Expr::Spelled(Box::new((Name::default(), Form::Operation(operands))))
}

pub struct Operands<'a> {
    lowering: Lowering<'a>,
    found: Vec<Expr>,
}

impl Visitor<'_> for Operands<'_> {
    fn visit_expr(&mut self, expr: &ast::Expr) {
        self.found.push(self.lowering.expr(expr));
    }
}
