//! Scratch repositories, and what a command printed.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Arc, LazyLock};

use serde_json::Value;

pub const ZVIC: &str = env!("CARGO_BIN_EXE_zvic");
pub const INIT: &str = "pkg/__init__.py";
pub const ONE: &str = "def f(a): ...\n";
/// `ONE` with a new required parameter.
pub const TWO: &str = "def f(a, b): ...\n";
/// `ONE` with another function.
pub const WITH_G: &str = "def f(a): ...\ndef g(): ...\n";

pub fn project_path(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(relative)
}

#[derive(Debug)]
pub struct Run {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Run {
    pub fn of(command: &mut Command, input: &str) -> Self {
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).ok();
        let output = child.wait_with_output().unwrap();
        Self {
            code: output.status.code().unwrap_or(-1),
            out: String::from_utf8_lossy(&output.stdout).into(),
            err: String::from_utf8_lossy(&output.stderr).into(),
        }
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "\n{}\n{}", self.out, self.err);
        self
    }

    /// On either stream, however the lines are wrapped.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        let all =
            format!("{} {}", self.out, self.err).split_whitespace().collect::<Vec<_>>().join(" ");
        assert!(all.contains(text), "no {text:?} in\n{}\n{}", self.out, self.err);
        self
    }

    #[track_caller]
    pub fn passes_silently(self) {
        assert_eq!((self.code, &*self.out, &*self.err), (0, "", ""));
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("no JSON in {self:?}"))
    }

    /// "CASE symbol" for each change.
    #[track_caller]
    pub fn changes(&self) -> Vec<String> {
        self.json()["changes"]
            .as_array()
            .unwrap()
            .iter()
            .map(|change| {
                format!(
                    "{} {}",
                    change["case"].as_str().unwrap(),
                    change["symbol"].as_str().unwrap()
                )
            })
            .collect()
    }
}

#[derive(Clone)]
pub struct Repo {
    pub root: PathBuf,
    scratch: Arc<tempfile::TempDir>,
}

impl Repo {
    /// A folder that is no repository.
    pub fn folder() -> Self {
        // On macOS the temporary folder lies behind a link, and git compares real paths.
        let real = dunce::canonicalize(std::env::temp_dir()).unwrap();
        let scratch = Arc::new(tempfile::tempdir_in(real).unwrap());
        Self { root: scratch.path().into(), scratch }.at("work")
    }

    pub fn new() -> Self {
        let repo = Self::folder();
        repo.git("init -q -b main");
        repo
    }

    /// `ONE`, released as `tag`.
    pub fn released(tag: &str) -> Self {
        let repo = Self::new();
        repo.write(INIT, ONE).commit().git(&format!("tag {tag}"));
        repo
    }

    /// Two commits, from `ONE` to `TWO`.
    pub fn broken() -> Self {
        let repo = Self::released("v1.0.0");
        repo.write(INIT, TWO).commit();
        repo
    }

    /// Another folder, relative to this one. `../NAME` is scratch space too.
    pub fn at(&self, relative: &str) -> Self {
        std::fs::create_dir_all(self.root.join(relative)).unwrap();
        Self {
            root: dunce::canonicalize(self.root.join(relative)).unwrap(),
            scratch: self.scratch.clone(),
        }
    }

    pub fn write(&self, path: impl AsRef<Path>, content: impl AsRef<[u8]>) -> &Self {
        let path = self.root.join(path);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
        self
    }

    /// Writes an executable file.
    pub fn script(&self, path: &str, text: &str) -> &Self {
        self.write(path, text);
        if cfg!(unix) {
            Run::of(self.command("chmod").args(["+x", path]), "").exits(0);
        }
        self
    }

    pub fn read(&self, path: &str) -> String {
        std::fs::read_to_string(self.root.join(path)).unwrap()
    }

    pub fn stage(&self) -> &Self {
        self.git("add -A");
        self
    }

    /// Commits everything, past any hook.
    pub fn commit(&self) -> &Self {
        self.stage().git("commit -q --no-verify --allow-empty -m change");
        self
    }

    pub fn cache_home(&self) -> PathBuf {
        self.scratch.path().join("cache-home")
    }

