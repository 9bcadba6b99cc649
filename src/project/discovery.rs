//! Which folders of a repository are projects.

use super::folder::{prefixes, split};
use super::guess;
use crate::source::{File, Snapshot};

pub const PROJECT_FILES: [&str; 4] = ["pyproject.toml", "zvic.toml", "setup.cfg", "setup.py"];

/// The top folder, and each one with build settings that is not inside a package, tests, docs or
/// samples. One with settings for zvic counts wherever it lies. Each is empty or ends in `/`.
pub fn project_folders(snapshot: &Snapshot) -> Vec<String> {
    let (mut folders, mut samples) = (vec![String::new()], Vec::new());
    for file in snapshot.files() {
        let (folder, name) = split(&file.path);
        // A folder such as `{{ name }}` is a template.
        if folder.is_empty() || !PROJECT_FILES.contains(&name) || folder.contains('{') {
            continue;
        }
        let is_package = |path: &str| snapshot.find(&format!("{path}/__init__.py")).is_some();
        let is_in_package = prefixes(folder).any(is_package);
        let is_aside = folder
            .split('/')
            .any(|part| part.starts_with('.') || !guess::is_plausible_folder(part));
        let is_usual = !is_in_package && !is_aside;
        let is_sample = folder.split('/').any(guess::holds_samples);

        if (is_usual && !is_sample) || (!is_package(folder) && may_hold_settings(snapshot, file)) {
            folders.push(format!("{folder}/"));
        } else if is_usual {
            samples.push(format!("{folder}/"));
        }
    }

    // A sample shows another project. With no other, `flask-demo/` is the project.
    if folders.len() == 1 && PROJECT_FILES.iter().all(|name| snapshot.find(name).is_none()) {
        folders.extend(samples);
    }
    folders.sort();
    folders.dedup();
    folders
}

/// Told without parsing, since a test's pyproject.toml need not be valid.
pub fn may_hold_settings(snapshot: &Snapshot, file: &File) -> bool {
    let is_setting = |line: &str| {
        let line = line.trim_start().trim_start_matches(['[', ' ']);
        line.starts_with("tool.zvic") || line.starts_with("zvic.") || line.starts_with("zvic =")
    };
    match split(&file.path).1 {
        "zvic.toml" => true,
        "pyproject.toml" => snapshot
            .text(&file.path)
            .ok()
            .flatten()
            .is_some_and(|text| text.lines().any(is_setting)),
        _ => false,
    }
}
