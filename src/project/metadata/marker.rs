//! Whether an environment marker, such as `python_version < "3.11"`, can hold on Linux.
//!
//! Only a sure "no" is of use, so whatever is not understood may hold.

use std::iter::Peekable;
use std::str::FromStr;
use std::vec::IntoIter;

use pep440_rs::{Version, VersionSpecifier};

use crate::model::startup::Minor;

/// Keeps the nesting within the stack.
const MAX_BYTES: usize = 1000;

pub fn may_hold(marker: &str, python: Minor) -> bool {
    let with_patch = |patch| {
        let mut reader = Reader { tokens: tokens(marker)?.into_iter().peekable(), python, patch };
        let holds = reader.any()?;
        reader.tokens.next().is_none().then_some(holds)
    };
    marker.len() > MAX_BYTES || [0, 99].into_iter().any(|patch| with_patch(patch) != Some(false))
}

/// Strings keep their quotes.
fn tokens(marker: &str) -> Option<Vec<&str>> {
    let is_operator = |letter: char| "<>=!~".contains(letter);
    let is_in_word = |letter: char| letter.is_ascii_alphanumeric() || "_.".contains(letter);
    let (mut found, mut rest) = (Vec::new(), marker.trim());
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '"' | '\'' => rest[1..].find(first)? + 2,
            '(' | ')' => 1,
            _ if is_operator(first) => rest.find(|letter| !is_operator(letter))?,
            _ if is_in_word(first) => rest.find(|letter| !is_in_word(letter)).unwrap_or(rest.len()),
            _ => return None,
        };
        found.push(&rest[..length]);
        rest = rest[length..].trim_start();
    }
    Some(found)
}

/// Each method gives whether its part may hold, or `None` if that is malformed.
struct Reader<'m> {
    tokens: Peekable<IntoIter<&'m str>>,
    python: Minor,
    patch: u64,
}

impl Reader<'_> {
    fn any(&mut self) -> Option<bool> {
        let mut holds = self.all()?;
        while self.tokens.next_if_eq(&"or").is_some() {
            holds |= self.all()?;
        }
        Some(holds)
    }

    fn all(&mut self) -> Option<bool> {
        let mut holds = self.one()?;
        while self.tokens.next_if_eq(&"and").is_some() {
            holds &= self.one()?;
        }
        Some(holds)
    }

    fn one(&mut self) -> Option<bool> {
        if self.tokens.next_if_eq(&"(").is_some() {
            let holds = self.any()?;
            return self.tokens.next_if_eq(&")").map(|_| holds);
        }
        let variable = self.tokens.next()?;
        self.tokens.next_if_eq(&"not");
        let (operator, text) = (self.tokens.next()?, self.tokens.next()?);
        Some(self.compare(variable, operator, text).unwrap_or(true))
    }

    fn compare(&self, variable: &str, operator: &str, quoted: &str) -> Option<bool> {
        let text = quoted.strip_prefix(['"', '\''])?.strip_suffix(['"', '\''])?;
        let allows = |numbers: &[u64]| {
            let specifier = VersionSpecifier::from_str(&format!("{operator}{text}")).ok()?;
            Some(specifier.contains(&Version::new(numbers)))
        };
        let on_linux = match variable {
            "python_version" => return allows(&[3, self.python.into()]),
            "python_full_version" => return allows(&[3, self.python.into(), self.patch]),
            "sys_platform" => "linux",
            "platform_system" => "Linux",
            "os_name" => "posix",
            _ => return None,
        };
        match operator {
            "==" => Some(text == on_linux),
            "!=" => Some(text != on_linux),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::may_hold;

    #[test]
    fn only_what_is_sure_to_be_false_is_ruled_out() {
        let ruled_out = [
            "python_version<'3.11'",
            "python_full_version < \"3.9.2\"",
            "python_version == '3.8.*'",
            "sys_platform == 'win32' and platform_machine == 'x86_64'",
            "(os_name != 'posix' or platform_system == 'Darwin') and python_version >= '3'",
        ];
        for marker in ruled_out {
            assert!(!may_hold(marker, 13), "{marker}");
        }
        let possible = [
            "",
            "python_version >= '3.9'",
            "python_full_version < '3.13.2'",
            "os_name == 'nt' and python_version < '3' or sys_platform == 'linux'",
            "os_name == 'nt' or platform_machine == 'x86_64'",
            "sys_platform not in 'win32'",
            "'3.9' < python_version",
            "(os_name == 'nt'",
            "os_name == 'nt",
            "os_name == 'nt' é",
        ];
        for marker in possible {
            assert!(may_hold(marker, 13), "{marker}");
        }
    }
}
