//! `::: name` in Markdown, as mkdocstrings and mkautodoc read it, and `[[autodoc]] name`.

use super::{Filter, Members, Mention};
use crate::model::text::{block_below, words};
use crate::model::{Name, is_identifier};

/// Applies the options that mkdocs.yml gives to the plugin.
pub fn configure(members: &mut Members, settings: &str) {
    let lines: Vec<&str> = settings.lines().collect();
    let is_plugin = |line: &&str| line.trim_start_matches([' ', '-']).starts_with("mkdocstrings:");
    if let Some(position) = lines.iter().position(is_plugin) {
        apply(members, block_below(&lines, position));
    }
}

pub fn mentions(lines: &[&str], defaults: &Members) -> Vec<Mention> {
    let mut found = Vec::new();
    for (position, line) in lines.iter().enumerate() {
        let line = line.trim_start_matches([' ', '#']);
        let Some(path) =
            line.strip_prefix(":::").or(line.strip_prefix("[[autodoc]]")).map(str::trim)
        else {
            continue;
        };
        if !path.split('.').all(is_identifier) {
            continue;
        }
        let (block, mut members) = (block_below(lines, position), defaults.clone());
        if line.starts_with("[[") {
            members.named = list("", block).into_iter().map(Name::from).collect();
            members.documented =
                members.named.is_empty() || members.named.iter().any(|name| name == "all");
        } else if block.iter().any(|line| line.trim() == ":docstring:") {
            let listed = block.iter().find_map(|line| line.trim().strip_prefix(":members:"));
            members = Members {
                named: words(listed.unwrap_or_default()).map(Name::from).collect(),
                ..Members::all()
            };
            members.documented = listed.is_some() && members.named.is_empty();
        } else {
            apply(&mut members, block);
        }
        found.push(Mention { candidates: vec![path.to_owned()], members, shows_docstring: true });
    }
    found
}

/// The keys that matter are unique, so their place in the YAML need not be known.
fn apply(members: &mut Members, lines: &[&str]) {
    for (position, line) in lines.iter().enumerate() {
        let Some((key, value)) = line.split_once(':') else { continue };
        let value = value.split(" #").next().unwrap_or_default().trim();
        let flag = match value.to_lowercase().as_str() {
            "true" | "yes" => Some(true),
            "false" | "no" => Some(false),
            _ => None,
        };
        let items = || list(value, &lines[position + 1..]).into_iter();
        match key.trim() {
            "members" if ["null", "~"].contains(&value) => {}
            "members" => {
                members.documented = flag == Some(true);
                members.named = items().map(Name::from).collect();
            }
            "show_if_no_docstring" => members.undocumented = flag == Some(true),
            "inherited_members" => members.inherited = flag != Some(false),
            "show_submodules" => members.submodules = flag == Some(true),
            "filters" => members.filters = items().map(Filter::parse).collect(),
            _ => {}
        }
    }
}

/// The items in brackets, or else those of the lines that begin with a dash.
fn list<'t>(value: &'t str, following: &[&'t str]) -> Vec<&'t str> {
    let items: Vec<&str> = match value.strip_prefix('[') {
        Some(inline) => inline.strip_suffix(']').unwrap_or(inline).split(',').collect(),
        None if value.is_empty() => {
            let lines =
                following.iter().map(|line| line.trim()).filter(|line| !line.starts_with('#'));
            lines.map_while(|line| line.strip_prefix("- ")?.split(" #").next()).collect()
        }
        None => Vec::new(),
    };
    let unquoted = items.into_iter().map(|item| item.trim().trim_matches(['"', '\'']));
    unquoted.filter(|item| !item.is_empty()).collect()
}
