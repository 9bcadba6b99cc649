//! Modules whose names leave open whether they are tests, as `ab_test.py` and `tests.py` do.

use super::Names;
use crate::model::summary::{Binding, Scope};
use crate::resolve::ModuleId;
use crate::resolve::known::guesses;

impl Names<'_> {
    /// Whether a test runner would find tests in it. A base class for users' tests has none.
    pub(in crate::resolve) fn is_test_module(&self, module: ModuleId) -> bool {
        let name = &self.module(module).name;
        if !guesses::may_hold_tests(name) {
            return false;
        }
        let Some(summary) = self.files.main_file(module).and_then(|file| self.files.summary(file))
        else {
            return false;
        };
        let has_tests = |scope: &Scope| {
            scope
                .bindings
                .iter()
                .any(|binding| binding.name.starts_with("test") && binding.function().is_some())
        };
        let is_test_case = |binding: &Binding| {
            let Some(class) = binding.class() else { return false };
            let is_collected =
                class.bases.iter().any(|base| base.tail().is_some_and(guesses::is_test_base))
                    || (binding.name.starts_with("Test") && class.bases.is_empty());
            is_collected && has_tests(&summary.scopes[class.scope as usize])
        };
        let top = &summary.scopes[0];
        top.bindings.iter().any(is_test_case)
            || (guesses::is_named_for_pytest(name) && has_tests(top))
    }
}
