//! `zvic uses --library` and `zvic diff --used-by`. fixtures/clients.txt has what is followed.

use serde_json::json;

use crate::support::*;

const USES: &str = "uses . --library pkg --wheels ../wheels";

/// It needs `g`, which 1.1 and 1.2 have.
fn client() -> Repo {
    let client = Repo::folder();
    for (version, source) in [("1.0", ONE), ("1.1", WITH_G), ("1.2", WITH_G), ("2.0.1", ONE)] {
        client.publish(version, source);
    }
    client.write("app/__init__.py", "import pkg\npkg.g()\n");
    client
}

fn project(requirement: &str) -> String {
    format!("[project]\nname = 'app'\nversion = '1'\ndependencies = [\n  '{requirement}',\n]\n")
}

#[test]
fn it_says_whether_the_requirement_is_true_and_what_to_declare() {
    let client = client();
    client.write("pyproject.toml", project("PKG[fast] >=1.0"));
    client
        .zvic(USES)
        .exits(1)
        .says("app/__init__.py:2 pkg.g `pkg` has no `g` in 1.0, 2.0.1; needs >=1.1,<2.0.0")
        .says("pyproject.toml:5 requires `pkg>=1.0`, which is not true")
        .says("nothing above 2.0.1 was checked")
        .says("declare `pkg>=1.1,<2.0.0`");
    let declare = client.json(USES).json()["declare"].as_str().unwrap().to_owned();
    client.write("pyproject.toml", project(&format!("pkg{declare}")));
    assert!(!client.zvic(USES).exits(0).says("which holds").out.contains("reaches past"));
    client
        .zvic(&format!("{USES} --range >=0.5,<1.1"))
        .exits(1)
        .says("nothing below 1.0")
        .says("declare `pkg>=1.1,<2.0.0`");
}

#[test]
fn the_requirement_is_read_wherever_it_stands() {
    let poetry = "[tool.poetry]\nname = 'app'\n[tool.poetry.dependencies]\npkg = '^1.1'\n[build-system]\nbuild-backend = 'poetry.core.masonry.api'";
    let extra = "[project]\nname = 'app'\n[project.optional-dependencies]\ndev = ['pkg']\nfast = ['pkg>=1.1,<2']";
    let places = [
        ("pyproject.toml", poetry, 4),
        ("pyproject.toml", extra, 5),
        ("setup.cfg", "[metadata]\nname = app\n[options]\ninstall_requires =\n  pkg>=1.1,<2\n", 5),
        ("setup.py", "from setuptools import setup\nsetup(install_requires=['pkg (>=1.1,<2)'])", 2),
        (
            "requirements.txt",
            "\u{feff}# pkg\r\npkg-other\r\npkg~=1.1 \\\r\n --hash=sha256:0\r\n",
            3,
        ),
        (
            "requirements.txt",
            "pkg==1.1; os_name == 'nt'\npkg==1.2; os_name != 'nt'  # elsewhere",
            1,
        ),
    ];
    for (path, text, line) in places {
        let report = client().write(path, text).json(USES).exits(0).json();
        assert_eq!(report["releases"], json!(["1.1", "1.2"]), "{text}");
        assert_eq!(
            [&report["requirement"]["path"], &report["requirement"]["line"]],
            [&json!(path), &json!(line)]
        );
    }
    let client = client();
    client
        .write("requirements.txt", "-r base/all.txt")
        .write("base/all.txt", b"pkg==1.1 # caf\xe9");
    client
        .zvic("uses app --library pkg --wheels ../wheels")
        .exits(0)
        .says("base/all.txt:1 requires");
    client
        .write("requirements.txt", "pkg @ file:///pkg.whl")
        .zvic(USES)
        .exits(2)
        .says("requirements.txt:1: cannot tell");
}

