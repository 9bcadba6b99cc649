//! Two versions of a definition, with what differs marked and the rest cut to fit.

use similar::{Algorithm, DiffOp, capture_diff_slices};
use unicode_width::UnicodeWidthStr;

use super::emphasis::Emphasis;

/// A text of more words than this is compared only at its two ends.
const MAX_WORDS: usize = 1500;
const MAX_LINES: usize = 4;

/// A stretch of text, and whether it differs.
pub type Run = (String, bool);

fn words(text: &str) -> Vec<&str> {
    let is_word = |character: char| character.is_alphanumeric() || character == '_';
    let mut words = Vec::new();
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let end = if is_word(first) {
            rest.find(|next| !is_word(next)).unwrap_or(rest.len())
        } else {
            first.len_utf8()
        };
        words.push(&rest[..end]);
        rest = &rest[end..];
    }
    words
}

/// If the texts are longer than `width`, only what has the emphasis is kept.
pub fn compare(old: &str, new: &str, emphasis: &Emphasis, width: usize) -> [Vec<Run>; 2] {
    let is_long = old.width().max(new.width()) > width;
    let texts = if is_long { shorten(old, new, emphasis) } else { [old, new].map(str::to_owned) };
    let mut runs = [Vec::new(), Vec::new()];
    // Whole parameters are matched first, so that stray commas and brackets do not pair up.
    diff(&pieces(&texts[0]), &pieces(&texts[1]), &mut runs, true);
    runs.map(|runs| truncate(runs, width * MAX_LINES - width / 2))
}

/// Splits at the commas and brackets of the outermost list.
fn pieces(text: &str) -> Vec<&str> {
    let (mut found, mut start, mut depth) = (Vec::new(), 0, 0);
    for (at, character) in text.char_indices() {
        depth += i32::from("([{".contains(character));
        if at >= start && depth <= 1 && "(,)".contains(character) {
            let end = at + 1 + usize::from(character == ',' && text[at + 1..].starts_with(' '));
            found.extend([&text[start..at], &text[at..end]]);
            start = end;
        }
        depth -= i32::from(")]}".contains(character));
    }
    found.push(&text[start..]);
    found.retain(|piece| !piece.is_empty());
    found
}

fn push(runs: &mut Vec<Run>, text: String, differs: bool) {
    match runs.last_mut() {
        _ if text.is_empty() => {}
        Some((last, same)) if *same == differs => *last += &text,
        _ => runs.push((text, differs)),
    }
}

fn diff(old: &[&str], new: &[&str], runs: &mut [Vec<Run>; 2], refine: bool) {
    let head = old.iter().zip(new).take_while(|(a, b)| a == b).count();
    let tail =
        old[head..].iter().rev().zip(new[head..].iter().rev()).take_while(|(a, b)| a == b).count();
    let (before, after) = (&old[head..old.len() - tail], &new[head..new.len() - tail]);
    for side in runs.iter_mut() {
        push(side, old[..head].concat(), false);
    }
    let whole =
        DiffOp::Replace { old_index: 0, old_len: before.len(), new_index: 0, new_len: after.len() };
    let is_large = before.len() + after.len() > MAX_WORDS;
    for operation in
        if is_large { vec![whole] } else { capture_diff_slices(Algorithm::Patience, before, after) }
    {
        let (from, to) =
            (before[operation.old_range()].concat(), after[operation.new_range()].concat());
        match operation {
            DiffOp::Replace { .. } if refine => diff(&words(&from), &words(&to), runs, false),
            _ => {
                let differs = !matches!(operation, DiffOp::Equal { .. });
                push(&mut runs[0], from, differs);
                push(&mut runs[1], to, differs);
            }
        }
    }
    for side in runs {
        push(side, old[old.len() - tail..].concat(), false);
    }
}

/// A definition as what precedes its list, the items of the list, and what follows.
struct Parts<'t> {
    head: &'t str,
    items: Vec<&'t str>,
    tail: &'t str,
}

