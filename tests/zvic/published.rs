//! `pypi:` releases and `--baseline`. pip is the real one, and finds only a folder of wheels.

use std::io::{BufRead, BufReader, Write};

use crate::support::*;

fn fetched(run: &Run) -> Vec<&str> {
    let lines = run.err.lines().filter_map(|line| line.strip_prefix("Fetching pkg "));
    let mut versions: Vec<&str> = lines.filter_map(|rest| rest.split(' ').next()).collect();
    versions.sort_unstable();
    versions
}

/// With nothing on the PATH but this folder.
fn with_path(repo: &Repo, folder: &str, arguments: &str) -> Run {
    Run::of(repo.command(ZVIC).env("PATH", repo.at(folder).root).args(arguments.split(' ')), "")
}

#[test]
fn a_release_is_fetched_once_and_again_if_the_copy_is_damaged() {
    let repo = Repo::released("v1.0.0");
    repo.publish("1.0", ONE);
    repo.publish("1.1", WITH_G);
    repo.publish("2.0rc1", ONE);
    assert_eq!(fetched(&repo.zvic("diff pypi:PKG").exits(1).says("pypi:pkg==1.1 →")), ["1.1"]);
    let again = "diff --no-index pypi:pkg==1.1 .";
    assert_eq!(with_path(&repo, "../empty", again).exits(1).says("pkg.g").err, "");
    let index = repo.cache_home().join("zvic/releases").read_dir().unwrap().next().unwrap();
    std::fs::write(index.unwrap().path().join("pkg-1.1/pkg-1.1-py3-none-any.whl"), "").unwrap();
    assert_eq!(fetched(&repo.zvic(again).exits(1)), ["1.1"]);
}

#[test]
fn only_the_releases_in_the_range_are_fetched_unless_none_is_safe() {
    let client = Repo::folder();
    for (version, source) in [("1.0", ONE), ("1.1", ONE), ("2.0", WITH_G)] {
        client.publish(version, source);
    }
    client.write("app.py", "import pkg\npkg.f(1)").write("requirements.txt", "pkg==1.1");
    let run = client.zvic("uses . --library pkg").exits(0).says("Widest safe range: >=1.1,<2.0");
    assert_eq!(fetched(&run), ["1.1"]);
    client.write("app.py", "import pkg\npkg.g()");
    assert_eq!(
        fetched(&client.zvic("uses . --library pkg").exits(1).says("declare `pkg>=2.0`")),
        ["2.0"]
    );
}

#[test]
fn what_cannot_be_fetched_is_exit_2_with_the_cause() {
    let repo = Repo::released("v1.0.0");
    repo.publish("1.0", ONE);
    repo.write("../wheels/pkg-1.1.tar.gz", "never built");
    repo.zvic("diff pypi:pkg==1.1").exits(2).says("pkg 1.1 has no wheel");
    repo.zvic("diff pypi:other").exits(2).says("no release of `other`");
    with_path(&repo, "../empty", "diff pypi:pkg").exits(2).says("neither pip nor uv");
    for name in ["--index-url=x", "-r", "pkg>=1", "pkg==--pre", "./pkg", ""] {
        with_path(&repo, "../empty", &format!("diff pypi:{name}"))
            .exits(2)
            .says("neither `pypi:NAME`");
    }
    repo.zvic("uses . --library=--pre").exits(2).says("not the name of a distribution");
}

#[cfg(unix)]
#[test]
fn a_lost_connection_is_not_taken_for_a_missing_version() {
    let repo = Repo::released("v1.0.0");
    let says = "echo 'WARNING: Retrying (Retry(total=0)) after connection broken\nERROR: No matching distribution found' >&2";
    repo.script(
        "../bin/pip",
        &format!("#!/bin/sh\n[ \"$1\" = --version ] && exit\n{says}\nexit 1"),
    );
    with_path(&repo, "../bin", "diff pypi:pkg==1.0")
        .exits(2)
        .says("cannot reach the package index");
}

#[test]
fn the_ways_on_work_against_a_wheel() {
    let repo = Repo::new();
    let wheel = repo.publish("1.0.0", WITH_G);
    repo.write(INIT, WITH_G.to_owned() + "def unreleased(): ...").commit();
    let check = format!("check --baseline {wheel}");
    repo.write(INIT, WITH_G).stage().zvic(&check).passes_silently();
    let accept = format!("accept --baseline {wheel} --reason");
    repo.write(INIT, ONE).stage().zvic(&check).exits(1).says(&format!("zvic {accept}"));
    repo.zvic(&format!("{accept} meant")).exits(0);
    repo.stage().zvic(&check).passes_silently();
    // Once a later release has `g` again, the entry no longer covers its loss.
    let later = repo.publish("2.0.0", WITH_G);
    repo.zvic(&format!("check --baseline {later}")).exits(1);
    repo.zvic("check --baseline HEAD").exits(2).says("takes a wheel");
    let other = repo.at("../other");
    other.git("init -q");
    other.write("shop.py", ONE).commit().zvic(&check).exits(2).says("no module in common");
}

