//! Reads client code for what it imports from a library and does with it.

use std::sync::Arc;

use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{self as ast, Stmt};
use ruff_text_size::Ranged;
use rustc_hash::{FxHashMap, FxHashSet};

use super::conditions::{self, When};
use super::lower::{self, Source, each_expr, flatten_target, name_of, tail_of};
use super::{Unreadable, parse_annotation, with_syntax};
use crate::model::Name;
use crate::model::expr::Expr;
use crate::model::signature::Arguments;
use crate::model::usage::{Step, Usage, Use};

/// Longer chains are not followed.
const MAX_STEPS: usize = 24;

/// `is_library` tells the library's top-level packages, and `starred` which module a star import
/// takes a name from.
pub fn read(
    bytes: &[u8],
    is_library: &dyn Fn(&str) -> bool,
    starred: &dyn Fn(&str, &str) -> bool,
) -> Result<Usage, Unreadable> {
    with_syntax(bytes, |source, statements| {
        let defers = statements
            .iter()
            .flat_map(lower::imports)
            .any(|(name, import)| import.module == "__future__" && name == "annotations");
        let mut reader = Reader {
            source,
            is_library,
            starred,
            usage: Usage::default(),
            stars: Vec::new(),
            scopes: vec![Scope::default()],
            stored: stored_attributes(statements),
            own: None,
            optional: false,
            silent: false,
            defers,
            pending: Vec::new(),
        };
        reader.visit_body(statements);
        reader.functions();
        reader.usage
    })
}

/// A value that comes from the library.
#[derive(Clone, PartialEq)]
struct Value {
    steps: Vec<Step>,
    /// For a client's subclass or an instance of it, the names that the client defines.
    overrides: Arc<[Name]>,
    /// It has other bases too.
    is_mixed: bool,
}

/// `None` for a name that is bound to something else.
type Scope = FxHashMap<Name, Option<Value>>;

/// A function's body is read after the scope around it, as it runs then.
struct Deferred<'a> {
    function: &'a ast::StmtFunctionDef,
    parameters: Scope,
    own: Option<Value>,
    optional: bool,
}

struct Reader<'a> {
    source: &'a Source<'a>,
    is_library: &'a dyn Fn(&str) -> bool,
    starred: &'a dyn Fn(&str, &str) -> bool,
    usage: Usage,
    stars: Vec<Name>,
    scopes: Vec<Scope>,
    stored: FxHashSet<&'a str>,
    /// The subclass whose body or method is being read.
    own: Option<Value>,
    optional: bool,
    /// In code that never runs: names are bound, and nothing is used.
    silent: bool,
    defers: bool,
    pending: Vec<Deferred<'a>>,
}

fn stored_attributes(statements: &[Stmt]) -> FxHashSet<&str> {
    let mut stored = FxHashSet::default();
    each_expr(statements, &mut |expr| {
        stored.extend(
            expr.as_attribute_expr()
                .filter(|access| access.ctx.is_store())
                .map(|access| access.attr.as_str()),
        )
    });
    stored
}

impl Value {
    fn of(steps: Vec<Step>) -> Self {
        Self { steps, overrides: Arc::default(), is_mixed: false }
    }

    fn then(&self, step: Step) -> Option<Self> {
        let keeps_class = matches!(step, Step::Instance | Step::Subclass(_))
            || (matches!(step, Step::Call { .. })
                && matches!(self.steps.last(), Some(Step::Subclass(_))));
        let steps = [&self.steps[..], &[step]].concat();
        (steps.len() <= MAX_STEPS)
            .then(|| if keeps_class { Self { steps, ..self.clone() } } else { Self::of(steps) })
    }
}

impl<'a> Visitor<'a> for Reader<'a> {
    fn visit_stmt(&mut self, statement: &'a Stmt) {
        match statement {
            Stmt::Import(_) | Stmt::ImportFrom(_) => self.import(statement),
            Stmt::FunctionDef(function) => self.function(function),
            Stmt::ClassDef(class) => self.class(class),
            Stmt::Assign(assign) => {
                let value = self.value(&assign.value);
                for target in &assign.targets {
                    self.assign(target, value.clone());
                }
            }
            Stmt::AnnAssign(assign) => {
                let value = assign.value.as_ref().and_then(|value| self.value(value));
                let declared = self.annotated(&assign.annotation, self.scopes.len() > 1);
                self.assign(&assign.target, value.or(declared));
            }
            Stmt::If(choice) => self.conditional(choice),
            Stmt::Try(attempt) => self.attempt(attempt),
            other => visitor::walk_stmt(self, other),
        }
    }

    fn visit_expr(&mut self, expr: &'a ast::Expr) {
        self.value(expr);
    }
}

