//! One pass over a function's body, for the facts in it that belong to the interface.

use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{self as ast, Stmt};
use ruff_text_size::Ranged;
use rustc_hash::{FxHashMap, FxHashSet};

use super::attributes::Assignment;
use super::lower::{self, LocalImports, Source, flatten_target, name_of, root_of, string_of, tail_of};
use super::{decorator, forward, getattr};
use crate::model::Name;
use crate::model::expr::Expr;
use crate::model::summary::*;

/// Calls are compared for duplicates only this far back, which keeps huge functions linear.
const RECENT_CALLS: usize = 24;

pub struct Read {
    pub function: Function,
    pub assignments: Vec<Assignment>,
    pub globals: Vec<Name>,
    pub extends_all: bool,
    pub writes_globals: bool,
    pub repeats_a_parameter: bool,
}

/// `decorated` is given for a method, and names those of its class that may be properties.
pub fn read(source: &Source, node: &ast::StmtFunctionDef, decorated: Option<&FxHashSet<Name>>) -> Read {
    let is_method = decorated.is_some();
    let function = Function {
        parameters: source.parameters(&node.parameters),
        returns: node.returns.as_deref().map(|returns| source.lower(returns)),
        decorators: source.decorators(&node.decorator_list),
        type_parameters: source.type_parameters(node.type_params.as_deref()),
        is_async: node.is_async,
        body: Body {
            placeholder: is_placeholder(&node.body),
            refuses: node.body.last().is_some_and(Stmt::is_raise_stmt) && lower::returns(&node.body).is_empty(),
            deprecated: warns_at_once(&node.body),
            warning: warning_category(&node.body).map(|category| Box::new(source.lower(category))),
            ..Body::default()
        },
    };
    let is_static = function.decorators.iter().any(|decorator| decorator.tail() == Some("staticmethod"));
    let receiver =
        node.parameters.posonlyargs.iter().chain(&node.parameters.args).next().filter(|_| is_method && !is_static);
    let optional = node.parameters.iter().filter(|parameter| parameter.default().is_some() || parameter.is_variadic());
    let mut reader = Reader {
        source,
        node,
        decorated,
        read: Read {
            function,
            assignments: Vec::new(),
            globals: Vec::new(),
            extends_all: false,
            writes_globals: false,
            repeats_a_parameter: false,
        },
        receivers: receiver.iter().map(|receiver| receiver.name().as_str()).collect(),
        optional: optional.map(|parameter| parameter.name().as_str()).collect(),
        locals: node.parameters.iter().map(|parameter| (parameter.name().as_str(), None)).collect(),
        imports: Vec::new(),
        nested: Vec::new(),
        frames: Vec::new(),
        handled: Vec::new(),
        branches: 0,
        inlined: 0,
        returns_callable: false,
    };
    reader.read.repeats_a_parameter = reader.locals.len() < node.parameters.len();
    reader.visit_body(&node.body);
    let forward = forward::find(node, &|callee| reader.callee(callee));
    let as_decorator = if reader.returns_callable {
        decorator::classify(source, node, usize::from(receiver.is_some()))
    } else {
        Decorates::Unknown
    };
    let body = &mut reader.read.function.body;
    (body.forward, body.as_decorator) = (forward, as_decorator);
    body.serves =
        (node.name.as_str() == "__getattr__").then(|| Box::new(getattr::served(source, node, usize::from(is_method))));
    body.flow.frames.shrink_to_fit();
    body.flow.raises.shrink_to_fit();
    reader.read
}

