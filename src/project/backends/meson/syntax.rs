//! meson.build as steps. Its simple statements are Python's, but for `name: value` in calls.

use crate::extract::script::{self, Action, Step};
use crate::model::expr::Expr;

/// `None` if a statement that installs something cannot be read.
pub fn steps(text: &str) -> Option<Vec<Step>> {
    let mut steps = Vec::new();
    let mut depth = 0usize;
    for statement in statements(text) {
        let first_word =
            statement.split(|character| !is_in_word(character)).next().unwrap_or_default();
        let actions = match first_word {
            "" | "elif" | "else" => continue,
            "if" => {
                depth += 1;
                continue;
            }
            "endif" | "endforeach" => {
                depth = depth.saturating_sub(1);
                continue;
            }
            "foreach" => {
                depth += 1;
                let names = statement[first_word.len()..].split(':').next().unwrap_or_default();
                names.split(',').map(|name| forget(name.trim())).collect()
            }
            _ => match script::steps(statement.as_bytes()) {
                Ok(parsed) => parsed.into_iter().map(|step| step.action).collect(),
                Err(_)
                    if statement.contains("install_sources")
                        || statement.contains("install_subdir") =>
                {
                    return None;
                }
                Err(_) => vec![forget(first_word)],
            },
        };
        steps.extend(actions.into_iter().map(|action| Step { action, is_conditional: depth > 0 }));
    }
    Some(steps)
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn forget(name: &str) -> Action {
    Action::Assign { target: Expr::Name(name.into()), value: Expr::Other("computed".into()) }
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
