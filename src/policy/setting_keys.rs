//! Every setting, defined once: for reading it, and for the schema that editors take.

use anyhow::{Result, anyhow, bail};
use serde_json::{Map, Value, json};
use toml_edit::{Item, TableLike};

use super::document::Document;
use super::promise::Promised;
use super::settings::{FailOn, Profile, Provisional, Settings, choice, globs, parse_level};
use super::tag_names::TagPattern;
use super::versions::{Versioning, parse_version};
use crate::model::cases::Case;
use crate::model::change::{Level, Scope};

struct Key {
    name: &'static str,
    meaning: &'static str,
    form: Form,
}

/// What a value must look like, and what becomes of it.
enum Form {
    Flag(fn(&mut Settings, bool)),
    Text(fn(&mut Settings, &str)),
    /// The names that there are. The error lists them.
    Choice(fn() -> Vec<&'static str>, fn(&mut Settings, &str) -> Result<(), String>),
    List(fn(&mut Settings, Vec<String>) -> Result<()>),
    /// A string, or a list of at least one.
    OneOrMore(fn(&mut Settings, Vec<String>) -> Result<()>),
    Levels,
}

fn names<T>(choices: &[(&'static str, T)]) -> Vec<&'static str> {
    choices.iter().map(|(name, _)| *name).collect()
}

const KEYS: [Key; 14] = [
    Key {
        name: "profile",
        meaning: "Which breaks block: all (strict, the default), or those proven to fail at run time in what is promised (practical) or in what somebody relies on (recommended).",
        form: Form::Choice(
            || names(&Profile::NAMES),
            |settings, text| {
                choice(text, &Profile::NAMES).map(|chosen| settings.profile = Some(chosen))
            },
        ),
    },
    Key {
        name: "promised",
        meaning: "Breaks outside this part of the interface only warn. Default: public, or under the other profiles what their own rules say.",
        form: Form::Choice(
            || names(&Promised::NAMES),
            |settings, text| {
                choice(text, &Promised::NAMES).map(|chosen| settings.promised = Some(chosen))
            },
        ),
    },
    Key {
        name: "provisional",
        meaning: "Decorators such as @experimental, and dotted globs, under which breaks only warn.",
        form: Form::List(|settings, entries| {
            Provisional::parse(entries).map(|parsed| settings.provisional = parsed)
        }),
    },
    Key {
        name: "dependents",
        meaning: "Clients whose uses must keep working: folders, wheels or pypi:NAME. `check --base` and `release` read them, and the commit hook does not.",
        form: Form::List(|settings, clients| {
            settings.dependents = clients;
            Ok(())
        }),
    },
    Key {
        name: "roots",
        meaning: "The folders that hold top-level packages. Default: what the build settings say.",
        form: Form::List(|settings, roots| {
            let leads_out = |root: &String| {
                root.starts_with('/') || root.split(['/', '\\']).any(|part| part == "..")
            };
            if roots.iter().any(leads_out) {
                bail!("these must be folders inside the project");
            }
            settings.selection.roots = roots;
            Ok(())
        }),
    },
    Key {
        name: "packages",
        meaning: "The packages or subpackages to check. Default: all that ship.",
        form: Form::List(|settings, packages| {
            settings.selection.packages = packages;
            Ok(())
        }),
    },
    Key {
        name: "exclude",
        meaning: "Dotted globs for modules and symbols that are not part of the interface.",
        form: Form::List(|settings, patterns| {
            globs(&patterns).map(|set| settings.selection.exclude = set)
        }),
    },
    Key {
        name: "environment",
        meaning: "The virtual environment from which dependencies are read. Default: they are not read.",
        form: Form::Text(|settings, folder| settings.environment = Some(folder.to_owned())),
    },
    Key {
        name: "fail-on",
        meaning: "The least change that gives exit code 1. Default: breaking.",
        form: Form::Choice(
            || names(&FailOn::NAMES),
            |settings, text| choice(text, &FailOn::NAMES).map(|chosen| settings.fail_on = chosen),
        ),
    },
    Key {
        name: "tag-pattern",
        meaning: "The form of release tags, such as v{version}. Default: 1.2, v1.2, NAME-1.2 or NAME-v1.2.",
        form: Form::OneOrMore(|settings, patterns| {
            settings.tag_patterns =
                patterns.iter().map(|text| TagPattern::parse(text)).collect::<Result<_>>()?;
            Ok(())
        }),
    },
    Key {
        name: "yanked",
        meaning: "Releases that promise nothing, and whose numbers cannot be used again.",
        form: Form::List(|settings, numbers| {
            settings.yanked =
                numbers.iter().map(|text| parse_version(text)).collect::<Result<_>>()?;
            Ok(())
        }),
    },
    Key {
        name: "versioning",
        meaning: "What a break needs: a new major (semver, the default), a new minor (minor, calendar), or to be accepted (none).",
        form: Form::Choice(
            || names(&Versioning::NAMES),
            |settings, text| {
                settings.is_versioning_chosen = true;
                choice(text, &Versioning::NAMES).map(|chosen| settings.versioning = chosen)
            },
        ),
    },
    Key {
        name: "require-deprecation",
        meaning: "A release may remove only what its baseline marks as deprecated. Default: false.",
        form: Form::Flag(|settings, holds| settings.require_deprecation = holds),
    },
    Key {
        name: "levels",
        meaning: "Other levels for cases, scopes or unproven breaks.",
        form: Form::Levels,
    },
];

pub fn read(document: &Document, table: &dyn TableLike, settings: &mut Settings) -> Result<()> {
    for (name, value) in table.iter() {
        let Some(key) = KEYS.iter().find(|key| key.name == name) else {
            return Err(document.unknown_key(table, name, &KEYS.each_ref().map(|key| key.name)));
        };
        match (&key.form, value.as_table_like()) {
            (Form::Levels, Some(levels)) => read_levels(document, levels, settings)?,
            _ => key
                .set(settings, value)
                .map_err(|error| document.error_at_key(table, name, error))?,
        }
    }
    Ok(())
}

fn read_levels(document: &Document, levels: &dyn TableLike, settings: &mut Settings) -> Result<()> {
    for (key, level) in levels.iter() {
        let level =
            level.as_str().map_or_else(|| level.to_string().trim().to_owned(), str::to_owned);
        let parsed =
            parse_level(key, &level).map_err(|error| document.error_at_key(levels, key, error))?;
        settings.levels.push(parsed);
    }
    Ok(())
}

impl Key {
    fn set(&self, settings: &mut Settings, value: &Item) -> Result<()> {
        let wrong = |expected: &str| anyhow!("`{}` must be {expected}", self.name);
        let invalid = |error: anyhow::Error| anyhow!("`{}`: {error}", self.name);
        let text = || value.as_str().ok_or_else(|| wrong("a string"));
        let list = || -> Option<Vec<String>> {
            value.as_array()?.iter().map(|item| item.as_str().map(str::to_owned)).collect()
        };
        match self.form {
            Form::Flag(set) => {
                set(settings, value.as_bool().ok_or_else(|| wrong("`true` or `false`"))?)
            }
            Form::Text(set) => set(settings, text()?),
            Form::Choice(_, set) => set(settings, text()?).map_err(|all| wrong(&all))?,
            Form::List(set) => {
                set(settings, list().ok_or_else(|| wrong("a list of strings"))?).map_err(invalid)?
            }
            Form::OneOrMore(set) => {
                let all = value.as_str().map(|one| vec![one.to_owned()]).or_else(list);
                let all = all.filter(|all| !all.is_empty());
                set(settings, all.ok_or_else(|| wrong("a string or a list of strings"))?)
                    .map_err(invalid)?;
            }
            Form::Levels => return Err(wrong("a table")),
        }
        Ok(())
    }

    fn schema(&self) -> Value {
        let mut schema = match self.form {
            Form::Flag(_) => json!({"type": "boolean"}),
            Form::Text(_) => json!({"type": "string"}),
            Form::Choice(names, _) => json!({"enum": names()}),
            Form::List(_) => json!({"type": "array", "items": {"type": "string"}}),
            Form::OneOrMore(_) => {
                json!({"type": ["string", "array"], "items": {"type": "string"}, "minItems": 1})
            }
            Form::Levels => levels_schema(),
        };
        schema["description"] = self.meaning.into();
        schema
    }
}

fn levels_schema() -> Value {
    let broad = Scope::ALL.map(Scope::name).into_iter().chain(["unproven"]);
    let keys: Vec<&str> = broad.chain(Case::ALL.iter().map(|case| case.id())).collect();
    json!({
        "type": "object",
        "propertyNames": {"enum": keys},
        "additionalProperties": {"enum": Level::ALL.map(Level::name)},
    })
}

/// Of zvic.toml, and of `[tool.zvic]`.
pub fn schema() -> Value {
    let properties: Map<String, Value> =
        KEYS.iter().map(|key| (key.name.to_owned(), key.schema())).collect();
    json!({
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "zvic",
        "description": "The settings in zvic.toml, or under [tool.zvic] in pyproject.toml.",
        "type": "object",
        "additionalProperties": false,
        "properties": properties,
    })
}
