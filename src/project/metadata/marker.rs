//! Environment markers, such as `python_version < "3.11"`.

use pep508_rs::{ExtraName, MarkerTree, MarkerWarningKind};

use crate::model::startup::Minor;

/// Keeps the nesting within the stack.
const MAX_BYTES: usize = 1000;

const LINUX: &str = "sys_platform == 'linux' and platform_system == 'Linux' and os_name == 'posix'";

#[derive(Debug, Clone, PartialEq)]
pub struct Marker {
    /// As it is written. Empty if it holds everywhere.
    pub text: String,
    /// `None` if a part is not understood. It may then hold or fail anywhere.
    pub condition: Option<MarkerTree>,
}

impl Marker {
    pub fn parse(text: &str) -> Self {
        let text = text.trim();
        let condition = if text.is_empty() { Some(MarkerTree::TRUE) } else { condition(text) };
        Self { text: text.to_owned(), condition }
    }

    pub fn and(&self, other: &str) -> Self {
        match (self.text.as_str(), other) {
            (only, "") | ("", only) => Self::parse(only),
            (own, other) => Self::parse(&format!("({own}) and ({other})")),
        }
    }

    /// Only a "no" is sure.
    pub fn may_hold_on_linux(&self, python: Minor) -> bool {
        let Some(own) = self.condition.as_ref().filter(|own| !own.is_true()) else { return true };
        let here = condition(&format!("python_version == '3.{python}' and {LINUX}"));
        here.is_none_or(|here| !own.is_disjoint(&here))
    }

    /// Whether it can hold for someone who installs this extra, or none. A wheel says
    /// `matplotlib; extra == "plot"`.
    pub fn may_hold_with(&self, extra: Option<&str>) -> bool {
        let extras = Vec::from_iter(extra.and_then(|name| name.parse::<ExtraName>().ok()));
        let readable_part = || parsed(&self.text, &mut |_| {});
        let tree = self.condition.clone().or_else(readable_part);
        tree.is_none_or(|tree| tree.evaluate_extras(&extras))
    }
}

/// Where Python is at least this version.
pub fn from_python(oldest: Minor) -> MarkerTree {
    condition(&format!("python_version >= '3.{oldest}'")).unwrap_or(MarkerTree::TRUE)
}

fn condition(text: &str) -> Option<MarkerTree> {
    // The parser leaves out a comparison that it cannot make sense of, and only reports that.
    let mut is_whole = true;
    let tree =
        parsed(text, &mut |kind| is_whole &= kind == MarkerWarningKind::DeprecatedMarkerName);
    tree.filter(|_| is_whole)
}

fn parsed(text: &str, report: &mut dyn FnMut(MarkerWarningKind)) -> Option<MarkerTree> {
    if text.len() > MAX_BYTES || !text.is_ascii() {
        return None;
    }
    MarkerTree::parse_reporter(text, &mut |kind, _| report(kind)).ok()
}

#[cfg(test)]
mod tests {
    use super::Marker;

    #[test]
    fn only_what_is_sure_to_be_false_is_ruled_out() {
        let ruled_out = [
            "python_version<'3.11'",
            "python_full_version < \"3.9.2\"",
            "python_version == '3.8.*'",
            "'3.9' > python_version",
            "python_version in '2.7 3.4'",
            "sys_platform == 'win32' and platform_machine == 'x86_64'",
            "(os_name != 'posix' or platform_system == 'Darwin') and python_version >= '3'",
        ];
        for marker in ruled_out {
            assert!(!Marker::parse(marker).may_hold_on_linux(13), "{marker}");
        }
        let possible = [
            "",
            "python_version >= '3.9'",
            "python_full_version < '3.13.2'",
            "os_name == 'nt' and python_version < '3' or sys_platform == 'linux'",
            "os_name == 'nt' or platform_machine == 'x86_64'",
            "os_name == 'nt' or 'a' == 'a'",
            "sys_platform not in 'win32'",
            "'3.9' < python_version",
            "(os_name == 'nt'",
            "os_name == 'nt",
            "os_name == 'nt' é",
        ];
        for marker in possible {
            assert!(Marker::parse(marker).may_hold_on_linux(13), "{marker}");
        }
    }
}
