//! What one file says, before any name is resolved.
//!
//! Two summaries are equal when they differ only in positions and in the code of bodies. A job
//! that reads either of those records that as a read of its own; see `store/view.rs`.

// The derived traits read each function's flow; see clippy.toml.
#![allow(clippy::disallowed_fields)]

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::Name;
use super::expr::{Call, Comparison, Expr};
use super::program::LazyRoutine;
use super::signature::{Arguments, Kind};
use super::startup::Startup;

/// A part of a summary that takes no part in its equality.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Aside<T>(pub T);

impl<T> PartialEq for Aside<T> {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

pub type Line = Aside<u32>;

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Summary {
    /// The module's scope, then one for each class.
    pub scopes: Vec<Scope>,
    /// The conditions that statements stand under. Each comes after the one around it.
    pub guards: Vec<Guard>,
    pub stars: Vec<StarImport>,
    /// The module writes names that cannot be read off its text, as in `globals().update(...)`.
    pub dynamic: bool,
    /// Calls at its top that may give it a `__getattr__`.
    pub helper_calls: Vec<Call>,
    /// Tables whose keys a loop binds in `globals()`.
    pub looped_tables: Vec<Expr>,
    /// The classes, by their last names, that it sets attributes on from outside their statements.
    pub patched_classes: Vec<Name>,
    /// A function adds to `__all__`.
    pub computed_all: bool,
    /// Strings assigned as keys of `sys.modules`, or their last segments.
    pub registered_modules: Vec<Name>,
    /// It assigns keys of `sys.modules` that cannot be read off its text.
    pub registers_unknown_modules: bool,
    /// What `import a.b` loads, beyond the `a` that it binds.
    pub dotted_imports: Vec<(Name, Option<GuardId>)>,
    /// By name within the module, such as `Cart.add`. The module's own is empty.
    pub notices: FxHashMap<String, Notice>,
    pub startup: Startup,
}

/// What a docstring or a mark such as `Field(deprecated=True)` says is deprecated.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Notice {
    pub is_deprecated: bool,
    /// For a class, those of its constructor.
    pub parameters: Vec<Name>,
}

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Scope {
    /// The scope and the binding of the class that this is the body of.
    pub owner: Option<(u32, u32)>,
    /// In source order, rebound and deleted ones included.
    pub bindings: Vec<Binding>,
    /// The last binding of each name. `Names::slot_in` tells which are in force.
    pub names: FxHashMap<Name, u32>,
    pub deletions: FxHashMap<Name, Vec<Deletion>>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Deletion {
    /// How many bindings come before it.
    pub position: u32,
    pub guard: Option<GuardId>,
}

pub type GuardId = u32;

/// Why the statements of one block may not run.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Guard {
    pub outer: Option<GuardId>,
    pub cause: Cause,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub enum Cause {
    Test(Box<Test>),
    /// The body of a `try`, with its `else`.
    Tried,
    /// An `except` clause, with the guard of the body that it stands in for.
    Handler(GuardId),
    /// A loop, a `case`, or whatever else is not worth a closer look.
    Sometimes,
}

/// The block runs if the test has this outcome.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Test {
    pub expr: Expr,
    pub holds: bool,
    /// The scope that it stands in, and how many bindings come before it there.
    pub scope: u32,
    pub position: u32,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Binding {
    pub name: Name,
    pub line: Line,
    pub kind: BindingKind,
    /// The binding of the same name before this one.
    pub previous: Option<u32>,
    pub guard: Option<GuardId>,
    /// Bound in passing, as a loop variable is: it exists, but is not offered.
    pub incidental: bool,
    /// It is an old name for something that is not deprecated itself, as `zvic fix` writes them.
    pub is_deprecated_alias: bool,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub enum BindingKind {
    Function(Box<Function>),
    Class(Box<Class>),
    Variable(Box<Variable>),
    Import(Box<Import>),
}

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Variable {
    pub annotation: Option<Expr>,
    /// Apart from `annotation`, since it makes no field of a record.
    pub type_comment: Option<Box<Expr>>,
    pub value: Option<Expr>,
    /// The parameters of a `type` statement.
    pub alias_parameters: Option<Vec<TypeParameter>>,
    /// Changed in place later, so that `value` is not its final value.
    pub mutated: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Import {
    /// The number of leading dots.
    pub level: u32,
    pub module: Name,
    pub name: Option<Name>,
    /// Written `import x as x`.
    pub explicit: bool,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct StarImport {
    pub import: Import,
    /// How many bindings come before it.
    pub position: u32,
    pub guard: Option<GuardId>,
}

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Class {
    pub scope: u32,
    pub bases: Vec<Expr>,
    pub keywords: Vec<(Name, Expr)>,
    pub decorators: Vec<Expr>,
    pub type_parameters: Vec<TypeParameter>,
    pub attributes: Vec<InstanceAttribute>,
    /// Abstract bases that it is registered with after its statement.
    pub registered: Vec<Expr>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct InstanceAttribute {
    pub name: Name,
    pub line: Line,
    pub annotation: Option<Expr>,
    /// The class that is called to make its value.
    pub made_by: Option<Expr>,
    pub set_by: SetBy,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum SetBy {
    PrivateMethod,
    PublicMethod,
    /// The constructor or a method that it calls, under some condition.
    ConstructorAtTimes,
    Constructor,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct TypeParameter {
    pub name: Name,
    pub bound: Option<Expr>,
    pub optional: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Parameter {
    pub name: Name,
    pub kind: Kind,
    pub annotation: Option<Box<Expr>>,
    pub default: Option<Box<Expr>>,
}

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Function {
    pub parameters: Vec<Parameter>,
    pub returns: Option<Expr>,
    pub decorators: Vec<Expr>,
    pub type_parameters: Vec<TypeParameter>,
    pub is_async: bool,
    pub body: Body,
    pub routine: Aside<LazyRoutine>,
}

/// The few facts about a function's body that belong to its interface.
#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Body {
    pub yields: bool,
    /// It only raises `NotImplementedError`.
    pub placeholder: bool,
    /// It ends in a `raise`, and never returns before that.
    pub refuses: bool,
    /// It calls something whose name speaks of a warning or of deprecation.
    pub may_warn: bool,
    /// It returns a function that it defines, or a `property`.
    pub may_make_functions: bool,
    /// It adds to its module's `__all__`.
    pub extends_all: bool,
    /// It sets attributes whose names are computed.
    pub sets_any_attribute: bool,
    /// The public attributes that a plain function sets on its first argument.
    pub sets_on_argument: Vec<Name>,
    pub returned: Returned,
    /// It calls a method of its own name, as an override calls that of its base.
    pub calls_namesake: bool,
    /// For `__get__`: it makes a bound method, or something like one.
    pub binds: bool,
    /// For `__init_subclass__`: pairs of an old and a new name. A subclass may define either.
    pub renamed_members: Vec<[Name; 2]>,
    /// For `__init__`: the calls that may set attributes.
    pub setup_calls: Vec<SetupCall>,
    /// Read through `Raises::flow`, which records that.
    pub flow: Aside<Flow>,
    pub forward: Option<Box<Forward>>,
    pub handling: Option<Box<Handling>>,
    /// For `__getattr__`, and for a function that makes or installs one for a module.
    pub serves: Option<Box<Serves>>,
}

/// What a function does with its arguments that its parameter list does not show.
#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Handling {
    /// Parameters that stand for each other, as an old name does for a new one.
    pub merged: Vec<[Name; 2]>,
    /// Those of them that have a default only to let their old form be passed instead.
    pub required: Vec<Name>,
    /// Optional parameters, and keys of `**kwargs`, for which any argument makes it raise.
    pub refused: Vec<Name>,
    /// It does more with `*args` than count them and pass them on.
    pub reads_args: bool,
    /// The keys that it looks up in `**kwargs`.
    pub read: Vec<Name>,
    /// The keys that it takes out of `**kwargs`.
    pub removed: Vec<Name>,
    pub rest: Rest,
}

/// What becomes of the keywords that a function does not name.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub enum Rest {
    #[default]
    Ignored,
    PassedOn,
    Refused,
    Unknown,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct SetupCall {
    pub callee: Callee,
    pub is_statement: bool,
}

/// What the `return` statements give, as far as that tells a generator or coroutine from a value.
#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Returned {
    #[default]
    Nothing,
    Iterator,
    CallOf(Callee),
    Value,
}

/// Where exceptions can come from.
#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Flow {
    /// The class that is raised or the function that makes the exception, if it is spelled out.
    pub raises: Vec<(Option<Callee>, Context)>,
    pub calls: Vec<CallSite>,
    /// Each frame names the one around it.
    pub frames: Vec<(Frame, Context)>,
    pub hazards: Hazards,
    /// Apart from its `calls`, it only stores, tests and returns values, so any will do for it.
    pub is_inert: bool,
    /// It does no work before its last statement.
    pub is_brief: bool,
    /// Its last statement is its only one, and names no parameter but the receiver.
    pub ignores_arguments: bool,
    pub ending: Ending,
    /// Of the code that its results are made by: its `return` values, or all if one is a variable.
    /// `None` if it has no results, or one whose class only running it could tell.
    pub result_digest: Option<u64>,
}

/// What can raise in a function without a `raise` or a recorded call.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Hazards {
    /// A subscript, arithmetic, a loop or an attribute.
    pub operates: bool,
    pub calls_builtin: bool,
    pub asserts: bool,
}

/// How a call of a function ends, if nothing fails on the way.
#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Ending {
    /// It does nothing at all.
    Empty,
    #[default]
    Returns,
    Raises,
    /// With this call, whose result it returns or drops.
    Call {
        callee: Option<Box<Callee>>,
        is_returned: bool,
    },
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct CallSite {
    pub callee: Callee,
    pub context: Context,
    /// An argument is one of the caller's own parameters.
    pub passes_parameter: bool,
    /// Its result is not used, as with a check.
    pub is_statement: bool,
    pub path: Path,
    pub given: Given,
}

/// Whether users can bring about what a call raises, from the likeliest on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Path {
    /// Their arguments get there as they are.
    Evident,
    /// The caller works the arguments out, or looks at them first.
    Unsure,
    /// The caller has fixed the arguments or checked their values, or the `raise` is marked as one
    /// that cannot happen.
    Guarded,
}

/// Which parameters a call may fill. `None` is any, as with `*args` or `**kwargs`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Given {
    pub positional: Option<u16>,
    pub keywords: Option<Box<[Name]>>,
}

impl Given {
    pub const ANYTHING: Self = Self { positional: None, keywords: None };

    /// `None` if some are unpacked.
    pub fn arguments(&self) -> Option<Arguments> {
        Some(Arguments {
            positional: self.positional?.into(),
            keywords: self.keywords.as_deref()?.to_vec(),
        })
    }

    pub fn may_fill(&self, position: Option<usize>, name: &str) -> bool {
        let by_position = position
            .is_some_and(|position| self.positional.is_none_or(|count| position < count.into()));
        by_position
            || self
                .keywords
                .as_ref()
                .is_none_or(|keywords| keywords.iter().any(|keyword| keyword == name))
    }
}

/// The innermost frame around a statement.
pub type Context = Option<u32>;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Frame {
    /// Reached only when a test of optional parameters has this outcome.
    When(Expr, bool),
    /// The same for a test of the module's names alone, such as `TYPE_CHECKING`.
    WhenModule(Expr, bool),
    /// A call that is given these parameters and no others.
    Given(Vec<Name>),
    /// An empty list stands for a bare `except`.
    Catches { classes: Vec<Expr>, may_reraise: bool },
    /// The body of a handler for these classes.
    Handles(Expr),
    /// Marked `# pragma: no cover`.
    Uncovered,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Callee {
    Path(Expr),
    /// `self.name` or `cls.name`.
    Own(Name),
    Super(Name),
    /// Whatever has this name: a method of a value whose class is not evident, a property, or a
    /// private function that is handed on.
    Method(Name),
}

/// A call that passes `*args` or `**kwargs` on.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Forward {
    pub callee: Callee,
    pub leading: usize,
    pub keywords: Vec<Name>,
    pub passes_args: bool,
    pub passes_kwargs: bool,
    /// Keys that are read from `**kwargs` on the way.
    pub taken: Vec<Name>,
    /// Nothing else is done with the variadic parameters.
    pub untouched: bool,
}

/// The names that a `__getattr__` answers to.
#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Serves {
    pub names: Vec<Served>,
    pub tables: Vec<ServedTable>,
    /// It can return for names that are not listed.
    pub open: bool,
    /// Other names and strings that it mentions, which may lead to more names.
    pub mentions: Vec<Expr>,
    /// What it hands any other name on to, as in `getattr(other, name)`.
    pub delegates: Vec<(Expr, bool)>,
}

