//! `zvic fix`: what each kind of shim does in CPython, and what is left alone.

use crate::support::*;

/// `old` is released, and `new` is staged.
pub fn changed(old: &[(&str, &str)], new: &[(&str, &str)]) -> Repo {
    let repo = Repo::new();
    for (path, text) in old {
        repo.write(path, text);
    }
    repo.commit().git("tag v1.0.0");
    for (path, text) in new {
        repo.write(path, text);
    }
    repo.stage();
    repo
}

fn mend(repo: &Repo) {
    repo.zvic("fix --write").exits(0);
    assert_eq!(repo.zvic("fix").exits(0).out, "", "a second run has more to do");
    repo.stage().zvic("check").exits(0);
}

/// The old code runs and is blamed for a warning. The new code runs without one.
#[track_caller]
fn works(repo: &Repo, old: &str, new: &str) {
    let python = |mode, code: &str| {
        let code = format!("import asyncio, inspect, pkg\n{code}");
        Run::of(repo.command("python3").args(["-B", "-W", mode, "-c", &code]), "").exits(0)
    };
    let warnings = python("always", old).err;
    let mut lines = warnings.lines().filter(|line| line.contains("Warning: ")).peekable();
    assert!(lines.peek().is_some(), "no warning");
    assert!(lines.all(|line| line.starts_with("<string>:")), "{warnings}");
    python("error", new);
}

#[test]
fn a_forwarder_keeps_the_signature_and_every_path() {
    let code =
        "def old(a: int, /, *rest, key: str = 'k', **more) -> int:\n    return a and old(a - 1)\n";
    let exports = "from .core import old\n\n__all__ = ['old']\n";
    let (new_code, new_exports) = (code.replace("old", "new"), exports.replace("old", "new"));
    let repo = changed(
        &[(INIT, exports), ("pkg/core.py", code)],
        &[(INIT, &new_exports), ("pkg/core.py", &new_code)],
    );
    repo.zvic("check").exits(1).says("`zvic fix` shows a shim");
    mend(&repo);
    works(
        &repo,
        "assert pkg.old(2, 3, key='', x=1) == pkg.core.old(1) == 0",
        "from pkg import *; assert inspect.signature(old) == inspect.signature(new); new(1)",
    );
    assert_eq!(repo.read(INIT), "from .core import new, old\n\n__all__ = ['new', 'old']\n");
}

#[test]
fn a_class_and_a_constant_stay_the_same_objects() {
    let old = "OLD: int = 3\nclass Old(Exception):\n    def copy(self) -> 'Old':\n        return Old(OLD)\n";
    let repo = changed(&[(INIT, old)], &[(INIT, &old.replace("Old", "New").replace("OLD", "NEW"))]);
    mend(&repo);
    works(
        &repo,
        "from pkg import Old, OLD; assert Old is pkg.New and OLD == 3",
        "assert not hasattr(pkg, 'other')",
    );
    assert!(repo.read(INIT).contains("if TYPE_CHECKING:\n    OLD = NEW\n    Old = New\nelse:\n"));
}

#[test]
fn members_of_every_kind_are_forwarded() {
    let old = "from contextlib import contextmanager
class A:
    @property
    def old_a(self): return self._a
    @old_a.setter
    def old_a(self, value): self._a = value
    @staticmethod
    def old_b(x): return x
    @classmethod
    def old_c(cls): return cls
    async def old_d(self): return 4
    def old_e(self): yield 5
    @contextmanager
    def old_f(self): yield 6
class B(A):
    def old_e(self): yield 7
";
    let repo = changed(&[(INIT, old)], &[(INIT, &old.replace("old_", "new_"))]);
    mend(&repo);
    let client = "a = pkg.B(); a.old_a = 1
assert (a.old_a, a.old_b(2), a.old_c(), [*a.old_e()]) == (1, 2, pkg.B, [7])
async def main(): assert await a.old_d() == 4
asyncio.run(main())
with a.old_f() as six: assert six == 6";
    works(&repo, client, &client.replace("old_", "new_"));
    assert_eq!(repo.read(INIT).matches("def old_e").count(), 2);
}

