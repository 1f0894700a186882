//! The user's cache of remote modules.
//!
//! ```text
//! modules-v1/packages/ID/files/…            one commit or archive, read-only
//! modules-v1/packages/ID/contents.json      the checksums of those files
//! modules-v1/sources/HASH/VERSION.json      what a registry module's version is
//! modules-v1/sources/HASH/current.json      what a Git or web source was when last asked
//! modules-v1/sources/HASH/range-HASH        the registry was asked about this range
//! modules-v1/staging/                       downloads in progress
//! ```
//!
//! A package or a record appears by a rename, whole or not at all, so no process needs a lock.

use std::collections::BTreeSet;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;
use std::{fs, io};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::contents::{Contents, FILES_FOLDER, Flaw, KnownContents, joined, read_json};
use super::source::{ModuleRequest, Package};
use crate::cache::{hex, names_in, unless_gone};
use crate::environment::Environment;
use crate::version::Version;

/// Changes with the layout or a format, so that releases can share one cache folder.
const FORMAT_FOLDER: &str = "modules-v1";
const CURRENT: &str = "current";
/// No download takes this long, so an older one was left by a process that was killed.
const ABANDONED_AFTER: Duration = Duration::from_secs(24 * 60 * 60);

/// What a source led to.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct CachedModule {
    /// As [`Package`] displays it.
    pub source: String,
    /// For a registry module.
    pub version: Option<String>,
    /// The commit, or the SHA-256 of the archive.
    pub revision: String,
    /// Whether the source names a tag, a commit or a version, and not something that moves on.
    pub is_pinned: bool,
    /// Where the module is in the package, if a registry or a web page has said so.
    pub subfolder: String,
}

impl CachedModule {
    /// The same package, with the module further down.
    pub fn below(&self, subfolder: &str) -> Self {
        Self { subfolder: joined(&self.subfolder, subfolder), ..self.clone() }
    }

    pub fn short_revision(&self) -> &str {
        self.revision.get(..7).unwrap_or(&self.revision)
    }

    /// What `request` is taken to mean, unless it can mean nothing else.
    pub fn assumption(&self, request: &ModuleRequest) -> Option<String> {
        let (short, source) = (self.short_revision(), &self.source);
        match (&self.version, &request.package) {
            (Some(_), _) if request.is_exact() => None,
            (Some(version), _) => Some(format!("version {version} of {source}")),
            _ if self.is_pinned => None,
            (_, Package::Git { .. }) => Some(format!("commit {short} of {source}")),
            _ => Some(format!("the copy of {source} that `tfhint sync` downloaded")),
        }
    }
}

#[derive(Clone, Debug)]
pub struct ModuleCache {
    folder: PathBuf,
    contents: Arc<KnownContents>,
}

impl ModuleCache {
    /// `None` where the environment names neither a cache folder nor a home.
    pub fn for_user(environment: &Environment) -> Option<Self> {
        environment.own_cache().map(|folder| Self::at(&folder))
    }

