//! Projects in the same repository that have tags of their own, such as `cart==0.4.0`.
//!
//! Without settings of their own they are checked with the main project. A release of that does not
//! release them, so their changes must not decide its number.

use anyhow::Result;

use super::settings::Settings;
use super::tag_names::TagPattern;
use super::tags::Tags;
use crate::model::join;
use crate::project::Project;
use crate::project::folder::split;
use crate::project::layout::{self, Layout};
use crate::source::Snapshot;
use crate::source::git::Repository;

pub struct Siblings {
    /// The folder of each, and the form of its tags.
    projects: Vec<(String, TagPattern)>,
}

impl Siblings {
    pub fn find(tags: &Tags, layout: &Layout) -> Self {
        let own_tags = |project: &Project| {
            let mut patterns = tags.strangers.iter().rev().map(|(_, pattern)| pattern);
            let pattern = patterns.find(|pattern| is_named_after(pattern, project))?;
            Some((project.folder.clone(), pattern.clone()))
        };
        let nested = layout.projects.iter().filter(|one| one.folder != layout.outermost.folder);
        let projects: Vec<_> = nested.filter_map(own_tags).collect();

        let leaves_a_main_one = projects.len() < layout.projects.len() && !tags.releases.is_empty();
        Self { projects: if leaves_a_main_one { projects } else { Vec::new() } }
    }

    /// Takes them out of what the settings select.
    pub fn leave_out(
        settings: &mut Settings,
        repository: &Repository,
        snapshot: &Snapshot,
    ) -> Result<Self> {
        let layout = layout::find(snapshot, &settings.selection);
        let siblings = Self::find(&Tags::read(repository, settings, &layout)?, &layout);
        let folders = siblings.projects.iter().map(|(folder, _)| folder.clone());
        settings.selection.other_folders.extend(folders);
        Ok(siblings)
    }

    pub fn warning(&self) -> Option<String> {
        let (folder, pattern) = self.projects.first()?;
        Some(format!(
            "left out of this project's releases, for having tags of their own: {}; to have each \
             judged too, set its pattern, as with `tag-pattern = \"{pattern}\"` under [tool.zvic] in \
             {folder}pyproject.toml",
            join(self.projects.iter().map(|(folder, _)| folder), ", ")
        ))
    }
}

/// `checkpointsqlite==` for the folder `checkpoint-sqlite`, or `sdk-v` for the name `shop-sdk`.
fn is_named_after(pattern: &TagPattern, project: &Project) -> bool {
    let letters =
        |text: &str| text.to_lowercase().replace(|letter: char| !letter.is_alphanumeric(), "");
    let start = letters(pattern.start());

    let name = project.name.as_deref().unwrap_or_default();
    let endings = name.match_indices(['-', '_', '.']).map(|(at, _)| &name[at..]);
    let folder = split(project.folder.trim_end_matches('/')).1;
    let mut names = endings.chain([name, folder]).map(letters).filter(|name| !name.is_empty());
    names.any(|name| matches!(start.strip_prefix(&name), Some("" | "v")))
}
