//! `zvic init`

use anyhow::{Context as _, Result};

use super::{Context, Status, hook, staging_command};
use crate::history::habits::{self, MinorReleases, Replay};
use crate::hooks::Site;
use crate::model::types::OLD;
use crate::model::{counted, join};
use crate::policy::promise::Promised;
use crate::policy::reliance::Shown;
use crate::policy::settings::{Profile, Settings, name_of};
use crate::policy::settings_file::SettingsFile;
use crate::policy::siblings::Siblings;
use crate::policy::tags::{self, Tags};
use crate::policy::versions::Versioning;
use crate::policy::{baseline, calendar, outcome};
use crate::project::Project;
use crate::report::text::paragraph;
use crate::report::{self};
use crate::resolve::Api;
use crate::source::git::Repository;
use crate::store::described::Described;
use crate::store::revision::Revision;
use crate::store::view::Recording;

const COMMITS_TRIED: usize = 100;
const MAX_STOPS_SHOWN: usize = 10;

/// Set a project up: write its settings, and guard its commits and release tags
///
/// Finds the packages, tags, version rule and docs, and chooses the recommended profile. It changes
/// no setting that is there. It also says which of the last 100 commits it would have stopped.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  zvic init
  zvic init --dry-run         Only say what it would do
  zvic init --profile strict  Block every break")]
pub struct Args {
    /// Write no settings and install no hooks
    #[arg(long)]
    dry_run: bool,
}

/// The settings as they are being put together.
struct Draft<'d> {
    context: &'d Context,
    file: SettingsFile,
    settings: Settings,
    /// As they will stand in the file.
    added: Vec<String>,
    /// Each with its heading.
    found: Vec<(&'static str, String)>,
}

pub fn run(args: &Args, context: &Context) -> Result<Status> {
    let repository = Repository::open()?;
    let root = repository
        .workdir()
        .context("this is a bare repository, with no working tree to set up")?;
    let lock = (!args.dry_run).then(|| repository.lock_for_editing()).transpose()?;
    let snapshot = repository.working_tree()?;
    let settings = context.options.settings(&snapshot, &repository.prefix())?;
    let file = SettingsFile::open(root, &settings.selection.folder, &repository.staged()?)?;
    let mut draft = Draft { context, file, settings, added: Vec::new(), found: Vec::new() };
    let revision = context.store.revision(snapshot, &draft.settings.selection);
    outcome::require_package(&[&revision])?;

    draft.choose_profile()?;
    draft.find_packages(&revision);
    let tags = draft.find_tags(&repository, &revision)?;
    draft.find_version_rule(&tags)?;
    draft.find_promise(&tags, &revision)?;
    let replay = habits::replay(&tags, context.store, &draft.settings, COMMITS_TRIED)?;
    context.console.print(&draft.findings(&replay))?;

    let path = draft.file.path();
    let added: String = draft.added.iter().map(|line| format!("    {line}\n")).collect();
    if draft.added.is_empty() {
        context.console.print(&format!("\n{path} has its settings already.\n"))?;
    } else if let Some(lock) = &lock {
        draft.file.save(lock)?;
        context.console.print(&format!("\nAdded to {path}:\n{added}"))?;
    } else {
        context.console.print(&format!("\nWould add to {path}:\n{added}"))?;
    }

    let Some(lock) = lock else {
        context.console.print("Would install the pre-commit and pre-push hooks.\n")?;
        return Ok(Status::Passed);
    };
    let status = hook::install(&Site::find(&repository, lock)?, context)?;
    if !draft.added.is_empty() {
        let command = staging_command(&repository, &[path]);
        context
            .console
            .print(&format!("\nThe hooks read what is staged, so now run `{command}`.\n"))?;
    }
    Ok(status)
}