    pub fn at(folder: &Path) -> Self {
        let folder = std::path::absolute(folder).unwrap_or_else(|_| folder.into());
        // Folders are compared by their real paths, and this one may not exist yet.
        let real = |above: &Path| {
            Some(dunce::canonicalize(above).ok()?.join(folder.strip_prefix(above).ok()?))
        };
        Self {
            folder: folder.ancestors().find_map(real).unwrap_or(folder.clone()).join(FORMAT_FOLDER),
            contents: Arc::default(),
        }
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// The top folder of the cached package that a real path lies in.
    pub fn package_around<'p>(&self, path: &'p Path) -> Option<&'p Path> {
        let depth = path.strip_prefix(&self.folder).ok()?.components().count();
        path.ancestors().nth(depth.checked_sub(3)?)
    }

    /// For a range of versions, this is the newest one that is cached.
    pub fn find(&self, request: &ModuleRequest) -> Option<CachedModule> {
        if !matches!(request.package, Package::Registry { .. }) {
            return self.record(&request.package, None);
        }
        let version = |name: String| name.strip_suffix(".json")?.parse().ok();
        let cached: Vec<_> =
            names_in(&self.records(&request.package)).filter_map(version).collect();
        self.record(&request.package, Some(request.choose(&cached)?))
    }

    pub fn record(&self, package: &Package, version: Option<&Version>) -> Option<CachedModule> {
        read_json(&self.record_path(package, version))
    }

    /// The real path of the module in a subfolder, if its files are as they were stored.
    pub fn module(&self, cached: &CachedModule, subfolder: &str) -> Result<PathBuf, Flaw> {
        let package = self.package(&cached.revision);
        self.contents.of(&package)?.module(&package, &joined(&cached.subfolder, subfolder))
    }

    /// As [`ModuleCache::module`], for a path below `top`, the top folder of a package.
    pub fn module_at(&self, top: &Path, path: &Path) -> Result<PathBuf, Flaw> {
        let (package, inner) = top.parent().zip(path.strip_prefix(top).ok()).ok_or(Flaw::Absent)?;
        self.contents.of(package)?.module(package, &inner.to_string_lossy().replace('\\', "/"))
    }

    /// Reads the whole package, to see that none of it is damaged.
    pub fn is_intact(&self, revision: &str) -> bool {
        let package = self.package(revision);
        Contents::read(&package).is_ok_and(|contents| contents.are_intact(&package))
    }

    /// Whether the registry was ever asked which version this range selects.
    pub fn was_resolved(&self, request: &ModuleRequest) -> bool {
        self.range_path(request).exists()
    }

    /// Every record, sorted.
    pub fn list(&self) -> Vec<CachedModule> {
        let mut all: Vec<_> = self.record_paths().filter_map(|path| read_json(&path)).collect();
        all.sort();
        all
    }

    /// A folder for downloads, from which [`ModuleCache::store`] can rename.
    pub fn staging(&self) -> io::Result<PathBuf> {
        let staging = self.folder.join("staging");
        fs::create_dir_all(&staging)?;
        for path in names_in(&staging).map(|name| staging.join(name)) {
            let age = fs::metadata(&path).and_then(|found| found.modified()).ok();
            if age.and_then(|time| time.elapsed().ok()).is_some_and(|age| age > ABANDONED_AFTER) {
                _ = fs::remove_dir_all(path);
            }
        }
        Ok(staging)
    }

    /// Where the files of a package go, in a `scratch` folder below [`ModuleCache::staging`].
    pub fn staged_files(scratch: &Path) -> PathBuf {
        scratch.join("package").join(FILES_FOLDER)
    }

    /// Moves the [`ModuleCache::staged_files`] of `scratch` into the cache.
    pub fn store(
        &self,
        scratch: &Path,
        revision: &str,
        left_out: BTreeSet<String>,
    ) -> io::Result<()> {
        let (staged, target) = (scratch.join("package"), self.package(revision));
        Contents::write(&staged, left_out)?;
        fs::create_dir_all(self.folder.join("packages"))?;
        if target.exists() && !self.is_intact(revision) {
            unless_gone(fs::rename(&target, scratch.join("damaged")))?;
        }
        // Another process may have been faster, with the same files.
        fs::rename(staged, target)
            .or_else(|error| if self.is_intact(revision) { Ok(()) } else { Err(error) })
    }

    pub fn store_record(
        &self,
        package: &Package,
        version: Option<&Version>,
        cached: &CachedModule,
    ) -> io::Result<()> {
        let folder = self.records(package);
        fs::create_dir_all(&folder)?;
        let mut staged =
            tempfile::Builder::new().make_in(&folder, |path| fs::File::create_new(path))?;
        staged.write_all(&serde_json::to_vec(cached)?)?;
        staged.persist(self.record_path(package, version)).map(drop).map_err(|it| it.error)
    }

    pub fn mark_resolved(&self, request: &ModuleRequest) -> io::Result<()> {
        fs::write(self.range_path(request), "")
    }

    /// Removes every module, and nothing else that the cache folder holds.
    pub fn clear(&self) -> io::Result<()> {
        unless_gone(fs::remove_dir_all(&self.folder))
    }

    fn package(&self, revision: &str) -> PathBuf {
        self.folder.join("packages").join(hashed(revision))
    }

    fn records(&self, package: &Package) -> PathBuf {
        self.folder.join("sources").join(hashed(&package.identity()))
    }

    fn record_path(&self, package: &Package, version: Option<&Version>) -> PathBuf {
        let name = version.map_or(CURRENT.into(), Version::to_string);
        self.records(package).join(format!("{name}.json"))
    }

    fn record_paths(&self) -> impl Iterator<Item = PathBuf> {
        let below = |folder: PathBuf| names_in(&folder).map(move |name| folder.join(name));
        let all = below(self.folder.join("sources")).flat_map(below);
        all.filter(|path| path.extension().is_some_and(|extension| extension == "json"))
    }

    fn range_path(&self, request: &ModuleRequest) -> PathBuf {
        let range = request.version.as_deref().unwrap_or("").replace(' ', "");
        self.records(&request.package).join(format!("range-{}", hashed(&range)))
    }
}

fn hashed(text: &str) -> String {
    hex(&Sha256::digest(text)[..16])
}
