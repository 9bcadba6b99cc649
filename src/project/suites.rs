//! Tests that ship inside a package, as far as their names give them away.

use rustc_hash::FxHashSet;

use super::layout::Module;
use crate::model::last_segment;

/// The packages called `test` that hold tests, as `tornado.test` does. `django.test` holds tools.
pub struct Suites(FxHashSet<String>);

impl Suites {
    pub fn find(modules: &[Module]) -> Self {
        let mut suites = FxHashSet::default();
        for module in modules {
            let name = last_segment(&module.name);
            if (name.starts_with("test_") || name.ends_with("_test"))
                && let Some(at) = module.name.find(".test.")
            {
                suites.insert(module.name[..at + ".test".len()].to_owned());
            }
        }
        Self(suites)
    }

    /// `part` is the end of the module's name that the user's settings do not vouch for.
    pub fn contain(&self, module: &Module, part: &str) -> bool {
        let (folders, file) = if module.is_package {
            (part, "")
        } else {
            part.rsplit_once('.').unwrap_or(("", part))
        };
        let start = module.name.len() - part.len();
        let mut end = start;
        for folder in folders.split('.') {
            end += folder.len();
            let is_top = end == folder.len();
            if folder == "tests"
                || (folder == "test" && (is_top || self.0.contains(&module.name[..end])))
            {
                return true;
            }
            end += 1;
        }
        file.starts_with("test_") || file == "conftest"
    }
}
