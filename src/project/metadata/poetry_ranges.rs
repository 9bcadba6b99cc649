//! Poetry's dependencies as PEP 440 ranges and markers.

use pep440_rs::Version;
use toml::Value;

use super::marker::Marker;
use super::{Dependency, Versions};
use crate::model::join;
use crate::project::config::Lookup;
use crate::project::module_name;

/// From `"^1.2 || ^2"`, or from a table such as `{ version = "^1.2", python = "<3.11" }`.
pub fn dependency(name: &str, entry: &Value) -> Dependency {
    let constraint = entry.as_str().or(entry.text("version")).unwrap_or("*");
    let has_address = ["git", "path", "url", "file"].iter().any(|key| entry.has(key));
    let versions =
        if has_address { Versions::Address } else { Versions::AnyOf(ranges(constraint)) };

    let marker = Marker::parse(entry.text("markers").unwrap_or_default())
        .and(&entry.text("python").map(python_marker).unwrap_or_default())
        .and(&entry.text("platform").map(platform_marker).unwrap_or_default());
    Dependency { distribution: module_name(name), versions, marker }
}

fn alternatives(constraint: &str) -> impl Iterator<Item = &str> {
    constraint.split('|').filter(|alternative| !alternative.is_empty())
}

fn ranges(constraint: &str) -> Vec<String> {
    let all: Vec<String> = alternatives(constraint).map(range).collect();
    if all.is_empty() { vec![String::new()] } else { all }
}

fn python_marker(constraint: &str) -> String {
    let comparison = |bound: &str| {
        let number = bound.trim_start_matches(is_operator);
        let operator = &bound[..bound.len() - number.len()];
        let is_full = number.trim_end_matches(".*").matches('.').count() > 1;
        let variable = if is_full { "python_full_version" } else { "python_version" };
        format!("{variable} {operator} \"{number}\"")
    };
    let ranges = ranges(constraint);
    if ranges.iter().any(String::is_empty) {
        return String::new();
    }
    join(ranges.iter().map(|range| join(range.split(',').map(comparison), " and ")), " or ")
}

fn platform_marker(constraint: &str) -> String {
    let comparison = |name: &str| match name.trim().strip_prefix("!=") {
        Some(name) => format!("sys_platform != \"{}\"", name.trim()),
        None => format!("sys_platform == \"{}\"", name.trim_matches([' ', '='])),
    };
    let named = alternatives(constraint).filter(|names| names.trim() != "*");
    join(named.map(|names| join(names.split(',').map(comparison), " and ")), " or ")
}

fn is_operator(letter: char) -> bool {
    "<>=!~^".contains(letter)
}

fn range(constraint: &str) -> String {
    let (mut parts, mut operator) = (Vec::new(), "");
    // A space may part two bounds, or an operator from its number.
    for word in constraint.split([',', ' ']).filter(|word| !word.is_empty()) {
        let number = word.trim_start_matches(is_operator);
        if number.len() < word.len() {
            operator = &word[..word.len() - number.len()];
        }
        if !number.is_empty() {
            parts.extend(bound(std::mem::take(&mut operator), number));
        }
    }
    parts.join(",")
}

fn bound(operator: &str, number: &str) -> Option<String> {
    let version = number.parse::<Version>().ok();
    let numbers = version.as_ref().map_or(&[][..], |version| version.release());
    let raised_at = |position: usize| {
        let above =
            numbers[..position].iter().copied().chain([numbers[position].saturating_add(1)]);
        format!(">={number},<{}", join(above, "."))
    };
    Some(match (operator, numbers.len()) {
        _ if number == "*" => return None,
        ("^", count @ 1..) => {
            raised_at(numbers.iter().position(|&part| part > 0).unwrap_or(count - 1))
        }
        ("~", count @ 1..) => raised_at(count.min(2) - 1),
        ("" | "=", _) => format!("=={number}"),
        _ => format!("{operator}{number}"),
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_form_of_constraint_is_translated() {
        let forms = [
            ("^1.2.3", ">=1.2.3,<2"),
            ("^0.2.3", ">=0.2.3,<0.3"),
            ("^0.0", ">=0.0,<0.1"),
            ("~1.2.3", ">=1.2.3,<1.3"),
            ("~1", ">=1,<2"),
            ("~=1.2", "~=1.2"),
            ("1.2.*", "==1.2.*"),
            (">= 1.2, < 1.5", ">=1.2,<1.5"),
            (">=1.2 <1.5", ">=1.2,<1.5"),
            ("*", ""),
        ];
        for (constraint, range) in forms {
            assert_eq!(super::range(constraint), range, "{constraint}");
        }
    }
}
