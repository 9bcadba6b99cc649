//! One file's text to the [code](crate::model::code) of its definitions.

mod tokens;

use ruff_python_ast::statement_visitor::{StatementVisitor, walk_stmt};
use ruff_python_ast::{self as ast, Stmt, helpers::any_over_expr};
use rustc_hash::FxHashSet;

use super::lower::{Source, each_expr, flatten_target, name_of, string_of, tail_of};
use super::with_syntax;
use crate::model::Name;
use crate::model::code::{Code, Definition, Part, Sort, Token};
use tokens::Tokenizer;

/// Lists of names, which an editor keeps sorted as it renames.
const INDEXES: [&str; 2] = ["__all__", "__slots__"];

/// A file that cannot be read defines nothing.
pub fn read(bytes: &[u8]) -> Code {
    let read = |source: &Source, statements: &[Stmt]| {
        let mut code = Code::default();
        let mut module =
            Holder { source, code: &mut code, name: String::new(), members: FxHashSet::default() };
        module.read(Sort::Module, Vec::new(), statements);
        code
    };
    with_syntax(bytes, read).unwrap_or_default()
}

/// A module or a class, as its body is read.
struct Holder<'h, 'a> {
    source: &'h Source<'a>,
    code: &'h mut Code,
    name: String,
    /// What a class binds, and its body can name without a dot.
    members: FxHashSet<Name>,
}

fn docstring(body: &[Stmt]) -> String {
    let first = body.first().and_then(|first| string_of(&first.as_expr_stmt()?.value));
    first.unwrap_or_default().to_owned()
}

impl Holder<'_, '_> {
    /// `head` has the decorators and the bases of a class.
    fn read(&mut self, sort: Sort, mut head: Vec<Token>, body: &[Stmt]) {
        self.visit_body(body);

        let rest = Tokenizer::outside_functions(self.source, &self.members).of_body(body);
        let is_empty = rest.is_empty() && self.code.members(&self.name).next().is_none();
        head.extend(rest);

        let own = definition(self.code, self.name.clone(), sort);
        own.parts.push(Part { parameters: Vec::new(), tokens: head });
        own.docstring = docstring(body);
        own.is_trivial = is_empty;
    }

    fn path_of(&self, member: &str) -> String {
        if self.name.is_empty() { member.to_owned() } else { format!("{}.{member}", self.name) }
    }

    fn define(&mut self, name: &str, sort: Sort) -> &mut Definition {
        if !self.name.is_empty() && sort != Sort::InstanceAttribute {
            self.members.insert(name.into());
        }
        let path = self.path_of(name);
        definition(self.code, path, sort)
    }

    fn tokenizer(&self) -> Tokenizer<'_> {
        Tokenizer::outside_functions(self.source, &self.members)
    }

    fn class(&mut self, class: &ast::StmtClassDef) {
        let head = self.tokenizer().of_class_head(class);
        self.define(&class.name, Sort::Class);

        let name = self.path_of(&class.name);
        let mut inner =
            Holder { source: self.source, code: self.code, name, members: FxHashSet::default() };
        inner.read(Sort::Class, head, &class.body);
    }

    fn function(&mut self, function: &ast::StmtFunctionDef) {
        let mut decorators = function.decorator_list.iter();
        if decorators.any(|decorator| tail_of(&decorator.expression) == Some("overload")) {
            return;
        }
        let part = self.tokenizer().of_function(function);
        let first = function.parameters.iter().next().map(|first| first.name().as_str());
        let receiver = first.filter(|_| !self.name.is_empty());

        let (mut writes, mut delegates) = (Vec::new(), false);
        each_expr(&function.body, &mut |expr| {
            delegates |= is_namesake_elsewhere(expr, &function.name, receiver);
            let written = expr.as_attribute_expr().filter(|access| access.ctx.is_store());
            writes.extend(written.map(|access| Name::from(access.attr.as_str())));
        });

        let own = self.define(&function.name, Sort::Function);
        own.parts.push(part);
        own.docstring += &docstring(&function.body);
        own.writes.extend(writes);
        own.delegates |= delegates;
        own.is_trivial &= function.body.iter().all(says_nothing);

        if let Some(receiver) = receiver {
            AssignedAttributes { class: self, receiver }.visit_body(&function.body);
        }
    }

    fn variables(&mut self, statement: &Stmt, following: &[Stmt]) {
        let Some((targets, value)) = assignment(statement) else { return };
        let mut names = Vec::new();
        for target in targets {
            flatten_target(target, &mut |single| names.extend(name_of(single)));
        }

        for (position, name) in names.into_iter().enumerate() {
            if INDEXES.contains(&name) {
                continue;
            }
            let tokens = self.tokenizer().of_variable(statement, position);
            let own = self.define(name, Sort::Variable);
            own.parts.push(Part { parameters: Vec::new(), tokens });
            own.docstring += &docstring(following);
            own.is_trivial &= value.is_none_or(is_plain_value);
        }
    }
}

