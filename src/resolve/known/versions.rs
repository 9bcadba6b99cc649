//! When the standard library gained and lost its names, from the table that scripts/stdlib_versions.py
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

/// The newest Python that the table knows.
pub const NEWEST_PYTHON: Minor = 15;

/// The Pythons that a project's code is evaluated for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Pythons {
    pub oldest: Minor,
    /// The allowed one that is nearest to that of the tables.
    pub usual: Minor,
    pub newest: Minor,
}

impl Pythons {
    /// `declared` are the oldest and the newest that `requires-python` allows.
    pub fn within(declared: Option<[Minor; 2]>) -> Self {
        let [oldest, newest] = declared.unwrap_or([TABLED_PYTHON; 2]);
        let newest = newest.min(NEWEST_PYTHON).max(oldest);
        Self { oldest, usual: TABLED_PYTHON.clamp(oldest, newest), newest }
    }

    /// Without those that another revision does not allow, as long as one is left.
    pub fn shared_with(self, declared: Option<[Minor; 2]>) -> Self {
        let Some([oldest, newest]) = declared else { return self };
        Self::within(Some([self.oldest.max(oldest), self.newest.min(newest)]))
    }

    pub fn unusual(self) -> impl Iterator<Item = Minor> {
        [self.oldest, self.newest].into_iter().filter(move |&python| python != self.usual)
    }
}

/// When a name came, and when it went if it has.
fn row(dotted: &str) -> Option<(Option<Minor>, Option<Minor>)> {
    type Table = FxHashMap<&'static str, (Option<Minor>, Option<Minor>)>;
    static TABLE: LazyLock<Table> = LazyLock::new(|| {
        let row = |line: &'static str| {
            let mut columns = line.split('\t');
            let name = columns.next()?;
            let mut minor = || columns.next()?.parse().ok();
            Some((name, (minor(), minor())))
        };
        include_str!("versions.tsv").lines().filter_map(row).collect()
    });
    TABLE.get(dotted).copied()
}

/// Every top-level module has an answer. Any other name has one if it is newer than its module.
pub fn since(dotted: &str) -> Option<Minor> {
    row(dotted)?.0
}

/// The first Python that lacks a name which earlier ones have, unless its module went with it.
pub fn removed_in(dotted: &str) -> Option<Minor> {
    row(dotted)?.1
}

pub fn is_python_2_builtin(name: &str) -> bool {
    ["basestring", "long", "raw_input", "unichr", "unicode", "xrange"].contains(&name)
}

pub fn is_windows_only(dotted: &str) -> bool {
    WINDOWS_ONLY.contains(&dotted)
}
