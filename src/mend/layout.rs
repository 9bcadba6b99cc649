//! How a file lays its code out, so that new code can look the same.

use super::draft::{Draft, Edit};
use crate::model::join;
use crate::model::outline::{Form, Function, Guard, List, Outline, Span, Statement};
use crate::model::text::indent_of;

const PEP_8_WIDTH: usize = 79;
const BLACK_WIDTH: usize = 88;

#[derive(Clone)]
pub struct Look {
    width: usize,
    quote: char,
    step: String,
}

impl Look {
    pub fn of(text: &str, outline: &Outline) -> Self {
        let is_narrow = text.lines().all(|line| line.chars().count() <= PEP_8_WIDTH);
        let openings = |quote: &str| {
            let code = text.replace(&quote.repeat(3), "");
            ["(", "[", " "]
                .map(|before| code.matches(&format!("{before}{quote}")).count())
                .iter()
                .sum::<usize>()
        };
        let first_indent = |definition: &Statement| {
            let before = &text[..definition.body_start()?];
            let indent = before.rsplit('\n').next()?;
            (!indent.is_empty() && indent.trim().is_empty()).then_some(indent)
        };
        let step = outline.body.iter().find_map(first_indent);
        Self {
            width: if is_narrow { PEP_8_WIDTH } else { BLACK_WIDTH },
            quote: if openings("'") > openings("\"") { '\'' } else { '"' },
            step: step.unwrap_or("    ").to_owned(),
        }
    }
}

impl Draft {
    pub fn line_start(&self, at: usize) -> usize {
        self.text[..at].rfind('\n').map_or(0, |end| end + 1)
    }

    /// Before the line break, and after any comment.
    pub fn line_end(&self, at: usize) -> usize {
        self.text[at..].find('\n').map_or(self.text.len(), |length| at + length)
    }

    /// That of the line.
    pub fn indent_at(&self, at: usize) -> &str {
        let line = &self.text[self.line_start(at)..];
        &line[..indent_of(line)]
    }

    pub fn begins_a_line(&self, at: usize) -> bool {
        self.text[self.line_start(at)..at].trim().is_empty()
    }

    /// The start of the line, or of the comments right above it. Those at the top of the file are
    /// the file's.
    pub fn above_comments(&self, at: usize) -> usize {
        let mut start = self.line_start(at);
        while start > 0
            && self.text[self.line_start(start - 1)..start].trim_start().starts_with('#')
        {
            start = self.line_start(start - 1);
        }
        if start == 0 { self.line_start(at) } else { start }
    }

    /// Adds whole lines at the end of the module, but before `if __name__ == "__main__"`.
    pub fn append(&self, lines: &str, blank_lines: usize) -> Edit {
        let is_main = |own: &&Statement| matches!(own.form, Form::Block(Guard::NotOnImport, _));
        let end = match self.outline.body.last().filter(is_main) {
            Some(main) => self.above_comments(main.span.start),
            None => self.text.len(),
        };
        match self.text[..end].trim_end().len() {
            0 => Edit::insert(0, lines),
            last => {
                let gap = "\n".repeat(blank_lines + 1);
                Edit::insert(self.line_end(last), format!("{gap}{}", lines.trim_end()))
            }
        }
    }

    /// One level of indentation.
    pub fn step(&self) -> &str {
        &self.look.step
    }

    /// A string literal, in the quotes that the file prefers.
    pub fn literal(&self, text: &str) -> String {
        let quote = self.look.quote;
        let escaped = text.replace('\\', "\\\\").replace(quote, &format!("\\{quote}"));
        format!("{quote}{escaped}{quote}")
    }

    pub fn fits(&self, line: &str) -> bool {
        line.chars().count() <= self.look.width
    }

    /// `head(arguments)` as whole lines. With its trailing comma, no formatter lays it out anew.
    pub fn call(&self, indent: &str, head: &str, arguments: &[String]) -> String {
        let one_line = format!("{indent}{head}({})", arguments.join(", "));
        if self.fits(&one_line) || arguments.is_empty() {
            return one_line + "\n";
        }
        format!("{indent}{head}({})\n", self.one_on_each_line(indent, arguments))
    }

    /// `raise error(message)`, or with the message in a variable first.
    pub fn raising(&self, indent: &str, error: &str, message: String, is_named: bool) -> String {
        if !is_named {
            return self.call(indent, &format!("raise {error}"), &[message]);
        }
        let mut line = format!("{indent}msg = {message}");
        if !self.fits(&line) {
            line = format!("{indent}msg = (\n{indent}{}{message}\n{indent})", self.step());
        }
        format!("{line}\n{indent}raise {error}(msg)\n")
    }

    /// A literal for `call`, in several lines if it is long.
    pub fn message(&self, indent: &str, text: &str) -> String {
        let inner = format!("{indent}{}", self.step());
        let mut pieces = vec![String::new()];
        for word in text.split_inclusive(' ') {
            match pieces.last_mut() {
                Some(last) if last.is_empty() || self.fits(&format!("{inner}'{last}{word}',")) => {
                    *last += word
                }
                _ => pieces.push(word.to_owned()),
            }
        }
        join(pieces.iter().map(|piece| self.literal(piece)), &format!("\n{inner}"))
    }

