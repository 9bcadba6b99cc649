//! One difference between two interfaces.

use std::sync::Arc;

use serde::Serialize;

use super::cases::Case;
use super::is_within;
use super::message::{Fact, Message, Remark};
use super::startup::Fault;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    None,
    Additive,
    Breaking,
}

/// Who is hurt, in the order of the report.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Scope {
    Use,
    Extend,
    Behavior,
    Types,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Location {
    pub path: String,
    pub line: u32,
    /// Shared, since a long signature can change in many ways.
    pub text: Arc<str>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Change {
    pub case: Case,
    pub level: Level,
    pub scope: Scope,
    pub proven: bool,
    /// It fails the command, or is a break that a release must allow for. Otherwise it has an excuse.
    pub blocks: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub excuse: Option<Excuse>,
    pub accepted: bool,
    /// Why it was accepted.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    pub symbol: String,
    pub also: Vec<String>,
    pub message: Message,
    pub old: Option<Location>,
    pub new: Option<Location>,
    pub witness: Option<String>,
    /// For a failing import, the lines that lead to the one in `new`, from the outermost on.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub chain: Vec<Location>,
    /// A file in the working tree that is not staged, and may hold what an import lacks.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unstaged: Option<String>,
    /// The new path of what was renamed or moved.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub successor: Option<String>,
    /// The lines of a client that meet it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub used_at: Vec<Location>,
    /// The overrides that change in the same way, which are shown with this one.
    #[serde(skip)]
    pub overrides: Vec<String>,
    #[serde(skip)]
    pub is_shown_with_base: bool,
    /// A name is taken away.
    #[serde(skip)]
    pub is_removal: bool,
    /// The old side marks what is taken away as deprecated.
    #[serde(skip)]
    pub was_announced: bool,
    /// Why somebody is taken to rely on it, beyond its being public.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub evidence: Option<Evidence>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Evidence {
    Documented,
    Exported,
    /// This old release had it. With `is_first`, no release came before.
    Established {
        release: String,
        year: u64,
        is_first: bool,
    },
    /// It may be established, and the history is not at hand.
    AgeUnknown,
    /// One of the `dependents` uses it.
    Used,
    /// The project itself uses it in the unusual way that breaks, at this place.
    OwnUse(String),
    /// Its deprecation says that it stays until this version.
    KeptUntil(pep440_rs::Version),
}

/// Why a change does not block.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Excuse {
    // These need no word from the gate.
    /// Its level is below what fails.
    Level,
    Accepted,
    /// The declared version allows it.
    Version,
    /// An addition that nothing shows or exports, and that fits in a patch release.
    Unshown,

    // These make a warning of a break.
    Unproven,
    Types,
    Behavior,
    Extend,
    Private,
    Development,
    Provisional,
    Unexported,
    Undocumented,
    Deprecated,
    FarPosition,
    NotOverridden,
    StarImport,
    Deletion,
}

/// A file that could not be read.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Problem {
    pub path: String,
    pub message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<u32>,
}

impl Level {
    pub const ALL: [Self; 3] = [Self::Breaking, Self::Additive, Self::None];

    pub fn name(self) -> &'static str {
        ["none", "additive", "breaking"][self as usize]
    }
}

impl Scope {
    pub const ALL: [Self; 4] = [Self::Use, Self::Extend, Self::Behavior, Self::Types];

    pub fn name(self) -> &'static str {
        ["use", "extend", "behavior", "types"][self as usize]
    }
}

impl Change {
    /// With the level and scope of its case. The first path is its symbol.
    pub fn new(
        case: Case,
        fact: Fact,
        mut paths: Vec<String>,
        [old, new]: [Option<Location>; 2],
    ) -> Self {
        Self {
            case,
            level: case.row().level,
            scope: case.row().scope,
            proven: true,
            blocks: true,
            excuse: None,
            accepted: false,
            reason: None,
            symbol: paths.remove(0),
            also: paths,
            message: fact.into(),
            old,
            new,
            witness: None,
            chain: Vec::new(),
            unstaged: None,
            successor: None,
            used_at: Vec::new(),
            overrides: Vec::new(),
            is_shown_with_base: false,
            is_removal: false,
            was_announced: false,
            evidence: None,
        }
    }

    pub fn paths(&self) -> impl Iterator<Item = &str> {
        std::iter::once(&self.symbol).chain(&self.also).map(String::as_str)
    }

    /// Whether the change is to `symbol` or to something inside it.
    pub fn is_under(&self, symbol: &str) -> bool {
        self.paths().any(|path| is_within(path, symbol))
    }

    /// Whether `new` is a line that fails as a module is imported, by name or with a star.
    pub fn has_traceback(&self) -> bool {
        matches!(self.message.fact, Fact::ImportFails { .. } | Fact::StarFails(_))
    }

    /// Why a module can no longer be imported, if that is the change.
    pub fn fault(&self) -> Option<&Fault> {
        match &self.message.fact {
            Fact::ImportFails { fault, .. } => Some(fault),
            _ => None,
        }
    }

    /// Nobody plans it, so that no version number announces it. A module may be retired by a
    /// `raise`, and may come to need an extra.
    pub fn is_a_mishap(&self) -> bool {
        let may_be_meant =
            |fault: &Fault| matches!(fault, Fault::Raises { .. } | Fault::NotInstalled { .. });
        self.fault().is_some_and(|fault| !may_be_meant(fault))
            || self.message.remark == Some(Remark::StillListed)
            || matches!(
                self.message.fact,
                Fact::StarFails(_) | Fact::TargetLost { .. } | Fact::FieldTypeUnbound { .. }
            )
    }

    pub fn excuse_by(&mut self, excuse: Option<Excuse>) {
        if self.blocks {
            (self.blocks, self.excuse) = (excuse.is_none(), excuse);
        }
    }

    /// A break that policy lets pass.
    pub fn only_warns(&self) -> bool {
        self.excuse.is_some_and(|excuse| {
            !matches!(excuse, Excuse::Level | Excuse::Accepted | Excuse::Version | Excuse::Unshown)
        })
    }

    /// The same definition stands under the same name in another module.
    pub fn has_moved(&self) -> bool {
        match &self.message.fact {
            Fact::Succeeded { successor, .. } => !successor.is_renamed,
            fact => matches!(fact, Fact::Moved { .. }),
        }
    }

    /// The version before which its deprecation promised not to remove it.
    pub fn kept_until(&self) -> Option<&pep440_rs::Version> {
        match &self.evidence {
            Some(Evidence::KeptUntil(version)) => Some(version),
            _ => None,
        }
    }

    pub fn location(&self) -> Option<&Location> {
        self.new.as_ref().or(self.old.as_ref())
    }
}

pub fn verdict(changes: &[Change]) -> Level {
    changes.iter().map(|change| change.level).max().unwrap_or(Level::None)
}

/// The level that a release of these changes has to allow for.
pub fn needed_level(changes: &[Change]) -> Level {
    let counted = changes
        .iter()
        .filter(|change| !change.only_warns() && change.excuse != Some(Excuse::Unshown));
    counted.map(|change| change.level).max().unwrap_or(Level::None)
}

pub fn sort(changes: &mut [Change]) {
    fn key(change: &Change) -> impl Ord {
        let scope = (change.level == Level::Breaking).then_some(change.scope);
        (std::cmp::Reverse(change.level), change.only_warns(), scope, &change.symbol, change.case)
    }
    changes.sort_by(|a, b| {
        key(a).cmp(&key(b)).then_with(|| a.message.to_string().cmp(&b.message.to_string()))
    });
}

impl std::fmt::Display for Problem {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}: {}", self.path, self.message)
    }
}
