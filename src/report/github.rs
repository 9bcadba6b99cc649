//! `--format github`: workflow commands that GitHub Actions shows as annotations.

use super::annotations::{Annotation, Page, Severity};
use super::{logs, visible};

/// Of each severity, GitHub shows so many for a step, and drops the rest.
const MAX_ANNOTATIONS: usize = 10;
/// In characters. The runner cuts a longer message.
const MAX_MESSAGE: usize = 4000;
const MAX_TITLE: usize = 250;

pub fn render(page: &Page) -> String {
    let mut ending = page.ending();
    let count = |severity| page.annotations.iter().filter(|one| one.severity == severity).count();
    let severities = [Severity::Error, Severity::Warning, Severity::Notice];
    let has_ending =
        !ending.lines.is_empty() || severities.iter().any(|&one| count(one) > MAX_ANNOTATIONS);
    // How to go on must be among those that are shown.
    let mut room =
        severities.map(|one| MAX_ANNOTATIONS - usize::from(has_ending && one == ending.severity));
    let (mut out, mut only_logged) = (String::new(), 0);
    for annotation in &page.annotations {
        let room = &mut room[annotation.severity as usize];
        if *room > 0 {
            *room -= 1;
            out += &command(annotation);
        } else {
            only_logged += 1;
            out += &logged(annotation);
        }
    }
    if only_logged > 0 {
        ending
            .lines
            .push(format!("GitHub shows ten of each kind. The log has {only_logged} more."));
    }
    if has_ending {
        out += &command(&ending);
    }
    logs::without_marks(&(out + &page.last_line + "\n"), "\\x5b")
}

fn name_of(severity: Severity) -> &'static str {
    ["error", "warning", "notice"][severity as usize]
}

fn logged(annotation: &Annotation) -> String {
    let Annotation { severity, rule, place, lines, .. } = annotation;
    let place = place.as_ref().map(|(path, line)| format!("{path}:{line}: ")).unwrap_or_default();
    let text = format!("{}: {place}{} {}", name_of(*severity), rule.id(), lines.join("; "));
    format!("{}\n", visible(&text))
}

fn command(annotation: &Annotation) -> String {
    let Annotation { severity, place, title, lines, .. } = annotation;
    let data = |text: &str| {
        visible(&text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")).into_owned()
    };
    let property = |text: &str| data(text).replace(':', "%3A").replace(',', "%2C");
    let place = place
        .as_ref()
        .map(|(path, line)| format!("file={},line={line},", property(path)))
        .unwrap_or_default();
    let (title, message) = (cut(title, MAX_TITLE), cut(&lines.join("\n"), MAX_MESSAGE));
    format!("::{} {place}title={}::{}\n", name_of(*severity), property(&title), data(&message))
}

fn cut(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}
