//! `--environment`: dependencies, read from a virtual environment.

use crate::support::*;

const SITE: &str = ".venv/lib/python3.12/site-packages";

const WEB: &str = "import functools
class Error(Exception): ...
class NotFound(Error): ...
class Response:
    def close(self, force=False): ...
def cached(f):
    @functools.wraps(f)
    def inner(*args, **kwargs):
        return f(*args, **kwargs)
    return inner
";

/// A repository with one commit, the new code in its working tree, and `web` installed.
fn changed(old: &str, new: &str) -> Repo {
    let repo = Repo::new();
    repo.write(".gitignore", ".venv").write(INIT, old).commit().write(INIT, new);
    repo.write(".venv/pyvenv.cfg", "")
        .write(format!("{SITE}/web/__init__.py"), "from ._core import *");
    repo.write(format!("{SITE}/web/_core.py"), WEB);
    repo
}

fn is_proven(run: &Run) -> bool {
    run.json()["changes"][0]["proven"] == true
}

#[test]
fn a_base_supplies_what_a_class_drops() {
    let class = |body| format!("import web\nclass Page(web.Response):\n    {body}");
    let repo = changed(&class("def close(self, force=False): ..."), &class("pass"));
    assert_eq!(repo.json("diff").changes(), ["M2 pkg.Page.close"]);
    assert_eq!(repo.json("diff --environment .venv").exits(0).changes(), [""; 0]);
}

#[test]
fn an_override_that_takes_less_than_the_base_breaks() {
    let class = |body| format!("import web\nclass Page(web.Response):\n    {body}");
    let repo = changed(&class("pass"), &class("def close(self): ..."));
    repo.zvic("diff").exits(0);
    repo.zvic("diff --environment .venv").exits(1).says("PK6 pkg.Page.close");
}

#[test]
fn types_and_decorators_are_followed() {
    let function = |taken| format!("import web\ndef report(error: web.{taken}): ...");
    let repo = changed(&function("NotFound"), &function("Error"));
    repo.zvic("diff").exits(1).says("unproven");
    assert_eq!(repo.json("diff --environment .venv").changes(), ["T9 pkg.report"]);

    let function =
        |parameters| format!("from web import cached\n@cached\ndef load({parameters}): ...");
    let repo = changed(&function("a"), &function("a, b"));
    assert!(!is_proven(&repo.json("diff")) && is_proven(&repo.json("diff --environment .venv")));
}

#[test]
fn stubs_describe_an_extension() {
    let function = |taken| format!("import fast\ndef run(job: fast.{taken}): ...");
    let repo = changed(&function("Task"), &function("Job"));
    repo.write(format!("{SITE}/fast.cpython-312-x86_64-linux-gnu.so"), "");
    repo.zvic("diff --environment .venv").exits(1).says("unproven");
    repo.write(format!("{SITE}/fast-stubs/__init__.pyi"), "class Job: ...\nclass Task(Job): ...");
    repo.zvic("diff --environment .venv").exits(0);
}

#[test]
fn what_cannot_be_read_or_is_of_another_version_stays_unseen() {
    let class = |body| {
        format!(
            "from web import Gone, Response\nclass Page(Response):\n    {body}\nclass Old(Gone): ..."
        )
    };
    let repo = changed(&class("def close(self): ..."), &class("pass"));
    assert_eq!(repo.json("diff --environment .venv").changes(), ["PK4 pkg.Page.close"]);
    repo.write(format!("{SITE}/web/_core.py"), "def (");
    let run = repo.json("diff --environment .venv").exits(1);
    assert!(run.changes() == ["M2 pkg.Page.close"] && !is_proven(&run));
}

#[test]
fn an_installed_copy_of_the_project_hides_no_removal() {
    let repo = changed("", "");
    repo.write("pkg/tools.py", ONE).commit().git("rm -q pkg/tools.py");
    repo.write(format!("{SITE}/pkg/__init__.py"), "").write(format!("{SITE}/pkg/tools.py"), ONE);
    assert_eq!(repo.json("diff --environment .venv").changes(), ["M5 pkg.tools"]);
}

#[test]
fn the_setting_serves_the_gate_from_any_folder_and_must_name_an_environment() {
    let class = |body| format!("import web\nclass Page(web.Response):\n    {body}");
    let repo = changed(&class("def close(self, force=False): ..."), &class("pass"));
    repo.stage().zvic("check").exits(1);
    repo.write("zvic.toml", "environment = '.venv'")
        .stage()
        .at("pkg")
        .zvic("check")
        .passes_silently();
    repo.write("zvic.toml", "environment = 'env'")
        .stage()
        .zvic("check")
        .exits(2)
        .says("env is not there");
    repo.zvic("check --environment pkg").exits(2).says("pkg is no virtual environment");
}