    /// With none of the user's or an outer hook's git settings.
    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        for (name, _) in std::env::vars_os().filter(|(name, _)| {
            [
                "GIT_",
                "GITHUB_",
                "PIP_",
                "UV_",
                "ZVIC_NO_CACHE",
                "PRE_COMMIT",
                "NO_COLOR",
                "CLICOLOR",
                "COLUMNS",
            ]
            .iter()
            .any(|prefix| name.to_string_lossy().starts_with(prefix))
        }) {
            command.env_remove(name);
        }
        command
            .current_dir(&self.root)
            .env("GIT_CONFIG_GLOBAL", "/dev/null")
            .env("GIT_CONFIG_NOSYSTEM", "1")
            .env("GIT_CEILING_DIRECTORIES", self.scratch.path())
            .env("XDG_CACHE_HOME", self.cache_home())
            // No test reaches a package index.
            .envs([("PIP_NO_INDEX", "1"), ("UV_OFFLINE", "1")])
            .env("PIP_FIND_LINKS", self.scratch.path().join("wheels"))
            .env("PYTHONUTF8", "1")
            .env("GIT_EDITOR", "true");
        for role in ["AUTHOR", "COMMITTER"] {
            command
                .env(format!("GIT_{role}_NAME"), "test")
                .env(format!("GIT_{role}_EMAIL"), "test@example.com");
        }
        command
    }

    pub fn try_git(&self, arguments: &str) -> Run {
        Run::of(self.command("git").args(arguments.split(' ')), "")
    }

    #[track_caller]
    pub fn git(&self, arguments: &str) -> String {
        self.try_git(arguments).exits(0).out.trim().to_owned()
    }

    pub fn zvic(&self, arguments: &str) -> Run {
        Run::of(self.command(ZVIC).args(arguments.split(' ')), "")
    }

    pub fn json(&self, arguments: &str) -> Run {
        self.zvic(&format!("{arguments} --format json"))
    }

    pub fn python(&self, code: &str) -> Run {
        // Asked once, because `python3` is often a slow launcher script.
        static PYTHON: LazyLock<String> = LazyLock::new(|| {
            Run::of(Command::new("python3").args(["-c", "import sys; print(sys.executable)"]), "")
                .exits(0)
                .out
        });
        Run::of(self.command(PYTHON.trim()).args(["-B", "-S", "-c", code]), "")
    }

    /// A wheel of `pkg` in `../wheels`, with this text as its module. Gives its path.
    pub fn publish(&self, version: &str, source: &str) -> String {
        let path = format!("../wheels/pkg-{version}-py3-none-any.whl");
        let file = std::fs::File::create(self.at("../wheels").root.join(&path)).unwrap();
        let (mut wheel, info) = (zip::ZipWriter::new(file), format!("pkg-{version}.dist-info"));
        for (name, text) in [
            (INIT.to_owned(), source),
            (
                format!("{info}/METADATA"),
                &format!("Metadata-Version: 2.1\nName: pkg\nVersion: {version}\n"),
            ),
            (
                format!("{info}/WHEEL"),
                "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
            ),
            (format!("{info}/RECORD"), ""),
        ] {
            wheel.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
            wheel.write_all(text.as_bytes()).unwrap();
        }
        wheel.finish().unwrap();
        path
    }

    /// On Windows, a plain `bash` would be that of WSL, and not the one on the PATH that git brings.
    pub fn bash(&self) -> Command {
        let folders = Vec::from_iter(std::env::split_paths(&std::env::var_os("PATH").unwrap()));
        let mut programs = folders
            .iter()
            .map(|folder| folder.join("bash").with_extension(std::env::consts::EXE_EXTENSION));
        self.command(
            programs.find(|program| program.is_file()).expect("bash is needed").to_str().unwrap(),
        )
    }

    /// A clone beside this repository.
    pub fn cloned(&self, options: &str) -> Self {
        self.git(&format!("clone -q {options} file://{} ../clone", self.root.display()));
        self.at("../clone")
    }
}

/// Compares two versions of one module.
pub fn compare(old: impl AsRef<[u8]>, new: impl AsRef<[u8]>) -> Run {
    let folder = Repo::folder();
    folder
        .write("old/pkg/__init__.py", old)
        .write("new/pkg/__init__.py", new)
        .json("diff --no-index old new")
}
