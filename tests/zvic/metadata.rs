//! Commands, entry points, extras and Pythons, wherever a project states them.

use crate::support::*;

const STANDARD: &str = "[project]\nname = 'pkg'\nrequires-python = '>=3.9'\nscripts.shop = 'pkg:f'
entry-points.pytest11.shop = 'pkg'\noptional-dependencies.Html_5 = ['lxml']\n";

const FORMS: [(&str, &str); 5] = [
    ("pyproject.toml", STANDARD),
    (
        "pyproject.toml",
        "[tool.poetry]\nname = 'pkg'\ndependencies.python = '^3.9'\nscripts.shop = 'pkg:f'
plugins.pytest11.shop = 'pkg'\nextras.html-5 = ['lxml']\n",
    ),
    (
        "pyproject.toml",
        "[tool.flit]\nscripts.shop = 'pkg:f'\nentrypoints.pytest11.shop = 'pkg'\n[tool.flit.metadata]
module = 'pkg'\nrequires-python = '>=3.9'\nrequires-extra.html-5 = ['lxml']\n",
    ),
    (
        "setup.cfg",
        "[options]\npackages = pkg\npython_requires = >=3.9\n[options.entry_points]\nconsole_scripts =
    shop = pkg:f\npytest11 =\n    shop = pkg\n[options.extras_require]\nhtml_5 = lxml\n",
    ),
    (
        "setup.py",
        "setup(packages=['pkg'], python_requires='>=3.9', extras_require={'html.5': ['lxml']},
    entry_points={'gui_scripts': ['shop = pkg:f [html.5]'], 'pytest11': 'shop=pkg'})\n",
    ),
];

const BARE: (&str, &str) =
    ("pyproject.toml", "[project]\nname = 'pkg'\nrequires-python = '>=3.10'\n");
const ALL_LOST: [&str; 4] =
    ["W1 console_scripts:shop", "W3 pkg[html-5]", "W1 pytest11:shop", "W6 requires-python"];

fn changes(old: (&str, &str), new: (&str, &str)) -> Vec<String> {
    let folder = Repo::folder();
    for (side, (path, text)) in [("old", old), ("new", new)] {
        folder.write(format!("{side}/{path}"), text).write(format!("{side}/{INIT}"), ONE);
    }
    folder.json("diff --no-index old new").changes()
}

#[test]
fn every_form_says_the_same() {
    for form in FORMS {
        assert_eq!(changes(form, FORMS[0]), [""; 0], "{form:?}");
        assert_eq!(changes(FORMS[0], form), [""; 0], "{form:?}");
        assert_eq!(changes(form, BARE), ALL_LOST, "{form:?}");
    }
}

#[test]
fn what_a_build_computes_is_not_lost() {
    let dynamic = "[project]\nname = 'pkg'\ndynamic = ['scripts', 'optional-dependencies']\n";
    assert_eq!(changes(FORMS[0], ("pyproject.toml", dynamic)), [""; 0]);
    assert_eq!(changes(FORMS[0], ("setup.py", "setup(packages=['pkg'], **read())")), [""; 0]);
}

#[test]
fn a_wheel_has_its_metadata_in_dist_info() {
    let folder = Repo::folder();
    let old = folder.at("old");
    old.write(INIT, ONE).write(
        "pkg-1.dist-info/METADATA",
        "Name: pkg\nRequires-Python: >=3.9\nProvides-Extra: html-5\nRequires-Dist: lxml; extra == 'html-5'\n",
    );
    old.write(
        "pkg-1.dist-info/entry_points.txt",
        "[console_scripts]\nshop = pkg:f\n\n[pytest11]\nshop = pkg\n",
    );
    old.python("import shutil; shutil.move(shutil.make_archive('../old', 'zip'), '../old.whl')")
        .exits(0);
    folder.write("new/pyproject.toml", STANDARD).write(format!("new/{INIT}"), ONE);
    assert_eq!(folder.json("diff --no-index old.whl new").changes(), [""; 0]);
    folder.write(format!("new/{}", BARE.0), BARE.1);
    assert_eq!(folder.json("diff --no-index old.whl new").changes(), ALL_LOST);
}
