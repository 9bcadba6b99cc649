//! meson-python: what the meson.build files install into Python's folder, under any condition.

mod syntax;

use std::cell::OnceCell;

use anyhow::Result;
use rustc_hash::FxHashMap;

use super::{Build, Contents};
use crate::model::program::Program;
use crate::project::config::Config;
use crate::project::folder::{Folder, below, join, split};
use crate::project::script::{self, Functions, Invocation, Value};
use crate::project::version::Source;
use crate::project::{Extension, Shipped};

/// Stand at the start of a path for Python's folder, and for the project's.
const SITE: &str = "<site>";
const TOP: &str = "<top>";

/// The meson.build of each folder, which is read when the build comes to it.
type Scripts = FxHashMap<String, OnceCell<Program>>;

struct Meson<'p, 's> {
    folder: Folder<'s>,
    scripts: &'p Scripts,
    /// The folder of the meson.build that is being read, and of those that have entered it.
    here: String,
    outer: Vec<String>,
    /// What the last call has entered with `subdir()`.
    entered: Option<String>,
    files: Vec<Shipped<'s>>,
    build: Build<'s>,
    /// Something is installed in a place that only a run would tell.
    is_lost: bool,
    fault: Option<anyhow::Error>,
}

pub fn read<'s>(config: &Config<'s>) -> Result<Build<'s>> {
    let folders = config
        .folder
        .files_in("")
        .map(|(path, _)| split(path))
        .filter(|(_, name)| *name == "meson.build");
    let scripts: Scripts =
        folders.map(|(folder, _)| (folder.to_owned(), OnceCell::new())).collect();
    let mut meson = Meson {
        folder: config.folder,
        scripts: &scripts,
        here: String::new(),
        outer: Vec::new(),
        entered: Some(String::new()),
        files: Vec::new(),
        build: Build {
            version: Source::Script(config.folder.full_path("meson.build")),
            ..Build::default()
        },
        is_lost: false,
        fault: None,
    };

    let nothing = Program::default();
    let mut run = script::run(meson.entered().unwrap_or(&nothing), meson);
    let meson = &mut run.host.functions;
    let mut build = std::mem::take(&mut meson.build);
    if !meson.is_lost {
        build.contents = Contents::Files(std::mem::take(&mut meson.files), "meson.build");
    }
    meson.fault.take().map_or(Ok(build), Err)
}

impl<'p> Functions<'p> for Meson<'p, '_> {
    fn knows(&self, function: &str) -> bool {
        matches!(function, "files" | "get_install_dir" | "project" | "subdir" | "extension_module")
            || function.starts_with("install_")
    }

    /// Each is entered once.
    fn entered(&mut self) -> Option<&'p Program> {
        let folder = self.entered.take()?;
        let script = self.scripts.get(&folder).filter(|script| script.get().is_none())?;
        let text = self
            .folder
            .text(&join(&folder, "meson.build"))
            .map_err(|fault| self.fault = Some(fault))
            .ok()??;

        let program = syntax::program(&text);
        self.is_lost |= program.is_none();
        self.outer.push(std::mem::replace(&mut self.here, folder));
        Some(script.get_or_init(|| program.unwrap_or_default()))
    }

    fn leave(&mut self) {
        self.here = self.outer.pop().unwrap_or_default();
    }

    fn call(&mut self, call: Invocation) -> Value {
        match call.function.as_str() {
            "files" => return Value::List(self.sources(&call.arguments).map(anchored).collect()),
            "get_install_dir" => {
                return subdir(&call)
                    .map_or(Value::Unknown, |subdir| Value::Text(join(SITE, subdir)));
            }
            "project" => self.project(&call),
            "subdir" => match call.arguments.first().and_then(Value::text) {
                Some(inner) => self.entered = Some(join(&self.here, inner)),
                None => self.is_lost = true,
            },
            "install_sources" => match subdir(&call) {
                Some(target) => self.install_files(&call, target),
                None => self.is_lost = true,
            },
            "install_data" => {
                if let Some(target) = install_dir(&call) {
                    self.install_files(&call, &target);
                }
            }
            "install_subdir" => self.install_folder(&call),
            "extension_module" => self.extension(&call),
            _ => {}
        }
        Value::Unknown
    }
}

