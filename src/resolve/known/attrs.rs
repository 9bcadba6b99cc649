//! attrs

use super::Library;
use super::records::{RecordStyle, Switch, Underscore, WrittenInit};

pub const LIBRARY: Library = Library {
    packages: &["attr", "attrs"],
    record_decorators: &[
        ("define", &DEFINE),
        ("mutable", &DEFINE),
        ("dataclass", &UNSLOTTED),
        ("frozen", &FROZEN),
        ("s", &CLASSIC),
        ("attrs", &CLASSIC),
        ("attributes", &CLASSIC),
    ],
    field_specifiers: &["ib", "attrib", "attr"],
    no_defaults: &["NOTHING"],
    hook_prefixes: &["__attrs_"],
    ..Library::EMPTY
};

const DEFINE: RecordStyle = RecordStyle {
    on: &[Switch::Init, Switch::Eq, Switch::ByAnnotation, Switch::Slots, Switch::WeakSlot],
    options: &[("cmp", Switch::Eq), ("hash", Switch::Hash)],
    lists_specified: true,
    underscore: Underscore::Stripped,
    moves_redefined: true,
    ..RecordStyle::DATACLASS
};

const UNSLOTTED: RecordStyle = RecordStyle {
    on: &[Switch::Init, Switch::Eq, Switch::ByAnnotation, Switch::WeakSlot],
    ..DEFINE
};

const FROZEN: RecordStyle = RecordStyle {
    on: &[
        Switch::Init,
        Switch::Eq,
        Switch::ByAnnotation,
        Switch::Slots,
        Switch::WeakSlot,
        Switch::Frozen,
    ],
    inherited: &[],
    ..DEFINE
};

/// `attr.s`, which by default takes only `attr.ib()` for a field.
const CLASSIC: RecordStyle = RecordStyle {
    on: &[Switch::Init, Switch::Eq, Switch::Order, Switch::WeakSlot],
    options: &[("cmp", Switch::Eq), ("hash", Switch::Hash), ("auto_attribs", Switch::ByAnnotation)],
    written_init: WrittenInit::Replaced,
    ..DEFINE
};
