//! msgspec

use super::Library;
use super::records::{RecordStyle, Switch, WrittenInit};

pub const LIBRARY: Library = Library {
    packages: &["msgspec"],
    record_bases: &[("Struct", &STRUCT)],
    // Its `name=` renames a field in messages only, so it is no alias.
    field_specifiers: &["field"],
    no_defaults: &["NODEFAULT"],
    metadata: &[("Meta", &[])],
    ..Library::EMPTY
};

const STRUCT: RecordStyle = RecordStyle {
    // Not `kw_only`, which holds for a class's own fields alone.
    inherited: &[Switch::Frozen, Switch::Eq, Switch::Order],
    // A struct that defines `__init__` is refused.
    written_init: WrittenInit::Replaced,
    base_members: &["__copy__", "__replace__", "__rich_repr__", "__struct_*"],
    ..RecordStyle::DATACLASS
};
