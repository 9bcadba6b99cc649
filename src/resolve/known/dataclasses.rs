//! The standard library's `dataclasses`.

use super::Library;
use super::records::RecordStyle;

pub const LIBRARY: Library = Library {
    packages: &["dataclasses"],
    record_decorators: &[("dataclass", &RecordStyle::DATACLASS)],
    field_specifiers: &["field"],
    no_defaults: &["MISSING"],
    ..Library::EMPTY
};
