//! Syntax trees to tokens.

use ruff_python_ast::visitor::source_order::{self, SourceOrderVisitor, TraversalSignal};
use ruff_python_ast::{self as ast, AnyNodeRef, Stmt};
use rustc_hash::FxHashSet;

use super::assignment;
use crate::extract::lower::{self, Source, name_of, string_of, tail_of};
use crate::model::Name;
use crate::model::code::{Parameter, Part, Token};

/// The numbers of `Token::Syntax`. Those below these are kinds of node.
const END: u16 = 1000;
const OPERATOR: u16 = 1100;
const FLAGS: u16 = 1200;

/// Their second argument names an attribute.
const BY_NAME: [&str; 5] = ["getattr", "setattr", "hasattr", "delattr", "__setattr__"];
/// Their strings are for people or for type checkers.
const TAKE_PROSE: [&str; 11] = [
    "warn",
    "debug",
    "info",
    "warning",
    "error",
    "exception",
    "critical",
    "cast",
    "TypeVar",
    "NewType",
    "namedtuple",
];

pub struct Tokenizer<'t> {
    source: &'t Source<'t>,
    /// What the class around has bound so far.
    members: &'t FxHashSet<Name>,
    /// In a function, the names that it or something inside it binds.
    locals: Option<FxHashSet<Name>>,
    is_prose: bool,
    callee: Name,
    tokens: Vec<Token>,
}

impl<'t> Tokenizer<'t> {
    pub fn outside_functions(source: &'t Source<'t>, members: &'t FxHashSet<Name>) -> Self {
        let (callee, tokens) = Default::default();
        Self { source, members, locals: None, is_prose: false, callee, tokens }
    }

    /// Without the definitions and the imports.
    pub fn of_body(mut self, body: &[Stmt]) -> Vec<Token> {
        body.iter().for_each(|statement| self.visit_stmt(statement));
        self.tokens
    }

    pub fn of_class_head(mut self, class: &ast::StmtClassDef) -> Vec<Token> {
        class.decorator_list.iter().for_each(|decorator| self.visit_decorator(decorator));
        class.arguments.iter().for_each(|bases| self.visit_arguments(bases));
        self.tokens
    }

    /// For the name at `position` among the targets.
    pub fn of_variable(mut self, statement: &Stmt, position: usize) -> Vec<Token> {
        self.tokens.push(Token::Literal(position.to_string()));
        match statement {
            // It may make a field, and then it is all that describes one.
            Stmt::AnnAssign(assign) => {
                self.tokens.push(Token::Prose(self.source.text_of(&*assign.annotation).to_owned()))
            }
            Stmt::AugAssign(assign) => self.visit_operator(&assign.op),
            _ => {}
        }
        if let Some((_, Some(value))) = assignment(statement) {
            self.visit_expr(value);
        }
        self.tokens
    }

    pub fn of_function(mut self, function: &ast::StmtFunctionDef) -> Part {
        let mut parameters = Vec::new();
        for (written, kind) in lower::with_kinds(&function.parameters) {
            written.default().into_iter().for_each(|default| self.visit_expr(default));
            let default = std::mem::take(&mut self.tokens);
            parameters.push(Parameter { name: written.name().as_str().into(), kind, default });
        }

        self.flags(&[function.is_async]);
        function.decorator_list.iter().for_each(|decorator| self.visit_decorator(decorator));

        self.locals = Some(locals_of(function));
        self.is_prose = function.name.as_str() == "__repr__";
        self.visit_body(&function.body);
        Part { parameters, tokens: self.tokens }
    }

    fn name(&mut self, name: &str) {
        self.tokens.push(match &self.locals {
            Some(locals) if locals.contains(name) => Token::Local(name.into()),
            None if self.members.contains(name) => Token::Attribute(name.into()),
            _ => Token::Global(name.into()),
        });
    }

    fn text(&mut self, text: &str) {
        // A formatter splits and joins the pieces of a long string.
        match (self.tokens.last_mut(), self.is_prose) {
            (Some(Token::Prose(earlier)), true) => *earlier += text,
            (_, true) => self.tokens.push(Token::Prose(text.to_owned())),
            (_, false) => self.tokens.push(Token::Literal(format!("{text:?}"))),
        }
    }

    /// What tells two nodes apart whose children are the same, as in `x[a:]` and `x[:a]`.
    fn flags(&mut self, flags: &[bool]) {
        self.tokens.extend(flags.iter().map(|&flag| Token::Syntax(FLAGS + u16::from(flag))));
    }

