//! What a change is, as data. `report::wording` turns it into words, and nothing reads those back.

use super::Name;
use super::doubt::Doubt;
use super::signature::{Kind, Refusal, Style};
use super::startup::{Fault, Minor};

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Message {
    pub fact: Fact,
    pub remark: Option<Remark>,
    /// Why the change is unproven.
    pub doubt: Option<Doubt>,
    /// It is in a definition other than the usual one, such as that for another platform.
    pub is_in_other_branch: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Remark {
    ImplementersMustAccept,
    ImplementersMustMatch,
    OverridesGetIt,
    ShiftsAutomaticValues,
    /// A type is narrower only in an argument that may not vary.
    Invariant,
    /// So many more of its case, in the same signature, are not listed.
    AndMore(usize),
    /// What is removed is still in `__all__`.
    StillListed,
    /// The file of the missing module is there, and the build leaves it out.
    NotShipped(String),
    /// Of what an import lacks.
    Succeeded(Successor),
}

/// Where the same definition is now.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Successor {
    pub path: String,
    /// It is in the same module or class. Otherwise it has moved.
    pub is_renamed: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Fact {
    // Names
    Added(Noun),
    Removed(Noun),
    DeclarationRemoved(Noun),
    RemovedFromMetaclass(Noun),
    Moved {
        noun: Noun,
        module: Name,
    },
    Succeeded {
        noun: Noun,
        successor: Successor,
    },
    Unloaded {
        package: Name,
    },
    Unlisted,
    PlatformOnly(Noun),
    MissingOnPython(Noun, super::startup::Minor),
    Deprecated,
    ValueChanged,

    // Kinds
    KindChanged {
        from: Noun,
        to: Noun,
        loss: Option<Loss>,
    },
    NowForeign {
        source: Name,
    },
    NowClassWithSameCalls,
    NowObjectWithSameCalls,
    NowPlainFunction,

    // Calls
    Parameters(Vec<Edit>),
    AcceptsMoreCalls,
    RefusesCall(Refusal),
    Misrouted(Name),
    KeywordsListed,
    DefaultChanged {
        parameter: Name,
        from: String,
        to: String,
    },
    NeedsInstance,
    DecoratorAdded(Name),
    DecoratorRemoved(Name),
    StyleChanged {
        from: Style,
        to: Style,
    },
    Raises(Raised),
    /// A keyword that the signature did not show.
    KeywordLost(Name),
    ArgumentRefused(Name),
    OnlyRaises,
    ResultLength {
        from: usize,
        to: usize,
    },
    ResultClass {
        from: Name,
        to: Name,
        lacks: Vec<Name>,
    },
    /// The attribute that it no longer has.
    AdditionLost(&'static str),

    // Types
    FirstAnnotation {
        parameter: Name,
        takes: String,
    },
    FirstAnnotations(Vec<Name>),
    Retyped(Retyping),
    NowOverloaded,
    OverloadAdded,
    /// Each with how the nearest new overload differs from the first that is lost.
    OverloadsMissSignature(Option<Box<Fact>>),
    OverloadsLost {
        count: usize,
        of: usize,
        difference: Option<Box<Fact>>,
    },
    /// The nearest new one was there before.
    OverloadsRemoved {
        count: usize,
        of: usize,
    },

    // Attributes
    ValueLost,
    OnlyOnInstances,
    NoLongerSet,
    NowFinalAttribute,
    NowPropertyWithout(Access),
    AccessLost(Access),
    AccessGained(Access),
    SameAccessAs(Noun),

    // Classes
    BasesLost(Vec<Name>),
    BasesGained(Vec<Name>),
    BaseArgumentsChanged {
        from: String,
        to: String,
    },
    TypeParameterCount {
        from: usize,
        to: usize,
    },
    TypeParameterBound {
        parameter: Name,
        bound: String,
    },
    Unhashable,
    ComparesByIdentity,
    NotCheckable,
    NowEnum,
    AliasSplit {
        from: Name,
    },
    RefusesWrites,
    BaseConstructorSkipped {
        base: Name,
        attributes: Vec<Name>,
    },
    ConstructorHidden,
    /// What instances no longer have.
    Slotted {
        dictionary: bool,
        weak_references: bool,
    },
    MatchArguments {
        from: Vec<Name>,
        to: Vec<Name>,
    },

    // Subclasses and implementers
    NowFinalMethod,
    Sealed(Seal),
    NoLongerFinal,
    AbstractClass(Vec<Name>),
    NewlyAbstract,
    NoLongerAbstract,
    NewProtocolMember,
    ProtocolLost {
        protocol: Name,
        member: Name,
    },

    // Records
    EnumMemberAdded,
    EnumMemberRemoved,
    EnumReordered,
    EnumValuesChanged(Vec<Name>),
    Frozen,
    FieldsReordered,
    FieldCount {
        from: usize,
        to: usize,
    },
    Key(KeyChange),
    FieldTypeUnbound {
        field: Name,
        name: Name,
    },

    // The project as a whole
    /// `python` is there if the fault shows only on a Python as old as that.
    ImportFails {
        fault: Fault,
        python: Option<Minor>,
    },
    /// The module imports, and its `__all__` has this name, dotted in full, that nothing binds.
    StarFails(Name),
    /// How a dependent's use of it fails.
    UseFails(String),
    OfferLost(Offer),
    TargetLost {
        offer: Offer,
        target: String,
    },
    PythonRaised {
        from: Option<String>,
        to: String,
    },
}

/// What installing a project gives, besides its modules.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Offer {
    Command,
    EntryPoint,
    Extra,
    /// An extra for those who work on the project.
    DevelopmentExtra,
    Main,
    Types,
}

/// The kind of thing that a name stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Noun {
    Module,
    Class,
    Function,
    Method,
    Property,
    Variable,
    Attribute,
    Name,
}