/// A frame that is lowered only once a raise or a call inside it is recorded.
enum Pending<'a> {
    When(&'a ast::Expr, bool),
    Catches(Vec<&'a ast::Expr>),
    Given(Vec<Name>),
}

struct Reader<'a> {
    source: &'a Source<'a>,
    node: &'a ast::StmtFunctionDef,
    decorated: Option<&'a FxHashSet<Name>>,
    read: Read,
    /// `self`, and in `__new__` the variable that holds the new instance.
    receivers: Vec<&'a str>,
    optional: FxHashSet<&'a str>,
    /// Each with the value that was last assigned to it.
    locals: FxHashMap<&'a str, Option<&'a ast::Expr>>,
    imports: LocalImports,
    /// Inner functions that have not been called yet.
    nested: Vec<&'a ast::StmtFunctionDef>,
    frames: Vec<(Pending<'a>, Context)>,
    /// The names of the exceptions being handled.
    handled: Vec<&'a str>,
    branches: u32,
    inlined: u32,
    returns_callable: bool,
}

impl<'a> Visitor<'a> for Reader<'a> {
    fn visit_body(&mut self, body: &'a [Stmt]) {
        let outer = self.frames.len();
        for statement in body {
            self.visit_stmt(statement);
            if let Stmt::If(early) = statement
                && early.elif_else_clauses.is_empty()
                && early.body.last().is_some_and(Stmt::is_return_stmt)
            {
                self.enter_test(&early.test, false);
            }
        }
        self.frames.truncate(outer);
    }

    fn visit_stmt(&mut self, statement: &'a Stmt) {
        match statement {
            Stmt::FunctionDef(inner) => {
                self.locals.insert(inner.name.as_str(), None);
                self.nested.push(inner);
                self.read.extends_all |= self.source.text_of(inner).contains("__all__.");
                self.read.function.body.sets_any_attribute |= self.source.text_of(inner).contains("setattr(");
            }
            Stmt::ClassDef(inner) => _ = self.locals.insert(inner.name.as_str(), None),
            Stmt::Import(_) | Stmt::ImportFrom(_) => self.imports.extend(lower::imports(statement)),
            Stmt::Global(global) => self.read.globals.extend(global.names.iter().map(|name| Name::from(name.as_str()))),
            Stmt::Assert(_) => {}
            Stmt::Expr(statement) if let ast::Expr::Call(call) = &*statement.value => {
                self.call(call, true);
                visitor::walk_expr(self, &statement.value);
            }
            Stmt::Raise(raise) => self.raise(raise),
            Stmt::Return(ast::StmtReturn { value: Some(value), .. }) => {
                self.note_result(value);
                self.visit_expr(value);
            }
            Stmt::Assign(assign) => {
                self.visit_expr(&assign.value);
                assign.targets.iter().for_each(|target| self.assign(target, None, Some(&assign.value)));
            }
            Stmt::AnnAssign(assign) => {
                assign.value.iter().for_each(|value| self.visit_expr(value));
                self.assign(&assign.target, Some(&assign.annotation), assign.value.as_deref());
            }
            Stmt::If(statement) => self.conditional(statement),
            Stmt::For(statement) => {
                self.visit_expr(&statement.iter);
                self.assign(&statement.target, None, None);
                self.branch(Some(&statement.iter), &statement.body);
                self.branch(None, &statement.orelse);
            }
            Stmt::Try(statement) => self.attempt(statement),
            Stmt::With(statement) => self.with(statement),
            other => visitor::walk_stmt(self, other),
        }
    }

    fn visit_expr(&mut self, expr: &'a ast::Expr) {
        match expr {
            ast::Expr::Name(_) | ast::Expr::StringLiteral(_) | ast::Expr::NumberLiteral(_) | ast::Expr::Lambda(_) => {
                return;
            }
            ast::Expr::Yield(_) | ast::Expr::YieldFrom(_) => self.read.function.body.yields |= self.inlined == 0,
            ast::Expr::Call(call) => self.call(call, false),
            ast::Expr::Attribute(access) => self.note_access(access),
            ast::Expr::Subscript(item) if self.is_receiver(&item.value) => {
                self.may_run(Callee::Own("__getitem__".into()))
            }
            ast::Expr::If(choice) => {
                self.visit_expr(&choice.test);
                for (holds, arm) in [(true, &choice.body), (false, &choice.orelse)] {
                    let outer = self.frames.len();
                    self.enter_test(&choice.test, holds);
                    self.visit_expr(arm);
                    self.frames.truncate(outer);
                }
                return;
            }
            _ => {}
        }
        visitor::walk_expr(self, expr);
    }
}

impl<'a> Reader<'a> {
    fn enter_test(&mut self, test: &'a ast::Expr, holds: bool) {
        if !self.optional.is_empty()
            && ast::helpers::any_over_expr(test, &|inner: &ast::Expr| {
                name_of(inner).is_some_and(|name| self.optional.contains(name))
            })
        {
            self.frames.push((Pending::When(test, holds), None));
        }
    }

    fn branch(&mut self, test: Option<&'a ast::Expr>, body: &'a [Stmt]) {
        let outer = self.frames.len();
        test.into_iter().for_each(|test| self.enter_test(test, true));
        self.branches += 1;
        self.visit_body(body);
        self.branches -= 1;
        self.frames.truncate(outer);
    }

