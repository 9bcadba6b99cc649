//! What the docs are taken to show.

use crate::support::*;

const LIBRARY: &str = r#""""The package."""
from .core import Base, Cart, make
"#;

const CORE: &str = r#"
from os import path
LIMIT = 3  #: The most.
OTHER = 4
class Base:
    def inherited(self):
        """Text."""
class Cart(Base):
    """A cart.

    Attributes:
        owner: Who has it.
    """
    def __init__(self):
        self.owner = self.plain = None
    def add(self):
        """Text."""
    def bare(self): ...
def make() -> Cart:
    """Text."""
def helper(): ...
"#;

/// The last names of what is documented, but for modules and constructors.
fn shown(files: &[(&str, &str)]) -> String {
    let repo = Repo::new();
    repo.write(INIT, LIBRARY).write("pkg/core.py", CORE);
    for (path, text) in files {
        repo.write(path, text);
    }
    let listing = repo.json("api --promised documented").exits(0).json();
    let symbols = listing["symbols"].as_array().unwrap().iter();
    let mut names: Vec<&str> =
        symbols.filter_map(|entry| entry["symbol"].as_str()?.rsplit('.').next()).collect();
    names.retain(|name| !["pkg", "core", "__init__"].contains(name));
    names.sort_unstable();
    names.dedup();
    names.join(" ")
}

#[test]
fn sphinx_options_decide_the_members() {
    let pages = [
        (".. autoclass:: pkg.Cart", "Cart owner"),
        (".. autoclass:: pkg.Cart\n   :members:", "Cart add owner"),
        (
            ".. autoclass:: pkg.Cart\n   :members: bare,\n      inherited",
            "Cart bare inherited owner",
        ),
        (
            ".. autoclass:: pkg.Cart\n   :members:\n   :undoc-members:\n   :exclude-members: add",
            "Cart bare owner",
        ),
        (".. autoclass:: pkg.Cart\n   :inherited-members:", "Cart add inherited owner"),
        (".. automodule:: pkg.core\n   :members:", "Cart LIMIT add make owner"),
        (".. currentmodule:: pkg\n.. class:: Cart(a)\n\n   .. method:: bare()", "Cart bare owner"),
        (
            ".. module:: pkg.core\n.. autosummary::\n   :toctree: made\n\n   ~Base\n   helper",
            "Base helper inherited",
        ),
    ];
    for (page, expected) in pages {
        assert_eq!(shown(&[("docs/api.rst", page)]), expected, "{page}");
        assert_eq!(
            shown(&[("docs/api.md", &format!("```{{eval-rst}}\n{page}\n```"))]),
            expected,
            "{page}"
        );
    }
    let defaults = ("docs/conf.py", "autodoc_default_options = {'members': True}");
    assert_eq!(shown(&[defaults, ("docs/api.txt", ".. autoclass:: pkg.Cart")]), "Cart add owner");
    assert_eq!(
        shown(&[defaults, ("docs/api.rst", ".. autoclass:: pkg.Cart\n   :no-members:")]),
        "Cart owner"
    );
    assert_eq!(shown(&[("docs/api.md", "```{py:function} pkg.core.helper(a)\n```")]), "helper");
}

#[test]
fn mkdocstrings_options_decide_the_members() {
    let pages = [
        ("::: pkg.Cart", "Cart add owner"),
        ("::: pkg.Cart\n    options:\n      members:\n        - bare", "Cart bare owner"),
        ("::: pkg.Cart\n    options:\n      members: false", "Cart owner"),
        ("::: pkg.core\n    options:\n      filters: ['!^[A-Z]']", "make"),
    ];
    for (page, expected) in pages {
        assert_eq!(shown(&[("docs/api.md", page)]), expected, "{page}");
    }
    let settings = "plugins:\n- mkdocstrings:\n    handlers:\n      python:\n        options:\n          show_if_no_docstring: true";
    assert_eq!(
        shown(&[("mkdocs.yml", settings), ("docs/api.md", "::: pkg.Cart")]),
        "Cart add bare owner plain"
    );
}

#[test]
fn a_reference_is_found_however_it_is_set_up() {
    let entry = ".. autoclass:: pkg.Cart\n   :members:";
    let bare = ("docs/api.rst", ".. autoclass:: pkg.Cart");
    let setups: [&[(&str, &str)]; 8] = [
        &[("Doc/api.rst", entry)],
        &[("docs/history.rst", entry)],
        &[("docs/index.rst", ".. include:: ../api.inc"), ("api.inc", entry)],
        &[("docs/api.md", "```{autoclass} pkg.Cart\n---\nmembers: [add]\n---\n```")],
        &[
            bare,
            (
                "docs/conf.py",
                "autodoc_default_options = {}\nautodoc_default_options['members'] = True",
            ),
        ],
        &[
            bare,
            (
                "docs/conf.py",
                "autodoc_default_options = {}\nautodoc_default_options.update(members=None)",
            ),
        ],
        &[("mkdocs.yml", "docs_dir: site"), ("site/api.md", "::: pkg.Cart")],
        &[
            ("mkdocs.yml", "INHERIT: base.yml"),
            (
                "base.yml",
                "plugins: {mkdocstrings: {handlers: {python: {options: {members: [add]}}}}}",
            ),
            ("docs/api.md", "::: pkg.Cart\n    options: {heading: 'members: false'}"),
        ],
    ];
    for files in setups {
        assert_eq!(shown(files), "Cart add owner", "{files:?}");
    }
}

#[test]
fn examples_show_what_they_use() {
    let pages = [
        (
            "README.md",
            "```python\nfrom pkg import make\n```\n\n```python\ncart = make()\ncart.bare()\n```",
        ),
        ("README.rst", "Use it::\n\n    with <your file>:\n        pkg.make().bare()\n"),
        ("docs/use.rst", ">>> import pkg\n>>> pkg.make().bare()\nTrue\n"),
        ("docs/use.rst", ".. literalinclude:: ../examples/first.py"),
    ];
    for page in pages {
        let script = ("examples/first.py", "import pkg\npkg.make().bare()");
        assert_eq!(
            shown(&[page, script, ("docs/changelog.rst", ">>> pkg.core.helper()")]),
            "bare make",
            "{page:?}"
        );
    }
}

#[test]
fn without_a_reference_all_that_is_public_is_promised() {
    let repo = Repo::new();
    repo.write(INIT, format!("{ONE}def g(): ...\n"))
        .write("README.md", "```python\npkg.f(1)\n```")
        .commit();
    repo.write(INIT, ONE).zvic("diff --profile practical").exits(1);
    repo.zvic("diff --promised documented").exits(0).says("function removed [not documented]");
    repo.git("rm -q README.md");
    repo.git("commit -qm bare");
    repo.zvic("diff --promised documented").exits(1).says("so all that is public is promised");
}

#[test]
fn a_documented_name_may_move_and_must_stay_where_users_find_it() {
    let repo = Repo::new();
    let judged = |page: &str, init: &str, core: &str| {
        repo.write(INIT, "from .core import f").write("pkg/core.py", ONE).write("pkg/other.py", "");
        repo.write("docs/api.rst", format!(".. autofunction:: {page}")).commit();
        repo.write(INIT, init).write("pkg/core.py", core).write("pkg/other.py", ONE);
        repo.zvic("diff --profile practical").code
    };
    assert_eq!(judged("pkg.f", "from .other import f", ""), 0);
    assert_eq!(judged("pkg.core.f", "from .other import f", ""), 1);
    assert_eq!(judged("pkg.core.f", "", ONE), 1);
}