impl<'t> Parts<'t> {
    fn of(text: &'t str) -> Self {
        let is_definition = text.contains("def ") || text.contains("class ");
        let start = text.find('(').filter(|_| is_definition).map_or(0, |at| at + 1);
        let (mut items, mut from, mut depth, mut end, mut in_string) =
            (Vec::new(), start, 0, text.len(), false);
        for (at, character) in text.char_indices().skip_while(|(at, _)| *at < start) {
            match character {
                '"' if !text[..at].ends_with('\\') => in_string = !in_string,
                _ if in_string => {}
                '(' | '[' | '{' => depth += 1,
                ')' if depth == 0 => {
                    end = at;
                    break;
                }
                ')' | ']' | '}' => depth -= 1,
                ',' if depth == 0 => {
                    items.push(text[std::mem::replace(&mut from, at + 1)..at].trim())
                }
                _ => {}
            }
        }
        items.push(text[from..end].trim());
        Self { head: &text[..start], items, tail: &text[end..] }
    }

    fn names(&self) -> Vec<&'t str> {
        self.items.iter().map(|item| name_of(item)).collect()
    }

    fn write(&self, keep: &dyn Fn(&str) -> bool, keep_result: bool) -> String {
        let mut items: Vec<&str> = self
            .items
            .iter()
            .map(|item| if keep(item) || item.is_empty() { item } else { "…" })
            .collect();
        items.dedup();
        let note = self.tail.find("  # ").map_or("", |at| &self.tail[at..]);
        let tail = if keep_result || self.tail.is_empty() {
            self.tail.to_owned()
        } else {
            format!("){note}")
        };
        format!("{}{}{tail}", self.head, items.join(", "))
    }
}

fn name_of(item: &str) -> &str {
    item.split([':', '=']).next().unwrap_or_default().trim()
}

fn shorten(old: &str, new: &str, emphasis: &Emphasis) -> [String; 2] {
    let sides = [Parts::of(old), Parts::of(new)];
    if sides
        .iter()
        .any(|side| side.items.len() > MAX_WORDS || (side.head.is_empty() && side.items.len() == 1))
    {
        return [old, new].map(str::to_owned);
    }
    let [before, after] = [sides[0].names(), sides[1].names()];
    let is_named =
        |name: &str| emphasis.names.iter().any(|named| *named == name.trim_start_matches('*'));
    let is_about_body = [old, new].iter().any(|text| text.contains("  # "));
    let has_moved = |name: &str| {
        before.iter().position(|known| *known == name)
            != after.iter().position(|known| *known == name)
    };
    let keep = |item: &str| match name_of(item) {
        _ if emphasis.result || is_about_body => false,
        "*" | "/" => has_moved(item) && emphasis.markers,
        name if emphasis.order && before.contains(&name) && after.contains(&name) => {
            has_moved(name)
        }
        name if before.iter().chain(&after).any(|name| is_named(name)) => is_named(name),
        _ => !sides.iter().all(|side| side.items.contains(&item)),
    };
    let keep_result = emphasis.result || (emphasis.overloads && sides[0].tail != sides[1].tail);
    [sides[0].write(&keep, keep_result), sides[1].write(&keep, keep_result)]
}

fn truncate(runs: Vec<Run>, mut room: usize) -> Vec<Run> {
    let mut kept = Vec::new();
    for (position, (text, differs)) in runs.iter().enumerate() {
        // A long stretch that is the same on both sides gives way to what differs after it.
        let length = text.chars().count();
        let text = if !differs && length > 160 && position + 1 < runs.len() {
            text.chars().take(40).chain(['…']).chain(text.chars().skip(length - 20)).collect()
        } else {
            text.clone()
        };
        let taken: String = text.chars().take(room).collect();
        room -= taken.chars().count();
        let is_cut = taken.len() < text.len();
        kept.push((if is_cut { taken + "…" } else { taken }, *differs));
        if is_cut {
            break;
        }
    }
    kept
}
