//! Works out what Python code would do, without running it.
//!
//! The evaluator follows a program (`model::program`) as Python would, with one more value:
//! *unknown*. Whatever it cannot work out is unknown, and so is all that is computed from that. A
//! value that is not unknown is a claim, and CPython must agree with it.
//!
//! # Worlds
//!
//! Code is evaluated in a [`World`]: one Python on one platform. Conditions are decided by their
//! values there, so how a flag is named makes no difference:
//!
//! ```python
//! MODERN = sys.version_info >= (3, 12)
//! if MODERN:
//!     def batched(items): ...    # bound on 3.12, and not on 3.11
//! ```
//!
//! # Ways
//!
//! Where a test is unknown, each way is followed from the same state, and the results are joined:
//!
//! ```python
//! if os.getenv("FAST"):
//!     size, unit, extra = 1, "kB", True
//! else:
//!     size, unit = 2, "kB"
//! # `unit` is "kB", `size` is one of 1 and 2, and `extra` may be unbound.
//! ```
//!
//! An exception counts only if every way leads to one. If a single way raises, the others go on, and
//! the [`Risks`] tell the `try` around it that a handler may run.
//!
//! # Objects
//!
//! Lists, dictionaries and instances are shared and can change. Two rules keep claims about them true.
//! A change on a way that may not be taken is only *possible*, and an object that unseen code could
//! get at is *exposed*. Nothing is concluded from either:
//!
//! ```python
//! names = ["a"]
//! if os.getenv("FAST"):
//!     names.append("b")    # `len(names)` is now unknown, and `"a" in names` still true
//! register(names)          # now that is unknown too
//! ```
//!
//! # Questions
//!
//! The evaluator knows Python, and a [`Host`] knows the rest: what an import gives, and what a
//! module's other names are. Each question is a host and something to evaluate.
//!
//! | Question | Evaluates | Host |
//! |---|---|---|
//! | Does a module import? | Its body | `resolve/startup` |
//! | Which definition does a name have? | The conditions around each | `resolve/running` |
//! | What does a decorator make of a function? | A call of it, then of its result | `resolve/running` |
//! | What does a function return, and which calls warn? | Calls with unknown arguments | `resolve/running` |
//! | Which names does an example in the docs show? | Its text | `policy/promise/examples.rs` |
//! | What do `setup.py` and `conf.py` set? | Their bodies | `project/script.rs` |
//!
//! Work is bounded by steps and by depth. A call that exceeds either counts as unseen code. A host
//! gives fewer steps to the calls that say little about its question.

mod attempts;
mod attributes;
mod builtins;
mod calls;
mod classes;
mod collection;
mod definitions;
mod expressions;
mod host;
mod loops;
mod methods;
mod operators;
mod scope;
mod statements;
mod value;
mod ways;
mod world;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::model::Name;
use crate::model::expr::Expr;
use crate::model::program::{Offset, Program};
pub use attempts::{Failure, Risks};
pub use calls::Arguments;
pub use collection::{Certainty, Contents, Entry, Rest};
pub use host::{Alone, Host, Member, Operation};
pub use scope::Scope;
pub use value::{Closure, Code, Made, Value};
pub use world::{Platform, World};

/// A module, as its host numbers them.
pub type ModuleId = u32;

const USUAL_ALLOWANCE: u32 = 2_000;

/// Why evaluation does not go on to what comes next.
#[derive(Debug, Clone)]
pub enum Stop {
    Return,
    Break,
    Continue,
    Raise(Box<Failure>),
    OutOfSteps,
}

pub type Outcome<T = ()> = Result<T, Stop>;

pub struct Evaluator<'a, H> {
    pub host: H,
    pub world: World,
    /// Some value has come from the world.
    pub has_asked_world: bool,
    pub risks: Risks,
    /// Of the modules that have begun to run.
    globals: FxHashMap<ModuleId, Rc<Scope<'a>>>,
    /// The scopes that functions keep, and that keep those functions in turn.
    captured: Vec<Rc<Scope<'a>>>,
    frame: Frame<'a>,
    clock: ways::Clock,
    /// How many steps one statement at the top of a module may lead to, or one question.
    pub allowance: u32,
    steps_left: u32,
    /// All statements so far, for a host that has a limit of its own.
    pub steps_run: usize,
}

/// The body of a module, a class or a function that is being run.
#[derive(Default)]
struct Frame<'a> {
    module: ModuleId,
    scope: Rc<Scope<'a>>,
    is_class: bool,
    /// For `super()` in a method: the body of its class, and the name of its first parameter.
    method: Option<(Rc<Scope<'a>>, &'a str)>,
    /// How many calls lie between the top of a module and this.
    depth: u32,
    open_loops: u32,
    volatile: &'a [Name],
    /// What the `return` statements so far give.
    result: Option<Value<'a>>,
    departures: ways::Departures,
    handling: Option<Box<Failure>>,
}

