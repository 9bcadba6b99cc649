//! `zvic mark`: which notes are written, and where in each style.

use crate::fix::changed;
use crate::support::*;

#[track_caller]
fn marked(old: &str, new: &str) -> String {
    let repo = changed(&[(INIT, old)], &[(INIT, new)]);
    repo.zvic("mark 1.1.0 --write").exits(0);
    assert_eq!(repo.zvic("mark 1.1.0").exits(0).out, "", "a second run has more to do");
    repo.read(INIT)
}

#[test]
fn sphinx_notes_go_last() {
    let new = "def f(a, b=1):\n    '''Do.\n\n    :param b: Bee.\n    '''\ndef g():\n    'Gee.'\n";
    assert_eq!(
        marked(ONE, new),
        "def f(a, b=1):\n    '''Do.\n\n    :param b: Bee.\n\n    .. versionadded:: 1.1.0\n        The ``b`` parameter.\n    '''
def g():\n    '''Gee.\n\n    .. versionadded:: 1.1.0\n    '''\n"
    );
}

#[test]
fn numpy_notes_go_before_the_sections_and_into_entries() {
    let sections = "    Parameters\n    ----------\n    b : int\n        Bee.\n    a : int\n        Ay.\n    '''\n";
    let code = "    warnings.warn('', DeprecationWarning)\n";
    let new =
        format!("import warnings\ndef f(a, b=1):\n    '''Do.\n\n    More.\n\n{sections}{code}");
    let expected = new
        .replace("Do.\n", "Do.\n\n    .. deprecated:: 1.1.0\n")
        .replace("Bee.\n", "Bee.\n\n        .. versionadded:: 1.1.0\n\n");
    assert_eq!(marked(ONE, &new), expected);
}

#[test]
fn google_notes_are_directives_unless_mkdocs_shows_them() {
    let new = "def f(a, b=1):\n    '''Do.\n\n    Args:\n        b: Bee.\n    '''\ndef g():\n    '''Gee.\n\n    Returns:\n        One.\n    '''\n";
    let with = |of_b: &str, of_g: &str| {
        new.replace("Bee.\n", &format!("Bee.\n{of_b}\n"))
            .replace("Gee.\n", &format!("Gee.\n\n    {of_g}\n"))
    };
    assert_eq!(
        marked(ONE, new),
        with("\n            .. versionadded:: 1.1.0", ".. versionadded:: 1.1.0")
    );
    let repo = changed(&[(INIT, ONE), ("mkdocs.yml", "site_name: pkg\n")], &[(INIT, new)]);
    for _ in 0..2 {
        repo.zvic("mark 1.1.0 --write").exits(0);
        assert_eq!(
            repo.read(INIT),
            with("            Added in version 1.1.0.", "Added in version 1.1.0.")
        );
    }
}

#[test]
fn the_maintainers_notes_stand_and_a_class_speaks_for_its_members() {
    let new =
        "def f(a, b=1):\n    '''Do.\n\n    .. versionchanged:: 1.1\n        Added ``b``.\n    '''
alias = f
class A:\n    '''Ay.\n\n    .. versionadded:: 0.9\n    '''\n    def m(self):\n        '''Em.'''\n";
    assert_eq!(marked(ONE, new), new);
}

#[test]
fn prose_is_not_taken_for_a_note() {
    assert!(marked("", "def g():\n    '''Items are added in order.'''\n").contains("versionadded"));
}

#[test]
fn symbols_without_a_docstring_are_listed() {
    let repo = changed(&[(INIT, ONE)], &[(INIT, "def f(a, b=1): ...\ndef g(): ...\n")]);
    let run = repo.zvic("mark 1.1.0").exits(0);
    assert_eq!(
        run.says("pkg.f: parameter `b` added in 1.1.0").says("pkg.g: added in 1.1.0").out,
        ""
    );
}

#[test]
fn history_dates_each_release_but_the_first() {
    let (repo, mut code) = (Repo::new(), String::new());
    for (name, tag) in [("a", "v1.0"), ("b", "v1.1"), ("c", "v1.2"), ("d", "unreleased")] {
        code += &format!("def {name}():\n    '''{name}'''\n");
        repo.write(INIT, &code).commit().git(&format!("tag {tag}"));
    }
    let notes = |arguments| {
        let patch = repo.zvic(arguments).exits(0).out;
        patch
            .lines()
            .filter_map(|line| line.strip_prefix("+    .. versionadded:: "))
            .collect::<Vec<_>>()
            .join(" ")
    };
    assert_eq!(notes("mark --history"), "1.1 1.2");
    assert_eq!(notes("mark --history 2.0"), "1.1 1.2 2.0");
    assert_eq!(notes("mark v1.1"), "1.1");
    assert_eq!(notes("mark 2.0"), "2.0");
    repo.zvic("mark 1.1.5").exits(2).says("is no release");
}

#[test]
fn only_a_version_goes_into_a_docstring() {
    let repo = changed(&[(INIT, ONE)], &[(INIT, "def g():\n    '''Gee.'''\n")]);
    repo.zvic("mark 2'''+x+''' --write").exits(2).says("is not a PEP 440 version");
    repo.write("pkg/bad.py", "def (").zvic("mark 2.0 --write").exits(2).says("pkg/bad.py");
    assert_eq!(repo.git("diff"), "");
}

#[test]
fn a_docstring_that_a_program_shows_is_listed_and_left_alone() {
    let shown = [
        "import typer\napp = typer.Typer()\n@app.command()\ndef g():\n    '''Help.'''\n",
        "import pydantic\nclass g(pydantic.BaseModel):\n    '''Schema.'''\n",
        "def g():\n    '''Usage.'''\n_HELP = g.__doc__\n",
        "_HELP = []\ndef _command(f):\n    _HELP.append(f.__doc__)\n    return f\n@_command\ndef g():\n    '''Help.'''\n",
        "import inspect\ndef g():\n    '''Usage.'''\n_HELP = inspect.getdoc(g)\n",
    ];
    for code in shown {
        let repo = Repo::released("v1.0.0");
        repo.write(INIT, format!("{ONE}{code}")).commit();
        repo.zvic("mark 1.1 --write")
            .exits(0)
            .says("may be shown at run time")
            .says("pkg.g: added");
        assert_eq!(repo.git("status --short"), "");
    }

    let repo = Repo::released("v1.0.0");
    repo.write(
        INIT,
        format!("import functools\n{ONE}@functools.cache\ndef g():\n    '''Doc.'''\n"),
    );
    repo.zvic("mark 1.1 --write").exits(0).says("1 new note");
}