    fn conditional(&mut self, statement: &'a ast::StmtIf) {
        let outer = self.frames.len();
        let rest = statement.elif_else_clauses.iter().map(|clause| (clause.test.as_ref(), &clause.body[..]));
        for (test, body) in std::iter::once((Some(&*statement.test), &statement.body[..])).chain(rest) {
            test.into_iter().for_each(|test| self.visit_expr(test));
            self.branch(test, body);
            test.into_iter().for_each(|test| self.enter_test(test, false));
        }
        self.frames.truncate(outer);
    }

    fn attempt(&mut self, statement: &'a ast::StmtTry) {
        let handlers = || statement.handlers.iter().map(|ast::ExceptHandler::ExceptHandler(handler)| handler);
        let catching = || handlers().filter(|handler| !reraises(handler));
        // An empty list stands for a bare `except`.
        let caught = if catching().any(|handler| handler.type_.is_none()) {
            Some(Vec::new())
        } else {
            catching().next().map(|_| catching().filter_map(|handler| handler.type_.as_deref()).collect())
        };
        let outer = self.frames.len();
        self.frames.extend(caught.map(|caught| (Pending::Catches(caught), None)));
        self.visit_body(&statement.body);
        self.frames.truncate(outer);
        for handler in handlers() {
            self.handled.push(handler.name.as_ref().map_or("", |name| name.as_str()));
            self.branch(None, &handler.body);
            self.handled.pop();
        }
        self.visit_body(&statement.orelse);
        self.visit_body(&statement.finalbody);
    }

    fn with(&mut self, statement: &'a ast::StmtWith) {
        let outer = self.frames.len();
        for item in &statement.items {
            self.visit_expr(&item.context_expr);
            item.optional_vars.iter().for_each(|target| self.assign(target, None, None));
            if let Some(call) = item.context_expr.as_call_expr().filter(|call| tail_of(&call.func) == Some("suppress"))
            {
                self.frames.push((Pending::Catches(call.arguments.args.iter().collect()), None));
            }
        }
        self.visit_body(&statement.body);
        self.frames.truncate(outer);
    }

    /// The frames around the current statement.
    fn context(&mut self) -> Context {
        let lowered = self.frames.iter().rposition(|(_, index)| index.is_some());
        let mut context = lowered.and_then(|position| self.frames[position].1);
        for (pending, index) in &mut self.frames[lowered.map_or(0, |position| position + 1)..] {
            let frame = match pending {
                Pending::When(test, holds) => Frame::When(self.source.lower(test), *holds),
                Pending::Catches(classes) => {
                    Frame::Catches(classes.iter().map(|class| self.source.lower_in(class, &self.imports)).collect())
                }
                Pending::Given(names) => Frame::Given(std::mem::take(names)),
            };
            let frames = &mut self.read.function.body.flow.frames;
            frames.push((frame, context));
            context = Some(frames.len() as u32 - 1);
            *index = context;
        }
        context
    }

    fn raise(&mut self, statement: &'a ast::StmtRaise) {
        let Some(mut raised) = statement.exc.as_deref() else { return };
        while let Some(call) = raised.as_call_expr().filter(|call| tail_of(&call.func) == Some("with_traceback")) {
            raised = call.func.as_attribute_expr().map_or(&call.func, |access| &access.value);
        }
        if let Some(name) = name_of(raised) {
            if self.handled.contains(&name) {
                return;
            }
            raised = self.locals.get(name).copied().flatten().unwrap_or(raised);
        }
        let class = raised.as_call_expr().map_or(raised, |call| &call.func);
        let raise = (self.callee(class).filter(|class| !matches!(class, Callee::Method(_))), self.context());
        let raises = &mut self.read.function.body.flow.raises;
        if !raises.iter().rev().take(RECENT_CALLS).any(|known| *known == raise) {
            raises.push(raise);
        }
    }

    fn is_receiver(&self, expr: &ast::Expr) -> bool {
        name_of(expr).is_some_and(|name| self.receivers.contains(&name))
    }

