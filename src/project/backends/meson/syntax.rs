//! meson.build as a program. Its simple statements are Python's, but for `name: value` in calls.

use crate::extract::is_python;
use crate::extract::program::Script;
use crate::model::program::Program;

/// Python takes no more levels of indentation. Deeper blocks run with the one around them.
const MAX_DEPTH: usize = 90;

/// `None` if a statement that installs something cannot be read.
pub fn program(text: &str) -> Option<Program> {
    let (mut python, mut depth) = (String::new(), 0usize);
    let mut write = |depth: usize, line: &str| {
        python += &format!("{}{line}\n", " ".repeat(depth.min(MAX_DEPTH)))
    };

    for statement in statements(text) {
        let first_word =
            statement.split(|character| !is_in_word(character)).next().unwrap_or_default();
        let rest = &statement[first_word.len()..];
        if matches!(first_word, "elif" | "else" | "endif" | "endforeach") {
            depth = depth.saturating_sub(1);
        }

        match first_word {
            "" | "endif" | "endforeach" | "break" | "continue" => {}
            // Any block may run, and none is sure to.
            "if" | "elif" | "else" | "foreach" => {
                write(depth, if depth < MAX_DEPTH { "if computed():" } else { "pass" });
                depth += 1;
                write(depth, "pass");

                let names = rest.split(':').next().filter(|_| first_word == "foreach");
                for name in names.into_iter().flat_map(|names| names.split(',')) {
                    write(depth, &computed(name.trim()));
                }
            }
            _ if is_python(&statement) => match rest.trim_start().strip_prefix("+=") {
                // No list is ever changed in place.
                Some(more) => write(depth, &format!("{first_word} = {first_word} + ({more})")),
                None => write(depth, &statement),
            },
            _ if statement.contains("install_sources") || statement.contains("install_subdir") => {
                return None;
            }
            _ => write(depth, &computed(first_word)),
        }
    }
    Some(Script::read(python.as_bytes()).ok()?.program)
}

fn computed(name: &str) -> String {
    Some(format!("{name} = computed()")).filter(|line| is_python(line)).unwrap_or_default()
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// Each statement on its own, in Python's spelling and without comments.
fn statements(text: &str) -> Vec<String> {
    let mut statements = Vec::new();
    let mut current = String::new();
    let mut brackets = Vec::new();
    let mut rest = text;
    while let Some(character) = rest.chars().next() {
        let mut length = character.len_utf8();
        match character {
            '#' => length = rest.find('\n').unwrap_or(rest.len()),
            '\\' => length = rest.find('\n').map_or(rest.len(), |end| end + 1),
            '\'' => {
                length = string_length(rest);
                current += &rest[..length];
            }
            '\n' if brackets.is_empty() => {
                statements.push(std::mem::take(&mut current).trim().to_owned())
            }
            'a'..='z' | 'A'..='Z' | '_' => {
                length = rest.find(|next| !is_in_word(next)).unwrap_or(rest.len());
                current += match &rest[..length] {
                    "true" => "True",
                    "false" => "False",
                    word => word,
                };
            }
            ':' if brackets.last() == Some(&'(') => current.push('='),
            _ => current.push(character),
        }
        match character {
            '(' | '[' | '{' => brackets.push(character),
            ')' | ']' | '}' => _ = brackets.pop(),
            _ => {}
        }
        rest = &rest[length..];
    }
    statements.push(current.trim().to_owned());
    statements
}

/// The length of the string that `text` begins with, quotes included.
fn string_length(text: &str) -> usize {
    if let Some(inside) = text.strip_prefix("'''") {
        return inside.find("'''").map_or(text.len(), |end| end + 6);
    }
    let mut is_escaped = false;
    for (at, character) in text.char_indices().skip(1) {
        if character == '\'' && !is_escaped {
            return at + 1;
        }
        is_escaped = character == '\\' && !is_escaped;
    }
    text.len()
}
