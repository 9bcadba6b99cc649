//! The package indexes that a project names, for uv, Poetry, PDM or pip.
//!
//! A private package may have a namesake on the public index, which must not be read in its place.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};
use toml::{Table, Value};

use super::config::{Lookup, one_or_more, parse_toml};
use super::metadata::requirements_file::RequirementsFile;
use super::module_name;
use crate::extract::decode;
use crate::source::published::Distribution;
use crate::source::published::indexes::{IndexAddress, Indexes, anchored};

/// uv's settings that only say how to connect.
const CONNECTION: [&str; 9] = [
    "allow-insecure-host",
    "http-proxy",
    "https-proxy",
    "index-strategy",
    "keyring-provider",
    "native-tls",
    "no-proxy",
    "offline",
    "system-certs",
];
const LOGIN: [&str; 2] = ["authenticate", "ignore-error-codes"];

/// One tool's table in one file.
struct ToolSettings {
    path: PathBuf,
    table: Value,
}

/// By the settings in this folder and in those around it, up to the top of the repository.
pub fn find(folder: &Path, distribution: &Distribution) -> Result<Indexes> {
    let folder = std::path::absolute(folder.join("."))?;
    let depth = folder.ancestors().position(|outer| outer.join(".git").exists());
    let folders: Vec<&Path> =
        folder.ancestors().take(depth.map_or(usize::MAX, |at| at + 1)).collect();
    let mut search = IndexSearch { name: module_name(distribution.as_str()), ..Default::default() };

    let own_uv_files = folders.iter().map(|folder| folder.join("uv.toml"));
    let named_uv_file = std::env::var_os("UV_CONFIG_FILE").filter(|path| !path.is_empty());
    let reads_uv_files = named_uv_file.is_none() && !is_on("UV_NO_CONFIG");
    search.uv_files(named_uv_file.map(PathBuf::from))?;

    for (folder, uv_file) in folders.iter().zip(own_uv_files) {
        search.found.prefers_uv |= uv_file.is_file() || folder.join("uv.lock").is_file();
        search.uv_files(reads_uv_files.then_some(uv_file))?;
        let Some(project) = ToolSettings::read(folder.join("pyproject.toml"))? else { continue };
        if let Some(uv) = project.part("tool.uv").filter(|_| reads_uv_files) {
            search.uv_source(&uv)?;
            search.uv(&uv);
        }
        search.poetry_and_pdm(&project);
    }

    search.requirements(&folder)?;
    search.uv_files(users_uv_files().into_iter().filter(|_| reads_uv_files))?;
    search.finish()
}

fn is_on(variable: &str) -> bool {
    std::env::var(variable)
        .is_ok_and(|value| ["1", "true", "yes", "on"].contains(&&*value.to_lowercase()))
}

fn users_uv_files() -> Vec<PathBuf> {
    let usual = if cfg!(windows) {
        dirs::config_dir()
    } else {
        dirs::home_dir().map(|home| home.join(".config"))
    };
    let user = std::env::var_os("XDG_CONFIG_HOME").map(PathBuf::from).or(usual);
    let system = std::env::var_os("XDG_CONFIG_DIRS").unwrap_or_else(|| "/etc/xdg".into());
    let folders = user.into_iter().chain(std::env::split_paths(&system)).chain(["/etc".into()]);
    folders.map(|folder| folder.join("uv/uv.toml")).collect()
}

impl ToolSettings {
    fn read(path: PathBuf) -> Result<Option<Self>> {
        let Ok(bytes) = std::fs::read(&path) else { return Ok(None) };
        let shown = path.display().to_string();
        let text =
            decode::plain_text(&bytes).map_err(|error| anyhow!("{shown}: {}", error.message))?;
        Ok(Some(Self { table: parse_toml(&text, &shown)?, path }))
    }

    fn part(&self, key: &str) -> Option<Self> {
        Some(Self { path: self.path.clone(), table: self.table.at(key)?.clone() })
    }

    fn anchored(&self, address: &str) -> String {
        anchored(address, self.path.parent().unwrap_or(Path::new("")))
    }

    /// From a table with `name` and `url`, as all three tools have them.
    fn address(&self, entry: &Value) -> Option<IndexAddress> {
        Some(IndexAddress {
            name: entry.text("name").map(str::to_owned),
            url: self.anchored(entry.text("url")?),
            is_default: entry.flag("default") == Some(true),
            is_flat: entry.text("format") == Some("flat")
                || entry.text("type") == Some("find_links"),
            uv_options: picked(entry, &LOGIN),
        })
    }
}

fn picked(table: &Value, keys: &[&str]) -> Table {
    keys.iter().filter_map(|&key| Some((key.to_owned(), table.get(key)?.clone()))).collect()
}

/// It meets the nearest settings first, and those count.
#[derive(Default)]
struct IndexSearch {
    /// The distribution, spelled as a module.
    name: String,
    found: Indexes,
    /// Also those that supply only what is tied to them.
    all: Vec<IndexAddress>,
    /// The names of the indexes that the distribution is tied to, with the file that says so.
    ties: Vec<(String, PathBuf)>,
}

impl IndexSearch {
    fn add(&mut self, index: IndexAddress, is_for_everything: bool) {
        let is_overridden = self.all.iter().any(|nearer| {
            (index.name.is_some() && nearer.name == index.name)
                || (index.is_default && nearer.is_default)
        });
        if is_for_everything && !is_overridden {
            self.found.listed.push(index.clone());
        }
        self.all.push(index);
    }

