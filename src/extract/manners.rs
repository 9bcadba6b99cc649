//! The manners in which a file uses names, as far as its syntax tells. Nothing is resolved.

use ruff_python_ast::visitor::{Visitor, walk_expr, walk_stmt};
use ruff_python_ast::{self as ast, Stmt};
use ruff_text_size::Ranged;
use rustc_hash::FxHashMap;

use super::decode::line_at;
use super::lower::{Source, name_of, tail_of};
use super::with_syntax;
use crate::model::{Name, last_segment, with_stack};

#[derive(Clone)]
pub struct Occurrence {
    /// The last part of a dotted name.
    pub name: Name,
    pub manner: Manner,
    pub line: u32,
}

#[derive(Clone, PartialEq)]
pub enum Manner {
    /// `name(a, b)`. For a class, also `super().__init__(a, b)` in a subclass.
    Called { positions: usize },
    /// `class by(name): ...`
    Subclassed { by: Name, methods: Vec<Name> },
    /// `from name import *`
    Starred,
    /// `del anything.name`
    Deleted,
}

/// A file that cannot be read has none.
pub fn read(bytes: &[u8]) -> Vec<Occurrence> {
    let read = |source: &Source, statements: &[Stmt]| {
        let mut collector = MannerCollector::default();
        collector.visit_body(statements);

        // Lines are counted once, from each place to the next.
        collector.found.sort_by_key(|(offset, ..)| *offset);
        let (mut counted, mut line) = (0, 1);
        let occurrence = |(offset, name, manner)| {
            line += line_at(&source.text().as_bytes()[counted..], offset - counted) - 1;
            counted = offset;
            Occurrence { name, manner, line }
        };
        collector.found.into_iter().map(occurrence).collect()
    };
    with_syntax(bytes, read).unwrap_or_default()
}

#[derive(Default)]
struct MannerCollector<'a> {
    /// Each with its offset in the text.
    found: Vec<(usize, Name, Manner)>,
    /// The real names behind `import serve as run`.
    aliases: FxHashMap<&'a str, &'a str>,
    /// Of the class whose body is being read.
    bases: Vec<&'a str>,
}

impl<'a> MannerCollector<'a> {
    fn note(&mut self, node: impl Ranged, name: &str, manner: Manner) {
        let name = self.aliases.get(name).copied().unwrap_or(name);
        self.found.push((node.start().to_usize(), name.into(), manner));
    }

    fn class(&mut self, class: &'a ast::StmtClassDef) {
        let generic =
            |base: &'a ast::Expr| base.as_subscript_expr().map_or(base, |inner| &inner.value);
        let bases: Vec<&str> = class.bases().iter().map(generic).filter_map(tail_of).collect();
        let methods = class.body.iter().filter_map(Stmt::as_function_def_stmt);
        let methods: Vec<Name> = methods.map(|method| method.name.as_str().into()).collect();
        for base in &bases {
            let by = class.name.as_str().into();
            self.note(&class.name, base, Manner::Subclassed { by, methods: methods.clone() });
        }

        let outer = std::mem::replace(&mut self.bases, bases);
        self.visit_body(&class.body);
        self.bases = outer;
    }

    fn call(&mut self, call: &'a ast::ExprCall) {
        let arguments = &call.arguments.args;
        let positions = arguments.iter().filter(|argument| !argument.is_starred_expr()).count();
        let passes_self = arguments.first().and_then(name_of) == Some("self");

        let (callees, positions) = match &*call.func {
            ast::Expr::Attribute(access) if access.attr.as_str() == "__init__" => {
                match tail_of(&access.value) {
                    Some("super") => (self.bases.clone(), positions),
                    class => (Vec::from_iter(class), positions - usize::from(passes_self)),
                }
            }
            other => (Vec::from_iter(tail_of(other)), positions),
        };
        for callee in callees {
            self.note(call, callee, Manner::Called { positions });
        }
    }
}

impl<'a> Visitor<'a> for MannerCollector<'a> {
    fn visit_stmt(&mut self, statement: &'a Stmt) {
        match statement {
            Stmt::ClassDef(class) => with_stack(|| self.class(class)),
            Stmt::ImportFrom(import) => {
                for alias in &import.names {
                    if let Some(module) =
                        import.module.as_ref().filter(|_| alias.name.as_str() == "*")
                    {
                        self.note(import, last_segment(module), Manner::Starred);
                    }
                    self.aliases.extend(
                        alias.asname.as_ref().map(|new| (new.as_str(), alias.name.as_str())),
                    );
                }
            }
            _ => with_stack(|| walk_stmt(self, statement)),
        }
    }

    fn visit_expr(&mut self, expr: &'a ast::Expr) {
        match expr {
            ast::Expr::Call(call) => self.call(call),
            ast::Expr::Attribute(access) if access.ctx.is_del() => {
                self.note(access, &access.attr, Manner::Deleted)
            }
            _ => {}
        }
        with_stack(|| walk_expr(self, expr));
    }
}