    fn callee(&self, expr: &ast::Expr) -> Option<Callee> {
        let is_global = root_of(expr).is_some_and(|root| !self.locals.contains_key(root));
        match expr {
            _ if is_global => Some(Callee::Path(self.source.lower_in(expr, &self.imports))),
            ast::Expr::Attribute(access) => {
                let name = access.attr.as_str().into();
                let is_super = access.value.is_call_expr() && tail_of(&access.value) == Some("super");
                Some(if self.is_receiver(&access.value) {
                    Callee::Own(name)
                } else if is_super {
                    Callee::Super(name)
                } else {
                    Callee::Method(name)
                })
            }
            _ => None,
        }
    }

    fn call(&mut self, call: &'a ast::ExprCall, is_statement: bool) {
        self.note_indirect_write(call);
        if let Some(position) =
            name_of(&call.func).and_then(|name| self.nested.iter().rposition(|inner| inner.name.as_str() == name))
        {
            let inner = self.nested.swap_remove(position);
            self.inlined += 1;
            self.branch(None, &inner.body);
            self.inlined -= 1;
            return;
        }
        for handed in arguments_of(call).filter_map(name_of).filter(|name| name.starts_with('_')) {
            if !self.locals.contains_key(handed) {
                self.may_run(Callee::Method(handed.into()));
            }
        }
        match self.callee(&call.func) {
            Some(callee @ Callee::Method(_)) => self.may_run(callee),
            // What is called is computed, so all that is known is that there is a call.
            None => self.may_run(Callee::Path(Expr::Str(tail_of(&call.func).unwrap_or_default().into()))),
            Some(callee) => {
                let outer = self.frames.len();
                self.frames.extend(self.given_parameters(call).map(|names| (Pending::Given(names), None)));
                let context = self.context();
                self.frames.truncate(outer);
                let is_parameter = |argument: &ast::Expr| {
                    name_of(argument.as_starred_expr().map_or(argument, |starred| &starred.value))
                        .is_some_and(|name| self.node.parameters.includes(name) && !self.receivers.contains(&name))
                };
                let passes_parameter = arguments_of(call).any(is_parameter);
                self.record(CallSite { callee, context, passes_parameter, is_statement, given: given_by(call) });
            }
        }
    }

    fn note_access(&mut self, access: &ast::ExprAttribute) {
        if self.is_receiver(&access.value) && self.decorated.is_some_and(|names| names.contains(access.attr.as_str())) {
            self.may_run(Callee::Method(access.attr.as_str().into()));
        }
    }

    /// Something that an exception may have moved into, but that the function does not answer for.
    fn may_run(&mut self, callee: Callee) {
        self.record(CallSite {
            callee,
            context: None,
            passes_parameter: false,
            is_statement: false,
            given: Given::ANYTHING,
        });
    }

    fn record(&mut self, entry: CallSite) {
        let calls = &mut self.read.function.body.flow.calls;
        if !calls.iter().rev().take(RECENT_CALLS).any(|known| *known == entry) {
            calls.push(entry);
        }
    }

    /// The optional parameters that a call is given, if it is given nothing else but literals.
    fn given_parameters(&self, call: &ast::ExprCall) -> Option<Vec<Name>> {
        if self.optional.is_empty() {
            return None;
        }
        let names = arguments_of(call)
            .filter(|argument| !argument.is_literal_expr())
            .map(|argument| name_of(argument).filter(|name| self.optional.contains(name)).map(Name::from));
        names.collect::<Option<Vec<_>>>().filter(|names| !names.is_empty())
    }

    /// `setattr(self, ...)`, `self.__dict__.update(...)`, `__all__.append(...)` and the like.
    fn note_indirect_write(&mut self, call: &'a ast::ExprCall) {
        let owner = call.func.as_attribute_expr().and_then(|access| tail_of(&access.value));
        match (owner, tail_of(&call.func), &call.arguments.args[..]) {
            (_, Some("setattr" | "__setattr__" | "_setattr" | "_object_setattr"), [.., target, name, _]) => {
                match string_of(name) {
                    Some(text) if self.is_receiver(target) => self.set_attribute(text, name, None, None),
                    Some(_) => {}
                    None => self.read.function.body.sets_any_attribute = true,
                }
            }
            (Some("__dict__" | "vars"), Some("update"), [])
                if call.arguments.keywords.iter().all(|keyword| keyword.arg.is_some()) =>
            {
                for keyword in &call.arguments.keywords {
                    self.set_attribute(keyword.arg.as_deref().unwrap_or_default(), &keyword.value, None, None);
                }
            }
            (Some("__dict__" | "vars"), Some("update"), _) => self.read.function.body.sets_any_attribute = true,
            (Some("globals"), Some("update" | "setdefault"), _) => {
                self.read.writes_globals |=
                    call.func.as_attribute_expr().is_some_and(|access| access.value.is_call_expr())
            }
            (Some("__all__"), Some("append" | "extend"), _) => self.read.extends_all = true,
            _ => {}
        }
    }

