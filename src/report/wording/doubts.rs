//! The words for what could not be seen.

use crate::model::doubt::Doubt;

pub fn words(doubt: &Doubt) -> String {
    match doubt {
        Doubt::ModuleBindsAtRunTime => "the module binds names at run time".into(),
        Doubt::StarImportMaySupply(source) => format!("`from {source} import *` may supply it"),
        Doubt::ModuleGetattrMayServe => "the module's `__getattr__` may serve it".into(),
        Doubt::PackageMayRegister => "its package adds to `sys.modules` at run time".into(),
        Doubt::BaseMaySupply(base) => format!("the base `{base}` may supply it"),
        Doubt::MakerMaySupply(maker) => format!("`{maker}` may supply it"),
        Doubt::ComputedAttributes => "the class sets attributes by computed names".into(),
        Doubt::GetattrMayServe => "`__getattr__` may serve it".into(),
        Doubt::NewMayGiveSubclass => "`__new__` may give a subclass that has it".into(),
        Doubt::MayBeSetFromOutside => "it may be set from outside the class".into(),
        Doubt::InheritedMethodMaySet => "an inherited method that it calls may set them".into(),

        Doubt::NotInTree(module) => format!("`{module}` is not in the tree"),
        Doubt::BaseMayDerive(base) => format!("the base `{base}` may derive from it"),
        Doubt::BaseMayTakeCalls(base) => format!("the base `{base}` may take the same calls"),
        Doubt::BaseMayBeUnhashable => {
            "a base outside the project may have made it unhashable already".into()
        }
        Doubt::UnknownOldParameters => "the old parameters are not known".into(),
        Doubt::UnseenDecorator => "zvic cannot see what it does".into(),
        Doubt::DecoratorMayAdapt(name) => format!("the decorator `{name}` may adapt the call"),
        Doubt::DecoratorMayHide(name) => format!("the decorator `{name}` may hide it"),
        Doubt::DependencyMayInstall => "a required dependency may install it too".into(),

        Doubt::PropertyMayGiveFunction => "the property may give a function".into(),
        Doubt::AttributeMayHoldFunction => "the attribute may have held a function".into(),
        Doubt::UnknownResult => "what the plain function returns is not known".into(),
        Doubt::UnfollowedCall => "it makes a new call that zvic cannot follow".into(),
        Doubt::OnlyWithOtherBases => "only a subclass with further bases could pass them".into(),
        Doubt::MayReadArgs => "the function may take the argument from `*args`".into(),
        Doubt::KeywordMayBeTaken => "the code that it is passed on to may take it".into(),

        Doubt::CallMayRaise(name) => format!("on the other side, `{name}` may raise the same"),
        Doubt::PythonMayRaise => "on the other side, Python itself may raise the same".into(),
        Doubt::AssertMayDo => "on the other side, an `assert` may refuse the same".into(),
        Doubt::ResultMayRaise => "what it returns may raise it later".into(),
        Doubt::RaiseMayBeRuledOut => "the caller may rule that `raise` out".into(),
        Doubt::HelperMayHaveRefused => "a helper may have refused it before".into(),

        Doubt::ForeignType(name) => format!("`{name}` is defined outside the project"),
        Doubt::SomeForeignType => "a type is defined outside the project".into(),
        Doubt::UnreadableType(text) => format!("`{text}` is not a type that zvic can read"),
        Doubt::TypesTooLarge => "the types are too large to compare".into(),
        Doubt::Undecided(condition) => format!("cannot decide `{condition}`"),
        Doubt::UndecidedImplication { premise, conclusion } => {
            format!("cannot decide whether `{premise}` implies `{conclusion}`")
        }
    }
}
