//! `--verbose`: what zvic chose to look at, and why.

use super::Context;
use crate::model::{counted, join};
use crate::policy::tags::{Aside, Tags};
use crate::policy::versions;
use crate::project::layout::Module;
use crate::project::version::Source;
use crate::store::revision::Revision;

impl Context {
    /// Says which packages a revision has, and where its version comes from.
    pub fn describe(&self, revision: &Revision) {
        if self.options.verbose == 0 {
            return;
        }
        let (label, layout) = (revision.label(), &revision.layout);
        for project in &layout.projects {
            let place = if project.folder.is_empty() {
                String::new()
            } else {
                format!(" in {}", project.folder)
            };
            let packages = join(&project.packages, ", ");
            self.console
                .note(&format!("{label}: packages{place}: {packages} ({})", project.reason));
        }
        if layout.projects.is_empty() {
            self.console.note(&format!("{label}: packages: none found"));
        }
        let tests = layout
            .modules
            .iter()
            .filter(|module| module.is_peripheral && module.any_file().is_some());
        match tests.count() {
            0 => {}
            count => self
                .console
                .note(&format!("{label}: left out as tests: {}", counted(count, "module"))),
        }
        for module in layout.modules.iter().filter(|_| self.options.verbose > 1) {
            let path = module.any_file().map_or("a namespace", |file| &file.path);
            self.console.note(&format!(
                "{label}: {} module {} ({path})",
                standing(module),
                module.name
            ));
        }
        self.console.note(&format!("{label}: version: {}", version_source(revision)));
    }

    /// Says which tags count as releases, and why others do not.
    pub fn describe_tags(&self, tags: &Tags) {
        if self.options.verbose == 0 {
            return;
        }
        let span = match &tags.releases[..] {
            [] => "none".to_owned(),
            [only] => only.tag.clone(),
            all @ [first, .., last] => format!("{}, from {} to {}", all.len(), first.tag, last.tag),
        };
        self.console.note(&format!("release tags: {span}"));
        for (release, cause) in &tags.set_aside {
            let cause = match cause {
                Aside::Moving => "it is a moving tag",
                Aside::Yanked => "it is yanked",
                Aside::Refused => "it would be refused",
            };
            self.console.note(&format!("{} is no release: {cause}", release.tag));
        }
        if let Some((highest, _)) = tags.strangers.last() {
            let count = counted(tags.strangers.len(), "tag");
            self.console.note(&format!(
                "not counted: {count} of a form that `tag-pattern` lacks, such as {}",
                highest.tag
            ));
        }
        self.console.note(&match tags.repository.default_branch() {
            Some(branch) => format!("default branch: {}", branch.name),
            None => "default branch: unknown, so tags on release branches bind nothing else; \
                `git remote set-head origin --auto` tells it"
                .to_owned(),
        });
    }

    pub fn describe_baseline(&self, baseline: Option<&impl ToString>, without: &str) {
        if self.options.verbose > 0 {
            let text = baseline.map_or_else(|| format!("none ({without})"), ToString::to_string);
            self.console.note(&format!("baseline: {text}"));
        }
    }
}

fn standing(module: &Module) -> &'static str {
    match module {
        Module { is_excluded: true, .. } => "excluded",
        Module { is_peripheral: true, .. } => "test",
        Module { is_private: true, .. } => "private",
        _ => "public",
    }
}

fn version_source(revision: &Revision) -> String {
    match (versions::declared(revision), &revision.layout.main_project().version) {
        (Err(error), _) => format!("unknown ({error:#})"),
        (Ok(Some(declared)), Source::Script(script)) => {
            format!(
                "{} ({}; a guess, since {script} computes it)",
                declared.version, declared.place
            )
        }
        (Ok(Some(declared)), _) => format!("{} ({})", declared.version, declared.place),
        (_, Source::Tags) => "from tags (the build takes it from git)".to_owned(),
        (_, Source::Unset) => "from tags (the project declares none)".to_owned(),
        (_, Source::Stated { place, .. }) => format!("from tags ({place} is a placeholder)"),
        _ => "from tags (only a build could tell the declared one)".to_owned(),
    }
}