    fn assign(&mut self, whole: &'a ast::Expr, annotation: Option<&'a ast::Expr>, value: Option<&'a ast::Expr>) {
        flatten_target(whole, &mut |target| {
            let value = value.filter(|_| std::ptr::eq(target, whole));
            match target {
                ast::Expr::Name(name) => {
                    self.locals.insert(name.id.as_str(), value);
                    if !self.receivers.is_empty()
                        && value.is_some_and(|value| value.is_call_expr() && tail_of(value) == Some("__new__"))
                    {
                        self.receivers.push(name.id.as_str());
                    }
                }
                ast::Expr::Attribute(access) if self.is_receiver(&access.value) => {
                    self.note_access(access);
                    self.set_attribute(access.attr.as_str(), target, annotation, value)
                }
                ast::Expr::Attribute(access) if self.decorated.is_none() && !access.attr.starts_with('_') => {
                    let first = self.node.parameters.iter().next().map(|parameter| parameter.name().as_str());
                    if first.is_some() && name_of(&access.value) == first {
                        self.read.function.body.sets_on_argument.push(access.attr.as_str().into());
                    }
                }
                ast::Expr::Subscript(item) => match (tail_of(&item.value), string_of(&item.slice)) {
                    (Some("__dict__"), Some(name))
                        if root_of(&item.value).is_some_and(|root| self.receivers.contains(&root)) =>
                    {
                        self.set_attribute(name, target, None, value)
                    }
                    (Some("globals"), _) => self.read.writes_globals |= item.value.is_call_expr(),
                    _ => {}
                },
                _ => {}
            }
        });
    }

    fn set_attribute(
        &mut self,
        name: &str,
        target: &ast::Expr,
        annotation: Option<&ast::Expr>,
        value: Option<&ast::Expr>,
    ) {
        let made_by = value
            .and_then(ast::Expr::as_call_expr)
            .map(|call| &*call.func)
            .filter(|callee| root_of(callee).is_some_and(|root| !self.locals.contains_key(root)));
        let attribute = InstanceAttribute {
            name: name.into(),
            line: self.source.line(target.start()),
            annotation: annotation.map(|annotation| self.source.lower(annotation)),
            made_by: made_by
                .map(|callee| self.source.lower_in(callee, &self.imports))
                .or_else(|| class_of_literal(value?)),
            set_by: SetBy::PrivateMethod,
        };
        self.read.assignments.push(Assignment {
            method: self.node.name.as_str().into(),
            conditional: self.branches > 0,
            attribute,
        });
    }

    fn note_result(&mut self, value: &ast::Expr) {
        if self.inlined > 0 || value.is_none_literal_expr() {
            return;
        }
        self.returns_callable |= value.is_name_expr() || value.is_call_expr() || value.is_lambda_expr();
        let held = name_of(value).and_then(|name| self.locals.get(name).copied().flatten());
        let returned = match held.unwrap_or(value) {
            ast::Expr::Generator(_) => Returned::Iterator,
            ast::Expr::Call(call)
                if matches!(
                    name_of(&call.func),
                    Some("iter" | "map" | "filter" | "zip" | "enumerate" | "reversed" | "chain" | "islice")
                ) =>
            {
                Returned::Iterator
            }
            ast::Expr::Call(call)
                if matches!(name_of(&call.func), Some("sorted" | "len" | "sum" | "min" | "max" | "repr")) =>
            {
                Returned::Value
            }
            ast::Expr::Call(call) => self.callee(&call.func).map_or(Returned::Value, Returned::CallOf),
            _ => Returned::Value,
        };
        let known = &mut self.read.function.body.returned;
        match (&*known, &returned) {
            (Returned::Value, _) => {}
            // Which of two classes it makes is not evident.
            (Returned::CallOf(one), Returned::CallOf(other))
                if one != other && [one, other].into_iter().all(names_a_class) =>
            {
                *known = Returned::Value
            }
            _ => *known = returned,
        }
    }
}

fn names_a_class(callee: &Callee) -> bool {
    callee.name().is_some_and(|name| name.trim_start_matches('_').starts_with(char::is_uppercase))
}

