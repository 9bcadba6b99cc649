//! What a file does with each name and attribute that it reads: calls it, looks at it, or hands it on.

use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{self as ast, Stmt};
use ruff_text_size::{Ranged, TextRange};

use super::lower::{Source, name_of, tail_of};
use super::with_syntax;
use crate::model::Name;

pub struct Reference {
    /// The last name, as `tall` in `Box.tall`, or `table` in `table[key]`.
    pub name: Name,
    pub usage: Usage,
    pub line: u32,
    /// The text of the innermost call or statement that it is in.
    pub context: String,
}

#[derive(Clone, PartialEq)]
pub enum Usage {
    Called(Call),
    /// Compared, used as a key, or asked for an attribute.
    Inspected,
    /// `alias = name`, or an import with `as`.
    Aliased(Name),
    /// It goes somewhere, and may be called there.
    Passed,
}

#[derive(Clone, PartialEq)]
pub struct Call {
    /// Without those that are unpacked.
    pub positional: usize,
    pub unpacks: Option<Unpacked>,
    /// The callee is looked up on something other than `self` or `cls`.
    pub is_on_other: bool,
}

#[derive(Clone, PartialEq)]
pub enum Unpacked {
    /// The `*args` of the function around, which has this name.
    ArgsOf(Name),
    Other,
}

/// A file that cannot be read has none.
pub fn read(bytes: &[u8]) -> Vec<Reference> {
    let read = |source: &Source, statements: &[Stmt]| {
        let mut finder =
            Finder { source, function: None, context: TextRange::default(), found: Vec::new() };
        finder.visit_body(statements);
        finder.found
    };
    with_syntax(bytes, read).unwrap_or_default()
}

struct Finder<'a> {
    source: &'a Source<'a>,
    function: Option<&'a ast::StmtFunctionDef>,
    context: TextRange,
    found: Vec<Reference>,
}

impl<'a> Finder<'a> {
    fn note(&mut self, name: &str, at: &impl Ranged, usage: Usage) {
        /// So that a long table does not hold its own text once for each item.
        const MAX_CONTEXT: usize = 2000;
        let whole = self.source.text_of(&self.context);
        let context = if whole.len() <= MAX_CONTEXT { whole } else { self.line_around(at) };
        let line = self.source.line(at.start()).0;
        self.found.push(Reference { name: name.into(), usage, line, context: context.to_owned() });
    }

    fn line_around(&self, node: &impl Ranged) -> &'a str {
        let (text, at) = (self.source.text(), node.start().to_usize());
        let rest = &text[text[..at].rfind('\n').map_or(0, |end| end + 1)..];
        rest.lines().next().unwrap_or(rest)
    }

    fn used(&mut self, expr: &'a ast::Expr, usage: Usage) {
        match expr {
            ast::Expr::Name(name) if name.ctx.is_load() => self.note(&name.id, expr, usage),
            ast::Expr::Attribute(access) => {
                if access.ctx.is_load() {
                    self.note(&access.attr, expr, usage);
                }
                self.used(&access.value, Usage::Inspected);
            }
            ast::Expr::Tuple(tuple) if usage == Usage::Inspected => {
                tuple.iter().for_each(|item| self.used(item, Usage::Inspected))
            }
            ast::Expr::Compare(compare) => {
                let operands = std::iter::once(&*compare.left).chain(&compare.comparators);
                operands.for_each(|operand| self.used(operand, Usage::Inspected));
            }
            // `Box[int](1, 2)` calls `Box`.
            ast::Expr::Subscript(item) => {
                self.used(&item.value, usage);
                self.used(&item.slice, Usage::Inspected);
            }
            ast::Expr::Dict(dict) => {
                for item in dict {
                    item.key.iter().for_each(|key| self.used(key, Usage::Inspected));
                    self.visit_expr(&item.value);
                }
            }
            ast::Expr::Call(call) => {
                // `type(self)(1, 2)`
                if matches!(usage, Usage::Called(_)) {
                    self.note(tail_of(expr).unwrap_or_default(), expr, usage);
                }
                self.call(call);
            }
            other => visitor::walk_expr(self, other),
        }
    }

    fn call(&mut self, call: &'a ast::ExprCall) {
        let outer = std::mem::replace(&mut self.context, call.range());
        let arguments = &call.arguments.args;
        let unpacks = arguments.iter().find_map(ast::Expr::as_starred_expr).map(|starred| {
            let own = self.function.filter(|function| {
                let args = function.parameters.vararg.as_ref();
                args.is_some_and(|args| name_of(&starred.value) == Some(args.name.as_str()))
            });
            own.map_or(Unpacked::Other, |function| Unpacked::ArgsOf(function.name.as_str().into()))
        });
        let on = call.func.as_attribute_expr().map(|access| name_of(&access.value));
        let described = Call {
            positional: arguments.iter().filter(|own| !own.is_starred_expr()).count(),
            unpacks,
            is_on_other: on.is_some_and(|receiver| !matches!(receiver, Some("self" | "cls"))),
        };
        self.used(&call.func, Usage::Called(described));

        let only_looks =
            matches!(tail_of(&call.func), Some("isinstance" | "issubclass" | "super" | "cast"));
        for argument in arguments.iter().chain(call.arguments.keywords.iter().map(|own| &own.value))
        {
            self.used(argument, if only_looks { Usage::Inspected } else { Usage::Passed });
        }
        self.context = outer;
    }
}

impl<'a> Visitor<'a> for Finder<'a> {
    fn visit_stmt(&mut self, statement: &'a Stmt) {
        let outer = (self.function, std::mem::replace(&mut self.context, statement.range()));
        match statement {
            Stmt::FunctionDef(function) => {
                self.function = Some(function);
                visitor::walk_stmt(self, statement);
            }
            // A subclass is called as its base is, unless it has a constructor of its own.
            Stmt::ClassDef(class) => {
                for base in class.bases() {
                    self.used(base, Usage::Aliased(class.name.as_str().into()));
                }
                self.visit_body(&class.body);
            }
            Stmt::Assign(assign) if let Some(alias) = tail_of(&assign.targets[0]) => {
                self.visit_expr(&assign.targets[0]);
                self.used(&assign.value, Usage::Aliased(alias.into()));
            }
            Stmt::ImportFrom(import) => {
                for item in &import.names {
                    if let Some(alias) = &item.asname {
                        self.note(&item.name, item, Usage::Aliased(alias.as_str().into()));
                    }
                }
            }
            other => visitor::walk_stmt(self, other),
        }
        (self.function, self.context) = outer;
    }

    fn visit_expr(&mut self, expr: &'a ast::Expr) {
        self.used(expr, Usage::Passed);
    }

    fn visit_annotation(&mut self, _: &'a ast::Expr) {}
}