    fn as_prose(&mut self, is_prose: bool, visit: impl FnOnce(&mut Self)) {
        let outer = self.is_prose;
        self.is_prose |= is_prose;
        visit(self);
        self.is_prose = outer;
    }

    fn call(&mut self, call: &ast::ExprCall) {
        let arguments = &call.arguments;
        let mut callee = tail_of(&call.func).unwrap_or_default();
        if callee == "partial" {
            callee = arguments.args.first().and_then(tail_of).unwrap_or(callee);
        }

        self.tokens.push(Token::Syntax(AnyNodeRef::from(call).kind() as u16));
        self.visit_expr(&call.func);
        self.as_prose(TAKE_PROSE.contains(&callee), |own| {
            for (position, argument) in arguments.args.iter().enumerate() {
                match string_of(argument).filter(|_| position == 1 && BY_NAME.contains(&callee)) {
                    Some(attribute) => own.tokens.push(Token::Attribute(attribute.into())),
                    None => own.visit_expr(argument),
                }
            }
            for keyword in &arguments.keywords {
                own.callee = callee.into();
                own.visit_keyword(keyword);
            }
        });
        self.tokens.push(Token::Syntax(END));
    }
}

impl<'a> SourceOrderVisitor<'a> for Tokenizer<'_> {
    fn enter_node(&mut self, node: AnyNodeRef<'a>) -> TraversalSignal {
        if is_piece_of_string(node) {
            return TraversalSignal::Traverse;
        }
        self.tokens.push(Token::Syntax(node.kind() as u16));
        match node {
            AnyNodeRef::ExprSlice(slice) => {
                self.flags(&[slice.lower.is_some(), slice.upper.is_some()])
            }
            AnyNodeRef::ExprDict(dict) => {
                dict.items.iter().for_each(|item| self.flags(&[item.key.is_some()]))
            }
            AnyNodeRef::StmtFunctionDef(ast::StmtFunctionDef { is_async: flag, .. })
            | AnyNodeRef::StmtFor(ast::StmtFor { is_async: flag, .. })
            | AnyNodeRef::StmtWith(ast::StmtWith { is_async: flag, .. })
            | AnyNodeRef::StmtTry(ast::StmtTry { is_star: flag, .. })
            | AnyNodeRef::Comprehension(ast::Comprehension { is_async: flag, .. }) => {
                self.flags(&[*flag])
            }
            AnyNodeRef::Parameters(parameters) => {
                let kinds = lower::with_kinds(parameters).map(|(_, kind)| FLAGS + kind as u16);
                self.tokens.extend(kinds.map(Token::Syntax));
            }
            // `f"{width=!r}"` prints the name.
            AnyNodeRef::InterpolatedElement(field) => {
                self.tokens.push(Token::Literal(format!("{:?}", field.conversion)));
                if field.debug_text.is_some() {
                    self.text(self.source.text_of(field));
                }
            }
            AnyNodeRef::PatternMatchSingleton(single) => {
                self.tokens.push(Token::Literal(format!("{:?}", single.value)))
            }
            _ => {}
        }
        TraversalSignal::Traverse
    }

    fn leave_node(&mut self, node: AnyNodeRef<'a>) {
        match node {
            AnyNodeRef::StringLiteral(piece) => self.text(&piece.value),
            AnyNodeRef::InterpolatedStringLiteralElement(piece) => self.text(&piece.value),
            _ if is_piece_of_string(node) => {}
            _ => self.tokens.push(Token::Syntax(END)),
        }
    }

    fn visit_body(&mut self, body: &'a [Stmt]) {
        source_order::walk_body(self, body);
        self.tokens.push(Token::Syntax(END));
    }

    fn visit_stmt(&mut self, statement: &'a Stmt) {
        let is_in_function = self.locals.is_some();
        let defines = |(targets, _): (&[ast::Expr], _)| {
            targets.iter().all(|own| !own.is_attribute_expr() && !own.is_subscript_expr())
        };
        match statement {
            Stmt::Pass(_) => {}
            // A docstring, or `...`
            Stmt::Expr(own) if own.value.is_literal_expr() => {}
            Stmt::Import(_) | Stmt::ImportFrom(_) if is_in_function => {
                for (bound, import) in lower::imports(statement) {
                    self.tokens.extend([Token::Local(bound), Token::Import(import)]);
                }
            }
            Stmt::Import(_) | Stmt::ImportFrom(_) => {}
            Stmt::FunctionDef(_) | Stmt::ClassDef(_) if !is_in_function => {}
            _ if !is_in_function && assignment(statement).is_some_and(defines) => {}
            _ => self.as_prose(holds_a_message(statement), |own| {
                source_order::walk_stmt(own, statement)
            }),
        }
    }

    fn visit_expr(&mut self, expr: &'a ast::Expr) {
        match expr {
            ast::Expr::Name(name) => self.name(&name.id),
            ast::Expr::Attribute(access) => {
                self.visit_expr(&access.value);
                self.tokens.push(Token::Attribute(access.attr.as_str().into()));
            }
            ast::Expr::Call(call) => self.call(call),
            ast::Expr::StringLiteral(text) => {
                self.flags(&[true]);
                self.text(text.value.to_str());
            }
            ast::Expr::NumberLiteral(_)
            | ast::Expr::BooleanLiteral(_)
            | ast::Expr::BytesLiteral(_) => {
                self.tokens.push(Token::Literal(self.source.text_of(expr).to_owned()))
            }
            other => source_order::walk_expr(self, other),
        }
    }

    fn visit_keyword(&mut self, keyword: &'a ast::Keyword) {
        let name = keyword.arg.as_ref().map_or("**", |name| name.as_str()).into();
        self.tokens.push(Token::Keyword { callee: self.callee.clone(), name });
        self.visit_expr(&keyword.value);
    }

    fn visit_pattern_keyword(&mut self, keyword: &'a ast::PatternKeyword) {
        self.tokens.push(Token::Attribute(keyword.attr.as_str().into()));
        self.visit_pattern(&keyword.pattern);
    }

    fn visit_identifier(&mut self, identifier: &'a ast::Identifier) {
        self.name(identifier);
    }

    fn visit_annotation(&mut self, _: &'a ast::Expr) {}

    fn visit_operator(&mut self, operator: &'a ast::Operator) {
        self.tokens.push(Token::Syntax(OPERATOR + *operator as u16));
    }

    fn visit_bool_op(&mut self, operator: &'a ast::BoolOp) {
        self.tokens.push(Token::Syntax(OPERATOR + *operator as u16));
    }

    fn visit_unary_op(&mut self, operator: &'a ast::UnaryOp) {
        self.tokens.push(Token::Syntax(OPERATOR + *operator as u16));
    }

    fn visit_cmp_op(&mut self, operator: &'a ast::CmpOp) {
        self.tokens.push(Token::Syntax(OPERATOR + *operator as u16));
    }
}

