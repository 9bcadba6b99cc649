//! Small packages whose parts depend on each other, made from a list of choices.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::support::Repo;

/// One definition in its versions. The definitions of a module can stand in any order, and each
/// name after a `$` can be replaced.
struct Part {
    module: &'static str,
    versions: &'static [&'static str],
}

const fn part(module: &'static str, versions: &'static [&'static str]) -> Part {
    Part { module, versions }
}

const IMPORTS: [(&str, &str); 6] = [
    ("__init__", ""),
    ("errors", ""),
    ("_helpers", "import functools\nfrom .errors import *\n"),
    ("kinds", "from dataclasses import dataclass\nfrom typing import *\n"),
    ("base", "from typing import *\nfrom lib import $foreign\nT = TypeVar('T')\n"),
    (
        "core",
        "from . import _helpers\nfrom .base import *\nfrom .errors import *\nfrom .kinds import *\n",
    ),
];

const PARTS: &[Part] = &[
    part(
        "__init__",
        &[
            "from .core import $Box, $load",
            "from .core import $Box",
            "from .core import $Box, $load, $make",
        ],
    ),
    part(
        "errors",
        &[
            "class $Oops(ValueError): ...",
            "class $Oops(KeyError): ...",
            "class $Oops(ValueError, KeyError): ...",
        ],
    ),
    part("_helpers", &["def _$setup(o):\n    o.$size = 1", "def _$setup(o):\n    pass"]),
    part(
        "_helpers",
        &[
            "def _$check(x, $strict=False, $quiet=False):\n    return x",
            "def _$check(x, $strict=False, $quiet=False):\n    len(x.strip())\n    return x",
            "def _$check(x, $strict=False, $quiet=False):\n    if $strict:\n        raise KeyError\n    return x",
            "def _$check(x, $strict=False, $quiet=False):\n    if not x:\n        raise $Oops\n    return x",
            "def _$check(x, $strict=False, $quiet=False):\n    x.$validate()\n    return x",
        ],
    ),
    part(
        "_helpers",
        &["def _$target(a, b=1): ...", "def _$target(a): ...", "def _$target(a, b=1, c=2): ..."],
    ),
    part(
        "_helpers",
        &[
            "class _$Result:\n    def $first(self): ...",
            "class _$Result:\n    def $last(self): ...",
        ],
    ),
    part(
        "kinds",
        &["$Key = Union[int, str]", "$Key = Union[int, bytes]", "$Key = Union[int, str, bytes]"],
    ),
    part(
        "kinds",
        &[
            "class $Options(TypedDict):\n    $depth: int\n    $limits: '$Limits'",
            "class $Options(TypedDict, total=False):\n    $depth: int\n    $limits: '$Limits'",
        ],
    ),
    part(
        "kinds",
        &[
            "class $Limits(TypedDict):\n    $low: int",
            "class $Limits(TypedDict):\n    $low: int\n    $high: int",
        ],
    ),
    part(
        "kinds",
        &[
            "@dataclass\nclass $Point:\n    $low: int\n    $high: int = 0",
            "@dataclass\nclass $Point:\n    $low: int",
            "@dataclass(frozen=True)\nclass $Point:\n    $low: int\n    $high: int = 0",
        ],
    ),
    part(
        "base",
        &[
            "class $Root(Generic[T]): ...\nclass $Base($Root['$Twig.$Kind']):\n    class $Kind: ...\n    def $run(self): ...\nclass $Twig($Base):\n    def $run(self): ...",
            "class $Root(Generic[T]): ...\nclass $Base($Root['$Twig.$Kind']):\n    class $Kind: ...\n    def $run(self): ...\nclass $Twig($Base): ...",
            "class $Root(Generic[T]): ...\nclass $Base($Root['$Twig.$Kind']):\n    class $Kind: ...\nclass $Twig($Base):\n    def $run(self): ...",
        ],
    ),
    part(
        "base",
        &[
            "class $Form:\n    def $validate(self): ...",
            "class $Form:\n    def $validate(self):\n        raise KeyError",
        ],
    ),
    part("base", &["@$foreign\ndef $wrapped(a): ...", "@$foreign\ndef $wrapped(a, b): ..."]),
    part(
        "core",
        &[
            "class $Box($Base):\n    def __init__(self):\n        self.$size = 1",
            "class $Box($Base):\n    def __init__(self):\n        _helpers._$setup(self)",
            "class $Box($Base):\n    def __init__(self):\n        pass",
            "class $Box($Base):\n    def __init__(self, a):\n        _helpers._$setup(self)",
            "class $Box:\n    def __init__(self):\n        self.$size = 1\n    def $run(self): ...",
        ],
    ),
    part(
        "core",
        &[
            "def $load(x):\n    if not x:\n        raise KeyError",
            "def $load(x):\n    x.$validate()",
            "def $load(x):\n    x.strip()",
            "def $load(x):\n    _helpers._$check(x, $quiet=True)",
            "def $load(x):\n    _helpers._$check(x, $strict=True)",
        ],
    ),
    part(
        "core",
        &[
            "def $send(a, b=1): ...",
            "def $send(*args, **kwargs):\n    return _helpers._$target(*args, **kwargs)",
        ],
    ),
    part(
        "core",
        &[
            "def $make():\n    return _helpers._$Result()",
            "def $make() -> _helpers._$Result: ...",
            "def $make(): ...",
        ],
    ),
    part(
        "core",
        &[
            "def $find(key: $Key): ...",
            "def $find(key: Union[int, str]): ...",
            "def $find(key: int): ...",
        ],
    ),
    part(
        "core",
        &[
            "def $apply(a: $Options): ...",
            "def $apply(a: $Options) -> $Limits: ...",
            "def $apply(a): ...",
        ],
    ),
];

/// Spellings that once decided a verdict, or that sort first or last.
const SYLLABLES: [&str; 6] = ["a", "zz", "check_attributes", "verbose", "leaf", "x9"];

/// For each part, which version it has.
#[derive(Debug, Clone)]
pub struct Package(Vec<usize>);

/// How a package is written, which must make no difference.
#[derive(Debug, Clone)]
pub struct Writing {
    order: Vec<usize>,
    /// What goes before each name, picked by its letters.
    prefixes: Vec<&'static str>,
}

impl Default for Writing {
    fn default() -> Self {
        Self { order: (0..PARTS.len()).collect(), prefixes: vec![""] }
    }
}

impl Writing {
    fn with_names(&self, text: &str) -> String {
        let mut pieces = text.split('$');
        let mut written = pieces.next().unwrap().to_owned();
        for piece in pieces {
            let letters = piece.bytes().take_while(u8::is_ascii_alphabetic).map(usize::from);
            let mut prefix = self.prefixes[letters.sum::<usize>() % self.prefixes.len()].to_owned();
            if !prefix.is_empty() && piece.starts_with(char::is_uppercase) {
                prefix[..1].make_ascii_uppercase();
            }
            written += &(prefix + piece);
        }
        written
    }
}

impl Package {
    pub fn write(&self, repo: &Repo, folder: &str, writing: &Writing) {
        for (module, imports) in IMPORTS {
            let mut text = imports.to_owned();
            for &index in writing.order.iter().filter(|&&index| PARTS[index].module == module) {
                text += PARTS[index].versions[self.0[index]];
                text += "\n";
            }
            repo.write(format!("{folder}/{module}.py"), writing.with_names(&text));
        }
    }
}

pub fn package() -> impl Strategy<Value = Package> {
    PARTS.iter().map(|part| 0..part.versions.len()).collect::<Vec<_>>().prop_map(Package)
}

/// A package and its later states. A few parts are edited again and again, so that the edits
/// combine.
pub fn chain(length: usize) -> impl Strategy<Value = Vec<Package>> {
    let with_many_versions: Vec<usize> =
        (0..PARTS.len()).filter(|&index| PARTS[index].versions.len() > 3).collect();
    let edited = (prop::sample::select(with_many_versions), 0..PARTS.len());
    let edits = prop::collection::vec((prop::bool::weighted(0.7), 1..60usize), length - 1);
    (package(), edited, edits).prop_map(|(first, (often, seldom), edits)| {
        let mut chain = vec![first];
        for (is_often, step) in edits {
            let mut next = chain[chain.len() - 1].clone();
            let index = if is_often { often } else { seldom };
            let count = PARTS[index].versions.len();
            next.0[index] = (next.0[index] + 1 + step % (count - 1)) % count;
            chain.push(next);
        }
        chain
    })
}

pub fn renaming() -> impl Strategy<Value = Writing> {
    prop::collection::vec(prop::sample::select(SYLLABLES.to_vec()), 13)
        .prop_map(|prefixes| Writing { prefixes, ..Writing::default() })
}

pub fn reordering() -> impl Strategy<Value = Writing> {
    Just(Writing::default().order)
        .prop_shuffle()
        .prop_map(|order| Writing { order, ..Writing::default() })
}

/// The same cases every time, unless `PROPTEST_CASES` asks for more.
pub fn seeded(cases: u32) -> Config {
    let config = Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 50,
        ..Config::default()
    };
    if std::env::var_os("PROPTEST_CASES").is_some() { config } else { Config { cases, ..config } }
}