#[test]
fn what_moved_is_imported_only_when_it_is_asked_for() {
    let moved = "def chunks(items):\n    return BASE, items\n";
    let repo = changed(
        &[(INIT, ""), ("pkg/util.py", &format!("BASE = 1\n{moved}"))],
        &[
            ("pkg/util.py", "BASE = 1\n"),
            ("pkg/lists.py", &format!("from .util import BASE\n{moved}")),
        ],
    );
    mend(&repo);
    works(
        &repo,
        "from pkg.util import chunks; assert chunks(2) == (1, 2)",
        "import pkg.util, pkg.lists",
    );
}

#[test]
fn a_moved_package_keeps_its_submodules_and_its_attribute() {
    let repo = changed(
        &[
            (INIT, "from . import old\n"),
            ("pkg/old/__init__.py", "X = 1\n"),
            ("pkg/old/inner.py", ONE),
        ],
        &[(INIT, "from . import new\n")],
    );
    repo.git("mv pkg/old pkg/new");
    mend(&repo);
    works(&repo, "assert pkg.old.X == 1; from pkg.old.inner import f", "import pkg.new.inner");
}

#[test]
fn dropped_exports_come_back() {
    let repo = changed(
        &[
            (INIT, "from ._core import f\ndef g(): ...\n__all__ = ('f', 'g')\n"),
            ("pkg/_core.py", ONE),
        ],
        &[(INIT, "def g(): ...\n__all__ = ()\n")],
    );
    mend(&repo);
    works(&repo, "from pkg import *; f(1); g()", "pkg.g()");
}

#[test]
fn a_project_does_not_warn_itself_through_a_star_import() {
    let core = "__all__ = ['Old']\nclass Old: ...\n";
    let repo = changed(
        &[(INIT, "from .core import *\n"), ("pkg/core.py", core)],
        &[("pkg/core.py", &core.replace("Old", "New"))],
    );
    repo.zvic("fix --write").exits(0).says("without a warning");
    let code = "import pkg; assert pkg.Old is pkg.New";
    Run::of(repo.command("python3").args(["-B", "-W", "error", "-c", code]), "").exits(0);
    assert_eq!(repo.read(INIT), "from .core import *\n");
}

#[test]
fn what_moved_comes_from_its_module_and_not_through_a_package_that_is_still_loading() {
    let (stars, code) = ("from .a import *\nfrom .b import *\n", "__all__ = ['f']\ndef f(): ...\n");
    let repo = changed(
        &[(INIT, stars), ("pkg/a.py", code), ("pkg/b.py", "")],
        &[("pkg/a.py", "__all__ = []\n"), ("pkg/b.py", code)],
    );
    mend(&repo);
    assert!(repo.read("pkg/a.py").contains("from pkg.b import f"));
}

#[test]
fn parameters_are_taken_in_both_forms() {
    let old =
        "def f(a, b, c=1): return a, b, c\ndef g(a, b, c=1):\n    'Doc.'\n    return a, b, c\n";
    let new =
        "def f(x, b, y=1): return x, b, y\ndef g(a, *, b, c=1):\n    'Doc.'\n    return a, b, c\n";
    let repo = changed(&[(INIT, old)], &[(INIT, new)]);
    mend(&repo);
    works(
        &repo,
        "assert pkg.f(a=1, b=2, c=None) == (1, 2, None) and pkg.g(1, 2, 3) == (1, 2, 3)",
        "assert pkg.f(1, 2, y=3) == (1, 2, 3) and pkg.g(1, b=2) == (1, 2, 1) and pkg.g.__doc__
for call in ['pkg.f(b=1)', 'pkg.f(1)', 'pkg.g(1)', 'pkg.g(1, 2, 3, 4)']:
    try: eval(call)
    except TypeError: continue
    raise AssertionError(call)",
    );
}

#[test]
fn an_inserted_parameter_moves_with_its_comment_unless_a_call_needs_it_there() {
    let old = "def f(\n    a,\n    b=1,  # second\n): ...\n";
    let repo = changed(
        &[(INIT, old)],
        &[(INIT, "def f(\n    a,\n    c=2,  # new\n    b=1,  # second\n): ...\n")],
    );
    repo.write("tests/test_f.py", "import pkg\npkg.f(0, 5)\n");
    repo.zvic("fix --write").exits(1).says("tests/test_f.py:2 seems to pass `c` by position");
    repo.write("tests/test_f.py", "import pkg\npkg.f(0, c=5)\n");
    mend(&repo);
    assert_eq!(repo.read(INIT), "def f(\n    a,\n    b=1,  # second\n    c=2,  # new\n): ...\n");
}