fn is_piece_of_string(node: AnyNodeRef) -> bool {
    matches!(
        node,
        AnyNodeRef::FString(_)
            | AnyNodeRef::StringLiteral(_)
            | AnyNodeRef::InterpolatedStringLiteralElement(_)
    )
}

/// `raise ValueError("...")`, `assert size, "..."` or `msg = "..."`
fn holds_a_message(statement: &Stmt) -> bool {
    match statement {
        Stmt::Raise(_) | Stmt::Assert(_) => true,
        Stmt::Assign(assign) => matches!(name_of(&assign.targets[0]), Some("msg" | "message")),
        _ => false,
    }
}

fn locals_of(function: &ast::StmtFunctionDef) -> FxHashSet<Name> {
    #[derive(Default)]
    struct Bound {
        names: FxHashSet<Name>,
        globals: FxHashSet<Name>,
    }

    impl<'a> SourceOrderVisitor<'a> for Bound {
        fn enter_node(&mut self, node: AnyNodeRef<'a>) -> TraversalSignal {
            let bound = match node {
                AnyNodeRef::ExprName(name) if !name.ctx.is_load() => Some(name.id.as_str()),
                AnyNodeRef::Parameter(ast::Parameter { name, .. })
                | AnyNodeRef::StmtFunctionDef(ast::StmtFunctionDef { name, .. })
                | AnyNodeRef::StmtClassDef(ast::StmtClassDef { name, .. }) => Some(name.as_str()),
                AnyNodeRef::ExceptHandlerExceptHandler(handler) => handler.name.as_deref(),
                AnyNodeRef::PatternMatchAs(pattern) => pattern.name.as_deref(),
                AnyNodeRef::Alias(alias) => {
                    Some(crate::model::top_of(alias.asname.as_ref().unwrap_or(&alias.name)))
                }
                AnyNodeRef::StmtGlobal(global) => {
                    self.globals.extend(global.names.iter().map(|name| name.as_str().into()));
                    None
                }
                _ => None,
            };
            self.names.extend(bound.map(Name::from));
            TraversalSignal::Traverse
        }
    }

    let mut bound = Bound::default();
    bound.visit_parameters(&function.parameters);
    bound.visit_body(&function.body);
    &bound.names - &bound.globals
}
