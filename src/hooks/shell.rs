//! Whether someone else's hook really runs zvic, as far as its text shows.

use std::path::Path;

use super::script::Hook;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Runner {
    Git,
    /// With `sh -e`, whatever the script's first line and mode.
    Husky,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Reach {
    Runs,
    Absent,
    /// The line is there, and may do nothing, for this reason.
    Doubtful(String),
}

pub fn quoted(path: &Path) -> String {
    format!("'{}'", path.display().to_string().replace('\'', "'\\''"))
}

pub fn is_shell_script(text: &str) -> bool {
    match text.lines().next().and_then(|first| first.strip_prefix("#!")) {
        Some(interpreter) => interpreter
            .split([' ', '/'])
            .any(|word| ["sh", "bash", "dash", "zsh", "ksh"].contains(&word)),
        None => !text.contains('\0'),
    }
}

fn words(text: &str) -> Vec<&str> {
    let is_separator = |letter: char| letter.is_whitespace() || "\"',;()[]".contains(letter);
    text.split(is_separator).filter(|word| !word.is_empty()).collect()
}

/// Whether a line, in any language, runs zvic with the hook's arguments.
pub fn invokes(line: &str, hook: &Hook) -> bool {
    let Some((before, after)) = line.split_once("zvic") else { return false };
    let only_prints = matches!(words(before).first(), Some(&"echo" | &"printf"))
        && !before.contains(['|', ';', '&']);
    let arguments = words(hook.arguments);
    !before.contains('#')
        && !only_prints
        && words(after).windows(arguments.len()).any(|given| given == arguments)
}

pub fn reach(text: &str, hook: &Hook, runner: Runner) -> Reach {
    let is_code = |(_, line): &(usize, &str)| !line.is_empty() && !line.starts_with('#');
    let lines: Vec<(usize, &str)> =
        (1..).zip(text.lines().map(str::trim)).filter(is_code).collect();
    let Some(position) = lines.iter().position(|(_, line)| invokes(line, hook)) else {
        return Reach::Absent;
    };
    if runner == Runner::Git && !is_shell_script(text) {
        return Reach::Runs;
    }
    let (earlier, (_, call), later) = (&lines[..position], lines[position], &lines[position + 1..]);
    if let Some(number) = ending_line(earlier) {
        return Reach::Doubtful(format!("line {number} may end the script before that"));
    }
    let gets_own_input =
        call.contains('<') || call.split("zvic").next().is_some_and(|before| before.contains('|'));
    if let Some((number, _)) =
        earlier.iter().find(|(_, line)| hook.has_input() && !gets_own_input && reads_input(line))
    {
        return Reach::Doubtful(format!(
            "line {number} uses up the list of pushed refs before that"
        ));
    }
    let has_errexit = runner == Runner::Husky
        || text
            .lines()
            .next()
            .is_some_and(|first| first.starts_with("#!") && first.contains(" -e"))
        || earlier.iter().any(|(_, line)| line.starts_with("set -e") || line.contains("errexit"));
    let is_last = later.iter().all(|(_, line)| matches!(*line, "fi" | "exit" | "exit $?"));
    if failure_counts(call, has_errexit || is_last) {
        Reach::Runs
    } else {
        Reach::Doubtful("the script goes on when zvic refuses".to_owned())
    }
}

/// The first line after which the script may not go on. An `exit` under a condition is the user's
/// way to skip the hook, unless it stands in an `else`.
fn ending_line(lines: &[(usize, &str)]) -> Option<usize> {
    // For each open block, whether it is in its `else`.
    let mut blocks: Vec<bool> = Vec::new();
    for &(number, line) in lines {
        let sources_a_neighbor =
            (line.starts_with(". ") || line.starts_with("source ")) && line.contains("$0");
        if sources_a_neighbor && !line.contains("_/husky.sh") {
            return Some(number);
        }
        for command in line.split(';') {
            let mut words = command.split_whitespace().peekable();
            while let Some(keyword) = words.next_if(|word| matches!(*word, "then" | "do" | "else"))
            {
                if let Some(block) = blocks.last_mut() {
                    *block |= keyword == "else";
                }
            }
            match (words.next(), words.next()) {
                (Some("if" | "case" | "for" | "while" | "until"), _) => blocks.push(false),
                (Some("fi" | "esac" | "done" | "}"), _) => _ = blocks.pop(),
                (Some("exec"), Some(program)) if !program.contains(['<', '>']) => {
                    return Some(number);
                }
                (Some("exit"), _) if blocks.iter().all(|&is_in_else| is_in_else) => {
                    return Some(number);
                }
                _ if command.split_whitespace().any(|word| word.ends_with('{')) => {
                    blocks.push(false)
                }
                _ => {}
            }
        }
    }
    None
}

fn reads_input(line: &str) -> bool {
    let words = words(line);
    let is_bare_cat = line.contains("$(cat)") || line.contains("cat >");
    is_bare_cat
        || words.contains(&"read")
        || words.windows(2).any(|pair| pair[0].ends_with("lfs") && pair[1] == "pre-push")
}

/// Whether the script fails when the command on this line does.
fn failure_counts(call: &str, ends_the_script: bool) -> bool {
    // In a command substitution, `||` only picks the program.
    let outside = call.rsplit(")\"").next().unwrap_or(call);
    match outside.split_once("||") {
        Some((_, otherwise)) => {
            otherwise.contains("=") || (otherwise.contains("exit") && !otherwise.contains("exit 0"))
        }
        None => ends_the_script || call.starts_with("exec ") || call.starts_with("if "),
    }
}

#[cfg(test)]
mod tests {
    use super::super::script::HOOKS;
    use super::*;

    /// With zvic as a command that fails, `sh` says whether a script stops at it.
    #[test]
    fn a_script_is_said_to_run_zvic_only_if_sh_fails_with_it() {
        let scripts = [
            "zvic check",
            "zvic check || exit $?\necho done",
            "set -eu\nzvic -C py check\necho done",
            "if [ -n \"$SKIP\" ]; then\n  exit 0\nfi\nzvic check",
            "[ -z \"$SKIP\" ] || exit 0\nexec 2>&1\nzvic check",
            "fail() {\n  exit 1\n}\nif ! zvic check; then fail; fi",
            "zvic check\necho done",
            "zvic check || true",
            "# zvic check",
            "echo 'please run zvic check'",
            "true; exit 0\nzvic check",
            "if true; then\n  exec true\nfi\nzvic check",
            "if false; then exit 0; else exit 0; fi\nzvic check",
        ];
        for script in scripts {
            let program = format!("zvic() {{ return 1; }}\n{script}");
            let status =
                std::process::Command::new("sh").args(["-c", &program]).output().unwrap().status;
            assert_eq!(
                reach(script, &HOOKS[0], Runner::Git) == Reach::Runs,
                !status.success(),
                "{script}"
            );
        }
    }
}
