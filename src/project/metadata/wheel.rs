//! The metadata in a wheel's `.dist-info`.

use pep440_rs::Version;

use super::{Dependency, EntryPoint, Extra, Field, Metadata, dependencies, extra_name};
use crate::source::Snapshot;
use crate::source::published::wheels::Headers;

pub fn version(snapshot: &Snapshot) -> Option<Version> {
    Headers::of(snapshot)?.version()
}

pub fn read(snapshot: &Snapshot) -> Metadata {
    let Some(headers) = Headers::of(snapshot) else { return Metadata::default() };
    let path = headers.path;

    let (required, optional): (Vec<Dependency>, Vec<Dependency>) =
        dependencies(headers.values("Requires-Dist"))
            .into_iter()
            .partition(|dependency| dependency.marker.may_hold_with(None));
    let extra = |name: &str| {
        let own = optional.iter().filter(|one| one.marker.may_hold_with(Some(name)));
        Extra { name: extra_name(name), dependencies: own.cloned().collect() }
    };

    let listing = path.replace("/METADATA", "/entry_points.txt");
    let entry_points = match snapshot.text(&listing) {
        Ok(text) => Field::of(text.map(|text| EntryPoint::of_lines("", &text)), &listing),
        Err(_) => Field::Unknown,
    };
    Metadata {
        entry_points,
        extras: Field::of_list(headers.values("Provides-Extra").map(extra).collect(), path),
        dependencies: Field::of_list(required, path),
        requires_python: Field::of(headers.values("Requires-Python").next().map(Into::into), path),
        groups: Vec::new(),
    }
}
