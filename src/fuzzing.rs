//! Feeds zvic's own parsers text that is made of their keywords, and of what tends to trip one.
//!
//! `ZVIC_FUZZ=CASES cargo test fuzzing` runs more cases, with a new seed.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::hooks::script::HOOKS;
use crate::hooks::shell::{self, Reach, Runner};
use crate::policy::tag_names::{TagNames, TagPattern};
use crate::project::docs;
use crate::project::layout::{self, Layout};
use crate::project::metadata::{Dependency, Versions};
use crate::project::selection::Selection;
use crate::source::{Snapshot, secrets};

const AWKWARD: &str =
    "\n~\n~\n  ~\n    ~ ~ ~\t~\r~é~\u{a0}~\u{3000}~\u{feff}~'~\"~(~)~[~]~{~}~\\~#~:~,~.~-~_~0~1";

fn config() -> Config {
    match std::env::var("ZVIC_FUZZ").ok().and_then(|cases| cases.parse().ok()) {
        Some(cases) => Config { rng_seed: RngSeed::Random, ..crate::model::seeded(cases) },
        None => crate::model::seeded(1000),
    }
}

/// `keywords` are parted by `~`.
fn text_of(keywords: &'static str) -> impl Strategy<Value = String> {
    let piece = |all: &'static str| prop::sample::select(Vec::from_iter(all.split('~')));
    let pieces = prop::collection::vec(prop_oneof![piece(keywords), piece(AWKWARD)], 0..30);
    pieces.prop_map(|pieces| pieces.concat())
}

const PAGE: &str = "\n.. ~\n.. automodule:: pkg~\n.. autosummary::~\n.. autoclass:: ~\n.. code-block:: python~::~\n```~\n```{autoclass} ~\n:::~\n::: pkg~\n[[autodoc]] pkg~\n   :members:~\n    options:~ members: ~ filters: ~\n---~\n>>> ~\n... ~pkg.f~.. include:: ~api.md~--8<-- ~\n    :docstring:";
const YAML: &str = "plugins:~\n- mkdocstrings:~INHERIT: mkdocs.yml~docs_dir: ~a: ~&a ~*a~<<: ~!!x ~|~>~? ~\n---~\n- ";
const MESON: &str = "\nproject(~version: ~\npy.install_sources(~\ninstall_subdir(~\ninstall_data(~\nsubdir('.')~subdir: ~install_dir: ~py.get_install_dir()~\npy.extension_module(~'pkg/__init__.py'~\x27\x27\x27~\nif a~\nelse~\nendif~\nforeach a : ~\nendforeach~\na = ~ += ~ / ~true~files(";
const SHELL: &str = "#!/bin/sh~zvic~zvic check~\nzvic hook pre-push~ || ~ && ~;~|~exit~exec ~if ~then ~else ~fi~set -e~$(~read ~. $0";

proptest! {
    #![proptest_config(config())]

    /// An entry on a page of its own is found, whatever the others hold.
    #[test]
    fn docs(page in text_of(PAGE), settings in text_of(YAML)) {
        let pages = [("docs/api.md", &*page), ("mkdocs.yml", &settings), ("docs/z.md", "::: pkg.sure")];
        let found = docs::read(&Snapshot::of_texts(pages), &Layout::default()).unwrap();
        prop_assert!(found.reference.iter().any(|mention| mention.candidates == ["pkg.sure"]));
    }

    /// No module is made up.
    #[test]
    fn meson(build in text_of(MESON)) {
        let backend = "[build-system]\nbuild-backend = 'mesonpy'";
        let files = [("pyproject.toml", backend), ("meson.build", &build), ("pkg/__init__.py", "")];
        let layout = layout::find(&Snapshot::of_texts(files), &Selection::default());
        let mut sources = layout.modules.iter().flat_map(|module| module.files());
        prop_assert!(sources.all(|file| file.path == "pkg/__init__.py"));
    }

    /// What follows an `exit` never runs, and nothing can undo a call that comes first.
    #[test]
    fn shell(script in text_of(SHELL)) {
        for hook in &HOOKS {
            let reach = |start: &str| shell::reach(&format!("#!/bin/sh\n{start}\n{script}"), hook, Runner::Git);
            prop_assert_ne!(reach("exit 0"), Reach::Runs);
            prop_assert_eq!(reach(&format!("zvic {} || exit 1", hook.arguments)), Reach::Runs);
            shell::reach(&script, hook, Runner::Husky);
        }
    }

    /// The pattern that zvic advises for a tag reads that tag.
    #[test]
    fn tags(tag in text_of("v~rel~pkg-~1.2~1_2~.3~rc1~.dev0~+a~!~==~/~18446744073709551615")) {
        TagNames::new(&[], &Layout::default()).version_of(&tag);
        if let Some((pattern, version)) = TagPattern::infer(&tag) {
            prop_assert_eq!(TagNames::new(&[pattern], &Layout::default()).version_of(&tag), Some(version));
        }
    }

    /// A range that is taken from a requirement can be read again, and no password gets out.
    #[test]
    fn requirements(
        start in text_of("a~[b]~>=~<~==~===~!=~1.2~.*~ @ ~https://h/~18446744073709551615"),
        marker in text_of("python_version~os_name~extra~ == ~ < ~ in ~ not in ~'3.9'~'3.*'~'nt'~ and ~ or ~python_version <= '18446744073709551615'"),
    ) {
        let dependency = Dependency::parse(&format!("a{start};{marker}")).unwrap();
        dependency.marker.may_hold_on_linux(12);
        if let Versions::AnyOf(ranges) = dependency.versions {
            prop_assert!(crate::history::Range::parse(&ranges[0]).is_ok());
        }
        let message = format!("{start} https://me:PASSWORD@h{marker}");
        prop_assert!(!secrets::masked(&message).contains("PASSWORD"));
    }
}