fn anchored(path: Option<String>) -> Value {
    path.map_or(Value::Unknown, |path| Value::Text(join(TOP, &path)))
}

/// `None` if it is computed.
fn subdir(call: &Invocation) -> Option<&str> {
    call.keywords.get("subdir").map_or(Some(""), Value::text)
}

/// `None` unless it is known to lie in Python's folder.
fn install_dir(call: &Invocation) -> Option<String> {
    Some(join("", call.keywords.get("install_dir")?.text()?.strip_prefix(SITE)?))
}

fn is_set(call: &Invocation, keyword: &str) -> bool {
    call.keywords.get(keyword) == Some(&Value::Flag(true))
}

impl Meson<'_, '_> {
    /// Paths from the project's folder. `None` stands for one that is computed.
    fn sources<'v>(&'v self, values: &'v [Value]) -> impl Iterator<Item = Option<String>> {
        values.iter().flat_map(Value::flattened).map(|value| {
            let path = value.text()?;
            Some(
                path.strip_prefix(TOP)
                    .map_or_else(|| join(&self.here, path), |path| join("", path)),
            )
        })
    }

    fn project(&mut self, call: &Invocation) {
        self.build.name = call.arguments.first().and_then(Value::text).map(str::to_owned);
        if let Some(number) = call.keywords.get("version").and_then(Value::text) {
            self.build.version =
                Source::stated(self.folder.full_path("meson.build"), "version", number.to_owned());
        }
    }

    fn install_files(&mut self, call: &Invocation, target: &str) {
        let mut sources: Vec<Option<String>> = self.sources(&call.arguments).collect();
        // A computed list most likely holds the modules beside its meson.build.
        if sources.contains(&None) {
            let beside = self.folder.files_in(&self.here).filter(|(path, _)| !path.contains('/'));
            sources.extend(beside.map(|(name, _)| Some(join(&self.here, name))));
        }
        for source in sources.iter().flatten() {
            let kept = below(source, &self.here).filter(|_| is_set(call, "preserve_path"));
            self.files
                .extend(self.folder.ship(source, &join(target, kept.unwrap_or(split(source).1))));
        }
    }

    fn install_folder(&mut self, call: &Invocation) {
        let source = self.sources(&call.arguments).next().flatten();
        let Some((source, mut target)) = source.zip(install_dir(call)) else {
            self.is_lost |= call.keywords.get("install_dir").and_then(Value::text).is_none();
            return;
        };
        if !is_set(call, "strip_directory") {
            target = join(&target, split(&source).1);
        }
        let listed =
            |keyword| call.keywords.get(keyword).and_then(Value::texts).unwrap_or_default();
        let (files, folders) = (listed("exclude_files"), listed("exclude_directories"));
        for (path, file) in self.folder.files_in(&source) {
            let is_excluded = files.iter().any(|excluded| excluded == path)
                || folders.iter().any(|excluded| below(path, &join("", excluded)).is_some());
            if !is_excluded {
                self.files.push(Shipped { path: join(&target, path), file });
            }
        }
    }

    fn extension(&mut self, call: &Invocation) {
        let Some((first, rest)) = call.arguments.split_first() else { return };
        let Some((name, target)) = first.text().zip(subdir(call)) else { return };
        let cython = format!("{name}.pyx");
        self.files.extend(self.folder.ship(&join(&self.here, &cython), &join(target, &cython)));
        let sources = self
            .sources(rest)
            .flatten()
            .filter_map(|path| self.folder.file(&path).cloned())
            .collect();
        self.build
            .extensions
            .push(Extension { name: join(target, name).replace('/', ".").into(), sources });
    }
}
