//! Which notes a docstring has, and where a new one goes in its style.

use super::{Event, Note};
use crate::mend::draft::{Draft, Edit};
use crate::model::outline::Docstring;
use crate::model::text::{indent_of, words};

const GOOGLE_SECTIONS: [&str; 17] = [
    "Args",
    "Arguments",
    "Attributes",
    "Example",
    "Examples",
    "Keyword Args",
    "Keyword Arguments",
    "Note",
    "Notes",
    "Other Parameters",
    "Parameters",
    "Raises",
    "Returns",
    "See Also",
    "Warning",
    "Warns",
    "Yields",
];
const ADDED: [&str; 5] =
    ["versionadded", "version-added", "added in ", "new in ", "available since"];
const CHANGED: [&str; 3] = ["versionchanged", "version-changed", "changed in "];
const DEPRECATED: [&str; 5] =
    ["deprecated::", "{deprecated}", "!!! deprecated", "deprecated:", "deprecated since"];
/// A note with one of these is about a part of the symbol.
const PARTS: [&str; 6] = ["parameter", "argument", "keyword", "attribute", "option", "method"];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    Sphinx,
    NumPy,
    Google,
}

struct Line<'t> {
    /// Without the indent.
    text: &'t str,
    indent: &'t str,
    start: usize,
    end: usize,
}

pub struct Text<'t> {
    draft: &'t Draft,
    /// Those that are not blank.
    lines: Vec<Line<'t>>,
    indent: String,
    /// Where the closing quotes begin.
    end: usize,
}

impl<'t> Text<'t> {
    pub fn of(draft: &'t Draft, docstring: &Docstring) -> Option<Self> {
        let content = docstring.content.as_ref()?;
        let own_indent = draft.indent_at(docstring.span.start);
        let (mut lines, mut start) = (Vec::new(), content.start);
        for line in draft.slice(content).split('\n') {
            let indent = if start == content.start { own_indent } else { &line[..indent_of(line)] };
            if !line.trim().is_empty() {
                lines.push(Line {
                    text: line.trim(),
                    indent,
                    start: start + indent_of(line),
                    end: start + line.len(),
                });
            }
            start += line.len() + 1;
        }
        // A line that is less indented than the rest would indent them all in `help()`.
        let later = lines.iter().skip(usize::from(!draft.text[content.start..].starts_with('\n')));
        let least = later.map(|line| line.indent).min_by_key(|indent| indent.len());
        let indent = match least {
            Some(least) if least.len() <= own_indent.len() || lines[0].indent == least => {
                least.to_owned()
            }
            _ if draft.begins_a_line(docstring.span.start) => own_indent.to_owned(),
            _ => format!("{own_indent}{}", draft.step()),
        };
        Some(Self { draft, lines, indent, end: content.end })
    }

    fn is_numpy_heading(&self, index: usize) -> bool {
        let is_rule =
            |next: &Line| next.text.len() >= 3 && next.text.bytes().all(|sign| sign == b'-');
        index > 0 && self.lines.get(index + 1).is_some_and(is_rule)
    }

    fn is_google_heading(&self, index: usize) -> bool {
        let title = self.lines[index].text.strip_suffix(':');
        title.is_some_and(|title| GOOGLE_SECTIONS.contains(&title)) && self.block_end(index) > index
    }

    /// With the line of the first section.
    fn style(&self) -> (Style, usize) {
        let all = || 0..self.lines.len();
        let has_fields = self.lines.iter().any(|line| line.text.starts_with(":param"));
        let numpy =
            all().find(|&index| self.is_numpy_heading(index)).map(|first| (Style::NumPy, first));
        let google =
            all().find(|&index| self.is_google_heading(index)).map(|first| (Style::Google, first));
        numpy.or(google).filter(|_| !has_fields).unwrap_or((Style::Sphinx, self.lines.len()))
    }

    /// The last line that is indented under the one at `index`, or that one.
    fn block_end(&self, index: usize) -> usize {
        let is_deeper = |line: &&Line| line.indent.len() > self.lines[index].indent.len();
        index + self.lines[index + 1..].iter().take_while(is_deeper).count()
    }

    fn block(&self, index: usize) -> String {
        let lines = &self.lines[index..=self.block_end(index)];
        crate::model::join(lines.iter().map(|line| line.text), " ")
    }

    /// The line that begins the description of a parameter.
    fn entry(&self, parameter: &str) -> Option<usize> {
        let (style, first) = self.style();
        let mut is_in_parameters = false;
        for (index, line) in self.lines.iter().enumerate() {
            if index >= first && (self.is_numpy_heading(index) || self.is_google_heading(index)) {
                is_in_parameters = ["Arg", "Param"].iter().any(|word| line.text.contains(word));
                continue;
            }
            let is_entry = match style {
                Style::Sphinx => {
                    let field =
                        line.text.strip_prefix(":param ").and_then(|rest| rest.split_once(':'));
                    field.is_some_and(|(names, _)| words(names).last() == Some(parameter))
                }
                Style::NumPy => {
                    let name = line.text.split(':').next().unwrap_or_default().trim_end();
                    is_in_parameters && line.indent == self.lines[first].indent && name == parameter
                }
                Style::Google => {
                    let name = line.text.split_once([':', '(']).map(|(name, _)| name.trim_end());
                    is_in_parameters && name == Some(parameter)
                }
            };
            if is_entry {
                return Some(index);
            }
        }
        None
    }

