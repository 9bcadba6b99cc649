//! One source file as it is edited. Bytes outside the edits stay as they are.

use anyhow::{Context, Result, anyhow, bail};

use super::layout::Look;
use crate::extract::decode::{self, UTF8_MARK};
use crate::extract::outline;
use crate::model::outline::{Outline, Span};

pub struct Draft {
    pub path: String,
    pub bytes: Vec<u8>,
    /// Decoded, with `\n` line ends.
    pub text: String,
    pub outline: Outline,
    /// That of the file before any edit.
    pub look: Look,
}

/// A stretch of the text, and what takes its place.
pub struct Edit {
    pub span: Span,
    pub text: String,
}

/// Why a file cannot take an edit.
#[derive(Debug)]
pub struct Misfit(String);

impl std::error::Error for Misfit {}

impl std::fmt::Display for Misfit {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl Edit {
    pub fn insert(at: usize, text: impl Into<String>) -> Self {
        Self { span: at..at, text: text.into() }
    }
}

impl Draft {
    pub fn new(path: &str, bytes: Vec<u8>) -> Result<Self> {
        let failed = |error: crate::extract::Unreadable| anyhow!("{path}: {}", error.message);
        let text = decode::source_text(&bytes).map_err(failed)?.into_owned();
        let outline = outline::read(&bytes).map_err(failed)?;
        let look = Look::of(&text, &outline);
        Ok(Self { path: path.to_owned(), bytes, text, outline, look })
    }

    pub fn slice(&self, span: &Span) -> &str {
        &self.text[span.clone()]
    }

    pub fn defers_annotations(&self) -> bool {
        let mut bound = self.outline.imports().flat_map(|own| &own.bound);
        bound.any(|(name, import)| import.module == "__future__" && name == "annotations")
    }

    pub fn is_stub(&self) -> bool {
        self.path.ends_with(".pyi")
    }

    /// Edits at one place keep their order. An error if the result is not Python.
    pub fn edited(&self, edits: Vec<Edit>) -> Result<Self, Misfit> {
        self.apply(edits).map_err(|error| Misfit(format!("{error:#}")))
    }

    fn apply(&self, mut edits: Vec<Edit>) -> Result<Self> {
        edits.sort_by_key(|edit| (edit.span.start, edit.span.end));
        let lines = Lines::of(self);
        let (mut bytes, mut text, mut done) = (Vec::new(), String::new(), 0);
        let mut raw_done = 0;
        for Edit { span, text: new } in edits {
            if span.start < done {
                bail!("{}: two edits overlap", self.path);
            }
            text += &self.text[done..span.start];
            text += &new;
            bytes.extend(&self.bytes[raw_done..lines.raw_offset(span.start)?]);
            bytes.extend(self.encoded(&new.replace('\n', lines.ending_at(span.start)))?);
            (done, raw_done) = (span.end, lines.raw_offset(span.end)?);
        }
        text += &self.text[done..];
        bytes.extend(&self.bytes[raw_done..]);
        let draft = Self::new(&self.path, bytes).context("the edit would not be valid")?;
        if draft.text != text {
            bail!("{}: its encoding would not survive the edit; save it as UTF-8", self.path);
        }
        Ok(Self { look: self.look.clone(), ..draft })
    }

    fn encoded(&self, text: &str) -> Result<Vec<u8>> {
        decode::encoded(text, &self.bytes)
            .with_context(|| format!("{}: its encoding lacks a character of the edit", self.path))
    }
}

/// Where each line begins in the text and in the bytes, and how it ends there.
struct Lines<'d> {
    draft: &'d Draft,
    starts: Vec<usize>,
    raw_starts: Vec<usize>,
    endings: Vec<&'static str>,
}

impl<'d> Lines<'d> {
    fn of(draft: &'d Draft) -> Self {
        let breaks = draft.text.match_indices('\n').map(|(at, _)| at + 1);
        let mut at = if draft.bytes.starts_with(UTF8_MARK) { UTF8_MARK.len() } else { 0 };
        let (mut raw_starts, mut endings) = (vec![at], Vec::new());
        while let Some(length) = memchr::memchr2(b'\n', b'\r', &draft.bytes[at..]) {
            let ending = match draft.bytes[at + length..] {
                [b'\r', b'\n', ..] => "\r\n",
                [b'\r', ..] => "\r",
                _ => "\n",
            };
            at += length + ending.len();
            raw_starts.push(at);
            endings.push(ending);
        }
        Self { draft, starts: std::iter::once(0).chain(breaks).collect(), raw_starts, endings }
    }

    fn line_at(&self, offset: usize) -> usize {
        self.starts.partition_point(|&start| start <= offset) - 1
    }

    fn raw_offset(&self, offset: usize) -> Result<usize> {
        let line = self.line_at(offset);
        let before = self.draft.encoded(&self.draft.text[self.starts[line]..offset])?;
        let start =
            self.raw_starts.get(line).filter(|&&at| self.draft.bytes[at..].starts_with(&before));
        start.map(|start| start + before.len()).with_context(|| {
            format!(
                "{}: its encoding would not survive the edit; save it as UTF-8",
                self.draft.path
            )
        })
    }

    fn ending_at(&self, offset: usize) -> &'static str {
        self.endings.get(self.line_at(offset)).or(self.endings.last()).unwrap_or(&"\n")
    }
}
