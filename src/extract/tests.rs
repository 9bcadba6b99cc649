//! Properties of extraction, on seeded random programs.

use proptest::prelude::*;

use super::summarize;
use crate::model::seeded;

/// Statements as lines with their depth.
fn block() -> impl Strategy<Value = Vec<(usize, String)>> {
    let simple = prop::sample::select(vec![
        "a = 1",
        "b: int",
        "a, b = b, 'x'",
        "del a",
        "import os.path as a",
        "from . import b",
        "raise E(a)",
        "self.a = f(b)",
        "yield",
        "__all__ += ['a']",
        "warn('', DeprecationWarning)",
    ]);
    let headers = prop::sample::select(vec![
        "def f(self, a=1, *b, **c):",
        "async def __getattr__(a):",
        "class C(a):",
        "if a:",
        "if TYPE_CHECKING:",
        "for a in b:",
        "with a as b:",
    ]);
    let leaf = simple.prop_map(|text| vec![(0, text.to_owned())]);
    leaf.prop_recursive(4, 40, 5, move |inner| {
        let indented = (headers.clone(), inner.clone()).prop_map(|(header, body)| {
            [(0, header.to_owned())]
                .into_iter()
                .chain(body.into_iter().map(|(depth, text)| (depth + 1, text)))
                .collect()
        });
        prop_oneof![indented, prop::collection::vec(inner, 1..5).prop_map(|blocks| blocks.concat())]
    })
}

fn written(lines: &[(usize, String)], indent: &str, end: &str) -> String {
    lines.iter().map(|(depth, text)| format!("{}{text}{end}", indent.repeat(*depth))).collect()
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn formatting_never_changes_a_summary(lines in block()) {
        let plain = summarize(written(&lines, "    ", "\n").as_bytes()).unwrap();
        let saved = format!("\u{feff}\r\n{}", written(&lines, "\t", "  # note\r\n\r\n").replace('\'', "\"").replace(", ", " ,  "));
        prop_assert_eq!(summarize(saved.as_bytes()).unwrap(), plain);
    }

    #[test]
    fn a_new_definition_always_changes_it(lines in block()) {
        let source = written(&lines, " ", "\n");
        prop_assert_ne!(summarize(source.as_bytes()), summarize((source + "def fresh(): ...").as_bytes()));
    }

    #[test]
    fn damaged_source_is_summarized_or_refused_with_a_cause(lines in block(), at in any::<prop::sample::Index>(), noise in any::<Vec<u8>>()) {
        let mut bytes = written(&lines, " ", "\n").into_bytes();
        let at = at.index(bytes.len());
        bytes.splice(at..at, noise.into_iter().take(3));
        match summarize(&bytes) {
            Ok(summary) => prop_assert!(summary.scopes.iter().all(|scope| scope.names.iter().all(|(name, slot)| scope.bindings[*slot as usize].name == name))),
            Err(cause) => prop_assert!(!cause.message.is_empty()),
        }
    }
}
