//! `--help`, and the flags that it leaves out.

use crate::support::*;

const COMMANDS: &str =
    "init diff check fix accept mark release hook explain api log uses schema completions";

#[test]
fn every_command_has_examples_and_completions() {
    let folder = Repo::folder();
    let script = folder.zvic("completions bash").exits(0).out;
    for command in COMMANDS.split(' ') {
        folder
            .zvic(&format!("{command} --help"))
            .exits(0)
            .says(&format!("Examples: zvic {command}"));
        assert!(script.contains(&format!("zvic,{command})")), "{command}");
    }
}

#[test]
fn help_lists_the_formats_that_a_command_writes() {
    let repo = Repo::released("v1.0.0");
    for command in
        ["diff", "check", "release", "explain", "api", "log", "fix", "init --dry-run", "mark 2.0"]
    {
        let help = repo.zvic(&format!("{command} --help")).out;
        let listed =
            help.split_once("values: text").unwrap_or_default().1.split(']').next().unwrap();
        for format in ["json", "markdown", "sarif", "gitlab"] {
            let code = if listed.contains(format) { 0 } else { 2 };
            repo.zvic(&format!("{command} --format {format}")).exits(code);
        }
    }
}

#[test]
fn a_flag_that_help_leaves_out_is_still_accepted() {
    let repo = Repo::released("v1.0.0");
    let flags =
        "--package pkg --level T0=none --fail-on never --profile strict --promised public -v";
    for command in ["explain", "hook uninstall", "completions bash"] {
        let help = repo.zvic(&format!("{command} --help")).out;
        assert!(
            flags.split(' ').filter(|word| word.starts_with("--")).all(|flag| !help.contains(flag)),
            "{help}"
        );
        repo.zvic(&format!("{command} {flags} --format github")).exits(0);
        repo.zvic(&format!("{flags} --format github {command}")).exits(0);
    }
    repo.zvic("diff --help").says("--fail-on").says("--package");
    repo.write(INIT, TWO).zvic("--format json --fail-on never diff").exits(0).json();
}
