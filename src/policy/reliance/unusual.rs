//! Breaks that only an unusual use of a name meets. They warn, unless the project's own code, tests
//! or docs use the name in that way.
//!
//! Uses are matched by their last name alone. A namesake can only make a break block.

use std::cell::RefCell;
use std::rc::Rc;

use anyhow::Result;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Comparison;
use super::positions::Signatures;
use crate::extract::manners::{self, Manner, Occurrence};
use crate::model::cases::Case;
use crate::model::change::{Change, Evidence, Excuse};
use crate::model::message::Fact;
use crate::model::types::{NEW, OLD};
use crate::model::{last_segment, parent_of};
use crate::project::docs;
use crate::resolve::Api;
use crate::store::revision::Revision;
use crate::store::view::Recording;

/// Few calls pass more arguments than this by position.
const USUAL_POSITIONS: usize = 4;

pub fn is_only_deletion(change: &Change) -> bool {
    matches!(change.message.fact, Fact::AccessLost(lost) | Fact::NowPropertyWithout(lost) if !lost.write)
}

pub fn excuse(breaks: Vec<&mut Change>, comparison: &Comparison) -> Result<()> {
    let old = Api::new(comparison.baseline, OLD, Recording::Off);
    let new = Api::new(comparison.new, NEW, Recording::Off);
    let mut own_code = None;

    for change in breaks {
        let far = Signatures::of(change, &old, &new)
            .filter(|one| !one.breaks_calls_with(USUAL_POSITIONS));
        let excuse = match change.message.fact {
            _ if far.is_some() => Excuse::FarPosition,
            _ if change.case == Case::E5 => Excuse::NotOverridden,
            _ if is_only_deletion(change) => Excuse::Deletion,
            Fact::Unlisted => Excuse::StarImport,
            _ => continue,
        };

        let code = match &mut own_code {
            Some(code) => code,
            unread => unread.insert(OwnCode::read(comparison.baseline)?),
        };
        let own_use = change.paths().find_map(|path| match (&far, excuse) {
            (Some(signatures), _) => code.call_that_breaks(path, signatures),
            (_, Excuse::NotOverridden) => code.override_of(path),
            (_, Excuse::Deletion) => {
                code.find(last_segment(path), |one| one.manner == Manner::Deleted)
            }
            _ => code.star_import_of(path),
        });
        match own_use {
            Some(place) => change.evidence = Some(Evidence::OwnUse(place)),
            None => change.excuse_by(Some(excuse)),
        }
    }
    Ok(())
}

/// All Python in a revision, with the examples in its docs. A text is parsed only if it has a name
/// that is asked about.
struct OwnCode {
    texts: Vec<OwnText>,
    parsed: RefCell<FxHashMap<usize, Rc<[Occurrence]>>>,
}

struct OwnText {
    /// `None` for the examples of a page.
    path: Option<String>,
    code: Vec<u8>,
}

impl OwnText {
    fn has(&self, name: &str) -> bool {
        memchr::memmem::find(&self.code, name.as_bytes()).is_some()
    }

    fn place(&self, line: u32) -> String {
        self.path
            .as_ref()
            .map_or_else(|| "an example in the docs".to_owned(), |path| format!("{path}:{line}"))
    }
}

impl OwnCode {
    fn read(revision: &Revision) -> Result<Self> {
        let (snapshot, reader) = (&revision.snapshot, revision.snapshot.reader());
        let examples = docs::read(snapshot, &revision.layout)?.examples;
        let mut texts: Vec<OwnText> =
            examples.into_iter().map(|code| OwnText { path: None, code: code.into() }).collect();

        for file in snapshot.files().iter().filter(|file| file.path.ends_with(".py")) {
            let code = reader.read(&file.content).unwrap_or_default();
            texts.push(OwnText { path: Some(file.path.clone()), code });
        }
        Ok(Self { texts, parsed: RefCell::default() })
    }

    /// Each place where `name` is used in one of the manners that are recorded.
    fn occurrences(&self, name: &str) -> Vec<(&OwnText, Occurrence)> {
        let mut found = Vec::new();
        for (position, text) in self.texts.iter().enumerate().filter(|(_, text)| text.has(name)) {
            let mut parsed = self.parsed.borrow_mut();
            let all = parsed.entry(position).or_insert_with(|| manners::read(&text.code).into());
            found.extend(all.iter().filter(|one| one.name == name).map(|one| (text, one.clone())));
        }
        found
    }

    fn find(&self, name: &str, fits: impl Fn(&Occurrence) -> bool) -> Option<String> {
        self.occurrences(name)
            .into_iter()
            .find(|(_, one)| fits(one))
            .map(|(text, one)| text.place(one.line))
    }

    fn call_that_breaks(&self, path: &str, signatures: &Signatures) -> Option<String> {
        self.find(last_segment(path), |one| match one.manner {
            Manner::Called { positions } => {
                positions > USUAL_POSITIONS && signatures.breaks_calls_with(positions)
            }
            _ => false,
        })
    }

    fn override_of(&self, path: &str) -> Option<String> {
        let (class, method) = (last_segment(parent_of(path)?), last_segment(path));
        let (mut pending, mut seen) = (vec![class.to_owned()], FxHashSet::default());
        while let Some(base) = pending.pop() {
            for (text, one) in self.occurrences(&base) {
                let Manner::Subclassed { by, methods } = one.manner else { continue };
                if methods.iter().any(|own| own == method) {
                    return Some(text.place(one.line));
                }
                pending.extend(seen.insert(by.clone()).then(|| by.to_string()));
            }
        }
        None
    }

    /// One in a text that goes on to use the name.
    fn star_import_of(&self, path: &str) -> Option<String> {
        let mut imports = self.occurrences(last_segment(parent_of(path)?)).into_iter();
        let relies = |(text, one): &(&OwnText, Occurrence)| {
            one.manner == Manner::Starred && text.has(last_segment(path))
        };
        imports.find(relies).map(|(text, one)| text.place(one.line))
    }
}
