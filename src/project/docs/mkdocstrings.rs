//! `::: name` in Markdown, as mkdocstrings and mkautodoc read it, and `[[autodoc]] name`.

use serde_json::Value;

use super::{Filter, Members, Mention};
use crate::model::text::{block_below, words};
use crate::model::{Name, is_identifier};
use crate::project::yaml;

/// Where options stand. The last two are from before mkdocstrings 0.19.
const SECTIONS: [&str; 3] = ["options", "selection", "rendering"];

/// What mkdocstrings shows unless it is told otherwise.
pub fn usual_members() -> Members {
    Members { documented: true, instance_attributes: true, by_members: true, ..Members::default() }
}

/// Applies the options that mkdocs.yml gives to the plugin.
pub fn configure(members: &mut Members, settings: &Value) {
    for plugin in yaml::one_or_more(&settings["plugins"]) {
        apply(members, &plugin["mkdocstrings"]["handlers"]["python"]);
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
            let listed = block.iter().filter_map(|line| line.trim().strip_prefix("- "));
            members.named = listed.map(|name| name.trim().into()).collect();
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
            match yaml::parse(&block.join("\n").replace('\t', "    ")) {
                Ok(options) => apply(&mut members, &options),
                // It is safer to promise too much.
                Err(_) => members = Members::all(),
            }
        }
        found.push(Mention { candidates: vec![path.to_owned()], members, shows_docstring: true });
    }
    found
}

fn apply(members: &mut Members, settings: &Value) {
    for (key, value) in SECTIONS.iter().filter_map(|name| settings[name].as_object()).flatten() {
        let items = || value.as_array().into_iter().flatten().filter_map(Value::as_str);
        match key.as_str() {
            "members" if !value.is_null() => {
                members.documented = *value == true;
                members.named = items().map(Name::from).collect();
            }
            "show_if_no_docstring" => members.undocumented = *value == true,
            "inherited_members" => members.inherited = *value != false,
            "show_submodules" => members.submodules = *value == true,
            "filters" => members.filters = items().map(Filter::parse).collect(),
            _ => {}
        }
    }
}
