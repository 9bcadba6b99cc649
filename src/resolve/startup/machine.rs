//! The evaluator's host for imports: the modules of one interpreter, and how far each has run.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Installation;
use super::globals::Star;
use crate::evaluate::{
    self, Arguments, Evaluator, Failure, Host, Operation, Risks, Stop, Value, World,
};
use crate::model::program::{Imports, LazyRoutine, Routine};
use crate::model::startup::Fault;
use crate::model::summary::Summary;
use crate::model::{Name, is_within};
use crate::resolve::ModuleId;
use crate::resolve::known::stdlib;
use crate::store::revision::source_of;

/// A function that has run so many steps without a fault is not followed again. Without this, a
/// decorator would be followed through for each of thousands of definitions.
const STEPS_FOR_A_FUNCTION: usize = 2_000;

pub type Machine<'m, 'a> = Evaluator<'a, Interpreter<'m, 'a>>;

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
pub struct State {
    pub status: Status,
    /// A name is looked up in these when it is needed, since copying would make chains quadratic.
    pub stars: Vec<Star>,
    /// It may have any name.
    pub is_open: bool,
    /// It will be open once it calls anything.
    pub is_dynamic: bool,
    /// The modules that it has imported, or tried to.
    pub imported: Vec<ModuleId>,
    pub has_run_code: bool,
    /// Why it may fail for real, although it did not here.
    pub risks: Risks,
}

pub struct Interpreter<'m, 'a> {
    pub installation: &'m Installation<'m, 'a>,
    /// By module ID.
    pub states: Vec<State>,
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
    /// By `Code::identity`, the steps of the calls that came to their end.
    steps_spent: FxHashMap<usize, usize>,
}

impl<'m, 'a> Interpreter<'m, 'a> {
    pub fn start(installation: &'m Installation<'m, 'a>) -> Machine<'m, 'a> {
        let modules = installation.api.files.modules();
        let count = modules.map(|(id, _)| id as usize + 1).max().unwrap_or(0);
        let interpreter = Self {
            installation,
            states: std::iter::repeat_with(State::default).take(count).collect(),
            started: Vec::new(),
            running: Vec::new(),
            has_order_mattered: false,
            depends_on_importer: false,
            presumed: FxHashSet::default(),
            evident_dependencies: FxHashSet::default(),
            steps_spent: FxHashMap::default(),
        };
        Evaluator::new(interpreter, World::on_linux(installation.environment.python))
    }
}

impl<'m, 'a> Host<'a> for Interpreter<'m, 'a> {
    fn routine(&self, module: ModuleId, lazy: &'a LazyRoutine) -> Option<&'a Routine> {
        self.installation.api.files.routine(source_of(module), lazy)
    }

    fn name_of(machine: &Machine<'m, 'a>, module: ModuleId) -> Name {
        machine.name_of(module).clone()
    }

    fn global(machine: &mut Machine<'m, 'a>, name: &str) -> evaluate::Outcome<Value<'a>> {
        machine.unbound_global(machine.module(), name).map_err(Stop::Raise)
    }

    fn load(
        machine: &mut Machine<'m, 'a>,
        imports: &Imports,
        top: bool,
    ) -> evaluate::Outcome<Value<'a>> {
        machine.import_module(imports, top).map_err(Stop::Raise)
    }

    fn take(
        machine: &mut Machine<'m, 'a>,
        module: &Value<'a>,
        name: &str,
    ) -> evaluate::Outcome<Value<'a>> {
        machine.import_name(module, name).map_err(Stop::Raise)
    }

    fn take_all(machine: &mut Machine<'m, 'a>, module: &Value<'a>) -> evaluate::Outcome {
        machine.import_star(module).map_err(Stop::Raise)
    }

    fn absolute(machine: &Machine<'m, 'a>, imports: &Imports) -> Option<Name> {
        machine.absolute(imports, machine.module())
    }

    fn in_module(
        machine: &mut Machine<'m, 'a>,
        module: ModuleId,
        name: &str,
    ) -> evaluate::Outcome<Value<'a>> {
        machine.module_attribute(module, name).map_err(Stop::Raise)
    }

    fn outside(machine: &mut Machine<'m, 'a>, dotted: Name) -> evaluate::Outcome<Value<'a>> {
        machine.risks.may_lack_name |= !stdlib::contains(&dotted);
        machine.standard(dotted).map_err(Stop::Raise)
    }

    fn call(
        machine: &mut Machine<'m, 'a>,
        callee: &Value<'a>,
        arguments: &Arguments<'a>,
    ) -> Option<evaluate::Outcome<Value<'a>>> {
        let module = *machine.host.running.last()?;
        machine.state(module).has_run_code = true;
        if machine.state(module).is_dynamic {
            machine.open(module);
        }

        let Value::Function(function) = callee else { return None };
        let (code, start) = (function.code.identity(), machine.steps_run);
        let is_spent = machine.host.steps_spent.get(&code) > Some(&STEPS_FOR_A_FUNCTION);
        let steps = if is_spent { 0 } else { machine.allowance };

        let outcome = machine.call_within(steps, callee, arguments.clone());
        if outcome.is_ok() {
            *machine.host.steps_spent.entry(code).or_default() += machine.steps_run - start;
        }
        Some(outcome)
    }

    fn operate(
        machine: &mut Machine<'m, 'a>,
        operation: Operation,
        operands: [&Value<'a>; 2],
    ) -> Option<evaluate::Outcome<Value<'a>>> {
        Some(machine.type_expression(operation, operands)?.map_err(Stop::Raise))
    }
}