/// A collection that the name is looked up in.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct ServedTable {
    pub table: Expr,
    pub deprecated: bool,
    /// The function warns, if only of other names. Listings in format 1 go by this.
    pub warns_of_any: bool,
    /// What is found there is called, and makes the value.
    pub holds_makers: bool,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Served {
    /// A string, or a constant that holds one.
    pub name: Expr,
    pub line: Line,
    pub target: Option<Expr>,
    pub deprecated: bool,
}

impl Summary {
    /// Whether it may bind names unseen, itself or through a helper that gets its namespace.
    pub fn is_dynamic(&self) -> bool {
        self.dynamic || self.helper_calls.iter().any(Call::passes_namespace)
    }

    /// A guard, then each one around it.
    pub fn guards_around(&self, guard: Option<GuardId>) -> impl Iterator<Item = (GuardId, &Guard)> {
        let with_guard = |id: GuardId| (id, &self.guards[id as usize]);
        std::iter::successors(guard.map(with_guard), move |(_, inner)| inner.outer.map(with_guard))
    }

    /// Of every scope, each with its scope and its index there.
    pub fn bindings(&self) -> impl Iterator<Item = ((u32, u32), &Binding)> {
        self.scopes.iter().zip(0..).flat_map(|(scope, number)| {
            scope.bindings.iter().zip(0..).map(move |(binding, index)| ((number, index), binding))
        })
    }
}

