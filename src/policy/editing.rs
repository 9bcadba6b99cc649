//! TOML files in the working tree that zvic edits, and that people edit too.
//!
//! Only the lines that zvic means to change are changed. All others keep their bytes.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use similar::{Algorithm, DiffOp};
use toml_edit::DocumentMut;

use crate::extract::decode;
use crate::source::Snapshot;
use crate::source::replace::{self, EditLock, Replacement};

pub struct TomlFile {
    root: PathBuf,
    /// From the top of the working tree.
    pub path: String,
    /// With plain line ends. `None` if there is no such file.
    pub text: Option<String>,
    bytes: Vec<u8>,
    is_on_disk: bool,
}

impl TomlFile {
    /// Where a sparse checkout keeps the file off the disk, editing starts from what is staged.
    pub fn open(root: &Path, path: &str, staged: &Snapshot) -> Result<Self> {
        let on_disk = match std::fs::read(root.join(path)) {
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            other => Some(other.with_context(|| format!("cannot read {path}"))?),
        };
        let is_on_disk = on_disk.is_some();
        let bytes = match on_disk {
            None => staged.find(path).map(|file| staged.read(file)).transpose()?,
            found => found,
        };

        let text = bytes.as_deref().map(decode::plain_text).transpose();
        let text = text.map_err(|error| anyhow!("{path}: {}", error.message))?;
        Ok(Self {
            root: root.to_owned(),
            path: path.to_owned(),
            text: text.map(|text| text.replace("\r\n", "\n")),
            bytes: bytes.unwrap_or_default(),
            is_on_disk,
        })
    }

    /// `edited` is what toml_edit has made of the text.
    pub fn save(&self, edited: &str, lock: &EditLock) -> Result<()> {
        let original = decode::plain_text(&self.bytes).unwrap_or_default();
        let rewritten =
            self.text.as_deref().unwrap_or_default().parse::<DocumentMut>()?.to_string();

        // toml_edit also tidies a file, as by moving `a.b = 1` next to `a.c = 2`. That is no edit.
        let mut text = with_edit(&original, &rewritten, edited);
        if text.parse::<toml::Table>().ok() != edited.parse().ok() {
            text = with_edit(&original, &original, edited);
        }

        let replacement = Replacement {
            path: replace::real_path(&self.root, &self.path)?,
            old: self.is_on_disk.then_some(&self.bytes),
            new: &encoded_like(&self.bytes, &text),
        };
        lock.replace(&self.root, &[replacement])
    }
}

/// Does to `original` what makes `after` of `before`. A new line ends as the one above it does.
fn with_edit(original: &str, before: &str, after: &str) -> String {
    let kept: Vec<&str> = original.split_inclusive('\n').collect();
    let [original, before, after] =
        [original, before, after].map(|text| Vec::from_iter(text.lines()));
    let diff = |old, new| similar::capture_diff_slices(Algorithm::Patience, old, new);

    // Where each line of `before` stands in the original.
    let mut places = vec![None; before.len()];
    for step in diff(&before, &original).iter().filter(|step| matches!(step, DiffOp::Equal { .. }))
    {
        for (line, place) in step.old_range().zip(step.new_range()) {
            places[line] = Some(place);
        }
    }

    let (mut is_dropped, mut added_above) =
        (vec![false; kept.len()], vec![Vec::new(); kept.len() + 1]);
    for step in diff(&before, &after).iter().filter(|step| !matches!(step, DiffOp::Equal { .. })) {
        for &place in places[step.old_range()].iter().flatten() {
            is_dropped[place] = true;
        }
        let next = places[step.old_range().start..].iter().flatten().next();
        added_above[next.copied().unwrap_or(kept.len())].extend(&after[step.new_range()]);
    }

    let mut text = String::new();
    for (place, added) in added_above.iter().enumerate() {
        let mut neighbors = kept[..place].iter().rev().chain(&kept[place..]);
        let model = neighbors.find(|line| line.ends_with('\n'));
        let end = if model.is_some_and(|line| line.ends_with("\r\n")) { "\r\n" } else { "\n" };
        for line in added {
            text += if text.is_empty() || text.ends_with('\n') { "" } else { end };
            text.extend([*line, end]);
        }
        text.extend(kept.get(place).filter(|_| !is_dropped[place]).copied());
    }
    text
}

/// In the encoding that the file's byte-order mark names, with that mark.
fn encoded_like(original: &[u8], text: &str) -> Vec<u8> {
    let marked = format!("\u{feff}{text}");
    match original {
        [0xff, 0xfe, ..] => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        [0xfe, 0xff, ..] => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        _ if original.starts_with(decode::UTF8_MARK) => marked.into(),
        _ => text.into(),
    }
}
