//! annotated-types

use super::Library;

pub const LIBRARY: Library = Library {
    packages: &["annotated_types"],
    metadata: &[
        ("Gt", &["gt"]),
        ("Ge", &["ge"]),
        ("Lt", &["lt"]),
        ("Le", &["le"]),
        ("MultipleOf", &["multiple_of"]),
        ("MinLen", &["min_length"]),
        ("MaxLen", &["max_length"]),
        ("Len", &["min_length", "max_length"]),
        ("Predicate", &["func"]),
        ("Interval", &[]),
    ],
    ..Library::EMPTY
};