impl Cause {
    /// Whether the block is for when something is missing, or is not as expected.
    pub fn is_fallback(&self) -> bool {
        match self {
            Self::Test(test) => test.holds != test.affirmed().1,
            other => matches!(other, Self::Handler(_)),
        }
    }
}

impl Test {
    /// What it asks, in a form that negating it does not change.
    pub fn question(&self) -> String {
        match self.affirmed().0 {
            Expr::Compare(left, rest) if let [(comparison, right)] = &rest[..] => {
                let symbol = comparison.symbol().replace("not", "").replace('!', "=");
                format!("{left} {} {right}", symbol.trim())
            }
            other => other.to_string(),
        }
    }

    /// Without its `not`s, and the outcome for which what it asks about is there.
    fn affirmed(&self) -> (&Expr, bool) {
        let (mut test, mut outcome) = (&self.expr, true);
        while let Expr::Not(inner) = test {
            (test, outcome) = (inner, !outcome);
        }

        // `codec is None`, `"fast" not in options`
        let denies = |own: &(Comparison, Expr)| {
            matches!(own.0, Comparison::NotEqual | Comparison::NotIn | Comparison::Is)
        };
        (
            test,
            outcome
                != matches!(test, Expr::Compare(_, rest) if rest.len() == 1 && denies(&rest[0])),
        )
    }
}

