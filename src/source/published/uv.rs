//! uv, with only those of the user's settings that lead to an index.

use std::path::Path;

use toml::{Table, Value};

use super::indexes::{IndexAddress, Indexes, anchored};

pub const PROGRAM: &[&str] = &["uv"];

/// In the folder in which it runs.
pub const SETTINGS_FILE: &str = "uv.toml";

const PLACES: [&str; 5] =
    ["UV_DEFAULT_INDEX", "UV_EXTRA_INDEX_URL", "UV_FIND_LINKS", "UV_INDEX", "UV_INDEX_URL"];

/// How the names of the variables begin that say how to connect. `UV_INDEX_` has the credentials.
const CONNECTION: [&str; 13] = [
    "UV_CACHE_DIR",
    "UV_CREDENTIALS_DIR",
    "UV_GCS_",
    "UV_HTTP_",
    "UV_INDEX_",
    "UV_INSECURE_HOST",
    "UV_KEYRING_PROVIDER",
    "UV_NATIVE_TLS",
    "UV_NO_CACHE",
    "UV_OFFLINE",
    "UV_PYTHON_INSTALL_DIR",
    "UV_S3_",
    "UV_SYSTEM_CERTS",
];

/// Whether a variable tells where to look.
pub fn names_a_place(variable: &str) -> bool {
    PLACES.contains(&variable)
}

/// With these, uv reads no other file of settings, and downloads no Python.
pub fn variables(indexes: &Indexes) -> Vec<(String, String)> {
    let mut kept = vec![
        ("UV_CONFIG_FILE".to_owned(), SETTINGS_FILE.to_owned()),
        ("UV_PYTHON_DOWNLOADS".to_owned(), "never".to_owned()),
    ];
    for (name, value) in super::variables() {
        let is_place = names_a_place(&name);
        if is_place && !indexes.is_exclusive {
            let separator = if name == "UV_FIND_LINKS" { "," } else { " " };
            let places = value.split(separator).map(|place| anchored(place, Path::new("")));
            kept.push((name, places.collect::<Vec<_>>().join(separator)));
        } else if !is_place && CONNECTION.iter().any(|start| name.starts_with(start)) {
            let value =
                if name.ends_with("_DIR") { anchored(&value, Path::new("")) } else { value };
            kept.push((name, value));
        }
    }
    kept
}

pub fn settings(indexes: &Indexes) -> String {
    let last = indexes.listed.len().saturating_sub(1);
    let entry = |(position, index): (usize, &IndexAddress)| {
        let is_default = if indexes.is_exclusive { position == last } else { index.is_default };
        let mut entry = index.uv_options.clone();
        entry.extend(index.name.clone().map(|name| ("name".to_owned(), name.into())));
        entry.insert("url".into(), index.url.as_str().into());
        entry.insert("format".into(), if index.is_flat { "flat" } else { "simple" }.into());
        entry.insert("default".into(), is_default.into());
        Value::Table(entry)
    };

    let mut settings: Table = indexes.uv_connection.clone();
    let entries: Vec<Value> = indexes.listed.iter().enumerate().map(entry).collect();
    settings.insert("index".into(), entries.into());
    settings.insert("find-links".into(), indexes.find_links.clone().into());
    settings.insert("no-index".into(), indexes.no_index.into());
    settings.to_string()
}
