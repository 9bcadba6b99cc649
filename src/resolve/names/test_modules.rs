//! Modules whose names leave open whether they are tests, as `ab_test.py` and `tests.py` do.

use super::Names;
use crate::model::last_segment;
use crate::model::summary::{Binding, Scope};
use crate::resolve::ModuleId;

impl Names<'_> {
    /// Whether a test runner would find tests in it. A base class for users' tests has none.
    pub(in crate::resolve) fn is_test_module(&self, module: ModuleId) -> bool {
        let name = &self.module(module).name;
        let is_named_for_pytest = name.ends_with("_test");
        let may_be_one = is_named_for_pytest || last_segment(name).ends_with("tests") || name.contains(".test.");
        if !may_be_one {
            return false;
        }
        let Some(summary) = self.files.main_file(module).and_then(|file| self.files.summary(file)) else {
            return false;
        };
        let has_tests = |scope: &Scope| {
            scope.bindings.iter().any(|binding| binding.name.starts_with("test") && binding.function().is_some())
        };
        let is_test_case = |binding: &Binding| {
            let Some(class) = binding.class() else { return false };
            let is_test_base = |name: &str| name.contains("TestCase") || name.ends_with("Test");
            let is_collected = class.bases.iter().any(|base| base.tail().is_some_and(is_test_base))
                || (binding.name.starts_with("Test") && class.bases.is_empty());
            is_collected && has_tests(&summary.scopes[class.scope as usize])
        };
        let top = &summary.scopes[0];
        top.bindings.iter().any(is_test_case) || (is_named_for_pytest && has_tests(top))
    }
}
