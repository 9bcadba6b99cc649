//! One pass over a function's body, for the facts in it that belong to the interface.

mod calls;
mod handlers;
mod inert;
mod results;
mod writes;

use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{self as ast, Stmt};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::attributes::Assignment;
use super::lower::{self, LocalImports, Source, name_of, tail_of};
use super::{forward, getattr, handling, type_comments};
use crate::model::Name;
use crate::model::summary::*;
pub use calls::drop_builtin_calls;

/// Calls are compared for duplicates only this far back, which keeps huge functions linear.
const RECENT_CALLS: usize = 24;

/// Room for these spares most functions the growing of a table.
const USUAL_LOCALS: usize = 14;

pub struct Read {
    pub function: Function,
    pub assignments: Vec<Assignment>,
    pub globals: Vec<Name>,
    /// The globals that it gives to `setattr`.
    pub patched: Vec<Name>,
    pub imports: bool,
    pub writes_globals: bool,
    pub repeats_a_parameter: bool,
}

/// `decorated` is given for a method, and names those of its class that may be properties.
pub fn read(
    source: &Source,
    node: &ast::StmtFunctionDef,
    decorated: Option<&FxHashSet<Name>>,
) -> Read {
    let is_method = decorated.is_some();
    let mut function = Function {
        parameters: source.parameters(&node.parameters),
        returns: node.returns.as_deref().map(|returns| source.lower(returns)),
        decorators: source.decorators(&node.decorator_list),
        type_parameters: source.type_parameters(node.type_params.as_deref()),
        is_async: node.is_async,
        routine: Default::default(),
        body: Body {
            placeholder: is_placeholder(&node.body),
            refuses: node.body.last().is_some_and(Stmt::is_raise_stmt)
                && lower::returns(&node.body).is_empty(),
            handling: handling::read(node),
            ..Body::default()
        },
    };
    type_comments::annotate(source, node, &mut function);
    let is_static =
        function.decorators.iter().any(|decorator| decorator.tail() == Some("staticmethod"));
    let receiver = node
        .parameters
        .posonlyargs
        .iter()
        .chain(&node.parameters.args)
        .next()
        .filter(|_| is_method && !is_static);
    let optional = node
        .parameters
        .iter()
        .filter(|parameter| parameter.default().is_some() || parameter.is_variadic());
    let mut locals = FxHashMap::with_capacity_and_hasher(USUAL_LOCALS, FxBuildHasher);
    locals.extend(node.parameters.iter().map(|parameter| (parameter.name().as_str(), None)));
    let mut reader = Reader {
        source,
        node,
        decorated,
        read: Read {
            function,
            assignments: Vec::new(),
            globals: Vec::new(),
            patched: Vec::new(),
            imports: false,
            writes_globals: false,
            repeats_a_parameter: false,
        },
        receivers: receiver.iter().map(|receiver| receiver.name().as_str()).collect(),
        optional: optional.map(|parameter| parameter.name().as_str()).collect(),
        locals,
        call_names: Vec::new(),
        imports: Vec::new(),
        nested: Vec::new(),
        frames: Vec::new(),
        handled: Vec::new(),
        branches: 0,
        inlined: 0,
        results: Vec::new(),
        return_count: 0,
        reassigned: FxHashSet::default(),
        tested: FxHashMap::default(),
    };
    reader.read.repeats_a_parameter = reader.locals.len() < node.parameters.len();
    reader.visit_body(&node.body);
    reader.read.imports = !reader.imports.is_empty();
    let forward = forward::find(node, &|callee| reader.callee(callee));
    let is_function = |value: &&ast::Expr| {
        let is_inner = |inner: &&ast::StmtFunctionDef| name_of(value) == Some(inner.name.as_str());
        value.is_lambda_expr() || reader.nested.iter().any(is_inner)
    };
    let gives_function = reader.results.iter().any(is_function);
    let may_make_functions =
        gives_function || reader.results.iter().any(|value| tail_of(value) == Some("property"));
    let binds = gives_function && node.name.as_str() == "__get__";
    let (result_digest, ending) = (reader.result_digest(), reader.ending());
    let is_local = |name: &str| reader.locals.contains_key(name);
    let is_inert = inert::is_inert(&node.body, reader.receivers.first().copied(), &is_local);
    let ignores_arguments = ending != Ending::Returns && reader.ignores_arguments();
    let body = &mut reader.read.function.body;
    body.renamed_members = super::own_shims::renamed_members(node);
    (body.flow.0.is_brief, body.flow.0.ignores_arguments) =
        (results::is_brief(&node.body), ignores_arguments);
    (body.flow.0.result_digest, body.flow.0.ending, body.flow.0.is_inert) =
        (result_digest, ending, is_inert);
    (body.forward, body.binds, body.may_make_functions) = (forward, binds, may_make_functions);
    body.serves = match node.name.as_str() {
        "__getattr__" => Some(Box::new(getattr::served(source, node, usize::from(is_method)))),
        _ if is_method => None,
        _ => getattr::made_by(source, node).map(Box::new),
    };
    calls::note_telling_calls(body, node.name.as_str());
    // Nothing is known of what such a method gives, so its name would only make summaries differ.
    if let Returned::CallOf(Callee::Method(name)) = &mut body.returned
        && name != "__new__"
    {
        name.clear();
    }
    body.flow.0.frames.shrink_to_fit();
    body.flow.0.raises.shrink_to_fit();
    reader.read
}