impl<'a> Machine<'_, 'a> {
    pub(super) fn state(&mut self, module: ModuleId) -> &mut State {
        &mut self.host.states[module as usize]
    }

    pub(super) fn status(&self, module: ModuleId) -> &Status {
        &self.host.states[module as usize].status
    }

    pub(super) fn is_running(&self, module: ModuleId) -> bool {
        matches!(self.status(module), Status::Running)
    }

    pub(super) fn name_of(&self, module: ModuleId) -> &'a Name {
        &self.host.installation.api.module(module).name
    }

    /// `None` for a module that has no source that can be read.
    pub(super) fn summary(&self, module: ModuleId) -> Option<&'a Summary> {
        let api = self.host.installation.api;
        api.module(module).source.as_ref()?;
        api.files.summary(source_of(module))
    }

    /// Raises, unless the fault is forgiven.
    pub(super) fn fail(&self, fault: Fault) -> Outcome<Value<'a>> {
        if self.host.installation.forgiven.contains(&fault) {
            return Ok(Value::Unknown);
        }
        let class = super::class_of(&fault);
        Err(Failure::new(fault, class))
    }

    /// From here on, it may have any name.
    pub(super) fn open(&mut self, module: ModuleId) {
        self.state(module).is_open = true;
        self.globals(module).iter().for_each(|globals| globals.expose());
    }

    pub(super) fn unload(&mut self, module: ModuleId) {
        *self.state(module) = State::default();
        self.forget_module(module);
    }

    /// Runs the module unless it has begun already. Its package has been loaded.
    pub(super) fn load_module(&mut self, module: ModuleId) -> Outcome {
        let outcome = match self.status(module) {
            Status::Running | Status::Loaded => Ok(()),
            Status::Doomed(failure) => Err(failure.clone()),
            Status::Unloaded => self.run_unloaded(module),
        };

        if let Some(&importer) = self.host.running.last() {
            self.state(importer).imported.push(module);
            // What a package risks was risked before its submodule began.
            if !is_within(self.name_of(importer), self.name_of(module)) {
                let risks = self.state(module).risks;
                self.risks.add(risks);
            }
        }
        outcome
    }

    fn run_unloaded(&mut self, module: ModuleId) -> Outcome {
        *self.state(module) = State { status: Status::Running, ..State::default() };
        self.reset_module(module);
        self.host.started.push(module);
        self.host.running.push(module);
        let importers_risks = std::mem::take(&mut self.risks);

        let outcome = match self.summary(module) {
            Some(summary) => self.run_source(module, summary),
            None => {
                let is_namespace = self.host.installation.api.module(module).any_file().is_none();
                self.state(module).is_open = !is_namespace;
                self.risks.may_lack_module = !is_namespace;
                Ok(())
            }
        };

        self.host.running.pop();
        self.state(module).risks = std::mem::replace(&mut self.risks, importers_risks);
        if self.state(module).is_dynamic {
            self.open(module);
        }
        self.state(module).status = if outcome.is_ok() { Status::Loaded } else { Status::Unloaded };
        outcome
    }

    fn run_source(&mut self, module: ModuleId, summary: &'a Summary) -> Outcome {
        let (startup, environment) = (&summary.startup, self.host.installation.environment);
        if let Some(syntax) = startup.new_syntax.iter().find(|own| environment.lacks(own.since)) {
            let (name, what) = (self.name_of(module).clone(), syntax.what.clone());
            if let Err(mut failure) =
                self.fail(Fault::NewSyntax { module: name, what, since: syntax.since })
            {
                failure.frames.push((module, syntax.at.0));
                return Err(failure);
            }
        }

        self.state(module).is_dynamic = summary.is_dynamic() || startup.hands_out_globals;
        raised(self.run_module(module, &startup.program.0))
    }
}

/// No other stop gets out of a module or of a lazy import.
pub fn raised<T: Default>(outcome: evaluate::Outcome<T>) -> Outcome<T> {
    outcome.or_else(
        |stop| if let Stop::Raise(failure) = stop { Err(failure) } else { Ok(T::default()) },
    )
}