fn class_of_literal(value: &ast::Expr) -> Option<Expr> {
    let class = match value {
        ast::Expr::NumberLiteral(literal) if literal.value.is_int() => "int",
        ast::Expr::NumberLiteral(_) => "float",
        ast::Expr::BooleanLiteral(_) => "bool",
        ast::Expr::StringLiteral(_) | ast::Expr::FString(_) => "str",
        ast::Expr::List(_) | ast::Expr::ListComp(_) => "list",
        ast::Expr::Dict(_) | ast::Expr::DictComp(_) => "dict",
        ast::Expr::Tuple(_) => "tuple",
        _ => return None,
    };
    Some(super::factories::imported("builtins", class))
}

fn given_by(call: &ast::ExprCall) -> Given {
    let (arguments, keywords) = (&call.arguments.args, &call.arguments.keywords);
    let count = u8::try_from(arguments.len()).ok().filter(|_| !arguments.iter().any(ast::Expr::is_starred_expr));
    Given {
        positional: count.unwrap_or(u8::MAX),
        keywords: keywords
            .iter()
            .fold(0, |bits, keyword| bits | keyword.arg.as_ref().map_or(u32::MAX, |name| Given::bit(name))),
    }
}

fn arguments_of(call: &ast::ExprCall) -> impl Iterator<Item = &ast::Expr> {
    call.arguments.args.iter().chain(call.arguments.keywords.iter().map(|keyword| &keyword.value))
}

fn reraises(handler: &ast::ExceptHandlerExceptHandler) -> bool {
    let Some(Stmt::Raise(raise)) = handler.body.last() else { return false };
    raise.exc.as_deref().is_none_or(|raised| {
        name_of(raised).is_some_and(|name| handler.name.as_ref().is_some_and(|own| own.as_str() == name))
    })
}

fn is_placeholder(body: &[Stmt]) -> bool {
    matches!(body.last(), Some(Stmt::Raise(raise)) if raise.exc.as_deref().and_then(tail_of) == Some("NotImplementedError"))
        && !body.iter().any(Stmt::is_if_stmt)
}

/// The first wanted call, if it is made before anything can return.
fn unconditional_call(statements: &[Stmt], is_wanted: impl Fn(&ast::ExprCall) -> bool) -> Option<&ast::ExprCall> {
    let mut calls = statements
        .iter()
        .enumerate()
        .filter_map(|(position, statement)| Some((position, statement.as_expr_stmt()?.value.as_call_expr()?)));
    let (position, call) = calls.find(|(_, call)| is_wanted(call))?;
    lower::returns(&statements[..position]).is_empty().then_some(call)
}

/// Whether the statements always warn of deprecation.
pub fn warns_at_once(statements: &[Stmt]) -> bool {
    unconditional_call(statements, is_deprecation).is_some()
}

fn warning_category(statements: &[Stmt]) -> Option<&ast::Expr> {
    unconditional_call(statements, |call| tail_of(&call.func) == Some("warn"))?
        .arguments
        .find_argument_value("category", 1)
}

fn is_deprecation(call: &ast::ExprCall) -> bool {
    let speaks_of_it = |name: &str| ["eprecat", "FutureWarning", "RemovedIn"].iter().any(|word| name.contains(word));
    match tail_of(&call.func) {
        Some("warn" | "warn_explicit") => call
            .arguments
            .args
            .iter()
            .chain(call.arguments.find_keyword("category").map(|keyword| &keyword.value))
            .filter_map(tail_of)
            .any(speaks_of_it),
        Some(helper) => {
            speaks_of_it(helper) && !["check", "maybe", "_if", "handle"].iter().any(|word| helper.contains(word))
        }
        None => false,
    }
}

/// Calls of builtins cannot lead into the project, and editing them should not change a summary.
pub fn drop_builtin_calls(summary: &mut Summary) {
    let is_closed = summary.stars.is_empty();
    let globals = std::mem::take(&mut summary.scopes[0].names);
    for binding in summary.scopes.iter_mut().flat_map(|scope| &mut scope.bindings) {
        if let BindingKind::Function(function) = &mut binding.kind {
            function.body.flow.calls.retain(|call| !matches!(&call.callee, Callee::Path(Expr::Name(name)) if is_closed && !globals.contains_key(name)));
            function.body.flow.calls.shrink_to_fit();
        }
    }
    summary.scopes[0].names = globals;
}
