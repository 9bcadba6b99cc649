//! The records of the standard library's `typing`.

use super::records::{RecordStyle, Shape, Switch};

pub const NAMED_TUPLE: RecordStyle = RecordStyle {
    shape: Shape::Tuple,
    on: &[Switch::Init, Switch::Frozen, Switch::ByAnnotation],
    lists_specified: true,
    ..RecordStyle::DATACLASS
};

pub const TYPED_DICT: RecordStyle = RecordStyle {
    shape: Shape::Dictionary,
    on: &[Switch::Init, Switch::KeywordOnly, Switch::ByAnnotation, Switch::Total],
    options: &[("total", Switch::Total)],
    lists_specified: true,
    ..RecordStyle::DATACLASS
};