impl<'a> Reader<'a> {
    fn record(
        &mut self,
        value: Option<Value>,
        at: &impl Ranged,
        may_be_own: bool,
    ) -> Option<Value> {
        let line = self.source.line(at.start()).0;
        self.usage.uses.extend(value.as_ref().filter(|_| !self.silent).map(|value| Use {
            steps: value.steps.clone(),
            line,
            optional: self.optional,
            may_be_own,
        }));
        value
    }

    fn bind(&mut self, name: &str, value: Option<Value>) {
        if let Some(scope) = self.scopes.last_mut() {
            scope.insert(name.into(), value.clone());
        }
    }

    fn lookup(&self, name: &str) -> Option<Option<Value>> {
        self.scopes.iter().rev().find_map(|scope| scope.get(name)).cloned()
    }

    fn import(&mut self, statement: &'a Stmt) {
        let aliases = statement
            .as_import_from_stmt()
            .map(|import| &import.names[..])
            .or(statement.as_import_stmt().map(|import| &import.names[..]));
        for ((bound, import), alias) in
            lower::imports(statement).into_iter().zip(aliases.unwrap_or_default())
        {
            if import.level > 0
                || !(self.is_library)(import.module.split('.').next().unwrap_or_default())
            {
                self.bind(&bound, None);
                continue;
            }
            self.usage.imports_library = true;
            let imported = if import.name.is_some() {
                import.module.clone()
            } else {
                alias.name.as_str().into()
            };
            self.record(Some(Value::of(vec![Step::Import(imported)])), statement, false);
            let module = Value::of(vec![Step::Import(import.module.clone())]);
            match import.name {
                Some(name) if name == "*" => self.stars.push(import.module),
                Some(name) => {
                    let value = self.record(module.then(Step::Attribute(name)), alias, false);
                    self.bind(&bound, value);
                }
                None => self.bind(&bound, Some(module)),
            }
        }
    }

    fn assign(&mut self, target: &'a ast::Expr, value: Option<Value>) {
        flatten_target(target, &mut |single| match single {
            ast::Expr::Name(name) => {
                self.bind(name.id.as_str(), value.clone().filter(|_| std::ptr::eq(single, target)))
            }
            ast::Expr::Attribute(access) => {
                self.value(&access.value);
                // `self.runner = CliRunner()` is read back in other methods.
                if let Some(owner) = name_of(&access.value).filter(|_| std::ptr::eq(single, target))
                {
                    let key = Name::from(format!("{owner}.{}", access.attr));
                    let known = self.scopes[0].get(&key).is_none_or(|known| {
                        known.as_ref().map(|known| without_arguments(&known.steps))
                            == value.as_ref().map(|value| without_arguments(&value.steps))
                    });
                    self.scopes[0].insert(key, value.clone().filter(|_| known && owner == "self"));
                }
            }
            other => visitor::walk_expr(self, other),
        });
    }

    /// Reads an expression, records the uses in it, and gives its value if that is the library's.
    fn value(&mut self, expr: &'a ast::Expr) -> Option<Value> {
        match expr {
            ast::Expr::Name(name) if name.ctx.is_store() => self.bind(name.id.as_str(), None),
            ast::Expr::Name(name) => {
                return self.lookup(name.id.as_str()).unwrap_or_else(|| {
                    let module = self
                        .stars
                        .iter()
                        .rfind(|module| (self.starred)(module, name.id.as_str()))?
                        .clone();
                    self.record(
                        Value::of(vec![Step::Import(module)])
                            .then(Step::Attribute(name.id.as_str().into())),
                        expr,
                        false,
                    )
                });
            }
            ast::Expr::Attribute(access) if access.ctx.is_load() => return self.attribute(access),
            ast::Expr::Call(call) => return self.call(call),
            ast::Expr::Lambda(lambda) => {
                self.scopes.push(
                    lambda
                        .parameters
                        .iter()
                        .flat_map(|all| all.iter())
                        .map(|parameter| (parameter.name().as_str().into(), None))
                        .collect(),
                );
                self.value(&lambda.body);
                self.scopes.pop();
            }
            ast::Expr::ListComp(_)
            | ast::Expr::SetComp(_)
            | ast::Expr::DictComp(_)
            | ast::Expr::Generator(_) => {
                self.scopes.push(Scope::default());
                visitor::walk_expr(self, expr);
                self.scopes.pop();
            }
            other => visitor::walk_expr(self, other),
        }
        None
    }

