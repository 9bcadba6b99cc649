//! The arguments of standard bases as listings in format 1 have them. Nothing else uses this.

use std::sync::Arc;

use super::stdlib;
use crate::model::last_segment;
use crate::model::types::Type;

pub fn arguments_for(class: &str, arguments: &[Type], ancestor: &str) -> Arc<[Type]> {
    let is_mapping = |name: &str| {
        name.ends_with("Mapping")
            || stdlib::satisfies(name, "collections.abc.Mapping")
            || stdlib::ancestors(name).any(|base| base.ends_with("Mapping"))
    };
    let named = |name| Type::standard(name, []);
    match (last_segment(class), arguments) {
        _ if class.starts_with("pathlib.") => Arc::new([named("builtins.str")]),
        ("str", _) => Arc::new([named("builtins.str")]),
        ("bytes" | "bytearray" | "range" | "memoryview", _) => Arc::new([named("builtins.int")]),
        ("Counter", [key]) if is_mapping(ancestor) => {
            Arc::new([key.clone(), named("builtins.int")])
        }
        ("ItemsView", [_, _]) => Arc::new([Type::Tuple(arguments.into())]),
        ("Coroutine", [.., result]) => Arc::new([result.clone()]),
        ("Generator" | "AsyncGenerator", [item, ..]) => Arc::new([item.clone()]),
        (_, [key, _]) if is_mapping(class) && !is_mapping(ancestor) => Arc::new([key.clone()]),
        _ => arguments.into(),
    }
}
