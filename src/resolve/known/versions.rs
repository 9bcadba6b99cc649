//! When the standard library gained its names, from the table that scripts/stdlib_versions.py
//! writes.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::model::startup::Minor;

/// The Python that the other table describes.
pub const TABLED_PYTHON: Minor = 13;

const WINDOWS_ONLY: [&str; 11] = [
    "_overlapped",
    "_winapi",
    "_wmi",
    "ctypes.WINFUNCTYPE",
    "ctypes.WinDLL",
    "ctypes.WinError",
    "ctypes.windll",
    "msvcrt",
    "nt",
    "winreg",
    "winsound",
];

/// Every top-level module has an answer. Any other name has one if it is newer than its module.
pub fn since(dotted: &str) -> Option<Minor> {
    static TABLE: LazyLock<FxHashMap<&str, Minor>> = LazyLock::new(|| {
        let row = |line: &'static str| {
            let (name, minor) = line.split_once('\t')?;
            Some((name, minor.parse().ok()?))
        };
        include_str!("versions.tsv").lines().filter_map(row).collect()
    });
    TABLE.get(dotted).copied()
}

pub fn is_python_2_builtin(name: &str) -> bool {
    ["basestring", "long", "raw_input", "unichr", "unicode", "xrange"].contains(&name)
}

pub fn is_windows_only(dotted: &str) -> bool {
    WINDOWS_ONLY.contains(&dotted)
}
