//! Tells a parameter without an annotation by the attributes that are read from it.
//!
//! ```python
//! def dumps(response):  # only HTTPResponse has all of these, and its next release lacks `strict`
//!     return response.status, response.reason, response.decode_content, response.strict
//! ```

use std::collections::{BTreeMap, BTreeSet};

use super::Walk;
use crate::client::trace::{Error, Likeness, Place, Reading, Site};
use crate::model::types::ClassRef;
use crate::model::{Name, is_special};

/// Fewer names than this fit too many classes.
const MIN_ATTRIBUTES: usize = 4;

#[derive(Default)]
pub struct Untyped {
    /// The library's classes that the client names, by the path under which it does.
    classes: BTreeMap<Name, ClassRef>,
    /// For each parameter, the attributes that are read from it.
    readings: BTreeMap<Place, Vec<(Name, Reading)>>,
}

impl Untyped {
    pub fn mention(&mut self, path: &Name, class: &ClassRef) {
        self.classes.entry(path.clone()).or_insert_with(|| class.clone());
    }
}

impl Walk<'_, '_> {
    pub(super) fn note_read(&mut self, parameter: Site, path: &Name, name: &Name, site: Site) {
        let frame = &self.frame;
        let is_required = !frame.is_guarded && !frame.forgiven.contains(&Error::Attribute);
        if is_required
            && !frame.is_quiet
            && self.client.files[frame.file].is_checked
            && !is_special(name)
        {
            let reading = Reading {
                within: frame.within(),
                place: (frame.file, site),
                text: path.clone(),
                failure: None,
            };
            self.untyped
                .readings
                .entry((frame.file, parameter))
                .or_default()
                .push((name.clone(), reading));
        }
    }

    pub(super) fn find_likenesses(&mut self) {
        let classes = self.api.classes();
        for (parameter, readings) in &self.untyped.readings {
            let names: BTreeSet<&Name> = readings.iter().map(|(name, _)| name).collect();
            // What the client defines itself may as well be an attribute of its own class.
            let foreign = names.iter().filter(|name| !self.client.has_attribute(name)).count();
            if foreign < MIN_ATTRIBUTES {
                continue;
            }
            for (path, class) in &self.untyped.classes {
                let lacks = |name: &Name| classes.member(class, name).is_none();
                let missing = names.iter().filter(|name| lacks(name)).count();
                let is_open =
                    |name: &&Name| lacks(name) && classes.why_class_open(class, name).is_some();
                if missing * 2 > names.len() || names.iter().any(is_open) {
                    continue;
                }
                let judged = |(name, reading): &(Name, Reading)| {
                    let failure = lacks(name)
                        .then(|| format!("`{}` has no `{name}`", classes.class_name(class)));
                    Reading { failure, ..reading.clone() }
                };
                let likeness = Likeness {
                    class: path.clone(),
                    readings: readings.iter().map(judged).collect(),
                };
                self.trace.likenesses.entry(*parameter).or_default().push(likeness);
            }
        }
    }
}
