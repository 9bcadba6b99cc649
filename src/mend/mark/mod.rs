//! Notes in docstrings of the release in which something was added or deprecated.

mod dates;
mod docstring;
mod readers;

use anyhow::Result;

use super::draft::{Draft, Edit};
use super::patch::Patch;
use crate::model::outline::Docstring;
use crate::model::{Name, is_special, last_segment, parent_of};
use crate::store::revision::Revision;
pub use dates::find;
use docstring::Text;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Event {
    Added,
    Deprecated,
}

pub struct Note {
    /// The shortest public path.
    pub symbol: String,
    /// Where it is written: the source first, and then the stub.
    files: Vec<String>,
    /// Empty for a module.
    local_name: String,
    pub parameter: Option<Name>,
    pub event: Event,
    pub version: String,
    /// Code may show the docstring to the users of a program.
    docstring_runs: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Marked {
    Now,
    Already,
    NoDocstring,
    /// Its docstring is several strings in a row.
    InPieces,
    /// Its docstring is used at run time, as a command's `--help` is.
    InUse,
}

impl Note {
    /// Nobody misses the docstring of an operator.
    pub fn is_worth_listing(&self) -> bool {
        self.parameter.is_some() || !is_special(last_segment(&self.symbol))
    }

    /// The docstrings that may have it, with the one to write in first.
    fn docstrings<'d>(&self, draft: &'d Draft) -> Vec<&'d Docstring> {
        let of = |name: &str| {
            draft.outline.definitions(name).into_iter().filter_map(|own| own.docstring())
        };
        if self.local_name.is_empty() {
            return draft.outline.docstring.iter().collect();
        }
        let is_constructor = matches!(last_segment(&self.local_name), "__init__" | "__new__");
        let class = parent_of(&self.local_name).filter(|_| is_constructor);
        // The docs of a class often leave out its constructor's own docstring.
        let mut all: Vec<&Docstring> =
            class.into_iter().flat_map(of).chain(of(&self.local_name)).collect();
        let names_it = |own: &&Docstring| {
            self.parameter.as_ref().is_some_and(|name| {
                crate::model::text::words(draft.slice(&own.span)).any(|word| word == name)
            })
        };
        all.sort_by_key(|own| !names_it(own));
        all
    }
}

pub fn write(patch: &mut Patch, revision: &Revision, notes: &[Note]) -> Result<Vec<Marked>> {
    let is_mkdocs = |path: &str| path.ends_with("mkdocs.yml") || path.ends_with("mkdocs.yaml");
    let has_mkdocs = revision.snapshot.documents()?.iter().any(|file| is_mkdocs(&file.path));
    notes.iter().map(|note| write_one(patch, note, has_mkdocs)).collect()
}

fn write_one(patch: &mut Patch, note: &Note, has_mkdocs: bool) -> Result<Marked> {
    for path in &note.files {
        let draft = patch.open(path)?;
        let docstrings = note.docstrings(&draft);
        let Some(first) = docstrings.first() else { continue };
        let texts: Vec<Option<Text>> = docstrings.iter().map(|own| Text::of(&draft, own)).collect();
        if texts.iter().flatten().any(|text| text.has(note)) {
            return Ok(Marked::Already);
        }
        if note.docstring_runs {
            return Ok(Marked::InUse);
        }
        let (Some(text), Some(content)) = (&texts[0], &first.content) else {
            return Ok(Marked::InPieces);
        };
        let mut edits = text.add(note, has_mkdocs);
        if !first.has_triple_quotes {
            let quotes = draft.text[content.end..first.span.end].repeat(2);
            edits.insert(0, Edit::insert(content.start, quotes.clone()));
            edits.push(Edit::insert(first.span.end, quotes));
        }
        patch.edit(&draft, edits)?;
        return Ok(Marked::Now);
    }
    Ok(Marked::NoDocstring)
}
