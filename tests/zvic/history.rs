//! `zvic api`, `zvic log` and `zvic uses`.

use serde_json::json;

use crate::support::*;

fn library() -> Repo {
    let releases = [
        (
            "v1.0.0",
            "def get(url: str | bytes, wait=1) -> str: ...\ndef old(): ...\nclass Client:\n    def send(self, data): ...",
        ),
        (
            "v1.1.0",
            "import warnings\ndef get(url: str | bytes, wait=1, *, retries=0) -> str: ...\ndef old(): warnings.warn('', DeprecationWarning)\nclass Client:\n    def send(self, data): ...\n    def close(self): ...\ndef connect() -> Client: ...",
        ),
        (
            "v1.2.0",
            "def get(url: str | int, timeout=1, *, retries=0) -> str | None: ...\nclass Client:\n    def send(self, data): ...\n    def close(self): ...\ndef connect() -> Client: ...",
        ),
        (
            "v2.0.0",
            "def get(url: str | int, timeout=1, *, retries=0) -> str | None: ...\nclass Client:\n    def close(self): ...\ndef connect() -> Client: ...",
        ),
    ];
    let repo = Repo::new();
    for (tag, source) in &releases {
        repo.write(INIT, source).commit().git(&format!("tag {tag}"));
    }
    repo
}

#[test]
fn format_1_of_the_listing_stays_as_released() {
    let repo = Repo::new();
    for name in ["library.py", "api-1.txt"] {
        repo.write(name, std::fs::read(project_path("fixtures/formats").join(name)).unwrap());
    }
    repo.zvic("api --check api-1.txt").passes_silently();
}

#[test]
fn reformatting_and_private_moves_leave_the_listing_alone() {
    let repo = Repo::new();
    let before = repo
        .write(INIT, "import typing as t\nclass Box:\n    def put(self, a: t.Optional['Box'] = None, b='x'): ...")
        .zvic("api")
        .exits(0)
        .out;
    assert_eq!(
        before,
        "# zvic api, format 1\npkg  module pkg\npkg.Box  class Box\npkg.Box.put  def put(a: Box | None = None, b=\"x\")\n"
    );
    repo.write(INIT, "from ._box import Box").write("pkg/_box.py", "_X = 'x'\nclass _Base:\n    def put(\n        this,\n        a: 'None | Box' = None,\n        b=_X,\n    ): ...\nclass Box(_Base): ...");
    assert_eq!(repo.zvic("api").out, before);
}

#[test]
fn check_shows_a_diff_and_refuses_what_is_no_listing() {
    let repo = Repo::released("v1.0.0");
    repo.write("api.txt", repo.zvic("api").out.replace('\n', "\r\n"))
        .zvic("api --check api.txt")
        .passes_silently();
    repo.write("pkg/oops.py", ONE)
        .zvic("api --check api.txt")
        .exits(1)
        .says("--- api.txt +++ working tree")
        .says("+pkg.oops.f def f(a)");
    repo.write("api.txt", "# zvic api, format 4\n")
        .zvic("api --check api.txt")
        .exits(2)
        .says("upgrade zvic");
    repo.write("api.txt", "hello").zvic("api --check api.txt").exits(2).says("not a listing");
    repo.zvic("api --check missing.txt").exits(2).says("cannot read missing.txt");
}

#[test]
fn since_dates_each_symbol() {
    let repo = library();
    repo.zvic("api v1.1.0 --since")
        .says("pkg.old def old() # since v1.0.0, deprecated since v1.1.0")
        .says("def close() # since v1.1.0");
    repo.write("pkg/new.py", "").zvic("api --since").says("module new # unreleased");
}

#[test]
fn a_range_lists_the_calls_and_types_that_all_accept() {
    let run = library()
        .zvic("api --range >=1,<2")
        .exits(0)
        .says("def get(url: str) -> str | None")
        .says("pkg.Client.send");
    assert!(!run.out.contains("close") && !run.out.contains("pkg.old"), "{}", run.out);
}

#[test]
fn log_judges_each_bump_and_names_what_head_supports() {
    let repo = library();
    repo.zvic("log")
        .exits(0)
        .says("v1.1.0 additive 0 4 minor, enough")
        .says("minor, too small: needs major")
        .says("HEAD supports in full: v2.0.0.");
    let events = repo.json("log pkg.old").json()["events"]
        .as_array()
        .unwrap()
        .iter()
        .map(|event| json!([event["release"], event["event"]]))
        .collect::<Vec<_>>();
    assert_eq!(
        json!(events),
        json!([["v1.0.0", "added"], ["v1.1.0", "deprecated"], ["v1.2.0", "removed"]])
    );
    repo.zvic("log pkg.get")
        .says("v1.2.0 changed PK2 breaking: parameter `wait` renamed to `timeout`");
}

