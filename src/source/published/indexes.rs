//! Where a project's settings say that a distribution is to be found.

use std::path::Path;

use toml::Table;

#[derive(Debug, Clone, Default)]
pub struct Indexes {
    /// In the order in which they are asked. The first that has the distribution supplies it.
    pub listed: Vec<IndexAddress>,
    pub find_links: Vec<String>,
    pub no_index: bool,
    /// The project ties the distribution to these, so that nothing else may supply it.
    pub is_exclusive: bool,
    /// The project is uv's, or an index is named in uv's settings.
    pub prefers_uv: bool,
    /// uv's settings for connecting, such as proxies and the keyring.
    pub uv_connection: Table,
}

#[derive(Debug, Clone, Default)]
pub struct IndexAddress {
    /// uv finds the credentials by it.
    pub name: Option<String>,
    pub url: String,
    /// It takes the place of PyPI.
    pub is_default: bool,
    /// A folder or a page of wheels.
    pub is_flat: bool,
    /// uv's settings for logging in to it.
    pub uv_options: Table,
}

impl Indexes {
    pub fn only(listed: Vec<IndexAddress>, others: Self) -> Self {
        Self { listed, is_exclusive: true, find_links: Vec::new(), no_index: false, ..others }
    }
}

/// The installer runs in another folder, so a relative path is made absolute. A URL stays.
pub fn anchored(address: &str, folder: &Path) -> String {
    let path = folder.join(address);
    if address.is_empty() || !path.exists() {
        return address.to_owned();
    }
    std::path::absolute(&path).unwrap_or(path).to_string_lossy().into_owned()
}
