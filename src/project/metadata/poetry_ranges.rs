//! poetry's constraints as PEP 440 ranges.

use pep440_rs::Version;
use toml::Value;

use super::Dependency;
use crate::model::join;
use crate::project::config::Lookup;
use crate::project::module_name;

/// One for each alternative, which a list or `||` gives.
pub fn dependencies(name: &str, value: &Value) -> Vec<Dependency> {
    let entries = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
    let constraints =
        entries.iter().map(|entry| entry.as_str().or(entry.text("version")).unwrap_or("*"));
    let dependency = |alternative: &str| Dependency {
        distribution: module_name(name),
        range: range(alternative),
        marker: String::new(),
    };
    constraints.flat_map(|constraint| constraint.split("||")).map(dependency).collect()
}

fn range(constraint: &str) -> String {
    let is_operator = |letter: char| "<>=!~^".contains(letter);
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
