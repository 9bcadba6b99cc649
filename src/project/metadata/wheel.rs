//! The metadata in a wheel's `.dist-info`.

use pep440_rs::Version;

use super::{EntryPoint, Extra, Field, Metadata, dependencies, extra_name};
use crate::source::{File, Snapshot};

/// The file, and its text.
fn open(snapshot: &Snapshot) -> Option<(&File, String)> {
    let is_own =
        |path: &str| path.ends_with(".dist-info/METADATA") && path.matches('/').count() == 1;
    let file = snapshot.files().iter().find(|file| is_own(&file.path))?;
    Some((file, String::from_utf8_lossy(&snapshot.read(file).ok()?).into_owned()))
}

fn values<'t>(text: &'t str, header: &'static str) -> impl Iterator<Item = &'t str> {
    let headers = text.lines().take_while(|line| !line.is_empty());
    headers.filter_map(move |line| Some(line.strip_prefix(header)?.strip_prefix(':')?.trim()))
}

pub fn version(snapshot: &Snapshot) -> Option<Version> {
    values(&open(snapshot)?.1, "Version").next()?.parse().ok()
}

pub fn read(snapshot: &Snapshot) -> Metadata {
    let Some((file, text)) = open(snapshot) else { return Metadata::default() };
    let values = |header| values(&text, header);
    let needed_by = |extra: Option<String>| {
        values("Requires-Dist").filter(move |requirement| extra_in(requirement) == extra)
    };
    let extra = |name: &str| Extra::new(name, needed_by(Some(extra_name(name))));
    let listing = file.path.replace("/METADATA", "/entry_points.txt");
    let entry_points = match snapshot.text(&listing) {
        Ok(text) => Field::of(text.map(|text| EntryPoint::of_lines("", &text)), &listing),
        Err(_) => Field::Unknown,
    };
    Metadata {
        entry_points,
        extras: Field::of_list(values("Provides-Extra").map(extra).collect(), &file.path),
        dependencies: Field::of_list(dependencies(needed_by(None)), &file.path),
        requires_python: Field::of(values("Requires-Python").next().map(Into::into), &file.path),
        groups: Vec::new(),
    }
}

/// `plot` for `matplotlib; extra == "plot"`.
fn extra_in(requirement: &str) -> Option<String> {
    let (_, marker) = requirement.split_once(';')?;
    let (_, rest) = marker.split_once("extra")?;
    rest.split(['"', '\'']).nth(1).map(extra_name)
}
