//! Which of the shared flags and formats each command takes.
//!
//! Every command accepts every shared flag, before or after its name, since scripts may pass them.
//! Its help shows only those that it acts on.

use anyhow::{Result, bail};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Arg, Command};

use super::options::FORMATS;
use crate::model::join;
use crate::policy::settings::{choice, name_of};
use crate::report::Format;

const EVERYWHERE: &str = "directory color";
const GATE: &str = "packages levels fail_on profile promised environment";
const RELEASE: &str = "packages levels profile promised environment verbose";
const REPORTS: &str = "text json markdown github sarif gitlab";

/// A command, the IDs of its flags, and its formats. One without formats ignores `--format`.
const COMMANDS: [(&str, &[&str], &str); 17] = [
    ("init", &[GATE, "verbose"], "text"),
    ("diff", &[GATE, "verbose"], REPORTS),
    ("check", &[GATE, "verbose"], REPORTS),
    ("fix", &[GATE], "text"),
    ("accept", &[GATE], "text json"),
    ("mark", &["packages environment verbose"], "text"),
    ("release", &[RELEASE], REPORTS),
    ("hook", &[], ""),
    ("install", &[], ""),
    ("uninstall", &[], ""),
    ("pre-push", &[RELEASE], REPORTS),
    ("explain", &[], "text json markdown"),
    ("api", &["packages promised environment verbose"], "text json"),
    ("log", &[RELEASE], "text json"),
    ("uses", &["packages fail_on environment verbose"], REPORTS),
    ("schema", &[], ""),
    ("completions", &[], ""),
];

fn row(command: &str) -> (&'static [&'static str], &'static str) {
    let found = COMMANDS.iter().find(|(name, ..)| *name == command);
    found.map_or((&[], ""), |(_, flags, formats)| (flags, formats))
}

fn has(words: &str, word: &str) -> bool {
    words.split(' ').any(|own| own == word)
}

/// Gives each command its own copy of the shared flags, hidden where it has no use for them.
pub fn tailored(top: Command) -> Command {
    let shared: Vec<Arg> =
        top.get_arguments().filter(|flag| flag.is_global_set()).cloned().collect();
    let hidden = |flag: Arg| {
        let is_shown = has(EVERYWHERE, flag.get_id().as_str());
        flag.hide(!is_shown)
    };
    top.mut_args(hidden).mut_subcommands(|command| with_flags(command, &shared))
}

fn with_flags(command: Command, shared: &[Arg]) -> Command {
    let (flags, formats) = row(command.get_name());
    let own = |flag: &Arg| match flag.get_id().as_str() {
        "format" => {
            let values =
                FORMATS.map(|(name, _)| PossibleValue::new(name).hide(!has(formats, name)));
            let parser = PossibleValuesParser::new(values).try_map(|text| choice(&text, &FORMATS));
            flag.clone().value_parser(parser).hide(!formats.contains(' '))
        }
        id => flag.clone().hide(!flags.iter().chain([&EVERYWHERE]).any(|ids| has(ids, id))),
    };
    command.args(shared.iter().map(own)).mut_subcommands(|inner| with_flags(inner, shared))
}

pub fn writes_reports(command: &str) -> bool {
    row(command).1 == REPORTS
}

pub fn require_format(command: &str, format: Format) -> Result<()> {
    let (formats, name) = (row(command).1, name_of(format, &FORMATS));
    // `explain` has always written text for it.
    let is_tolerated = command == "explain" && format == Format::Github;
    if formats.is_empty() || has(formats, name) || is_tolerated {
        return Ok(());
    }
    let only = if formats.contains(' ') { "" } else { "only " };
    let flags = formats.split(' ').map(|name| format!("`--format {name}`"));
    bail!("`zvic {command}` writes {only}{}", join(flags, " or "))
}