    /// In whatever version, since that is the maintainer's word.
    pub fn has(&self, note: &Note) -> bool {
        let says = |text: &str, marks: &[&str]| {
            marks.iter().any(|mark| text.to_lowercase().contains(mark))
        };
        let marks: &[&str] = if note.event == Event::Added { &ADDED } else { &DEPRECATED };
        // "Items are added in order" is no note.
        let is_note = move |line: &Line, marks: &[&str]| {
            let has_version = line.text.contains(|sign: char| sign.is_ascii_digit());
            says(line.text, marks)
                && (has_version || line.text.contains(':') || line.text.starts_with(['`', '!']))
        };
        let with_mark =
            |marks| (0..self.lines.len()).filter(move |&index| is_note(&self.lines[index], marks));
        let Some(parameter) = &note.parameter else {
            let is_of_a_part = |index: usize| {
                let block = self.block(index).to_lowercase();
                let is_nested = self.lines[index].indent.len() > self.indent.len()
                    && self.lines[index].text.starts_with("..");
                is_nested || words(&block).any(|word| PARTS.contains(&word.trim_end_matches('s')))
            };
            let is_of_the_release =
                |index: usize| self.lines[index].text.ends_with(&format!(" {}", note.version));
            return with_mark(marks).any(|index| {
                !is_of_a_part(index) || (is_of_the_release(index) && !self.names_a_parameter(index))
            });
        };
        let in_entry: &[&str] = if note.event == Event::Added { &ADDED } else { &["deprecated"] };
        let changes: &[&str] = if note.event == Event::Added { &CHANGED } else { &[] };
        self.entry(parameter).is_some_and(|index| says(&self.block(index), in_entry))
            || with_mark(marks)
                .chain(with_mark(changes))
                .any(|index| words(&self.block(index)).any(|word| word == parameter))
    }

    fn names_a_parameter(&self, index: usize) -> bool {
        self.lines[index].indent.len() > self.indent.len()
            || self.block(index).contains("`` parameter.")
    }

    pub fn add(&self, note: &Note, has_mkdocs: bool) -> Vec<Edit> {
        let (style, first_section) = self.style();
        // MkDocs would show a directive as it is written.
        let is_markdown = has_mkdocs
            && (style != Style::Sphinx
                || !self.lines.iter().any(|line| line.text.starts_with([':', '.'])));
        let entry = note
            .parameter
            .as_ref()
            .and_then(|name| self.entry(name))
            .filter(|_| style != Style::Sphinx);
        if let Some(entry) = entry {
            let last = self.block_end(entry);
            let deeper = format!("{}{}", self.lines[entry].indent, self.draft.step());
            let indent = if last > entry { self.lines[entry + 1].indent } else { &deeper };
            let line = if is_markdown {
                format!("{indent}{}", sentence(note, None))
            } else {
                format!("\n{indent}{}", directive(note))
            };
            return self.after(Some(last), &line);
        }
        let (indent, step) = (&self.indent, self.draft.step());
        let lines = match (&note.parameter, is_markdown) {
            (name, true) if note.event == Event::Deprecated && style != Style::NumPy => {
                format!("\n{indent}Deprecated:\n{indent}{step}{}", sentence(note, name.as_deref()))
            }
            (name, true) => format!("\n{indent}{}", sentence(note, name.as_deref())),
            (Some(name), false) => {
                format!("\n{indent}{}\n{indent}{step}The ``{name}`` parameter.", directive(note))
            }
            (None, false) => format!("\n{indent}{}", directive(note)),
        };
        // numpydoc wants it right after the summary.
        let is_first = style == Style::NumPy && note.event == Event::Deprecated;
        let summary_end = || (0..first_section).find(|&index| self.is_followed_by_blank(index));
        let after = is_first.then(summary_end).flatten().or(first_section.checked_sub(1));
        self.after(after, &lines)
    }

    fn is_followed_by_blank(&self, index: usize) -> bool {
        let rest = &self.draft.text[self.lines[index].end..self.end];
        rest.split('\n').nth(1).is_some_and(|next| next.trim().is_empty())
    }

    /// Adds lines after the one at `index`, or before all.
    fn after(&self, index: Option<usize>, lines: &str) -> Vec<Edit> {
        let Some(index) = index else {
            let start = self.lines.first().map_or(self.end, |line| line.start);
            return vec![Edit::insert(start, format!("{}\n\n{}", lines.trim_start(), self.indent))];
        };
        let end = self.lines[index].end;
        let tail = match self.lines.get(index + 1) {
            None if end == self.end => format!("\n{}", self.indent),
            Some(_) if lines.starts_with('\n') && !self.is_followed_by_blank(index) => {
                "\n".to_owned()
            }
            _ => String::new(),
        };
        vec![Edit::insert(end, format!("\n{lines}{tail}"))]
    }
}

fn directive(note: &Note) -> String {
    let name = if note.event == Event::Added { "versionadded" } else { "deprecated" };
    format!(".. {name}:: {}", note.version)
}

fn sentence(note: &Note, parameter: Option<&str>) -> String {
    let event = if note.event == Event::Added { "Added in" } else { "Deprecated since" };
    let part = parameter.map(|name| format!(": the `{name}` parameter")).unwrap_or_default();
    format!("{event} version {}{part}.", note.version)
}