    fn attribute(&mut self, access: &'a ast::ExprAttribute) -> Option<Value> {
        let name = access.attr.as_str();
        if let Some(held) = name_of(&access.value)
            .and_then(|owner| self.scopes[0].get(format!("{owner}.{name}").as_str()))
        {
            return held.clone();
        }
        let is_super = access.value.is_call_expr() && tail_of(&access.value) == Some("super");
        let base = if is_super {
            self.own.as_ref()?.then(Step::Instance)?
        } else {
            self.value(&access.value)?
        };
        if !is_super && base.overrides.iter().any(|own| own == name) {
            return None;
        }
        let is_subclass = base.steps.iter().any(|step| matches!(step, Step::Subclass(_)));
        self.record(
            base.then(Step::Attribute(name.into())),
            &access.attr,
            base.is_mixed || (is_subclass && !is_super) || self.stored.contains(name),
        )
    }

    fn call(&mut self, call: &'a ast::ExprCall) -> Option<Value> {
        let callee = self.value(&call.func);
        self.visit_arguments(&call.arguments);
        let given = &call.arguments;
        let arguments = Arguments {
            positional: given.args.iter().filter(|argument| !argument.is_starred_expr()).count(),
            keywords: given
                .keywords
                .iter()
                .filter_map(|keyword| Some(keyword.arg.as_ref()?.as_str().into()))
                .collect(),
        };
        let unpacks = arguments.positional + arguments.keywords.len() < given.len();
        let callee = callee?;
        if callee.is_mixed
            || callee.overrides.iter().any(|own| own == "__init__" || own == "__new__")
        {
            return callee
                .then(Step::Instance)
                .filter(|_| matches!(callee.steps.last(), Some(Step::Subclass(_))));
        }
        self.record(callee.then(Step::Call { arguments, unpacks }), call, false)
    }

    /// The instance that an annotation promises.
    fn annotated(&mut self, annotation: &'a ast::Expr, is_deferred: bool) -> Option<Value> {
        if !self.defers && !is_deferred {
            self.value(annotation);
        }
        self.class_in(&self.source.lower(annotation))?.then(Step::Instance)
    }

    fn class_in(&self, annotation: &Expr) -> Option<Value> {
        match annotation {
            Expr::Name(name) => self.lookup(name)?,
            Expr::Attribute(base, name) => self.class_in(base)?.then(Step::Attribute(name.clone())),
            Expr::Str(text) => {
                self.class_in(&parse_annotation(text).filter(|inner| inner.as_str().is_none())?)
            }
            Expr::Subscript(head, inner) => {
                self.class_in(if head.tail() == Some("Optional") { inner } else { head })
            }
            Expr::Union(members) if members.len() == 2 && members.contains(&Expr::None) => {
                members.iter().find_map(|member| self.class_in(member))
            }
            _ => None,
        }
    }

