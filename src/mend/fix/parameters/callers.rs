//! The project's own calls that are written for a new order of parameters.
//!
//! With the parameters put back in order, such a call would get the wrong arguments and not fail. It
//! can only be in code that the change wrote, but it need not name the function:
//!
//! ```python
//! cls(1, 2, 9)
//! partial(resize, 1, 2)
//! make = Box; make(1, 2, 9)
//! ```

use anyhow::Result;
use rustc_hash::FxHashMap;

use super::{called, is_constructor};
use crate::extract::decode;
use crate::extract::references::{self, Call, Reference, Unpacked, Usage};
use crate::mend::fix::shim::Renamed;
use crate::model::{Name, last_segment};
use crate::resolve::known::stdlib;

/// Ways to call a constructor without naming its class.
const CONSTRUCTING: [&str; 5] = ["cls", "type", "__class__", "__init__", "__new__"];

struct File {
    path: String,
    bytes: Vec<u8>,
    /// Its text before the change, if the change edits or adds it.
    earlier: Option<String>,
    references: Option<Vec<Reference>>,
}

pub struct Callers<'c, 'a> {
    function: &'c Renamed<'c, 'a>,
    files: Vec<File>,
    /// The names by which it can be called, each with how many positional arguments are harmless.
    names: FxHashMap<Name, usize>,
    harmless: usize,
    /// It is handed to other code, so that any variable may hold it.
    escapes: bool,
}

impl<'c, 'a> Callers<'c, 'a> {
    /// A call with up to `harmless` positional arguments means the same in either order.
    pub fn find(function: &'c Renamed<'c, 'a>, harmless: usize, escapes: bool) -> Result<Self> {
        let (old, new) =
            (&function.step.old.revision.snapshot, &function.step.new.revision.snapshot);
        let mut files = Vec::new();
        for file in new.files().iter().filter(|file| file.path.ends_with(".py")) {
            let earlier = match old.find(&file.path) {
                Some(earlier) if earlier.content == file.content => None,
                Some(earlier) => {
                    Some(decode::source_text(&old.read(earlier)?).unwrap_or_default().into_owned())
                }
                None => Some(String::new()),
            };
            files.push(File {
                path: file.path.clone(),
                bytes: new.read(file)?,
                earlier,
                references: None,
            });
        }

        let mut callers = Self { function, files, names: FxHashMap::default(), harmless, escapes };
        callers.follow(last_segment(&called(&function.new)).into(), harmless);
        Ok(callers)
    }

    /// Learns of a name for the function, and of all that it leads to.
    fn follow(&mut self, name: Name, harmless: usize) {
        let mut pending = vec![(name, harmless)];
        while let Some((name, harmless)) = pending.pop() {
            if self.names.get(&name).is_some_and(|&known| known <= harmless) {
                continue;
            }
            self.names.insert(name.clone(), harmless);

            let has_it =
                |file: &&mut File| memchr::memmem::find(&file.bytes, name.as_bytes()).is_some();
            for file in self.files.iter_mut().filter(has_it) {
                for reference in file.references().iter().filter(|own| own.name == name) {
                    match &reference.usage {
                        Usage::Aliased(alias) => pending.push((alias.clone(), harmless)),
                        Usage::Passed => self.escapes = true,
                        // `def make(*args): return Box(1, *args)`
                        Usage::Called(Call {
                            positional,
                            unpacks: Some(Unpacked::ArgsOf(outer)),
                            ..
                        }) => pending.push((outer.clone(), harmless.saturating_sub(*positional))),
                        _ => {}
                    }
                }
            }
        }
    }

    /// The file and the line of the first.
    pub fn of_the_new_order(mut self) -> Option<(String, u32)> {
        for file in self.files.iter_mut().filter(|file| file.earlier.is_some()) {
            file.references();
        }
        self.files.iter().find_map(|file| {
            let references = file.references.as_ref()?;
            let has_the_class = is_constructor(&self.function.new)
                && self
                    .names
                    .keys()
                    .any(|name| memchr::memmem::find(&file.bytes, name.as_bytes()).is_some());
            let suspect =
                references.iter().find(|own| self.is_suspect(own, file, has_the_class))?;
            Some((file.path.clone(), suspect.line))
        })
    }

    fn is_suspect(&self, reference: &Reference, file: &File, has_the_class: bool) -> bool {
        let is_new =
            || file.earlier.as_ref().is_some_and(|text| !text.contains(&reference.context));
        let constructs = has_the_class && CONSTRUCTING.contains(&reference.name.as_str());
        let harmless =
            self.names.get(&reference.name).copied().or(constructs.then_some(self.harmless));

        match (&reference.usage, harmless) {
            // What is unpacked may be built anywhere.
            (Usage::Called(Call { unpacks: Some(Unpacked::Other), .. }), Some(_)) => {
                file.earlier.is_some()
            }
            (Usage::Called(call), Some(harmless)) => call.positional > harmless && is_new(),
            (Usage::Passed, Some(_)) => is_new(),
            (Usage::Called(call), None) => {
                let is_too_long = call.positional > self.harmless || call.unpacks.is_some();
                self.escapes
                    && is_too_long
                    && !call.is_on_other
                    && self.may_be_a_variable(&reference.name)
                    && is_new()
            }
            _ => false,
        }
    }

    fn may_be_a_variable(&self, name: &str) -> bool {
        let api = &self.function.step.new.api;
        let summaries =
            api.files.modules().filter_map(|(id, _)| api.files.summary(api.files.main_file(id)?));
        let mut bindings = summaries.flat_map(|summary| summary.bindings());
        !stdlib::is_builtin(name)
            && !bindings.any(|(_, own)| own.name == name && own.variable().is_none())
    }
}

impl File {
    fn references(&mut self) -> &[Reference] {
        self.references.get_or_insert_with(|| references::read(&self.bytes))
    }
}
