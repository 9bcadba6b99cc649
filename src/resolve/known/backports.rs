//! Libraries that stand in for a part of the standard library on older Pythons.

use super::versions;
use crate::model::{Name, is_within};

const BACKPORTS: [(&str, &str); 7] = [
    ("typing_extensions", "typing"),
    ("mypy_extensions", "typing"),
    ("_collections_abc", "collections.abc"),
    ("exceptiongroup", "builtins"),
    ("tomli", "tomllib"),
    ("backports.zoneinfo", "zoneinfo"),
    ("importlib_metadata", "importlib.metadata"),
];

/// A backport goes by the name of what it stands in for.
pub fn standard_name(dotted: &str) -> Name {
    // Up to 3.9, `collections.Sized` was another name for `collections.abc.Sized`.
    if let Some(name) = dotted.strip_prefix("collections.")
        && versions::removed_in(dotted).is_some()
    {
        return Name::from("collections.abc.") + name;
    }

    match BACKPORTS.iter().find(|(backport, _)| is_within(dotted, backport)) {
        Some((backport, standard)) => Name::from(*standard) + &dotted[backport.len()..],
        None => dotted.into(),
    }
}