impl Binding {
    /// `size: int`, which binds nothing at run time.
    pub fn is_bare_annotation(&self) -> bool {
        self.variable().is_some_and(|variable| variable.value.is_none())
    }

    pub fn function(&self) -> Option<&Function> {
        match &self.kind {
            BindingKind::Function(function) => Some(function),
            _ => None,
        }
    }

    pub fn class(&self) -> Option<&Class> {
        match &self.kind {
            BindingKind::Class(class) => Some(class),
            _ => None,
        }
    }

    pub fn variable(&self) -> Option<&Variable> {
        match &self.kind {
            BindingKind::Variable(variable) => Some(variable),
            _ => None,
        }
    }

    pub fn value(&self) -> Option<&Expr> {
        self.variable()?.value.as_ref()
    }
}

impl Function {
    /// Whether it has a first parameter that a method's instance or class could go to.
    pub fn has_receiver(&self) -> bool {
        self.parameters.first().is_some_and(|first| first.kind.is_positional())
    }
}

impl Callee {
    pub fn name(&self) -> Option<&str> {
        match self {
            Self::Path(path) => path.tail(),
            Self::Own(name) | Self::Super(name) | Self::Method(name) => Some(name),
        }
    }
}

impl Flow {
    /// Whether what it reaches depends on a test of optional parameters.
    pub fn tests_parameters(&self) -> bool {
        self.frames.iter().any(|(frame, _)| matches!(frame, Frame::When(..)))
    }

    /// The frames around a statement, innermost first.
    pub fn frames_of(&self, context: Context) -> impl Iterator<Item = &Frame> {
        let at = |index: u32| &self.frames[index as usize];
        std::iter::successors(context.map(at), move |(_, outer)| outer.map(at))
            .map(|(frame, _)| frame)
    }
}

/// The methods that run as an instance is made. Generated constructors call the last three.
pub const CONSTRUCTORS: [&str; 5] =
    ["__init__", "__new__", "__post_init__", "__attrs_post_init__", "model_post_init"];

/// Bound in a class that is given members under computed names.
pub const ANY_MEMBER: &str = "_<any>";

/// The comment after an alias that cannot warn, and the class of the one that can.
pub const ALIAS_COMMENT: &str = "# Deprecated alias.";
pub const ALIAS_CLASS: &str = "_DeprecatedAlias";
/// Called as `_keep_override(cls, "old", "new")`, it gives a subclass both names.
pub const OVERRIDE_HELPER: &str = "_keep_override";
