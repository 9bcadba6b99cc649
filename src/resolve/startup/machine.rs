//! The state of an interpreter, and the running of one module's steps.

use rustc_hash::FxHashSet;

use super::namespace::Namespace;
use super::values::Value;
use super::{Failure, World};
use crate::model::expr::Expr;
use crate::model::startup::{Action, Fault, Minor, Step};
use crate::model::summary::Summary;
use crate::model::{Name, is_within, with_stack};
use crate::resolve::ModuleId;
use crate::store::revision::source_of;

const LAZY_ANNOTATIONS: Minor = 14;

pub type Outcome<T = ()> = Result<T, Box<Failure>>;

#[derive(Default, Clone)]
pub enum Status {
    #[default]
    Unloaded,
    Running,
    Loaded,
    /// It is settled, and failed in this way.
    Doomed(Box<Failure>),
}

#[derive(Default)]
pub struct State<'a> {
    pub status: Status,
    pub names: Namespace<'a>,
    /// The modules that it has imported, or tried to.
    pub imported: Vec<ModuleId>,
    pub has_run_code: bool,
    pub doubts: Doubts,
}

/// Why steps that did not fail here may fail for real, in the module or in what it imports.
#[derive(Default, Clone, Copy)]
pub struct Doubts {
    /// Code has run that is not followed.
    pub is_risky: bool,
    /// Something is imported that may not be installed.
    pub is_optional: bool,
    /// A branch fails, and may be the one that is taken.
    pub may_fail: bool,
}

impl Doubts {
    pub fn add(&mut self, more: Self) {
        self.is_risky |= more.is_risky;
        self.is_optional |= more.is_optional;
        self.may_fail |= more.may_fail;
    }
}

pub struct Machine<'m, 'a> {
    pub world: &'m World<'m, 'a>,
    /// By module ID.
    pub states: Vec<State<'a>>,
    /// The modules that have begun to run and are not settled, in that order.
    pub started: Vec<ModuleId>,
    pub running: Vec<ModuleId>,
    /// What a module binds has depended on which of a cycle was imported first.
    pub has_order_mattered: bool,
    /// A module has looked for a submodule that its importer might have loaded.
    pub depends_on_importer: bool,
    pub presumed: FxHashSet<Name>,
    /// Packages that a top-level `__init__` imports, which therefore come with it.
    pub evident_dependencies: FxHashSet<Name>,
    pub steps_run: usize,
}

/// Where steps run.
#[derive(Clone, Copy)]
pub struct Frame<'f> {
    pub module: ModuleId,
    /// False under a condition that may not hold.
    pub is_sure: bool,
    pub is_in_class: bool,
    pub handling: Option<&'f Failure>,
}

impl Frame<'_> {
    pub fn unsure(self) -> Self {
        Self { is_sure: false, ..self }
    }
}

impl<'m, 'a> Machine<'m, 'a> {
    pub fn new(world: &'m World<'m, 'a>) -> Self {
        let count = world.api.files.modules().map(|(id, _)| id as usize + 1).max().unwrap_or(0);
        Self {
            world,
            states: std::iter::repeat_with(State::default).take(count).collect(),
            started: Vec::new(),
            running: Vec::new(),
            has_order_mattered: false,
            depends_on_importer: false,
            presumed: FxHashSet::default(),
            evident_dependencies: FxHashSet::default(),
            steps_run: 0,
        }
    }

