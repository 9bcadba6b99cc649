//! One requirement, such as `PyYAML[cli]>=6; os_name == "nt"`.

use std::convert::Infallible;
use std::path::Path;

use pep508_rs::{Pep508Url, Requirement, VersionOrUrl};

use super::marker::Marker;
use crate::model::join;
use crate::project::module_name;

#[derive(Debug, Clone, PartialEq)]
pub struct Dependency {
    /// Spelled as a module.
    pub distribution: String,
    pub versions: Versions,
    pub marker: Marker,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Versions {
    /// PEP 440 ranges. Only Poetry's `||` gives more than one.
    AnyOf(Vec<String>),
    /// A URL or a path. It is not kept, since it may hold a password.
    Address,
    /// Installers would refuse it.
    Invalid,
}

impl Dependency {
    /// `None` unless the text begins with a name.
    pub fn parse(text: &str) -> Option<Self> {
        let text = without_comment(text).trim();
        let name = text.split(|letter| !is_in_name(letter)).next()?;
        if !name.starts_with(|first: char| first.is_ascii_alphanumeric()) {
            return None;
        }

        // In a URL, a `;` begins the marker only after a space.
        let has_address = text.split(';').next().is_some_and(|start| start.contains('@'));
        let (start, marker) =
            text.split_once(if has_address { " ;" } else { ";" }).unwrap_or((text, ""));
        Some(Self {
            distribution: module_name(name),
            versions: versions(start).unwrap_or(Versions::Invalid),
            marker: Marker::parse(marker),
        })
    }
}

pub fn dependencies<'t>(requirements: impl IntoIterator<Item = &'t str>) -> Vec<Dependency> {
    requirements.into_iter().filter_map(Dependency::parse).collect()
}

/// A comment begins at the start of the line or after a space, and so not in `shop.git#egg=shop`.
pub fn without_comment(line: &str) -> &str {
    let begins_one = |&at: &usize| at == 0 || line[..at].ends_with(char::is_whitespace);
    &line[..line.match_indices('#').map(|(at, _)| at).find(begins_one).unwrap_or(line.len())]
}

pub fn is_in_name(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || "._-".contains(letter)
}

/// From a requirement without its marker.
fn versions(requirement: &str) -> Option<Versions> {
    // The parser panics on a name or an extra that ends in a separator, as in `shop- >=1`.
    let names = requirement.split(['@', '<', '>', '=', '!', '~']).next()?;
    let mut words = names.split(|letter| !is_in_name(letter));
    if !names.is_ascii() || words.any(|word| word.ends_with(['.', '_', '-'])) {
        return None;
    }

    // pip allows a comma at the end.
    let requirement = requirement.trim_end().trim_end_matches(',').replace(",)", ")");
    Some(match requirement.parse::<Requirement<AnyAddress>>().ok()?.version_or_url {
        Some(VersionOrUrl::Url(_)) => Versions::Address,
        Some(VersionOrUrl::VersionSpecifier(bounds)) => {
            Versions::AnyOf(vec![join(bounds.iter(), ",")])
        }
        None => Versions::AnyOf(vec![String::new()]),
    })
}

/// Build backends allow more than URLs there, such as `{root:uri}/shop`.
#[derive(Debug)]
struct AnyAddress;

impl Pep508Url for AnyAddress {
    type Err = Infallible;

    fn parse_url(_: &str, _: Option<&Path>) -> Result<Self, Infallible> {
        Ok(Self)
    }
}

impl std::fmt::Display for AnyAddress {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("an address")
    }
}
