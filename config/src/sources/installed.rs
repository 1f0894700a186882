//! Reads which modules `terraform init` installed for a root module.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::files::file_system::FileSystem;

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Manifest {
    modules: Vec<Record>,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Record {
    /// The names of the calls from the root down, joined by dots.
    key: String,
    source: String,
    version: Option<String>,
    dir: PathBuf,
}

#[derive(Clone, Debug)]
pub(crate) struct Installed {
    pub source: String,
    pub version: Option<String>,
    pub folder: PathBuf,
}

impl Installed {
    /// Whether this is what `source` asks for. The manifest holds sources in normal form.
    pub(crate) fn came_from(&self, source: &str) -> bool {
        normalized(&self.source) == normalized(source)
    }
}

fn normalized(source: &str) -> String {
    let prefixes =
        ["registry.terraform.io/", "registry.opentofu.org/", "git::", "https://", "ssh://"];
    let bare =
        prefixes.iter().fold(source, |rest, prefix| rest.strip_prefix(prefix).unwrap_or(rest));
    bare.replace(".git", "").replace(':', "/").replace("%2F", "/").replace("//", "/")
}

/// For each calling folder and call name, what was installed. A broken manifest counts as none.
/// What lies outside `tops`, the folders of the project, is left out.
pub(super) fn read(
    disk: &dyn FileSystem,
    root: &Path,
    tops: &[PathBuf],
) -> Vec<((PathBuf, String), Installed)> {
    let bytes = disk.read(&root.join(".terraform/modules/modules.json")).unwrap_or_default();
    let Ok(Manifest { modules }) = serde_json::from_slice(&bytes) else { return Vec::new() };
    let folders: HashMap<&str, PathBuf> = modules
        .iter()
        .filter_map(|record| Some((&*record.key, disk.real_path(&root.join(&record.dir)).ok()?)))
        .filter(|(_, folder)| super::is_below(tops, folder))
        .collect();
    let describe = |record: &Record| {
        let (caller, name) = match record.key.rsplit_once('.') {
            Some((caller, name)) => (folders.get(caller)?.clone(), name),
            None => (root.to_owned(), &*record.key),
        };
        let installed = Installed {
            source: record.source.clone(),
            version: record.version.clone().filter(|version| !version.is_empty()),
            folder: folders.get(&*record.key)?.clone(),
        };
        Some(((caller, name.to_owned()), installed))
    };
    modules.iter().filter(|record| !record.key.is_empty()).filter_map(describe).collect()
}
