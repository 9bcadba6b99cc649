//! The flags that commands share, and how they override the settings.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result};
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::model::change::Level;
use crate::policy::promise::Promised;
use crate::policy::settings::{self, FailOn, LevelKey, Profile, Settings};
use crate::project::environment::Environment;
use crate::project::layout;
use crate::project::selection::Selection;
use crate::report::Format;
use crate::source::Snapshot;

#[derive(clap::Args)]
pub struct Options {
    /// Check only this package; may be repeated
    #[arg(long = "package", value_name = "NAME", global = true, display_order = 100)]
    packages: Vec<String>,
    /// How to write the report
    #[arg(long, global = true, display_order = 100, default_value = "text", value_parser = one_of(&FORMATS))]
    pub format: Format,
    /// Regrade a case, a scope or `unproven`, as in T0=none; may be repeated
    #[arg(long = "level", value_name = "KEY=LEVEL", global = true, display_order = 100, value_parser = parse_level)]
    levels: Vec<(LevelKey, Level)>,
    /// The least change that gives exit code 1 [default: breaking]
    #[arg(long, value_name = "LEVEL", global = true, display_order = 100, value_parser = one_of(&FailOn::NAMES))]
    fail_on: Option<FailOn>,
    /// Which breaks block: all, or those proven to fail in what is promised, or in what somebody relies on [default: strict]
    #[arg(long, global = true, display_order = 100, value_parser = one_of(&Profile::NAMES))]
    profile: Option<Profile>,
    /// Breaks outside this part of the interface only warn
    #[arg(long, value_name = "PART", global = true, display_order = 100, value_parser = one_of(&Promised::NAMES))]
    pub promised: Option<Promised>,
    /// Read dependencies' classes, types and decorators from this virtual environment
    #[arg(long, value_name = "DIR", global = true, display_order = 100)]
    environment: Option<PathBuf>,
    /// Say which packages, version and baseline were chosen, and why; twice, every module too
    #[arg(short, long, global = true, display_order = 100, action = clap::ArgAction::Count)]
    pub verbose: u8,
}

pub const FORMATS: [(&str, Format); 6] = [
    ("text", Format::Text),
    ("json", Format::Json),
    ("markdown", Format::Markdown),
    ("github", Format::Github),
    ("sarif", Format::Sarif),
    ("gitlab", Format::Gitlab),
];

fn one_of<T: Copy + Send + Sync>(
    choices: &'static [(&'static str, T)],
) -> impl TypedValueParser<Value = T> {
    let names = PossibleValuesParser::new(choices.iter().map(|(name, _)| *name));
    names.try_map(|text| settings::choice(&text, choices))
}

fn parse_level(text: &str) -> Result<(LevelKey, Level)> {
    let (key, level) = text.split_once('=').context("expected KEY=LEVEL, such as T0=none")?;
    settings::parse_level(key.trim(), level.trim())
}

impl Options {
    pub fn applied_to(&self, mut settings: Settings) -> Settings {
        if !self.packages.is_empty() {
            settings.selection.packages = self.packages.clone();
        }
        settings.fail_on = self.fail_on.unwrap_or(settings.fail_on);
        settings.profile = self.profile.or(settings.profile);
        settings.promised = self.promised.or(settings.promised);
        settings.levels.extend(&self.levels);
        settings
    }

    /// Whether a gate cuts its report short.
    pub fn wants_brevity(&self, settings: &Settings) -> bool {
        settings.is_recommended() && self.format == Format::Text && self.verbose == 0
    }

    fn with_environment(&self, mut settings: Settings, new: &Snapshot) -> Result<Settings> {
        let root = new.root_on_disk().unwrap_or(Path::new("")).join(&settings.selection.folder);
        let folder =
            self.environment.clone().or_else(|| Some(root.join(settings.environment.as_ref()?)));
        settings.selection.environment =
            folder.map(|folder| Environment::open(&folder)).transpose()?.map(Arc::new);
        Ok(settings)
    }

    /// The settings of the project that holds `--package`, or else those nearest above `folder`.
    pub fn settings(&self, new: &Snapshot, folder: &str) -> Result<Settings> {
        let nearest = self.applied_to(Settings::nearest(new, folder)?);
        if self.packages.is_empty() {
            return self.with_environment(nearest, new);
        }
        let anywhere = Selection { folder: String::new(), ..nearest.selection.clone() };
        let chosen = match &layout::find(new, &anywhere).projects[..] {
            [only] if !only.folder.is_empty() => {
                self.applied_to(Settings::nearest(new, &only.folder)?)
            }
            _ => nearest,
        };
        self.with_environment(chosen, new)
    }

    /// For the gates: every project that has settings of its own is judged by them.
    pub fn settings_for_each_project(&self, new: &Snapshot) -> Result<Vec<Settings>> {
        if !self.packages.is_empty() {
            return Ok(vec![self.settings(new, "")?]);
        }
        let all = Settings::for_each_project(new)?.into_iter();
        all.map(|settings| self.with_environment(self.applied_to(settings), new)).collect()
    }
}