impl<'a> StatementVisitor<'a> for Holder<'_, '_> {
    fn visit_body(&mut self, body: &'a [Stmt]) {
        for (position, statement) in body.iter().enumerate() {
            match statement {
                Stmt::FunctionDef(function) => self.function(function),
                Stmt::ClassDef(class) => self.class(class),
                other => {
                    self.variables(other, &body[position + 1..]);
                    walk_stmt(self, other);
                }
            }
        }
    }
}

/// Notes each `self.name = ...` in a method.
struct AssignedAttributes<'v, 'h, 'a> {
    class: &'v mut Holder<'h, 'a>,
    receiver: &'v str,
}

impl<'a> StatementVisitor<'a> for AssignedAttributes<'_, '_, '_> {
    fn visit_stmt(&mut self, statement: &'a Stmt) {
        let Some((targets, value)) = assignment(statement) else {
            return walk_stmt(self, statement);
        };

        let mut accesses = Vec::new();
        for target in targets {
            flatten_target(target, &mut |single| accesses.extend(single.as_attribute_expr()));
        }
        for access in accesses.iter().filter(|own| name_of(&own.value) == Some(self.receiver)) {
            let is_namesake =
                |part: &ast::Expr| is_namesake_elsewhere(part, &access.attr, Some(self.receiver));
            let delegates = value.is_some_and(|value| any_over_expr(value, &is_namesake));
            self.class.define(&access.attr, Sort::InstanceAttribute).delegates |= delegates;
        }
    }
}

/// A statement in the class's body says more of a name than an assignment in a method.
fn definition(code: &mut Code, name: String, sort: Sort) -> &mut Definition {
    let found = code.0.entry(name).or_insert_with(|| Definition {
        sort,
        parts: Vec::new(),
        docstring: String::new(),
        writes: Vec::new(),
        delegates: false,
        is_trivial: true,
    });
    if sort != Sort::InstanceAttribute {
        found.sort = sort;
    }
    found
}

/// The targets and the value.
fn assignment(statement: &Stmt) -> Option<(&[ast::Expr], Option<&ast::Expr>)> {
    let one = std::slice::from_ref::<ast::Expr>;
    match statement {
        Stmt::Assign(assign) => Some((&assign.targets, Some(&assign.value))),
        Stmt::AnnAssign(assign) => Some((one(&assign.target), assign.value.as_deref())),
        Stmt::AugAssign(assign) => Some((one(&assign.target), Some(&assign.value))),
        Stmt::TypeAlias(alias) => Some((one(&alias.name), Some(&alias.value))),
        _ => None,
    }
}

/// `other.name`, where `other` is neither the receiver nor `super()`.
fn is_namesake_elsewhere(expr: &ast::Expr, name: &str, receiver: Option<&str>) -> bool {
    expr.as_attribute_expr().is_some_and(|access| {
        let is_own = receiver.is_some() && name_of(&access.value) == receiver;
        access.attr.as_str() == name && !is_own && tail_of(&access.value) != Some("super")
    })
}

/// `pass`, `...`, `return None` or `raise NotImplementedError`.
fn says_nothing(statement: &Stmt) -> bool {
    match statement {
        Stmt::Pass(_) => true,
        Stmt::Expr(own) => own.value.is_literal_expr(),
        Stmt::Return(own) => own.value.as_deref().is_none_or(ast::Expr::is_literal_expr),
        Stmt::Raise(own) => own.exc.as_deref().and_then(tail_of) == Some("NotImplementedError"),
        _ => false,
    }
}

/// `3`, `-1`, `"utf-8"`, `[]`, `object()` or `auto()`.
fn is_plain_value(value: &ast::Expr) -> bool {
    match value {
        ast::Expr::UnaryOp(signed) => signed.operand.is_literal_expr(),
        ast::Expr::List(list) => list.is_empty(),
        ast::Expr::Tuple(tuple) => tuple.is_empty(),
        ast::Expr::Dict(dict) => dict.is_empty(),
        ast::Expr::Call(call) => {
            call.arguments.is_empty()
                && (call.func.is_name_expr() || tail_of(value) == Some("auto"))
        }
        other => other.is_literal_expr(),
    }
}