#[test]
fn stubs_are_kept_in_step() {
    let (source, stub) = (
        "def old(a): ...\ndef g(width=1): ...\n",
        "def old(a: int) -> None: ...\ndef g(width: int = ...) -> None: ...\n",
    );
    let renamed = |text: &str| text.replace("old", "new").replace("width", "size");
    let repo = changed(
        &[(INIT, source), ("pkg/__init__.pyi", stub)],
        &[(INIT, &renamed(source)), ("pkg/__init__.pyi", &renamed(stub))],
    );
    mend(&repo);
    let stub = repo.read("pkg/__init__.pyi");
    assert!(
        stub.contains("old = new\n")
            && stub.contains("def g(size: int = ..., *, width: int = ...)"),
        "{stub}"
    );
}

#[test]
fn the_projects_own_means_are_used() {
    let helpers = "import functools, warnings
def warn_deprecated(message):
    warnings.warn(message, DeprecationWarning, stacklevel=3)
def deprecated(reason):
    def apply(f):
        @functools.wraps(f)
        def inner(*args, **kwargs):
            warnings.warn(reason, DeprecationWarning, stacklevel=2)
            return f(*args, **kwargs)
        return inner
    return apply
";
    let lazy = "class Old: ...\ndef __getattr__(name):\n    if name == 'X':\n        return 1\n    raise AttributeError(name)\n";
    let repo = changed(
        &[(INIT, lazy), ("pkg/core.py", "def old(): ...\n"), ("pkg/_compat.py", helpers)],
        &[(INIT, &lazy.replace("Old", "New")), ("pkg/core.py", "def new(): ...\n")],
    );
    mend(&repo);
    works(&repo, "import pkg.core; pkg.core.old(); assert pkg.Old is pkg.New", "assert pkg.X == 1");
    let (init, core) = (repo.read(INIT), repo.read("pkg/core.py"));
    assert!(
        init.contains("warn_deprecated(") && init.matches("def __getattr__").count() == 1,
        "{init}"
    );
    assert!(core.contains("@deprecated(") && !core.contains("warnings"), "{core}");
}

#[test]
fn names_that_the_shim_needs_may_be_taken() {
    let repo = changed(
        &[(INIT, "warnings = []\n_UNSET = 1\ndef f(width=1): return width\n")],
        &[(INIT, "warnings = []\n_UNSET = 1\ndef f(size=1): return size\n")],
    );
    mend(&repo);
    works(
        &repo,
        "assert pkg.f(width=2) == 2",
        "assert (pkg.warnings, pkg._UNSET, pkg.f()) == ([], 1, 1)",
    );
}

#[test]
fn a_builtin_that_the_shim_needs_may_be_imported_but_not_replaced() {
    for (head, code) in [("from builtins import object\n", 0), ("object = 1\n", 1)] {
        let old = format!("{head}def f(width=1): return width\n");
        let repo = changed(&[(INIT, &old)], &[(INIT, &old.replace("width", "size"))]);
        repo.zvic("fix").exits(code);
    }
}

#[test]
fn an_overloaded_method_gets_an_alias_that_keeps_its_types() {
    let old = "from typing import overload
class A:
    @overload
    def old(self, a: int) -> int: ...
    @overload
    def old(self, a: str) -> str: ...
    def old(self, a): return a
";
    let repo = changed(&[(INIT, old)], &[(INIT, &old.replace("old", "new"))]);
    mend(&repo);
    assert!(repo.read(INIT).ends_with("\n    old = new  # Deprecated alias.\n"));
}

#[test]
fn a_parameter_may_be_spelled_with_a_ligature() {
    let old = "def old(\u{fb01}le):\n    return \u{fb01}le + 1\n";
    let repo = changed(&[(INIT, old)], &[(INIT, &old.replace("old", "new"))]);
    mend(&repo);
    works(&repo, "assert pkg.old(file=1) == 2", "pkg.new(1)");
}

