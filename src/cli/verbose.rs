//! `--verbose`: what zvic chose to look at, and why.

use super::Context;
use crate::model::{counted, join};
use crate::policy::versions;
use crate::project::layout::Module;
use crate::project::version::Source;
use crate::resolve::revision::Revision;

impl Context {
    /// Says which packages a revision has, and where its version comes from.
    pub fn describe(&self, revision: &Revision) {
        if self.options.verbose == 0 {
            return;
        }
        let (label, layout) = (revision.label(), &revision.layout);
        for project in &layout.projects {
            let place = if project.folder.is_empty() { String::new() } else { format!(" in {}", project.folder) };
            let packages = join(&project.packages, ", ");
            self.console.note(&format!("{label}: packages{place}: {packages} ({})", project.reason));
        }
        if layout.projects.is_empty() {
            self.console.note(&format!("{label}: packages: none found"));
        }
        let tests = layout.modules.iter().filter(|module| module.is_peripheral && module.any_file().is_some());
        match tests.count() {
            0 => {}
            count => self.console.note(&format!("{label}: left out as tests: {}", counted(count, "module"))),
        }
        for module in layout.modules.iter().filter(|_| self.options.verbose > 1) {
            let path = module.any_file().map_or("a namespace", |file| &file.path);
            self.console.note(&format!("{label}: {} module {} ({path})", standing(module), module.name));
        }
        self.console.note(&format!("{label}: version: {}", version_source(revision)));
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
            format!("{} ({}; a guess, since {script} computes it)", declared.version, declared.place)
        }
        (Ok(Some(declared)), _) => format!("{} ({})", declared.version, declared.place),
        (_, Source::Tags) => "from tags (the build takes it from git)".to_owned(),
        (_, Source::Unset) => "from tags (the project declares none)".to_owned(),
        (_, Source::Stated { place, .. }) => format!("from tags ({place} is a placeholder)"),
        _ => "from tags (only a build could tell the declared one)".to_owned(),
    }
}
