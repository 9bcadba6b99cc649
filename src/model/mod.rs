//! Plain data that the stages hand to each other.

pub mod binding;
pub mod cases;
pub mod change;
pub mod code;
pub mod doubt;
pub mod expr;
pub mod linearize;
pub mod message;
pub mod outline;
pub mod predicate;
pub mod program;
pub mod signature;
pub mod startup;
pub mod summary;
pub mod text;
pub mod types;

/// A Python identifier or other short text, stored inline.
pub type Name = compact_str::CompactString;

/// Runs `work` with enough stack for one more level of a recursion that the input controls.
pub fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(2 << 20, 32 << 20, work)
}

pub fn is_special(name: &str) -> bool {
    name.len() > 4 && name.starts_with("__") && name.ends_with("__")
}

/// `_name` and `__name`, but not `__name__`.
pub fn is_private(name: &str) -> bool {
    name.starts_with('_') && !is_special(name)
}

pub fn is_identifier(name: &str) -> bool {
    let mut chars = name.chars();
    let continues = |c: char| {
        c == '_'
            || c.is_alphanumeric()
            || (!c.is_ascii() && !c.is_control() && !c.is_whitespace() && c != '\u{fffd}')
    };
    chars.next().is_some_and(|c| continues(c) && !c.is_numeric()) && chars.all(continues)
}

pub fn last_segment(dotted: &str) -> &str {
    dotted.rsplit('.').next().unwrap_or(dotted)
}

/// `a` for `a.b.c`.
pub fn top_of(dotted: &str) -> &str {
    dotted.split('.').next().unwrap_or(dotted)
}

/// `a.b` for `a.b.c`.
pub fn parent_of(dotted: &str) -> Option<&str> {
    dotted.rsplit_once('.').map(|(parent, _)| parent)
}

/// `a`, `a.b` and `a.b.c` for `a.b.c`.
pub fn prefixes(dotted: &str) -> impl DoubleEndedIterator<Item = &str> {
    dotted.match_indices('.').map(|(at, _)| &dotted[..at]).chain([dotted])
}

/// Whether `path` is `parent` or a dotted path below it.
pub fn is_within(path: &str, parent: &str) -> bool {
    path.strip_prefix(parent).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

pub fn join<T: std::fmt::Display>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

/// "1 module", "2 modules".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Property tests run the same cases every time.
#[cfg(test)]
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    }
}