#[test]
fn tests_do_not_count_for_the_requirement_unless_they_are_named() {
    let client = client();
    client
        .write("pyproject.toml", project("pkg==1.1"))
        .write("tests/test_app.py", "from app import pkg\npkg.h()");
    client
        .write("build/lib/app/__init__.py", "from pkg import h")
        .write(".tox/x.py", "from pkg import h");
    client.zvic(USES).exits(0).says("Left out 1 file");
    client.zvic("uses tests --library pkg --wheels ../wheels").exits(1).says("tests/test_app.py:2");
}

#[test]
fn nothing_passes_that_was_not_checked() {
    let client = client();
    client.zvic(&format!("{USES} --range >=3")).exits(2).says("go from 1.0 to 2.0.1");
    client.zvic("uses . --library other --wheels ../wheels").exits(2).says("no wheel of `other`");
    client.write("../wheels/pkg-1.3.tar.gz", "");
    client
        .zvic(&format!("{USES} --range ~=1.1"))
        .exits(2)
        .says("for want of a wheel: 1 release (1.3)");
    let in_range = format!("{USES} --range ==1.1");
    client.write("app/__init__.py", "try: import pkg\nexcept ImportError: pass");
    client.zvic(&in_range).exits(2).says("no use could be checked");
    client.write("app/__init__.py", "import os").zvic(&in_range).exits(2).says("imports `pkg`");
    client.write("app/__init__.py", "import pkg").write("app/bad.py", "def (");
    client.zvic(&in_range).exits(2).says("app/bad.py: line 1: syntax error");
    client
        .write("../wheels/pkg-1.1-py3-none-any.whl", "no zip")
        .zvic(&in_range)
        .exits(2)
        .says("pkg-1.1-py3-none-any.whl");
}

#[test]
fn what_is_not_followed_is_counted_and_listed() {
    let client = client();
    client.write(
        "app/__init__.py",
        "import pkg\npkg.g().thing\ngetattr(pkg, input())\nmap(pkg.f, [])",
    );
    let run = client.zvic(&format!("{USES} --range ==1.1 -v")).exits(0).says("could not follow 3");
    run.says("not followed: app/__init__.py:2: pkg.g().thing");
}

#[test]
fn deprecated_uses_only_warn_in_each_format() {
    let client = client();
    let warns = "import warnings\ndef g():\n    warnings.warn('', DeprecationWarning)\ndef f(a, old=None):\n    if old is not None: warnings.warn('', DeprecationWarning)";
    client.publish("1.2", warns);
    client.write("app/more.py", "from pkg import f\nf(1)\nf(1, old=2)");
    let command = format!("{USES} --range ==1.2");
    let report = client.json(&command).exits(0).json();
    assert_eq!(report["warnings"].as_array().unwrap().len(), 2, "{report}");
    client.zvic(&command).says("`pkg.g` is deprecated in 1.2").says("app/more.py:3");
    client
        .zvic(&format!("{command} --format github"))
        .exits(0)
        .says("::warning file=app/__init__.py,line=2,");
    client
        .zvic(&format!("{USES} --format github"))
        .exits(1)
        .says("::error file=app/__init__.py,line=2,");
    client
        .zvic(&format!("{USES} --format markdown"))
        .exits(1)
        .says("### Faults - `pkg.g`: `pkg` has no `g`");
}

