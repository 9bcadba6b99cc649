//! Sphinx, in reStructuredText or MyST: autodoc, autosummary and the Python domain.

use std::collections::BTreeMap;

use super::{Members, Mention};
use crate::extract::program::Script;
use crate::model::text::{block_below, words};
use crate::model::{Name, join};
use crate::project::script::{self, Value};
use crate::project::yaml;

/// A directive's options, by name.
pub type Options = BTreeMap<String, String>;

/// How the names of the directives end that describe something.
const KINDS: [&str; 9] = [
    "function",
    "class",
    "exception",
    "method",
    "attribute",
    "property",
    "data",
    "decorator",
    "type",
];

/// `autodoc_default_options` in conf.py, or the list that came before it.
pub fn defaults(settings: &str) -> Options {
    let program = Script::read(settings.as_bytes()).map(|own| own.program).unwrap_or_default();
    let run = script::run(&program, ());

    let mut options = Options::new();
    for flag in run.variable("autodoc_default_flags").iter().flat_map(Value::flattened) {
        options.extend(flag.text().map(|flag| (flag.to_owned(), String::new())));
    }
    if let Some(Value::Table(table)) = run.variable("autodoc_default_options") {
        for (key, value) in
            table.entries.into_iter().filter(|(_, value)| *value != Value::Flag(false))
        {
            options.insert(key, value.text().unwrap_or_default().to_owned());
        }
    }
    options
}

struct Directive<'t> {
    name: &'t str,
    argument: &'t str,
    options: Options,
    /// The lines after the options.
    content: &'t [&'t str],
}