#[test]
fn a_version_is_judged_against_a_wheel() {
    let repo = Repo::released("v0.9.0");
    repo.publish("1.4.0", WITH_G);
    assert_eq!(repo.zvic("release --baseline pypi:pkg==1.4.0").exits(0).out, "2.0.0\n");
    repo.zvic("release 1.5.0 --baseline pypi:pkg==1.4.0").exits(1).says("needs a major release");
    repo.zvic("release 1.3.0 --baseline pypi:pkg==1.4.0")
        .exits(1)
        .says("not above pypi:pkg==1.4.0");
}

/// An index on this machine that answers every request with one status. Gives its URL, with a login.
fn index_that_answers(status: &'static str) -> String {
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://me:SECRET@{}/simple", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let request = BufReader::new(&stream).lines().map_while(Result::ok);
            request.take_while(|line| !line.is_empty()).for_each(drop);
            _ = write!(
                stream,
                "HTTP/1.1 {status}\r\nContent-Length: 0\r\nConnection: close\r\n\r\n"
            );
        }
    });
    url
}

#[test]
fn an_index_that_refuses_is_an_error_even_if_another_has_the_name() {
    let repo = Repo::released("v1.0.0");
    repo.publish("1.0", ONE);
    let diff = |status| {
        let mut command = repo.command(ZVIC);
        command.env_remove("PIP_NO_INDEX").env("PIP_INDEX_URL", index_that_answers(status));
        Run::of(
            command.envs([("PIP_RETRIES", "0"), ("no_proxy", "*")]).args(["diff", "pypi:pkg==1.0"]),
            "",
        )
    };
    for status in ["401 Unauthorized", "403 Forbidden", "503 Service Unavailable"] {
        let run = diff(status).exits(2).says("cannot reach the package index").says(&status[..3]);
        assert!(!run.err.contains("SECRET"), "{}", run.err);
    }
    diff("404 Not Found").exits(0);
}

#[test]
fn of_pips_settings_only_the_index_counts() {
    let repo = Repo::released("v1.0.0");
    repo.publish("1.0", ONE);
    repo.publish("1.1", WITH_G);
    let here = repo.write("pins.txt", "pkg==1.0").root.display().to_string();
    let settings = format!(
        "[global]\nfind-links = ../wheels\nlog = {here}/pip.log\nconstraint = {here}/pins.txt"
    );
    repo.write("pip.conf", settings).commit();

    let mut command = repo.command(ZVIC);
    command.env_remove("PIP_FIND_LINKS").env("PIP_CONFIG_FILE", "pip.conf");
    Run::of(command.args(["diff", "pypi:pkg"]), "").exits(1).says("pypi:pkg==1.1 →");
    assert_eq!(repo.git("status --porcelain"), "");
}

#[test]
fn a_projects_own_index_hides_a_public_namesake() {
    let settings = [
        (
            "pyproject.toml",
            "[tool.poetry.dependencies]\npkg = { version = '*', source = 'own' }\n[[tool.poetry.source]]\nname = 'own'\nurl = 'URL'\npriority = 'explicit'",
        ),
        (
            "pyproject.toml",
            "[[tool.pdm.source]]\nname = 'own'\nurl = 'URL'\ninclude_packages = ['pk*']",
        ),
        ("requirements.txt", "--extra-index-url URL\npkg"),
    ];
    for (path, text) in settings {
        let repo = Repo::released("v1.0.0");
        let own = repo
            .at("../own/pkg")
            .write("index.html", "<a href='pkg-1.0-py3-none-any.whl'>a</a>")
            .root
            .clone();
        std::fs::rename(
            repo.root.join(repo.publish("1.0", ONE)),
            own.join("pkg-1.0-py3-none-any.whl"),
        )
        .unwrap();
        repo.publish("9.0", WITH_G);

        repo.write(path, text.replace("URL", &format!("file://{}/..", own.display())));
        repo.zvic("diff pypi:pkg").exits(0).says("pypi:pkg==1.0 →");
    }
}

#[test]
fn a_wheel_that_is_not_what_its_name_says_is_refused() {
    let repo = Repo::released("v1.0.0");
    let wheel = repo.root.join(repo.publish("1.0", ONE));
    std::fs::rename(&wheel, wheel.with_file_name("pkg-1.2-py3-none-any.whl")).unwrap();
    repo.zvic("diff pypi:pkg==1.2").exits(2);
    repo.write("../app/app.py", "import pkg")
        .zvic("uses ../app --library pkg --wheels ../wheels")
        .exits(2)
        .says("holds pkg 1.0");
}