    /// Each decorator is called with one argument.
    fn decorated(&mut self, decorators: &'a [ast::Decorator]) -> Option<Value> {
        let apply = |decorator: &'a ast::Decorator| {
            let result = self.value(&decorator.expression)?.then(Step::Call {
                arguments: Arguments { positional: 1, keywords: Vec::new() },
                unpacks: false,
            });
            self.record(result, decorator, false)
        };
        decorators.iter().rev().map(apply).last()?
    }

    fn function(&mut self, function: &'a ast::StmtFunctionDef) {
        let mut parameters = Scope::default();
        for parameter in &function.parameters {
            if let Some(default) = parameter.default() {
                self.visit_expr(default);
            }
            let value =
                parameter.annotation().and_then(|annotation| self.annotated(annotation, false));
            parameters.insert(
                parameter.name().as_str().into(),
                value.filter(|_| !parameter.is_variadic()),
            );
        }
        if let Some(returns) = &function.returns {
            self.annotated(returns, false);
        }
        let receiver = function
            .parameters
            .iter()
            .next()
            .map(|first| first.name().as_str())
            .filter(|name| *name == "self");
        parameters.extend(
            receiver
                .zip(self.own.as_ref())
                .map(|(name, own)| (name.into(), own.then(Step::Instance))),
        );
        let value = self.decorated(&function.decorator_list);
        self.bind(function.name.as_str(), value);
        self.pending.extend((!self.silent).then(|| Deferred {
            function,
            parameters,
            own: self.own.clone(),
            optional: self.optional,
        }));
    }

    fn functions(&mut self) {
        for Deferred { function, parameters, own, optional } in std::mem::take(&mut self.pending) {
            self.scopes.push(parameters);
            (self.own, self.optional) = (own, optional);
            self.visit_body(&function.body);
            self.functions();
            self.scopes.pop();
        }
    }

    fn class(&mut self, class: &'a ast::StmtClassDef) {
        let bases: Vec<Option<Value>> = class
            .bases()
            .iter()
            .map(|base| self.value(base.as_subscript_expr().map_or(base, |generic| &generic.value)))
            .collect();
        let mut names: Vec<Name> =
            stored_attributes(&class.body).into_iter().map(Name::from).collect();
        for statement in &class.body {
            names
                .extend(statement.as_function_def_stmt().map(|method| method.name.as_str().into()));
            let targets =
                statement.as_assign_stmt().map(|assign| &assign.targets[..]).or(statement
                    .as_ann_assign_stmt()
                    .map(|assign| std::slice::from_ref(&*assign.target)));
            names.extend(targets.unwrap_or_default().iter().filter_map(name_of).map(Name::from));
        }
        let mut own = None;
        for base in bases.iter().flatten().rev() {
            let overrides: Arc<[Name]> =
                names.iter().chain(base.overrides.iter()).cloned().collect();
            let subclass = base.then(Step::Subclass(overrides.clone())).map(|subclass| Value {
                overrides,
                is_mixed: base.is_mixed || bases.len() > 1,
                ..subclass
            });
            own = self.record(subclass, &class.name, bases.len() > 1);
        }
        let outer = std::mem::replace(&mut self.own, own.clone());
        self.scopes.push(Scope::default());
        self.visit_body(&class.body);
        self.scopes.pop();
        self.own = outer;
        self.decorated(&class.decorator_list);
        self.bind(class.name.as_str(), own);
    }

    /// Reads a branch. A name that it binds to another value is no longer evident after it.
    fn branch(&mut self, body: &'a [Stmt], optional: bool, silent: bool) {
        let saved = (self.optional, self.silent);
        (self.optional, self.silent) = (self.optional || optional, self.silent || silent);
        self.scopes.push(Scope::default());
        self.visit_body(body);
        for (name, value) in self.scopes.pop().unwrap_or_default() {
            let before = self.lookup(&name);
            let steps =
                |value: &Option<Value>| value.as_ref().map(|value| without_arguments(&value.steps));
            let is_fallback = optional && before.as_ref().is_some_and(Option::is_some);
            if !is_fallback {
                self.bind(
                    &name,
                    value.clone().filter(|_| {
                        before.is_none_or(|before| {
                            before.is_none() || steps(&before) == steps(&value)
                        })
                    }),
                );
            }
        }
        (self.optional, self.silent) = saved;
    }

    fn conditional(&mut self, choice: &'a ast::StmtIf) {
        let rest =
            choice.elif_else_clauses.iter().map(|clause| (clause.test.as_ref(), &clause.body[..]));
        let mut is_guarded = false;
        for (test, body) in std::iter::once((Some(&*choice.test), &choice.body[..])).chain(rest) {
            let text = test.map_or("", |test| self.source.text_of(test));
            is_guarded |= text.contains("hasattr(")
                || (text.to_ascii_lowercase().contains("version") && !text.contains("sys.version"));
            let saved = std::mem::replace(&mut self.optional, is_guarded);
            self.optional |= saved;
            if let Some(test) = test {
                self.visit_expr(test);
            }
            self.optional = saved;
            self.branch(
                body,
                is_guarded,
                test.is_some_and(|test| conditions::branches(test).0 == When::TypeCheckingOnly),
            );
        }
    }

    fn attempt(&mut self, attempt: &'a ast::StmtTry) {
        let handlers =
            || attempt.handlers.iter().map(|ast::ExceptHandler::ExceptHandler(handler)| handler);
        let expects_absence = |handler: &ast::ExceptHandlerExceptHandler| {
            let caught = handler.type_.as_deref().map_or("", |caught| self.source.text_of(caught));
            ["ImportError", "ModuleNotFoundError", "AttributeError"]
                .iter()
                .any(|name| caught.contains(name))
                && !handler.body.last().is_some_and(Stmt::is_raise_stmt)
        };
        let is_optional = handlers().any(expects_absence);
        self.branch(&attempt.body, is_optional, false);
        self.branch(&attempt.orelse, is_optional, false);
        for handler in handlers() {
            let caught = handler.type_.as_deref().and_then(|caught| self.value(caught));
            if let Some(name) = &handler.name {
                self.bind(
                    name.as_str(),
                    caught.as_ref().and_then(|class| class.then(Step::Instance)),
                );
            }
            self.branch(&handler.body, is_optional, false);
        }
        self.visit_body(&attempt.finalbody);
    }
}

/// Two calls of one function give the same kind of value, whatever they are passed.
fn without_arguments(steps: &[Step]) -> Vec<Step> {
    steps
        .iter()
        .map(|step| if matches!(step, Step::Call { .. }) { Step::Instance } else { step.clone() })
        .collect()
}