fn directive<'t>(lines: &'t [&'t str], position: usize) -> Option<Directive<'t>> {
    let line = lines[position].trim_start();
    let (name, argument, block) = match line.strip_prefix(".. ") {
        Some(rest) => {
            let (name, argument) = rest.split_once("::")?;
            (name.trim(), argument, block_below(lines, position))
        }
        None => {
            let fence = line.get(..3).filter(|fence| ["```", ":::"].contains(fence))?;
            let (name, argument) =
                line.trim_start_matches(['`', ':']).strip_prefix('{')?.split_once('}')?;
            let rest = &lines[position + 1..];
            let end = rest.iter().position(|line| line.trim_start().starts_with(fence));
            (name, argument, &rest[..end.unwrap_or(rest.len())])
        }
    };
    let (options, content) = options_in_yaml(block).unwrap_or_else(|| options_as_fields(block));
    Some(Directive {
        name: name.trim_start_matches("py:"),
        argument: argument.trim(),
        options,
        content,
    })
}

/// `:members: a, b`, and the lines after the options.
fn options_as_fields<'t>(block: &'t [&'t str]) -> (Options, &'t [&'t str]) {
    let (mut options, mut last) = (Options::new(), String::new());
    let mut content = block;
    while let [line, rest @ ..] = content {
        match line.trim().strip_prefix(':').and_then(|option| option.split_once(':')) {
            Some((key, value)) => {
                last = key.to_owned();
                options.insert(last.clone(), value.trim().to_owned());
            }
            None if line.trim().is_empty() || options.is_empty() => break,
            None => *options.entry(last.clone()).or_default() += &format!(" {}", line.trim()),
        }
        content = rest;
    }
    (options, content)
}

/// MyST also takes them between two lines of `---`.
fn options_in_yaml<'t>(block: &'t [&'t str]) -> Option<(Options, &'t [&'t str])> {
    let is_rule = |line: &&str| line.trim() == "---";
    let rest = block.split_first().filter(|(first, _)| is_rule(first))?.1;
    let end = rest.iter().position(is_rule)?;

    let as_text = |value: &serde_json::Value| {
        let items = yaml::one_or_more(value);
        join(items.iter().filter_map(|item| item.as_str()), ",")
    };
    let parsed = yaml::parse(&rest[..end].join("\n")).ok()?;
    let options = parsed.as_object()?.iter().map(|(key, value)| (key.clone(), as_text(value)));
    Some((options.collect(), &rest[end + 1..]))
}

/// Where the names on a page are looked up.
struct Place {
    module: String,
    /// The paths that the last class may have.
    class: Vec<String>,
}

impl Place {
    fn candidates(&self, signature: &str, may_be_member: bool) -> Vec<String> {
        let is_in_name = |letter: char| letter.is_alphanumeric() || "_.".contains(letter);
        let written = signature.replace("::", ".");
        let name = written
            .trim_start_matches(['~', '@', '.'])
            .split(|at| !is_in_name(at))
            .next()
            .unwrap_or_default();
        let classes = if may_be_member { &self.class[..] } else { &[] };
        let owners = classes.iter().chain([&self.module]).filter(|owner| !owner.is_empty());
        owners.map(|owner| format!("{owner}.{name}")).chain([name.to_owned()]).collect()
    }
}

pub fn mentions(lines: &[&str], module: Option<&str>, defaults: &Options) -> Vec<Mention> {
    let mut place = Place { module: module.unwrap_or_default().to_owned(), class: Vec::new() };
    let mut found = Vec::new();
    for position in 0..lines.len() {
        let Some(directive) = directive(lines, position) else { continue };
        let (name, is_automatic) = (directive.name, directive.name.starts_with("auto"));
        let mut members =
            if is_automatic { members(&directive.options, defaults) } else { Members::default() };
        let candidates = if name == "autosummary" {
            found.extend(summary(&directive, &place));
            continue;
        } else if name.ends_with("module") || name.starts_with("automod") {
            place = Place { module: directive.argument.to_owned(), class: Vec::new() };
            members.documented |= is_automatic && !name.ends_with("module");
            if name == "currentmodule" {
                continue;
            }
            vec![place.module.clone()]
        } else if is_automatic || KINDS.iter().any(|kind| name.ends_with(kind)) {
            let is_class = ["class", "exception", "model"].iter().any(|kind| name.ends_with(kind));
            let is_member =
                ["method", "attribute", "property"].iter().any(|kind| name.ends_with(kind));
            let mut candidates = place.candidates(directive.argument, is_member);
            // Any kind may stand inside a class, as a nested class or a constant does.
            candidates.extend(place.candidates(directive.argument, !is_member));
            if let Some(module) = directive.options.get("module") {
                let there = Place { module: module.clone(), class: Vec::new() };
                candidates.splice(..0, there.candidates(directive.argument, false));
            }
            if is_class {
                place.class = place.candidates(directive.argument, false);
                place.class.extend(candidates.first().cloned());
            }
            candidates
        } else {
            continue;
        };
        found.push(Mention { candidates, members, shows_docstring: is_automatic });
    }
    found
}

fn members(own: &Options, defaults: &Options) -> Members {
    let option = |name: &str| match (own.get(name), defaults.get(name)) {
        _ if own.contains_key(&format!("no-{name}")) => None,
        (Some(own), Some(default)) if own.starts_with('+') => Some(format!("{default},{own}")),
        (own, default) => own.or(default).cloned(),
    };
    let names =
        |name: &str| words(&option(name).unwrap_or_default()).map(Name::from).collect::<Vec<_>>();
    let inherited = option("inherited-members").is_some();
    let named = names("members");
    Members {
        documented: named.is_empty() && (inherited || option("members").is_some()),
        undocumented: option("undoc-members").is_some(),
        inherited,
        imported: option("imported-members").is_some(),
        named: [named, names("special-members")].concat(),
        excluded: names("exclude-members"),
        ..Members::default()
    }
}

/// With `:toctree:`, each entry gets a page that lists all its members.
fn summary(directive: &Directive, place: &Place) -> Vec<Mention> {
    let has_pages = directive.options.contains_key("toctree");
    let members = if has_pages {
        Members { submodules: directive.options.contains_key("recursive"), ..Members::all() }
    } else {
        Members::default()
    };
    let entries = directive.content.iter().map(|line| line.trim()).filter(|line| !line.is_empty());
    let mention = |entry| Mention {
        candidates: place.candidates(entry, true),
        members: members.clone(),
        shows_docstring: has_pages,
    };
    entries.map(mention).collect()
}
