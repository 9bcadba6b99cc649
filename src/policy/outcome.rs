//! Compares two revisions, grades the changes, and sorts out the files that could not be read.

use anyhow::{Result, bail};

use super::settings::Settings;
use super::unchecked::{self, Unchecked};
use crate::compare::{Extent, Series};
use crate::model::change::{self, Change, Level, Problem};
use crate::project::layout::Module;
use crate::source::ObjectId;
use crate::store::revision::Revision;

#[derive(Debug, Clone, serde::Serialize)]
pub struct Label {
    pub label: String,
    pub commit: Option<String>,
}

#[derive(Debug, Clone)]
pub struct Outcome {
    pub old: Label,
    pub new: Label,
    pub changes: Vec<Change>,
    /// Files that are new or changed and could not be read. With any, nothing passes.
    pub problems: Vec<Problem>,
    /// The one among them, if any, that kept the comparison from being made at all.
    pub exceeded: Option<Problem>,
    /// Changed modules that are not Python that zvic could read. They fail nothing.
    pub unchecked: Vec<Unchecked>,
    pub warnings: Vec<String>,
    pub modules: usize,
}

impl Label {
    pub fn of(revision: &Revision) -> Self {
        Self {
            label: revision.label().to_owned(),
            commit: revision.snapshot.commit.as_ref().map(ObjectId::to_string),
        }
    }
}

impl Outcome {
    pub fn unchanged(old: &Revision, new: &Revision) -> Self {
        let modules = |revision: &Revision| {
            revision
                .layout
                .modules
                .iter()
                .filter(|module| module.is_checked() && module.any_file().is_some())
                .count()
        };
        Self {
            old: Label::of(old),
            new: Label::of(new),
            changes: Vec::new(),
            problems: Vec::new(),
            exceeded: None,
            unchecked: unchecked::changed(old, new),
            warnings: Vec::new(),
            modules: if new.has_package() { modules(new) } else { modules(old) },
        }
    }

    pub fn verdict(&self) -> Level {
        change::verdict(&self.changes)
    }

    pub fn needed_level(&self) -> Level {
        change::needed_level(&self.changes)
    }
}

/// An error unless each package that was asked for, or any at all, is in one of the revisions.
pub fn require_package(revisions: &[&Revision]) -> Result<()> {
    let Some(last) = revisions.last() else { return Ok(()) };
    let place = if revisions.len() == 2 {
        format!("{} or {}", revisions[0].label(), last.label())
    } else {
        last.label().to_owned()
    };
    if let Some(missing) =
        last.selection.packages.iter().find(|package| {
            revisions.iter().all(|revision| revision.module_named(package).is_none())
        })
    {
        let found: Vec<&str> = last
            .layout
            .modules
            .iter()
            .map(|module| module.name.as_str())
            .filter(|name| !name.contains('.'))
            .collect();
        bail!(
            "no package `{missing}` in {place}{}",
            if found.is_empty() { String::new() } else { format!("; found: {}", found.join(", ")) }
        );
    }
    if !revisions.iter().any(|revision| revision.has_package()) {
        bail!(
            "no Python package found in {place}; name it with `--package`, or set `roots` under [tool.zvic]"
        );
    }
    Ok(())
}

/// An error for the wheel of another project, in which nothing that is changed could break.
pub fn require_shared_package(
    published: &Revision,
    parent: &Revision,
    new: &Revision,
) -> Result<()> {
    let is_shared = |module: &Module| {
        module.is_checked()
            && module.any_file().is_some()
            && [parent, new].iter().any(|own| own.module_named(&module.name).is_some())
    };
    if !published.layout.modules.iter().any(is_shared) {
        bail!("{} has no module in common with {}", published.label(), new.label());
    }
    Ok(())
}

pub fn compare(old: &Revision, new: &Revision, settings: &Settings) -> Outcome {
    compare_in(&mut Series::of_one(), old, new, Extent::Everything, settings)
}

/// As one of several comparisons, which share their work.
pub fn compare_in(
    series: &mut Series,
    old: &Revision,
    new: &Revision,
    extent: Extent,
    settings: &Settings,
) -> Outcome {
    old.store().prefetch_all(&[old, new]);
    let mut outcome = Outcome::unchanged(old, new);
    match series.compare(old, new, extent) {
        Ok(changes) => outcome.changes = changes,
        Err(limit) => outcome.exceeded = Some(limit),
    }
    outcome.unchecked.extend(unchecked::take_guessed(&mut outcome.changes, old, new));
    for change in &mut outcome.changes {
        settings.grade(change);
    }
    change::sort(&mut outcome.changes);
    (outcome.problems, outcome.warnings) = failures(old, new);
    outcome.problems.extend(outcome.exceeded.clone());
    outcome
}

/// The problems and the warnings about files that could not be read.
pub fn failures(old: &Revision, new: &Revision) -> (Vec<Problem>, Vec<String>) {
    let (mut problems, mut warnings) = (unchecked::shadowed(old, new), Vec::new());
    for (file, failure) in new.failures() {
        let problem = failure.problem(new.file(file));
        let is_old_news = old.has_file(file)
            && old.outcome(file).as_ref().is_err_and(|earlier| earlier.is_same_as(failure));
        if is_old_news && !failure.cause.is_unavailable {
            warnings.push(format!("{problem}; it is the same on both sides, and is skipped"));
        } else {
            problems.push(problem);
        }
    }
    for (file, failure) in old.failures() {
        if new.has_file(file) && new.outcome(file).is_err() {
            continue;
        }
        let problem = failure.problem(old.file(file));
        // Broken source is the old side's own fault. A lost object leaves a good file unchecked.
        if failure.cause.is_unavailable {
            problems.push(Problem {
                message: format!("in {}: {}", old.label(), problem.message),
                ..problem
            });
        } else {
            warnings.push(format!("in {}, {problem}; what it held is not compared", old.label()));
        }
    }
    for revision in [old, new] {
        warnings.extend(revision.layout.warnings.iter().map(|warning| {
            format!("in {}, {warning}; packages are found without it", revision.label())
        }));
    }
    problems.sort();
    (problems, warnings)
}