    pub fn one_on_each_line(&self, indent: &str, items: &[String]) -> String {
        let lines = items.iter().map(|item| format!("\n{indent}{}{item},", self.step()));
        format!("{}\n{indent}", join(lines, ""))
    }

    /// Whether nothing but its comma and a comment shares the item's lines.
    pub fn stands_alone(&self, item: &Span) -> bool {
        let rest =
            self.text[item.end..self.line_end(item.end)].trim_start_matches([',', ' ', '\t']);
        self.begins_a_line(item.start) && (rest.is_empty() || rest.starts_with('#'))
    }

    /// Adds what `lines` makes for an indent at the start of a function's code.
    pub fn prepend(&self, function: &Function, lines: impl Fn(&str) -> String) -> Edit {
        let deeper = format!("{}{}", self.indent_at(function.header.start), self.step());
        let docstring = function.docstring.as_ref().map(|docstring| &docstring.span);
        let first = docstring.map(|own| own.start).or(function.code).unwrap_or(function.header.end);
        if !self.begins_a_line(first) {
            // The whole body stands after the colon.
            let span = function.header.end + 1..first;
            let text = match (docstring, function.code) {
                (Some(docstring), code) => {
                    let rest = if code.is_some() { deeper.as_str() } else { "" };
                    let text =
                        format!("\n{deeper}{}\n{}{rest}", self.slice(docstring), lines(&deeper));
                    return Edit { span: span.start..code.unwrap_or(docstring.end), text };
                }
                _ => format!("\n{}{deeper}", lines(&deeper)),
            };
            return Edit { span, text };
        }
        let block = lines(self.indent_at(first));
        let after_docstring = docstring.map_or(first, |own| own.end);
        match function.code {
            Some(code) if self.begins_a_line(code) => {
                Edit::insert(self.above_comments(code), block + "\n")
            }
            Some(code) => Edit {
                span: after_docstring..code,
                text: format!("\n{block}{}", self.indent_at(first)),
            },
            None => Edit::insert(self.line_end(after_docstring), format!("\n{}", block.trim_end())),
        }
    }

    /// Adds a definition to the module, before the line that begins at `at`.
    pub fn definition_at(&self, at: usize, lines: &str) -> Edit {
        let end = self.text[..at].trim_end().len();
        let (start, gap) = if end == 0 { (0, "") } else { (self.line_end(end), "\n\n\n") };
        Edit { span: start..at, text: format!("{gap}{lines}\n\n") }
    }

    /// Adds whole lines at the end of a class, with a blank line before them.
    pub fn append_to(&self, class: &Statement, lines: impl Fn(&str) -> String) -> Edit {
        let indent = self.indent_at(class.body_start().unwrap_or(class.span.start));
        Edit::insert(self.line_end(class.span.end), format!("\n\n{}", lines(indent).trim_end()))
    }

    pub fn insert_items(&self, list: &List, position: usize, new: &[String]) -> Vec<Edit> {
        let Some(first) = list.items.first() else {
            // One item in parentheses is no tuple without its comma.
            let comma = if self.text[list.inner.end..].starts_with(')') { "," } else { "" };
            return vec![Edit::insert(list.inner.end, new.join(", ") + comma)];
        };
        let has_own_lines = list.items.iter().all(|item| self.stands_alone(item));
        let separator = if has_own_lines {
            format!(",\n{}", self.indent_at(first.start))
        } else {
            ", ".to_owned()
        };
        let new = new.join(&separator);
        match position.checked_sub(1).map(|before| list.items[before].end) {
            None => vec![Edit::insert(first.start, new + &separator)],
            Some(end) if has_own_lines => {
                let has_comma = self.text[end..].trim_start_matches([' ', '\t']).starts_with(',');
                let lines = Edit::insert(self.line_end(end), format!("{}{new},", &separator[1..]));
                vec![Edit::insert(end, if has_comma { "" } else { "," }), lines]
            }
            Some(end) => vec![Edit::insert(end, separator + &new)],
        }
    }

    /// Gives each item a line, if the list has outgrown its own and has no comments.
    pub fn rewrap(&self, list: &List) -> Vec<Edit> {
        let lines = &self.text[self.line_start(list.inner.start)..self.line_end(list.inner.end)];
        let is_too_long = !lines.lines().all(|line| self.fits(line));
        let has_own_lines = list.items.iter().all(|item| self.stands_alone(item));
        if !is_too_long || has_own_lines || self.slice(&list.inner).contains('#') {
            return Vec::new();
        }
        let items: Vec<String> =
            list.items.iter().map(|item| self.slice(item).to_owned()).collect();
        let inner = self.one_on_each_line(self.indent_at(list.inner.start), &items);
        let text = if list.has_brackets { inner } else { format!("({inner})") };
        vec![Edit { span: list.inner.clone(), text }]
    }
}
