//! Source files as people save them, and files that cannot be read.

use crate::support::*;

#[test]
fn whatever_cpython_reads_equals_its_utf8_twin() {
    let twins: [(&str, &[u8]); 11] = [
        ("def f(a='é'): ...", b"\xef\xbb\xbfdef f(a='\xc3\xa9'): ..."),
        ("def é(a='\u{80}'): ...", b"# -*- coding: latin-1 -*-\ndef \xe9(a='\x80'): ..."),
        (
            "def f(a='€'): ...",
            b"#!/bin/python\r\n# vim: set fileencoding=cp1252 :\r\ndef f(a='\x80'): ...",
        ),
        ("def f(a='表'): ...", b"# coding=shift_jis\ndef f(a='\x95\x5c'): ..."),
        ("def f(a='é'): ...", b"# coding: cp437\rdef f(a='\x82'): ..."),
        ("def f(a='я'): ...", b"# coding: KOI8-R\ndef f(a='\xd1'): ..."),
        ("def f(a='''x\ny'''): ...", b"def f(a='''x\r\ny'''): ...\r\n"),
        ("def f(a='''x\ny'''):\n    pass", b"def f(a='''x\ry'''):\r\tpass"),
        ("class C:\n    def f(self): ...", b"\x0cclass C:\n\x0c\n\tdef f(self): ..."),
        ("def fix(K): ...", "def \u{fb01}x(\u{212a}): ...".as_bytes()),
        ("def f(a='é'): ...", "x = 1; del x\n# coding: latin-1\ndef f(a='é'): ...".as_bytes()),
    ];
    for (clean, saved) in twins {
        assert_eq!(compare(clean, saved).exits(0).changes(), [""; 0], "{clean}");
        assert_ne!(compare("", saved).changes(), [""; 0]);
        Repo::folder().write("m.py", saved).python("import m").exits(0);
    }
}

#[test]
fn syntax_up_to_3_15_is_read() {
    let source = "lazy import json\ntype A[T = int] = list[T]\ndef f[T](a=t'{1}', b=f'{\"a\" + f\"{1}\"}'):\n    try: ...\n    except A, B: ...\n    match a:\n        case [*_]: return [*x for x in a]\n";
    assert_eq!(compare("", source).exits(0).changes(), ["M1 pkg.A", "M1 pkg.f"]);
}

#[test]
fn what_cpython_refuses_is_named_with_its_cause() {
    let refused: [(&[u8], &str); 9] = [
        (b"\xff\xfex\0=\x001\0", "UTF-16"),
        (b"x\0=\x001\0", "UTF-16"),
        (b"\nx = '\xe9'", "line 2: byte 0xe9 is not valid UTF-8"),
        (b"# coding: klingon\n", "unknown encoding `klingon`"),
        (b"# coding: ascii\nx = '\xe9'", "not valid in its declared encoding"),
        (b"\xef\xbb\xbf# coding: latin-1\n", "byte-order mark"),
        (b"x = 1\0", "null byte"),
        (b"\n\nprint 'a'", "line 3: syntax error"),
        (b"def f(a, a): ...", "line 1: syntax error"),
    ];
    for (bytes, cause) in refused {
        let run = compare(ONE, bytes).exits(2).says(cause);
        assert_eq!((run.changes().len(), &run.json()["problems"][0]["path"]), (0, &INIT.into()));
        assert_ne!(Repo::folder().write("m.py", bytes).python("import m").code, 0, "{cause}");
    }
}

fn with_dependents() -> Repo {
    let repo = Repo::new();
    repo.write(
        "pkg/_core.py",
        "__all__ = ['a', 'Base', 'check']\na = 1\nclass Base:\n    def run(self): ...\ndef check(x): raise KeyError",
    );
    repo.write("pkg/star.py", "from ._core import *").write(
        "pkg/listed.py",
        "from . import _core\nfrom ._core import *\n__all__ = _core.__all__ + ['b']\nb = 1",
    );
    repo.write(
        INIT,
        "from ._core import a, Base, check\nclass Job(Base):\n    def run(self): ...\ndef g(x: Base) -> Base: check(x)",
    )
    .write("pkg/other.py", ONE)
    .commit();
    repo
}

#[test]
fn nothing_that_comes_through_a_broken_file_is_reported() {
    let repo = with_dependents();
    let run = repo.write("pkg/_core.py", "def (").write("pkg/other.py", TWO).json("diff").exits(2);
    assert_eq!(run.changes(), ["PK3 pkg.other.f"]);
    assert_eq!(run.json()["problems"][0]["path"], "pkg/_core.py");
    assert_eq!(
        repo.commit()
            .json("diff HEAD HEAD~1")
            .exits(1)
            .says("warning: in HEAD, pkg/_core.py")
            .changes(),
        ["PK5 pkg.other.f"]
    );
}

#[test]
fn a_file_that_is_broken_on_both_sides_is_a_warning_until_it_changes() {
    let repo = Repo::released("v1.0.0");
    repo.write("pkg/template.py", "{% if x %}\n")
        .commit()
        .write("pkg/template.py", "{% if x %}\r\n")
        .zvic("diff")
        .exits(0)
        .says("warning: pkg/template.py");
    repo.write("pkg/template.py", "{% if y %}")
        .zvic("diff")
        .exits(2)
        .says("incomplete: no changes in 2 modules. 1 file could not be read.");
    repo.write("zvic.toml", "exclude = ['pkg.template']").zvic("diff").exits(0);
}

#[test]
fn the_standard_library_is_read_in_both_directions() {
    let folder = Repo::folder();
    let copy = "import shutil, sysconfig\nshutil.copytree(sysconfig.get_path('stdlib'), 'full/std', ignore=shutil.ignore_patterns('site-packages', '__pycache__', 'test', 'config-*', '*.so'))";
    folder.python(copy).exits(0);
    folder.write("full/std/__init__.py", "").write("empty/std/__init__.py", "");
    assert!(
        folder
            .json("diff --no-index empty full")
            .exits(0)
            .changes()
            .contains(&"M1 std.dataclasses".to_owned())
    );
    assert!(
        folder
            .json("diff --no-index full empty")
            .exits(1)
            .changes()
            .contains(&"M5 std.asyncio".to_owned())
    );
    assert_eq!(folder.json("diff --no-index full full").exits(0).changes(), [""; 0]);
}
