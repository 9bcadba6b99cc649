//! How a version is spelled as a tag.

use anyhow::{Result, bail};

use super::versions::{Release, Version, parse_version};
use crate::project::layout::Layout;
use crate::project::module_name;

/// What stands before and after the version in a tag.
#[derive(Debug, Clone)]
pub struct TagPattern {
    before: String,
    after: String,
}

/// The forms that one project's tags have.
pub struct TagNames {
    patterns: Vec<TagPattern>,
    /// Without a pattern, a tag may begin with one of these.
    project_names: Vec<String>,
}

impl TagPattern {
    pub fn parse(pattern: &str) -> Result<Self> {
        match pattern.split_once("{version}") {
            Some((before, after)) if !after.contains('{') && !before.contains('{') => {
                Ok(Self { before: before.to_owned(), after: after.to_owned() })
            }
            _ => bail!("`{pattern}` must contain `{{version}}` once, and no other placeholder"),
        }
    }

    /// The pattern and the version of a tag that looks like a release, whatever its form.
    pub fn infer(tag: &str) -> Option<(Self, Version)> {
        let starts_a_number = |&at: &usize| {
            let is_digit = |at: usize| tag.as_bytes()[at].is_ascii_digit();
            is_digit(at) && (at == 0 || !is_digit(at - 1))
        };
        for start in (0..tag.len()).filter(starts_a_number) {
            let (before, rest) = tag.split_at(start);
            let after_major = rest.trim_start_matches(|letter: char| letter.is_ascii_digit());
            let has_minor = after_major.strip_prefix(['.', '_']).is_some_and(starts_with_digit);
            let says_so = ["rel", "ver"].iter().any(|word| before.to_lowercase().starts_with(word));
            let mut ends = (1..=rest.len()).rev().filter(|&end| rest.is_char_boundary(end));
            if (has_minor || says_so)
                && let Some((version, after)) =
                    ends.find_map(|end| Some((number(&rest[..end])?, &rest[end..])))
            {
                return Some((
                    Self { before: before.to_owned(), after: after.to_owned() },
                    version,
                ));
            }
        }
        None
    }

    /// What stands before the version.
    pub fn start(&self) -> &str {
        &self.before
    }

    fn number_in<'t>(&self, tag: &'t str) -> Option<&'t str> {
        tag.strip_prefix(self.before.as_str())?.strip_suffix(self.after.as_str())
    }
}

impl std::fmt::Display for TagPattern {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}{{version}}{}", self.before, self.after)
    }
}

fn starts_with_digit(text: &str) -> bool {
    text.starts_with(|first: char| first.is_ascii_digit())
}

/// Some projects write 1.2.0 as `1_2_0`.
fn number(text: &str) -> Option<Version> {
    if !starts_with_digit(text) {
        return None;
    }
    let dotted = if text.contains('.') { text } else { &text.replace('_', ".") };
    parse_version(dotted).ok()
}

impl TagNames {
    pub fn new(patterns: &[TagPattern], layout: &Layout) -> Self {
        let project = layout.main_project();
        let project_names = match &project.name {
            Some(name) => vec![module_name(name)],
            None => project.packages.iter().map(|package| module_name(package)).collect(),
        };
        Self { patterns: patterns.to_vec(), project_names }
    }

    pub fn version_of(&self, tag: &str) -> Option<Version> {
        if !self.patterns.is_empty() {
            return self.patterns.iter().find_map(|pattern| number(pattern.number_in(tag)?));
        }
        // An underscore, a bare number or a date such as `2024-01` is more often a build's than a
        // release's.
        Some(self.usual_number_in(tag)?)
            .filter(|text| text.contains('.') || !text.contains('_'))
            .and_then(number)
    }

    /// Of `1.2`, `v1.2`, `NAME-1.2` and `NAME-v1.2`.
    fn usual_number_in<'t>(&self, tag: &'t str) -> Option<&'t str> {
        let after_name = self.project_names.iter().find_map(|name| {
            let (start, rest) = tag.split_at_checked(name.len())?;
            rest.strip_prefix('-').filter(|_| module_name(start) == *name)
        });
        let rest = after_name.unwrap_or(tag);
        rest.strip_prefix(['v', 'V']).or(Some(rest).filter(|rest| rest.contains('.')))
    }

    /// A new tag has the first pattern, or else looks like the one before it.
    pub fn tag_for(&self, version: &Version, previous: Option<&Release>) -> String {
        let previous = previous.map(|release| release.tag.as_str());
        let Some(pattern) = self.patterns.first() else {
            let before = previous.and_then(|tag| tag.strip_suffix(self.usual_number_in(tag)?));
            return format!("{}{version}", before.unwrap_or("v"));
        };
        let mut number = version.to_string();
        if previous
            .and_then(|tag| pattern.number_in(tag))
            .is_some_and(|text| text.contains('_') && !text.contains('.'))
        {
            number = number.replace('.', "_");
        }
        format!("{}{number}{}", pattern.before, pattern.after)
    }
}
