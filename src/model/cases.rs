//! The table of cases. It grades every change, and feeds `zvic explain` and docs/cases.md.
//!
//! An ID never changes its meaning. Every example runs as a test.

use super::change::{Level, Scope};

pub struct Row {
    pub id: &'static str,
    pub level: Level,
    pub scope: Scope,
    pub title: &'static str,
    pub advice: &'static str,
    pub old: &'static str,
    pub new: &'static str,
}

macro_rules! cases {
    ($($id:ident $level:ident $scope:ident $advice:ident $title:literal $old:literal => $new:literal;)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
        pub enum Case { $($id),* }

        impl Case {
            pub const ALL: &[Self] = &[$(Self::$id),*];
        }

        const ROWS: &[Row] = &[$(Row {
            id: stringify!($id),
            level: Level::$level,
            scope: Scope::$scope,
            title: $title,
            advice: $advice,
            old: $old,
            new: $new,
        }),*];
    };
}

/// The files of an example. It begins in `pkg/__init__.py`, and a comment names each further file.
pub fn files_of(example: &str) -> Vec<(&str, &str)> {
    let mut parts = example.split("# ");
    let mut files = vec![("pkg/__init__.py", parts.next().unwrap_or_default())];
    files.extend(parts.map(|part| part.split_once('\n').unwrap_or((part, ""))));
    files
}

impl Case {
    pub fn row(self) -> &'static Row {
        &ROWS[self as usize]
    }

    pub fn id(self) -> &'static str {
        self.row().id
    }

    pub fn parse(id: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|case| case.id().eq_ignore_ascii_case(id))
    }

    /// False for the rows that describe no public change.
    pub fn is_reported(self) -> bool {
        !matches!(self, Self::PK1 | Self::K1 | Self::T1 | Self::C0a | Self::C0b | Self::M6)
    }
}

const SAFE: &str = "Nothing to do.";
const KEEP_USED: &str =
    "Keep the name working until the dependent has moved on, and offer it a public one.";
const DEFAULT: &str = "Give the new parameter a default.";
const KEEP_PARAMETER: &str =
    "Keep accepting the argument and warn when it is given. Remove it in a major release.";
const KEEP_DEFAULT: &str =
    "Keep a default, such as a sentinel, and warn when the argument is left out.";
const KEEP_NAME: &str = "Accept both names for a while, and warn about the old one.";
const KEEP_ORDER: &str =
    "Leave existing parameters where they are. Add new ones last, or make them keyword-only.";
const KEEP_POSITIONS: &str = "Keep taking the arguments by position until a major release.";
const KEEP_KEYWORDS: &str = "Keep taking the old keywords until a major release.";
const FIRST_ANNOTATION: &str = "Annotate with a type that covers what callers pass. Type checkers see no break here; to agree with them, set `T0 = \"none\"` under `[tool.zvic.levels]`.";
const WIDEN: &str = "Take a union of the old type and the new one.";
const PROMOTION: &str = "Write `int | float`. Type checkers accept an `int` as a `float`; to agree with them, set `T6 = \"additive\"` under `[tool.zvic.levels]`.";
const ELEMENTS: &str = "Nothing to do at run time. Type checkers hold `list` and `dict` invariant; to agree with them, set `T11 = \"breaking\"` under `[tool.zvic.levels]`.";
const KEEP_KIND: &str = "Keep the old name as what it was, and give the new form a new name.";
const KEEP_ACCESS: &str = "Keep the access working, with a warning if it is to go.";
const EXCEPTIONS: &str =
    "Raise a subclass of what was raised before, or warn before you start or stop raising.";
const CONSTRAINT: &str =
    "Keep accepting the old values, and warn about those that will be refused.";
const KEEP_NAME_ALIVE: &str =
    "Keep the name as an alias, or serve it from `__getattr__` with a warning.";
const NEW_FUNCTION: &str = "Add the new form under a new name.";
const KEEP_WORKING: &str = "Keep it working, with a warning, until a major release.";
const KEEP_DECORATOR: &str = "Keep the decorator until a major release.";
const SPARE_OVERRIDES: &str =
    "Pass the new argument only when it differs from its default, or call a new method.";
const KEEP_STORAGE: &str = "List `__weakref__` and `__dict__` among the slots.";
const KEEP_PATTERNS: &str = "Begin `__match_args__` with the names that it had.";
const KEEP_EXPORT: &str = "Keep the name in `__all__` until a major release.";
const ENUM_ALIAS: &str = "Keep the member, as an alias of its successor if it has one.";
const ENUM_ORDER: &str = "Add members last, and write out their values.";
const KEEP_OVERLOAD: &str = "Keep the overload and mark it `@deprecated`.";
const REVIEW: &str = "Check by reading that users get what they expect.";
const NARROW_RESULT: &str =
    "Keep the old type, and offer the new one through a new name or an overload.";
