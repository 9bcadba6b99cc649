//! Files in the working tree that zvic edits, and that people edit too.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};

use crate::extract::decode;
use crate::source::{Snapshot, replace};

const BYTE_ORDER_MARK: &str = "\u{feff}";

pub struct TextFile {
    root: PathBuf,
    /// From the top of the working tree.
    pub path: String,
    /// With plain line ends. `None` if there is no such file.
    pub text: Option<String>,
    uses_crlf: bool,
    has_mark: bool,
}

impl TextFile {
    /// Where a sparse checkout keeps the file off the disk, editing starts from what is staged.
    pub fn open(root: &Path, path: &str, staged: &Snapshot) -> Result<Self> {
        let bytes = match std::fs::read(root.join(path)) {
            Err(error) if error.kind() == ErrorKind::NotFound => {
                staged.find(path).map(|file| staged.read(file)).transpose()?
            }
            other => Some(other.with_context(|| format!("cannot read {path}"))?),
        };
        let text = bytes
            .as_deref()
            .map(decode::plain_text)
            .transpose()
            .map_err(|error| anyhow!("{path}: {}", error.message))?;
        Ok(Self {
            root: root.to_owned(),
            path: path.to_owned(),
            uses_crlf: text.as_ref().is_some_and(|text| text.contains("\r\n")),
            text: text.map(|text| text.replace("\r\n", "\n")),
            has_mark: bytes
                .as_ref()
                .is_some_and(|bytes| bytes.starts_with(BYTE_ORDER_MARK.as_bytes())),
        })
    }

    pub fn save(&self, text: &str) -> Result<()> {
        let (root, path) = (&self.root, self.root.join(&self.path));
        let is_inside =
            |real: &PathBuf| dunce::canonicalize(root).is_ok_and(|root| real.starts_with(root));
        let path = dunce::canonicalize(&path).ok().filter(is_inside).unwrap_or(path);
        let mark = if self.has_mark { BYTE_ORDER_MARK } else { "" };
        let text =
            format!("{mark}{}", text.replace('\n', if self.uses_crlf { "\r\n" } else { "\n" }));
        replace::one(&path, text.as_bytes()).with_context(|| format!("cannot write {}", self.path))
    }
}
