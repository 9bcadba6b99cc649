//! How a project lays out its imports and raises its errors, by its settings for ruff or isort.

use crate::store::revision::Revision;

const SETTINGS: [&str; 5] =
    ["pyproject.toml", "ruff.toml", ".ruff.toml", "setup.cfg", ".isort.cfg"];
const MAX_BLANK_LINES: usize = 2;

#[derive(Clone, Copy)]
pub struct Style {
    /// Each name has a `from` import of its own.
    pub is_one_by_one: bool,
    /// Constants come first, and then classes.
    pub orders_by_type: bool,
    /// Within a section, `import` does not come before `from`.
    pub mixes_types: bool,
    /// Blank lines between `import` and `from` within a section.
    pub between_types: usize,
    /// Blank lines before a statement that is no definition.
    pub after_imports: usize,
    /// `msg = "..."`, and then `raise TypeError(msg)`
    pub names_messages: bool,
}

impl Style {
    /// The keys are theirs alone, and read the same in TOML and INI, so no table is asked for.
    pub fn of(revision: &Revision) -> Self {
        let mut style = Self {
            is_one_by_one: false,
            orders_by_type: true,
            mixes_types: false,
            between_types: 0,
            after_imports: 1,
            names_messages: false,
        };
        let folders = revision.layout.projects.iter().map(|project| project.folder.as_str());
        let paths = std::iter::once("")
            .chain(folders)
            .flat_map(|folder| SETTINGS.map(|name| format!("{folder}{name}")));
        for bytes in paths.filter_map(|path| revision.snapshot.read_any(&path)) {
            for line in String::from_utf8_lossy(&bytes).lines() {
                style.names_messages |=
                    ["\"ALL\"", "\"EM\""].iter().any(|rules| line.contains(rules));
                let Some((key, value)) =
                    line.split('#').next().and_then(|code| code.split_once('='))
                else {
                    continue;
                };
                let count = value.trim().parse().ok().filter(|&count| count <= MAX_BLANK_LINES);
                match key.trim().rsplit('.').next().unwrap_or(key).replace('_', "-").as_str() {
                    "force-single-line" => {
                        style.is_one_by_one = value.trim().eq_ignore_ascii_case("true")
                    }
                    "order-by-type" => {
                        style.orders_by_type = value.trim().eq_ignore_ascii_case("true")
                    }
                    "force-sort-within-sections" => {
                        style.mixes_types = value.trim().eq_ignore_ascii_case("true")
                    }
                    "lines-between-types" => style.between_types = count.unwrap_or(0),
                    "lines-after-imports" => style.after_imports = count.unwrap_or(1),
                    _ => {}
                }
            }
        }
        style
    }
}

/// What stands between two lines with so many blank ones between them.
pub fn gap(blank_lines: usize) -> String {
    "\n".repeat(blank_lines + 1)
}