const TYPE_PARAMETERS: &str =
    "Add type parameters last, with defaults, and do not tighten their bounds.";
const KEEP_BASE: &str = "Keep the old base or member beside the new one.";
const KEEP_HASH: &str = "Define `__hash__` beside `__eq__`.";
const GIVE_BODY: &str =
    "Give the member a default implementation, or put it on a new subclass or protocol.";
const TUPLE_LENGTH: &str = "Offer the new value as a property, which unpacking does not see.";
const KEEP_CHECKABLE: &str =
    "Mark the protocol `@runtime_checkable`, or keep the alias a plain assignment.";
const FINAL: &str = "Warn from `__init_subclass__` first.";
const OPTIONAL_KEY: &str = "Mark the key `NotRequired`.";
const KEEP_KEY: &str = "Keep the key until a major release.";
const MEND_IMPORT: &str = "Update the import, or add what it asks for. A new file needs `git add`, and a new package may need a line in the build settings.";
const UNTIE: &str = "Move the import into the function that needs it, or below the definitions that the other module takes.";
const MEND_ALL: &str = "Correct the name in `__all__`, or bind it.";
const BIND_FIRST: &str = "Bind the name before this line. For an annotation, quote it or add `from __future__ import annotations`.";
const EVERY_PYTHON: &str =
    "Write it so that every supported Python can run it, or narrow `requires-python`.";
const GUARD_IMPORT: &str =
    "Import it in the function that needs it or under `try`, or make it a required dependency.";
const QUOTE_WHOLE: &str = "Quote the whole annotation. To retire a module, warn when it is imported, and raise in a major release.";
const IMPORT_FOR_REAL: &str = "Import the name outside `if TYPE_CHECKING`.";
const KEEP_OFFER: &str = "Keep it until a major release, beside its successor if it has one.";
const KEEP_EXTRA: &str = "Keep the extra until a major release, empty if nothing is left in it.";
const MEND_TARGET: &str = "Point it at the new place, or keep the old name as an alias.";

