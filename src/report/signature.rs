//! Two versions of a definition, with what differs marked and the rest cut to fit.

use similar::{Algorithm, DiffOp, capture_diff_slices};
use unicode_width::UnicodeWidthStr;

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
        let end =
            if is_word(first) { rest.find(|next| !is_word(next)).unwrap_or(rest.len()) } else { first.len_utf8() };
        words.push(&rest[..end]);
        rest = &rest[end..];
    }
    words
}

/// Whole parameters are matched first, so that stray commas and brackets do not pair up.
pub fn compare(old: &str, new: &str, width: usize) -> [Vec<Run>; 2] {
    let mut runs = [Vec::new(), Vec::new()];
    let pieces = [old, new].map(pieces);
    diff(&pieces[0], &pieces[1], &mut runs, true);
    let is_long = old.width().max(new.width()) > width;
    runs.map(|runs| if is_long { shorten(runs, width) } else { runs })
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
    let tail = old[head..].iter().rev().zip(new[head..].iter().rev()).take_while(|(a, b)| a == b).count();
    let (before, after) = (&old[head..old.len() - tail], &new[head..new.len() - tail]);
    runs.iter_mut().for_each(|side| push(side, old[..head].concat(), false));
    let whole = DiffOp::Replace { old_index: 0, old_len: before.len(), new_index: 0, new_len: after.len() };
    let is_large = before.len() + after.len() > MAX_WORDS;
    for operation in if is_large { vec![whole] } else { capture_diff_slices(Algorithm::Patience, before, after) } {
        let (from, to) = (before[operation.old_range()].concat(), after[operation.new_range()].concat());
        match operation {
            DiffOp::Replace { .. } if refine => diff(&words(&from), &words(&to), runs, false),
            _ => runs
                .iter_mut()
                .zip([from, to])
                .for_each(|(side, text)| push(side, text, !matches!(operation, DiffOp::Equal { .. }))),
        }
    }
    runs.iter_mut().for_each(|side| push(side, old[old.len() - tail..].concat(), false));
    if refine {
        // A parameter that only one side has leaves a gap in the other, which must stay in view.
        let gap = old[..head].concat().len();
        runs.iter_mut().filter(|side| side.len() == 1 && side[0].0.len() > gap).for_each(|side| {
            let rest = side[0].0.split_off(gap);
            side.extend([(String::new(), true), (rest, false)]);
        });
    }
}

/// Replaces the unchanged parameters by `…`, and keeps the name and the parameters that changed.
fn shorten(runs: Vec<Run>, width: usize) -> Vec<Run> {
    let last = runs.len().saturating_sub(1);
    let cut = |(position, (text, differs)): (usize, Run)| {
        let after_head =
            if position == 0 { text.find(['(', '[']).map(|at| at + 1) } else { text.find(", ").map(|at| at + 2) };
        let before_tail = if position == last {
            text.rfind(") ->").or(text.rfind("  #")).or(text.rfind([')', ']']))
        } else {
            text.trim_end_matches(", ").rfind(", ").filter(|_| !text.ends_with(", ")).or(text.rfind(", "))
        };
        match after_head.zip(before_tail).filter(|(head, tail)| !differs && head + 12 < *tail) {
            Some((head, tail)) if position == last && text.len() - tail > width / 3 => {
                (format!("{}…) -> …", &text[..head]), false)
            }
            Some((head, tail)) => (format!("{}…{}", &text[..head], &text[tail..]), false),
            None => (text, differs),
        }
    };
    let mut room = width * MAX_LINES - width / 2;
    let mut kept = Vec::new();
    for (text, differs) in runs.into_iter().enumerate().map(cut) {
        let taken: String = text.chars().take(room).collect();
        room -= taken.chars().count();
        let is_cut = taken.len() < text.len();
        kept.push((if is_cut { taken + "…" } else { taken }, differs));
        if is_cut {
            break;
        }
    }
    kept
}
