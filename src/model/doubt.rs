//! What zvic could not see, so that a change is unproven.

use super::Name;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Doubt {
    // A name may be there after all.
    ModuleBindsAtRunTime,
    StarImportMaySupply(Name),
    ModuleGetattrMayServe,
    PackageMayRegister,
    BaseMaySupply(Name),
    MakerMaySupply(Name),
    ComputedAttributes,
    GetattrMayServe,
    NewMayGiveSubclass,
    MayBeSetFromOutside,
    InheritedMethodMaySet,

    // Code that is not in the project decides.
    NotInTree(Name),
    BaseMayDerive(Name),
    BaseMayTakeCalls(Name),
    BaseMayBeUnhashable,
    UnknownOldParameters,
    UnseenDecorator,
    DecoratorMayAdapt(Name),
    DecoratorMayHide(Name),
    DependencyMayInstall,

    // A value is not known.
    PropertyMayGiveFunction,
    AttributeMayHoldFunction,
    UnknownResult,
    UnfollowedCall,
    MayReadArgs,
    OnlyWithOtherBases,
    KeywordMayBeTaken,

    // An exception may be raised after all, or never.
    CallMayRaise(Name),
    PythonMayRaise,
    AssertMayDo,
    ResultMayRaise,
    RaiseMayBeRuledOut,
    HelperMayHaveRefused,

    // Two types cannot be related.
    ForeignType(Name),
    SomeForeignType,
    UnreadableType(Name),
    TypesTooLarge,
    Undecided(String),
    UndecidedImplication { premise: String, conclusion: String },
}