/// A frame that is lowered only once a raise or a call inside it is recorded.
enum Pending<'a> {
    When(&'a ast::Expr, bool),
    WhenModule(&'a ast::Expr, bool),
    Catches { classes: Vec<&'a ast::Expr>, may_reraise: bool },
    Handles(&'a ast::Expr),
    Uncovered,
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
    /// For each recorded call, a hash of its name, by which most are told apart.
    call_names: Vec<u64>,
    imports: LocalImports,
    /// Inner functions that have not been called yet.
    nested: Vec<&'a ast::StmtFunctionDef>,
    frames: Vec<(Pending<'a>, Context)>,
    /// The names of the exceptions being handled.
    handled: Vec<&'a str>,
    branches: u32,
    inlined: u32,
    /// What its `return` statements give, but for `None`.
    results: Vec<&'a ast::Expr>,
    return_count: u32,
    /// The variables that are bound more than once.
    reassigned: FxHashSet<&'a str>,
    /// The variables that a test has looked at so far, and what that leaves of a path through
    /// them.
    tested: FxHashMap<&'a str, Path>,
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
            Stmt::If(_) | Stmt::For(_) if self.refuses_as_a_signature(statement) => {}
            Stmt::FunctionDef(inner) => {
                self.locals.insert(inner.name.as_str(), None);
                self.nested.push(inner);
                if self.source.text_of(inner).contains("__all__") {
                    lower::each_expr(&inner.body, &mut |expr| {
                        let owner =
                            expr.as_attribute_expr().and_then(|access| name_of(&access.value));
                        self.read.function.body.extends_all |= owner == Some("__all__");
                    });
                }
                self.read.function.body.sets_any_attribute |=
                    self.source.text_of(inner).contains("setattr(");
            }
            Stmt::ClassDef(inner) => _ = self.locals.insert(inner.name.as_str(), None),
            Stmt::Import(_) | Stmt::ImportFrom(_) => self.imports.extend(lower::imports(statement)),
            Stmt::Global(global) => {
                self.read.globals.extend(global.names.iter().map(|name| Name::from(name.as_str())))
            }
            Stmt::Assert(_) => self.hazards().asserts = true,
            Stmt::Expr(statement) if let ast::Expr::Call(call) = &*statement.value => {
                self.call(call, true);
                visitor::walk_expr(self, &statement.value);
            }
            Stmt::Raise(raise) => {
                let outer = self.frames.len();
                self.frames.extend(self.is_uncovered(raise).then_some((Pending::Uncovered, None)));
                self.raise(raise);
                self.frames.truncate(outer);
            }
            Stmt::Return(statement) => {
                self.return_count += u32::from(self.inlined == 0);
                if let Some(value) = &statement.value {
                    self.note_result(value);
                    self.visit_expr(value);
                }
            }
            Stmt::AugAssign(assign) => {
                self.reassigned.extend(name_of(&assign.target));
                self.hazards().operates = true;
                visitor::walk_stmt(self, statement);
            }
            Stmt::Assign(assign) => {
                self.visit_expr(&assign.value);
                for target in &assign.targets {
                    self.assign(target, None, Some(&assign.value));
                }
            }
            Stmt::AnnAssign(assign) => {
                if let Some(value) = &assign.value {
                    self.visit_expr(value);
                }
                self.assign(&assign.target, Some(&assign.annotation), assign.value.as_deref());
            }
            Stmt::If(statement) => self.conditional(statement),
            Stmt::For(statement) => {
                self.hazards().operates = true;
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
        self.hazards().operates |=
            expr.is_subscript_expr() || expr.is_bin_op_expr() || expr.is_attribute_expr();
        match expr {
            ast::Expr::Name(_)
            | ast::Expr::StringLiteral(_)
            | ast::Expr::NumberLiteral(_)
            | ast::Expr::Lambda(_) => {
                return;
            }
            ast::Expr::Yield(_) | ast::Expr::YieldFrom(_) => {
                self.read.function.body.yields |= self.inlined == 0
            }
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
    fn hazards(&mut self) -> &mut Hazards {
        &mut self.read.function.body.flow.0.hazards
    }

    /// That is judged with the signature, and is no exception of the function's own.
    fn refuses_as_a_signature(&self, statement: &Stmt) -> bool {
        let known = self.read.function.body.handling.as_deref();
        known
            .is_some_and(|known| handling::checks_the_call(statement, &self.node.parameters, known))
    }

    fn enter_test(&mut self, test: &'a ast::Expr, holds: bool) {
        let is_bound = |inner: &ast::Expr| {
            let is_order =
                |op: &ast::CmpOp| op.is_lt() || op.is_lt_e() || op.is_gt() || op.is_gt_e();
            inner.as_compare_expr().is_some_and(|compare| compare.ops.iter().any(is_order))
        };
        let path =
            if ast::helpers::any_over_expr(test, &is_bound) { Path::Guarded } else { Path::Unsure };
        let (mut tests_optional, mut tests_local) = (false, false);
        lower::each_name(test, &mut |name| {
            tests_optional |= self.optional.contains(name);
            tests_local |= self.locals.contains_key(name);
            let known = self.tested.entry(name).or_insert(path);
            *known = path.max(*known);
        });

        let is_constant =
            !tests_local && !ast::helpers::any_over_expr(test, &ast::Expr::is_call_expr);
        if tests_optional {
            self.frames.push((Pending::When(test, holds), None));
        } else if is_constant {
            self.frames.push((Pending::WhenModule(test, holds), None));
        }
    }

    fn branch(&mut self, test: Option<&'a ast::Expr>, body: &'a [Stmt]) {
        let outer = self.frames.len();
        if let Some(test) = test {
            self.enter_test(test, true);
        }
        self.branches += 1;
        self.visit_body(body);
        self.branches -= 1;
        self.frames.truncate(outer);
    }

    fn conditional(&mut self, statement: &'a ast::StmtIf) {
        let outer = self.frames.len();
        let rest = statement
            .elif_else_clauses
            .iter()
            .map(|clause| (clause.test.as_ref(), &clause.body[..]));
        for (test, body) in
            std::iter::once((Some(&*statement.test), &statement.body[..])).chain(rest)
        {
            if let Some(test) = test {
                self.visit_expr(test);
            }
            self.branch(test, body);
            if let Some(test) = test {
                self.enter_test(test, false);
            }
        }
        self.frames.truncate(outer);
    }

    /// The frames around the current statement.
    fn context(&mut self) -> Context {
        let lowered = self.frames.iter().rposition(|(_, index)| index.is_some());
        let mut context = lowered.and_then(|position| self.frames[position].1);
        for (pending, index) in &mut self.frames[lowered.map_or(0, |position| position + 1)..] {
            let frame = match pending {
                Pending::When(test, holds) => Frame::When(self.source.lower(test), *holds),
                Pending::WhenModule(test, holds) => {
                    Frame::WhenModule(self.source.lower(test), *holds)
                }
                Pending::Catches { classes, may_reraise } => Frame::Catches {
                    classes: classes
                        .iter()
                        .map(|class| self.source.lower_in(class, &self.imports))
                        .collect(),
                    may_reraise: *may_reraise,
                },
                Pending::Handles(classes) => {
                    Frame::Handles(self.source.lower_in(classes, &self.imports))
                }
                Pending::Uncovered => Frame::Uncovered,
                Pending::Given(names) => Frame::Given(std::mem::take(names)),
            };
            let frames = &mut self.read.function.body.flow.0.frames;
            frames.push((frame, context));
            context = Some(frames.len() as u32 - 1);
            *index = context;
        }
        context
    }

    fn is_receiver(&self, expr: &ast::Expr) -> bool {
        name_of(expr).is_some_and(|name| self.receivers.contains(&name))
    }
}

fn is_placeholder(body: &[Stmt]) -> bool {
    matches!(body.last(), Some(Stmt::Raise(raise)) if raise.exc.as_deref().and_then(tail_of) == Some("NotImplementedError"))
        && !body.iter().any(Stmt::is_if_stmt)
}