/// What can no longer be done with a name whose kind has changed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Loss {
    Calling,
    UseAsClass,
}

/// One edit to a parameter list.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Edit {
    /// Empty for a reordering.
    pub parameter: Name,
    pub kind: Kind,
    pub action: Action,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Action {
    AddedRequired,
    AddedOptional,
    InsertedBefore(Name),
    Removed,
    /// `*args` or `**kwargs` takes what it took.
    NoLongerNamed,
    RenamedTo(Name),
    /// The other has its place, and another default or another part in the body.
    ReplacedBy(Name),
    /// The old keyword is left to `**kwargs`.
    RenamedUnderKwargs(Name),
    ReplacedUnderKwargs(Name),
    Reordered,
    NowOptional,
    NowRequired,
    NowKeywordOnly,
    NowPositionalOnly,
    NowByKeyword,
    NowByPosition,
    NoLongerByKeyword,
    NoLongerByPosition,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Raised {
    pub gained: Vec<Name>,
    pub lost: Vec<Name>,
    /// It gains an exception, and raised others before.
    pub is_one_more: bool,
    /// The function with the `raise`, if that is another.
    pub through: Option<Name>,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Retyping {
    pub of: Typed,
    pub motion: Motion,
    /// Spelled so that the two differ, where that can be done.
    pub from: String,
    pub to: String,
    /// A value that one side's constraint allows and the other's does not.
    pub example: Option<String>,
}

/// What has a type.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Typed {
    Parameter(Name),
    Result,
    Attribute,
    Alias,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Motion {
    Widened,
    Narrowed,
    Changed,
}

/// What can be done to an attribute besides reading it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Access {
    pub write: bool,
    pub delete: bool,
}

/// Why a class cannot be subclassed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Seal {
    Final,
    EnumWithMembers,
    RefusingHook,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum KeyChange {
    Added,
    AddedRequired,
    Removed,
    NowRequired,
    NowAlwaysThere,
    NowOptional,
    MayBeMissing,
}

impl Access {
    pub const FULL: Self = Self { write: true, delete: true };

    pub fn without(self, other: Self) -> Self {
        Self { write: self.write && !other.write, delete: self.delete && !other.delete }
    }

    pub fn is_any(self) -> bool {
        self.write || self.delete
    }
}

impl From<Fact> for Message {
    fn from(fact: Fact) -> Self {
        Self { fact, remark: None, doubt: None, is_in_other_branch: false }
    }
}
