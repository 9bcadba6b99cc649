//! The files that a command would change, as a patch for git or written to the disk.

use std::collections::BTreeMap;
use std::io::ErrorKind;
use std::path::Path;
use std::rc::Rc;

use anyhow::{Context, Result, bail};
use similar::{Algorithm, DiffOp};

use super::draft::{Draft, Edit};
use crate::source::Snapshot;
use crate::source::replace::{self, Replacement};

const CONTEXT_LINES: usize = 3;

#[derive(Clone)]
pub struct Patch<'p> {
    start: &'p Snapshot,
    /// Where files are read. A blob may have other line ends than the file that git makes of it.
    root: Option<&'p Path>,
    files: BTreeMap<String, Edited>,
}

#[derive(Clone)]
struct Edited {
    /// `None` for a new file.
    old: Option<Rc<Draft>>,
    new: Rc<Draft>,
}

impl<'p> Patch<'p> {
    pub fn of_working_tree(start: &'p Snapshot, root: &'p Path) -> Self {
        Self { start, root: Some(root), files: BTreeMap::new() }
    }

    /// For a trial that is never written.
    pub fn in_memory(start: &'p Snapshot) -> Self {
        Self { start, root: None, files: BTreeMap::new() }
    }

    /// The file with the edits so far.
    pub(super) fn open(&mut self, path: &str) -> Result<Rc<Draft>> {
        if let Some(edited) = self.files.get(path) {
            return Ok(edited.new.clone());
        }
        let bytes =
            self.read(path)?.with_context(|| format!("{path} is not on the disk; check it out"))?;
        let draft = Rc::new(Draft::new(path, bytes)?);
        self.files.insert(path.to_owned(), Edited { old: Some(draft.clone()), new: draft.clone() });
        Ok(draft)
    }

    fn read(&self, path: &str) -> Result<Option<Vec<u8>>> {
        let Some(root) = self.root else {
            return self.start.find(path).map(|file| self.start.read(file)).transpose();
        };
        match std::fs::read(root.join(replace::real_path(root, path)?)) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            other => other.map(Some).with_context(|| format!("cannot read {path}")),
        }
    }

    pub(super) fn edit(&mut self, draft: &Draft, edits: Vec<Edit>) -> Result<Rc<Draft>> {
        if edits.is_empty() {
            return self.open(&draft.path);
        }
        let new = Rc::new(draft.edited(edits)?);
        self.files.entry(draft.path.clone()).and_modify(|edited| edited.new = new.clone());
        Ok(new)
    }

    pub(super) fn create(&mut self, path: &str, bytes: Vec<u8>) -> Result<()> {
        if self.files.contains_key(path) || self.read(path)?.is_some() {
            bail!("{path} is there already, and is not shipped or not tracked");
        }
        self.files
            .insert(path.to_owned(), Edited { old: None, new: Rc::new(Draft::new(path, bytes)?) });
        Ok(())
    }

    fn changed(&self) -> impl Iterator<Item = &Edited> {
        let is_changed =
            |file: &&Edited| file.old.as_ref().is_none_or(|old| old.bytes != file.new.bytes);
        self.files.values().filter(is_changed)
    }

    /// The tree as it would be.
    pub fn snapshot(&self) -> Snapshot {
        self.start
            .with_files(self.changed().map(|file| (file.new.path.as_str(), &file.new.bytes[..])))
    }

    pub fn replacements(&self) -> Result<Vec<Replacement<'_>>> {
        let mut all: Vec<Replacement> = Vec::new();
        for Edited { old, new } in self.changed() {
            let real = |root| replace::real_path(root, &new.path);
            let path = self.root.map_or_else(|| Ok(new.path.clone()), real)?;
            match all.iter().find(|earlier| earlier.path == path) {
                Some(earlier) if earlier.new == new.bytes => {}
                Some(_) => {
                    bail!("{path} is two modules through a link, which need different edits")
                }
                None => all.push(Replacement {
                    path,
                    old: old.as_ref().map(|old| &old.bytes[..]),
                    new: &new.bytes,
                }),
            }
        }
        Ok(all)
    }
}

/// What `git apply` takes. It is in each file's own encoding, so it is no text.
pub fn diff(file: &Replacement) -> Vec<u8> {
    let (from, to) = (quoted("a", &file.path), quoted("b", &file.path));
    // git tells by the tab where a name with spaces ends.
    let end = if file.path.contains(' ') { "\t" } else { "" };
    let origin = match file.old {
        Some(_) => format!("--- {from}{end}"),
        None => "new file mode 100644\n--- /dev/null".to_owned(),
    };
    let mut out = format!("diff --git {from} {to}\n{origin}\n+++ {to}{end}\n").into_bytes();
    let [old, new]: [Vec<&[u8]>; 2] = [file.old.unwrap_or_default(), file.new]
        .map(|bytes| bytes.split_inclusive(|&byte| byte == b'\n').collect());
    let steps = similar::capture_diff_slices(Algorithm::Patience, &old, &new);
    for hunk in similar::group_diff_ops(steps, CONTEXT_LINES) {
        out.extend(format!("{}\n", similar::udiff::UnifiedHunkHeader::new(&hunk)).bytes());
        for step in hunk {
            if matches!(step, DiffOp::Equal { .. }) {
                add_lines(&mut out, b' ', &old[step.old_range()]);
            } else {
                add_lines(&mut out, b'-', &old[step.old_range()]);
                add_lines(&mut out, b'+', &new[step.new_range()]);
            }
        }
    }
    out
}

fn add_lines(out: &mut Vec<u8>, sign: u8, lines: &[&[u8]]) {
    for line in lines {
        out.push(sign);
        out.extend(*line);
        if !line.ends_with(b"\n") {
            out.extend(b"\n\\ No newline at end of file\n");
        }
    }
}

fn quoted(side: &str, path: &str) -> String {
    let is_special = |sign: char| sign.is_ascii_control() || matches!(sign, '"' | '\\');
    if !path.contains(is_special) {
        return format!("{side}/{path}");
    }
    let escape =
        |sign: char| if is_special(sign) { format!("\\{:03o}", sign as u32) } else { sign.into() };
    format!("\"{side}/{}\"", path.chars().map(escape).collect::<String>())
}
