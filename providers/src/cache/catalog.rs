//! The cache as one run sees it: each folder is listed once, and each entry opened once.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use super::{Cache, CacheKey, PROJECTS, names_in, project_hash};
use crate::address::ProviderAddress;
use crate::limits::stored::ProviderLimits;
use crate::need::Need;
use crate::schema::ProviderSchema;

/// A provider, and the project that its entries are restricted to. `None` for shared entries.
type Shelf = (ProviderAddress, Option<PathBuf>);

/// `None` for an entry that has no limits.
type OpenedLimits = Result<Option<Arc<ProviderLimits>>, String>;

pub struct Catalog {
    cache: Cache,
    project_hashes: OnceLock<HashSet<String>>,
    listed: Mutex<HashMap<Shelf, Vec<CacheKey>>>,
    opened: Mutex<BTreeMap<CacheKey, Result<Arc<ProviderSchema>, String>>>,
    limits: Mutex<BTreeMap<CacheKey, OpenedLimits>>,
}

impl Catalog {
    pub fn new(cache: Cache) -> Self {
        Self {
            cache,
            project_hashes: OnceLock::new(),
            listed: Mutex::default(),
            opened: Mutex::default(),
            limits: Mutex::default(),
        }
    }

    /// The entries that serve `need`: the newest first, and of equals the one that was verified.
    pub fn matching(&self, need: &Need) -> Vec<CacheKey> {
        let hashes = self
            .project_hashes
            .get_or_init(|| names_in(&self.cache.folder.join(PROJECTS)).collect());
        let has_entries =
            |folder: &&Path| !hashes.is_empty() && hashes.contains(&project_hash(folder));
        let projects = need.folder.ancestors().filter(has_entries).map(Some);
        let mut keys = Vec::new();
        for project in std::iter::once(None).chain(projects) {
            for address in need.addresses() {
                let mut listed = lock(&self.listed);
                let shelf = listed.entry((address, project.map(Path::to_owned)));
                keys.extend_from_slice(
                    shelf.or_insert_with_key(|(address, _)| self.cache.versions(address, project)),
                );
            }
        }
        keys.retain(|key| key.serves(need));
        keys.sort_by_key(|key| Reverse(key.version.clone()));
        keys
    }

    /// `None` if the entry is damaged.
    pub fn open(&self, key: &CacheKey) -> Option<Arc<ProviderSchema>> {
        let open = || self.cache.open(key).map(Arc::new).map_err(|error| error.to_string());
        lock(&self.opened).entry(key.clone()).or_insert_with(open).clone().ok()
    }

    /// `None` if the provider has not been probed, or the file is damaged.
    pub fn limits(&self, key: &CacheKey) -> Option<Arc<ProviderLimits>> {
        let open = || match self.cache.open_limits(key) {
            Ok(limits) => Ok(limits.map(Arc::new)),
            Err(error) => Err(error.to_string()),
        };
        lock(&self.limits).entry(key.clone()).or_insert_with(open).clone().ok()?
    }

    /// The entries whose limits this run has asked for, and that have none.
    pub fn without_limits(&self) -> Vec<CacheKey> {
        let opened = lock(&self.limits);
        opened.iter().filter(|(_, it)| matches!(it, Ok(None))).map(|(key, _)| key.clone()).collect()
    }

    /// The entries in whose limits this run has met damage, each with what is wrong.
    pub fn damaged_limits(&self) -> Vec<(CacheKey, String)> {
        let reason = |opened: &OpenedLimits| match opened {
            Ok(limits) => limits.as_ref()?.damage().map(String::from),
            Err(reason) => Some(reason.clone()),
        };
        let opened = lock(&self.limits);
        opened.iter().filter_map(|(key, opened)| Some((key.clone(), reason(opened)?))).collect()
    }

    /// The entries in which this run has met damage, each with what is wrong.
    pub fn damage(&self) -> Vec<(CacheKey, String)> {
        let reason = |opened: &Result<Arc<ProviderSchema>, String>| match opened {
            Ok(schema) => schema.damage().map(String::from),
            Err(reason) => Some(reason.clone()),
        };
        lock(&self.opened)
            .iter()
            .filter_map(|(key, opened)| Some((key.clone(), reason(opened)?)))
            .collect()
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
