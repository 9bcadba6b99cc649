//! pip, with only those of the user's settings that lead to an index.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::indexes::{Indexes, anchored};

/// With `-I`, no module beside the current folder is what runs.
pub const PROGRAMS: [&[&str]; 4] =
    [&["pip"], &["pip3"], &["python3", "-I", "-m", "pip"], &["python", "-I", "-m", "pip"]];

const PLACES: [&str; 4] = ["index-url", "extra-index-url", "find-links", "no-index"];
const CONNECTION: [&str; 11] = [
    "cache-dir",
    "cert",
    "client-cert",
    "default-timeout",
    "keyring-provider",
    "no-cache-dir",
    "proxy",
    "retries",
    "timeout",
    "trusted-host",
    "use-feature",
];

/// Of `pip config list`. A later one overrides an earlier.
const SECTIONS: [&str; 4] = ["global", "install", "download", ":env:"];

/// By the names of pip's options.
pub type Settings = BTreeMap<String, String>;

/// From what `pip config list` prints, such as `global.index-url='https://example.org'`.
pub fn users_settings(listing: &str, indexes: &Indexes) -> Settings {
    let mut settings = Settings::new();
    for section in SECTIONS {
        // As for uv, what a project says comes between the user's files and variables.
        if section == ":env:" {
            settings.extend(places(indexes));
        }
        for line in listing.lines() {
            let entry = line.strip_prefix(section).and_then(|rest| rest.strip_prefix('.'));
            let Some((key, quoted)) = entry.and_then(|entry| entry.split_once('=')) else {
                continue;
            };
            let key = if key == "pypi-url" { "index-url" } else { key };
            if PLACES.contains(&key) || CONNECTION.contains(&key) {
                settings.insert(key.to_owned(), value_of(quoted));
            }
        }
    }
    if indexes.is_exclusive { restricted_to(settings, indexes) } else { settings }
}

/// The same way to connect, and no other place to look.
pub fn restricted_to(mut settings: Settings, indexes: &Indexes) -> Settings {
    settings.retain(|key, _| !PLACES.contains(&key.as_str()));
    settings.extend(places(indexes));
    settings
}

fn places(indexes: &Indexes) -> Settings {
    let (mut urls, mut links) = (Vec::new(), indexes.find_links.clone());
    let mut no_index = indexes.no_index;
    for index in indexes.listed.iter().filter(|index| index.is_default || indexes.is_exclusive) {
        if index.is_flat { &mut links } else { &mut urls }.push(index.url.clone());
        no_index = indexes.no_index || urls.is_empty();
    }

    // pip parts a list at spaces.
    let as_list = |addresses: &[String]| {
        let encoded = addresses.iter().map(|address| match Path::new(address).is_absolute() {
            true if address.contains(' ') => format!("file://{}", address.replace(' ', "%20")),
            _ => address.clone(),
        });
        encoded.collect::<Vec<_>>().join(" ")
    };
    let (first, others) = urls.split_at(urls.len().min(1));
    let all = [as_list(first), as_list(others), as_list(&links), "1".repeat(no_index.into())];
    let named = PLACES.map(str::to_owned).into_iter().zip(all);
    named.filter(|(_, value)| !value.is_empty()).collect()
}

/// From Python's `repr` of it.
fn value_of(quoted: &str) -> String {
    let inner = quoted.trim().get(1..quoted.trim().len().saturating_sub(1)).unwrap_or_default();
    let parts = inner.split("\\\\").map(|part| part.replace("\\n", " ").replace("\\'", "'"));
    let text = parts.collect::<Vec<_>>().join("\\");
    text.split(' ').map(|word| anchored(word, Path::new(""))).collect::<Vec<_>>().join(" ")
}

/// With these, pip reads no file of settings, asks nobody, and logs why an index did not answer.
pub fn variables(settings: &Settings) -> Vec<(String, String)> {
    let no_file = if cfg!(windows) { "nul" } else { "/dev/null" };
    let fixed = [
        ("config-file", no_file),
        ("disable-pip-version-check", "1"),
        ("no-input", "1"),
        ("verbose", "2"),
    ];
    let all = settings.iter().map(|(key, value)| (key.as_str(), value.as_str())).chain(fixed);
    let name = |key: &str| format!("PIP_{}", key.to_uppercase().replace('-', "_"));
    all.map(|(key, value)| (name(key), value.to_owned())).collect()
}

/// Where pip usually reads settings. Running it to ask would take longer than using the cache.
pub fn settings_files() -> Vec<PathBuf> {
    let variable = |name| std::env::var_os(name).map(PathBuf::from);
    let home = dirs::home_dir().unwrap_or_default();
    let folders = [
        variable("XDG_CONFIG_HOME").map(|folder| folder.join("pip")),
        dirs::config_dir().map(|folder| folder.join("pip")),
        Some(home.join(".config/pip")),
        Some(home.join(".pip")),
        Some("/etc".into()),
        Some("/etc/xdg/pip".into()),
        variable("VIRTUAL_ENV"),
    ];
    let name = if cfg!(windows) { "pip.ini" } else { "pip.conf" };
    let files = folders.into_iter().flatten().map(|folder| folder.join(name));
    files.chain(variable("PIP_CONFIG_FILE")).collect()
}

/// Whether a variable tells where to look.
pub fn names_a_place(variable: &str) -> bool {
    let key = variable.strip_prefix("PIP_").map(|key| key.to_lowercase().replace('_', "-"));
    key.is_some_and(|key| PLACES.contains(&key.as_str()) || key == "pypi-url")
}
