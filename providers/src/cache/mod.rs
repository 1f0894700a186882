//! The user's cache of schemas.
//!
//! ```text
//! schemas-v1/shared/HOST/NAMESPACE/TYPE/VERSION.schema
//! schemas-v1/shared/HOST/NAMESPACE/TYPE/VERSION.limits-v1
//! schemas-v1/projects/HASH/path
//! schemas-v1/projects/HASH/HOST/NAMESPACE/TYPE/VERSION.schema
//! ```
//!
//! A file appears by a rename, whole or not at all, so no process needs a lock.

pub(crate) mod catalog;
mod entry;
mod limits;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::{fmt, fs, io};

use sha2::{Digest, Sha256};

use crate::address::ProviderAddress;
use crate::environment::Environment;
use crate::need::Need;
use crate::schema::{ProviderSchema, Section};
use crate::version::Version;

/// Changes with the layout or the entry format, so that releases can share one cache folder.
const FORMAT_FOLDER: &str = "schemas-v1";
const SHARED: &str = "shared";
const PROJECTS: &str = "projects";
const PROJECT_PATH_FILE: &str = "path";
const EXTENSION: &str = ".schema";

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct CacheKey {
    pub address: ProviderAddress,
    pub version: Version,
    /// For the schema of a binary found in a checkout: the only folder in which it is used.
    pub project: Option<PathBuf>,
}

impl CacheKey {
    pub fn serves(&self, need: &Need) -> bool {
        let is_in =
            |project: &Path| enclosing_projects(&need.folder).any(|folder| folder == project);
        need.accepts(&self.version)
            && need.addresses().any(|address| address == self.address)
            && self.project.as_deref().is_none_or(is_in)
    }
}

impl fmt::Display for CacheKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.address, self.version)
    }
}

#[derive(Clone, Debug)]
pub struct Cache {
    folder: PathBuf,
}

impl Cache {
    /// `None` where the environment names neither a cache folder nor a home.
    pub fn for_user(environment: &Environment) -> Option<Self> {
        environment.own_cache().map(|folder| Self::at(&folder))
    }

    pub fn at(folder: &Path) -> Self {
        Self { folder: folder.join(FORMAT_FOLDER) }
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Every entry, sorted.
    pub fn list(&self) -> Vec<CacheKey> {
        let projects = self.folder.join(PROJECTS);
        let path_of = |hash| fs::read_to_string(projects.join(hash).join(PROJECT_PATH_FILE)).ok();
        let paths: Vec<String> = names_in(&projects).filter_map(path_of).collect();
        let mut keys = Vec::new();
        for project in paths.iter().map(|path| Some(Path::new(path))).chain([None]) {
            let scope = self.scope_folder(project);
            let below = |path: String| {
                names_in(&scope.join(&path)).map(move |name| format!("{path}/{name}"))
            };
            let sources = names_in(&scope).flat_map(below).flat_map(below);
            let addresses = sources.filter_map(|source| source.replace('_', ":").parse().ok());
            keys.extend(addresses.flat_map(|address| self.versions(&address, project)));
        }
        keys.sort();
        keys
    }

    /// Reads the index only. Damage beyond it shows when a resource type is read.
    pub fn open(&self, key: &CacheKey) -> io::Result<ProviderSchema> {
        let (index, storage) = entry::read(fs::File::open(self.path(key))?)?;
        Ok(ProviderSchema::new(index, storage))
    }

    /// Reads the whole entry, to see that none of it is damaged.
    pub fn verify(&self, key: &CacheKey) -> io::Result<()> {
        let schema = self.open(key)?;
        let mut entries =
            Section::PROPERTIES.iter().flat_map(|&(section, _)| schema.raw_entries(section));
        entries.try_for_each(|entry| entry.map(drop))
    }

    pub fn store(&self, key: &CacheKey, schema: &ProviderSchema) -> io::Result<()> {
        fs::create_dir_all(self.provider_folder(&key.address, key.project.as_deref()))?;
        if let Some(project) = &key.project {
            let target = self.scope_folder(Some(project)).join(PROJECT_PATH_FILE);
            publish(&target, |file| {
                io::Write::write_all(file, project.as_os_str().as_encoded_bytes())
            })?;
        }
        let entries = Section::PROPERTIES.iter().flat_map(|&(section, _)| {
            let entries = schema.raw_entries(section);
            entries.map(move |entry| entry.map(|(name, json)| (section, name, json)))
        });
        publish(&self.path(key), |file| entry::write(entries, file))
    }

    pub fn remove(&self, key: &CacheKey) -> io::Result<()> {
        unless_gone(fs::remove_file(self.limits_path(key)))?;
        unless_gone(fs::remove_file(self.path(key)))
    }

    /// Removes every entry, and nothing else that the cache folder holds.
    pub fn clear(&self) -> io::Result<()> {
        unless_gone(fs::remove_dir_all(&self.folder))
    }

    pub fn path(&self, key: &CacheKey) -> PathBuf {
        self.provider_folder(&key.address, key.project.as_deref())
            .join(format!("{}{EXTENSION}", key.version))
    }

    fn versions(&self, address: &ProviderAddress, project: Option<&Path>) -> Vec<CacheKey> {
        let key = |name: String| {
            let version = name.strip_suffix(EXTENSION)?.parse().ok()?;
            Some(CacheKey {
                address: address.clone(),
                version,
                project: project.map(Path::to_owned),
            })
        };
        names_in(&self.provider_folder(address, project)).filter_map(key).collect()
    }

    fn provider_folder(&self, address: &ProviderAddress, project: Option<&Path>) -> PathBuf {
        // Windows allows no colon in a name, and no address holds an underscore.
        self.scope_folder(project).join(format!("{address:#}").replace(':', "_"))
    }

    fn scope_folder(&self, project: Option<&Path>) -> PathBuf {
        match project {
            Some(project) => self.folder.join(PROJECTS).join(project_hash(project)),
            None => self.folder.join(SHARED),
        }
    }
}

fn publish(target: &Path, write: impl FnOnce(&mut fs::File) -> io::Result<()>) -> io::Result<()> {
    let folder = target.parent().unwrap_or(target);
    // Unlike the default of 0600, this leaves it to the umask who may read the cache.
    let mut staged = tempfile::Builder::new().make_in(folder, |path| fs::File::create_new(path))?;
    write(staged.as_file_mut())?;
    staged.persist(target).map(drop).map_err(|failure| failure.error)
}

fn project_hash(project: &Path) -> String {
    hex(&Sha256::digest(project.as_os_str().as_encoded_bytes())[..16])
}

/// A folder and those above it, up to the top of its repository.
pub fn enclosing_projects(folder: &Path) -> impl Iterator<Item = &Path> {
    std::iter::successors(Some(folder), |folder| folder.parent().filter(|_| !is_repository(folder)))
}

pub fn is_repository(folder: &Path) -> bool {
    folder.join(".git").exists()
}

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The names in a folder, sorted; none if it cannot be read.
pub fn names_in(folder: &Path) -> impl Iterator<Item = String> + use<> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut names: Vec<_> =
        entries.filter_map(|entry| entry.file_name().into_string().ok()).collect();
    names.sort();
    names.into_iter()
}

pub(crate) fn unless_gone(removal: io::Result<()>) -> io::Result<()> {
    removal
        .or_else(|error| if error.kind() == io::ErrorKind::NotFound { Ok(()) } else { Err(error) })
}