    pub fn state(&mut self, module: ModuleId) -> &mut State<'a> {
        &mut self.states[module as usize]
    }

    pub fn name_of(&self, module: ModuleId) -> &'a Name {
        &self.world.api.module(module).name
    }

    /// `None` for a module that has no source that can be read.
    pub fn summary(&self, module: ModuleId) -> Option<&'a Summary> {
        self.world.api.module(module).source.as_ref()?;
        self.world.api.files.summary(source_of(module))
    }

    /// Raises, unless the fault is forgiven.
    pub fn fail(&self, fault: Fault) -> Outcome<Value<'a>> {
        if self.world.forgiven.contains(&fault) {
            Ok(Value::Unknown)
        } else {
            Err(Failure::of(fault))
        }
    }

    /// Runs the module unless it has begun already. Its package has been loaded.
    pub fn load(&mut self, module: ModuleId) -> Outcome {
        let outcome = match &self.states[module as usize].status {
            Status::Running | Status::Loaded => Ok(()),
            Status::Doomed(failure) => Err(failure.clone()),
            Status::Unloaded => with_stack(|| self.run_module(module)),
        };
        if let Some(&importer) = self.running.last() {
            self.state(importer).imported.push(module);
            // What a package risks was risked before its submodule began.
            if !is_within(self.name_of(importer), self.name_of(module)) {
                let doubts = self.state(module).doubts;
                self.state(importer).doubts.add(doubts);
            }
        }
        outcome
    }

    fn run_module(&mut self, module: ModuleId) -> Outcome {
        *self.state(module) = State { status: Status::Running, ..State::default() };
        self.started.push(module);
        self.running.push(module);
        let outcome = match self.summary(module) {
            Some(summary) => self.run_source(module, summary),
            None => {
                let is_namespace = self.world.api.module(module).any_file().is_none();
                let state = self.state(module);
                (state.names.is_open, state.doubts.is_optional) = (!is_namespace, !is_namespace);
                Ok(())
            }
        };
        self.running.pop();
        let names = &mut self.state(module).names;
        names.is_open |= names.is_dynamic;
        self.state(module).status = if outcome.is_ok() { Status::Loaded } else { Status::Unloaded };
        outcome
    }

    fn run_source(&mut self, module: ModuleId, summary: &'a Summary) -> Outcome {
        let (startup, environment) = (&summary.startup, self.world.environment);
        if let Some(syntax) =
            startup.new_syntax.iter().find(|syntax| environment.lacks(syntax.since))
        {
            let (name, what) = (self.name_of(module).clone(), syntax.what.clone());
            let fault = Fault::NewSyntax { module: name, what, since: syntax.since };
            self.fail(fault).map_err(|failure| failure.at(module, syntax.line.0))?;
        }
        self.state(module).names = Namespace::of(summary);
        self.run(
            &startup.steps,
            Frame { module, is_sure: true, is_in_class: false, handling: None },
        )
    }

    /// In an unsure frame every step runs, and the first failure is only told.
    pub fn run(&mut self, steps: &'a [Step], frame: Frame) -> Outcome {
        let mut outcome = Ok(());
        self.steps_run += steps.len();
        for step in steps {
            let Err(failure) = self.step(step, frame) else { continue };
            if frame.is_sure {
                return Err(failure);
            }
            outcome = outcome.and(Err(failure));
        }
        outcome
    }

    fn step(&mut self, step: &'a Step, frame: Frame) -> Outcome {
        let outcome = match &step.action {
            Action::Annotation(_) if self.world.environment.python >= LAZY_ANNOTATIONS => Ok(()),
            Action::Annotation(steps) => return self.run(steps, frame),
            Action::ClassBody(steps) => {
                return self.run(steps, Frame { is_in_class: true, ..frame });
            }
            Action::If(choice) => return with_stack(|| self.choose(choice, frame)),
            Action::Try(attempt) => return self.attempt(attempt, frame),
            Action::Loop { over, body } => return self.repeat(over.as_ref(), body, frame),
            Action::Raise(class) => return self.raise(class.as_deref(), step.line.0, frame),
            Action::Import { module, alias } => self.import(module, alias.as_deref(), frame),
            Action::From { source, names } => self.import_from(source, names, frame),
            Action::Star(source) => self.import_star(source, frame),
            Action::Read(expr) => self.evaluate(expr, frame.module).map(drop),
            other => {
                self.update(other, frame);
                Ok(())
            }
        };
        outcome.map_err(|failure| failure.at(frame.module, step.line.0))
    }

    /// The steps that cannot fail.
    fn update(&mut self, action: &'a Action, frame: Frame) {
        let module = frame.module;
        match action {
            Action::Bind { name, value } => {
                let value =
                    value.as_ref().map_or(Value::Unknown, |value| self.value(value, module));
                self.bind(name, value, frame);
            }
            Action::BindClass { name, bases } => {
                let is_plain = bases.iter().all(|base| self.value(base, module).is_plain_class());
                self.bind(name, if is_plain { Value::Class } else { Value::Unknown }, frame);
            }
            Action::Delete(name) if frame.is_sure => self.state(module).names.delete(name),
            Action::Store { owner, name } => {
                if let Value::Module(owner) = self.value(owner, module) {
                    let names = &mut self.state(owner).names;
                    match name {
                        Some(name) => names.bind(name, Value::Unknown, true),
                        None => names.is_open = true,
                    }
                }
            }
            Action::List(listing) => self.state(module).names.edit_listing(listing, frame.is_sure),
            Action::Run { callee } => {
                let state = self.state(module);
                (state.has_run_code, state.doubts.is_risky) = (true, true);
                state.names.is_open |= state.names.is_dynamic;
                let extends_path =
                    |part: &Expr| matches!(part.tail(), Some("__path__" | "declare_namespace"));
                if callee.as_ref().is_some_and(|callee| callee.any(extends_path)) {
                    state.names.bind("__path__", Value::Unknown, true);
                }
            }
            _ => {}
        }
    }

    pub fn bind(&mut self, name: &'a str, value: Value<'a>, frame: Frame) {
        if !frame.is_in_class {
            self.state(frame.module).names.bind(name, value, frame.is_sure);
        }
    }
}

impl Failure {
    pub(super) fn at(mut self: Box<Self>, module: ModuleId, line: u32) -> Box<Self> {
        self.frames.push((module, line));
        self
    }
}
