//! What zvic knows of code outside the project: one file for each library, and every guess from a
//! name.

mod annotated_types;
mod attrs;
pub mod backports;
mod dataclasses;
pub mod first_generics;
pub mod guesses;
mod msgspec;
mod pydantic;
pub mod records;
pub mod stdlib;
mod table;
pub mod typeshed;
pub mod typing;
pub mod versions;

use crate::model::expr::Comparison;
use crate::model::top_of;
use records::RecordStyle;

const LIBRARIES: &[Library] = &[
    annotated_types::LIBRARY,
    attrs::LIBRARY,
    dataclasses::LIBRARY,
    msgspec::LIBRARY,
    pydantic::LIBRARY,
];

/// Its things go by their last names, since a library offers each from several modules.
pub struct Library {
    /// The top-level names under which it is imported.
    pub packages: &'static [&'static str],
    /// Class decorators that make a record.
    pub record_decorators: &'static [(&'static str, &'static RecordStyle)],
    /// Classes whose subclasses are records.
    pub record_bases: &'static [(&'static str, &'static RecordStyle)],
    /// Calls that describe a field, as `field(default=1)` does.
    pub field_specifiers: &'static [&'static str],
    /// Their keywords that rename the field in the constructor, the strongest first.
    pub alias_keywords: &'static [&'static str],
    /// Values that stand for having no default.
    pub no_defaults: &'static [&'static str],
    /// Its functions that make an alias of a field's name.
    pub alias_generators: &'static [(&'static str, AliasGenerator)],
    pub method_decorators: &'static [(&'static str, Effect)],
    /// How the special methods begin that only the library calls.
    pub hook_prefixes: &'static [&'static str],
    /// Calls that bound a value, with the keywords that their positional arguments stand for.
    pub metadata: &'static [(&'static str, &'static [&'static str])],
    /// Calls that give a bounded standard class.
    pub bounded_calls: &'static [(&'static str, &'static str)],
    /// Names for a standard class whose values compare with zero in this way.
    pub signed_types: &'static [(&'static str, (&'static str, Comparison))],
}

pub type AliasGenerator = fn(&str) -> String;

/// What a decorator does to a method.
#[derive(Clone, Copy)]
pub enum Effect {
    Nothing,
    ClassMethod,
    Property,
    /// Only the library calls it, as a class method or not.
    Hook {
        on_class: bool,
    },
}

impl Library {
    pub const EMPTY: Self = Self {
        packages: &[],
        record_decorators: &[],
        record_bases: &[],
        field_specifiers: &[],
        alias_keywords: &[],
        no_defaults: &[],
        alias_generators: &[],
        method_decorators: &[],
        hook_prefixes: &[],
        metadata: &[],
        bounded_calls: &[],
        signed_types: &[],
    };
}

pub fn library(package: &str) -> Option<&'static Library> {
    LIBRARIES.iter().find(|library| library.packages.contains(&package))
}

/// Whether what zvic knows of a module takes the place of its code.
pub fn is_built_in(module: &str) -> bool {
    let package = top_of(module);
    library(package).is_some() || stdlib::contains(&backports::standard_name(module))
}

/// What one of a library's tables says of a name.
pub fn find<T: Copy>(
    package: &str,
    name: &str,
    table: fn(&Library) -> &'static [(&'static str, T)],
) -> Option<T> {
    table(library(package)?).iter().find(|(known, _)| *known == name).map(|(_, value)| *value)
}

/// The words in one list of every library, for what is shared among them: a dataclass may use
/// pydantic's `Field`.
pub fn all(list: fn(&Library) -> &'static [&'static str]) -> impl Iterator<Item = &'static str> {
    LIBRARIES.iter().flat_map(list).copied()
}

/// For a compiled wrapper that passes every call on as it is: which of its arguments is the function.
pub fn function_behind(dotted: &str) -> Option<usize> {
    (dotted == "numpy._core._multiarray_umath._ArrayFunctionDispatcher").then_some(1)
}
