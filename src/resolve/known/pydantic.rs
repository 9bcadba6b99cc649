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
    alias_generators: &[("to_camel", to_camel), ("to_pascal", to_pascal)],
    method_decorators: &[
        ("field_validator", Effect::Hook { on_class: true }),
        ("validator", Effect::Hook { on_class: true }),
        ("root_validator", Effect::Hook { on_class: true }),
        ("computed_field", Effect::Property),
        ("validate_call", Effect::Nothing),
        ("model_validator", Effect::Hook { on_class: false }),
        ("field_serializer", Effect::Hook { on_class: false }),
        ("model_serializer", Effect::Hook { on_class: false }),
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

fn to_pascal(name: &str) -> String {
    let mut pascal = String::new();
    for letter in name.chars() {
        let previous = pascal.chars().next_back();
        let joins =
            previous == Some('_') && pascal.chars().nth_back(1).is_some_and(char::is_alphanumeric);
        if joins && letter.is_alphanumeric() {
            pascal.pop();
        }
        if previous.is_some_and(char::is_alphabetic) {
            pascal.extend(letter.to_lowercase())
        } else {
            pascal.extend(letter.to_uppercase())
        }
    }
    pascal
}

fn to_camel(name: &str) -> String {
    // A name that is in camel case already stays.
    if !name.contains('_') && name.starts_with(char::is_lowercase) {
        return name.to_owned();
    }
    let pascal = to_pascal(name);
    let mut letters = pascal.chars();
    letters.next().into_iter().flat_map(char::to_lowercase).chain(letters).collect()
}