impl Draft<'_> {
    /// Unless the file has the key already.
    fn set(&mut self, key: &str, value: &str) -> Result<bool> {
        let is_new = self.file.set(key, value)?;
        if is_new {
            self.added.push(format!("{key} = \"{value}\""));
            let written = Settings::parse(self.file.path(), &self.file.text())?.unwrap_or_default();
            self.settings = self.context.options.applied_to(written);
        }
        Ok(is_new)
    }

    fn choose_profile(&mut self) -> Result<()> {
        let promised = self.settings.promised;
        self.set(
            "profile",
            name_of(self.settings.profile.unwrap_or(Profile::Recommended), &Profile::NAMES),
        )?;
        if self.settings.profile == Some(Profile::Practical) {
            let advice = "`practical`; `profile = \"recommended\"` also guards old undocumented names. \
                Try it with `zvic init --dry-run --profile recommended`";
            self.found.push(("Profile", advice.to_owned()));
        }
        if let Some(promised) = promised {
            self.set("promised", name_of(promised, &Promised::NAMES))?;
        }
        Ok(())
    }

    fn find_packages(&mut self, revision: &Revision) {
        let described =
            |project: &Project| format!("{} ({})", join(&project.packages, ", "), project.reason);
        self.found.push(("Packages", join(revision.layout.projects.iter().map(described), "; ")));
    }

    fn find_tags<'r>(
        &mut self,
        repository: &'r Repository,
        revision: &Revision,
    ) -> Result<Tags<'r>> {
        let mut tags = Tags::read(repository, &self.settings, &revision.layout)?;
        let mut remark = String::new();
        if let Some((_, pattern)) = tags.strangers.last().filter(|_| tags.releases.is_empty()) {
            let has_one_form = tags
                .strangers
                .iter()
                .rev()
                .take(3)
                .all(|(_, other)| other.to_string() == pattern.to_string());
            if has_one_form
                && revision.layout.projects.len() == 1
                && self.set("tag-pattern", &pattern.to_string())?
            {
                tags = Tags::read(repository, &self.settings, &revision.layout)?;
            } else if let Some(stranger) = tags.strangers.last() {
                remark = format!("; {}", tags::advice_for(stranger));
            }
        }
        if let Some(warning) = Siblings::find(&tags, &revision.layout).warning() {
            remark += &format!("; {warning}");
        }
        if let Some((clone, mend)) = repository.hides_tags() {
            remark += &format!("; this is {clone}, so run `{mend}` to see all");
        }
        let text = match tags.finals().next() {
            Some(latest) => {
                format!("{}, up to {}", counted(tags.releases.len(), "tag"), latest.tag)
            }
            None => "none yet, so each commit is held against its parent".to_owned(),
        };
        self.found.push(("Releases", text + &remark));
        Ok(tags)
    }

    fn find_version_rule(&mut self, tags: &Tags) -> Result<()> {
        let mut reason = String::new();
        if calendar::is_followed(tags) {
            self.set("versioning", "calendar")?;
        } else if self.settings.versioning == Versioning::Semver {
            let minors = MinorReleases::of(tags, self.context.store, &self.settings)?;
            if minors.break_as_a_rule() && self.set("versioning", "minor")? {
                reason = format!(", as {} of the last {} have one", minors.breaking, minors.all);
            }
        }
        let rule = match self.settings.versioning {
            Versioning::Semver => "semantic: a break needs a major release, or in 0.x a minor one",
            Versioning::Minor => "a break needs a minor release",
            Versioning::Calendar => "they follow the date",
            Versioning::None => "they promise nothing",
        };
        self.found.push(("Versions", format!("{rule}{reason}")));
        Ok(())
    }

    fn find_promise(&mut self, tags: &Tags, revision: &Revision) -> Result<()> {
        let release = baseline::find(tags, tags.repository.head()?.as_slice())?
            .map(|baseline| baseline.release);
        let snapshot = release
            .map(|release| tags.repository.snapshot(release.commit, &release.tag))
            .transpose()?;
        let released = snapshot
            .map(|snapshot| self.context.store.revision(snapshot, &self.settings.selection));
        let baseline = released.as_ref().unwrap_or(revision);
        let (api, described) =
            (&Api::new(baseline, OLD, Recording::Off), &Described::new(baseline));
        let shown = Shown::read(baseline, api, described, &self.settings)?;
        let (promise, count) = (&shown.promise, counted(shown.promise.count(), "name"));
        let mut text = match (promise.extent, &shown.exports) {
            (_, Some(exports)) => format!(
                "the {} that the top package and `__all__` offer, and what examples use",
                counted(exports.count(), "name")
            ),
            (Promised::Documented, _) => format!(
                "the {count} that the docs of {} show; `zvic api --promised documented` lists them",
                baseline.label()
            ),
            (Promised::Exported, _) => {
                format!("the {count} that the top package and `__all__` offer")
            }
            _ if self.settings.promise() == Some(Promised::Public) => {
                "every public name".to_owned()
            }
            _ => "every public name, since no API reference picks out a part".to_owned(),
        };

        let counts_age = self.settings.counts_age() && promise.extent != Promised::Public;
        if counts_age {
            text +=
                ". Also every public module, class and function that was released two years ago";
        }
        self.found.push(("Promised", text));
        Ok(())
    }

    fn findings(&self, replay: &Replay) -> String {
        let width = self.context.console.width();
        let line = |(heading, text): &(&str, String)| {
            paragraph(text, &format!("{heading:10}"), &" ".repeat(10), width)
        };
        let mut out: String = self.found.iter().map(line).collect();
        if replay.commits == 0 {
            return out;
        }
        let mut summary = format!(
            "Of the last {}, it would have stopped {} and warned in {} more.",
            counted(replay.commits, "commit"),
            replay.stopped.len(),
            replay.warned
        );
        if !replay.unchecked.is_empty() {
            summary += &format!(" {} could not be checked.", replay.unchecked.len());
        }
        out += &format!("\n{}", paragraph(&summary, "", "", width));
        let stopped =
            replay.stopped.iter().map(|(commit, change)| (*commit, report::one_line(change)));
        for (commit, text) in stopped.chain(replay.unchecked.clone()).take(MAX_STOPS_SHOWN) {
            let text = format!("{} {text}", commit.to_hex_with_len(8));
            out += &paragraph(&text, "  ", &" ".repeat(11), width);
        }
        out
    }
}