#[test]
fn used_by_keeps_the_breaks_that_the_client_meets() {
    let repo = Repo::new();
    let old = "def gone(): ...\ndef cut(a, b=1): ...\ndef swap(a, b): ...\ndef wait(time=1): ...\ndef _own(): ...\nclass Box:\n    def __init__(self, size=0): ...\n    def put(self, a): ...\nclass Bin(Box): ...";
    let new = "def cut(a): ...\ndef swap(b, a): ...\ndef wait(time=2): ...\ndef added(): ...\nclass Box:\n    def __init__(self): ...\n    def put(self, a, b): ...\nclass Bin(Box): ...";
    repo.write("pkg/_impl.py", old)
        .write(INIT, "from ._impl import *")
        .commit()
        .write("pkg/_impl.py", new);
    let clients = [
        ("pkg.cut(1); pkg.swap(a=1, b=2); pkg.wait(3); pkg.Box()", vec![]),
        ("try: pkg.gone()\nexcept AttributeError: pass", vec![]),
        ("pkg.gone()", vec!["pkg.gone"]),
        ("pkg.cut(1, 2)", vec!["pkg.cut"]),
        ("pkg.cut(*[1])", vec!["pkg.cut"]),
        ("pkg.swap(1, 2)", vec!["pkg.swap"]),
        ("pkg.Bin().put(1)", vec!["pkg.Box.put"]),
        ("class Mine(pkg.Box):\n    def put(self, a): ...", vec!["pkg.Box.put"]),
        ("class Mine(pkg.Box): ...", vec![]),
        ("pkg.Box(1)", vec!["pkg.Box"]),
    ];
    for (client, symbols) in clients {
        repo.write("../app/main.py", format!("import pkg\n{client}"));
        let report = repo.json("diff --used-by ../app").exits((!symbols.is_empty()).into()).json();
        let changes = report["changes"].as_array().unwrap();
        let found = changes
            .iter()
            .map(|change| change["symbol"].as_str().unwrap().trim_end_matches(".__init__"));
        assert_eq!(found.collect::<Vec<_>>(), symbols, "{client}");
        assert!(changes.iter().all(|change| change["used_at"][0]["line"] == 2), "{client}");
        assert_eq!(report["used_by"]["faults"], json!([]), "{client}");
    }
    repo.write("../app/main.py", "from pkg._impl import _own");
    repo.zvic("diff --used-by ../app")
        .exits(1)
        .says("../app/main.py:1 pkg._impl._own")
        .says("breaking:");
    repo.write("../app/main.py", "import os")
        .zvic("diff --used-by ../app")
        .exits(2)
        .says("imports `pkg`");
}

#[test]
fn a_version_from_the_metadata_decides_a_guard() {
    let imports = "import importlib.metadata, pkg, pkg_resources\nfrom packaging import version\n";
    let tests = [
        "version.parse(importlib.metadata.version('pkg')) >= version.Version('1.1')",
        "pkg_resources.get_distribution('pkg').parsed_version.release[:2] > (1, 0)",
    ];
    for test in tests {
        let client = client();
        client.write("app/__init__.py", format!("{imports}if {test}:\n    pkg.g()"));
        assert_eq!(
            client.json(USES).exits(1).json()["faults"][0]["releases"],
            json!(["2.0.1"]),
            "{test}"
        );
    }
}

#[test]
fn generated_and_circular_code_comes_to_an_end() {
    let client = client();
    let sources = [
        "pkg.g()".to_owned() + &".a()".repeat(5000),
        "t = (1,)\n".to_owned() + &"t = (t, t)\n".repeat(200) + "t == t",
        "class Loop:\n    __call__: 'Loop'\nLoop()()".to_owned(),
        "def ping(): return pong()\ndef pong(): return ping()\nping().x".to_owned(),
        "from app.other import *\nmissing".to_owned(),
    ];
    for source in sources {
        client
            .write("app/__init__.py", format!("import pkg\n{source}"))
            .write("app/other.py", "from app import *");
        client.zvic(&format!("{USES} --range ==1.1")).exits(0);
    }
}

#[test]
fn a_release_is_not_advised_only_because_it_cannot_be_read_through() {
    let client = client();
    client.publish("0.9", "globals().update(f=print)");
    client.write("app/__init__.py", "import pkg\npkg.typo()");
    let report = client.json(&format!("{USES} --range >=1")).exits(1).json();
    assert!(report["safe_range"].is_null() && report["declare"].is_null(), "{report}");
    assert!(report["faults"][0]["needs"].is_null(), "{report}");
}
