//! Tests that ship inside a package, as far as their names give them away.

use rustc_hash::FxHashSet;

use super::layout::Module;
use crate::model::{last_segment, prefixes};

const SUITE_NAMES: [&str; 6] =
    ["test", "testsuite", "test_suite", "unittests", "unit_tests", "selftest"];

/// The packages of such a name that hold tests, as `tornado.test` does. `django.test` holds tools.
pub struct Suites(FxHashSet<String>);

impl Suites {
    pub fn find(modules: &[Module]) -> Self {
        let mut suites = FxHashSet::default();
        for module in modules {
            let Some((package, name)) = module.name.rsplit_once('.') else { continue };
            if name.starts_with("test_") || name.ends_with("_test") {
                let is_suite = |outer: &&str| SUITE_NAMES.contains(&last_segment(outer));
                suites.extend(prefixes(package).find(is_suite).map(str::to_owned));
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
                || (folder == "test" && is_top)
                || self.0.contains(&module.name[..end])
            {
                return true;
            }
            end += 1;
        }
        file.starts_with("test_") || file == "conftest"
    }
}