#[test]
fn imports_follow_the_settings_for_isort() {
    let settings = "[lint.isort]\nforce-single-line = true\nlines-between-types = 1\nlines-after-imports = 2\n";
    let code = "from typing import Sized\n\n\ndef f(width: int = 1) -> Sized: ...\n";
    let repo = changed(
        &[("ruff.toml", settings), (INIT, code), ("pkg/_other.py", "import warnings")],
        &[(INIT, &code.replace("width", "size"))],
    );
    mend(&repo);
    let head = "import warnings\n\nfrom typing import Any\nfrom typing import Sized\n\n\n_UNSET: Any = object()\n\n\ndef f(";
    assert!(repo.read(INIT).starts_with(head), "{}", repo.read(INIT));
}

#[test]
fn a_project_that_imports_warnings_late_goes_on_doing_so() {
    let code = "def g():\n    import warnings\n    warnings.warn('')\ndef f(width=None): ...\nclass Old: ...\n";
    let repo =
        changed(&[(INIT, code)], &[(INIT, &code.replace("width", "size").replace("Old", "New"))]);
    mend(&repo);
    works(&repo, "pkg.f(width=1); pkg.Old", "assert not hasattr(pkg, 'warnings')");
}

#[test]
fn python_3_6_gets_a_plain_alias() {
    let settings = "[project]\nname = 'pkg'\nversion = '1.0.0'\nrequires-python = '>=3.6'\n";
    let repo = changed(
        &[("pyproject.toml", settings), (INIT, "class Old: ...\n")],
        &[(INIT, "class New: ...\n")],
    );
    mend(&repo);
    assert_eq!(repo.read(INIT), "class New: ...\n\n\nOld = New  # Deprecated alias.\n");
}

#[test]
fn what_cannot_be_mended_is_named_and_the_hook_does_not_offer_it() {
    for (old, new, reason) in [
        (ONE, TWO, "only you can choose a default for `b`"),
        ("def f(): return 1\n", "def g(): return 2\n", "nothing to forward to"),
        ("def f(a=1): return a\n", "def f(b=2): return b\n", "add `--renamed pkg.f.a=b`"),
        ("LIMIT = 3\n", "WORKERS = 3\n", "add `--renamed pkg.LIMIT=WORKERS`"),
        ("def f(a, b): ...\n", "def f(b, a): ...\n", "no shim for this kind of change"),
        (
            "def f(a):\n    # type: (int) -> None\n    pass\n",
            "def f(b):\n    # type: (int) -> None\n    pass\n",
            "type comment",
        ),
    ] {
        let repo = changed(&[(INIT, old)], &[(INIT, new)]);
        assert!(!repo.zvic("check").exits(1).out.contains("zvic fix"));
        repo.zvic("fix --write").exits(1).says("Not mended:").says(reason);
        assert_eq!(repo.read(INIT), new);
    }
}

#[test]
fn only_what_is_refused_and_asked_for_is_mended() {
    let repo = changed(
        &[(INIT, "def f(a): ...\ndef g(b): ...\ndef h(c): ...\n")],
        &[(INIT, "def f(x): ...\ndef g(y): ...\ndef h(c): ...\n")],
    );
    let unstaged = "def h(z): ...  # unstaged\n";
    repo.write(INIT, format!("def f(x): ...\ndef g(y): ...\n{unstaged}"));
    let index = repo.git("write-tree");
    repo.zvic("fix pkg.h").exits(2).says("no change breaks `pkg.h`");
    repo.zvic("fix --write pkg.f").exits(0);
    assert!(
        repo.read(INIT).contains("a=_UNSET")
            && repo.read(INIT).ends_with(&format!("def g(y): ...\n{unstaged}"))
    );
    assert_eq!(repo.git("write-tree"), index);
}

#[test]
fn an_unstaged_or_a_committed_break_is_mended_too() {
    let repo = Repo::released("v1.0.0");
    repo.write(INIT, "def f(b): ...\n");
    assert!(repo.zvic("fix").exits(0).out.contains("+        warnings.warn("));
    repo.commit().zvic("fix").exits(0).says("Nothing to mend");
    repo.zvic("check --base v1.0.0").exits(1).says("`zvic fix --base v1.0.0`");
    repo.zvic("fix --write --base v1.0.0").exits(0);
    repo.commit().zvic("check --base v1.0.0").exits(0);
}
