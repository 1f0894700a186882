//! Reads which modules `terraform init` installed for a root module.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde::Deserialize;
use tfhint_providers::{Constraints, RemoteSource};

use super::Sources;
use super::remote::CallSource;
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
    source: String,
    version: Option<String>,
    pub(super) folder: PathBuf,
}

impl Installed {
    /// Whether this is what a call asks for, and not what it asked for at the last `init`.
    pub(super) fn serves(&self, call: &CallSource) -> bool {
        let fits = |wanted: &str| {
            let version = self.version.as_ref()?.parse().ok()?;
            Some(Constraints::parse_core(wanted).ok()?.allows(&version))
        };
        let sources =
            RemoteSource::parse(&self.source).ok().zip(RemoteSource::parse(&call.source).ok());
        sources.is_some_and(|(installed, wanted)| installed.is_same(&wanted))
            && call.version.as_deref().is_none_or(|wanted| fits(wanted) == Some(true))
    }
}

impl Sources<'_> {
    /// Reads what was installed for these folders, each taken as a root module.
    pub(super) fn read_installed(&mut self, roots: &[&Path]) {
        let names = self.places.data_folder.as_deref().into_iter().chain([Path::new(".terraform")]);
        let in_root = |root: &&Path| {
            names.clone().find_map(|name| {
                let installation = self.disk.real_path(&root.join(name)).ok()?.join("modules");
                // The user's own choice of a folder may lie outside the project.
                let is_chosen = name != ".terraform";
                let is_allowed = |folder: &Path| {
                    self.is_in_project(folder) || is_chosen && folder.starts_with(&installation)
                };
                let modules = read(self.disk, root, &installation, is_allowed);
                (!modules.is_empty()).then_some((modules, installation))
            })
        };
        for (modules, installation) in roots.par_iter().filter_map(in_root).collect::<Vec<_>>() {
            self.installation_folders.insert(installation);
            for (call, module) in modules {
                self.installed.entry(call).or_insert(module);
            }
        }
    }
}

/// For each calling folder and call name, what was installed. A broken manifest counts as none.
fn read(
    disk: &dyn FileSystem,
    root: &Path,
    installation: &Path,
    is_allowed: impl Fn(&Path) -> bool,
) -> Vec<((PathBuf, String), Installed)> {
    let bytes = disk.read(&installation.join("modules.json")).unwrap_or_default();
    let Ok(Manifest { modules }) = serde_json::from_slice(&bytes) else { return Vec::new() };
    let folders: HashMap<&str, PathBuf> = modules
        .iter()
        .filter_map(|record| Some((&*record.key, disk.real_path(&root.join(&record.dir)).ok()?)))
        .filter(|(_, folder)| is_allowed(folder))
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
