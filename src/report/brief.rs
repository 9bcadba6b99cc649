//! What the gate prints under `recommended`: a few lines if a commit passes, and one screen if not.

use super::text::{self, entry};
use super::{Report, entries, one_line};
use crate::model::change::{Change, Scope};
use crate::model::counted;
use crate::policy::outcome::Outcome;

const PASSING_LINES: usize = 5;
const SCREEN_LINES: usize = 24;
/// However long the advice is.
const LEAST_ROOM: usize = 4;

/// One warning for each line. `rest` is the command that lists everything.
pub fn warnings(outcome: &Outcome, rest: &str) -> Vec<String> {
    let (types, mut others): (Vec<&Change>, Vec<&Change>) =
        entries(&outcome.changes).partition(|change| change.scope == Scope::Types);
    // What fails for certain comes first.
    others.sort_by_key(|change| (!change.proven, change.scope));

    let mut lines: Vec<(String, usize)> = Vec::new();
    lines.extend(outcome.warnings.iter().map(|warning| (warning.clone(), 1)));
    lines.extend(outcome.unchecked.iter().map(|module| (module.to_string(), 1)));
    lines.extend(others.into_iter().map(|change| (one_line(change), 1)));
    lines.extend(match types[..] {
        [] => None,
        [only] => Some((one_line(only), 1)),
        [first, ..] => {
            let count = types.len();
            Some((
                format!(
                    "{count} changes break only type checks, such as in {}; `{rest}` lists them",
                    first.symbol
                ),
                count,
            ))
        }
    });

    if lines.len() > PASSING_LINES {
        let left_out: usize = lines.drain(PASSING_LINES - 1..).map(|(_, count)| count).sum();
        lines.push((format!("and {left_out} more; `{rest}` lists them"), left_out));
    }
    lines.into_iter().map(|(line, _)| line).collect()
}

/// The whole report if it fits, or else the first breaks that block.
pub fn refusal(report: &Report, rest: &str, width: usize) -> String {
    let whole = text::render(report, width);
    if whole.lines().count() <= SCREEN_LINES {
        return whole;
    }

    let [start, end] = [text::opening(report), text::ending(report, width)];
    // A blank line and the one that counts the rest take two.
    let taken = start.lines().count() + end.lines().count() + 2;
    let mut room = SCREEN_LINES.saturating_sub(taken).max(LEAST_ROOM);

    // A release may be refused for its additions alone.
    let has_breaks = report.outcome.changes.iter().any(|change| change.blocks);
    let (blocking, others): (Vec<&Change>, Vec<&Change>) = entries(&report.outcome.changes)
        .partition(|change| if has_breaks { change.blocks } else { !change.only_warns() });
    let (mut listed, mut shown) = (String::new(), 0);
    for &change in &blocking {
        let [full, short] = [false, true].map(|is_brief| {
            let mut text = String::new();
            entry(&mut text, change, is_brief, width);
            text
        });
        let text = if shown == 0 && full.lines().count() <= room { full } else { short };
        if shown > 0 && text.lines().count() > room {
            break;
        }
        listed.extend(text.split_inclusive('\n').take(room));
        room = room.saturating_sub(text.lines().count());
        shown += 1;
    }

    let counts = [
        (blocking.len() - shown, if has_breaks { "more break" } else { "more change" }),
        (others.len(), "warning"),
    ];
    let counts =
        counts.iter().filter(|(count, _)| *count > 0).map(|(count, noun)| counted(*count, noun));
    let left_out = counts.collect::<Vec<_>>().join(" and ");
    let pointer = match left_out.as_str() {
        "" => format!("  `{rest}` shows all of it.\n"),
        _ => format!("  … and {left_out}; `{rest}` lists them.\n"),
    };
    [start, "\n".to_owned(), listed, pointer, end].concat()
}
