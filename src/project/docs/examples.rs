//! The Python in a page's code blocks.

use crate::extract::is_python;
use crate::model::text::{block_below, indent_of};

const LANGUAGES: [&str; 9] =
    ["", "py", "python", "python3", "pycon", "ipython", "doctest", "testcode", "code-cell"];

/// All blocks in one, since later ones use the names of earlier ones.
pub fn on_page(lines: &[&str]) -> String {
    let (mut code, mut position) = (String::new(), 0);
    while position < lines.len() {
        let block = fenced(lines, position)
            .or_else(|| literal(lines, position))
            .or_else(|| session(lines, position));
        match block {
            Some((block, length)) => {
                code += &usable(block);
                position += length;
            }
            None => position += 1,
        }
    }
    code
}

/// A block, and how many lines of the page it takes.
type Block<'l, 't> = (&'l [&'t str], usize);

fn fenced<'l, 't>(lines: &'l [&'t str], position: usize) -> Option<Block<'l, 't>> {
    let info = lines[position].trim().strip_prefix("```")?.trim_start_matches('`');
    let mut tags =
        info.split([' ', '{', '}', '.']).filter(|tag| !["", "code-block", "code"].contains(tag));
    let language = tags.next().unwrap_or_default().to_lowercase();
    // A directive may hold blocks of its own.
    if info.starts_with('{') && !LANGUAGES.contains(&language.as_str()) {
        return None;
    }
    let rest = &lines[position + 1..];
    let end = rest.iter().position(|line| line.trim_start().starts_with("```"))?;
    // This fence closed a directive, and the next one opens a block.
    if info.is_empty() && rest[end].trim().len() > 3 {
        return None;
    }
    let is_python = LANGUAGES.contains(&language.as_str());
    Some((if is_python { &rest[..end] } else { &[] }, end + 2))
}

fn literal<'l, 't>(lines: &'l [&'t str], position: usize) -> Option<Block<'l, 't>> {
    let line = lines[position].trim();
    let holds_code = match line.strip_prefix(".. ").and_then(|directive| directive.split_once("::"))
    {
        Some(("code-block" | "code" | "sourcecode", language)) => {
            LANGUAGES.contains(&language.trim())
        }
        Some((name, _)) => LANGUAGES.contains(&name),
        None => line.ends_with("::"),
    };
    let block = holds_code.then(|| block_below(lines, position))?;
    let options = block.iter().take_while(|line| line.trim_start().starts_with(':')).count();
    Some((&block[options..], block.len() + 1))
}

fn session<'l, 't>(lines: &'l [&'t str], position: usize) -> Option<Block<'l, 't>> {
    let rest = &lines[position..];
    let length = rest[0]
        .trim_start()
        .starts_with(">>>")
        .then(|| rest.iter().take_while(|line| !line.trim().is_empty()).count())?;
    Some((&rest[..length], length))
}

/// The block as source. Of one that is no valid Python, the lines that are.
fn usable(block: &[&str]) -> String {
    let is_session = block.iter().any(|line| line.trim_start().starts_with(">>>"));
    let written = block.iter().filter(|line| !line.trim().is_empty());
    let indent = written.clone().map(|line| indent_of(line)).min().unwrap_or(0);
    let mut lines = Vec::new();
    for line in written {
        let typed =
            || [">>> ", "... "].iter().find_map(|prompt| line.trim_start().strip_prefix(prompt));
        lines.extend(if is_session { typed() } else { Some(&line[indent..]) });
    }
    let whole = lines.join("\n") + "\n";
    if is_python(&whole) {
        return whole;
    }
    let alone = lines.iter().map(|line| format!("{}\n", line.trim_start()));
    alone.filter(|line| is_python(line)).collect()
}
