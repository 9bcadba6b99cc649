//! `[tool.zvic]` in pyproject.toml, or zvic.toml.

use std::sync::Arc;

use anyhow::{Result, bail};
use globset::{Glob, GlobSet, GlobSetBuilder};

use super::document::{Document, nearest};
use super::promise::Promised;
use super::reliance::used::Dependents;
use super::tag_names::{TagNames, TagPattern};
use super::tags::Tags;
use super::versions::{Version, Versioning};
use super::{calendar, setting_keys};
use crate::model::cases::Case;
use crate::model::change::{Change, Level, Scope};
use crate::model::{Name, last_segment, prefixes};
use crate::project::folder::split;
use crate::project::selection::Selection;
use crate::project::{discovery, layout};
use crate::source::Snapshot;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum FailOn {
    #[default]
    Breaking,
    Additive,
    Never,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LevelKey {
    Case(Case),
    Scope(Scope),
    Unproven,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Profile {
    Strict,
    Practical,
    Recommended,
}

#[derive(Debug, Clone, Default)]
pub struct Provisional {
    /// By their last names.
    pub decorators: Vec<Name>,
    globs: GlobSet,
}

#[derive(Debug, Clone, Default)]
pub struct Settings {
    /// Strict unless one is chosen.
    pub profile: Option<Profile>,
    /// The profile decides unless one is chosen.
    pub promised: Option<Promised>,
    pub provisional: Provisional,
    pub selection: Selection,
    /// As it is written: relative to the folder of the settings.
    pub environment: Option<String>,
    /// As they are written: folders, wheels and `pypi:` names.
    pub dependents: Vec<String>,
    /// Only some commands read them, since that may take a download.
    pub read_dependents: Option<Arc<dyn Dependents>>,
    pub fail_on: FailOn,
    /// Empty means the usual forms.
    pub tag_patterns: Vec<TagPattern>,
    pub yanked: Vec<Version>,
    pub versioning: Versioning,
    pub is_versioning_chosen: bool,
    pub require_deprecation: bool,
    /// Of two entries for one key, the later counts.
    pub levels: Vec<(LevelKey, Level)>,
}

impl Profile {
    pub const NAMES: [(&str, Self); 3] = [
        ("strict", Self::Strict),
        ("practical", Self::Practical),
        ("recommended", Self::Recommended),
    ];
}

impl Provisional {
    pub(super) fn parse(entries: Vec<String>) -> Result<Self> {
        let (decorators, patterns): (Vec<_>, Vec<_>) =
            entries.into_iter().partition(|entry| entry.starts_with('@'));
        let decorators = decorators.iter().map(|entry| last_segment(&entry[1..]).into()).collect();
        Ok(Self { decorators, globs: globs(&patterns)? })
    }

    /// Whether a glob fits the dotted path, or something around it.
    pub fn names(&self, dotted: &str) -> bool {
        !self.globs.is_empty() && prefixes(dotted).any(|path| self.globs.is_match(path))
    }
}

impl FailOn {
    pub const NAMES: [(&str, Self); 3] =
        [("breaking", Self::Breaking), ("additive", Self::Additive), ("never", Self::Never)];

    pub fn fails(self, level: Level) -> bool {
        match self {
            Self::Breaking => level == Level::Breaking,
            Self::Additive => level >= Level::Additive,
            Self::Never => false,
        }
    }
}

pub fn parse_level(key: &str, level: &str) -> Result<(LevelKey, Level)> {
    let scope = Scope::ALL.into_iter().find(|scope| scope.name() == key).map(LevelKey::Scope);
    let Some(parsed) = Case::parse(key)
        .map(LevelKey::Case)
        .or(scope)
        .or((key == "unproven").then_some(LevelKey::Unproven))
    else {
        let known = Scope::ALL
            .map(Scope::name)
            .into_iter()
            .chain(["unproven"])
            .chain(Case::ALL.iter().map(|case| case.id()));
        bail!(
            "`{key}` is not a case, a scope or `unproven`; did you mean `{}`?",
            nearest(key, known)
        );
    };
    match Level::ALL.into_iter().find(|known| known.name() == level) {
        Some(level) => Ok((parsed, level)),
        None => bail!("`{level}` is not `breaking`, `additive` or `none`"),
    }
}

impl Settings {
    /// The settings nearest above `folder`, which is empty or ends in `/`.
    pub fn nearest(snapshot: &Snapshot, folder: &str) -> Result<Self> {
        let projects = discovery::project_folders(snapshot);
        for project in projects.iter().rev().filter(|project| folder.starts_with(*project)) {
            if let Some(settings) = Self::in_folder(snapshot, project)? {
                return Ok(settings);
            }
        }
        Ok(Self::default())
    }

    /// One for each project below the top that has its own, then one for all the rest.
    pub fn for_each_project(snapshot: &Snapshot) -> Result<Vec<Self>> {
        let folders = discovery::project_folders(snapshot);
        let mut all = Vec::new();
        for folder in &folders[1..] {
            let files = ["zvic.toml", "pyproject.toml"]
                .map(|name| snapshot.find(&format!("{folder}{name}")));
            if files.into_iter().flatten().any(|file| discovery::may_hold_settings(snapshot, file))
            {
                all.extend(Self::in_folder(snapshot, folder)?);
            }
        }
        let mut top = Self::nearest(snapshot, "")?;
        top.selection.other_folders =
            all.iter().map(|settings| settings.selection.folder.clone()).collect();
        if folders.len() > all.len() + 1 {
            all.extend(top.split_off_shadowed(snapshot));
        }
        all.push(top);
        Ok(all)
    }

    /// A project that ships a module of the same name as another is judged alone, by these
    /// settings.
    fn split_off_shadowed(&mut self, snapshot: &Snapshot) -> Vec<Self> {
        let shadowed = layout::find(snapshot, &self.selection).shadowed;
        let mut folders: Vec<String> =
            shadowed.into_iter().map(|shadowed| shadowed.project).collect();
        folders.dedup();
        let mut split = Vec::new();
        for folder in folders {
            let mut alone = self.clone();
            alone.selection.folder = folder.clone();
            split.push(alone);
            self.selection.other_folders.push(folder);
        }
        split
    }

    fn in_folder(snapshot: &Snapshot, folder: &str) -> Result<Option<Self>> {
        for name in ["zvic.toml", "pyproject.toml"] {
            let path = format!("{folder}{name}");
            let Some(text) = snapshot.text(&path)? else { continue };
            if let Some(settings) = Self::parse(&path, &text)? {
                return Ok(Some(settings));
            }
        }
        Ok(None)
    }

    /// `None` for a pyproject.toml that has none.
    pub fn parse(path: &str, text: &str) -> Result<Option<Self>> {
        let (document, name) = (Document::parse(path, text)?, split(path).1);
        let nested = document.root().get("tool").and_then(|tool| tool.get("zvic"));
        let Some(item) = nested.or((name == "zvic.toml").then(|| document.root())) else {
            return Ok(None);
        };
        let table = item
            .as_table_like()
            .ok_or_else(|| document.error(item.span(), "`tool.zvic` must be a table"))?;
        let mut settings = Self::default();
        settings.selection.folder = path[..path.len() - name.len()].to_owned();
        setting_keys::read(&document, table, &mut settings)?;
        Ok(Some(settings))
    }

    pub fn is_strict(&self) -> bool {
        matches!(self.profile, None | Some(Profile::Strict))
    }

    pub fn is_recommended(&self) -> bool {
        self.profile == Some(Profile::Recommended)
    }

    /// `None` leaves it to the profile's own rules.
    pub fn promise(&self) -> Option<Promised> {
        self.promised.or(self.is_strict().then_some(Promised::Public))
    }

    /// What a project says that it promises is not added to.
    pub fn counts_age(&self) -> bool {
        self.is_recommended() && self.promised.is_none()
    }

    /// Whether the project itself has set the case to "breaking", which `recommended` heeds.
    pub fn insists_on(&self, case: Case) -> bool {
        let set = self.levels.iter().rfind(|(key, _)| *key == LevelKey::Case(case));
        self.is_recommended() && set.is_some_and(|(_, level)| *level == Level::Breaking)
    }

    /// The forms of this project's tags, by its name in the snapshot.
    pub fn tag_names(&self, snapshot: &Snapshot) -> TagNames {
        TagNames::new(&self.tag_patterns, &layout::find(snapshot, &self.selection))
    }

    /// The version to advise where the changes need at least this one.
    pub fn suggested_version(&self, tags: &Tags, least: &Version) -> Version {
        if self.follows_the_date(tags) { calendar::next(tags, least) } else { least.clone() }
    }

    pub fn follows_the_date(&self, tags: &Tags) -> bool {
        self.versioning == Versioning::Calendar || self.overlooks_calendar(tags)
    }

    /// The tags follow the date, and are held to semantic versioning only by default.
    pub fn overlooks_calendar(&self, tags: &Tags) -> bool {
        !self.is_versioning_chosen && calendar::is_followed(tags)
    }

    /// A case comes before a scope, and a scope before `unproven`. The last two regrade breaks,
    /// and never raise a harmless change.
    pub fn grade(&self, change: &mut Change) {
        let set =
            |key| self.levels.iter().rfind(|(known, _)| *known == key).map(|(_, level)| *level);
        let broad = set(LevelKey::Scope(change.scope))
            .or(set(LevelKey::Unproven).filter(|_| !change.proven));
        change.level = set(LevelKey::Case(change.case))
            .or(broad.map(|level| level.min(change.level)))
            .unwrap_or(change.level);
    }
}

pub fn name_of<T: PartialEq>(value: T, choices: &[(&'static str, T)]) -> &'static str {
    choices.iter().find(|(_, known)| *known == value).map_or("", |(name, _)| name)
}

/// The error lists the names that there are.
pub fn choice<T: Copy>(text: &str, choices: &[(&str, T)]) -> Result<T, String> {
    let found = choices.iter().find(|(name, _)| *name == text).map(|(_, value)| *value);
    found.ok_or_else(|| {
        let mut names: Vec<String> = choices.iter().map(|(name, _)| format!("`{name}`")).collect();
        let last = names.pop().unwrap_or_default();
        format!("{} or {last}", names.join(", "))
    })
}

/// `shop.experimental.*` covers the package itself too.
pub(super) fn globs(patterns: &[String]) -> Result<GlobSet> {
    let mut set = GlobSetBuilder::new();
    for pattern in patterns
        .iter()
        .flat_map(|pattern| [Some(pattern.as_str()), pattern.strip_suffix(".*")])
        .flatten()
    {
        set.add(Glob::new(pattern)?);
    }
    Ok(set.build()?)
}