#[test]
fn uses_finds_the_bounds_and_cpython_confirms_them() {
    let clients = [
        ("import pkg\npkg.get('u', retries=2)", ">=1.1.0"),
        ("from pkg import get as fetch\nfetch('u', wait=2)", ">=1.0.0,<1.2.0"),
        ("from pkg import *\nclient = Client()\nclient.send(1)\nclient.close()", ">=1.1.0,<2.0.0"),
        (
            "import pkg\nclass Mine(pkg.Client):\n    def go(self): self.send(1); self.own()\n    def own(self): ...\nMine().go()",
            ">=1.0.0,<2.0.0",
        ),
        ("import pkg\ndef run(client: 'pkg.Client'): client.close()\nrun(pkg.Client())", ">=1.1.0"),
        (
            "try:\n    from pkg import old\nexcept ImportError:\n    old = None\nimport pkg\npkg.get(*['u'])",
            ">=1.0.0",
        ),
    ];
    let repo = library();
    for (client, range) in clients {
        let report = repo
            .write("../client/app.py", client)
            .json("uses ../client")
            .exits(i32::from(range != ">=1.0.0"))
            .json();
        assert_eq!(report["safe_range"], range, "{client}");
        for tag in ["v1.0.0", "v1.1.0", "v1.2.0", "v2.0.0"] {
            let is_blamed = report["faults"]
                .as_array()
                .unwrap()
                .iter()
                .any(|fault| fault["releases"].as_array().unwrap().contains(&tag.into()));
            let release = repo.at("../release");
            assert_eq!(
                release.write(INIT, repo.git(&format!("show {tag}:{INIT}"))).python(client).code
                    != 0,
                is_blamed,
                "{tag}: {client}"
            );
        }
    }
}

#[test]
fn uses_names_the_line_and_counts_what_it_did() {
    let repo = library();
    repo.write("../client/app.py", "import pkg\n\npkg.connect().send(1)\npkg.old().thing");
    repo.zvic("uses ../client --range >=1.1")
        .exits(1)
        .says("app.py:3 pkg.connect().send `Client` has no `send` in v2.0.0")
        .says("could not follow 1");
    repo.zvic("uses ../client --range ==1.1.*").exits(0);
}

#[test]
fn what_cannot_be_answered_is_exit_2() {
    let repo = library();
    repo.zvic("api --range >=9").exits(2).says("no release is in the range `>=9`");
    repo.zvic("api --range nine").exits(2).says("not a PEP 440 range");
    repo.zvic("log pkg.conect").exits(2).says("did you mean `pkg.connect`");
    repo.write("../client/app.py", "import os")
        .zvic("uses ../client")
        .exits(2)
        .says("imports `pkg`");
    repo.write(INIT, "def (").commit().git("tag v2.0.1");
    repo.zvic("log").exits(2).says("in v2.0.1: line 1: syntax error");
    Repo::new().write(INIT, ONE).commit().zvic("log").exits(2).says("no release tags");
}

#[test]
fn no_bump_is_called_enough_where_an_early_release_cannot_be_read() {
    let repo = Repo::new();
    for (tag, source) in [("1.0", "print 1"), ("1.1", "print 2"), ("1.2", ONE), ("1.3", ONE)] {
        repo.write(INIT, source).commit().git(&format!("tag {tag}"));
    }
    let log = repo.json("log").exits(0).says("2 early releases (from 1.0 to 1.1)").json();
    let enough: Vec<_> =
        log["releases"].as_array().unwrap().iter().map(|row| &row["enough"]).collect();
    assert_eq!(json!(enough), json!([null, null, null, true]));
    repo.zvic("log -v").says("1.2 unread 0 0 not judged").says("pkg/__init__.py: in 1.0: line 1");
    assert_eq!(repo.zvic("api --since").exits(0).err.lines().count(), 1);
}

#[test]
fn a_listing_in_format_1_passes_although_more_now_counts() {
    let repo = Repo::new();
    let stored = |name: &str| std::fs::read(project_path("fixtures/formats").join(name)).unwrap();
    for name in ["__init__.py", "__init__.pyi", "_impl.py", "typed.py"] {
        repo.write(format!("lazy/{name}"), stored(&format!("newer/lazy/{name}")));
    }
    repo.write("api.txt", stored("api-1-newer.txt")).zvic("api --check api.txt").passes_silently();
    let current =
        repo.zvic("api").says("format 2").says("lazy.__version__").says("def blur(image)");
    let current =
        current.says("Callable[Concatenate[int, P], str]").says("def commented(a: int) -> str");
    repo.write("new.txt", current.says("userId").out).zvic("api --check new.txt").passes_silently();
    repo.write("lazy/more.py", ONE).zvic("api --check api.txt").exits(1).says("+lazy.more");
}

#[test]
fn a_log_of_a_range_judges_each_release_against_the_one_before() {
    let repo = library();
    let (all, some) =
        (repo.json("log").json(), repo.json("log --range >=1.1,!=1.2.0").exits(0).json());
    assert_eq!(some["releases"], json!([all["releases"][1], all["releases"][3]]));
    let events = repo.json("log pkg.old --range >=1.2").exits(0).json()["events"].clone();
    assert_eq!(events.as_array().unwrap().len(), 1);
    assert_eq!([&events[0]["release"], &events[0]["event"]], ["v1.2.0", "removed"]);
    repo.zvic("log --range >=9").exits(2).says("no release is in the range");
}