    /// The distribution's entries in a table of dependencies.
    fn own_entries<'v>(&self, table: Option<&'v Value>) -> &'v [Value] {
        let mut entries = table.and_then(Value::as_table).into_iter().flatten();
        let own = entries.find(|(name, _)| module_name(name) == self.name).map(|(_, value)| value);
        own.map_or(&[], one_or_more)
    }

    fn uv_files(&mut self, paths: impl IntoIterator<Item = PathBuf>) -> Result<()> {
        for path in paths {
            if let Some(settings) = ToolSettings::read(path)? {
                self.uv(&settings);
            }
        }
        Ok(())
    }

    fn uv(&mut self, settings: &ToolSettings) {
        let known = self.all.len() + self.found.find_links.len();
        for table in settings.table.at("pip").into_iter().chain([&settings.table]) {
            for entry in table.items("index") {
                let Some(index) = settings.address(entry) else { continue };
                let is_for_everything = index.is_default || entry.flag("explicit") != Some(true);
                self.add(index, is_for_everything);
            }
            for (key, is_default) in [("extra-index-url", false), ("index-url", true)] {
                for url in table.texts(key).into_iter().map(|url| settings.anchored(url)) {
                    self.add(IndexAddress { url, is_default, ..Default::default() }, true);
                }
            }

            let links = table.texts("find-links").into_iter().map(|link| settings.anchored(link));
            self.found.find_links.extend(links);
            self.found.no_index |= table.flag("no-index") == Some(true);
            for (key, value) in picked(table, &CONNECTION) {
                self.found.uv_connection.entry(key).or_insert(value);
            }
        }
        self.found.prefers_uv |= self.all.len() + self.found.find_links.len() > known;
    }

    /// `shop = { index = "own" }` under `[tool.uv.sources]`.
    fn uv_source(&mut self, settings: &ToolSettings) -> Result<()> {
        let counts = self.ties.is_empty() && !is_on("UV_NO_SOURCES");
        for source in self.own_entries(settings.table.at("sources").filter(|_| counts)) {
            if source.has("git") || source.has("url") {
                bail!(
                    "{}: [tool.uv.sources] takes {} from a URL, so the index may have another \
                     project of that name; give zvic wheels that are on disk, or set UV_NO_SOURCES=1",
                    settings.path.display(),
                    self.name
                );
            }
            self.ties
                .extend(source.text("index").map(|name| (name.to_owned(), settings.path.clone())));
        }
        Ok(())
    }

    fn poetry_and_pdm(&mut self, project: &ToolSettings) {
        let table = &project.table;
        let is_public = |name: &&str| name.eq_ignore_ascii_case("pypi");
        let mut ties: Vec<&str> = Vec::new();

        for entry in self.own_entries(table.at("tool.poetry.dependencies")) {
            ties.extend(entry.text("source").filter(|name| !is_public(name)));
        }
        for entry in table.items("tool.poetry.source") {
            let Some(index) = project.address(entry) else { continue };
            // The others are asked only for what the public index lacks, or what is tied to them.
            self.add(index, matches!(entry.text("priority"), None | Some("primary" | "default")));
        }

        for entry in table.items("tool.pdm.source") {
            let Some(index) = project.address(entry) else { continue };
            let names_it = |key| {
                let glob = |pattern: &str| globset::Glob::new(&module_name(pattern)).ok();
                let mut globs = entry.texts(key).into_iter().filter_map(glob);
                globs.any(|glob| glob.compile_matcher().is_match(&self.name))
            };
            ties.extend(entry.text("name").filter(|_| names_it("include_packages")));
            let is_default = entry.text("name").is_some_and(|name| is_public(&name));
            let is_for_it = !names_it("exclude_packages");
            self.add(IndexAddress { is_default, ..index }, is_for_it);
        }

        if self.ties.is_empty() {
            self.ties.extend(ties.into_iter().map(|name| (name.to_owned(), project.path.clone())));
        }
    }

    /// The options of a requirements file count for what it lists.
    fn requirements(&mut self, folder: &Path) -> Result<()> {
        for name in ["requirements.in", "requirements.txt"] {
            let file = RequirementsFile::read(folder, name)?;
            if file.entries.iter().all(|entry| entry.dependency.distribution != self.name) {
                continue;
            }
            for (option, value) in &file.options {
                let url = anchored(value, folder);
                match option.as_str() {
                    "--index-url" | "--extra-index-url" => {
                        let is_default = option == "--index-url";
                        self.add(IndexAddress { url, is_default, ..Default::default() }, true);
                    }
                    "--find-links" => self.found.find_links.push(url),
                    "--no-index" => self.found.no_index = true,
                    _ => {}
                }
            }
        }
        Ok(())
    }

    fn finish(self) -> Result<Indexes> {
        let mut tied: Vec<IndexAddress> = Vec::new();
        for (name, path) in &self.ties {
            let is_it = |index: &&IndexAddress| index.name.as_ref() == Some(name);
            let Some(index) = self.all.iter().find(is_it) else {
                bail!(
                    "{}: {} is tied to the index `{name}`, which is not defined",
                    path.display(),
                    self.name
                );
            };
            if !tied.iter().any(|earlier| is_it(&earlier)) {
                tied.push(index.clone());
            }
        }
        Ok(if tied.is_empty() { self.found } else { Indexes::only(tied, self.found) })
    }
}