impl<'a, H: Host<'a>> Evaluator<'a, H> {
    pub fn new(host: H, world: World) -> Self {
        Self {
            host,
            world,
            has_asked_world: false,
            risks: Risks::default(),
            globals: FxHashMap::default(),
            captured: Vec::new(),
            frame: Frame::default(),
            clock: ways::Clock::default(),
            allowance: USUAL_ALLOWANCE,
            steps_left: USUAL_ALLOWANCE,
            steps_run: 0,
        }
    }

    /// The module whose code is being run.
    pub fn module(&self) -> ModuleId {
        self.frame.module
    }

    /// Whether the running code stands outside every function and class.
    pub fn is_at_top(&self) -> bool {
        self.frame.scope.is_module
    }

    /// How many calls are open.
    pub fn depth(&self) -> u32 {
        self.frame.depth
    }

    pub fn globals(&self, module: ModuleId) -> Option<&Rc<Scope<'a>>> {
        self.globals.get(&module)
    }

    /// Gives a module new globals, with none bound.
    pub fn reset_module(&mut self, module: ModuleId) -> Rc<Scope<'a>> {
        let scope = Rc::new(Scope::of_module(self.clock.now()));
        self.globals.insert(module, scope.clone());
        scope
    }

    pub fn forget_module(&mut self, module: ModuleId) {
        self.globals.remove(&module);
    }

    /// Runs a program in the globals of a module.
    pub fn run_module(&mut self, module: ModuleId, program: &'a Program) -> Outcome {
        let scope = self.globals(module).cloned().unwrap_or_else(|| self.reset_module(module));
        for name in &program.volatile {
            scope.make_volatile(name);
        }

        // A module runs the same way whoever imports it, and under whatever condition.
        let (steps_left, doubt) = (self.steps_left, self.clock.suspend_doubt());
        let frame = Frame { module, scope, ..Frame::default() };
        let (outcome, _) = self.in_frame(frame, |own| own.block(&program.statements));
        self.steps_left = steps_left;
        self.clock.resume_doubt(doubt);

        // Any other module may now change what this one holds.
        self.clock.note_unseen_code();
        outcome.or_else(|stop| if let Stop::Raise(_) = stop { Err(stop) } else { Ok(()) })
    }

    /// As `run_module`, but goes on after a statement that raises.
    pub fn run_each(&mut self, module: ModuleId, program: &'a Program) {
        let scope = self.globals(module).cloned().unwrap_or_else(|| self.reset_module(module));
        let frame = Frame { module, scope, ..Frame::default() };
        _ = self.in_frame(frame, |own| {
            program.statements.chunks(1).for_each(|statement| _ = own.block(statement));
            Ok(())
        });
    }

    /// Does `work` in a scope of its own, which sees the variables of the running code.
    pub fn in_inner_scope<T>(
        &mut self,
        locals: Vec<(Name, Value<'a>)>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let own = Rc::new(Scope::inside(self.enclosing_scope(), self.clock.now()));
        for (name, value) in locals {
            own.bind(&name, value, self.clock.now());
        }

        let around = std::mem::replace(&mut self.frame.scope, own);
        let is_in_class = std::mem::take(&mut self.frame.is_class);
        let result = crate::model::with_stack(|| work(self));
        (self.frame.scope, self.frame.is_class) = (around, is_in_class);
        result
    }

    /// Evaluates an expression that stands in `module`, where `locals` hide the module's names.
    pub fn evaluate_in(
        &mut self,
        module: ModuleId,
        locals: Vec<(Name, Value<'a>)>,
        expr: &'a Expr,
    ) -> Outcome<Value<'a>> {
        let scope = Rc::new(Scope::inside(None, self.clock.now()));
        for (name, value) in locals {
            scope.bind(&name, value, self.clock.now());
        }

        let frame = Frame { module, scope, depth: self.frame.depth, ..Frame::default() };
        self.in_frame(frame, |own| own.evaluate(expr)).0
    }

    /// Gives the outcome of `work`, and the frame as it has left it.
    fn in_frame<T>(
        &mut self,
        frame: Frame<'a>,
        work: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> (Outcome<T>, Frame<'a>) {
        let outer = std::mem::replace(&mut self.frame, frame);
        let mut outcome = crate::model::with_stack(|| work(self));
        let done = std::mem::replace(&mut self.frame, outer);

        if let Err(Stop::Raise(failure)) = &mut outcome
            && !done.is_class
        {
            failure.leave(done.module);
        }
        (outcome, done)
    }

    /// A fresh allowance of steps, for the next question.
    pub fn refill(&mut self) {
        self.steps_left = self.allowance;
    }
}

impl<H> Drop for Evaluator<'_, H> {
    fn drop(&mut self) {
        for scope in &self.captured {
            scope.clear();
        }
    }
}

/// Says where an exception comes from, unless a part of this has said so already.
fn located<T>(mut outcome: Outcome<T>, at: Offset) -> Outcome<T> {
    if let Err(Stop::Raise(failure)) = &mut outcome {
        failure.locate(at);
    }
    outcome
}
