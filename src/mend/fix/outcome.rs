//! What comes of the attempt to mend one break. `report/wording/shims.rs` has the words.

use crate::mend::draft::Misfit;
use crate::model::Name;
use crate::model::change::Change;

pub struct Attempt {
    pub change: Change,
    pub outcome: Result<Mended, Obstacle>,
}

/// The default is that of a break which the shim for another one mends too.
#[derive(Default)]
pub struct Mended {
    /// Python has no place for a warning, or the old form is not deprecated.
    pub is_silent: bool,
    pub limits: Vec<Limit>,
    /// The files that the shim leads to, which must be committed with it.
    pub needs: Vec<String>,
}

/// Something that old code could rely on, and that a shim does not keep.
#[derive(PartialEq)]
pub enum Limit {
    /// The results of this definition, which the change does more to than rename.
    Edited(String),
    /// What a class or an enum member calls itself: this attribute of it, and its new value.
    OwnName(&'static str, String),
    /// What a moved definition or module sees as `__name__` or `__file__`.
    Location(String),
    /// The project reads the new name, and so does not see what is assigned to this one.
    Assignment(String),
    ClassAssignment(Name),
    /// The same for a property, whose own setter is still called.
    PropertyAssignment(Name),
    /// A subclass that binds an instance attribute in its body hides the property that serves it.
    InSubclassBody(Name),
    /// Instances store the attribute under its new name.
    Storage(Name),
    /// Earlier pickles name this path.
    Pickles(String),
    StarImport {
        module: Name,
        name: Name,
    },
    /// The class cannot be given an `__init_subclass__`.
    Overrides(Name),
    /// The project passes this keyword, which overrides with the old parameters do not take.
    KeywordToOverrides(Name),
    /// `**kwargs` no longer gets this keyword.
    KeywordTaken(Name),
    /// Passing this parameter in both forms is no error, since its default cannot be recognized.
    BothForms(Name),
}

/// Why a break is not mended.
#[derive(Debug)]
pub enum Obstacle {
    NoShim,
    ImportFails,
    /// With the value for `--renamed`, if one definition came where this one went.
    NoSuccessor(Option<String>),
    /// `--renamed` gives this path, which leads nowhere.
    UnknownSuccessor(String),
    /// The moved code is the same, and names in it lead to other things. With the value for
    /// `--renamed`.
    OtherGlobals(String),
    /// The new parameter has another default, or the body differs. With the value for `--renamed`.
    Replaced(String),
    /// What is passed or set may go to this definition, which changed too. With the value for
    /// `--renamed`.
    EditedBehind(String, String),
    NoDefault(Name),
    ParameterGone(Name),
    /// The function is generated, or is not written where zvic can edit it.
    NoSource,
    /// Generated code takes the attribute by its name.
    Field,
    SeveralDefinitions,
    TypeComment,
    /// The old name of a parameter would hide another meaning in the body.
    NameInUse(Name),
    /// The shim needs this builtin or class, and the name means something else there.
    Hidden(Name),
    /// A call in this file and line is written for the new order of parameters.
    NewOrderInUse {
        path: String,
        line: u32,
        parameter: Name,
    },
    /// A package at the old path could only copy this variable.
    Rebound(Name),
    ComputedGetattr(String),
    Misfit(Misfit),
    /// What a comparison finds with the shim in place.
    StillRefused(Box<Change>),
}

impl std::error::Error for Obstacle {}
