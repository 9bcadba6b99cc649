//! pydantic, and the libraries that extend its models.

use super::records::{RecordStyle, Switch, Underscore, WrittenInit};
use super::{Effect, Library};
use crate::model::expr::Comparison::{Greater, GreaterOrEqual, Less, LessOrEqual};

pub const LIBRARY: Library = Library {
    packages: &["pydantic", "pydantic_settings", "sqlmodel"],
    record_bases: &[
        ("BaseModel", &MODEL),
        ("BaseSettings", &MODEL),
        ("GenericModel", &MODEL),
        ("SQLModel", &MODEL),
    ],
    field_specifiers: &["Field"],
    alias_keywords: &["validation_alias"],
    method_decorators: &[
        ("field_validator", Effect::ClassMethod),
        ("validator", Effect::ClassMethod),
        ("root_validator", Effect::ClassMethod),
        ("computed_field", Effect::Property),
        ("validate_call", Effect::Nothing),
        ("model_validator", Effect::Nothing),
        ("field_serializer", Effect::Nothing),
        ("model_serializer", Effect::Nothing),
    ],
    metadata: &[("Field", &[]), ("StringConstraints", &[])],
    bounded_calls: &[
        ("conint", "builtins.int"),
        ("confloat", "builtins.float"),
        ("constr", "builtins.str"),
        ("conbytes", "builtins.bytes"),
        ("conlist", "builtins.list"),
        ("conset", "builtins.set"),
        ("confrozenset", "builtins.frozenset"),
        ("condecimal", "decimal.Decimal"),
    ],
    signed_types: &[
        ("PositiveInt", ("builtins.int", Greater)),
        ("NegativeInt", ("builtins.int", Less)),
        ("NonNegativeInt", ("builtins.int", GreaterOrEqual)),
        ("NonPositiveInt", ("builtins.int", LessOrEqual)),
        ("PositiveFloat", ("builtins.float", Greater)),
        ("NegativeFloat", ("builtins.float", Less)),
        ("NonNegativeFloat", ("builtins.float", GreaterOrEqual)),
        ("NonPositiveFloat", ("builtins.float", LessOrEqual)),
    ],
    ..Library::EMPTY
};

const MODEL: RecordStyle = RecordStyle {
    on: &[Switch::Init, Switch::Eq, Switch::ByAnnotation, Switch::KeywordOnly],
    options: &[
        ("allow_mutation", Switch::Mutable),
        ("populate_by_name", Switch::KeepsNames),
        ("validate_by_name", Switch::KeepsNames),
    ],
    options_in_body: Some(["model_config", "Config"]),
    lists_specified: true,
    underscore: Underscore::NoField,
    written_init: WrittenInit::AnyStays,
    // Settings take what is not given from the environment.
    optional_under: Some("BaseSettings"),
    enforces_abstract: true,
    evaluated_by: &["model_rebuild", "update_forward_refs"],
    unevaluated: &["Relationship"],
    base_members: &[
        "dict",
        "json",
        "copy",
        "schema",
        "schema_json",
        "parse_obj",
        "construct",
        "validate",
        "__iter__",
        "__getattr__",
        "model_dump*",
        "model_validate*",
        "model_copy",
        "model_construct",
        "model_json_schema",
        "model_post_init",
        "model_rebuild",
        "__get_pydantic*",
        "__pydantic*",
    ],
    ..RecordStyle::DATACLASS
};
