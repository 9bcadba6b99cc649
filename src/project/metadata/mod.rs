//! What installing a project offers and asks for, besides its modules.

mod dependency;
pub mod marker;
mod poetry_ranges;
pub mod requirements_file;
mod tables;
pub mod wheel;

use std::str::FromStr;

use pep440_rs::{Version, VersionSpecifiers};

use super::module_name;
use crate::model::startup::Minor;
pub use dependency::{Dependency, Versions, dependencies, is_in_name};
pub use tables::{flit, poetry, standard};

/// The group under which both kinds of command are kept.
pub const COMMANDS: &str = "console_scripts";

/// The oldest Python that zvic knows, and one well past the newest.
const PYTHONS: std::ops::RangeInclusive<Minor> = 7..=30;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Metadata {
    pub entry_points: Field<Vec<EntryPoint>>,
    pub extras: Field<Vec<Extra>>,
    pub dependencies: Field<Vec<Dependency>>,
    pub requires_python: Field<String>,
    /// `[dependency-groups]`, which no user can install.
    pub groups: Vec<Extra>,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub enum Field<T> {
    /// With the path of the file that says so.
    Stated(T, String),
    Absent,
    /// Only a build could tell.
    #[default]
    Unknown,
}

#[derive(Debug, Clone, PartialEq)]
pub struct EntryPoint {
    pub group: String,
    pub name: String,
    /// `module:attribute`. Empty for a script that is a file.
    pub target: String,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Extra {
    pub name: String,
    pub dependencies: Vec<Dependency>,
}

impl<T> Field<T> {
    pub fn of(value: Option<T>, path: &str) -> Self {
        value.map_or(Self::Absent, |value| Self::Stated(value, path.to_owned()))
    }

    pub fn stated(&self) -> Option<(&T, &str)> {
        match self {
            Self::Stated(value, path) => Some((value, path)),
            _ => None,
        }
    }

    pub fn is_known(&self) -> bool {
        !matches!(self, Self::Unknown)
    }

    fn or(self, other: Self) -> Self {
        match (self, other) {
            (stated @ Self::Stated(..), _) | (_, stated @ Self::Stated(..)) => stated,
            (Self::Absent, Self::Absent) => Self::Absent,
            _ => Self::Unknown,
        }
    }
}

impl<T> Field<Vec<T>> {
    /// An empty list says no more than an absent one.
    pub fn of_list(items: Vec<T>, path: &str) -> Self {
        Self::of((!items.is_empty()).then_some(items), path)
    }

    pub fn items(&self) -> &[T] {
        self.stated().map_or(&[], |(items, _)| items)
    }

    /// For a list that several files add to.
    fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::Stated(mut items, path), Self::Stated(more, _)) => {
                items.extend(more);
                Self::Stated(items, path)
            }
            (one, other) => one.or(other),
        }
    }
}

impl Metadata {
    /// That of a file which is known to say nothing.
    pub const ABSENT: Self = Self {
        entry_points: Field::Absent,
        extras: Field::Absent,
        dependencies: Field::Absent,
        requires_python: Field::Absent,
        groups: Vec::new(),
    };

    pub fn or(self, other: Self) -> Self {
        Self {
            entry_points: self.entry_points.and(other.entry_points),
            extras: self.extras.or(other.extras),
            dependencies: self.dependencies.or(other.dependencies),
            requires_python: self.requires_python.or(other.requires_python),
            groups: [self.groups, other.groups].concat(),
        }
    }

    /// The oldest and the newest Python that it can be installed on, if it says.
    pub fn pythons(&self) -> Option<[Minor; 2]> {
        let allowed = VersionSpecifiers::from_str(self.requires_python.stated()?.0).ok()?;
        let mut minors = PYTHONS.filter(|&minor| {
            [0, 99].iter().any(|&patch| allowed.contains(&Version::new([3, minor.into(), patch])))
        });
        let oldest = minors.next()?;
        Some([oldest, minors.next_back().unwrap_or(oldest)])
    }

    /// Whether it says that it runs on 3.6, which knows no `__getattr__` for modules.
    pub fn allows_python_3_6(&self) -> bool {
        let stated = self.requires_python.stated();
        let allowed = stated.and_then(|(range, _)| VersionSpecifiers::from_str(range).ok());
        allowed.is_some_and(|allowed| allowed.contains(&Version::new([3, 6, 99])))
    }

    /// The dependencies that an installation on Linux may get.
    pub fn required_on(&self, python: Minor) -> impl Iterator<Item = &Dependency> {
        let all = self.dependencies.items().iter();
        all.filter(move |dependency| dependency.marker.may_hold_on_linux(python))
    }

    /// Whether a group of the extra's name holds all that it does.
    pub fn has_group_like(&self, extra: &Extra) -> bool {
        let holds_all = |group: &Extra| {
            extra.distributions().all(|wanted| group.distributions().any(|held| held == wanted))
        };
        self.groups.iter().any(|group| group.name == extra.name && holds_all(group))
    }
}

impl EntryPoint {
    pub fn new(group: &str, name: &str, target: &str) -> Self {
        let group = if group == "gui_scripts" { COMMANDS } else { group };
        // What follows in brackets is a list of extras.
        let target = target.split('[').next().unwrap_or_default().replace(' ', "");
        Self { group: group.to_owned(), name: name.trim().to_owned(), target }
    }

    /// From lines such as `name = module:attribute`, under `group` or under headings in brackets.
    pub fn of_lines<'t>(mut group: &'t str, text: &'t str) -> Vec<Self> {
        let mut found = Vec::new();
        for line in text.lines().map(str::trim).filter(|line| !line.starts_with(['#', ';'])) {
            if let Some(heading) = line.strip_prefix('[') {
                group = heading.trim_end_matches(']').trim();
            } else if let Some((name, target)) = line.split_once('=') {
                found.push(Self::new(group, name, target));
            }
        }
        found
    }

    /// A script that is installed as it is.
    pub fn of_file(path: &str) -> Self {
        Self::new(COMMANDS, super::folder::split(path).1, "")
    }

    /// The module, and the dotted path in it.
    pub fn target(&self) -> (&str, &str) {
        self.target.split_once(':').unwrap_or((&self.target, ""))
    }
}

impl Extra {
    pub fn new<'t>(name: &str, requirements: impl IntoIterator<Item = &'t str>) -> Self {
        Self { name: extra_name(name), dependencies: dependencies(requirements) }
    }

    /// Whether its name says that it is for those who work on the project, and not for its users.
    pub fn is_for_development(&self) -> bool {
        const WORDS: [&str; 9] =
            ["dev", "test", "doc", "lint", "typing", "mypy", "cov", "bench", "release"];
        const ENDINGS: [&str; 8] = ["", "s", "ing", "elop", "elopment", "erage", "mark", "marks"];
        let is_such_a_word = |word: &str| {
            WORDS
                .iter()
                .any(|stem| word.strip_prefix(stem).is_some_and(|end| ENDINGS.contains(&end)))
        };
        self.name.split('-').any(is_such_a_word)
    }

    pub fn distributions(&self) -> impl Iterator<Item = &String> {
        self.dependencies.iter().map(|dependency| &dependency.distribution)
    }
}

/// As installers compare them.
fn extra_name(written: &str) -> String {
    module_name(written.trim()).replace('_', "-")
}
