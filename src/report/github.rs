//! `--format github`: workflow commands that GitHub Actions shows as annotations.

use super::annotations::{Annotation, Page, Severity};
use super::visible;

pub fn render(page: &Page) -> String {
    let mut out: String = page.annotations.iter().map(command).collect();
    if !page.closing.is_empty() {
        let severity = if page.passed { Severity::Notice } else { Severity::Error };
        out += &command(&Annotation {
            severity,
            place: None,
            title: "zvic".to_owned(),
            lines: page.closing.clone(),
        });
    }
    out + &page.last_line + "\n"
}

fn command(annotation: &Annotation) -> String {
    let Annotation { severity, place, title, lines } = annotation;
    let severity = ["error", "warning", "notice"][*severity as usize];
    let data = |text: &str| {
        visible(&text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")).into_owned()
    };
    let property = |text: &str| data(text).replace(':', "%3A").replace(',', "%2C");
    let place = place
        .as_ref()
        .map(|(path, line)| format!("file={},line={line},", property(path)))
        .unwrap_or_default();
    format!("::{severity} {place}title={}::{}\n", property(title), data(&lines.join("\n")))
}
