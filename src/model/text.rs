//! Indented text, as docstrings and documentation have it.

pub fn indent_of(line: &str) -> usize {
    line.len() - line.trim_start_matches([' ', '\t']).len()
}

/// The lines after the one at `position` that are indented further, and the blank ones among them.
pub fn block_below<'l, 't>(lines: &'l [&'t str], position: usize) -> &'l [&'t str] {
    let (indent, rest) = (indent_of(lines[position]), &lines[position + 1..]);
    let belongs = |line: &&&str| line.trim().is_empty() || indent_of(line) > indent;
    &rest[..rest.iter().take_while(belongs).count()]
}

/// Runs of the letters that an identifier may have.
pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| letter != '_' && !letter.is_alphanumeric())
        .filter(|word| !word.is_empty())
}
