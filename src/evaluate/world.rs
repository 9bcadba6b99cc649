//! The installation that code is evaluated in, and what the standard library says of it.

use super::Value;
use crate::model::startup::Minor;

/// Stands for the last patch release, whichever that is.
const LAST_PATCH: i64 = 99;

/// From this Python on, an annotation is evaluated only when it is asked for.
const DEFERRED_ANNOTATIONS: Minor = 14;

const LAZY_IMPORTS: Minor = 15;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct World {
    /// `None` for any Python 3.
    pub python: Option<Minor>,
    pub platform: Platform,
    /// A type checker is reading the code.
    pub is_type_checking: bool,
}

/// The first three run CPython.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Platform {
    Linux,
    Windows,
    MacOs,
    Any,
}

impl World {
    /// Any Python 3, anywhere.
    pub const ANY: Self = Self { python: None, platform: Platform::Any, is_type_checking: false };

    pub fn on_linux(python: Minor) -> Self {
        Self { python: Some(python), platform: Platform::Linux, is_type_checking: false }
    }

    pub fn for_type_checkers(self) -> Self {
        Self { is_type_checking: true, ..self }
    }

    pub(super) fn defers_annotations(self) -> bool {
        self.python.is_none_or(|python| python >= DEFERRED_ANNOTATIONS)
    }

    pub(super) fn has_lazy_imports(self) -> bool {
        self.python.is_some_and(|python| python >= LAZY_IMPORTS)
    }

    /// The value of a constant that differs between worlds, or of a call such as `platform.system()`.
    pub fn fact<'a>(self, dotted: &str) -> Option<Value<'a>> {
        let by_platform = |texts: [&str; 3]| {
            texts.get(self.platform as usize).map_or(Value::Unknown, |text| Value::text(text))
        };
        Some(match dotted {
            "sys.version_info" => self.version_info(),
            "sys.hexversion" => self.python.map_or(Value::Unknown, |minor| {
                Value::Int(3 << 24 | i64::from(minor) << 16 | LAST_PATCH << 8 | 0xf0)
            }),
            "sys.platform" => by_platform(["linux", "win32", "darwin"]),
            "os.name" => by_platform(["posix", "nt", "posix"]),
            "platform.system()" => by_platform(["Linux", "Windows", "Darwin"]),
            "sys.implementation.name" => by_platform(["cpython"; 3]),
            "platform.python_implementation()" => by_platform(["CPython"; 3]),
            "typing.TYPE_CHECKING" | "typing_extensions.TYPE_CHECKING" => {
                Value::Bool(self.is_type_checking)
            }
            "six.PY2" | "future.utils.PY2" => Value::Bool(false),
            "six.PY3" | "future.utils.PY3" => Value::Bool(true),
            _ => return None,
        })
    }

    fn version_info<'a>(self) -> Value<'a> {
        let [minor, patch] = match self.python {
            Some(minor) => [Value::Int(minor.into()), Value::Int(LAST_PATCH)],
            None => [Value::Unknown, Value::Unknown],
        };
        Value::tuple([Value::Int(3), minor, patch, Value::text("final"), Value::Int(0)])
    }
}

/// The names by which the items of `sys.version_info` are read too.
pub const VERSION_FIELDS: [&str; 5] = ["major", "minor", "micro", "releaselevel", "serial"];