cases! {
    P1 None Use SAFE "Positional-only parameters renamed"
        "def f(a, b, /): ..."
        => "def f(x, y, /): ...";
    P2 Breaking Use DEFAULT "New required positional-only parameter"
        "def f(a, b, /): ..."
        => "def f(x, y, z, /): ...";
    P3 Breaking Use KEEP_PARAMETER "Required positional-only parameter removed"
        "def f(a, b, /): ..."
        => "def f(x, /): ...";
    P4 Additive Use SAFE "New optional positional-only parameter"
        "def f(a, /): ..."
        => "def f(x, y=5, /): ...";
    P5 Breaking Use KEEP_PARAMETER "Optional positional-only parameter removed"
        "def f(a, b=1, /): ..."
        => "def f(x, /): ...";
    P6 Additive Use SAFE "Positional-only parameter became optional"
        "def f(a, b, /): ..."
        => "def f(x, y=5, z=6, /): ...";
    P7 Breaking Use KEEP_DEFAULT "Positional-only parameter became required"
        "def f(a, b=1, /): ..."
        => "def f(x, y, /): ...";
    PK1 None Use SAFE "Same parameters"
        "def f(a, b): ..."
        => "def f(a, b): ...";
    PK2 Breaking Use KEEP_NAME "Parameter renamed"
        "def f(a, b): ..."
        => "def f(x, y): ...";
    PK3 Breaking Use DEFAULT "New required parameter"
        "def f(a, b): ..."
        => "def f(a, b, c): ...";
    PK4 Additive Use SAFE "New optional parameter"
        "def f(a, b): ..."
        => "def f(a, b, c=0): ...";
    PK5 Breaking Use KEEP_PARAMETER "Required parameter removed"
        "def f(a, b): ..."
        => "def f(a): ...";
    PK6 Breaking Use KEEP_PARAMETER "Optional parameter removed"
        "def f(a, b=1, c=2): ..."
        => "def f(a, b=1): ...";
    PK7 Additive Use SAFE "Parameter became optional"
        "def f(a, b, c=3): ..."
        => "def f(a, b=2, c=3): ...";
    PK8 Breaking Use KEEP_ORDER "Parameters reordered"
        "def f(a, b): ..."
        => "def f(b, a): ...";
    PK9 Breaking Use KEEP_DEFAULT "Parameter became required"
        "def f(a, b=1): ..."
        => "def f(a, b): ...";
    K1 None Use SAFE "Same keyword-only parameters"
        "def f(*, a, b): ..."
        => "def f(*, a, b): ...";
    K2 Breaking Use KEEP_NAME "Keyword-only parameter renamed"
        "def f(*, a, b): ..."
        => "def f(*, x, y): ...";
    K3 Breaking Use DEFAULT "New required keyword-only parameter"
        "def f(*, a, b): ..."
        => "def f(*, a, b, c): ...";
    K4 Additive Use SAFE "New optional keyword-only parameter"
        "def f(*, a, b): ..."
        => "def f(*, a, b, c=0): ...";
    K5 Breaking Use KEEP_PARAMETER "Required keyword-only parameter removed"
        "def f(*, a, b): ..."
        => "def f(*, a): ...";
    K6 Breaking Use KEEP_PARAMETER "Optional keyword-only parameter removed"
        "def f(*, a, b=1, c=2): ..."
        => "def f(*, a, b=1): ...";
    K7 Additive Use SAFE "Keyword-only parameter became optional"
        "def f(*, a, b, c=3): ..."
        => "def f(*, a, b=2, c=3): ...";
    K8 None Use SAFE "Keyword-only parameters reordered"
        "def f(*, a, b): ..."
        => "def f(*, b, a): ...";
    K9 Breaking Use KEEP_DEFAULT "Keyword-only parameter became required"
        "def f(*, a, b=1): ..."
        => "def f(*, a, b): ...";
    AP1 Additive Use SAFE "Positional-only parameters replaced by `*args`"
        "def f(a, b, /): ..."
        => "def f(*args): ...";
    AP2 Additive Use SAFE "`*args` added after positional-only parameters"
        "def f(a, b, /): ..."
        => "def f(x, *args): ...";
    AP3 Breaking Use KEEP_POSITIONS "Positional-only parameters replaced by `**kwargs`"
        "def f(a, b, /): ..."
        => "def f(**kwargs): ...";
    AP4 Additive Use SAFE "Positional-only parameters opened to `*args` and `**kwargs`"
        "def f(a, b, /): ..."
        => "def f(*args, **kwargs): ...";
    AP5 Breaking Use KEEP_POSITIONS "Fewer positions, with `**kwargs` instead"
        "def f(a, b, /): ..."
        => "def f(a=1, **kwargs): ...";
    AP6 Breaking Use KEEP_POSITIONS "Positional-only parameters replaced by keyword-only ones"
        "def f(a, b, /): ..."
        => "def f(*, k=5): ...";
    AP7 Breaking Use DEFAULT "`*args` added with a required keyword"
        "def f(a, b, /): ..."
        => "def f(*args, k): ...";
    AP8 Additive Use SAFE "Positional-only parameters can now be named"
        "def f(a, b, /): ..."
        => "def f(x, y): ...";
    AP9 Additive Use SAFE "`**kwargs` added after positional-only parameters"
        "def f(a, b, /): ..."
        => "def f(x, y=1, **kwargs): ...";
    AP10 Additive Use SAFE "`*args` added with an optional keyword"
        "def f(a, b, /): ..."
        => "def f(*args, k=5): ...";
    AP11 Additive Use SAFE "First parameter, optional and keyword-only"
        "def f(): ..."
        => "def f(*, k=5): ...";
    APK1 Breaking Use KEEP_KEYWORDS "Parameters replaced by `*args`"
        "def f(a, b): ..."
        => "def f(*args): ...";
    APK2 Breaking Use KEEP_KEYWORDS "Parameters replaced by another and `*args`"
        "def f(a, b): ..."
        => "def f(x, *args): ...";
    APK3 Breaking Use KEEP_POSITIONS "Parameters replaced by `**kwargs`"
        "def f(a, b): ..."
        => "def f(**kwargs): ...";
    APK4 Additive Use SAFE "Parameters opened to `*args` or `**kwargs`"
        "def f(a, b): ..."
        => "def f(*args, **kwargs): ...";
    APK5 Breaking Use KEEP_POSITIONS "Some parameters left to `**kwargs`"
        "def f(a, b): ..."
        => "def f(a=1, **kwargs): ...";
    APK6 Breaking Use KEEP_KEYWORDS "Parameters replaced by `*args` and a required keyword"
        "def f(a, b): ..."
        => "def f(*args, k): ...";
    APK7 Breaking Use KEEP_NAME "Parameters renamed, with `**kwargs` added"
        "def f(a, b): ..."
        => "def f(x, y=1, **kwargs): ...";
    APK8 Breaking Use KEEP_KEYWORDS "Parameters replaced by `*args` and an optional keyword"
        "def f(a, b): ..."
        => "def f(*args, k=5): ...";
    AK1 Breaking Use KEEP_KEYWORDS "Keyword-only parameters replaced by `*args`"
        "def f(*, a, b): ..."
        => "def f(*args): ...";
    AK2 Breaking Use KEEP_KEYWORDS "Keyword-only parameters replaced by a position and `*args`"
        "def f(*, a, b): ..."
        => "def f(x, *args): ...";
    AK3 Additive Use SAFE "Keyword-only parameters opened to `**kwargs`"
        "def f(*, a, b): ..."
        => "def f(**kwargs): ...";
    AK4 Additive Use SAFE "Keyword-only parameters opened to `*args` and `**kwargs`"
        "def f(*, a, b): ..."
        => "def f(*args, **kwargs): ...";
    AK5 Additive Use SAFE "Some keyword-only parameters left to `**kwargs`"
        "def f(*, a, b): ..."
        => "def f(a=1, **kwargs): ...";
    AK6 Breaking Use KEEP_KEYWORDS "Keyword-only parameters replaced by `*args` and a required keyword"
        "def f(*, a, b): ..."
        => "def f(*args, k): ...";
    AK7 Breaking Use DEFAULT "Keyword-only parameters replaced by a required one and `**kwargs`"
        "def f(*, a, b): ..."
        => "def f(x, y=1, **kwargs): ...";
    AK8 Breaking Use KEEP_KEYWORDS "Keyword-only parameters replaced by `*args` and an optional keyword"
        "def f(*, a, b): ..."
        => "def f(*args, k=5): ...";
    T0 Breaking Types FIRST_ANNOTATION "Parameter that took anything now has a type"
        "from typing import Any\ndef f(a: Any): ..."
        => "from typing import Any\ndef f(a: int): ...";
    T1 None Types SAFE "Same type"
        "def f(a: int): ..."
        => "def f(a: int): ...";
    T2 Breaking Types WIDEN "Parameter type narrowed"
        "class Animal: ...\nclass Cat(Animal): ...\nclass Dog(Animal): ...\ndef f(a: Animal): ..."
        => "class Animal: ...\nclass Cat(Animal): ...\nclass Dog(Animal): ...\ndef f(a: Cat): ...";
    T3 Breaking Types WIDEN "Parameter type narrowed from an abstract type to a concrete one"
        "from collections.abc import Sized\ndef f(a: Sized): ..."
        => "from collections.abc import Sized\ndef f(a: list): ...";
    T4 Additive Types SAFE "Parameter type widened to a union"
        "def f(a: int): ..."
        => "def f(a: int | str): ...";
    T5 Additive Types SAFE "Parameter now takes `None`"
        "def f(a: int): ..."
        => "def f(a: int | None): ...";
    T6 Breaking Types PROMOTION "Parameter type moved along `int`, `float`, `complex`"
        "def f(a: int): ..."
        => "def f(a: float): ...";
    T7 Additive Types SAFE "Parameter type widened to an abstract type"
        "from numbers import Integral, Real\ndef f(a: Integral): ..."
        => "from numbers import Integral, Real\ndef f(a: Real): ...";
    T8 Breaking Types WIDEN "Parameter type replaced by an unrelated one"
        "from __future__ import annotations\nfrom typing import TYPE_CHECKING\nif TYPE_CHECKING:\n    from numpy import uint8, uint16\ndef f(a: uint8): ..."
        => "from __future__ import annotations\nfrom typing import TYPE_CHECKING\nif TYPE_CHECKING:\n    from numpy import uint8, uint16\ndef f(a: uint16): ...";
    T9 Additive Types SAFE "Parameter type widened to a base class"
        "class Animal: ...\nclass Cat(Animal): ...\nclass Dog(Animal): ...\ndef f(a: Cat): ..."
        => "class Animal: ...\nclass Cat(Animal): ...\nclass Dog(Animal): ...\ndef f(a: Animal): ...";
    T10 Breaking Types WIDEN "Element type of a parameter narrowed or replaced"
        "def f(a: list[int]): ..."
        => "def f(a: list[str]): ...";
    T11 Additive Types ELEMENTS "Element type of a parameter widened"
        "class Animal: ...\nclass Cat(Animal): ...\nclass Dog(Animal): ...\ndef f(a: list[Dog]): ..."
        => "class Animal: ...\nclass Cat(Animal): ...\nclass Dog(Animal): ...\ndef f(a: list[Animal]): ...";
    T12 Additive Use SAFE "Function became a callable object or a class"
        "def f(x: int): ..."
        => "class _F:\n    def __call__(self, x: int): ...\nf = _F()";
    T13 Breaking Types KEEP_KIND "Callable object or class became a function"
        "class _F:\n    def __call__(self, x: int): ...\nf = _F()"
        => "def f(x: int): ...";
    T14 None Use SAFE "Attribute became a full property, or the reverse"
        "class Box:\n    def __init__(self):\n        self.size = 1"
        => "class Box:\n    def __init__(self):\n        self._size = 1\n    @property\n    def size(self):\n        return self._size\n    @size.setter\n    def size(self, value):\n        self._size = value\n    @size.deleter\n    def size(self):\n        del self._size";
    T15 Breaking Use KEEP_ACCESS "Attribute can no longer be written or deleted"
        "class Box:\n    def __init__(self):\n        self.size = 1"
        => "class Box:\n    def __init__(self):\n        self._size = 1\n    @property\n    def size(self):\n        return self._size";
    T16 Additive Use SAFE "Read-only property became an attribute"
        "class Box:\n    def __init__(self):\n        self._size = 1\n    @property\n    def size(self):\n        return self._size"
        => "class Box:\n    def __init__(self):\n        self.size = 1";
    T17 Additive Use SAFE "Property gained a setter or deleter"
        "class Box:\n    def __init__(self):\n        self._size = 1\n    @property\n    def size(self):\n        return self._size"
        => "class Box:\n    def __init__(self):\n        self._size = 1\n    @property\n    def size(self):\n        return self._size\n    @size.setter\n    def size(self, value):\n        self._size = value\n    @size.deleter\n    def size(self):\n        del self._size";
    T18 Breaking Use KEEP_ACCESS "Property lost its setter or deleter"
        "class Box:\n    def __init__(self):\n        self._size = 1\n    @property\n    def size(self):\n        return self._size\n    @size.setter\n    def size(self, value):\n        self._size = value\n    @size.deleter\n    def size(self):\n        del self._size"
        => "class Box:\n    def __init__(self):\n        self._size = 1\n    @property\n    def size(self):\n        return self._size";
    T19 Breaking Behavior EXCEPTIONS "Raised exceptions changed"
        "def f(x: int) -> int:\n    return x"
        => "def f(x: int) -> int:\n    if x < 0:\n        raise ValueError(x)\n    return x";
    C0a None Types SAFE "No constraint on either side"
        "from __future__ import annotations\ndef f(a: int): ..."
        => "from __future__ import annotations\ndef f(a: int): ...";
    C0b None Types SAFE "Same constraint"
        "from __future__ import annotations\ndef f(a: int(_ < 10)): ..."
        => "from __future__ import annotations\ndef f(a: int(_ < 10)): ...";
    C1 Breaking Types CONSTRAINT "Constraint added to a parameter"
        "from __future__ import annotations\ndef f(a: int): ..."
        => "from __future__ import annotations\ndef f(a: int(_ < 20)): ...";
    C2 Additive Types SAFE "Constraint removed from a parameter"
        "from __future__ import annotations\ndef f(a: int(_ < 10)): ..."
        => "from __future__ import annotations\ndef f(a: int): ...";
    C3 Additive Types SAFE "Constraint on a parameter loosened"
        "from __future__ import annotations\ndef f(a: int(_ < 10)): ..."
        => "from __future__ import annotations\ndef f(a: int(_ < 20)): ...";
    C4 Breaking Types CONSTRAINT "Constraint on a parameter tightened"
        "from __future__ import annotations\ndef f(a: int(_ < 20)): ..."
        => "from __future__ import annotations\ndef f(a: int(_ < 10)): ...";
    M1 Additive Use SAFE "Name added"
        "def f(): ...\ndef g(): ..."
        => "def f(): ...\ndef g(): ...\ndef h(): ...";
    M2 Breaking Use KEEP_NAME_ALIVE "Function or method removed"
        "def f(): ...\ndef g(): ..."
        => "def f(): ...";
    M3 Breaking Use NEW_FUNCTION "Changed between `def` and `async def`"
        "def f(x: int):\n    return x"
        => "async def f(x: int):\n    return x";
    M4 Breaking Use NEW_FUNCTION "Changed between a function and a generator"
        "def f(x: int):\n    return x"
        => "def f(x: int):\n    yield x";
    M5 Breaking Use KEEP_NAME_ALIVE "Module, class, constant or attribute removed"
        "LIMIT = 3\nclass Box: ..."
        => "class Box: ...";
    M6 None Use SAFE "Private name changed"
        "def _f(): ...\ndef _g(): ...\ndef h(): ..."
        => "def _f(): ...\ndef h(): ...";
    M7 Breaking Use KEEP_EXPORT "Name dropped from `__all__`"
        "__all__ = [\"f\", \"g\"]\ndef f(): ...\ndef g(): ..."
        => "__all__ = [\"f\"]\ndef f(): ...\ndef g(): ...";
    M8 Additive Use SAFE "Enum member added"
        "from enum import Enum, auto\nclass Color(Enum):\n    RED = auto()\n    GREEN = auto()"
        => "from enum import Enum, auto\nclass Color(Enum):\n    RED = auto()\n    GREEN = auto()\n    BLUE = auto()";
    M9 Breaking Use ENUM_ALIAS "Enum member removed"
        "from enum import Enum, auto\nclass Color(Enum):\n    RED = auto()\n    GREEN = auto()"
        => "from enum import Enum, auto\nclass Color(Enum):\n    RED = auto()";
    M10 Breaking Behavior ENUM_ORDER "Enum members reordered or given other values"
        "from enum import Enum, auto\nclass Color(Enum):\n    RED = auto()\n    GREEN = auto()\n    BLUE = auto()"
        => "from enum import Enum, auto\nclass Color(Enum):\n    GREEN = auto()\n    RED = auto()\n    BLUE = auto()";
    S1 Breaking Use KEEP_ORDER "Parameter inserted before others"
        "def f(a, b=1): ..."
        => "def f(a, c=0, b=1): ...";
    S2 Breaking Use KEEP_POSITIONS "Parameter became keyword-only"
        "def f(a): ..."
        => "def f(*, a): ...";
    S3 Breaking Use KEEP_KEYWORDS "Parameter became positional-only"
        "def f(a): ..."
        => "def f(a, /): ...";
    S4 Breaking Use KEEP_PARAMETER "`*args` removed"
        "def f(a, *rest): ..."
        => "def f(a): ...";
    S5 Breaking Use KEEP_PARAMETER "`**kwargs` removed"
        "def f(a, **options): ..."
        => "def f(a): ...";
    S6 Additive Use SAFE "Keyword-only parameter can now be passed by position"
        "def f(*, a): ..."
        => "def f(a): ...";
    S7 None Use SAFE "Optional parameter left to `*args` or `**kwargs`"
        "def f(*, a=1, **options): ..."
        => "def f(**options): ...";
    S8 Breaking Use KEEP_KIND "Static or class method now needs an instance"
        "class Box:\n    @staticmethod\n    def parse(text): ..."
        => "class Box:\n    def parse(self, text): ...";
    S9 Breaking Types KEEP_OVERLOAD "Overload removed"
        "from typing import overload\n@overload\ndef f(x: int) -> int: ...\n@overload\ndef f(x: str) -> str: ...\n@overload\ndef f(x: bytes) -> bytes: ...\ndef f(x): return x"
        => "from typing import overload\n@overload\ndef f(x: int) -> int: ...\n@overload\ndef f(x: str) -> str: ...\ndef f(x): return x";
    S10 Additive Types SAFE "Overload added"
        "from typing import overload\n@overload\ndef f(x: int) -> int: ...\n@overload\ndef f(x: str) -> str: ...\ndef f(x): return x"
        => "from typing import overload\n@overload\ndef f(x: int) -> int: ...\n@overload\ndef f(x: str) -> str: ...\n@overload\ndef f(x: bytes) -> bytes: ...\ndef f(x): return x";
    S11 None Use REVIEW "Decorator that zvic cannot see added or removed"
        "def f(a): ..."
        => "from somelib import wrap\n@wrap\ndef f(a): ...";
    S12 Breaking Use KEEP_PARAMETER "Argument is now always refused"
        "def read(path, mode=None):\n    if not path:\n        raise ValueError\n    return path"
        => "def read(path, mode=None):\n    if not path:\n        raise ValueError\n    if mode is not None:\n        raise TypeError(\"mode\")\n    return path";
    S13 Breaking Use KEEP_WORKING "Function now only raises"
        "def load(path): return path"
        => "def load(path): raise NotImplementedError(\"use read\")";
    R1 Breaking Types NARROW_RESULT "Result or attribute type widened or replaced"
        "def f() -> str: ..."
        => "def f() -> str | None: ...";
    R2 Additive Types SAFE "Result or attribute type narrowed"
        "def f() -> str | None: ..."
        => "def f() -> str: ...";
    R3 Breaking Types WIDEN "Type alias narrowed or replaced"
        "Key = int | str"
        => "Key = int | bytes";
    R4 Additive Types SAFE "Type alias widened"
        "Key = int | str"
        => "Key = int | str | bytes";
    R5 Breaking Types TYPE_PARAMETERS "Type parameters of a class changed"
        "class Box[T]: ..."
        => "class Box[T, U]: ...";
    R6 Breaking Use NEW_FUNCTION "Result has another length, or is of a class that lacks members"
        "def split(text): return text, text"
        => "def split(text): return text, text, text";
    R7 Breaking Use KEEP_DECORATOR "Function lost what `singledispatch` or a cache gave it"
        "from functools import singledispatch\n@singledispatch\ndef show(value, /): ..."
        => "def show(value, /): ...";
    H1 Breaking Use KEEP_BASE "Base class lost"
        "class Missing(KeyError): ..."
        => "class Missing(ValueError): ...";
    H2 Additive Use SAFE "Base class gained"
        "class Missing(LookupError): ..."
        => "class Missing(KeyError): ...";
    H3 Breaking Use KEEP_HASH "No longer hashable"
        "class Key: ..."
        => "class Key:\n    def __eq__(self, other): return True";
    H4 Breaking Use KEEP_BASE "Class no longer satisfies a public protocol"
        "from typing import Protocol\nclass Task(Protocol):\n    def _step(self): ...\nclass Job:\n    def _step(self): ..."
        => "from typing import Protocol\nclass Task(Protocol):\n    def _step(self): ...\nclass Job: ...";
    H5 Breaking Use GIVE_BODY "Class became abstract"
        "from abc import ABC\nclass Sink(ABC): ..."
        => "from abc import ABC, abstractmethod\nclass Sink(ABC):\n    @abstractmethod\n    def write(self): ...";
    H6 Breaking Use KEEP_ACCESS "Instances became frozen"
        "from dataclasses import dataclass\n@dataclass\nclass Point:\n    x: int"
        => "from dataclasses import dataclass\n@dataclass(frozen=True)\nclass Point:\n    x: int";
    H7 Breaking Use TUPLE_LENGTH "Named tuple changed its length or order"
        "from collections import namedtuple\nPair = namedtuple(\"Pair\", \"a b\")"
        => "from collections import namedtuple\nPair = namedtuple(\"Pair\", \"a b c\", defaults=[0])";
    H8 Breaking Use KEEP_ACCESS "Attribute no longer readable on the class"
        "class Model:\n    table: str = \"models\""
        => "class Model:\n    table: str";
    H9 Breaking Use KEEP_KIND "Name now refers to another kind of thing"
        "class Box:\n    def size(self): return 1"
        => "class Box:\n    @property\n    def size(self): return 1";
    H10 Breaking Use REVIEW "Definition replaced by one that zvic cannot see"
        "def parse(text): ..."
        => "from somelib import parse as parse";
    H11 Breaking Use KEEP_CHECKABLE "Class can no longer be used in `isinstance`"
        "from typing import Protocol, runtime_checkable\n@runtime_checkable\nclass Sink(Protocol):\n    def write(self): ..."
        => "from typing import Protocol\nclass Sink(Protocol):\n    def write(self): ...";
    H12 Breaking Behavior KEEP_STORAGE "Slots took away new attributes or weak references"
        "class Node: ..."
        => "class Node:\n    __slots__ = ()";
    H13 Breaking Behavior KEEP_PATTERNS "Class patterns take other attributes by position"
        "class Point:\n    __match_args__ = (\"x\",)\n    x = 0"
        => "class Point:\n    x = 0";
    E1 Breaking Extend GIVE_BODY "New abstract method or protocol member"
        "from abc import ABC, abstractmethod\nclass Sink(ABC):\n    @abstractmethod\n    def write(self): ..."
        => "from abc import ABC, abstractmethod\nclass Sink(ABC):\n    @abstractmethod\n    def write(self): ...\n    @abstractmethod\n    def flush(self): ...";
    E2 Breaking Extend NEW_FUNCTION "Abstract method or protocol member asks more of implementers"
        "from abc import ABC, abstractmethod\nclass Sink(ABC):\n    @abstractmethod\n    def write(self, data): ..."
        => "from abc import ABC, abstractmethod\nclass Sink(ABC):\n    @abstractmethod\n    def write(self, data, timeout=None): ...";
    E3 Breaking Extend FINAL "Class or method became final"
        "class Box: ..."
        => "from typing import final\n@final\nclass Box: ...";
    E4 Additive Extend SAFE "No longer abstract or final"
        "from typing import final\n@final\nclass Box: ..."
        => "class Box: ...";
    E5 Breaking Extend SPARE_OVERRIDES "Class calls its own method with an argument that overrides do not take"
        "class View:\n    def render(self): ...\n    def run(self): self.render()"
        => "class View:\n    def render(self, theme=None): ...\n    def run(self): self.render(theme=1)";
    Y1 Breaking Types OPTIONAL_KEY "`TypedDict` key added as required, or became required"
        "from typing import NotRequired, TypedDict\nclass Options(TypedDict):\n    name: str"
        => "from typing import NotRequired, TypedDict\nclass Options(TypedDict):\n    name: str\n    depth: int";
    Y2 Breaking Types KEEP_KEY "`TypedDict` key removed, or no longer sure to be there"
        "from typing import NotRequired, TypedDict\nclass Options(TypedDict):\n    name: str\n    depth: int"
        => "from typing import NotRequired, TypedDict\nclass Options(TypedDict):\n    name: str";
    Y3 Additive Types SAFE "`TypedDict` key added, or its presence relaxed safely"
        "from typing import NotRequired, TypedDict\nclass Options(TypedDict):\n    name: str"
        => "from typing import NotRequired, TypedDict\nclass Options(TypedDict):\n    name: str\n    depth: NotRequired[int]";
    D1 Additive Use SAFE "Marked as deprecated"
        "def f(): ..."
        => "from warnings import deprecated\n@deprecated(\"use g\")\ndef f(): ...";
    V1 None Behavior REVIEW "Default value changed"
        "def poll(wait=5): ..."
        => "def poll(wait=10): ...";
    V2 None Behavior REVIEW "Constant changed"
        "PORT = 8080"
        => "PORT = 9090";
    I1 Breaking Use MEND_IMPORT "Import of a module or name that is not there"
        "def render(text): ..."
        => "from ._text import clean as _clean\ndef render(text): ...";
    I2 Breaking Use UNTIE "Name that is not bound yet, in a cycle of imports"
        "from .client import Client\nLIMIT = 3\n# pkg/client.py\nclass Client: ..."
        => "from .client import Client\nLIMIT = 3\n# pkg/client.py\nfrom . import LIMIT\nclass Client: ...";
    I3 Breaking Use MEND_ALL "Name in `__all__` that nothing binds"
        "__all__ = [\"load\"]\ndef load(): ..."
        => "__all__ = [\"load\", \"sav\"]\ndef load(): ...";
    I4 Breaking Use BIND_FIRST "Name that is unbound when it is evaluated"
        "from decimal import Decimal\ndef f(x: Decimal): ..."
        => "from typing import TYPE_CHECKING\nif TYPE_CHECKING:\n    from decimal import Decimal\ndef f(x: Decimal): ...";
    I5 Breaking Use EVERY_PYTHON "Syntax or a standard name that a Python allowed by `requires-python` lacks"
        "def load(path): ...\n# pyproject.toml\n[project]\nname = \"pkg\"\nrequires-python = \">=3.10\""
        => "import tomllib\ndef load(path): ...\n# pyproject.toml\n[project]\nname = \"pkg\"\nrequires-python = \">=3.10\"";
    I6 Breaking Use GUARD_IMPORT "Import of a dependency that only an extra or a marker installs"
        "def draw():\n    import matplotlib\n# pyproject.toml\n[project]\nname = \"pkg\"\noptional-dependencies.plot = [\"matplotlib\"]"
        => "import matplotlib\ndef draw(): ...\n# pyproject.toml\n[project]\nname = \"pkg\"\noptional-dependencies.plot = [\"matplotlib\"]";
    I7 Breaking Use QUOTE_WHOLE "Statement that raises when the module is imported"
        "class Node:\n    def link(self, to: \"Node | None\"): ..."
        => "class Node:\n    def link(self, to: \"Node\" | None): ...";
    I8 Breaking Use IMPORT_FOR_REAL "Type of a model's field that only type checkers see"
        "from pathlib import Path\nfrom pydantic import BaseModel\nclass Job(BaseModel):\n    where: \"Path\""
        => "from typing import TYPE_CHECKING\nif TYPE_CHECKING:\n    from pathlib import Path\nfrom pydantic import BaseModel\nclass Job(BaseModel):\n    where: \"Path\"";
    W1 Breaking Use KEEP_OFFER "Command or entry point removed"
        "def main(): ...\n# pyproject.toml\n[project]\nname = \"pkg\"\nscripts.shop = \"pkg:main\""
        => "def main(): ...\n# pyproject.toml\n[project]\nname = \"pkg\"";
    W2 Breaking Use MEND_TARGET "Target of a command or entry point is gone"
        "def _main(): ...\n# pyproject.toml\n[project]\nname = \"pkg\"\nscripts.shop = \"pkg:_main\""
        => "def _run(): ...\n# pyproject.toml\n[project]\nname = \"pkg\"\nscripts.shop = \"pkg:_main\"";
    W3 Breaking Use KEEP_EXTRA "Extra removed"
        "# pyproject.toml\n[project]\nname = \"pkg\"\noptional-dependencies.html = [\"lxml\"]"
        => "# pyproject.toml\n[project]\nname = \"pkg\"";
    W4 Breaking Use KEEP_OFFER "`__main__` removed"
        "def main(): ...\n# pkg/__main__.py\nfrom . import main\nmain()"
        => "def main(): ...";
    W5 Breaking Types KEEP_OFFER "`py.typed` removed"
        "def f(a: int): ...\n# pkg/py.typed"
        => "def f(a: int): ...";
    W6 None Use REVIEW "`requires-python` raised"
        "# pyproject.toml\n[project]\nname = \"pkg\"\nrequires-python = \">=3.10\""
        => "# pyproject.toml\n[project]\nname = \"pkg\"\nrequires-python = \">=3.11\"";
    U1 Breaking Use KEEP_USED "A dependent's use fails, although no public change stands for it"
        "def _probe(): ...\n# ../plugin/plugin.py\nfrom pkg import _probe\n# zvic.toml\ndependents = [\"../plugin\"]"
        => "# ../plugin/plugin.py\nfrom pkg import _probe\n# zvic.toml\ndependents = [\"../plugin\"]";
}
