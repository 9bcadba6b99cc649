//! The files that a Cython module is made of.

use super::folder::{join, split};
use crate::extract::decode;
use crate::source::{File, Snapshot};

/// What it takes in with `include "part.pyx"`, directly or not. Such a part is no module.
pub fn included<'s>(snapshot: &'s Snapshot, module: &'s File) -> Vec<&'s File> {
    let mut files = vec![module];
    let mut next = 0;
    while let Some(&file) = files.get(next) {
        let text = decode::lossy_text(&snapshot.read(file).unwrap_or_default());
        let statements = text.lines().filter_map(|line| line.trim_start().strip_prefix("include "));
        for name in statements.filter_map(|rest| rest.split(['"', '\'']).nth(1)) {
            let folders = [split(&file.path).0, split(&module.path).0, ""];
            let part = folders.iter().find_map(|folder| snapshot.find(&join(folder, name)));
            files.extend(part.filter(|part| !files.contains(part)));
        }
        next += 1;
    }
    files.split_off(1)
}
